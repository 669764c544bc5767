//! Chooses among the kinds of statement, and makes variables and control flow.

use std::rc::Rc;

use crate::expressions::Expression;
use crate::generator::{Access, Generator};
use crate::model::{Flow, Machine, Meaning};
use crate::places::{Place, guard};
use crate::types::Type;
use crate::values::Value;

pub const EXPRESSION_DEPTH: u32 = 2;

pub struct Statement {
    /// Whole lines.
    pub text: String,
    pub meaning: Meaning<Flow>,
}

impl Statement {
    pub fn new(text: String, meaning: impl Fn(&mut Machine) -> Flow + 'static) -> Self {
        Self { text, meaning: Rc::new(meaning) }
    }

    pub fn line(text: String, effect: impl Fn(&mut Machine) + 'static) -> Self {
        Self::new(text + "\n", move |machine| {
            effect(machine);
            Flow::Next
        })
    }

    /// A line that declares the variable `name`.
    pub fn binding(text: String, name: String, initialiser: Expression) -> Self {
        Self::line(text, move |machine| {
            let value = initialiser.evaluate(machine);
            machine.bind(&name, value);
        })
    }

    pub fn returning(result: Expression) -> Self {
        Self::new(format!("return {}\n", result.text()), move |machine| Flow::Return(result.evaluate(machine)))
    }

    pub fn noting(noted: Expression) -> Self {
        Self::line(format!("observe({})", noted.text()), move |machine| {
            let value = noted.evaluate(machine);
            machine.note(&value);
        })
    }

    /// One after another, at the same indentation.
    pub fn sequence(statements: Vec<Self>) -> Self {
        Self::new(statements.iter().map(|statement| &*statement.text).collect(), move |machine| {
            let run = |it: &Self| if machine.is_exhausted() { Flow::Break } else { (it.meaning)(machine) };
            statements.iter().map(run).find(|flow| !matches!(flow, Flow::Next)).unwrap_or(Flow::Next)
        })
    }

    pub fn block(statements: Vec<Self>) -> Self {
        let Self { text, meaning } = Self::sequence(statements);
        Self { text: text.lines().map(|line| format!("    {line}\n")).collect(), meaning }
    }

    pub fn only_if(self, condition: Expression) -> Self {
        let Self { text, meaning } = Self::block(vec![self]);
        Self::new(format!("if {}\n{text}", condition.text()), move |machine| {
            if condition.evaluate(machine).is_true() { meaning(machine) } else { Flow::Next }
        })
    }

    /// Runs only if all the places exist.
    pub fn guarded(self, places: &[Place]) -> Self {
        match guard(places) {
            Some(condition) => self.only_if(condition),
            None => self,
        }
    }
}

impl Flow {
    /// How a loop ends after a pass that ended so; `None` if it goes on.
    pub fn after_pass(self) -> Option<Self> {
        match self {
            Self::Next | Self::Continue => None,
            Self::Break => Some(Self::Next),
            leaving @ Self::Return(_) => Some(leaving),
        }
    }
}

impl Generator {
    pub fn statement(&mut self, depth: u32) -> Statement {
        let of = self.any_type();
        let chosen = match self.random.u32(..if depth == 0 { 14 } else { 27 }) {
            0..=1 => Some(self.variable(&of)),
            2..=4 => self.assignment(&of),
            5..=6 => self.inner_assignment(),
            7..=10 => self.change(),
            11 => self.transfer(),
            12 => self.procedure_call(),
            13 => None,
            14..=15 => Some(self.branch(depth - 1)),
            16..=17 => Some(self.repetition(depth - 1)),
            18..=20 => self.pipeline_loop(depth - 1),
            21..=22 => Some(self.match_statement(&of, depth - 1)),
            23 => self.if_let(depth - 1),
            _ => self.borrow(depth - 1),
        };
        let chosen = chosen.or_else(|| self.random.bool().then(|| self.assignment(&of))?);
        chosen.unwrap_or_else(|| Statement::noting(self.expression(&of, EXPRESSION_DEPTH)))
    }

    /// The statements of a block, whose variables stay in the scope.
    pub fn statements(&mut self, depth: u32) -> Vec<Statement> {
        let mut statements: Vec<_> = (0..self.pick(&[1, 1, 2])).map(|_| self.statement(depth)).collect();
        statements.extend(self.jump());
        statements
    }

    pub fn block(&mut self, depth: u32) -> Statement {
        Statement::block(self.scoped(|this| this.statements(depth)))
    }

    fn jump(&mut self) -> Option<Statement> {
        match self.random.u32(..8) {
            0 if self.scope.is_in_loop => Some(Statement::new("break\n".into(), |_| Flow::Break)),
            1 if self.scope.is_in_loop => Some(Statement::new("continue\n".into(), |_| Flow::Continue)),
            2..=3 => self.scope.result.clone().map(|of| Statement::returning(self.expression(&of, 1))),
            _ => None,
        }
    }

    fn variable(&mut self, of: &Type) -> Statement {
        if self.one_in(8) {
            let (name, zero) = (self.declare(of, Access::Mutable), of.zero());
            return Statement::line(format!("var {name}: {of}"), move |machine| machine.bind(&name, zero.clone()));
        }
        let initialiser = self.expression(of, EXPRESSION_DEPTH);
        if self.one_in(8) {
            let (pointer, object) = self.declare_alias(of, ".get()");
            let text = format!("var {pointer}: ScopedPtr({of}) = new({of}, {})", initialiser.text());
            return Statement::binding(text, object, initialiser);
        }
        self.initialised_variable(initialiser)
    }

    pub fn initialised_variable(&mut self, initialiser: Expression) -> Statement {
        let (keyword, is_typed, of) = (self.pick(&["var", "var", "let"]), self.random.bool(), &initialiser.of);
        let name = self.declare(of, if keyword == "let" && is_typed { Access::Constant } else { Access::Mutable });
        let annotation = if is_typed { format!(": {of}") } else { String::new() };
        Statement::binding(format!("{keyword} {name}{annotation} = {}", initialiser.text()), name, initialiser)
    }

    fn branch(&mut self, depth: u32) -> Statement {
        let (condition, then) = (self.expression(&Type::Bool, EXPRESSION_DEPTH), self.block(depth));
        let (introduction, otherwise) = match self.random.u32(..8) {
            0 => ("else ", self.branch(depth)),
            1..=3 => ("else\n", self.block(depth)),
            _ => ("", Statement::block(Vec::new())),
        };
        let text = format!("if {}\n{}{introduction}{}", condition.text(), then.text, otherwise.text);
        Statement::new(text, move |machine| {
            (if condition.evaluate(machine).is_true() { &then } else { &otherwise }.meaning)(machine)
        })
    }

    fn repetition(&mut self, depth: u32) -> Statement {
        let passes = self.random.i128(1..=5);
        let (counter, condition, body) = self.scoped(|this| {
            this.scope.is_in_loop = true;
            let counter = this.declare(&Type::INT, Access::Constant);
            let condition = this.random.bool().then(|| this.expression(&Type::Bool, EXPRESSION_DEPTH));
            (counter, condition, this.block(depth))
        });
        let header = match condition.as_ref().map(Expression::text) {
            Some(condition) => format!("var {counter} = 0\nwhile {counter} < {passes} && ({condition}) ; {counter}++"),
            None => format!("for {counter} = Passes(0, {passes})"),
        };
        Statement::new(format!("{header}\n{}", body.text), move |machine| {
            let pass = |pass| {
                machine.bind(&counter, Value::Integer(pass));
                let goes_on = condition.as_ref().is_none_or(|condition| condition.evaluate(machine).is_true());
                if goes_on { (body.meaning)(machine) } else { Flow::Break }.after_pass()
            };
            (0..passes).find_map(pass).unwrap_or(Flow::Next)
        })
    }
}

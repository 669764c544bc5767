//! Variables, assignments and control flow.

use std::rc::Rc;

use crate::expressions::Expression;
use crate::grouping::{Code, Operator};
use crate::model::{Flow, Machine, Meaning};
use crate::values::{Type, Value};
use crate::{Access, Generator, indented};

const EXPRESSION_DEPTH: u32 = 2;

pub struct Statement {
    /// Whole lines.
    pub text: String,
    pub meaning: Meaning<Flow>,
}

impl Statement {
    fn new(text: String, meaning: impl Fn(&mut Machine) -> Flow + 'static) -> Self {
        Self { text, meaning: Rc::new(meaning) }
    }

    pub fn line(text: String, effect: impl Fn(&mut Machine) + 'static) -> Self {
        Self::new(text + "\n", move |machine| {
            effect(machine);
            Flow::Next
        })
    }

    pub fn returning(result: Expression) -> Self {
        Self::new(format!("return {}\n", result.text()), move |machine| Flow::Return(result.evaluate(machine)))
    }

    pub fn noting(noted: Expression) -> Self {
        Self::line(format!("note({})", noted.text()), move |machine| {
            let value = noted.evaluate(machine);
            machine.note(&value);
        })
    }

    pub fn block(statements: Vec<Self>) -> Self {
        Self::new(statements.iter().map(|statement| indented(&statement.text)).collect(), move |machine| {
            let mut flows = statements.iter().map(|statement| (statement.meaning)(machine));
            flows.find(|flow| !matches!(flow, Flow::Next)).unwrap_or(Flow::Next)
        })
    }
}

impl Generator {
    pub(crate) fn statement(&mut self, depth: u32) -> Statement {
        let of = self.any_type();
        let chosen = match self.random.u32(..if depth == 0 { 7 } else { 11 }) {
            0..=1 => Some(self.variable(&of)),
            2..=5 => self.assignment(&of),
            6 => None,
            7..=8 => Some(self.branch(depth - 1)),
            _ => Some(self.repetition(depth - 1)),
        };
        chosen.unwrap_or_else(|| Statement::noting(self.expression(&of, EXPRESSION_DEPTH + 1)))
    }

    fn block(&mut self, depth: u32) -> Statement {
        self.scoped(|this| {
            let mut statements: Vec<_> = (0..this.random.u32(1..=2)).map(|_| this.statement(depth)).collect();
            statements.extend(this.jump());
            Statement::block(statements)
        })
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
        self.initialised_variable(initialiser)
    }

    pub(crate) fn initialised_variable(&mut self, initialiser: Expression) -> Statement {
        let (keyword, is_typed, of) = (self.pick(&["var", "let"]), self.random.bool(), &initialiser.of);
        let name = self.declare(of, if keyword == "let" && is_typed { Access::Constant } else { Access::Mutable });
        let annotation = if is_typed { format!(": {of}") } else { String::new() };
        Statement::line(format!("{keyword} {name}{annotation} = {}", initialiser.text()), move |machine| {
            let value = initialiser.evaluate(machine);
            machine.bind(&name, value);
        })
    }

    fn assignment(&mut self, of: &Type) -> Option<Statement> {
        let place = self.place(of, |access| access == Access::Mutable)?;
        let target = place.read(of);
        let (operator, right, result) = self.frozen(|this| this.update(&target));
        let code = Code::infix(&target.code, &Operator::standard(&format!("{operator}=")), &right);
        Some(Statement::line(code.text, move |machine| {
            let value = result.evaluate(machine);
            machine.write(&place.variable, &place.path, value);
        }))
    }

    /// The `op` and `right` of `target op= right`, and the value that this assigns.
    fn update(&mut self, target: &Expression) -> (String, Code, Expression) {
        let of = &target.of;
        let own = self.function_where(|it| it.is_symbol() && it.result == *of && it.parameters[0].of == *of);
        if let Some(function) = own.filter(|_| self.one_in(3)) {
            let right = self.expression(&function.parameters[1].of, EXPRESSION_DEPTH);
            let (name, code) = (function.operator.name.clone(), right.code.clone());
            return (name, code.clone(), function.apply(code, vec![target.clone(), right]));
        }
        if of.is_number() && self.random.bool() {
            let (operator, right) = self.operation(of, EXPRESSION_DEPTH);
            return (operator.to_owned(), right.code.clone(), target.clone().calculate(operator, right));
        }
        let right = self.expression(of, EXPRESSION_DEPTH);
        (String::new(), right.code.clone(), right)
    }

    fn branch(&mut self, depth: u32) -> Statement {
        let (condition, then) = (self.expression(&Type::Bool, EXPRESSION_DEPTH), self.block(depth));
        let (introduction, otherwise) = match self.random.u32(..5) {
            0 => ("else ", self.branch(depth)),
            1..=2 => ("else\n", self.block(depth)),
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
            for pass in 0..passes {
                machine.bind(&counter, Value::Integer(pass));
                let goes_on = condition.as_ref().is_none_or(|condition| condition.evaluate(machine).is_true());
                match if goes_on { (body.meaning)(machine) } else { Flow::Break } {
                    Flow::Next | Flow::Continue => {}
                    Flow::Break => break,
                    leaving @ Flow::Return(_) => return leaving,
                }
            }
            Flow::Next
        })
    }
}

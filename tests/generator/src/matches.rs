//! Choices, `match`, `if let` and `try`.

use crate::borrows::{own_block, run_aliased};
use crate::expressions::Expression;
use crate::generator::Generator;
use crate::model::{Flow, Machine};
use crate::statements::Statement;
use crate::types::{Holder, Type};
use crate::values::{Step, Value, mix};

/// Those of the preamble's `Either`, in order.
const ALTERNATIVES: [&str; 4] = ["neither", "left", "right", "text"];

/// Makes an `Either`. The model keeps one as the index of its alternative, and its value.
#[derive(Clone)]
struct Making {
    index: usize,
    value: Option<Expression>,
    text: String,
}

struct Arm {
    index: usize,
    alias: String,
    guard: Option<Expression>,
    body: Statement,
}

impl Making {
    fn evaluate(&self, machine: &mut Machine) -> (usize, Option<Value>) {
        (self.index, self.value.as_ref().map(|value| value.evaluate(machine)))
    }
}

impl Generator {
    /// Makes a choice, perhaps assigns it, matches it or a copy, and notes what the arms have left of it.
    pub fn match_statement(&mut self, of: &Type, depth: u32) -> Statement {
        let (name, first) = (self.name("c"), self.making(of));
        let (condition, second) = (self.expression(&Type::Bool, 1), self.making(of));
        let (is_copy, is_noted) = (self.one_in(3), self.random.bool());
        let arms: Vec<Arm> = (0..self.random.u32(1..=3)).map(|_| self.arm(of, depth)).collect();
        let otherwise = self.block(depth);

        let subject = if is_copy { format!("Either({of})({name})") } else { name.clone() };
        let mut text = format!("var {name} = {}\nif {}\n    {name} = {}\n", first.text, condition.text(), second.text);
        let mut written: String = arms.iter().map(Arm::text).collect();
        written += &format!("else\n{}", otherwise.text);
        text += &format!("match {subject}\n{}", Statement::block(vec![Statement::new(written, |_| Flow::Next)]).text);
        text.extend(is_noted.then(|| format!("observe(digest({name}))\n")));

        let statement = Statement::new(text, move |machine| {
            let mut choice = first.evaluate(machine);
            if condition.evaluate(machine).is_true() {
                choice = second.evaluate(machine);
            }
            let (index, mut value) = choice.clone();
            let flow = arms.iter().filter(|arm| arm.index == index).find_map(|arm| arm.run(value.as_mut()?, machine));
            let flow = flow.unwrap_or_else(|| (otherwise.meaning)(machine));
            if is_noted && matches!(flow, Flow::Next) {
                let left = if is_copy { choice.1 } else { value };
                machine.note(&Value::Integer(left.map_or(0, |it| mix(index as u64, it.digest())).into()));
            }
            flow
        });
        own_block(vec![statement], &[])
    }

    fn making(&mut self, of: &Type) -> Making {
        let index = self.pick(&[0, 1, 1, 2, 2, 3]);
        let value = match ALTERNATIVES[index] {
            "neither" => None,
            "text" => Some(self.text_literal()),
            _ => Some(self.expression(of, 1)),
        };
        let arguments = value.as_ref().map_or(String::new(), |value| format!("({})", value.text()));
        Making { index, value, text: format!("Either({of}).{}{arguments}", ALTERNATIVES[index]) }
    }

    fn arm(&mut self, of: &Type, depth: u32) -> Arm {
        self.scoped(|this| {
            let (index, (_, alias)) = (this.random.usize(1..=2), this.declare_alias(of, ""));
            let guard = this.random.bool().then(|| this.expression(&Type::Bool, 1));
            let body = if this.random.bool() { vec![this.alias_statements(depth)] } else { this.statements(depth) };
            Arm { index, alias, guard, body: Statement::block(body) }
        })
    }

    /// Changes the value of an `Optional` in place, through the name in a pattern.
    pub fn if_let(&mut self, depth: u32) -> Option<Statement> {
        let place = self.place(|place| place.is_exclusive() && place.of.holder() == Some(Holder::Optional))?;
        let value = place.part(Step::Get);
        let (alias, body) = self.scoped(|this| {
            this.hide(&place.root.name);
            (this.declare_alias(&value.of, "").1, Statement::block(vec![this.alias_statements(depth)]))
        });
        let text = format!("if let .some({alias}) = {}\n{}", place.text, body.text);
        let statement = Statement::new(text, move |machine| match value.find(machine) {
            Some(_) => run_aliased(&body, &alias, &value, machine),
            None => Flow::Next,
        });
        Some(statement.guarded(&[place]))
    }

    /// Passes a value through a `Result`, which is copied bytewise if its parts are bitcopiable.
    pub fn tried(&mut self, of: &Type, depth: u32) -> Option<Expression> {
        Holder::List.can_hold(of).then_some(())?;
        let operands = self.frozen(|this| [&Type::Bool, of, of].map(|of| this.expression(of, depth)).to_vec());
        let pick = |all: Vec<Value>| all[if all[0].is_true() { 1 } else { 2 }].clone();
        Some(Expression::call(of, "survivor", operands, pick))
    }
}

impl Arm {
    fn text(&self) -> String {
        let guard = self.guard.as_ref().map_or(String::new(), |guard| format!(" if {}", guard.text()));
        format!(".{}({}){guard}\n{}", ALTERNATIVES[self.index], self.alias, self.body.text)
    }

    /// `None` if its guard fails.
    fn run(&self, value: &mut Value, machine: &mut Machine) -> Option<Flow> {
        machine.bind(&self.alias, value.clone());
        let fits = self.guard.as_ref().is_none_or(|guard| guard.evaluate(machine).is_true());
        let flow = fits.then(|| (self.body.meaning)(machine));
        *value = machine.read(&self.alias);
        flow
    }
}

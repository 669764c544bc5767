//! Expressions that give a `Bool`, and those that choose by one.

use crate::expressions::Expression;
use crate::generator::Generator;
use crate::grouping::{Code, Operator};
use crate::types::Type;
use crate::values::Value;

const ORDERINGS: [&str; 4] = ["<", ">", "<=", ">="];

impl Expression {
    /// Applies a comparison or a logical operator.
    pub fn test(self, operator: &'static str, right: Self) -> Self {
        let code = Code::infix(&self.code, &Operator::standard(operator), &right.code);
        Self::new(&Type::Bool, code, move |machine| {
            let left = self.evaluate(machine);
            Value::Bool(match operator {
                "&&" => left.is_true() && right.evaluate(machine).is_true(),
                "||" => left.is_true() || right.evaluate(machine).is_true(),
                "^^" => left != right.evaluate(machine),
                _ => left.compare(operator, &right.evaluate(machine)),
            })
        })
    }
}

impl Generator {
    pub fn truth(&mut self, depth: u32) -> Expression {
        let chosen = match self.random.u32(..18) {
            0 => Some(self.opposite(depth)),
            1..=2 => Some(self.chain(depth)),
            3 => Some(self.between(depth)),
            4 if self.random.bool() => Some(self.guarded_test(depth)),
            5 => self.emptiness(depth),
            6 => self.text_test(depth),
            7 => self.quantifier(),
            _ => None,
        };
        chosen.unwrap_or_else(|| {
            let operator = self.pick(&["&&", "&&", "||", "||", "^^", "==", "!=", "<", ">", "<=", ">="]);
            let of = match operator {
                "&&" | "||" | "^^" => Type::Bool,
                "==" | "!=" => self.any_type(),
                _ => self.type_where(Type::is_ordered),
            };
            self.expression(&of, depth).test(operator, self.expression(&of, depth))
        })
    }

    fn opposite(&mut self, depth: u32) -> Expression {
        let operand = self.expression(&Type::Bool, depth);
        let code = Code::prefix("!", &operand.code);
        Expression::new(&Type::Bool, code, move |machine| Value::Bool(!operand.evaluate(machine).is_true()))
    }

    /// `a < b <= c`, which ends at the first false link.
    fn chain(&mut self, depth: u32) -> Expression {
        let of = self.type_where(Type::is_ordered);
        let first = self.expression(&of, depth);
        let links: Vec<_> =
            (0..self.random.u32(2..=3)).map(|_| (self.pick(&ORDERINGS), self.expression(&of, depth))).collect();
        let code = links.iter().fold(first.code.clone(), |left, (operator, right)| {
            Code::infix(&left, &Operator::standard(operator), &right.code)
        });
        Expression::new(&Type::Bool, code, move |machine| {
            let mut left = first.evaluate(machine);
            Value::Bool(links.iter().all(|(operator, right)| {
                let right = right.evaluate(machine);
                std::mem::replace(&mut left, right.clone()).compare(operator, &right)
            }))
        })
    }

    fn between(&mut self, depth: u32) -> Expression {
        let of = self.type_where(Type::is_ordered);
        let operands = self.frozen(|this| [(); 3].map(|()| this.expression(&of, depth)));
        let code = Code::ternary(&Operator::standard("between"), "and", operands.each_ref().map(|it| &it.code));
        Expression::new(&Type::Bool, code, move |machine| {
            let [x, low, high] = operands.each_ref().map(|operand| operand.evaluate(machine));
            Value::Bool(low.compare("<=", &x) && x.compare("<=", &high))
        })
    }

    pub fn choice(&mut self, of: &Type, depth: u32) -> Expression {
        let [condition, then, otherwise] = [&Type::Bool, of, of].map(|of| self.expression(of, depth));
        self.choose(condition, then, otherwise)
    }

    pub fn choose(&mut self, condition: Expression, then: Expression, otherwise: Expression) -> Expression {
        let code = match self.one_in(3) {
            true => Code::ternary(&Operator::standard("?"), ":", [&condition.code, &then.code, &otherwise.code]),
            false => Code::operand(format!("ife({}, {}, {})", condition.text(), then.text(), otherwise.text())),
        };
        let is_reference = then.is_reference || otherwise.is_reference;
        let choice = Expression::new(&then.of.clone(), code, move |machine| {
            if condition.evaluate(machine).is_true() { &then } else { &otherwise }.evaluate(machine)
        });
        Expression { is_reference, ..choice }
    }
}

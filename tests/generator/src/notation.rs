//! Arithmetic in the notations that a library can define. `preamble.spr` declares them.

use crate::expressions::Expression;
use crate::generator::Generator;
use crate::grouping::{Code, Operator};
use crate::types::Type;

/// The level of prefix `√` and of postfix `squared`, between those of `+` and `*`.
const UNARY_LEVEL: u32 = 520;

impl Generator {
    /// An operator as a value, in a section, in brackets, or derived. Each finds the override that `a op b` would.
    pub fn respelt_operation(&mut self, of: &Type, depth: u32) -> Expression {
        // The operands are passed by address.
        let (left, (operator, right)) = self.frozen(|this| (this.expression(of, depth), this.operation(of, depth)));
        let (a, b) = (left.text(), right.text());
        let code = match self.random.u32(..5) {
            0 => Code::operand(format!("({operator})({a}, {b})")),
            1 => Code::operand(format!("⟦({operator}), {a}, {b}⟧")),
            2 => Code::operand(format!("({a})[({operator}), {b}]")),
            3 => {
                let derived = Operator { name: format!("{operator}·"), ..Operator::standard(operator) };
                Code::infix(&left.code, &derived, &right.code)
            }
            _ => return self.section_call(left),
        };
        Expression { code, ..self.calculate(left, operator, right) }
    }

    fn section_call(&mut self, argument: Expression) -> Expression {
        let (operator, literal) = (self.pick(&["+", "-", "*"]), self.number_literal(&argument.of));
        let (text, hole) = (argument.text().to_owned(), Expression { code: Code::operand(".".to_owned()), ..argument });
        let body = match self.random.bool() {
            true => self.calculate(hole, operator, literal),
            false => self.calculate(literal, operator, hole),
        };
        Expression { code: Code::operand(format!("invoke(({}), {text})", body.text())), ..body }
    }

    /// `(a * b squared + c)` or `(√ a * b + c)`, where the unary operator takes the product.
    pub fn levelled_operation(&mut self, of: &Type, depth: u32) -> Expression {
        let (operand, addend) = (self.expression(of, depth), self.expression(of, depth));
        let taken = operand.code.above(UNARY_LEVEL, false);
        let text = if self.random.bool() { format!("{taken} squared") } else { format!("√ {taken}") };
        let square = Expression::new(of, Code::operand(text), move |machine| {
            let value = operand.evaluate(machine);
            operand.of.calculate(value.clone(), "*", value)
        });
        let operator = self.pick(&["+", "-"]);
        let sum = self.calculate(square, operator, addend);
        Expression { code: Code::operand(format!("({})", sum.text())), ..sum }
    }
}

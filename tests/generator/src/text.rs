//! Expressions that give strings, and views of them.

use crate::expressions::Expression;
use crate::generator::Generator;
use crate::grouping::{Code, Operator};
use crate::types::Type;
use crate::values::Value;

const TEXTS: [&str; 8] = ["", "a", "b", "ab", " a b ", "banana", "to be or not", "a text that outgrows a first block"];

impl Expression {
    /// A view of all of a string.
    pub fn viewed(self) -> Self {
        self.member(&Type::View, "all", |text| text)
    }
}

impl Generator {
    pub fn text_literal(&mut self) -> Expression {
        let text = self.pick(&TEXTS);
        Expression::constant(&Type::View, format!("{text:?}"), Value::Text(text.to_owned()))
    }

    pub fn string(&mut self, depth: u32) -> Expression {
        let of = &Type::String;
        match self.random.u32(..7) {
            0 => {
                let number = self.type_where(Type::is_integer);
                let operands = self.frozen(|this| vec![this.view(depth), this.expression(&number, depth)]);
                Expression::call(of, "toString", operands, |it| {
                    Value::Text(format!("{}{}", it[0].text(), it[1].integer()))
                })
            }
            1 => self.expression(of, depth).map(of, "upperCase(§)", |it| Value::Text(it.text().to_uppercase())),
            2 => Expression::call(of, "replaceAll", vec![self.view(depth), letter(), self.text_literal()], |it| {
                Value::Text(it[0].text().replace(it[1].text(), it[2].text()))
            }),
            3..=4 => self.view(depth + 1).converted(of),
            _ => {
                let left = self.expression(of, depth);
                let right = if self.random.bool() { self.view(depth) } else { self.expression(of, depth) };
                Expression::new(of, Code::infix(&left.code, &Operator::standard("+"), &right.code), move |machine| {
                    Value::Text(left.evaluate(machine).text().to_owned() + right.evaluate(machine).text())
                })
            }
        }
    }

    /// It may look into a temporary, so it must be used up within its statement.
    pub fn view(&mut self, depth: u32) -> Expression {
        let chosen = match (self.random.u32(..8), depth.checked_sub(1)) {
            (0, _) => Some(self.text_literal()),
            (1..=2, Some(depth)) => {
                let whole = self.view(depth);
                Some(self.narrowed(whole))
            }
            (3, Some(depth)) => {
                let (condition, then, otherwise) = (self.leaf(&Type::Bool), self.view(depth), self.view(depth));
                Some(self.choose(condition, then, otherwise))
            }
            (4..=5, _) => None,
            _ => self.place(|place| place.of == Type::View).map(|place| place.read()),
        };
        chosen.unwrap_or_else(|| self.expression(&Type::String, depth).viewed())
    }

    /// A part of `view`.
    pub fn narrowed(&mut self, view: Expression) -> Expression {
        if self.one_in(4) {
            return view.map(&Type::View, "trim(§)", |whole| Value::Text(whole.text().trim().to_owned()));
        }
        let (skipped, taken) = (self.random.usize(..3), self.pick(&[1, 4, 40]));
        view.map(&Type::View, &format!("excerpt(§, {skipped}, {taken})"), move |whole| {
            Value::Text(whole.text().chars().skip(skipped).take(taken).collect())
        })
    }

    pub fn text_test(&mut self, depth: u32) -> Option<Expression> {
        self.find_type(|of| *of == Type::String)?;
        let (text, part) = (self.view(depth), self.view(depth));
        let (name, holds): (_, fn(&str, &str) -> bool) = match self.random.u32(..5) {
            0 => ("hasPrefix", |text, part| text.starts_with(part)),
            1 => ("hasSuffix", |text, part| text.ends_with(part)),
            2 => ("contains", |text, part| text.contains(part)),
            _ => return Some(text.test(self.pick(&["==", "<", ">="]), part)),
        };
        Some(Expression::call(&Type::Bool, name, vec![text, part], move |it| {
            Value::Bool(holds(it[0].text(), it[1].text()))
        }))
    }
}

/// What `replaceAll` looks for, which must not be empty.
fn letter() -> Expression {
    Expression::constant(&Type::View, "\"a\"".to_owned(), Value::Text("a".to_owned()))
}

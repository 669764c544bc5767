//! Expressions that make or ask containers, optionals and shared pointers.

use crate::expressions::{Expression, default, list};
use crate::generator::Generator;
use crate::grouping::{Code, Operator};
use crate::types::{Holder, Type};
use crate::values::Value;

impl Generator {
    pub fn holder(&mut self, of: &Type, depth: u32) -> Expression {
        let chosen = match self.random.u32(..3) {
            0 if of.is_sequence() => self.collection(of),
            0 if of.holder().is_some_and(Holder::is_nullable) => Some(self.first_set(of, depth)),
            _ => None,
        };
        chosen.unwrap_or_else(|| self.filled(of, |this, element| this.expression(element, depth.saturating_sub(1))))
    }

    /// A holder of the elements that `make` gives; seldom an empty one.
    pub fn filled(&mut self, of: &Type, mut make: impl FnMut(&mut Self, &Type) -> Expression) -> Expression {
        let Type::Holder(holder, element) = of else { unreachable!("only holders are filled") };
        if self.one_in(10) {
            return default(of);
        }
        let most = if element.is_scalar() { 4 } else { 2 };
        let count = if holder.is_nullable() { 1 } else { self.random.u32(1..=most) };
        let mut items: Vec<_> = self.frozen(|this| (0..count).map(|_| make(this, element)).collect());
        match holder {
            Holder::Optional => Expression::call(of, "some", items, Value::Items),
            Holder::SharedPtr => items.remove(0).map(of, &format!("mkShared({element}, §)"), Value::shared),
            Holder::Map => {
                let text = format!("numbered({element}, {})", list(&items));
                Expression::strict(of, text, items, |items| Value::Entries((0..).zip(items).collect()))
            }
            Holder::Array => {
                let text = format!("{of}(filled(Vector({element}), {}).all)", list(&items));
                Expression::strict(of, text, items, Value::Items)
            }
            _ => Expression::strict(of, format!("filled({of}, {})", list(&items)), items, Value::Items),
        }
    }

    /// `a ?? b` on two optionals or pointers.
    fn first_set(&mut self, of: &Type, depth: u32) -> Expression {
        let [first, second] = [(); 2].map(|()| self.expression(of, depth));
        Expression::new(of, Code::infix(&first.code, &Operator::standard("??"), &second.code), move |machine| {
            Some(first.evaluate(machine)).filter(|first| first.size() > 0).unwrap_or_else(|| second.evaluate(machine))
        })
    }

    /// The value of an optional or a pointer, or else another.
    pub fn fallback(&mut self, of: &Type, depth: u32) -> Option<Expression> {
        let nullable = self.find_type(|it| it.holder().is_some_and(Holder::is_nullable) && it.element() == Some(of))?;
        let [first, second] = [&nullable, of].map(|of| self.expression(of, depth));
        if nullable.holder() == Some(Holder::Optional) && self.one_in(3) {
            let text = Code::member(&first.code, &format!("getOrElse({})", second.text())).text;
            let pick = |mut both: Vec<Value>| both[0].parts().pop().unwrap_or_else(|| both.remove(1));
            return Some(Expression::strict(of, text, vec![first, second], pick));
        }
        Some(Expression::new(of, Code::infix(&first.code, &Operator::standard("??"), &second.code), move |machine| {
            first.evaluate(machine).parts().pop().unwrap_or_else(|| second.evaluate(machine))
        }))
    }

    pub fn size(&mut self, depth: u32) -> Option<Expression> {
        let of = self.find_type(|of| *of == Type::String || of.holder().is_some_and(|it| !it.is_nullable()))?;
        Some(self.expression(&of, depth).member(&Type::INT, "size", |whole| Value::count(whole.size())))
    }

    pub fn emptiness(&mut self, depth: u32) -> Option<Expression> {
        let of = self.find_type(|of| of.holder().is_some())?;
        let name = if of.holder()?.is_nullable() { "isNull" } else { "isEmpty" };
        Some(self.expression(&of, depth).member(&Type::Bool, name, |whole| Value::Bool(whole.size() == 0)))
    }
}

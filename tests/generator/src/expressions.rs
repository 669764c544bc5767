//! Chooses among the kinds of expression, and makes those that every type has.
//!
//! An expression changes nothing but the trace and whole integer variables. So whatever it refers to, a temporary
//! included, lasts until its statement ends.

use std::rc::Rc;

use crate::generator::Generator;
use crate::grouping::Code;
use crate::model::{Machine, Meaning};
use crate::places::guard;
use crate::types::Type;
use crate::values::Value;

#[derive(Clone)]
pub struct Expression {
    pub of: Type,
    pub code: Code,
    pub meaning: Meaning<Value>,
    /// Whether it may refer into a temporary, so that a function must not return it as it is.
    pub is_reference: bool,
}

impl Expression {
    pub fn new(of: &Type, code: Code, meaning: impl Fn(&mut Machine) -> Value + 'static) -> Self {
        Self { of: of.clone(), code, meaning: Rc::new(meaning), is_reference: false }
    }

    pub fn constant(of: &Type, text: String, value: Value) -> Self {
        Self::new(of, Code::operand(text), move |_| value.clone())
    }

    /// An operand that evaluates all of `operands`, from the left, and gives what `combine` makes of them.
    pub fn strict(
        of: &Type,
        text: String,
        operands: Vec<Self>,
        combine: impl Fn(Vec<Value>) -> Value + 'static,
    ) -> Self {
        Self::new(of, Code::operand(text), move |machine| {
            combine(operands.iter().map(|operand| operand.evaluate(machine)).collect())
        })
    }

    pub fn call(of: &Type, name: &str, arguments: Vec<Self>, combine: impl Fn(Vec<Value>) -> Value + 'static) -> Self {
        Self::strict(of, format!("{name}({})", list(&arguments)), arguments, combine)
    }

    pub fn text(&self) -> &str {
        &self.code.text
    }

    pub fn evaluate(&self, machine: &mut Machine) -> Value {
        (self.meaning)(machine)
    }

    /// Puts the text in place of the `§` in `pattern`, which has the effect of `change`.
    pub fn map(self, of: &Type, pattern: &str, change: impl Fn(Value) -> Value + 'static) -> Self {
        Self::new(of, Code::operand(pattern.replace('§', self.text())), move |machine| change(self.evaluate(machine)))
    }

    pub fn member(self, of: &Type, name: &str, select: impl Fn(Value) -> Value + 'static) -> Self {
        Self::new(of, Code::member(&self.code, name), move |machine| select(self.evaluate(machine)))
    }

    /// A temporary that the constructor of `to` makes: a copy, or a converted number or text.
    pub fn converted(self, to: &Type) -> Self {
        let target = to.clone();
        self.map(to, &format!("{to}(§)"), move |value| target.convert(value))
    }
}

pub fn list(expressions: &[Expression]) -> String {
    expressions.iter().map(Expression::text).collect::<Vec<_>>().join(", ")
}

impl Generator {
    pub fn expression(&mut self, of: &Type, depth: u32) -> Expression {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(of) };
        let chosen = match self.random.u32(..34) {
            0..=6 if !self.scope.is_pure => self.call(of, depth),
            7..=8 => Some(self.choice(of, depth)),
            9 => Some(self.generic_call(of, depth)),
            10 => Some(self.lambda_call(of, depth)),
            11..=12 => self.field(of, depth),
            13..=17 => self.fallback(of, depth),
            18 if self.random.bool() => self.fold(of),
            19..=20 => self.table_lookup(of, depth),
            21..=22 => Some(self.leaf(of)),
            23 => self.tried(of, depth),
            _ => None,
        };
        chosen.unwrap_or_else(|| match of {
            Type::Bool => self.truth(depth),
            Type::String => self.string(depth),
            Type::Datatype(_) => self.construction(of, |this, field| this.expression(field, depth.saturating_sub(1))),
            Type::Holder(..) => self.holder(of, depth),
            _ => self.number(of, depth),
        })
    }

    pub fn leaf(&mut self, of: &Type) -> Expression {
        let chosen = match self.random.u32(..10) {
            0 if of.is_integer() && !self.scope.is_frozen => self.increment(of),
            0..=1 => None,
            2..=4 => self.guarded_read(of),
            _ => self.place(|place| place.of == *of && place.is_certain()).map(|place| place.read()),
        };
        chosen.unwrap_or_else(|| self.literal(of, 0))
    }

    fn guarded_read(&mut self, of: &Type) -> Option<Expression> {
        let place = self.place(|place| place.of == *of)?;
        let Some(exists) = guard(std::slice::from_ref(&place)) else { return Some(place.read()) };
        let otherwise = self.literal(of, 0);
        Some(self.choose(exists, place.read(), otherwise))
    }

    /// Names no variable. Containers are filled down to `depth` levels.
    pub fn literal(&mut self, of: &Type, depth: u32) -> Expression {
        match of {
            Type::Bool => {
                let truth = self.random.bool();
                Expression::constant(of, truth.to_string(), Value::Bool(truth))
            }
            Type::String => self.text_literal().converted(of),
            Type::Datatype(_) if depth == 0 && !of.is_bitcopiable() && self.random.bool() => default(of),
            Type::Datatype(_) => self.construction(of, |this, field| this.literal(field, depth)),
            Type::Holder(..) if depth == 0 => default(of),
            Type::Holder(..) => self.filled(of, |this, element| this.literal(element, depth - 1)),
            _ => self.number_literal(of),
        }
    }

    fn construction(&mut self, of: &Type, mut make: impl FnMut(&mut Self, &Type) -> Expression) -> Expression {
        // A `Tuple` takes its arguments by address.
        let fields = self.frozen(|this| of.fields().iter().map(|field| make(this, field)).collect());
        Expression::call(of, &of.to_string(), fields, Value::Fields)
    }

    fn field(&mut self, of: &Type, depth: u32) -> Option<Expression> {
        let owner = self.find_type(|owner| owner.fields().contains(of))?;
        let index = owner.fields().iter().rposition(|field| field == of)?;
        let base = self.expression(&owner, depth);
        Some(
            base.member(of, &owner.field_name(index), move |base| base.parts().swap_remove(index))
                .part_of(Some(&owner)),
        )
    }
}

pub fn default(of: &Type) -> Expression {
    Expression::constant(of, format!("{of}()"), of.zero())
}

//! Sparrow's arithmetic, as the language defines it.

use crate::types::Type;
use crate::values::Value;

impl Type {
    /// `number` as this type's constructor gives it.
    pub fn convert(&self, number: Value) -> Value {
        match (self, number) {
            (Self::Integer { .. }, Value::Float(float)) => Value::Integer(float as i128),
            (&Self::Integer { bits, is_signed }, Value::Integer(integer)) => {
                let (unused, high) = (128 - bits, integer << (128 - bits));
                Value::Integer(if is_signed { high >> unused } else { (high as u128 >> unused) as i128 })
            }
            (Self::Float { bits: 32 }, Value::Integer(integer)) => Value::Float((integer as f32).into()),
            (Self::Float { bits: 32 }, Value::Float(float)) => Value::Float((float as f32).into()),
            (Self::Float { .. }, Value::Integer(integer)) => Value::Float(integer as f64),
            (_, other) => other,
        }
    }

    /// Applies one of the prelude's operators on two numbers. Rounding a `Float32` twice changes none of these.
    pub fn calculate(&self, left: Value, operator: &str, right: Value) -> Value {
        self.convert(match (left, right) {
            (Value::Integer(left), Value::Integer(right)) => Value::Integer(match operator {
                "+" => left + right,
                "-" => left - right,
                "*" => left.wrapping_mul(right),
                "/" => left / right,
                "%" => left % right,
                "!&!" => left & right,
                "!|!" => left | right,
                "!^!" => left ^ right,
                "!<<!" => left << right,
                "!>>!" => left >> right,
                _ => unreachable!("integers have no {operator}"),
            }),
            (left, right) => Value::Float(match operator {
                "+" => left.float() + right.float(),
                "-" => left.float() - right.float(),
                "*" => left.float() * right.float(),
                "/" => left.float() / right.float(),
                "%" => left.float() % right.float(),
                _ => unreachable!("floats have no {operator}"),
            }),
        })
    }
}

//! Sparrow's types and arithmetic, as the language defines them.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Type {
    Bool,
    Integer { bits: u32, is_signed: bool },
    Float { bits: u32 },
    Datatype(Rc<Datatype>),
}

#[derive(PartialEq)]
pub struct Datatype {
    pub name: String,
    /// Named `f0`, `f1` and so on. The first is a number, and decides `<`.
    pub fields: Vec<Type>,
    pub is_bitcopiable: bool,
    /// Whether a further field counts constructions and destructions.
    pub is_counted: bool,
}

#[derive(Clone, PartialEq, PartialOrd)]
pub enum Value {
    Bool(bool),
    Integer(i128),
    Float(f64),
    Fields(Vec<Value>),
}

impl Type {
    pub const INT: Self = Self::Integer { bits: 32, is_signed: true };

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Integer { .. })
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Integer { .. } | Self::Float { .. })
    }

    pub fn is_bitcopiable(&self) -> bool {
        !matches!(self, Self::Datatype(datatype) if !datatype.is_bitcopiable)
    }

    pub fn fields(&self) -> &[Type] {
        if let Self::Datatype(datatype) = self { &datatype.fields } else { &[] }
    }

    /// How many counting objects a value holds.
    pub fn counters(&self) -> usize {
        let own = matches!(self, Self::Datatype(datatype) if datatype.is_counted);
        usize::from(own) + self.fields().iter().map(Self::counters).sum::<usize>()
    }

    pub fn zero(&self) -> Value {
        match self {
            Self::Bool => Value::Bool(false),
            Self::Datatype(datatype) => Value::Fields(datatype.fields.iter().map(Self::zero).collect()),
            _ => self.convert(Value::Integer(0)),
        }
    }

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

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool => write!(formatter, "Bool"),
            Self::Integer { bits, is_signed } => write!(formatter, "{}Int{bits}", if *is_signed { "" } else { "U" }),
            Self::Float { bits } => write!(formatter, "Float{bits}"),
            Self::Datatype(datatype) => write!(formatter, "{}", datatype.name),
        }
    }
}

impl Value {
    pub fn is_true(&self) -> bool {
        *self == Self::Bool(true)
    }

    pub fn float(&self) -> f64 {
        if let Self::Float(float) = *self { float } else { unreachable!("only floats are asked") }
    }

    /// The field that `path` leads to.
    pub fn part(&mut self, path: &[usize]) -> &mut Self {
        match (self, path) {
            (Self::Fields(fields), [first, rest @ ..]) => fields[*first].part(rest),
            (whole, _) => whole,
        }
    }

    /// A datatype declares only `<`, so with a NaN its fallbacks differ from a float's own operators.
    pub fn compare(&self, operator: &str, other: &Self) -> bool {
        match (self, operator, other) {
            (_, "==", _) => self == other,
            (_, "!=", _) => self != other,
            (Self::Fields(mine), "<", Self::Fields(theirs)) => mine[0] < theirs[0],
            (Self::Fields(_), ">=", _) => !self.compare("<", other),
            (_, "<", _) => self < other,
            (_, ">=", _) => self >= other,
            (_, ">", _) => other.compare("<", self),
            _ => other.compare(">=", self),
        }
    }

    /// What `digest` gives in a generated program.
    pub fn digest(&self) -> u64 {
        match self {
            Self::Bool(truth) => u64::from(*truth),
            Self::Integer(integer) => *integer as u64,
            Self::Float(float) if float.is_nan() => 1,
            Self::Float(float) => float.to_bits(),
            Self::Fields(fields) => fields.iter().map(Self::digest).fold(0, mix),
        }
    }
}

pub fn mix(hash: u64, item: u64) -> u64 {
    hash.wrapping_mul(1_000_003).wrapping_add(item).wrapping_add(1)
}

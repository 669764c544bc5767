//! What the variables of a generated program hold.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use crate::types::{Holder, Type};

#[derive(Clone, PartialEq)]
pub enum Value {
    Bool(bool),
    Integer(i128),
    Float(f64),
    /// Always ASCII.
    Text(String),
    Fields(Vec<Value>),
    /// A sequence, or an `Optional` with one item or none.
    Items(Vec<Value>),
    Entries(BTreeMap<i128, Value>),
    Pointer(Option<Shared>),
}

#[derive(Clone)]
pub struct Shared(Rc<RefCell<Value>>);

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

/// The way from a value to one of its parts.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Field(usize),
    Index(usize),
    Front,
    Back,
    Key(i128),
    Get,
}

impl Type {
    /// What the default constructor makes.
    pub fn zero(&self) -> Value {
        match self {
            Self::Bool => Value::Bool(false),
            Self::String | Self::View => Value::Text(String::new()),
            Self::Datatype(_) => Value::Fields(self.fields().iter().map(Self::zero).collect()),
            Self::Holder(Holder::Map, _) => Value::Entries(BTreeMap::new()),
            Self::Holder(Holder::SharedPtr, _) => Value::Pointer(None),
            Self::Holder(..) => Value::Items(Vec::new()),
            _ => self.convert(Value::Integer(0)),
        }
    }

    /// How many counting objects `value` holds, apart from those behind the pointers in `seen`.
    pub fn counters(&self, value: &Value, seen: &mut HashSet<*const RefCell<Value>>) -> usize {
        if matches!(value, Value::Pointer(Some(Shared(object))) if !seen.insert(Rc::as_ptr(object))) {
            return 0;
        }
        let (fields, mut count) = (self.fields(), usize::from(self.counter().is_some()));
        for (index, part) in value.parts().iter().enumerate() {
            count += self.element().unwrap_or_else(|| &fields[index]).counters(part, seen);
        }
        count
    }
}

impl Value {
    pub fn shared(self) -> Self {
        Self::Pointer(Some(Shared(Rc::new(RefCell::new(self)))))
    }

    pub fn count(count: usize) -> Self {
        Self::Integer(count as i128)
    }

    pub fn is_true(&self) -> bool {
        *self == Self::Bool(true)
    }

    pub fn integer(&self) -> i128 {
        if let Self::Integer(integer) = *self { integer } else { unreachable!("only integers are asked") }
    }

    pub fn float(&self) -> f64 {
        if let Self::Float(float) = *self { float } else { unreachable!("only floats are asked") }
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { unreachable!("only texts are asked") }
    }

    pub fn items(&mut self) -> &mut Vec<Self> {
        if let Self::Items(items) = self { items } else { unreachable!("only sequences are asked") }
    }

    pub fn entries(&mut self) -> &mut BTreeMap<i128, Self> {
        if let Self::Entries(entries) = self { entries } else { unreachable!("only maps are asked") }
    }

    /// Copies of the fields, the elements, or what is pointed at.
    pub fn parts(&self) -> Vec<Self> {
        match self {
            Self::Fields(parts) | Self::Items(parts) => parts.clone(),
            Self::Entries(entries) => entries.values().cloned().collect(),
            Self::Pointer(Some(Shared(object))) => vec![object.borrow().clone()],
            _ => Vec::new(),
        }
    }

    pub fn size(&self) -> usize {
        if let Self::Text(text) = self { text.len() } else { self.parts().len() }
    }

    /// Roughly the steps that a copy or a digest takes.
    pub fn weight(&self) -> usize {
        match self {
            Self::Text(text) => text.len() / 8,
            _ => self.parts().iter().map(|part| 1 + part.weight()).sum(),
        }
    }

    /// Does `work` on the part that `path` leads to, if there is one.
    pub fn visit<T>(&mut self, path: &[Step], work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let [step, rest @ ..] = path else { return Some(work(self)) };
        match (self, *step) {
            (Self::Fields(parts), Step::Field(index)) | (Self::Items(parts), Step::Index(index)) => {
                parts.get_mut(index)?.visit(rest, work)
            }
            (Self::Items(items), Step::Front | Step::Get) => items.first_mut()?.visit(rest, work),
            (Self::Items(items), Step::Back) => items.last_mut()?.visit(rest, work),
            (Self::Entries(entries), Step::Key(key)) => entries.get_mut(&key)?.visit(rest, work),
            (Self::Pointer(object), Step::Get) => object.as_ref()?.0.borrow_mut().visit(rest, work),
            _ => unreachable!("paths follow types"),
        }
    }

    /// A datatype declares only `<`, so with a NaN its fallbacks differ from a float's own operators.
    pub fn compare(&self, operator: &str, other: &Self) -> bool {
        match (self, operator, other) {
            (_, "==", _) => self == other,
            (_, "!=", _) => self != other,
            (Self::Fields(mine), "<", Self::Fields(theirs)) => mine[0].compare("<", &theirs[0]),
            (Self::Text(mine), "<", Self::Text(theirs)) => mine < theirs,
            (Self::Float(mine), "<", Self::Float(theirs)) => mine < theirs,
            (Self::Float(mine), ">=", Self::Float(theirs)) => mine >= theirs,
            (_, "<", _) => self.integer() < other.integer(),
            (_, ">=", _) => !self.compare("<", other),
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
            Self::Text(text) => text.bytes().map(u64::from).fold(0, mix),
            Self::Entries(entries) => {
                entries.iter().map(|(key, data)| mix(data.digest(), 1) ^ *key as u64).fold(0, u64::wrapping_add)
            }
            _ => self.parts().iter().map(Self::digest).fold(0, mix),
        }
    }
}

pub fn mix(hash: u64, item: u64) -> u64 {
    hash.wrapping_mul(1_000_003).wrapping_add(item).wrapping_add(1)
}

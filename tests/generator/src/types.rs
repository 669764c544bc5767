//! The types that generated programs use.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Type {
    Bool,
    Integer {
        bits: u32,
        is_signed: bool,
    },
    Float {
        bits: u32,
    },
    String,
    /// A `StringRef`. It is never a field, a parameter or a result, so it cannot outlive its text.
    View,
    Datatype(Rc<Datatype>),
    Holder(Holder, Rc<Type>),
    /// Among the fields of a datatype, that datatype.
    Itself,
}

/// The library's generics that own values of one type.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Holder {
    Vector,
    List,
    Deque,
    Array,
    /// Its keys are `Int`s.
    Map,
    Optional,
    SharedPtr,
}

#[derive(PartialEq)]
pub struct Datatype {
    pub name: String,
    pub origin: Origin,
    pub fields: Vec<Type>,
    pub is_bitcopiable: bool,
    /// The type of a further field, which counts constructions and destructions.
    pub counter: Option<Counter>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The fields are `f0`, `f1` and so on. The first is a number, and decides `<`.
    Generated,
    /// The preamble's `Cell`, whose `f0` refers to memory that it owns.
    Cell,
    Tuple,
}

/// The preamble describes each.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Counter {
    Pinned,
    Loose,
    Owned,
}

impl Holder {
    pub fn is_sequence(self) -> bool {
        matches!(self, Self::Vector | Self::List | Self::Deque | Self::Array)
    }

    pub fn is_nullable(self) -> bool {
        matches!(self, Self::Optional | Self::SharedPtr)
    }

    pub fn of(self, element: &Type) -> Type {
        Type::Holder(self, Rc::new(element.clone()))
    }

    /// Containers may copy bitcopiable elements bytewise, and some relocate any element. Those counters would notice.
    pub fn can_hold(self, element: &Type) -> bool {
        let relocates = matches!(self, Self::Vector | Self::Deque | Self::Array);
        let is_ambiguous = self.is_nullable() && element.holder().is_some_and(Self::is_nullable);
        !(is_ambiguous || element.has_counter(Counter::Loose) || relocates && element.has_counter(Counter::Pinned))
    }
}

impl Type {
    pub const INT: Self = Self::Integer { bits: 32, is_signed: true };

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Integer { .. })
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Integer { .. } | Self::Float { .. })
    }

    pub fn is_scalar(&self) -> bool {
        self.is_number() || *self == Self::Bool
    }

    pub fn is_bitcopiable(&self) -> bool {
        self.is_scalar() || self.datatype().is_some_and(|datatype| datatype.is_bitcopiable)
    }

    pub fn is_ordered(&self) -> bool {
        self.is_number() || *self == Self::String || self.origin().is_some_and(|origin| origin != Origin::Tuple)
    }

    pub fn is_sequence(&self) -> bool {
        self.holder().is_some_and(Holder::is_sequence)
    }

    /// Whether a value may be made at any time, or only once, without the program noticing.
    pub fn is_plain_data(&self) -> bool {
        !self.reaches(&|part| part.counter().is_some() || part.holder() == Some(Holder::SharedPtr))
    }

    pub fn has_recursion(&self) -> bool {
        self.reaches(&|part| *part == Self::Itself)
    }

    fn has_counter(&self, counter: Counter) -> bool {
        self.reaches(&|part| part.counter() == Some(counter))
    }

    fn reaches(&self, is_wanted: &dyn Fn(&Self) -> bool) -> bool {
        is_wanted(self)
            || match self {
                Self::Datatype(datatype) => datatype.fields.iter().any(|field| field.reaches(is_wanted)),
                Self::Holder(_, element) => element.reaches(is_wanted),
                _ => false,
            }
    }

    fn datatype(&self) -> Option<&Datatype> {
        if let Self::Datatype(datatype) = self { Some(datatype) } else { None }
    }

    pub fn origin(&self) -> Option<Origin> {
        Some(self.datatype()?.origin)
    }

    pub fn counter(&self) -> Option<Counter> {
        self.datatype()?.counter
    }

    pub fn holder(&self) -> Option<Holder> {
        if let Self::Holder(holder, _) = self { Some(*holder) } else { None }
    }

    pub fn element(&self) -> Option<&Self> {
        if let Self::Holder(_, element) = self { Some(element) } else { None }
    }

    pub fn fields(&self) -> Vec<Self> {
        self.datatype().map_or(Vec::new(), |datatype| datatype.fields.iter().map(|field| field.within(self)).collect())
    }

    pub fn field_name(&self, index: usize) -> String {
        if self.origin() == Some(Origin::Tuple) { format!("v{}", index + 1) } else { format!("f{index}") }
    }

    fn within(&self, owner: &Self) -> Self {
        match self {
            Self::Itself => owner.clone(),
            Self::Holder(holder, element) => holder.of(&element.within(owner)),
            _ => self.clone(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool => write!(formatter, "Bool"),
            Self::Integer { bits, is_signed } => write!(formatter, "{}Int{bits}", if *is_signed { "" } else { "U" }),
            Self::Float { bits } => write!(formatter, "Float{bits}"),
            Self::String => write!(formatter, "String"),
            Self::View => write!(formatter, "StringRef"),
            Self::Datatype(datatype) => write!(formatter, "{}", datatype.name),
            Self::Holder(Holder::Map, element) => write!(formatter, "Map(Int, {element})"),
            Self::Holder(holder, element) => write!(formatter, "{holder:?}({element})"),
            Self::Itself => unreachable!("`fields` replaces it"),
        }
    }
}

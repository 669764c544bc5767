//! Choices. Their first field is a hidden tag, and the others are their alternatives, which overlap. So whatever asks
//! what a datatype may own or refer to need not know of them. An alternative that holds no value is `Void`.
//!
//! An enumeration has the same fields, but is a machine scalar: its tag alone.

use std::ops::Range;

use crate::*;

/// The index of the tag among the fields.
pub const TAG: u32 = 0;

/// The value of the tag while the field at `alternative` is alive.
pub fn tag_for(alternative: u32) -> u64 {
    u64::from(alternative - 1)
}

pub fn alternative_for(tag: u64) -> u32 {
    (tag as u32).saturating_add(1)
}

impl Program {
    #[inline]
    pub fn is_choice(&self, datatype: DatatypeId) -> bool {
        self.datatypes[datatype].modifiers.has(Flag::Choice)
    }

    #[inline]
    pub fn is_enumeration(&self, datatype: DatatypeId) -> bool {
        self.is_choice(datatype) && self.datatypes[datatype].representation != Representation::Fields
    }

    /// Their indices among the fields of a choice, once those are declared.
    pub fn alternatives(&self, choice: DatatypeId) -> Range<u32> {
        TAG + 1..self.datatypes[choice].fields.len() as u32
    }

    pub fn holds_value(&self, choice: DatatypeId, alternative: u32) -> bool {
        self.field(choice, alternative).written_type.is_some()
    }

    /// The smallest type that can tell `count` alternatives apart.
    pub fn tag_type(&self, count: usize) -> Type {
        match count {
            ..=0x100 => self.known.uint8,
            0x101..=0x1_0000 => self.known.uint16,
            _ => self.known.uint32,
        }
    }
}

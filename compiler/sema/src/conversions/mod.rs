//! Implicit conversions, and the steps between values, objects and references that they are made of.

mod implicit;
mod literals;
mod values;

pub use self::implicit::{Rank, adapt, coerce, convert, convert_for, rank_of, require_conversion, type_converts};
pub use self::literals::{misfit, types_holding};
pub use self::values::{
    address_of, build_choice, follow, follow_all, load, share, spill, too_many_references, with_bound,
};

//! Checking expressions. Types flow upward only, and each operand is checked once.

mod call;
mod check;
mod function_pointers;
mod lambdas;
mod members;
mod names;
mod packs;

pub use self::call::call_checked;
pub use self::check::{
    as_condition, as_truth, as_type, check_value, constant_condition, finish_code, meaning_of, object_type,
    refuse_placeholder, require_object_type, stand_in, type_expression,
};
pub use self::function_pointers::{function_pointer, type_argument};
pub use self::members::field_of;
pub use self::names::{as_qualifier, only_non_function, this_value, use_variable, value_of, value_of_declaration};
pub use self::packs::{Expanded, Expansion, check_arguments, expand, expand_if_pack, is_expansion, pack_pattern};

#[derive(Default)]
pub struct State {
    /// Set by a `#$T` that may turn out to be evaluated.
    has_loose_placeholder: bool,
}

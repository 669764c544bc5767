//! Checking expressions. Types flow upward only, and each operand is checked once.

mod call;
mod captures;
mod check;
mod free_names;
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
pub use self::lambdas::{inner_operator_value, written_function};
pub use self::members::field_of;
pub use self::names::{as_qualifier, only_non_function, this_value, use_variable, value_of, value_of_declaration};
pub use self::packs::{Expanded, Expansion, check_arguments, expand, expand_if_pack, is_expansion, pack_pattern};

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol};

#[derive(Default)]
pub struct State {
    /// Set by a `#$T` that may turn out to be evaluated.
    has_loose_placeholder: bool,
    /// The operator that the `_` of a pattern stands for in one place, however often that is resolved.
    inner_operators: FxHashMap<(ScopeId, Span, Symbol), DatatypeId>,
}

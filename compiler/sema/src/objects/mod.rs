//! How objects are built, copied, assigned and destroyed, by written functions and by generated ones.

mod alternatives;
mod fields;
mod generated;
mod lifetimes;
mod moves;
mod recursive;
mod savings;

pub use self::fields::{begin_handling, complete_body, note_handled_object, note_lifetime_call, perhaps_not_run};
pub use self::generated::{
    construct_field_by_default, generated_body, generated_candidates, generated_for_bits, generated_function,
    has_generated, has_written_ctor,
};
pub use self::lifetimes::{
    build_from, construct, destination, destructor_of, initialise, is_plain_data, known_destructor, needs_destructor,
    own_field, temporary, without_result,
};
pub use self::moves::{as_returned, asks_for_moves, is_moved, is_unwatched, may_refer};
pub use self::recursive::leads_to;
pub use self::savings::{Saver, fates_in};

use sparrow_flow::copies::Mobility;
use sparrow_hir::*;

use crate::memo::{Memo, Settled};

#[derive(Default)]
pub struct State {
    destructors: Memo<DatatypeId, Option<FunctionId>, Settled>,
    mobilities: Memo<DatatypeId, Mobility, Settled>,
    makeups: Memo<DatatypeId, moves::Makeup>,
}

/// What the body of a written `ctor` or `dtor` does to fields itself.
#[derive(Default)]
pub struct Handled {
    /// While its statements are sure to run: the objects that they build or destroy.
    objects: Option<Vec<ExprId>>,
    /// The calls of a `ctor` or `dtor` that may yet prove to be statements, each with the object that it was given.
    calls: Vec<(ExprId, ExprId)>,
}

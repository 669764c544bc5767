//! Choices: declaring one, making and reading its alternatives, `match`, and `try`.
//!
//! Little of this reaches the typed tree. An alternative is a field, a `match` is a chain of tests of one tag, which the
//! optimiser takes as a switch, and a `try` is a `return` between two calls. `objects` has the generated functions.

mod alternatives;
mod declaring;
mod failures;
mod matching;
mod supplied;

pub use self::alternatives::{
    alternative_of, bare_alternative, build_alternative, is_alive, live_tag, make_alternative, named_alternative,
    set_tag,
};
pub use self::declaring::{begin_choice, check_alternatives};
pub use self::failures::{check_try, refuse_lazy_tries};
pub use self::matching::{check_if_let, check_match, choice_in};
pub use self::supplied::{all_of, is_supplied, supplied, supplied_for};

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol};

#[derive(Default)]
pub struct State {
    /// The functions in which a `try` has been met.
    trying: FxHashSet<FunctionId>,
}

/// A local that stands for `value`, which is evaluated once, where the local is bound.
fn alias(hir: &mut Program, name: Option<Symbol>, value: ExprId, span: Span) -> (Bound, ExprId) {
    let local = hir.locals.push(Local { name, ty: hir.ty(value), span });
    hir.aliases.insert(local, value);
    ((local, value), hir.local_value(local, span))
}

fn binding(hir: &mut Program, (local, value): Bound, body: ExprId, span: Span) -> ExprId {
    hir.run_time(ExprKind::Bind { local, value, body }, hir.ty(body), span)
}

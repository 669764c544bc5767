//! What the checker knows about a program, as plain data.

mod declarations;
mod functions;
pub(crate) mod hir;
mod scopes;
mod types;

pub(crate) use declarations::*;
pub(crate) use functions::*;
pub(crate) use hir::{Expr, ExprId, ExprKind, ExprList, Local, LocalId};
pub(crate) use scopes::*;
pub(crate) use types::*;

/// A memoised answer. Finding it `Running` means that it needs itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Query<T> {
    #[default]
    Fresh,
    Running,
    Done(T),
}

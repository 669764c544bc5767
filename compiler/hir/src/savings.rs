//! The copies that one function's body asks for, and that need not be made.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ExprId, FunctionId};

#[derive(Default)]
pub struct Savings {
    /// By the call that each stands in for.
    pub calls: FxHashMap<ExprId, Substitute>,
    /// The `Declare` and `Temporary` nodes whose objects share another's storage, and so are not destroyed.
    pub borrowers: FxHashSet<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Substitute {
    /// It takes the same arguments, and moves from some of them or lends its result.
    Function(FunctionId),
    /// A copy constructor only copies the object's own bytes.
    Bytes,
}

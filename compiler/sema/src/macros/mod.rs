//! Macro calls, `astLift` and `astEval`, and the functions by which compile-time code works on syntax trees.

mod assemble;
mod checks;
mod expand;
mod forms;
mod host;
mod locations;
mod messages;
mod nodes;
mod open;
mod trees;

pub use self::checks::minding_tree_errors;
pub use self::expand::{ast_eval, call_macro, check_in, lift};
pub use self::host::{HostCall, Stop, host_call};

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::{FileId, NodeId};

use self::trees::{TreeId, Trees};

#[derive(Default)]
pub struct State {
    trees: Trees,
    /// The nodes that are checked in a given scope wherever they end up.
    bound: FxHashMap<NodeId, ScopeId>,
    /// The macros that are running, innermost last.
    calls: Vec<MacroCall>,
    /// The trees that failed a `semanticCheck`, each with the node and the scope that were checked.
    unhandled_errors: Vec<(TreeId, NodeId, ScopeId)>,
    /// With the numbers that `Location`s hold.
    files: Vec<(FileId, i32)>,
    reported_errors: usize,
    depth: usize,
    expansions: usize,
    fresh_names: usize,
}

struct MacroCall {
    scope: ScopeId,
    /// The local declarations that the macro has entered itself. They run before what it expands to.
    declarations: Vec<ExprId>,
}

impl State {
    #[inline]
    pub fn bound_scope(&self, node: NodeId) -> Option<ScopeId> {
        if self.bound.is_empty() { None } else { self.bound.get(&node).copied() }
    }
}

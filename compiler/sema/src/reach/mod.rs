//! Which functions and instances are part of the program, and the work that waits for each.
//!
//! A probe may be all that ever asks about an instance. So an instance holds its errors, and its own needs, until code
//! that is itself part of the program needs it.

mod held;
mod instances;
mod uses;

pub use self::held::{end_probe, hold, next_job, queue};
pub use self::instances::{is_needed, need_instance, need_instances_around};
pub use self::uses::{later_uses, note_dependence, note_use, reach_function, settle_uses, uses_of};

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Span};

#[derive(Default)]
pub struct State {
    jobs: VecDeque<Job>,
    /// The instances of datatypes and packages that the program needs, by the scopes of their bodies.
    needed: FxHashSet<ScopeId>,
    held: FxHashMap<Holder, Held>,
    /// The uses of each instance of a function after its first.
    later_uses: Vec<Use>,
}

#[derive(Clone, Copy)]
pub enum Job {
    /// Every declaration of a module, a package or a datatype.
    Scope(ScopeId),
    Body(FunctionId),
    Global(GlobalId),
}

/// What the code of one [`Checker`] has needed so far.
#[derive(Default)]
pub struct Needs {
    uses: Vec<Use>,
    /// The instances that a probe has named, which count if it succeeds.
    tentative: Vec<ScopeId>,
}

/// How long each list of [`Needs`] was at some time.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

impl Needs {
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.uses.len(), self.tentative.len())
    }

    /// For code that has been checked, but is not used after all.
    pub fn forget_uses_since(&mut self, mark: Mark) {
        self.uses.truncate(mark.0);
    }

    pub fn add_uses(&mut self, uses: &[Use]) {
        self.uses.extend(uses);
    }
}

/// A call of `function`, or the taking of its address.
#[derive(Clone, Copy)]
pub struct Use {
    function: FunctionId,
    span: Span,
    within: Option<InstantiationId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Function(FunctionId),
    Instance(ScopeId),
}

#[derive(Default)]
struct Held {
    diagnostics: Vec<(Diagnostic, Option<InstantiationId>)>,
    uses: Vec<Use>,
    instances: Vec<ScopeId>,
}

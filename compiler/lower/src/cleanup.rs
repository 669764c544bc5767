//! Destroying objects on every way out of their scope.

use sparrow_hir::*;
use sparrow_ir::{Label, Operand, Operation, Primitive, Scalar};
use sparrow_syntax::Span;

use crate::Lowerer;

/// A way out that runs more cleanups than this shares them, so that code does not grow as objects times exits.
const MOST_COPIED: usize = 8;

/// A cleanup that is due when its scope is left.
pub(crate) struct Due {
    cleanup: Cleanup,
    /// For each place that a jump goes on to, the code that runs this cleanup and those below it on the way there.
    paths: Vec<(Label, Label)>,
}

impl From<Cleanup> for Due {
    fn from(cleanup: Cleanup) -> Self {
        Self { cleanup, paths: Vec::new() }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Cleanup {
    /// `flag` is a slot that says whether the object was built, if it may not have been.
    Destroy {
        object: Operand,
        destructor: FunctionId,
        flag: Option<Operand>,
    },
    EndLife {
        slot: Operand,
        ty: Type,
    },
    Run {
        statement: ExprId,
        frame: usize,
    },
}

impl Lowerer<'_> {
    /// The destructor of a `ty`, unless it does nothing.
    pub(crate) fn destructor(&mut self, ty: Type, span: Span) -> Option<FunctionId> {
        self.source.destructor(ty, span).filter(|&destructor| self.shortcut(destructor) != Some(Shortcut::Nothing))
    }

    /// The same for the variable or the temporary that `node` makes. A borrower owns nothing.
    pub(crate) fn destructor_of_object(&mut self, node: ExprId, ty: Type, span: Span) -> Option<FunctionId> {
        let is_borrower = self.frame().savings.as_ref().is_some_and(|savings| savings.borrowers.contains(&node));
        if is_borrower { None } else { self.destructor(ty, span) }
    }

    /// Has `object`, which has just been built, destroyed when the present scope is left.
    pub(crate) fn destroy_later(&mut self, object: Operand, destructor: Option<FunctionId>, span: Span) {
        let Some(destructor) = destructor.filter(|_| !self.keeps_temporaries) else { return };
        let flag = self.is_conditional.then(|| {
            let flag = self.cleared_flag(span);
            self.store(Scalar::Bool, flag, Operand::Constant(Scalar::Bool, 1), span);
            flag
        });
        self.cleanups.push(Cleanup::Destroy { object, destructor, flag }.into());
    }

    pub(crate) fn cleared_flag(&mut self, span: Span) -> Operand {
        let flag = self.builder.slot(Scalar::Bool.layout());
        self.builder.clear_on_entry(flag, span);
        flag
    }

    /// Lowers code whose objects are destroyed where it ends.
    pub(crate) fn scoped<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.cleanups.len();
        let answer = self.opened(lower);
        self.unwind_to(depth, span);
        self.cleanups.truncate(depth);
        answer
    }

    /// Lowers code as the start of a scope that the caller will close.
    pub(crate) fn opened<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::take(&mut self.is_conditional), std::mem::take(&mut self.keeps_temporaries));
        let answer = lower(self);
        (self.is_conditional, self.keeps_temporaries) = outer;
        answer
    }

    /// Runs the cleanups above the first `depth`, last first, on the present path only.
    pub(crate) fn unwind_to(&mut self, depth: usize, span: Span) {
        (depth..self.cleanups.len()).rev().for_each(|index| self.run_cleanup(index, span));
    }

    pub(crate) fn shares_cleanups_above(&self, depth: usize) -> bool {
        self.cleanups.len() > depth + MOST_COPIED
    }

    /// Runs the cleanups above the first `depth`, and goes on to `target`.
    pub(crate) fn leave(&mut self, depth: usize, target: Label, span: Span) {
        let is_shared = self.shares_cleanups_above(depth);
        for index in (depth..self.cleanups.len()).rev() {
            if is_shared && self.builder.is_reachable() {
                if let Some(&(_, path)) = self.cleanups[index].paths.iter().find(|path| path.0 == target) {
                    return self.jump(path, span);
                }
                let path = self.builder.label();
                self.cleanups[index].paths.push((target, path));
                self.jump(path, span);
                self.builder.place(path);
            }
            self.run_cleanup(index, span);
        }
        self.jump(target, span);
    }

    fn run_cleanup(&mut self, index: usize, span: Span) {
        match self.cleanups[index].cleanup {
            _ if !self.builder.is_reachable() => {}
            Cleanup::Destroy { object, destructor, flag: None } => self.destroy(object, destructor, span),
            Cleanup::Destroy { object, destructor, flag: Some(flag) } => {
                self.destroy_if_built(object, destructor, flag, span);
            }
            Cleanup::EndLife { slot, ty } => self.mark(Primitive::EndLife, slot, ty, span),
            Cleanup::Run { statement, frame } => {
                let inner = std::mem::replace(&mut self.frame, frame);
                self.statement(statement);
                self.frame = inner;
            }
        }
    }

    pub(crate) fn destroy_if_built(&mut self, object: Operand, destructor: FunctionId, flag: Operand, span: Span) {
        let (built, end) = (self.builder.label(), self.builder.label());
        let is_built = self.load(Scalar::Bool, flag, span);
        self.builder.branch(is_built, built, end, self.place(span));
        self.start(built);
        // The statement may run again, and skip the object next time.
        self.store(Scalar::Bool, flag, Operand::Constant(Scalar::Bool, 0), span);
        self.destroy(object, destructor, span);
        self.jump(end, span);
        self.start(end);
    }

    pub(crate) fn destroy(&mut self, object: Operand, destructor: FunctionId, span: Span) {
        let result = self.source.result_type(destructor, span);
        let destination = self.is_aggregate(result).then(|| self.slot(result, span));
        let function = self.linker().function(destructor);
        self.emit(Operation::Call { function, arguments: [object].into(), destination }, span);
        if let Some(destination) = destination.filter(|_| self.is_built_in_place(result))
            && let Some(own) = self.destructor(result, span).filter(|&own| own != destructor)
        {
            self.destroy(destination, own, span);
        }
    }
}

//! The temporaries of lazy arguments. What an argument gives may point into them, so they are kept in the caller's
//! frame until its statement ends, as those of any other argument are.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_hir::*;
use sparrow_ir::{Operand, Scalar};
use sparrow_syntax::Span;

use crate::Lowerer;
use crate::cleanup::Cleanup;

/// Room that a caller lends for one temporary.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub object: Operand,
    /// The destructor, and a slot that says whether the room holds an object.
    pub occupancy: Option<(FunctionId, Operand)>,
}

/// What a frame has lent to the calls that are being lowered.
#[derive(Default)]
pub(crate) struct Reserved {
    /// By the node that will take it.
    pub rooms: FxHashMap<ExprId, Room>,
    /// The lazy arguments inside other lazy arguments, which have been seen to with those.
    nested: FxHashSet<ExprId>,
}

impl Lowerer<'_> {
    /// Lowers a call with room for the temporaries of those of its `arguments` that are lazy.
    pub(crate) fn reserving<T>(&mut self, arguments: &[ExprId], span: Span, call: impl FnOnce(&mut Self) -> T) -> T {
        let mut rooms = Vec::new();
        for &argument in arguments {
            if let ExprKind::Defer(value) = self.hir().expr(argument).kind
                && !self.frame().reserved.nested.remove(&argument)
            {
                self.reserve_for(value, &mut rooms, span);
            }
        }
        let answer = call(self);
        for (temporary, Room { object, occupancy }) in rooms {
            let was_taken = self.frame().reserved.rooms.remove(&temporary).is_none();
            if let Some((destructor, flag)) = occupancy.filter(|_| was_taken) {
                self.cleanups.push(Cleanup::Destroy { object, destructor, flag: Some(flag) }.into());
            }
        }
        answer
    }

    fn reserve_for(&mut self, argument: ExprId, rooms: &mut Vec<(ExprId, Room)>, span: Span) {
        let mut temporaries = Vec::new();
        for temporary in self.temporaries_in(argument) {
            let destructor = match self.hir().expr(temporary).kind {
                ExprKind::Temporary(_) => self.destructor_of_object(temporary, self.hir().ty(temporary), span),
                _ => None,
            };
            temporaries.push((temporary, destructor.filter(|_| !self.keeps_temporaries)));
        }
        let ty = self.hir().ty(argument);
        let may_point_into_them = !ty.is_void() && self.operand_scalar(ty) == Scalar::Pointer;
        if !may_point_into_them && temporaries.iter().all(|(_, destructor)| destructor.is_none()) {
            return;
        }
        for (temporary, destructor) in temporaries {
            let object = self.temporary_slot(self.hir().ty(temporary).plain(), span);
            let room = Room { object, occupancy: destructor.map(|destructor| (destructor, self.cleared_flag(span))) };
            self.frame().reserved.rooms.insert(temporary, room);
            rooms.push((temporary, room));
        }
    }

    /// Those that have no room yet, in the order in which they are built.
    fn temporaries_in(&mut self, argument: ExprId) -> Vec<ExprId> {
        use ExprKind::*;
        let (hir, reserved) = (self.source.program(), &mut self.frames[self.frame].reserved);
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![argument]);
        while let Some(expr) = pending.pop() {
            match hir.exprs[expr].kind {
                _ if !seen.insert(expr) => continue,
                // Statements, which a macro may give, end their own temporaries.
                Block(_) | Declare { .. } | With { .. } | Finally { .. } | If { .. } | While { .. } => continue,
                Temporary(_) | Spill(_) if !reserved.rooms.contains_key(&expr) => found.push(expr),
                Defer(_) => _ = reserved.nested.insert(expr),
                _ => {}
            }
            hir.for_each_child(expr, |child| pending.push(child));
        }
        found.reverse();
        found
    }

    /// Builds the `Temporary` or `Spill` node `temporary` in the room that was lent for it, if there is any.
    pub(crate) fn build_in_reserved_room(&mut self, temporary: ExprId, span: Span) -> Option<Operand> {
        let Room { object, occupancy } = self.frame().reserved.rooms.remove(&temporary)?;
        if let Some((destructor, flag)) = occupancy {
            // An earlier evaluation of the argument may have left its object there.
            self.destroy_if_built(object, destructor, flag, span);
        }
        match self.hir().expr(temporary).kind {
            ExprKind::Temporary(build) => self.build(object, build),
            ExprKind::Spill(value) => self.value_into(object, value),
            _ => {}
        }
        if let Some((_, flag)) = occupancy {
            self.store(Scalar::Bool, flag, Operand::Constant(Scalar::Bool, 1), span);
        }
        Some(object)
    }
}

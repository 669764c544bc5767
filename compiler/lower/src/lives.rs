//! Marks of where objects on the stack begin and end, for the tools that catch a use outside those bounds.

use sparrow_hir::*;
use sparrow_ir::{Operand, Operation, Primitive, Scalar};
use sparrow_syntax::Span;

use crate::Lowerer;
use crate::cleanup::Cleanup;

impl Lowerer<'_> {
    /// A slot that may be used until the present scope is left.
    pub(crate) fn temporary_slot(&mut self, ty: Type, span: Span) -> Operand {
        let slot = self.slot(ty, span);
        if self.target.marks_lives {
            self.mark(Primitive::BeginLife, slot, ty, span);
            self.end_later(slot, ty);
        }
        slot
    }

    /// `build` is about to run on the variable's `slot`.
    pub(crate) fn begin_variable(&mut self, slot: Operand, ty: Type, build: ExprId, span: Span) {
        let Self { target, .. } = *self;
        let is_filled = self.hir().stored_at_destination(build).is_some()
            || matches!(self.hir().expr(build).kind, ExprKind::Zero(_));
        // The interpreter must not take what an earlier pass of a loop left there for a value.
        if target.marks_lives || target.options.interpreted && !target.at_ct && !is_filled {
            self.mark(Primitive::BeginLife, slot, ty, span);
        }
    }

    /// Must come before the object's destructor is made due.
    pub(crate) fn end_later(&mut self, slot: Operand, ty: Type) {
        if self.target.marks_lives {
            self.cleanups.push(Cleanup::EndLife { slot, ty }.into());
        }
    }

    pub(crate) fn mark(&mut self, op: Primitive, slot: Operand, ty: Type, span: Span) {
        let size = Operand::Constant(Scalar::I64, self.layout(ty, span).size.into());
        self.emit(Operation::Primitive { op, ty: Scalar::I64, arguments: [slot, size].into() }, span);
    }
}

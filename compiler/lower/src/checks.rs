//! The checks that a checked build puts before arithmetic and writes.

use sparrow_hir::*;
use sparrow_ir::{BinaryOp, Comparison, Operand, Operation, Primitive, Region, Scalar, arithmetic};
use sparrow_syntax::Span;
use sparrow_syntax::ast::TextId;

use crate::Lowerer;

const TRUE: Operand = Operand::Constant(Scalar::Bool, 1);

impl Lowerer<'_> {
    pub(crate) fn check(&mut self, holds: Operand, message: &[u8], span: Span) {
        self.check_showing(holds, message, Scalar::I32, &[], span);
    }

    /// A call of the library's `check` or `require`.
    pub(crate) fn written_check(&mut self, holds: ExprId, message: TextId, values: Option<ExprId>, span: Span) {
        let mut shown = Vec::new();
        values.into_iter().for_each(|group| self.hir().for_each_child(group, |value| shown.push(value)));
        let ty = shown.first().map_or(Scalar::I32, |&value| self.operand_scalar(self.hir().ty(value)));
        // These come first, so that a comparison stays next to the jump that it decides.
        let shown: Vec<_> = shown.into_iter().map(|value| self.value(value)).collect();
        let (holds, message) = (self.value(holds), self.hir().ast.text(message).to_vec());
        self.check_showing(holds, &message, ty, &shown, span);
    }

    fn check_showing(&mut self, holds: Operand, message: &[u8], ty: Scalar, values: &[Operand], span: Span) {
        if holds != TRUE && self.builder.is_reachable() {
            self.linker().has_checks = true;
            let message = self.linker().c_string(message);
            self.emit(Operation::Check { holds, message, ty, values: values.into() }, span);
        }
    }

    /// The interpreter checks its own arithmetic and memory.
    fn checks_operations(&self) -> bool {
        self.target.options.checks && !self.target.at_ct
    }

    pub(crate) fn check_binary(&mut self, op: BinaryOp, ty: Scalar, left: Operand, right: Operand, span: Span) {
        match op {
            _ if !self.checks_operations() || ty.is_float() => {}
            BinaryOp::Divide | BinaryOp::Remainder => self.check_division(ty, left, right, span),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                let too_high = Operand::Constant(ty, arithmetic::truncate(ty, !u64::from(8 * ty.size() - 1)));
                let excess = self.binary(BinaryOp::And, ty, right, too_high, span);
                let holds = self.compare(Comparison::Equal, ty, excess, Operand::Constant(ty, 0), span);
                let width = Operand::Constant(ty, (8 * ty.size()).into());
                let message = b"shift by a count outside the width of its type: count {}, width {}";
                self.check_showing(holds, message, ty, &[right, width], span);
            }
            _ => {}
        }
    }

    fn check_division(&mut self, ty: Scalar, left: Operand, right: Operand, span: Span) {
        let is_not_zero = self.compare(Comparison::NotEqual, ty, right, Operand::Constant(ty, 0), span);
        self.check(is_not_zero, b"division by zero", span);
        if !ty.is_signed() {
            return;
        }
        let [minus_one, least] = [arithmetic::truncate(ty, u64::MAX), arithmetic::least(ty)];
        let is_not_minus_one = self.compare(Comparison::NotEqual, ty, right, Operand::Constant(ty, minus_one), span);
        if is_not_minus_one != TRUE {
            let is_not_least = self.compare(Comparison::NotEqual, ty, left, Operand::Constant(ty, least), span);
            let fits = self.binary(BinaryOp::Or, Scalar::Bool, is_not_minus_one, is_not_least, span);
            self.check_showing(fits, b"division overflows: {} by {}", ty, &[left, right], span);
        }
    }

    pub(crate) fn check_conversion(&mut self, from: Scalar, to: Scalar, value: Operand, span: Span) {
        if self.checks_operations() && from.is_float() && !to.is_float() {
            let [below, above] = arithmetic::conversion_bounds(from, to).map(|bits| Operand::Constant(from, bits));
            let is_above = self.compare(Comparison::Greater, from, value, below, span);
            let is_below = self.compare(Comparison::Less, from, value, above, span);
            let fits = self.binary(BinaryOp::And, Scalar::Bool, is_above, is_below, span);
            self.check_showing(
                fits,
                b"conversion of a float that does not fit the integer type: {}",
                from,
                &[value],
                span,
            );
        }
    }

    /// As [`Self::access`]. A literal gives out references to its bytes, which must not be written.
    pub(crate) fn access_to_write(&mut self, place: ExprId, span: Span) -> (Operand, Region) {
        let (address, region) = self.access(place);
        let Expr { kind, ty, .. } = *self.hir().expr(place);
        if matches!(self.hir().scalar_of(ty), Some(Scalar::I8 | Scalar::U8)) && !matches!(kind, ExprKind::Field { .. })
        {
            self.check_write(address, None, span);
        }
        (address, region)
    }

    pub(crate) fn check_primitive(&mut self, op: Primitive, arguments: &[Operand], span: Span) {
        if let (Primitive::MemoryCopy | Primitive::MemoryMove | Primitive::MemorySet, &[target, _, size]) =
            (op, arguments)
        {
            self.check_write(target, Some(size), span);
        }
    }

    fn check_write(&mut self, address: Operand, size: Option<Operand>, span: Span) {
        if !self.checks_operations() || matches!(address, Operand::Slot(_) | Operand::Global(_) | Operand::Result) {
            return;
        }
        let (op, ty) = (Primitive::IsWritable, Scalar::Pointer);
        let mut holds = self.emit(Operation::Primitive { op, ty, arguments: [address].into() }, span);
        if let Some(size) = size {
            let is_empty = self.compare(Comparison::Equal, Scalar::I64, size, Operand::Constant(Scalar::I64, 0), span);
            holds = self.binary(BinaryOp::Or, Scalar::Bool, holds, is_empty, span);
        }
        self.check(holds, b"write to a literal or other constant", span);
    }
}

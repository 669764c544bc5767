//! Arithmetic, comparisons and conversions.

use inkwell::values::{BasicValueEnum, InstructionOpcode as Opcode, IntValue};
use inkwell::{FloatPredicate, IntPredicate};
use sparrow_ir::{BinaryOp, Comparison, Scalar, arithmetic};

use super::{Built, Lowering};

impl<'ctx> Lowering<'_, '_, 'ctx> {
    pub(super) fn binary(
        &self,
        op: BinaryOp,
        ty: Scalar,
        left: BasicValueEnum<'ctx>,
        right: BasicValueEnum<'ctx>,
    ) -> Built<BasicValueEnum<'ctx>> {
        if ty == Scalar::Pointer {
            let (left, right) = (self.convert(ty, Scalar::U64, left)?, self.convert(ty, Scalar::U64, right)?);
            return self.convert(Scalar::U64, ty, self.binary(op, Scalar::U64, left, right)?);
        }
        let builder = self.builder();
        if matches!(op, BinaryOp::AddExact | BinaryOp::SubtractExact) && !ty.is_float() {
            let (left, right) = (left.into_int_value(), right.into_int_value());
            let exact = match (op, ty.is_signed()) {
                (BinaryOp::AddExact, true) => builder.build_int_nsw_add(left, right, ""),
                (BinaryOp::AddExact, false) => builder.build_int_nuw_add(left, right, ""),
                (_, true) => builder.build_int_nsw_sub(left, right, ""),
                (_, false) => builder.build_int_nuw_sub(left, right, ""),
            };
            return exact.map(Into::into);
        }
        let opcode = match op {
            BinaryOp::Add | BinaryOp::AddExact if ty.is_float() => Opcode::FAdd,
            BinaryOp::Add | BinaryOp::AddExact => Opcode::Add,
            BinaryOp::Subtract | BinaryOp::SubtractExact if ty.is_float() => Opcode::FSub,
            BinaryOp::Subtract | BinaryOp::SubtractExact => Opcode::Sub,
            BinaryOp::Multiply if ty.is_float() => Opcode::FMul,
            BinaryOp::Multiply => Opcode::Mul,
            BinaryOp::Divide if ty.is_float() => Opcode::FDiv,
            BinaryOp::Divide if ty.is_signed() => Opcode::SDiv,
            BinaryOp::Divide => Opcode::UDiv,
            BinaryOp::Remainder if ty.is_float() => Opcode::FRem,
            BinaryOp::Remainder if ty.is_signed() => Opcode::SRem,
            BinaryOp::Remainder => Opcode::URem,
            BinaryOp::And => Opcode::And,
            BinaryOp::Or => Opcode::Or,
            BinaryOp::Xor => Opcode::Xor,
            BinaryOp::ShiftLeft => Opcode::Shl,
            BinaryOp::ShiftRight if ty.is_signed() => Opcode::AShr,
            BinaryOp::ShiftRight => Opcode::LShr,
        };
        // LLVM's shifts give poison for a wide count. Processors mask it themselves, so this is mostly free.
        let right = match op {
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                self.binary(BinaryOp::And, ty, right, self.constant(ty, u64::from(8 * ty.size() - 1)))?
            }
            _ => right,
        };
        builder.build_binop(opcode, left, right, "")
    }

    pub(super) fn compare(
        &self,
        op: Comparison,
        ty: Scalar,
        left: BasicValueEnum<'ctx>,
        right: BasicValueEnum<'ctx>,
    ) -> Built<IntValue<'ctx>> {
        let (float, signed, unsigned) = match op {
            Comparison::Equal => (FloatPredicate::OEQ, IntPredicate::EQ, IntPredicate::EQ),
            Comparison::NotEqual => (FloatPredicate::UNE, IntPredicate::NE, IntPredicate::NE),
            Comparison::Less => (FloatPredicate::OLT, IntPredicate::SLT, IntPredicate::ULT),
            Comparison::LessEqual => (FloatPredicate::OLE, IntPredicate::SLE, IntPredicate::ULE),
            Comparison::Greater => (FloatPredicate::OGT, IntPredicate::SGT, IntPredicate::UGT),
            Comparison::GreaterEqual => (FloatPredicate::OGE, IntPredicate::SGE, IntPredicate::UGE),
        };
        let builder = self.builder();
        match ty {
            // The fast selector compares no single bits.
            Scalar::Bool => {
                let (left, right) = (self.convert(ty, Scalar::U8, left)?, self.convert(ty, Scalar::U8, right)?);
                self.compare(op, Scalar::U8, left, right)
            }
            Scalar::F32 | Scalar::F64 => {
                builder.build_float_compare(float, left.into_float_value(), right.into_float_value(), "")
            }
            Scalar::Pointer => {
                builder.build_int_compare(unsigned, left.into_pointer_value(), right.into_pointer_value(), "")
            }
            _ => {
                let predicate = if ty.is_signed() { signed } else { unsigned };
                builder.build_int_compare(predicate, left.into_int_value(), right.into_int_value(), "")
            }
        }
    }

    /// As the IR's `Convert`. An integer that is 0 or 1 also converts to `Bool`.
    pub(super) fn convert(&self, from: Scalar, to: Scalar, value: BasicValueEnum<'ctx>) -> Built<BasicValueEnum<'ctx>> {
        let converted = self.cast(from, to, value)?;
        if !from.is_float() || to.is_float() {
            return Ok(converted);
        }
        let (least, [below, above]) = (arithmetic::least(to), arithmetic::conversion_bounds(from, to));
        // What lies below `-above` gives the least value whether it fits or not, and even bounds take one comparison.
        let below =
            if to.is_signed() { arithmetic::from_float(from, -arithmetic::to_float(from, above)) } else { below };
        let is_above = self.compare(Comparison::Greater, from, value, self.constant(from, below))?;
        let is_below = self.compare(Comparison::Less, from, value, self.constant(from, above))?;
        let fits = self.builder().build_and(is_above, is_below, "")?;
        self.builder().build_select(fits, converted, self.constant(to, least), "")
    }

    /// Gives poison for a float that does not fit.
    fn cast(&self, from: Scalar, to: Scalar, value: BasicValueEnum<'ctx>) -> Built<BasicValueEnum<'ctx>> {
        let through = |middle| self.cast(middle, to, self.cast(from, middle, value)?);
        // Between floats and integers, the fast selector knows only signed integers of 32 and 64 bits.
        let is_awkward = |integer| !self.optimizes && !matches!(integer, Scalar::I32 | Scalar::I64 | Scalar::U64);
        let opcode = match (from, to) {
            _ if self.ty(from) == self.ty(to) => return Ok(value),
            (Scalar::Pointer, Scalar::I64 | Scalar::U64) => Opcode::PtrToInt,
            (Scalar::I64 | Scalar::U64, Scalar::Pointer) => Opcode::IntToPtr,
            (Scalar::Pointer, _) | (_, Scalar::Pointer) => return through(Scalar::U64),
            (Scalar::F32, Scalar::F64) => Opcode::FPExt,
            (Scalar::F64, Scalar::F32) => Opcode::FPTrunc,
            _ if from.is_float() && is_awkward(to) || to.is_float() && is_awkward(from) => return through(Scalar::I64),
            _ if from.is_float() && to.is_signed() => Opcode::FPToSI,
            _ if from.is_float() => Opcode::FPToUI,
            _ if to.is_float() && from.is_signed() => Opcode::SIToFP,
            _ if to.is_float() => Opcode::UIToFP,
            _ if to == Scalar::Bool || to.size() < from.size() => Opcode::Trunc,
            _ if from.is_signed() => Opcode::SExt,
            _ => Opcode::ZExt,
        };
        self.builder().build_cast(opcode, value, self.ty(to), "")
    }

    pub(super) fn reinterpret(
        &self,
        from: Scalar,
        to: Scalar,
        value: BasicValueEnum<'ctx>,
    ) -> Built<BasicValueEnum<'ctx>> {
        match (from, to) {
            (Scalar::F64, Scalar::Pointer) | (Scalar::Pointer, Scalar::F64) => {
                self.reinterpret(Scalar::U64, to, self.reinterpret(from, Scalar::U64, value)?)
            }
            _ if from.is_float() || to.is_float() => self.builder().build_bit_cast(value, self.ty(to), ""),
            _ => self.convert(from, to, value),
        }
    }
}

//! Operations that map to LLVM's intrinsics and special instructions.

use inkwell::intrinsics::Intrinsic;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicMetadataValueEnum, BasicValue, BasicValueEnum, InstructionOpcode, InstructionValue};
use inkwell::{AtomicOrdering, AtomicRMWBinOp};
use smallvec::SmallVec;
use sparrow_ir::{BinaryOp, Comparison, Operand, Primitive, Scalar};

use super::memory::instruction;
use super::{Built, Lowering};
use crate::line_table;

const ORDERING: AtomicOrdering = AtomicOrdering::SequentiallyConsistent;

impl<'ctx> Lowering<'_, '_, 'ctx> {
    pub(super) fn primitive(
        &mut self,
        op: Primitive,
        ty: Scalar,
        operands: &[Operand],
    ) -> Built<Option<BasicValueEnum<'ctx>>> {
        let arguments: SmallVec<[_; 3]> = operands.iter().map(|&operand| self.operand(operand)).collect();
        let pointer = |index: usize| arguments[index].into_pointer_value();
        let integer = |index: usize| arguments[index].into_int_value();
        let builder = self.builder();
        let unary = |name| self.intrinsic(name, &[self.ty(ty)], &arguments);
        let count_zeros = |name| self.intrinsic(name, &[self.ty(ty)], &[arguments[0], self.constant(Scalar::Bool, 0)]);
        let value = match op {
            Primitive::Sqrt => return unary("llvm.sqrt"),
            Primitive::Abs => return unary("llvm.fabs"),
            Primitive::Floor => return unary("llvm.floor"),
            Primitive::Ceil => return unary("llvm.ceil"),
            Primitive::Trunc => return unary("llvm.trunc"),
            // Programs keep the default rounding mode, and older C libraries have no `roundeven` to fall back on.
            Primitive::RoundEven => return unary("llvm.rint"),
            Primitive::CountOnes => return unary("llvm.ctpop"),
            Primitive::LeadingZeros => return count_zeros("llvm.ctlz"),
            Primitive::TrailingZeros => return count_zeros("llvm.cttz"),
            Primitive::MultiplyHigh => self.multiply_high(&arguments)?,
            Primitive::AddOverflows => self.overflows("add", ty, &arguments)?,
            Primitive::SubtractOverflows => self.overflows("sub", ty, &arguments)?,
            Primitive::MultiplyOverflows => self.overflows("mul", ty, &arguments)?,
            Primitive::Select => {
                // The fast selector chooses between no single bits.
                let wide = if ty == Scalar::Bool && !self.optimizes { Scalar::U32 } else { ty };
                let (then, otherwise) = (self.convert(ty, wide, arguments[1])?, self.convert(ty, wide, arguments[2])?);
                self.convert(wide, ty, builder.build_select(integer(0), then, otherwise, "")?)?
            }
            Primitive::Likely if self.optimizes => {
                let expected = self.constant(Scalar::Bool, 1);
                return self.intrinsic("llvm.expect", &[expected.get_type()], &[arguments[0], expected]);
            }
            Primitive::Likely => arguments[0],
            Primitive::Assume if self.optimizes => return self.intrinsic("llvm.assume", &[], &arguments),
            Primitive::Assume => return Ok(None),
            Primitive::IsWritable => self.is_writable(arguments[0])?,
            Primitive::BeginLife => return self.mark_life("llvm.lifetime.start", arguments[0], arguments[1]),
            Primitive::EndLife => return self.mark_life("llvm.lifetime.end", arguments[0], arguments[1]),
            Primitive::FrameAddress => {
                return self.intrinsic("llvm.frameaddress", &[self.ty(ty)], &[self.constant(Scalar::I32, 0)]);
            }
            Primitive::LineTable => line_table::address(self.unit, 0).into(),
            Primitive::LoadUnaligned => self.load(ty, operands[0], 1, None)?,
            Primitive::StoreUnaligned => return self.store(ty, operands[0], operands[1], 1, None).map(|()| None),
            Primitive::MemoryCopy => {
                return builder.build_memcpy(pointer(0), 1, pointer(1), 1, integer(2)).map(|_| None);
            }
            Primitive::MemoryMove => {
                return builder.build_memmove(pointer(0), 1, pointer(1), 1, integer(2)).map(|_| None);
            }
            Primitive::MemorySet => return builder.build_memset(pointer(0), 1, integer(1), integer(2)).map(|_| None),
            Primitive::AtomicLoad => {
                let value = self.load_aligned(self.ty(ty), pointer(0), ty.size())?;
                make_atomic(instruction(value));
                value
            }
            Primitive::AtomicStore => {
                make_atomic(self.store_aligned(pointer(0), arguments[1], ty.size())?);
                return Ok(None);
            }
            Primitive::AtomicSwap => {
                builder.build_atomicrmw(AtomicRMWBinOp::Xchg, pointer(0), integer(1), ORDERING)?.into()
            }
            Primitive::AtomicAdd => {
                builder.build_atomicrmw(AtomicRMWBinOp::Add, pointer(0), integer(1), ORDERING)?.into()
            }
            Primitive::AtomicCompareSwap => {
                let outcome = builder.build_cmpxchg(pointer(0), arguments[1], arguments[2], ORDERING, ORDERING)?;
                builder.build_extract_value(outcome, 1, "")?
            }
        };
        Ok(Some(value))
    }

    fn mark_life(
        &self,
        name: &str,
        slot: BasicValueEnum<'ctx>,
        size: BasicValueEnum<'ctx>,
    ) -> Built<Option<BasicValueEnum<'ctx>>> {
        let arguments: &[_] = if cfg!(feature = "llvm22") { &[slot] } else { &[size, slot] };
        self.intrinsic(name, &[slot.get_type()], arguments)
    }

    fn is_writable(&self, address: BasicValueEnum<'ctx>) -> Built<BasicValueEnum<'ctx>> {
        // An element lies in the same allocation as its base, and a loop tests that only once.
        let base = |address: &BasicValueEnum<'ctx>| {
            let element =
                address.as_instruction_value().filter(|it| it.get_opcode() == InstructionOpcode::GetElementPtr);
            element?.get_operand(0)?.value()
        };
        let address = if self.optimizes { base(&address).unwrap_or(address) } else { address };
        let (start, size) = self.unit.symbols.text_pool().expect("a program that asks has a pool");
        let bits = |pointer| self.convert(Scalar::Pointer, Scalar::U64, pointer);
        let distance = self.binary(BinaryOp::Subtract, Scalar::U64, bits(address)?, bits(start.into())?)?;
        self.compare(Comparison::GreaterEqual, Scalar::U64, distance, self.constant(Scalar::U64, size)).map(Into::into)
    }

    fn multiply_high(&self, arguments: &[BasicValueEnum<'ctx>]) -> Built<BasicValueEnum<'ctx>> {
        let (builder, wide) = (self.builder(), self.unit.context.i128_type());
        let widen = |index: usize| builder.build_int_z_extend(arguments[index].into_int_value(), wide, "");
        let product = builder.build_int_nuw_mul(widen(0)?, widen(1)?, "")?;
        let high = builder.build_right_shift(product, wide.const_int(64, false), false, "")?;
        Ok(builder.build_int_truncate(high, self.unit.context.i64_type(), "")?.into())
    }

    fn overflows(&self, verb: &str, ty: Scalar, arguments: &[BasicValueEnum<'ctx>]) -> Built<BasicValueEnum<'ctx>> {
        let name = format!("llvm.{}{verb}.with.overflow", if ty.is_signed() { 's' } else { 'u' });
        let outcome = self.intrinsic(&name, &[self.ty(ty)], arguments)?.expect("it gives a result and a flag");
        self.builder().build_extract_value(outcome.into_struct_value(), 1, "")
    }

    fn intrinsic(
        &self,
        name: &str,
        overload: &[BasicTypeEnum<'ctx>],
        arguments: &[BasicValueEnum<'ctx>],
    ) -> Built<Option<BasicValueEnum<'ctx>>> {
        let declaration = Intrinsic::find(name).and_then(|found| found.get_declaration(self.unit.module, overload));
        let arguments: SmallVec<[BasicMetadataValueEnum; 3]> = arguments.iter().map(|&value| value.into()).collect();
        let call = self.builder().build_call(declaration.expect("LLVM has the intrinsic"), &arguments, "")?;
        Ok(call.try_as_basic_value().basic())
    }
}

fn make_atomic(access: InstructionValue) {
    access.set_atomic_ordering(ORDERING).expect("loads and stores can be sequentially consistent");
}

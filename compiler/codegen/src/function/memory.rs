//! Stack slots, addresses, loads and stores.

use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValue, BasicValueEnum, InstructionValue, IntValue, PointerValue};
use sparrow_ir::{Layout, Operand, Region, Scalar};

use super::{Built, Lowering};
use crate::prototype::bytes_type;

/// Unoptimised, LLVM calls `memset` however small the object is. Up to this size stores are cheaper.
const MAX_ZEROED_BY_STORES: u32 = 32;

impl<'ctx> Lowering<'_, '_, 'ctx> {
    pub(super) fn allocate(&self, layout: Layout) -> Built<PointerValue<'ctx>> {
        let slot = self.builder().build_alloca(bytes_type(self.unit.context, layout.size), "")?;
        set_alignment(instruction(slot), layout.align);
        Ok(slot)
    }

    /// After a `longjmp`, registers hold what they held at `setjmp`. Variables keep their latest values only in memory.
    pub(super) fn keep_variables_in_memory(&self) -> Built<()> {
        let parameters = self.parameters.iter().copied().filter(|parameter| parameter.is_pointer_value());
        self.keep_in_memory(self.slots.iter().chain(&self.result).map(|&slot| slot.into()).chain(parameters))
    }

    /// The optimiser leaves objects in memory once it has lost track of their addresses.
    pub(super) fn keep_in_memory(&self, addresses: impl Iterator<Item = BasicValueEnum<'ctx>>) -> Built<()> {
        let sink = self.allocate(Scalar::Pointer.layout())?;
        for address in addresses {
            let store = self.store_aligned(sink, address, Scalar::Pointer.size())?;
            store.set_volatile(true).expect("a store can be volatile");
        }
        Ok(())
    }

    pub(super) fn field(&self, base: PointerValue<'ctx>, offset: u32) -> Built<PointerValue<'ctx>> {
        if offset == 0 { Ok(base) } else { self.element(base, self.size(offset), 1) }
    }

    pub(super) fn element(
        &self,
        base: PointerValue<'ctx>,
        index: IntValue<'ctx>,
        stride: u32,
    ) -> Built<PointerValue<'ctx>> {
        let context = self.unit.context;
        let ty: BasicTypeEnum = if stride == 1 { context.i8_type().into() } else { bytes_type(context, stride).into() };
        #[allow(unsafe_code, reason = "a single index suits any element type")]
        unsafe {
            self.builder().build_in_bounds_gep(ty, base, &[index], "")
        }
    }

    /// Without a region, the load may touch any memory, as may such a store.
    pub(super) fn load(
        &mut self,
        ty: Scalar,
        address: Operand,
        align: u32,
        region: Option<Region>,
    ) -> Built<BasicValueEnum<'ctx>> {
        let address = self.pointer(address);
        let value = self.load_aligned(self.ty(stored_as(ty)), address, align)?;
        if let Some(region) = region {
            self.unit.tag_access(instruction(value), region);
        }
        self.convert(stored_as(ty), ty, value)
    }

    pub(super) fn store(
        &mut self,
        ty: Scalar,
        address: Operand,
        value: Operand,
        align: u32,
        region: Option<Region>,
    ) -> Built<()> {
        let (address, value) = (self.pointer(address), self.operand(value));
        let store = self.store_aligned(address, self.convert(ty, stored_as(ty), value)?, align)?;
        if let Some(region) = region {
            self.unit.tag_access(store, region);
        }
        Ok(())
    }

    pub(super) fn load_aligned(
        &self,
        ty: BasicTypeEnum<'ctx>,
        address: PointerValue<'ctx>,
        align: u32,
    ) -> Built<BasicValueEnum<'ctx>> {
        let value = self.builder().build_load(ty, address, "")?;
        set_alignment(instruction(value), align);
        Ok(value)
    }

    pub(super) fn store_aligned(
        &self,
        address: PointerValue<'ctx>,
        value: BasicValueEnum<'ctx>,
        align: u32,
    ) -> Built<InstructionValue<'ctx>> {
        let store = self.builder().build_store(address, value)?;
        set_alignment(store, align);
        Ok(store)
    }

    pub(super) fn copy(&mut self, destination: Operand, source: Operand, layout: Layout) -> Built<()> {
        let (destination, source) = (self.pointer(destination), self.pointer(source));
        if layout.size > 0 {
            self.builder().build_memcpy(destination, layout.align, source, layout.align, self.size(layout.size))?;
        }
        Ok(())
    }

    pub(super) fn zero(&mut self, destination: Operand, layout: Layout) -> Built<()> {
        let destination = self.pointer(destination);
        if self.optimizes || layout.size > MAX_ZEROED_BY_STORES {
            let zero = self.unit.context.i8_type().const_zero();
            return self.builder().build_memset(destination, layout.align, zero, self.size(layout.size)).map(drop);
        }
        let mut offset = 0;
        for scalar in [Scalar::U64, Scalar::U32, Scalar::U16, Scalar::U8] {
            while offset + scalar.size() <= layout.size {
                let align = layout.align.min(scalar.size());
                self.store_aligned(self.field(destination, offset)?, self.constant(scalar, 0), align)?;
                offset += scalar.size();
            }
        }
        Ok(())
    }

    fn size(&self, bytes: u32) -> IntValue<'ctx> {
        self.unit.context.i64_type().const_int(bytes.into(), false)
    }
}

fn stored_as(ty: Scalar) -> Scalar {
    if ty == Scalar::Bool { Scalar::U8 } else { ty }
}

pub(super) fn instruction<'ctx>(value: impl BasicValue<'ctx>) -> InstructionValue<'ctx> {
    value.as_instruction_value().expect("allocations and loads are never folded")
}

fn set_alignment(access: InstructionValue, align: u32) {
    access.set_alignment(align).expect("an alignment is a power of two");
}

//! DWARF types.
//!
//! Structs can be nested deeply and can point to themselves, so each is a placeholder until the module is finished.

use inkwell::AddressSpace;
use inkwell::debug_info::{AsDIScope, DIDerivedType, DIFlags, DIFlagsConstants, DIType};
use inkwell::llvm_sys::debuginfo::LLVMMetadataReplaceAllUsesWith;
use inkwell::llvm_sys::prelude::LLVMMetadataRef;
use rustc_hash::FxHashMap;
use sparrow_ir::{DebugField, DebugType, DebugTypeId, Layout, Scalar};
use sparrow_syntax::Symbol;

use super::DebugInfo;

const DW_ATE_ADDRESS: u32 = 0x01;
const DW_ATE_BOOLEAN: u32 = 0x02;
const DW_ATE_FLOAT: u32 = 0x04;
const DW_ATE_SIGNED: u32 = 0x05;
const DW_ATE_UNSIGNED: u32 = 0x07;
const DW_ATE_UNSIGNED_CHAR: u32 = 0x08;
const DW_TAG_REFERENCE_TYPE: u32 = 0x10;

#[derive(Default)]
pub(super) struct Structs<'ctx> {
    placeholders: FxHashMap<DebugTypeId, DIDerivedType<'ctx>>,
    undescribed: Vec<DebugTypeId>,
    /// Each with the placeholder that its struct holds meanwhile.
    pub variant_parts: Vec<(DIDerivedType<'ctx>, LLVMMetadataRef)>,
}

impl<'ctx> DebugInfo<'_, 'ctx> {
    pub(super) fn ty(&mut self, id: DebugTypeId) -> DIType<'ctx> {
        match &self.plan.program.debug_types[id] {
            DebugType::Scalar { name, scalar } => self.basic_type(name, scalar.size(), encoding(*scalar)),
            DebugType::Character => self.basic_type("Char", 1, DW_ATE_UNSIGNED_CHAR),
            DebugType::Pointer(target) => {
                let target = self.ty(*target);
                self.builder.create_pointer_type("", target, 64, 0, AddressSpace::default()).as_type()
            }
            DebugType::Reference(target) => {
                let target = self.ty(*target);
                self.builder.create_reference_type(target, DW_TAG_REFERENCE_TYPE).as_type()
            }
            DebugType::Enumeration { name, scalar, values } => self.enumeration(name, *scalar, values),
            DebugType::Struct { .. } | DebugType::Choice { .. } => {
                let placeholder = self.structs.placeholders.entry(id).or_insert_with(|| {
                    self.structs.undescribed.push(id);
                    #[allow(unsafe_code, reason = "`complete_structs` replaces every placeholder")]
                    unsafe {
                        self.builder.create_placeholder_derived_type(self.context)
                    }
                });
                placeholder.as_type()
            }
        }
    }

    pub(super) fn complete_structs(&mut self) {
        let mut described = Vec::new();
        while let Some(id) = self.structs.undescribed.pop() {
            described.push((self.structs.placeholders[&id], self.describe_struct(id)));
        }
        self.complete_variant_parts();
        for (placeholder, description) in described {
            #[allow(unsafe_code, reason = "frees the placeholder, which nothing uses again")]
            unsafe {
                LLVMMetadataReplaceAllUsesWith(placeholder.as_mut_ptr(), description.as_mut_ptr());
            }
        }
    }

    fn describe_struct(&mut self, id: DebugTypeId) -> DIType<'ctx> {
        let types = &self.plan.program.debug_types;
        let (name, layout, members) = match &types[id] {
            DebugType::Struct { name, layout, fields } => {
                (name, layout, fields.iter().map(|it| self.member(it)).collect())
            }
            DebugType::Choice { name, layout, tag, alternatives } => {
                (name, layout, vec![self.variant_part(*tag, alternatives)])
            }
            _ => unreachable!("only structs and choices are deferred"),
        };
        let file = self.compile_unit.get_file();
        let (scope, flags) = (file.as_debug_info_scope(), DIFlags::ZERO);
        // LLVM would otherwise merge equal structs, and free one of them, while placeholders are being replaced.
        let unique_id = format!("spr.type.{}", id.index());
        let size = bits(layout.size);
        self.builder
            .create_struct_type(scope, name, file, 0, size, 0, flags, None, &members, 0, None, &unique_id)
            .as_type()
    }

    fn member(&mut self, field: &DebugField) -> DIType<'ctx> {
        let (name, ty, file) = (field.name.as_str(), self.ty(field.ty), self.compile_unit.get_file());
        let (scope, size, offset) = (file.as_debug_info_scope(), self.bits_of(field.ty), bits(field.offset));
        self.builder.create_member_type(scope, name, file, 0, size, 0, offset, DIFlags::ZERO, ty).as_type()
    }

    fn enumeration(&self, name: &str, scalar: Scalar, values: &[Symbol]) -> DIType<'ctx> {
        let values =
            values.iter().zip(0..).map(|(name, value)| self.builder.create_enumerator(name.as_str(), value, true));
        let (values, file) = (values.collect::<Vec<_>>(), self.compile_unit.get_file());
        let (scope, number) = (file.as_debug_info_scope(), self.basic_type("tag", scalar.size(), DW_ATE_UNSIGNED));
        self.builder.create_enumeration_type(scope, name, file, 0, bits(scalar.size()), 0, &values, number).as_type()
    }

    pub(super) fn bits_of(&self, ty: DebugTypeId) -> u64 {
        bits(layout_of(&self.plan.program.debug_types[ty]).size)
    }

    fn basic_type(&self, name: &str, size: u32, encoding: u32) -> DIType<'ctx> {
        self.builder
            .create_basic_type(name, bits(size), encoding, DIFlags::ZERO)
            .expect("a scalar has a name")
            .as_type()
    }
}

fn encoding(scalar: Scalar) -> u32 {
    match scalar {
        Scalar::Bool => DW_ATE_BOOLEAN,
        Scalar::Pointer => DW_ATE_ADDRESS,
        _ if scalar.is_float() => DW_ATE_FLOAT,
        _ if scalar.is_signed() => DW_ATE_SIGNED,
        _ => DW_ATE_UNSIGNED,
    }
}

fn layout_of(ty: &DebugType) -> Layout {
    match ty {
        DebugType::Scalar { scalar, .. } | DebugType::Enumeration { scalar, .. } => scalar.layout(),
        DebugType::Character => Scalar::U8.layout(),
        DebugType::Pointer(_) | DebugType::Reference(_) => Scalar::Pointer.layout(),
        DebugType::Struct { layout, .. } | DebugType::Choice { layout, .. } => *layout,
    }
}

pub(super) fn bits(bytes: u32) -> u64 {
    8 * u64::from(bytes)
}

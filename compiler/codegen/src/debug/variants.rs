//! DWARF's variant parts, by which a debugger shows only the live alternative of a choice.
//!
//! LLVM's C interface cannot build one. So it is parsed from assembly, and the types of its members are put in afterwards.

use inkwell::debug_info::DIType;
use inkwell::llvm_sys::core::{
    LLVMGetMDNodeNumOperands, LLVMGetMDNodeOperands, LLVMReplaceMDNodeOperandWith, LLVMValueAsMetadata,
};
use inkwell::llvm_sys::debuginfo::LLVMMetadataReplaceAllUsesWith;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::values::{AsValueRef, MetadataValue};
use sparrow_ir::{DebugField, DebugTypeId};
use sparrow_syntax::Symbol;

use super::DebugInfo;
use super::types::bits;

/// What a debugger calls the tag.
const TAG_NAME: &str = "alive";

impl<'ctx> DebugInfo<'_, 'ctx> {
    pub(super) fn variant_part(&mut self, tag: DebugTypeId, alternatives: &[Option<DebugField>]) -> DIType<'ctx> {
        let tag = DebugField { name: Symbol::new(TAG_NAME), offset: 0, ty: tag };
        let variants = alternatives.iter().enumerate().filter_map(|(value, it)| Some((it.as_ref()?, Some(value))));
        let members: Vec<_> = [(&tag, None)].into_iter().chain(variants).collect();
        let buffer = MemoryBuffer::create_from_memory_range_copy(self.assembly(&members).as_bytes(), "variants");
        let module = self.context.create_module_from_ir(buffer).expect("the assembly is well formed");
        // The nodes belong to the context, and so outlive the module.
        let nodes = module.get_global_metadata("nodes");
        for (&node, (member, _)) in nodes[2..].iter().zip(members) {
            replace_operand(node, nodes[0], self.ty(member.ty));
        }
        #[allow(unsafe_code, reason = "`complete_variant_parts` replaces every placeholder")]
        unsafe {
            let placeholder = self.builder.create_placeholder_derived_type(self.context);
            let part = LLVMValueAsMetadata(nodes[1].as_value_ref());
            self.structs.variant_parts.push((placeholder, part));
            placeholder.as_type()
        }
    }

    pub(super) fn complete_variant_parts(&mut self) {
        for (placeholder, part) in self.structs.variant_parts.drain(..) {
            #[allow(unsafe_code, reason = "frees the placeholder, which nothing uses again")]
            unsafe {
                LLVMMetadataReplaceAllUsesWith(placeholder.as_mut_ptr(), part);
            }
        }
    }

    /// `!0` stands for every member's type, `!1` is the variant part, and the rest are `members`, each with the value of
    /// the tag that selects it. The first is the tag itself.
    fn assembly(&self, members: &[(&DebugField, Option<usize>)]) -> String {
        let from = |first: usize| (first..members.len() + 2).map(|it| format!("!{it}")).collect::<Vec<_>>().join(", ");
        let mut text = format!(
            "!nodes = !{{{}}}\n!0 = distinct !DIBasicType()\n\
             !1 = distinct !DICompositeType(tag: DW_TAG_variant_part, discriminator: !2, elements: !{{{}}})\n",
            from(0),
            from(3),
        );
        for ((field, value), number) in members.iter().zip(2..) {
            let name: String = field.name.as_str().bytes().map(|byte| format!("\\{byte:02X}")).collect();
            let (size, offset) = (self.bits_of(field.ty), bits(field.offset));
            let selector = value.map_or(String::new(), |value| format!(", extraData: i64 {value}"));
            text += &format!(
                "!{number} = distinct !DIDerivedType(tag: DW_TAG_member, name: \"{name}\", baseType: !0, \
                 size: {size}, offset: {offset}{selector})\n"
            );
        }
        text
    }
}

#[allow(unsafe_code, reason = "`node` is a distinct node, and there is room for all of its operands")]
fn replace_operand(node: MetadataValue<'_>, old: MetadataValue<'_>, new: DIType<'_>) {
    unsafe {
        let mut operands = vec![std::ptr::null_mut(); LLVMGetMDNodeNumOperands(node.as_value_ref()) as usize];
        LLVMGetMDNodeOperands(node.as_value_ref(), operands.as_mut_ptr());
        if let Some(index) = operands.iter().position(|&operand| operand == old.as_value_ref()) {
            LLVMReplaceMDNodeOperandWith(node.as_value_ref(), index as u32, new.as_mut_ptr());
        }
    }
}

//! Variables and their types, for a debugger.

use sparrow_hir::*;
use sparrow_ir::{DebugField, DebugType, DebugTypeId, Operand, Scalar, Variable};
use sparrow_syntax::{Span, Symbol};

use crate::Lowerer;

impl Lowerer<'_> {
    /// Whether a debugger shows `local`. Those of inlined functions would seem to be the caller's.
    pub(crate) fn is_shown(&self, local: LocalId) -> bool {
        self.target.options.debug_info && self.frame == 0 && self.hir().locals[local].name.is_some()
    }

    /// Memory for `local`: for its value, or if `stored` has a category, for its address.
    pub(crate) fn variable_slot(&mut self, local: LocalId, stored: Type, parameter: Option<u32>) -> Operand {
        let Local { name, span, .. } = self.hir().locals[local];
        let layout = if stored.is_place() { Scalar::Pointer.layout() } else { self.layout(stored, span) };
        match name.filter(|_| self.is_shown(local)) {
            Some(name) => {
                let ty = self.debug_type(stored, span);
                self.builder.variable_slot(layout, Variable { name, ty, span, scope: self.block, parameter })
            }
            None => self.builder.slot(layout),
        }
    }

    pub(crate) fn debug_type(&mut self, ty: Type, span: Span) -> DebugTypeId {
        let ty = if ty.is_place() { ty.mutable() } else { ty };
        if let Some(&id) = self.linker().debug_type_ids.get(&ty) {
            return id;
        }
        // The id comes first, as the fields may lead back here.
        let id = self.linker().debug_types.push(DebugType::Character);
        self.linker().debug_type_ids.insert(ty, id);
        self.linker().debug_types[id] = with_stack(|| match self.hir().scalar_of(ty) {
            _ if ty.is_place() => DebugType::Reference(self.debug_type(ty.plain(), span)),
            _ if ty.is_reference() => DebugType::Pointer(self.debug_type(ty.target().plain(), span)),
            _ if ty == self.hir().known.char => DebugType::Character,
            Some(scalar) if self.hir().is_choice(ty.datatype()) => {
                self.debug_tag(ty.datatype(), self.hir().describe(ty), scalar)
            }
            None if self.hir().is_choice(ty.datatype()) => self.debug_choice(ty, span),
            Some(scalar) => DebugType::Scalar { name: self.hir().describe(ty), scalar },
            None => DebugType::Struct {
                name: self.hir().describe(ty),
                layout: self.layout(ty, span),
                fields: self.debug_fields(ty, span),
            },
        });
        id
    }

    fn debug_tag(&self, choice: DatatypeId, name: String, scalar: Scalar) -> DebugType {
        let values = self.hir().alternatives(choice).map(|index| self.hir().field(choice, index).name).collect();
        DebugType::Enumeration { name, scalar, values }
    }

    fn debug_choice(&mut self, ty: Type, span: Span) -> DebugType {
        let (datatype, layout) = (ty.datatype(), self.layout(ty, span));
        let tag = self.debug_tag(datatype, String::new(), self.operand_scalar(self.hir().field(datatype, TAG).ty));
        let (tag, mut alternatives) = (self.linker().debug_types.push(tag), Vec::new());
        for index in self.hir().alternatives(datatype) {
            let Field { name, offset, ty, .. } = *self.hir().field(datatype, index);
            alternatives.push((!ty.is_void()).then(|| DebugField {
                name,
                offset,
                ty: self.debug_type(ty.plain(), span),
            }));
        }
        DebugType::Choice { name: self.hir().describe(ty), layout, tag, alternatives }
    }

    fn debug_fields(&mut self, ty: Type, span: Span) -> Vec<DebugField> {
        const MOST_ELEMENTS_SHOWN: u32 = 64;
        let datatype = ty.datatype();
        if let Representation::Storage { element, count } = self.hir().datatypes[datatype].representation {
            let (size, ty) = (self.layout(element, span).size, self.debug_type(element, span));
            let field = |index| DebugField { name: Symbol::new(&format!("_{index}")), offset: index * size, ty };
            return (0..count.min(MOST_ELEMENTS_SHOWN)).map(field).collect();
        }
        if let Representation::Overlay(members) = self.hir().datatypes[datatype].representation {
            let field =
                |(member, name)| DebugField { name: Symbol::new(name), offset: 0, ty: self.debug_type(member, span) };
            return members.into_iter().zip(["_0", "_1"]).map(field).collect();
        }
        let fields = self.hir().datatypes[datatype].fields.clone();
        let field = |Field { name, offset, ty, .. }| DebugField { name, offset, ty: self.debug_type(ty.plain(), span) };
        fields.into_iter().map(field).collect()
    }
}

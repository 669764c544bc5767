//! The alias classes of `[unaliased]` datatypes. A field keeps its class only if the whole program reaches it by its
//! name alone: one reference to it anywhere, and it is ordinary memory everywhere.

use sparrow_hir::*;
use sparrow_ir::{Operand, Operation, Region};
use sparrow_syntax::Span;

use crate::{Binding, Lowerer};

impl Lowerer<'_> {
    /// The operand of `place`, for loads and stores that carry the region that comes with it.
    pub(crate) fn access(&mut self, place: ExprId) -> (Operand, Region) {
        let Expr { ty, span, .. } = *self.hir().expr(place);
        match self.kind(place) {
            ExprKind::Retype(inner) if ty.is_place() && self.hir().ty(inner).is_place() => {
                self.note_retyping(self.hir().ty(inner), ty, span);
                with_stack(|| self.access(inner))
            }
            ExprKind::Local(_) | ExprKind::Field { .. } if ty.is_place() && !self.failed => self.named(place),
            _ => (self.value(place), Region::GENERAL),
        }
    }

    /// The operand of a local or a field, which may be handed on as a reference.
    pub(crate) fn address_for_any_use(&mut self, place: ExprId) -> Operand {
        let (operand, region) = self.named(place);
        if region != Region::GENERAL {
            self.linker().exposed_regions.insert(region);
        }
        operand
    }

    fn named(&mut self, place: ExprId) -> (Operand, Region) {
        let Expr { kind, ty, span, .. } = *self.hir().expr(place);
        match kind {
            ExprKind::Local(local) if let Some(Binding::Operand(operand, _, region)) = self.binding(local, span) => {
                (operand, region)
            }
            ExprKind::Field { base, index } => {
                let (datatype, base) = (self.hir().ty(base).datatype(), self.value(base));
                self.layout(Type::of(datatype), span);
                let address = self.offset(base, self.hir().field(datatype, index).offset, span);
                (address, self.field_region(datatype, index, ty))
            }
            _ => (self.fail(), Region::GENERAL),
        }
    }

    fn field_region(&mut self, datatype: DatatypeId, index: u32, ty: Type) -> Region {
        let is_own =
            self.hir().datatypes[datatype].modifiers.has(Flag::Unaliased) && self.hir().scalar_of(ty).is_some();
        if is_own { self.linker().region(datatype, index) } else { Region::GENERAL }
    }

    /// The library casts only raw storage, but a program may look at a container as anything.
    pub(crate) fn note_retyping(&mut self, from: Type, to: Type, span: Span) {
        if from.datatype() != to.datatype() && !self.hir().sources.is_library(span) {
            self.linker().retyped.extend([from, to].map(|ty| Type::of(ty.datatype())));
        }
    }

    /// Moves the loads and stores of exposed regions to the general one, once all functions are lowered.
    pub(crate) fn merge_exposed_regions(&mut self) {
        let mut shared: Vec<Type> = self.linker().retyped.iter().copied().collect();
        for datatype in self.hir().datatypes.values() {
            if let Representation::Overlay(members) = datatype.representation {
                shared.extend(members);
            }
        }
        while let Some(ty) = shared.pop() {
            let datatype = ty.datatype();
            // What has no layout has no objects.
            if ty.is_reference() || self.hir().datatypes[datatype].layout.is_none() {
                continue;
            }
            let mut parts = Vec::new();
            if let Representation::Storage { element, .. } = self.hir().datatypes[datatype].representation {
                parts.push(element);
            }
            for (Field { ty: field, .. }, index) in self.hir().datatypes[datatype].fields.clone().into_iter().zip(0..) {
                let region = self.field_region(datatype, index, field);
                self.linker().exposed_regions.insert(region);
                parts.push(field);
            }
            shared.extend(parts.into_iter().filter(|&part| self.linker().retyped.insert(part)));
        }
        let linker = self.linker();
        for body in linker.finished.iter_mut().filter_map(|(_, function)| function.body.as_mut()) {
            for id in body.instructions.ids() {
                if let Operation::Load { region, .. } | Operation::Store { region, .. } =
                    &mut body.instructions[id].operation
                    && linker.exposed_regions.contains(region)
                {
                    *region = Region::GENERAL;
                }
            }
        }
    }
}

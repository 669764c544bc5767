//! The alias classes of `[unaliased]` datatypes. A field keeps its class only if the whole program reaches it by its
//! name alone: one reference to it anywhere, and it is ordinary memory everywhere.
//!
//! In the end a class is numbered by the structure of its datatype. Instances for types that are laid out alike then
//! have the same code, and an edit elsewhere does not change it. Two classes that share a number only lose precision.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};
use sparrow_hir::*;
use sparrow_ir::{Operand, Operation, Region, Scalar};
use sparrow_syntax::Span;

use crate::{Binding, Lowerer};

/// How many references deep two datatypes may differ, and still get different classes.
const REFERENCES_FOLLOWED: u32 = 3;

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
                let (datatype, object) = (self.hir().ty(base).datatype(), self.value(base));
                self.layout(Type::of(datatype), span);
                if self.hir().is_choice(datatype) && !self.failed {
                    self.check_alternative(base, object, index, span);
                }
                let address = self.offset(object, self.hir().field(datatype, index).offset, span);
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

    /// Moves the loads and stores of exposed regions to the general one and renumbers the rest, once all functions are
    /// lowered.
    pub(crate) fn merge_exposed_regions(&mut self) {
        let mut shared: Vec<Type> = self.linker().retyped.iter().copied().collect();
        for (id, datatype) in self.hir().datatypes.iter() {
            if let Representation::Overlay(members) = datatype.representation {
                shared.extend(members);
            } else if self.hir().is_choice(id) && datatype.layout.is_some() {
                shared.extend(overlapping_alternatives(self.hir(), id));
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
        let numbers = self.final_regions();
        let linker = self.linker();
        for body in linker.finished.iter_mut().filter_map(|(_, function)| function.body.as_mut()) {
            for id in body.instructions.ids() {
                if let Operation::Load { region, .. } | Operation::Store { region, .. } =
                    &mut body.instructions[id].operation
                    && *region != Region::GENERAL
                {
                    *region = numbers.get(region).copied().unwrap_or(Region::GENERAL);
                }
            }
        }
    }

    /// What becomes of each region that is not exposed.
    fn final_regions(&mut self) -> FxHashMap<Region, Region> {
        let linker = self.linker();
        let mut regions = std::mem::take(&mut linker.regions);
        regions.retain(|_, region| !linker.exposed_regions.contains(region));
        let mut structures = Structures { hir: self.hir(), known: FxHashMap::default() };
        let renumber = |((datatype, field), region)| {
            let structure = structures.of(Type::of(datatype), REFERENCES_FOLLOWED);
            let name = structures.hir.datatypes[datatype].name.as_str();
            (region, Region(FxBuildHasher.hash_one((name, structure, field)) as u32))
        };
        regions.into_iter().map(renumber).collect()
    }
}

/// Hashes of how types are laid out, whatever they are called.
struct Structures<'a> {
    hir: &'a Program,
    known: FxHashMap<(DatatypeId, u32), u64>,
}

impl Structures<'_> {
    fn of(&mut self, ty: Type, references_left: u32) -> u64 {
        let Some(references_left) = references_left.checked_sub(ty.depth()) else { return 0 };
        let key = (ty.datatype(), references_left);
        let structure = self.known.get(&key).copied().unwrap_or_else(|| with_stack(|| self.of_datatype(key.0, key.1)));
        self.known.insert(key, structure);
        FxBuildHasher.hash_one((structure, ty.depth()))
    }

    fn of_datatype(&mut self, datatype: DatatypeId, references_left: u32) -> u64 {
        let Datatype { representation, ref fields, layout, .. } = self.hir.datatypes[datatype];
        let mut hasher = FxBuildHasher.build_hasher();
        layout.hash(&mut hasher);
        let mut add = |ty| self.of(ty, references_left).hash(&mut hasher);
        match representation {
            Representation::Scalar(scalar) => scalar.hash(&mut hasher),
            Representation::Storage { element, .. } => add(element),
            Representation::Fields if layout.is_some() => fields.iter().for_each(|field| add(field.ty)),
            _ => {}
        }
        hasher.finish()
    }
}

/// The types of the alternatives that share bytes with one of another type.
fn overlapping_alternatives(hir: &Program, choice: DatatypeId) -> Vec<Type> {
    let fields = hir.alternatives(choice).map(|index| hir.field(choice, index)).filter(|field| !field.ty.is_void());
    let end = |ty: Type, offset: u32| match hir.datatypes[ty.datatype()].layout {
        Some(layout) if !ty.is_reference() => offset + layout.size,
        _ => offset + Scalar::Pointer.size(),
    };
    let held: Vec<_> = fields.map(|field| (field.ty, field.offset..end(field.ty, field.offset))).collect();
    let overlapping = held.iter().filter(|(ty, bytes)| {
        held.iter().any(|(other, taken)| other != ty && taken.start < bytes.end && bytes.start < taken.end)
    });
    overlapping.map(|&(ty, _)| ty).collect()
}

//! What the objects of a type own, and whether they refer to anything else.
//!
//! Only the library's `[owner]` is believed. A program's own changes nothing but warnings.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_ir::Scalar;

use super::Planner;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It has no address in it.
    Plain,
    /// Every address in it leads to storage that it alone owns.
    Owning,
    Referring,
    Mixed,
}

#[derive(Default)]
pub struct Makeup {
    refers: bool,
    /// The containers among its parts, at any depth.
    owners: Vec<DatatypeId>,
    /// The scalars in it, and those of them that a container holds.
    scalars: Vec<DatatypeId>,
    contained_scalars: Vec<DatatypeId>,
}

pub fn is_owner(hir: &Program, ty: Type) -> bool {
    let Datatype { modifiers, home, .. } = hir.datatypes[ty.datatype()];
    !ty.is_reference() && modifiers.has(Flag::Owner) && hir.is_library_scope(home)
}

impl Planner<'_> {
    pub(super) fn kind(&mut self, ty: Type) -> Kind {
        match self.hir().scalar_of(ty) {
            Some(Scalar::Pointer) => Kind::Referring,
            Some(_) => Kind::Plain,
            None if ty.is_void() => Kind::Plain,
            None => match &*self.makeup(ty.datatype()) {
                Makeup { refers: false, owners, .. } if owners.is_empty() => Kind::Plain,
                Makeup { refers: false, .. } => Kind::Owning,
                Makeup { owners, .. } if owners.is_empty() => Kind::Referring,
                _ => Kind::Mixed,
            },
        }
    }

    /// Whether a change to an object of type `changed` may reach the storage that a `watched` owns.
    pub(super) fn may_overlap(&mut self, changed: Type, watched: Type) -> bool {
        if changed.is_reference() {
            return false;
        }
        let is_byte = self.hir().scalar_of(changed).is_some_and(|it| matches!(it, Scalar::I8 | Scalar::U8));
        let [changed, watched] = [changed, watched].map(|ty| self.makeup(ty.datatype()));
        let may_be_element = changed.owners.is_empty()
            && !changed.refers
            && changed.scalars.iter().all(|scalar| watched.contained_scalars.contains(scalar));
        is_byte || may_be_element || changed.owners.iter().any(|owner| watched.owners.contains(owner))
    }

    fn makeup(&mut self, datatype: DatatypeId) -> Rc<Makeup> {
        let hir = self.definitions.program();
        self.known.makeups.entry(datatype).or_insert_with(|| Rc::new(find_makeup(hir, datatype))).clone()
    }
}

fn find_makeup(hir: &Program, root: DatatypeId) -> Makeup {
    let (mut makeup, mut seen, mut pending) = (Makeup::default(), FxHashSet::default(), vec![(Type::of(root), false)]);
    while let Some((ty, is_contained)) = pending.pop() {
        let (id, datatype) = (ty.datatype(), &hir.datatypes[ty.datatype()]);
        match datatype.representation {
            _ if hir.scalar_of(ty) == Some(Scalar::Pointer) => makeup.refers = true,
            _ if !seen.insert((id, is_contained)) => {}
            _ if is_owner(hir, ty) => {
                makeup.owners.push(id);
                pending.extend(hir.type_arguments(id).map(|element| (element, true)));
            }
            Representation::Scalar(_) => {
                makeup.scalars.push(id);
                makeup.contained_scalars.extend(is_contained.then_some(id));
            }
            Representation::Bytes(_) => {}
            Representation::Storage { element, .. } => pending.push((element, is_contained)),
            Representation::Fields if datatype.layout.is_some() || datatype.fields.is_empty() => {
                pending.extend(datatype.fields.iter().map(|field| (field.ty, is_contained)));
            }
            // Nobody knows which member of a union is there, so it may hold anything.
            Representation::Overlay(_) | Representation::Fields => makeup.refers = true,
        }
    }
    makeup
}

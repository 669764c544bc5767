//! Reading and writing the references that objects hold.

use smallvec::smallvec;
use sparrow_hir::*;
use sparrow_syntax::Span;

use super::places::{Place, Root, Step};
use super::shapes::Leaves;
use super::state::{Cell, Kind, NOWHERE, Reference, Time, Value};
use super::walker::Walker;

/// A leaf that may refer to more objects than this is unknown.
const MOST_TARGETS: usize = 6;

pub fn add_reference(value: &mut Value, new: Reference) {
    let is_same = |old: &Reference| old.leaf == new.leaf && old.target == new.target;
    match value.iter().position(is_same) {
        Some(index) if value[index].ended.is_none() && (new.ended.is_some() || new.since < value[index].since) => {
            value[index] = new;
        }
        Some(index) => value[index].is_exact &= new.is_exact,
        None if new.target == Place::UNKNOWN => value.push(new),
        None if value.iter().filter(|old| old.leaf == new.leaf).count() < MOST_TARGETS => value.push(new),
        None => add_reference(value, Reference { target: Place::UNKNOWN, ended: None, ..new }),
    }
}

/// The object at `address`, if there is just one that it can be.
pub fn only_target(address: &[Reference]) -> Option<Place> {
    match *address {
        [Reference { target, is_exact: true, .. }] if target > Place::LITERAL => Some(target),
        _ => None,
    }
}

impl Walker<'_, '_> {
    #[inline]
    pub fn leaves(&mut self, ty: Type) -> Leaves {
        self.an.shapes.leaves(self.hir, ty).clone()
    }

    #[inline]
    pub fn reference_to(&self, target: Place, made: ExprId) -> Reference {
        Reference { leaf: 0, is_exact: true, target, made, since: self.state.now(), ended: None }
    }

    #[inline]
    pub fn address_of(&self, target: Place, made: ExprId) -> Value {
        smallvec![self.reference_to(target, made)]
    }

    /// A value of type `ty` whose every leaf refers to all of `targets`.
    pub fn spread(&mut self, ty: Type, targets: &[Reference]) -> Value {
        let leaves = if ty.is_place() { 1 } else { self.leaves(ty).len() as u8 };
        let mut value = Value::new();
        for leaf in 0..leaves {
            targets.iter().for_each(|&target| add_reference(&mut value, Reference { leaf, ..target }));
        }
        value
    }

    pub fn unknown(&mut self, ty: Type) -> Value {
        self.spread(ty, &[self.reference_to(Place::UNKNOWN, NOWHERE)])
    }

    pub fn stepped(&mut self, mut address: Value, step: Step) -> Value {
        address.iter_mut().for_each(|it| it.target = self.an.places.step(it.target, step));
        address
    }

    /// However old the reference to an owner or a choice is, that to what it holds is new.
    pub fn inside(&mut self, mut address: Value, step: Step, made: ExprId, since: Time) -> Value {
        for reference in &mut address {
            let outer = self.settled(*reference);
            let made = if outer.ended.is_some() || self.is_over(outer.target) { outer.made } else { made };
            *reference = Reference { target: self.an.places.step(outer.target, step), made, since, ..outer };
        }
        address
    }

    pub fn initially_in(&mut self, cell: Place) -> Value {
        let target =
            if self.an.places.is_outer(cell) { self.an.places.step(cell, Step::Pointee) } else { Place::UNKNOWN };
        smallvec![Reference { since: 0, ..self.reference_to(target, NOWHERE) }]
    }

    pub fn held_in(&mut self, cell: Place) -> Value {
        self.state.references(cell).cloned().unwrap_or_else(|| self.initially_in(cell))
    }

    /// Adds what the reference at `holder` may refer to, as `leaf` of `value`.
    pub fn read_leaf(&mut self, holder: Reference, leaf: u8, value: &mut Value) {
        let (cell, is_alone) = self.an.places.cell(holder.target);
        for held in self.held_in(cell) {
            let made = if held.made == NOWHERE { holder.made } else { held.made };
            add_reference(
                value,
                Reference { leaf, made, is_exact: held.is_exact && holder.is_exact && is_alone, ..held },
            );
        }
    }

    /// The value of the `ty` at `address`.
    pub fn read(&mut self, address: &[Reference], ty: Type) -> Value {
        let mut value = Value::new();
        for (path, leaf) in self.leaves(ty).iter().zip(0..) {
            for &object in address {
                let target = path.iter().fold(object.target, |place, &step| self.an.places.step(place, step));
                self.read_leaf(Reference { target, ..object }, leaf, &mut value);
            }
        }
        value
    }

    pub fn write(&mut self, address: &[Reference], ty: Type, value: &[Reference], span: Span) {
        for (path, leaf) in self.leaves(ty).iter().zip(0..) {
            let holders = path.iter().fold(Value::from_slice(address), |holders, &step| self.stepped(holders, step));
            let held = value.iter().filter(|it| it.leaf == leaf).map(|&it| Reference { leaf: 0, ..it });
            self.write_leaf(&holders, held.collect(), span);
        }
    }

    /// If it is not known which of the `holders` gets `value`, nothing is known of any of them.
    pub fn write_leaf(&mut self, holders: &[Reference], value: Value, span: Span) {
        let value = if only_target(holders).is_some() { value } else { self.unknown(Type::VOID.mutable()) };
        for holder in holders.iter().filter(|holder| holder.target > Place::LITERAL) {
            let (cell, _) = self.an.places.cell(holder.target);
            if !matches!(self.an.places.root(cell), Root::Object(_) | Root::Result | Root::Unknown) {
                self.export(cell, span);
            }
            self.state.set((cell, Kind::References), Cell::References(value.clone()));
        }
    }

    /// For an object that may have been changed in any way.
    pub fn forget(&mut self, address: &[Reference], ty: Type, span: Span) {
        let value = self.unknown(ty.plain());
        self.write(address, ty, &value, span);
    }
}

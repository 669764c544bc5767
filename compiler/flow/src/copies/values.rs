//! The regions of an expression: those that it may be in if it has a category, and otherwise those that it may refer to.

use sparrow_hir::*;
use sparrow_ir::{Primitive, Scalar};

use super::makeup::Kind;
use super::memory::{RESULT, Region, Regions};
use super::trace::Event;
use super::walker::Walker;

impl Walker<'_, '_> {
    pub fn value(&mut self, expr: ExprId) -> Regions {
        self.deeper(|this| this.value_by_kind(expr))
    }

    fn value_by_kind(&mut self, expr: ExprId) -> Regions {
        use ExprKind::*;
        let Expr { kind, ty, .. } = *self.hir().expr(expr);
        match kind {
            Nothing | Scalar(_) | Text(_) | Blob(_) | BlobAddress(_) | FunctionAddress(_) => {}
            Local(local) => return self.variables.get(&local).cloned().unwrap_or_default(),
            Force(local) => {
                // The caller accounts for what its argument does, so that stays out of the summary.
                self.note(Event::Writes(Region::Unknown));
                return self.variables.get(&local).cloned().unwrap_or_default();
            }
            Global(_) => return self.global(ty.plain()),
            Destination => return self.destinations.last().cloned().unwrap_or(Region::Unknown.into()),
            Result => return RESULT.into(),
            Field { base: inner, .. } | Follow(inner) => return self.value(inner),
            Element { base, index, .. } => return (self.value(base), self.value(index)).0,
            Retype(inner) => return self.retyped(inner, ty),
            Load(object) => {
                let regions = self.value(object);
                self.note_uses(&regions, object);
                if self.planner.kind(ty) != Kind::Plain {
                    return self.memory.held_in(&regions);
                }
            }
            Spill(value) => return self.make(expr, ty.plain(), value, false),
            Temporary(build) => return self.make(expr, ty.plain(), build, true),
            Store { place, value } => {
                let (target, stored) = (self.value(place), self.value(value));
                self.put(&target, &stored, self.hir().ty(value));
                self.change(&target, place);
            }
            Zero(place) | Step { place, .. } => {
                let target = self.value(place);
                self.change(&target, place);
            }
            Compare { left, right, .. } => {
                let (mut left, right) = (self.value(left), self.value(right));
                if !left.is_empty() && !right.is_empty() && (left.add_all(&right) || left.len() > 1) {
                    self.compare(&left);
                    self.note_uses(&left, expr);
                }
            }
            Primitive { op, arguments } => return self.primitive(expr, op, arguments),
            Call { .. } | CallIndirect(_) => return self.call(expr),
            Build { target, build } => {
                let regions = self.value(target);
                self.build(regions.clone(), build);
                self.change(&regions, target);
            }
            Bind { local, value, body } => {
                let value = self.value(value);
                self.variables.insert(local, value);
                return self.value(body);
            }
            Choice { condition, then, otherwise } => {
                let mut either = Regions::default();
                self.choose(condition, then, Some(otherwise), |this, it| _ = either.add_all(&this.value(it)));
                return either;
            }
            Group(parts) => {
                return (0..parts.count()).fold(Regions::default(), |_, it| self.value(self.hir().list(parts)[it]));
            }
            Block(_) | Declare { .. } | With { .. } | Finally { .. } | If { .. } | While { .. } => self.statement(expr),
            Break | Continue | Return(_) => self.statement(expr),
            Binary { .. }
            | Convert(_)
            | Reinterpret(_)
            | Check { .. }
            | Fault(_)
            | IsInterpreted
            | IsChecked
            | SymbolAddress(_)
            | ProgramArguments { .. } => {
                let mut operands = smallvec::SmallVec::<[ExprId; 2]>::new();
                self.hir().for_each_child(expr, |operand| operands.push(operand));
                operands.into_iter().for_each(|operand| _ = self.value(operand));
                if ty.is_place() || self.planner.kind(ty) != Kind::Plain {
                    return Region::Unknown.into();
                }
            }
            Error | Placeholder { .. } | Object(_) | Defer(_) => self.is_given_up = true,
        }
        Regions::default()
    }

    fn change(&mut self, regions: &[Region], place: ExprId) {
        self.write(regions);
        self.note_uses(regions, place);
    }

    pub fn put(&mut self, target: &[Region], value: &[Region], ty: Type) {
        if !value.is_empty() {
            let is_handover = self.planner.kind(ty) == Kind::Owning;
            self.memory.store(target, value, is_handover);
        }
    }

    /// Regions follow references by their types. So memory that is cast in a way which hides them is lost sight of.
    fn retyped(&mut self, inner: ExprId, to: Type) -> Regions {
        let (mut regions, from) = (self.value(inner), self.hir().ty(inner));
        let levels = |ty: Type| ty.depth() + u32::from(ty.is_place());
        if from.datatype() == to.datatype() && levels(from) == levels(to) {
            return regions;
        }
        let [had, has] = [from, to].map(|ty| levels(ty) > 1 || self.planner.kind(ty.base()) != Kind::Plain);
        // New memory is there to be cast, and storage that is owned stays in its region.
        let is_owning = levels(to) == 1 && self.planner.kind(to.base()) == Kind::Owning;
        let is_clear = !regions.is_empty() && (is_owning || regions.iter().all(|&it| self.memory.is_allocation(it)));
        let is_written = !self.hir().is_library_scope(self.hir().functions[self.function].scope);
        if has && !had && !is_clear || is_written && had {
            self.memory.store(&[Region::Unknown], &regions, false);
            regions.add(Region::Unknown);
        }
        regions
    }

    fn primitive(&mut self, expr: ExprId, op: Primitive, arguments: ExprList) -> Regions {
        use Primitive::*;
        let arguments = self.hir().list(arguments).to_vec();
        let values: Vec<Regions> = arguments.iter().map(|&argument| self.value(argument)).collect();
        match op {
            Select => return values.iter().flat_map(|value| value.iter().copied()).collect(),
            FrameAddress | LineTable => return Region::Unknown.into(),
            MemoryCopy | MemoryMove => {
                let source = self.hir().ty(self.hir().without_retyping(arguments[1]));
                let is_untyped = self.hir().number_scalar(source.base()) == Some(Scalar::I8);
                if is_untyped || source.depth() > 1 || self.planner.kind(source.base()) != Kind::Plain {
                    let held = self.memory.held_in(&values[1]);
                    self.put(&values[0], &held, if source.depth() > 1 { source } else { source.base() });
                }
                self.write(&values[0]);
            }
            StoreUnaligned | MemorySet => self.write(&values[0]),
            // From here on another thread may change anything.
            AtomicLoad | AtomicStore | AtomicSwap | AtomicAdd | AtomicCompareSwap => {
                self.write(&values[0]);
                self.write(&[Region::Unknown]);
            }
            _ => {}
        }
        values.iter().for_each(|value| self.note_uses(value, expr));
        Regions::default()
    }
}

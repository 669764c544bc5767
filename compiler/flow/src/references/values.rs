//! What an expression may refer to. One that has a category gives its address.

use sparrow_hir::*;
use sparrow_ir::Primitive;
use sparrow_syntax::Span;

use super::cells::{add_reference, only_target};
use super::places::{Place, Root, Step};
use super::shapes::is_marked;
use super::state::{Happening, Value};
use super::walker::{Bound, Walker};
use crate::{Ending, LEVELS_PER_STACK_CHECK, Mistake};

impl Walker<'_, '_> {
    #[inline]
    pub fn value(&mut self, expr: ExprId) -> Value {
        if self.is_inert(expr) {
            return Value::new();
        }
        self.nodes += 1;
        self.depth += 1;
        let value = match self.depth % LEVELS_PER_STACK_CHECK {
            0 => self.deep_value(expr),
            _ => self.value_by_kind(expr),
        };
        self.depth -= 1;
        value
    }

    #[inline(never)]
    fn deep_value(&mut self, expr: ExprId) -> Value {
        self.is_reachable &= !self.is_exhausted();
        if self.is_exhausted() { Value::new() } else { with_stack(|| self.value_by_kind(expr)) }
    }

    /// Most operands are numbers that are constants or plain variables.
    #[inline]
    fn is_inert(&self, expr: ExprId) -> bool {
        match *self.hir.expr(expr) {
            Expr { kind: ExprKind::Scalar(bits), ty, .. } => bits == 0 || !ty.is_reference(),
            Expr { kind: ExprKind::Load(object), ty, .. } => self.is_number(ty) && self.is_unplaced(object),
            _ => false,
        }
    }

    #[inline]
    pub fn is_number(&self, ty: Type) -> bool {
        !ty.is_reference() && matches!(self.hir.datatypes[ty.datatype()].representation, Representation::Scalar(_))
    }

    /// Whether `object` is a variable that nothing refers to.
    #[inline]
    fn is_unplaced(&self, object: ExprId) -> bool {
        matches!(self.hir.expr(object).kind, ExprKind::Local(local)
            if matches!(self.an.bindings[local.index()].bound, Bound::Unplaced(_)))
    }

    fn value_by_kind(&mut self, expr: ExprId) -> Value {
        let Expr { kind, ty, span, .. } = *self.hir.expr(expr);
        match kind {
            ExprKind::Binary { left, right, .. } | ExprKind::Compare { left, right, .. } => {
                let operands = [self.value(left), self.value(right)];
                self.has_compared_addresses |= operands.iter().all(|operand| !operand.is_empty());
            }
            ExprKind::Text(text) if !self.hir.ast.text(text).is_empty() => {
                return self.spread(ty, &[self.reference_to(Place::LITERAL, expr)]);
            }
            ExprKind::Local(local) => return self.variable(local, expr),
            ExprKind::Force(local) => return self.force(local, expr),
            ExprKind::Global(global) => {
                let place = self.an.places.shared(Root::Global(global));
                return self.address_of(place, expr);
            }
            ExprKind::Destination if let Some(destination) = self.destinations.last() => return destination.clone(),
            ExprKind::Result => return self.address_of(Place::RESULT, expr),
            ExprKind::Field { base, index } => {
                let object = self.value(base);
                return match Step::to_field(self.hir, self.hir.ty(base).datatype(), index) {
                    step @ Step::Alternative(_) => self.inside(object, step, expr, self.state.now()),
                    step => self.stepped(object, step),
                };
            }
            ExprKind::Follow(inner) | ExprKind::Retype(inner) | ExprKind::Defer(inner) => return self.value(inner),
            ExprKind::Element { base, index, .. } => {
                let mut run = self.value(base);
                self.value(index);
                run.iter_mut().for_each(|it| it.target = self.an.places.new_element(it.target));
                return run;
            }
            ExprKind::Load(object) => return self.load(object, ty, span),
            ExprKind::Spill(inner) | ExprKind::Temporary(inner) => return self.temporary(expr, inner),
            ExprKind::Store { place, value } => self.store(place, Some(value), span),
            ExprKind::Zero(place) | ExprKind::Step { place, .. } => self.store(place, None, span),
            ExprKind::Primitive { op, arguments } => return self.primitive(op, self.hir.list(arguments), ty, span),
            ExprKind::Check { holds, always, .. } => {
                self.value(holds);
                self.summary.has_effects |= always;
                self.is_reachable &= !always || self.hir.expr(holds).kind != ExprKind::Scalar(0);
            }
            ExprKind::Call { .. } | ExprKind::CallIndirect(_) => return self.call(expr),
            ExprKind::Build { target, build } => {
                let object = self.value(target);
                self.access(&object, true, span);
                self.build(object, build);
            }
            ExprKind::Bind { local, value, body } => {
                let value = self.value(value);
                self.bind_value(local, value);
                return self.value(body);
            }
            ExprKind::Choice { condition, then, otherwise } => {
                self.condition(condition);
                let mut either = Value::new();
                self.alternatives(&[Some(then), Some(otherwise)], |this, _, branch| {
                    let value = this.value(branch);
                    value.into_iter().for_each(|reference| add_reference(&mut either, this.settled(reference)));
                });
                either.iter_mut().for_each(|reference| reference.since = self.state.now());
                return either;
            }
            ExprKind::Group(parts) if !ty.is_void() => {
                return self.hir.list(parts).iter().fold(Value::new(), |_, &part| self.value(part));
            }
            ExprKind::Group(parts) => self.hir.list(parts).iter().for_each(|&part| _ = self.value(part)),
            ExprKind::Block(_)
            | ExprKind::Declare { .. }
            | ExprKind::With { .. }
            | ExprKind::Finally { .. }
            | ExprKind::If { .. }
            | ExprKind::While { .. }
            | ExprKind::Break
            | ExprKind::Continue
            | ExprKind::Return(_) => self.control(expr),
            _ => {
                self.hir.for_each_child(expr, |child| _ = self.value(child));
                return self.unknown(ty);
            }
        }
        Value::new()
    }

    fn force(&mut self, parameter: LocalId, expr: ExprId) -> Value {
        let ty = self.hir.ty(expr);
        if !ty.is_place()
            && !ty.is_reference()
            && self.an.source.destructor(ty.datatype()).is_some_and(|it| self.releases(it))
        {
            // Each evaluation has resources of its own.
            return self.unknown(ty);
        }
        let mut value = self.variable(parameter, expr);
        for &reference in &value {
            self.happen(&[reference], Happening::Reevaluates, self.hir.expr(expr).span);
        }
        value.iter_mut().for_each(|reference| reference.since = self.state.now());
        value
    }

    fn load(&mut self, object: ExprId, ty: Type, span: Span) -> Value {
        let address = self.value(object);
        self.access(&address, false, span);
        self.check_is_full(&address, span);
        if !ty.is_reference() && is_marked(self.hir, ty, Flag::Owner) {
            // Its bytes are being moved elsewhere.
            self.happen(&address, Happening::HandsOver, span);
        }
        self.read(&address, ty)
    }

    /// Reports a read of an object that has been moved from.
    #[inline]
    pub fn check_is_full(&mut self, address: &Value, used: Span) {
        if self.has_moved
            && let Some(place) = only_target(address).filter(|&place| !self.an.places.is_in_element(place))
            && let Some(event) = self.state.emptying_move(&self.an.places, place)
        {
            self.report(Mistake::UsedAfterMove { object: self.name_of(event.place), moved: event.span, used });
        }
    }

    fn store(&mut self, place: ExprId, value: Option<ExprId>, span: Span) {
        let ty = self.hir.ty(place);
        self.note_change(place);
        if self.is_number(ty) && self.is_unplaced(place) {
            value.into_iter().for_each(|value| _ = self.value(value));
            return;
        }
        let address = self.value(place);
        let value = value.map_or(Value::new(), |value| self.value(value));
        self.access(&address, true, span);
        self.write(&address, ty, &value, span);
        self.refill(&address, span);
        if let ExprKind::Field { base, index: TAG } = self.hir.expr(place).kind
            && self.hir.is_choice(self.hir.ty(base).datatype())
        {
            self.end_alternative(base, span);
        }
    }

    /// The tag of `choice` has been set. What its alternatives held is of no more concern.
    fn end_alternative(&mut self, choice: ExprId, span: Span) {
        let address = self.value(choice);
        self.write(&address, self.hir.ty(choice), &[], span);
        self.happen(&address, Happening::Ends(Ending::Replaced), span);
    }

    #[inline]
    pub fn refill(&mut self, address: &Value, span: Span) {
        if self.has_moved {
            self.happen(address, Happening::Refills, span);
        }
    }

    fn temporary(&mut self, expr: ExprId, build: ExprId) -> Value {
        let place = self.new_object(None, self.lifetimes.len() - 1);
        let address = self.address_of(place, expr);
        self.build(address.clone(), build);
        if matches!(self.hir.expr(expr).kind, ExprKind::Temporary(_)) {
            self.destroy_later(place, self.hir.ty(expr));
        }
        address
    }

    /// Runs `build` for the object at `address`. A build that has a value stands for that value.
    pub fn build(&mut self, address: Value, build: ExprId) {
        let Expr { ty, span, .. } = *self.hir.expr(build);
        if ty.is_void() {
            self.destinations.push(address);
            self.value(build);
            self.destinations.pop();
        } else {
            let value = self.value(build);
            self.write(&address, ty, &value, span);
        }
    }

    fn primitive(&mut self, op: Primitive, arguments: &[ExprId], ty: Type, span: Span) -> Value {
        use Primitive::*;
        let values: Vec<Value> = arguments.iter().map(|&argument| self.value(argument)).collect();
        let is_read = matches!(op, LoadUnaligned | AtomicLoad);
        for (index, (address, &argument)) in values.iter().zip(arguments).enumerate() {
            let pointer = self.hir.ty(argument);
            if pointer.is_reference() && op != Select {
                let is_write = index == 0 && !is_read;
                self.access(address, is_write, span);
                if matches!(op, MemoryCopy | MemoryMove) {
                    self.happen(address, Happening::HandsOver, span);
                }
                if is_write {
                    self.forget(address, pointer.target(), span);
                }
            }
        }
        self.unknown(ty)
    }
}

//! What a call does to the regions of the function that makes it.

use sparrow_hir::*;
use sparrow_syntax::sym;

use super::effects::{Effects, Link};
use super::makeup::{Kind, is_owner};
use super::memory::{Region, Regions};
use super::trace::{Call, Event};
use super::walker::Walker;

impl Walker<'_, '_> {
    pub fn call(&mut self, expr: ExprId) -> Regions {
        let (function, arguments) = match self.hir().expr(expr).kind {
            ExprKind::Call { function, arguments } => (Some(function), self.hir().list(arguments).to_vec()),
            ExprKind::CallIndirect(arguments) => (None, self.hir().list(arguments).to_vec()),
            _ => return Regions::default(),
        };
        self.is_given_up |= arguments.len() > usize::from(u8::MAX);
        let deferred = |this: &Self, argument: ExprId| match this.hir().expr(argument).kind {
            ExprKind::Defer(value) => Some(value),
            _ => None,
        };
        let mut values: Vec<Regions> = arguments
            .iter()
            .map(|&argument| if deferred(self, argument).is_some() { Regions::default() } else { self.value(argument) })
            .collect();

        // The callee may evaluate a lazy argument any number of times, between its own steps.
        let again = arguments.iter().any(|&argument| deferred(self, argument).is_some()).then(|| self.labels::<1>()[0]);
        again.into_iter().for_each(|again| self.place(again));
        for (value, &argument) in values.iter_mut().zip(&arguments) {
            if let Some(lazy) = deferred(self, argument) {
                *value = self.perhaps_evaluated(argument, lazy);
            }
        }
        if self.is_given_up {
            return Regions::default();
        }
        let (effects, passed) = match function {
            Some(function) => (self.planner.effects(function), &values[..]),
            None => (self.planner.effects_through_pointer(&arguments[1..]), &values[1..]),
        };
        let result = self.apply(expr, &effects, passed);
        if self.trace.is_some() {
            self.note_call(expr, function, &arguments, values);
        }
        again.into_iter().for_each(|again| self.note(Event::Branch(again)));
        let ty = self.hir().ty(expr);
        if ty.is_place() || self.planner.kind(ty) != Kind::Plain { result } else { Regions::default() }
    }

    fn perhaps_evaluated(&mut self, argument: ExprId, lazy: ExprId) -> Regions {
        let ([skipped], ty) = (self.labels(), self.hir().ty(argument).eager());
        self.note(Event::Branch(skipped));
        let value = if ty.is_place() {
            self.value(lazy)
        } else {
            let object = self.make(argument, ty, lazy, false);
            self.memory.held_in(&object)
        };
        self.place(skipped);
        value
    }

    /// Gives the regions of the result.
    fn apply(&mut self, node: ExprId, effects: &Effects, arguments: &[Regions]) -> Regions {
        for &Link { target, source, is_handover } in &effects.links {
            let [targets, sources] = [target, source].map(|region| self.in_caller(node, &[region], arguments));
            self.memory.store(&targets, &sources, is_handover);
        }
        let [writes, compares, result] =
            [&effects.writes, &effects.compares, &effects.result].map(|it| self.in_caller(node, it, arguments));
        self.write(&writes);
        self.compare(&compares);
        result
    }

    fn in_caller(&mut self, node: ExprId, regions: &[Region], arguments: &[Regions]) -> Regions {
        let mut all = Regions::default();
        for &region in regions {
            all.add_all(&match region {
                Region::Fresh => self.object(node, None),
                Region::Global(datatype) => self.global(Type::of(datatype)),
                _ => self.memory.in_caller(region, arguments),
            });
        }
        all
    }

    fn note_call(&mut self, expr: ExprId, function: Option<FunctionId>, arguments: &[ExprId], values: Vec<Regions>) {
        let reached: Vec<Regions> = values.iter().map(|value| self.memory.reached_from(value.clone())).collect();
        let is_replaced = function.is_some_and(|function| self.replaces_variable(function, arguments));
        for (index, (regions, &argument)) in reached.iter().zip(arguments).enumerate().rev() {
            match index == 0 && is_replaced {
                true => values[0].iter().for_each(|&region| self.note(Event::Begins(region))),
                false => self.note_uses(regions, argument),
            }
        }
        let Some(trace) = &mut self.trace else { return };
        let index = trace.calls.len();
        trace.call_indices.entry(expr).and_modify(|known| *known = None).or_insert(Some(index));
        trace.calls.push(Call { arguments: values, position: trace.events.len() });
        trace.events.push(Event::Returns(index));
    }

    /// Whether the call assigns all of a variable, whose old value then does not matter.
    fn replaces_variable(&mut self, function: FunctionId, arguments: &[ExprId]) -> bool {
        let hir = self.hir();
        let (sym::ASSIGN, &[target, source]) = (hir.functions[function].name, arguments) else { return false };
        let ExprKind::Local(local) = hir.expr(hir.without_retyping(target)).kind else { return false };
        let ty = hir.ty(target).plain();
        let is_variable = hir.locals[local].name.is_some() && !hir.aliases.contains_key(&local);
        let is_whole = is_variable && hir.locals[local].ty.plain() == ty;
        let is_copy = hir.ty(source).plain() == ty || is_owner(hir, ty);
        is_whole
            && is_copy
            && (hir.datatypes[ty.datatype()].modifiers.has(Flag::Moves) || self.planner.kind(ty) == Kind::Owning)
    }

    pub fn destroy(&mut self, object: Regions, destructor: FunctionId, node: ExprId, may_run_early: bool) {
        let (effects, reached) = (self.planner.effects(destructor), self.memory.reached_from(object.clone()));
        // The node already stands for the object, so what the destructor allocates gets that of its build.
        let mut build = node;
        self.hir().for_each_child(node, |child| build = child);
        self.apply(build, &effects, std::slice::from_ref(&object));
        let Some(trace) = &mut self.trace else { return };
        let uses = reached.iter().map(|&region| Event::Destroys { object: object.first().copied(), region });
        trace.early_destructors.extend(uses.clone().filter(|_| may_run_early));
        trace.events.extend(uses);
    }
}

//! Lifetimes, branches and loops.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::Span;

use super::cells::add_reference;
use super::places::{Lifetime, Place, Root, Step};
use super::shapes::is_marked;
use super::state::{Cell, Changes, Event, Happening, Key, Kind, NOWHERE, Reference, Value};
use super::walker::{Bound, Walker};
use crate::{Ending, Usage};

/// What runs when a lifetime ends.
#[derive(Clone, Copy)]
pub enum Due {
    Destroy(Place, FunctionId),
    Run(ExprId),
}

pub struct Loop {
    due: usize,
    /// The paths that leave it, and those that skip to its step.
    exits: Paths,
    skips: Paths,
}

/// Paths that have parted at one state, and will meet again.
struct Paths {
    mark: usize,
    count: usize,
    /// Those that have changed nothing are only counted.
    changes: Vec<Changes>,
}

impl Walker<'_, '_> {
    /// Its temporaries end with it.
    pub fn statement(&mut self, statement: ExprId) {
        let Expr { kind, span, ty, .. } = *self.hir.expr(statement);
        match kind {
            _ if !self.is_reachable => {}
            ExprKind::Group(parts) if ty.is_void() => {
                with_stack(|| self.hir.list(parts).iter().for_each(|&part| self.statement(part)));
            }
            ExprKind::Declare { .. } | ExprKind::Block(_) => _ = self.value(statement),
            _ => self.living_through(span, |this| _ = this.value(statement)),
        }
    }

    /// The statements that are not expressions.
    pub fn control(&mut self, statement: ExprId) {
        let Expr { kind, span, .. } = *self.hir.expr(statement);
        match kind {
            ExprKind::Block(statements) => self.living_through(span, |this| {
                this.hir.list(statements).iter().for_each(|&statement| this.statement(statement));
            }),
            ExprKind::Declare { local, build } => self.declare(local, build, true),
            ExprKind::With { declaration, body } => self.living_through(span, |this| {
                let ExprKind::Declare { local, build } = this.hir.expr(declaration).kind else { return };
                this.declare(local, build, false);
                this.cursors.push(local);
                this.statement(body);
                this.cursors.pop();
            }),
            ExprKind::Finally { body, cleanup } => self.living_through(span, |this| {
                this.due.push(Due::Run(cleanup));
                this.statement(body);
            }),
            ExprKind::If { condition, then, otherwise } => {
                let branches = [Some(then), otherwise];
                let possible =
                    self.condition(condition).map_or(&branches[..], |holds| &branches[usize::from(!holds)..][..1]);
                self.alternatives(possible, |this, _, branch| this.statement(branch));
            }
            ExprKind::While { condition, step, body } => self.while_loop(condition, step, body),
            ExprKind::Return(value) => self.leave(value, span),
            _ => {
                let Some(mut innermost) = self.loops.pop() else { return };
                self.run_due(innermost.due, span);
                self.arrive(if kind == ExprKind::Break { &mut innermost.exits } else { &mut innermost.skips });
                self.loops.push(innermost);
                self.is_reachable = false;
            }
        }
    }

    #[inline]
    fn living_through(&mut self, span: Span, walk: impl FnOnce(&mut Self)) {
        let due = self.due.len();
        self.lifetimes.push(Lifetime { id: 0, depth: self.lifetimes.len() as u32, span });
        walk(self);
        if self.due.len() > due {
            self.run_due(due, span);
            self.due.truncate(due);
        }
        self.lifetimes.pop();
    }

    fn declare(&mut self, local: LocalId, build: ExprId, ends_temporaries: bool) {
        let (Local { ty, span: name, .. }, span) = (self.hir.locals[local], self.hir.expr(build).span);
        self.bind(local, Bound::Unplaced(self.lifetimes.len() as u32 - 1));
        let (address, value) = match self.hir.stored_at_destination(build).filter(|_| self.is_number(ty)) {
            Some(value) => (Value::new(), Some(value)),
            None => (self.variable(local, build), None),
        };
        let place = address.first().map(|it| it.target);
        let walk = |this: &mut Self| match value {
            Some(value) => _ = this.value(value),
            None => this.build(address, build),
        };
        if ends_temporaries {
            self.living_through(if span.file == name.file { name.to(span) } else { name }, walk)
        } else {
            walk(self)
        }
        place.into_iter().for_each(|place| self.destroy_later(place, ty));
    }

    pub fn end_walks_over(&mut self, container: Place, span: Span) {
        let (contents, time) = (self.an.places.step(container, Step::Contents), self.state.now());
        self.state.events.push(Event { happening: Happening::Ends(Ending::Shrunk), place: container, span });
        self.spend(self.cursors.len());
        for cursor in self.cursors.clone() {
            let (address, ty) = (self.variable(cursor, NOWHERE), self.hir.locals[cursor].ty);
            let mut range = self.read(&address, ty);
            if range.iter().any(|it| it.target == contents) {
                range.iter_mut().filter(|it| it.target == contents).for_each(|it| it.ended = it.ended.or(Some(time)));
                self.write(&address, ty, &range, span);
            }
        }
    }

    /// Most destructors touch only their own object, whose end is known anyway.
    pub fn destroy_later(&mut self, place: Place, ty: Type) {
        if !ty.is_reference()
            && !is_marked(self.hir, ty, Flag::Owner)
            && let Some(destructor) = self.an.source.destructor(ty.datatype())
            && let Some(summary) = self.an.summary(destructor)
        {
            self.summary.has_effects |= summary.has_effects;
            let places = &self.an.places;
            let mut changed = summary.stores.iter().map(|it| it.0).chain(summary.events.iter().map(|it| it.0));
            let is_beyond = |place| places.is_behind_reference(place) || matches!(places.root(place), Root::Global(_));
            if !summary.uses.is_empty() || changed.any(is_beyond) {
                self.due.push(Due::Destroy(place, destructor));
            }
        }
    }

    fn run_due(&mut self, first: usize, lifetime: Span) {
        self.spend(self.due.len() - first);
        let usage = std::mem::replace(&mut self.usage, Usage::Destroyed);
        for index in (first..self.due.len()).rev() {
            match self.due[index] {
                _ if !self.is_reachable || self.is_exhausted() => break,
                Due::Destroy(place, destructor) => {
                    let span = match self.an.places.root(place) {
                        Root::Object(object) => object.local.map_or(lifetime, |local| self.hir.locals[local].span),
                        _ => lifetime,
                    };
                    self.destroy(place, destructor, span);
                }
                Due::Run(cleanup) => self.statement(cleanup),
            }
        }
        self.usage = usage;
    }

    /// `return`, or the end of the body.
    pub fn leave(&mut self, value: Option<ExprId>, span: Span) {
        let mut result = value.map_or(Value::new(), |value| self.value(value));
        if let Some(value) = value.filter(|&value| self.hir.ty(value).is_void()) {
            result = self.read(&self.address_of(Place::RESULT, value), self.an.source.result_type(self.function));
        }
        if self.is_reachable {
            if !self.due.is_empty() {
                self.run_due(0, span);
            }
            self.leave_function(result, span);
        }
        self.is_reachable = false;
    }

    /// Walks `condition`, and gives its value if that is constant.
    pub fn condition(&mut self, condition: ExprId) -> Option<bool> {
        let before = self.reads_behind_references;
        self.value(condition);
        self.may_count_owners |= self.reads_behind_references != before;
        if let ExprKind::Scalar(bits) = self.hir.expr(condition).kind { Some(bits != 0) } else { None }
    }

    /// Walks each of `branches` from the present state, and goes on from wherever they end.
    #[inline]
    pub fn alternatives(&mut self, branches: &[Option<ExprId>], mut walk: impl FnMut(&mut Self, usize, ExprId)) {
        let (mut paths, was_reachable) = (self.paths(), self.is_reachable);
        for (index, branch) in branches.iter().enumerate() {
            branch.iter().for_each(|&branch| walk(self, index, branch));
            self.arrive(&mut paths);
            self.state.undo(paths.mark);
            self.is_reachable = was_reachable;
        }
        self.join(paths);
    }

    /// A second pass starts from what the first has left. Loops inside it get none, or nesting would cost exponentially.
    fn while_loop(&mut self, condition: ExprId, step: Option<ExprId>, body: ExprId) {
        let (mut exits, was_repeating) = (self.paths(), self.is_repeating);
        let (passes, mut skipped) = (if was_repeating { 1 } else { 2 }, self.paths());
        for passes_left in (0..=passes).rev() {
            let mut holds = None;
            self.living_through(self.hir.expr(condition).span, |this| holds = this.condition(condition));
            if holds != Some(true) {
                // A loop that can go round is taken to do so. What it sets is rarely meant to stay as it was.
                if passes_left == passes {
                    self.arrive(&mut skipped);
                } else if self.is_reachable {
                    self.arrive(&mut exits);
                    skipped = self.paths();
                }
            }
            if passes_left == 0 || holds == Some(false) {
                break;
            }
            let (due, skips) = (self.due.len(), self.paths());
            self.loops.push(Loop { due, exits, skips });
            self.statement(body);
            let Some(Loop { exits: left, mut skips, .. }) = self.loops.pop() else { return };
            if skips.count > 0 {
                self.arrive(&mut skips);
                self.join(skips);
            }
            self.loops.push(Loop { due, exits: left, skips: self.paths() });
            step.into_iter().for_each(|step| self.statement(step));
            let Some(finished) = self.loops.pop() else { return };
            exits = finished.exits;
            if !self.is_reachable || self.changes_since(exits.mark).is_empty() {
                break;
            }
            self.is_repeating = true;
        }
        self.is_repeating = was_repeating;
        exits.count += skipped.count;
        exits.changes.extend(skipped.changes);
        self.join(exits);
    }

    #[inline]
    fn paths(&self) -> Paths {
        Paths { mark: self.state.mark(), count: 0, changes: Vec::new() }
    }

    #[inline]
    fn changes_since(&mut self, mark: usize) -> Changes {
        if mark == self.state.mark() || self.is_exhausted() {
            return Changes::new();
        }
        self.spend(self.state.mark() - mark);
        self.state.changes_since(mark, |place| !self.is_over(place))
    }

    #[inline]
    fn arrive(&mut self, paths: &mut Paths) {
        if self.is_reachable {
            let changes = self.changes_since(paths.mark);
            paths.changes.extend((!changes.is_empty()).then_some(changes));
            paths.count += 1;
        }
    }

    #[inline]
    fn join(&mut self, mut paths: Paths) {
        self.state.undo(paths.mark);
        self.is_reachable = paths.count > 0 && !self.is_exhausted();
        if self.is_reachable && !paths.changes.is_empty() {
            paths.changes.extend((paths.changes.len() < paths.count).then(Changes::new));
            self.merge(paths.changes);
        }
    }

    /// A reference that one path has set must not meet the events of another, so each is settled on its own path.
    fn merge(&mut self, paths: Vec<Changes>) {
        if let [only] = &paths[..] {
            return only.iter().for_each(|(key, cell)| self.state.set(*key, cell.clone()));
        }
        let (mut seen, mut events) = (FxHashSet::default(), FxHashMap::<Key, _>::default());
        let mut holders: Vec<(Place, Value)> = Vec::new();
        for (key, cell) in paths.iter().flatten() {
            match *cell {
                Cell::Event(time) => _ = events.entry(*key).and_modify(|it| *it = time.max(*it)).or_insert(time),
                Cell::References(_) => holders.extend(seen.insert(key.0).then(|| (key.0, SmallVec::new()))),
            }
        }
        self.spend(holders.len() * paths.len());
        let mark = self.state.mark();
        for changes in paths.into_iter().filter(|_| !seen.is_empty()) {
            if self.is_exhausted() {
                return;
            }
            changes.into_iter().for_each(|(key, cell)| self.state.set(key, cell));
            for (cell, merged) in &mut holders {
                for held in self.held_in(*cell) {
                    add_reference(merged, Reference { since: self.state.now(), ..self.settled(held) });
                }
            }
            self.state.undo(mark);
        }
        events.into_iter().for_each(|(key, time)| self.state.set(key, Cell::Event(time)));
        holders.into_iter().for_each(|(cell, value)| self.state.set((cell, Kind::References), Cell::References(value)));
    }
}

//! Control flow, and the lives of variables and temporaries.

use sparrow_hir::*;

use super::memory::{RESULT, Regions};
use super::trace::{Event, Label, Trace};
use super::walker::Walker;

/// An object that is destroyed when its scope ends.
pub struct Due {
    object: Regions,
    destructor: FunctionId,
    node: ExprId,
    /// How many jumps had been met before it was built.
    jumps: usize,
}

impl Walker<'_, '_> {
    pub fn make(&mut self, node: ExprId, ty: Type, build: ExprId, is_destroyed: bool) -> Regions {
        let object = self.object(node, Some(ty));
        object.iter().for_each(|&region| self.note(Event::Begins(region)));
        self.build(object.clone(), build);
        if is_destroyed {
            self.destroy_later(node, ty, object.clone());
        }
        object
    }

    fn destroy_later(&mut self, node: ExprId, ty: Type, object: Regions) {
        if let Some(destructor) = self.planner.definitions.destructor(ty) {
            self.due.push(Due { object, destructor, node, jumps: self.jumps });
        }
    }

    /// A build that has a value stands for that value.
    pub fn build(&mut self, target: Regions, build: ExprId) {
        let ty = self.hir().ty(build);
        self.destinations.push(target);
        let value = self.value(build);
        let target = self.destinations.pop().unwrap_or_default();
        self.put(&target, &value, ty);
    }

    pub fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.due.len();
        let answer = walk(self);
        for Due { object, destructor, node, jumps } in self.due.split_off(outer).into_iter().rev() {
            self.destroy(object, destructor, node, jumps != self.jumps);
        }
        answer
    }

    pub fn choose(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        mut walk: impl FnMut(&mut Self, ExprId),
    ) {
        let [second, end] = self.labels();
        self.value(condition);
        self.note(Event::Branch(second));
        walk(self, then);
        self.note(Event::Jump(end));
        self.place(second);
        otherwise.into_iter().for_each(|otherwise| walk(self, otherwise));
        self.place(end);
    }

    pub fn statement(&mut self, statement: ExprId) {
        self.deeper(|this| this.statement_by_kind(statement));
    }

    fn statement_by_kind(&mut self, statement: ExprId) {
        let Expr { kind, ty, .. } = *self.hir().expr(statement);
        let each = |this: &mut Self, list: ExprList| {
            (0..list.count()).for_each(|index| this.statement(this.hir().list(list)[index]));
        };
        match kind {
            ExprKind::Block(list) => self.scoped(|this| each(this, list)),
            ExprKind::Group(list) if ty.is_void() => each(self, list),
            ExprKind::Declare { local, build } => {
                let ty = self.hir().locals[local].ty.plain();
                let object = self.scoped(|this| this.make(statement, ty, build, false));
                self.variables.insert(local, object.clone());
                self.destroy_later(statement, ty, object);
            }
            ExprKind::With { declaration, body } => self.scoped(|this| {
                if let ExprKind::Declare { local, build } = this.hir().expr(declaration).kind {
                    let object = this.make(declaration, this.hir().locals[local].ty.plain(), build, true);
                    this.variables.insert(local, object);
                }
                this.statement(body);
            }),
            ExprKind::Finally { body, cleanup } => {
                self.scoped(|this| this.statement(body));
                let first = self.trace.as_ref().map_or(0, |trace| trace.events.len());
                self.scoped(|this| this.statement(cleanup));
                let Some(Trace { events, early_destructors, .. }) = &mut self.trace else { return };
                early_destructors.extend(events[first..].iter().filter_map(|&event| match event {
                    Event::Uses(region, _) => Some(Event::Destroys { object: None, region }),
                    _ => None,
                }));
            }
            ExprKind::If { condition, then, otherwise } => self.scoped(|this| {
                this.choose(condition, then, otherwise, |this, branch| this.scoped(|this| this.statement(branch)));
            }),
            ExprKind::While { condition, step, body } => {
                let [test, next_pass, end] = self.labels();
                self.place(test);
                self.scoped(|this| this.value(condition));
                self.note(Event::Branch(end));
                self.pass(body, [next_pass, end]);
                self.place(next_pass);
                step.into_iter().for_each(|step| self.pass(step, [test, end]));
                self.note(Event::Jump(test));
                self.place(end);
            }
            ExprKind::Break | ExprKind::Continue => {
                let target = self.loops.last().map(|labels| labels[usize::from(kind == ExprKind::Break)]);
                self.jump(target.map_or(Event::Exit, Event::Jump));
            }
            ExprKind::Return(value) => {
                self.scoped(|this| {
                    let returned = value.map(|value| this.value(value)).unwrap_or_default();
                    this.memory.store(&[RESULT], &returned, false);
                });
                self.jump(Event::Exit);
            }
            _ => _ = self.scoped(|this| this.value(statement)),
        }
    }

    fn pass(&mut self, body: ExprId, labels: [Label; 2]) {
        self.loops.push(labels);
        self.scoped(|this| this.statement(body));
        self.loops.pop();
    }

    fn jump(&mut self, event: Event) {
        self.jumps += 1;
        self.note(event);
    }
}

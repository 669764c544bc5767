//! When a function becomes part of the program: once code that is itself part of it uses the function.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use sparrow_syntax::{Diagnostic, Label, Span};

use crate::Compilation;
use crate::driver::Job;
use crate::model::*;

impl Compilation {
    /// Notes that the code being checked calls `function` or takes its address.
    #[inline]
    pub(crate) fn note_use(&mut self, function: FunctionId, span: Span) {
        if !self.context.is_unevaluated {
            self.note_dependence(function, span);
        }
    }

    /// Notes that `function`'s errors are also those of the code being checked.
    #[inline]
    pub(crate) fn note_dependence(&mut self, function: FunctionId, span: Span) {
        let Function { is_reached, scope, .. } = self.functions[function];
        if !is_reached || self.scopes[scope].instantiation.is_some() {
            self.work.uses.push(Use { function, span, within: self.current_instantiation() });
        }
    }

    /// Hands the uses from `first` on to `user`. They count once it is reached itself.
    pub(crate) fn settle_uses(&mut self, first: usize, user: Option<FunctionId>) {
        if self.work.uses.len() <= first {
            return;
        }
        let uses = self.work.uses.split_off(first);
        match user.map(|user| &mut self.functions[user]) {
            Some(user) if !user.is_reached => user.held.get_or_insert_default().uses.extend(uses),
            _ => self.reach(uses.into()),
        }
    }

    pub(crate) fn reach_function(&mut self, function: FunctionId) {
        self.reach([Use { function, span: self.functions[function].span, within: None }].into());
    }

    fn reach(&mut self, mut uses: VecDeque<Use>) {
        while let Some(Use { function, span, within }) = uses.pop_front() {
            if std::mem::replace(&mut self.functions[function].is_reached, true) {
                self.work.later_uses.push(Use { function, span, within });
                continue;
            }
            // The first to ask for an instance may have been a probe, which is not what a message should blame.
            if let Some(own) = self.scopes[self.functions[function].scope].instantiation
                && self.instantiations[own].instance == Some(Instance::Function(function))
                && !self.instantiation_chain(within).any(|link| link == own)
            {
                let own = &mut self.instantiations[own];
                (own.span, own.parent) = (span, within);
            }
            self.queue(Job::Body(function));
            let adoptions = self.unadopted_around(self.functions[function].scope);
            if !adoptions.is_empty() {
                self.release(Held { adoptions, ..Held::default() });
            }
            if let Some(mut held) = self.functions[function].held.take() {
                uses.extend(held.uses.drain(..));
                self.release(*held);
            }
        }
    }

    /// An instance is checked once, but each of its callers must hear what it has refused.
    pub(crate) fn repeat_refusals(&mut self) {
        let mut repeated = FxHashSet::default();
        while let Some((refuser, refusal)) = self.work.refusals.pop() {
            if !repeated.insert((refuser, refusal.message.clone())) {
                continue;
            }
            let calls: Vec<Use> =
                self.work.later_uses.iter().copied().filter(|call| call.function == refuser).collect();
            for Use { span, within, .. } in calls {
                let labels = vec![Label { span, message: String::new() }];
                let is_same_library = self.sources.is_library(span) || span.file == self.functions[refuser].span.file;
                self.publish(Diagnostic { labels, ..refusal.clone() }, within.filter(|_| is_same_library));
            }
        }
    }

    /// `innermost`, then the instantiation that asked for it, and so on.
    pub(crate) fn instantiation_chain(
        &self,
        innermost: Option<InstantiationId>,
    ) -> impl Iterator<Item = InstantiationId> {
        std::iter::successors(innermost, |&link| self.instantiations[link].parent)
    }

    /// Visits `code`, the body of `function`, and all that they can run, as far as `enter` says to go on.
    pub(crate) fn search_code(
        &mut self,
        code: Option<ExprId>,
        mut function: Option<FunctionId>,
        mut enter: impl FnMut(ExprId, ExprKind) -> bool,
    ) {
        let mut pending = Vec::from_iter(code);
        loop {
            if let Some(Query::Done(body)) = function.take().map(|function| self.body(function)) {
                pending.extend(body);
            }
            let Some(expr) = pending.pop() else { return };
            let Expr { kind, ty, span, .. } = *self.expr(expr);
            if !enter(expr, kind) {
                continue;
            }
            function = match kind {
                ExprKind::Call { function, .. } | ExprKind::FunctionAddress(function) => Some(function),
                ExprKind::Temporary(_) => self.unevaluated(|this| this.destructor(ty, span)),
                ExprKind::Declare { local, .. } => {
                    self.unevaluated(|this| this.destructor(this.hir.locals[local].ty, span))
                }
                _ => None,
            };
            self.hir.for_each_child(expr, |child| pending.push(child));
        }
    }
}

//! Constants that an earlier constant may rule out, as in `table.contains(key) && table.at(key) > x`.
//!
//! An operand is checked before anything is known of its operator, and so before it is known to be a branch. After a
//! ct `Bool`, a ct expression is therefore not evaluated until the whole expression shows whether control reaches it.

use rustc_hash::FxHashSet;

use super::taken::Truths;
use crate::Compilation;
use crate::model::*;

impl Compilation {
    /// Runs `check` on an expression that has operands. The outermost one with a guard settles what waits behind it.
    #[inline]
    pub(crate) fn minding_guards(&mut self, check: impl FnOnce(&mut Self) -> Meaning) -> Meaning {
        let was_guarded = self.context.is_guarded;
        let meaning = check(self);
        self.context.is_guarded = was_guarded;
        if !was_guarded && !self.context.guarded.is_empty() {
            if let Meaning::Value(value) = meaning {
                self.evaluate_taken(value);
            }
            self.context.guarded.clear();
        }
        meaning
    }

    /// What stands for the run-time value of `expr`, if that must wait. It has the form that the value will have,
    /// around a hole: nodes are copied as they are converted, but their children are not.
    pub(super) fn behind_guard(&mut self, expr: ExprId, is_viewed: bool) -> Option<ExprId> {
        let (ty, span) = (self.ty(expr).base(), self.expr(expr).span);
        if !self.context.is_guarded || self.context.is_probe || self.is_ct_only(ty) {
            return None;
        }
        let fault = ExprKind::Fault(self.intern_text(b"a constant is needed in a branch that was ruled out"));
        let (hole, value);
        if is_viewed && self.is_table(expr) {
            hole = self.run_time_expr(fault, ty.constant(), span);
            value = self.load(hole);
        } else if self.is_bitwise(ty) {
            hole = self.run_time_expr(fault, ty, span);
            value = self.run_time_expr(ExprKind::Retype(hole), ty, span);
        } else {
            hole = self.void(fault, span);
            let temporary = self.temporary(hole, ty.with_category(Category::Temporary), false, span.into());
            value = self.load(temporary);
        }
        self.context.guarded.push((hole, expr));
        Some(value)
    }

    fn fill_hole(&mut self, hole: ExprId, constant: ExprId) {
        let mut value = match self.ty(hole).is_place() {
            true => self.viewed_at_run_time(constant),
            false => self.at_run_time(constant),
        };
        while self.ty(value) != self.ty(hole)
            && let ExprKind::Load(inner) | ExprKind::Temporary(inner) = self.expr(value).kind
        {
            value = inner;
        }
        self.hir.exprs[hole].kind = self.expr(value).kind;
    }

    /// Evaluates the waiting constants that `code` reaches, from left to right.
    fn evaluate_taken(&mut self, code: ExprId) {
        let mut waiting: rustc_hash::FxHashMap<ExprId, ExprId> = self.context.guarded.drain(..).collect();
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(code, false)]);
        while let Some((expr, is_decided)) = pending.pop() {
            if let Some(constant) = waiting.remove(&expr) {
                self.fill_hole(expr, constant);
            } else if is_decided {
                let mut taken = Vec::new();
                self.for_each_taken(expr, &Truths::new(), |child| taken.push(child));
                let skipped = self.skipped_arguments(expr);
                pending.extend(taken.into_iter().rev().filter(|it| !skipped.contains(it)).map(|it| (it, false)));
            } else if seen.insert(expr) {
                // What decides the branches comes first.
                let first = pending.len() + 1;
                pending.push((expr, true));
                match self.expr(expr).kind {
                    ExprKind::Choice { condition, .. } => pending.push((condition, false)),
                    ExprKind::Call { arguments, .. } => {
                        let eager = self.hir.list(arguments).iter().take_while(|&&it| !self.ty(it).is_lazy());
                        pending.extend(eager.map(|&it| (it, false)));
                    }
                    _ => {}
                }
                pending[first..].reverse();
            }
        }
    }

    /// If `call` is one: the lazy arguments that its function never evaluates, given the constants beside them.
    fn skipped_arguments(&mut self, call: ExprId) -> Vec<ExprId> {
        let ExprKind::Call { function, arguments } = self.expr(call).kind else { return Vec::new() };
        let passed = self.functions[function].passed_parameters().map(|it| it.0);
        let mut given: Vec<(LocalId, ExprId)> = passed.zip(self.hir.list(arguments).iter().copied()).collect();
        let known = |&(local, argument): &_| Some((local, self.known_truth(argument, &Truths::new())?));
        let mut truths: Truths = given.iter().filter_map(known).collect();
        given.retain(|&(_, argument)| self.ty(argument).is_lazy());
        if truths.is_empty() || given.is_empty() {
            return Vec::new();
        }
        let Query::Done(Some(body)) = self.body(function) else { return Vec::new() };
        let addressed = self.hir.addressed_locals(body);
        truths.retain(|truth| !addressed.contains(&truth.0));
        for expr in self.taken(body, &truths) {
            given.retain(|&(local, _)| self.expr(expr).kind != ExprKind::Force(local));
        }
        given.into_iter().map(|(_, argument)| argument).collect()
    }
}

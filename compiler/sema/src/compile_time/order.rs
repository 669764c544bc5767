//! Keeping the effects of ct expressions in source order.
//!
//! A ct expression is evaluated only when its value is needed, and in `next() - (x + next())` that of the second
//! call is needed first.

use crate::Compilation;
use crate::model::*;

impl Compilation {
    /// Notes that `expr` stands before whatever is checked next.
    #[inline]
    pub(crate) fn await_evaluation(&mut self, expr: ExprId) {
        if self.expr(expr).is_constant && !self.context.in_ct {
            self.context.is_guarded |= self.ty(expr).base() == self.known.bool;
            if !self.is_pure(expr) {
                self.context.waiting.push(expr);
            }
        }
    }

    /// Runs `check` on what stands after `earlier`.
    #[inline]
    pub(crate) fn following<T>(&mut self, earlier: ExprId, check: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.context.waiting.len();
        self.await_evaluation(earlier);
        let answer = check(self);
        self.context.waiting.truncate(before);
        answer
    }

    /// Evaluates `expr` once and for all, after what stands before it. An error is left for its use to report.
    pub(crate) fn evaluate_early(&mut self, expr: ExprId) {
        if !self.is_pure(expr) && !self.context.is_unevaluated {
            self.evaluate_waiting();
            self.probe(|this| this.evaluate(expr));
        }
    }

    pub(super) fn evaluate_waiting(&mut self) {
        for expr in std::mem::take(&mut self.context.waiting) {
            self.probe(|this| this.evaluate(expr));
        }
    }
}

//! Constants that fail in a branch that is not taken, as `100 / n` does after `if n == 0 { return 0; }`.
//!
//! Such a fault waits until the code around it is complete.

use rustc_hash::FxHashSet;
use sparrow_syntax::Span;
use sparrow_syntax::ast::TextId;

use super::taken::{Truths, descendants};
use crate::Compilation;
use crate::model::*;

impl Compilation {
    /// Runs `evaluate`. If it meets a fault, the error is a `Fault` node of type `ty`.
    pub(crate) fn holding_fault<T>(
        &mut self,
        ty: Type,
        span: Span,
        evaluate: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, ExprId> {
        if self.context.is_probe {
            return Ok(evaluate(self));
        }
        let (outer, had_failed) = (self.context.held_fault.replace(None), self.context.failed);
        let answer = evaluate(self);
        let Some(Some(fault)) = std::mem::replace(&mut self.context.held_fault, outer) else { return Ok(answer) };
        self.context.failed = had_failed;
        // Each has a text of its own, by which it is known in whatever node is made of this one.
        let message = self.ast.add_text(fault.message.as_bytes());
        self.context.faults.push((message, *fault));
        Err(self.run_time_expr(ExprKind::Fault(message), ty, span))
    }

    #[inline]
    pub(crate) fn report_faults(&mut self) {
        while let Some((_, fault)) = self.context.faults.pop() {
            self.report(|_| fault);
        }
    }

    /// Drops the faults that `code` does not reach, as far as its constants tell.
    pub(crate) fn excuse_untaken_faults(&mut self, code: ExprId) {
        if self.context.faults.is_empty() {
            return;
        }
        let faults = |this: &Self, nodes: FxHashSet<ExprId>| -> FxHashSet<TextId> {
            let fault = |node| if let ExprKind::Fault(message) = this.expr(node).kind { Some(message) } else { None };
            nodes.into_iter().filter_map(fault).collect()
        };
        let all = faults(self, descendants(code, |expr, visit| self.hir.for_each_child(expr, visit)));
        let taken = descendants(code, |expr, visit| {
            let is_guarded = self.has_known_argument(expr);
            self.for_each_taken(expr, &Truths::new(), |child| {
                if !is_guarded || !self.ty(child).is_lazy() {
                    visit(child);
                }
            });
        });
        let taken = faults(self, taken);
        self.context.faults.retain(|(message, _)| !all.contains(message) || taken.contains(message));
    }

    /// A constant beside a lazy argument may be its guard. If it is not, the program stops there.
    fn has_known_argument(&self, call: ExprId) -> bool {
        let ExprKind::Call { arguments, .. } = self.expr(call).kind else { return false };
        self.hir.list(arguments).iter().any(|&(mut argument)| {
            while let ExprKind::Spill(inner) | ExprKind::Retype(inner) = self.expr(argument).kind {
                argument = inner;
            }
            matches!(self.expr(argument).kind, ExprKind::Scalar(_) | ExprKind::Blob(_))
                || self.known_truth(argument, &Truths::new()).is_some()
        })
    }
}

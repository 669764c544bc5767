//! `[ct] while` and `[ct] for`, which compile a fresh copy of their body for each pass.

use sparrow_syntax::{NodeId, Span, sym};

use crate::Compilation;
use crate::limits::Limit;
use crate::model::*;

impl Compilation {
    pub(super) fn unrolled_while(
        &mut self,
        condition: NodeId,
        step: Option<NodeId>,
        body: NodeId,
        span: Span,
    ) -> ExprId {
        self.unroll(span, |this| {
            if !this.in_ct_if(true, |this| this.constant_condition(condition))? {
                return Some(None);
            }
            let copy = this.scoped_statement(body);
            let step = step.map(|step| this.in_ct_if(true, |this| this.statement(step)));
            step.is_none_or(|step| this.run_for_effect(step)).then_some(Some(copy))
        })
    }

    pub(super) fn unrolled_for(
        &mut self,
        name: NodeId,
        ty: Option<NodeId>,
        range: NodeId,
        body: NodeId,
        span: Span,
    ) -> ExprId {
        let head = self.span(range);
        let cursor = self.in_ct_if(true, |this| {
            let range = this.range_expression(range);
            let ty = this.ty(range).base().mutable();
            let build = this.build_from(ty, &[range], head);
            this.ct_variable(ty, build, head)
        });
        self.unroll(span, |this| {
            let is_empty = this.in_ct_if(true, |this| this.postfix(sym::IS_EMPTY, cursor, head));
            let is_empty = this.truth(is_empty);
            if this.scalar_value(is_empty)? != 0 {
                return Some(None);
            }
            let copy =
                this.in_new_block(span, |this| [this.loop_variable(name, ty, cursor, true), this.statement(body)]);
            let step = this.in_ct_if(true, |this| this.postfix(sym::POP_FRONT, cursor, head));
            this.run_for_effect(step).then_some(Some(copy))
        })
    }

    /// Collects the copies that `pass` gives, until it gives `Some(None)` or fails.
    fn unroll(&mut self, span: Span, mut pass: impl FnMut(&mut Self) -> Option<Option<ExprId>>) -> ExprId {
        let was_in_loop = std::mem::take(&mut self.context.in_loop);
        let had_failed = std::mem::take(&mut self.context.failed);
        // Nested loops share one budget.
        let is_outermost = self.interpreter.unrolled_passes == 0;
        let mut copies = Vec::new();
        let is_complete = loop {
            self.interpreter.unrolled_passes += 1;
            if self.context.failed || !self.within_limit(Limit::UnrolledPasses, self.interpreter.unrolled_passes, span)
            {
                break false;
            }
            match pass(self) {
                Some(Some(copy)) => copies.push(copy),
                end => break end.is_some(),
            }
        };
        if is_outermost {
            self.interpreter.unrolled_passes = 0;
        }
        self.context.in_loop = was_in_loop;
        self.context.failed |= had_failed;
        if is_complete { self.group(&copies, span) } else { self.error_expr(span) }
    }
}

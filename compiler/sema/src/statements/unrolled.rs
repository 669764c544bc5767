//! `[ct] while` and `[ct] for`, which compile a fresh copy of their body for each pass.

use sparrow_hir::*;
use sparrow_syntax::{NodeId, Span, sym};

use super::check::{check_statement, in_new_block};
use super::control::{LoopVariable, loop_variable, range_expression, scoped_statement};
use super::variables::ct_variable;
use crate::errors::Limit;
use crate::{Checker, compile_time, errors, expressions, objects, operators};

pub fn unrolled_while(cx: &mut Checker, condition: NodeId, step: Option<NodeId>, body: NodeId, span: Span) -> ExprId {
    unroll(cx, span, |cx| {
        if !cx.in_ct_if(true, |cx| expressions::constant_condition(cx, condition))? {
            return Some(None);
        }
        let copy = scoped_statement(cx, body);
        let step = step.map(|step| cx.in_ct_if(true, |cx| check_statement(cx, step)));
        step.is_none_or(|step| compile_time::run_for_effect(cx, step)).then_some(Some(copy))
    })
}

pub fn unrolled_for(cx: &mut Checker, variable: LoopVariable, range: NodeId, body: NodeId, span: Span) -> ExprId {
    let head = cx.span(range);
    let cursor = cx.in_ct_if(true, |cx| {
        let range = range_expression(cx, range);
        let ty = cx.ty(range).base().mutable();
        let build = objects::build_from(cx, ty, &[range], head);
        ct_variable(cx, ty, build, head)
    });
    unroll(cx, span, |cx| {
        let is_empty = cx.in_ct_if(true, |cx| operators::postfix(cx, sym::IS_EMPTY, cursor, head));
        let is_empty = expressions::as_truth(cx, is_empty);
        if compile_time::scalar_value(cx, is_empty)? != 0 {
            return Some(None);
        }
        let copy = in_new_block(cx, span, |cx| [loop_variable(cx, variable, cursor, true), check_statement(cx, body)]);
        let step = cx.in_ct_if(true, |cx| operators::postfix(cx, sym::POP_FRONT, cursor, head));
        compile_time::run_for_effect(cx, step).then_some(Some(copy))
    })
}

/// Collects the copies that `pass` gives, until it gives `Some(None)` or fails.
fn unroll(cx: &mut Checker, span: Span, mut pass: impl FnMut(&mut Checker) -> Option<Option<ExprId>>) -> ExprId {
    let was_in_loop = std::mem::take(&mut cx.loops.is_inside);
    let had_failed = std::mem::take(&mut cx.failed);
    // Nested loops share one budget.
    let is_outermost = cx.parts.statements.unrolled_passes == 0;
    let mut copies = Vec::new();
    let is_complete = loop {
        cx.parts.statements.unrolled_passes += 1;
        if cx.failed || !errors::within_limit(cx, Limit::UnrolledPasses, cx.parts.statements.unrolled_passes, span) {
            break false;
        }
        match pass(cx) {
            Some(Some(copy)) => copies.push(copy),
            end => break end.is_some(),
        }
    };
    if is_outermost {
        cx.parts.statements.unrolled_passes = 0;
    }
    cx.loops.is_inside = was_in_loop;
    cx.failed |= had_failed;
    if is_complete { cx.hir.group(&copies, span) } else { cx.hir.error(span) }
}

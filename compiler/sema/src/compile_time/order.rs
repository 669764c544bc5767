//! Keeping the effects of ct expressions in source order.
//!
//! A ct expression is evaluated only when its value is needed, and in `next() - (x + next())` that of the second
//! call is needed first.

use sparrow_hir::*;

use super::evaluate::evaluate;
use crate::Checker;

/// Notes that `expr` stands before whatever is checked next.
#[inline]
pub fn await_evaluation(cx: &mut Checker, expr: ExprId) {
    if cx.expr(expr).is_constant && !cx.in_ct {
        cx.order.is_guarded |= cx.ty(expr).base() == cx.known.bool;
        if !cx.is_pure(expr) {
            cx.order.waiting.push(expr);
        }
    }
}

/// Runs `check` on what stands after `earlier`.
#[inline]
pub fn following<T>(cx: &mut Checker, earlier: ExprId, check: impl FnOnce(&mut Checker) -> T) -> T {
    let before = cx.order.waiting.len();
    await_evaluation(cx, earlier);
    let answer = check(cx);
    cx.order.waiting.truncate(before);
    answer
}

/// Evaluates `expr` once and for all, after what stands before it. An error is left for its use to report.
pub fn evaluate_early(cx: &mut Checker, expr: ExprId) {
    if !cx.is_pure(expr) && !cx.is_unevaluated {
        evaluate_waiting(cx);
        cx.probe(|cx| evaluate(cx, expr));
    }
}

pub fn evaluate_waiting(cx: &mut Checker) {
    for expr in std::mem::take(&mut cx.order.waiting) {
        cx.probe(|cx| evaluate(cx, expr));
    }
}

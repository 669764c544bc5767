//! `try e`, which means the following, with three functions from beside the datatype of `e`:
//!
//! ```text
//! if tryFailed(e)
//!     return tryFailure(e, the function's result type)
//! tryValue(e)
//! ```

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, NodeId, Span, Symbol, sym};

use super::{alias, binding};
use crate::errors::Finding;
use crate::{Checker, calls, compile_time, conversions, expressions, functions, statements};

pub fn check_try(cx: &mut Checker, operand: NodeId, span: Span) -> ExprId {
    let value = expressions::check_value(cx, operand);
    let Some((function, result)) = cx.function.and_then(|it| Some((it, functions::known_result(cx, it)?))) else {
        return cx.fail_with(span, |_| {
            Diagnostic::error("misplaced-jump", span, "`try` must be inside a function whose result type is written")
                .note("it returns the failure, so the result must be a type that can hold one, such as a `Result`")
        });
    };
    let object = as_object(cx, value);
    if cx.is_error(object) || result.is_error() {
        return cx.hir.error(span);
    }
    let (bound, object) = alias(cx.hir, None, object, cx.span(operand));
    let [Some(has_failed), Some(held)] =
        [sym::TRY_FAILED, sym::TRY_VALUE].map(|it| call_beside(cx, it, &[object], span))
    else {
        return cx.fail_with(span, |cx| {
            let message = format!("`try` needs something that can fail, and this is {}", cx.describe_value(value));
            Diagnostic::error("bad-try", cx.span(operand), message)
                .note("it takes a `Result`, an `Optional`, or a datatype with `tryFailed`, `tryFailure` and `tryValue`")
                .fix("remove the `try`", [(Span { end: cx.span(operand).start, ..span }, String::new())])
        });
    };
    let result_type = cx.hir.type_constant(result, span);
    let Some(failure) = call_beside(cx, sym::TRY_FAILURE, &[object, result_type], span) else {
        return cx.fail_as(span, Finding::UnreturnableFailure { tried: object, function, result, span });
    };
    let (condition, then) = (expressions::as_condition(cx, has_failed), statements::return_value(cx, failure, span));
    if cx.any_error(&[condition, held, failure]) {
        return cx.hir.error(span);
    }
    cx.parts.choices.trying.insert(function);
    let exit = cx.hir.void(ExprKind::If { condition, then, otherwise: None }, span);
    let held = compile_time::at_run_time(cx, held);
    let body = cx.hir.after(exit, held);
    binding(cx.hir, bound, body, span)
}

/// What nothing else can see is a temporary, so that the value or the failure is moved out of it.
fn as_object(cx: &mut Checker, value: ExprId) -> ExprId {
    let value = compile_time::at_run_time(cx, value);
    let object = conversions::follow_all(cx, value);
    match *cx.expr(object) {
        Expr { ty, .. } if ty.is_void() || ty.is_error() => object,
        Expr { ty, kind: ExprKind::Temporary(_), .. } => cx.hir.retype(object, ty.temporary()),
        Expr { ty, .. } if ty.is_place() => object,
        _ => conversions::spill(cx, object, Category::Temporary),
    }
}

fn call_beside(cx: &mut Checker, name: Symbol, arguments: &[ExprId], span: Span) -> Option<ExprId> {
    let request = calls::request_beside(cx, name, arguments, span);
    let choice = calls::try_choose(cx, request)?;
    Some(calls::apply(cx, choice, arguments, span.into()))
}

/// A lazy argument runs inside the function that takes it, and so cannot return from the one that wrote it.
pub fn refuse_lazy_tries(cx: &mut Checker, body: ExprId) {
    if !cx.function.is_some_and(|function| cx.parts.choices.trying.contains(&function)) {
        return;
    }
    let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![(body, false)]);
    while let Some((expr, is_lazy)) = pending.pop() {
        let Expr { kind, span, .. } = *cx.expr(expr);
        if is_lazy && matches!(kind, ExprKind::Return(_)) {
            cx.report(|_| {
                Diagnostic::error("misplaced-jump", span, "`try` cannot return from inside a lazy argument")
                    .note("an operand of `??` or `? :` is evaluated by that operator's own function")
                    .help("use an `if` or `ife`, or put the value in a variable first")
            });
        }
        let is_lazy = is_lazy || matches!(kind, ExprKind::Defer(_));
        cx.for_each_child(expr, |child| pending.extend(seen.insert((child, is_lazy)).then_some((child, is_lazy))));
    }
}

//! Constants that fail in a branch that is not taken, as `100 / n` does after `if n == 0 { return 0; }`.
//!
//! Such a fault waits until the code around it is complete.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::Span;
use sparrow_syntax::ast::TextId;

use crate::Checker;

/// Runs `evaluate`. If it meets a fault, the error is a `Fault` node of type `ty`.
pub fn holding_fault<T>(
    cx: &mut Checker,
    ty: Type,
    span: Span,
    evaluate: impl FnOnce(&mut Checker) -> T,
) -> Result<T, ExprId> {
    if cx.is_probe {
        return Ok(evaluate(cx));
    }
    let (outer, had_failed) = (cx.order.held_fault.replace(None), cx.failed);
    let answer = evaluate(cx);
    let Some(Some(fault)) = std::mem::replace(&mut cx.order.held_fault, outer) else { return Ok(answer) };
    cx.failed = had_failed;
    // Each has a text of its own, by which it is known in whatever node is made of this one.
    let message = cx.hir.ast.add_text(fault.message.as_bytes());
    cx.order.faults.push((message, *fault));
    Err(cx.hir.run_time(ExprKind::Fault(message), ty, span))
}

#[inline]
pub fn report_faults(cx: &mut Checker) {
    while let Some((_, fault)) = cx.order.faults.pop() {
        cx.report(|_| fault);
    }
}

/// Drops the faults that `code` does not reach, as far as its constants tell.
pub fn excuse_untaken_faults(cx: &mut Checker, code: ExprId) {
    if cx.order.faults.is_empty() {
        return;
    }
    let faults = |cx: &Checker, nodes: FxHashSet<ExprId>| -> FxHashSet<TextId> {
        let fault = |node| if let ExprKind::Fault(message) = cx.expr(node).kind { Some(message) } else { None };
        nodes.into_iter().filter_map(fault).collect()
    };
    let all = faults(cx, descendants(code, |expr, visit| cx.for_each_child(expr, visit)));
    let taken = descendants(code, |expr, visit| {
        let is_guarded = has_known_argument(cx, expr);
        cx.for_each_taken(expr, &Truths::new(), |child| {
            if !is_guarded || !cx.ty(child).is_lazy() {
                visit(child);
            }
        });
    });
    let taken = faults(cx, taken);
    cx.order.faults.retain(|(message, _)| !all.contains(message) || taken.contains(message));
}

/// A constant beside a lazy argument may be its guard. If it is not, the program stops there.
fn has_known_argument(hir: &Program, call: ExprId) -> bool {
    let ExprKind::Call { arguments, .. } = hir.expr(call).kind else { return false };
    hir.list(arguments).iter().any(|&(mut argument)| {
        while let ExprKind::Spill(inner) | ExprKind::Retype(inner) = hir.expr(argument).kind {
            argument = inner;
        }
        matches!(hir.expr(argument).kind, ExprKind::Scalar(_) | ExprKind::Blob(_))
            || hir.known_truth(argument, &Truths::new()).is_some()
    })
}

//! Constants that an earlier constant may rule out, as in `table.contains(key) && table.at(key) > x`.
//!
//! An operand is checked before anything is known of its operator, and so before it is known to be a branch. After a
//! ct `Bool`, a ct expression is therefore not evaluated until the whole expression shows whether control reaches it.

use rustc_hash::FxHashSet;
use sparrow_hir::*;

use super::tables::is_table;
use super::transfer::{at_run_time, viewed_at_run_time};
use crate::{Checker, conversions, datatypes, functions, objects};

/// Runs `check` on an expression that has operands. The outermost one with a guard settles what waits behind it.
#[inline]
pub fn minding_guards(cx: &mut Checker, check: impl FnOnce(&mut Checker) -> Meaning) -> Meaning {
    let was_guarded = cx.order.is_guarded;
    let meaning = check(cx);
    cx.order.is_guarded = was_guarded;
    if !was_guarded && !cx.order.guarded.is_empty() {
        if let Meaning::Value(value) = meaning {
            evaluate_taken(cx, value);
        }
        cx.order.guarded.clear();
    }
    meaning
}

/// What stands for the run-time value of `expr`, if that must wait. It has the form that the value will have,
/// around a hole: nodes are copied as they are converted, but their children are not.
pub fn behind_guard(cx: &mut Checker, expr: ExprId, is_viewed: bool) -> Option<ExprId> {
    let (ty, span) = (cx.ty(expr).base(), cx.expr(expr).span);
    if !cx.order.is_guarded || cx.is_probe || cx.is_ct_only(ty) {
        return None;
    }
    let fault = ExprKind::Fault(cx.hir.intern_text(b"a constant is needed in a branch that was ruled out"));
    let (hole, value);
    if is_viewed && is_table(cx, expr) {
        hole = cx.hir.run_time(fault, ty.constant(), span);
        value = conversions::load(cx, hole);
    } else if datatypes::is_bitwise(cx, ty) {
        hole = cx.hir.run_time(fault, ty, span);
        value = cx.hir.run_time(ExprKind::Retype(hole), ty, span);
    } else {
        hole = cx.hir.void(fault, span);
        let temporary = objects::temporary(cx, hole, ty.temporary(), false, span.into());
        value = conversions::load(cx, temporary);
    }
    cx.order.guarded.push((hole, expr));
    Some(value)
}

fn fill_hole(cx: &mut Checker, hole: ExprId, constant: ExprId) {
    let mut value = match cx.ty(hole).is_place() {
        true => viewed_at_run_time(cx, constant),
        false => at_run_time(cx, constant),
    };
    while cx.ty(value) != cx.ty(hole)
        && let ExprKind::Load(inner) | ExprKind::Temporary(inner) = cx.expr(value).kind
    {
        value = inner;
    }
    cx.hir.exprs[hole].kind = cx.expr(value).kind;
}

/// Evaluates the waiting constants that `code` reaches, from left to right.
fn evaluate_taken(cx: &mut Checker, code: ExprId) {
    let mut waiting: rustc_hash::FxHashMap<ExprId, ExprId> = cx.order.guarded.drain(..).collect();
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(code, false)]);
    while let Some((expr, is_decided)) = pending.pop() {
        if let Some(constant) = waiting.remove(&expr) {
            fill_hole(cx, expr, constant);
        } else if is_decided {
            let mut taken = Vec::new();
            cx.for_each_taken(expr, &Truths::new(), |child| taken.push(child));
            let skipped = skipped_arguments(cx, expr);
            pending.extend(taken.into_iter().rev().filter(|it| !skipped.contains(it)).map(|it| (it, false)));
        } else if seen.insert(expr) {
            // What decides the branches comes first.
            let first = pending.len() + 1;
            pending.push((expr, true));
            match cx.expr(expr).kind {
                ExprKind::Choice { condition, .. } => pending.push((condition, false)),
                ExprKind::Call { arguments, .. } => {
                    let eager = cx.list(arguments).iter().take_while(|&&it| !cx.ty(it).is_lazy());
                    pending.extend(eager.map(|&it| (it, false)));
                }
                _ => {}
            }
            pending[first..].reverse();
        }
    }
}

/// If `call` is one: the lazy arguments that its function never evaluates, given the constants beside them.
fn skipped_arguments(cx: &mut Checker, call: ExprId) -> Vec<ExprId> {
    let ExprKind::Call { function, arguments } = cx.expr(call).kind else { return Vec::new() };
    let passed = cx.functions[function].passed_parameters().map(|it| it.0);
    let mut given: Vec<(LocalId, ExprId)> = passed.zip(cx.list(arguments).iter().copied()).collect();
    let known = |&(local, argument): &_| Some((local, cx.known_truth(argument, &Truths::new())?));
    let mut truths: Truths = given.iter().filter_map(known).collect();
    given.retain(|&(_, argument)| cx.ty(argument).is_lazy());
    if truths.is_empty() || given.is_empty() {
        return Vec::new();
    }
    let Body::Checked(body) = functions::body_of(cx, function) else { return Vec::new() };
    let addressed = cx.addressed_locals(body);
    truths.retain(|truth| !addressed.contains(&truth.0));
    for expr in cx.taken(body, &truths) {
        given.retain(|&(local, _)| cx.expr(expr).kind != ExprKind::Force(local));
    }
    given.into_iter().map(|(_, argument)| argument).collect()
}

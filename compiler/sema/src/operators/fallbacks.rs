//! What an infix call is rewritten to when selection finds nothing. Each operand is still evaluated once, in order.

use sparrow_hir::*;
use sparrow_syntax::{Symbol, sym};

use super::resolve::{Search, assigns_to_copy, call_choice, call_selected, try_steps};
use super::stages::{is_assignment, operator_names, select, select_beside_right, select_on_either_side};
use super::{Form, Resolved};
use crate::calls::{Choice, Only, Rewrite};
use crate::{Checker, calls, conversions};

/// `a != b`, `a > b`, `a <= b` and `a >= b` from `==` and `<`, and `a op= b` from `op` and `=`.
pub fn standard_fallback(cx: &mut Checker, search: Search) -> Option<Resolved> {
    let (name, swapped, negated) = match search.name {
        sym::NOT_EQUAL => (sym::EQUAL, false, true),
        sym::GREATER => (sym::LESS, true, false),
        sym::LESS_EQUAL => (sym::LESS, true, true),
        sym::GREATER_EQUAL => (sym::LESS, false, true),
        _ => {
            return compound_assignment(cx, search, |cx, search| {
                select(cx, search).map(|it| call_selected(cx, it, search))
            });
        }
    };
    rewritten(cx, search, name, swapped, negated, select)
}

/// The steps of `docs/extensions.md`, which apply only where the original language ends in an error.
pub fn extended_fallback(cx: &mut Checker, search: Search) -> Option<Resolved> {
    if let Some(assignment) = assignment_by_any_step(cx, search) {
        return Some(assignment);
    }
    if let Some(choice) = select_beside_right(cx, search).filter(|&it| !assigns_to_copy(cx, it, search)) {
        return Some(call_choice(cx, choice, search, false));
    }
    let name = search.name;
    let Some(mirror) = mirrored(name) else { return (!is_assignment(cx, name)).then(|| try_reflected(cx, search))? };
    by_ordering(cx, search, name, false).or_else(|| by_ordering(cx, search, mirror, true)).or_else(|| {
        let rewrites = [(mirror, true, false), (opposite(name), false, true), (opposite(mirror), true, true)];
        rewrites
            .into_iter()
            .find_map(|(name, swapped, negated)| rewritten(cx, search, name, swapped, negated, select_on_either_side))
    })
}

/// `a op= b`, with every step open to `op`.
pub fn assignment_by_any_step(cx: &mut Checker, search: Search) -> Option<Resolved> {
    compound_assignment(cx, search, |cx, search| try_steps(cx, search, &mut Vec::new()))
}

/// `b op a`, among reflective functions.
pub fn try_reflected(cx: &mut Checker, search: Search) -> Option<Resolved> {
    search.infix_operands()?;
    rewritten(cx, Search { only: Only::Reflective, ..search }, search.name, true, false, select_on_either_side)
}

/// `a name b`, perhaps with its operands swapped and its result negated.
fn rewritten(
    cx: &mut Checker,
    search: Search,
    name: Symbol,
    swapped: bool,
    negated: bool,
    find: fn(&mut Checker, Search<'_>) -> Option<Choice>,
) -> Option<Resolved> {
    let &[left, right] = search.operands else { return None };
    let search = Search { name, operands: &if swapped { [right, left] } else { [left, right] }, ..search };
    calls::rewriting(cx, Rewrite::Call { name, swapped, negated }, |cx| {
        let choice = find(cx, search)?;
        let call = call_choice(cx, choice, search, swapped);
        if !negated || cx.is_error(call.value) {
            return Some(call);
        }
        finished_by(cx, call, Search { name: sym::NOT, form: Form::Prefix, operands: &[call.value], ..search })
    })
}

/// `a op= b` as `a = a op b`, where `operation` resolves the `op`.
fn compound_assignment(
    cx: &mut Checker,
    search: Search,
    operation: fn(&mut Checker, Search<'_>) -> Option<Resolved>,
) -> Option<Resolved> {
    let &[mut left, right] = search.operands else { return None };
    let name = operator_names(cx, search.name).assigned?;
    calls::rewriting(cx, Rewrite::Assignment(name), |cx| {
        let bound = conversions::share(cx, &mut left);
        let value = operation(cx, Search { name, operands: &[left, right], ..search })?.value;
        if cx.is_error(value) {
            return Some(value.into());
        }
        let assignment =
            finished_by(cx, value.into(), Search { name: sym::ASSIGN, operands: &[left, value], ..search })?;
        Some(conversions::with_bound(cx, bound, assignment.value).into())
    })
}

/// `(a <=> b) test 0`.
fn by_ordering(cx: &mut Checker, search: Search, test: Symbol, swapped: bool) -> Option<Resolved> {
    calls::rewriting(cx, Rewrite::AgainstZero(test), |cx| {
        let order = rewritten(cx, search, sym::COMPARE, swapped, false, select_on_either_side)?;
        let ty = cx.ty(order.value).base();
        if ty.is_error() {
            return Some(order);
        }
        let ty = if cx.scalar_of(ty).is_some() { ty } else { cx.known.int };
        let zero = cx.hir.constant(ExprKind::Scalar(0), ty, search.site.focus);
        finished_by(cx, order, Search { name: test, operands: &[order.value, zero], ..search })
    })
}

/// Adds the `!`, the `=` or the comparison with 0 that ends a rewrite, which is found by selection alone.
fn finished_by(cx: &mut Checker, call: Resolved, last: Search) -> Option<Resolved> {
    let choice = select(cx, last)?;
    Some(Resolved { value: call_choice(cx, choice, last, false).value, ..call })
}

/// The comparison that means the same with its operands swapped.
fn mirrored(name: Symbol) -> Option<Symbol> {
    Some(match name {
        sym::LESS => sym::GREATER,
        sym::GREATER => sym::LESS,
        sym::LESS_EQUAL => sym::GREATER_EQUAL,
        sym::GREATER_EQUAL => sym::LESS_EQUAL,
        sym::EQUAL | sym::NOT_EQUAL => name,
        _ => return None,
    })
}

/// The comparison that holds exactly when this one does not.
fn opposite(name: Symbol) -> Symbol {
    match name {
        sym::LESS => sym::GREATER_EQUAL,
        sym::GREATER => sym::LESS_EQUAL,
        sym::LESS_EQUAL => sym::GREATER,
        sym::GREATER_EQUAL => sym::LESS,
        sym::EQUAL => sym::NOT_EQUAL,
        _ => sym::EQUAL,
    }
}

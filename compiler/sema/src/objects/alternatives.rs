//! The generated functions of a choice, each of which works on the live alternative alone.

use sparrow_hir::*;
use sparrow_ir::Comparison;
use sparrow_syntax::Span;

use super::generated::{
    comes_down_to, destroy_field, dying_field, equal_fields, generated_function, shortcut_of, source_field,
};
use super::lifetimes::{build_from, initialise, own_field};
use crate::{Checker, calls, choices, conversions, datatypes, expressions, statements};

/// What to do if one alternative is alive.
type Case = (u32, ExprId);

pub fn body_for_choice(cx: &mut Checker, function: FunctionId, kind: Generated, arguments: &[ExprId]) -> ExprId {
    let (span, object) = (cx.functions[function].span, arguments[0]);
    let choice = cx.ty(object).datatype();
    datatypes::field_indices(cx, choice);
    let is_move = matches!(kind, Generated::MoveCtor | Generated::MoveAssign);
    let source = if is_move { dying_field } else { source_field };
    let (body, shortcut) = match (kind, arguments) {
        _ if cx.alternatives(choice).is_empty() => (cx.hir.error(span), None),
        (Generated::DefaultCtor, _) => (choices::build_alternative(cx, object, TAG + 1, &[], span), None),
        (Generated::Dtor, _) => destruction(cx, object, span),
        (Generated::CopyCtor | Generated::MoveCtor, &[_, other]) => construction(cx, object, other, source, span),
        (Generated::Assign | Generated::MoveAssign, &[_, other]) => assignment(cx, object, other, source, span),
        _ => (cx.hir.nothing(span), None),
    };
    cx.hir.functions[function].shortcut = shortcut.filter(|_| !is_move);
    body
}

/// Gives an alternative of an object, to copy or to move from.
type Source = fn(&mut Checker, ExprId, u32) -> ExprId;

fn destruction(cx: &mut Checker, object: ExprId, span: Span) -> (ExprId, Option<Shortcut>) {
    let mut cases = for_values(cx, object, |cx, index| destroy_field(cx, object, index));
    cases.retain(|case| !comes_down_to(cx, case.1, Shortcut::Nothing));
    let shortcut = cases.is_empty().then_some(Shortcut::Nothing);
    let otherwise = cx.hir.nothing(span);
    (dispatch(cx, object, cases, otherwise, span), shortcut)
}

fn construction(
    cx: &mut Checker,
    object: ExprId,
    other: ExprId,
    source: Source,
    span: Span,
) -> (ExprId, Option<Shortcut>) {
    let cases = for_values(cx, object, |cx, index| {
        let (field, source) = (own_field(cx, object, index), source(cx, other, index));
        initialise(cx, field, &[source], cx.expr(field).span)
    });
    let shortcut = cases.iter().all(|case| comes_down_to(cx, case.1, Shortcut::Copy)).then_some(Shortcut::Copy);
    let (tag, otherwise) = (choices::live_tag(cx, other, span), cx.hir.nothing(span));
    let parts = [store_tag(cx, object, tag, span), dispatch(cx, other, cases, otherwise, span)];
    (cx.hir.group(&parts, span), shortcut)
}

/// Takes the new value aside before it destroys the old one, since either may be a part of the other.
fn assignment(
    cx: &mut Checker,
    object: ExprId,
    other: ExprId,
    source: Source,
    span: Span,
) -> (ExprId, Option<Shortcut>) {
    let destructor = generated_function(cx, cx.ty(object).datatype(), Generated::Dtor);
    let destroy = calls::call_function(cx, destructor, &[object], span);
    let mut is_plain = shortcut_of(cx, destructor) == Some(Shortcut::Nothing);
    let cases = for_values(cx, object, |cx, index| {
        let (field, source) = (own_field(cx, object, index), source(cx, other, index));
        let Expr { ty, span, .. } = *cx.expr(field);
        let local = cx.hir.locals.push(Local { name: None, ty: ty.temporary(), span });
        let (build, taken) = (build_from(cx, ty, &[source], span), cx.hir.local_value(local, span));
        is_plain &= comes_down_to(cx, build, Shortcut::Copy);
        let (take, tag) =
            (statements::declare_local(cx, local, build, span), choices::set_tag(cx, object, index, span));
        let steps = [take, destroy, tag, initialise(cx, field, &[taken], span)];
        let steps = cx.hir.add_list(&steps);
        cx.hir.void(ExprKind::Block(steps), span)
    });
    let mut tag = choices::live_tag(cx, other, span);
    let bound = cx.hir.bind(&mut tag);
    let steps = [destroy, store_tag(cx, object, tag, span)];
    let without_value = cx.hir.group(&steps, span);
    let without_value = conversions::with_bound(cx, Some(bound), without_value);
    (dispatch(cx, other, cases, without_value, span), is_plain.then_some(Shortcut::Copy))
}

pub fn equality_of_choices(cx: &mut Checker, object: ExprId, other: ExprId, span: Span) -> ExprId {
    let [tag, other_tag] = [object, other].map(|it| choices::live_tag(cx, it, span));
    let [mut same_value, no] = [true, false].map(|truth| cx.hir.bool_constant(truth, span));
    for (index, same) in for_values(cx, object, |cx, index| equal_fields(cx, object, other, index)).into_iter().rev() {
        let is_alive = choices::is_alive(cx.hir, tag, index, span);
        same_value = conversions::build_choice(cx, is_alive, same, same_value, span);
    }
    let same_tag = cx.hir.compare(Comparison::Equal, tag, other_tag, span);
    conversions::build_choice(cx, same_tag, same_value, no, span)
}

fn store_tag(cx: &mut Checker, object: ExprId, tag: ExprId, span: Span) -> ExprId {
    let place = expressions::field_of(cx, object, TAG, span);
    cx.hir.store(place, tag, span)
}

/// A case for each alternative of `object` that holds a value.
fn for_values(cx: &mut Checker, object: ExprId, mut case: impl FnMut(&mut Checker, u32) -> ExprId) -> Vec<Case> {
    let choice = cx.ty(object).datatype();
    let indices: Vec<u32> = cx.alternatives(choice).filter(|&index| cx.holds_value(choice, index)).collect();
    indices.into_iter().map(|index| (index, case(cx, index))).collect()
}

/// Runs the case for the live alternative of `object`, or if that has none, `otherwise`.
fn dispatch(cx: &mut Checker, object: ExprId, mut cases: Vec<Case>, otherwise: ExprId, span: Span) -> ExprId {
    let is_complete = cases.len() == cx.alternatives(cx.ty(object).datatype()).len();
    let (tag, last) = (choices::live_tag(cx, object, span), cases.pop_if(|_| is_complete));
    cases.into_iter().rev().fold(last.map_or(otherwise, |last| last.1), |rest, (index, then)| {
        let condition = choices::is_alive(cx.hir, tag, index, span);
        cx.hir.void(ExprKind::If { condition, then, otherwise: Some(rest) }, span)
    })
}

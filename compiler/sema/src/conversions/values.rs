//! Between values, objects and references, and naming a value so that it is evaluated once.

use sparrow_hir::*;
use sparrow_syntax::Span;

use crate::{Checker, compile_time, datatypes, objects};

/// The value of `expr`, without its category.
#[inline]
pub fn load(cx: &mut Checker, expr: ExprId) -> ExprId {
    let Expr { kind, ty, .. } = *cx.expr(expr);
    match kind {
        _ if !ty.is_place() => expr,
        ExprKind::Spill(value) => value,
        ExprKind::Temporary(build)
            if let Some(value) = cx.stored_at_destination(build)
                && objects::destructor_of(cx, ty, cx.expr(expr).span).is_none()
                && cx.expr(value).is_constant == cx.expr(expr).is_constant =>
        {
            cx.hir.respan(value, cx.expr(expr).span)
        }
        _ => cx.hir.wrap(ExprKind::Load(expr), ty.plain(), expr),
    }
}

/// The plain `value` as an object.
pub fn spill(cx: &mut Checker, value: ExprId, category: Category) -> ExprId {
    let Expr { kind, ty, span, is_constant, .. } = *cx.expr(value);
    let object = match kind {
        // The bits of a temporary that nothing else can see need no second home.
        ExprKind::Load(object) if matches!(cx.expr(object).kind, ExprKind::Temporary(_)) => object,
        ExprKind::Load(object)
            if category == Category::Const
                && matches!(cx.expr(object).kind, ExprKind::Global(global) if cx.globals[global].is_table) =>
        {
            object
        }
        _ if cx.is_unevaluated || datatypes::is_bitwise(cx, ty) || objects::is_plain_data(cx, ty, span) => {
            return cx.hir.wrap(ExprKind::Spill(value), ty.with_category(category), value);
        }
        // A bitwise twin would share what the object owns, and would not know itself for the same.
        _ => match cx.hir.object_behind(value) {
            Some(object) if category == Category::Const => object,
            Some(object) => {
                let copy = objects::build_from(cx, ty, &[object], span);
                objects::temporary(cx, copy, ty.with_category(category), is_constant, span.into())
            }
            None => return cx.hir.wrap(ExprKind::Spill(value), ty.with_category(category), value),
        },
    };
    cx.hir.wrap(ExprKind::Retype(object), ty.with_category(category), value)
}

/// The object that the reference `expr` leads to.
pub fn follow(cx: &mut Checker, expr: ExprId) -> ExprId {
    let reference = load(cx, expr);
    cx.hir.wrap(ExprKind::Follow(reference), cx.ty(expr).followed(), reference)
}

pub fn follow_all(cx: &mut Checker, mut expr: ExprId) -> ExprId {
    while cx.ty(expr).is_reference() {
        expr = follow(cx, expr);
    }
    expr
}

pub fn address_of(cx: &mut Checker, object: ExprId) -> ExprId {
    let object = cx.hir.without_null_check(object);
    match cx.ty(object).address() {
        Some(ty) => cx.hir.retype(object, ty),
        None => too_many_references(cx, cx.expr(object).span),
    }
}

pub fn too_many_references(cx: &mut Checker, span: Span) -> ExprId {
    cx.fail("limit", span, |_| format!("a type can have at most {} references", Type::MAX_DEPTH))
}

/// `ife`, for two plain values of one type.
pub fn build_choice(cx: &mut Checker, condition: ExprId, then: ExprId, otherwise: ExprId, span: Span) -> ExprId {
    let mut parts = [condition, then, otherwise];
    if !cx.all_constant(&parts) {
        parts = parts.map(|part| compile_time::at_run_time(cx, part));
    } else if let ExprKind::Scalar(bits) = cx.expr(condition).kind
        && !cx.any_error(&parts)
    {
        return cx.hir.respan(if bits == 0 { otherwise } else { then }, span);
    }
    let [condition, then, otherwise] = parts;
    cx.hir.derived(ExprKind::Choice { condition, then, otherwise }, cx.ty(then), span, &parts)
}

/// Makes `expr` safe to use twice.
pub fn share(cx: &mut Checker, expr: &mut ExprId) -> Option<Bound> {
    if cx.expr(*expr).is_constant && !cx.in_ct {
        compile_time::evaluate_early(cx, *expr);
        return None;
    }
    (!cx.is_pure(*expr)).then(|| cx.hir.bind(expr))
}

pub fn with_bound(cx: &mut Checker, bound: Option<Bound>, body: ExprId) -> ExprId {
    let Some((local, value)) = bound else { return body };
    let body = if cx.expr(value).is_constant { body } else { compile_time::at_run_time(cx, body) };
    cx.hir.derived(ExprKind::Bind { local, value, body }, cx.ty(body), cx.expr(body).span, &[value, body])
}

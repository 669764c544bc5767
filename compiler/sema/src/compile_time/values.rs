//! Reading and keeping the values of ct expressions.

use sparrow_eval::Fault;
use sparrow_hir::*;
use sparrow_ir::Scalar;
use sparrow_syntax::ast::TextId;
use sparrow_syntax::{Diagnostic, Span};

use super::evaluate::{allocate, build_at, evaluate, or_report};
use crate::{Checker, conversions, datatypes, objects};

pub fn require_constant(cx: &mut Checker, expr: ExprId) -> bool {
    let Expr { is_constant, span, .. } = *cx.expr(expr);
    if !is_constant {
        cx.report(|cx| {
            let diagnostic = Diagnostic::error("not-constant", span, "this must be known at compile time");
            match cx.in_ct {
                true => diagnostic.note(
                    "the parameters and locals of a ct function get their values only when it runs; \
                         `[ctGeneric]` makes its parameters constants",
                ),
                false => diagnostic.note("a `using`, a `[ct]` variable and a `ct` parameter are; a plain `let` is not"),
            }
        });
    }
    is_constant
}

/// The value of the ct `expr`, with references followed: a `Scalar`, a `Text`, or an `Object` that may yet change.
pub fn present_value(cx: &mut Checker, expr: ExprId) -> Option<ExprKind> {
    let Expr { kind, ty, span, is_constant, .. } = *cx.expr(expr);
    if is_constant && !ty.is_reference() && matches!(kind, ExprKind::Scalar(_) | ExprKind::Text(_)) {
        return Some(kind);
    }
    if !require_constant(cx, expr) {
        return None;
    }
    if ty.is_reference() {
        // Following it makes a new expression each time, which would call again whatever gave the reference.
        evaluate(cx, expr)?;
    }
    let object = conversions::follow_all(cx, expr);
    let object = if cx.scalar_of(ty.base()).is_some() { load_unless_evaluated(cx, object) } else { object };
    match (evaluate(cx, object)?, cx.scalar_of(ty.base())) {
        (ExprKind::Object(address), Some(scalar)) => {
            let bits = cx.machine().load(scalar, address);
            or_report(cx, bits, span).map(ExprKind::Scalar)
        }
        (ExprKind::Object(address), None) if ty.base() == cx.known.string_ref => {
            text_at(cx, address, span).map(ExprKind::Text)
        }
        (value, _) => Some(value),
    }
}

/// Loading before evaluating lets a temporary scalar fold away, but must not repeat an evaluation.
fn load_unless_evaluated(cx: &mut Checker, object: ExprId) -> ExprId {
    match cx.expr(object).kind {
        ExprKind::Temporary(_) | ExprKind::Spill(_) => conversions::load(cx, object),
        _ => object,
    }
}

pub fn scalar_value(cx: &mut Checker, expr: ExprId) -> Option<u64> {
    match present_value(cx, expr)? {
        ExprKind::Scalar(bits) => Some(bits),
        _ => None,
    }
}

/// The index of the live field of the `choice` at `address`.
pub fn live_alternative(cx: &mut Checker, address: u64, choice: Type, span: Span) -> Option<u32> {
    let tag = datatypes::field_type(cx, choice.datatype(), TAG, span);
    let scalar = cx.scalar_of(tag)?;
    let tag = cx.machine().load(scalar, address);
    let index = alternative_for(or_report(cx, tag, span)?);
    Some(index.min(cx.alternatives(choice.datatype()).end - 1))
}

/// The indices of the fields that are alive in the object at `address`.
pub fn live_fields(cx: &mut Checker, address: u64, ty: Type, span: Span) -> Option<Vec<u32>> {
    let all = datatypes::field_indices(cx, ty.datatype());
    Some(if cx.is_choice(ty.datatype()) { vec![TAG, live_alternative(cx, address, ty, span)?] } else { all.collect() })
}

pub fn text_value(cx: &mut Checker, expr: ExprId) -> Option<Vec<u8>> {
    match present_value(cx, expr)? {
        ExprKind::Text(text) => Some(cx.ast.text(text).to_vec()),
        _ => None,
    }
}

/// The bytes that the `StringRef` at `address` views.
pub fn text_at(cx: &mut Checker, address: u64, span: Span) -> Option<TextId> {
    let bytes = or_report(cx, viewed_bytes(cx, address), span)?;
    Some(cx.hir.intern_text(&bytes))
}

pub fn viewed_bytes(cx: &Checker, address: u64) -> Result<Vec<u8>, Fault> {
    let machine = &cx.parts.compile_time.machine;
    let begin = machine.load(Scalar::Pointer, address)?;
    let end = machine.load(Scalar::Pointer, address.wrapping_add(8))?;
    Ok(machine.read(begin, end.saturating_sub(begin))?.to_vec())
}

/// A constant with the value that `expr` has now.
pub fn snapshot(cx: &mut Checker, expr: ExprId) -> ExprId {
    try_snapshot(cx, expr).unwrap_or_else(|| cx.hir.error(cx.expr(expr).span))
}

pub fn try_snapshot(cx: &mut Checker, expr: ExprId) -> Option<ExprId> {
    let Expr { ty, span, kind, .. } = *cx.expr(expr);
    if matches!(kind, ExprKind::Placeholder { .. } | ExprKind::Error) {
        return Some(expr);
    }
    if ty.is_void() || ty.is_reference() {
        let value = conversions::load(cx, expr);
        let kind = evaluate(cx, value)?;
        return Some(cx.hir.constant(kind, ty.plain(), span));
    }
    if datatypes::is_bitwise(cx, ty) {
        let expr = if cx.expr(expr).is_constant { expr } else { cx.hir.constant(kind, ty, span) };
        let kind = match present_value(cx, expr)? {
            ExprKind::Object(source) => ExprKind::Object(copy_bits(cx, source, ty, span)?),
            kind => kind,
        };
        return Some(cx.hir.constant(kind, ty.plain(), span));
    }
    let address = allocate(cx, ty, span)?;
    let build = cx.in_ct_if(true, |cx| objects::build_from(cx, ty, &[expr], span));
    build_at(cx, address, ty, build).then(|| cx.hir.constant(ExprKind::Object(address), ty.constant(), span))
}

fn copy_bits(cx: &mut Checker, source: u64, ty: Type, span: Span) -> Option<u64> {
    let (copy, size) = (allocate(cx, ty, span)?, datatypes::layout_of(cx, ty, span)?.size);
    let machine = &mut cx.machine();
    let written = machine.read(source, size.into()).map(<[u8]>::to_vec).and_then(|bytes| machine.write(copy, &bytes));
    or_report(cx, written, span).map(|()| copy)
}

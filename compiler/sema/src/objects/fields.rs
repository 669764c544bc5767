//! A written `ctor` or `dtor` gets the calls for the fields that it leaves alone.

use sparrow_hir::*;
use sparrow_syntax::sym;

use super::Handled;
use super::generated::{construct_field_by_default, destroy_field, generated_function};
use crate::{Checker, calls, conversions, datatypes};

pub fn note_lifetime_call(cx: &mut Checker, is_dtor: bool, call: ExprId, arguments: &[ExprId]) {
    if let (Some(_), Some(current), [object, ..]) = (&cx.handled.objects, cx.function, arguments)
        && (cx.functions[current].name == sym::DTOR) == is_dtor
    {
        cx.handled.calls.push((call, *object));
    }
}

/// Adds to a written `ctor` or `dtor` the fields that it leaves alone.
pub fn complete_body(cx: &mut Checker, function: FunctionId, body: ExprId) -> ExprId {
    let Function { name, span, modifiers, .. } = cx.functions[function];
    let (Some(handled), Some(subject)) = (cx.handled.objects.take(), cx.lifetime_subject(function)) else {
        return body;
    };
    let target = cx.hir.local_value(subject, span);
    let ty = cx.ty(target);
    if modifiers.has(Flag::NoDefault) || handled.iter().any(|&object| cx.is_object(object, subject)) {
        return body;
    }
    let target = conversions::follow_all(cx, target);
    let (mut statements, mut fields) = (Vec::new(), datatypes::field_indices(cx, ty.datatype()));
    if cx.is_choice(ty.datatype()) {
        // Only the tag tells which of its fields is meant.
        let kind = if name == sym::DTOR { Generated::Dtor } else { Generated::DefaultCtor };
        let generated = generated_function(cx, ty.datatype(), kind);
        let target = cx.hir.retype(target, cx.ty(target).mutable());
        (statements, fields) = (vec![calls::call_function(cx, generated, &[target], span)], 0..0);
    }
    for index in fields {
        if !handled.iter().any(|&object| is_field_of(cx, object, subject, index)) {
            statements.push(match name {
                sym::DTOR => destroy_field(cx, target, index),
                _ => construct_field_by_default(cx, target, index),
            });
        }
    }
    if name == sym::DTOR {
        statements.reverse();
        let cleanup = cx.hir.group(&statements, span);
        return cx.hir.void(ExprKind::Finally { body, cleanup }, span);
    }
    statements.push(body);
    cx.hir.group(&statements, span)
}

fn is_field_of(hir: &Program, expr: ExprId, local: LocalId, field: u32) -> bool {
    match hir.expr(expr).kind {
        ExprKind::Field { base, index } => index == field && hir.is_object(base, local),
        ExprKind::Retype(inner) => is_field_of(hir, inner, local, field),
        _ => false,
    }
}

/// Notes a statement that constructs or destroys an object, if it is sure to run.
pub fn note_handled_object(cx: &mut Checker, statement: ExprId) {
    if let Handled { objects: Some(handled), calls } = &mut cx.handled
        && let Some(position) = calls.iter().rposition(|entry| entry.0 == statement)
    {
        handled.push(calls.remove(position).1);
    }
}

pub fn begin_handling(cx: &mut Checker, function: FunctionId) {
    cx.handled.objects = cx.lifetime_subject(function).map(|_| Vec::new());
}

/// Runs `check` on statements that may not run, and so construct no field for a constructor.
pub fn perhaps_not_run<T>(cx: &mut Checker, check: impl FnOnce(&mut Checker) -> T) -> T {
    cx.with(|it| &mut it.handled.objects, None, check)
}

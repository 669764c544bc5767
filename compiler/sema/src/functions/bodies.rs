//! Result types and bodies of functions.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span};

use crate::{Checker, expressions, intrinsics, objects, statements};

/// The parts of a written function after its parameters.
#[derive(Clone, Copy)]
struct Written {
    result: Option<NodeId>,
    body: Option<NodeId>,
    expression_body: bool,
}

fn written_parts(hir: &Program, function: FunctionId) -> Option<Written> {
    let FunctionSource::Written(template) = hir.functions[function].source else { return None };
    match hir.ast.node(hir.templates[template].node) {
        Node::Function { result, body, expression_body, .. } => Some(Written { result, body, expression_body }),
        _ => None,
    }
}

#[inline]
pub fn result_type(cx: &mut Checker, function: FunctionId, used: Span) -> Type {
    cx.query(|it| &mut it.functions.results, function, |cx| find_result_type(cx, function)).unwrap_or_else(|| {
        let Function { name, span, .. } = cx.functions[function];
        cx.report(|_| {
            let diagnostic = Diagnostic::error("cycle", used, format!("the result type of `{name}` depends on itself"));
            let diagnostic = if used == span { diagnostic } else { diagnostic.label(span, "declared here") };
            diagnostic.help("a recursive function must write its result type")
        });
        Type::ERROR
    })
}

/// The result type, if it has been found.
pub fn known_result(cx: &Checker, function: FunctionId) -> Option<Type> {
    cx.parts.functions.results.known(&function).copied()
}

/// Whether the present work is part of finding the result type.
#[inline]
pub fn awaits_result(cx: &mut Checker, function: FunctionId) -> bool {
    cx.awaits(|it| &mut it.functions.results, function)
}

/// A ct-only result makes a function ct, which decides whether it is a candidate. Only a result that is written
/// as a name is read this early, since any other may depend on the very call that is being resolved.
pub fn learn_whether_result_is_ct(cx: &mut Checker, function: FunctionId) {
    let span = cx.functions[function].span;
    if !cx.sources.is_library(span)
        && !cx.parts.functions.results.is_open(&function)
        && let Some(Written { result: Some(node), .. }) = written_parts(cx, function)
        && cx.ast.symbol(node).is_some()
    {
        result_type(cx, function, span);
    }
}

fn find_result_type(cx: &mut Checker, function: FunctionId) -> Type {
    let Some(written) = written_parts(cx, function) else {
        let is_equality = matches!(cx.functions[function].source, FunctionSource::Generated(Generated::Equal, _));
        return if is_equality { cx.known.bool } else { Type::VOID };
    };
    cx.within(cx.functions[function].scope, |cx| match written {
        Written { result: Some(node), .. } => {
            let ty = expressions::type_expression(cx, node).modeless();
            let ty = if ty.is_void() { Type::VOID } else { expressions::require_object_type(cx, ty, cx.span(node)) };
            set_result(cx, function, ty)
        }
        Written { body: Some(body), expression_body: true, .. } => {
            cx.query(
                |it| &mut it.functions.bodies,
                function,
                |cx| {
                    let value = function_statements(cx, function, |cx| expressions::check_value(cx, body));
                    let Expr { ty, is_constant, .. } = *cx.expr(value);
                    // A ct reference cannot reach run time; its target's value can.
                    let ty = if is_constant && !cx.in_ct { ty.base() } else { ty.plain() };
                    set_result(cx, function, ty);
                    let returned = statements::return_value(cx, value, cx.span(body));
                    Some(objects::complete_body(cx, function, returned))
                },
            );
            known_result(cx, function).unwrap_or(Type::ERROR)
        }
        _ => set_result(cx, function, Type::VOID),
    })
}

fn set_result(cx: &mut Checker, function: FunctionId, ty: Type) -> Type {
    cx.parts.functions.results.give(function, ty);
    if cx.is_ct_only(ty) {
        cx.hir.functions[function].is_ct = true;
        let scope = cx.functions[function].scope;
        cx.hir.scopes[scope].in_ct = true;
        cx.in_ct = true;
    }
    ty
}

pub fn body_of(cx: &mut Checker, function: FunctionId) -> Body {
    let Function { span, scope, source, modifiers, .. } = cx.functions[function];
    if awaits_result(cx, function) {
        return Body::Unfinished;
    }
    // Inferring the result checks the body too.
    result_type(cx, function, span);
    let check = |cx: &mut Checker| match source {
        FunctionSource::Generated(kind, datatype) => Some(objects::generated_body(cx, function, kind, datatype)),
        FunctionSource::Written(_) if modifiers.intrinsic.is_some() => intrinsics::body_of(cx, function),
        FunctionSource::Written(_) => written_body(cx, function),
    };
    let body = cx.query(|it| &mut it.functions.bodies, function, |cx| cx.within(scope, check));
    body.map_or(Body::Unfinished, |body| body.map_or(Body::Absent, Body::Checked))
}

/// The body, as far as it is known without any work.
pub fn known_body(cx: &Checker, function: FunctionId) -> Body {
    cx.parts.functions.bodies.known(&function).map_or(Body::Unfinished, |body| body.map_or(Body::Absent, Body::Checked))
}

fn written_body(cx: &mut Checker, function: FunctionId) -> Option<ExprId> {
    let Written { body, expression_body, .. } = written_parts(cx, function)?;
    let (body, span) = (body?, cx.functions[function].span);
    let checked = if expression_body {
        let value = function_statements(cx, function, |cx| expressions::check_value(cx, body));
        statements::return_value(cx, value, cx.span(body))
    } else {
        function_statements(cx, function, |cx| statements::check_statement(cx, body))
    };
    let result = result_type(cx, function, span);
    if !result.is_void() && !result.is_error() && !cx.failed && cx.can_complete(checked) {
        cx.warn(|cx| {
            let name = cx.functions[function].name;
            Diagnostic::warning("missing-return", span, format!("`{name}` can end without returning a value"))
                .here(format!("must return `{}`", cx.describe(result)))
        });
    }
    Some(objects::complete_body(cx, function, checked))
}

fn function_statements(cx: &mut Checker, function: FunctionId, check: impl FnOnce(&mut Checker) -> ExprId) -> ExprId {
    objects::begin_handling(cx, function);
    let checked = check(cx);
    objects::note_handled_object(cx, checked);
    expressions::finish_code(cx, checked);
    checked
}

//! `if`, loops and jumps.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, sym};

use super::check::{as_effect, check_statement, in_new_block};
use super::variables::{declare_local, local_variable};
use crate::errors::Finding;
use crate::{Checker, calls, choices, conversions, datatypes, expressions, functions, objects, operators, scopes};

/// Its name, and its type if that is written.
pub type LoopVariable = (NodeId, Option<NodeId>);

/// Runs `check` on statements that may not run.
pub fn conditionally<T>(cx: &mut Checker, in_loop: bool, check: impl FnOnce(&mut Checker) -> T) -> T {
    cx.with(|it| &mut it.loops.is_inside, in_loop, |cx| objects::perhaps_not_run(cx, check))
}

/// The same, for a branch.
pub fn perhaps<T>(cx: &mut Checker, check: impl FnOnce(&mut Checker) -> T) -> T {
    conditionally(cx, cx.loops.is_inside, check)
}

/// A body is a scope even when it is a single statement.
pub fn scoped_statement(cx: &mut Checker, node: NodeId) -> ExprId {
    match cx.ast.node(node) {
        // These declare nothing, and a long `else if` chain should not make lookups longer.
        Node::Block(_) | Node::If { .. } | Node::Return(_) | Node::Break | Node::Continue => check_statement(cx, node),
        _ => in_new_block(cx, cx.span(node), |cx| [check_statement(cx, node)]),
    }
}

pub fn checked_condition(cx: &mut Checker, node: NodeId) -> ExprId {
    let condition = expressions::check_value(cx, node);
    expressions::as_condition(cx, condition)
}

pub fn check_if(cx: &mut Checker, condition: NodeId, then: NodeId, otherwise: Option<NodeId>, span: Span) -> ExprId {
    if let Node::Let { pattern, subject } = cx.ast.node(condition) {
        let otherwise = |cx: &mut Checker| match otherwise {
            Some(otherwise) => perhaps(cx, |cx| scoped_statement(cx, otherwise)),
            None => cx.hir.nothing(span),
        };
        return choices::check_if_let(cx, (pattern, subject), then, otherwise, span);
    }
    let condition = checked_condition(cx, condition);
    let (then, otherwise) =
        perhaps(cx, |cx| (scoped_statement(cx, then), otherwise.map(|otherwise| scoped_statement(cx, otherwise))));
    cx.hir.void(ExprKind::If { condition, then, otherwise }, span)
}

pub fn check_while(cx: &mut Checker, condition: NodeId, step: Option<NodeId>, body: NodeId, span: Span) -> ExprId {
    // The test is part of the body, so that the subject's temporaries last through that.
    if let Node::Let { pattern, subject } = cx.ast.node(condition) {
        let (head, forever) = (cx.span(condition), cx.hir.bool_constant(true, span));
        let leave = |cx: &mut Checker| cx.hir.void(ExprKind::Break, head);
        let body = conditionally(cx, true, |cx| choices::check_if_let(cx, (pattern, subject), body, leave, span));
        let step = conditionally(cx, true, |cx| step.map(|step| scoped_statement(cx, step)));
        let condition = expressions::as_condition(cx, forever);
        return cx.hir.void(ExprKind::While { condition, step, body }, span);
    }
    let condition = conditionally(cx, false, |cx| checked_condition(cx, condition));
    let step = conditionally(cx, true, |cx| step.map(|step| scoped_statement(cx, step)));
    let body = conditionally(cx, true, |cx| scoped_statement(cx, body));
    cx.hir.void(ExprKind::While { condition, step, body }, span)
}

pub fn check_for(cx: &mut Checker, variable: LoopVariable, range: NodeId, body: NodeId, span: Span) -> ExprId {
    let head = cx.span(range);
    let range = range_expression(cx, range);
    let local = cx.hir.locals.push(Local { name: None, ty: cx.ty(range).base().mutable(), span: head });
    let cursor = cx.hir.local_value(local, head);
    let build = objects::build_from(cx, cx.ty(cursor), &[range], head);
    let declaration = declare_local(cx, local, build, head);
    // A library range that leaves elements out may offer every candidate and a test instead. That does the same
    // in one loop rather than two nested ones, which the optimiser can vectorise.
    let is_match = library_call(cx, sym::IS_MATCH, cursor, head).map(|test| expressions::as_condition(cx, test));
    let mut run_call = |name| is_match.and_then(|_| library_call(cx, name, cursor, head));
    let run = run_call(sym::BEGIN_RUN).and_then(|begin| Some((begin, run_call(sym::CONTINUES_RUN)?)));
    let step = if is_match.is_some() { sym::POP_CANDIDATE } else { sym::POP_FRONT };
    let (is_empty, step) =
        (operators::postfix(cx, sym::IS_EMPTY, cursor, head), operators::postfix(cx, step, cursor, head));
    cx.hir.unchecked_calls.insert(step);
    let is_empty = expressions::as_condition(cx, is_empty);
    let condition = cx.hir.negation(is_empty, head);
    let body = conditionally(cx, true, |cx| {
        in_new_block(cx, span, |cx| [loop_variable(cx, variable, cursor, false), check_statement(cx, body)])
    });
    let body =
        is_match.map_or(body, |condition| cx.hir.void(ExprKind::If { condition, then: body, otherwise: None }, span));
    let (step, body) = run.map_or((Some(step), body), |run| (None, walk_run(cx, run, step, body, span)));
    let body = cx.hir.void(ExprKind::While { condition, step, body }, span);
    cx.hir.void(ExprKind::With { declaration, body }, span)
}

/// The call of `name` on `cursor`, if that is one of the library's ranges and has such a function.
fn library_call(cx: &mut Checker, name: Symbol, cursor: ExprId, span: Span) -> Option<ExprId> {
    let (cursor, home) = ([cursor], cx.datatypes[cx.ty(cursor).datatype()].home);
    let request = cx.is_library_scope(home).then(|| calls::request_beside(cx, name, &cursor, span))?;
    let choice = calls::resolve(cx, request).choice()?;
    Some(calls::apply(cx, choice, &cursor, span.into()))
}

/// A library range that joins others gets an inner loop for each run of candidates. If the run has not ended when that
/// loop has, `body` has left with `break`.
fn walk_run(cx: &mut Checker, (begin, continues): (ExprId, ExprId), step: ExprId, body: ExprId, span: Span) -> ExprId {
    let (head, start) = (cx.expr(step).span, cx.hir.bool_constant(true, span));
    let local = cx.hir.locals.push(Local { name: None, ty: cx.ty(start).plain().mutable(), span: head });
    let flag = cx.hir.local_value(local, head);
    let build = objects::build_from(cx, cx.ty(flag), &[start], head);
    let declaration = declare_local(cx, local, build, head);
    let (ask, goes_on) = (cx.hir.store(flag, continues, head), expressions::as_condition(cx, flag));
    let condition = cx.hir.after(ask, goes_on);
    let run = cx.hir.void(ExprKind::While { condition, step: Some(step), body }, span);
    let then = cx.hir.void(ExprKind::Break, head);
    let leave = cx.hir.void(ExprKind::If { condition: goes_on, then, otherwise: None }, head);
    let body = cx.hir.group(&[begin, run, leave], span);
    cx.hir.void(ExprKind::With { declaration, body }, span)
}

pub fn range_expression(cx: &mut Checker, node: NodeId) -> ExprId {
    let range = expressions::check_value(cx, node);
    let range = choices::all_of(cx, range, cx.span(node)).unwrap_or(range);
    let Some(concept) = cx.known.range.concept().filter(|_| !cx.is_error(range)) else { return range };
    if datatypes::satisfies(cx, cx.ty(range).datatype(), concept) {
        return range;
    }
    cx.fail_as(cx.span(node), Finding::NotARange { value: range, range: concept, node })
}

/// Declares the variable of a `for` as the front of `cursor`.
pub fn loop_variable(cx: &mut Checker, (name, ty): LoopVariable, cursor: ExprId, is_ct: bool) -> ExprId {
    let span = cx.span(name);
    let front = cx.in_ct_if(is_ct, |cx| operators::postfix(cx, sym::FRONT, cursor, span));
    cx.hir.unchecked_calls.insert(front);
    let ty = ty.unwrap_or_else(|| {
        let element = element_type(cx, cursor, span);
        let element = cx.hir.type_constant(element, span);
        cx.hir.embed(Meaning::Value(element), span)
    });
    let value = Some(cx.hir.embed(Meaning::Value(front), span));
    let written = WrittenVariable { is_let: false, is_marked_ct: is_ct, ty: Some(ty), value };
    local_variable(cx, name, written, is_ct)
}

fn element_type(cx: &mut Checker, cursor: ExprId, span: Span) -> Type {
    let decls = scopes::lookup_inside(cx, cx.datatypes[cx.ty(cursor).datatype()].body, sym::RET_TYPE);
    let decls = scopes::without_aliases(cx, decls, span);
    let ty = expressions::value_of(cx, Meaning::Decls(decls), span);
    expressions::as_type(cx, ty).modeless()
}

pub fn check_jump(cx: &mut Checker, kind: ExprKind, keyword: &str, span: Span) -> ExprId {
    if cx.loops.is_inside {
        return cx.hir.void(kind, span);
    }
    let which = if cx.parts.statements.unrolled_passes > 0 { " that runs, not one that is unrolled" } else { "" };
    cx.fail("misplaced-jump", span, |_| format!("`{keyword}` must be inside a loop{which}"))
}

pub fn check_return(cx: &mut Checker, value: Option<NodeId>, span: Span) -> ExprId {
    let Some(function) = cx.function.filter(|&function| functions::known_result(cx, function).is_some()) else {
        return cx.fail("misplaced-jump", span, |_| "`return` must be inside a function's block".to_owned());
    };
    if let Some(node) = value {
        let value = expressions::check_value(cx, node);
        return return_value(cx, value, cx.span(node));
    }
    match functions::result_type(cx, function, span) {
        result if result.is_void() || result.is_error() => cx.hir.void(ExprKind::Return(None), span),
        result => cx.fail("type-mismatch", span, |cx| format!("this function must return `{}`", cx.describe(result))),
    }
}

/// `return value`, in the present function.
pub fn return_value(cx: &mut Checker, value: ExprId, span: Span) -> ExprId {
    let Some(function) = cx.function else { return cx.hir.error(span) };
    let result = functions::result_type(cx, function, span);
    let value = objects::as_returned(cx, function, value, result);
    let returned = match () {
        () if result.is_error() || cx.is_error(value) => cx.hir.error(span),
        () if result.is_void() && cx.ty(value).is_void() => as_effect(cx, value),
        () if result.is_void() => cx.fail_with(span, |cx| {
            let Function { name, span: declared, .. } = cx.functions[function];
            Diagnostic::error("type-mismatch", span, format!("`{name}` has no result, so it cannot return a value"))
                .label(declared, format!("give it the result type `{}`", cx.describe(cx.ty(value).plain())))
        }),
        () if !calls::is_built_in_place(cx, result) => conversions::coerce(cx, value, result),
        () if conversions::require_conversion(cx, value, result) && !datatypes::has_no_layout(cx, result, span) => {
            let (target, build) = (
                cx.hir.run_time(ExprKind::Result, result.mutable(), span),
                objects::build_from(cx, result, &[value], span),
            );
            cx.hir.void(ExprKind::Build { target, build }, span)
        }
        () => cx.hir.error(span),
    };
    cx.hir.void(ExprKind::Return(Some(returned)), span)
}

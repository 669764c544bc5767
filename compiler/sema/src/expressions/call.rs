//! `callee(arguments)`.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, NodeList, Span, Symbol, sym};

use super::check::{as_type, meaning_of};
use super::members::{Member, Method, call_method, check_member};
use super::names::{resolve_name, value_of};
use super::packs::check_arguments;
use crate::calls::{Callees, Request, Searched, Site};
use crate::errors::Finding;
use crate::{Checker, calls, choices, intrinsics, macros};

pub fn check_call(cx: &mut Checker, callee: NodeId, arguments: NodeList, span: Span) -> Meaning {
    let (member, name, focus) = check_callee(cx, callee);
    let site = Site { whole: span, focus };
    let nodes = cx.nodes(arguments);
    match member {
        Member::Plain(Meaning::Decls(decls)) => call_declarations(cx, name, decls, &nodes, site),
        Member::Plain(Meaning::Value(value)) => {
            let arguments = check_arguments(cx, &nodes);
            Meaning::Value(call_value(cx, value, &arguments, site))
        }
        Member::Method(method) => {
            if let (Callees::Named(decls), Node::Member { base, .. }) = (method.callees, cx.ast.node(callee))
                && cx.has_macro(decls)
            {
                return macros::call_macro(cx, name, decls, &[&[base], &nodes[..]].concat(), site);
            }
            let arguments = check_arguments(cx, &nodes);
            Meaning::Value(call_method(cx, method, &arguments, site))
        }
    }
}

/// What stands before `(`, with the name that it ends in and that name's place.
pub fn check_callee(cx: &mut Checker, callee: NodeId) -> (Member, Symbol, Span) {
    let span = cx.span(callee);
    let is_unbound = cx.parts.macros.bound_scope(callee).is_none();
    match cx.ast.node(callee) {
        Node::Identifier(name) if is_unbound => (Member::Plain(resolve_name(cx, name, span, true)), name, span),
        Node::Member { base, name } if is_unbound => {
            let member = with_stack(|| check_member(cx, base, name, span));
            (member, cx.ast.symbol(name).unwrap_or(sym::CALL), cx.span(name))
        }
        _ => match meaning_of(cx, callee) {
            Meaning::Decls(decls) if let Some(&(first, _)) = cx.entries(decls).first() => {
                (Member::Plain(Meaning::Decls(decls)), cx.decls[first].name, span)
            }
            meaning => (Member::Plain(meaning), sym::CALL, span),
        },
    }
}

pub fn call_declarations(cx: &mut Checker, name: Symbol, decls: Decls, nodes: &[NodeId], site: Site) -> Meaning {
    if cx.has_macro(decls) {
        return macros::call_macro(cx, name, decls, nodes, site);
    }
    if let Some((choice, index)) = choices::named_alternative(cx, decls) {
        let arguments = check_arguments(cx, nodes);
        return Meaning::Value(choices::make_alternative(cx, choice, index, &arguments, site));
    }
    let callees = Callees::Named(decls);
    let has_candidates = super::names::has_candidates(cx, callees, site.focus);
    if let Some(special) = cx.special_among(decls) {
        // A program's own function of that name comes first.
        let own = has_candidates.then(|| cx.probe_expr(|cx| call_functions(cx, name, callees, nodes, site))).flatten();
        return own.map_or_else(|| intrinsics::check_special(cx, special, nodes, site), Meaning::Value);
    }
    let is_concept = matches!(decls, Decls::One(decl) if matches!(cx.decls[decl].kind, DeclKind::Concept(_)));
    let arguments =
        if is_concept { cx.unevaluated(|cx| check_arguments(cx, nodes)) } else { check_arguments(cx, nodes) };
    if cx.any_error(&arguments) {
        return Meaning::Value(cx.hir.error(site.whole));
    }
    let request = Request::by_name(name, callees, &arguments, site.focus);
    if has_candidates && let Some(choice) = calls::try_choose(cx, request) {
        return calls::apply_as_meaning(cx, choice, &arguments, site);
    }
    let values = cx.hir.filter_decls(decls, |_, kind| {
        matches!(kind, DeclKind::Global(_) | DeclKind::Variable(_) | DeclKind::Capture(_) | DeclKind::Pack(_))
    });
    if has_candidates && values == Decls::None {
        return Meaning::Value(cx.fail_as(site.whole, Finding::FailedCall(request)));
    }
    let value = value_of(cx, Meaning::Decls(if has_candidates { values } else { decls }), site.focus);
    Meaning::Value(call_value(cx, value, &arguments, site))
}

fn call_functions(cx: &mut Checker, name: Symbol, callees: Callees, nodes: &[NodeId], site: Site) -> ExprId {
    let arguments = check_arguments(cx, nodes);
    call_checked(cx, name, callees, &arguments, site)
}

/// Calls the best of `callees` with arguments that are already checked.
pub fn call_checked(cx: &mut Checker, name: Symbol, callees: Callees, arguments: &[ExprId], site: Site) -> ExprId {
    if cx.any_error(arguments) {
        return cx.hir.error(site.whole);
    }
    match calls::choose(cx, Request::by_name(name, callees, arguments, site.focus)) {
        Some(choice) => calls::apply(cx, choice, arguments, site),
        None => cx.hir.error(site.whole),
    }
}

fn call_value(cx: &mut Checker, value: ExprId, arguments: &[ExprId], site: Site) -> ExprId {
    let ty = cx.ty(value);
    if ty.is_error() {
        return value;
    }
    if ty.base() == cx.known.ty {
        return match as_type(cx, value) {
            ty if ty.is_error() => cx.hir.error(site.whole),
            ty => call_checked(cx, sym::CALL, Callees::Type(ty), arguments, site),
        };
    }
    let Some(method) = call_operator(cx, value, site.focus) else {
        return cx.fail_with(site.whole, |cx| {
            Diagnostic::error("not-callable", site.focus, format!("{} cannot be called", cx.describe_value(value)))
                .note(format!("there is no `()` beside `{}`", cx.describe(ty.base())))
        });
    };
    call_method(cx, method, arguments, site)
}

/// The `()` functions beside the datatype of `receiver`, if there are any.
pub fn call_operator(cx: &mut Checker, receiver: ExprId, span: Span) -> Option<Method> {
    let datatype = cx.ty(receiver).datatype();
    let callees = calls::associated_with(cx, datatype, sym::CALL, span);
    let method = Method { receiver, name: sym::CALL, callees, searched: Searched::Beside(datatype) };
    (callees != Callees::Named(Decls::None)).then_some(method)
}

//! Lambdas: an unnamed datatype that holds the captures, with a `()` function beside it.

use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, NodeList, Span, Symbol, sym};

use super::check::{check_value, require_object_type};
use crate::{Checker, calls, compile_time, datatypes, declarations, functions, objects, reach, scopes};

pub fn check_lambda(cx: &mut Checker, captures: NodeList, function: NodeId, span: Span) -> ExprId {
    let mut captured = Vec::new();
    for capture in cx.nodes(captures) {
        let value = check_value(cx, capture);
        let value = if cx.is_ct_only(cx.ty(value)) { value } else { compile_time::at_run_time(cx, value) };
        match cx.ast.symbol(capture) {
            Some(name) if !require_object_type(cx, cx.ty(value), cx.span(capture)).is_error() => {
                captured.push((name, value))
            }
            _ => return cx.hir.error(span),
        }
    }
    let in_ct_function = cx.function.is_some_and(|function| cx.functions[function].is_ct);
    let is_ct = in_ct_function || captured.iter().any(|&(_, value)| cx.is_ct_only(cx.ty(value)));
    let modifiers = if is_ct { Modifiers::default().with(Flag::Ct) } else { Modifiers::default() };

    let around = scope_around_lambda(cx);
    let home = cx.hir.new_scope(ScopeKind::Package, around);
    let datatype = datatypes::new_datatype(cx.hir, Symbol::new("lambda"), span, home, modifiers);
    let visible = cx.hir.new_scope(ScopeKind::Captures, around);
    for (&(name, value), index) in captured.iter().zip(0..) {
        let Expr { ty, span, .. } = *cx.expr(value);
        datatypes::add_capture(cx, datatype, name, span, ty.plain());
        scopes::add_decl(cx, visible, name, span, DeclKind::Capture(index));
    }
    if !declare_call(cx, datatype, function, visible, modifiers) {
        return cx.hir.error(span);
    }

    cx.in_ct_if(is_ct, |cx| {
        let object = objects::destination(cx, Type::of(datatype), span);
        let mut statements = vec![object];
        for (&(_, value), index) in captured.iter().zip(0..) {
            let field = objects::own_field(cx, object, index);
            statements.push(objects::initialise(cx, field, &[value], span));
        }
        let (build, is_constant) = (cx.hir.group(&statements, span), cx.all_constant(&statements));
        objects::temporary(cx, build, Type::of(datatype).temporary(), is_constant, span.into())
    })
}

/// What a lambda sees beyond its own names: the ct parameters of its function, and the scopes around that.
fn scope_around_lambda(cx: &mut Checker) -> ScopeId {
    let parameters = cx.function.map(|function| cx.functions[function].scope);
    let is_local = |scope: ScopeId| {
        matches!(cx.scopes[scope].kind, ScopeKind::Block | ScopeKind::Captures) || Some(scope) == parameters
    };
    let outer = cx.scope_chain(cx.scope).find(|&scope| !is_local(scope)).unwrap_or(cx.scope);
    let around = cx.hir.new_scope(ScopeKind::Parameters, outer);
    let Scope { function, instantiation, .. } = cx.scopes[cx.scope];
    (cx.hir.scopes[around].function, cx.hir.scopes[around].instantiation) = (function, instantiation);
    let is_constant = |decl: DeclId| matches!(cx.decls[decl].kind, DeclKind::Constant(_));
    let mut constants = parameters.map_or(Vec::new(), |scope| cx.scopes[scope].names.entries().to_vec());
    constants.retain(|&(_, decl)| match cx.decls[decl].kind {
        DeclKind::Pack(pack) => cx.packs[pack].iter().all(|&element| is_constant(element)),
        _ => is_constant(decl),
    });
    for (name, decl) in constants {
        cx.hir.scopes[around].names.add(name, decl);
    }
    around
}

/// Declares `written` beside `datatype`, with the lambda itself as a first parameter that has no name.
fn declare_call(cx: &mut Checker, datatype: DatatypeId, written: NodeId, scope: ScopeId, modifiers: Modifiers) -> bool {
    let Node::Function { name, parameters, result, clause, body, expression_body } = cx.ast.node(written) else {
        return false;
    };
    let span = cx.span(name);
    let ty = cx.hir.type_constant(Type::of(datatype).constant(), span);
    let ty = Some(cx.hir.embed(Meaning::Value(ty), span));
    let closure = cx.hir.ast.add(Node::Identifier(sym::CLOSURE), span);
    let names = cx.hir.ast.add_list(&[closure]);
    let closure = cx.hir.ast.add(Node::Binding { names, ty, value: None }, span);
    let bindings = cx.hir.ast.add_list(&[closure].into_iter().chain(parameters).collect::<Vec<_>>());
    let parameters = Some(cx.hir.ast.add(Node::Parameters(bindings), span));
    let node =
        cx.hir.ast.add(Node::Function { name, parameters, result, clause, body, expression_body }, cx.span(written));

    let template = cx.in_scope(scope, |cx| declarations::new_template(cx, sym::CALL, span, node, modifiers));
    scopes::add_decl(cx, cx.datatypes[datatype].home, sym::CALL, span, DeclKind::Function(template));
    let Some(parameters) = functions::parameters_of(cx, template) else {
        cx.failed = true;
        return false;
    };
    if !parameters.is_generic {
        let function = calls::only_instance(cx, template, &parameters);
        reach::note_use(cx, function, span);
        return !cx.is_probe || !functions::result_type(cx, function, span).is_error();
    }
    true
}

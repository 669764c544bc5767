//! Lambdas, sections and operator values. Each is an unnamed datatype that holds its captures, with `()` beside it.

use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, Span, Symbol, is_symbols, sym};

use super::captures::{Captured, Captures};
use super::free_names::{FreeName, Usage, free_names};
use crate::{Checker, calls, datatypes, declarations, functions, objects, reach, scopes};

const LAMBDA: &str = "lambda";

pub fn check_lambda(cx: &mut Checker, lambda: NodeId) -> ExprId {
    let span = cx.span(lambda);
    let Node::Lambda { captures: listed, function } = cx.ast.node(lambda) else { return cx.hir.error(span) };
    let mut captures = Captures::for_lambda(cx);
    for capture in cx.nodes(listed) {
        captures.add_listed(cx, capture);
    }
    captures.add_unlisted(cx, &free_names(cx, function), Some(lambda));
    let datatype = closure_type(cx, LAMBDA, &captures, &[function], Modifiers::default(), span);
    build_closure(cx, datatype, &captures.fields, span)
}

/// `(. + 1)`, as `(fun x = x + 1)`.
pub fn check_section(cx: &mut Checker, section: NodeId, body: NodeId) -> ExprId {
    let span = cx.span(section);
    let mut captures = Captures::for_section(cx);
    captures.add_unlisted(cx, &free_names(cx, section), None);
    let function = function_of(cx.hir, &[sym::HOLE], span, |_, _| body);
    let is_plain = captures.fields.iter().all(|field| datatypes::is_bitwise(cx, cx.ty(field.value)));
    let modifiers = if is_plain { Modifiers::default().with(Flag::Bitcopiable) } else { Modifiers::default() };
    let datatype = closure_type(cx, "section", &captures, &[function], modifiers, span);
    build_closure(cx, datatype, &captures.fields, span)
}

/// `(+)`, which is both `(fun a = +a)` and `(fun a, b = a + b)`.
pub fn operator_value(cx: &mut Checker, operator: NodeId, span: Span) -> ExprId {
    let (datatype, fields) = operator_type(cx, operator, span);
    build_closure(cx, datatype, &fields, span)
}

/// The operator `name` as a value, for the derived operator at `span`.
pub fn inner_operator_value(cx: &mut Checker, name: Symbol, span: Span) -> ExprId {
    let key = (cx.scope, span, name);
    let datatype = cx.parts.expressions.inner_operators.get(&key).copied().or_else(|| {
        let operator = cx.hir.ast.add(Node::Identifier(name), span);
        operator_type(cx, operator, span).0
    });
    cx.parts.expressions.inner_operators.extend(datatype.map(|datatype| (key, datatype)));
    build_closure(cx, datatype, &[], span)
}

fn operator_type(cx: &mut Checker, operator: NodeId, span: Span) -> (Option<DatatypeId>, Vec<Captured>) {
    let Some(name) = cx.ast.symbol(operator) else { return (None, Vec::new()) };
    let mut captures = Captures::for_section(cx);
    captures.add_unlisted(cx, &[FreeName { name, span, usage: Usage::Operator }], None);
    let prefix = function_of(cx.hir, &[sym::SOLE_OPERAND], span, |hir, operands| {
        hir.ast.add(Node::Prefix { operator, operand: operands[0] }, span)
    });
    let infix = function_of(cx.hir, &[sym::LEFT_OPERAND, sym::RIGHT_OPERAND], span, |hir, operands| {
        hir.ast.add(Node::Infix { operator, left: operands[0], right: operands[1] }, span)
    });
    let spelling = if is_symbols(name.as_str()) { format!("({name})") } else { format!("(`{name}`)") };
    let modifiers = Modifiers::default().with(Flag::Bitcopiable);
    (closure_type(cx, &spelling, &captures, &[prefix, infix], modifiers, span), captures.fields)
}

/// The function in which the present code is written. A section or an operator value is part of the one around it.
pub fn written_function(cx: &Checker) -> Option<FunctionId> {
    let around = |&function: &FunctionId| {
        let Function { ref parameters, source: FunctionSource::Written(template), .. } = cx.functions[function] else {
            return None;
        };
        let scope = &cx.scopes[cx.templates[template].scope];
        let closure = parameters.first().filter(|_| scope.kind == ScopeKind::Captures)?;
        scope.function.filter(|_| cx.datatypes[closure.ty.datatype()].name.as_str() != LAMBDA)
    };
    std::iter::successors(cx.function, around).last()
}

/// `fun ()(names) = body`, where `body` is given a use of each name.
fn function_of(
    hir: &mut Program,
    names: &[Symbol],
    span: Span,
    body: impl FnOnce(&mut Program, &[NodeId]) -> NodeId,
) -> NodeId {
    let names: Vec<NodeId> = names.iter().map(|&name| hir.ast.add(Node::Identifier(name), span)).collect();
    let body = Some(body(hir, &names));
    let binding = Node::Binding { names: hir.ast.add_list(&names), ty: None, value: None };
    let parameters = Some(hir.ast.add(binding, span));
    let name = hir.ast.add(Node::Identifier(sym::CALL), span);
    hir.ast.add(Node::Function { name, parameters, result: None, clause: None, body, expression_body: true }, span)
}

/// `None` after an error.
fn closure_type(
    cx: &mut Checker,
    name: &str,
    captures: &Captures,
    functions: &[NodeId],
    modifiers: Modifiers,
    span: Span,
) -> Option<DatatypeId> {
    if captures.has_error() {
        return None;
    }
    let in_ct_function = cx.function.is_some_and(|function| cx.functions[function].is_ct);
    let is_ct = in_ct_function || captures.fields.iter().any(|field| cx.is_ct_only(cx.ty(field.value)));
    let in_mode = |modifiers: Modifiers| if is_ct { modifiers.with(Flag::Ct) } else { modifiers };
    let home = cx.hir.new_scope(ScopeKind::Package, captures.around);
    let datatype = datatypes::new_datatype(cx.hir, Symbol::new(name), span, home, in_mode(modifiers));
    for &Captured { name, value } in &captures.fields {
        let Expr { ty, span, .. } = *cx.expr(value);
        datatypes::add_capture(cx, datatype, name, span, ty.plain());
    }
    let declare =
        |&function: &NodeId| declare_call(cx, datatype, function, captures.scope, in_mode(Modifiers::default()));
    functions.iter().all(declare).then_some(datatype)
}

fn build_closure(cx: &mut Checker, datatype: Option<DatatypeId>, fields: &[Captured], span: Span) -> ExprId {
    let Some(ty) = datatype.map(Type::of) else { return cx.hir.error(span) };
    cx.in_ct_if(cx.is_ct_only(ty), |cx| {
        let object = objects::destination(cx, ty, span);
        let mut statements = vec![object];
        for (captured, index) in fields.iter().zip(0..) {
            let field = objects::own_field(cx, object, index);
            statements.push(objects::initialise(cx, field, &[captured.value], span));
        }
        let (build, is_constant) = (cx.hir.group(&statements, span), cx.all_constant(&statements));
        objects::temporary(cx, build, ty.temporary(), is_constant, span.into())
    })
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

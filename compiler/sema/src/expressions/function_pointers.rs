//! `\f`.

use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, NodeList, Span, Symbol, sym};

use super::call::{call_checked, call_operator, check_callee};
use super::check::as_type;
use super::lambdas::check_lambda;
use super::members::{Member, Method};
use super::names::{has_candidates, value_of};
use super::packs::check_arguments;
use crate::calls::{Attempt, Callees, Choice, Request, Rules};
use crate::errors::Finding;
use crate::{Checker, calls, conversions, datatypes, functions, reach, scopes};

const MODULE: &str = "prelude/functionPtr.spr";

pub fn function_pointer(cx: &mut Checker, mut operand: NodeId, span: Span) -> ExprId {
    while let Node::Parenthesised(inner) = cx.ast.node(operand) {
        operand = inner;
    }
    let (callee, nodes) = match cx.ast.node(operand) {
        Node::Call { callee, arguments } => (callee, Some(cx.nodes(arguments))),
        _ => (operand, None),
    };
    let (member, name, focus) = cx.unevaluated(|cx| check_callee(cx, callee));
    let mut arguments =
        nodes.as_ref().map_or(Default::default(), |nodes| cx.unevaluated(|cx| check_arguments(cx, nodes)));
    let member = match member {
        Member::Plain(meaning) if nodes.is_some() => {
            call_operator_of(cx, meaning, focus).map_or(member, Member::Method)
        }
        _ => member,
    };
    let request = match member {
        _ if cx.any_error(&arguments) => return cx.hir.error(span),
        Member::Plain(Meaning::Value(value)) if cx.is_error(value) => return value,
        Member::Plain(Meaning::Value(_)) => return not_a_function(cx, focus),
        Member::Plain(Meaning::Decls(decls)) if nodes.is_none() => {
            return pointer_to_named(cx, decls, focus, span);
        }
        Member::Plain(Meaning::Decls(decls)) => Request::by_name(name, Callees::Named(decls), &arguments, focus),
        Member::Method(method) => {
            if let (None, Callees::Named(decls)) = (&nodes, method.callees) {
                let taking = taking_first(cx, decls, method.receiver);
                if taking != Decls::None {
                    return pointer_to_named(cx, taking, focus, span);
                }
            }
            arguments.insert(0, method.receiver);
            method.request(&arguments, focus)
        }
    };
    match calls::choose(cx, request) {
        Some(Choice::Function { function, .. }) => pointer_to(cx, function, span),
        Some(_) => not_a_function(cx, focus),
        None => cx.hir.error(span),
    }
}

/// The `()` functions of the object that `meaning` is, if it is one and has any.
fn call_operator_of(cx: &mut Checker, meaning: Meaning, span: Span) -> Option<Method> {
    if matches!(meaning, Meaning::Decls(decls) if has_candidates(cx, Callees::Named(decls), span)) {
        return None;
    }
    let object = cx.unevaluated(|cx| value_of(cx, meaning, span));
    call_operator(cx, object, span)
}

fn not_a_function(cx: &mut Checker, span: Span) -> ExprId {
    cx.fail("not-a-function", span, |cx| format!("`\\` needs a function, and `{}` is not one", cx.sources.text(span)))
}

/// The functions that are not generic and whose first parameter takes `receiver` best.
fn taking_first(cx: &mut Checker, decls: Decls, receiver: ExprId) -> Decls {
    let mut ranked = Vec::new();
    for (decl, route) in cx.entries(decls) {
        let DeclKind::Function(template) = cx.decls[decl].kind else { continue };
        let Some(parameters) = functions::parameters_of(cx, template).filter(|parameters| !parameters.is_generic)
        else {
            continue;
        };
        let function = calls::only_instance(cx, template, &parameters);
        let Some(first) = cx.functions[function].parameters.first().map(|first| first.ty) else { continue };
        let rank = calls::attempts(cx, |cx, attempt| {
            Some((attempt == Attempt::Second, conversions::rank_of(cx, receiver, first, Rules::new(attempt), true)?))
        });
        ranked.extend(rank.map(|rank| (rank, (decl, route))));
    }
    let best = ranked.iter().map(|entry| entry.0).min();
    let entries: Vec<_> = ranked.into_iter().filter(|entry| Some(entry.0) == best).map(|entry| entry.1).collect();
    cx.hir.decls_of(&entries)
}

fn pointer_to_named(cx: &mut Checker, decls: Decls, focus: Span, span: Span) -> ExprId {
    let mut overloads = Vec::new();
    for (decl, _) in cx.entries(decls) {
        if let DeclKind::Function(template) = cx.decls[decl].kind {
            let Some(parameters) = functions::parameters_of(cx, template) else { return cx.hir.error(span) };
            overloads.push((template, parameters));
        }
    }
    let Some((template, first)) = overloads.first() else { return not_a_function(cx, focus) };
    if overloads.len() == 1 && !first.is_generic {
        let function = calls::only_instance(cx, *template, first);
        return pointer_to(cx, function, span);
    }
    let count = first.list.len();
    if overloads.iter().any(|(_, it)| it.is_generic) && overloads.iter().all(|(_, it)| it.list.len() == count) {
        let is_mutable = |index: usize| {
            let mut types = overloads.iter().map(|(_, it)| it.list[index].ty);
            types.all(|ty| matches!(ty, ParameterType::Known(ty) if ty.category() == Category::Mutable))
        };
        let types: Vec<Type> = (0..count)
            .map(|index| if is_mutable(index) { cx.known.any_type.mutable() } else { cx.known.any_type })
            .collect();
        return forwarding_lambda(cx, decls, &types, span);
    }
    let templates: Vec<TemplateId> = overloads.iter().map(|overload| overload.0).collect();
    cx.fail_as(span, Finding::SeveralOverloads { templates: &templates, span: focus })
}

/// `(fun (a: A, b: B) = f(a, b))`.
fn forwarding_lambda(cx: &mut Checker, decls: Decls, types: &[Type], span: Span) -> ExprId {
    let (mut bindings, mut arguments) = (Vec::new(), Vec::new());
    for (index, &ty) in types.iter().enumerate() {
        let name = cx.hir.ast.add(Node::Identifier(Symbol::new(&format!("(argument {})", index + 1))), span);
        let ty = cx.hir.type_constant(ty, span);
        let (names, ty) = (cx.hir.ast.add_list(&[name]), Some(cx.hir.embed(Meaning::Value(ty), span)));
        bindings.push(cx.hir.ast.add(Node::Binding { names, ty, value: None }, span));
        arguments.push(name);
    }
    let (callee, arguments, bindings) =
        (cx.hir.embed(Meaning::Decls(decls), span), cx.hir.ast.add_list(&arguments), cx.hir.ast.add_list(&bindings));
    let function = Node::Function {
        name: cx.hir.ast.add(Node::Identifier(sym::CALL), span),
        parameters: Some(cx.hir.ast.add(Node::Parameters(bindings), span)),
        result: None,
        clause: None,
        body: Some(cx.hir.ast.add(Node::Call { callee, arguments }, span)),
        expression_body: true,
    };
    let function = cx.hir.ast.add(function, span);
    let lambda = cx.hir.ast.add(Node::Lambda { captures: NodeList::EMPTY, function }, span);
    check_lambda(cx, lambda)
}

fn pointer_to(cx: &mut Checker, function: FunctionId, span: Span) -> ExprId {
    let result = functions::result_type(cx, function, span);
    let Function { name, is_ct, modifiers, ref parameters, .. } = cx.functions[function];
    let passed = parameters.iter().filter(|parameter| matches!(parameter.passed, Passed::AtRunTime(_)));
    let types: Vec<Type> = [result].into_iter().chain(passed.map(|parameter| parameter.ty)).collect();
    let problem = match () {
        () if modifiers.has(Flag::Macro) => "is a macro",
        () if is_ct && !cx.in_ct => "exists only at compile time",
        () if types.iter().any(|ty| ty.is_lazy()) => "has a lazy parameter",
        () => "",
    };
    if !problem.is_empty() {
        return cx.fail("not-a-function", span, |_| format!("`{name}` {problem}, so it has no address"));
    }
    if result.is_error() {
        reach::note_dependence(cx, function, span)
    } else {
        reach::note_use(cx, function, span)
    }
    let Some(DeclKind::GenericDatatype(template)) = scopes::library_declaration(cx, MODULE, "FunctionPtr") else {
        return cx.hir.error(span);
    };
    let arguments: Vec<ExprId> = types.into_iter().map(|ty| cx.hir.type_constant(ty, span)).collect();
    let generic = Callees::Type(Type::of_concept(datatypes::instance_concept(cx.hir, template)));
    let ty = call_checked(cx, sym::BACKSLASH, generic, &arguments, span.into());
    let ty = as_type(cx, ty);
    cx.hir.add_expr(ExprKind::FunctionAddress(function), ty.base(), span, cx.in_ct)
}

/// A type as an argument of `template`. Those of `FunctionPtr` are read as parameter types.
pub fn type_argument(cx: &mut Checker, template: TemplateId, ty: Type) -> Type {
    let Template { modifiers, scope, .. } = cx.templates[template];
    let is_function_ptr = modifiers.native.is_some()
        && cx.is_library_scope(scope)
        && scopes::library_declaration(cx, MODULE, "FunctionPtr") == Some(DeclKind::GenericDatatype(template));
    match ty.category() {
        _ if !is_function_ptr => ty,
        Category::Const if !datatypes::is_bitwise(cx, ty) => ty.plain().modeless(),
        _ => ty.modeless(),
    }
}

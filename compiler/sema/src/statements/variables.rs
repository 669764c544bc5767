//! Variables: their types and how they are built. Globals follow the same rules.

use sparrow_hir::*;
use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Node, NodeId, Span};

use crate::errors::Finding;
use crate::{Checker, compile_time, datatypes, expressions, objects, operators, record, scopes};

pub fn local_variables(cx: &mut Checker, keyword: VariableKeyword, binding: NodeId, is_marked_ct: bool) -> ExprId {
    let span = cx.span(binding);
    let Node::Binding { names, ty, value } = cx.ast.node(binding) else { return cx.hir.error(span) };
    let written = WrittenVariable { is_let: keyword == VariableKeyword::Let, is_marked_ct, ty, value };
    // In a function that is ct only for some arguments, a `[ct]` variable must mean what it does in the others.
    let is_in_ct_function = |cx: &Checker, function: FunctionId| {
        [Flag::Ct, Flag::CtGeneric, Flag::Macro].into_iter().any(|flag| cx.functions[function].modifiers.has(flag))
    };
    let exists_once = !cx.in_ct || is_marked_ct && !cx.function.is_some_and(|it| is_in_ct_function(cx, it));
    if let [name] = *cx.ast.list(names) {
        return local_variable(cx, name, written, exists_once);
    }
    let declarations: Vec<ExprId> =
        cx.nodes(names).into_iter().map(|name| local_variable(cx, name, written, exists_once)).collect();
    cx.hir.group(&declarations, span)
}

/// If it is ct and `exists_once`, it is built now, in the interpreter's memory.
pub fn local_variable(cx: &mut Checker, name: NodeId, written: WrittenVariable, exists_once: bool) -> ExprId {
    let span = cx.span(name);
    let shape = variable_shape(cx, written, span);
    let build = variable_build(cx, written, shape, span);
    let Some(name) = cx.ast.symbol(name) else { return cx.hir.error(span) };
    let (variable, declaration) = if shape.is_ct && exists_once {
        (ct_variable(cx, shape.ty, build, span), cx.hir.nothing(span))
    } else {
        let local = cx.hir.locals.push(Local { name: Some(name), ty: shape.ty, span });
        (cx.hir.local_value(local, span), declare_local(cx, local, build, span))
    };
    let decl = scopes::add_decl(cx, cx.scope, name, span, DeclKind::Variable(variable));
    record::note_name(cx, span, Decls::One(decl));
    if shape.is_ct && name.as_str().starts_with("oper_") {
        operators::note_grouping_change(cx.hir, cx.scope);
    }
    declaration
}

pub fn declare_local(cx: &mut Checker, local: LocalId, build: ExprId, span: Span) -> ExprId {
    objects::destructor_of(cx, cx.locals[local].ty, span);
    cx.hir.void(ExprKind::Declare { local, build }, span)
}

pub fn ct_variable(cx: &mut Checker, ty: Type, build: ExprId, span: Span) -> ExprId {
    match compile_time::allocate(cx, ty, span) {
        Some(address) if compile_time::build_at(cx, address, ty, build) => {
            cx.hir.constant(ExprKind::Object(address), ty, span)
        }
        _ => cx.hir.error(span),
    }
}

pub fn variable_shape(cx: &mut Checker, written: WrittenVariable, span: Span) -> VariableShape {
    let declared = written.ty.map(|node| (expressions::type_expression(cx, node), cx.span(node)));
    let is_written_ct = written.is_marked_ct || declared.is_some_and(|(ty, _)| cx.is_ct_type(ty));
    let (ty, value) = match (declared, written.value) {
        (Some((ty, span)), _) if ty.concept().is_none() || written.value.is_none() => {
            (expressions::require_object_type(cx, ty, span), None)
        }
        (_, Some(node)) => {
            let value = cx.in_ct_if(is_written_ct, |cx| expressions::check_value(cx, node));
            (deduced_type(cx, declared.map(|(ty, _)| ty), value, cx.span(node)), Some(value))
        }
        (_, None) => {
            cx.fail("bad-type", span, |_| "a variable needs a type or a value".to_owned());
            (Type::ERROR, None)
        }
    };
    let category = match ty.category() {
        Category::Plain if written.is_let && declared.is_some() => Category::Const,
        Category::Plain => Category::Mutable,
        declared => declared,
    };
    let ty = if datatypes::has_no_layout(cx, ty, span) { Type::ERROR } else { ty };
    VariableShape { ty: ty.modeless().with_category(category), is_ct: is_written_ct || cx.is_ct_only(ty), value }
}

fn deduced_type(cx: &mut Checker, concept: Option<Type>, value: ExprId, span: Span) -> Type {
    let given = cx.ty(value).base();
    if given.is_void() {
        cx.fail("bad-type", span, |_| "this gives no value, so it cannot initialise a variable".to_owned());
        return Type::ERROR;
    }
    let Some((declared, concept)) = concept.and_then(|ty| Some((ty, ty.concept()?))).filter(|_| !given.is_error())
    else {
        return given;
    };
    if datatypes::satisfies(cx, given.datatype(), concept) {
        return declared.with_base(given).eager();
    }
    cx.report_as(Finding::Unsatisfied { datatype: given.datatype(), concept, span });
    Type::ERROR
}

/// What builds the variable at the destination.
pub fn variable_build(cx: &mut Checker, written: WrittenVariable, shape: VariableShape, span: Span) -> ExprId {
    cx.in_ct_if(shape.is_ct, |cx| {
        let value = shape.value.or_else(|| written.value.map(|node| expressions::check_value(cx, node)));
        let span = written.value.map_or(span, |node| cx.span(node));
        objects::build_from(cx, shape.ty, value.as_slice(), span)
    })
}

//! Checking a node, and what its value must be to serve as a type or a condition.

use sparrow_hir::*;
use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Node, NodeId, Span, sym};

use super::call::check_call;
use super::lambdas::{check_lambda, check_section, operator_value};
use super::members::member_meaning;
use super::names::{resolve_name, value_of};
use crate::operators::Terms;
use crate::{Checker, calls, choices, compile_time, conversions, macros, operators, record, statements};

/// Checks any node. A statement has the type `Void`.
#[inline]
pub fn check_value(cx: &mut Checker, node: NodeId) -> ExprId {
    match meaning_of(cx, node) {
        Meaning::Value(value) => value,
        meaning => value_of(cx, meaning, cx.span(node)),
    }
}

/// Like [`check_value`], but a name or a path may stand for declarations.
#[inline]
pub fn meaning_of(cx: &mut Checker, node: NodeId) -> Meaning {
    let meaning = match cx.parts.macros.bound_scope(node) {
        Some(scope) => macros::check_in(cx, scope, cx.span(node), |cx| own_meaning(cx, node)),
        None => own_meaning(cx, node),
    };
    record::note_meaning(cx, node, meaning);
    meaning
}

fn own_meaning(cx: &mut Checker, node: NodeId) -> Meaning {
    let span = cx.span(node);
    match cx.ast.node(node) {
        _ if cx.is_halted() => Meaning::Value(cx.hir.error(span)),
        Node::Identifier(name) => resolve_name(cx, name, span, false),
        Node::Hole => resolve_name(cx, sym::HOLE, span, false),
        Node::Literal(literal) => Meaning::Value(check_literal(cx.hir, literal, span)),
        Node::Embedded(index) => cx.embedded[index as usize],
        other => compile_time::minding_guards(cx, |cx| with_stack(|| check_compound(cx, node, other, span))),
    }
}

fn check_compound(cx: &mut Checker, id: NodeId, node: Node, span: Span) -> Meaning {
    Meaning::Value(match node {
        Node::Member { base, name } => return member_meaning(cx, base, name, span),
        Node::Call { callee, arguments } => return check_call(cx, callee, arguments, span),
        Node::Error => cx.hir.error(span),
        Node::Parenthesised(inner) => check_value(cx, inner),
        Node::Sequence(_) if let Some(terms) = Terms::of(&cx.ast, id) => operators::check_sequence(cx, terms),
        Node::Prefix { .. } | Node::Infix { .. } | Node::Postfix { .. } | Node::Ternary { .. } | Node::Chain(_) => {
            operators::grouped_operator(cx, id)
        }
        Node::Brackets { base, operator, arguments } => operators::check_brackets(cx, base, operator, arguments, span),
        Node::Lambda { .. } => check_lambda(cx, id),
        Node::Section(body) => check_section(cx, id, body),
        Node::OperatorValue(operator) => operator_value(cx, operator, span),
        Node::Try(operand) => choices::check_try(cx, operand, span),
        _ => statements::statement_node(cx, id),
    })
}

fn check_literal(hir: &mut Program, literal: Literal, span: Span) -> ExprId {
    let known = &hir.known;
    let (ty, bits) = match literal {
        Literal::String(text) => return hir.constant(ExprKind::Text(text), known.string_ref, span),
        Literal::Int(value) => (known.int, u64::from(value as u32)),
        Literal::UInt32(value) => (known.uint32, value.into()),
        Literal::Int64(value) => (known.int64, value as u64),
        Literal::UInt64(value) => (known.uint64, value),
        Literal::Float32(value) => (known.float32, value.to_bits().into()),
        Literal::Float64(value) => (known.float, value.to_bits()),
        Literal::Bool(value) => (known.bool, value.into()),
        Literal::Char(value) => (known.char, value.into()),
        Literal::Null => (known.null, 0),
    };
    let is_literal = matches!(literal, Literal::Int(_) | Literal::Float64(_));
    hir.exprs.push(Expr { kind: ExprKind::Scalar(bits), ty, span, is_constant: true, is_literal })
}

/// The type that `node` evaluates to.
pub fn type_expression(cx: &mut Checker, node: NodeId) -> Type {
    let expr = check_value(cx, node);
    as_type(cx, expr)
}

pub fn as_type(cx: &mut Checker, expr: ExprId) -> Type {
    let Expr { ty, span, .. } = *cx.expr(expr);
    if ty.base() != cx.known.ty {
        if !ty.is_error() {
            cx.fail("not-a-type", span, |cx| format!("expected a type, found {}", cx.describe_value(expr)));
        }
        return Type::ERROR;
    }
    let Some(bits) = compile_time::scalar_value(cx, expr) else { return Type::ERROR };
    let exists = |ty: &Type| match ty.concept() {
        Some(concept) => cx.concepts.get(concept).is_some(),
        None => cx.datatypes.get(ty.datatype()).is_some() && !ty.is_error(),
    };
    Type::from_bits(bits).filter(exists).unwrap_or_else(|| {
        cx.fail("not-a-type", span, |_| "this `Type` holds bits that are no type".to_owned());
        Type::ERROR
    })
}

/// The type that `node` evaluates to, which must be one that objects can have.
pub fn object_type(cx: &mut Checker, node: NodeId) -> Type {
    let ty = type_expression(cx, node);
    require_object_type(cx, ty, cx.span(node))
}

pub fn require_object_type(cx: &mut Checker, ty: Type, span: Span) -> Type {
    let problem = match ty.concept().map(|concept| cx.concepts[concept].definition) {
        Some(ConceptDefinition::InstanceOf(_)) => "is generic, and needs its arguments here",
        Some(_) => "is a concept, but a datatype is needed here",
        None if ty.is_void() => "has no values",
        None if ty.is_lazy() => "can only be the type of a parameter",
        None => return ty,
    };
    cx.fail("bad-type", span, |cx| format!("`{}` {problem}", cx.describe(ty)));
    Type::ERROR
}

/// `expr` as a plain `Bool`, still ct if it was.
pub fn as_truth(cx: &mut Checker, expr: ExprId) -> ExprId {
    let Expr { ty, span, .. } = *cx.expr(expr);
    if ty.base() == cx.known.bool || ty.is_error() {
        return conversions::adapt(cx, expr, cx.known.bool);
    }
    cx.fail("not-a-bool", span, |cx| format!("a condition must be a `Bool`, not {}", cx.describe_value(expr)))
}

/// `expr` as a `Bool` that is tested where it stands.
pub fn as_condition(cx: &mut Checker, expr: ExprId) -> ExprId {
    let truth = as_truth(cx, expr);
    compile_time::at_run_time(cx, truth)
}

/// The value of `node`, which must be a ct `Bool`.
pub fn constant_condition(cx: &mut Checker, node: NodeId) -> Option<bool> {
    let condition = check_value(cx, node);
    let truth = as_truth(cx, condition);
    compile_time::scalar_value(cx, truth).map(|bits| bits != 0)
}

/// `#$T`: what a call that returns `ty` would give.
pub fn stand_in(cx: &mut Checker, ty: Type, span: Span) -> ExprId {
    cx.parts.expressions.has_loose_placeholder |= !cx.is_unevaluated;
    let ty = require_object_type(cx, ty, span);
    if ty.is_error() || !calls::is_built_in_place(cx, ty) {
        return cx.hir.placeholder(ty, span);
    }
    cx.hir.add_expr(ExprKind::Placeholder { is_result: true }, ty.modeless().mutable(), span, cx.is_ct_type(ty))
}

/// What is left to do when `code` is the whole of a body or an initialiser.
pub fn finish_code(cx: &mut Checker, code: ExprId) {
    compile_time::excuse_untaken_faults(cx, code);
    refuse_placeholders(cx, code);
    choices::refuse_lazy_tries(cx, code);
}

/// Reports each `#$T` that `expr` would evaluate.
fn refuse_placeholders(cx: &mut Checker, expr: ExprId) {
    if !cx.parts.expressions.has_loose_placeholder {
        return;
    }
    let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![expr]);
    while let Some(expr) = pending.pop() {
        if let ExprKind::Placeholder { .. } = cx.expr(expr).kind {
            refuse_placeholder(cx, expr);
        }
        cx.for_each_child(expr, |child| pending.extend(seen.insert(child).then_some(child)));
    }
}

pub fn refuse_placeholder(cx: &mut Checker, expr: ExprId) {
    cx.fail("no-value", cx.expr(expr).span, |_| {
        "this has a type but no value; it is for `typeOf`, `isValid` and concepts".to_owned()
    });
}

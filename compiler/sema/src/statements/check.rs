//! Statements, blocks, and the declarations that a block may hold.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, NodeList, Span, crash_site};

use super::control::{check_for, check_if, check_jump, check_return, check_while};
use super::unreachable::check_reached;
use super::unrolled::{unrolled_for, unrolled_while};
use super::variables::local_variables;
use crate::errors::{Finding, Limit};
use crate::{Checker, choices, compile_time, declarations, errors, expressions, objects, program, record, scopes};

/// Checks `node` for its effect. A ct expression in run-time code is evaluated here and now.
pub fn check_statement(cx: &mut Checker, node: NodeId) -> ExprId {
    let span = cx.span(node);
    crash_site::set(Some(span));
    errors::within_limit(cx, Limit::Expressions, cx.exprs.len(), span);
    if !expressions::is_expansion(cx, node) {
        let expr = expressions::check_value(cx, node);
        if cx.must_be_used(expr) {
            cx.tell(Finding::Discarded(expr));
        }
        return as_effect(cx, expr);
    }
    let effects: Vec<ExprId> =
        expressions::check_arguments(cx, &[node]).into_iter().map(|expr| as_effect(cx, expr)).collect();
    cx.hir.group(&effects, span)
}

pub fn as_effect(cx: &mut Checker, expr: ExprId) -> ExprId {
    objects::note_handled_object(cx, expr);
    let Expr { is_constant, span, kind, .. } = *cx.expr(expr);
    // A macro's node list whose value goes unused is a run of statements, so its variables outlive it.
    if let ExprKind::Group(parts) = kind
        && !is_constant
        && matches!(cx.expr(cx.list(parts)[0]).kind, ExprKind::Group(_))
    {
        return cx.hir.void(kind, span);
    }
    // A mere value stays in the tree, where it draws a warning.
    let is_value = matches!(kind, ExprKind::Scalar(_) | ExprKind::Text(_)) && !cx.is_ct_type(cx.ty(expr));
    if !is_constant || cx.in_ct || is_value || kind == ExprKind::Error {
        return expr;
    }
    match compile_time::holding_fault(cx, Type::VOID, span, |cx| {
        cx.is_unevaluated || compile_time::run_for_effect(cx, expr)
    }) {
        Ok(true) => cx.hir.nothing(span),
        Ok(false) => cx.hir.error(span),
        Err(fault) => fault,
    }
}

/// Checks a node that is a statement or a declaration, wherever a macro may have put it.
pub fn statement_node(cx: &mut Checker, node: NodeId) -> ExprId {
    if !cx.scopes[cx.scope].holds_declarations() {
        return modified_statement(cx, node, Modifiers::default());
    }
    match (cx.declaring.macro_modifiers(), cx.ast.node(node)) {
        (Some(modifiers), _) => declarations::declare(cx, node, modifiers),
        (None, Node::Group { .. } | Node::Block(_)) => {
            let scope = cx.hir.new_scope(ScopeKind::Block, cx.scope);
            return cx.in_scope(scope, |cx| statement_node(cx, node));
        }
        (None, _) => declarations::refuse_statement(cx, node),
    }
    cx.hir.nothing(cx.span(node))
}

fn modified_statement(cx: &mut Checker, node: NodeId, modifiers: Modifiers) -> ExprId {
    let span = cx.span(node);
    let written = cx.ast.node(node);
    let modifiers = match written {
        Node::Block(_) | Node::Group { .. } | Node::Modified { .. } => modifiers,
        _ => declarations::fit_modifiers(cx, modifiers, node),
    };
    let is_ct = modifiers.has(Flag::Ct);
    match written {
        Node::Block(statements) => check_block(cx, statements, modifiers, span),
        Node::Group { nodes, void } => statement_group(cx, nodes, void, modifiers, span),
        Node::Modified { modifiers: list, target } => {
            declarations::with_modifiers(cx, list, modifiers, |cx, modifiers| modified_statement(cx, target, modifiers))
        }
        Node::If { condition, then, otherwise } if is_ct => match expressions::constant_condition(cx, condition) {
            Some(holds) => match if holds { Some(then) } else { otherwise } {
                Some(branch) => check_statement(cx, branch),
                None => cx.hir.nothing(span),
            },
            None => cx.hir.error(span),
        },
        Node::While { condition, step, body } if is_ct => unrolled_while(cx, condition, step, body, span),
        Node::For { name, ty, range, body } if is_ct => unrolled_for(cx, (name, ty), range, body, span),
        Node::If { condition, then, otherwise } => check_if(cx, condition, then, otherwise, span),
        Node::While { condition, step, body } => check_while(cx, condition, step, body, span),
        Node::For { name, ty, range, body } => check_for(cx, (name, ty), range, body, span),
        Node::Match { subject, arms } => choices::check_match(cx, node, subject, arms),
        Node::Let { .. } | Node::Arm { .. } | Node::Pattern { .. } => cx.fail("bad-pattern", span, |_| {
            "a pattern belongs to a `match`, or to an `if` or a `while` that has no `[ct]`".to_owned()
        }),
        Node::Break => check_jump(cx, ExprKind::Break, "break", span),
        Node::Continue => check_jump(cx, ExprKind::Continue, "continue", span),
        Node::Return(value) => check_return(cx, value, span),
        Node::Variable { keyword, binding } => local_variables(cx, keyword, binding, is_ct),
        Node::Import(_) | Node::Using { .. } | Node::UsingPath { .. } => {
            let first = cx.scopes[cx.scope].names.entries().len();
            declarations::enter(cx, node, modifiers);
            check_hoisted(cx, first..cx.scopes[cx.scope].names.entries().len());
            cx.hir.nothing(span)
        }
        Node::Function { name, .. }
        | Node::Datatype { name, .. }
        | Node::Package { name, .. }
        | Node::Concept { name, .. } => misplaced_declaration(cx, name),
        Node::File { .. } | Node::ImportItem { .. } | Node::Parameters(_) | Node::Binding { .. } => {
            cx.fail("misplaced-declaration", span, |_| "this part of a declaration cannot stand alone".to_owned())
        }
        _ => check_statement(cx, node),
    }
}

fn misplaced_declaration(cx: &mut Checker, name: NodeId) -> ExprId {
    let span = cx.span(name);
    if let Some(name) = cx.ast.symbol(name) {
        scopes::declare_unusable(cx, name, span);
    }
    cx.fail_with(span, |_| {
        Diagnostic::error("misplaced-declaration", span, "this must be declared outside the function")
            .note("a function holds statements, variables, `using`s and imports")
    })
}

fn statement_with(cx: &mut Checker, node: NodeId, modifiers: Modifiers) -> ExprId {
    if modifiers.is_empty() { check_statement(cx, node) } else { modified_statement(cx, node, modifiers) }
}

fn check_block(cx: &mut Checker, statements: NodeList, modifiers: Modifiers, span: Span) -> ExprId {
    in_new_block(cx, span, |cx| {
        let nodes = cx.nodes(statements);
        // A `using` or an import holds in the whole block, but its value is checked in its turn.
        let mut hoisted = Vec::new();
        for (position, &node) in nodes.iter().enumerate() {
            let first = cx.scopes[cx.scope].names.entries().len();
            if hoist(cx, node, modifiers) {
                hoisted.push((position, first..cx.scopes[cx.scope].names.entries().len()));
            }
        }
        let mut hoisted = hoisted.into_iter().peekable();
        let mut checked = smallvec::SmallVec::<[ExprId; 8]>::with_capacity(nodes.len());
        let (mut previous, mut is_reached) = (None, true);
        for (position, &node) in nodes.iter().enumerate() {
            match hoisted.next_if(|entry| entry.0 == position) {
                Some((_, names)) => check_hoisted(cx, names),
                None => {
                    if let Some((statement, &last)) = previous.replace(node).zip(checked.last()) {
                        is_reached = is_reached && check_reached(cx, statement, last, node);
                    }
                    checked.push(statement_with(cx, node, modifiers));
                }
            }
        }
        checked
    })
}

/// Checks statements in a scope of their own.
pub fn in_new_block<S: AsRef<[ExprId]>>(cx: &mut Checker, span: Span, check: impl FnOnce(&mut Checker) -> S) -> ExprId {
    let scope = cx.hir.new_scope(ScopeKind::Block, cx.scope);
    record::note_scope(cx, span, scope);
    let statements = cx.in_scope(scope, |cx| {
        let statements = check(cx);
        if !cx.scopes[scope].imports.is_empty() {
            scopes::check_imports(cx, scope);
        }
        statements
    });
    let statements = cx.hir.add_list(statements.as_ref());
    cx.hir.void(ExprKind::Block(statements), span)
}

/// Enters `node` in the present scope if it is a `using` or an import.
pub fn hoist(cx: &mut Checker, node: NodeId, modifiers: Modifiers) -> bool {
    match cx.ast.node(node) {
        Node::Import(_) | Node::Using { .. } | Node::UsingPath { .. } => {
            let modifiers = declarations::fit_modifiers(cx, modifiers, node);
            declarations::enter(cx, node, modifiers);
            true
        }
        Node::Modified { modifiers: list, target }
            if matches!(cx.ast.node(target), Node::Import(_) | Node::Using { .. } | Node::UsingPath { .. }) =>
        {
            declarations::with_modifiers(cx, list, modifiers, |cx, modifiers| hoist(cx, target, modifiers))
        }
        _ => false,
    }
}

pub fn check_hoisted(cx: &mut Checker, names: std::ops::Range<usize>) {
    // A `using P.*` may need one of these, and would otherwise be set off by that one's own lookups.
    scopes::prepare(cx, cx.scope);
    for index in names {
        program::check_declaration(cx, cx.scopes[cx.scope].names.entries()[index].1);
    }
}

fn statement_group(cx: &mut Checker, nodes: NodeList, void: bool, modifiers: Modifiers, span: Span) -> ExprId {
    let mut nodes = cx.nodes(nodes);
    let last = if void || !modifiers.is_empty() { None } else { nodes.pop() };
    let effects: Vec<ExprId> = nodes.into_iter().map(|node| statement_with(cx, node, modifiers)).collect();
    let effects = cx.hir.group(&effects, span);
    let Some(last) = last else { return effects };
    let mut value = expressions::check_value(cx, last);
    objects::note_handled_object(cx, value);
    if !cx.is_pure(effects) {
        value = if cx.ty(value).is_void() { as_effect(cx, value) } else { compile_time::at_run_time(cx, value) };
    }
    cx.hir.after(effects, value)
}

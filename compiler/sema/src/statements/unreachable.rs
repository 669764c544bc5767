//! Statements that nothing can reach.
//!
//! Only what is written counts. A `[ct] if` or a constant condition may go the other way in another instance or
//! another build, and a macro may expand to something else.

use sparrow_hir::*;
use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Ast, Node, NodeId};

use crate::Checker;
use crate::errors::Finding;

/// Warns if control cannot get to `next` from the `statement` before it, which is checked as `checked`. Gives whether
/// the rest of the block is still worth asking about.
#[inline]
pub fn check_reached(cx: &mut Checker, statement: NodeId, checked: ExprId, next: NodeId) -> bool {
    let Some(ending) = ending_of(cx, statement, checked) else { return true };
    // A `return` after `exit` or an endless loop only spares the reader a doubt.
    let is_reassuring = ending == Ending::Stays && matches!(cx.ast.node(next), Node::Return(_));
    if !is_reassuring && !cx.failed && !cx.sources.is_library(cx.span(next)) {
        cx.tell(Finding::Unreachable { after: statement, statement: next });
    }
    is_reassuring
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Jumps,
    /// On some path it loops for ever, or calls a function that does not return.
    Stays,
}

/// How `statement` keeps control from what follows it, if it always does.
fn ending_of(hir: &Program, statement: NodeId, checked: ExprId) -> Option<Ending> {
    match (hir.ast.node(statement), hir.expr(checked).kind) {
        (Node::Return(_) | Node::Break | Node::Continue, _) => Some(Ending::Jumps),
        (Node::Block(nodes), ExprKind::Block(exprs)) => {
            let (&last, &checked) = (hir.ast.list(nodes).last()?, hir.list(exprs).last()?);
            ending_of(hir, last, checked)
        }
        (Node::If { then, otherwise: Some(otherwise), .. }, ExprKind::If { then: a, otherwise: Some(b), .. }) => {
            let first = ending_of(hir, then, a)?;
            Some(first.max(with_stack(|| ending_of(hir, otherwise, b))?))
        }
        (Node::Match { .. } | Node::If { .. }, ExprKind::Bind { .. }) => {
            ends_in_jump(&hir.ast, statement).then_some(Ending::Jumps)
        }
        (Node::While { condition, .. }, ExprKind::While { .. }) => {
            let is_endless = hir.ast.node(condition) == Node::Literal(Literal::Bool(true))
                && !has_break(&hir.ast, statement)
                && !hir.can_complete(checked);
            is_endless.then_some(Ending::Stays)
        }
        (Node::Call { .. }, ExprKind::Call { function, .. }) => {
            hir.functions[function].modifiers.has(Flag::NoReturn).then_some(Ending::Stays)
        }
        _ => None,
    }
}

/// For a `match` and an `if let`, whose checked form does not follow the written one.
fn ends_in_jump(ast: &Ast, statement: NodeId) -> bool {
    let jumps = |&inner: &NodeId| with_stack(|| ends_in_jump(ast, inner));
    match ast.node(statement) {
        Node::Return(_) | Node::Break | Node::Continue => true,
        Node::Block(nodes) => ast.list(nodes).last().is_some_and(jumps),
        Node::If { then, otherwise: Some(otherwise), .. } => jumps(&then) && jumps(&otherwise),
        Node::Match { arms, .. } => ast.list(arms).iter().all(jumps),
        Node::Arm { body, .. } => jumps(&body),
        _ => false,
    }
}

/// Whether a `break` of this loop is written in it, even in a branch that is not compiled.
fn has_break(ast: &Ast, of_loop: NodeId) -> bool {
    let mut pending = Vec::new();
    ast.for_each_child(of_loop, |child| pending.push(child));
    while let Some(node) = pending.pop() {
        match ast.node(node) {
            Node::Break => return true,
            Node::While { .. } | Node::For { .. } => {}
            _ => ast.for_each_child(node, |child| pending.push(child)),
        }
    }
    false
}

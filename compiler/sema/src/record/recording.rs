//! Adding facts to the record.

use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, Span};

use super::{Context, RecordedCall};
use crate::calls::{Choice, Request};
use crate::operators::{OperatorCall, Step, Terms};
use crate::{Checker, operators};

#[inline]
fn is_recorded(cx: &Checker, span: Span) -> bool {
    cx.parts.record.is_on && (!cx.sources.is_library(span) || cx.parts.record.library_file == Some(span.file))
}

fn context(cx: &Checker) -> Context {
    Context {
        scope: cx.scope,
        instance: cx.current_instantiation(),
        is_probe: cx.is_probe,
        in_ct: cx.in_ct,
        allows_second_attempt: cx.allows_second_attempt,
        declarations: cx.decls.len(),
    }
}

#[inline]
pub fn note_fold(cx: &mut Checker, terms: Terms, steps: &[Step]) {
    if is_recorded(cx, cx.span(terms.node)) && cx.parts.record.facts.folds.wants(terms.node, context(cx)) {
        let tree = operators::tree_of_steps(cx, terms, steps);
        let (key, at) = (terms.node, context(cx));
        cx.parts.record.facts.folds.add(key, at, || tree);
    }
}

#[inline]
pub fn note_scope(cx: &mut Checker, span: Span, scope: ScopeId) {
    if is_recorded(cx, span) {
        cx.parts.record.facts.scopes.entry(span).or_insert(scope);
    }
}

#[inline]
pub fn note_name(cx: &mut Checker, span: Span, decls: Decls) {
    if is_recorded(cx, span) {
        cx.parts.record.facts.names.entry(span).or_insert(decls);
    }
}

#[inline]
pub fn note_meaning(cx: &mut Checker, node: NodeId, meaning: Meaning) {
    // These share their span with something else.
    let is_borrowed = |node| matches!(cx.ast.node(node), Node::Block(_) | Node::Embedded(_));
    if cx.parts.record.is_on && is_recorded(cx, cx.span(node)) && !is_borrowed(node) {
        let (key, at) = (cx.span(node), context(cx));
        cx.parts.record.facts.meanings.add(key, at, || meaning);
    }
}

#[inline]
pub fn note_call(cx: &mut Checker, request: Request, choice: Option<Choice>) {
    let Request { name, callees, arguments, rules, searched, span } = request;
    if is_recorded(cx, span) {
        let call = || RecordedCall { name, arguments: arguments.to_vec(), choice, callees, rules, searched };
        let (key, at) = (span, context(cx));
        cx.parts.record.facts.calls.add(key, at, call);
    }
}

#[inline]
pub fn note_operator(cx: &mut Checker, call: &OperatorCall, result: ExprId) {
    if is_recorded(cx, call.site.focus) && call.operand_spans.first() != Some(&call.site.focus) {
        let (key, at) = (call.site.focus, context(cx));
        cx.parts.record.facts.operators.add(key, at, || (call.clone(), result));
    }
}

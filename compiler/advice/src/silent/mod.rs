//! Warnings for the mistakes that compile, which `sparrow_flow` finds.

mod lifetimes;
mod slips;

use rustc_hash::FxHashSet;
use sparrow_flow::{Mistake, Source};
use sparrow_hir::*;
use sparrow_sema::{Checker, ask};
use sparrow_syntax::{Diagnostic, Node, NodeId, Span};

use crate::surroundings::enclosing_nodes;

/// Each warning takes a search of its file.
const MOST_WARNINGS: usize = 500;

struct Checked<'c, 'a>(&'c Checker<'a>);

impl Source for Checked<'_, '_> {
    fn program(&self) -> &Program {
        self.0
    }

    fn body(&self, function: FunctionId) -> Option<ExprId> {
        if let Body::Checked(body) = ask::known_body(self.0, function) { Some(body) } else { None }
    }

    fn result_type(&self, function: FunctionId) -> Type {
        ask::known_result(self.0, function).unwrap_or(Type::VOID)
    }

    fn destructor(&self, datatype: DatatypeId) -> Option<FunctionId> {
        ask::known_destructor(self.0, datatype)
    }
}

/// Adds the warnings for a program that has no errors.
pub(crate) fn warn_of_silent_mistakes(cx: &Checker, diagnostics: &mut Vec<Diagnostic>) {
    let before = diagnostics.len();
    let mut told: FxHashSet<(&str, Span)> = FxHashSet::default();
    for mistake in sparrow_flow::find_mistakes(&Checked(cx)) {
        // A dangling reference is used again and again, and a generic has many instances.
        let (subject, place) = subject_and_place(cx, &mistake);
        let is_own = || !cx.sources.is_library(place) && !cx.is_in_dependency(place);
        if told.len() < 2 * MOST_WARNINGS && is_own() && told.insert(subject) {
            let warning = word(cx, mistake).filter(|it| (it.code, place) == subject || told.insert((it.code, place)));
            diagnostics.extend(warning);
        }
    }
    if diagnostics.len() > before {
        diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(|span| (span.file, span.start)));
    }
}

/// What makes two mistakes the same, and where this one is shown.
fn subject_and_place(hir: &Program, mistake: &Mistake) -> ((&'static str, Span), Span) {
    let at = |code, place| ((code, place), place);
    match *mistake {
        Mistake::Dangling { ref end, used, made, usage, .. } => (
            ("made", lifetimes::place_made(hir, made).unwrap_or(end.span)),
            lifetimes::place_shown(hir, made, end, used, usage),
        ),
        Mistake::UsedAfterMove { moved, used, .. } => (("moved", moved), used),
        Mistake::WriteToLiteral { write, .. } => at("write-to-literal", write),
        Mistake::SharedResource { copy, .. } => at("shared-resource", copy),
        Mistake::TakenFromConst { source } => at("taken-from-const", hir.expr(source).span),
        Mistake::NoEffect { statement } => at("no-effect", hir.expr(statement).span),
        Mistake::UnusedVariable { local } => at("unused-variable", hir.locals[local].span),
        Mistake::LostChange { change, .. } => at("lost-change", change),
        Mistake::EndlessRecursion { call, .. } => at("endless-recursion", call),
    }
}

fn word(cx: &Checker, mistake: Mistake) -> Option<Diagnostic> {
    Some(match mistake {
        Mistake::Dangling { function, made, end, used, usage } => {
            lifetimes::dangling(cx, function, made, &end, used, usage)
        }
        Mistake::UsedAfterMove { object, moved, used } => lifetimes::used_after_move(cx, object, moved, used),
        Mistake::WriteToLiteral { literal, write } => lifetimes::write_to_literal(cx, literal, write),
        Mistake::SharedResource { copy, datatype, destructor, is_assignment } => {
            lifetimes::shared_resource(cx, copy, datatype, destructor, is_assignment)
        }
        Mistake::TakenFromConst { source } => lifetimes::taken_from_const(cx, source),
        Mistake::NoEffect { statement } => slips::no_effect(cx, statement)?,
        Mistake::UnusedVariable { local } => slips::unused_variable(cx, local)?,
        Mistake::LostChange { change, copied } => slips::lost_change(cx, change, copied)?,
        Mistake::EndlessRecursion { function, call } => slips::endless_recursion(cx, function, call),
    })
}

/// The written statement that holds `span`, without its modifiers, and the block that holds that.
fn statement_at(hir: &Program, span: Span) -> Option<(NodeId, NodeId)> {
    let mut path = enclosing_nodes(hir, span);
    path.retain(|&node| !matches!(hir.ast.node(node), Node::Modified { .. }));
    path.windows(2).find(|pair| matches!(hir.ast.node(pair[1]), Node::Block(_))).map(|pair| (pair[0], pair[1]))
}

/// A written variable, parameter or loop variable.
#[derive(Clone, Copy)]
struct Declaration {
    name: Span,
    ty: Option<Span>,
    value: Option<Span>,
}

/// The innermost one that holds `span`, unless it declares several names.
fn declaration_at(hir: &Program, span: Span) -> Option<Declaration> {
    let written = |node: Option<NodeId>| node.map(|node| hir.span(node));
    let path = enclosing_nodes(hir, span);
    path.into_iter().take_while(|&node| !matches!(hir.ast.node(node), Node::Block(_))).find_map(|node| {
        match hir.ast.node(node) {
            Node::Binding { names, ty, value } if let [name] = *hir.ast.list(names) => {
                Some(Declaration { name: hir.span(name), ty: written(ty), value: written(value) })
            }
            Node::For { name, ty, .. } if hir.span(name) == span => {
                Some(Declaration { name: span, ty: written(ty), value: None })
            }
            _ => None,
        }
    })
}

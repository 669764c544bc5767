//! Statements that nothing can reach.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span};

use crate::surroundings::{enclosing_nodes, first_line_of, lines_of};

/// Says nothing unless the two are written in one block: a macro may add what only some of its uses need.
pub(crate) fn unreachable_code(hir: &Program, after: NodeId, statement: NodeId) -> Option<Diagnostic> {
    let rest = enclosing_nodes(hir, hir.span(statement)).into_iter().find_map(|node| {
        let Node::Block(statements) = hir.ast.node(node) else { return None };
        let statements = hir.ast.list(statements);
        let position = statements.iter().position(|&it| it == statement)?;
        statements[..position].contains(&after).then(|| &statements[position..])
    })?;
    let head = |node| Span { end: hir.span(node).end.min(first_line_of(hir, hir.span(node)).end), ..hir.span(node) };
    let reason = match hir.ast.node(after) {
        Node::While { .. } => "this loop has no `break`",
        Node::Call { .. } => "this never returns",
        Node::If { .. } => "every branch of this leaves",
        Node::Match { .. } => "every arm of this leaves",
        _ => "this leaves first",
    };
    let warning =
        Diagnostic::warning("unreachable-code", head(statement), "this is never reached").label(head(after), reason);
    let dead = hir.span(statement).to(hir.span(*rest.last()?));
    let lines = lines_of(hir, dead);
    let is_blank = |start, end| {
        let text = hir.sources.text(Span { start, end, ..lines }).trim_matches([' ', '\t', ';']);
        text.is_empty() || text.starts_with("//")
    };
    let has_own_lines = is_blank(lines.start, dead.start) && is_blank(dead.end, lines.end);
    let removal = (Span { start: lines.start.saturating_sub(1), ..lines }, String::new());
    Some(if has_own_lines { warning.fix("remove it, to the end of its block", [removal]) } else { warning })
}

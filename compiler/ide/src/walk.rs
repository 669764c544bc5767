//! Walking syntax trees with a loop, since a folded sequence can be very deep.

use sparrow_syntax::print::Folds;
use sparrow_syntax::{Ast, Node, NodeId, SourceMap, Span};

#[derive(Clone, Copy)]
pub struct Visit {
    pub node: NodeId,
    /// The root is its own parent.
    pub parent: NodeId,
    /// The field of the parent that holds the node.
    pub field: &'static str,
}

/// Every node under `root`, each before its children, with the sequences that `folds` knows replaced by their trees.
pub fn walk(ast: &Ast, root: NodeId, folds: Folds<'_>) -> Vec<Visit> {
    let (mut visits, mut pending) = (Vec::new(), vec![Visit { node: root, parent: root, field: "" }]);
    while let Some(mut visit) = pending.pop() {
        if let Node::Sequence(_) = ast.node(visit.node) {
            visit.node = folds(visit.node).unwrap_or(visit.node);
        }
        let first = pending.len();
        ast.for_each_named_child(visit.node, |field, node| pending.push(Visit { node, parent: visit.node, field }));
        pending[first..].reverse();
        visits.push(visit);
    }
    visits
}

/// Whether `offset` is in `span` or just after it, where a cursor is once a word has been typed.
pub fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}

/// The source at `span`, with its line breaks taken out.
pub fn on_one_line(sources: &SourceMap, span: Span) -> String {
    sources.text(span).lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

//! Syntax trees as text, for people and for tools.

mod json;
mod literal;
mod tree;

use crate::{Ast, Node, NodeId, SourceMap};
pub use json::json;

/// Gives the folded tree of a [`Node::Sequence`], or `None` to leave it flat.
pub type Folds<'a> = &'a dyn Fn(NodeId) -> Option<NodeId>;

/// One line: `[a + (- b) * c size]` when flat, and `((a + ((- b) * c)) size)` when folded.
pub fn expression(ast: &Ast, sources: &SourceMap, node: NodeId, folds: Folds<'_>) -> String {
    tree::Printer::new(Tree { ast, sources, folds }, tree::Lines::One).print(node)
}

/// One statement a line, indented under what holds it, with expressions as [`expression`] prints them.
pub fn file(ast: &Ast, sources: &SourceMap, root: NodeId, folds: Folds<'_>) -> String {
    let mut text = tree::Printer::new(Tree { ast, sources, folds }, tree::Lines::Many).print(root);
    if !text.is_empty() {
        text.push('\n');
    }
    text
}

#[derive(Clone, Copy)]
struct Tree<'a> {
    ast: &'a Ast,
    sources: &'a SourceMap,
    folds: Folds<'a>,
}

impl Tree<'_> {
    /// The node to print for `id`.
    fn folded(self, id: NodeId) -> NodeId {
        match self.ast.node(id) {
            Node::Sequence(_) => (self.folds)(id).unwrap_or(id),
            _ => id,
        }
    }
}

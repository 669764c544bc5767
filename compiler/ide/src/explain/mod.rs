//! `sparrow explain`: choosing an expression, and showing how it was grouped and resolved.

mod json;
mod steps;
mod text;

use sparrow_sema::Compilation;
use sparrow_syntax::{Ast, Node, NodeId, Position, Span};

pub use self::json::json;
pub use self::text::text;
use crate::walk::{Visit, walk};

/// The expression that a reader means by a place in the file `root`.
///
/// With a column that is the innermost sequence of operators there, or else the outermost expression there. Without
/// one it is the outermost expression on the line, or of several the longest, with a value before a type.
pub fn expression_at(compilation: &Compilation, root: NodeId, line: u32, column: Option<u32>) -> Option<NodeId> {
    let ast = compilation.ast();
    let file = compilation.sources().file(ast.span(root).file);
    let offset = |column| file.offset(Position { line, column });
    let (start, end) = column.map_or((offset(1), offset(u32::MAX)), |column| (offset(column), offset(column) + 1));
    let length_there = |span: Span| span.end.min(end).saturating_sub(span.start.max(start));
    let mut there = walk(ast, root, &|_| None);
    there.retain(|visit| length_there(ast.span(visit.node)) > 0 && is_expression(ast.node(visit.node)));
    let is_sequence = |visit: &&Visit| column.is_some() && matches!(ast.node(visit.node), Node::Sequence(_));
    let outermost = there.iter().rev().filter(|visit| is_outermost(ast, visit));
    let longest = outermost.max_by_key(|it| (!matches!(it.field, "ty" | "result"), length_there(ast.span(it.node))));
    there.iter().rfind(is_sequence).or(longest).map(|visit| visit.node)
}

fn is_expression(node: Node) -> bool {
    matches!(
        node,
        Node::Identifier(_)
            | Node::Literal(_)
            | Node::Parenthesised(_)
            | Node::Sequence(_)
            | Node::Prefix { .. }
            | Node::Call { .. }
            | Node::Member { .. }
            | Node::Brackets { .. }
            | Node::Lambda { .. }
            | Node::OperatorValue(_)
            | Node::Section(_)
            | Node::Hole
    )
}

fn is_outermost(ast: &Ast, visit: &Visit) -> bool {
    let is_name = matches!(visit.field, "name" | "names" | "parameter" | "module" | "modifiers" | "alias" | "path");
    !is_name && !is_expression(ast.node(visit.parent))
}

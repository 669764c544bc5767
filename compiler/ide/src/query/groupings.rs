//! How each sequence of a file groups, in a form that two compilations can compare.

use std::ops::Range;

use sparrow_sema::{Compilation, ask};
use sparrow_syntax::{Diagnostic, Node, NodeId, print};

use super::places::grouping_diagnostics;
use crate::walk::walk;

pub struct Grouping {
    /// Its bytes in the file.
    pub range: Range<u32>,
    pub place: String,
    /// With every call in parentheses.
    pub text: String,
    /// The same with the sequences inside it left flat, so that it changes only with its own operators.
    pub outline: String,
    /// The error that says it has no one grouping.
    pub refusal: Option<String>,
}

/// For the file `root`, in source order.
pub fn groupings(compilation: &mut Compilation, root: NodeId) -> Vec<Grouping> {
    ask::complete_record(&mut compilation.checker(), root);
    let (ast, sources, record) = (compilation.ast(), compilation.sources(), compilation.record());
    let nodes = walk(ast, root, &|_| None).into_iter().map(|visit| visit.node);
    let sequences: Vec<NodeId> = nodes.filter(|&node| matches!(ast.node(node), Node::Sequence(_))).collect();
    // An inner sequence comes after those around it.
    let innermost =
        |error: &Diagnostic| sequences.iter().rfind(|&&it| error.span().is_some_and(|at| ast.span(it).contains(at)));
    let errors = grouping_diagnostics(compilation).into_iter().filter(Diagnostic::is_error);
    let refusals: Vec<(NodeId, String)> = errors.filter_map(|it| Some((*innermost(&it)?, it.message))).collect();
    let grouping = |&node: &NodeId| Grouping {
        range: ast.span(node).start..ast.span(node).end,
        place: sources.place(ast.span(node)),
        text: print::expression(ast, sources, node, &|it| record.folded(it)),
        outline: print::expression(ast, sources, node, &|it| record.folded(it).filter(|_| it == node)),
        refusal: refusals.iter().find(|refusal| refusal.0 == node).map(|refusal| refusal.1.clone()),
    };
    sequences.iter().map(grouping).collect()
}

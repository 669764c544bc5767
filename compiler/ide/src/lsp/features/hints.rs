//! The parentheses that precedence implies.

use lsp_types::{InlayHint, InlayHintLabel, Range};
use sparrow_syntax::{Node, sym};

use crate::lsp::analysis::Analysis;
use crate::lsp::convert;
use crate::walk::Visit;

pub fn parentheses(analysis: &mut Analysis, range: Range) -> Vec<InlayHint> {
    let spans = analysis.nodes.iter().filter(|visit| is_implied(analysis, visit)).map(|it| analysis.span(it.node));
    let mut marks: Vec<(u32, &str)> = spans.flat_map(|span| [(span.start, "("), (span.end, ")")]).collect();
    let shown = analysis.offset(range.start)..=analysis.offset(range.end);
    marks.retain(|mark| shown.contains(&mark.0));
    marks.sort_unstable();
    let mut position = convert::positions(analysis.source());
    let hint = |marks: &[(u32, &str)]| InlayHint {
        position: position(marks[0].0),
        label: InlayHintLabel::String(marks.iter().map(|mark| mark.1).collect()),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    };
    marks.chunk_by(|a, b| a.0 == b.0).map(hint).collect()
}

/// Whether one call is the operand of another without parentheses, in a way that a reader could mistake.
fn is_implied(analysis: &Analysis, visit: &Visit) -> bool {
    let name = |operator| analysis.compilation.ast().symbol(operator);
    let is_call =
        |node| matches!(node, Node::Infix { .. } | Node::Postfix { .. } | Node::Ternary { .. } | Node::Chain(_));
    match (analysis.node(visit.parent), visit.field, analysis.node(visit.node)) {
        // `a + b + c` and `x = a + b` read as they group.
        (Node::Infix { operator: outer, .. }, "left", Node::Infix { operator, .. })
            if name(outer) == name(operator) =>
        {
            false
        }
        (Node::Infix { operator, .. }, "right", _) if name(operator) == Some(sym::ASSIGN) => false,
        (Node::Postfix { .. }, _, Node::Prefix { .. }) => true,
        (outer, _, inner) => is_call(inner) && (is_call(outer) || matches!(outer, Node::Prefix { .. })),
    }
}

//! The parentheses that precedence implies.

use std::collections::BTreeMap;

use lsp_types::{InlayHint, InlayHintLabel, Range, TextEdit};
use sparrow_syntax::{Node, Span, sym};

use crate::lsp::analysis::Analysis;
use crate::walk::Visit;

pub fn parentheses(analysis: &mut Analysis, range: Range) -> Vec<InlayHint> {
    let mut pairs_at: BTreeMap<u32, Vec<Span>> = BTreeMap::new();
    for span in analysis.nodes.iter().filter(|visit| is_implied(analysis, visit)).map(|it| analysis.span(it.node)) {
        [span.start, span.end].into_iter().for_each(|offset| pairs_at.entry(offset).or_default().push(span));
    }
    let mut position = analysis.columns.positions(analysis.source());
    let positions: BTreeMap<_, _> = pairs_at.keys().map(|&offset| (offset, position(offset))).collect();
    let holes = holes(analysis);
    // Parentheses around a section's dot would become the section.
    let can_be_written =
        |pair: &Span| !holes.iter().any(|&(hole, section)| pair.contains(hole) && !pair.contains(section));
    let hint = |(&offset, pairs): (&u32, &Vec<Span>)| {
        let mut marks: BTreeMap<u32, String> = BTreeMap::new();
        for (offset, mark) in pairs.iter().flat_map(|pair| [(pair.start, '('), (pair.end, ')')]) {
            marks.entry(offset).or_default().push(mark);
        }
        let edit = |(at, text): (u32, String)| TextEdit::new(Range::new(positions[&at], positions[&at]), text);
        InlayHint {
            position: positions[&offset],
            label: InlayHintLabel::String(marks[&offset].clone()),
            kind: None,
            text_edits: pairs.iter().all(can_be_written).then(|| marks.into_iter().map(edit).collect()),
            tooltip: None,
            padding_left: None,
            padding_right: None,
            data: None,
        }
    };
    let shown = analysis.offset(range.start)..=analysis.offset(range.end);
    pairs_at.iter().filter(|it| shown.contains(it.0)).map(hint).collect()
}

/// Each dot that is a parameter, with its section.
fn holes(analysis: &Analysis) -> Vec<(Span, Span)> {
    let (mut sections, mut holes) = (Vec::<Span>::new(), Vec::new());
    for visit in &analysis.nodes {
        let span = analysis.span(visit.node);
        match analysis.node(visit.node) {
            Node::Section(_) => sections.push(span),
            Node::Hole => holes.extend(sections.iter().rfind(|it| it.contains(span)).map(|&it| (span, it))),
            _ => {}
        }
    }
    holes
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

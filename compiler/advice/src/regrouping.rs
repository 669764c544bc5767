//! Other groupings of a sequence, for when the user expected one of them.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, DeclaredFixity, Fixity, Form, OperatorCall, Step, Terms};
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, sym};

use crate::surroundings::{
    Change, attempt_expression, enclosing_nodes, how_to_write, line_at_top, parentheses, with_rewrite,
};

/// The number of bracketings grows with the square of this.
const MOST_TERMS_TRIED: usize = 24;

const MOST_BRACKETINGS: usize = 2;

/// Proposes the parentheses with which a failed sequence has a type, and a precedence that makes them needless.
pub(crate) fn with_regrouping(cx: &mut Checker, mut diagnostic: Diagnostic, written: Terms) -> Diagnostic {
    let Some(terms) = with_checked_operands(cx, written) else { return diagnostic };
    let whole = cx.span(terms.node);
    let mut bracketings = single_bracketings(cx, terms);
    let raised = raised_precedence(cx, terms);
    if bracketings.is_empty() {
        bracketings.extend(raised.as_ref().map(|(_, changes)| changes.clone()));
    }
    for changes in bracketings {
        diagnostic = with_rewrite(cx, diagnostic, whole, changes);
    }
    match raised.and_then(|(using, _)| Some((line_at_top(cx, whole.file, &using)?, using))) {
        Some((change, using)) => diagnostic.guess(format!("or make that the default with `{using}`"), [change]),
        None => diagnostic,
    }
}

/// A copy of `terms` whose operands need no checking again, if all are valid.
fn with_checked_operands(cx: &mut Checker, terms: Terms) -> Option<Terms> {
    let mut nodes =
        Some(terms.nodes(&cx.ast).to_vec()).filter(|nodes| (4..=MOST_TERMS_TRIED).contains(&nodes.len()))?;
    for operand in nodes.iter_mut().step_by(2) {
        let value = attempt_expression(cx, *operand)?;
        *operand = ask::node_for(cx, value, cx.span(*operand));
    }
    let sequence = ask::new_sequence(cx, &nodes);
    Terms::of(&cx.ast, sequence)
}

/// The shortest pairs of parentheses that each give the sequence a type.
fn single_bracketings(cx: &mut Checker, terms: Terms) -> Vec<Vec<Change>> {
    let nodes = terms.nodes(&cx.ast).to_vec();
    let mut found = Vec::new();
    for length in 2..nodes.len() {
        for start in (0..=nodes.len() - length).step_by(2) {
            // An even length ends in an operator, which must have been postfix already.
            if length.is_multiple_of(2) && start + length < nodes.len() {
                continue;
            }
            let inner = ask::new_sequence(cx, &nodes[start..start + length]);
            let outer = ask::new_sequence(cx, &[&nodes[..start], &[inner], &nodes[start + length..]].concat());
            if found.len() < MOST_BRACKETINGS && attempt_expression(cx, outer).is_some() {
                found.push(parentheses(cx.span(inner)).into());
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    found
}

/// A `using` that lifts one operator just above another and so gives the sequence a type, with the parentheses
/// that do the same. Arithmetic keeps its levels: only operators at the default level or below it are lifted.
fn raised_precedence(cx: &mut Checker, terms: Terms) -> Option<(String, Vec<Change>)> {
    let declared = ask::declared_fixities(cx, terms);
    let default = ask::fixity_of(cx, sym::DEFAULT_LEVEL, cx.span(terms.node)).fixity.precedence;
    let mut distinct = declared.to_vec();
    distinct.sort_by(|a, b| a.fixity.precedence.total_cmp(&b.fixity.precedence));
    distinct.dedup_by_key(|it| it.fixity.name);
    let is_loose = |it: &&DeclaredFixity| it.precedence_from.is_none() || it.fixity.precedence < default;
    for lifted in distinct.iter().rev().filter(is_loose).map(|it| it.fixity) {
        for rival in distinct.iter().filter(|it| it.fixity.name != lifted.name) {
            let precedence = rival.fixity.precedence + 1.0;
            if precedence > lifted.precedence
                && let Some((steps, other)) = groupings(cx, terms, Fixity { precedence, ..lifted })
                && let tree = ask::tree_of_steps(cx, terms, &other)
                && attempt_expression(cx, tree).is_some()
            {
                let above = if rival.precedence_from.is_some() { rival.fixity.name } else { sym::DEFAULT_LEVEL };
                let using = format!("using oper_precedence_{} = oper_precedence_{above} + 1", lifted.name);
                return Some((using, parentheses_between(cx, terms, &steps, &other)));
            }
        }
    }
    None
}

/// How `terms` groups, and how it would with `changed` for that operator, if the two differ.
fn groupings(cx: &mut Checker, terms: Terms, changed: Fixity) -> Option<(Vec<Step>, Vec<Step>)> {
    let present: Vec<Fixity> = ask::declared_fixities(cx, terms).iter().map(|it| it.fixity).collect();
    let other: Vec<Fixity> = present.iter().map(|&it| if it.name == changed.name { changed } else { it }).collect();
    let [present, other] = [present, other].map(|fixities| ask::fold_terms(cx, terms, &fixities).0.into_vec());
    (present != other).then_some((present, other))
}

/// The parentheses that turn the grouping `from` into `to`.
pub(crate) fn parentheses_between(cx: &mut Checker, terms: Terms, from: &[Step], to: &[Step]) -> Vec<Change> {
    let [from, to] = [from, to].map(|steps| {
        let (mut pending, mut calls) = (vec![ask::tree_of_steps(cx, terms, steps)], Vec::new());
        while let Some(node) = pending.pop() {
            if let Node::Infix { .. } | Node::Postfix { .. } | Node::Ternary { .. } | Node::Chain(_) = cx.ast.node(node)
            {
                calls.push(cx.span(node));
                cx.ast.for_each_child(node, |child| pending.push(child));
            }
        }
        calls
    });
    let from: FxHashSet<Span> = from.into_iter().collect();
    to.into_iter().filter(|call| !from.contains(call)).flat_map(parentheses).collect()
}

/// The error for a failed call that comes of a postfix operator read as infix, as in `a++ * b`, if the sequence has
/// a type when read as meant. Each failed call in the sequence gives the same error, which is then shown once.
pub(crate) fn misread_postfix(cx: &mut Checker, call: &OperatorCall) -> Option<Diagnostic> {
    let start = match (call.form, &call.operand_spans[..]) {
        (Form::Prefix, _) => call.site.focus,
        (Form::Infix, &[_, right]) => Span { end: right.start + 1, ..right },
        _ => return None,
    };
    let &[_, prefixed, sequence, ..] = &enclosing_nodes(cx, start)[..] else { return None };
    let written =
        Some(Terms::of(&cx.ast, sequence)?.nodes(&cx.ast).to_vec()).filter(|nodes| nodes.len() <= MOST_TERMS_TRIED)?;
    let before = written.iter().position(|&node| node == prefixed)?.checked_sub(1)?;
    let suspect = cx.ast.symbol(written[before]);
    let (mut meant, mut changes, mut first) = (vec![written[0]], Vec::new(), None);
    for pair in written.windows(2) {
        match cx.ast.node(pair[1]) {
            Node::Prefix { operator, operand }
                if cx.ast.symbol(pair[0]) == suspect || attempt_expression(cx, pair[1]).is_none() =>
            {
                changes.extend(close_postfix(cx, &mut meant)?);
                meant.extend([operator, operand]);
                first.get_or_insert((cx.span(pair[0]), cx.span(pair[1])));
            }
            _ => meant.push(pair[1]),
        }
    }
    let (operator, operand) = first?;
    let has_type = |cx: &mut Checker, nodes: &[NodeId]| {
        let sequence = ask::new_sequence(cx, nodes);
        attempt_expression(cx, sequence).is_some()
    };
    // A postfix operator at the end may have been meant for its own operand too.
    if !has_type(cx, &meant) && meant.len().is_multiple_of(2) {
        changes.extend(close_postfix(cx, &mut meant)?);
    }
    has_type(cx, &meant).then(|| {
        let message = format!("a postfix operator comes last, so this `{}` is read as infix", cx.quote(operator));
        let error = Diagnostic::error("no-operator", operator, message).label(operand, "and this as its right operand");
        let note = format!("it could stand in the middle if `oper_postfix_{}` gave it a level", cx.quote(operator));
        with_rewrite(cx, error.note(note), cx.span(sequence), changes)
    })
}

/// Makes one operand of the operator that ends `nodes` and of as little before it as gives that call a type.
fn close_postfix(cx: &mut Checker, nodes: &mut Vec<NodeId>) -> Option<[Change; 2]> {
    let (start, call) = (0..nodes.len()).step_by(2).rev().find_map(|start| {
        let call = ask::new_sequence(cx, &nodes[start..]);
        attempt_expression(cx, call).map(|_| (start, call))
    })?;
    nodes.splice(start.., [call]);
    Some(parentheses(cx.span(call)))
}

/// For `!a == b`, where the prefix operator was meant for more than `a`.
pub(crate) fn with_wider_prefix(hir: &Program, diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
    let path = enclosing_nodes(hir, call.site.whole);
    let (Form::Prefix, Some(terms)) = (call.form, path.get(1).and_then(|&parent| Terms::of(&hir.ast, parent))) else {
        return diagnostic;
    };
    let Some(index) = (0..terms.infix_count()).find(|&index| terms.operand(&hir.ast, index) == path[0]) else {
        return diagnostic;
    };
    let changes = parentheses(call.operand_spans[0].to(hir.span(terms.operand(&hir.ast, index + 1))));
    let advice = how_to_write(hir, hir.span(terms.node), &changes);
    diagnostic.guess(
        format!("without a level of its own, a prefix operator takes only the operand next to it; {advice}"),
        changes,
    )
}

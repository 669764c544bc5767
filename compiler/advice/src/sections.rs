//! Sections that end sooner than was meant, or are spelt as in another language.

use sparrow_hir::*;
use sparrow_sema::ask::Terms;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, is_operator_char, is_symbols};

use crate::surroundings::{Change, LONGEST_SHOWN, enclosing_nodes, how_to_write, insertion};

/// How many of the parentheses around a section are tried as those that were meant.
const MOST_GROUPS: usize = 3;

/// What turns the parentheses or the sequence at `node` into a lambda whose parameter is every `.` in it.
pub(crate) fn as_lambda(hir: &Program, node: NodeId, captures: &str) -> Vec<Change> {
    let whole = hir.span(node);
    let words: Vec<&str> = hir.sources.text(whole).split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let name = ["x", "y", "z", "item"].into_iter().find(|name| !words.contains(name)).unwrap_or("argument");
    let mut changes = match hir.ast.node(node) {
        Node::Sequence(_) => {
            vec![insertion(whole.file, whole.start, format!("(fun {name} = ")), insertion(whole.file, whole.end, ")")]
        }
        _ => vec![(Span { end: whole.start + 1, ..whole }, format!("(fun{captures} {name} = "))],
    };
    let mut pending = vec![node];
    while let Some(inner) = pending.pop() {
        let span = hir.span(inner);
        match hir.ast.node(inner) {
            Node::Hole => changes.push((span, name.to_owned())),
            Node::Member { base, name: member }
                if hir.ast.node(base) == Node::Hole && hir.span(base).end == hir.span(member).start =>
            {
                changes.push((hir.span(base), format!("{name}.")));
            }
            // Giving a section captures leaves those inside it as they are.
            Node::Section(_) if inner != node && !captures.is_empty() => {}
            _ => hir.ast.for_each_child(inner, |child| pending.push(child)),
        }
    }
    changes
}

/// Adds what to write, if the error at `span` may come of a section that was meant otherwise.
pub(crate) fn with_section_advice(hir: &Program, mut error: Diagnostic, span: Span) -> Diagnostic {
    let path = enclosing_nodes(hir, span);
    let Some(&parent) = path.get(1).filter(|&&it| hir.span(it).end - hir.span(it).start <= LONGEST_SHOWN) else {
        return error;
    };
    let mut near: Vec<NodeId> = path.iter().skip(1).take(2).copied().collect();
    hir.ast.for_each_child(parent, |child| near.push(child));
    if near[2.min(path.len() - 1)..].iter().any(|&child| matches!(hir.ast.node(child), Node::Section(_))) {
        error = with_wider_section(hir, error, &path);
    }
    for node in near {
        if let Some((why, change)) = missing_dot(hir, node).or_else(|| merged_dot(hir, node)) {
            let shown = how_to_write(hir, hir.span(parent).to(hir.span(node)), std::slice::from_ref(&change));
            error = error.guess(format!("{why}; {shown}"), [change]);
        }
    }
    error
}

/// For `((. + 1) * 2)`, where `path` starts at the `*`.
fn with_wider_section(hir: &Program, mut error: Diagnostic, path: &[NodeId]) -> Diagnostic {
    let is_group = |&node: &NodeId| matches!(hir.ast.node(node), Node::Parenthesised(_) | Node::Section(_));
    let groups = path.iter().copied().filter(is_group).take(MOST_GROUPS);
    let sequence = Terms::of(&hir.ast, path[1]).map(|terms| terms.node);
    // A word such as `map` is meant to take a lambda, and fails for some other reason.
    let mut is_likely = error.code == "no-operator" && is_symbols(hir.sources.text(hir.span(path[0])));
    for node in groups.chain(sequence.filter(|_| !path.get(2).is_some_and(is_group))) {
        let changes = as_lambda(hir, node, "");
        let title =
            format!("a section ends with its innermost parentheses; {}", how_to_write(hir, hir.span(node), &changes));
        let add = if std::mem::take(&mut is_likely) { Diagnostic::fix } else { Diagnostic::guess };
        error = add(error, title, changes);
    }
    error
}

/// For `(* 2)` and `(2 *)`.
fn missing_dot(hir: &Program, node: NodeId) -> Option<(String, Change)> {
    let Node::Parenthesised(inner) = hir.ast.node(node) else { return None };
    let (span, terms) = (hir.span(inner), Terms::of(&hir.ast, inner));
    let is_symbolic = |operator| is_symbols(hir.sources.text(hir.span(operator)));
    let change = match hir.ast.node(terms.map_or(inner, |terms| terms.operand(&hir.ast, 0))) {
        _ if terms.is_some_and(|terms| terms.postfix(&hir.ast).is_some_and(is_symbolic)) => {
            insertion(span.file, span.end, " .")
        }
        Node::Prefix { operator, .. } if merged_dot(hir, operator).is_none() => insertion(span.file, span.start, ". "),
        _ => return None,
    };
    Some(("a section has a `.` for its parameter".to_owned(), change))
}

/// For `(!.isEmpty)` and `(1+.)`.
fn merged_dot(hir: &Program, node: NodeId) -> Option<(String, Change)> {
    let operator = match hir.ast.node(node) {
        Node::OperatorValue(operator) => operator,
        _ => node,
    };
    let (name, span) = (hir.ast.symbol(operator)?.as_str(), hir.span(operator));
    let is_merged = is_symbols(name) && name.strip_suffix('.')?.ends_with(is_operator_char);
    is_merged.then(|| (format!("the symbols `{name}` form one operator"), insertion(span.file, span.end - 1, " ")))
}

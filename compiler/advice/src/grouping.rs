//! Saying how a sequence was grouped, and why it could not be.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, DeclaredFixity, FoldError, OperatorCall, Reading, Step, Terms};
use sparrow_syntax::{Diagnostic, Node, NodeId, print};

use crate::surroundings::{LONGEST_SHOWN, parentheses, with_rewrite};
use crate::wording::listed;

/// `tree` fully parenthesised, but for the outermost pair.
fn show_tree(hir: &Program, tree: NodeId) -> String {
    let span = hir.span(tree);
    if span.end - span.start > LONGEST_SHOWN {
        return hir.quote(span);
    }
    parenthesised(hir, tree, true)
}

fn parenthesised(hir: &Program, tree: NodeId, is_outermost: bool) -> String {
    let inner = |node| parenthesised(hir, node, false);
    let name = |node| print::expression(&hir.ast, &hir.sources, node, &|_| None);
    let text = match hir.ast.node(tree) {
        Node::Infix { operator, left, right } => format!("{} {} {}", inner(left), name(operator), inner(right)),
        Node::Postfix { operator, operand } => format!("{} {}", inner(operand), name(operator)),
        Node::Ternary { left, operator, middle, second, right } => {
            format!("{} {} {} {} {}", inner(left), name(operator), inner(middle), name(second), inner(right))
        }
        Node::Chain(terms) => hir.ast.list(terms).iter().map(|&term| inner(term)).collect::<Vec<_>>().join(" "),
        Node::Prefix { operator, operand }
            if matches!(hir.ast.node(operand), Node::Infix { .. } | Node::Prefix { .. } | Node::Postfix { .. }) =>
        {
            return format!("{} {}", hir.quote(hir.span(operator)), inner(operand));
        }
        _ => return hir.quote(hir.span(tree)),
    };
    if is_outermost { text } else { format!("({text})") }
}

pub(crate) fn show_steps(cx: &mut Checker, terms: Terms, steps: &[Step]) -> String {
    let tree = ask::tree_of_steps(cx, terms, steps);
    show_tree(cx, tree)
}

/// "`*` has precedence 550".
fn describe_level(declared: &DeclaredFixity) -> String {
    let (name, level) = (declared.fixity.name, declared.fixity.precedence);
    match declared.precedence_from {
        Some(_) if let Some(inner) = declared.inherited_from => {
            format!("`{name}` has the precedence of `{inner}`, {level}")
        }
        Some(_) => format!("`{name}` has precedence {level}"),
        None => format!("`{name}` declares none, so it has the default, {level}"),
    }
}

/// Adds how `terms`, the sequence around a failed call, was grouped, and why if that may be a surprise.
pub(crate) fn with_grouping(
    cx: &mut Checker,
    diagnostic: Diagnostic,
    call: &OperatorCall,
    terms: Terms,
    is_misgrouped: bool,
) -> Diagnostic {
    let span = cx.span(terms.node);
    let has_levels = (0..=terms.infix_count()).any(|index| terms.has_postfix(&cx.ast, index));
    if terms.nodes(&cx.ast).len() <= 3 && !has_levels || span.end - span.start > LONGEST_SHOWN {
        return diagnostic;
    }
    let declared = ask::declared_fixities(cx, terms);
    let fixities: Vec<_> = declared.iter().map(|declared| declared.fixity).collect();
    let has_postfix = terms.postfix(&cx.ast).is_some();
    // Nobody needs telling that `a << b << c` starts at the left.
    if !is_misgrouped && !has_postfix && !has_levels && fixities.iter().all(|fixity| fixity.name == call.name) {
        return diagnostic;
    }
    let (steps, _) = ask::fold_terms(cx, terms, &fixities);
    let position = (0..declared.len()).find(|&index| cx.span(terms.operator(&cx.ast, index)) == call.site.focus);
    let mut rivals: Vec<&DeclaredFixity> = Vec::new();
    for index in position.into_iter().flat_map(|own| [own, own.wrapping_sub(1), own + 1]) {
        rivals.extend(declared.get(index).filter(|it| rivals.iter().all(|seen| seen.fixity.name != it.fixity.name)));
    }
    let mut reasons: Vec<String> = match rivals[..] {
        [] | [_] => Vec::new(),
        _ if !is_misgrouped => Vec::new(),
        [first, ..] if rivals.iter().all(|it| it.fixity.precedence == first.fixity.precedence) => {
            let names: Vec<String> = rivals.iter().map(|it| format!("`{}`", it.fixity.name)).collect();
            let (names, level) = (listed(&names, "and"), first.fixity.precedence);
            vec![format!("{names} share the precedence {level}, so the left one goes first")]
        }
        _ => rivals.iter().map(|it| describe_level(it)).collect(),
    };
    reasons.extend(has_postfix.then(|| "a postfix operator with no level applies to everything before it".to_owned()));
    let why = if reasons.is_empty() { String::new() } else { format!(":\n{}", reasons.join("; ")) };
    diagnostic.note(format!("this groups as `{}`{why}", show_steps(cx, terms, &steps)))
}

pub(crate) fn fold_error(
    hir: &Program,
    terms: Terms,
    steps: &[Step],
    declared: &[DeclaredFixity],
    error: FoldError,
) -> Diagnostic {
    let (FoldError::NonAssociative(first, second) | FoldError::MixedFamilies(first, second)) = error;
    let (a, b) = (declared[first].fixity, declared[second].fixity);
    let (code, message) = match (error, a.family, b.family) {
        (FoldError::MixedFamilies(..), Some(x), Some(y)) => {
            ("mixed-families", format!("`{}` ({x}) and `{}` ({y}) have no order between them", a.name, b.name))
        }
        _ if a.name == b.name => (
            "non-associative",
            format!("`{}` is not associative, so it cannot be repeated without parentheses", a.name),
        ),
        _ => {
            let (own, other) = if a.is_non_associative { (a.name, b.name) } else { (b.name, a.name) };
            ("non-associative", format!("`{own}` is not associative, so it cannot share an operand with `{other}`"))
        }
    };
    let [first_span, second_span] = [first, second].map(|index| hir.span(terms.operator(&hir.ast, index)));
    let diagnostic = Diagnostic::error(code, second_span, message).label(first_span, "");
    // The operands of the two operators reach as far as the tighter operators around them.
    let (start, end) = (extent(steps, first).0, extent(steps, second).1);
    let operands = |from, to| hir.span(terms.operand(&hir.ast, from)).to(hir.span(terms.operand(&hir.ast, to)));
    let whole = operands(start, end);
    [operands(start, second), operands(first + 1, end)]
        .into_iter()
        .fold(diagnostic, |diagnostic, inner| with_rewrite(hir, diagnostic, whole, parentheses(inner).into()))
}

/// For a sequence that is grouped by operand types: several consistent readings, or only inconsistent ones.
pub(crate) fn no_single_reading(
    cx: &mut Checker,
    terms: Terms,
    readings: &[Reading],
    is_ambiguous: bool,
) -> Diagnostic {
    const SHOWN_READINGS: usize = 4;
    let (code, message) = match is_ambiguous {
        true => {
            ("several-readings", "this can be read in several ways that agree with the precedences of its overloads")
        }
        false => ("no-reading", "no reading of this agrees with the precedences of the overloads that it calls"),
    };
    let mut diagnostic = Diagnostic::error(code, cx.span(terms.node), message);
    let trees = readings.iter().flat_map(|reading| reading.trees.iter().map(|tree| (tree, reading.value)));
    let mut shown = Vec::new();
    for (tree, value) in trees.take(SHOWN_READINGS) {
        let level = |&(index, level): &(usize, f64)| {
            format!("`{}` at {level}", cx.quote(cx.span(terms.operator(&cx.ast, index))))
        };
        let levels = listed(&tree.levels.iter().map(level).collect::<Vec<_>>(), "and");
        let text = show_steps(cx, terms, &tree.steps);
        diagnostic = diagnostic.note(format!("`{text}` gives `{}`, with {levels}", cx.describe(cx.ty(value).plain())));
        shown.push(format!("`{text}`"));
    }
    diagnostic.help(format!("write the parentheses out: {}", listed(&shown, "or")))
}

/// The first and the last operand of the call that `operator` makes.
pub(crate) fn extent(steps: &[Step], operator: usize) -> (usize, usize) {
    let mut stack: Vec<(usize, usize)> = Vec::new();
    for step in steps {
        let (count, is_sought) = match *step {
            Step::Operand(index) | Step::Bare(index) => {
                stack.push((index, index));
                continue;
            }
            Step::Prefix(_) | Step::Postfix(_) => continue,
            Step::Infix(index) => (2, index == operator),
            Step::Ternary(index, _) => (3, index == operator),
            Step::Chain(ref links) => (links.len() + 1, links.contains(&operator)),
        };
        let operands = stack.split_off(stack.len() - count);
        let extent = (operands[0].0, operands[count - 1].1);
        if is_sought {
            return extent;
        }
        stack.push(extent);
    }
    (operator, operator + 1)
}

//! Saying which requirement of a concept or a clause failed.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Terms};
use sparrow_syntax::{Diagnostic, Node, NodeId, Symbol, sym};

/// "`Disc` is not a `Shape`: `typeOf(x.area) == Int` is false".
pub(crate) fn why_unsatisfied(cx: &mut Checker, datatype: DatatypeId, concept: ConceptId) -> String {
    let summary = format!("`{}` does not satisfy `{}`", cx.describe(Type::of(datatype)), cx.concepts[concept].name);
    let mut failed = concept;
    while let Some(base) = ask::concept_base(cx, failed).filter(|&base| !ask::satisfies(cx, datatype, base)) {
        failed = base;
    }
    let ConceptDefinition::Written { node, .. } = cx.concepts[failed].definition else {
        return format!("`{}` is not an instance of `{}`", cx.describe(Type::of(datatype)), cx.concepts[failed].name);
    };
    // The definitions of the basic concepts say no more than their names.
    let is_basic = cx.concepts[failed].span.file == cx.datatypes[cx.known.int.datatype()].span.file;
    match cx.ast.node(node) {
        Node::Concept { clause: Some(clause), .. } if datatype != DatatypeId::VOID && !is_basic => {
            let scope = ask::concept_scope(cx, failed, datatype);
            format!("{summary}: {}", why_clause_fails(cx, clause, scope))
        }
        _ => summary,
    }
}

pub(crate) fn why_clause_fails(cx: &mut Checker, clause: NodeId, scope: ScopeId) -> String {
    let mut requirements = Vec::new();
    ask::ask_in(cx, scope, |cx| split_conjunction(cx, clause, &mut requirements));
    let failed =
        requirements.into_iter().find(|&requirement| !ask::clause_holds(cx, requirement, scope)).unwrap_or(clause);
    let text = cx.quote(cx.span(failed));
    let probed = match cx.ast.node(failed) {
        Node::Call { callee, arguments } if cx.ast.symbol(callee).is_some_and(|name| name.as_str() == "isValid") => {
            cx.ast.list(arguments).first().copied()
        }
        _ => None,
    };
    let first_error = ask::first_error(cx, scope, |cx| match probed {
        Some(probed) => _ = cx.unevaluated(|cx| ask::check_value(cx, probed)),
        None => _ = ask::constant_condition(cx, failed),
    });
    match (first_error, probed) {
        (Some(error), Some(probed)) => format!("`{}` must be valid, but {error}", cx.quote(cx.span(probed))),
        (Some(error), None) => format!("`{text}` does not compile: {error}"),
        (None, _) => format!("`{text}` is false"),
    }
}

fn split_conjunction(cx: &mut Checker, clause: NodeId, requirements: &mut Vec<NodeId>) {
    let mut pending = vec![clause];
    while let Some(node) = pending.pop() {
        match cx.ast.node(node) {
            Node::Parenthesised(inner) => pending.push(inner),
            Node::Sequence(_) => pending.extend(Terms::of(&cx.ast, node).map(|terms| ask::folded_tree(cx, terms))),
            Node::Infix { operator, left, right } if cx.ast.symbol(operator) == Some(sym::AND) => {
                pending.extend([right, left])
            }
            _ => requirements.push(node),
        }
    }
}

pub(crate) fn not_a_range(cx: &mut Checker, value: ExprId, range: ConceptId, node: NodeId) -> Diagnostic {
    let span = cx.span(node);
    let diagnostic =
        Diagnostic::error("not-a-range", span, format!("`for` needs a range, not {}", cx.describe_value(value)));
    let all = cx.try_out(|cx| Some(ask::postfix(cx, Symbol::new("all"), value, span))).filter(|&all| !cx.is_error(all));
    if all.is_some_and(|all| ask::satisfies(cx, cx.ty(all).datatype(), range)) {
        let written = cx.sources.text(span);
        let fixed =
            if Terms::of(&cx.ast, node).is_some() { format!("({written}).all") } else { format!("{written}.all") };
        return diagnostic.fix(format!("a container is not a range; write `{fixed}`"), [(span, fixed)]);
    }
    diagnostic.note(why_unsatisfied(cx, cx.ty(value).datatype(), range))
}

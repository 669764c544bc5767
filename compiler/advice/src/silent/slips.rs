//! Code that has no effect, changes a copy, or never ends.

use sparrow_flow::Copied;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, sym};

use super::{Declaration, declaration_at, statement_at};
use crate::surroundings::{enclosing_nodes, first_line_of, how_to_write, insertion, with_rewrite};

/// `None` for what a macro has made, which its user cannot change.
pub(super) fn no_effect(hir: &Program, statement: ExprId) -> Option<Diagnostic> {
    let Expr { span, kind, .. } = *hir.expr(statement);
    let (node, _) = statement_at(hir, span)?;
    let is_call = matches!(kind, ExprKind::Call { .. } | ExprKind::Temporary(_));
    let whole = hir.span(node);
    let is_written = match hir.ast.node(node) {
        Node::Call { .. } | Node::Brackets { .. } => is_call && whole == span,
        Node::Identifier(_) => !hir.expr(statement).is_constant || is_call,
        Node::Sequence(_) | Node::Prefix { .. } | Node::Literal(_) | Node::Member { .. } => whole == span,
        _ => false,
    };
    let warning = Diagnostic::warning("no-effect", whole, "this statement computes a value that nothing uses");
    let warning = is_written.then_some(warning)?;
    let previous = previous_statement(hir, whole);
    let line = first_line_of(hir, whole);
    let text = hir.sources.text(whole);
    Some(match previous {
        // That has a warning of its own.
        Some(previous) if [" +", " -"].iter().any(|sign| hir.sources.text(previous).ends_with(sign)) => return None,
        Some(previous)
            if previous.end > line.start
                && hir.sources.text(Span::new(span.file, previous.end, whole.start)).trim().is_empty() =>
        {
            let warning = warning
                .note(format!("no operator joins it to `{}`, so it is a statement of its own", hir.quote(previous)));
            let changes = vec![insertion(span.file, whole.start, "<< ")];
            match hir.sources.text(previous).contains("<<") {
                true => with_rewrite(hir, warning, previous.to(whole), changes),
                false => warning,
            }
        }
        Some(previous) if previous.end < line.start && text.starts_with(['-', '+']) => warning
            .note("the statement above ends with its line")
            .fix(r"to continue it, end that line with `\`", [insertion(span.file, previous.end, r" \")]),
        _ => with_assignment(hir, warning, node),
    })
}

/// An indented line is a block of its own, so its previous statement is in the block around.
fn previous_statement(hir: &Program, statement: Span) -> Option<Span> {
    enclosing_nodes(hir, statement).into_iter().take(4).find_map(|node| match hir.ast.node(node) {
        Node::Block(all) => hir.ast.list(all).iter().map(|&it| hir.span(it)).rfind(|it| it.end <= statement.start),
        _ => None,
    })
}

/// Proposes the assignment that `statement` may have been meant as.
fn with_assignment(hir: &Program, warning: Diagnostic, statement: NodeId) -> Diagnostic {
    let whole = hir.span(statement);
    let change = match hir.ast.node(statement) {
        Node::Sequence(terms) if let [_, operator, _, ..] = *hir.ast.list(terms) => match hir.ast.symbol(operator) {
            Some(sym::EQUAL) => return with_rewrite(hir, warning, whole, vec![(hir.span(operator), "=".to_owned())]),
            _ => insertion(whole.file, hir.span(operator).end, "="),
        },
        Node::Call { callee, .. } if let Node::Member { base, .. } = hir.ast.node(callee) => {
            insertion(whole.file, whole.start, format!("{} = ", hir.quote(hir.span(base))))
        }
        Node::Call { arguments, .. } if let [first, ..] = *hir.ast.list(arguments) => {
            insertion(whole.file, whole.start, format!("{} = ", hir.quote(hir.span(first))))
        }
        _ => return warning,
    };
    warning
        .help("it changes none of its operands; assign the value, or remove the statement")
        .guess(how_to_write(hir, whole, std::slice::from_ref(&change)), [change])
}

/// `None` if the name is written again, as it may be for `typeOf`, a macro, or a branch that this instance lacks.
pub(super) fn unused_variable(hir: &Program, local: LocalId) -> Option<Diagnostic> {
    let Local { name, span, .. } = hir.locals[local];
    let name = name?.as_str();
    let (statement, block) =
        statement_at(hir, span).filter(|_| !name.starts_with('_') && hir.sources.text(span) == name)?;
    let mut pending = Vec::new();
    hir.ast.for_each_child(block, |child| pending.extend((hir.span(child).start > span.start).then_some(child)));
    while let Some(node) = pending.pop() {
        if hir.ast.symbol(node).is_some_and(|other| other.as_str() == name) {
            return None;
        }
        hir.ast.for_each_child(node, |child| pending.push(child));
    }
    matches!(hir.ast.node(statement), Node::Variable { .. }).then(|| {
        Diagnostic::warning("unused-variable", span, format!("`{name}` is never used"))
            .fix(format!("if that is meant, call it `_{name}`"), [insertion(span.file, span.start, "_")])
    })
}

pub(super) fn lost_change(hir: &Program, change: Span, copied: Copied) -> Option<Diagnostic> {
    let warning = |copy: &str| {
        Diagnostic::warning("lost-change", change, format!("this changes {copy}, and nothing reads it afterwards"))
    };
    let (Copied::Variable(local, _) | Copied::LoopVariable(local) | Copied::Parameter(local)) = copied else {
        return Some(match copied {
            Copied::Capture(capture) => warning(&format!("the lambda's own copy of `{}`", hir.quote(capture)))
                .label(capture, "copied here")
                .help(format!("to change the variable itself, capture it as `@{}`", hir.quote(capture))),
            Copied::Result(copy) => lost_in_result(hir, warning("a temporary copy"), copy),
            _ => return None,
        });
    };
    let Local { name, ty, span } = hir.locals[local];
    let name = name.filter(|name| hir.sources.text(span) == name.as_str() && !name.as_str().starts_with('_'))?;
    let warning = warning(&format!("the copy `{name}`"));
    let (warning, mark) = match copied {
        Copied::Variable(_, source) => (warning.label(hir.expr(source).span, "copied from here"), "@"),
        Copied::Parameter(_) => (warning.label(span, "passed by value"), "!"),
        _ => {
            return Some(
                warning.label(span, "a copy of each element").help("walk a range whose elements are references"),
            );
        }
    };
    let Some(Declaration { ty: written, value, .. }) = declaration_at(hir, span) else { return Some(warning) };
    let edit = match written {
        Some(written) => insertion(span.file, written.start, mark),
        None => insertion(span.file, span.end, format!(": {mark}{}", hir.describe(ty.base()))),
    };
    let title = how_to_write(hir, span.to(value.or(written).unwrap_or(span)), std::slice::from_ref(&edit));
    Some(warning.fix(format!("to change the original, {title}"), [edit]))
}

fn lost_in_result(hir: &Program, warning: Diagnostic, copy: ExprId) -> Diagnostic {
    let span = hir.expr(copy).span;
    let warning = warning.label(span, format!("this gives a copy of the `{}`", hir.describe(hir.ty(copy).base())));
    let choice = enclosing_nodes(hir, span).into_iter().find_map(|node| match hir.ast.node(node) {
        Node::Sequence(terms) if let [.., ask, then, colon, otherwise] = *hir.ast.list(terms) => {
            ([ask, colon].map(|it| hir.ast.symbol(it)) == [Some(sym::QUESTION), Some(sym::COLON)])
                .then_some([then, otherwise])
        }
        _ => None,
    });
    let Some(branches) = choice else { return warning.help("get a reference to the original, and change that") };
    let by_reference = |branch: NodeId| (hir.span(branch), format!("mutToPtr({})", hir.sources.text(hir.span(branch))));
    with_rewrite(hir, warning, span, branches.map(by_reference).into())
}

pub(super) fn endless_recursion(hir: &Program, function: FunctionId, call: Span) -> Diagnostic {
    let Function { name, span, .. } = hir.functions[function];
    let warning = Diagnostic::warning(
        "endless-recursion",
        call,
        format!("`{name}` calls itself on every path, and so never returns"),
    )
    .here(format!("this calls `{name}` again"))
    .label(span, "declared here");
    let is_named = hir
        .sources
        .text(call)
        .split(|it: char| it.is_whitespace() || "().,".contains(it))
        .any(|word| word == name.as_str());
    match is_named {
        true => warning.help("add a case that ends without the call, or check which overload this call chooses"),
        false => warning.help(format!(
            "it gets there through a fallback or another function; write `{name}` in terms of the fields"
        )),
    }
}

//! What a lambda captures, and the edits that change it.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span};

use crate::sections::as_lambda;
use crate::surroundings::{Change, enclosing_nodes, how_to_write, insertion};

/// The lambdas and sections around `span`, innermost first.
fn closures_around(hir: &Program, span: Span) -> impl Iterator<Item = NodeId> {
    let is_closure = |&node: &NodeId| matches!(hir.ast.node(node), Node::Lambda { .. } | Node::Section(_));
    enclosing_nodes(hir, span).into_iter().filter(is_closure)
}

/// What makes `closure` list `capture`, which is `a` or `@a`, in place of any other entry for that name.
fn listing(hir: &Program, closure: NodeId, capture: &str) -> Vec<Change> {
    let Node::Lambda { captures, function } = hir.ast.node(closure) else {
        return as_lambda(hir, closure, &format!(".{{{capture}}}"));
    };
    let listed = hir.ast.list(captures).iter().map(|&node| hir.span(node));
    let is_same = |&span: &Span| hir.sources.text(span).trim_start_matches('@') == capture.trim_start_matches('@');
    let (head, text) = (hir.span(function), hir.sources.text(hir.span(function)));
    vec![match (listed.clone().find(is_same), listed.clone().next_back()) {
        (Some(entry), _) => (entry, capture.to_owned()),
        (None, Some(last)) => insertion(last.file, last.end, format!(", {capture}")),
        _ if text.starts_with("fun.{") => insertion(head.file, head.start + "fun.{".len() as u32, capture),
        _ => insertion(head.file, head.start + "fun".len() as u32, format!(".{{{capture}}}")),
    }]
}

/// The title and the changes of a fix that lists `capture`.
fn listing_fix(hir: &Program, closure: NodeId, capture: &str, purpose: &str) -> (String, Vec<Change>) {
    let changes = listing(hir, closure, capture);
    let shown = match hir.ast.node(closure) {
        Node::Lambda { .. } => format!("list it, as in `fun.{{{capture}}}`"),
        _ => how_to_write(hir, hir.span(closure), &changes),
    };
    (format!("{purpose}, {shown}"), changes)
}

pub(crate) fn uncaptured_local(hir: &Program, lambda: NodeId, local: DeclId, outer: DeclId, span: Span) -> Diagnostic {
    let (Decl { name, span: declared, .. }, outer) = (hir.decls[local], hir.decls[outer].span);
    let message = format!("this `{name}` is declared outside the function, and is not the local of that name");
    let (title, changes) = listing_fix(hir, lambda, name.as_str(), "to capture the local");
    Diagnostic::warning("uncaptured-local", span, message)
        .label(declared, "the local")
        .note(format!("it means the `{name}` at {}", hir.sources.place(outer)))
        .note("a lambda captures a name that it does not list only if that has no meaning outside the function")
        .fix(title, changes)
        .help("to mean the outer one, rename the local")
}

/// Adds how to change the variable `name`, of which the lambda around `span` holds a copy.
pub(crate) fn with_shared_capture(hir: &Program, diagnostic: Diagnostic, name: &str, span: Span) -> Diagnostic {
    let mut fixes = closures_around(hir, span).take_while(|&it| !is_declared_in(hir, it, name));
    let purpose = "to change the variable itself";
    let Some((title, mut changes)) = fixes.next().map(|it| listing_fix(hir, it, &format!("@{name}"), purpose)) else {
        return diagnostic;
    };
    changes.extend(fixes.flat_map(|outer| listing(hir, outer, &format!("@{name}"))));
    diagnostic.fix(title, changes)
}

fn is_declared_in(hir: &Program, closure: NodeId, name: &str) -> bool {
    let mut locals = hir.locals.values().iter().filter(|local| hir.span(closure).contains(local.span));
    locals.any(|local| local.name.is_some_and(|it| it.as_str() == name))
}

/// If the reference that `made` gives is a lambda's capture: the fix that copies the variable instead.
pub(crate) fn copying_capture(hir: &Program, made: ExprId, object: Option<&str>) -> Option<(String, Vec<Change>)> {
    let name = object?.split(['.', '(']).next()?;
    let refers_to_it = |datatype: &&Datatype| {
        datatype.node.is_none() && datatype.fields.iter().any(|it| it.name.as_str() == name && it.ty.is_reference())
    };
    let made = hir.expr(made).span;
    let mut closures = hir.datatypes.values().iter().filter(refers_to_it).map(|datatype| datatype.span);
    let closure = closures_around(hir, closures.find(|it| it.contains(made) || made.contains(*it))?).next()?;
    Some(listing_fix(hir, closure, name, "to give the lambda a copy"))
}

//! Operators, constructors and destructors that are never chosen.

use sparrow_hir::*;
use sparrow_sema::ask::Loss;
use sparrow_syntax::{Diagnostic, Node, NodeId, sym};

use crate::surroundings::{Change, enclosing_nodes, insertion};

pub(crate) fn never_chosen(hir: &Program, template: TemplateId, loss: Loss) -> Diagnostic {
    let Template { name, span, node, .. } = hir.templates[template];
    let warning = match name {
        sym::DTOR => Diagnostic::warning("destructor-never-run", span, "this destructor is never run"),
        _ => Diagnostic::warning("never-chosen", span, format!("this `{name}` is never chosen")),
    };
    match loss {
        Loss::Direct => {
            warning.note(format!("the compiler handles `{name}` itself")).help("give the operator another name")
        }
        Loss::To(winner) => {
            let Function { source, span: declared, .. } = hir.functions[winner];
            let kind = if matches!(source, FunctionSource::Generated(..)) { "the generated " } else { "" };
            let (winner, place) = (hir.describe_function(winner), hir.sources.place(declared));
            let warning = warning
                .note(format!("the first operand's datatype is searched first, and has {kind}`{winner}` at {place}"))
                .fix("to use this one wherever it is visible, mark it `[override]`", [as_override(hir, node)]);
            match hir.sources.is_library(declared) {
                true => warning,
                false => warning.help("to use it everywhere, declare it beside the datatype"),
            }
        }
        Loss::Away(datatype) => {
            let warning =
                warning.note(format!("a `{name}` is only looked for in the scope that declares its datatype"));
            match hir.sources.is_library(datatype) {
                true => warning.help(format!("wrap `{}` in a datatype of your own", hir.quote(datatype))),
                false => warning.label(datatype, "the datatype is declared here").help("move it beside the datatype"),
            }
        }
        Loss::ByReference => {
            let warning = warning.note("it takes a reference, so the generated one, which takes the object, is chosen");
            as_mutable(hir, template).into_iter().fold(warning, |it, change| it.fix("write `!` for the `@`", [change]))
        }
        Loss::Unfit => warning.note("the destructor that is run is the one that best takes a mutable object, alone"),
    }
}

fn as_override(hir: &Program, function: NodeId) -> Change {
    let span = hir.span(function);
    let own_modifier = enclosing_nodes(hir, span).into_iter().find_map(|node| match hir.ast.node(node) {
        Node::Modified { modifiers, target } if target == function => hir.ast.list(modifiers).first().copied(),
        _ => None,
    });
    match own_modifier {
        Some(first) => insertion(span.file, hir.span(first).start, "override, "),
        None => insertion(span.file, span.start, "[override] "),
    }
}

/// Turns the `@T` of the first parameter into `!T`.
fn as_mutable(hir: &Program, template: TemplateId) -> Option<Change> {
    let Node::Parameters(bindings) = hir.ast.node(hir.template_header(template).0?) else { return None };
    let Node::Binding { ty, .. } = hir.ast.node(*hir.ast.list(bindings).first()?) else { return None };
    let Node::Prefix { operator, .. } = hir.ast.node(ty?) else { return None };
    Some((hir.span(operator), "!".to_owned()))
}

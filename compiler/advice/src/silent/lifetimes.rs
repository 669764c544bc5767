//! References that outlive their targets, and objects that are emptied or shared by mistake.

use sparrow_flow::{End, Ending, Named, Usage};
use sparrow_hir::*;
use sparrow_sema::{Checker, ask};
use sparrow_syntax::{Diagnostic, Node, Span};

use super::{Declaration, declaration_at, statement_at};
use crate::captures::copying_capture;
use crate::surroundings::{Change, enclosing_nodes, first_line_of, how_to_write, insertion, line_at_top};

const TEXT_IMPORT: &str = "import std.string";

pub(super) fn place_made(hir: &Program, made: ExprId) -> Option<Span> {
    Some(hir.expr(made).span).filter(|&span| !hir.sources.is_library(span))
}

fn is_scoped(end: &End) -> bool {
    matches!(end.ending, Ending::Block | Ending::Function | Ending::Statement)
}

/// A loop uses its range where nothing is written, so there the end is what to point at.
pub(super) fn place_shown(hir: &Program, made: ExprId, end: &End, used: Span, usage: Usage) -> Span {
    let is_in_loop = usage == Usage::Accessed && !is_scoped(end);
    if is_in_loop && walked_range(hir, made, used).is_some() { end.span } else { used }
}

/// The range of the `for` whose head both makes and uses a reference.
fn walked_range(hir: &Program, made: ExprId, used: Span) -> Option<Span> {
    enclosing_nodes(hir, used).into_iter().find_map(|node| match hir.ast.node(node) {
        Node::For { name, range, .. } => {
            let head = hir.span(name).to(hir.span(range));
            (head.contains(used) && head.contains(hir.expr(made).span)).then(|| hir.span(range))
        }
        _ => None,
    })
}

pub(super) fn dangling(
    cx: &Checker,
    function: FunctionId,
    made: ExprId,
    end: &End,
    used: Span,
    usage: Usage,
) -> Diagnostic {
    let owner = end.object.as_ref().map_or("its owner".to_owned(), |name| format!("`{name}`"));
    let (target, what_happened, end_label) = match end.ending {
        Ending::Block => (owner.clone(), "has ended", format!("{owner} ends with its block, here")),
        Ending::Function => {
            (owner.clone(), "has ended", format!("{owner} is declared here, and ends with the function"))
        }
        Ending::Statement => ("a temporary".to_owned(), "has ended", "the temporary ends here".to_owned()),
        Ending::Reevaluated => return reevaluated(cx, made, used),
        Ending::Freed => ("memory".to_owned(), "has been freed", "freed here".to_owned()),
        Ending::Grown => (owner.clone(), "may have grown", format!("growing may move the elements of {owner}")),
        Ending::Shrunk | Ending::Popped => {
            (owner.clone(), "has changed its size", format!("the size of {owner} changes here"))
        }
        Ending::Removed => (format!("an element of {owner}"), "has been removed", "removed here".to_owned()),
        Ending::Cleared => (owner.clone(), "has lost its contents", format!("the contents of {owner} end here")),
        Ending::Replaced => (owner.clone(), "has been given a new value", format!("what {owner} held ends here")),
        Ending::Moved => (owner.clone(), "has been moved from", format!("{owner} is moved from here")),
    };
    let is_scoped = is_scoped(end);
    let is_whole = is_scoped || matches!(end.ending, Ending::Freed | Ending::Removed);
    let into = if is_whole { "to" } else { "into" };
    let shown = place_shown(cx, made, end, used, usage);
    let (message, use_label) = match usage {
        _ if shown != used => (format!("{owner} changes while a loop walks it"), "the loop goes on with its old range"),
        Usage::Returned if is_scoped => {
            (format!("the result refers to {target}, which ends when the function returns"), "returned here")
        }
        Usage::Returned => (format!("the result refers {into} {target}, which {what_happened}"), "returned here"),
        Usage::Stored => (format!("this keeps a reference to {target}, which ends first"), "stored here"),
        Usage::Accessed => (format!("this uses a reference {into} {target}, which {what_happened}"), "used here"),
        Usage::Destroyed => (
            format!("a destructor uses a reference {into} {target}, which {what_happened}"),
            "used by the destructor of this",
        ),
    };
    let ends_at = if is_scoped && end.ending != Ending::Function { last_character(cx, end.span) } else { end.span };
    let mut warning = Diagnostic::warning("dangling", shown, message);
    let range = walked_range(cx, made, used).filter(|_| shown != used);
    warning = match range {
        Some(range) => warning.here(end_label).label(range, use_label),
        None if cx.sources.is_library(ends_at) => {
            warning.here(use_label).note("the temporary is one of the library's, in the call that made this")
        }
        None => warning.here(use_label).label(ends_at, end_label),
    };
    if let Some(made) = place_made(cx, made).filter(|&made| range.is_none() && made != shown) {
        warning = warning.label(made, "the reference is made here");
    }
    if let Some((title, changes)) = copying_capture(cx, made, end.object.as_deref()) {
        let note =
            "a lambda refers to a variable that it lists with `@`, and to an unlisted one that is not bitcopiable";
        return warning.note(note).fix(title, changes);
    }
    let (advice, cures) = match (range, usage) {
        (Some(range), _) => ("walk a copy, or walk by index", copy_of_range(cx, range)),
        (_, Usage::Returned) => ("return a value that owns its data", owning_result(cx, function)),
        _ if used.contains(end.span) && !is_scoped => {
            ("compute the value first, in a variable", value_first(cx, used, end.span))
        }
        _ if end.ending == Ending::Statement => (
            "keep the temporary in a variable, or make a copy",
            [named_temporary(cx, made), owning_variable(cx, made)].concat(),
        ),
        _ if is_scoped => ("declare the object further out, or make a copy", owning_variable(cx, made)),
        _ => ("make a copy, or take the reference again after the change", owning_variable(cx, made)),
    };
    with_cures(warning.help(advice), cures)
}

fn reevaluated(hir: &Program, made: ExprId, call: Span) -> Diagnostic {
    let warning =
        Diagnostic::warning("dangling", call, "this call uses a reference to a temporary that it has replaced")
            .here("evaluates a lazy argument again, while it still uses the first value")
            .label(place_made(hir, made).unwrap_or(call), "the reference is made here")
            .help("keep the temporary in a variable");
    with_cures(warning, named_temporary(hir, made))
}

/// A change that may help, with its title.
type Cure = (String, Vec<Change>);

fn with_cures(warning: Diagnostic, cures: Vec<Cure>) -> Diagnostic {
    cures.into_iter().fold(warning, |warning, (title, changes)| warning.guess(title, changes))
}

fn last_character(hir: &Program, span: Span) -> Span {
    let text = hir.sources.text(span).trim_end();
    let end = span.start + text.len() as u32;
    Span::new(span.file, end - text.chars().next_back().map_or(0, char::len_utf8) as u32, end)
}

/// `changes`, with `import` unless the file mentions its module.
fn with_import(hir: &Program, whole: Span, changes: Vec<Change>, import: &str) -> Vec<Cure> {
    let title = how_to_write(hir, whole, &changes);
    if hir.sources.file(whole.file).text.contains(import.trim_start_matches("import ")) {
        return vec![(title, changes)];
    }
    let imported = changes.into_iter().chain(line_at_top(hir, whole.file, import)).collect();
    vec![(format!("{title}, with `{import}`"), imported)]
}

/// The type to write for `ty`, so that it holds a copy.
fn owning_type(hir: &Program, whole: Span, ty: Span) -> Vec<Cure> {
    match hir.sources.text(ty) {
        "StringRef" => with_import(hir, whole, vec![(ty, "String".to_owned())], TEXT_IMPORT),
        text if text.starts_with(['@', '!']) => {
            let changes = vec![(Span { end: ty.start + 1, ..ty }, String::new())];
            vec![(how_to_write(hir, whole, &changes), changes)]
        }
        _ => Vec::new(),
    }
}

fn owning_result(cx: &Checker, function: FunctionId) -> Vec<Cure> {
    let FunctionSource::Written(template) = cx.functions[function].source else { return Vec::new() };
    let Node::Function { name, parameters, result, .. } = cx.ast.node(cx.templates[template].node) else {
        return Vec::new();
    };
    let head = Span { start: cx.span(cx.templates[template].node).start, ..cx.span(parameters.unwrap_or(name)) };
    match (result, ask::known_result(cx, function)) {
        (Some(result), _) => owning_type(cx, head.to(cx.span(result)), cx.span(result)),
        (None, Some(ty)) if ty.is_reference() && cx.sources.text(head).ends_with(')') => {
            let changes = vec![insertion(head.file, head.end, format!(": {}", cx.describe(ty.target())))];
            vec![(how_to_write(cx, head, &changes), changes)]
        }
        _ => Vec::new(),
    }
}

fn owning_variable(hir: &Program, made: ExprId) -> Vec<Cure> {
    match declaration_at(hir, hir.expr(made).span) {
        Some(Declaration { name, ty: Some(ty), value: Some(value) }) => owning_type(hir, name.to(value), ty),
        Some(Declaration { name, ty: None, value: Some(value) }) if hir.ty(made).base() == hir.known.string_ref => {
            with_import(hir, name.to(value), vec![insertion(name.file, name.end, ": String")], TEXT_IMPORT)
        }
        _ => Vec::new(),
    }
}

fn copy_of_range(hir: &Program, range: Span) -> Vec<Cure> {
    let changes = vec![insertion(range.file, range.start, "mkVector("), insertion(range.file, range.end, ").all")];
    with_import(hir, range, changes, "import std.vector")
}

/// Moves `part` into a variable, on a line before its statement.
fn into_variable(hir: &Program, part: Span, name: &str) -> Vec<Cure> {
    let Some((statement, _)) = statement_at(hir, part) else { return Vec::new() };
    let (start, line) = (hir.span(statement), first_line_of(hir, hir.span(statement)));
    let indentation = hir.sources.text(Span { end: start.start, ..line });
    // The condition of a loop is evaluated more than once.
    let is_free =
        !hir.sources.file(part.file).text.contains(name) && !matches!(hir.ast.node(statement), Node::While { .. });
    if !indentation.trim().is_empty() || !is_free || part.start == start.start {
        return Vec::new();
    }
    let declaration = format!("let {name} = {}", hir.sources.text(part));
    let title = format!("write `let {name} = {}` on the line before", hir.quote(part));
    vec![(
        title,
        vec![insertion(part.file, start.start, format!("{declaration}\n{indentation}")), (part, name.to_owned())],
    )]
}

/// For `v(i) = f()`.
fn value_first(hir: &Program, assignment: Span, call: Span) -> Vec<Cure> {
    let before_call = hir.sources.text(Span { end: call.start, ..assignment });
    let Some(start) = before_call.find("= ").map(|index| assignment.start + index as u32 + 2) else {
        return Vec::new();
    };
    into_variable(hir, Span { start, ..assignment }, "newValue")
}

fn named_temporary(hir: &Program, made: ExprId) -> Vec<Cure> {
    let (mut pending, mut found) = (vec![made], None);
    while let Some(expr) = pending.pop().filter(|_| found.is_none()) {
        let Expr { kind, ty, span, .. } = *hir.expr(expr);
        let is_owner = hir.datatypes[ty.datatype()].modifiers.has(Flag::Owner);
        found = (matches!(kind, ExprKind::Temporary(_)) && is_owner && !hir.sources.is_library(span)).then_some(span);
        hir.for_each_child(expr, |child| pending.push(child));
    }
    found.map_or(Vec::new(), |temporary| into_variable(hir, temporary, "keptAlive"))
}

pub(super) fn used_after_move(hir: &Program, object: Named, moved: Span, used: Span) -> Diagnostic {
    let object = object.map_or("this".to_owned(), |name| format!("`{name}`"));
    let warning =
        Diagnostic::warning("used-after-move", used, format!("{object} is read after it has been moved from"));
    let warning = match moved.contains(used) {
        true => warning.here("an earlier pass of the loop has emptied it here"),
        false => warning.here("read here").label(moved, "its contents are taken here"),
    };
    let operand = hir.sources.text(moved).strip_prefix("move(").and_then(|rest| rest.strip_suffix(')'));
    operand.into_iter().fold(warning, |warning, operand| {
        warning.fix(format!("to copy it, write `{operand}` without `move`"), [(moved, operand.to_owned())])
    })
}

pub(super) fn write_to_literal(hir: &Program, literal: Span, write: Span) -> Diagnostic {
    let warning =
        Diagnostic::warning("write-to-literal", write, "this changes the text of a literal, which is read-only");
    let warning = if hir.sources.is_library(literal) { warning } else { warning.label(literal, "the literal") };
    let warning = warning.help("change a `String`, which has a copy of its own");
    let Some(Declaration { name, ty: None, value: Some(value) }) = declaration_at(hir, literal) else { return warning };
    let changes = vec![insertion(name.file, name.end, ": String")];
    with_cures(warning, with_import(hir, name.to(value), changes, TEXT_IMPORT))
}

pub(super) fn shared_resource(
    hir: &Program,
    copy: Span,
    datatype: DatatypeId,
    destructor: FunctionId,
    is_assignment: bool,
) -> Diagnostic {
    let name = hir.datatypes[datatype].name;
    let (what, signature) = if is_assignment { ("`=`", "=") } else { ("copy", "ctor") };
    let message = format!("the generated {what} of `{name}` leaves two objects that release the same thing");
    Diagnostic::warning("shared-resource", copy, message)
        .here("copied field by field here")
        .label(hir.functions[destructor].span, "each of them runs this destructor")
        .help(format!("write `fun {signature}(this: !{name}, other: {name})`, to give the copy a resource of its own"))
        .help("or let a field own the resource, such as a `Vector` or a `SharedPtr`, and drop the destructor")
}

pub(super) fn taken_from_const(hir: &Program, source: ExprId) -> Diagnostic {
    let Expr { ty, span, .. } = *hir.expr(source);
    let (name, ty) = (hir.quote(span), hir.describe(ty.base()));
    let warning =
        Diagnostic::warning("taken-from-const", span, format!("this copy empties `{name}`, although it is const"))
            .note(format!("a copy of a `{ty}` takes over what the original holds"))
            .help(format!("use `{name}` itself, or bind a reference to it"));
    match hir.expr(hir.without_retyping(source)).kind {
        ExprKind::Local(local)
            if let Some(Declaration { name, ty: Some(ty), value: None }) =
                declaration_at(hir, hir.locals[local].span) =>
        {
            let changes = vec![insertion(ty.file, ty.start, "!")];
            warning.guess(format!("if it is meant to be taken, {}", how_to_write(hir, name.to(ty), &changes)), changes)
        }
        _ => warning,
    }
}

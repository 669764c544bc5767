//! Arms that are missing or wrong, and failures that go nowhere.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol};

use crate::names::suggest_name;
use crate::surroundings::{first_line_of, indentation_of, insertion, lines_of};
use crate::wording::listed;

const MOST_LISTED: usize = 8;

/// "`.a`, `.b` and `.c`".
fn patterns(hir: &Program, choice: DatatypeId, indices: impl ExactSizeIterator<Item = u32>) -> String {
    let more = indices.len().saturating_sub(MOST_LISTED);
    let shown = indices.take(MOST_LISTED).map(|index| format!("`.{}`", hir.field(choice, index).name));
    listed(&shown.chain((more > 0).then(|| format!("{more} more"))).collect::<Vec<_>>(), "and")
}

pub(crate) fn unknown_alternative(cx: &mut Checker, choice: DatatypeId, name: Symbol, span: Span) -> Diagnostic {
    let error = Diagnostic::error("unknown-name", span, format!("there is no alternative `.{name}` here"))
        .note(format!("the subject has {}", patterns(cx, choice, cx.alternatives(choice))));
    suggest_name(cx, error, name, span, &[cx.datatypes[choice].body])
}

pub(crate) fn missing_alternatives(
    hir: &Program,
    node: NodeId,
    choice: DatatypeId,
    missing: &[u32],
    is_guarded: bool,
) -> Option<Diagnostic> {
    let Node::Match { subject, arms } = hir.ast.node(node) else { return None };
    let head = Span { end: hir.span(subject).end.max(hir.span(node).start), ..hir.span(node) };
    let head = if hir.span(node).contains(hir.span(subject)) { head } else { hir.span(node) };
    let message = format!("this `match` leaves out {}", patterns(hir, choice, missing.iter().copied()));
    let mut error = Diagnostic::error("missing-alternative", head, message);
    if is_guarded {
        error = error.note("an arm with an `if` may not fit, so it does not count");
    }
    let Some(last) = hir.ast.list(arms).last().map(|&arm| hir.span(arm)) else { return Some(error) };
    let line = first_line_of(hir, last);
    let indentation = indentation_of(hir, line);
    let rest = hir.sources.text(Span { start: last.end, ..lines_of(hir, last) }).trim_start_matches([' ', ';']);
    let has_own_lines =
        line.start + indentation.len() as u32 == last.start && (rest.trim().is_empty() || rest.starts_with("//"));
    let (place, separator) = match has_own_lines {
        true => (lines_of(hir, last).end, format!("\n{indentation}")),
        false => (last.end, "; ".to_owned()),
    };
    let added: String = missing.iter().map(|&it| format!("{separator}.{} {{}}", hir.field(choice, it).name)).collect();
    let title = if missing.len() == 1 { "add an arm for it, or an `else`" } else { "add these arms, or an `else`" };
    Some(error.fix(title, [insertion(last.file, place, added)]))
}

pub(crate) fn unreturnable_failure(
    hir: &Program,
    tried: ExprId,
    function: FunctionId,
    result: Type,
    span: Span,
) -> Diagnostic {
    let (tried, Function { name, span: declared, .. }) = (hir.describe(hir.ty(tried).base()), &hir.functions[function]);
    let gives = if result.is_void() { "has no result".to_owned() } else { format!("gives `{}`", hir.describe(result)) };
    Diagnostic::error("bad-try", span, format!("`{name}` cannot return the failure of this `{tried}`"))
        .label(*declared, format!("it {gives}"))
        .help("give it a result type that can hold the failure, or handle that here with `match` or `if let`")
}

pub(crate) fn discarded(hir: &Program, value: ExprId) -> Diagnostic {
    let Expr { ty, span, .. } = *hir.expr(value);
    Diagnostic::warning("unused-result", span, format!("this `{}` is discarded", hir.describe(ty.base())))
        .note("its datatype is `[mustUse]`")
        .guess("to return its failure, write `try`", [insertion(span.file, span.start, "try ")])
        .fix("if that is meant, write `let _ =`", [insertion(span.file, span.start, "let _ = ")])
}

//! The source around an error, and the edits that fixes make to it.

use sparrow_hir::*;
use sparrow_sema::{Checker, ask};
use sparrow_syntax::{Diagnostic, FileId, Node, NodeId, Span};

use crate::wording::listed;

/// Replaces the text at the span.
pub(crate) type Change = (Span, String);

/// Longer source is not repeated in a message.
pub(crate) const LONGEST_SHOWN: u32 = 160;

pub(crate) fn insertion(file: FileId, offset: u32, text: impl Into<String>) -> Change {
    (Span::new(file, offset, offset), text.into())
}

pub(crate) fn parentheses(around: Span) -> [Change; 2] {
    [insertion(around.file, around.start, "("), insertion(around.file, around.end, ")")]
}

/// `text`, which starts at the offset `start` of its file, after `changes`. `None` if they overlap or lie outside it.
pub(crate) fn changed(text: &str, start: u32, changes: &[Change]) -> Option<String> {
    let mut changes: Vec<&Change> = changes.iter().collect();
    changes.sort_by_key(|change| change.0);
    let (mut result, mut copied) = (String::new(), 0);
    for (span, replacement) in changes {
        result += text.get(copied..span.start.checked_sub(start)? as usize)?;
        result += replacement;
        copied = (span.end - start) as usize;
    }
    Some(result + text.get(copied..)?)
}

/// Whether an error at `span` is worth a search for its cause and its cure.
pub(crate) fn deserves_advice(cx: &Checker, span: Span) -> bool {
    const MOST_ERRORS_HELPED: usize = 100;
    !(cx.options().is_trial || cx.has_syntax_errors() || cx.sources.is_library(span) || cx.is_explaining())
        && cx.diagnostics().len() < MOST_ERRORS_HELPED
}

pub(crate) fn attempt_expression(cx: &mut Checker, node: NodeId) -> Option<ExprId> {
    cx.try_out(|cx| Some(ask::check_value(cx, node))).filter(|&expr| !cx.is_error(expr))
}

fn root_of(hir: &Program, file: FileId) -> Option<NodeId> {
    hir.modules.values().iter().map(|module| module.root).find(|&root| hir.span(root).file == file)
}

/// The written nodes that contain `span`, from the innermost out to its file.
pub(crate) fn enclosing_nodes(hir: &Program, span: Span) -> Vec<NodeId> {
    let inner = |&node: &NodeId| {
        let mut found = None;
        hir.ast.for_each_child(node, |child| found = found.or(hir.span(child).contains(span).then_some(child)));
        found
    };
    let mut path: Vec<NodeId> = std::iter::successors(root_of(hir, span.file), inner).collect();
    path.reverse();
    path
}

/// The whole lines that `span` touches, without the last line end.
pub(crate) fn lines_of(hir: &Program, span: Span) -> Span {
    let text = &hir.sources.file(span.file).text;
    let start = text[..span.start as usize].rfind('\n').map_or(0, |end| end + 1);
    let end = text[span.end as usize..].find('\n').map_or(text.len(), |length| span.end as usize + length);
    Span::new(span.file, start as u32, end as u32)
}

pub(crate) fn first_line_of(hir: &Program, span: Span) -> Span {
    lines_of(hir, Span { end: span.start, ..span })
}

/// Adds `line` below `statement`, indented like it.
pub(crate) fn line_after(hir: &Program, statement: NodeId, line: &str) -> Change {
    let lines = lines_of(hir, hir.span(statement));
    insertion(lines.file, lines.end, format!("\n{}{line}", indentation_of(hir, lines)))
}

pub(crate) fn indentation_of(hir: &Program, line: Span) -> &str {
    let text = hir.sources.text(line);
    &text[..text.len() - text.trim_start().len()]
}

/// Adds `line` to the top scope of `file`, below its heading and its imports.
pub(crate) fn line_at_top(hir: &Program, file: FileId, line: &str) -> Option<Change> {
    let Node::File { module, statements } = hir.ast.node(root_of(hir, file)?) else { return None };
    let is_import = |node| matches!(hir.ast.node(node), Node::Import(_));
    let imports = hir.ast.list(statements).iter().take_while(|&&node| match hir.ast.node(node) {
        Node::Modified { target, .. } => is_import(target),
        _ => is_import(node),
    });
    if let Some(&last) = hir.ast.list(module).iter().chain(imports).last() {
        return Some(line_after(hir, last, line));
    }
    let first = lines_of(hir, hir.span(*hir.ast.list(statements).first()?));
    // Comments that touch the first declaration belong to it.
    let above = hir.sources.text(Span::new(file, 0, first.start));
    let heading = above.rfind("\n\n").filter(|&end| !above[end..].contains("*/")).map(|end| end + 2);
    let after_shebang = || above.starts_with("#!").then(|| above.find('\n').map(|end| end + 1))?;
    Some(insertion(file, heading.or_else(after_shebang).unwrap_or(0) as u32, format!("{line}\n\n")))
}

/// "write `…`", with the source at `whole` as `changes` leave it.
pub(crate) fn how_to_write(hir: &Program, whole: Span, changes: &[Change]) -> String {
    match changed(hir.sources.text(whole), whole.start, changes) {
        Some(text) if text.len() <= LONGEST_SHOWN as usize && !text.contains('\n') => format!("write `{text}`"),
        _ => {
            let place = |(span, text): &Change| format!("`{text}` at {}", hir.sources.place(*span));
            format!("write {}", listed(&changes.iter().map(place).collect::<Vec<_>>(), "and"))
        }
    }
}

/// Adds a fix whose title shows what becomes of the source at `whole`.
pub(crate) fn with_rewrite(hir: &Program, diagnostic: Diagnostic, whole: Span, changes: Vec<Change>) -> Diagnostic {
    diagnostic.fix(how_to_write(hir, whole, &changes), changes)
}

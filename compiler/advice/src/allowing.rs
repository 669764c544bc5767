//! What `[allow("code")]` silences, and how to write one.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{ALLOW, Allowances, Diagnostic, Edit, Fix, Node, Severity, Span};

use crate::codes::{Code, WrongCode};
use crate::instances::place_in_library;
use crate::surroundings::{Change, enclosing_nodes, first_line_of, insertion};

/// Also drops the warnings inside a dependency, which the user cannot act on.
pub(crate) fn drop_allowed(hir: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let is_warning = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Warning;
    if !diagnostics.iter().any(is_warning) {
        return;
    }
    let allowances = Allowances::of(&hir.ast);
    let library_allows = |it: &Diagnostic| place_in_library(hir, it).is_some_and(|at| allowances.cover(it.code, at));
    let is_anothers = |it: &Diagnostic| it.span().is_some_and(|span| hir.is_in_dependency(span));
    diagnostics.retain(|it| !(allowances.silence(it) || is_warning(it) && (library_allows(it) || is_anothers(it))));
}

pub(crate) fn report_unknown_codes(hir: &Program, diagnostics: &mut Vec<Diagnostic>) {
    // A macro may have copied the modifier.
    let mut seen = FxHashSet::default();
    for allowance in Allowances::of(&hir.ast).all {
        let span = allowance.written;
        if !hir.sources.is_library(span)
            && let Err(WrongCode { problem, nearest }) = Code::of_warning(allowance.code)
            && !allowance.code.is_empty()
            && seen.insert(span)
        {
            let warning = Diagnostic::warning("unknown-code", span, problem).here("this silences nothing");
            diagnostics.push(match nearest {
                Some(code) => warning.fix(format!("write `{code}`"), [(span, format!("\"{code}\""))]),
                None => warning,
            });
        }
    }
    if !seen.is_empty() {
        diagnostics.sort_by_key(|it| it.span().map(|span| (span.file, span.start)));
    }
}

/// The edit that silences `warning` on the innermost statement around it.
pub fn allowing(hir: &Program, warning: &Diagnostic) -> Option<Fix> {
    let place =
        warning.span().filter(|&span| warning.severity == Severity::Warning && !hir.sources.is_library(span))?;
    let (span, replacement) = added_allowance(hir, place, &format!("\"{}\"", warning.code))?;
    Some(Fix { title: format!("allow `{}` here", warning.code), edits: vec![Edit { span, replacement }] })
}

fn added_allowance(hir: &Program, place: Span, code: &str) -> Option<Change> {
    let holds_statements = |node| matches!(hir.ast.node(node), Node::Block(_) | Node::File { .. });
    let path = enclosing_nodes(hir, place);
    let statement = path.windows(2).find(|pair| holds_statements(pair[1]))?[0];
    let after = |node, text| insertion(place.file, hir.span(node).end, text);
    // A statement takes only one list.
    if let Node::Modified { modifiers, .. } = hir.ast.node(statement) {
        let modifiers = hir.ast.list(modifiers);
        return Some(match modifiers.iter().find_map(|&it| hir.ast.list(hir.ast.allowed_codes(it)?).last()) {
            Some(&last) => after(last, format!(", {code}")),
            None => after(*modifiers.last()?, format!(", {ALLOW}({code})")),
        });
    }
    let start = hir.span(statement).start;
    let before = hir.sources.text(Span { end: start, ..first_line_of(hir, hir.span(statement)) });
    let gap = if before.trim().is_empty() { format!("\n{before}") } else { " ".to_owned() };
    Some(insertion(place.file, start, format!("[{ALLOW}({code})]{gap}")))
}

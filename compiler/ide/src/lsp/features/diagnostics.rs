//! Errors and warnings, and their fixes.

use std::collections::{HashMap, HashSet};

use lsp_types::{
    CodeAction, CodeActionKind, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, Range, TextEdit,
    WorkspaceEdit,
};
use sparrow_syntax::{Diagnostic, Fix, Label, Severity, Span};

use crate::lsp::analysis::Analysis;

pub fn diagnostics(analysis: &Analysis) -> Vec<lsp_types::Diagnostic> {
    analysis.compilation.diagnostics().iter().filter_map(|diagnostic| converted(analysis, diagnostic)).collect()
}

/// The fixes of the diagnostics that have a label on the lines of `range`, and then the ways to silence them.
pub fn fixes(analysis: &mut Analysis, range: Range) -> Vec<CodeAction> {
    let is_there = |label: &Label| {
        let Range { start, end } = analysis.range(label.span);
        label.span.file == analysis.file && start.line <= range.end.line && range.start.line <= end.line
    };
    let action = |diagnostic: &Diagnostic, fix: &Fix| {
        Some(CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(converted(analysis, diagnostic).into_iter().collect()),
            edit: Some(workspace_edit(analysis, fix)?),
            is_preferred: Some(diagnostic.fixes == std::slice::from_ref(fix)),
            ..Default::default()
        })
    };
    let there = analysis.compilation.diagnostics().iter().filter(|diagnostic| diagnostic.labels.iter().any(is_there));
    let there = there.filter(|diagnostic| analysis.workspace.levels.apply(diagnostic).is_some());
    let fixes = there.clone().flat_map(|diagnostic| diagnostic.fixes.iter().filter_map(|fix| action(diagnostic, fix)));
    let mut offered = HashSet::new();
    let allowances = there.filter_map(|diagnostic| {
        let fix = sparrow_advice::allowing(analysis.compilation.program(), diagnostic)?;
        action(diagnostic, &fix).filter(|_| offered.insert(fix))
    });
    fixes.chain(allowances).collect()
}

#[expect(clippy::mutable_key_type, reason = "the protocol's type has URIs as keys")]
fn workspace_edit(analysis: &Analysis, fix: &Fix) -> Option<WorkspaceEdit> {
    let mut changes: HashMap<_, Vec<TextEdit>> = HashMap::new();
    for edit in &fix.edits {
        let location = analysis.location(edit.span)?;
        changes.entry(location.uri).or_default().push(TextEdit::new(location.range, edit.replacement.clone()));
    }
    Some(WorkspaceEdit::new(changes))
}

/// An error in another file is shown on the import that leads there, since it may hide this file's own.
fn converted(analysis: &Analysis, diagnostic: &Diagnostic) -> Option<lsp_types::Diagnostic> {
    let diagnostic = analysis.workspace.levels.apply(diagnostic)?;
    let (span, mut message) = match diagnostic.span() {
        Some(span) if span.file == analysis.file => (span, diagnostic.message.clone()),
        Some(_) if !diagnostic.is_error() => return None,
        Some(span) => {
            let start =
                crate::query::import_leading_to(analysis.compilation.program(), analysis.file, span.file).unwrap_or(0);
            let line = analysis.source().text[start as usize..].lines().next().unwrap_or_default();
            let place = analysis.compilation.sources().place(span);
            (Span::new(analysis.file, start, start + line.len() as u32), format!("at {place}: {}", diagnostic.message))
        }
        None => (Span::new(analysis.file, 0, 0), diagnostic.message.clone()),
    };
    let notes = diagnostic.notes.iter().map(|note| ("note", note));
    let help = diagnostic.help.iter().chain(diagnostic.fixes.iter().map(|fix| &fix.title)).map(|help| ("help", help));
    message.extend(notes.chain(help).map(|(kind, text)| format!("\n{kind}: {text}")));
    let related = diagnostic.labels.iter().filter(|it| it.span != span || !it.message.is_empty()).filter_map(|label| {
        let message = if label.message.is_empty() { "here" } else { &label.message };
        Some(DiagnosticRelatedInformation { location: analysis.location(label.span)?, message: message.to_owned() })
    });
    Some(lsp_types::Diagnostic {
        range: analysis.range(span),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(diagnostic.code.to_owned())),
        source: Some("sparrow".to_owned()),
        message,
        related_information: Some(related.collect()),
        ..Default::default()
    })
}

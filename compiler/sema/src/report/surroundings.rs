//! The source around an error, and the edits that fixes make to it.

use sparrow_syntax::{Diagnostic, FileId, Node, NodeId, Span};

use crate::Compilation;
use crate::model::*;

/// Replaces the text at the span.
pub(super) type Change = (Span, String);

/// Longer source is not repeated in a message.
pub(super) const LONGEST_SHOWN: u32 = 160;

pub(super) fn insertion(file: FileId, offset: u32, text: impl Into<String>) -> Change {
    (Span::new(file, offset, offset), text.into())
}

pub(super) fn parentheses(around: Span) -> [Change; 2] {
    [insertion(around.file, around.start, "("), insertion(around.file, around.end, ")")]
}

/// `text`, which starts at the offset `start` of its file, after `changes`. `None` if they overlap or lie outside it.
pub(super) fn changed(text: &str, start: u32, changes: &[Change]) -> Option<String> {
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

impl Compilation {
    /// Whether an error at `span` is worth a search for its cause and its cure.
    pub(super) fn is_teaching(&self, span: Span) -> bool {
        const MOST_ERRORS_HELPED: usize = 100;
        !(self.lessons.is_trial || self.has_syntax_errors || self.sources.is_library(span))
            && self.record.explanation_depth == 0
            && self.diagnostics.len() < MOST_ERRORS_HELPED
    }

    /// Checks code that the user might have written, and leaves no trace of it.
    pub(crate) fn attempt<T>(&mut self, check: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let is_recording = std::mem::take(&mut self.options.record);
        let (first_use, called) = (self.work.uses.len(), self.operators.last_called);
        let answer = self.probe(|this| this.unevaluated(check)).flatten();
        self.work.uses.truncate(first_use);
        (self.options.record, self.operators.last_called) = (is_recording, called);
        answer
    }

    pub(super) fn attempt_expression(&mut self, node: NodeId) -> Option<ExprId> {
        self.attempt(|this| Some(this.expression(node))).filter(|&expr| !self.is_error(expr))
    }

    fn root_of(&self, file: FileId) -> Option<NodeId> {
        self.modules.all.values().iter().map(|module| module.root).find(|&root| self.span(root).file == file)
    }

    /// The written nodes that contain `span`, from the innermost out to its file.
    pub(super) fn enclosing(&self, span: Span) -> Vec<NodeId> {
        let inner = |&node: &NodeId| {
            let mut found = None;
            self.ast.for_each_child(node, |child| found = found.or(self.span(child).contains(span).then_some(child)));
            found
        };
        let mut path: Vec<NodeId> = std::iter::successors(self.root_of(span.file), inner).collect();
        path.reverse();
        path
    }

    /// The whole lines that `span` touches, without the last line end.
    pub(super) fn lines_of(&self, span: Span) -> Span {
        let text = &self.sources.file(span.file).text;
        let start = text[..span.start as usize].rfind('\n').map_or(0, |end| end + 1);
        let end = text[span.end as usize..].find('\n').map_or(text.len(), |length| span.end as usize + length);
        Span::new(span.file, start as u32, end as u32)
    }

    pub(super) fn first_line_of(&self, span: Span) -> Span {
        self.lines_of(Span { end: span.start, ..span })
    }

    /// Adds `line` below `statement`, indented like it.
    pub(super) fn line_after(&self, statement: NodeId, line: &str) -> Change {
        let lines = self.lines_of(self.span(statement));
        let text = self.sources.text(lines);
        let indentation = &text[..text.len() - text.trim_start().len()];
        insertion(lines.file, lines.end, format!("\n{indentation}{line}"))
    }

    /// Adds `line` to the top scope of `file`, below its heading and its imports.
    pub(super) fn line_at_top(&self, file: FileId, line: &str) -> Option<Change> {
        let Node::File { module, statements } = self.ast.node(self.root_of(file)?) else { return None };
        let is_import = |node| matches!(self.ast.node(node), Node::Import(_));
        let imports = self.ast.list(statements).iter().take_while(|&&node| match self.ast.node(node) {
            Node::Modified { target, .. } => is_import(target),
            _ => is_import(node),
        });
        if let Some(&last) = self.ast.list(module).iter().chain(imports).last() {
            return Some(self.line_after(last, line));
        }
        let first = self.lines_of(self.span(*self.ast.list(statements).first()?));
        // Comments that touch the first declaration belong to it.
        let above = self.sources.text(Span::new(file, 0, first.start));
        let heading = above.rfind("\n\n").filter(|&end| !above[end..].contains("*/")).map(|end| end + 2);
        let after_shebang = || above.starts_with("#!").then(|| above.find('\n').map(|end| end + 1))?;
        Some(insertion(file, heading.or_else(after_shebang).unwrap_or(0) as u32, format!("{line}\n\n")))
    }

    /// "write `…`", with the source at `whole` as `changes` leave it.
    pub(super) fn advice(&self, whole: Span, changes: &[Change]) -> String {
        match changed(self.sources.text(whole), whole.start, changes) {
            Some(text) if text.len() <= LONGEST_SHOWN as usize && !text.contains('\n') => format!("write `{text}`"),
            _ => {
                let place = |(span, text): &Change| format!("`{text}` at {}", self.sources.place(*span));
                format!("write {}", super::listed(&changes.iter().map(place).collect::<Vec<_>>(), "and"))
            }
        }
    }

    /// Adds a fix whose title shows what becomes of the source at `whole`.
    pub(super) fn with_rewrite(&self, diagnostic: Diagnostic, whole: Span, changes: Vec<Change>) -> Diagnostic {
        diagnostic.fix(self.advice(whole, &changes), changes)
    }
}

//! Collects the diagnostics of one file.

use crate::{Diagnostic, FileId, Span};

/// How many errors, and how many warnings, are kept for one file.
pub const MAX_DIAGNOSTICS: usize = 100;

pub(crate) struct Report {
    file: FileId,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// Text from this offset on was probably misread, so more errors in it would mislead.
    silent_from: u32,
}

impl Report {
    pub fn new(file: FileId) -> Self {
        Self { file, errors: Vec::new(), warnings: Vec::new(), silent_from: u32::MAX }
    }

    #[inline]
    pub fn span(&self, start: u32, end: u32) -> Span {
        Span::new(self.file, start, end)
    }

    /// Keeps `diagnostic`, unless its place already has one.
    pub fn add(&mut self, diagnostic: Diagnostic) {
        let place = start(&diagnostic);
        let kept = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        if place < self.silent_from && kept.len() < MAX_DIAGNOSTICS && kept.iter().all(|other| start(other) != place) {
            kept.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Reports `error` in place of everything else from `offset` on.
    pub fn give_up(&mut self, offset: u32, error: Diagnostic) {
        if offset < self.silent_from {
            self.errors.retain(|other| start(other) < offset);
            self.warnings.retain(|other| start(other) < offset);
            self.errors.push(error);
            self.silent_from = offset;
        }
    }

    /// Ignores whatever is reported later.
    pub fn close(&mut self) {
        self.silent_from = 0;
    }

    /// The diagnostics in source order.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(start);
        if let Some(last) = self.errors.get_mut(MAX_DIAGNOSTICS - 1) {
            last.notes.push(format!("only {MAX_DIAGNOSTICS} syntax errors are reported for one file"));
        }
        self.errors.append(&mut self.warnings);
        self.errors.sort_by_key(start);
        self.errors
    }
}

fn start(diagnostic: &Diagnostic) -> u32 {
    diagnostic.span().map_or(0, |span| span.start)
}

//! Collects the diagnostics of one file.

use std::collections::BTreeMap;

use crate::{Diagnostic, FileId, Span};

/// How many errors are kept for one file.
pub const MAX_DIAGNOSTICS: usize = 100;

/// Many more, since those that are allowed must not crowd out the others.
const MAX_WARNINGS: usize = 10_000;

pub(crate) struct Report {
    file: FileId,
    errors: Vec<Diagnostic>,
    /// By where they start.
    warnings: BTreeMap<u32, Diagnostic>,
    /// Text from this offset on was probably misread, so more errors in it would mislead.
    silent_from: u32,
}

impl Report {
    pub fn new(file: FileId) -> Self {
        Self { file, errors: Vec::new(), warnings: BTreeMap::new(), silent_from: u32::MAX }
    }

    #[inline]
    pub fn span(&self, start: u32, end: u32) -> Span {
        Span::new(self.file, start, end)
    }

    /// Keeps `diagnostic`, unless its place already has one.
    pub fn add(&mut self, diagnostic: Diagnostic) {
        let place = start(&diagnostic);
        if place >= self.silent_from {
            return;
        }
        if !diagnostic.is_error() {
            if self.warnings.len() < MAX_WARNINGS {
                self.warnings.entry(place).or_insert(diagnostic);
            }
        } else if self.errors.len() < MAX_DIAGNOSTICS && self.errors.iter().all(|other| start(other) != place) {
            self.errors.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Reports `error` in place of everything else from `offset` on.
    pub fn give_up(&mut self, offset: u32, error: Diagnostic) {
        if offset < self.silent_from {
            self.errors.retain(|other| start(other) < offset);
            self.warnings.retain(|&place, _| place < offset);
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
        self.errors.extend(self.warnings.into_values());
        self.errors.sort_by_key(start);
        self.errors
    }
}

fn start(diagnostic: &Diagnostic) -> u32 {
    diagnostic.span().map_or(0, |span| span.start)
}

//! Errors and warnings as data. The driver renders them.

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name for the kind of problem, such as `no-operator`.
    pub code: &'static str,
    pub message: String,
    /// The first label is the diagnostic's place. Only a problem with no place in any file has none.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
    pub fixes: Vec<Fix>,
    /// Changes that may help. They are never shown: the checker makes fixes of those that compile.
    pub guesses: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// A change to the source that removes the problem. It is shown like help, under its title.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

impl Fix {
    fn new(title: String, edits: impl IntoIterator<Item = (Span, String)>) -> Self {
        Self { title, edits: edits.into_iter().map(|(span, replacement)| Edit { span, replacement }).collect() }
    }
}

impl Diagnostic {
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::unplaced(Severity::Error, code, message).label(span, "")
    }

    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::unplaced(Severity::Warning, code, message).label(span, "")
    }

    pub fn unplaced(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        let (labels, notes, help, fixes, guesses) = Default::default();
        Self { severity, code, message: message.into(), labels, notes, help, fixes, guesses }
    }

    /// Writes `message` under the diagnostic's own place.
    pub fn here(mut self, message: impl Into<String>) -> Self {
        if let Some(label) = self.labels.first_mut() {
            label.message = message.into();
        }
        self
    }

    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    pub fn fix(mut self, title: impl Into<String>, edits: impl IntoIterator<Item = (Span, String)>) -> Self {
        self.fixes.push(Fix::new(title.into(), edits));
        self
    }

    /// Like [`Self::fix`], for a change that is not worth mentioning unless it compiles.
    pub fn guess(mut self, title: impl Into<String>, edits: impl IntoIterator<Item = (Span, String)>) -> Self {
        self.guesses.push(Fix::new(title.into(), edits));
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

//! Reporting errors and warnings, and asking what has been reported.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Span, Symbol};

use super::findings::Finding;
use super::publish::publish;
use crate::{Checker, reach};

impl Checker<'_> {
    /// Reports an error, which is only worded if someone will read it.
    pub(crate) fn report(&mut self, word: impl FnOnce(&mut Self) -> Diagnostic) {
        self.failed = true;
        if !self.is_probe && !self.is_halted() {
            let diagnostic = word(self);
            self.emit(diagnostic);
        }
    }

    /// Reports an error at `span`, and gives an expression that stands for it.
    pub(crate) fn fail(&mut self, code: &'static str, span: Span, word: impl FnOnce(&mut Self) -> String) -> ExprId {
        self.fail_with(span, |cx| Diagnostic::error(code, span, word(cx)))
    }

    /// Like [`Self::fail`], for an error with more than a message.
    pub(crate) fn fail_with(&mut self, span: Span, word: impl FnOnce(&mut Self) -> Diagnostic) -> ExprId {
        self.report(word);
        self.hir.error(span)
    }

    /// Like [`Self::fail`], in the adviser's words.
    pub(crate) fn fail_as(&mut self, span: Span, finding: Finding<'_>) -> ExprId {
        self.report_as(finding);
        self.hir.error(span)
    }

    pub(crate) fn report_as(&mut self, finding: Finding<'_>) {
        self.failed = true;
        self.tell(finding);
    }

    /// Says what the adviser makes of `finding`, which for a mere suspicion may be nothing.
    #[cold]
    pub(crate) fn tell(&mut self, finding: Finding<'_>) {
        if !self.is_probe && !self.is_halted() {
            self.word(finding).into_iter().for_each(|diagnostic| self.emit(diagnostic));
        }
    }

    pub(crate) fn word(&mut self, finding: Finding<'_>) -> Option<Diagnostic> {
        self.parts.adviser.clone().word(self, finding)
    }

    pub(crate) fn warn(&mut self, word: impl FnOnce(&mut Self) -> Diagnostic) {
        if !self.is_probe {
            let diagnostic = word(self);
            self.emit(diagnostic);
        }
    }

    /// Gives the answer that a cycle has: none.
    pub(crate) fn report_cycle<T>(&mut self, what: &str, name: Symbol, declared: Span, used: Span) -> Option<T> {
        self.report(|_| {
            let diagnostic = Diagnostic::error("cycle", used, format!("{what} `{name}` depends on itself"));
            if declared == used { diagnostic } else { diagnostic.label(declared, "declared here") }
        });
        None
    }

    /// Reports what is about a file or the whole program, whoever is asking.
    pub(crate) fn report_outright(&mut self, diagnostic: Diagnostic) {
        self.parts.errors.diagnostics.push(diagnostic);
    }

    pub(crate) fn report_syntax(&mut self, diagnostics: Vec<Diagnostic>) {
        self.parts.errors.has_syntax_errors |= diagnostics.iter().any(Diagnostic::is_error);
        self.parts.errors.diagnostics.extend(diagnostics);
    }

    /// Reports an error, even from a probe, and stops checking.
    pub(crate) fn halt(&mut self, diagnostic: Diagnostic) {
        self.failed = true;
        publish(self, diagnostic, self.current_instantiation());
        self.parts.errors.is_halted = true;
    }

    /// Stops checking. It takes `diagnostic` to say why only if no error does.
    pub(crate) fn give_up(&mut self, diagnostic: Diagnostic) {
        self.parts.errors.is_halted |= self.has_errors();
        self.halt(diagnostic);
    }

    fn emit(&mut self, diagnostic: Diagnostic) {
        if let Some(diagnostic) = reach::hold(self, diagnostic) {
            publish(self, diagnostic, self.current_instantiation());
        }
    }

    #[inline]
    pub fn is_halted(&self) -> bool {
        self.parts.errors.is_halted
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.parts.errors.diagnostics
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics().iter().any(Diagnostic::is_error)
    }

    pub fn has_syntax_errors(&self) -> bool {
        self.parts.errors.has_syntax_errors
    }

    /// Whether the present error is worded only to explain another.
    pub fn is_explaining(&self) -> bool {
        self.parts.errors.explanation_depth > 0
    }
}

/// Takes back the warnings with these `codes` about something inside `span`.
pub fn withdraw(cx: &mut Checker, codes: &[&str], span: Span) {
    let is_meant = |it: &Diagnostic| codes.contains(&it.code) && it.span().is_some_and(|own| span.contains(own));
    if !cx.is_probe {
        cx.parts.errors.diagnostics.retain(|it| !is_meant(it));
    }
}

/// Lets `revise` rewrite the diagnostics. It gives whether it has found syntax errors among them.
pub fn revise(cx: &mut Checker, revise: impl FnOnce(&mut Checker, &mut Vec<Diagnostic>) -> bool) {
    let mut diagnostics = std::mem::take(&mut cx.parts.errors.diagnostics);
    cx.parts.errors.has_syntax_errors |= revise(cx, &mut diagnostics);
    cx.parts.errors.diagnostics = diagnostics;
}

/// The message of the first error that `check` meets in `scope`. Nothing is reported.
pub fn first_error(cx: &mut Checker, scope: ScopeId, check: impl FnOnce(&mut Checker)) -> Option<String> {
    /// An explanation may need one of its own, but not without end.
    const MAX_DEPTH: u32 = 2;
    if cx.parts.errors.explanation_depth >= MAX_DEPTH {
        return None;
    }
    cx.parts.errors.explanation_depth += 1;
    let reported = std::mem::take(&mut cx.parts.errors.diagnostics);
    cx.within(scope, |cx| {
        cx.function = None;
        reach::uses_of(cx, |cx| cx.strictly(|cx| check(cx)));
    });
    cx.parts.errors.explanation_depth -= 1;
    let met = std::mem::replace(&mut cx.parts.errors.diagnostics, reported);
    met.into_iter().find(Diagnostic::is_error).map(|error| error.message)
}

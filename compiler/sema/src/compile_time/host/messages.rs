//! Diagnostics that compile-time code gives itself.

use sparrow_syntax::{Diagnostic, Severity, Span};

use super::{HostCall, Outcome, Stop, misuse};
use crate::Compilation;

/// A message counts as this many nodes, so that an endless loop of them ends before it fills the memory.
const MESSAGE_COST: usize = 100;

impl Compilation {
    /// `kind` is `diagError`, `diagWarning` or `diagInfo`.
    pub(super) fn report_message(&mut self, call: &HostCall, kind: i32, location: u64, message: u64) -> Outcome<()> {
        let severity = match kind {
            1 => Severity::Error,
            2 => Severity::Warning,
            3 => Severity::Note,
            _ => return misuse(format!("{kind} is no kind of diagnostic")),
        };
        self.charge_nodes(MESSAGE_COST)?;
        let (span, message) = (self.span_argument(call, location)?, self.bytes_argument(message)?);
        let diagnostic = Diagnostic::unplaced(severity, "macro", String::from_utf8_lossy(&message)).label(span, "");
        if severity == Severity::Error {
            self.macros.reported_errors += 1;
            self.report(|_| diagnostic);
        } else {
            self.warn(|_| diagnostic);
        }
        Ok(())
    }

    /// Stops the compilation. Inside `isValid` and its kin, only their expression fails.
    pub(super) fn raise(&mut self, span: Span) -> Stop {
        if !self.context.is_probe {
            self.halted |= self.has_errors();
            self.halt(Diagnostic::error("macro", span, "compile-time code stopped the compilation with `raise`"));
        }
        Stop::Reported
    }
}

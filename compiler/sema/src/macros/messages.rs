//! Diagnostics that compile-time code gives itself.

use sparrow_syntax::{Diagnostic, Severity, Span};

use super::host::{HostCall, HostResult, Stop, bytes_argument, misuse};
use super::locations::span_argument;
use super::trees::charge_nodes;
use crate::Checker;

/// A message counts as this many nodes, so that an endless loop of them ends before it fills the memory.
const MESSAGE_COST: usize = 100;

/// `kind` is `diagError`, `diagWarning` or `diagInfo`.
pub fn report_message(cx: &mut Checker, call: &HostCall, kind: i32, location: u64, message: u64) -> HostResult<()> {
    let severity = match kind {
        1 => Severity::Error,
        2 => Severity::Warning,
        3 => Severity::Note,
        _ => return misuse(format!("{kind} is no kind of diagnostic")),
    };
    charge_nodes(cx, MESSAGE_COST)?;
    let (span, message) = (span_argument(cx, call, location)?, bytes_argument(cx, message)?);
    let diagnostic = Diagnostic::unplaced(severity, "macro", String::from_utf8_lossy(&message)).label(span, "");
    if severity == Severity::Error {
        cx.parts.macros.reported_errors += 1;
        cx.report(|_| diagnostic);
    } else {
        cx.warn(|_| diagnostic);
    }
    Ok(())
}

/// Stops the compilation. Inside `isValid` and its kin, only their expression fails.
pub fn raise(cx: &mut Checker, span: Span) -> Stop {
    if !cx.is_probe {
        cx.give_up(Diagnostic::error("macro", span, "compile-time code stopped the compilation with `raise`"));
    }
    Stop::Reported
}

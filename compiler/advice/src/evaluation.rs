//! Why compile-time code stopped, and where.

use sparrow_eval::StackFrame;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Span};

use crate::wording::shortened;

/// How many frames a message shows from each end of a call stack.
const SHOWN_FRAMES: usize = 6;

pub(crate) fn stopped_evaluation(
    hir: &Program,
    code: &'static str,
    problem: &str,
    stack: &[StackFrame],
    span: Span,
) -> Diagnostic {
    let mut diagnostic =
        Diagnostic::error(code, span, format!("compile-time code stopped: {problem}")).here("while this was evaluated");
    if let Some(frame) =
        stack.iter().find(|frame| !hir.sources.is_library(frame.span)).filter(|frame| !span.contains(frame.span))
    {
        diagnostic = diagnostic.label(frame.span, "it stopped here");
    }
    // The outermost frame is the expression itself.
    let frames = &stack[..stack.len().saturating_sub(1)];
    let runs: Vec<&[StackFrame]> = frames.chunk_by(|a, b| a.span == b.span).collect();
    let line = |run: &&[StackFrame]| {
        let times = if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() };
        format!("\n  in `{}` at {}{times}", run[0].function, hir.sources.place(run[0].span))
    };
    let lines = shortened(&runs, SHOWN_FRAMES, line, |count| format!("\n  … {count} more calls"));
    if frames.is_empty() {
        diagnostic
    } else {
        diagnostic.note(format!("call stack, innermost first:{}", lines.concat()))
    }
}

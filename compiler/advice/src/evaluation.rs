//! Why compile-time code stopped and where, and why it ran at all.

use sparrow_eval::StackFrame;
use sparrow_hir::*;
use sparrow_sema::ask::{EarlyEffect, Site};
use sparrow_syntax::{Diagnostic, Node, Span, sym};

use crate::surroundings::{Change, enclosing_nodes, how_to_write};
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

pub(crate) fn early_call(hir: &Program, function: FunctionId, site: Site, effect: EarlyEffect) -> Diagnostic {
    let name = hir.functions[function].name;
    let warning =
        |what| Diagnostic::warning("runs-in-compiler", site.whole, format!("this call runs in the compiler, {what}"));
    let warning = match effect {
        EarlyEffect::Prints => warning("so the program does not print its output".to_owned()),
        EarlyEffect::Uses(global, used) => {
            warning(format!("which has its own copy of `{}`", hir.globals[global].name)).label(used, "used here")
        }
    };
    let warning = warning.note("a member call runs at compile time if its object and its arguments are constants");
    match as_plain_call(hir, site).filter(|_| name != sym::CALL) {
        Some(change) => {
            let changes = [change];
            warning.fix(format!("to run it in the program, {}", how_to_write(hir, site.whole, &changes)), changes)
        }
        None => warning.help("to run it in the program, copy the constant to a variable first"),
    }
}

/// Turns `a.f(b)` into `f(a, b)`.
fn as_plain_call(hir: &Program, site: Site) -> Option<Change> {
    let call = *enclosing_nodes(hir, site.whole).first()?;
    let (member, arguments) = match hir.ast.node(call) {
        Node::Call { callee, arguments } => (callee, hir.ast.list(arguments)),
        _ => (call, &[][..]),
    };
    let Node::Member { base, name } = hir.ast.node(member) else { return None };
    let text = |&node| hir.sources.text(hir.span(node));
    let arguments: Vec<&str> = [&base].into_iter().chain(arguments).map(text).collect();
    Some((site.whole, format!("{}({})", text(&name), arguments.join(", "))))
}

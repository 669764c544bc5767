//! How much work a program may ask of the checker. `--ct-budget` multiplies each.

use sparrow_syntax::{Diagnostic, Span};

use crate::Checker;

#[derive(Clone, Copy)]
pub enum Limit {
    InstantiationDepth,
    Instances,
    MacroDepth,
    MacroExpansions,
    UnrolledPasses,
    PackLength,
    Expressions,
    Instructions,
    /// The interpreter itself bounds each evaluation.
    Steps,
}

impl Limit {
    fn default_and_subject(self) -> (usize, &'static str) {
        match self {
            Self::InstantiationDepth => (2_000, "instances nested in one another"),
            Self::Instances => (400_000, "instances of generics"),
            Self::MacroDepth => (500, "macro expansions nested in one another"),
            Self::MacroExpansions => (200_000, "macro expansions"),
            Self::UnrolledPasses => (100_000, "unrolled passes of a compile-time loop"),
            Self::PackLength => (1_000, "arguments in a pack"),
            Self::Expressions => (24_000_000, "expressions"),
            Self::Instructions => (8_000_000, "operations in one function"),
            Self::Steps => (2_400_000_000, "steps of compile-time code in all"),
        }
    }
}

/// No datatype may be larger, so that `sizeOf` is an `Int`.
pub const MAX_OBJECT_SIZE: u64 = i32::MAX as u64;

#[inline]
pub fn allowance(cx: &Checker, limit: Limit) -> usize {
    let Some(factor) = cx.parts.options.budget_factor else { return limit.default_and_subject().0 };
    let is_depth = matches!(limit, Limit::InstantiationDepth | Limit::MacroDepth | Limit::PackLength);
    (limit.default_and_subject().0 as f64 * if is_depth { factor.max(1.0) } else { factor }) as usize
}

/// Whether `amount` is within `limit`. If not, the compilation stops: going on would only meet it again.
#[inline]
pub fn within_limit(cx: &mut Checker, limit: Limit, amount: usize, span: Span) -> bool {
    if amount > allowance(cx, limit) {
        report_excess(cx, limit, span);
    }
    !cx.is_halted()
}

#[cold]
fn report_excess(cx: &mut Checker, limit: Limit, span: Span) {
    let (allowed, (_, subject)) = (allowance(cx, limit), limit.default_and_subject());
    cx.halt(
        Diagnostic::error("limit", span, format!("this needs more than {allowed} {subject}"))
            .help("look for a recursion or a loop with no end; if there is none, raise `--ct-budget`"),
    );
}

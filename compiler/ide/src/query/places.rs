//! What the record and the diagnostics say of a place.

use sparrow_hir::*;
use sparrow_sema::{Checker, Compilation};
use sparrow_syntax::{Diagnostic, Span};

/// The codes of the errors after which a grouping cannot be trusted.
const GROUPING_CODES: [&str; 13] = [
    "ambiguous-module",
    "bad-fixity",
    "broken-library",
    "cannot-read",
    "cycle",
    "disputed-grouping",
    "limit",
    "mixed-families",
    "no-reading",
    "non-associative",
    "several-readings",
    "typed-sequence",
    "unknown-module",
];

/// The diagnostics that bear on how the program is parsed and grouped.
pub fn grouping_diagnostics(compilation: &Compilation) -> Vec<Diagnostic> {
    let concerns_grouping =
        |diagnostic: &&Diagnostic| compilation.has_syntax_errors() || GROUPING_CODES.contains(&diagnostic.code);
    compilation.diagnostics().iter().filter(concerns_grouping).cloned().collect()
}

/// The innermost scope around `place`.
pub(super) fn scope_at(cx: &Checker, place: Span) -> Option<ScopeId> {
    let around = cx.record().scopes.iter().filter(|(span, _)| span.contains(place));
    let innermost = around.min_by_key(|&(span, scope)| (span.end - span.start, !scope.index()));
    innermost.map(|(_, &scope)| scope).or_else(|| Some(cx.modules[cx.module_of(place.file)?].scope))
}

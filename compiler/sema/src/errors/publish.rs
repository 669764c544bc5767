//! Which line an error is laid on, and the order in which errors are shown.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Label, Span};

use crate::checker::Parts;
use crate::{Checker, reach};

/// Reports `diagnostic`, which was met inside the instance `within`.
pub fn publish(cx: &mut Checker, mut diagnostic: Diagnostic, within: Option<InstantiationId>) {
    // What the parser skipped may have declared anything, so later errors would mostly be its echoes.
    if cx.has_syntax_errors() || cx.is_halted() {
        return;
    }
    let chain: Vec<Instantiation> = cx.instantiation_chain(within).map(|link| cx.instantiations[link]).collect();
    if let Some(place) = diagnostic.span().filter(|_| !chain.is_empty()) {
        // A library refuses on purpose in its user's terms, and its own source would only distract.
        let is_refusal = matches!(diagnostic.code, "refused" | "library");
        let shown = if is_refusal { &chain[..=refused_call(cx, &chain, place)] } else { &chain[..] };
        diagnostic = cx.parts.adviser.with_instances(cx, diagnostic, shown, is_refusal);
        for link in shown.iter().filter(|_| is_refusal) {
            if let Some(Instance::Function(function)) = link.instance {
                cx.parts.errors.refusals.push((function, diagnostic.clone()));
            }
        }
    }
    cx.parts.errors.diagnostics.push(diagnostic);
}

/// The link of `chain` that is the program's own call of whatever refuses at `place`.
fn refused_call(hir: &Program, chain: &[Instantiation], place: Span) -> usize {
    // A generated function asks at a field's declaration, which is not where anything is copied.
    let is_written = |&index: &usize| !chain.get(index + 1).is_some_and(|asker| hir.is_generated(asker));
    let mut own = (0..chain.len()).filter(|&index| !hir.sources.is_library(chain[index].span)).filter(is_written);
    own.clone().find(|&index| chain[index].span.file != place.file).or(own.next()).unwrap_or(0)
}

/// Leaves each diagnostic once, in source order.
pub fn arrange(cx: &mut Checker) {
    repeat_refusals(cx);
    let (Parts { errors, adviser, .. }, mut seen) = (&mut *cx.parts, FxHashSet::default());
    // The same mistake is met once for each instance of a generic.
    errors.diagnostics.retain(|diagnostic| seen.insert((diagnostic.span(), diagnostic.message.clone())));
    adviser.drop_echoes(cx.hir, &mut errors.diagnostics);
    errors.diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(|span| (span.file, span.start)));
}

/// An instance is checked once, but each of its callers must hear what it has refused.
fn repeat_refusals(cx: &mut Checker) {
    let mut repeated = FxHashSet::default();
    while let Some((refuser, refusal)) = cx.parts.errors.refusals.pop() {
        if !repeated.insert((refuser, refusal.message.clone())) {
            continue;
        }
        for (span, within) in reach::later_uses(cx, refuser) {
            let labels = vec![Label { span, message: String::new() }];
            let is_same_library = cx.sources.is_library(span) || span.file == cx.functions[refuser].span.file;
            publish(cx, Diagnostic { labels, ..refusal.clone() }, within.filter(|_| is_same_library));
        }
    }
}

//! Asking the checker a recorded question again.

use sparrow_hir::*;

use super::Context;
use crate::Checker;

/// Runs `query` in `scope`, once checking is over. It reports nothing, runs nothing and records nothing.
pub fn ask_in<T>(cx: &mut Checker, scope: ScopeId, query: impl FnOnce(&mut Checker) -> T) -> T {
    cx.within(scope, |cx| {
        (cx.is_probe, cx.is_unevaluated) = (true, true);
        cx.with(|it| &mut it.parts.record.is_on, false, query)
    })
}

/// Like [`ask_in`], with everything as it was at `standpoint`.
pub fn ask_at<T>(cx: &mut Checker, context: Context, query: impl FnOnce(&mut Checker) -> T) -> T {
    let blocks = cx.scope_chain(context.scope).filter(|&scope| cx.scopes[scope].kind == ScopeKind::Block);
    let mut complete = Vec::new();
    for block in blocks.collect::<Vec<_>>() {
        let names = std::mem::take(&mut cx.hir.scopes[block].names);
        for &(name, decl) in names.entries().iter().filter(|entry| entry.1.index() < context.declarations) {
            cx.hir.scopes[block].names.add(name, decl);
        }
        complete.push((block, names));
    }
    let answer = ask_in(cx, context.scope, |cx| {
        cx.in_ct = context.in_ct;
        cx.allows_second_attempt = context.allows_second_attempt;
        query(cx)
    });
    for (block, names) in complete {
        cx.hir.scopes[block].names = names;
    }
    answer
}

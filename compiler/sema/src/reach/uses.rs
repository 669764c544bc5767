//! A function is part of the program once code that is itself part of it uses the function.

use std::collections::VecDeque;

use sparrow_hir::*;
use sparrow_syntax::Span;

use super::held::{queue, release};
use super::instances::unneeded_around;
use super::{Held, Holder, Job, Use};
use crate::Checker;

/// Notes that the code being checked calls `function` or takes its address.
#[inline]
pub fn note_use(cx: &mut Checker, function: FunctionId, span: Span) {
    if !cx.is_unevaluated {
        note_dependence(cx, function, span);
    }
}

/// Notes that `function`'s errors are also those of the code being checked.
#[inline]
pub fn note_dependence(cx: &mut Checker, function: FunctionId, span: Span) {
    let Function { is_reached, scope, .. } = cx.functions[function];
    if !is_reached || cx.scopes[scope].instantiation.is_some() {
        let within = cx.current_instantiation();
        cx.needs.uses.push(Use { function, span, within });
    }
}

/// Runs `check`, and gives the uses that it notes, which then do not count.
pub fn uses_of<T>(cx: &mut Checker, check: impl FnOnce(&mut Checker) -> T) -> (T, Vec<Use>) {
    let first = cx.needs.uses.len();
    (check(cx), cx.needs.uses.split_off(first))
}

/// Hands the uses that have been noted on to `user`. They count once it is reached itself.
#[inline]
pub fn settle_uses(cx: &mut Checker, user: Option<FunctionId>) {
    let uses = std::mem::take(&mut cx.needs.uses);
    match user {
        _ if uses.is_empty() => {}
        Some(user) if !cx.functions[user].is_reached => {
            cx.parts.reach.held.entry(Holder::Function(user)).or_default().uses.extend(uses);
        }
        _ => reach_all(cx, uses.into()),
    }
}

pub fn reach_function(cx: &mut Checker, function: FunctionId) {
    reach_all(cx, [Use { function, span: cx.functions[function].span, within: None }].into());
}

/// Where `function` is used after its first use, each with the instance around that place.
pub fn later_uses(cx: &Checker, function: FunctionId) -> Vec<(Span, Option<InstantiationId>)> {
    cx.parts.reach.later_uses.iter().filter(|it| it.function == function).map(|it| (it.span, it.within)).collect()
}

fn reach_all(cx: &mut Checker, mut uses: VecDeque<Use>) {
    while let Some(Use { function, span, within }) = uses.pop_front() {
        if std::mem::replace(&mut cx.hir.functions[function].is_reached, true) {
            cx.parts.reach.later_uses.push(Use { function, span, within });
            continue;
        }
        // The first to ask for an instance may have been a probe, which is not what a message should blame.
        if let Some(own) = cx.scopes[cx.functions[function].scope].instantiation
            && cx.instantiations[own].instance == Some(Instance::Function(function))
            && !cx.instantiation_chain(within).any(|link| link == own)
        {
            let own = &mut cx.hir.instantiations[own];
            (own.span, own.parent) = (span, within);
        }
        queue(cx, Job::Body(function));
        let instances = unneeded_around(cx, cx.functions[function].scope);
        if !instances.is_empty() {
            release(cx, Held { instances, ..Held::default() });
        }
        if let Some(mut held) = cx.parts.reach.held.remove(&Holder::Function(function)) {
            uses.extend(held.uses.drain(..));
            release(cx, held);
        }
    }
}

//! The queue of work, and what waits until the program needs its instance.

use sparrow_syntax::Diagnostic;

use super::instances::{instance_around, need_instance};
use super::{Held, Holder, Job, Mark};
use crate::{Checker, errors};

pub fn queue(cx: &mut Checker, job: Job) {
    cx.parts.reach.jobs.push_back(job);
}

pub fn next_job(cx: &mut Checker) -> Option<Job> {
    cx.parts.reach.jobs.pop_front()
}

/// Keeps `diagnostic` if the program may never need the code being checked, and otherwise gives it back.
pub fn hold(cx: &mut Checker, diagnostic: Diagnostic) -> Option<Diagnostic> {
    let within = cx.current_instantiation();
    let Some(held) = holder_of(cx) else { return Some(diagnostic) };
    held.diagnostics.push((diagnostic, within));
    None
}

pub fn end_probe(cx: &mut Checker, start: Mark, succeeded: bool) {
    let instances = cx.needs.tentative.split_off(start.1);
    match succeeded {
        true => instances.into_iter().for_each(|instance| need_instance(cx, instance)),
        false => cx.needs.forget_uses_since(start),
    }
}

/// Where the errors and needs of the code being checked wait, if they must.
pub fn holder_of<'a>(cx: &'a mut Checker) -> Option<&'a mut Held> {
    let holder = match cx.function {
        Some(function) => (!cx.functions[function].is_reached).then_some(Holder::Function(function)),
        None => instance_around(cx, cx.scope).filter(|it| !cx.parts.reach.needed.contains(it)).map(Holder::Instance),
    };
    Some(cx.parts.reach.held.entry(holder?).or_default())
}

/// Publishes the errors of `held`, and makes its instances part of the program.
pub fn release(cx: &mut Checker, held: Held) {
    let mut pending = vec![held];
    while let Some(Held { diagnostics, instances, .. }) = pending.pop() {
        diagnostics.into_iter().for_each(|(diagnostic, within)| errors::publish(cx, diagnostic, within));
        for scope in instances {
            if cx.parts.reach.needed.insert(scope) && !cx.is_library_scope(scope) {
                queue(cx, Job::Scope(scope));
            }
            pending.extend(cx.parts.reach.held.remove(&Holder::Instance(scope)));
        }
    }
}

//! The dot operator, which makes a datatype a stand-in for what it gives.

use sparrow_hir::*;
use sparrow_syntax::sym;

use super::Resolved;
use super::fixity::operand_traits;
use super::resolve::{Search, call_choice, try_steps};
use super::stages::select_beside;
use crate::calls::{Attempt, Callees, Choice, Only, Request, Rewrite, Rules, Searched, Site, Tried};
use crate::{Checker, calls, functions, scopes};

pub type Visit<'a, T> = &'a mut dyn FnMut(&mut Checker, ExprId, &mut Vec<DatatypeId>) -> Option<T>;

/// A generic wrapper could otherwise unwrap to a new datatype for ever.
const MAX_WRAPPERS: usize = 64;

/// The last of the standard fallbacks: all the steps again, with `(a .)` for the first operand.
pub fn through_dot(cx: &mut Checker, search: Search, wrappers: &mut Vec<DatatypeId>) -> Option<Resolved> {
    with_unwrapped(cx, search, 0, false, wrappers)
}

/// The leftmost operand that stands for the result of its dot operator in every position.
#[inline]
pub fn transparent_operand(cx: &mut Checker, search: Search) -> Option<usize> {
    let is_transparent =
        |&operand: &ExprId| operand_traits(cx, cx.ty(operand).datatype(), search.site.focus).is_transparent;
    let index = search.operands.iter().position(is_transparent)?;
    // A generated `=` or `==` works on the fields themselves.
    let is_written = cx.function.is_none_or(|it| matches!(cx.functions[it].source, FunctionSource::Written(_)));
    (is_written && !is_lifetime_name(search.name)).then_some(index)
}

/// A function written beside the transparent operand at `index`, or else the call with that operand unwrapped.
pub fn through_transparent(cx: &mut Checker, search: Search, index: usize) -> Option<Resolved> {
    if search.unwrapped >= MAX_WRAPPERS {
        return None;
    }
    match select_beside(cx, Search { only: Only::Written, ..search }, index) {
        Some(choice) => Some(call_choice(cx, choice, search, false)),
        None => with_unwrapped(cx, Search { unwrapped: search.unwrapped + 1, ..search }, index, true, &mut Vec::new()),
    }
}

fn with_unwrapped(
    cx: &mut Checker,
    search: Search,
    index: usize,
    is_transparent: bool,
    wrappers: &mut Vec<DatatypeId>,
) -> Option<Resolved> {
    let again: Visit<'_, Resolved> = &mut |cx, target, wrappers| {
        let mut operands = search.operands.to_vec();
        operands[index] = target;
        // Two transparent operands may well have one datatype.
        let mut none = Vec::new();
        try_steps(cx, Search { operands: &operands, ..search }, if is_transparent { &mut none } else { wrappers })
    };
    calls::rewriting(cx, Rewrite::Dot, |cx| {
        through_dot_operators(
            cx,
            search.operands[index],
            is_transparent,
            Some(search.attempt),
            search.site,
            wrappers,
            again,
        )
    })
}

/// Runs `search` on the result of each dot operator of `wrapper`, in the order declared, until one succeeds.
/// Member access looks only beside the datatype. Without an `attempt`, both are made.
pub fn through_dot_operators<T>(
    cx: &mut Checker,
    wrapper: ExprId,
    is_member: bool,
    attempt: Option<Attempt>,
    site: Site,
    visited: &mut Vec<DatatypeId>,
    search: Visit<'_, T>,
) -> Option<T> {
    let choices = match attempt {
        Some(attempt) => dots_of(cx, wrapper, is_member, attempt, site),
        None => calls::attempts(cx, |cx, attempt| dots_of(cx, wrapper, is_member, attempt, site)),
    }?;
    visited.push(cx.ty(wrapper).datatype());
    choices.into_iter().find_map(|choice| {
        let earlier = cx.needs.mark();
        let target = calls::apply(cx, choice, &[wrapper], site);
        let is_new =
            !visited.contains(&cx.ty(target).datatype()) && visited.len() < MAX_WRAPPERS && !cx.is_error(target);
        let found = is_new.then(|| with_stack(|| search(cx, target, visited))).flatten();
        if found.is_none() && !cx.is_error(target) {
            cx.needs.forget_uses_since(earlier);
        }
        found
    })
}

/// From the first place that has any for `wrapper`, the best one for each datatype that they give.
fn dots_of(cx: &mut Checker, wrapper: ExprId, is_member: bool, attempt: Attempt, site: Site) -> Option<Vec<Choice>> {
    let Datatype { body, home, .. } = cx.datatypes[cx.ty(wrapper).datatype()];
    let places = if is_member { &[Some(home)][..] } else { &[Some(body), Some(home), None] };
    places.iter().find_map(|&place| {
        let decls = match place {
            Some(scope) => scopes::lookup_inside(cx, scope, sym::DOT),
            None => scopes::lookup(cx, sym::DOT),
        };
        if decls == Decls::None {
            return None;
        }
        let (span, rules) = (site.focus, Rules { is_member, allows_custom: false, ..Rules::new(attempt) });
        let callees = Callees::Named(scopes::without_aliases(cx, decls, span));
        let request =
            Request { name: sym::DOT, callees, arguments: &[wrapper], rules, searched: Searched::Internally, span };
        let mut groups: Vec<(DatatypeId, Vec<Tried>)> = Vec::new();
        for tried in calls::try_candidates(cx, request) {
            let Some(function) = tried.verdict.as_ref().ok().and_then(|viable| viable.choice.function()) else {
                continue;
            };
            // Its own body, or its result type, may be what is asking.
            if functions::awaits_result(cx, function) {
                continue;
            }
            let result = functions::result_type(cx, function, span).datatype();
            match groups.iter_mut().find(|group| group.0 == result) {
                Some(group) => group.1.push(tried),
                None => groups.push((result, vec![tried])),
            }
        }
        let choices: Vec<Choice> =
            groups.iter().filter_map(|group| calls::best_of(cx, &group.1, span).0.choice()).collect();
        (!choices.is_empty()).then_some(choices)
    })
}

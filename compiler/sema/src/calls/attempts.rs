//! The attempts in which a call is resolved, each more lenient than the last.

use sparrow_hir::*;

use super::overloads::resolve;
use super::{Attempt, Choice, Request, Rules};
use crate::errors::Finding;
use crate::{Checker, record};

/// Gives the answer of the first attempt that has one.
#[inline]
pub fn attempts<T>(cx: &mut Checker, mut attempt: impl FnMut(&mut Checker, Attempt) -> Option<T>) -> Option<T> {
    attempt(cx, Attempt::First).or_else(|| cx.allows_second_attempt.then(|| attempt(cx, Attempt::Second)).flatten())
}

/// Like [`attempts`], for a call with these `arguments`.
#[inline]
pub fn attempts_on<T>(
    cx: &mut Checker,
    arguments: &[ExprId],
    mut attempt: impl FnMut(&mut Checker, Attempt) -> Option<T>,
) -> Option<T> {
    let answer = attempts(cx, &mut attempt).or_else(|| {
        let is_programs = |&argument: &ExprId| !cx.sources.is_library(cx.datatypes[cx.ty(argument).datatype()].span);
        let applies = cx.is_library_scope(cx.scope) && arguments.iter().any(is_programs);
        applies.then(|| attempt(cx, Attempt::ForLibrary)).flatten()
    });
    answer.or_else(|| has_literals(cx, arguments).then(|| attempt(cx, Attempt::Literals))?)
}

/// Like [`attempts`], for converting these `values`.
#[inline]
pub fn attempts_with_literals<T>(
    cx: &mut Checker,
    values: &[ExprId],
    mut attempt: impl FnMut(&mut Checker, Attempt) -> Option<T>,
) -> Option<T> {
    attempts(cx, &mut attempt).or_else(|| has_literals(cx, values).then(|| attempt(cx, Attempt::Literals))?)
}

fn has_literals(cx: &Checker, values: &[ExprId]) -> bool {
    cx.allows_second_attempt && values.iter().any(|&value| cx.expr(value).is_literal)
}

/// Resolves `request` in either attempt, and reports why if that fails.
pub fn choose(cx: &mut Checker, request: Request) -> Option<Choice> {
    let choice = try_choose(cx, request);
    if choice.is_none() {
        cx.report_as(Finding::FailedCall(request));
    }
    choice
}

pub fn try_choose(cx: &mut Checker, request: Request) -> Option<Choice> {
    let choice = attempts_on(cx, request.arguments, |cx, attempt| {
        resolve(cx, Request { rules: Rules { attempt, ..request.rules }, ..request }).choice()
    });
    record::note_call(cx, request, choice);
    choice
}

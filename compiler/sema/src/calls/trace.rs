//! The record of one resolution: each place searched, and what became of each candidate there.
//!
//! None is kept while all goes well. Whoever wants one resolves the call again with [`traced`].

use sparrow_hir::*;
use sparrow_syntax::Symbol;

use super::matching::{Match, Rejection};
use super::overloads::Candidate;
use super::{Outcome, Request, Rules};
use crate::Checker;

#[derive(Default)]
pub struct Tracing(Option<Box<Trace>>);

#[derive(Default)]
struct Trace {
    steps: Vec<TraceStep>,
    /// The fallbacks under way, outermost first.
    rewrites: Vec<Rewrite>,
}

pub struct TraceStep {
    pub name: Symbol,
    pub searched: Searched,
    pub rules: Rules,
    pub rewrites: Vec<Rewrite>,
    pub arguments: Vec<ExprId>,
    pub tried: Vec<Tried>,
    /// The indices of the viable candidates of the best rank.
    pub finalists: Vec<usize>,
    pub outcome: Outcome,
}

#[derive(Clone)]
pub struct Tried {
    pub candidate: Candidate,
    pub verdict: Result<Match, Rejection>,
    /// For a constructor reached through its datatype's name. Its verdict counts the object as argument 0.
    pub builds: Option<Type>,
}

/// Where a request's candidates come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Searched {
    /// For a part of another resolution, such as a conversion. It leaves no step.
    Internally,
    ByName,
    Overrides,
    Body(DatatypeId),
    Beside(DatatypeId),
    Around,
}

/// A fallback, as it changes `a op b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    Call {
        name: Symbol,
        swapped: bool,
        negated: bool,
    },
    /// `a = a name b`.
    Assignment(Symbol),
    /// `(a <=> b) name 0`.
    AgainstZero(Symbol),
    Dot,
    /// `function((inner), a, b)`.
    Derived {
        function: Symbol,
        inner: Symbol,
    },
}

impl Tracing {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn add(&mut self, request: Request, tried: Vec<Tried>, finalists: Vec<usize>, outcome: Outcome) {
        let (Some(trace), Request { name, searched, rules, arguments, .. }) = (&mut self.0, request) else { return };
        let (rewrites, arguments) = (trace.rewrites.clone(), arguments.to_vec());
        trace.steps.push(TraceStep { name, searched, rules, rewrites, arguments, tried, finalists, outcome });
    }
}

/// The steps that `resolve` takes. Nothing that it builds is used or reported.
pub fn traced(cx: &mut Checker, resolve: impl FnOnce(&mut Checker)) -> Vec<TraceStep> {
    let outer = cx.tracing.0.replace(Box::default());
    cx.probe(|cx| cx.unevaluated(resolve));
    std::mem::replace(&mut cx.tracing.0, outer).map_or(Vec::new(), |trace| trace.steps)
}

/// Runs work that is no step of the resolution being traced.
#[inline]
pub fn untraced<T>(cx: &mut Checker, work: impl FnOnce(&mut Checker) -> T) -> T {
    cx.with(|it| &mut it.tracing.0, None, work)
}

/// Tries one rewrite. If it fails halfway, the functions that it would have called are not used after all.
pub fn rewriting<T>(cx: &mut Checker, rewrite: Rewrite, attempt: impl FnOnce(&mut Checker) -> Option<T>) -> Option<T> {
    let earlier = cx.needs.mark();
    cx.tracing.0.iter_mut().for_each(|trace| trace.rewrites.push(rewrite));
    let result = attempt(cx);
    cx.tracing.0.iter_mut().for_each(|trace| _ = trace.rewrites.pop());
    if result.is_none() {
        cx.needs.forget_uses_since(earlier);
    }
    result
}

//! The record of one resolution: each place searched, and what became of each candidate there.
//!
//! None is kept while all goes well. Whoever wants one resolves the call again with a trace in the context.

use sparrow_syntax::Symbol;

use crate::Compilation;
use crate::calls::{Candidate, Match, Outcome, Rejection, Request, Rules};
use crate::model::*;

#[derive(Default)]
pub(crate) struct Trace {
    pub steps: Vec<TraceStep>,
    /// The fallbacks under way, outermost first.
    pub rewrites: Vec<Rewrite>,
}

pub(crate) struct TraceStep {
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
pub(crate) struct Tried {
    pub candidate: Candidate,
    pub verdict: Result<Match, Rejection>,
    /// For a constructor reached through its datatype's name. Its verdict counts the object as argument 0.
    pub builds: Option<Type>,
}

/// Where a request's candidates come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Searched {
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
pub(crate) enum Rewrite {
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
}

impl Trace {
    pub fn add(&mut self, request: Request<'_>, tried: Vec<Tried>, finalists: Vec<usize>, outcome: Outcome) {
        let Request { name, searched, rules, arguments, .. } = request;
        let (rewrites, arguments) = (self.rewrites.clone(), arguments.to_vec());
        self.steps.push(TraceStep { name, searched, rules, rewrites, arguments, tried, finalists, outcome });
    }
}

impl Compilation {
    /// The steps that `resolve` takes. Nothing that it builds is used or reported.
    pub(crate) fn traced(&mut self, resolve: impl FnOnce(&mut Self)) -> Vec<TraceStep> {
        let outer = self.context.trace.replace(Box::default());
        self.probe(|this| this.unevaluated(resolve));
        std::mem::replace(&mut self.context.trace, outer).map_or(Vec::new(), |trace| trace.steps)
    }
}

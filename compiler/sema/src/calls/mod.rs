//! Calls: which arguments convert, which overload wins, and the expression that results.

mod apply;
mod conversion;
mod instances;
mod matching;
mod objects;
mod overloads;
mod refusals;

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_syntax::{NodeId, Span, Symbol};

pub(crate) use self::conversion::Rank;
pub(crate) use self::matching::{Match, Rejection};
pub(crate) use self::overloads::Candidate;
use crate::Compilation;
use crate::model::*;
use crate::report::Searched;

#[derive(Default)]
pub(crate) struct CallCaches {
    resolutions: FxHashMap<overloads::Key, Outcome>,
    pub satisfied: FxHashMap<(DatatypeId, ConceptId), Query<bool>>,
    pub open_concepts: u32,
    /// How many provisional answers came from asking about an open concept or clause.
    pub assumptions: u64,
    /// The functions that each default argument uses, which count only where it is used itself.
    pub uses_of_defaults: FxHashMap<ExprId, Vec<Use>>,
    open_clauses: FxHashSet<(TemplateId, InstanceKey)>,
    pub defaults: FxHashMap<(TemplateId, NodeId), Query<ExprId>>,
}

impl CallCaches {
    pub fn forget_lookups(&mut self) {
        self.resolutions.clear();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Attempt {
    First,
    /// Also takes addresses, takes `Int` literals for floats, and builds datatypes from their fields.
    Second,
    /// In the library, where most calls are probed first and most objects are const: also gives any object to a
    /// program's function that takes a reference to it.
    ForLibrary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rules {
    pub attempt: Attempt,
    /// `a.f(…)` and `a(…)` run at compile time if all their arguments are ct.
    pub is_member: bool,
    /// Whether the generated functions of the first argument's datatype are candidates.
    pub with_generated: bool,
    pub allows_custom: bool,
    pub only: Only,
}

/// Which of the candidates take part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Only {
    Any,
    /// All but the generated ones.
    Written,
    Converting,
    Overriding,
    Reflective,
}

impl Rules {
    pub fn new(attempt: Attempt) -> Self {
        Self { attempt, is_member: false, with_generated: false, allows_custom: true, only: Only::Any }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Callees {
    /// With no alias among them.
    Named(Decls),
    /// A type that was computed.
    Type(Type),
}

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub name: Symbol,
    pub callees: Callees,
    pub arguments: &'a [ExprId],
    pub rules: Rules,
    pub searched: Searched,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    Chosen(Choice),
    NoneViable,
    Ambiguous,
}

impl Outcome {
    pub fn choice(self) -> Option<Choice> {
        match self {
            Self::Chosen(choice) => Some(choice),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Choice {
    Function {
        function: FunctionId,
        at_ct: bool,
    },
    /// `T(…)`. A reference, and a datatype with no constructor at all, need no function.
    Construct {
        ty: Type,
        function: Option<FunctionId>,
    },
    Datatype(DatatypeId),
    Package(DeclId),
    Concept(ConceptId),
}

impl Choice {
    pub fn function(self) -> Option<FunctionId> {
        match self {
            Self::Function { function, .. } => Some(function),
            Self::Construct { function, .. } => function,
            _ => None,
        }
    }
}

/// Where a call is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub whole: Span,
    /// Its name or its operator.
    pub focus: Span,
}

impl From<Span> for Site {
    fn from(span: Span) -> Self {
        Self { whole: span, focus: span }
    }
}

impl Compilation {
    /// Gives the answer of the first attempt that has one.
    #[inline]
    pub(crate) fn attempts<T>(&mut self, mut attempt: impl FnMut(&mut Self, Attempt) -> Option<T>) -> Option<T> {
        attempt(self, Attempt::First)
            .or_else(|| self.context.allows_second_attempt.then(|| attempt(self, Attempt::Second)).flatten())
    }

    /// Like [`Self::attempts`], for a call with these `arguments`.
    #[inline]
    pub(crate) fn attempts_on<T>(
        &mut self,
        arguments: &[ExprId],
        mut attempt: impl FnMut(&mut Self, Attempt) -> Option<T>,
    ) -> Option<T> {
        self.attempts(&mut attempt).or_else(|| {
            let is_programs =
                |&argument: &ExprId| !self.sources.is_library(self.datatypes[self.ty(argument).datatype()].span);
            let applies = self.is_library_scope(self.context.scope) && arguments.iter().any(is_programs);
            applies.then(|| attempt(self, Attempt::ForLibrary)).flatten()
        })
    }

    /// Resolves `request` in either attempt, and reports why if that fails.
    pub(crate) fn choose(&mut self, request: Request<'_>) -> Option<Choice> {
        let choice = self.try_choose(request);
        if choice.is_none() {
            self.report_failed_call(request);
        }
        choice
    }

    pub(crate) fn try_choose(&mut self, request: Request<'_>) -> Option<Choice> {
        let choice = self.attempts_on(request.arguments, |this, attempt| {
            this.resolve(Request { rules: Rules { attempt, ..request.rules }, ..request }).choice()
        });
        self.record_call(request, choice);
        choice
    }
}

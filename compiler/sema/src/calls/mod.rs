//! Calls: which arguments convert, which overload wins, and the expression that results.

mod apply;
mod attempts;
mod dying;
mod index;
mod instances;
mod joined_text;
mod matching;
mod overloads;
mod refusals;
mod trace;

pub use self::apply::{
    Arguments, apply, apply_as_meaning, apply_in_order, call_function, call_result, is_built_in_place,
};
pub use self::attempts::{attempts, attempts_on, attempts_with_literals, choose, try_choose};
pub use self::dying::moving_overload;
pub use self::instances::{instance_scope, new_function, only_instance, parameter_values};
pub use self::matching::{Match, Rejection};
pub use self::overloads::{
    Candidate, associated_with, best_of, has_no_ctor, named_type, request_beside, resolve, try_candidates,
};
pub use self::refusals::{catch_all_refusal, may_replace_refusal, refuse};
pub use self::trace::{Rewrite, Searched, TraceStep, Tracing, Tried, rewriting, traced, untraced};

use std::rc::Rc;

use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol, sym};

use crate::memo::{Cache, Memo, Settled};

#[derive(Default)]
pub struct State {
    resolutions: Memo<overloads::Question, Outcome, Cache>,
    indices: Memo<DeclSetId, Rc<index::Index>>,
    /// A clause that fails leaves the scope that it was checked in.
    clauses: Memo<(TemplateId, InstanceKey), Result<(), ScopeId>, Settled>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attempt {
    First,
    /// Also takes addresses, takes `Int` literals for floats, and builds datatypes from their fields.
    Second,
    /// In the library, where most calls are probed first and most objects are const: also gives any object to a
    /// program's function that takes a reference to it.
    ForLibrary,
    /// The second, where a literal is also taken for any number type that holds it. As a step of its own, this cannot
    /// make a call ambiguous that a `Float` would settle.
    Literals,
}

impl Attempt {
    #[inline]
    pub fn is_second(self) -> bool {
        matches!(self, Self::Second | Self::Literals)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rules {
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
pub enum Only {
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
pub enum Callees {
    /// With no alias among them.
    Named(Decls),
    /// A type that was computed.
    Type(Type),
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub name: Symbol,
    pub callees: Callees,
    pub arguments: &'a [ExprId],
    pub rules: Rules,
    pub searched: Searched,
    pub span: Span,
}

impl<'a> Request<'a> {
    /// For `name(arguments)`.
    pub fn by_name(name: Symbol, callees: Callees, arguments: &'a [ExprId], span: Span) -> Self {
        let with_generated = matches!(name, sym::CTOR | sym::DTOR | sym::ASSIGN | sym::EQUAL);
        let rules = Rules { with_generated, ..Rules::new(Attempt::First) };
        Self { name, callees, arguments, rules, searched: Searched::ByName, span }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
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
pub enum Choice {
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
pub struct Site {
    pub whole: Span,
    /// Its name or its operator.
    pub focus: Span,
}

impl From<Span> for Site {
    fn from(span: Span) -> Self {
        Self { whole: span, focus: span }
    }
}

//! Declarations that have parameters, and their instances.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparrow_syntax::{Diagnostic, NodeId, Span, Symbol, define_id, sym};

use super::{ConceptId, DatatypeId, DeclId, ExprId, LocalId, Query, ScopeId, Type};
use crate::declarations::Modifiers;

define_id! {
    pub(crate) struct TemplateId;
}

define_id! {
    pub(crate) struct FunctionId;
}

define_id! {
    pub(crate) struct InstantiationId;
}

/// A written function, generic datatype or generic package. A function that is not generic has one instance.
pub(crate) struct Template {
    pub name: Symbol,
    pub span: Span,
    pub node: NodeId,
    pub scope: ScopeId,
    pub modifiers: Modifiers,
    /// `None` if they have been reported as wrong.
    pub parameters: Query<Option<Rc<Parameters>>>,
    pub only_instance: Option<FunctionId>,
    pub generic: Option<Box<Instances>>,
}

#[derive(Default)]
pub(crate) struct Instances {
    /// By each parameter's type and constant. A failed clause leaves the scope that it was checked in.
    pub by_arguments: FxHashMap<InstanceKey, Result<Instance, ScopeId>>,
    /// For a generic package, the scopes of its instances in the order made.
    pub packages: Vec<ScopeId>,
    pub concept: Option<ConceptId>,
}

pub(crate) type InstanceKey = Box<[(Type, u64)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instance {
    Function(FunctionId),
    Datatype(DatatypeId),
    Package(DeclId),
}

pub(crate) struct Parameters {
    pub list: Vec<WrittenParameter>,
    /// How many arguments a call needs at least.
    pub required: usize,
    pub is_generic: bool,

    /// Whether every instance is a ct function.
    pub is_ct: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct WrittenParameter {
    pub name: Symbol,
    pub span: Span,
    pub ty: ParameterType,
    pub default: Option<NodeId>,
    pub is_pack: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum ParameterType {
    Known(Type),
    /// It names an earlier parameter.
    Dependent(NodeId),
    /// The pattern of a pack that names no earlier parameter, though it may name a pack further out.
    Pattern(NodeId),
}

pub(crate) struct Function {
    pub name: Symbol,
    pub span: Span,
    pub source: FunctionSource,
    pub modifiers: Modifiers,
    /// Holds its parameters.
    pub scope: ScopeId,
    /// One for each argument, so a pack gives several.
    pub parameters: Rc<[Parameter]>,
    pub is_ct: bool,
    pub result: Query<Type>,
    /// `None` if it has no body.
    pub body: Query<Option<ExprId>>,
    pub shortcut: Option<Shortcut>,
    /// Whether its body has called `refuse`.
    pub refuses: bool,
    /// Whether the program uses it. Until then its errors and its own uses wait in `held`, since a probe may be
    /// all that ever asks about it.
    pub is_reached: bool,
    pub held: Option<Box<Held>>,
}

impl Function {
    /// The parameters that are passed at run time.
    pub fn passed_parameters(&self) -> impl Iterator<Item = (LocalId, Type)> {
        self.parameters.iter().filter_map(|parameter| match parameter.passed {
            Passed::AtRunTime(local) => Some((local, parameter.ty)),
            Passed::Constant(_) => None,
        })
    }
}

/// What an instance has to say and what it needs, which count only once the program needs the instance.
#[derive(Default)]
pub(crate) struct Held {
    pub diagnostics: Vec<(Diagnostic, Option<InstantiationId>)>,
    pub uses: Vec<Use>,
    /// The scopes of datatype and package instances.
    pub adoptions: Vec<ScopeId>,
}

/// A call of `function`, or the taking of its address.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub function: FunctionId,
    pub span: Span,
    pub within: Option<InstantiationId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FunctionSource {
    Written(TemplateId),
    Generated(Generated, DatatypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generated {
    DefaultCtor,
    CopyCtor,
    FieldCtor,
    UninitialisedCtor,
    /// Never has a body: each transfer builds the fields from its own constant.
    CtorFromCt,
    Dtor,
    Assign,
    Equal,
}

/// What a call of a generated function comes down to, when that needs no call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortcut {
    Nothing,
    Zero,
    Copy,
}

#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    /// What the argument converts to. It has no mode.
    pub ty: Type,
    pub passed: Passed,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Passed {
    AtRunTime(LocalId),
    Constant(ExprId),
}

/// Why an instance exists, for messages and to bound recursion.
#[derive(Clone, Copy)]
pub(crate) struct Instantiation {
    /// Absent while its arguments and clause are still being checked.
    pub instance: Option<Instance>,
    pub name: Symbol,
    pub span: Span,
    pub parent: Option<InstantiationId>,
    pub depth: u32,
}

/// Whether a function of this name builds or destroys its first argument.
#[inline]
pub(crate) fn is_lifetime_name(name: Symbol) -> bool {
    matches!(name, sym::CTOR | sym::CTOR_FROM_CT | sym::DTOR)
}

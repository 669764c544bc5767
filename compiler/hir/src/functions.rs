//! Declarations that have parameters, and their instances.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparrow_syntax::{Node, NodeId, Span, Symbol, define_id, sym};

use crate::*;

define_id! {
    pub struct TemplateId;
}

define_id! {
    pub struct FunctionId;
}

define_id! {
    pub struct InstantiationId;
}

/// A written function, generic datatype or generic package. A function that is not generic has one instance.
pub struct Template {
    pub name: Symbol,
    pub span: Span,
    pub node: NodeId,
    pub scope: ScopeId,
    pub modifiers: Modifiers,
    pub only_instance: Option<FunctionId>,
    pub generic: Option<Box<Instances>>,
}

#[derive(Default)]
pub struct Instances {
    /// By each parameter's type and constant.
    pub by_arguments: FxHashMap<InstanceKey, Instance>,
    /// For a generic package, the scopes of its instances in the order made.
    pub packages: Vec<ScopeId>,
    pub concept: Option<ConceptId>,
}

pub type InstanceKey = Box<[(Type, u64)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instance {
    Function(FunctionId),
    Datatype(DatatypeId),
    Package(DeclId),
}

pub struct Parameters {
    pub list: Vec<WrittenParameter>,
    /// How many arguments a call needs at least.
    pub required: usize,
    pub is_generic: bool,

    /// Whether every instance is a ct function.
    pub is_ct: bool,
}

#[derive(Clone, Copy)]
pub struct WrittenParameter {
    pub name: Symbol,
    pub span: Span,
    pub ty: ParameterType,
    pub default: Option<NodeId>,
    pub is_pack: bool,
}

#[derive(Clone, Copy)]
pub enum ParameterType {
    Known(Type),
    /// It names an earlier parameter.
    Dependent(NodeId),
    /// The pattern of a pack that names no earlier parameter, though it may name a pack further out.
    Pattern(NodeId),
}

#[derive(Clone)]
pub struct Function {
    pub name: Symbol,
    pub span: Span,
    pub source: FunctionSource,
    pub modifiers: Modifiers,
    /// Holds its parameters.
    pub scope: ScopeId,
    /// One for each argument, so a pack gives several.
    pub parameters: Rc<[Parameter]>,
    pub is_ct: bool,
    /// Known once its body is checked.
    pub shortcut: Option<Shortcut>,
    /// Whether its body has called `refuse`.
    pub refuses: bool,
    /// Whether the program uses it.
    pub is_reached: bool,
}

impl Function {
    /// Whether a call of it is replaced by its body, if that is not too costly.
    pub fn asks_for_inlining(&self) -> bool {
        (self.modifiers.has(Flag::Inline) || self.parameters.iter().any(|parameter| parameter.ty.is_lazy()))
            && !self.modifiers.has(Flag::NoInline)
            && self.modifiers.native.is_none()
    }

    /// The parameters that are passed at run time.
    pub fn passed_parameters(&self) -> impl Iterator<Item = (LocalId, Type)> {
        self.parameters.iter().filter_map(|parameter| match parameter.passed {
            Passed::AtRunTime(local) => Some((local, parameter.ty)),
            Passed::Constant(_) => None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    Checked(ExprId),
    /// The linker or the compiler itself provides the function.
    Absent,
    /// It is being checked, and that is what has led to this question.
    Unfinished,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionSource {
    Written(TemplateId),
    Generated(Generated, DatatypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generated {
    DefaultCtor,
    CopyCtor,
    MoveCtor,
    FieldCtor,
    /// With a bit for each parameter that it moves from.
    MovingFieldCtor(u32),
    UninitialisedCtor,
    /// Never has a body: each transfer builds the fields from its own constant.
    CtorFromCt,
    Dtor,
    /// Calls a written destructor that does not take just the address of its object.
    DtorCalling(FunctionId),
    Assign,
    MoveAssign,
    Equal,
}

/// What a call of a generated function comes down to, when that needs no call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    Nothing,
    Zero,
    Copy,
}

#[derive(Clone, Copy)]
pub struct Parameter {
    /// What the argument converts to. It has no mode.
    pub ty: Type,
    pub passed: Passed,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passed {
    AtRunTime(LocalId),
    Constant(ExprId),
}

/// Why an instance exists, for messages and to bound recursion.
#[derive(Clone, Copy)]
pub struct Instantiation {
    /// Absent while its arguments and clause are still being checked.
    pub instance: Option<Instance>,
    pub name: Symbol,
    pub span: Span,
    pub parent: Option<InstantiationId>,
    pub depth: u32,
}

/// Whether a function of this name builds or destroys its first argument.
#[inline]
pub fn is_lifetime_name(name: Symbol) -> bool {
    matches!(name, sym::CTOR | sym::CTOR_FROM_CT | sym::DTOR)
}

impl Program {
    /// The parameter list and the clause of a template.
    pub fn template_header(&self, template: TemplateId) -> (Option<NodeId>, Option<NodeId>) {
        match self.ast.node(self.templates[template].node) {
            Node::Function { parameters, clause, .. }
            | Node::Datatype { parameters, clause, .. }
            | Node::Package { parameters, clause, .. } => (parameters, clause),
            _ => (None, None),
        }
    }

    pub fn is_function(&self, template: TemplateId) -> bool {
        matches!(self.ast.node(self.templates[template].node), Node::Function { .. })
    }

    /// `innermost`, then the instantiation that asked for it, and so on.
    pub fn instantiation_chain(&self, innermost: Option<InstantiationId>) -> impl Iterator<Item = InstantiationId> {
        std::iter::successors(innermost, |&link| self.instantiations[link].parent)
    }

    /// Whether `link` makes a function that the compiler generates.
    pub fn is_generated(&self, link: &Instantiation) -> bool {
        matches!(link.instance, Some(Instance::Function(it)) if matches!(self.functions[it].source, FunctionSource::Generated(..)))
    }
}

//! Datatypes, concepts, globals and `using`s.

use sparrow_ir::{Layout, Scalar};
use sparrow_syntax::{NodeId, Span, Symbol, define_id};

use super::{Decls, ExprId, FunctionId, Generated, Query, ScopeId, TemplateId, Type};
use crate::declarations::Modifiers;

define_id! {
    pub(crate) struct DatatypeId;
}

define_id! {
    pub(crate) struct ConceptId;
}

define_id! {
    pub(crate) struct GlobalId;
}

define_id! {
    pub(crate) struct UsingId;
}

impl DatatypeId {
    pub const VOID: Self = Self::from_index(0);
    pub const ERROR: Self = Self::from_index(1);
}

pub(crate) struct Datatype {
    pub name: Symbol,
    pub span: Span,
    /// Absent for the datatypes that the compiler makes.
    pub node: Option<NodeId>,
    pub modifiers: Modifiers,
    pub representation: Representation,
    pub is_ct_only: bool,
    /// The scope that declares it, where its associated functions are.
    pub home: ScopeId,
    pub body: ScopeId,
    /// Its generic and the constants that it was given, if it is an instance.
    pub instance_of: Option<(TemplateId, Box<[ExprId]>)>,
    /// Complete once `body` is ready.
    pub fields: Vec<Field>,
    /// `None` if it has been reported as wrong.
    pub layout: Query<Option<Layout>>,
    pub is_bitcopiable: Option<bool>,
    pub destructor: Query<Option<FunctionId>>,
    pub operand_traits: Option<OperandTraits>,
    pub generated: Vec<(Generated, FunctionId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Representation {
    Fields,
    Scalar(Scalar),
    /// `static_buffer`.
    Bytes(Layout),
    /// Room for some objects, which it neither constructs nor destroys.
    Storage {
        element: Type,
        count: u32,
    },
    /// Room for an object of either type, as in a C union.
    Overlay([Type; 2]),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct OperandTraits {
    pub priority: f64,
    /// Whether operators see through it, on either side, to the result of its dot operator.
    pub is_transparent: bool,
}

pub(crate) struct Field {
    pub name: Symbol,
    pub span: Span,
    pub written_type: Option<NodeId>,
    pub ty: Query<Type>,
    pub written_initialiser: Option<NodeId>,
    pub initialiser: Query<ExprId>,
    /// Known once the datatype has a layout.
    pub offset: u32,
}

pub(crate) struct Concept {
    pub name: Symbol,
    pub span: Span,
    pub definition: ConceptDefinition,
    pub base: Query<Option<ConceptId>>,
}

#[derive(Clone, Copy)]
pub(crate) enum ConceptDefinition {
    Written {
        node: NodeId,
        scope: ScopeId,
    },
    /// The name of a generic datatype.
    InstanceOf(TemplateId),
}

pub(crate) struct Global {
    pub name: Symbol,
    pub span: Span,
    pub scope: ScopeId,
    pub written: WrittenVariable,
    pub shape: Query<VariableShape>,
    /// Builds it at the destination.
    pub build: Query<ExprId>,
    /// Whether it is the run-time image of a ct object, which nothing declares.
    pub is_table: bool,
    /// A table that was copied bitwise has never been constructed.
    pub is_destroyed: bool,
    /// Where compile-time code keeps it, or its own copy of it; `None` if building it failed.
    pub address: Query<Option<u64>>,
    pub is_queued: bool,
}

/// A variable's declaration, for one of its names.
#[derive(Clone, Copy)]
pub(crate) struct WrittenVariable {
    pub is_let: bool,
    pub is_marked_ct: bool,
    pub ty: Option<NodeId>,
    pub value: Option<NodeId>,
}

#[derive(Clone, Copy)]
pub(crate) struct VariableShape {
    /// The type of the variable's name, which always has a category.
    pub ty: Type,
    pub is_ct: bool,
    /// The initialiser, if it had to be checked to learn the type.
    pub value: Option<ExprId>,
}

pub(crate) struct Using {
    pub name: Symbol,
    pub span: Span,
    pub scope: ScopeId,
    pub value: NodeId,
    pub is_marked_ct: bool,
    pub meaning: Query<Meaning>,
}

/// What a name or a path stands for, before its use decides whether a function is called.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    Value(ExprId),
    /// With no alias among them.
    Decls(Decls),
}

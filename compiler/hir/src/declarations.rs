//! Datatypes, concepts, globals and `using`s.

use sparrow_ir::{Layout, Scalar};
use sparrow_syntax::{NodeId, Span, Symbol, define_id};

use crate::*;

define_id! {
    pub struct DatatypeId;
}

define_id! {
    pub struct ConceptId;
}

define_id! {
    pub struct GlobalId;
}

define_id! {
    pub struct UsingId;
}

impl DatatypeId {
    pub const VOID: Self = Self::from_index(0);
    pub const ERROR: Self = Self::from_index(1);
}

pub struct Datatype {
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
    /// Absent until something needs it, and if it is wrong.
    pub layout: Option<Layout>,
    pub generated: Vec<(Generated, FunctionId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Representation {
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

#[derive(Clone, Copy)]
pub struct Field {
    pub name: Symbol,
    pub span: Span,
    pub written_type: Option<NodeId>,
    pub written_initialiser: Option<NodeId>,
    /// This and the offset are known once the datatype has a layout.
    pub ty: Type,
    pub offset: u32,
}

pub struct Concept {
    pub name: Symbol,
    pub span: Span,
    pub definition: ConceptDefinition,
}

#[derive(Clone, Copy)]
pub enum ConceptDefinition {
    Written {
        node: NodeId,
        scope: ScopeId,
    },
    /// The name of a generic datatype.
    InstanceOf(TemplateId),
}

pub struct Global {
    pub name: Symbol,
    pub span: Span,
    pub scope: ScopeId,
    pub written: WrittenVariable,
    /// Whether it is the run-time image of a ct object, which nothing declares.
    pub is_table: bool,
    /// A table that was copied bitwise has never been constructed.
    pub is_destroyed: bool,
}

/// A variable's declaration, for one of its names.
#[derive(Clone, Copy)]
pub struct WrittenVariable {
    pub is_let: bool,
    pub is_marked_ct: bool,
    pub ty: Option<NodeId>,
    pub value: Option<NodeId>,
}

#[derive(Clone, Copy)]
pub struct VariableShape {
    /// The type of the variable's name, which always has a category.
    pub ty: Type,
    pub is_ct: bool,
    /// The initialiser, if it had to be checked to learn the type.
    pub value: Option<ExprId>,
}

pub struct Using {
    pub name: Symbol,
    pub span: Span,
    pub scope: ScopeId,
    pub value: NodeId,
    pub is_marked_ct: bool,
}

/// What a name or a path stands for, before its use decides whether a function is called.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Value(ExprId),
    /// With no alias among them.
    Decls(Decls),
}

impl Program {
    pub fn field(&self, datatype: DatatypeId, index: u32) -> &Field {
        &self.datatypes[datatype].fields[index as usize]
    }

    #[inline]
    pub fn is_ct_only(&self, ty: Type) -> bool {
        self.datatypes[ty.datatype()].is_ct_only
    }

    /// Whether the type's mode is compile-time.
    pub fn is_ct_type(&self, ty: Type) -> bool {
        ty.is_marked_ct() || self.is_ct_only(ty)
    }

    /// The machine scalar that a plain value of this type is, if it is one.
    #[inline]
    pub fn scalar_of(&self, ty: Type) -> Option<Scalar> {
        match self.datatypes[ty.datatype()].representation {
            _ if ty.is_reference() => Some(Scalar::Pointer),
            Representation::Scalar(scalar) => Some(scalar),
            _ => None,
        }
    }

    #[inline]
    pub fn known_layout(&self, ty: Type) -> Option<Layout> {
        self.scalar_of(ty).map_or(self.datatypes[ty.datatype()].layout, |scalar| Some(scalar.layout()))
    }

    /// The scalar of one of the basic number types.
    pub fn number_scalar(&self, ty: Type) -> Option<Scalar> {
        let is_basic = self.datatypes[ty.datatype()].home == self.datatypes[self.known.int.datatype()].home;
        let is_number = is_basic && ![self.known.char, self.known.null].contains(&ty.base());
        self.scalar_of(ty).filter(|&scalar| is_number && scalar != Scalar::Bool && scalar != Scalar::Pointer)
    }
}

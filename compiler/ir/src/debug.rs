//! What a debugger needs to show variables by their source names.

use sparrow_syntax::{Span, Symbol, define_id};

use crate::{Layout, Scalar};

define_id! {
    pub struct DebugTypeId;
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: Symbol,
    pub ty: DebugTypeId,
    /// Its name in its declaration.
    pub span: Span,
    /// For a local, the block in which it is visible.
    pub scope: Span,
    /// Its position among the function's parameters, from 0, if it is one.
    pub parameter: Option<u32>,
}

/// Types may refer to later ones, and through pointers to themselves.
#[derive(Clone, Debug, PartialEq)]
pub enum DebugType {
    Scalar {
        name: String,
        scalar: Scalar,
    },
    /// A byte that is shown as a character.
    Character,
    Pointer(DebugTypeId),
    /// The address of an object that is shown as the object: a parameter passed by address.
    Reference(DebugTypeId),
    Struct {
        name: String,
        layout: Layout,
        fields: Vec<DebugField>,
    },
    /// A number that is shown as the one of `values` at that index.
    Enumeration {
        name: String,
        scalar: Scalar,
        values: Vec<Symbol>,
    },
    /// It starts with an enumeration, which tells which of the alternatives is alive. Some hold no value.
    Choice {
        name: String,
        layout: Layout,
        tag: DebugTypeId,
        alternatives: Vec<Option<DebugField>>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct DebugField {
    pub name: Symbol,
    pub offset: u32,
    pub ty: DebugTypeId,
}

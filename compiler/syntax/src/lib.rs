//! From source text to a syntax tree whose expressions are still flat.
//!
//! This crate knows no precedence and resolves no name.

pub mod arena;
pub mod ast;
mod diagnostic;
mod source;
mod symbol;

pub use ast::{Ast, Node, NodeId, NodeList};
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use source::{FileId, Origin, Position, SourceFile, SourceMap, Span};
pub use symbol::{Symbol, sym};

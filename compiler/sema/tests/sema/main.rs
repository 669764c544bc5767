//! Tests of semantic analysis that need no code generator.

mod fold;
mod folded_trees;
mod growth;
mod support;
mod typed_precedence;

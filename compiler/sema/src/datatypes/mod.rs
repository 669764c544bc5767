//! What is known of a datatype: its members, its layout, how it is passed, and which concepts it satisfies.
//!
//! A datatype has an identity before anything else is known about it, so that its fields may refer to it.

mod concepts;
mod layout;
mod members;

pub use self::concepts::{
    clause_holds, concept_base, concept_scope, instance_concept, is_known_to_satisfy, refines, satisfies,
};
pub use self::layout::{has_no_layout, layout_of};
pub use self::members::{
    add_capture, buffer_type, declare_members, field_indices, field_initialiser, field_type, is_bitcopiable,
    is_bitwise, new_datatype, written_datatype,
};

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use crate::memo::{Cache, Memo, Settled};

#[derive(Default)]
pub struct State {
    field_types: Memo<(DatatypeId, u32), Type>,
    field_initialisers: Memo<(DatatypeId, u32), ExprId>,
    layouts: Memo<DatatypeId, ()>,
    bitcopiable: Memo<DatatypeId, bool, Cache>,
    concept_bases: Memo<ConceptId, Option<ConceptId>>,
    refinements: Memo<(ConceptId, ConceptId), bool, Cache>,
    satisfied: Memo<(DatatypeId, ConceptId), bool, Settled>,
    /// The datatypes that the compiler makes for raw storage.
    buffers: FxHashMap<Representation, DatatypeId>,
}

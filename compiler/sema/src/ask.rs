//! The questions that advice and tools may put to the checker. None of them adds to the program that is built.

pub use sparrow_flow::copies::{Fate, Obstacle};
use sparrow_hir::{ExprId, Meaning, Type};
use sparrow_syntax::{NodeId, Span};

use crate::Checker;
pub use crate::calls::{
    Attempt, Callees, Candidate, Choice, Match, Only, Outcome, Rejection, Request, Rewrite, Searched, Site, TraceStep,
    Tried, named_type, only_instance, traced, try_choose,
};
pub use crate::choices::choice_in;
pub use crate::compile_time::EarlyEffect;
pub use crate::conversions::{Rank, misfit};
pub use crate::datatypes::{clause_holds, concept_base, concept_scope, field_type, is_known_to_satisfy, satisfies};
pub use crate::declarations::known_shape;
pub use crate::errors::{first_error, revise as revise_diagnostics};
pub use crate::expressions::{
    as_qualifier, check_value, constant_condition, this_value, type_expression, value_of, value_of_declaration,
};
pub use crate::functions::{known_body, known_parameters, known_result, parameters_of, result_type};
pub use crate::objects::{fates_in, known_destructor};
pub use crate::operators::{
    DeclaredFixity, Difference, Fixity, FoldError, Form, Loss, OperatorCall, OperatorNames, OtherGrouping, Reading,
    Step, Terms, UnaryLevel, declared_fixities, derivers_in_scope, fitting_patterns, fixity_of, fold_terms,
    folded_tree, lookup_operator_name, new_sequence, operator_names, own_precedence, postfix, read_postfixes,
    resolve_operator, through_dot_operators, tree_of_steps, try_operator, unary_level,
};
pub use crate::record::{
    Context, RecordedCall, ask_at, ask_in, check_imports_alone, check_library_module, complete_record,
    group_expression, resolve_expression,
};
pub use crate::scopes::{
    Visibility, convenience_scope, declare_unusable, import_sources, load_library_module, load_main_module, lookup,
    lookup_in, lookup_inside, prelude, without_aliases,
};

/// Something of type `ty`, to try in an argument's place.
pub fn any_value(cx: &mut Checker, ty: Type, span: Span) -> ExprId {
    cx.hir.placeholder(ty, span)
}

/// A node that stands for `value`, so that other groupings can be tried without checking it again.
pub fn node_for(cx: &mut Checker, value: ExprId, span: Span) -> NodeId {
    cx.hir.embed(Meaning::Value(value), span)
}

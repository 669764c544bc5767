//! From a flat sequence to the function that each of its operators calls. The files follow `docs/operators.md`, and
//! take `4 * 3 ** 2` through these steps:
//!
//! | file | job | gives |
//! | --- | --- | --- |
//! | `terms` | tells operands from operators | `4`, `3`, `2` and `*`, `**` |
//! | `unary` | finds the postfix operators in the middle, and the levels of unary operators | |
//! | `sequence` | drives the steps below, and checks each operand once | |
//! | `fixity` | reads `oper_precedence_**` and its kin from the scopes around | 550, left; 551, right |
//! | `grouping`, `fold` | groups by those alone, or with `by_type` by the overloads | `4 3 2 ** *` |
//! | `resolve` | tries the steps below on one call, in order | |
//! | `direct` | handles `===`, `:=` and `construct` itself | |
//! | `stages` | looks in the six places, after any `overrides` | `**` in scope; `*` beside `Int` |
//! | `fallbacks`, `dot` | rewrites the call, and looks again | |
//! | `derived` | makes an operator out of another, by a pattern such as `_.` | |
//! | `intent` | warns if the authors of those functions would have grouped it otherwise | |
//!
//! `brackets` hands `v[i]` and `⌊x⌋` to `resolve`, since they take no part in grouping.
//! In each place, `calls` picks the best of the overloads, as it does for any call. `unchosen` finds the declarations
//! that these steps can never arrive at.

mod brackets;
mod by_type;
mod derived;
mod direct;
mod dot;
mod fallbacks;
mod fixity;
pub mod fold;
mod grouping;
mod intent;
mod overrides;
mod resolve;
mod sequence;
mod stages;
mod terms;
mod unary;
mod unchosen;

pub use self::brackets::check_brackets;
pub use self::by_type::Reading;
pub use self::derived::{Derivers, derivers_in_scope, fitting_patterns, valid_pattern};
pub use self::direct::same_object;
pub use self::dot::through_dot_operators;
pub use self::fixity::{DeclaredFixity, fixity_of, is_reflective, note_grouping_change, own_precedence};
pub use self::fold::{Fixity, FoldError, Step};
pub use self::grouping::{declared_fixities, fold_terms, folded_tree, new_sequence, tree_of_steps};
pub use self::intent::{Difference, OtherGrouping};
pub use self::resolve::{infix, postfix, resolve_operator, try_operator};
pub use self::sequence::{check_sequence, grouped_operator};
pub use self::stages::{OperatorNames, lookup_operator_name, operator_names};
pub use self::terms::Terms;
pub use self::unary::{UnaryLevel, read_postfixes, unary_level};
pub use self::unchosen::{Loss, loss_of_operator};

use std::rc::Rc;

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{NodeId, Span, Symbol};

use self::fixity::{FixityKey, OperandTraits};
use self::overrides::Visible;
use crate::calls::Site;
use crate::memo::{Cache, Memo};

#[derive(Default)]
pub struct State {
    names: Memo<Symbol, OperatorNames, Cache>,
    fixities: Memo<FixityKey, DeclaredFixity, Cache>,
    distant_fixities: Memo<FixityKey, Option<DeclaredFixity>, Cache>,
    prefix_levels: Memo<FixityKey, Option<UnaryLevel>, Cache>,
    postfix_levels: Memo<FixityKey, Option<UnaryLevel>, Cache>,
    derivers: Memo<(ScopeId, u32), Rc<[Derivers]>, Cache>,
    own_precedences: Memo<TemplateId, Option<f64>>,
    operand_traits: Memo<DatatypeId, OperandTraits>,
    /// By scope, name and form, packed into one word since every operator asks twice.
    visible: Memo<u64, Visible, Cache>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Prefix,
    Infix,
    Postfix,
    Ternary,
    /// `⌊a, b⌋`, with any number of operands.
    Brackets,
    /// `v[a, b]`, whose first operand is `v`.
    Index,
}

/// One operator with its checked operands.
#[derive(Clone)]
pub struct OperatorCall {
    pub name: Symbol,
    pub form: Form,
    pub operands: SmallVec<[ExprId; 3]>,
    /// Where each operand is written, parentheses included. Empty for a call that the compiler makes.
    pub operand_spans: SmallVec<[Span; 3]>,
    pub site: Site,
    /// The sequence that it is part of.
    pub sequence: Option<NodeId>,
}

#[derive(Clone, Copy)]
pub struct Resolved {
    pub value: ExprId,
    /// The function that does the work, apart from the `!` or `=` that a fallback adds.
    pub function: Option<FunctionId>,
}

impl From<ExprId> for Resolved {
    fn from(value: ExprId) -> Self {
        Self { value, function: None }
    }
}

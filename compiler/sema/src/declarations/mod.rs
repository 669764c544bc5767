//! Entering declarations in their scopes, and what `using`s and variables stand for.

mod enter;
mod globals;
mod modifiers;
mod usings;

pub use self::enter::{
    declare, enter, expand_macro, new_template, package_scope, refuse_clause, refuse_statement, with_modifiers,
};
pub use self::globals::{global_address, global_build, global_shape, global_value, known_shape, new_table};
pub use self::modifiers::fit_modifiers;
pub use self::usings::{awaits_using, using_meaning};

use sparrow_hir::*;
use sparrow_syntax::Span;

use crate::memo::Memo;

#[derive(Default)]
pub struct State {
    usings: Memo<UsingId, Meaning>,
    global_shapes: Memo<GlobalId, VariableShape>,
    global_builds: Memo<GlobalId, ExprId>,
    /// Where compile-time code keeps each global, or its own copy of it; `None` if building it failed.
    global_addresses: Memo<GlobalId, Option<u64>>,
    used_globals: Memo<GlobalId, ()>,
}

/// What stands around the declaration that is being entered.
#[derive(Default)]
pub struct Declaring {
    /// While a macro call among declarations expands: its modifiers and its place in source order.
    macro_call: Option<(Modifiers, u32)>,
    /// The modifiers being applied, so that an error can point at them.
    modifier_list: Option<Span>,
}

impl Declaring {
    /// The modifiers of the macro call that is expanding among declarations, if there is one.
    pub fn macro_modifiers(&self) -> Option<Modifiers> {
        self.macro_call.map(|(modifiers, _)| modifiers)
    }

    /// The place in source order of what is declared at `span`.
    pub fn source_order(&self, span: Span) -> u32 {
        self.macro_call.map_or(span.start, |(_, order)| order)
    }
}

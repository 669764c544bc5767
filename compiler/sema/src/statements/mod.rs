//! Checking statements.

mod check;
mod control;
mod unreachable;
mod unrolled;
mod variables;

pub use self::check::{as_effect, check_hoisted, check_statement, hoist, in_new_block, statement_node};
pub use self::control::{checked_condition, conditionally, perhaps, return_value, scoped_statement};
pub use self::variables::{declare_local, variable_build, variable_shape};

#[derive(Default)]
pub struct State {
    /// Those of the unrolled loops under way, which share one budget.
    unrolled_passes: usize,
}

#[derive(Default)]
pub struct Loops {
    /// Whether `break` has a loop to leave.
    is_inside: bool,
}

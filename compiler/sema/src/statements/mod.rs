//! Checking statements.

mod check;
mod control;
mod unreachable;
mod unrolled;
mod variables;

pub use self::check::{as_effect, check_hoisted, check_statement, hoist, statement_node};
pub use self::control::{conditionally, return_value};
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

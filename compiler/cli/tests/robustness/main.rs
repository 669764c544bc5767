//! Programs that nobody would write: generated, mutated, and at or beyond the limits. Also the usual ones, checked in
//! an unusual order.

mod generated;
mod library_warnings;
mod limits;
mod mutants;
mod order;
#[path = "../support/mod.rs"]
mod support;

//! Programs that nobody would write: generated, mutated, and at or beyond the limits.

mod generated;
mod limits;
mod mutants;
#[path = "../support/mod.rs"]
mod support;

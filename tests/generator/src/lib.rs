//! Random programs to test the compiler with: right ones, which a [`Runner`] tries; ones with a lifetime mistake, for
//! a [`Survey`]; and mostly wrong ones from [`mutate`].
//!
//! Each piece of a generated program is made together with a closure that does the same in Rust. Running those
//! predicts the output, without any of the compiler's code.

// What a program means.
mod arithmetic;
mod cursors;
mod model;
mod types;
mod values;

// Expressions.
mod calls;
mod conditions;
mod consumers;
mod expressions;
mod grouping;
mod holders;
mod lambdas;
mod notation;
mod numbers;
mod pipelines;
mod places;
mod text;

// Statements.
mod assignments;
mod borrows;
mod changes;
mod matches;
mod statements;

// Declarations.
mod constants;
mod datatypes;
mod functions;
mod generator;
mod modules;
mod seeds;

// Whole programs.
mod mutation;
mod plants;
mod program;
mod rearranging;
mod runner;
mod survey;

pub use crate::mutation::mutate;
pub use crate::plants::Plant;
pub use crate::program::Program;
pub use crate::runner::{Failure, Runner, Trial};
pub use crate::seeds::Family;
pub use crate::survey::{Case, Findings, Survey, Verdict};

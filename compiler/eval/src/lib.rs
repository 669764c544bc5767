//! The interpreter for compile-time code.
//!
//! A [`Machine`] runs IR with checked memory, budgets for steps, depth and memory, and an allow-list of native
//! functions. It does no I/O, and is a coroutine: whatever it lacks or cannot do becomes an [`Event`] for its owner,
//! who may run other code on the same machine before resuming.
//!
//! Each function is translated once to a register bytecode. Interpreted calls never use the Rust stack.

mod activation;
mod bytecode;
mod fault;
mod input;
mod interpret;
mod limits;
mod machine;
mod memory;
mod native;
mod primitive;
mod run;
mod translate;
mod unwritten;

pub use activation::Activation;
pub use fault::{Access, BadAddress, Fault, StackFrame, Trap};
pub use limits::Limits;
pub use machine::{Event, Machine};
pub use native::CubeRoot;
pub use run::run;

//! A checked program as plain data: types, scopes, declarations and the typed tree, and how to print them.
//!
//! This crate does not know how any of it is computed.

mod build;
mod choices;
mod decl_sets;
mod declarations;
mod functions;
mod inspect;
mod intrinsics;
mod known;
mod modifiers;
mod print;
mod program;
mod savings;
mod scopes;
mod taken;
mod tree;
mod types;

pub use self::build::*;
pub use self::choices::*;
pub use self::decl_sets::*;
pub use self::declarations::*;
pub use self::functions::*;
pub use self::intrinsics::*;
pub use self::known::*;
pub use self::modifiers::*;
pub use self::program::*;
pub use self::savings::*;
pub use self::scopes::*;
pub use self::taken::*;
pub use self::tree::*;
pub use self::types::*;

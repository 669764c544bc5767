//! Declarations: entering them in scopes, and the queries that give them meaning.

mod concepts;
mod datatypes;
mod enter;
mod functions;
mod generated;
mod globals;
mod layout;
mod modifiers;
mod parameters;
mod recursive;
mod tests;
mod usings;

pub use self::tests::TEST_VARIABLE;
pub(crate) use modifiers::{Flag, Modifiers};

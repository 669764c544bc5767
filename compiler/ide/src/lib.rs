//! Tools for people who read and write Sparrow: `explain`, `ops`, `doc` and the language server.
//!
//! Everything else here presents what [`query`] answers. Nothing here groups or resolves.

pub mod doc;
pub mod explain;
pub mod lsp;
pub mod ops;
mod page;
pub mod query;
mod walk;
mod wording;

use serde_json::Value;
use sparrow_syntax::Span;

/// Changes when a field of the JSON output changes its meaning or goes away.
const JSON_VERSION: u32 = 1;

/// Writes a place as JSON, in the form that the caller's diagnostics have.
pub type PlaceJson<'a> = &'a dyn Fn(Span) -> Value;

//! From syntax trees to IR: modules, names, grouping, overloads, generics, compile-time code and lifetimes.
//!
//! The work is done on demand. A signature, a body, an instance or the value of a `using` is each a memoised
//! query on [`Compilation`], because grouping one expression may run compile-time code that needs other bodies
//! checked first. Checking gives a typed tree, [`model::hir`], which `lower` turns into IR for the interpreter or
//! for the code generator.

mod adoption;
mod calls;
mod compilation;
mod compile_time;
mod context;
mod declarations;
mod driver;
mod expressions;
mod intrinsics;
mod limits;
mod lower;
mod model;
mod operators;
pub mod query;
mod reach;
mod report;
mod scopes;
mod statements;
mod whereabouts;

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

pub use compilation::Compilation;
pub use declarations::TEST_VARIABLE;
pub use lower::Lowering;
pub use operators::fold;
pub use whereabouts::current_place;

/// The compiler's only way to the outside.
pub trait Loader {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The canonical path, if `path` names an existing file.
    fn identity(&self, path: &Path) -> Option<PathBuf>;

    /// The text of a library module, such as `std/vector.spr`.
    fn library(&self, path: &str) -> Option<Cow<'static, str>>;

    /// The paths of all library modules.
    fn library_modules(&self) -> Vec<String>;

    /// Shows what compile-time code prints.
    fn print(&self, bytes: &[u8]);
}

#[derive(Clone, Default)]
pub struct Options {
    pub include_folders: Vec<PathBuf>,
    /// Each `-D NAME=expression`.
    pub defines: Vec<(String, Option<String>)>,
    /// Multiplies every budget of compile-time work. Below 1, it leaves the limits on depth alone.
    pub budget_factor: Option<f64>,
    /// Whether to keep what tools ask about afterwards, such as each sequence's grouping.
    pub record: bool,
}

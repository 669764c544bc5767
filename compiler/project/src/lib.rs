//! From a folder with a `sparrow.toml` to the packages that its imports search.
//!
//! This crate only reads. It starts no process and writes no file, so an editor can use it on a stranger's project.
//! Whoever may fetch does so in the function that it gives to [`Root::resolve`]. `docs/projects.md` has the formats.

mod document;
mod graph;
mod lock;
mod manifest;
mod repository;
mod root;

use std::path::PathBuf;

use sparrow_advice::Levels;
use sparrow_sema::Package;
use sparrow_syntax::Diagnostic;

pub use self::document::Reader;
pub use self::lock::{Lock, Pin};
pub use self::manifest::name_problem;
pub use self::repository::{Repository, Revision};
pub use self::root::{LOCK, MANIFEST, Root, STORE};

/// Its spans are in the sources of the [`Reader`].
pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// A package with all that it depends on.
#[derive(Clone, Default)]
pub struct Project {
    /// Its own comes first.
    pub packages: Vec<Package>,
    pub description: String,
    pub levels: Levels,
    /// In the order for the linker: a package's come before those of its dependencies.
    pub native_libraries: Vec<String>,
    pub native_folders: Vec<PathBuf>,
    /// The commits that it uses.
    pub lock: Lock,
    /// The manifests and the lock file.
    pub files: Vec<PathBuf>,
}

//! From flat syntax trees to the typed tree: modules, names, grouping, overloads, generics and compile-time code.
//!
//! The work is done on demand, because grouping one expression may run compile-time code that needs other bodies
//! checked first. So the crate has parts, not phases. Each part keeps its state private, and the top of its `mod.rs`
//! lists what it offers the others. A function takes the least that it needs:
//!
//! | first parameter | it may |
//! | --- | --- |
//! | `&Program` | read the program |
//! | `&mut Program` | add to it, without setting off any checking |
//! | `&Checker` | also read where the checker stands, and its own part's state |
//! | `&mut Checker` | change that state, report errors, and ask other parts |

pub mod ask;
mod calls;
mod cancellation;
mod checker;
mod choices;
mod compilation;
mod compile_time;
mod conversions;
mod datatypes;
mod declarations;
mod errors;
mod expressions;
mod functions;
mod intrinsics;
mod macros;
mod memo;
mod objects;
mod operators;
mod program;
mod reach;
mod record;
mod scopes;
mod statements;

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

pub use sparrow_lower::Lowering;

pub use self::cancellation::{Cancellation, Cancelled};
pub use self::checker::Checker;
pub use self::compilation::Compilation;
pub use self::errors::{Adviser, Finding};
pub use self::operators::fold;
pub use self::program::TEST_VARIABLE;
pub use self::scopes::{Package, SOURCE_FOLDER, import_name};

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
    /// Those of the project, its own first. A lone file has none.
    pub packages: Vec<Package>,
    pub include_folders: Vec<PathBuf>,
    /// Each `-D NAME=expression`.
    pub defines: Vec<(String, Option<String>)>,
    /// Multiplies every budget of compile-time work. Below 1, it leaves the limits on depth alone.
    pub budget_factor: Option<f64>,
    pub cube_root: Option<sparrow_eval::CubeRoot>,
    /// What the program will run on. Only the library asks.
    pub target: sparrow_ir::Target,
    /// What will watch the program run. The library asks, so as to hide nothing from it.
    pub sanitizer: Option<sparrow_ir::Sanitizer>,
    /// Whether to keep what tools ask about afterwards, such as each sequence's grouping.
    pub record: bool,
    /// Whether this compilation only answers a question of another's, so that its errors need no advice.
    pub is_trial: bool,
    /// Whether the caller has the fixes confirmed, which otherwise is part of the check.
    pub defers_fixes: bool,
    pub cancellation: Cancellation,
    /// Whether the library's source draws the warnings that a user's would, so that a test can hold it to them.
    pub warns_in_library: bool,
    /// Copies wherever the program does not ask for a move. Tests show that it prints the same.
    pub without_moves: bool,
    /// This and the next change how much work is done and in which order. Tests show that they change no answer.
    pub without_caches: bool,
    pub loads_whole_library: bool,
}

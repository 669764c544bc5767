//! Loading modules, and finding names in scopes.

mod declare;
mod exports;
mod imports;
mod lookup;
mod modules;
mod prelude;
mod search;

pub use self::declare::{add_decl, declare_unusable, new_decl, postpone};
pub use self::imports::{
    check_imports, declare_import, declare_using_path, import_sources, is_being_prepared, prepare,
};
pub use self::lookup::{Visibility, lookup, lookup_from, lookup_in, lookup_inside, without_aliases};
pub use self::modules::{load_library_module, load_main_module, load_text};
pub use self::prelude::{
    convenience_scope, is_in_prelude, library_declaration, load_prelude, lookup_convenience, lookup_in_library, prelude,
};
pub use self::search::{Package, SOURCE_FOLDER, import_name};

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::{NodeId, Symbol};

use crate::memo::{Cache, Memo, Task};

#[derive(Default)]
pub struct State {
    lookups: Memo<(ScopeId, Symbol, Visibility), Decls, Cache>,
    without_aliases: Memo<DeclSetId, Decls, Cache>,
    exports: exports::Exports,
    resolved_imports: Memo<ImportId, ()>,
    completions: Memo<ScopeId, (), Task>,
    pending: FxHashMap<ScopeId, Vec<Pending>>,

    /// What every module imports: the prelude, and the `-D` names if there are any.
    implicit_imports: Vec<ScopeId>,
    files_read: Vec<PathBuf>,
    /// `None` for a file that could not be read.
    by_identity: FxHashMap<PathBuf, Option<ModuleId>>,
    by_library_path: FxHashMap<String, ModuleId>,
    /// Modules whose declarations are still to be entered. A queue keeps a long chain of imports off the stack.
    undeclared: Vec<ModuleId>,
    is_declaring: bool,
}

impl State {
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files_read
    }
}

/// Work that adds names to a scope, put off until the first lookup there.
#[derive(Clone, Copy)]
pub enum Pending {
    /// A `[ct] if` or a macro call.
    Expansion(NodeId, Modifiers),
    UsingAll(ImportId),
    Members,
}

//! A project's folder, and what is where in it.

use std::env;
use std::path::{Path, PathBuf};

use sparrow_sema::{Package, SOURCE_FOLDER};
use sparrow_syntax::{Diagnostic, Severity};

use crate::{Lock, Pin, Project, Reader, Repository, Result, graph};

pub const MANIFEST: &str = "sparrow.toml";
pub const LOCK: &str = "sparrow.lock";
/// The folder of fetched packages. It is inside the project, so that no cache's limit can take them away.
pub const STORE: &str = ".sparrow";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Root {
    /// As messages are to name it. It is empty for the current folder.
    pub folder: PathBuf,
    /// Its canonical path.
    pub identity: PathBuf,
}

impl Root {
    /// The innermost project that holds `folder`. A fetched package is part of the project that fetched it.
    pub fn around(folder: &Path) -> Option<Self> {
        // An editor may name a folder that has not been made yet.
        let real = std::path::absolute(folder.join(".")).ok()?.ancestors().find_map(|it| it.canonicalize().ok())?;
        let is_root = |folder: &&Path| folder.join(MANIFEST).is_file();
        let mut fetchers = real.ancestors().filter(|it| it.ends_with(STORE)).filter_map(Path::parent);
        let identity = fetchers.find(is_root).or_else(|| real.ancestors().find(is_root))?.to_owned();
        let base = env::current_dir().ok().filter(|_| folder.is_relative());
        let folder = base.and_then(|base| pathdiff::diff_paths(&identity, base)).unwrap_or_else(|| identity.clone());
        Some(Self { folder, identity })
    }

    pub fn of_file(file: &Path) -> Option<Self> {
        Self::around(file.parent()?)
    }

    pub fn lock(&self, reader: &mut Reader) -> Result<Lock> {
        Lock::read(reader, &self.folder.join(LOCK))
    }

    /// The folder with the files of a pinned commit. It exists only once it is complete.
    pub fn checkout(&self, Pin { name, commit, .. }: &Pin) -> PathBuf {
        self.folder.join(STORE).join(format!("{name}-{commit}"))
    }

    /// Reads every manifest. For each git dependency, `provide` gives a pin whose [checkout](Self::checkout) exists.
    pub fn resolve(
        &self,
        reader: &mut Reader,
        provide: &mut dyn FnMut(&str, &Repository) -> Result<Pin>,
    ) -> Result<Project> {
        graph::resolve(self, reader, provide)
    }

    /// Like [`Self::resolve`], with only what has been fetched.
    pub fn resolve_offline(&self, reader: &mut Reader) -> Result<Project> {
        let lock = self.lock(reader)?;
        self.resolve(reader, &mut |name, repository| {
            lock.pin(name, repository).filter(|pin| self.checkout(pin).is_dir()).cloned().ok_or_else(|| {
                let error = Diagnostic::unplaced(Severity::Error, "cannot-fetch", format!("`{name}` is not fetched"));
                error.help("run `sparrow check` in the project; an editor fetches nothing").into()
            })
        })
    }

    /// As much of the project as is known with no manifest.
    pub fn alone(&self) -> Project {
        let (identity, sources) = (self.identity.clone(), self.folder.join(SOURCE_FOLDER));
        let package = Package { name: String::new(), identity, sources, dependencies: Vec::new() };
        Project { packages: vec![package], ..Project::default() }
    }
}

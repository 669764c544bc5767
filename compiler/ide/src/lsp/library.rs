//! The library as files that an editor can open.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sparrow_sema::Loader;

use super::LibraryFolder;

pub struct Library {
    folder: PathBuf,
    pub is_copy: bool,
}

impl Library {
    pub fn new(place: LibraryFolder, loader: &dyn Loader) -> Self {
        match place {
            LibraryFolder::Existing(folder) => Self { folder, is_copy: false },
            LibraryFolder::Cache(cache) => {
                // Compilers with different libraries may run side by side.
                let mut hasher = DefaultHasher::new();
                loader.library_modules().iter().for_each(|path| (path, loader.library(path)).hash(&mut hasher));
                Self { folder: cache.join(format!("stdlib-{:016x}", hasher.finish())), is_copy: true }
            }
        }
    }

    pub fn path(&self, module: &str) -> PathBuf {
        self.folder.join(module)
    }

    /// The module, such as `std/vector.spr`, whose file has the canonical path `identity`.
    pub fn module_at<'a>(&self, identity: &'a Path) -> Option<&'a str> {
        identity.strip_prefix(self.folder.canonicalize().ok()?).ok()?.to_str()
    }

    pub fn holds(&self, key: &Path) -> bool {
        key.starts_with(super::uris::resolved(&self.folder))
    }

    /// The path of a file that holds `module`, whose source is `text`.
    pub fn materialise(&self, module: &str, text: &str) -> io::Result<PathBuf> {
        let path = self.path(module);
        if !self.is_copy || fs::read(&path).is_ok_and(|existing| existing == text.as_bytes()) {
            return Ok(path);
        }
        let folder = path.parent().unwrap_or(&self.folder);
        fs::create_dir_all(folder)?;
        let mut copy = tempfile::NamedTempFile::new_in(folder)?;
        copy.write_all(text.as_bytes())?;
        let mut permissions = copy.as_file().metadata()?.permissions();
        permissions.set_readonly(true);
        copy.as_file().set_permissions(permissions)?;
        copy.persist(&path)?;
        Ok(path)
    }
}

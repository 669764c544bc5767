//! Gives the checker the user's files and the library.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sparrow_sema::Loader;
use sparrow_syntax::MAX_FILE_SIZE;
use walkdir::WalkDir;

use crate::output;

#[derive(Clone, Default)]
pub struct DiskLoader {
    /// The folder that holds the library, in place of the embedded one.
    pub library_folder: Option<PathBuf>,
    /// Whether to drop what compile-time code prints.
    pub is_silent: bool,
    /// A path that need not exist, and the file that is read in its place.
    pub stand_in: Option<(PathBuf, PathBuf)>,
}

/// Reads no more than it takes to see that a file is too large, since a device may be endless.
pub fn read_source(path: &Path) -> io::Result<Vec<u8>> {
    let limit = MAX_FILE_SIZE as u64 + 1;
    let file = File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize);
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Loader for DiskLoader {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        read_source(self.stand_in.as_ref().filter(|(name, _)| name == path).map_or(path, |(_, file)| file))
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        path.is_file().then(|| path.canonicalize().ok())?
    }

    fn library(&self, path: &str) -> Option<Cow<'static, str>> {
        match &self.library_folder {
            Some(folder) => std::fs::read_to_string(folder.join(path)).ok().map(Cow::Owned),
            None => sparrow_stdlib::source(path).map(Cow::Borrowed),
        }
    }

    fn library_modules(&self) -> Vec<String> {
        let Some(folder) = &self.library_folder else {
            return sparrow_stdlib::MODULES.iter().map(|&(path, _)| path.to_owned()).collect();
        };
        let entries = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
        let paths = entries.filter_map(|entry| Some(entry.path().strip_prefix(folder).ok()?.to_str()?.to_owned()));
        paths.filter(|path| path.ends_with(".spr")).collect()
    }

    fn print(&self, bytes: &[u8]) {
        if !self.is_silent {
            output::print_to_stderr(bytes);
        }
    }
}

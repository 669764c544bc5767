//! Finds the source files that the paths on a command line stand for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::{Failure, Result};

/// Each of `paths` that is a file, and the `.spr` files under each that is a folder: sorted, and each file once.
///
/// Within a folder, hidden entries and links to folders are left out.
pub fn source_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let is_wanted = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for root in paths {
        for entry in WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(is_wanted) {
            let entry = entry.map_err(|error| {
                let path = error.path().unwrap_or(root).to_owned();
                let reason = error.into_io_error().unwrap_or_else(|| std::io::Error::other("the links form a loop"));
                cannot_read(&path, &reason)
            })?;
            let path = entry.path();
            let is_source = entry.depth() == 0 || path.extension().is_some_and(|extension| extension == "spr");
            if is_source && !path.is_dir() && seen.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
                files.push(path.strip_prefix(".").unwrap_or(path).to_owned());
            }
        }
    }
    Ok(files)
}

pub fn cannot_read(path: &Path, error: &std::io::Error) -> Failure {
    Failure::io("cannot-read", &format!("cannot read `{}`", path.display()), error)
}

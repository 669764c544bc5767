//! Finds the source files that the paths on a command line stand for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use sparrow_project::MANIFEST;
use walkdir::{DirEntry, WalkDir};

use crate::{Failure, Result};

/// Each of `paths` that is a file, and the `.spr` files under each that is a folder: sorted, and each file once.
///
/// Within a folder, hidden entries and links to folders are left out.
pub fn source_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    files_outside(paths, |_| false)
}

/// The source files under a folder of a package, without those of the other packages that it holds.
pub fn package_files(folder: &Path) -> Result<Vec<PathBuf>> {
    files_outside(&[Path::new(".").join(folder)], |inner| inner.join(MANIFEST).is_file())
}

fn files_outside(paths: &[PathBuf], is_left_out: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let is_wanted = |entry: &DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !(is_hidden || entry.file_type().is_dir() && is_left_out(entry.path()))
    };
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

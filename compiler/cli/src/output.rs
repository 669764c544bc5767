//! Writing results: to the standard streams, and atomically to files.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use sparrow_syntax::{Diagnostic, Severity};

use crate::cleanup::Temporary;
use crate::{Failure, Result, progress};

/// The name of standard output on the command line.
pub const STDOUT: &str = "-";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Data,
    Executable,
    /// That of the file that is replaced.
    Unchanged,
}

/// Writes to standard output. A reader that has left is a failure without a message.
pub fn print(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::Reported,
        _ => Failure::io("cannot-write", "cannot write to standard output", &error),
    })
}

/// A failure to write here could be reported nowhere.
pub fn print_to_stderr(bytes: &[u8]) {
    progress::interrupt_with(bytes);
}

/// Refuses an output that is one of `inputs`, or is named like a source file.
pub fn protect_sources(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let is_named_like_source = |path: &Path| path.as_os_str().as_encoded_bytes().ends_with(b".spr");
    let is_source = |real: PathBuf| {
        is_named_like_source(&real) || inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == real))
    };
    if is_named_like_source(output) || output != STDOUT && output.canonicalize().is_ok_and(is_source) {
        let message = format!("the output `{}` would take the place of a source file", output.display());
        let error = Diagnostic::unplaced(Severity::Error, "output-is-source", message);
        return Err(error.help("give the output another name, which does not end in `.spr`").into());
    }
    Ok(())
}

/// Whether writing to one path would replace what was written to the other.
pub fn is_same_place(first: &Path, second: &Path) -> bool {
    first == second || destination(first).is_ok_and(|first| destination(second).is_ok_and(|second| first == second))
}

/// Writes a command's result to `path`, which may be `-` or a device. A file is replaced whole or not at all.
pub fn write(path: &Path, bytes: &[u8], access: Access) -> Result<()> {
    if path == STDOUT || path == "/dev/stdout" {
        return print(bytes);
    }
    let written = match fs::metadata(path) {
        Ok(existing) if !existing.is_file() => fs::write(path, bytes),
        _ => replace(path, bytes, access),
    };
    written.map_err(|error| cannot_write(path, &error))
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::io("cannot-write", &format!("cannot write `{}`", path.display()), error)
}

/// A symbolic link stays, and its target is replaced.
fn destination(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| std::path::absolute(path))
}

fn replace(path: &Path, bytes: &[u8], access: Access) -> io::Result<()> {
    let path = destination(path)?;
    let mode = if access == Access::Executable { 0o777 } else { 0o666 };
    let (temporary, mut file) = Temporary::file(path.parent().unwrap_or(&path), fs::OpenOptions::new().mode(mode))?;
    if access == Access::Unchanged {
        file.set_permissions(fs::metadata(&path)?.permissions())?;
    }
    file.write_all(bytes)?;
    drop(file);
    fs::rename(temporary.path(), path)
}

//! A project's folder of fetched packages. A commit is written beside its place, and renamed once it is whole.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use sparrow_project::{Pin, Repository, Result, Root, STORE};
use sparrow_syntax::{Diagnostic, Severity, SourceMap};

use super::git::{Mirror, Problem};
use crate::cleanup::{self, TEMPORARY_FILE_PREFIX, Temporary};
use crate::report::Reporter;

pub struct Store<'a> {
    pub root: &'a Root,
    pub reporter: &'a Reporter,
}

impl Store<'_> {
    /// A pin whose files are here: `pinned`, or else one for what `repository` has today.
    pub fn provide(&self, name: &str, repository: &Repository, pinned: Option<&Pin>) -> Result<Pin> {
        let fetched = || pinned.filter(|pin| self.root.checkout(pin).is_dir()).cloned();
        if let Some(pin) = fetched() {
            return Ok(pin);
        }
        let error = |reason: &str| {
            Diagnostic::unplaced(Severity::Error, "cannot-fetch", format!("cannot fetch `{name}`: {reason}"))
        };
        let folder = self.root.identity.join(STORE);
        let unwritable = |cause: io::Error| error(&format!("cannot write in `{}`: {}", folder.display(), cause.kind()));
        let _turn = take_turn(&folder).map_err(unwritable)?;
        if let Some(pin) = fetched() {
            return Ok(pin);
        }

        self.reporter.say(&format!("fetching `{name}`, the {repository}\n"));
        let interrupted = self.reporter.rendered(&SourceMap::default(), &error("the fetch was interrupted"));
        let _pending = cleanup::say_if_interrupted(interrupted);
        let scratch = Temporary::folder_in(&folder).map_err(unwritable)?;
        let explain = |Problem { reason, note, help }| Diagnostic {
            notes: note.into_iter().collect(),
            help: help.into_iter().map(str::to_owned).collect(),
            ..error(&reason)
        };
        let mirror = Mirror::new(&repository.url, &self.root.identity, scratch.path()).map_err(explain)?;
        let commit = pinned.map_or_else(|| mirror.find(&repository.revision), |pin| mirror.find_pinned(&pin.commit));
        let pin = Pin { name: name.to_owned(), repository: repository.clone(), commit: commit.map_err(explain)? };
        if !self.root.checkout(&pin).is_dir() {
            let files = scratch.path().join("files");
            mirror.write_files(&pin.commit, &files).map_err(explain)?;
            fs::rename(files, self.root.checkout(&pin)).map_err(unwritable)?;
        }
        Ok(pin)
    }
}

/// Waits until no other command is fetching into `folder`, and clears away what a killed one has left.
fn take_turn(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let turn = File::open(folder)?;
    // Where files cannot be locked, another command may be at work.
    if turn.lock().is_ok() {
        let entries = fs::read_dir(folder)?.flatten();
        let leftovers = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(TEMPORARY_FILE_PREFIX));
        leftovers.for_each(|entry| _ = fs::remove_dir_all(entry.path()));
    }
    fs::write(folder.join(".gitignore"), "*\n")?;
    Ok(turn)
}

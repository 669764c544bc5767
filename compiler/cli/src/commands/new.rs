//! `sparrow new`

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::{Args, ValueHint};
use sparrow_project::{MANIFEST, name_problem};
use sparrow_sema::import_name;

use crate::cleanup::Temporary;
use crate::{Failure, Result, output};

/// Each is a path and a text, in which `PACKAGE` and `MODULE` stand for the two forms of the name.
type Files = [(&'static str, &'static str)];

const COMMON: &Files = &[(MANIFEST, "[package]\nname = \"PACKAGE\"\n\n[dependencies]\n"), (".gitignore", "/build\n")];
const PROGRAM: &Files = &[
    ("src/main.spr", include_str!("../../templates/main.spr")),
    ("src/greeting.spr", include_str!("../../templates/greeting.spr")),
    ("tests/greeting.spr", include_str!("../../templates/greeting_test.spr")),
];
const LIBRARY: &Files = &[
    ("src/MODULE.spr", include_str!("../../templates/library.spr")),
    ("tests/MODULE.spr", include_str!("../../templates/library_test.spr")),
];

#[derive(Args)]
pub struct New {
    /// The folder to make, whose name is the package's
    #[arg(value_name = "NAME", value_hint = ValueHint::DirPath)]
    folder: PathBuf,

    /// Start a library, not a program
    #[arg(long)]
    lib: bool,
}

impl New {
    pub fn execute(self) -> Result<()> {
        let cannot_write = |error| output::cannot_write(&self.folder, &error);
        let folder = self.folder.canonicalize().or_else(|_| std::path::absolute(&self.folder)).map_err(cannot_write)?;
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        if let Some(problem) = name_problem(&name).or_else(|| hidden_module(&name).filter(|_| self.lib)) {
            return Err(Failure::new("bad-manifest", problem));
        }
        if folder.exists() && !fs::read_dir(&folder).is_ok_and(|mut entries| entries.next().is_none()) {
            return Err(Failure::new("cannot-write", format!("`{}` exists, and is not empty", self.folder.display())));
        }
        let (kind, files, command) = if self.lib { ("library", LIBRARY, "test") } else { ("program", PROGRAM, "run") };
        create(&folder, &[COMMON, files].concat(), &name).map_err(cannot_write)?;
        let place = self.folder.display();
        output::print(format!("made the {kind} `{name}`; try `sparrow {command}` in `{place}`\n").as_bytes())
    }
}

fn hidden_module(name: &str) -> Option<String> {
    let module = import_name(name);
    let is_taken = sparrow_stdlib::MODULES.iter().any(|(path, _)| path.split(['/', '.']).next() == Some(&module));
    is_taken.then(|| format!("a library cannot be called `{name}`: it would hide the standard library's `{module}`"))
}

/// A new folder appears whole. One that exists is kept, since a shell may stand in it.
fn create(folder: &Path, files: &Files, name: &str) -> io::Result<()> {
    let exists = folder.exists();
    let around = folder.parent().filter(|_| !exists).unwrap_or(folder);
    fs::create_dir_all(around)?;
    let staged = Temporary::folder_in(around)?;
    let filled = |text: &str| {
        let parts: Vec<String> = text.split("PACKAGE").map(|part| part.replace("MODULE", &import_name(name))).collect();
        parts.join(name)
    };
    for (path, text) in files {
        let path = staged.path().join(filled(path));
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, filled(text))?;
    }
    if !exists {
        return fs::rename(staged.path(), folder);
    }
    let entries: Vec<_> = fs::read_dir(staged.path())?.collect::<io::Result<_>>()?;
    entries.iter().try_for_each(|entry| fs::rename(entry.path(), folder.join(entry.file_name())))
}

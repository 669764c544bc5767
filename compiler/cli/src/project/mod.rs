//! Projects, as the commands use them: finding one, fetching what it lacks, and keeping its lock file true.

mod git;
mod regrouping;
mod store;

use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use sparrow_project::{LOCK, Lock, MANIFEST, Pin, Project, Reader, Repository, Root};
use sparrow_sema::SOURCE_FOLDER;

use self::store::Store;
use crate::frontend::SourceArgs;
use crate::loader::DiskLoader;
use crate::output::{self, Access};
use crate::report::Reporter;
use crate::{Failure, Result, discover};

/// Where the results go that no `-o` places.
pub const BUILD_FOLDER: &str = "build";
const MAIN_FILE: &str = "main.spr";

/// The project around the current folder, for a command that was given no `argument`. Outside one, that is bad usage.
pub fn current(argument: &str) -> Root {
    Root::around(Path::new("")).unwrap_or_else(|| {
        let message = format!(
            "{argument} is required, since neither this folder nor one above it has a `{MANIFEST}`\n\n\
             `sparrow new NAME` starts a project. For more information, try `--help`.\n"
        );
        clap::Error::raw(ErrorKind::MissingRequiredArgument, message).exit()
    })
}

/// The project of `file` if one is given, and otherwise the [`current`] one.
pub fn root_for(file: Option<&Path>) -> Option<Root> {
    file.map_or_else(|| Some(current("<FILE>")), Root::of_file)
}

/// `None` for a library.
pub fn main_file(root: &Root) -> Option<PathBuf> {
    Some(root.folder.join(SOURCE_FOLDER).join(MAIN_FILE)).filter(|file| file.exists())
}

/// The files under `src`, the main one first.
pub fn modules(root: &Root) -> Result<Vec<PathBuf>> {
    let folder = root.folder.join(SOURCE_FOLDER);
    let (mut files, main) = (discover::package_files(&folder)?, main_file(root));
    files.sort_by_key(|file| Some(file) != main.as_ref());
    if files.is_empty() {
        return Err(Failure::new("cannot-read", format!("`{}` holds no `.spr` file", folder.display())));
    }
    Ok(files)
}

/// Fetches what is missing, and pins what is not pinned.
pub fn open(root: &Root, sources: &SourceArgs, reporter: &Reporter) -> Result<Project> {
    let Opened { project, changes } = open_moving(root, &|_| false, sources, reporter)?;
    reporter.say(&changes);
    Ok(project)
}

pub struct Opened {
    pub project: Project,
    /// The pins that have moved, and the expressions that group differently for it.
    pub changes: String,
}

/// Like [`open`], but asks their repositories again about the packages whose names `moves`.
pub fn open_moving(
    root: &Root,
    moves: &dyn Fn(&str) -> bool,
    sources: &SourceArgs,
    reporter: &Reporter,
) -> Result<Opened> {
    let loader = DiskLoader::default();
    let (mut reader, store) = (Reader::new(&loader), Store { root, reporter });
    let old = root.lock(&mut reader).map_err(|error| reporter.fail(&reader.sources, &[*error]))?;
    // Each request is put to its repository once, however many packages make it.
    let mut settled = Lock { pins: old.pins.iter().filter(|pin| !moves(&pin.name)).cloned().collect() };
    let project = root.resolve(&mut reader, &mut |name, repository| {
        let pin = store.provide(name, repository, settled.pin(name, repository))?;
        settled.pins.insert(pin.clone());
        Ok(pin)
    });
    let mut project = project.map_err(|error| reporter.fail(&reader.sources, &[*error]))?;

    let moved: String = project.lock.pins.iter().filter_map(|pin| describe_move(&old, pin)).collect();
    let mut changes = moved.clone();
    if !moved.is_empty() {
        let as_before = &mut |name: &str, repository: &Repository| {
            let pin = old.pin(name, repository).or(old.named(name)).or(project.lock.named(name));
            store.provide(name, pin.map_or(repository, |pin| &pin.repository), pin)
        };
        changes += &match root.resolve(&mut Reader::new(&loader), as_before) {
            Ok(before) => regrouping::describe(&discover::package_files(&root.folder)?, &before, &project, sources),
            Err(error) => format!("the groupings cannot be compared with those before: {}\n", error.message),
        };
    }
    if project.lock != old {
        let path = root.folder.join(LOCK);
        output::write(&path, project.lock.to_string().as_bytes(), Access::Data)?;
        if !project.files.contains(&path) {
            project.files.insert(0, path);
        }
    }
    Ok(Opened { project, changes })
}

fn describe_move(old: &Lock, pin: &Pin) -> Option<String> {
    let before = old.named(&pin.name).filter(|before| before.commit != pin.commit)?;
    let version = |pin: &Pin| format!("{:.10} ({})", pin.commit, pin.repository.revision);
    Some(format!("moved `{}` from {} to {}\n", pin.name, version(before), version(pin)))
}

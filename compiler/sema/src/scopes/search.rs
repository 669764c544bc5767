//! Which file an import means.
//!
//! A lone file searches folders. A file of a project searches what its own package names, so that no module of one
//! package can take the place of another's, or of the library's.

use std::path::{Path, PathBuf};

use sparrow_hir::*;
use sparrow_syntax::Origin;

use crate::Checker;

/// The folder of a package that holds its modules.
pub const SOURCE_FOLDER: &str = "src";

/// A project's own package, or one that it depends on.
#[derive(Clone, Debug)]
pub struct Package {
    pub name: String,
    /// The canonical path of its folder.
    pub identity: PathBuf,
    /// Its `src`, as messages are to name it.
    pub sources: PathBuf,
    /// The direct ones, as indices into [`Options::packages`](crate::Options::packages).
    pub dependencies: Vec<usize>,
}

/// A package's name as an import writes it.
pub fn import_name(package: &str) -> String {
    package.replace('-', "_")
}

/// What an import says.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub path: &'a str,
    pub is_quoted: bool,
}

pub enum Found {
    File {
        path: PathBuf,
        identity: PathBuf,
    },
    /// It is the library's, if it is anyone's.
    Library,
    /// Each of these dependencies has such a module.
    Several(Vec<String>),
}

pub fn find(cx: &Checker, importer: ModuleId, wanted: Wanted) -> Found {
    let is_importer = |identity: &PathBuf| cx.parts.scopes.by_identity.get(identity) == Some(&Some(importer));
    let file = |path: PathBuf| Some((cx.parts.loader.identity(&path)?, path));
    let other_file = |path| file(path).filter(|(identity, _)| !is_importer(identity));
    let found = |(identity, path)| Found::File { path, identity };
    let in_library = || cx.parts.loader.library(wanted.path).is_some();

    let module = &cx.modules[importer];
    let mut nearby = first_folders(cx, module, wanted.is_quoted).into_iter().map(|folder| folder.join(wanted.path));
    let Some(package) = package_of(cx, module) else {
        // A program called `test.spr` that imports `test` means the library's.
        let is_meant = |(identity, _): &(PathBuf, PathBuf)| !is_importer(identity) || !in_library();
        return nearby.filter_map(file).find(is_meant).map_or(Found::Library, found);
    };
    let dependencies = || package.dependencies.iter().map(|&index| &cx.options().packages[index]);
    let mut named = [package].into_iter().chain(dependencies()).flat_map(|it| paths_by_name(it, wanted.path));
    if let Some(file) = nearby.find_map(other_file).or_else(|| named.find_map(other_file)) {
        return found(file);
    }
    if in_library() {
        return Found::Library;
    }
    let mut offers: Vec<_> = dependencies().filter_map(|it| Some((it, file(it.sources.join(wanted.path))?))).collect();
    match offers.len() {
        0 => file(module.home.folder.join(wanted.path)).map_or(Found::Library, found),
        1 => found(offers.remove(0).1),
        _ => Found::Several(offers.into_iter().map(|offer| offer.0.name.clone()).collect()),
    }
}

/// All that [`find`] tries, apart from the library.
pub fn searched_folders(cx: &Checker, importer: ModuleId) -> Vec<PathBuf> {
    let module = &cx.modules[importer];
    let mut folders = first_folders(cx, module, true);
    let dependencies = package_of(cx, module).into_iter().flat_map(|package| &package.dependencies);
    folders.extend(dependencies.map(|&index| cx.options().packages[index].sources.clone()));
    folders
}

/// A file belongs to the innermost package whose folder holds it, or failing that to its importer's.
pub fn home_of(cx: &Checker, path: &Path, identity: &Path, importers: usize) -> Home {
    let around = cx.options().packages.iter().enumerate().filter(|(_, it)| identity.starts_with(&it.identity));
    let innermost = around.max_by_key(|(_, package)| package.identity.as_os_str().len());
    Home {
        folder: path.parent().map(Path::to_owned).unwrap_or_default(),
        package: innermost.map_or(importers, |(index, _)| index),
        is_among_sources: innermost.is_none_or(|(_, it)| identity.starts_with(it.identity.join(SOURCE_FOLDER))),
    }
}

/// For a module that is in no file.
pub fn home_of_text(cx: &Checker) -> Home {
    let sources = cx.options().packages.get(OWN_PACKAGE).map(|package| package.sources.clone());
    Home { folder: sources.unwrap_or_default(), package: OWN_PACKAGE, is_among_sources: true }
}

fn package_of<'a>(cx: &'a Checker, module: &Module) -> Option<&'a Package> {
    cx.options().packages.get(module.home.package).filter(|_| module.origin == Origin::User)
}

fn first_folders(cx: &Checker, module: &Module, is_quoted: bool) -> Vec<PathBuf> {
    let own = module.home.folder.clone();
    let mut folders = match package_of(cx, module) {
        // A user's `math.spr` must not stand in for the library's inside the library.
        _ if module.origin == Origin::Library => return Vec::new(),
        None => vec![own, PathBuf::new()],
        Some(package) if is_quoted || module.home.is_among_sources => vec![own, package.sources.clone()],
        // Tests are often named after what they import, so their own folder comes last.
        Some(package) => vec![package.sources.clone()],
    };
    folders.dedup();
    if module.home.package == OWN_PACKAGE {
        folders.extend(cx.options().include_folders.iter().cloned());
    }
    folders
}

/// Where `path` may be if it starts with the name of `package`: `wave.util` is its `wave/util.spr` or its `util.spr`.
fn paths_by_name(package: &Package, path: &str) -> Vec<PathBuf> {
    match path.strip_prefix(&import_name(&package.name)) {
        Some(".spr") => vec![package.sources.join(path)],
        Some(rest) if let Some(rest) = rest.strip_prefix('/') => [path, rest].map(|it| package.sources.join(it)).into(),
        _ => Vec::new(),
    }
}

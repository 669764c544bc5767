//! Follows the dependencies of a project, depth first. A name stands for one package in the whole of it.

use std::path::{Component, Path, PathBuf};

use sparrow_sema::{Package, SOURCE_FOLDER, import_name};
use sparrow_syntax::{Diagnostic, Severity, Span};

use crate::manifest::{Dependency, Manifest, Source};
use crate::{MANIFEST, Pin, Project, Reader, Repository, Result, Root};

/// Stops a repository that makes up a new dependency each time that it is asked.
const DEEPEST: usize = 200;

struct Walk<'a, 'r> {
    root: &'a Root,
    reader: &'a mut Reader<'r>,
    provide: &'a mut dyn FnMut(&str, &Repository) -> Result<Pin>,
    project: Project,
    /// For each package, the request that first led to it.
    requests: Vec<Option<Span>>,
    /// The packages whose dependencies are being followed, the outermost first.
    open: Vec<usize>,
}

/// Where a package is.
struct Location {
    folder: PathBuf,
    identity: PathBuf,
    /// The canonical path of the fetched commit that holds it.
    checkout: Option<PathBuf>,
}

pub(crate) fn resolve(
    root: &Root,
    reader: &mut Reader,
    provide: &mut dyn FnMut(&str, &Repository) -> Result<Pin>,
) -> Result<Project> {
    let manifest = Manifest::read(reader, &root.folder)?.ok_or_else(|| {
        Diagnostic::unplaced(Severity::Error, "cannot-read", format!("the project's `{MANIFEST}` has gone"))
    })?;
    let project =
        Project { levels: manifest.levels()?, description: manifest.description.clone(), ..Project::default() };
    let mut walk = Walk { root, reader, provide, project, requests: Vec::new(), open: Vec::new() };
    walk.add(
        manifest,
        Location { folder: root.folder.clone(), identity: root.identity.clone(), checkout: None },
        None,
    )?;
    Ok(Project { files: walk.reader.files.clone(), ..walk.project })
}

impl Walk<'_, '_> {
    fn add(&mut self, manifest: Manifest, location: Location, request: Option<Span>) -> Result<usize> {
        let index = self.project.packages.len();
        let (identity, sources) = (location.identity.clone(), location.folder.join(SOURCE_FOLDER));
        self.project.packages.push(Package { name: manifest.name, identity, sources, dependencies: Vec::new() });
        self.requests.push(request);
        self.open.push(index);
        for dependency in &manifest.dependencies {
            let found = self.follow(dependency, &location)?;
            self.project.packages[index].dependencies.push(found);
        }
        self.open.pop();
        self.project.native_libraries.splice(..0, manifest.native_libraries);
        // The linker takes no empty path.
        let folders = manifest.native_folders.iter().map(|folder| location.folder.join(folder).join("."));
        self.project.native_folders.splice(..0, folders);
        Ok(index)
    }

    fn follow(&mut self, dependency: &Dependency, from: &Location) -> Result<usize> {
        let Dependency { ref name, span, .. } = *dependency;
        let known = self.project.packages.iter().position(|package| import_name(&package.name) == import_name(name));
        if let Some(start) = self.open.iter().position(|&open| Some(open) == known) {
            return Err(self.cycle(&self.open[start..], span).into());
        }
        if self.open.len() > DEEPEST {
            return Err(bad_dependency(span, format!("dependencies are nested over {DEEPEST} deep")));
        }
        let location = self.locate(dependency, from)?;
        if let Some(known) = known {
            let is_same = self.project.packages[known].identity == location.identity;
            return if is_same { Ok(known) } else { Err(self.two_versions(known, span).into()) };
        }
        let place = match &dependency.source {
            Source::Path(path) => format!("`{}`", path.display()),
            Source::Git(repository) => format!("the {repository}"),
        };
        let manifest = Manifest::read(self.reader, &location.folder)?
            .ok_or_else(|| bad_dependency(span, format!("{place} has no `{MANIFEST}`")))?;
        if manifest.name != *name {
            let message = format!("the package in {place} is called `{}`, not `{name}`", manifest.name);
            return Err(bad_dependency(span, message));
        }
        self.add(manifest, location, Some(span))
    }

    fn locate(&mut self, Dependency { name, span, source }: &Dependency, from: &Location) -> Result<Location> {
        let canonical = |folder: &Path| {
            folder.join(".").canonicalize().map_err(|error| {
                let reason = match error.kind() {
                    std::io::ErrorKind::NotFound => "there is no such folder".to_owned(),
                    other => other.to_string(),
                };
                bad_dependency(*span, format!("cannot find `{name}` in `{}`: {reason}", folder.display()))
            })
        };
        let outside =
            || bad_dependency(*span, format!("a fetched package cannot take `{name}` from a path outside it"));
        match source {
            Source::Path(path) => {
                let identity = canonical(&from.folder.join(path))?;
                if from.checkout.as_ref().is_some_and(|checkout| !identity.starts_with(checkout)) {
                    return Err(outside());
                }
                // Where a link makes `a/..` another folder than it seems, only the long way round is right.
                let tidy =
                    Some(tidied(&from.folder.join(path))).filter(|it| canonical(it).is_ok_and(|it| it == identity));
                let folder = tidy.unwrap_or_else(|| from.folder.join(path));
                Ok(Location { folder, identity, checkout: from.checkout.clone() })
            }
            Source::Git(repository) => {
                let mut repository = repository.clone();
                if repository.is_relative_path() && from.identity != self.root.identity {
                    let here = pathdiff::diff_paths(&from.identity, &self.root.identity);
                    let here = here.filter(|_| from.checkout.is_none()).ok_or_else(outside)?;
                    repository.url = from_here(tidied(&here.join(&repository.url))).display().to_string();
                }
                let pin = (self.provide)(name, &repository).map_err(|error| error.label(*span, ""))?;
                let folder = self.root.checkout(&pin);
                self.project.lock.pins.insert(pin);
                let identity = canonical(&folder)?;
                Ok(Location { folder, checkout: Some(identity.clone()), identity })
            }
        }
    }

    fn cycle(&self, members: &[usize], closing: Span) -> Diagnostic {
        let names = members.iter().chain(&members[..1]).map(|&it| format!("`{}`", self.project.packages[it].name));
        let message = format!("packages depend on each other in a cycle: {}", Vec::from_iter(names).join(" → "));
        let requests = members[1..].iter().filter_map(|&member| self.requests[member]);
        requests.fold(Diagnostic::error("dependency-cycle", closing, message), |error, span| error.label(span, ""))
    }

    fn two_versions(&self, known: usize, second: Span) -> Diagnostic {
        let message = format!("the project needs two versions of `{}`", self.project.packages[known].name);
        let error = Diagnostic::error("two-versions", second, message).here("this is one");
        let error = self.requests[known].into_iter().fold(error, |error, span| error.label(span, "this is the other"));
        error.help("make both name the same folder, or the same commit")
    }
}

fn bad_dependency(span: Span, message: String) -> Box<Diagnostic> {
    Diagnostic::error("bad-dependency", span, message).into()
}

/// Without `.`, and without each `..` that follows a name.
fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components().filter(|&part| part != Component::CurDir) {
        match (part, tidy.components().next_back()) {
            (Component::ParentDir, Some(Component::Normal(_))) => _ = tidy.pop(),
            _ => tidy.push(part),
        }
    }
    tidy
}

/// A relative path that cannot be taken for an option or an address.
fn from_here(path: PathBuf) -> PathBuf {
    if path.starts_with("..") { path } else { Path::new(".").join(path) }
}

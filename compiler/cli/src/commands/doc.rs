//! `sparrow doc`

use std::mem::ManuallyDrop;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use clap::{Args, ValueHint};
use sparrow_ide::doc::{self, INDEX, Subject};
use sparrow_ide::query;
use sparrow_project::Root;
use sparrow_sema::{Checker, ask};

use crate::frontend::SourceArgs;
use crate::output::{self, Access};
use crate::project::{self, BUILD_FOLDER};
use crate::report::Reporter;
use crate::{Failure, Result};

/// Lists the files that were written, so that the next run can remove the outdated ones and no others.
const INVENTORY: &str = ".sparrow-doc";

#[derive(Args)]
pub struct Doc {
    /// The one module to describe; the default is the project's, and outside a project the standard library's
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,

    /// Describe the standard library, even inside a project
    #[arg(long, conflicts_with = "file")]
    std: bool,

    /// Where to write the pages; the default is `build/doc`, or for the standard library `build/std-doc`
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,

    /// Show the pages in the browser that BROWSER names, or in the system's
    #[arg(long)]
    open: bool,

    #[command(flatten)]
    sources: SourceArgs,
}

impl Doc {
    pub fn execute(mut self, reporter: &Reporter) -> Result<()> {
        let root = self.file.as_deref().map_or_else(|| Root::around("".as_ref()), Root::of_file);
        let documented = root.as_ref().filter(|_| !self.std);
        self.sources.enter(documented, reporter)?;
        let mut compilation = ManuallyDrop::new(self.sources.compilation(false));
        let cx = &mut compilation.checker();
        let (subject, folder) = match (&self.file, documented) {
            (Some(file), _) => (lone_module(cx, file), "doc"),
            (None, Some(root)) => (self.package(cx, root)?, "doc"),
            (None, None) => (library(cx), "std-doc"),
        };
        let files = doc::site(cx, &subject);
        reporter.check(compilation.sources(), &query::grouping_diagnostics(&compilation))?;

        let default = || root.map(|root| root.folder).unwrap_or_default().join(BUILD_FOLDER).join(folder);
        let folder = self.output.unwrap_or_else(default);
        write_site(&folder, &files)?;
        output::print(format!("wrote {}\n", folder.join(INDEX).display()).as_bytes())?;
        if self.open { open(&folder.join(INDEX)) } else { Ok(()) }
    }

    fn package(&self, cx: &mut Checker, root: &Root) -> Result<Subject> {
        let own = &self.sources.project.packages[0];
        let mut modules = Vec::new();
        for file in project::modules(root)? {
            let path = file.strip_prefix(&own.sources).unwrap_or(&file).with_extension("");
            if !is_internal(&path) {
                modules.extend(ask::load_main_module(cx, &file).map(|it| (path.display().to_string(), it)));
            }
        }
        modules.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(Subject { title: own.name.clone(), description: self.sources.project.description.clone(), modules })
    }
}

fn lone_module(cx: &mut Checker, file: &Path) -> Subject {
    let title = file.file_stem().unwrap_or_default().display().to_string();
    let modules = Vec::from_iter(ask::load_main_module(cx, file).map(|module| (title.clone(), module)));
    Subject { title, description: String::new(), modules }
}

fn library(cx: &mut Checker) -> Subject {
    let paths = cx.loader().library_modules().into_iter().filter(|path| !is_internal(path.as_ref()));
    let load = |path: String| Some((path.strip_suffix(".spr")?.to_owned(), ask::load_library_module(cx, &path)?));
    let mut modules: Vec<_> = paths.filter_map(load).collect();
    modules.sort_by(|a, b| a.0.cmp(&b.0));
    let description = "Every module sees the prelude, and imports the rest by these names.".to_owned();
    Subject { title: "Standard library".to_owned(), description, modules }
}

fn is_internal(module: &Path) -> bool {
    module.iter().any(|part| part == "internal")
}

fn write_site(folder: &Path, files: &[(String, String)]) -> Result<()> {
    let inventory = fs::read_to_string(folder.join(INVENTORY)).unwrap_or_default();
    let is_inside = |path: &&str| Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    let earlier: Vec<&str> = inventory.lines().filter(is_inside).collect();
    let mut paths = files.iter().map(|file| file.0.as_str());
    if let Some(foreign) = paths.clone().find(|path| !earlier.contains(path) && folder.join(path).exists()) {
        let message = format!("`{}` exists, and `sparrow doc` did not write it", folder.join(foreign).display());
        return Err(Failure::new("cannot-write", message));
    }
    let write = |name: &str, text: &str| {
        let path = folder.join(name);
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| output::cannot_write(&path, &error))?;
        output::write(&path, text.as_bytes(), Access::Data)
    };
    for outdated in earlier.iter().filter(|&&old| paths.clone().all(|path| path != old)) {
        _ = fs::remove_file(folder.join(outdated));
    }
    write(INVENTORY, &String::from_iter(paths.by_ref().flat_map(|path| [path, "\n"])))?;
    files.iter().try_for_each(|(path, text)| write(path, text))
}

/// Does not wait, since a browser that was not running lasts until it is closed.
fn open(page: &Path) -> Result<()> {
    let usual = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
    let browser = env::var_os("BROWSER").filter(|name| !name.is_empty()).unwrap_or_else(|| usual.into());
    let mut command = Command::new(&browser);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let started = std::path::absolute(page).and_then(|page| command.arg(page).spawn());
    let attempt = format!("cannot start `{}` to show the pages; `BROWSER` may name another", browser.display());
    started.map(drop).map_err(|error| Failure::io("cannot-run", &attempt, &error))
}

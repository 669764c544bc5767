//! From a file to a checked compilation and its IR, with the flags that steer the way.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::builder::{FalseyValueParser, PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};
use sparrow_advice::Levels;
use sparrow_ir::{Program, Sanitizer, Target};
use sparrow_project::{Project, Root};
use sparrow_sema::{Compilation, Lowering, Options};

use crate::levels::LevelArgs;
use crate::loader::DiskLoader;
use crate::report::Reporter;
use crate::timings::{Phase, Timings};
use crate::{Failure, Result, project};

/// The flags of every command that looks names up.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Sources")]
pub struct SourceArgs {
    /// Also look for imports in DIR
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include_folders: Vec<PathBuf>,

    /// Declare `using NAME = VALUE` in every module; VALUE is `true` if left out
    #[arg(short = 'D', value_name = "NAME[=VALUE]", value_parser = parse_define)]
    pub defines: Vec<(String, Option<String>)>,

    /// Multiply the budgets of compile-time work
    #[arg(long, value_name = "FACTOR", value_parser = positive_number)]
    pub ct_budget: Option<f64>,

    /// Copy the objects that are about to die, rather than move them
    #[arg(long, env = "SPARROW_NO_MOVES", value_parser = FalseyValueParser::new())]
    pub no_moves: bool,

    /// Read the standard library from DIR instead of using the built-in one
    #[arg(long, value_name = "DIR", env = "SPARROW_STDLIB", value_hint = ValueHint::DirPath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(existing_folder))]
    pub stdlib: Option<PathBuf>,

    /// Build for another system: aarch64-linux-gnu, x86_64-linux-gnu, x86_64-linux-musl or arm64-apple-macos
    #[arg(long, value_name = "TRIPLE", default_value_t, hide_default_value = true)]
    pub target: Target,

    /// The library adapts to it, so `--sanitize` must be known before anything is checked.
    #[arg(skip)]
    pub sanitizer: Option<Sanitizer>,

    /// Pass over the manifest's levels of warnings, for `sparrow test`
    #[arg(long, hide = true)]
    pub without_manifest_levels: bool,

    /// It has no packages for a lone file.
    #[arg(skip)]
    pub project: Project,

    /// See [`DiskLoader::stand_in`].
    #[arg(skip)]
    pub stand_in: Option<(PathBuf, PathBuf)>,
}

fn parse_define(text: &str) -> std::result::Result<(String, Option<String>), &'static str> {
    let (name, value) = text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value.to_owned())));
    if name.is_empty() { Err("the name is missing") } else { Ok((name.to_owned(), value)) }
}

fn existing_folder(path: PathBuf) -> std::result::Result<PathBuf, &'static str> {
    if path.is_dir() { Ok(path) } else { Err("there is no such folder") }
}

/// `flag` and `folder`, for a process that works in another folder.
pub(crate) fn folder_flag(flag: &str, folder: &Path) -> [OsString; 2] {
    [flag.into(), std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned()).into()]
}

impl SourceArgs {
    /// The flags that say the same to another `sparrow`.
    pub fn flags(&self) -> Vec<OsString> {
        let Self {
            include_folders,
            defines,
            ct_budget,
            no_moves,
            stdlib,
            target,
            sanitizer: _,
            without_manifest_levels: _,
            project: _,
            stand_in: _,
        } = self;
        let mut flags: Vec<_> = include_folders.iter().flat_map(|folder| folder_flag("-I", folder)).collect();
        flags.extend(stdlib.iter().flat_map(|folder| folder_flag("--stdlib", folder)));
        flags.extend(
            defines.iter().map(|(name, value)| format!("-D{name}={}", value.as_deref().unwrap_or("true")).into()),
        );
        flags.push(format!("--target={target}").into());
        flags.extend(no_moves.then(|| "--no-moves".into()));
        flags.extend(ct_budget.map(|factor| format!("--ct-budget={factor}").into()));
        flags
    }

    /// From here on, imports search the project at `root`, if there is one.
    pub fn enter(&mut self, root: Option<&Root>, reporter: &Reporter) -> Result<()> {
        self.project = root.map(|root| project::open(root, self, reporter)).transpose()?.unwrap_or_default();
        if self.without_manifest_levels {
            self.project.levels = Levels::default();
        }
        Ok(())
    }

    pub fn loader(&self) -> DiskLoader {
        DiskLoader { library_folder: self.stdlib.clone(), is_silent: false, stand_in: self.stand_in.clone() }
    }

    /// A compilation with no files yet. `record` asks it to keep how each expression was resolved.
    pub fn compilation(&self, record: bool) -> Compilation {
        sparrow_advice::compilation(self.loader(), self.options(record))
    }

    pub fn options(&self, record: bool) -> Options {
        Options {
            packages: self.project.packages.clone(),
            include_folders: self.include_folders.clone(),
            defines: self.defines.clone(),
            budget_factor: self.ct_budget,
            without_moves: self.no_moves,
            cube_root: Some(sparrow_codegen::system_cube_root),
            target: self.target,
            sanitizer: self.sanitizer,
            record,
            ..Options::default()
        }
    }

    /// Checks `file` and what it imports, and reports nothing yet. Exiting frees the result sooner than dropping it.
    pub fn check(&self, file: &Path, timings: &mut Timings) -> ManuallyDrop<Compilation> {
        timings.measure(Phase::CHECK, || {
            let mut compilation = ManuallyDrop::new(self.compilation(false));
            compilation.check_file(file);
            compilation
        })
    }
}

/// Lowers a checked compilation, and reports all its diagnostics.
pub fn lower(
    compilation: &mut Compilation,
    lowering: Lowering,
    levels: &LevelArgs,
    reporter: &Reporter,
    timings: &mut Timings,
) -> Result<ManuallyDrop<Program>> {
    let program = timings.measure(Phase::LOWER, || compilation.lower(lowering));
    reporter.check(compilation.sources(), &levels.diagnostics(compilation))?;
    program.map(ManuallyDrop::new).ok_or(Failure::Reported)
}

fn positive_number(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|&number| number > 0.0).ok_or("expected a number above 0")
}

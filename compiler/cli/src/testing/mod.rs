//! Finds and runs the tests of Sparrow code, for `sparrow test` and for the compiler's own suite.
//!
//! Every build and every run is a process of its own, so a test that crashes or hangs takes no other with it.
//! `docs/testing.md` describes the kinds of test.

mod directives;
mod examples;
mod expectation;
mod functions;
mod marks;
mod process;
mod program;
mod regrouping;
mod snapshot;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use sparrow_advice::Levels;
use sparrow_ide::doc::{self, Example};
use sparrow_project::Root;
use sparrow_syntax::decode;

use self::directives::Directives;
pub use self::functions::write_list;
use self::process::Finished;
pub use self::process::{Processes, for_each_in_order};
use self::snapshot::Tree;
use crate::cleanup::Temporary;
use crate::toolchain::Launcher;
use crate::{Failure, discover, loader};

/// One thing that a source file is tested for.
#[derive(Clone)]
pub struct Test {
    pub path: PathBuf,
    pub manifest_levels: Levels,
    kind: Kind,
    /// What is wrong with them, if they cannot be read.
    directives: Result<Directives, String>,
}

#[derive(Clone, PartialEq)]
enum Kind {
    Program,
    Diagnostics,
    Functions,
    Snapshot(Tree),
    Example(Example),
}

pub enum Verdict {
    Passed,
    /// An expectation was rewritten. This shows how it changed.
    Updated(String),
    Failed(String),
}

/// The verdict on a [`Test`], or on one of its functions.
pub struct Report {
    pub name: String,
    pub verdict: Verdict,
}

pub struct Runner {
    /// Makes a command that runs `sparrow`.
    pub compiler: fn() -> Command,
    /// For every command that reads the sources. Paths in them are absolute, as in `code_flags`.
    pub source_flags: Vec<OsString>,
    pub code_flags: Vec<OsString>,
    /// For the target that `source_flags` names.
    pub launcher: Launcher,
    pub levels: Levels,
    /// Only tests with this in their names are run.
    pub filter: String,
    pub updates: bool,
    pub processes: Processes,
}

impl Test {
    /// The tests that the source file at `path` and the files beside it describe.
    pub fn all_of(path: &Path) -> crate::Result<Vec<Self>> {
        let text = decode(loader::read_source(path).map_err(|error| discover::cannot_read(path, &error))?).text;
        let directives = Directives::read(&text);
        let has = |extension| path.with_extension(extension).is_file();
        let is_refused = directives.as_ref().is_ok_and(|it| it.expects("error"));
        let has_marks = directives.as_ref().is_ok_and(Directives::judges_diagnostics);
        let is_run = has("out") || directives.as_ref().map_or(true, |it| it.stop.is_some());
        let kinds = [
            (Kind::Diagnostics, has_marks),
            (Kind::Program, !is_refused && is_run),
            (Kind::Functions, !is_refused && functions::are_declared_in(&text)),
        ];
        let kinds = kinds.into_iter().chain(Tree::ALL.map(|tree| (Kind::Snapshot(tree), has(tree.extension()))));
        // Outside a project, a fence with no language may hold anything.
        let is_run = |example: &Example| !is_refused && (example.is_labelled || Root::of_file(path).is_some());
        let kinds = kinds.chain(doc::examples(&text).into_iter().filter(is_run).map(|it| (Kind::Example(it), true)));
        let test = |(kind, _)| Self {
            path: path.to_owned(),
            manifest_levels: Levels::default(),
            kind,
            directives: directives.clone(),
        };
        Ok(kinds.filter(|entry| entry.1).map(test).collect())
    }

    /// What it tests, in a word or two.
    pub fn subject(&self) -> &'static str {
        match self.kind {
            Kind::Program => "program",
            Kind::Diagnostics if self.directives.as_ref().is_ok_and(|it| it.expects("error")) => "errors",
            Kind::Diagnostics => "warnings",
            Kind::Functions => "test functions",
            Kind::Snapshot(tree) => tree.description(),
            Kind::Example(_) => "example",
        }
    }

    /// Whether optimisation could change its verdict.
    pub fn generates_code(&self) -> bool {
        matches!(self.kind, Kind::Program | Kind::Functions | Kind::Example(_))
    }

    fn name(&self, subject: &str) -> String {
        match &self.kind {
            Kind::Example(example) => format!("{}:{}: {subject}", self.path.display(), example.line),
            _ => format!("{}: {subject}", self.path.display()),
        }
    }

    fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// A test while it runs. Its steps fail with what to tell the user.
struct Session<'a> {
    runner: &'a Runner,
    test: &'a Test,
    directives: &'a Directives,
    scratch: Temporary,
}

impl Runner {
    pub fn jobs(&self) -> NonZeroUsize {
        self.processes.most
    }

    pub fn run(&self, test: &Test) -> Vec<Report> {
        let name = test.name(test.subject());
        if test.kind != Kind::Functions && !name.contains(&self.filter) {
            return Vec::new();
        }
        let single = |verdict| vec![Report { name: name.clone(), verdict }];
        let reports = test.directives.as_ref().map_err(String::clone).and_then(|directives| {
            let session = Session { runner: self, test, directives, scratch: Temporary::folder().map_err(reason)? };
            match test.kind {
                Kind::Example(ref example) => session.example(example).map(single),
                Kind::Program => session.program().map(single),
                Kind::Diagnostics => session.diagnostics().map(single),
                Kind::Snapshot(tree) => session.snapshot(tree).map(single),
                Kind::Functions => session.functions(),
            }
        });
        reports.unwrap_or_else(|problem| single(Verdict::Failed(problem)))
    }
}

impl Session<'_> {
    /// `sparrow COMMAND FILE`, in the file's folder.
    fn compiler(&self, name: &str) -> Command {
        let mut command = (self.runner.compiler)();
        if let Some(folder) = self.test.path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
            command.current_dir(folder);
        }
        // A compiler that is killed cannot remove its own temporary files.
        command.env("TMPDIR", self.scratch.path()).arg(name).args(&self.runner.source_flags);
        command.args(self.directives.judges_diagnostics().then_some("--without-manifest-levels"));
        command
    }

    fn run_compiler(&self, command: &mut Command) -> Result<Finished, String> {
        let mut file = self.test.path.file_name().unwrap_or_default().to_owned();
        if let Kind::Example(_) = self.test.kind {
            file.push(" (example)");
        }
        command.arg("--").arg(file);
        self.runner.processes.run(command, None).map_err(|problem| format!("the compiler {problem}"))
    }

    fn build(&self, flags: &[OsString]) -> Result<Finished, String> {
        let mut command = self.compiler("build");
        // A warning that is marked must not fail the build, so the test of the marks applies the levels itself.
        if !self.directives.judges_diagnostics() {
            command.args(self.runner.levels.flags());
        }
        command.arg("--load-in-place").args(&self.runner.code_flags).args(&self.directives.flags).args(flags);
        self.run_compiler(command.arg("-o").arg(self.scratch.path().join("program")))
    }

    fn build_successfully(&self, flags: &[OsString]) -> Result<(), String> {
        let built = self.build(flags)?;
        if built.status.success() { Ok(()) } else { Err(format!("it does not build:\n{}", built.errors)) }
    }

    /// Runs what was built in a new folder named `folder`, which it may fill as it likes.
    fn run_program(&self, folder: &str, variables: &[(&str, &str)], input: Option<&Path>) -> Result<Finished, String> {
        let folder = self.scratch.path().join(folder);
        std::fs::create_dir(&folder).map_err(|error| format!("cannot make `{}`: {error}", folder.display()))?;
        let program = self.scratch.path().join("program");
        let mut command = self.runner.launcher.command(&program, program.as_os_str());
        command.current_dir(folder).envs(variables.iter().copied());
        self.runner.processes.run(&mut command, input).map_err(|problem| format!("it {problem}"))
    }
}

fn reason(failure: Failure) -> String {
    match failure {
        Failure::Unplaced(diagnostic) => diagnostic.message,
        Failure::Reported => String::new(),
    }
}

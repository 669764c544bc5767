//! `sparrow test`

use std::collections::HashMap;
use std::env;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use clap::{Args, ValueHint};
use sparrow_project::Root;
use sparrow_syntax::{Diagnostic, Severity};

use crate::backend::CodeArgs;
use crate::frontend::SourceArgs;
use crate::levels::LevelArgs;
use crate::report::Reporter;
use crate::testing::{self, Processes, Report, Runner, Verdict};
use crate::toolchain::Launcher;
use crate::{Failure, Result, discover, output, project};

/// The extensions of the files that stand beside a test. Naming one means its test.
const EXPECTATIONS: [&str; 4] = ["out", "in", "flat", "folded"];

#[derive(Args)]
pub struct Test {
    /// The files to test, and folders to search for them; the default is the project, or else the current folder
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,

    /// Rewrite expected output and snapshots that no longer match
    #[arg(long)]
    update: bool,

    /// Run only the tests whose names contain TEXT
    #[arg(long, value_name = "TEXT", default_value_t)]
    filter: String,

    /// How long one build or one run may take
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    time_limit: Duration,

    #[command(flatten)]
    sources: SourceArgs,

    #[command(flatten)]
    levels: LevelArgs,

    #[command(flatten)]
    code: CodeArgs,
}

fn parse_seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number")
}

#[derive(Default)]
struct Tally {
    passed: usize,
    updated: usize,
    failed: usize,
}

impl Test {
    pub fn execute(mut self, reporter: &Reporter) -> Result<()> {
        self.code.agree_with(&mut self.sources);
        let mut tests = self.find_tests()?;
        let launcher = tests.iter().any(testing::Test::generates_code).then(|| Launcher::new(self.sources.target));
        let launcher = launcher.transpose()?.unwrap_or_default();
        self.open_projects(&mut tests, reporter)?;
        let runner = Runner {
            compiler: || Command::new(env::current_exe().unwrap_or_else(|_| "sparrow".into())),
            source_flags: self.sources.flags(),
            code_flags: self.code.flags(),
            launcher,
            levels: self.levels.0.clone(),
            filter: self.filter.clone(),
            updates: self.update,
            processes: Processes::new(self.code.jobs(), self.time_limit),
        };
        let mut tally = Tally::default();
        let show = |reports: Vec<Report>| reports.into_iter().try_for_each(|report| tally.show(report));
        testing::for_each_in_order(&tests, runner.jobs(), |test| runner.run(test), show)?;
        let Tally { passed, updated, failed } = tally;
        if passed + updated + failed == 0 {
            return Err(Failure::new("no-tests", format!("no test has `{}` in its name", self.filter)));
        }
        let updated = if self.update { format!(", {updated} updated") } else { String::new() };
        output::print(format!("\n{passed} passed{updated}, {failed} failed\n").as_bytes())?;
        if failed == 0 { Ok(()) } else { Err(Failure::Reported) }
    }

    /// Each test's compiler finds its project for itself, but must not spend its time limit on fetching.
    fn open_projects(&self, tests: &mut [testing::Test], reporter: &Reporter) -> Result<()> {
        let mut levels = HashMap::new();
        for test in tests {
            let Some(root) = Root::of_file(&test.path) else { continue };
            if !levels.contains_key(&root.identity) {
                levels.insert(root.identity.clone(), project::open(&root, &self.sources, reporter)?.levels);
            }
            test.manifest_levels = levels[&root.identity].clone();
        }
        Ok(())
    }

    fn find_tests(&self) -> Result<Vec<testing::Test>> {
        let mut tests = Vec::new();
        let is_expectation =
            |path: &PathBuf| path.extension().is_some_and(|it| EXPECTATIONS.iter().any(|known| it == *known));
        let source = |path: &PathBuf| {
            if is_expectation(path) && path.is_file() { path.with_extension("spr") } else { path.clone() }
        };
        let files = match (&self.paths[..], Root::around("".as_ref())) {
            ([], Some(root)) => discover::package_files(&root.folder)?,
            ([], None) => discover::source_files(&[".".into()])?,
            (paths, _) => discover::source_files(&paths.iter().map(source).collect::<Vec<_>>())?,
        };
        for file in files {
            tests.extend(testing::Test::all_of(&file)?);
        }
        if tests.is_empty() {
            let help = "a test is a `[test]` function, a file with `//~ error` lines, or a file with a `.out`, `.flat` \
                        or `.folded` file beside it";
            return Err(Diagnostic::unplaced(Severity::Error, "no-tests", "there are no tests here").help(help).into());
        }
        Ok(tests)
    }
}

impl Tally {
    fn show(&mut self, Report { name, verdict }: Report) -> Result<()> {
        let (count, word, details) = match verdict {
            Verdict::Passed => (&mut self.passed, "ok", String::new()),
            Verdict::Updated(change) => (&mut self.updated, "updated", change),
            Verdict::Failed(problem) => (&mut self.failed, "FAILED", problem),
        };
        *count += 1;
        let indented = |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") };
        let details: String = details.trim_end().lines().map(indented).collect();
        output::print(format!("{word:<8}{name}\n{details}").as_bytes())
    }
}

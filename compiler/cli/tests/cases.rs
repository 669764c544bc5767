//! Runs the project's Sparrow tests as `sparrow test` does, and whatever generates code at two levels.

mod support;

use std::num::NonZeroUsize;
use std::path::Path;

use libtest_mimic::{Arguments, Failed, Trial};
use sparrow::discover::source_files;
use sparrow::testing::{Processes, Runner, Test, Verdict};
use sparrow_advice::{ALL_WARNINGS, Level, Levels};

use crate::support::{PATIENCE, repository, sparrow};

const FOLDERS: [&str; 3] = ["tests/cases", "tests/stdlib", "samples"];
const LEVELS: [&str; 2] = ["-O0", "-O3"];

fn main() {
    let files = source_files(&FOLDERS.map(repository)).expect("the tests can be listed");
    let trials = files.iter().flat_map(|path| trials_of(path)).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn trials_of(path: &Path) -> Vec<Trial> {
    let name = path.strip_prefix(repository("")).unwrap().with_extension("");
    let tests = Test::all_of(path).expect("the test can be read");
    // Only the modules that tests import may go untested.
    if tests.is_empty() && !name.iter().any(|folder| folder == "lib") {
        return vec![Trial::test(name.display().to_string(), || Err("it has no expectation".into()))];
    }
    let mut trials = Vec::new();
    for test in tests {
        for &level in if test.generates_code() { &LEVELS[..] } else { &LEVELS[..1] } {
            let test = test.clone();
            trials
                .push(Trial::test(format!("{} {} {level}", name.display(), test.subject()), move || run(&test, level)));
        }
    }
    trials
}

fn run(test: &Test, level: &str) -> Result<(), Failed> {
    let mut levels = Levels::default();
    if test.subject() == "warnings" || test.path.starts_with(repository("samples")) {
        levels.set(ALL_WARNINGS, Level::Deny);
    }
    let runner = Runner {
        compiler: sparrow,
        source_flags: Vec::new(),
        code_flags: vec![level.into()],
        levels,
        filter: String::new(),
        updates: false,
        processes: Processes::new(NonZeroUsize::MIN, PATIENCE),
    };
    let failures = runner.run(test).into_iter().filter_map(|report| match report.verdict {
        Verdict::Failed(problem) => Some(format!("{}\n{problem}\n", report.name)),
        _ => None,
    });
    let failures: String = failures.collect();
    if failures.is_empty() { Ok(()) } else { Err(failures.into()) }
}

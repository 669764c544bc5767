//! Runs the project's Sparrow tests as `sparrow test` does, and whatever generates code at two levels.
//! A share of the programs is also run for each other target.

mod support;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Failed, Trial};
use sparrow::discover::source_files;
use sparrow::testing::{Processes, Runner, Test, Verdict};
use sparrow::toolchain::Launcher;
use sparrow_advice::{ALL_WARNINGS, Level, Levels};
use sparrow_ir::Target;

use crate::support::{PATIENCE, other_targets, repository, sparrow};

const FOLDERS: [&str; 3] = ["tests/cases", "tests/stdlib", "samples"];
const LEVELS: [&str; 2] = ["-O0", "-O3"];
/// How many programs are run for each other target.
const SHARE: usize = 16;

fn main() {
    let files = source_files(&FOLDERS.map(repository)).expect("the tests can be listed");
    let shares = (0..).zip(other_targets()).flat_map(|(seed, &target)| share_of(&files, target, seed));
    let trials = files.iter().flat_map(|path| trials_of(path)).chain(shares).collect();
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
            trials.push(Trial::test(format!("{} {} {level}", name.display(), test.subject()), move || {
                run(&test, Target::HOST, level)
            }));
        }
    }
    trials
}

/// Programs that `seed` picks, at each level in turn.
fn share_of(files: &[PathBuf], target: Target, seed: u64) -> Vec<Trial> {
    let mut cases: Vec<_> = files.iter().filter(|path| path.starts_with(repository("tests/cases"))).collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut cases);
    let tests = cases.into_iter().flat_map(|path| Test::all_of(path).expect("the test can be read"));
    let trial = |(test, level): (Test, &'static str)| {
        let name = test.path.strip_prefix(repository("")).unwrap().with_extension("");
        Trial::test(format!("{} {} {level} {target}", name.display(), test.subject()), move || {
            run(&test, target, level)
        })
    };
    tests.filter(Test::generates_code).take(SHARE).zip(LEVELS.into_iter().cycle()).map(trial).collect()
}

fn run(test: &Test, target: Target, level: &str) -> Result<(), Failed> {
    let mut levels = Levels::default();
    if test.subject() == "warnings" || test.path.starts_with(repository("samples")) {
        levels.set(ALL_WARNINGS, Level::Deny);
    }
    let runner = Runner {
        compiler: sparrow,
        source_flags: vec![format!("--target={target}").into()],
        code_flags: vec![level.into()],
        launcher: Launcher::new(target).map_err(|failure| format!("{failure:?}"))?,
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

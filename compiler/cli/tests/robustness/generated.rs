//! The interpreter, `-O0` and `-O3` agree with the generator's own prediction, and the order of declarations is free.

use std::ops::Range;
use std::path::Path;
use std::process::Command;

use sparrow_generator::{Runner, Survey, Verdict};

use crate::support::sparrow;

fn check(seeds: Range<u64>, compiler: &(dyn Fn() -> Command + Sync)) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let runner = Runner { compiler, target: None, folder, jobs: 1, on_failure: &|failure| println!("{failure}") };
    assert_eq!(runner.run(seeds).unwrap().len(), 0, "the failures are printed above");
}

#[test]
fn seeds_of_the_first_family_pass() {
    check(0..40, &sparrow);
}

#[test]
fn seeds_of_the_second_family_pass() {
    check(100..140, &sparrow);
}

#[test]
fn seeds_pass_without_moves_too() {
    check(200..215, &|| {
        let mut command = sparrow();
        command.env("SPARROW_NO_MOVES", "1");
        command
    });
}

#[test]
fn most_planted_mistakes_are_caught_and_no_twin_is_blamed() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let findings = Survey { compiler: &sparrow, folder, jobs: 1 }.run(0..40).unwrap();
    let [caught, missed] = [Verdict::Caught, Verdict::Missed].map(|verdict| findings.seeds(&verdict).len());
    assert!(caught > 4 * missed && findings.false_alarms() == 0 && findings.broken() == 0, "{findings}");
}

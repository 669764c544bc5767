//! A slightly changed test program is compiled or refused. It never panics, hangs or fails LLVM's verifier.

use std::{env, fs};

use sparrow::discover::source_files;
use sparrow_generator::mutate;

use crate::support::{Sandbox, execute, repository, sparrow};

const DEFAULT_COUNT: u64 = 1000;

/// Tries every second seed from `first` on.
fn check(first: u64) {
    let count = env::var("SPARROW_MUTANTS").map_or(DEFAULT_COUNT, |count| count.parse().unwrap());
    let paths = source_files(&["tests/cases", "samples"].map(repository)).unwrap();
    let read = |index: usize| String::from_utf8_lossy(&fs::read(&paths[index]).unwrap()).into_owned();
    let (sandbox, mut faults, mut accepted) = (Sandbox::new(), Vec::new(), 0);
    for seed in (first..count).step_by(2) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [original, donor] = [(); 2].map(|()| random.usize(..paths.len()));
        let mutant = (0..random.u8(1..4)).fold(read(original), |text, _| mutate(&text, &read(donor), random));
        sandbox.write("mutant.spr", &mutant);
        let mut command = sparrow();
        command.args(["build", "mutant.spr", "-c", "--ct-budget", "0.02"]).args(random.bool().then_some("-g"));
        let outcome = execute(command.arg("-I").arg(paths[original].parent().unwrap()).current_dir(sandbox.path("")));
        accepted += u64::from(outcome.status == Some(0));
        if !matches!(outcome.status, Some(0 | 1)) || outcome.stderr.contains("internal compiler error") {
            let kept = format!("{}/mutant-{seed}.spr", env!("CARGO_TARGET_TMPDIR"));
            fs::write(&kept, mutant).unwrap();
            faults.push(format!(
                "{kept}, from {}: {:?}\n{}",
                paths[original].display(),
                outcome.status,
                outcome.stderr
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(accepted > count / 100, "too few mutants reach the code generator");
}

#[test]
fn even_mutants_are_compiled_or_refused() {
    check(0);
}

#[test]
fn odd_mutants_are_compiled_or_refused() {
    check(1);
}

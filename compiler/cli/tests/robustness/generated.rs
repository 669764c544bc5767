//! The interpreter, `-O0` and `-O3` agree with one another and with the generator's own prediction.

use std::ops::Range;

use sparrow_generator::{Program, generate};

use crate::support::Sandbox;

fn check(seeds: Range<u64>) {
    let (sandbox, program) = (Sandbox::new(), generate(seeds.clone()));
    sandbox.write("main.spr", &program.source);
    let outputs = Program::MODES.map(|mode| sandbox.sparrow(&["run", mode, "main.spr"]).success());
    assert_eq!(program.judge(&outputs), Ok(()), "for the seeds {seeds:?}");
}

#[test]
fn the_first_programs_agree() {
    check(0..24);
}

#[test]
fn the_next_programs_agree() {
    check(24..48);
}

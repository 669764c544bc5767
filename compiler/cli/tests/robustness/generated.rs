//! The interpreter, `-O0` and `-O3` agree with the generator's own prediction, and the order of declarations is free.

use std::ops::Range;
use std::path::Path;

use sparrow_generator::Runner;

use crate::support::sparrow;

fn check(seeds: Range<u64>) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let runner = Runner { compiler: &sparrow, folder, jobs: 1, on_failure: &|failure| println!("{failure}") };
    assert_eq!(runner.run(seeds).unwrap().len(), 0, "the failures are printed above");
}

#[test]
fn seeds_of_the_first_family_pass() {
    check(0..40);
}

#[test]
fn seeds_of_the_second_family_pass() {
    check(100..140);
}

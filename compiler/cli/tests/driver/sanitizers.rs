//! `--sanitize` finds what it should, and is quiet about the library.

use crate::support::{Sandbox, execute, repository};
use crate::{LEVELS, assert_has};

fn passes(flags: &[&str], cases: &[&str]) {
    let paths = cases.iter().map(|case| repository(&format!("tests/cases/library/{case}.spr")));
    let ran = execute(crate::support::sparrow().args(["test", "-j1"]).args(flags).args(paths));
    assert!(ran.stdout.ends_with(&format!("\n{} passed, 0 failed\n", cases.len())), "{}", ran.stdout);
}

#[test]
fn each_misuse_of_memory_is_reported_with_its_line() {
    let sandbox = Sandbox::with_sources(&["misusing.spr"]);
    sandbox.sparrow(&["build", "--sanitize", "misusing.spr"]).success();
    let run = |line: usize| execute(sandbox.program("misusing").arg(line.to_string()));
    assert_eq!(run(0).success(), "so far.");
    for (line, mistake) in sandbox.remarks("misusing.spr") {
        let ran = run(line);
        assert_has(&ran.stdout, "so far.");
        let report = ran.failure(1);
        assert_has(&report, &mistake);
        assert_has(&report, &format!("in sprMain misusing.spr:{line}\n"));
    }
}

#[test]
fn run_and_test_sanitize_at_any_level() {
    let sandbox = Sandbox::with_main(
        "import std.list\n[noInline] fun show(n: Int) { cout << n }\n[test] fun stale\n    var list: List(Int)\n    \
        list += 1\n    let first: @Int = list.front\n    list.clear\n    show(first)\n",
    );
    assert_has(&sandbox.sparrow(&["test", "--sanitize", "main.spr"]).stdout, "heap-use-after-free main.spr:8");
    let sandbox = Sandbox::with_sources(&["misusing.spr"]);
    for level in LEVELS {
        let report = sandbox.sparrow(&["run", "--sanitize=address", level, "misusing.spr", "27"]).failure(1);
        assert_has(&report, "heap-use-after-free misusing.spr:27");
    }
}

#[test]
fn the_containers_run_clean() {
    let cases =
        ["vector_model", "queue_model", "string_model", "maps_against_model", "container_edges", "text_functions"];
    passes(&["--sanitize"], &cases);
}

#[test]
fn a_race_is_reported_with_its_line_and_locked_code_is_not() {
    let sandbox = Sandbox::with_sources(&["racing.spr"]);
    assert_eq!(sandbox.sparrow(&["run", "--sanitize=thread", "racing.spr"]).success(), "2");
    let report = sandbox.sparrow(&["run", "--sanitize=thread", "racing.spr", "unlocked"]).failure(66);
    assert_has(&report, "data race racing.spr:11");
    passes(&["--sanitize=thread"], &["par_tasks"]);
}

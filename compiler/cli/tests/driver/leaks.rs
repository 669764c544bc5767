//! The library's main cases under valgrind: no bad access, no use of undefined bytes, and no leak.

use std::fs;

use crate::assert_has;
use crate::support::{Sandbox, repository};

/// `StringRef(n)`, and the `+` that is built on it, are the only allocations that the library never frees.
const SUPPRESSIONS: &str = "{\n StringRef\n Memcheck:Leak\n fun:calloc\n src:stringRef.spr\n}\n";

const VALGRIND: &str = "valgrind --quiet --fair-sched=yes --error-exitcode=99 --leak-check=full --show-leak-kinds=all \
    --errors-for-leak-kinds=all --suppressions=allowed";

fn check(case: &str) {
    let sandbox = Sandbox::new();
    let source = repository(&format!("tests/cases/library/{case}.spr"));
    sandbox.write("allowed", SUPPRESSIONS).sparrow(&["build", "-g", source.to_str().unwrap(), "-o", "case"]).success();
    let expected = fs::read_to_string(source.with_extension("out")).unwrap();
    assert_eq!(sandbox.shell(&format!("{VALGRIND} ./case")).success(), expected);
}

macro_rules! cases {
    ($($case:ident)*) => {
        $(#[test]
        fn $case() {
            check(stringify!($case));
        })*
    };
}

cases! {
    vector_model list_model queue_model string_model maps_against_model sort_against_model
    container_edges sorted_containers pointer_edges function_details tuple_optional_union text_functions
    ranges_adaptors files par_tasks
}

#[test]
fn copies_that_nobody_needs_are_not_made() {
    let sandbox = Sandbox::with_main(include_str!("sources/thrifty.spr"));
    sandbox.shell("sparrow main.spr && sparrow --no-moves main.spr -o copying").success();
    let run = |command: &str| {
        let log = sandbox.shell(&format!("valgrind --error-exitcode=99 --log-fd=1 ./{command}")).success();
        let usage = log.split("total heap usage: ").nth(1).unwrap();
        usage.split(' ').next().unwrap().to_owned()
    };
    assert_eq!(run("main 1"), run("main 9"));
    assert_ne!(run("main 9"), run("copying 9"));
    assert_eq!(sandbox.shell("./main 9").success(), sandbox.shell("./copying 9").success());
}

#[test]
fn a_leak_is_found_and_placed() {
    let sandbox = Sandbox::with_main("fun sprMain\n    let allowed = \"a\" + \"b\"\n    calloc(1, 77)\n");
    let report = sandbox
        .write("allowed", SUPPRESSIONS)
        .shell(&format!("sparrow -g --allow warnings main.spr; {VALGRIND} ./main"));
    let report = report.failure(99);
    assert_has(&report, "77 bytes in 1 blocks");
    assert_has(&report, "(main.spr:3)");
    assert!(!report.contains("main.spr:2"), "{report}");
}

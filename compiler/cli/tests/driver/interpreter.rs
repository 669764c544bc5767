//! What `run --interpret` has beyond compile-time code.

use std::fs;

use crate::assert_has;
use crate::support::{Sandbox, execute_with_input, repository, sparrow};

#[test]
fn it_reads_standard_input_as_machine_code_does() {
    let file = |extension| repository("tests/cases/library/console_input").with_extension(extension);
    let ran =
        execute_with_input(sparrow().args(["run", "--interpret"]).arg(file("spr")), &fs::read(file("in")).unwrap());
    assert_eq!(ran.success(), fs::read_to_string(file("out")).unwrap());
}

#[test]
fn it_stops_where_uninitialised_memory_is_used_and_not_where_it_is_copied() {
    let sandbox = Sandbox::with_sources(&["unwritten.spr"]);
    let run = |line: usize| sandbox.sparrow(&["run", "--interpret", "unwritten.spr", &line.to_string()]);
    assert_eq!(run(0).success(), "12false05");
    for (line, _) in sandbox.remarks("unwritten.spr") {
        let report = run(line).failure(1);
        assert_has(&report, &format!("read of uninitialised memory\n   --> unwritten.spr:{line}:"));
    }
}

//! `sparrow test`

mod support;

use std::fs;

use crate::support::Sandbox;

const HELLO: &str = "fun sprMain\n    cout << \"one\" << endl << \"two\" << endl\n";

/// The report of a run that must end with `status`.
#[track_caller]
fn report(sandbox: &Sandbox, flags: &[&str], status: i32) -> String {
    let outcome = sandbox.sparrow(&[&["test"], flags].concat());
    assert_eq!(outcome.status, Some(status), "{}{}", outcome.stdout, outcome.stderr);
    outcome.stdout + &outcome.stderr
}

fn text(sandbox: &Sandbox, name: &str) -> String {
    fs::read_to_string(sandbox.path(name)).unwrap()
}

#[test]
fn each_function_runs_in_a_process_of_its_own() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/helper.spr", "[test] fun inTheHelper {}\n").write(
        "counting.spr",
        r#"import test, os, lib.helper

var count = 0

[test] fun first { ++count; assertEq(count, 1) }
[test] fun second { ++count; assertEq(count, 1) }

package failing
    [test]
        fun assertion = assertEq(1 + 1, 3, "sums")
        fun status = exit(3)
        fun _nullReference
            var r: @Int
            cout << "before" << endl << r

fun sprMain = exit(1)
"#,
    );
    let unoptimised = report(&sandbox, &[], 1);
    insta::assert_snapshot!(unoptimised);
    let without_stacks: String = unoptimised.split_inclusive('\n').filter(|line| !line.contains("    in `")).collect();
    assert_eq!(report(&sandbox, &["-O2", "-j1"], 1), without_stacks);
    assert_eq!(report(&sandbox, &["--filter", "second"], 0), "ok      counting.spr: second\n\n1 passed, 0 failed\n");
}

#[test]
fn programs_are_held_to_their_output_their_stops_and_their_errors() {
    let sandbox = Sandbox::new();
    let divide = "fun sprMain\n    var zero = 0\n    cout << 1 / zero //~ stops: ";
    let echo = "[native(\"getchar\")] fun next: Int\nfun sprMain\n    cout << next + EXTRA //~ flags: -D EXTRA=1\n";
    sandbox.write("echo.spr", echo).write("echo.in", "A").write("echo.out", "66");
    sandbox.write("differs.spr", HELLO).write("differs.out", b"one\n2\r\xff\n");
    sandbox.write("stops.spr", format!("{divide}zero\n")).write("stops_otherwise.spr", format!("{divide}index\n"));
    sandbox.write("refused.spr", "var a = b //~ error[unknown-name]\n");
    sandbox.write("refused_otherwise.spr", "var a = b //~ error[cycle]\nvar c = d\n");
    sandbox.write("accepted.spr", "fun sprMain {} //~ error\n").write("directive.spr", "//~ eror\n");
    sandbox.write("broken.spr", "[test] fun f( {}\n").write("no_test.spr", "not even Sparrow (");
    insta::assert_snapshot!(report(&sandbox, &[], 1));
}

#[test]
fn only_update_rewrites_an_expectation_and_only_after_a_good_run() {
    let sandbox = Sandbox::new();
    sandbox.write("a.spr", HELLO).write("a.out", "old\n");
    sandbox.write("b.spr", "import os\nfun sprMain = exit(1)\n").write("b.out", "old\n");
    report(&sandbox, &[], 1);
    assert_eq!(text(&sandbox, "a.out"), "old\n");
    assert!(report(&sandbox, &["--update"], 1).ends_with("0 passed, 1 updated, 1 failed\n"));
    assert_eq!([text(&sandbox, "a.out"), text(&sandbox, "b.out")], ["one\ntwo\n", "old\n"]);
    report(&sandbox, &["a.spr"], 0);
}

#[test]
fn a_changed_precedence_is_reported_as_a_changed_grouping() {
    let sandbox = Sandbox::new();
    let library = |level| format!("using oper_precedence_** = {level}\nfun **(a, b: Int) = a\n");
    sandbox.write("lib/power.spr", library(600)).write("tests/use.flat", "").write("tests/use.folded", "");
    sandbox.write("tests/use.spr", "import power\n\nfun f(a, b, c: Int)\n    cout << a * b ** c << endl\n");
    let created = report(&sandbox, &["-I", "lib", "--update"], 0);
    let stored = text(&sandbox, "tests/use.flat") + &text(&sandbox, "tests/use.folded");
    report(&sandbox, &["-I", "lib"], 0);
    sandbox.write("lib/power.spr", library(520));
    insta::assert_snapshot!([created, stored, report(&sandbox, &["-I", "lib"], 1)].join("\n"));
}

#[test]
fn a_snapshot_in_a_newer_format_is_neither_compared_nor_rewritten() {
    let sandbox = Sandbox::new();
    let newer = "// sparrow flat tree, format 2\n";
    sandbox.write("a.spr", HELLO).write("a.flat", newer);
    assert!(
        report(&sandbox, &["--update"], 1).contains("a.flat has format 2, and this `sparrow` knows formats up to 1")
    );
    assert_eq!(text(&sandbox, "a.flat"), newer);
}

#[test]
fn a_test_that_never_ends_is_stopped() {
    let sandbox = Sandbox::new();
    sandbox.write("a.spr", "[test] fun sleeps = sleep(1000)\n");
    // On a busy machine it may be the build that runs out of time.
    assert!(report(&sandbox, &["--time-limit", "2"], 1).contains("takes longer than the time limit of 2 s"));
    sandbox.write("a.spr", format!("[test] fun prints\n    while true\n        cout << \"{}\"\n", "x".repeat(1000)));
    assert!(report(&sandbox, &[], 1).contains("it prints more than 64 MiB"));
}

#[test]
fn finding_no_test_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("a.spr", HELLO);
    assert!(report(&sandbox, &[], 1).contains("error[no-tests]: there are no tests here"));
    sandbox.write("a.out", "");
    assert!(report(&sandbox, &["--filter", "zebra"], 1).contains("no test has `zebra` in its name"));
}

#[test]
fn marks_are_comments_and_may_quote_the_message() {
    let sandbox = Sandbox::new();
    sandbox.write("right.spr", "var n = gone //~ error[unknown-name]: cannot find\nvar text = \"//~ error\"\n");
    sandbox.write("warned.spr", "fun f: Int {} //~ warning[missing-return]\n");
    assert!(sandbox.sparrow(&["test"]).success().ends_with("2 passed, 0 failed\n"));
    let outcome = sandbox.write("wrong.spr", "var n = gone //~ error: other words\n").sparrow(&["test", "wrong.spr"]);
    assert!(outcome.stdout.contains("line 1 should have an error that says `other words`"), "{}", outcome.stdout);
}

#[test]
fn a_warning_that_is_newer_than_a_test_needs_no_mark() {
    let sandbox = Sandbox::new();
    // More of them than a command shows.
    let newer = "[allow(\"nonsense\")] using n = 1\n".repeat(60);
    let stored = format!("{newer}fun f: Int {{}} //~ warning\n");
    report(sandbox.write("a.spr", &stored), &[], 0);
    assert!(report(&sandbox, &["--deny", "warnings"], 1).contains("line 1 has a warning, but no mark"));
    report(&sandbox, &["--deny", "warnings", "--allow", "unknown-code"], 0);
    report(sandbox.write("a.spr", format!("{stored}//~ no other warning\n")), &[], 1);
    let unmarked = report(sandbox.write("a.spr", format!("{stored}fun g: Int {{}}\n")), &[], 1);
    assert!(unmarked.contains("line 62 has a warning, but no mark"), "{unmarked}");
}

#[test]
fn a_file_may_be_held_to_no_warning() {
    let sandbox = Sandbox::new();
    let warned = "//~ no warning\nfun f: Int {}\n";
    assert!(report(sandbox.write("a.spr", warned), &[], 1).contains("line 2 has a warning, but no mark"));
    report(sandbox.write("a.spr", format!("{warned}//~ flags: --allow missing-return\n")), &[], 0);
}

#[test]
fn a_denied_warning_fails_a_test_unless_it_is_marked() {
    let sandbox = Sandbox::new();
    sandbox.write("function.spr", "fun f: Int {}\n[test] fun passes {}\n");
    sandbox.write("program.spr", "fun f: Int {}\nfun sprMain {}\n").write("program.out", "");
    sandbox.write("marked.spr", "fun f: Int {} //~ warning\nfun sprMain {}\n").write("marked.out", "");
    assert!(report(&sandbox, &["--deny", "missing-return"], 1).ends_with("2 passed, 2 failed\n"));
}

#[test]
fn expected_output_may_be_saved_on_windows_and_names_its_test() {
    let sandbox = Sandbox::new();
    sandbox.write("hello.spr", "fun sprMain\n    cout << \"hello\" << endl\n").write("hello.out", "\u{feff}hello\r\n");
    assert!(sandbox.sparrow(&["test", "hello.out"]).success().starts_with("ok      hello.spr: program"));
}

//! What a checked program says when it goes wrong.

use crate::support::{Outcome, Sandbox, execute};
use crate::{LEVELS, assert_has};

fn failing(flags: &[&str]) -> impl Fn(&str) -> Outcome + use<> {
    let sandbox = Sandbox::with_sources(&["failing.spr"]);
    sandbox.sparrow(&[&["build", "failing.spr"], flags].concat()).success();
    move |how| {
        let ran = sandbox.shell(&format!("ulimit -c 0; ./failing {how} || exit $?"));
        assert_eq!(ran.stdout, "so far", "{how}");
        ran
    }
}

#[test]
fn a_default_build_names_the_calls_that_led_to_a_failure() {
    let run = failing(&[]);
    let expected = "failing.spr:5: error: index out of bounds: index 41, size 37
    in `pick` at failing.spr:5
    in `descend` at failing.spr:9
    in `descend` at failing.spr:10, 3 times
    in `sprMain` at failing.spr:26
";
    assert_eq!(run("index").failure(134), expected);
    assert_has(&run("lambda").failure(134), "    in `()` at failing.spr:28\n    in `sprMain` at failing.spr:28\n");
    assert_has(&run("wild").failure(139), "error: bad memory access\n    in `wild` at failing.spr\n    in `sprMain`");
    for (how, line, outermost) in [
        ("overflow", 12, "`sprMain` at failing.spr:30"),
        ("malloc", 17, "`sprMain` at failing.spr:32"),
        ("thread", 12, "`()` at failing.spr:34"),
    ] {
        let report = run(how).failure(139);
        assert_has(&report, &format!("failing.spr:{line}: error: stack overflow\n"));
        assert_has(&report, &format!(" times\n    in {outermost}\n"));
    }
}

#[test]
fn an_optimised_build_with_checks_says_the_same_without_the_calls() {
    let run = failing(&["-O3", "--checks"]);
    assert_eq!(run("index").failure(134), "failing.spr:5: error: index out of bounds: index 41, size 37\n");
    assert!(run("malloc").failure(139).starts_with("error: stack overflow\n"));
}

#[test]
fn an_optimised_build_has_nothing_of_this() {
    let code =
        Sandbox::with_sources(&["failing.spr"]).sparrow(&["build", "failing.spr", "-O3", "--emit=llvm"]).success();
    assert_eq!(["sigaction", "sigaltstack", "spr.lines", "out of bounds"].map(|it| code.contains(it)), [false; 4]);
}

#[test]
fn a_stack_crosses_the_objects_of_a_large_program_and_is_cut_short() {
    let function = |n: usize| format!("fun f{n}(n: Int): Int\n    cout << \"\"\n    return f{}(n) + 1\n", n + 1);
    let functions: String = (0..1000).map(function).collect();
    let main = "fun f1000(n: Int): Int = ife(n == 0, 1 / n, f0(0))\nfun sprMain\n    f1000(1)\n";
    let sandbox = Sandbox::with_main(functions + main);
    let report = sandbox.sparrow(&["run", "main.spr"]).failure(134);
    let callers: String = (960..1000).rev().map(|n| format!("    in `f{n}` at main.spr:{}\n", 3 * n + 3)).collect();
    assert_has(&report, &format!("zero\n    in `f1000` at main.spr:3001\n{callers}    and so on\n"));
}

#[test]
fn a_failed_check_gives_its_values() {
    let sandbox = Sandbox::with_sources(&["values.spr"]);
    for level in LEVELS {
        sandbox.sparrow(&["build", "values.spr", "--checks", level]).success();
        for (line, message) in sandbox.remarks("values.spr") {
            let report = execute(sandbox.program("values").arg(line.to_string())).failure(134);
            assert_eq!(report.lines().next().unwrap(), format!("values.spr:{line}: error: {message}"));
        }
    }
    for (line, message) in sandbox.remarks("values.spr") {
        assert_has(&sandbox.sparrow(&["run", "--interpret", "values.spr", &line.to_string()]).failure(1), &message);
    }
}

#[test]
fn a_test_must_stop_on_its_marked_line_and_not_below_it() {
    let sandbox = Sandbox::with_main("fun half(n: Int) = 1 / n\nfun sprMain\n    half(0) //~ stops: division\n");
    let ran = sandbox.sparrow(&["test", "main.spr"]);
    assert_eq!(ran.status, Some(1));
    assert_has(&ran.stdout, "it should stop at line 3");
}

#[test]
fn a_pipeline_that_a_default_build_flattens_keeps_its_call_stack() {
    let sandbox = Sandbox::with_main(
        "import std.ranges
fun walk(last: Int)
    for x = 0..9 filter (fun n = n % 2 == 0) \\
            map (fun.{last} n = 100 / (last - n))
        cout << x
fun sprMain
    for last = 3..5
        walk(last)
",
    );
    let expected = "main.spr:4: error: division by zero
    in `()` at main.spr:4
    in `walk` at main.spr:3
    in `sprMain` at main.spr:8
";
    for (flags, has_stages) in [(&[][..], false), (&["-g"], true)] {
        assert_eq!(sandbox.sparrow(&[&["run", "main.spr"], flags].concat()).failure(134), expected);
        let code = sandbox.sparrow(&[&["build", "main.spr", "--emit=llvm"], flags].concat()).success();
        assert_eq!(code.contains("spr.popCandidate"), has_stages);
    }
}

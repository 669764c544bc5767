//! Below the limits things work. Beyond them the compiler refuses, in less than 2 GB.

use std::process::Command;

use crate::support::{Sandbox, execute, repository, use_suites_cache};

const MOST_KILOBYTES: &str = "2000000";

fn assert_prints(source: &str, expected: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("main.spr", source);
    for mode in ["-O0", "-O3", "--interpret"] {
        assert_eq!(sandbox.sparrow(&["run", mode, "main.spr"]).success(), expected, "with {mode}");
    }
}

fn assert_refused(source: &str, code: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("main.spr", source);
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -d "$1" && exec "$2" build main.spr"#, "sh", MOST_KILOBYTES]);
    use_suites_cache(&mut command);
    let errors = execute(command.arg(env!("CARGO_BIN_EXE_sparrow")).current_dir(sandbox.path(""))).failure(1);
    assert!(errors.starts_with(&format!("error[{code}]")) && errors.contains("main.spr:"), "{errors}");
    assert!(errors.lines().count() < 100, "{errors}");
}

#[test]
fn a_hundred_thousand_operators_build_and_run() {
    let terms = " + a * b - 3 + b".repeat(25_000);
    assert_prints(&format!("fun sprMain\n    var a = 2\n    var b = 3\n    cout << a{terms} << endl\n"), "150002\n");
}

#[test]
fn a_hundred_thousand_calls_nest_to_the_right() {
    let declarations = "using oper_assoc_^ = -1\n[noInline] fun ^(a, b: Int) = a - b\n";
    assert_prints(&format!("{declarations}fun sprMain\n    cout << 7{} << endl\n", " ^ 1".repeat(100_000)), "7\n");
}

#[test]
fn five_thousand_branches_build_and_run() {
    let branches: String = (1..5000).map(|n| format!("    else if n == {n}\n        return {}\n", 3 * n)).collect();
    let main = "fun sprMain\n    cout << triple(4999) << \" \" << triple(5000) << endl\n";
    let source = format!("fun triple(n: Int): Int\n    if n == 0\n        return 0\n{branches}    return -1\n{main}");
    assert_prints(&source, "14997 -1\n");
}

#[test]
fn deep_nesting_is_refused() {
    assert_refused(&format!("var n = {}1{}\n", "(".repeat(200_000), ")".repeat(200_000)), "nesting-too-deep");
    assert_refused(&format!("var n = {}1\n", "- ".repeat(200_000)), "nesting-too-deep");
}

#[test]
fn a_vast_file_is_refused() {
    assert_refused(&"// padding\n".repeat(7_000_000), "file-too-large");
}

#[test]
fn work_without_end_is_refused() {
    for path in sparrow::discover::source_files(&[repository("tests/limits")]).unwrap() {
        let source = std::fs::read_to_string(path).unwrap();
        let code = source.split_once("//~ error[").unwrap().1.split(']').next().unwrap();
        assert_refused(&source, code);
    }
}

#[test]
fn a_hundred_thousand_float_operators_build_when_optimised() {
    let terms = " + a * 0.5".repeat(50_000);
    assert_prints(
        &format!("fun sprMain\n    var a = Float(programArgs.size)\n    cout << a{terms} << endl\n"),
        "25001\n",
    );
}

#[test]
fn code_does_not_grow_as_objects_times_exits() {
    let declarations = "var alive = 0\ndatatype Counted\nfun ctor(this: !Counted) { ++alive }\n\
                        fun dtor(this: !Counted) { --alive }\n";
    let exits = |n| format!("var c{n}: Counted; if n == {n} {{ return alive; }}; if n == -{n} {{ break; }}");
    let body: String = (1..=500).map(|n| format!("        {}\n", exits(n))).collect();
    let main = "fun sprMain\n    cout << f(3) << \" \" << f(400) << \" \" << f(-300) << \" \" << alive << endl\n";
    let source = format!("{declarations}fun f(n: Int): Int\n    while true\n{body}    return alive - 1\n{main}");
    assert_prints(&source, "3 400 -1 0\n");
    let code = Sandbox::new().write("main.spr", source).sparrow(&["build", "--emit", "ir", "main.spr"]).success();
    assert!(code.lines().count() < 20_000);
}

/// What `body`, as that of `sprMain`, prints when it is optimised, and its LLVM assembly. It may use `one`.
fn optimised(declarations: &str, body: &str) -> (String, String) {
    let sandbox = Sandbox::new();
    sandbox.write("main.spr", format!("{declarations}\nfun sprMain\n    let one = Int(programArgs.size)\n{body}\n"));
    let code = sandbox.sparrow(&["build", "-O3", "--emit", "llvm", "main.spr"]).success();
    (sandbox.sparrow(&["run", "-O3", "main.spr"]).success(), code)
}

#[test]
fn a_deep_nest_of_instances_is_inlined_in_pieces() {
    let declarations = "datatype Depth(n: Int ct)\n    using below = n - 1\n\
        fun sum(d: Depth, x: Int): Int\n    [ct] if d.below < 0\n        return x\n    else\n        \
        return sum(Depth(d.below)(), x * x % 7) + x";
    let pieces = |depth: usize| {
        let (output, code) = optimised(declarations, &format!("    cout << sum(Depth({depth})(), one)"));
        assert_eq!(output, (depth + 1).to_string());
        code.lines().filter(|line| line.starts_with("define") && line.contains("spr.sum.")).count()
    };
    assert_eq!([pieces(10), pieces(40)], [0, 2]);
}

#[test]
fn a_crowd_of_conditional_temporaries_stays_in_memory_and_is_destroyed() {
    let declarations = "[initCtor]\ndatatype Key\n    n: Int\nvar ended = 0\nfun dtor(this: !Key) { ended += n }";
    let tests: Vec<_> = (1..=100).map(|n| format!("Key({n}).n == 90 * one")).collect();
    let (output, code) = optimised(declarations, &format!("    cout << ({})\n    cout << ended", tests.join(" || ")));
    assert_eq!(output, "true4095");
    assert!(code.contains("store volatile"));
}

#[test]
fn a_chain_of_comparisons_has_one_result_however_long_it_is() {
    let slots = |links: usize| {
        let chain: String = (1..=links).map(|link| format!(" < n + {link}")).collect();
        let sandbox = Sandbox::new();
        let uses =
            format!("fun sprMain\n    var n = 0\n    cout << (n{chain})\n    if n{chain} < n\n        cout << n\n");
        sandbox.write("main.spr", format!("using oper_chained_< = true\n{uses}"));
        assert_eq!(sandbox.sparrow(&["run", "main.spr"]).success(), "true");
        sandbox.sparrow(&["build", "--emit", "ir", "main.spr"]).success().matches(": [1 align 1]").count()
    };
    assert_eq!(slots(300), slots(3));
}

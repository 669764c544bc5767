//! `parse`, flat and resolved. The trees themselves are tested in the crates that print them.

use serde_json::Value;

use crate::assert_has;
use crate::support::Sandbox;

const LOOSE_TIMES: &str = "using oper_precedence_* = oper_precedence_+ - 1\n";

#[test]
fn an_expression_prints_on_one_line() {
    let sandbox = Sandbox::new();
    let tree = |flags: &str| sandbox.shell(&format!("sparrow parse {flags}")).success();
    assert_eq!(tree("-e 'a + -b * c size'"), "[a + (- b) * c size]\n");
    assert_eq!(tree("--resolved -e 'a + -b * c size'"), "((a + ((- b) * c)) size)\n");
    assert_eq!(tree("--resolved -e '-a + b'"), "((- a) + b)\n");
}

#[test]
fn an_import_brings_its_precedences_to_an_expression() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/tight.spr", "using oper_precedence_<+> = oper_precedence_* + 1\n");
    let tree = |flags: &str| sandbox.shell(&format!("sparrow parse --resolved -e 'a * b <+> c' {flags}"));
    assert_eq!(tree("").success(), "((a * b) <+> c)\n");
    assert_eq!(tree("-I lib --import tight").success(), "(a * (b <+> c))\n");
    assert_has(&tree("--import tight").failure(1), "cannot find the module `tight.spr`");
}

#[test]
fn only_a_resolved_parse_reads_imports() {
    let sandbox = Sandbox::with_main("import gone\nvar x = 1 + 2 * 3\n");
    assert_has(&sandbox.sparrow(&["parse", "main.spr"]).success(), "[1 + 2 * 3]");
    assert_has(&sandbox.sparrow(&["parse", "--resolved", "main.spr"]).failure(1), "main.spr:1:8");
}

#[test]
fn a_resolved_file_is_grouped_by_scope_despite_type_errors() {
    let sandbox = Sandbox::with_main(format!("var x = a + b * c\npackage p\n    {LOOSE_TIMES}    var y = d + e * f\n"));
    let tree = sandbox.sparrow(&["parse", "--resolved", "main.spr"]).success();
    assert_has(&tree, "(a + (b * c))");
    assert_has(&tree, "((d + e) * f)");
}

#[test]
fn a_bad_file_fails_the_command_but_not_the_other_files() {
    let sandbox = Sandbox::new();
    sandbox.write("a.spr", "var a = 1\n").write("bad.spr", "var b = )\n").write("c.spr", "var c = 3\n");
    let outcome = sandbox.sparrow(&["parse", "a.spr", "bad.spr", "gone.spr", "c.spr"]);
    let headings: Vec<_> = outcome.stdout.lines().filter(|line| line.starts_with("//")).collect();
    assert_eq!(headings, ["// a.spr", "// c.spr"]);
    let errors = outcome.failure(1);
    assert_has(&errors, "bad.spr:1:9");
    assert_has(&errors, "cannot read `gone.spr`");
}

#[test]
fn a_bad_expression_has_a_place_and_no_tree() {
    let outcome = Sandbox::new().sparrow(&["parse", "-e", "a + )"]);
    assert_eq!(outcome.stdout, "");
    assert_has(&outcome.failure(1), "<expression>:1:5");
}

#[test]
fn trees_can_be_json() {
    let sandbox = Sandbox::with_main("var x = 1\n");
    let trees = |flags: &str| -> Vec<Value> {
        let text = sandbox.shell(&format!("sparrow parse --format json {flags}")).success();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    assert_eq!(trees("-e 'a + b * c'")[0]["children"].as_array().unwrap().len(), 5);
    assert_eq!(trees("--resolved -e 'a + b * c'")[0]["children"][2]["children"][1]["text"], "*");
    assert_eq!(trees("main.spr main.spr").len(), 2);
}

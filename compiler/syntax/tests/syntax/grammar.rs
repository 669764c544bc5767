//! Layout and the grammar, on well-formed input.

use crate::support::{Case, FIXTURES};
use crate::tokens::check_expression;

#[track_caller]
fn check(text: &str, expected: &str) {
    let case = Case::file(text);
    assert_eq!(case.parsed.diagnostics, [], "{text}");
    assert_eq!(case.line(), expected, "{text}");
}

#[test]
fn fixtures() {
    for (name, text) in FIXTURES {
        let case = Case::file(text);
        assert_eq!(case.parsed.diagnostics, []);
        insta::assert_snapshot!(name, case.tree());
    }
}

#[test]
fn operands_and_operators_alternate() {
    check_expression("a b c d e f", "[a b c d e f]");
    check_expression("a b ++ c", "[a b (++ c)]");
    check_expression("a++ * b", "[a ++ (* b)]");
    check_expression("a max(b)", "[a max b]");
    check_expression("-v.at(1)", "(- v.at(1))");
    check_expression("`size` `all` v", "(`size` (`all` v))");
    check_expression("f(width = 3)", "f([width = 3])");
    check_expression("box resize = 3", "[box resize 3]");
    check_expression("a +\n  b", "[a + b]");
}

#[test]
fn a_colon_is_an_operator_only_for_an_open_question_mark() {
    check_expression("c ? a : b", "[c ? a : b]");
    check_expression("c ? d ? a : b : e", "[c ? d ? a : b : e]");
    for text in ["a : b", "c ? a : b : d", "c ? (a : b)", "?c : b", "c ? a :"] {
        assert_eq!(Case::expression(text).codes(), ["unexpected-token"], "{text}");
    }
}

#[test]
fn a_dot_belongs_to_the_innermost_grouping_parentheses() {
    check_expression("(f(., 2) + v[.])", "(fun . = [f(., 2) + v[.]])");
    check_expression("((. + 1) * 2)", "[(fun . = [. + 1]) * 2]");
    check_expression("(.size)", "(fun . = .size)");
    check_expression("(. size)", "(fun . = [. size])");
    check_expression("(.5)", ".5");
    check_expression("(.*.)", "(.*.)");
    for text in ["f(. + 1)", "a + .", "(f((fun { g(.) })))"] {
        assert_eq!(Case::expression(text).codes(), ["stray-dot"], "{text}");
    }
}

#[test]
fn brackets_pair_up_and_switch_layout_off() {
    check("x = ⟦a,\nb⟧ + v[\n1]", "[x = ⟦a, b⟧ + v[1]]");
    check_expression("\u{2329}a\u{3009}", "\u{3008}a\u{3009}");
    assert_eq!(Case::expression("⌊a⌉").codes(), ["unexpected-token"]);
    assert_eq!(Case::expression("［a］").codes()[0], "look-alike-character");
}

#[test]
fn after_an_expression_only_modifiers_that_fit_are_no_index() {
    let body = |text: &str, expected: &str| check(&format!("fun f\n {text}"), &format!("fun f {{ {expected} }}"));
    body("if a [ct] if b {}", "if a { [ct] if b {} }");
    body("if a size [ct] for i = r {}", "if [a size] { [ct] for i = r {} }");
    body("if a [ct]\n  var b = 1", "if a { [ct] block { var b = 1 } }");
    body("g() [allow(\"x\")] h()", "g(); [allow(\"x\")] h()");
    body("if a[ct] return", "if a[ct] { return }");
    body("if a[rt]\n  if b {}", "if a[rt] { if b {} }");
    body("a[ct] += 1", "[a[ct] += 1]");
    body("a[test]\n g()", "a[test]; g()");
    body("var a = b[ct]\n if c {}", "var a = b[ct]; if c {}");
    check("m(a) [private] m(b)", "m(a); [private] m(b)");
    check("[ct] if a [native(\"f\")] fun f", "[ct] if a { [native(\"f\")] fun f }");
    check("[ct] if a[n]\n fun f", "[ct] if a[n] { fun f }");
    check("datatype D { a: Int [allow(\"x\")] b: Int }", "datatype D { a: Int; [allow(\"x\")] b: Int }");
}

#[test]
fn a_using_can_name_any_operator_but_the_star() {
    check("using P.<+>; using P.+.; using P...; using P.=;", "using P.<+>; using P.+.; using P...; using P.=");
    let case = Case::file("using P.*");
    assert!(sparrow_syntax::print::json(&case.ast, &case.sources, case.parsed.root, &|_| None).contains("using-all"));
}

#[test]
fn a_type_ends_at_a_lone_equals_sign() {
    check("var n: Int const = 3", "var n: [Int const] = 3");
    check("var n: a == b = c = d", "var n: [a == b] = [c = d]");
    check("var n: T(a = b)", "var n: T([a = b])");
}

#[test]
fn columns_make_blocks() {
    check("", "");
    check("a\nb", "a; b");
    check("  a\nb", "block { a }; b");
    check("a\n  b\n       c\n\n // d\ne", "a; block { b; block { c } }; e");
    check("if a\n\tb\n\tif c\n\t  d\ne", "if a { b; if c { d } }; e");
    check("if a\n        b\n/* 8 */ c", "if a { b; c }");
}

#[test]
fn long_lines() {
    check("f(a,\nb)", "f(a, b)");
    check("[a,\n  b] c", "[a, b] c");
    check("a + \\\nb", "[a + b]");
    check("a +\nb", "[a +]; b");
    check("a /*\n*/ + b", "[a + b]");
}

#[test]
fn written_braces() {
    check("fun f {\n  a\n}", "fun f { block { a } }");
    check("fun f\n{\na\n}", "fun f { a }");
    check("fun f { n += 1 }", "fun f { [n += 1] }");
    check("if a { b }\nelse { c }", "if a { b } else { c }");
    check("g((fun {\n  a\n  b\n}),\n1)", "g((fun { block { a; b } }), 1)");
}

#[test]
fn modifiers_stand_before_or_above() {
    check("[a] fun f", "[a] fun f");
    check("[a]\nfun f", "[a] fun f");
    check("[a]\n  fun f\n  fun g", "[a] block { fun f; fun g }");
}

#[test]
fn bodies_on_the_line_of_their_header() {
    check("if n < 0 return 0", "if [n < 0] { return 0 }");
    check("if n < 0 ; n = 0 else n += 1", "if [n < 0] { [n = 0] } else { [n += 1] }");
    check("if done\nstop()\ngo()", "if done { stop() }; go()");
    check("while i < n ; i++\n  work(i)", "while [i < n] step [i ++] { work(i) }");
    check("while i < n ; i++ ; work(i)", "while [i < n] step [i ++] { work(i) }");
    check("for x = xs ; work(x)", "for x = xs { work(x) }");
    check("if a else b", "if a {} else { b }");
    check("if a\n  ;\nb", "if a {}; b");
    check("if a if b ; c else d", "if a { if b { c } else { d } }");
}

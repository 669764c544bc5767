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

//! The formatter's style. `Case::formatted` also checks that it keeps the tree and is idempotent.

use sparrow_syntax::format::format;

use crate::support::{Case, FIXTURES};

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(Case::file(text).formatted(), format!("{expected}\n"));
}

#[test]
fn fixtures() {
    for (name, text) in FIXTURES {
        let formatted = Case::file(text).formatted();
        if name == "untidy" {
            insta::assert_snapshot!(formatted);
        } else {
            assert_eq!(formatted, text);
        }
    }
}

#[test]
fn spacing_shows_how_an_operator_is_read() {
    check("a+b*- c", "a + b *- c");
    check("f( - x,x ++,args ... )", "f(-x, x++, args...)");
    check("a++ *b", "a ++ *b");
    check("a + - b", "a + -b");
    check("a max(b)", "a max (b)");
    check("` size `v", "`size` v");
    check("c?a:b", "c ? a : b");
    check("f(1..n, 1 ..n, 3~m, 3km)", "f(1..n, 1 .. n, 3~m, 3km)");
}

#[test]
fn what_is_spaced_as_a_postfix_operator_stays_so() {
    check("a= - b", "a = -b");
    check("a++  *  b", "a++ * b");
    check("3km+40m", "3km + 40m");
    check("a mod -b", "a mod -b");
    check("c ? 3 km : 4 km", "c ? 3 km : 4 km");
}

#[test]
fn brackets_and_dots_are_spaced_by_their_part() {
    check("x = v [ i ,j ]+[ 1 ]", "x = v[i, j] + [1]");
    check("f(( .%2 ),( .size ),( . size ),( + ),( ` f ` ))", "f((. % 2), (.size), (. size), (+), (`f`))");
    check("(! .isEmpty || f( .,- .))", "(! .isEmpty || f(., - .))");
}

#[test]
fn tokens_never_merge() {
    for text in ["var p: @ @T", "- -x", "var n_ : Int", "n_ ++", "- .5", "1 .max", "1. ..", "a.+ .b", "fun + : Int"] {
        check(text, text);
    }
}

#[test]
fn needless_joins_and_blank_lines_go() {
    check("\n\na \\\n\n\n\nb \\", "a\n\nb");
    assert_eq!(Case::file(" \n\n").formatted(), "");
}

#[test]
fn a_comment_never_serves_as_indentation() {
    check("if a\n/* b */ c", "if a\n    /* b */\n    c");
}

#[test]
fn an_interpreter_line_stays_first() {
    check("#!run\n  a", "#!run\n    a");
}

#[test]
fn strings_are_left_alone() {
    check("if a\n  f('x  \n  y' ,1)", "if a\n    f('x  \n  y', 1)");
}

#[test]
fn a_file_with_errors_is_refused_but_not_one_with_warnings() {
    let case = Case::file("let a = (1");
    assert_eq!(format(case.file, case.text()), Err(case.parsed.diagnostics.clone()));
    check("box resize=3", "box resize = 3");
}

#[test]
fn a_result_that_would_mean_something_else_is_refused() {
    // At the very start of the file, this prefix operator would become a comment.
    let case = Case::file("\n#!a");
    assert_eq!(format(case.file, case.text()).unwrap_err()[0].code, "unformattable");
}

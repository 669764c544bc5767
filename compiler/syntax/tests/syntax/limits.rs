//! Very long and very deep input. Test threads have 2 MB of stack.

use sparrow_syntax::{MAX_DIAGNOSTICS, MAX_NESTING, print};

use crate::printing::fold;
use crate::support::Case;

fn nestings(depth: usize) -> [String; 7] {
    [("(", ")"), ("f(", ")"), ("{", "}"), ("- ", ""), ("(fun = ", ")"), ("if a ; ", ""), ("for x = a ; ", "")]
        .map(|(open, close)| format!("{}x{}", open.repeat(depth), close.repeat(depth)))
}

#[test]
fn nesting_up_to_the_limit_is_accepted() {
    for text in nestings(MAX_NESTING as usize) {
        let case = Case::file(&text);
        assert_eq!(case.parsed.diagnostics, []);
        case.formatted();
    }
}

#[test]
fn deeper_nesting_is_one_error() {
    let unclosed = ["(".repeat(200_000), "{".repeat(200_000)];
    for text in nestings(MAX_NESTING as usize + 1).into_iter().chain(nestings(200_000)).chain(unclosed) {
        assert_eq!(Case::file(&text).codes(), ["nesting-too-deep"], "{}", &text[..20]);
    }
}

#[test]
fn a_long_sequence_parses_and_prints_folded_either_way() {
    for (to_the_right, start) in [(false, "(((("), (true, "(a + (a + ")] {
        let mut case = Case::expression(&format!("a{}", " + a".repeat(100_000)));
        let folded = fold(&mut case, to_the_right);
        let (ast, sources, root) = (&case.ast, &case.sources, case.parsed.root);
        assert!(print::expression(ast, sources, root, &|_| Some(folded)).starts_with(start));
        assert_eq!(print::json(ast, sources, root, &|_| Some(folded)).matches("infix").count(), 100_000);
    }
}

#[test]
fn long_chains_are_not_nesting() {
    let suffixes = format!("a{}\n", ".b()".repeat(50_000));
    let branches = format!("if a\n    b\n{}", "else if a\n    b\nelse [ct] if a\n    b\n".repeat(10_000));
    for text in [suffixes, branches] {
        let mut case = Case::file(&text);
        assert!(case.formatted() == text);
        case.parsed.root = case.ast.deep_clone(case.parsed.root);
        assert!(case.tree() == text);
    }
}

#[test]
fn long_tokens_are_read() {
    for piece in ["a", "é", "1", "+", "∘", " ", "\n", "//é"] {
        assert!(!Case::file(&format!("a {} b", piece.repeat(1_000_000))).parsed.has_errors(), "{piece}");
    }
}

#[test]
fn a_flood_of_errors_is_cut_off() {
    for line in ["let = 1\n", "€ a ", "}", "a[", "else\n", "f(\n"] {
        let count = Case::file(&line.repeat(100_000)).parsed.diagnostics.len();
        assert!((1..=MAX_DIAGNOSTICS + 1).contains(&count), "{count} for {line}");
    }
}

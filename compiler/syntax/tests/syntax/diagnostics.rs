//! Errors, their fixes, and what is left of the tree.

use crate::support::Case;

/// Shows each text with its one diagnostic and its tree, and checks that the fix, if there is one, works.
fn report(texts: &[&str]) -> String {
    let mut lines = Vec::new();
    for text in texts {
        let case = Case::file(text);
        let [diagnostic] = &case.parsed.diagnostics[..] else { panic!("{text}\nhas {:#?}", case.parsed.diagnostics) };
        lines.extend(text.lines().map(|line| format!("| {line}")));
        let place = case.place(diagnostic.labels[0].span);
        lines.push(format!("{place} {:?}[{}]: {}", diagnostic.severity, diagnostic.code, diagnostic.message));
        let labels = diagnostic.labels.iter().filter(|label| !label.message.is_empty());
        lines.extend(labels.map(|label| format!("  {} {}", case.place(label.span), label.message)));
        lines.extend(diagnostic.notes.iter().map(|note| format!("  note: {note}")));
        lines.extend(diagnostic.help.iter().map(|help| format!("  help: {help}")));
        if let Some(fixed) = case.fixed(diagnostic) {
            assert_eq!(Case::file(&fixed).parsed.diagnostics, [], "{fixed}");
            lines.push(format!("  fix: {} => {}", diagnostic.fixes[0].title, fixed.replace('\n', "⏎")));
        }
        lines.push(format!("  tree: {}\n", case.line()));
    }
    lines.join("\n")
}

#[test]
fn characters_and_literals() {
    insta::assert_snapshot!(report(&[
        "let a = 1 € 2",
        "let a\u{200B} = 1",
        "let a =\u{A0}1",
        "show(“it is”)",
        "let a = 1 – 2",
        "fun f {\n    g(a /* b",
        "show(\"a)\nnext()",
        "show(\"a)\nshow(\"b\")",
        "let a = <{b",
        r"let a = '\x4'",
        "let a = 0x",
        "let a = 0b102",
        "let a = 3000000000",
        "let a = 1e39f",
    ]));
}

#[test]
fn layout() {
    insta::assert_snapshot!(report(&[
        "if a\n        let b = 1\n    let c = 2\n    let d = 3\n        let e = 4",
        "if a\n    b\n  else\n    c",
        "if a\n    let b = 1\n\tlet c = 2\n\tlet d = 3",
        "let a = 1\n    let b = 2\nlet c = 3",
        "let a = 1 +\n    2\nlet c = 3",
        "let a =\n    2",
        "datatype P {\n    x: Int\n}",
        "a\nelse\n    b",
    ]));
}

#[test]
fn brackets() {
    insta::assert_snapshot!(report(&[
        "fun f\n    let a = g(1, 2\n    let b = 3\nfun h = 4",
        "fun f\n    g(1\n    h(2)",
        "fun f(a: Int\n    return a\nfun g = 1",
        "fun f {\n    a\nfun g\n    b",
        "fun f\n    a }\nfun g = 1",
        "f(a))\ng()",
        "f(a]\ng()",
        "fun f\n    g((fun {\n        a }))\n    h()",
        "let a = (1, 2)",
        "let a = ()",
    ]));
}

#[test]
fn habits_from_other_languages() {
    insta::assert_snapshot!(report(&[
        "var x:@Int",
        "var x=-1",
        "var x := 1",
        "using n=-1",
        "fun f(n_: Int) = 1",
        "class Foo\n    x: Int",
        "struct Foo { x, y: Int }",
        "const x = 1",
        "const x: Int = 1",
        "fn f(a: Int) = a",
        "def f()\n    return 1",
        "fun f(a: Int) -> Int = a",
        "for x in xs\n    show(x)",
        "if a:\n    b\nelse\n    c",
        "f(a, b,)",
        "fun f(a: Int,) = a",
        "let try = 1",
        "throw e",
        "fun f { return n }",
        "datatype P\n    var x: Int",
        "apply(1, fun n = n)",
        "box resize = 3",
    ]));
}

#[test]
fn broken_declarations_survive() {
    insta::assert_snapshot!(report(&[
        "fun f(a: Int): Int\n    let b = a + * \n    return b",
        "fun f(a: Int) = g(a b c, ,)\nfun g = 1",
        "fun f(a, b) = a",
        "fun f(a: Int, 3, c: Int)\n    return c",
        "fun f(a: Int) Int\n    return a",
        "fun 3\n    return 1\nfun g = 1",
        "var x\nvar y = 1",
        "var x = a.\nvar y = 1",
        "datatype P\n    x: Int\n    fun f\n        return 1\n    y: Int",
        "package P\nfun f",
        "concept C if true",
        "import a.*\nimport b",
        "import a\nmodule b",
        "[a]\n[b] fun f",
        "fun f\n    [a]",
        "while a\nreturn",
        "if a, b\n    c\nelse\n    d",
    ]));
}

#[test]
fn one_run_reports_each_error() {
    let case = Case::file("fun f(a) = 1\nfun g\n    let x = (1 +\n    let y = 0x\n    h(,)\nvar z:@Int\n");
    let places: Vec<_> = case.parsed.diagnostics.iter().map(|error| case.place(error.labels[0].span)).collect();
    assert_eq!(places, ["1:8", "4:5", "4:13", "5:7", "6:6"]);
}

#[test]
fn well_formed_text_draws_no_advice() {
    for text in ["class Foo", "fn twice\n    a", "def f(x)", "x=-1", "if done[ct] stop()", "var x: Int=-1"] {
        assert_eq!(Case::file(text).parsed.diagnostics, [], "{text}");
    }
}

#[test]
fn sections_and_brackets() {
    insta::assert_snapshot!(report(&[
        "xs.map(. + 1)",
        "let f = . + 1",
        "fold(xs, +, 0)",
        "fold(xs, `max`)",
        "let a = ⌊x⌉",
        "let a = ⌊x",
        "fun [a](b: Int) = b",
        "(fun.{!a} = a)",
        "fun f\n    [1, 2]",
        "fun f\n    a += b[ct]\n    if c {}",
    ]));
}

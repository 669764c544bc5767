//! Names, operators, literals and what lies between them.

use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Node, look_alike};

use crate::support::Case;

#[track_caller]
pub fn check_expression(text: &str, expected: &str) {
    let case = Case::expression(text);
    assert!(!case.parsed.has_errors(), "{text}: {:?}", case.parsed.diagnostics);
    assert_eq!(case.line(), expected, "{text}");
}

#[track_caller]
fn literal(case: &Case) -> Literal {
    match case.ast.node(case.parsed.root) {
        Node::Literal(literal) => literal,
        other => panic!("{} is {other:?}", case.text()),
    }
}

#[test]
fn white_space_and_comments_only_separate() {
    check_expression("f (x)", "f(x)");
    check_expression("a -b", "[a - b]");
    check_expression("a\t+\tb // sum", "[a + b]");
    check_expression("a /* one /* two */ + /**/ b", "[a + b]");
    check_expression("a \\  \n + b", "[a + b]");
    check_expression("a +// sum", "[a +// sum]");
    check_expression("a +/* b", "[a +/* b]");
    check_expression("a +\\\n b", "[a +\\ b]");
}

#[test]
fn comments_are_kept() {
    let case = Case::file("#!run me\na /* b\n */ c // d\n");
    let comments: Vec<_> = case.parsed.comments.iter().map(|&span| case.sources.text(span)).collect();
    assert_eq!(comments, ["#!run me", "/* b\n */", "// d"]);
    assert_eq!(case.line(), "[a c]");
}

#[test]
fn the_longest_token_wins() {
    for (text, expected) in [
        ("a*-b", "[a *- b]"),
        ("x:@Int", "[x :@ Int]"),
        ("x=-1", "[x =- 1]"),
        ("1..n", "[1 .. n]"),
        ("a.|.b", "[a .|. b]"),
        ("a+.5", "[a +. 5]"),
        ("a.+(b)", "a.+(b)"),
        ("P.*", "P.*"),
        ("x=.5", "[x = .5]"),
        ("pre_-- oper_assoc_= mix_%&", "[pre_-- oper_assoc_= mix_%&]"),
        ("n_: Int", "[n_: Int]"),
        ("a n_+1", "[a n_+ 1]"),
        ("n_.size", "n_.size"),
        ("n_..m", "[n_.. m]"),
        ("_+1", "[_ + 1]"),
        ("iffy this const class", "[iffy this const class]"),
    ] {
        check_expression(text, expected);
    }
}

#[test]
fn keywords_are_not_names() {
    let keywords = "break concept continue datatype else false for fun if import let module null package return true \
                    using var while catch finally throw try";
    for keyword in keywords.split(' ') {
        assert_eq!(Case::file(&format!("let {keyword} = 1")).codes(), ["reserved-word"], "{keyword}");
    }
}

#[test]
fn unicode_names_and_operators() {
    check_expression("größe+名前", "[größe + 名前]");
    check_expression("ifé", "ifé");
    check_expression("a·b×c", "[a · b × c]");
    check_expression("√x−y", "[(√ x) − y]");
    check_expression("oper_precedence_⊕ + é_∘=", "[oper_precedence_⊕ + é_∘=]");
    check_expression("a.∘.b", "[a .∘. b]");
    check_expression("2.×(3)", "2.×(3)");
}

#[test]
fn names_are_compared_in_nfc() {
    check_expression("cafe\u{301} ∈\u{338} s =\u{338} t", "[caf\u{E9} \u{2209} s \u{2260} t]");
}

#[test]
fn look_alikes_have_an_ascii_spelling() {
    assert_eq!(
        ['−', '≤', '（', '～', '⊕', '-'].map(look_alike),
        [Some("-"), Some("<="), Some("("), Some("~"), None, None]
    );
}

#[test]
fn the_suffix_decides_the_type_of_a_number() {
    use Literal::*;
    for (texts, expected) in [
        ("7 0x7 0O7 0b1_11 007", Int(7)),
        ("0x7f", Int(127)),
        ("052", Int(52)),
        ("0xfffffffe", Int(-2)),
        ("7u 0X7U", UInt32(7)),
        ("7l 7L", Int64(7)),
        ("7ul 7_UL", UInt64(7)),
        ("18446744073709551615ul", UInt64(u64::MAX)),
        ("7.0 7. 7e0 7d .7e1 70.E-1 0_7.0_0D", Float64(7.0)),
        ("7.0f 7f 0.7e+1F", Float32(7.0)),
    ] {
        for text in texts.split(' ') {
            let case = Case::expression(text);
            assert_eq!((literal(&case), case.codes()), (expected, vec![]), "{text}");
        }
    }
}

#[test]
fn a_large_decimal_keeps_its_low_bits_with_a_warning() {
    use Literal::*;
    for (text, expected, fixed) in [
        ("2147483648", Int(i32::MIN), "2147483648l"),
        ("4294967301u", UInt32(5), "4294967301ul"),
        ("9223372036854775808l", Int64(i64::MIN), "9223372036854775808ul"),
        ("18446744073709551617ul", UInt64(1), "18446744073709551617d"),
    ] {
        let case = Case::expression(text);
        assert_eq!(literal(&case), expected);
        assert_eq!(case.fixed(&case.parsed.diagnostics[0]).unwrap(), fixed);
    }
}

#[test]
fn where_a_number_ends() {
    check_expression("1..5", "[1 .. 5]");
    check_expression("2.+(3)", "2.+(3)");
    check_expression("2.max", "[2. max]");
    check_expression("1.5.abs", "1.5.abs");
    check_expression("3km", "[3 km]");
    check_expression("3e+x", "[3 e (+ x)]");
    check_expression("-1", "(- 1)");
}

#[test]
fn strings_hold_the_bytes_written() {
    for (text, expected) in [
        (r#""\n\r\t\b\f""#, &b"\n\r\t\x08\x0C"[..]),
        (r#"'\x41\XfF'"#, b"A\xFF"),
        (r#""\\\"\'\0\é""#, "\\\"'0é".as_bytes()),
        ("'a\n\"b'", b"a\n\"b"),
        (r#"<{\n "{}" >}>"#, br#"\n "{}" >"#),
        ("<{}>", b""),
        ("'e\u{301}'", "e\u{301}".as_bytes()),
    ] {
        let case = Case::expression(text);
        let Literal::String(bytes) = literal(&case) else { panic!("{text} is not a string") };
        assert_eq!(case.ast.text(bytes), expected, "{text}");
    }
}

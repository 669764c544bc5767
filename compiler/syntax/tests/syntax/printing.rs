//! Printing and copying trees that folding or a macro made.

use sparrow_syntax::ast::Literal;
use sparrow_syntax::{Node, NodeId, print};

use crate::support::{Case, FIXTURES};

/// Folds the sequence at the root as if every operator had the same precedence.
pub fn fold(case: &mut Case, to_the_right: bool) -> NodeId {
    let ast = &mut case.ast;
    let Node::Sequence(terms) = ast.node(case.parsed.root) else { panic!("not a sequence") };
    let mut terms = ast.list(terms).to_vec();
    let postfix = if terms.len().is_multiple_of(2) { terms.pop() } else { None };
    if to_the_right {
        terms.reverse();
    }
    let operand = terms[1..].chunks(2).fold(terms[0], |tree, pair| {
        let (left, right) = if to_the_right { (pair[1], tree) } else { (tree, pair[1]) };
        ast.add(Node::Infix { operator: pair[0], left, right }, ast.span(left).to(ast.span(right)))
    });
    postfix.map_or(operand, |operator| ast.add(Node::Postfix { operator, operand }, ast.span(case.parsed.root)))
}

#[test]
fn a_folded_sequence_is_fully_parenthesised() {
    let mut case = Case::expression("a + -b * (c) size");
    assert_eq!(case.line(), "[a + (- b) * c size]");
    let folded = fold(&mut case, true);
    let line = print::expression(&case.ast, &case.sources, case.parsed.root, &|_| Some(folded));
    assert_eq!(line, "((a + ((- b) * c)) size)");
}

#[test]
fn ternaries_and_chains_have_one_pair_of_parentheses() {
    let mut case = Case::expression("a ? b : c");
    let (root, span) = (case.parsed.root, case.ast.span(case.parsed.root));
    let Node::Sequence(terms) = case.ast.node(root) else { unreachable!() };
    let &[left, operator, middle, second, right] = case.ast.list(terms) else { unreachable!() };
    for node in [Node::Ternary { left, operator, middle, second, right }, Node::Chain(terms)] {
        let folded = case.ast.add(node, span);
        assert_eq!(print::expression(&case.ast, &case.sources, root, &|_| Some(folded)), "(a ? b : c)");
    }
}

#[test]
fn literals_that_a_macro_made_print_their_value() {
    let mut case = Case::expression("0x10");
    let text = case.ast.add_text(&b"\xC3\xA9\"\n\0\xFF"[..]);
    for (literal, expected) in [
        (Literal::Int(16), "0x10"),
        (Literal::Int(-3), "-3"),
        (Literal::UInt64(16), "16ul"),
        (Literal::Float32(0.1), "0.1f"),
        (Literal::Float64(2.0), "2.0"),
        (Literal::Char(b'a'), r#""a".char"#),
        (Literal::String(text), r#""é\"\n\x00\xFF""#),
    ] {
        case.parsed.root = case.ast.add(Node::Literal(literal), case.ast.span(case.parsed.root));
        assert_eq!(case.line(), expected);
    }
}

#[test]
fn json_has_kinds_roles_and_places() {
    let case = Case::file("var é: T = -\"\\\\\" + \\\n1\n");
    let json = print::json(&case.ast, &case.sources, case.parsed.root, &|_| None);
    insta::assert_snapshot!(json.replace(r#"{"kind""#, "\n{\"kind\""));
}

#[test]
fn a_deep_clone_is_equal_and_shares_nothing() {
    for (_, text) in FIXTURES {
        let mut case = Case::file(text);
        let (original, tree) = (case.parsed.root, case.tree());
        case.parsed.root = case.ast.deep_clone(original);
        assert_eq!(case.tree(), tree);
        let mut pending = vec![case.parsed.root];
        while let Some(id) = pending.pop() {
            assert!(id > original);
            case.ast.for_each_child(id, |child| pending.push(child));
        }
    }
}

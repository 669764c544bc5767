//! Grouping a sequence by the fixities in scope, as steps to check or as a tree to show.

use smallvec::{SmallVec, smallvec};
use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, sym};

use super::fixity::{DeclaredFixity, fixity_of};
use super::fold;
use super::fold::{Fixity, Step, Steps};
use super::terms::Terms;
use super::unary::{read_postfixes, unary_operators};
use crate::errors::Finding;
use crate::{Checker, record};

/// Groups the infix operators by the declarations in scope, which it also gives unless it needed none.
pub fn group_terms(cx: &mut Checker, terms: Terms) -> (Steps, SmallVec<[DeclaredFixity; 4]>) {
    // A lone operator competes with nothing, so `using oper_precedence_+ = oper_precedence_* + 1` is no cycle.
    match terms.infix_count() {
        _ if terms.has_postfix(&cx.ast, 0) || terms.has_postfix(&cx.ast, terms.infix_count()) => {}
        0 => return (smallvec![Step::Operand(0)], SmallVec::new()),
        1 if !terms.has_prefix(&cx.ast, 0) => {
            return (smallvec![Step::Operand(0), Step::Operand(1), Step::Infix(0)], SmallVec::new());
        }
        _ => {}
    }
    let declared = declared_fixities(cx, terms);
    let fixities: SmallVec<[Fixity; 4]> = declared.iter().map(|declared| declared.fixity).collect();
    let (steps, errors) = fold_terms(cx, terms, &fixities);
    if let Some(&error) = errors.first() {
        cx.report_as(Finding::Unordered { terms, steps: &steps, declared: &declared, error });
    }
    (steps, declared)
}

pub fn declared_fixities(cx: &mut Checker, terms: Terms) -> SmallVec<[DeclaredFixity; 4]> {
    let fixity = |index| {
        let operator = terms.operator(&cx.ast, index);
        fixity_of(cx, cx.ast.symbol(operator).unwrap_or(sym::DEFAULT_LEVEL), cx.span(operator))
    };
    (0..terms.infix_count()).map(fixity).collect()
}

pub fn fold_terms(cx: &mut Checker, terms: Terms, fixities: &[Fixity]) -> (Steps, Vec<fold::FoldError>) {
    fold::fold(fixities, &unary_operators(cx, terms))
}

/// The sequence as a tree of operator nodes, grouped by the declarations in the present scope.
pub fn folded_tree(cx: &mut Checker, terms: Terms) -> NodeId {
    let terms = read_postfixes(cx, terms);
    let (steps, _) = group_terms(cx, terms);
    record::note_fold(cx, terms, &steps);
    tree_of_steps(cx, terms, &steps)
}

pub fn tree_of_steps(cx: &mut Checker, terms: Terms, steps: &[Step]) -> NodeId {
    let mut stack: Vec<NodeId> = Vec::new();
    for step in steps {
        let operands = stack.split_off(stack.len() - step.operand_count());
        let tree = match *step {
            Step::Operand(index) => terms.operand(&cx.ast, index),
            Step::Bare(index) => terms.split(&cx.ast, index).0,
            Step::Prefix(operator) => {
                add_spanning(cx.hir, Node::Prefix { operator, operand: operands[0] }, operator, operands[0])
            }
            Step::Postfix(operator) => {
                add_spanning(cx.hir, Node::Postfix { operator, operand: operands[0] }, operands[0], operator)
            }
            Step::Infix(index) => {
                let operator = terms.operator(&cx.ast, index);
                add_spanning(
                    cx.hir,
                    Node::Infix { operator, left: operands[0], right: operands[1] },
                    operands[0],
                    operands[1],
                )
            }
            Step::Ternary(first, second) => {
                let (operator, second) = (terms.operator(&cx.ast, first), terms.operator(&cx.ast, second));
                let (left, middle, right) = (operands[0], operands[1], operands[2]);
                add_spanning(cx.hir, Node::Ternary { left, operator, middle, second, right }, left, right)
            }
            Step::Chain(ref links) => {
                let pairs =
                    links.iter().zip(&operands[1..]).flat_map(|(&link, &right)| [terms.operator(&cx.ast, link), right]);
                let nodes: Vec<NodeId> = [operands[0]].into_iter().chain(pairs).collect();
                let list = cx.hir.ast.add_list(&nodes);
                add_spanning(cx.hir, Node::Chain(list), operands[0], operands[links.len()])
            }
        };
        stack.push(tree);
    }
    match terms.postfix(&cx.ast) {
        Some(operator) => add_spanning(cx.hir, Node::Postfix { operator, operand: stack[0] }, stack[0], operator),
        None => stack[0],
    }
}

fn add_spanning(hir: &mut Program, node: Node, first: NodeId, last: NodeId) -> NodeId {
    hir.ast.add(node, hir.span(first).to(hir.span(last)))
}

/// A sequence that is written nowhere.
pub fn new_sequence(cx: &mut Checker, nodes: &[NodeId]) -> NodeId {
    let span = cx.span(nodes[0]).to(cx.span(nodes[nodes.len() - 1]));
    let list = cx.hir.ast.add_list(nodes);
    cx.hir.ast.add(Node::Sequence(list), span)
}

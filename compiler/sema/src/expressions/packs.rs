//! Parameter packs: `pattern...` stands for the pattern once for each element of the packs that it names.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, sym};

use super::check::check_value;
use crate::{Checker, compile_time, operators};

/// The pattern that is being expanded, if there is one.
#[derive(Default)]
pub struct Expansion(Option<Pass>);

impl Expansion {
    /// That of the present element.
    pub fn index(&self) -> Option<usize> {
        self.0.map(|pass| pass.index)
    }
}

/// One pass over a pattern.
#[derive(Clone, Copy)]
struct Pass {
    index: usize,
    /// Known once a pack has been met.
    length: Option<usize>,
}

pub enum Expanded {
    Pack(Vec<ExprId>),
    /// The pattern names no pack.
    Single(ExprId),
}

/// Whether `node` ends in a postfix `...`.
#[inline]
pub fn is_expansion(hir: &Program, node: NodeId) -> bool {
    let operator = match hir.ast.node(node) {
        Node::Sequence(terms) if terms.len() % 2 == 0 => hir.ast.list(terms)[terms.len() - 1],
        Node::Postfix { operator, .. } => operator,
        _ => return false,
    };
    hir.ast.symbol(operator) == Some(sym::ELLIPSIS)
}

/// The `pattern` of `pattern...`.
#[inline]
pub fn pack_pattern(hir: &mut Program, node: NodeId) -> Option<NodeId> {
    match hir.ast.node(node) {
        _ if !is_expansion(hir, node) => None,
        Node::Sequence(terms) if terms.len() == 2 => Some(hir.ast.list(terms)[0]),
        Node::Sequence(terms) => {
            let span = Span { end: hir.span(hir.ast.list(terms)[terms.len() - 2]).end, ..hir.span(node) };
            Some(hir.ast.add(Node::Sequence(terms.take(terms.len() - 1)), span))
        }
        Node::Postfix { operand, .. } => Some(operand),
        _ => None,
    }
}

pub fn expand(cx: &mut Checker, pattern: NodeId) -> Expanded {
    let outer = cx.expansion.0.replace(Pass { index: 0, length: None });
    let first = check_value(cx, pattern);
    let expanded = match cx.expansion.0.and_then(|expansion| expansion.length) {
        None => Expanded::Single(first),
        Some(0) => Expanded::Pack(Vec::new()),
        Some(length) => {
            let rest = (1..length).map(|index| {
                cx.expansion.0 = Some(Pass { index, length: Some(length) });
                check_value(cx, pattern)
            });
            Expanded::Pack(std::iter::once(first).chain(rest).collect())
        }
    };
    cx.expansion.0 = outer;
    expanded
}

/// The elements, if `node` is the expansion of a pack.
pub fn expand_if_pack(cx: &mut Checker, node: NodeId) -> Option<Vec<ExprId>> {
    match pack_pattern(cx.hir, node).map(|pattern| expand(cx, pattern))? {
        Expanded::Pack(elements) => Some(elements),
        Expanded::Single(_) => None,
    }
}

/// Checks each of `nodes`, expanding packs.
pub fn check_arguments(cx: &mut Checker, nodes: &[NodeId]) -> SmallVec<[ExprId; 4]> {
    let (mut arguments, waiting_before) = (SmallVec::new(), cx.order.mark());
    for &node in nodes {
        if let Some(&earlier) = arguments.last() {
            compile_time::await_evaluation(cx, earlier);
        }
        match pack_pattern(cx.hir, node).map(|pattern| expand(cx, pattern)) {
            None => arguments.push(check_value(cx, node)),
            Some(Expanded::Pack(elements)) => arguments.extend(elements),
            // With no pack, `...` is an operator like any other.
            Some(Expanded::Single(operand)) => {
                arguments.push(operators::postfix(cx, sym::ELLIPSIS, operand, cx.span(node)))
            }
        }
    }
    cx.order.stop_waiting_since(waiting_before);
    arguments
}

/// The element for the present pass. An empty pack has none, and its pass is thrown away.
pub fn pack_element(cx: &mut Checker, pack: PackId, name: Symbol, span: Span) -> Option<DeclId> {
    let own = cx.packs[pack].len();
    let Some(expansion) = &mut cx.expansion.0 else {
        cx.report(|_| {
            Diagnostic::error("unexpanded-pack", span, format!("`{name}` is a pack, and must be expanded"))
                .help("end the argument or the statement with `...`")
        });
        return None;
    };
    let (index, length) = (expansion.index, *expansion.length.get_or_insert(own));
    if length != own {
        cx.fail("unexpanded-pack", span, |_| {
            format!("`{name}` has {own} elements, but the pack before it has {length}")
        });
        return None;
    }
    cx.packs[pack].get(index).copied()
}

//! Parameter packs: `pattern...` stands for the pattern once for each element of the packs that it names.

use smallvec::SmallVec;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, sym};

use crate::Compilation;
use crate::model::*;

/// One pass over a pattern.
#[derive(Clone, Copy)]
pub(crate) struct Expansion {
    pub index: usize,
    /// Known once a pack has been met.
    length: Option<usize>,
}

pub(crate) enum Expanded {
    Pack(Vec<ExprId>),
    /// The pattern names no pack.
    Single(ExprId),
}

impl Compilation {
    /// Whether `node` ends in a postfix `...`.
    #[inline]
    pub(crate) fn is_expansion(&self, node: NodeId) -> bool {
        let operator = match self.ast.node(node) {
            Node::Sequence(terms) if terms.len() % 2 == 0 => self.ast.list(terms)[terms.len() - 1],
            Node::Postfix { operator, .. } => operator,
            _ => return false,
        };
        self.ast.symbol(operator) == Some(sym::ELLIPSIS)
    }

    /// The `pattern` of `pattern...`.
    #[inline]
    pub(crate) fn pack_pattern(&mut self, node: NodeId) -> Option<NodeId> {
        match self.ast.node(node) {
            _ if !self.is_expansion(node) => None,
            Node::Sequence(terms) if terms.len() == 2 => Some(self.ast.list(terms)[0]),
            Node::Sequence(terms) => {
                let span = Span { end: self.span(self.ast.list(terms)[terms.len() - 2]).end, ..self.span(node) };
                Some(self.ast.add(Node::Sequence(terms.take(terms.len() - 1)), span))
            }
            Node::Postfix { operand, .. } => Some(operand),
            _ => None,
        }
    }

    pub(crate) fn expand(&mut self, pattern: NodeId) -> Expanded {
        let outer = self.context.expansion.replace(Expansion { index: 0, length: None });
        let first = self.expression(pattern);
        let expanded = match self.context.expansion.and_then(|expansion| expansion.length) {
            None => Expanded::Single(first),
            Some(0) => Expanded::Pack(Vec::new()),
            Some(length) => {
                let rest = (1..length).map(|index| {
                    self.context.expansion = Some(Expansion { index, length: Some(length) });
                    self.expression(pattern)
                });
                Expanded::Pack(std::iter::once(first).chain(rest).collect())
            }
        };
        self.context.expansion = outer;
        expanded
    }

    /// The elements, if `node` is the expansion of a pack.
    pub(crate) fn expand_if_pack(&mut self, node: NodeId) -> Option<Vec<ExprId>> {
        match self.pack_pattern(node).map(|pattern| self.expand(pattern))? {
            Expanded::Pack(elements) => Some(elements),
            Expanded::Single(_) => None,
        }
    }

    /// Checks each of `nodes`, expanding packs.
    pub(crate) fn arguments(&mut self, nodes: &[NodeId]) -> SmallVec<[ExprId; 4]> {
        let (mut arguments, waiting_before) = (SmallVec::new(), self.context.waiting.len());
        for &node in nodes {
            if let Some(&earlier) = arguments.last() {
                self.await_evaluation(earlier);
            }
            match self.pack_pattern(node).map(|pattern| self.expand(pattern)) {
                None => arguments.push(self.expression(node)),
                Some(Expanded::Pack(elements)) => arguments.extend(elements),
                // With no pack, `...` is an operator like any other.
                Some(Expanded::Single(operand)) => {
                    arguments.push(self.postfix(sym::ELLIPSIS, operand, self.span(node)))
                }
            }
        }
        self.context.waiting.truncate(waiting_before);
        arguments
    }

    /// The element for the present pass. An empty pack has none, and its pass is thrown away.
    pub(crate) fn pack_element(&mut self, pack: PackId, name: Symbol, span: Span) -> Option<DeclId> {
        let own = self.packs[pack].len();
        let Some(expansion) = &mut self.context.expansion else {
            self.report(|_| {
                Diagnostic::error("unexpanded-pack", span, format!("`{name}` is a pack, and must be expanded"))
                    .help("end the argument or the statement with `...`")
            });
            return None;
        };
        let (index, length) = (expansion.index, *expansion.length.get_or_insert(own));
        if length != own {
            self.fail("unexpanded-pack", span, |_| {
                format!("`{name}` has {own} elements, but the pack before it has {length}")
            });
            return None;
        }
        self.packs[pack].get(index).copied()
    }
}

//! A sequence as the parser leaves it. Operands and operators alternate, and one that is left over is postfix.

use smallvec::SmallVec;
use sparrow_syntax::{Ast, Node, NodeId, NodeList, sym};

/// Operands and infix operators are each counted from 0, so operator `i` stands after operand `i`.
#[derive(Clone, Copy)]
pub struct Terms {
    pub node: NodeId,
    list: NodeList,
}

impl Terms {
    #[inline]
    pub fn of(ast: &Ast, node: NodeId) -> Option<Self> {
        if let Node::Sequence(list) = ast.node(node) { Some(Self { node, list }) } else { None }
    }

    pub fn nodes(self, ast: &Ast) -> &[NodeId] {
        ast.list(self.list)
    }

    pub fn infix_count(self) -> usize {
        (self.list.len() - 1) / 2
    }

    pub fn operand(self, ast: &Ast, index: usize) -> NodeId {
        self.nodes(ast)[2 * index]
    }

    pub fn operator(self, ast: &Ast, index: usize) -> NodeId {
        self.nodes(ast)[2 * index + 1]
    }

    pub fn postfix(self, ast: &Ast) -> Option<NodeId> {
        self.nodes(ast).last().copied().filter(|_| self.list.len().is_multiple_of(2))
    }

    /// Whether the operand at `index` has prefix operators.
    pub fn has_prefix(self, ast: &Ast, index: usize) -> bool {
        matches!(ast.node(self.operand(ast, index)), Node::Prefix { .. })
    }

    /// The operand at `index` without its prefix operators, and those operators, outermost first.
    pub(super) fn split_prefixes(self, ast: &Ast, index: usize) -> (NodeId, SmallVec<[NodeId; 2]>) {
        let (mut node, mut operators) = (self.operand(ast, index), SmallVec::new());
        while let Node::Prefix { operator, operand } = ast.node(node)
            && ast.symbol(operator) != Some(sym::BACKSLASH)
        {
            operators.push(operator);
            node = operand;
        }
        (node, operators)
    }
}

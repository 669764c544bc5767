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

    /// Whether the operand at `index` has postfix operators, as only [`read_postfixes`](super::read_postfixes) makes.
    pub fn has_postfix(self, ast: &Ast, index: usize) -> bool {
        matches!(ast.node(self.operand(ast, index)), Node::Postfix { .. })
    }

    /// The operand at `index` without its unary operators, then its prefix and its postfix ones, in source order.
    pub(super) fn split(self, ast: &Ast, index: usize) -> (NodeId, Operators, Operators) {
        let (mut node, mut prefixes, mut postfixes) = (self.operand(ast, index), Operators::new(), Operators::new());
        while let Node::Postfix { operator, operand } = ast.node(node) {
            postfixes.push(operator);
            node = operand;
        }
        postfixes.reverse();
        while let Node::Prefix { operator, operand } = ast.node(node)
            && ast.symbol(operator) != Some(sym::BACKSLASH)
        {
            prefixes.push(operator);
            node = operand;
        }
        (node, prefixes, postfixes)
    }

    /// The same written sequence, read as `nodes`.
    pub(super) fn reread(self, ast: &mut Ast, nodes: &[NodeId]) -> Self {
        Self { list: ast.add_list(nodes), ..self }
    }
}

type Operators = SmallVec<[NodeId; 2]>;

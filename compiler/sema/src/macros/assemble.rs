//! Turning a macro's tree into nodes that the checker can trust.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Node, NodeId, NodeList, Span, sym};

use super::forms::{NodeForm, Role, Slot, declares, elements_of, role_of, validate};
use super::host::{HostResult, misuse};
use super::open::{children_without_names, open};
use super::trees::{CheckVerdict, Tree, TreeId, charge_nodes};
use crate::Checker;

const MAX_DEPTH: usize = 200_000;

/// A scope counts as this many levels, since each lookup inside it has to pass it.
const SCOPE_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    /// Written sequences stay flat.
    AsWritten,
    Folded,
}

/// A node that is used twice is assembled twice.
pub fn assemble(cx: &mut Checker, tree: TreeId, grouping: Grouping) -> HostResult<NodeId> {
    Assembler { cx, grouping, depth: 0 }.node(tree)
}

struct Assembler<'a, 'b> {
    cx: &'a mut Checker<'b>,
    grouping: Grouping,
    depth: usize,
}

impl Assembler<'_, '_> {
    fn node(&mut self, tree: TreeId) -> HostResult<NodeId> {
        charge_nodes(self.cx, 1)?;
        let Tree { span, home, is_bound, verdict, .. } = self.cx.parts.macros.trees[tree];
        let node = match self.cx.parts.macros.trees.unchanged(tree) {
            _ if self.grouping == Grouping::Folded => self.descend(tree)?,
            _ if matches!(verdict, CheckVerdict::Entered { .. }) => Node::Group { nodes: NodeList::EMPTY, void: true },
            Some(written) => {
                self.charge_written(written)?;
                // Other instances of a generic share the written node, so a bound one needs a copy.
                if is_bound { self.cx.ast.node(written) } else { return Ok(written) }
            }
            None => self.descend(tree)?,
        };
        let node = self.cx.hir.ast.add(node, span);
        // Declarations are made where they end up.
        if let Some(scope) = home.filter(|_| is_bound)
            && !declares(self.cx, tree)?
        {
            self.cx.parts.macros.bound.insert(node, scope);
        }
        Ok(node)
    }

    /// Written nodes are not copied but will be checked, and macros that double their argument must not do so freely.
    fn charge_written(&mut self, root: NodeId) -> HostResult<()> {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            charge_nodes(self.cx, 1)?;
            self.cx.ast.for_each_child(node, |child| pending.push(child));
        }
        Ok(())
    }

    fn descend(&mut self, tree: TreeId) -> HostResult<Node> {
        let form = open(self.cx, tree)?.form;
        let is_scope = matches!(
            form,
            NodeForm::Block | NodeForm::While | NodeForm::For | NodeForm::Arm | NodeForm::Lambda | NodeForm::Package
        );
        let outer = self.depth;
        self.depth += if is_scope { SCOPE_DEPTH } else { 1 };
        if self.depth > MAX_DEPTH {
            return misuse("this syntax tree is nested too deeply");
        }
        validate(self.cx, tree)?;
        let node = with_stack(|| self.join_parts(tree));
        self.depth = outer;
        node
    }

    fn join_parts(&mut self, tree: TreeId) -> HostResult<Node> {
        let Tree { form, span, name, .. } = self.cx.parts.macros.trees[tree];
        Ok(match form {
            NodeForm::Unopened(node) | NodeForm::Literal(node) => self.cx.ast.node(node),
            NodeForm::Written(node) => self.with_own_children(tree, node)?,
            NodeForm::List | NodeForm::VoidList => self.group(tree, form == NodeForm::VoidList)?,
            NodeForm::Identifier | NodeForm::VariableUse => Node::Identifier(name.unwrap_or(sym::CALL)),
            NodeForm::Member => Node::Member { base: self.one(tree, 0)?, name: self.name(tree) },
            NodeForm::Call => Node::Call { callee: self.one(tree, 0)?, arguments: self.list(tree, 1)? },
            NodeForm::Operator => match (self.optional(tree, 0)?, self.name(tree)) {
                (None, operator) => Node::Prefix { operator, operand: self.one(tree, 1)? },
                (Some(left), operator) => match self.optional(tree, 1)? {
                    Some(right) => Node::Infix { operator, left, right },
                    None => Node::Postfix { operator, operand: left },
                },
            },
            NodeForm::Brackets => Node::Brackets {
                base: self.optional(tree, 0)?,
                operator: self.name(tree),
                arguments: self.list(tree, 1)?,
            },
            NodeForm::OperatorValue => Node::OperatorValue(self.name(tree)),
            NodeForm::Lambda => {
                let expression_body = self.cx.parts.macros.trees[tree].children[3].is_some();
                let function = self.function(tree, if expression_body { 3 } else { 2 }, expression_body, None)?;
                Node::Lambda { captures: self.list(tree, 4)?, function: self.cx.hir.ast.add(function, span) }
            }
            NodeForm::Block => Node::Block(self.list(tree, 0)?),
            NodeForm::If => {
                Node::If { condition: self.one(tree, 0)?, then: self.one(tree, 1)?, otherwise: self.optional(tree, 2)? }
            }
            NodeForm::While => {
                Node::While { condition: self.one(tree, 0)?, step: self.optional(tree, 1)?, body: self.one(tree, 2)? }
            }
            NodeForm::For => {
                let (ty, range, body) = (self.optional(tree, 0)?, self.one(tree, 1)?, self.one(tree, 2)?);
                Node::For { name: self.name(tree), ty, range, body }
            }
            NodeForm::Match => Node::Match { subject: self.one(tree, 0)?, arms: self.list(tree, 1)? },
            NodeForm::Arm => {
                Node::Arm { patterns: self.list(tree, 0)?, guard: self.optional(tree, 1)?, body: self.one(tree, 2)? }
            }
            NodeForm::Pattern => Node::Pattern { name: self.name(tree), variable: self.optional(tree, 0)? },
            NodeForm::Let => Node::Let { pattern: self.one(tree, 0)?, subject: self.one(tree, 1)? },
            NodeForm::Try => Node::Try(self.one(tree, 0)?),
            NodeForm::Return => Node::Return(self.optional(tree, 0)?),
            NodeForm::Break => Node::Break,
            NodeForm::Continue => Node::Continue,
            NodeForm::Modified => Node::Modified { target: self.one(tree, 0)?, modifiers: self.list(tree, 1)? },
            NodeForm::Using => Node::Using { name: self.name(tree), value: self.one(tree, 0)? },
            NodeForm::Variable => {
                let binding = self.binding(tree)?;
                Node::Variable { keyword: VariableKeyword::Var, binding: self.cx.hir.ast.add(binding, span) }
            }
            NodeForm::Function | NodeForm::ExpressionFunction => {
                let clause = self.optional(tree, 3)?;
                self.function(tree, 2, form == NodeForm::ExpressionFunction, clause)?
            }
            NodeForm::Datatype => Node::Datatype {
                name: self.name(tree),
                parameters: self.wrapped_list(tree, 0, Node::Parameters)?,
                wrapped: self.optional(tree, 1)?,
                clause: self.optional(tree, 2)?,
                members: self.wrapped_list(tree, 3, Node::Block)?,
            },
            NodeForm::Concept => {
                let (parameter, base, clause) = (self.one(tree, 0)?, self.optional(tree, 1)?, self.optional(tree, 2)?);
                Node::Concept { name: self.name(tree), parameter, base, clause }
            }
            NodeForm::Package => {
                let body = Node::Block(self.list(tree, 0)?);
                let body = self.cx.hir.ast.add(body, span);
                Node::Package { name: self.name(tree), parameters: None, clause: None, body }
            }
            NodeForm::Parameter | NodeForm::Field | NodeForm::Alternative => self.binding(tree)?,
        })
    }

    fn with_own_children(&mut self, tree: TreeId, written: NodeId) -> HostResult<Node> {
        let mut replacements = FxHashMap::default();
        for (index, child) in children_without_names(self.cx, written).into_iter().enumerate() {
            replacements.insert(child, self.one(tree, index)?);
        }
        Ok(self.cx.hir.ast.map_children(written, |_, child| replacements.get(&child).copied().unwrap_or(child)))
    }

    fn group(&mut self, list: TreeId, void: bool) -> HostResult<Node> {
        Ok(match elements_of(self.cx, Some(list), Slot::Statements)?[..] {
            [only] if !void && matches!(role_of(self.cx, only), Role::Name | Role::Expression) => {
                Node::Parenthesised(self.node(only)?)
            }
            ref elements => Node::Group { nodes: self.nodes(elements)?, void },
        })
    }

    /// The first two children of `tree` are the parameters and the result type.
    fn function(
        &mut self,
        tree: TreeId,
        body: usize,
        expression_body: bool,
        clause: Option<NodeId>,
    ) -> HostResult<Node> {
        let (parameters, result) = (self.wrapped_list(tree, 0, Node::Parameters)?, self.optional(tree, 1)?);
        let body = self.optional(tree, body)?.map(|body| match self.cx.ast.node(body) {
            Node::Block(_) => body,
            _ if expression_body => body,
            _ => self.block(&[body], self.cx.span(body)),
        });
        Ok(Node::Function { name: self.name(tree), parameters, result, clause, body, expression_body })
    }

    fn binding(&mut self, tree: TreeId) -> HostResult<Node> {
        let name = self.name(tree);
        let names = self.cx.hir.ast.add_list(&[name]);
        Ok(Node::Binding { names, ty: self.optional(tree, 0)?, value: self.optional(tree, 1)? })
    }

    /// A lambda has none, and its function is called `()`.
    fn name(&mut self, tree: TreeId) -> NodeId {
        let Tree { name, span, .. } = self.cx.parts.macros.trees[tree];
        self.cx.hir.ast.add(Node::Identifier(name.unwrap_or(sym::CALL)), span)
    }

    fn optional(&mut self, tree: TreeId, index: usize) -> HostResult<Option<NodeId>> {
        self.cx.parts.macros.trees[tree].children[index].map(|child| self.node(child)).transpose()
    }

    /// Only a body can be null here, and is then an empty block.
    fn one(&mut self, tree: TreeId, index: usize) -> HostResult<NodeId> {
        Ok(self.optional(tree, index)?.unwrap_or_else(|| self.block(&[], self.cx.parts.macros.trees[tree].span)))
    }

    fn block(&mut self, statements: &[NodeId], span: Span) -> NodeId {
        let statements = self.cx.hir.ast.add_list(statements);
        self.cx.hir.ast.add(Node::Block(statements), span)
    }

    fn list(&mut self, tree: TreeId, index: usize) -> HostResult<NodeList> {
        let Tree { form, ref children, .. } = self.cx.parts.macros.trees[tree];
        let elements = elements_of(self.cx, children[index], form.slot(index))?;
        self.nodes(&elements)
    }

    fn wrapped_list(&mut self, tree: TreeId, index: usize, wrap: fn(NodeList) -> Node) -> HostResult<Option<NodeId>> {
        let Some(child) = self.cx.parts.macros.trees[tree].children[index] else { return Ok(None) };
        let list = self.list(tree, index)?;
        Ok(Some(self.cx.hir.ast.add(wrap(list), self.cx.parts.macros.trees[child].span)))
    }

    fn nodes(&mut self, trees: &[TreeId]) -> HostResult<NodeList> {
        let nodes = trees.iter().map(|&tree| self.node(tree)).collect::<HostResult<Vec<_>>>()?;
        Ok(self.cx.hir.ast.add_list(&nodes))
    }
}

//! Turning a macro's tree into nodes that the checker can trust.

use rustc_hash::FxHashMap;
use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Node, NodeId, NodeList, Span, sym};

use super::forms::{Role, Slot};
use super::{Form, Tree, TreeId, Verdict};
use crate::Compilation;
use crate::compilation::with_stack;
use crate::compile_time::host::{Outcome, misuse};

const MAX_DEPTH: usize = 200_000;

/// A scope counts as this many levels, since each lookup inside it has to pass it.
const SCOPE_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::compile_time) enum Grouping {
    /// Written sequences stay flat.
    AsWritten,
    Folded,
}

impl Compilation {
    /// A node that is used twice is assembled twice.
    pub(in crate::compile_time) fn assemble(&mut self, tree: TreeId, grouping: Grouping) -> Outcome<NodeId> {
        Assembler { sema: self, grouping, depth: 0 }.node(tree)
    }
}

struct Assembler<'a> {
    sema: &'a mut Compilation,
    grouping: Grouping,
    depth: usize,
}

impl Assembler<'_> {
    fn node(&mut self, tree: TreeId) -> Outcome<NodeId> {
        self.sema.charge_nodes(1)?;
        let Tree { span, home, is_bound, verdict, .. } = self.sema.macros.trees[tree];
        let node = match self.sema.macros.trees.unchanged(tree) {
            _ if self.grouping == Grouping::Folded => self.descend(tree)?,
            _ if matches!(verdict, Verdict::Entered { .. }) => Node::Group { nodes: NodeList::EMPTY, void: true },
            Some(written) => {
                self.charge_written(written)?;
                // Other instances of a generic share the written node, so a bound one needs a copy.
                if is_bound { self.sema.ast.node(written) } else { return Ok(written) }
            }
            None => self.descend(tree)?,
        };
        let node = self.sema.ast.add(node, span);
        // Declarations are made where they end up.
        if let Some(scope) = home.filter(|_| is_bound)
            && !self.sema.declares(tree)?
        {
            self.sema.macros.bound.insert(node, scope);
        }
        Ok(node)
    }

    /// Written nodes are not copied but will be checked, and macros that double their argument must not do so freely.
    fn charge_written(&mut self, root: NodeId) -> Outcome<()> {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            self.sema.charge_nodes(1)?;
            self.sema.ast.for_each_child(node, |child| pending.push(child));
        }
        Ok(())
    }

    fn descend(&mut self, tree: TreeId) -> Outcome<Node> {
        let form = self.sema.open(tree)?.form;
        let is_scope = matches!(form, Form::Block | Form::While | Form::For | Form::Lambda | Form::Package);
        let outer = self.depth;
        self.depth += if is_scope { SCOPE_DEPTH } else { 1 };
        if self.depth > MAX_DEPTH {
            return misuse("this syntax tree is nested too deeply");
        }
        self.sema.validate(tree)?;
        let node = with_stack(|| self.join_parts(tree));
        self.depth = outer;
        node
    }

    fn join_parts(&mut self, tree: TreeId) -> Outcome<Node> {
        let Tree { form, span, name, .. } = self.sema.macros.trees[tree];
        Ok(match form {
            Form::Unopened(node) | Form::Literal(node) => self.sema.ast.node(node),
            Form::Written(node) => self.with_own_children(tree, node)?,
            Form::List | Form::VoidList => self.group(tree, form == Form::VoidList)?,
            Form::Identifier | Form::VariableUse => Node::Identifier(name.unwrap_or(sym::CALL)),
            Form::Member => Node::Member { base: self.one(tree, 0)?, name: self.name(tree) },
            Form::Call => Node::Call { callee: self.one(tree, 0)?, arguments: self.list(tree, 1)? },
            Form::Operator => match (self.optional(tree, 0)?, self.name(tree)) {
                (None, operator) => Node::Prefix { operator, operand: self.one(tree, 1)? },
                (Some(left), operator) => match self.optional(tree, 1)? {
                    Some(right) => Node::Infix { operator, left, right },
                    None => Node::Postfix { operator, operand: left },
                },
            },
            Form::Lambda => {
                let expression_body = self.sema.macros.trees[tree].children[3].is_some();
                let function = self.function(tree, if expression_body { 3 } else { 2 }, expression_body, None)?;
                Node::Lambda { captures: self.list(tree, 4)?, function: self.sema.ast.add(function, span) }
            }
            Form::Block => Node::Block(self.list(tree, 0)?),
            Form::If => {
                Node::If { condition: self.one(tree, 0)?, then: self.one(tree, 1)?, otherwise: self.optional(tree, 2)? }
            }
            Form::While => {
                Node::While { condition: self.one(tree, 0)?, step: self.optional(tree, 1)?, body: self.one(tree, 2)? }
            }
            Form::For => {
                let (ty, range, body) = (self.optional(tree, 0)?, self.one(tree, 1)?, self.one(tree, 2)?);
                Node::For { name: self.name(tree), ty, range, body }
            }
            Form::Return => Node::Return(self.optional(tree, 0)?),
            Form::Break => Node::Break,
            Form::Continue => Node::Continue,
            Form::Modified => Node::Modified { target: self.one(tree, 0)?, modifiers: self.list(tree, 1)? },
            Form::Using => Node::Using { name: self.name(tree), value: self.one(tree, 0)? },
            Form::Variable => {
                let binding = self.binding(tree)?;
                Node::Variable { keyword: VariableKeyword::Var, binding: self.sema.ast.add(binding, span) }
            }
            Form::Function | Form::ExpressionFunction => {
                let clause = self.optional(tree, 3)?;
                self.function(tree, 2, form == Form::ExpressionFunction, clause)?
            }
            Form::Datatype => Node::Datatype {
                name: self.name(tree),
                parameters: self.wrapped_list(tree, 0, Node::Parameters)?,
                wrapped: self.optional(tree, 1)?,
                clause: self.optional(tree, 2)?,
                members: self.wrapped_list(tree, 3, Node::Block)?,
            },
            Form::Concept => {
                let (parameter, base, clause) = (self.one(tree, 0)?, self.optional(tree, 1)?, self.optional(tree, 2)?);
                Node::Concept { name: self.name(tree), parameter, base, clause }
            }
            Form::Package => {
                let body = Node::Block(self.list(tree, 0)?);
                let body = self.sema.ast.add(body, span);
                Node::Package { name: self.name(tree), parameters: None, clause: None, body }
            }
            Form::Parameter | Form::Field => self.binding(tree)?,
        })
    }

    fn with_own_children(&mut self, tree: TreeId, written: NodeId) -> Outcome<Node> {
        let mut replacements = FxHashMap::default();
        for (index, child) in self.sema.children_without_names(written).into_iter().enumerate() {
            replacements.insert(child, self.one(tree, index)?);
        }
        Ok(self.sema.ast.map_children(written, |_, child| replacements.get(&child).copied().unwrap_or(child)))
    }

    fn group(&mut self, list: TreeId, void: bool) -> Outcome<Node> {
        Ok(match self.sema.elements(Some(list), Slot::Statements)?[..] {
            [only] if !void && matches!(self.sema.role(only), Role::Name | Role::Expression) => {
                Node::Parenthesised(self.node(only)?)
            }
            ref elements => Node::Group { nodes: self.nodes(elements)?, void },
        })
    }

    /// The first two children of `tree` are the parameters and the result type.
    fn function(&mut self, tree: TreeId, body: usize, expression_body: bool, clause: Option<NodeId>) -> Outcome<Node> {
        let (parameters, result) = (self.wrapped_list(tree, 0, Node::Parameters)?, self.optional(tree, 1)?);
        let body = self.optional(tree, body)?.map(|body| match self.sema.ast.node(body) {
            Node::Block(_) => body,
            _ if expression_body => body,
            _ => self.block(&[body], self.sema.span(body)),
        });
        Ok(Node::Function { name: self.name(tree), parameters, result, clause, body, expression_body })
    }

    fn binding(&mut self, tree: TreeId) -> Outcome<Node> {
        let name = self.name(tree);
        let names = self.sema.ast.add_list(&[name]);
        Ok(Node::Binding { names, ty: self.optional(tree, 0)?, value: self.optional(tree, 1)? })
    }

    /// A lambda has none, and its function is called `()`.
    fn name(&mut self, tree: TreeId) -> NodeId {
        let Tree { name, span, .. } = self.sema.macros.trees[tree];
        self.sema.ast.add(Node::Identifier(name.unwrap_or(sym::CALL)), span)
    }

    fn optional(&mut self, tree: TreeId, index: usize) -> Outcome<Option<NodeId>> {
        self.sema.macros.trees[tree].children[index].map(|child| self.node(child)).transpose()
    }

    /// Only a body can be null here, and is then an empty block.
    fn one(&mut self, tree: TreeId, index: usize) -> Outcome<NodeId> {
        Ok(self.optional(tree, index)?.unwrap_or_else(|| self.block(&[], self.sema.macros.trees[tree].span)))
    }

    fn block(&mut self, statements: &[NodeId], span: Span) -> NodeId {
        let statements = self.sema.ast.add_list(statements);
        self.sema.ast.add(Node::Block(statements), span)
    }

    fn list(&mut self, tree: TreeId, index: usize) -> Outcome<NodeList> {
        let Tree { form, ref children, .. } = self.sema.macros.trees[tree];
        let elements = self.sema.elements(children[index], form.slot(index))?;
        self.nodes(&elements)
    }

    fn wrapped_list(&mut self, tree: TreeId, index: usize, wrap: fn(NodeList) -> Node) -> Outcome<Option<NodeId>> {
        let Some(child) = self.sema.macros.trees[tree].children[index] else { return Ok(None) };
        let list = self.list(tree, index)?;
        Ok(Some(self.sema.ast.add(wrap(list), self.sema.macros.trees[child].span)))
    }

    fn nodes(&mut self, trees: &[TreeId]) -> Outcome<NodeList> {
        let nodes = trees.iter().map(|&tree| self.node(tree)).collect::<Outcome<Vec<_>>>()?;
        Ok(self.sema.ast.add_list(&nodes))
    }
}

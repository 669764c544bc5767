//! Showing a written node to a macro, in the form that a builder would have given it.

use sparrow_syntax::{Node, NodeId, NodeList};

use super::{Form, Tree, TreeId};
use crate::Compilation;
use crate::compile_time::host::Outcome;

enum Part {
    One(Option<NodeId>),
    List(NodeList),
}

impl Compilation {
    /// Gives `tree` its form and its children, which are not yet open themselves.
    pub(in crate::compile_time) fn open(&mut self, tree: TreeId) -> Outcome<&Tree> {
        if let Tree { form: Form::Unopened(written), home, .. } = self.macros.trees[tree] {
            let node = match self.terms(written) {
                Some(terms) => self.within(home.unwrap_or(self.context.scope), |this| this.folded_tree(terms)),
                None => written,
            };
            let (form, name, parts) = self.view(node);
            let children: Vec<_> = parts.into_iter().map(|part| self.part_of(tree, part)).collect();
            self.charge_nodes(0)?;
            let name = name.and_then(|name| self.ast.symbol(name));
            let opened = &mut self.macros.trees[tree];
            (opened.form, opened.name, opened.children) = (form, name, children);
        }
        Ok(&self.macros.trees[tree])
    }

    fn view(&self, node: NodeId) -> (Form, Option<NodeId>, Vec<Part>) {
        let (one, optional, absent) = (|node| Part::One(Some(node)), Part::One, Part::One(None));
        match self.ast.node(node) {
            Node::Identifier(_) => (Form::Identifier, Some(node), vec![]),
            Node::Literal(_) => (Form::Literal(node), None, vec![]),
            Node::Parenthesised(inner) => (Form::List, None, vec![one(inner)]),
            Node::Parameters(nodes) | Node::Group { nodes, .. } => {
                let is_void = matches!(self.ast.node(node), Node::Group { void: true, .. });
                let parts = self.ast.list(nodes).iter().copied().map(one).collect();
                (if is_void { Form::VoidList } else { Form::List }, None, parts)
            }
            Node::Member { base, name } => (Form::Member, Some(name), vec![one(base)]),
            Node::Call { callee, arguments } => (Form::Call, None, vec![one(callee), Part::List(arguments)]),
            Node::Prefix { operator, operand } => (Form::Operator, Some(operator), vec![absent, one(operand)]),
            Node::Postfix { operator, operand } => (Form::Operator, Some(operator), vec![one(operand), absent]),
            Node::Infix { operator, left, right } => (Form::Operator, Some(operator), vec![one(left), one(right)]),
            Node::Lambda { captures, function }
                if let Node::Function { parameters, result, body, expression_body, .. } = self.ast.node(function) =>
            {
                let (block, value) = if expression_body { (None, body) } else { (body, None) };
                let parts = [parameters, result, block, value].map(optional).into_iter();
                (Form::Lambda, None, parts.chain([Part::List(captures)]).collect())
            }
            Node::Block(statements) => (Form::Block, None, vec![Part::List(statements)]),
            Node::If { condition, then, otherwise } => {
                (Form::If, None, vec![one(condition), one(then), optional(otherwise)])
            }
            Node::While { condition, step, body } => {
                (Form::While, None, vec![one(condition), optional(step), one(body)])
            }
            Node::For { name, ty, range, body } => (Form::For, Some(name), vec![optional(ty), one(range), one(body)]),
            Node::Return(value) => (Form::Return, None, vec![optional(value)]),
            Node::Break => (Form::Break, None, vec![]),
            Node::Continue => (Form::Continue, None, vec![]),
            Node::Using { name, value } => (Form::Using, Some(name), vec![one(value)]),
            _ => (Form::Written(node), None, self.children_without_names(node).into_iter().map(one).collect()),
        }
    }

    pub(super) fn children_without_names(&self, node: NodeId) -> Vec<NodeId> {
        if let Node::Chain(terms) = self.ast.node(node) {
            return self.ast.list(terms).iter().copied().step_by(2).collect();
        }
        let mut children = Vec::new();
        self.ast.for_each_named_child(node, |field, child| {
            if !matches!(field, "name" | "names" | "operator" | "second" | "parameter" | "items" | "path") {
                children.push(child);
            }
        });
        children
    }

    fn part_of(&mut self, parent: TreeId, part: Part) -> Option<TreeId> {
        let Tree { span, original, home, is_argument, .. } = self.macros.trees[parent];
        let (node, span) = match part {
            Part::One(node) => (node?, self.span(node?)),
            Part::List(nodes) => {
                let span =
                    self.ast.list(nodes).iter().map(|&node| self.span(node)).reduce(|a, b| a.to(b)).unwrap_or(span);
                (self.ast.add(Node::Group { nodes, void: false }, span), span)
            }
        };
        let original = original.map(|(_, root)| (node, root));
        let child = Tree { original, home, is_argument, is_held: true, ..Tree::new(Form::Unopened(node), span) };
        Some(self.macros.trees.add(child))
    }

    /// Opens `tree` if it is a written list, so that its nodes can be told apart.
    pub(super) fn open_if_list(&mut self, tree: TreeId) -> Outcome<()> {
        if let Form::Unopened(node) = self.macros.trees[tree].form
            && matches!(self.ast.node(node), Node::Group { .. } | Node::Parameters(_))
        {
            self.open(tree)?;
        }
        Ok(())
    }
}

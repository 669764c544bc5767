//! Showing a written node to a macro, in the form that a builder would have given it.

use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, NodeList};

use super::forms::NodeForm;
use super::host::HostResult;
use super::trees::{Tree, TreeId, charge_nodes};
use crate::operators::Terms;
use crate::{Checker, operators};

enum Part {
    One(Option<NodeId>),
    List(NodeList),
}

/// Gives `tree` its form and its children, which are not yet open themselves.
pub fn open<'a>(cx: &'a mut Checker, tree: TreeId) -> HostResult<&'a Tree> {
    if let Tree { form: NodeForm::Unopened(written), home, .. } = cx.parts.macros.trees[tree] {
        let node = match Terms::of(&cx.ast, written) {
            Some(terms) => cx.within(home.unwrap_or(cx.scope), |cx| operators::folded_tree(cx, terms)),
            None => written,
        };
        let (form, name, parts) = view(cx, node);
        let children: Vec<_> = parts.into_iter().map(|part| part_of(cx, tree, part)).collect();
        charge_nodes(cx, 0)?;
        let name = name.and_then(|name| cx.ast.symbol(name));
        let opened = &mut cx.parts.macros.trees[tree];
        (opened.form, opened.name, opened.children) = (form, name, children);
    }
    Ok(&cx.parts.macros.trees[tree])
}

fn view(hir: &Program, node: NodeId) -> (NodeForm, Option<NodeId>, Vec<Part>) {
    let (one, optional, absent) = (|node| Part::One(Some(node)), Part::One, Part::One(None));
    match hir.ast.node(node) {
        Node::Identifier(_) => (NodeForm::Identifier, Some(node), vec![]),
        Node::Literal(_) => (NodeForm::Literal(node), None, vec![]),
        Node::Parenthesised(inner) => (NodeForm::List, None, vec![one(inner)]),
        Node::Parameters(nodes) | Node::Group { nodes, .. } => {
            let is_void = matches!(hir.ast.node(node), Node::Group { void: true, .. });
            let parts = hir.ast.list(nodes).iter().copied().map(one).collect();
            (if is_void { NodeForm::VoidList } else { NodeForm::List }, None, parts)
        }
        Node::Member { base, name } => (NodeForm::Member, Some(name), vec![one(base)]),
        Node::Call { callee, arguments } => (NodeForm::Call, None, vec![one(callee), Part::List(arguments)]),
        Node::Prefix { operator, operand } => (NodeForm::Operator, Some(operator), vec![absent, one(operand)]),
        Node::Postfix { operator, operand } => (NodeForm::Operator, Some(operator), vec![one(operand), absent]),
        Node::Infix { operator, left, right } => (NodeForm::Operator, Some(operator), vec![one(left), one(right)]),
        Node::Brackets { base, operator, arguments } => {
            (NodeForm::Brackets, Some(operator), vec![optional(base), Part::List(arguments)])
        }
        Node::OperatorValue(operator) => (NodeForm::OperatorValue, Some(operator), vec![]),
        Node::Lambda { captures, function }
            if let Node::Function { parameters, result, body, expression_body, .. } = hir.ast.node(function) =>
        {
            let (block, value) = if expression_body { (None, body) } else { (body, None) };
            let parts = [parameters, result, block, value].map(optional).into_iter();
            (NodeForm::Lambda, None, parts.chain([Part::List(captures)]).collect())
        }
        Node::Block(statements) => (NodeForm::Block, None, vec![Part::List(statements)]),
        Node::If { condition, then, otherwise } => {
            (NodeForm::If, None, vec![one(condition), one(then), optional(otherwise)])
        }
        Node::While { condition, step, body } => {
            (NodeForm::While, None, vec![one(condition), optional(step), one(body)])
        }
        Node::For { name, ty, range, body } => (NodeForm::For, Some(name), vec![optional(ty), one(range), one(body)]),
        Node::Match { subject, arms } => (NodeForm::Match, None, vec![one(subject), Part::List(arms)]),
        Node::Arm { patterns, guard, body } => {
            (NodeForm::Arm, None, vec![Part::List(patterns), optional(guard), one(body)])
        }
        Node::Pattern { name, variable } => (NodeForm::Pattern, Some(name), vec![optional(variable)]),
        Node::Let { pattern, subject } => (NodeForm::Let, None, vec![one(pattern), one(subject)]),
        Node::Try(operand) => (NodeForm::Try, None, vec![one(operand)]),
        Node::Return(value) => (NodeForm::Return, None, vec![optional(value)]),
        Node::Break => (NodeForm::Break, None, vec![]),
        Node::Continue => (NodeForm::Continue, None, vec![]),
        Node::Using { name, value } => (NodeForm::Using, Some(name), vec![one(value)]),
        _ => (NodeForm::Written(node), None, children_without_names(hir, node).into_iter().map(one).collect()),
    }
}

pub fn children_without_names(hir: &Program, node: NodeId) -> Vec<NodeId> {
    if let Node::Chain(terms) = hir.ast.node(node) {
        return hir.ast.list(terms).iter().copied().step_by(2).collect();
    }
    let mut children = Vec::new();
    hir.ast.for_each_named_child(node, |field, child| {
        if !matches!(field, "name" | "names" | "operator" | "second" | "parameter" | "items" | "path") {
            children.push(child);
        }
    });
    children
}

fn part_of(cx: &mut Checker, parent: TreeId, part: Part) -> Option<TreeId> {
    let Tree { span, original, home, is_argument, .. } = cx.parts.macros.trees[parent];
    let (node, span) = match part {
        Part::One(node) => (node?, cx.span(node?)),
        Part::List(nodes) => {
            let span = cx.ast.list(nodes).iter().map(|&node| cx.span(node)).reduce(|a, b| a.to(b)).unwrap_or(span);
            (cx.hir.ast.add(Node::Group { nodes, void: false }, span), span)
        }
    };
    let original = original.map(|(_, root)| (node, root));
    let child = Tree { original, home, is_argument, is_held: true, ..Tree::new(NodeForm::Unopened(node), span) };
    Some(cx.parts.macros.trees.add(child))
}

/// Opens `tree` if it is a written list, so that its nodes can be told apart.
pub fn open_if_list(cx: &mut Checker, tree: TreeId) -> HostResult<()> {
    if let NodeForm::Unopened(node) = cx.parts.macros.trees[tree].form
        && matches!(cx.ast.node(node), Node::Group { .. } | Node::Parameters(_))
    {
        open(cx, tree)?;
    }
    Ok(())
}

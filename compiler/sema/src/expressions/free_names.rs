//! The names that a lambda or a section uses and does not declare. A generic body is checked once for each call, and
//! long after the lambda's fields are fixed, so these are read off the syntax.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, Span, Symbol, sym};

use crate::Checker;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Operand,
    /// Before `(`.
    Callee,
    Operator,
}

#[derive(Clone, Copy)]
pub struct FreeName {
    pub name: Symbol,
    pub span: Span,
    pub usage: Usage,
}

/// Each use, in source order. `node` is the function of a lambda, or a section.
pub fn free_names(cx: &Checker, node: NodeId) -> Vec<FreeName> {
    let mut walk = Walk { cx, declared: Vec::new(), counts: FxHashMap::default(), free: Vec::new() };
    walk.node(node);
    walk.free
}

struct Walk<'a, 'b> {
    cx: &'a Checker<'b>,
    /// What the scopes around the present node declare, and how often each name is among them.
    declared: Vec<Symbol>,
    counts: FxHashMap<Symbol, u32>,
    free: Vec<FreeName>,
}

impl Walk<'_, '_> {
    fn node(&mut self, node: NodeId) {
        let ast = &self.cx.ast;
        match ast.node(node) {
            // A macro has tied it to a scope of its own.
            _ if self.cx.parts.macros.bound_scope(node).is_some() => {}
            Node::Identifier(_) => self.name(node, Usage::Operand),
            Node::Hole => self.note(sym::HOLE, node, Usage::Operand),
            Node::Literal(_) | Node::Import(_) => {}
            Node::Call { callee, arguments } if ast.symbol(callee).is_some() => {
                self.name(callee, Usage::Callee);
                ast.list(arguments).iter().for_each(|&argument| self.child(argument));
            }
            Node::Sequence(terms) | Node::Chain(terms) => {
                for pair in ast.list(terms).chunks(2) {
                    self.child(pair[0]);
                    pair.get(1).into_iter().for_each(|&operator| self.name(operator, Usage::Operator));
                }
            }
            Node::Section(body) => self.scope(|walk| {
                walk.declare(sym::HOLE);
                walk.child(body);
            }),
            Node::Block(statements) => self.scope(|walk| {
                ast.list(statements).iter().for_each(|&statement| walk.hoist(statement));
                walk.children(node);
            }),
            Node::Function { .. } => self.scope(|walk| walk.children(node)),
            Node::For { name, ty, range, body } => self.scope(|walk| {
                ty.into_iter().chain([range]).for_each(|part| walk.child(part));
                ast.symbol(name).into_iter().for_each(|name| walk.declare(name));
                walk.child(body);
            }),
            Node::If { condition, then, otherwise } => {
                self.scope(|walk| [condition, then].into_iter().for_each(|part| walk.child(part)));
                otherwise.into_iter().for_each(|otherwise| self.child(otherwise));
            }
            Node::While { condition, step, body } if let Node::Let { .. } = ast.node(condition) => {
                self.scope(|walk| [condition, body].into_iter().for_each(|part| walk.child(part)));
                step.into_iter().for_each(|step| self.child(step));
            }
            Node::Arm { .. } => self.scope(|walk| walk.children(node)),
            Node::Let { pattern, subject } => [subject, pattern].into_iter().for_each(|part| self.child(part)),
            Node::Pattern { variable, .. } => {
                variable.and_then(|name| ast.symbol(name)).into_iter().for_each(|name| self.declare(name));
            }
            Node::Binding { names, .. } => {
                self.children(node);
                ast.list(names).iter().filter_map(|&name| ast.symbol(name)).for_each(|name| self.declare(name));
            }
            _ => self.children(node),
        }
    }

    fn child(&mut self, node: NodeId) {
        with_stack(|| self.node(node));
    }

    fn children(&mut self, node: NodeId) {
        let cx = self.cx;
        cx.ast.for_each_named_child(node, |field, child| match field {
            "name" | "names" | "second" | "modifiers" => {}
            "operator" => self.name(child, Usage::Operator),
            _ => self.child(child),
        });
    }

    /// A `using` holds in its whole block.
    fn hoist(&mut self, statement: NodeId) {
        match self.cx.ast.node(statement) {
            Node::Using { name, .. } => self.cx.ast.symbol(name).into_iter().for_each(|name| self.declare(name)),
            Node::Modified { target, .. } => self.hoist(target),
            _ => {}
        }
    }

    fn scope(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.declared.len();
        walk(self);
        for name in self.declared.drain(outer..) {
            *self.counts.entry(name).or_default() -= 1;
        }
    }

    fn declare(&mut self, name: Symbol) {
        self.declared.push(name);
        *self.counts.entry(name).or_default() += 1;
    }

    fn name(&mut self, node: NodeId, usage: Usage) {
        if let Some(name) = self.cx.ast.symbol(node).filter(|_| self.cx.parts.macros.bound_scope(node).is_none()) {
            self.note(name, node, usage);
        }
    }

    fn note(&mut self, name: Symbol, node: NodeId, usage: Usage) {
        if self.counts.get(&name).is_none_or(|&count| count == 0) {
            self.free.push(FreeName { name, span: self.cx.span(node), usage });
        }
    }
}

//! The tree in a notation close to the source. Users keep it in snapshots, so its form must not drift.

use super::Tree;
use crate::ast::VariableKeyword;
use crate::characters::starts_name;
use crate::walk::with_stack;
use crate::{Node, NodeId, NodeList};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lines {
    /// Statements stand in braces, with `;` between them.
    One,
    Many,
}

pub(super) struct Printer<'a> {
    tree: Tree<'a>,
    lines: Lines,
    depth: usize,
    text: String,
}

impl<'a> Printer<'a> {
    pub fn new(tree: Tree<'a>, lines: Lines) -> Self {
        Self { tree, lines, depth: 0, text: String::new() }
    }

    pub fn print(mut self, root: NodeId) -> String {
        self.node(root);
        self.text
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    /// Starts a line, or writes `separator` where everything is on one.
    fn line(&mut self, separator: &str) -> &mut Self {
        match self.lines {
            _ if self.text.is_empty() => self,
            Lines::One => self.text(separator),
            Lines::Many => {
                self.text.push('\n');
                self.text.extend(std::iter::repeat_n("    ", self.depth));
                self
            }
        }
    }

    fn optional(&mut self, before: &str, node: Option<NodeId>) -> &mut Self {
        if let Some(node) = node {
            self.text(before).node(node);
        }
        self
    }

    fn joined(&mut self, nodes: &[NodeId], separator: &str) -> &mut Self {
        for (index, &node) in nodes.iter().enumerate() {
            self.text(if index == 0 { "" } else { separator }).node(node);
        }
        self
    }

    fn list(&mut self, open: &str, list: NodeList, separator: &str, close: &str) -> &mut Self {
        let nodes = self.tree.ast.list(list);
        self.text(open).joined(nodes, separator).text(close)
    }

    fn list_unless_empty(&mut self, open: &str, list: NodeList, separator: &str, close: &str) -> &mut Self {
        if list.is_empty() { self } else { self.list(open, list, separator, close) }
    }

    fn group(&mut self, terms: &[NodeId]) -> &mut Self {
        self.text("(").joined(terms, " ").text(")")
    }

    fn node(&mut self, id: NodeId) -> &mut Self {
        with_stack(|| {
            self.folded_node(self.tree.folded(id));
        });
        self
    }

    fn folded_node(&mut self, id: NodeId) -> &mut Self {
        let tree = self.tree;
        match tree.ast.node(id) {
            Node::Error => self.text("<error>"),
            Node::Embedded(_) => self.text("<value>"),
            Node::Identifier(name) => self.text(name.as_str()),
            Node::Literal(literal) => self.text(&tree.literal(id, literal)),
            Node::Parenthesised(inner) => self.node(inner),
            Node::Sequence(terms) => self.list("[", terms, " ", "]"),
            Node::Prefix { operator, operand } => self.text("(").unary(operator).text(" ").node(operand).text(")"),
            Node::OperatorValue(operator) => self.text("(").unary(operator).text(")"),
            Node::Section(body) => self.text("(fun . = ").node(body).text(")"),
            Node::Hole => self.text("."),
            Node::Try(operand) => self.text("(try ").node(operand).text(")"),
            Node::Brackets { base, operator, arguments } => {
                let pair = tree.ast.symbol(operator).map_or("", |pair| pair.as_str());
                let (open, close) = pair.split_at(pair.chars().next().map_or(0, char::len_utf8));
                self.optional("", base).list(open, arguments, ", ", close)
            }
            Node::Member { base, name } if tree.ast.node(base) == Node::Hole => self.text(".").node(name),
            Node::Call { callee, arguments } => self.node(callee).list("(", arguments, ", ", ")"),
            Node::Member { base, name } => self.node(base).text(".").node(name),
            Node::Lambda { captures, function } => self.lambda(captures, function),
            Node::Infix { operator, left, right } => self.group(&[left, operator, right]),
            Node::Postfix { operator, operand } => self.group(&[operand, operator]),
            Node::Ternary { left, operator, middle, second, right } => {
                self.group(&[left, operator, middle, second, right])
            }
            Node::Chain(terms) => self.group(tree.ast.list(terms)),
            Node::Group { nodes, .. } => self.list("{", nodes, "; ", "}"),

            Node::Block(_) => self.text("block").body(id),
            Node::If { condition, then, otherwise } => self.text("if ").node(condition).body(then).otherwise(otherwise),
            Node::While { condition, step, body } => self.text("while ").node(condition).step(step).body(body),
            Node::For { name, ty, range, body } => {
                self.text("for ").node(name).optional(": ", ty).text(" = ").node(range).body(body)
            }
            Node::Match { subject, arms } => self.text("match ").node(subject).statements(tree.ast.list(arms)),
            Node::Arm { patterns, body, .. } if patterns.is_empty() => self.text("else").body(body),
            Node::Arm { patterns, guard, body } => self.list("", patterns, ", ", "").optional(" if ", guard).body(body),
            Node::Pattern { name, variable: None } => self.text(".").node(name),
            Node::Pattern { name, variable } => self.text(".").node(name).optional("(", variable).text(")"),
            Node::Let { pattern, subject } => self.text("let ").node(pattern).text(" = ").node(subject),
            Node::Break => self.text("break"),
            Node::Continue => self.text("continue"),
            Node::Return(value) => self.text("return").optional(" ", value),
            Node::Modified { modifiers, target } => self.list("[", modifiers, ", ", "] ").node(target),

            Node::File { module, statements } => {
                self.list_unless_empty("module ", module, ".", "");
                tree.ast.list(statements).iter().fold(self, |printer, &statement| printer.line("; ").node(statement))
            }
            Node::Import(items) => self.list("import ", items, ", ", ""),
            Node::ImportItem { alias, path, names } => {
                if let Some(alias) = alias {
                    self.node(alias).text(" = ");
                }
                self.node(path).list_unless_empty("(", names, ", ", ")")
            }
            Node::Using { name, value } => self.text("using ").node(name).text(" = ").node(value),
            Node::UsingPath { path, all } => self.text("using ").node(path).text(if all { ".*" } else { "" }),
            Node::Package { name, parameters, clause, body } => {
                self.text("package ").node(name).optional("", parameters).optional(" if ", clause).body(body)
            }
            Node::Datatype { name, parameters, clause, wrapped, members } => {
                self.text("datatype ").node(name).optional("", parameters).optional(" = ", wrapped);
                members.into_iter().fold(self.optional(" if ", clause), Self::body)
            }
            Node::Concept { name, parameter, base, clause } => {
                self.text("concept ").node(name).text("(").node(parameter).optional(": ", base).text(")");
                self.optional(" if ", clause)
            }
            Node::Variable { keyword: VariableKeyword::Var, binding } => self.text("var ").node(binding),
            Node::Variable { keyword: VariableKeyword::Let, binding } => self.text("let ").node(binding),
            Node::Function { name, parameters, result, clause, body, expression_body } => {
                self.text("fun ").node(name).optional("", parameters).optional(": ", result);
                match body {
                    _ if expression_body => self.optional(" = ", body).optional(" if ", clause),
                    Some(body) => self.optional(" if ", clause).body(body),
                    None => self.optional(" if ", clause),
                }
            }
            Node::Parameters(bindings) => self.list("(", bindings, ", ", ")"),
            Node::Binding { names, ty, value } => {
                self.list("", names, ", ", "").optional(": ", ty).optional(" = ", value)
            }
        }
    }

    /// Without its backticks, a named operator would read as an operand.
    fn unary(&mut self, operator: NodeId) -> &mut Self {
        let is_named = self.tree.ast.symbol(operator).is_some_and(|name| name.as_str().starts_with(starts_name));
        let tick = if is_named { "`" } else { "" };
        self.text(tick).node(operator).text(tick)
    }

    /// The statements of a block, or a lone statement, under the header just written.
    fn body(&mut self, body: NodeId) -> &mut Self {
        let ast = self.tree.ast;
        match ast.node(body) {
            Node::Block(statements) => self.statements(ast.list(statements)),
            _ => self.statements(&[body]),
        }
    }

    fn statements(&mut self, statements: &[NodeId]) -> &mut Self {
        if statements.is_empty() {
            return self.text(" {}");
        }
        if self.lines == Lines::One {
            return self.text(" { ").joined(statements, "; ").text(" }");
        }
        self.depth += 1;
        for &statement in statements {
            self.line("").node(statement);
        }
        self.depth -= 1;
        self
    }

    fn otherwise(&mut self, otherwise: Option<NodeId>) -> &mut Self {
        let Some(otherwise) = otherwise else { return self };
        let ast = self.tree.ast;
        let unmodified = if let Node::Modified { target, .. } = ast.node(otherwise) { target } else { otherwise };
        self.line(" ").text("else");
        if let Node::If { .. } = ast.node(unmodified) { self.text(" ").node(otherwise) } else { self.body(otherwise) }
    }

    fn step(&mut self, step: Option<NodeId>) -> &mut Self {
        match step.map(|step| self.tree.ast.node(step)) {
            Some(Node::Block(_)) => self.text(" step").braced(step),
            _ => self.optional(" step ", step),
        }
    }

    fn lambda(&mut self, captures: NodeList, function: NodeId) -> &mut Self {
        self.text("(fun");
        for (index, &capture) in self.tree.ast.list(captures).iter().enumerate() {
            self.text(if index == 0 { ".{" } else { ", " });
            match self.tree.ast.node(capture) {
                Node::Prefix { operator, operand } => self.node(operator).node(operand),
                _ => self.node(capture),
            };
        }
        self.text(if captures.is_empty() { "" } else { "}" });
        if let Node::Function { parameters, result, body, expression_body, .. } = self.tree.ast.node(function) {
            self.optional(" ", parameters).optional(": ", result);
            if expression_body {
                self.optional(" = ", body)
            } else {
                self.braced(body)
            };
        }
        self.text(")")
    }

    /// A block after which its line goes on.
    fn braced(&mut self, block: Option<NodeId>) -> &mut Self {
        let Some(block) = block else { return self };
        let is_empty = matches!(self.tree.ast.node(block), Node::Block(statements) if statements.is_empty());
        if is_empty || self.lines == Lines::One {
            self.body(block)
        } else {
            self.text(" {").body(block).line("").text("}")
        }
    }
}

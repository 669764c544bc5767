//! The tree as JSON. `docs/syntax.md` lists the fields.

use super::{Folds, Tree};
use crate::ast::{Literal, VariableKeyword};
use crate::walk::with_stack;
use crate::{Ast, FileId, Node, NodeId, Position, SourceMap};

/// The tree at `root` as one JSON object, on one line and without a line end.
pub fn json(ast: &Ast, sources: &SourceMap, root: NodeId, folds: Folds<'_>) -> String {
    let mut writer = Writer { tree: Tree { ast, sources, folds }, text: String::new(), last_place: None };
    writer.node(None, root);
    writer.text
}

struct Writer<'a> {
    tree: Tree<'a>,
    text: String,
    last_place: Option<(FileId, u32, Position)>,
}

impl Writer<'_> {
    fn node(&mut self, role: Option<&str>, id: NodeId) {
        let Tree { ast, .. } = self.tree;
        let id = self.tree.folded(id);
        let (node, span) = (ast.node(id), ast.span(id));
        self.text += &format!(r#"{{"kind":"{}""#, kind(node));
        if let Some(role) = role {
            self.string("role", if role == "ty" { "type" } else { role });
        }
        match node {
            Node::Identifier(name) => self.string("text", name.as_str()),
            Node::Literal(literal) => {
                self.string("text", &self.tree.literal(id, literal));
                self.string("type", literal_type(literal));
            }
            _ => {}
        }
        self.place("start", span.file, span.start);
        self.text += r#","children":["#;
        let mut separator = "";
        ast.for_each_named_child(id, |role, child| {
            self.text += std::mem::replace(&mut separator, ",");
            with_stack(|| self.node(Some(role), child));
        });
        self.text += "]";
        self.place("end", span.file, span.end);
        self.text += "}";
    }

    fn string(&mut self, key: &str, value: &str) {
        // Names hold no control characters, and literals are printed with theirs escaped.
        self.text += &format!(r#","{key}":"{}""#, value.replace('\\', r"\\").replace('"', r#"\""#));
    }

    /// Places come nearly in order, so counting on from the last keeps a very long line from taking quadratic time.
    fn place(&mut self, key: &str, file: FileId, offset: u32) {
        let source = self.tree.sources.file(file);
        let counted_on = self.last_place.filter(|last| last.0 == file).and_then(|(_, last_offset, last)| {
            let between = source.text.get(last_offset.min(offset) as usize..last_offset.max(offset) as usize)?;
            let distance = (source.line(offset) == last.line).then(|| between.chars().count() as u32)?;
            let column = if offset < last_offset { last.column - distance } else { last.column + distance };
            Some(Position { column, ..last })
        });
        let position = counted_on.unwrap_or_else(|| source.position(offset));
        self.last_place = Some((file, offset, position));
        self.text += &format!(r#","{key}":{{"line":{},"column":{}}}"#, position.line, position.column);
    }
}

fn kind(node: Node) -> &'static str {
    match node {
        Node::Error => "error",
        Node::Identifier(_) => "identifier",
        Node::Literal(_) => "literal",
        Node::Parenthesised(_) => "parenthesised",
        Node::Sequence(_) => "sequence",
        Node::Prefix { .. } => "prefix",
        Node::Call { .. } => "call",
        Node::Member { .. } => "member",
        Node::Lambda { .. } => "lambda",
        Node::Brackets { .. } => "brackets",
        Node::OperatorValue(_) => "operator-value",
        Node::Section(_) => "section",
        Node::Hole => "hole",
        Node::Infix { .. } => "infix",
        Node::Postfix { .. } => "postfix",
        Node::Ternary { .. } => "ternary",
        Node::Chain(_) => "chain",
        Node::Group { .. } => "group",
        Node::Embedded(_) => "embedded",
        Node::Block(_) => "block",
        Node::If { .. } => "if",
        Node::While { .. } => "while",
        Node::For { .. } => "for",
        Node::Match { .. } => "match",
        Node::Arm { .. } => "arm",
        Node::Pattern { .. } => "pattern",
        Node::Let { .. } => "let-pattern",
        Node::Try(_) => "try",
        Node::Break => "break",
        Node::Continue => "continue",
        Node::Return(_) => "return",
        Node::Modified { .. } => "modified",
        Node::File { .. } => "file",
        Node::Import(_) => "import",
        Node::ImportItem { .. } => "import-item",
        Node::Using { .. } => "using",
        Node::UsingPath { all: false, .. } => "using-path",
        Node::UsingPath { all: true, .. } => "using-all",
        Node::Package { .. } => "package",
        Node::Datatype { .. } => "datatype",
        Node::Concept { .. } => "concept",
        Node::Variable { keyword: VariableKeyword::Var, .. } => "var",
        Node::Variable { keyword: VariableKeyword::Let, .. } => "let",
        Node::Function { .. } => "function",
        Node::Parameters(_) => "parameters",
        Node::Binding { .. } => "binding",
    }
}

fn literal_type(literal: Literal) -> &'static str {
    match literal {
        Literal::Int(_) => "Int",
        Literal::UInt32(_) => "UInt32",
        Literal::Int64(_) => "Int64",
        Literal::UInt64(_) => "UInt64",
        Literal::Float32(_) => "Float32",
        Literal::Float64(_) => "Float",
        Literal::Bool(_) => "Bool",
        Literal::Char(_) => "Char",
        Literal::String(_) => "StringRef",
        Literal::Null => "Null",
    }
}

//! The outline of a document. It needs only the syntax.

use lsp_types::{DocumentSymbol, Location, SymbolInformation, SymbolKind};
use sparrow_syntax::{Ast, Node, NodeId, SourceMap, is_operator_char, parse_file};

use crate::lsp::convert::Columns;
use crate::lsp::workspace::Document;
use crate::walk::on_one_line;

pub fn symbols(document: &Document) -> Vec<DocumentSymbol> {
    let (sources, file) = document.sources();
    let mut ast = Ast::default();
    let root = parse_file(&mut ast, file, &sources.file(file).text).root;
    Outline { ast: &ast, sources: &sources, columns: document.columns }.of(root)
}

/// For an editor that shows no tree.
#[expect(deprecated, reason = "the protocol's type still has the field `deprecated`")]
pub fn flat_symbols(document: &Document) -> Vec<SymbolInformation> {
    let mut pending: Vec<_> = symbols(document).into_iter().rev().map(|symbol| (symbol, None)).collect();
    let mut flat = Vec::new();
    while let Some((DocumentSymbol { name, kind, range, children, .. }, container_name)) = pending.pop() {
        pending.extend(children.into_iter().flatten().rev().map(|child| (child, Some(name.clone()))));
        let location = Location::new(document.uri.clone(), range);
        flat.push(SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name });
    }
    flat
}

struct Outline<'a> {
    ast: &'a Ast,
    sources: &'a SourceMap,
    columns: Columns,
}

impl Outline<'_> {
    /// The parser bounds the depth of this recursion.
    fn of(&self, node: NodeId) -> Vec<DocumentSymbol> {
        let named = |name, kind, detail, body| self.symbol(node, name, kind, detail, body).into_iter().collect();
        let each_name = |binding, kind| match self.ast.node(binding) {
            Node::Binding { names, ty, .. } => {
                self.ast.list(names).iter().filter_map(|&name| self.symbol(node, name, kind, ty, None)).collect()
            }
            _ => Vec::new(),
        };
        match self.ast.node(node) {
            Node::File { statements, .. } | Node::Block(statements) => {
                self.ast.list(statements).iter().flat_map(|&statement| self.of(statement)).collect()
            }
            Node::Modified { target, .. } => self.of(target),
            Node::If { then, otherwise, .. } => {
                [then].into_iter().chain(otherwise).flat_map(|it| self.of(it)).collect()
            }
            Node::Function { name, parameters, .. } => {
                let is_operator = self.sources.text(self.ast.span(name)).contains(is_operator_char);
                named(name, if is_operator { SymbolKind::OPERATOR } else { SymbolKind::FUNCTION }, parameters, None)
            }
            Node::Datatype { name, parameters, members, .. } => named(name, SymbolKind::STRUCT, parameters, members),
            Node::Package { name, parameters, body, .. } => named(name, SymbolKind::PACKAGE, parameters, Some(body)),
            Node::Concept { name, .. } => named(name, SymbolKind::INTERFACE, None, None),
            Node::Using { name, value } => named(name, SymbolKind::CONSTANT, Some(value), None),
            Node::Variable { binding, .. } => each_name(binding, SymbolKind::VARIABLE),
            Node::Binding { .. } => each_name(node, SymbolKind::FIELD),
            _ => Vec::new(),
        }
    }

    #[expect(deprecated, reason = "the protocol's type still has the field `deprecated`")]
    fn symbol(
        &self,
        whole: NodeId,
        name: NodeId,
        kind: SymbolKind,
        detail: Option<NodeId>,
        body: Option<NodeId>,
    ) -> Option<DocumentSymbol> {
        let range = |node| self.columns.range(self.sources.file(self.ast.span(node).file), self.ast.span(node));
        Some(DocumentSymbol {
            name: self.ast.symbol(name)?.to_string(),
            detail: detail.map(|detail| on_one_line(self.sources, self.ast.span(detail))),
            kind,
            tags: None,
            deprecated: None,
            range: range(whole),
            selection_range: range(name),
            children: body.map(|body| self.of(body)),
        })
    }
}

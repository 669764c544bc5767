//! One version of one document, checked.

use crate::query::Form;
use lsp_types::{Location, Position, Range, Uri};
use sparrow_sema::{Compilation, Loader, ask};
use sparrow_syntax::{Diagnostic, FileId, Node, NodeId, SourceFile, Span};

use super::convert;
use super::workspace::Workspace;
use crate::walk::{Visit, touches, walk};

pub struct Analysis {
    pub workspace: Workspace,
    pub compilation: Compilation,
    /// As `sparrow check` finds them, before `--allow` and `--deny`.
    pub diagnostics: Vec<Diagnostic>,
    pub file: FileId,
    /// The document's nodes, with its sequences folded. Empty if it is not text.
    pub nodes: Vec<Visit>,
}

impl Analysis {
    /// `None` if the compiler cannot even start, as without a library.
    pub fn new(workspace: &Workspace, uri: &Uri) -> Option<Self> {
        let mut compilation = sparrow_advice::compilation(workspace.clone(), workspace.options.clone());
        let path = convert::path(uri);
        let root = match workspace.library.module_at(&workspace.key(&path)) {
            Some(module) if workspace.library(module).is_some() => {
                ask::check_library_module(&mut compilation.checker(), module)
            }
            _ => compilation.check_file(&path),
        };
        let diagnostics = compilation.diagnostics().to_vec();
        let (file, nodes) = match root {
            Some(root) => {
                ask::complete_record(&mut compilation.checker(), root);
                (
                    compilation.ast().span(root).file,
                    walk(compilation.ast(), root, &|it| compilation.record().folded(it)),
                )
            }
            None => (diagnostics.last()?.span()?.file, Vec::new()),
        };
        Some(Self { workspace: workspace.clone(), compilation, diagnostics, file, nodes })
    }

    pub fn source(&self) -> &SourceFile {
        self.compilation.sources().file(self.file)
    }

    pub fn node(&self, node: NodeId) -> Node {
        self.compilation.ast().node(node)
    }

    pub fn span(&self, node: NodeId) -> Span {
        self.compilation.ast().span(node)
    }

    pub fn offset(&self, position: Position) -> u32 {
        convert::offset(self.source(), position)
    }

    pub fn range(&self, span: Span) -> Range {
        convert::range(self.compilation.sources().file(span.file), span)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.workspace.uri_of(self.compilation.sources().file(span.file))?, self.range(span)))
    }

    /// The name, operator or literal under the cursor, or else the one that ends there.
    pub fn word_at(&self, position: Position) -> Option<Visit> {
        let offset = self.offset(position);
        let words = self.nodes.iter().filter(|it| matches!(self.node(it.node), Node::Identifier(_) | Node::Literal(_)));
        let mut word =
            *words.filter(|it| touches(self.span(it.node), offset)).max_by_key(|it| self.span(it.node).start)?;
        if let (Node::Ternary { operator, .. }, "second") = (self.node(word.parent), word.field) {
            word.node = operator;
        }
        Some(word)
    }

    /// How `visit` is used, if it is an operator.
    pub fn form(&self, visit: Visit) -> Option<Form> {
        match (self.node(visit.parent), visit.field) {
            (Node::Prefix { .. }, "operator") => Some(Form::Prefix),
            (Node::Infix { .. }, "operator") => Some(Form::Infix),
            (Node::Postfix { .. }, "operator") => Some(Form::Postfix),
            (Node::Ternary { .. }, "operator" | "second") => Some(Form::Ternary),
            (Node::Chain(terms), _) => {
                let terms = self.compilation.ast().list(terms);
                let index = terms.partition_point(|&term| self.span(term).start < self.span(visit.node).start);
                (index % 2 == 1).then_some(Form::Infix)
            }
            _ => None,
        }
    }
}

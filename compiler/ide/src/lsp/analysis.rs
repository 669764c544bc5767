//! One version of one document, checked.

use std::path::Path;
use std::rc::Rc;

use lsp_types::{Location, Position, Range, Uri};
use sparrow_advice::Levels;
use sparrow_hir::{Instantiation, Program};
use sparrow_sema::{Adviser, Checker, Compilation, Finding, Loader, Options, ask};
use sparrow_syntax::{Diagnostic, FileId, Node, NodeId, SourceFile, Span};

use super::convert::Columns;
use super::uris;
use super::workspace::Workspace;
use crate::query::Form;
use crate::walk::{Visit, touches, walk};

/// How much is checked, which decides what can be asked.
#[derive(Clone, Copy)]
pub enum Extent {
    /// All that `sparrow check` checks. Only the diagnostics and the source are kept.
    Program,
    /// The same with a record, for the uses of a name in every file and every instance.
    Recorded,
    /// What the document needs, for questions about its names and operators.
    Document,
    /// The same, for questions about one place.
    Around(Position),
}

pub struct Analysis {
    pub workspace: Workspace,
    pub compilation: Compilation,
    pub file: FileId,
    pub columns: Columns,
    /// The document's nodes, with its sequences folded. Empty if it is not text, and for [`Extent::Program`].
    pub nodes: Vec<Visit>,
}

impl Analysis {
    /// `None` if the compiler cannot even start, as without a library.
    pub fn new(workspace: &Workspace, uri: &Uri, extent: Extent) -> Option<Self> {
        let (mut workspace, path) = (workspace.clone(), uris::path(uri));
        workspace.prefer(uri);
        let project_problem = workspace.enter_project_of(&path).err();
        let (loader, options) = (workspace.clone(), workspace.options.clone());
        let mut compilation = match extent {
            Extent::Program => sparrow_advice::compilation(loader, Options { defers_fixes: true, ..options }),
            Extent::Recorded => {
                sparrow_advice::compilation(loader, Options { defers_fixes: true, record: true, ..options })
            }
            _ => Compilation::new(Rc::new(loader), Rc::new(NoAdvice), Options { record: true, ..options }),
        };
        let root = match (workspace.library.module_at(&workspace.key(&path)), extent) {
            (Some(module), _) if workspace.library(module).is_some() => {
                ask::check_library_module(&mut compilation.checker(), module)
            }
            (_, Extent::Program) => check_whole(&mut compilation, &path, &workspace.levels),
            (_, Extent::Recorded) => compilation.check_file(&path),
            (_, Extent::Document) => compilation.check_in_part(&path, None),
            (_, Extent::Around(position)) => {
                let document = workspace.document(uri)?;
                let (sources, file) = document.sources();
                compilation.check_in_part(&path, Some(document.columns.offset(sources.file(file), position)))
            }
        };
        let file = match root {
            Some(root) => compilation.ast().span(root).file,
            None => compilation.diagnostics().last()?.span()?.file,
        };
        let nodes = root.filter(|_| !matches!(extent, Extent::Program)).map_or(Vec::new(), |root| {
            ask::complete_record(&mut compilation.checker(), root);
            walk(compilation.ast(), root, &|it| compilation.record().folded(it))
        });
        if let Some(problem) = project_problem {
            // The imports that fail for it would only hide it.
            ask::revise_diagnostics(&mut compilation.checker(), |_, diagnostics| {
                diagnostics.retain(|it| it.code != "unknown-module");
                diagnostics.insert(0, *problem);
                false
            });
        }
        let columns = workspace.columns(compilation.sources().file(file));
        Some(Self { workspace, compilation, file, columns, nodes })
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
        self.columns.offset(self.source(), position)
    }

    pub fn range(&self, span: Span) -> Range {
        let file = self.compilation.sources().file(span.file);
        if span.file == self.file { self.columns } else { self.workspace.columns(file) }.range(file, span)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.workspace.uri_of(self.compilation.sources().file(span.file))?, self.range(span)))
    }

    /// The name, operator or literal under the cursor, or else the one that ends there.
    pub fn word_at(&self, position: Position) -> Option<Visit> {
        let offset = self.offset(position);
        let is_word = |it: &&Visit| matches!(self.node(it.node), Node::Identifier(_) | Node::Literal(_) | Node::Hole);
        let words = self.nodes.iter().filter(is_word);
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
            (Node::Brackets { base, .. }, "operator") => Some(base.map_or(Form::Brackets, |_| Form::Index)),
            (Node::Infix { .. } | Node::OperatorValue(_), "operator") => Some(Form::Infix),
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

/// Each fix is confirmed by a check of its own, so the first check makes room for those.
fn check_whole(compilation: &mut Compilation, path: &Path, levels: &Levels) -> Option<NodeId> {
    let root = compilation.check_file(path)?;
    compilation.keep_only_diagnostics();
    let file = compilation.ast().span(root).file;
    // Another file's warnings are not shown here.
    ask::revise_diagnostics(&mut compilation.checker(), |_, diagnostics| {
        let is_error = |it: &Diagnostic| levels.apply(it).is_some_and(|it| it.is_error());
        diagnostics.retain(|it| it.span().is_none_or(|span| span.file == file) || is_error(it));
        false
    });
    sparrow_advice::confirm_fixes(compilation, path);
    Some(root)
}

/// For a check whose diagnostics nobody reads. Half-typed code is always wrong, and advice on it is costly.
struct NoAdvice;

impl Adviser for NoAdvice {
    fn word(&self, _: &mut Checker, _: Finding<'_>) -> Option<Diagnostic> {
        None
    }

    fn with_instances(&self, _: &Program, diagnostic: Diagnostic, _: &[Instantiation], _: bool) -> Diagnostic {
        diagnostic
    }

    fn drop_echoes(&self, _: &Program, _: &mut Vec<Diagnostic>) {}

    fn review(&self, _: &mut Compilation, _: &Path) {}
}

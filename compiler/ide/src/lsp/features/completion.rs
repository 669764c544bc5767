//! The names in scope, and the members after a dot.

use crate::query::{self, Declaration, DeclarationKind};
use lsp_types::{CompletionItem, CompletionItemKind, Documentation, Position};
use sparrow_syntax::{Ast, Node, NodeId, parse_file};

use crate::lsp::analysis::Analysis;
use crate::lsp::workspace::Document;

const MOST_BRACKETS_CLOSED: usize = 8;

/// The document with what it lacks at `position` in order to parse, if it lacks anything: in `f(v.`, a name and a `)`.
pub fn mended(document: &Document, position: Position) -> Option<Document> {
    let (sources, file) = document.sources();
    let mut text = sources.file(file).text.to_string();
    let cursor = document.columns.offset(sources.file(file), position) as usize;
    if !text[..cursor].ends_with(|last: char| last.is_alphanumeric() || last == '_') {
        text.insert_str(cursor, "name");
    }
    let line_start = text[..cursor].rfind('\n').map_or(0, |end| end + 1);
    let line_end = text[cursor..].find('\n').map_or(text.len(), |length| cursor + length);
    // The parser reports one unclosed bracket of a statement at a time.
    for _ in 0..MOST_BRACKETS_CLOSED {
        let problems = parse_file(&mut Ast::default(), file, &text).diagnostics;
        let labels = problems.iter().filter(|it| it.code == "unclosed-bracket").flat_map(|it| &it.labels);
        let mut starts = labels.map(|label| label.span.start as usize);
        if !starts.any(|start| (line_start..cursor).contains(&start) && text.as_bytes()[start] == b'(') {
            break;
        }
        text.insert(line_end, ')');
    }
    (text != sources.file(file).text).then(|| Document { text: text.into(), ..document.clone() })
}

/// `after_dot` says that nobody asked, but a dot was typed. It may be part of `..`.
pub fn completions(analysis: &mut Analysis, (position, after_dot): (Position, bool)) -> Vec<CompletionItem> {
    if let Some(paths) = super::imports::paths(analysis, position) {
        return paths;
    }
    let Some(word) = analysis.word_at(position) else { return Vec::new() };
    let span = analysis.span(word.node);
    let declarations = match (analysis.node(word.node), analysis.node(word.parent), word.field) {
        (Node::Literal(_), ..) => Vec::new(),
        (_, Node::Member { base, .. }, "name") => query::members_of(&mut analysis.compilation.checker(), base),
        (_, Node::Pattern { .. }, "name") => subject_of(analysis, word.parent)
            .map_or(Vec::new(), |subject| query::alternatives_of(&mut analysis.compilation.checker(), subject)),
        _ if after_dot => Vec::new(),
        // A new name is being made up.
        (_, _, "name" | "names" | "variable" | "parameter" | "alias" | "module" | "path") => Vec::new(),
        _ => query::names_at(&mut analysis.compilation.checker(), span),
    };
    let item = |declaration: Declaration| {
        let is_library = analysis.compilation.sources().is_library(declaration.span);
        let Declaration { name, kind, signature, documentation, .. } = declaration;
        let distance = match kind {
            DeclarationKind::Variable | DeclarationKind::Parameter | DeclarationKind::Field if !is_library => 0,
            _ => 1 + u8::from(is_library),
        };
        CompletionItem {
            sort_text: Some(format!("{distance}{name}")),
            label: name,
            kind: Some(item_kind(kind)),
            detail: Some(signature),
            documentation: (!documentation.is_empty()).then_some(Documentation::String(documentation)),
            ..Default::default()
        }
    };
    // Another file's `_field` can be reached, but is not meant to be.
    let is_meant =
        |it: &Declaration| !(it.name.starts_with('_') || it.name == "ctorFromCt") || it.span.file == analysis.file;
    declarations.into_iter().filter(is_meant).map(item).collect()
}

/// What `pattern` is matched against.
fn subject_of(analysis: &Analysis, pattern: NodeId) -> Option<NodeId> {
    let parent = |node| analysis.nodes.iter().find(|visit| visit.node == node).map(|visit| visit.parent);
    let holder = parent(pattern)?;
    [holder, parent(holder)?].into_iter().find_map(|node| match analysis.node(node) {
        Node::Let { subject, .. } | Node::Match { subject, .. } => Some(subject),
        _ => None,
    })
}

fn item_kind(kind: DeclarationKind) -> CompletionItemKind {
    match kind {
        DeclarationKind::Function => CompletionItemKind::FUNCTION,
        DeclarationKind::Datatype => CompletionItemKind::STRUCT,
        DeclarationKind::Concept => CompletionItemKind::INTERFACE,
        DeclarationKind::Package => CompletionItemKind::MODULE,
        DeclarationKind::Variable | DeclarationKind::Parameter => CompletionItemKind::VARIABLE,
        DeclarationKind::Field => CompletionItemKind::FIELD,
        DeclarationKind::Using => CompletionItemKind::CONSTANT,
    }
}

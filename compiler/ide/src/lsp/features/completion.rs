//! The names in scope, and the members after a dot.

use lsp_types::{CompletionItem, CompletionItemKind, Documentation, Position};
use sparrow_sema::query::{Declaration, DeclarationKind};
use sparrow_syntax::Node;

use crate::lsp::analysis::Analysis;
use crate::lsp::convert;
use crate::lsp::workspace::Document;

/// `v.` does not parse, so where no name has been begun, one is supplied.
pub fn with_name_at(document: &Document, position: Position) -> Option<Document> {
    let (sources, file) = document.sources();
    let file = sources.file(file);
    let (before, after) = file.text.split_at(convert::offset(file, position) as usize);
    let has_begun = before.ends_with(|last: char| last.is_alphanumeric() || last == '_');
    (!has_begun).then(|| Document { text: format!("{before}name{after}").into(), ..document.clone() })
}

pub fn completions(analysis: &mut Analysis, position: Position) -> Vec<CompletionItem> {
    let Some(word) = analysis.word_at(position) else { return Vec::new() };
    let span = analysis.span(word.node);
    let declarations = match (analysis.node(word.node), analysis.node(word.parent), word.field) {
        (Node::Literal(_), ..) => Vec::new(),
        (_, Node::Member { base, .. }, "name") => analysis.compilation.members_of(base),
        // A new name is being made up.
        (_, _, "name" | "names" | "parameter" | "alias" | "module" | "path") => Vec::new(),
        _ => analysis.compilation.names_at(span),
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
    declarations.into_iter().map(item).collect()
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

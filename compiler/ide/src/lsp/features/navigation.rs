//! Going to the declaration of a name, an operator or a module.

use lsp_types::{Location, Position};
use sparrow_syntax::Span;

use crate::lsp::analysis::Analysis;
use crate::query;

pub fn definitions(analysis: &mut Analysis, position: Position) -> Vec<Location> {
    let Some(word) = analysis.word_at(position) else { return Vec::new() };
    if let Some(file) = query::imported_file(analysis.compilation.program(), analysis.span(word.node)) {
        return analysis.location(Span::new(file, 0, 0)).into_iter().collect();
    }
    let form = analysis.form(word);
    let name = query::name_use(&mut analysis.compilation.checker(), word.node, form);
    let mut spans: Vec<Span> = name.declarations.iter().map(|declaration| declaration.span).collect();
    // The instances of a package share their declarations.
    spans.sort_unstable();
    spans.dedup();
    // All that is written about an operator such as `===` is its precedence.
    if spans.is_empty() {
        spans.extend(name.fixity.filter(|fixity| !fixity.is_default).and_then(|fixity| fixity.precedence_span));
    }
    spans.into_iter().filter_map(|span| analysis.location(span)).collect()
}

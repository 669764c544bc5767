//! Formatting a whole document.

use lsp_types::TextEdit;
use sparrow_syntax::format::format;
use sparrow_syntax::{LineEnding, Span, decode};

use crate::lsp::workspace::Document;

/// `None` if the document has syntax errors.
pub fn edits(document: &Document) -> Option<Vec<TextEdit>> {
    let decoded = decode(document.text.as_bytes().to_vec());
    let (sources, file) = document.sources();
    let formatted = format(file, &decoded.text).ok().filter(|_| decoded.problem.is_none())?;
    if formatted == decoded.text {
        return Some(Vec::new());
    }
    let formatted = if decoded.line_ending == LineEnding::CrLf { formatted.replace('\n', "\r\n") } else { formatted };
    let whole = document.columns.range(sources.file(file), Span::new(file, 0, decoded.text.len() as u32));
    Some(vec![TextEdit::new(whole, formatted)])
}

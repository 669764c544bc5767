//! Between the compiler's places and the protocol's: URIs, and columns that count UTF-16 units.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use sparrow_syntax::{SourceFile, Span};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A buffer that is no file, such as `untitled:1`, gets a name in the current folder.
pub fn path(uri: &Uri) -> PathBuf {
    let text = if uri.as_str().starts_with("file:") { uri.path().as_str() } else { uri.as_str() };
    percent_decode_str(text).decode_utf8_lossy().into_owned().into()
}

pub fn uri(path: &Path) -> Option<Uri> {
    format!("file://{}", utf8_percent_encode(std::path::absolute(path).ok()?.to_str()?, ESCAPED)).parse().ok()
}

pub fn units(text: &str) -> u32 {
    if text.is_ascii() { text.len() as u32 } else { text.encode_utf16().count() as u32 }
}

/// Converts rising offsets to positions. It counts from the last one, so a long line is read only once.
pub fn positions(file: &SourceFile) -> impl FnMut(u32) -> Position {
    let (mut counted, mut position) = (0, Position::default());
    move |offset| {
        let line = file.line(offset) - 1;
        if line != position.line {
            (counted, position) = (file.line_starts()[line as usize], Position::new(line, 0));
        }
        position.character += file.text.get(counted as usize..offset as usize).map_or(0, units);
        counted = offset;
        position
    }
}

pub fn range(file: &SourceFile, span: Span) -> Range {
    let mut position = positions(file);
    Range::new(position(span.start), position(span.end))
}

/// A position past the end of its line, or of the file, gives that end.
pub fn offset(file: &SourceFile, position: Position) -> u32 {
    let Some(&start) = file.line_starts().get(position.line as usize) else { return file.text.len() as u32 };
    let mut units = 0;
    let before = file.text[start as usize..].chars().take_while(|&character| {
        units += character.len_utf16() as u32;
        character != '\n' && units <= position.character
    });
    start + before.map(char::len_utf8).sum::<usize>() as u32
}

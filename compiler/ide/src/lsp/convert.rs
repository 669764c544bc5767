//! Between the compiler's offsets and the protocol's positions.

use lsp_types::{Position, PositionEncodingKind, Range};
use sparrow_syntax::{SourceFile, Span};

pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// What a column counts.
#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|it| it.kind().as_str() == name)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    pub fn units(self, text: &str) -> u32 {
        match self {
            Self::Utf16 if !text.is_ascii() => text.encode_utf16().count() as u32,
            Self::Utf32 => text.chars().count() as u32,
            Self::Utf8 | Self::Utf16 => text.len() as u32,
        }
    }
}

/// How the editor counts in one file.
#[derive(Clone, Copy)]
pub struct Columns {
    pub encoding: Encoding,
    /// Whether its buffer starts with a byte-order mark, which the compiler's text lacks.
    pub has_mark: bool,
}

impl Columns {
    fn line_start(self, line: u32) -> Position {
        Position::new(line, if self.has_mark && line == 0 { self.encoding.units(BYTE_ORDER_MARK) } else { 0 })
    }

    /// Converts rising offsets to positions. It counts from the last one, so a long line is read only once.
    pub fn positions(self, file: &SourceFile) -> impl FnMut(u32) -> Position {
        let (mut counted, mut position) = (0, self.line_start(0));
        move |offset| {
            let line = file.line(offset) - 1;
            if line != position.line {
                (counted, position) = (file.line_starts()[line as usize], self.line_start(line));
            }
            let passed = file.text.get(counted as usize..offset as usize).unwrap_or_default();
            position.character += self.encoding.units(passed);
            counted = offset;
            position
        }
    }

    pub fn range(self, file: &SourceFile, span: Span) -> Range {
        let mut position = self.positions(file);
        Range::new(position(span.start), position(span.end))
    }

    /// A position past the end of its line, or of the file, gives that end.
    pub fn offset(self, file: &SourceFile, position: Position) -> u32 {
        let Some(&start) = file.line_starts().get(position.line as usize) else { return file.text.len() as u32 };
        let mut units = self.line_start(position.line).character;
        let before = file.text[start as usize..].chars().take_while(|&character| {
            units += self.encoding.units(character.encode_utf8(&mut [0; 4]));
            character != '\n' && units <= position.character
        });
        start + before.map(char::len_utf8).sum::<usize>() as u32
    }
}

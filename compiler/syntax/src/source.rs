//! Source files and places in them.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::arena::Arena;
use crate::define_id;

define_id! {
    /// A file in a [`SourceMap`].
    pub struct FileId;
}

/// A range of bytes in a file's decoded text; `end` is exclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: u32, end: u32) -> Self {
        Self { file, start, end }
    }

    /// The smallest span that covers both. Macros mix files; then `self` stands for both.
    #[inline]
    pub fn to(self, other: Self) -> Self {
        if self.file != other.file {
            return self;
        }
        Self { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    User,
    Library,
}

pub struct SourceFile {
    /// The name that messages print, such as `main.spr` or `<stdlib>/std/vector.spr`.
    pub name: String,
    /// UTF-8 without a byte-order mark, in which every line ends in a line feed alone.
    pub text: Cow<'static, str>,
    pub origin: Origin,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    /// The offset of each line's first byte.
    pub fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }

    /// The line that holds `offset`, from 1.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        let start = self.line_starts()[line as usize - 1];
        let before = self.text.get(start as usize..offset as usize).unwrap_or_default();
        Position { line, column: before.chars().count() as u32 + 1 }
    }

    /// The offset of `position`. One past the end of its line, or of the file, gives that end.
    pub fn offset(&self, position: Position) -> u32 {
        let Some(&start) = self.line_starts().get(position.line.saturating_sub(1) as usize) else {
            return self.text.len() as u32;
        };
        let line = self.text[start as usize..].split('\n').next().unwrap_or_default();
        let column = line.char_indices().nth(position.column.saturating_sub(1) as usize);
        start + column.map_or(line.len(), |(offset, _)| offset) as u32
    }
}

/// Every file of one compilation.
#[derive(Default)]
pub struct SourceMap {
    files: Arena<FileId, SourceFile>,
}

impl SourceMap {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Cow<'static, str>>, origin: Origin) -> FileId {
        self.files.push(SourceFile { name: name.into(), text: text.into(), origin, line_starts: OnceLock::new() })
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    pub fn is_library(&self, span: Span) -> bool {
        self.file(span.file).origin == Origin::Library
    }

    /// Where `span` starts, as `FILE:LINE:COLUMN`.
    pub fn place(&self, span: Span) -> String {
        let file = self.file(span.file);
        let Position { line, column } = file.position(span.start);
        format!("{}:{line}:{column}", file.name)
    }
}

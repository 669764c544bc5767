//! The source text that one diagnostic shows, made fit for a terminal.
//!
//! Long lines are cut to a window around each label, and control characters are replaced. Lines and columns keep the
//! numbers that they have in the file.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use codespan_reporting::files::{Error, Files};
use sparrow_syntax::{FileId, SourceFile, SourceMap, Span};

/// A line of up to this many characters is shown whole.
const MAX_LINE_LENGTH: usize = 200;
/// How many characters of a longer line are kept on each side of a label's ends.
const WINDOW: usize = 40;
/// The renderer shows no line that is further than this from both ends of every label.
const CONTEXT_LINES: u32 = 4;

pub struct Excerpts<'a> {
    files: BTreeMap<FileId, Excerpt<'a>>,
}

struct Excerpt<'a> {
    file: &'a SourceFile,
    text: String,
    /// Where each line is in `text`, by its index in the file. Other lines count as empty.
    lines: BTreeMap<usize, Range<usize>>,
    /// Where each end of a label is in `text`, by its offset in the file.
    marks: BTreeMap<u32, usize>,
}

impl<'a> Excerpts<'a> {
    pub fn new(sources: &'a SourceMap, spans: impl Iterator<Item = Span>) -> Self {
        let mut marks: BTreeMap<FileId, BTreeSet<u32>> = BTreeMap::new();
        for span in spans {
            marks.entry(span.file).or_default().extend([span.start, span.end]);
        }
        Self { files: marks.into_iter().map(|(id, marks)| (id, Excerpt::new(sources.file(id), &marks))).collect() }
    }

    /// Where one of the spans is in its excerpt.
    pub fn range(&self, span: Span) -> Range<usize> {
        let marks = &self.files[&span.file].marks;
        marks[&span.start]..marks[&span.end]
    }

    fn get(&self, id: FileId) -> Result<&Excerpt<'a>, Error> {
        self.files.get(&id).ok_or(Error::FileMissing)
    }
}

impl<'a> Excerpt<'a> {
    fn new(file: &'a SourceFile, marks: &BTreeSet<u32>) -> Self {
        let mut excerpt = Self { file, text: String::new(), lines: BTreeMap::new(), marks: BTreeMap::new() };
        let last_line = file.line_starts().len() as u32 - 1;
        let around = |index: u32| index.saturating_sub(CONTEXT_LINES)..=last_line.min(index + CONTEXT_LINES);
        let lines: BTreeSet<u32> = marks.iter().flat_map(|&mark| around(file.line(mark) - 1)).collect();
        for index in lines {
            let marks = marks.iter().copied().filter(|&mark| file.line(mark) - 1 == index);
            excerpt.add_line(index as usize, &marks.collect::<Vec<_>>());
        }
        excerpt
    }

    fn add_line(&mut self, index: usize, marks: &[u32]) {
        let line_start = self.file.line_starts()[index];
        let line = self.file.text[line_start as usize..].split('\n').next().unwrap_or_default();
        let column_of =
            |mark: u32| line.char_indices().take_while(|&(at, _)| at < (mark - line_start) as usize).count();
        let columns: Vec<usize> = marks.iter().map(|&mark| column_of(mark)).collect();
        let is_long = line.chars().nth(MAX_LINE_LENGTH).is_some();
        let is_shown = |column: usize| match columns[..] {
            _ if !is_long => true,
            [] => column < 2 * WINDOW,
            _ => columns.iter().any(|mark| mark.abs_diff(column) <= WINDOW),
        };
        let start = self.text.len();
        let mut pending = marks.iter().zip(&columns).peekable();
        let mut in_gap = false;
        for (column, character) in line.chars().enumerate() {
            while let Some((&mark, _)) = pending.next_if(|&(_, &at)| at == column) {
                self.marks.insert(mark, self.text.len());
            }
            let shown = is_shown(column);
            if shown {
                self.text.push(printable(character));
            } else if !in_gap {
                self.text.push_str("...");
            }
            in_gap = !shown;
        }
        self.marks.extend(pending.map(|(&mark, _)| (mark, self.text.len())));
        self.text.push('\n');
        self.lines.insert(index, start..self.text.len());
    }
}

/// Keeps a file from sending commands to the terminal, or from reversing the direction of its text.
fn printable(character: char) -> char {
    let is_directional = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if is_directional || character.is_control() && character != '\t' { char::REPLACEMENT_CHARACTER } else { character }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.file.name)
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.text)
    }

    fn line_index(&'a self, id: FileId, offset: usize) -> Result<usize, Error> {
        let line = self.get(id)?.lines.iter().find(|(_, range)| range.contains(&offset));
        line.map(|(&index, _)| index).ok_or(Error::InvalidCharBoundary { given: offset })
    }

    fn line_range(&'a self, id: FileId, index: usize) -> Result<Range<usize>, Error> {
        Ok(self.get(id)?.lines.get(&index).cloned().unwrap_or_default())
    }

    fn column_number(&'a self, id: FileId, _line: usize, offset: usize) -> Result<usize, Error> {
        let Excerpt { file, marks, .. } = self.get(id)?;
        let mark = marks.iter().find(|&(_, &shown_at)| shown_at == offset);
        mark.map(|(&mark, _)| file.position(mark).column as usize).ok_or(Error::InvalidCharBoundary { given: offset })
    }
}

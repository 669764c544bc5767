//! TOML files, read so that each complaint has a place.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use sparrow_advice::{listed, nearest};
use sparrow_sema::Loader;
use sparrow_syntax::{Diagnostic, FileId, Origin, Severity, SourceMap, Span};
use toml_edit::{Document, Item, TableLike};

use crate::Result;

/// Reads manifests and lock files, and keeps their text for messages.
pub struct Reader<'a> {
    loader: &'a dyn Loader,
    pub sources: SourceMap,
    pub(crate) files: Vec<PathBuf>,
}

pub(crate) struct File {
    document: Document<String>,
    start: Span,
    code: &'static str,
}

/// A value, with the key that names it.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub key: &'a str,
    /// That of the key.
    pub span: Span,
    item: &'a Item,
    code: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    pub span: Span,
    table: &'a dyn TableLike,
    code: &'static str,
}

impl<'a> Reader<'a> {
    pub fn new(loader: &'a dyn Loader) -> Self {
        Self { loader, sources: SourceMap::default(), files: Vec::new() }
    }

    /// `None` if there is no such file. Whatever is wrong in it gets `code`.
    pub(crate) fn read(&mut self, path: &Path, code: &'static str) -> Result<Option<File>> {
        let bytes = match self.loader.read(path) {
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
                return Ok(None);
            }
            read => read.map_err(|error| {
                let message = format!("cannot read `{}`: {}", path.display(), error.kind());
                Diagnostic::unplaced(Severity::Error, "cannot-read", message)
            })?,
        };
        self.files.push(path.to_owned());
        let (file, undecodable) = self.sources.add_bytes(path.display().to_string(), bytes, Origin::User);
        if let Some(problem) = undecodable {
            return Err(problem.into());
        }
        let document = Document::parse(self.sources.file(file).text.to_string()).map_err(|error| {
            let message = format!("this is not valid TOML: {}", error.message().trim_end());
            Diagnostic::error(code, span_in(file, error.span().unwrap_or_default()), message)
        })?;
        Ok(Some(File { document, start: Span::new(file, 0, 0), code }))
    }
}

fn span_in(file: FileId, range: Range<usize>) -> Span {
    Span::new(file, range.start as u32, range.end as u32)
}

fn span_or(range: Option<Range<usize>>, fallback: Span) -> Span {
    range.map_or(fallback, |range| span_in(fallback.file, range))
}

impl File {
    pub fn top(&self) -> Table<'_> {
        Table { span: self.start, table: self.document.as_table(), code: self.code }
    }
}

impl<'a> Table<'a> {
    pub fn entries(self) -> impl Iterator<Item = Entry<'a>> {
        self.table.iter().filter_map(move |(key, _)| self.get(key))
    }

    pub fn get(self, key: &str) -> Option<Entry<'a>> {
        let (key, item) = self.table.get_key_value(key)?;
        Some(Entry { key: key.get(), span: span_or(key.span(), self.span), item, code: self.code })
    }

    /// `owner` names this table.
    pub fn require(self, key: &str, owner: &str) -> Result<Entry<'a>> {
        Ok(self.get(key).ok_or_else(|| Diagnostic::error(self.code, self.span, format!("{owner} has no `{key}`")))?)
    }

    /// Refuses any key but `known`, since a misspelt one would otherwise do nothing.
    pub fn with_keys(self, known: &[&str]) -> Result<Self> {
        let Some(Entry { key, span, .. }) = self.entries().find(|entry| !known.contains(&entry.key)) else {
            return Ok(self);
        };
        let error = Diagnostic::error(self.code, span, format!("unknown key `{}`", key.escape_debug()));
        let quoted: Vec<String> = known.iter().map(|key| format!("`{key}`")).collect();
        Err(Box::new(match nearest(key, known.iter().copied()) {
            Some(meant) => error.help(format!("did you mean `{meant}`?")),
            None => error.help(format!("this `sparrow` knows {} here", listed(&quoted, "and"))),
        }))
    }
}

impl<'a> Entry<'a> {
    /// An error at the value.
    pub fn refuse(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.code, span_or(self.item.span(), self.span), message)
    }

    fn must_be(self, kind: &str) -> Box<Diagnostic> {
        self.refuse(format!("`{}` must be {kind}", self.key)).into()
    }

    pub fn string(self) -> Result<&'a str> {
        self.item.as_str().ok_or_else(|| self.must_be("a string"))
    }

    /// A string in which `problem` finds nothing wrong.
    pub fn checked_string(self, problem: impl Fn(&str) -> Option<String>) -> Result<&'a str> {
        let text = self.string()?;
        problem(text).map_or(Ok(text), |problem| Err(self.refuse(problem).into()))
    }

    pub fn integer(self) -> Result<i64> {
        self.item.as_integer().ok_or_else(|| self.must_be("a whole number"))
    }

    pub fn strings(self) -> Result<Vec<(&'a str, Span)>> {
        let string = |value: &'a toml_edit::Value| Some((value.as_str()?, span_or(value.span(), self.span)));
        let strings = self.item.as_array().and_then(|array| array.iter().map(string).collect());
        strings.ok_or_else(|| self.must_be("a list of strings, as in `[\"a\", \"b\"]`"))
    }

    pub fn table(self) -> Result<Table<'a>> {
        let table = self.item.as_table_like().ok_or_else(|| self.must_be("a table"))?;
        Ok(Table { span: self.span, table, code: self.code })
    }

    pub fn tables(self) -> Result<Vec<Table<'a>>> {
        let tables = self.item.as_array_of_tables().ok_or_else(|| self.must_be("an array of tables"))?;
        Ok(tables
            .iter()
            .map(|table| Table { span: span_or(table.span(), self.span), table, code: self.code })
            .collect())
    }
}

//! `FILE:LINE:COLUMN` on the command line.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use sparrow_project::Root;
use sparrow_sema::{Compilation, ask};
use sparrow_syntax::{NodeId, Position, Span};

use crate::report::Reporter;
use crate::{Failure, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub file: PathBuf,
    pub line: Option<u32>,
    pub column: Option<u32>,
}

impl FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        fn numbered(text: &str) -> Option<(&str, u32)> {
            text.rsplit_once(':').and_then(|(rest, number)| Some((rest, number.parse().ok()?)))
        }
        let (file, line, column) = match numbered(text).map(|(rest, last)| (rest, numbered(rest), last)) {
            Some((_, Some((file, line)), column)) => (file, Some(line), Some(column)),
            Some((file, None, line)) => (file, Some(line), None),
            None => (text, None, None),
        };
        if line == Some(0) || column == Some(0) {
            return Err("lines and columns start at 1");
        }
        Ok(Self { file: file.into(), line, column })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        self.line.iter().chain(&self.column).try_for_each(|number| write!(f, ":{number}"))
    }
}

impl Place {
    /// The project of `place`, or without one, that around the current folder.
    pub fn project(place: Option<&Self>) -> Option<Root> {
        place.map_or_else(|| Root::around("".as_ref()), |place| Root::of_file(&place.file))
    }

    /// Checks the file, which may be one that a message has named `<stdlib>/…`, and groups all of it. Gives its tree.
    pub fn check(&self, compilation: &mut Compilation, reporter: &Reporter) -> Result<NodeId> {
        let root = match self.file.strip_prefix("<stdlib>") {
            Ok(module) => ask::check_library_module(&mut compilation.checker(), &module.to_string_lossy())
                .ok_or_else(|| Failure::new("unknown-module", format!("the library has no `{}`", module.display())))?,
            Err(_) => (compilation.check_file(&self.file))
                .ok_or_else(|| reporter.fail(compilation.sources(), compilation.diagnostics()))?,
        };
        ask::complete_record(&mut compilation.checker(), root);
        let lines = compilation.sources().file(compilation.ast().span(root).file).text.lines().count();
        if self.line.is_some_and(|line| line as usize > lines) {
            return Err(Failure::new("no-such-line", format!("`{}` ends at line {lines}", self.file.display())));
        }
        Ok(root)
    }

    /// The empty span at this place in the file `root`. A line without a column stands for its end.
    pub fn span(&self, compilation: &Compilation, root: NodeId) -> Span {
        let file = compilation.ast().span(root).file;
        let position = |line| Position { line, column: self.column.unwrap_or(u32::MAX) };
        let offset = self.line.map_or(u32::MAX, |line| compilation.sources().file(file).offset(position(line)));
        Span::new(file, offset, offset)
    }
}

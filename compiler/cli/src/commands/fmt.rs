//! `sparrow fmt`

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use sparrow_syntax::format::format;
use sparrow_syntax::{Diagnostic, MAX_FILE_SIZE, Origin, SourceMap, Span, decode};

use crate::discover::{self, cannot_read};
use crate::output::{self, Access};
use crate::report::Reporter;
use crate::{Failure, Result, loader, project};

/// The name of standard input on the command line.
const STDIN: &str = "-";

#[derive(Args)]
pub struct Fmt {
    /// The files to format, and folders to search for them; `-` formats standard input to standard output.
    /// The default is the project's files
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,

    /// Write nothing, and fail if a file would change
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn execute(self, reporter: &Reporter) -> Result<()> {
        let (streams, paths): (Vec<_>, Vec<_>) = self.paths.iter().cloned().partition(|path| path == STDIN);
        let files = match self.paths.is_empty() {
            true => discover::package_files(&project::current("<PATH>").folder)?,
            false => discover::source_files(&paths)?,
        };
        let outcomes = streams.first().map(|_| self.format_stream(reporter)).into_iter();
        let outcomes = outcomes.chain(files.iter().map(|path| self.format_file(path, reporter)));
        let failures = outcomes.filter_map(Result::err).map(|failure| reporter.report_failure(failure)).count();
        if failures == 0 { Ok(()) } else { Err(Failure::Reported) }
    }

    fn format_stream(&self, reporter: &Reporter) -> Result<()> {
        let mut bytes = Vec::new();
        let read = io::stdin().take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Failure::io("cannot-read", "cannot read standard input", &error))?;
        let formatted = self.format("<stdin>", &bytes, reporter)?;
        if self.check { Ok(()) } else { output::print(&formatted) }
    }

    fn format_file(&self, path: &Path, reporter: &Reporter) -> Result<()> {
        let bytes = loader::read_source(path).map_err(|error| cannot_read(path, &error))?;
        let formatted = self.format(&path.to_string_lossy(), &bytes, reporter)?;
        if formatted == bytes { Ok(()) } else { output::write(path, &formatted, Access::Unchanged) }
    }

    /// With `--check`, any difference is a failure.
    fn format(&self, name: &str, bytes: &[u8], reporter: &Reporter) -> Result<Vec<u8>> {
        let decoded = decode(bytes.to_vec());
        let mut sources = SourceMap::default();
        let file = sources.add(name, decoded.text.clone(), Origin::User);
        if let Some(problem) = &decoded.problem {
            return Err(reporter.fail(&sources, &[problem.diagnostic(file)]));
        }
        let text = format(file, &decoded.text).map_err(|errors| reporter.fail(&sources, &errors))?;
        let formatted = decoded.encode(&text);
        if !self.check || formatted == bytes {
            return Ok(formatted);
        }
        let (range, change) = first_change(&decoded.text, &text);
        let error = Diagnostic::error("unformatted", Span::new(file, range.0, range.1), "this file is not formatted");
        Err(reporter.fail(&sources, &[error.note(change).help("`sparrow fmt` rewrites it")]))
    }
}

/// The first line of `old` that differs in `new`, and what happens to it.
fn first_change(old: &str, new: &str) -> ((u32, u32), String) {
    let (mut start, mut new_lines) = (0, new.split_inclusive('\n'));
    for old_line in old.split_inclusive('\n') {
        let range = (start, start + old_line.trim_end_matches('\n').len() as u32);
        let change = match new_lines.next() {
            Some(line) if line == old_line => {
                start += line.len() as u32;
                continue;
            }
            Some(line) if line.strip_suffix('\n') == Some(old_line) => "the last line has no line end".to_owned(),
            Some(line) if !old_line.trim().is_empty() => format!("this line would be\n{}", line.trim_end()),
            _ => "this blank line would change".to_owned(),
        };
        return (range, change);
    }
    ((0, 0), "it mixes line ends".to_owned())
}

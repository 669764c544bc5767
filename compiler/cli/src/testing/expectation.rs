//! The files that hold what a test must give.

use std::path::PathBuf;
use std::time::Duration;

use similar::TextDiff;

use super::{Session, Verdict, reason};
use crate::output::{self, Access};

const MOST_LINES_SHOWN: usize = 200;
/// After this long, a coarser difference will do.
const DIFF_PATIENCE: Duration = Duration::from_secs(2);

impl Session<'_> {
    pub(super) fn beside(&self, extension: &str) -> PathBuf {
        self.test.path.with_extension(extension)
    }

    pub(super) fn expectation(&self, extension: &str) -> Result<Vec<u8>, String> {
        let path = self.beside(extension);
        std::fs::read(&path).map_err(|error| reason(crate::discover::cannot_read(&path, &error)))
    }

    /// The verdict on a test that gives `actual`, which differs from its expectation as `change` says.
    pub(super) fn mismatch(&self, extension: &str, actual: &[u8], change: String) -> Result<Verdict, String> {
        let path = self.beside(extension);
        if !self.runner.updates {
            return Err(format!("{change}if this is right, `--update` writes it to {}", path.display()));
        }
        output::write(&path, actual, Access::Unchanged).map_err(reason)?;
        Ok(Verdict::Updated(change))
    }
}

/// A unified diff, in which what cannot be seen is escaped.
pub(super) fn difference(expected: &[u8], actual: &[u8]) -> String {
    let [expected, actual] = [expected, actual].map(visible);
    let diff = TextDiff::configure().timeout(DIFF_PATIENCE).diff_lines(&expected, &actual);
    shortened(&diff.unified_diff().context_radius(2).header("expected", "actual").to_string())
}

pub(super) fn shortened(text: &str) -> String {
    let shown = text.lines().take(MOST_LINES_SHOWN).flat_map(|line| [line, "\n"]).collect();
    match text.lines().count().saturating_sub(MOST_LINES_SHOWN) {
        0 => shown,
        hidden => format!("{shown}… and {hidden} more lines\n"),
    }
}

pub(super) fn visible(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character.is_control() && !matches!(character, '\n' | '\t') {
                true => text.extend(character.escape_default()),
                false => text.push(character),
            }
        }
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text
}

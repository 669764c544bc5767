//! The codes of diagnostics.

use crate::wording::nearest;

/// Each code, and whether a warning can have it.
fn all() -> impl Iterator<Item = (&'static str, bool)> {
    let table = include_str!("../../../docs/diagnostics.md").split("## Codes").nth(1).unwrap_or_default();
    let rows = table.lines().filter_map(|row| row.strip_prefix("| `")?.split_once('`'));
    rows.map(|(code, rest)| (code, rest.contains("| Warning") || rest.contains("or a warning")))
}

/// Why a word cannot be allowed or denied.
pub struct NotAWarning {
    pub problem: String,
    pub nearest: Option<&'static str>,
}

/// The code of a warning that is spelt as `word`.
pub fn warning_named(word: &str) -> Result<&'static str, NotAWarning> {
    match all().find(|code| code.0 == word) {
        Some((code, true)) => Ok(code),
        Some(_) => Err(NotAWarning { problem: format!("`{word}` is not a warning"), nearest: None }),
        None => Err(NotAWarning {
            problem: format!("no warning has the code `{word}`"),
            nearest: nearest_code(word, all().filter(|code| code.1).map(|code| code.0).collect()),
        }),
    }
}

/// The code that `word` misspells, or else the only one that it is a part of.
fn nearest_code(word: &str, codes: Vec<&'static str>) -> Option<&'static str> {
    nearest(word, codes.iter().copied()).or_else(|| {
        let mut longer = codes.into_iter().filter(|code| code.contains(word));
        longer.next().filter(|_| longer.next().is_none())
    })
}

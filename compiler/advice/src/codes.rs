//! Every diagnostic's code, from the pages in `codes/`.
//!
//! A page has the lines `severity: …` and `from: …`, a paragraph that sums it up, and then prose and examples in
//! Markdown. `sparrow explain` prints it, and the manual's table is made from it.

use crate::wording::nearest;

/// In order of name.
pub const CODES: &[Code] = include!(concat!(env!("OUT_DIR"), "/codes.rs"));

#[derive(Clone, Copy)]
pub struct Code {
    pub name: &'static str,
    page: &'static str,
}

impl Code {
    pub fn named(word: &str) -> Result<Self, WrongCode> {
        CODES.iter().copied().find(|code| code.name == word).ok_or_else(|| WrongCode {
            problem: format!("no diagnostic has the code `{word}`"),
            nearest: nearest_code(word, CODES.iter()),
        })
    }

    /// Like [`Self::named`], for what can be allowed or denied.
    pub fn of_warning(word: &str) -> Result<Self, WrongCode> {
        match CODES.iter().find(|code| code.name == word) {
            Some(&code) if code.can_warn() => Ok(code),
            Some(_) => Err(WrongCode { problem: format!("`{word}` is not a warning"), nearest: None }),
            None => Err(WrongCode {
                problem: format!("no warning has the code `{word}`"),
                nearest: nearest_code(word, CODES.iter().filter(|code| code.can_warn())),
            }),
        }
    }

    /// `error`, `warning`, `note`, or `error or warning`.
    pub fn severity(self) -> &'static str {
        self.field("severity: ")
    }

    /// The part of the compiler that reports it.
    pub fn reporter(self) -> &'static str {
        self.field("from: ")
    }

    /// On one line.
    pub fn summary(self) -> String {
        self.description().split("\n\n").next().unwrap_or_default().trim_end().replace('\n', " ")
    }

    /// The summary and all that follows it.
    pub fn description(self) -> &'static str {
        self.page.split_once("\n\n").unwrap_or_default().1
    }

    fn can_warn(self) -> bool {
        self.severity().ends_with("warning")
    }

    fn field(self, key: &str) -> &'static str {
        self.page.lines().find_map(|line| line.strip_prefix(key)).unwrap_or_default()
    }
}

/// Why a word is not the code that is needed.
pub struct WrongCode {
    pub problem: String,
    pub nearest: Option<&'static str>,
}

impl WrongCode {
    /// The problem, and then the nearest code, or failing that `hint`.
    pub fn with_hint(self, hint: &str) -> String {
        match self.nearest {
            Some(code) => format!("{}; did you mean `{code}`?", self.problem),
            None => format!("{}; {hint}", self.problem),
        }
    }
}

/// The code that `word` misspells, or else the only one that has it among its words.
fn nearest_code<'a>(word: &str, codes: impl Iterator<Item = &'a Code> + Clone) -> Option<&'static str> {
    let names = codes.map(|code| code.name);
    nearest(word, names.clone()).or_else(|| {
        let mut longer = names.filter(|name| name.split('-').any(|part| part == word));
        longer.next().filter(|_| longer.next().is_none())
    })
}

//! The `//~` comments of a test.

use sparrow_syntax::{FileId, Lexeme, lexemes};

const MARK: &str = "//~ ";

#[derive(Clone, Default)]
pub struct Directives {
    pub flags: Vec<String>,
    pub marks: Vec<Mark>,
    /// Whether every warning needs a mark.
    pub forbids_other_warnings: bool,
    /// The line at which a check must fail, and a part of its message.
    pub stop: Option<(u64, String)>,
}

/// A diagnostic that a line must draw.
#[derive(Clone)]
pub struct Mark {
    pub line: u64,
    pub severity: &'static str,
    pub code: Option<String>,
    /// A part of its message.
    pub text: String,
}

impl Directives {
    pub fn expects(&self, severity: &str) -> bool {
        self.marks.iter().any(|mark| mark.severity == severity)
    }

    pub fn judges_diagnostics(&self) -> bool {
        !self.marks.is_empty() || self.forbids_other_warnings
    }

    pub fn read(text: &str) -> Result<Self, String> {
        let mut directives = Self::default();
        let (mut number, mut counted) = (1, 0);
        for (span, _) in lexemes(FileId::from_index(0), text).into_iter().filter(|it| it.1 == Lexeme::Comment) {
            number += text[counted..span.start as usize].matches('\n').count() as u64;
            counted = span.start as usize;
            let line = &text[counted..span.end as usize];
            // Documentation may speak of directives.
            if line.starts_with("///") || line.starts_with("/*") {
                continue;
            }
            for directive in line.split(MARK).skip(1).map(str::trim) {
                if let Some(flags) = directive.strip_prefix("flags:") {
                    directives.flags.extend(flags.split_whitespace().map(str::to_owned));
                } else if let Some(text) = directive.strip_prefix("stops:") {
                    directives.stop = Some((number, text.trim().to_owned()));
                } else if matches!(directive, "no warning" | "no other warning") {
                    directives.forbids_other_warnings = true;
                } else if let Some(severity) = ["error", "warning"].into_iter().find(|it| directive.starts_with(it)) {
                    let rest = &directive[severity.len()..];
                    let code = rest.strip_prefix('[').and_then(|rest| rest.split(']').next()).map(str::to_owned);
                    let text = rest.split_once(':').map_or("", |parts| parts.1.trim()).to_owned();
                    directives.marks.push(Mark { line: number, severity, code, text });
                } else {
                    return Err(format!("line {number} has the unknown directive `{directive}`"));
                }
            }
        }
        Ok(directives)
    }

    /// Those of the flags that bear on what the source means, with their values.
    pub fn source_flags(&self) -> Vec<&str> {
        self.flags_among(&["-I", "-D", "--ct-budget", "--stdlib"])
    }

    pub fn level_flags(&self) -> Vec<&str> {
        self.flags_among(&["--allow", "--deny"])
    }

    fn flags_among(&self, names: &[&str]) -> Vec<&str> {
        let (mut kept, mut flags) = (Vec::new(), self.flags.iter().map(String::as_str));
        while let Some(flag) = flags.find(|flag| names.iter().any(|name| flag.starts_with(name))) {
            kept.push(flag);
            kept.extend(names.contains(&flag).then(|| flags.next()).flatten());
        }
        kept
    }
}

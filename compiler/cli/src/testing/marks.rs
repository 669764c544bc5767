//! Files whose marked lines must draw errors or warnings.

use std::ffi::OsString;

use serde_json::Value;
use sparrow_advice::Level;

use super::directives::Mark;
use super::expectation::shortened;
use super::process::Finished;
use super::{Session, Verdict};

/// A file that marks one warning must mark all of these. The list never grows, and a warning that learns to find more
/// leaves it, so that a stored test passes with a later compiler.
const SETTLED_WARNINGS: [&str; 10] = [
    "hidden-field",
    "library",
    "literal-overflow",
    "loses-to-generated",
    "lost-assignment",
    "macro",
    "missing-return",
    "misspelt-setting",
    "stray-equals",
    "trailing-sign",
];

impl Session<'_> {
    pub(super) fn diagnostics(&self) -> Result<Verdict, String> {
        let compiled = self.compile(&["--message-format=json".into(), "--every-warning".into()])?;
        let faults = self.unmet_expectations(&compiled);
        if faults.is_empty() {
            return Ok(Verdict::Passed);
        }
        Err(format!("{}\n{}", faults.join("\n"), shortened(&self.compile(&[])?.errors)))
    }

    /// Some errors arise only when linking. A file with mere warnings need not be a whole program.
    fn compile(&self, flags: &[OsString]) -> Result<Finished, String> {
        if self.directives.expects("error") {
            return self.build(flags);
        }
        let own_flags = [self.directives.source_flags(), self.directives.level_flags()].concat();
        self.run_compiler(self.compiler("check").args(own_flags).args(flags))
    }

    fn needs_mark(&self, diagnostic: &Value) -> bool {
        if diagnostic["severity"] != "warning" {
            return diagnostic["severity"] == "error";
        }
        let code = diagnostic["code"].as_str().unwrap_or_default();
        match self.runner.levels.over(&self.test.manifest_levels).of(code) {
            Some(level) => level == Level::Deny,
            None if self.directives.forbids_other_warnings => true,
            None => self.directives.expects("warning") && SETTLED_WARNINGS.contains(&code),
        }
    }

    fn unmet_expectations(&self, compiled: &Finished) -> Vec<String> {
        let is_refused = self.directives.expects("error");
        if compiled.status.code() != Some(is_refused.into()) {
            let wanted = if is_refused { "refused" } else { "accepted" };
            return vec![format!("it should be {wanted}, but the compiler {}", compiled.ending())];
        }
        // Compile-time code may print other lines.
        let parsed = compiled.errors.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let diagnostics: Vec<Value> = parsed.collect();
        let is_at = |diagnostic: &Value, mark: &Mark| {
            diagnostic["severity"] == mark.severity && self.line_of(diagnostic) == Some(mark.line)
        };
        let marks = &self.directives.marks;
        let unmet = marks.iter().filter(|mark| {
            let has_code = |diagnostic: &Value| mark.code.as_ref().is_none_or(|code| diagnostic["code"] == *code);
            let has_text =
                |diagnostic: &Value| diagnostic["message"].as_str().is_some_and(|it| it.contains(&mark.text));
            !diagnostics
                .iter()
                .any(|diagnostic| is_at(diagnostic, mark) && has_code(diagnostic) && has_text(diagnostic))
        });
        let unmet = unmet.map(|Mark { line, severity, code, text }| match code {
            _ if !text.is_empty() => {
                format!("line {line} should have {} that says `{text}`", with_article(*severity == "error"))
            }
            Some(code) => format!("line {line} should have a `{code}` {severity}"),
            None => format!("line {line} should have {}", with_article(*severity == "error")),
        });
        let unmarked = diagnostics.iter().filter(|diagnostic| !marks.iter().any(|mark| is_at(diagnostic, mark)));
        let unmarked = unmarked.filter(|diagnostic| self.needs_mark(diagnostic)).map(|diagnostic| {
            let what = with_article(diagnostic["severity"] == "error");
            match self.line_of(diagnostic) {
                Some(line) => format!("line {line} has {what}, but no mark"),
                None => format!("there is {what} outside this file"),
            }
        });
        unmet.chain(unmarked).collect()
    }

    /// The line of this file that the error's text names: its own, or if that is elsewhere, its first label here.
    fn line_of(&self, error: &Value) -> Option<u64> {
        let line = |place: &Value| place["start"]["line"].as_u64().filter(|_| place["file"] == self.test.file_name());
        line(error).or_else(|| error["labels"].as_array()?.iter().filter_map(line).min())
    }
}

fn with_article(is_error: bool) -> &'static str {
    if is_error { "an error" } else { "a warning" }
}

//! Programs that must print something, stop somewhere, or be refused.

use serde_json::Value;

use super::expectation::{difference, shortened};
use super::process::Finished;
use super::{Session, Verdict};

impl Session<'_> {
    pub(super) fn program(&self) -> Result<Verdict, String> {
        let stop = self.directives.stop.as_ref();
        self.build_successfully(stop.map(|_| "--checks".into()).as_slice())?;
        let input = Some(self.beside("in")).filter(|input| input.exists());
        let ran = self.run_program("run", &[], input.as_deref())?;
        let ending = format!("it {}\n{}", ran.ending(), shortened(&ran.errors));
        match stop {
            None if !ran.status.success() => return Err(ending + &difference(&self.expectation("out")?, &ran.output)),
            Some((line, text)) if ran.status.success() || !self.names_stop(&ran.errors, *line, text) => {
                return Err(format!("it should stop at line {line} with `{text}`, but {ending}"));
            }
            Some(_) if !self.beside("out").exists() => return Ok(Verdict::Passed),
            _ => {}
        }
        match self.expectation("out")? {
            expected if expected == ran.output => Ok(Verdict::Passed),
            expected => self.mismatch("out", &ran.output, difference(&expected, &ran.output)),
        }
    }

    fn names_stop(&self, message: &str, line: u64, text: &str) -> bool {
        let place = format!("{}:{line}", self.test.file_name());
        let ends_number = |rest: &str| !rest.starts_with(|next: char| next.is_ascii_digit());
        message.contains(text) && message.split(&place).skip(1).any(ends_number)
    }

    pub(super) fn refusal(&self) -> Result<Verdict, String> {
        let faults = self.faults_of_refusal(&self.build(&["--message-format=json".into()])?);
        if faults.is_empty() {
            return Ok(Verdict::Passed);
        }
        Err(format!("{}\n{}", faults.join("\n"), shortened(&self.build(&[])?.errors)))
    }

    fn faults_of_refusal(&self, built: &Finished) -> Vec<String> {
        if built.status.code() != Some(1) {
            return vec![format!("it should be refused, but the compiler {}", built.ending())];
        }
        // Compile-time code may print other lines.
        let diagnostics = built.errors.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let errors: Vec<_> = diagnostics.filter(|diagnostic| diagnostic["severity"] == "error").collect();
        let marks = &self.directives.errors;
        let unmet = marks.iter().filter(|(line, code)| {
            let has_code = |error: &Value| code.as_ref().is_none_or(|code| error["code"] == *code);
            !errors.iter().any(|error| self.line_of(error) == Some(*line) && has_code(error))
        });
        let unmet = unmet.map(|(line, code)| match code {
            Some(code) => format!("line {line} should have a `{code}` error"),
            None => format!("line {line} should have an error"),
        });
        let unmarked = errors.iter().filter(|error| marks.iter().all(|mark| self.line_of(error) != Some(mark.0)));
        let unmarked = unmarked.map(|error| match self.line_of(error) {
            Some(line) => format!("line {line} has an error, but no mark"),
            None => "there is an error outside this file".to_owned(),
        });
        unmet.chain(unmarked).collect()
    }

    /// The line of this file that the error's text names: its own, or if that is elsewhere, its first label here.
    fn line_of(&self, error: &Value) -> Option<u64> {
        let line = |place: &Value| place["start"]["line"].as_u64().filter(|_| place["file"] == self.test.file_name());
        line(error).or_else(|| error["labels"].as_array()?.iter().filter_map(line).min())
    }
}

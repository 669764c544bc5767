//! Builds and runs every program under `tests/cases/`, unoptimised and optimised.
//!
//! A case is `NAME.spr`. Files in a `lib/` folder are modules that cases import. What must happen is given by:
//!
//! - `NAME.out`: the exact standard output. `NAME.in`, if there is one, is the standard input.
//! - `//~ error` or `//~ error[code]`: the program is refused, with errors on the marked lines and on no others.
//! - `//~ stops: TEXT`: a check fails, naming this line and `TEXT`. `NAME.out` may hold what is printed before.
//! - `//~ flags: -D DEBUG`: more flags for `sparrow build`, with paths relative to the case's folder.

mod support;

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;
use walkdir::WalkDir;

use crate::support::{Outcome, Sandbox, execute, execute_with_input, repository, sparrow};

const LEVELS: [&str; 2] = ["-O0", "-O3"];

fn main() {
    let root = repository("tests/cases");
    let mut trials = Vec::new();
    for entry in WalkDir::new(&root).sort_by_file_name().into_iter().filter_entry(|entry| entry.file_name() != "lib") {
        let path = entry.expect("the cases can be listed").into_path();
        if path.extension().is_some_and(|extension| extension == "spr") {
            let name = path.strip_prefix(&root).unwrap().with_extension("");
            trials.extend(LEVELS.map(|level| {
                let path = path.clone();
                Trial::test(format!("{} {level}", name.display()), move || Case::read(path)?.judge(level))
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

#[derive(Default)]
struct Case {
    path: PathBuf,
    file_name: String,
    flags: Vec<String>,
    /// Each marked line, with the code that its error must have.
    errors: Vec<(u64, Option<String>)>,
    stop: Option<(u64, String)>,
}

impl Case {
    fn read(path: PathBuf) -> Result<Self, Failed> {
        let text = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
        let file_name = path.file_name().unwrap().to_string_lossy().into_owned();
        let mut case = Self { path, file_name, ..Self::default() };
        for (number, line) in (1..).zip(text.lines()) {
            for directive in line.split("//~ ").skip(1).map(str::trim) {
                if let Some(flags) = directive.strip_prefix("flags:") {
                    case.flags.extend(flags.split_whitespace().map(str::to_owned));
                } else if let Some(text) = directive.strip_prefix("stops:") {
                    case.stop = Some((number, text.trim().to_owned()));
                } else if let Some(rest) = directive.strip_prefix("error") {
                    let code = rest.strip_prefix('[').and_then(|rest| rest.split(']').next());
                    case.errors.push((number, code.map(str::to_owned)));
                } else {
                    return Err(format!("line {number} has the unknown directive `{directive}`").into());
                }
            }
        }
        Ok(case)
    }

    fn judge(&self, level: &str) -> Result<(), Failed> {
        let sandbox = Sandbox::new();
        let build = |more_flags: &[&str]| {
            let mut command = sparrow();
            command.current_dir(self.path.parent().unwrap()).args(["build", &self.file_name, level]);
            command.arg("-o").arg(sandbox.path("program")).args(&self.flags).args(more_flags);
            execute(&mut command)
        };
        if !self.errors.is_empty() {
            let refusal = self.judge_refusal(&build(&["--message-format", "json"]));
            return refusal.map_err(|fault| format!("{fault}\n{}", build(&[]).stderr).into());
        }
        let built = build(if self.stop.is_some() { &["--checks"] } else { &[] });
        if built.status != Some(0) {
            return Err(format!("it does not build:\n{}", built.stderr).into());
        }
        let input = fs::read(self.path.with_extension("in")).unwrap_or_default();
        Ok(self.judge_run(&execute_with_input(&mut sandbox.program("program"), &input))?)
    }

    fn judge_refusal(&self, built: &Outcome) -> Result<(), String> {
        if built.status != Some(1) {
            return Err(format!("it should be refused with status 1, but got {:?}", built.status));
        }
        // Compile-time code may print other lines.
        let diagnostics = built.stderr.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let errors: Vec<_> = diagnostics.filter(|diagnostic| diagnostic["severity"] == "error").collect();
        for (line, code) in &self.errors {
            let has_code = |error: &Value| code.as_ref().is_none_or(|code| error["code"] == *code);
            if !errors.iter().any(|error| self.line_of(error) == Some(*line) && has_code(error)) {
                return Err(format!("line {line} has no {} error", code.as_deref().unwrap_or("marked")));
            }
        }
        let is_marked = |error: &Value| self.errors.iter().any(|&(line, _)| self.line_of(error) == Some(line));
        match errors.iter().find(|error| !is_marked(error)) {
            Some(error) => Err(format!("an error is on no marked line: {}", error["message"])),
            None => Ok(()),
        }
    }

    /// The line of this case that the error's text names: its own, or if that is elsewhere, its first label here.
    fn line_of(&self, error: &Value) -> Option<u64> {
        let line = |place: &Value| place["start"]["line"].as_u64().filter(|_| place["file"] == self.file_name);
        line(error).or_else(|| error["labels"].as_array()?.iter().filter_map(line).min())
    }

    fn judge_run(&self, ran: &Outcome) -> Result<(), String> {
        let expected_output = self.path.with_extension("out");
        let ending = format!("it ends with status {:?} and the message:\n{}", ran.status, ran.stderr);
        match &self.stop {
            None if ran.status != Some(0) => Err(ending),
            Some((line, text)) if ran.status == Some(0) || !self.names_stop(&ran.stderr, *line, text) => {
                Err(format!("it should stop at line {line} with `{text}`, but {ending}"))
            }
            Some(_) if !expected_output.exists() => Ok(()),
            _ => compare_output(ran, &expected_output),
        }
    }

    fn names_stop(&self, stderr: &str, line: u64, text: &str) -> bool {
        let place = format!("{}:{line}", self.file_name);
        let ends_number = |rest: &str| !rest.starts_with(|next: char| next.is_ascii_digit());
        stderr.contains(text) && stderr.split(&place).skip(1).any(ends_number)
    }
}

fn compare_output(ran: &Outcome, path: &Path) -> Result<(), String> {
    let expected = fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    if ran.stdout_bytes == expected {
        return Ok(());
    }
    let expected = String::from_utf8_lossy(&expected);
    let (wanted, printed) = (expected.split_inclusive('\n'), ran.stdout.split_inclusive('\n'));
    let same = wanted.clone().zip(printed.clone()).take_while(|(wanted, printed)| wanted == printed).count();
    let [wanted, printed] = [wanted, printed].map(|mut lines| lines.nth(same).unwrap_or_default());
    Err(format!("line {} of the output differs\nexpected: {wanted:?}\n printed: {printed:?}", same + 1))
}

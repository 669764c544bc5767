//! The examples in comments. Each is built as a file beside its module, which exists only for that build.

use std::ffi::OsString;

use sparrow_ide::doc::Example;
use sparrow_sema::TEST_VARIABLE;

use super::expectation::{difference, shortened, visible};
use super::{Session, Verdict};

impl Session<'_> {
    pub(super) fn example(&self, example: &Example) -> Result<Verdict, String> {
        let (text, list) = (self.scratch.path().join("example"), self.scratch.path().join("tests"));
        std::fs::write(&text, example.program(&self.test.file_name()))
            .map_err(|error| format!("cannot write `{}`: {error}", text.display()))?;
        // An example may name a result only to show what it is.
        let mut flags: Vec<OsString> =
            vec!["--checks".into(), "--allow=unused-variable".into(), "--text-from".into(), text.into()];
        if !example.has_main() {
            flags.extend(["--test-list".into(), list.into()]);
        }
        self.build_successfully(&flags)?;
        let ran = self.run_program("run", &[(TEST_VARIABLE, "0")], None)?;
        if !ran.status.success() {
            return Err(format!("it {}\n{}{}", ran.ending(), shortened(&visible(&ran.output)), shortened(&ran.errors)));
        }
        // A block always ends with a line end, which the example need not print.
        match &example.output {
            Some(expected) if expected.as_bytes().trim_ascii_end() != ran.output.trim_ascii_end() => {
                Err(difference(expected.as_bytes(), &ran.output))
            }
            _ => Ok(Verdict::Passed),
        }
    }
}

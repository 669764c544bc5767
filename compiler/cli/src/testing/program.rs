//! Programs that must print something or stop somewhere.

use super::expectation::{difference, shortened};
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
            expected if expected == ran.output || as_typed(&expected) == ran.output => Ok(Verdict::Passed),
            expected => self.mismatch("out", &ran.output, difference(&expected, &ran.output)),
        }
    }

    fn names_stop(&self, message: &str, line: u64, text: &str) -> bool {
        let place = format!("{}:{line}", self.test.file_name());
        let ends_number = |rest: &str| !rest.starts_with(|next: char| next.is_ascii_digit());
        // The callers of the place that failed do not count.
        let message: String = message.split_inclusive('\n').filter(|line| !line.starts_with("    in `")).collect();
        message.contains(text) && message.split(&place).skip(1).any(ends_number)
    }
}

/// Without the byte-order mark and the line ends that an editor or a checkout may have added.
fn as_typed(expected: &[u8]) -> Vec<u8> {
    let bytes = expected.strip_prefix("\u{feff}".as_bytes()).unwrap_or(expected);
    (0..bytes.len()).filter(|&index| !bytes[index..].starts_with(b"\r\n")).map(|index| bytes[index]).collect()
}

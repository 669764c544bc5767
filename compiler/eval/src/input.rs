//! The C functions that read standard input, which is the only stream that an interpreted program can have.

use std::io::{BufRead, ErrorKind};

use sparrow_ir::Layout;

use crate::{Fault, Machine};

pub const FUNCTIONS: [&str; 10] =
    ["getchar", "getc", "fgetc", "ungetc", "feof", "ferror", "clearerr", "fgets", "fread", "read"];
/// The names of C's variable.
pub const VARIABLES: [&str; 2] = ["stdin", "__stdinp"];
/// Zero bytes for a `FILE`, in which the library finds an empty buffer.
pub const STREAM: Layout = Layout { size: 256, align: 8 };

const END: u64 = u64::MAX;

pub struct Input<'a> {
    source: &'a mut dyn BufRead,
    /// The address of the `FILE`.
    stream: u64,
    /// The next byte is the last.
    put_back: Vec<u8>,
    has_ended: bool,
}

impl<'a> Input<'a> {
    pub fn new(source: &'a mut dyn BufRead, stream: u64) -> Self {
        Self { source, stream, put_back: Vec::new(), has_ended: false }
    }

    /// Carries out one of [`FUNCTIONS`].
    pub fn call(&mut self, machine: &mut Machine, name: &str, arguments: &[u64]) -> Result<u64, Fault> {
        let stream = self.stream;
        Ok(match (name, arguments) {
            ("getchar", []) => self.next().map_or(END, u64::from),
            ("getc" | "fgetc", &[file]) if file == stream => self.next().map_or(END, u64::from),
            ("ungetc", &[byte, file]) if file == stream => {
                if byte as i32 != END as i32 {
                    self.put_back.push(byte as u8);
                    self.has_ended = false;
                }
                byte
            }
            ("feof", &[file]) if file == stream => self.has_ended.into(),
            ("ferror", &[file]) if file == stream => 0,
            ("clearerr", &[file]) if file == stream => {
                self.has_ended = false;
                0
            }
            ("fgets", &[buffer, capacity, file]) if file == stream => {
                let line = self.line((capacity as i32).max(1) as u64 - 1);
                if line.is_empty() { 0 } else { machine.write(buffer, &[&line[..], &[0]].concat()).map(|()| buffer)? }
            }
            ("fread", &[buffer, size, count, file]) if file == stream => {
                let bytes: Vec<_> = (0..size.saturating_mul(count)).map_while(|_| self.next()).collect();
                machine.write(buffer, &bytes).map(|()| bytes.len() as u64 / size.max(1))?
            }
            ("read", &[0, buffer, size]) => {
                let line = self.line(size);
                machine.write(buffer, &line).map(|()| line.len() as u64)?
            }
            _ => {
                let problem = "arguments other than those that read standard input".to_owned();
                return Err(Fault::NativeMisuse { name: name.to_owned(), problem });
            }
        })
    }

    /// An error counts as the end.
    fn next(&mut self) -> Option<u8> {
        while self.put_back.is_empty() && !self.has_ended {
            match self.source.fill_buf() {
                Ok(&[byte, ..]) => {
                    self.source.consume(1);
                    return Some(byte);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Ok([]) | Err(_) => self.has_ended = true,
            }
        }
        self.put_back.pop()
    }

    fn line(&mut self, most_bytes: u64) -> Vec<u8> {
        let mut line = Vec::new();
        while (line.len() as u64) < most_bytes
            && line.last() != Some(&b'\n')
            && let Some(byte) = self.next()
        {
            line.push(byte);
        }
        line
    }
}

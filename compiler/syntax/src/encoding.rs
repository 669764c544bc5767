//! Between the bytes of a file and the text that the lexer reads.

use crate::{Diagnostic, FileId, Origin, SourceMap, Span};

/// The size of the largest source file, in bytes.
pub const MAX_FILE_SIZE: usize = 64 << 20;

/// How many bytes are looked at to guess what an unreadable file is.
const SAMPLE_SIZE: usize = 4096;

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithBom,
    Utf16Le,
    Utf16Be,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LineEnding {
    #[default]
    Lf,
    CrLf,
    Cr,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decoded {
    /// Has no byte-order mark, and ends lines with `\n` alone. After a problem it serves only to show the place.
    pub text: String,
    pub encoding: Encoding,
    /// The most common one, if the file mixes them.
    pub line_ending: LineEnding,
    pub problem: Option<EncodingProblem>,
}

/// Why a file is not Sparrow source text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingProblem {
    pub code: &'static str,
    pub message: String,
    pub help: &'static str,
    /// The place in [`Decoded::text`].
    pub offset: u32,
}

impl EncodingProblem {
    pub fn diagnostic(&self, file: FileId) -> Diagnostic {
        Diagnostic::error(self.code, Span::new(file, self.offset, self.offset), &self.message).help(self.help)
    }
}

impl SourceMap {
    /// Decodes and adds a file. One that comes with a diagnostic must not be parsed.
    pub fn add_bytes(
        &mut self,
        name: impl Into<String>,
        bytes: Vec<u8>,
        origin: Origin,
    ) -> (FileId, Option<Diagnostic>) {
        let Decoded { text, problem, .. } = decode(bytes);
        let file = self.add(name, text, origin);
        (file, problem.map(|problem| problem.diagnostic(file)))
    }
}

impl Decoded {
    /// The bytes of `text` in this file's encoding, with its byte-order mark and line ends.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let text = match self.line_ending {
            LineEnding::Lf => text.to_owned(),
            LineEnding::CrLf => text.replace('\n', "\r\n"),
            LineEnding::Cr => text.replace('\n', "\r"),
        };
        let units = || std::iter::once(0xFEFF).chain(text.encode_utf16());
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf8WithBom => [UTF8_BOM, text.as_bytes()].concat(),
            Encoding::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
        }
    }

    fn new(text: String, encoding: Encoding) -> Self {
        if !text.contains('\r') {
            return Self { text, encoding, ..Self::default() };
        }
        let pairs = text.matches("\r\n").count();
        let alone = |end| text.matches(end).count() - pairs;
        let counts = [(alone('\r'), LineEnding::Cr), (pairs, LineEnding::CrLf), (alone('\n'), LineEnding::Lf)];
        let line_ending = counts.into_iter().max_by_key(|&(count, _)| count).unwrap_or_default().1;
        Self { text: with_line_feeds(&text), encoding, line_ending, problem: None }
    }

    /// A file that reads as `before` up to a problem, and roughly as `after` from there.
    fn failed(before: &str, after: &str, code: &'static str, message: String, help: &'static str) -> Self {
        let before = with_line_feeds(before);
        let problem = EncodingProblem { code, message, help, offset: before.len() as u32 };
        Self { text: before + &with_line_feeds(after), problem: Some(problem), ..Self::default() }
    }

    fn misencoded(before: &str, after: &str, message: impl Into<String>) -> Self {
        Self::failed(before, after, "invalid-encoding", message.into(), "save the file as UTF-8")
    }
}

pub fn decode(bytes: Vec<u8>) -> Decoded {
    if bytes.len() > MAX_FILE_SIZE {
        let message = format!("this file is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
        return Decoded::failed("", "", "file-too-large", message, "if it is a program, split it into modules");
    }
    match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Decoded::misencoded("", "", "this file is in UTF-32"),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, Encoding::Utf16Le, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, Encoding::Utf16Be, u16::from_be_bytes),
        all => match all.strip_prefix(UTF8_BOM) {
            Some(rest) => decode_utf8(rest.to_vec(), Encoding::Utf8WithBom),
            None => decode_utf8(bytes, Encoding::Utf8),
        },
    }
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn decode_utf16(bytes: &[u8], encoding: Encoding, unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, leftover) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(c) => text.push(c),
            Err(error) => {
                let surrogate = error.unpaired_surrogate();
                let message = format!("this UTF-16 file is damaged: the surrogate 0x{surrogate:04X} has no partner");
                return Decoded::misencoded(&text, "\u{FFFD}", message);
            }
        }
    }
    if !leftover.is_empty() {
        return Decoded::misencoded(&text, "", "this UTF-16 file ends in the middle of a character");
    }
    Decoded::new(text, encoding)
}

fn decode_utf8(bytes: Vec<u8>, encoding: Encoding) -> Decoded {
    let sample = &bytes[..bytes.len().min(SAMPLE_SIZE)];
    if let Some(wide) = wide_encoding(sample) {
        return Decoded::misencoded("", "", format!("this file seems to be in {wide} without a byte-order mark"));
    }
    if let Some(offset) = first_binary_byte(sample) {
        let message =
            format!("this file seems to be binary: it has the byte 0x{:02X} at offset {offset}", bytes[offset]);
        return Decoded::failed("", "", "binary-file", message, "a Sparrow source file is text, and ends in `.spr`");
    }
    match String::from_utf8(bytes) {
        Ok(text) => Decoded::new(text, encoding),
        Err(error) => {
            let (before, after) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let message = match error.utf8_error().error_len() {
                None if !before.is_ascii() => "this UTF-8 file ends in the middle of a character".to_owned(),
                _ => format!("the byte 0x{:02X} is not UTF-8; the file seems to be in {}", after[0], code_page(after)),
            };
            Decoded::misencoded(&String::from_utf8_lossy(before), &String::from_utf8_lossy(after), message)
        }
    }
}

/// Source text is mostly ASCII, which a wide encoding pads with zeros.
fn wide_encoding(sample: &[u8]) -> Option<&'static str> {
    let is_padded_ascii = |unit: &&[u8]| {
        let mut others = unit.iter().filter(|&&byte| byte != 0);
        matches!((others.next(), others.next()), (Some(b'\t'..=b'~'), None))
    };
    let fits = |width| sample.chunks_exact(width).filter(is_padded_ascii).count() * width * 2 > sample.len();
    [(4, "UTF-32"), (2, "UTF-16")].into_iter().find(|&(width, _)| fits(width)).map(|(_, name)| name)
}

/// A few control characters in valid UTF-8 are left to the lexer, as a string may hold them.
fn first_binary_byte(sample: &[u8]) -> Option<usize> {
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let controls = sample.iter().filter(|byte| is_control(byte)).count();
    let is_utf8 = str::from_utf8(sample).map_or_else(|error| error.error_len().is_none(), |_| true);
    let is_binary = controls > 2 && (!is_utf8 || controls * 8 > sample.len());
    sample.iter().position(is_control).filter(|_| is_binary)
}

/// Western text has an accented letter here and there, while other scripts fill whole words.
fn code_page(bytes: &[u8]) -> &'static str {
    let sample = &bytes[..bytes.len().min(SAMPLE_SIZE)];
    let runs = || sample.split(u8::is_ascii).filter(|run| !run.is_empty());
    if runs().filter(|run| run.len() > 2).count() * 4 < runs().count() {
        "Windows-1252 or Latin-1"
    } else {
        "a legacy code page, such as Windows-1251, Shift JIS or GBK"
    }
}

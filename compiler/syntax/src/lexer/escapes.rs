//! Escapes that Sparrow does not have, and how to write what they mean elsewhere.

use crate::characters::{describe, is_invisible};
use crate::{Diagnostic, Span};

/// For the `\` at `offset` of the string `literal`, which is written at `span`.
pub(crate) fn unknown_escape(literal: &str, offset: usize, span: Span) -> Diagnostic {
    let rest = &literal[offset + 1..];
    let next = rest.chars().next().unwrap_or_default();
    let start = span.start + offset as u32;
    let with_next = |length: usize| Span { start, end: start + 1 + length as u32, ..span };
    let message = match next {
        '\n' => "a `\\` does not join the lines of a string; the line break stays".to_owned(),
        _ if is_invisible(next) => format!("a `\\` before this {} is no escape, and is dropped", describe(next)),
        _ => format!("`\\{next}` is no escape, and stands for a plain `{next}`"),
    };
    let shown = with_next(if is_invisible(next) { 0 } else { next.len_utf8() });
    let warning = Diagnostic::warning("unknown-escape", shown, message);
    match foreign_meaning(rest) {
        Some((length, meant)) => warning.fix(format!("write `{meant}`"), [(with_next(length), meant)]),
        None => warning
            .fix(r"for a backslash, write `\\`", [(with_next(0), r"\\".to_owned())])
            .fix("or remove it", [(with_next(0), String::new())]),
    }
}

/// If C or one of its kin has the escape that `rest` follows the `\` with: its length, and Sparrow's spelling.
fn foreign_meaning(rest: &str) -> Option<(usize, String)> {
    let code_point = |digits: &str| {
        let c = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
        Some(if c.is_ascii() || is_invisible(c) { as_escapes(c) } else { c.to_string() })
    };
    Some(match rest.as_bytes() {
        [b'a', ..] => (1, as_escapes('\x07')),
        [b'v', ..] => (1, as_escapes('\x0B')),
        [b'e', b'[', ..] => (1, as_escapes('\x1B')),
        [b'0'..=b'7', ..] => {
            let length = rest.bytes().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
            (length, format!("\\x{:02X}", u8::from_str_radix(&rest[..length], 8).ok()?))
        }
        [b'u', b'{', ..] => {
            let end = rest.bytes().take("u{10FFFF}".len()).position(|byte| byte == b'}')?;
            (end + 1, code_point(&rest[2..end])?)
        }
        [b'u', ..] => (5, code_point(rest.get(1..5)?)?),
        [b'U', ..] => (9, code_point(rest.get(1..9)?)?),
        _ => return None,
    })
}

/// The bytes of `c`, each as `\xHH`.
pub(super) fn as_escapes(c: char) -> String {
    c.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("\\x{byte:02X}")).collect()
}

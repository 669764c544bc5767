//! The extent and the bytes of a string literal.

/// The length of the string that `text` starts with, if it is one and is closed.
pub(crate) fn length(text: &str) -> Option<usize> {
    if let Some(rest) = text.strip_prefix("<{") {
        return rest.find("}>").map(|inside| inside + 4);
    }
    let bytes = text.as_bytes();
    let quote = *bytes.first().filter(|byte| matches!(byte, b'"' | b'\''))?;
    let mut offset = 1;
    while *bytes.get(offset)? != quote {
        offset += if bytes[offset] == b'\\' { 2 } else { 1 };
    }
    Some(offset + 1)
}

/// The bytes that a closed `literal` stands for, or the offset of a `\x` that lacks its digits.
/// `unknown` hears the offset of each `\` that has no meaning, and is dropped.
pub(crate) fn bytes(literal: &str, mut unknown: impl FnMut(usize)) -> Result<Vec<u8>, usize> {
    let written = literal.as_bytes();
    if let [b'<', b'{', raw @ .., b'}', b'>'] = written {
        return Ok(raw.to_vec());
    }
    let mut bytes = Vec::with_capacity(written.len() - 2);
    let mut offset = 1;
    while offset < written.len() - 1 {
        let (byte, length) = match written[offset..] {
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'b', ..] => (8, 2),
            [b'\\', b'f', ..] => (12, 2),
            [b'\\', b'x' | b'X', ..] => (hex_byte(&written[offset + 2..]).ok_or(offset)?, 4),
            [b'\\', other @ (b'\\' | b'"' | b'\''), ..] => (other, 2),
            [b'\\', other, ..] => {
                unknown(offset);
                (other, 2)
            }
            _ => (written[offset], 1),
        };
        bytes.push(byte);
        offset += length;
    }
    Ok(bytes)
}

fn hex_byte(digits: &[u8]) -> Option<u8> {
    let digit = |index| char::from(*digits.get(index)?).to_digit(16);
    Some((digit(0)? * 16 + digit(1)?) as u8)
}

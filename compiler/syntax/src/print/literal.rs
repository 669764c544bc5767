//! Literals, on one line.

use super::Tree;
use crate::ast::Literal;
use crate::lexer::number::Number;
use crate::lexer::string;
use crate::{NodeId, Span};

impl Tree<'_> {
    /// The literal as it was written, if that fits on a line. One that a macro made has its span from elsewhere.
    pub(super) fn literal(self, id: NodeId, literal: Literal) -> String {
        let span = self.ast.span(id);
        let written = self.sources.text(span);
        if self.spells(written, literal, span) {
            return written.to_owned();
        }
        match literal {
            Literal::Int(value) => value.to_string(),
            Literal::UInt32(value) => format!("{value}u"),
            Literal::Int64(value) => format!("{value}l"),
            Literal::UInt64(value) => format!("{value}ul"),
            Literal::Float32(value) => format!("{value:?}f"),
            Literal::Float64(value) => format!("{value:?}"),
            Literal::Bool(value) => value.to_string(),
            Literal::Char(byte) => quoted(&[byte]) + ".char",
            Literal::String(text) => quoted(self.ast.text(text)),
            Literal::Null => "null".to_owned(),
        }
    }

    fn spells(self, written: &str, literal: Literal, span: Span) -> bool {
        if let Literal::String(text) = literal {
            return string::length(written) == Some(written.len())
                && !written.contains(char::is_control)
                && string::bytes(written, |_| {}).is_ok_and(|bytes| bytes == self.ast.text(text));
        }
        let ([b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) = written.as_bytes() else { return false };
        let number = Number::scan(written);
        number.length == written.len() && number.value(span, None).0 == Some(literal)
    }
}

fn quoted(bytes: &[u8]) -> String {
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("\\x{byte:02X}")).collect::<String>();
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' => text.extend(c.escape_default()),
                _ if c.is_control() => text += &hex(c.encode_utf8(&mut [0; 4]).as_bytes()),
                _ => text.push(c),
            }
        }
        text += &hex(chunk.invalid());
    }
    text + "\""
}

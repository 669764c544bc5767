//! The extent and the value of a number literal.

use crate::ast::Literal;
use crate::characters::is_operator_char;
use crate::{Diagnostic, Span};

pub(crate) struct Number<'a> {
    pub length: usize,
    radix: u32,
    /// `0x` or the like.
    prefix: &'a str,
    /// Everything between the base prefix and the suffix.
    digits: &'a str,
    suffix: Suffix,
}

#[derive(Clone, Copy)]
enum Suffix {
    Integer { unsigned: bool, long: bool },
    Floating { single: bool },
}

/// The length and the value of the small decimal `Int` that `text` starts with. Most numbers need no more than this.
#[inline]
pub(crate) fn plain_int(text: &str) -> Option<(usize, i32)> {
    const MOST_DIGITS: usize = 9;
    let mut value = 0;
    for (length, byte) in text.bytes().chain([b' ']).enumerate() {
        match byte {
            b'0'..=b'9' if length < MOST_DIGITS => value = value * 10 + i32::from(byte - b'0'),
            b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'.' => break,
            _ => return Some((length, value)),
        }
    }
    None
}

/// How a number is written, which its [`Literal`] does not tell.
#[derive(Clone, Copy)]
pub enum Numeral {
    /// With all of its value, unless that has more than 64 bits.
    Integer(i128),
    Floating,
    Suffixed,
}

impl Numeral {
    /// `None` unless `text` is just one number.
    pub fn read(text: &str) -> Option<Self> {
        let number = text.starts_with(|c: char| c.is_ascii_digit()).then(|| Number::scan(text))?;
        match number.suffix {
            _ if number.length != text.len() => None,
            _ if number.prefix.len() + number.digits.len() < text.len() => Some(Self::Suffixed),
            Suffix::Floating { .. } => Some(Self::Floating),
            Suffix::Integer { .. } => {
                let (low_bits, is_exact) = number.magnitude().ok()?;
                Some(Self::Integer(i128::from(low_bits) | i128::from(!is_exact) << 100))
            }
        }
    }
}

impl<'a> Number<'a> {
    /// Reads the number that `text` starts with.
    pub fn scan(text: &'a str) -> Self {
        let mut cursor = Cursor { text, offset: 0 };
        let radix = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => 16,
            [b'0', b'o' | b'O', ..] => 8,
            [b'0', b'b' | b'B', ..] => 2,
            _ => 10,
        };
        let start = if radix == 10 { 0 } else { 2 };
        cursor.offset = start;
        // A decimal digit outside the base belongs to the number, and is reported with it.
        cursor.digits(radix.max(10));
        let is_floating = radix == 10 && (cursor.fraction() | cursor.exponent());
        let digits = &text[start..cursor.offset];
        let suffix = if radix == 10 && cursor.eat(b'f') {
            Suffix::Floating { single: true }
        } else if radix == 10 && cursor.eat(b'd') || is_floating {
            Suffix::Floating { single: false }
        } else {
            Suffix::Integer { unsigned: cursor.eat(b'u'), long: cursor.eat(b'l') }
        };
        Self { length: cursor.offset, radix, prefix: &text[..start], digits, suffix }
    }

    /// The value, unless the number is malformed, and whatever there is to say about it. `minus` is the prefix `-`
    /// that applies to it, if one does.
    pub fn value(&self, span: Span, minus: Option<Span>) -> (Option<Literal>, Option<Diagnostic>) {
        match self.suffix {
            Suffix::Floating { single } => {
                let (literal, warning) = self.floating(single, span);
                (literal, warning.or_else(|| negated_zero(literal?, minus?.to(span))))
            }
            Suffix::Integer { unsigned, long } => match self.magnitude() {
                Ok((low_bits, exact)) => {
                    let literal = match (unsigned, long) {
                        (false, false) => Literal::Int(low_bits as i32),
                        (true, false) => Literal::UInt32(low_bits as u32),
                        (false, true) => Literal::Int64(low_bits as i64),
                        (true, true) => Literal::UInt64(low_bits),
                    };
                    (Some(literal), self.overflow(literal, exact.then_some(low_bits), minus.is_some(), span))
                }
                Err(message) => (None, Some(Diagnostic::error("invalid-number", span, message))),
            },
        }
    }

    fn floating(&self, single: bool, span: Span) -> (Option<Literal>, Option<Diagnostic>) {
        let digits = self.digits.replace('_', "");
        let literal =
            if single { digits.parse().map(Literal::Float32) } else { digits.parse().map(Literal::Float64) }.ok();
        let is_infinite = matches!(literal, Some(Literal::Float32(f32::INFINITY) | Literal::Float64(f64::INFINITY)));
        let warning = is_infinite.then(|| {
            let ty = if single { "Float32" } else { "Float" };
            Diagnostic::warning(
                "literal-overflow",
                span,
                format!("this number is too large for `{ty}`, and is infinite"),
            )
        });
        (literal, warning)
    }

    /// The low 64 bits of an integer, and whether they are all of it.
    fn magnitude(&self) -> Result<(u64, bool), String> {
        let base = match self.radix {
            2 => "binary",
            8 => "octal",
            _ => "hexadecimal",
        };
        if self.digits.bytes().all(|byte| byte == b'_') {
            return Err(format!("this {base} number has no digits"));
        }
        self.digits.chars().filter(|&c| c != '_').try_fold((0, true), |(value, exact): (u64, bool), c| {
            let digit = c.to_digit(self.radix).ok_or_else(|| format!("`{c}` is not a digit in {base}"))?;
            let wide = u128::from(value) * u128::from(self.radix) + u128::from(digit);
            Ok((wide as u64, exact && wide >> 64 == 0))
        })
    }

    fn overflow(&self, literal: Literal, written: Option<u64>, is_negated: bool, span: Span) -> Option<Diagnostic> {
        let (ty, kept, bits, is_signed) = match literal {
            Literal::Int(value) => ("Int", i128::from(value), 32, true),
            Literal::UInt32(value) => ("UInt32", value.into(), 32, false),
            Literal::Int64(value) => ("Int64", value.into(), 64, true),
            Literal::UInt64(value) => ("UInt64", value.into(), 64, false),
            _ => return None,
        };
        let is_decimal = self.radix == 10;
        // The least value is its own negation. In the other bases, a number is a pattern that may set the sign bit.
        let fits =
            |value: i128| if is_decimal { value == kept || is_negated && value == -kept } else { value >> bits == 0 };
        if written.map(i128::from).is_some_and(fits) {
            return None;
        }
        let warning = if is_decimal {
            let message = format!("this number is too large for `{ty}`, and becomes {kept}");
            Diagnostic::warning("literal-overflow", span, message)
        } else {
            let message = format!("this number has more than the {bits} bits of `{ty}`, and becomes {kept}");
            Diagnostic::warning("lost-bits", span, message)
        };
        let (suffix, wider) = match written {
            Some(value) if is_signed && value <= i64::MAX as u64 + u64::from(is_negated) => ("l", "Int64"),
            Some(_) if !is_negated => ("ul", "UInt64"),
            _ if is_decimal => ("d", "Float"),
            _ => return Some(warning),
        };
        let edit = (span, format!("{}{}{suffix}", self.prefix, self.digits));
        Some(warning.fix(format!("give it the suffix `{suffix}`, for `{wider}`"), [edit]))
    }
}

fn negated_zero(literal: Literal, span: Span) -> Option<Diagnostic> {
    let product = match literal {
        Literal::Float64(0.0) => "(0.0 * -1.0)",
        Literal::Float32(0.0) => "(0.0f * -1.0f)",
        _ => return None,
    };
    let warning = Diagnostic::warning("negative-zero", span, "this zero is positive").note("`-x` means `0 - x`");
    Some(warning.fix(format!("for a negative zero, write `{product}`"), [(span, product.to_owned())]))
}

struct Cursor<'a> {
    text: &'a str,
    offset: usize,
}

impl Cursor<'_> {
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.offset).map_or(0, u8::to_ascii_lowercase)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.offset += usize::from(found);
        found
    }

    fn digits(&mut self, radix: u32) {
        while char::from(self.peek()).is_digit(radix) || self.peek() == b'_' {
            self.offset += 1;
        }
    }

    fn fraction(&mut self) -> bool {
        let starts_operator = |rest: &str| rest.starts_with(|c| c == '.' || is_operator_char(c));
        if self.text[self.offset..].strip_prefix('.').is_none_or(starts_operator) {
            return false;
        }
        self.offset += 1;
        if self.peek().is_ascii_digit() {
            self.digits(10);
        }
        true
    }

    fn exponent(&mut self) -> bool {
        match self.text.as_bytes()[self.offset..] {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                self.offset += 2;
                self.digits(10);
                true
            }
            _ => false,
        }
    }
}

//! The formats of `printf`. Rust's own formatting supplies the digits, which it rounds exactly, as glibc does.

use sparrow_ir::Scalar;
use sparrow_ir::arithmetic::{sign_extend, truncate};

use super::Call;
use crate::Fault;
use crate::limits::cost;

/// Takes a format and its arguments from `call`.
pub(super) fn format(call: &mut Call) -> Result<Vec<u8>, Fault> {
    let template = call.text()?;
    let mut rest = template.as_slice();
    let mut text = Vec::new();
    loop {
        text.extend(take_while(&mut rest, |byte| byte != b'%'));
        if rest.split_off_first().is_none() {
            return Ok(text);
        }
        text.extend(Directive::parse(call, &mut rest)?.expand(call)?);
    }
}

struct Directive {
    flags: String,
    width: usize,
    precision: Option<usize>,
    /// An integer type of the size that the length modifier asks for.
    size: Scalar,
    conversion: char,
}

fn take_while<'a>(rest: &mut &'a [u8], accepts: impl Fn(u8) -> bool) -> &'a [u8] {
    let (taken, left) = rest.split_at(rest.iter().take_while(|&&byte| accepts(byte)).count());
    *rest = left;
    taken
}

fn eat(rest: &mut &[u8], wanted: u8) -> bool {
    rest.strip_prefix(&[wanted]).inspect(|left| *rest = left).is_some()
}

/// A width or a precision.
fn count(call: &mut Call, rest: &mut &[u8]) -> Result<i32, Fault> {
    if eat(rest, b'*') {
        return call.int();
    }
    let digits = take_while(rest, |byte| byte.is_ascii_digit());
    Ok(digits.iter().fold(0, |value: i32, digit| value.saturating_mul(10).saturating_add((digit - b'0').into())))
}

impl Directive {
    /// `rest` starts after the `%`.
    fn parse(call: &mut Call, rest: &mut &[u8]) -> Result<Self, Fault> {
        let mut flags = String::from_utf8_lossy(take_while(rest, |byte| b"-+ #0'".contains(&byte))).into_owned();
        let width = count(call, rest)?;
        if width < 0 {
            flags.push('-');
        }
        let precision = if eat(rest, b'.') { usize::try_from(count(call, rest)?).ok() } else { None };
        let size = match take_while(rest, |byte| b"hljzt".contains(&byte)) {
            b"" => Scalar::I32,
            b"hh" => Scalar::I8,
            b"h" => Scalar::I16,
            _ => Scalar::I64,
        };
        let conversion = rest.split_off_first().ok_or_else(|| call.misuse("a format that ends inside a conversion"))?;
        Ok(Self { flags, width: width.unsigned_abs() as usize, precision, size, conversion: char::from(*conversion) })
    }

    fn expand(self, call: &mut Call) -> Result<Vec<u8>, Fault> {
        call.fuel.charge(cost::NUMBER_CONVERSION)?;
        call.fuel.charge_text(self.width)?;
        if self.conversion == 's' {
            let address = call.word()?;
            return Ok(self.pad(&call.text_at(address, self.precision.map_or(u64::MAX, |length| length as u64))?));
        }
        call.fuel.charge_text(self.precision.unwrap_or(0))?;
        Ok(match self.conversion {
            '%' => vec![b'%'],
            'c' => self.pad(&[call.word()? as u8]),
            'd' | 'i' => {
                let value = sign_extend(self.size, call.word()?);
                self.integer(self.sign(value < 0), value.unsigned_abs())
            }
            'u' | 'o' | 'x' | 'X' => {
                let value = truncate(self.size, call.word()?);
                let has_prefix = self.has('#') && value != 0 && matches!(self.conversion, 'x' | 'X');
                self.integer(if has_prefix { "0x" } else { "" }, value)
            }
            'p' => match call.word()? {
                0 => self.pad(b"(nil)"),
                address => self.integer("0x", address),
            },
            'e' | 'E' | 'f' | 'F' | 'g' | 'G' => {
                let value = call.float()?;
                // Finding the digits takes longer the further the exponent is from 0.
                call.fuel.charge_text(4 * libm::frexp(value).1.unsigned_abs() as usize)?;
                self.number(self.sign(value.is_sign_negative()), &self.float_digits(value.abs()), value.is_finite())
            }
            other => {
                let name = other.escape_default();
                return Err(call.misuse(format!("a `%{name}` conversion that the interpreter does not support")));
            }
        })
    }

    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        match negative {
            true => "-",
            false if self.has('+') => "+",
            false if self.has(' ') => " ",
            false => "",
        }
    }

    fn integer(&self, prefix: &str, magnitude: u64) -> Vec<u8> {
        let digits = match self.conversion {
            _ if magnitude == 0 => String::new(),
            'o' => format!("{magnitude:o}"),
            'x' | 'X' | 'p' => format!("{magnitude:x}"),
            _ => magnitude.to_string(),
        };
        let octal_mark = usize::from(self.conversion == 'o' && self.has('#'));
        let zeros = self.precision.unwrap_or(1).saturating_sub(digits.len()).max(octal_mark);
        self.number(prefix, &("0".repeat(zeros) + &digits), self.precision.is_none())
    }

    fn float_digits(&self, magnitude: f64) -> String {
        if !magnitude.is_finite() {
            return if magnitude.is_nan() { "nan" } else { "inf" }.to_owned();
        }
        let (style, precision) = (self.conversion.to_ascii_lowercase(), self.precision.unwrap_or(6));
        let (mut digits, exponent) = match style {
            'f' => (fixed(magnitude, precision), None),
            'e' => scientific(magnitude, precision),
            _ => general(magnitude, precision),
        };
        match (self.has('#'), digits.contains('.')) {
            (true, false) => digits.push('.'),
            (false, true) if style == 'g' => digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len()),
            _ => {}
        }
        digits + &exponent.map(|exponent| format!("e{exponent:+03}")).unwrap_or_default()
    }

    fn number(&self, prefix: &str, digits: &str, may_pad_with_zeros: bool) -> Vec<u8> {
        let width = if may_pad_with_zeros && self.has('0') && !self.has('-') { self.width } else { 0 };
        let mut text = [prefix, &"0".repeat(width.saturating_sub(prefix.len() + digits.len())), digits].concat();
        if self.conversion.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        self.pad(text.as_bytes())
    }

    fn pad(&self, text: &[u8]) -> Vec<u8> {
        let padding = vec![b' '; self.width.saturating_sub(text.len())];
        if self.has('-') { [text, &padding].concat() } else { [&padding, text].concat() }
    }
}

/// No double has a digit other than 0 beyond this many decimals. Rust's formatting refuses very long precisions.
const MAX_DECIMALS: usize = 1074;

fn fixed(magnitude: f64, decimals: usize) -> String {
    let exact = decimals.min(MAX_DECIMALS);
    format!("{magnitude:.exact$}") + &"0".repeat(decimals - exact)
}

/// Gives the digits and the exponent.
fn scientific(magnitude: f64, decimals: usize) -> (String, Option<i64>) {
    let exact = decimals.min(MAX_DECIMALS);
    let text = format!("{magnitude:.exact$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, ""));
    (digits.to_owned() + &"0".repeat(decimals - exact), exponent.parse().ok())
}

/// Chooses between the other two by the exponent after rounding.
fn general(magnitude: f64, significant_digits: usize) -> (String, Option<i64>) {
    let decimals = significant_digits.saturating_sub(1);
    match scientific(magnitude, decimals) {
        (_, Some(exponent)) if (-4..=decimals as i64).contains(&exponent) => {
            (fixed(magnitude, (decimals as i64 - exponent) as usize), None)
        }
        with_exponent => with_exponent,
    }
}

//! The formats of `printf`. This file reads the directives and their arguments; `fish_printf` writes the numbers.

use fish_printf::{Arg, ToArg};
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

    fn expand(mut self, call: &mut Call) -> Result<Vec<u8>, Fault> {
        call.fuel.charge(cost::NUMBER_CONVERSION)?;
        call.fuel.charge_text(self.width)?;
        match self.conversion {
            '%' => Ok(vec![b'%']),
            'c' => Ok(self.pad(&[call.word()? as u8])),
            's' => {
                let address = call.word()?;
                Ok(self.pad(&call.text_at(address, self.precision.map_or(u64::MAX, |length| length as u64))?))
            }
            'd' | 'i' => {
                let value = sign_extend(self.size, call.word()?);
                self.number(call, value.to_arg())
            }
            'u' | 'o' | 'x' | 'X' => {
                let value = truncate(self.size, call.word()?);
                self.number(call, value.to_arg())
            }
            'p' => match call.word()? {
                0 => Ok(self.pad(b"(nil)")),
                address => {
                    self.flags.push('#');
                    self.conversion = 'x';
                    self.number(call, address.to_arg())
                }
            },
            'e' | 'E' | 'f' | 'F' | 'g' | 'G' | 'a' | 'A' => {
                let value = call.float()?;
                // Finding the digits takes longer the further the exponent is from 0.
                call.fuel.charge_text(libm::frexp(value).1.unsigned_abs() as usize)?;
                self.number(call, value.to_arg())
            }
            _ => Err(self.unsupported(call)),
        }
    }

    fn pad(&self, text: &[u8]) -> Vec<u8> {
        let padding = vec![b' '; self.width.saturating_sub(text.len())];
        if self.flags.contains('-') { [text, &padding].concat() } else { [&padding, text].concat() }
    }

    fn number(&self, call: &mut Call, value: Arg) -> Result<Vec<u8>, Fault> {
        call.fuel.charge_text(self.precision.unwrap_or(0))?;
        let width = if self.width > 0 { self.width.to_string() } else { String::new() };
        let precision = self.precision.map(|digits| format!(".{digits}")).unwrap_or_default();
        let directive = format!("%{}{width}{precision}{}", self.flags, self.conversion);
        let mut text = String::new();
        fish_printf::printf_c_locale(&mut text, directive.as_str(), &mut [value])
            .map_err(|_| self.unsupported(call))?;
        Ok(text.into_bytes())
    }

    fn unsupported(&self, call: &Call) -> Fault {
        call.misuse(format!(
            "a `%{}` conversion that is not supported at compile time",
            self.conversion.escape_default()
        ))
    }
}

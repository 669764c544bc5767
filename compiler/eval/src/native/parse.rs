//! `strtod`, `strtol` and `atoi`, in the "C" locale.

use sparrow_ir::Scalar;

use super::library::is_space;
use super::{Call, Outcome, Value};
use crate::limits::cost;

pub(super) fn strtod(call: &mut Call) -> Outcome {
    let (address, end) = (call.word()?, call.word()?);
    call.fuel.charge(cost::NUMBER_CONVERSION)?;
    parse(call, address, end, |scanner, negative| {
        scanner.float().map(|magnitude| Value::Float(if negative { -magnitude } else { magnitude }))
    })
}

pub(super) fn strtol(call: &mut Call) -> Outcome {
    let (address, end, base) = (call.word()?, call.word()?, call.int()?);
    parse(call, address, end, |scanner, negative| scanner.integer(base as u32, negative))
}

pub(super) fn atoi(call: &mut Call) -> Outcome {
    let address = call.word()?;
    parse(call, address, 0, |scanner, negative| scanner.integer(10, negative))
}

/// Reads spaces, a sign and then a `number`, and stores where that ends at `end`, unless it is null.
fn parse(call: &mut Call, address: u64, end: u64, number: impl FnOnce(&mut Scanner, bool) -> Option<Value>) -> Outcome {
    let mut scanner = Scanner { text: call.memory.read_rest(address)?, position: 0, furthest: 0 };
    scanner.take_while(|byte| is_space(&byte));
    let negative = scanner.sign();
    let value = number(&mut scanner, negative);
    let (length, furthest) = (if value.is_some() { scanner.position } else { 0 }, scanner.furthest);
    // Text that runs to the end of its allocation has no terminator.
    call.memory.read(address + furthest as u64, 1)?;
    call.fuel.charge_text(furthest)?;
    if end != 0 {
        call.memory.store(Scalar::Pointer, end, address + length as u64)?;
    }
    Ok(value.unwrap_or(Value::Integer(0)))
}

struct Scanner<'a> {
    text: &'a [u8],
    position: usize,
    /// The greatest position so far: a failed attempt moves `position` back.
    furthest: usize,
}

impl<'a> Scanner<'a> {
    fn advance(&mut self, length: usize) -> &'a [u8] {
        self.position += length;
        self.furthest = self.furthest.max(self.position);
        &self.text[self.position - length..self.position]
    }

    fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'a [u8] {
        self.advance(self.text[self.position..].iter().take_while(|&&byte| accepts(byte)).count())
    }

    /// Ignores case.
    fn eat(&mut self, word: &str) -> bool {
        let next = self.text[self.position..].get(..word.len());
        let found = next.is_some_and(|next| next.eq_ignore_ascii_case(word.as_bytes()));
        self.advance(if found { word.len() } else { 0 });
        found
    }

    fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.position;
        let result = rule(self);
        if result.is_none() {
            self.position = start;
        }
        result
    }

    /// Whether it is a minus.
    fn sign(&mut self) -> bool {
        !self.eat("+") && self.eat("-")
    }

    fn digits(&mut self, base: u32) -> &'a [u8] {
        self.take_while(|byte| char::from(byte).is_digit(base))
    }

    /// One or more digits, whose value saturates.
    fn natural(&mut self, base: u32) -> Option<u64> {
        let digits = self.digits(base);
        let append = |value: u64, digit| value.saturating_mul(base.into()).saturating_add(digit);
        (!digits.is_empty()).then(|| digit_values(digits).fold(0, append))
    }

    fn integer(&mut self, base: u32, negative: bool) -> Option<Value> {
        let prefixed = |scanner: &mut Self| scanner.eat("0x").then(|| scanner.natural(16))?;
        let magnitude = match base {
            0 if self.text.get(self.position) == Some(&b'0') => self.attempt(prefixed).or_else(|| self.natural(8)),
            0 => self.natural(10),
            16 => self.attempt(prefixed).or_else(|| self.natural(16)),
            2..=36 => self.natural(base),
            _ => None,
        }?;
        let zero = 0_i64;
        Some(Value::Integer(if negative {
            zero.saturating_sub_unsigned(magnitude)
        } else {
            zero.saturating_add_unsigned(magnitude)
        }))
    }

    fn float(&mut self) -> Option<f64> {
        if self.eat("infinity") || self.eat("inf") {
            return Some(f64::INFINITY);
        }
        if self.eat("nan") {
            self.attempt(|scanner| {
                scanner.eat("(").then(|| scanner.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_'))?;
                scanner.eat(")").then_some(())
            });
            return Some(f64::NAN);
        }
        self.attempt(Self::hexadecimal_float).or_else(|| {
            let start = self.position;
            self.significand(10)?;
            self.exponent("e");
            std::str::from_utf8(&self.text[start..self.position]).ok()?.parse().ok()
        })
    }

    /// The digits before and after the point.
    fn significand(&mut self, base: u32) -> Option<(&'a [u8], &'a [u8])> {
        let whole = self.digits(base);
        let fraction = if self.eat(".") { self.digits(base) } else { &[] };
        (whole.len() + fraction.len() > 0).then_some((whole, fraction))
    }

    fn exponent(&mut self, letter: &str) -> i64 {
        let exponent = self.attempt(|scanner| {
            let negative = scanner.eat(letter).then(|| scanner.sign())?;
            let magnitude = scanner.natural(10)?.min(1 << 40) as i64;
            Some(if negative { -magnitude } else { magnitude })
        });
        exponent.unwrap_or(0)
    }

    fn hexadecimal_float(&mut self) -> Option<f64> {
        let (whole, fraction) = self.eat("0x").then(|| self.significand(16))??;
        let mut exponent = self.exponent("p") - 4 * fraction.len() as i64;
        let mut bits = 0_u64;
        for digit in digit_values(whole).chain(digit_values(fraction)) {
            if bits >> 60 == 0 {
                bits = bits << 4 | digit;
            } else {
                // A digit beyond a double's precision can still break a tie.
                bits |= u64::from(digit != 0);
                exponent += 4;
            }
        }
        Some(libm::ldexp(bits as f64, exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32))
    }
}

fn digit_values(digits: &[u8]) -> impl Iterator<Item = u64> {
    digits.iter().filter_map(|&digit| char::from(digit).to_digit(36)).map(u64::from)
}

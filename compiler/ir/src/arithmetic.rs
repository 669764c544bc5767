//! What the scalar operations compute, for the interpreter and for constant folding.
//!
//! A scalar is its bits, zero-extended to 64.

use crate::{BinaryOp, Comparison, Scalar};

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    DivisionByZero,
    DivisionOverflow,
    ShiftTooFar,
    FloatOutOfRange,
}

/// Keeps the bits that `ty` has.
#[inline(always)]
pub fn truncate(ty: Scalar, bits: u64) -> u64 {
    bits & (u64::MAX >> (64 - 8 * ty.size()))
}

/// The value of a signed integer.
#[inline(always)]
pub fn sign_extend(ty: Scalar, bits: u64) -> i64 {
    let unused = 64 - 8 * ty.size();
    ((bits << unused) as i64) >> unused
}

/// The value of a float of either size.
#[inline(always)]
pub fn to_float(ty: Scalar, bits: u64) -> f64 {
    if ty == Scalar::F32 { f64::from(f32::from_bits(bits as u32)) } else { f64::from_bits(bits) }
}

/// The nearest float of type `ty`.
#[inline(always)]
pub fn from_float(ty: Scalar, value: f64) -> u64 {
    if ty == Scalar::F32 { u64::from((value as f32).to_bits()) } else { value.to_bits() }
}

#[inline(always)]
pub fn binary(op: BinaryOp, ty: Scalar, left: u64, right: u64) -> Result<u64, Undefined> {
    if ty.is_float() {
        // A double has more than twice a float's digits, so rounding twice gives the float's own result.
        let (a, b) = (to_float(ty, left), to_float(ty, right));
        let value = match op {
            BinaryOp::Subtract | BinaryOp::SubtractExact => a - b,
            BinaryOp::Multiply => a * b,
            BinaryOp::Divide => a / b,
            BinaryOp::Remainder => a % b,
            _ => a + b,
        };
        return Ok(from_float(ty, value));
    }
    let bits = match op {
        BinaryOp::Add | BinaryOp::AddExact => left.wrapping_add(right),
        BinaryOp::Subtract | BinaryOp::SubtractExact => left.wrapping_sub(right),
        BinaryOp::Multiply => left.wrapping_mul(right),
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::Divide | BinaryOp::Remainder => divide(ty, left, right, op == BinaryOp::Remainder)?,
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if right >= u64::from(8 * ty.size()) => {
            return Err(Undefined::ShiftTooFar);
        }
        BinaryOp::ShiftLeft => left << right,
        BinaryOp::ShiftRight if ty.is_signed() => (sign_extend(ty, left) >> right) as u64,
        BinaryOp::ShiftRight => left >> right,
    };
    Ok(truncate(ty, bits))
}

#[inline(always)]
fn divide(ty: Scalar, left: u64, right: u64, remainder: bool) -> Result<u64, Undefined> {
    if right == 0 {
        return Err(Undefined::DivisionByZero);
    }
    if !ty.is_signed() {
        return Ok(if remainder { left % right } else { left / right });
    }
    let (a, b) = (sign_extend(ty, left), sign_extend(ty, right));
    if b == -1 && left == least(ty) {
        return Err(Undefined::DivisionOverflow);
    }
    Ok(if remainder { a % b } else { a / b } as u64)
}

#[inline(always)]
pub fn compare(op: Comparison, ty: Scalar, left: u64, right: u64) -> bool {
    #[inline(always)]
    fn holds<T: PartialOrd>(op: Comparison, a: T, b: T) -> bool {
        match op {
            Comparison::Equal => a == b,
            Comparison::NotEqual => a != b,
            Comparison::Less => a < b,
            Comparison::LessEqual => a <= b,
            Comparison::Greater => a > b,
            Comparison::GreaterEqual => a >= b,
        }
    }
    if ty.is_float() {
        holds(op, to_float(ty, left), to_float(ty, right))
    } else if ty.is_signed() {
        holds(op, sign_extend(ty, left), sign_extend(ty, right))
    } else {
        holds(op, left, right)
    }
}

/// The least value of an integer type.
pub fn least(ty: Scalar) -> u64 {
    u64::from(ty.is_signed()) << (8 * ty.size() - 1)
}

/// The floats of type `from` that fit the integer type `to` lie strictly between these two.
pub fn conversion_bounds(from: Scalar, to: Scalar) -> [u64; 2] {
    let above = (1_u128 << (8 * to.size() - u32::from(to.is_signed()))) as f64;
    let least = if to.is_signed() { -above } else { 0.0 };
    // Where floats are more than 1 apart, the bound is the next one away from zero.
    let below = from_float(from, least - 1.0);
    [below + u64::from(below == from_float(from, least)), from_float(from, above)]
}

/// As [`convert`], but refuses a float that does not fit its integer type.
#[inline(always)]
pub fn checked_convert(from: Scalar, to: Scalar, bits: u64) -> Result<u64, Undefined> {
    if is_out_of_range(from, to, bits) { Err(Undefined::FloatOutOfRange) } else { Ok(convert(from, to, bits)) }
}

#[inline(always)]
fn is_out_of_range(from: Scalar, to: Scalar, bits: u64) -> bool {
    from.is_float() && !to.is_float() && {
        let [below, above] = conversion_bounds(from, to);
        !(compare(Comparison::Less, from, below, bits) && compare(Comparison::Less, from, bits, above))
    }
}

/// A float that does not fit its integer type gives that type's least value.
#[inline(always)]
pub fn convert(from: Scalar, to: Scalar, bits: u64) -> u64 {
    match (from.is_float(), to) {
        (true, Scalar::F32 | Scalar::F64) => from_float(to, to_float(from, bits)),
        (true, _) if is_out_of_range(from, to, bits) => least(to),
        (true, _) if to.is_signed() => truncate(to, to_float(from, bits) as i64 as u64),
        (true, _) => truncate(to, to_float(from, bits) as u64),
        (false, Scalar::F32) if from.is_signed() => u64::from((sign_extend(from, bits) as f32).to_bits()),
        (false, Scalar::F32) => u64::from((bits as f32).to_bits()),
        (false, Scalar::F64) if from.is_signed() => (sign_extend(from, bits) as f64).to_bits(),
        (false, Scalar::F64) => (bits as f64).to_bits(),
        (false, _) if from.is_signed() => truncate(to, sign_extend(from, bits) as u64),
        (false, _) => truncate(to, bits),
    }
}

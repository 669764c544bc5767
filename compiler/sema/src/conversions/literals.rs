//! Literals with no suffix, which are taken for a number of any type that holds them.

use sparrow_hir::*;
use sparrow_ir::{Scalar, arithmetic};
use sparrow_syntax::Numeral;

use crate::{Checker, errors};

const NUMBERS: [Scalar; 10] = {
    use Scalar::*;
    [I8, I16, I32, I64, U8, U16, U32, U64, F32, F64]
};

#[derive(Clone, Copy)]
enum Value {
    Integer(i128),
    Floating(f64),
}

/// The number as it is written, of which an `Int` keeps only the low bits. A macro's literal has no text of its own.
fn value_of(hir: &Program, literal: ExprId) -> Option<Value> {
    let Expr { kind: ExprKind::Scalar(bits), ty, span, is_literal: true, .. } = *hir.expr(literal) else { return None };
    let text = hir.sources.text(span).trim_end_matches([')', ' ']);
    let digits = text.trim_start_matches(['(', ' ', '+', '-']);
    let sign = if text[..text.len() - digits.len()].matches('-').count().is_multiple_of(2) { 1 } else { -1 };
    match (ty == hir.known.float, Numeral::read(digits)) {
        (_, Some(Numeral::Suffixed)) => None,
        (true, _) => Some(Value::Floating(f64::from_bits(bits))),
        (_, Some(Numeral::Integer(it))) if (sign * it) as u32 == bits as u32 => Some(Value::Integer(sign * it)),
        _ => Some(Value::Integer(arithmetic::sign_extend(Scalar::I32, bits).into())),
    }
}

fn bounds(integer: Scalar) -> (i128, i128) {
    let count = 1 << (8 * integer.size());
    if integer.is_signed() { (-count / 2, count / 2 - 1) } else { (0, count - 1) }
}

fn bits_as(value: Value, to: Scalar) -> Option<u64> {
    match (value, to) {
        (Value::Floating(it), Scalar::F32) => (it as f32).is_finite().then(|| (it as f32).to_bits().into()),
        (Value::Floating(_), _) => None,
        (Value::Integer(it), Scalar::F32) => (it as f32 as i128 == it).then(|| (it as f32).to_bits().into()),
        (Value::Integer(it), Scalar::F64) => (it as f64 as i128 == it).then(|| (it as f64).to_bits()),
        (Value::Integer(it), _) => {
            (bounds(to).0..=bounds(to).1).contains(&it).then(|| arithmetic::truncate(to, it as u64))
        }
    }
}

pub fn literal_fits(hir: &Program, literal: ExprId, to: Type) -> bool {
    hir.number_scalar(to).zip(value_of(hir, literal)).is_some_and(|(to, value)| bits_as(value, to).is_some())
}

/// A bit for each number type that holds `literal`. That is all that a resolution can learn of its value.
pub fn types_holding(hir: &Program, literal: ExprId) -> u64 {
    let value = value_of(hir, literal);
    NUMBERS.into_iter().fold(0, |all, to| all << 1 | u64::from(value.and_then(|it| bits_as(it, to)).is_some()))
}

/// `literal` as a constant of the type `to`, if that holds it.
pub fn literal_as(cx: &mut Checker, literal: ExprId, to: Type) -> Option<ExprId> {
    let (span, scalar) = (cx.expr(literal).span, cx.number_scalar(to).filter(|_| !to.is_reference())?);
    let value = value_of(cx, literal)?;
    let bits = bits_as(value, scalar)?;
    if matches!(value, Value::Integer(it) if i32::try_from(it).is_err()) {
        // The lexer has said that it becomes another `Int`.
        errors::withdraw(cx, &["literal-overflow", "lost-bits"], span);
    }
    Some(cx.hir.constant(ExprKind::Scalar(bits), to.base(), span))
}

/// What the type `to` holds, in words, if only its value keeps `literal` from being one.
pub fn misfit(hir: &Program, literal: ExprId, to: Type) -> Option<String> {
    let (value, scalar) = (value_of(hir, literal)?, hir.number_scalar(to.base())?);
    match (value, scalar) {
        _ if bits_as(value, scalar).is_some() || hir.ty(literal) == to.base() => None,
        (Value::Floating(_), Scalar::F32) => Some(format!("{:e} to {:e}", f32::MIN, f32::MAX)),
        (Value::Floating(_), _) => None,
        (Value::Integer(_), Scalar::F32 | Scalar::F64) => {
            let most = 1_u64 << if scalar == Scalar::F32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
            Some(format!("every integer only from -{most} to {most}"))
        }
        (Value::Integer(_), _) => Some(format!("{} to {}", bounds(scalar).0, bounds(scalar).1)),
    }
}

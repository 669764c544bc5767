//! The operations that are too rare or too long for the interpreter's loop.

use sparrow_ir::arithmetic::{self, from_float, sign_extend, to_float, truncate};
use sparrow_ir::{BinaryOp, Primitive, Scalar};

use crate::Fault;
use crate::limits::{Fuel, cost};
use crate::memory::Memory;

#[inline(never)]
pub fn binary(fuel: &mut Fuel, op: BinaryOp, ty: Scalar, left: u64, right: u64) -> Result<u64, Fault> {
    if ty.is_float() && op == BinaryOp::Remainder {
        fuel.charge(cost::FLOAT_REMAINDER)?;
    }
    // An uninitialised variable can have bits beyond its type, which would get past the test for a zero divisor.
    arithmetic::binary(op, ty, truncate(ty, left), truncate(ty, right)).map_err(Fault::Arithmetic)
}

#[inline(never)]
pub fn convert(from: Scalar, to: Scalar, bits: u64) -> Result<u64, Fault> {
    arithmetic::checked_convert(from, to, bits).map_err(Fault::Arithmetic)
}

/// Gives 0 for a primitive that has no result. There is one thread, so atomic operations are plain ones.
#[inline(never)]
pub fn evaluate(
    memory: &mut Memory,
    fuel: &mut Fuel,
    op: Primitive,
    ty: Scalar,
    [a, b, c]: [u64; 3],
) -> Result<u64, Fault> {
    let float = |function: fn(f64) -> f64| from_float(ty, function(to_float(ty, a)));
    let width = 8 * ty.size();
    Ok(match op {
        Primitive::Sqrt => float(f64::sqrt),
        Primitive::Abs => a & !(1 << (width - 1)),
        Primitive::Floor => float(f64::floor),
        Primitive::Ceil => float(f64::ceil),
        Primitive::Trunc => float(f64::trunc),
        Primitive::RoundEven => float(f64::round_ties_even),
        Primitive::CountOnes => a.count_ones().into(),
        Primitive::LeadingZeros => (a << (64 - width)).leading_zeros().min(width).into(),
        Primitive::TrailingZeros => a.trailing_zeros().min(width).into(),
        Primitive::MultiplyHigh => ((u128::from(a) * u128::from(b)) >> 64) as u64,
        Primitive::AddOverflows => overflows(ty, a, b, i128::checked_add),
        Primitive::SubtractOverflows => overflows(ty, a, b, i128::checked_sub),
        Primitive::MultiplyOverflows => overflows(ty, a, b, i128::checked_mul),
        Primitive::Select if a != 0 => b,
        Primitive::Select => c,
        Primitive::Assume if a == 0 => return Err(Fault::FalseAssumption),
        Primitive::Assume | Primitive::Likely => a,
        // The write itself is checked.
        Primitive::IsWritable => 1,
        Primitive::BeginLife => {
            memory.forget(a, b);
            0
        }
        Primitive::EndLife | Primitive::FrameAddress | Primitive::LineTable => 0,
        Primitive::LoadUnaligned => memory.load_bytes(ty, a)?,
        Primitive::AtomicLoad => memory.load(ty, a)?,
        Primitive::StoreUnaligned | Primitive::AtomicStore => memory.store(ty, a, b).map(|()| 0)?,
        Primitive::MemoryCopy | Primitive::MemoryMove => copy(memory, fuel, a, b, c).map(|()| 0)?,
        Primitive::MemorySet => fill(memory, fuel, a, b as u8, c).map(|()| 0)?,
        Primitive::AtomicSwap => update(memory, fuel, ty, a, |_| b)?,
        Primitive::AtomicAdd => update(memory, fuel, ty, a, |old| old.wrapping_add(b))?,
        Primitive::AtomicCompareSwap => {
            (update(memory, fuel, ty, a, |old| if old == b { c } else { old })? == b).into()
        }
    })
}

/// Charges afterwards, so that a wild length is reported as the bad access that it is. So does [`fill`].
pub fn copy(memory: &mut Memory, fuel: &mut Fuel, destination: u64, source: u64, length: u64) -> Result<(), Fault> {
    memory.copy(destination, source, length)?;
    fuel.charge_bytes(length)
}

pub fn fill(memory: &mut Memory, fuel: &mut Fuel, destination: u64, byte: u8, length: u64) -> Result<(), Fault> {
    memory.fill(destination, byte, length)?;
    fuel.charge_bytes(length)
}

/// Gives the old value.
fn update(
    memory: &mut Memory,
    fuel: &mut Fuel,
    ty: Scalar,
    address: u64,
    change: impl FnOnce(u64) -> u64,
) -> Result<u64, Fault> {
    fuel.charge_bytes(ty.size().into())?;
    let old = memory.load(ty, address)?;
    memory.store(ty, address, change(old))?;
    Ok(old)
}

fn overflows(ty: Scalar, left: u64, right: u64, operation: fn(i128, i128) -> Option<i128>) -> u64 {
    let value = |bits| if ty.is_signed() { i128::from(sign_extend(ty, bits)) } else { i128::from(truncate(ty, bits)) };
    operation(value(left), value(right)).is_none_or(|exact| exact != value(exact as u64)).into()
}

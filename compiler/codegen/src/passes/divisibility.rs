//! Turns `x % 3 == 0` into a multiplication and a comparison.
//!
//! LLVM's instruction selector does the same, but if `x` counts a loop, strength reduction has by then taken the
//! remainder apart. Given the product instead, it reduces that to an addition.
//!
//! An odd `d` has an inverse modulo 2ⁿ, and multiplying by it maps the multiples of `d` to their quotients, which lie in
//! a short interval. For an even `d` the low bits must also be zero, and a rotation makes them count as high ones.

use inkwell::IntPredicate;
use inkwell::builder::BuilderError;
use inkwell::intrinsics::Intrinsic;
use inkwell::module::Module;
use inkwell::values::{AnyValue, AnyValueEnum, FunctionValue, InstructionOpcode as Opcode, InstructionValue, IntValue};

/// `x` is a multiple if `x * factor + offset`, rotated right, is at most `limit` as an unsigned number.
struct Test {
    factor: u64,
    offset: u64,
    rotation: u32,
    limit: u64,
}

impl Test {
    /// `None` for zero and for a power of two, which takes only a mask.
    fn new(divisor: u64, bits: u32, is_signed: bool) -> Option<Self> {
        if divisor == 0 || divisor.is_power_of_two() {
            return None;
        }
        let (rotation, all_ones) = (divisor.trailing_zeros(), u64::MAX >> (64 - bits));
        let odd = divisor >> rotation;
        // An odd number is its own inverse in three bits, and each of Newton's steps doubles them.
        let inverse = (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))));
        let negative_multiples = if is_signed { all_ones / 2 / divisor } else { 0 };
        let limit = if is_signed { 2 * negative_multiples } else { all_ones / divisor };
        Some(Self { factor: inverse & all_ones, offset: negative_multiples << rotation, rotation, limit })
    }
}

pub fn rewrite_tests<'ctx>(module: &Module<'ctx>, function: FunctionValue<'ctx>) {
    let instructions = function.get_basic_block_iter().flat_map(|block| block.get_instructions());
    let remainders: Vec<_> = instructions.filter(|it| matches!(it.get_opcode(), Opcode::SRem | Opcode::URem)).collect();
    for remainder in remainders {
        if let Some((dividend, test)) = test_for(remainder)
            && let Some(comparisons) = comparisons_with_zero(remainder)
        {
            rewrite(module, remainder, dividend, &test, &comparisons).expect("the builder is inside a block");
        }
    }
}

fn integer_operand(instruction: InstructionValue<'_>, index: u32) -> Option<IntValue<'_>> {
    instruction.get_operand(index)?.value()?.try_into().ok()
}

fn test_for(remainder: InstructionValue<'_>) -> Option<(IntValue<'_>, Test)> {
    let (dividend, divisor) = (integer_operand(remainder, 0)?, integer_operand(remainder, 1)?);
    let is_signed = remainder.get_opcode() == Opcode::SRem;
    let magnitude = match is_signed {
        true => divisor.get_sign_extended_constant()?.unsigned_abs(),
        false => divisor.get_zero_extended_constant()?,
    };
    Some((dividend, Test::new(magnitude, divisor.get_type().get_bit_width(), is_signed)?))
}

/// The users of `remainder`, if all of them ask only whether it is zero.
fn comparisons_with_zero(remainder: InstructionValue<'_>) -> Option<Vec<InstructionValue<'_>>> {
    let uses = std::iter::successors(remainder.get_first_use(), |it| it.get_next_use());
    uses.map(|it| {
        let AnyValueEnum::IntValue(user) = it.get_user() else { return None };
        let user = user.as_instruction()?;
        let is_equality = matches!(user.get_icmp_predicate()?, IntPredicate::EQ | IntPredicate::NE);
        (is_equality && integer_operand(user, 1)?.is_null()).then_some(user)
    })
    .collect()
}

fn rewrite<'ctx>(
    module: &Module<'ctx>,
    remainder: InstructionValue<'ctx>,
    dividend: IntValue<'ctx>,
    test: &Test,
    comparisons: &[InstructionValue<'ctx>],
) -> Result<(), BuilderError> {
    let (builder, ty) = (module.get_context().create_builder(), dividend.get_type());
    let constant = |bits| ty.const_int(bits, false);
    builder.position_before(&remainder);
    let mut quotient = builder.build_int_mul(dividend, constant(test.factor), "")?;
    if test.offset != 0 {
        quotient = builder.build_int_add(quotient, constant(test.offset), "")?;
    }
    if test.rotation != 0 {
        let rotate = Intrinsic::find("llvm.fshr").and_then(|it| it.get_declaration(module, &[ty.into()]));
        let arguments = [quotient.into(), quotient.into(), constant(test.rotation.into()).into()];
        let call = builder.build_call(rotate.expect("LLVM has the intrinsic"), &arguments, "")?;
        quotient = call.as_any_value_enum().into_int_value();
    }
    for comparison in comparisons {
        let asks_for_multiple = comparison.get_icmp_predicate() == Some(IntPredicate::EQ);
        let predicate = if asks_for_multiple { IntPredicate::ULE } else { IntPredicate::UGT };
        builder.position_before(comparison);
        let answer = builder.build_int_compare(predicate, quotient, constant(test.limit), "")?;
        comparison.as_any_value_enum().into_int_value().replace_all_uses_with(answer);
        comparison.erase_from_basic_block();
    }
    remainder.erase_from_basic_block();
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::Test;

    /// Compares the test with a true remainder, for those of `dividends` that the type holds.
    fn check(divisor: u64, bits: u32, is_signed: bool, dividends: impl Iterator<Item = i128>) {
        let Some(test) = Test::new(divisor, bits, is_signed) else { return };
        let (least, mask) = (if is_signed { -1 << (bits - 1) } else { 0 }, (1u128 << bits) - 1);
        for x in dividends.filter(|x| (least..least + (1 << bits)).contains(x)) {
            let sum = u128::from((x as u64).wrapping_mul(test.factor).wrapping_add(test.offset)) & mask;
            let rotated = (sum >> test.rotation | sum << (bits - test.rotation)) & mask;
            assert_eq!(rotated <= test.limit.into(), x % i128::from(divisor) == 0, "{x} by {divisor} in {bits} bits");
        }
    }

    #[test]
    fn narrow_types_agree_with_the_remainder_everywhere() {
        for (bits, is_signed) in (2..=10).flat_map(|bits| [(bits, false), (bits, true)]) {
            (1..1 << (bits - u32::from(is_signed))).for_each(|divisor| check(divisor, bits, is_signed, -512..1024));
        }
    }

    #[test]
    fn wide_types_agree_with_the_remainder_at_their_edges() {
        for (bits, is_signed) in [16, 32, 64].into_iter().flat_map(|bits| [(bits, false), (bits, true)]) {
            let greatest = u64::MAX >> (64 - bits + u32::from(is_signed));
            let large = [greatest, greatest / 2, greatest / 3].into_iter().flat_map(|edge| edge - 9..=edge);
            for divisor in (1..200).chain(large).chain((0..bits - 3).map(|shift| 3 << shift)) {
                let last_multiple = greatest / divisor * divisor;
                let edges = [0, divisor, last_multiple, greatest].map(i128::from);
                check(divisor, bits, is_signed, edges.into_iter().flat_map(|x| x - 3..x + 4).flat_map(|x| [x, -x]));
            }
        }
    }
}

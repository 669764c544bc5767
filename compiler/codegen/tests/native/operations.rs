//! Native code computes what `sparrow_ir::arithmetic` says.

use sparrow_ir::Scalar::{Bool, F32, F64, I8, I16, I32, I64, Pointer, U8, U16, U32, U64};
use sparrow_ir::{BinaryOp, Comparison, Layout, Operand, Operation, Primitive, Program, Scalar, arithmetic};

use crate::support::{Code, check_output, define_main};

const NUMBERS: [Scalar; 10] = [I8, I16, I32, I64, U8, U16, U32, U64, F32, F64];

/// Collects operations with their expected bits.
struct Table<'a, 'p> {
    code: &'a mut Code<'p>,
    expected: String,
}

impl Table<'_, '_> {
    /// A value that LLVM's builder cannot fold.
    fn value(&mut self, ty: Scalar, bits: u64) -> Operand {
        let slot = self.code.builder.slot(ty.layout());
        self.code.store(ty, slot, Operand::Constant(ty, bits));
        self.code.load(ty, slot)
    }

    fn expect(&mut self, operation: Operation, ty: Scalar, bits: u64) {
        let label = format!("{operation:?}");
        let value = self.code.emit(operation);
        let slot = self.code.builder.slot(U64.layout());
        self.code.emit(Operation::Zero { destination: slot, layout: U64.layout() });
        self.code.store(ty, slot, value);
        let value = self.code.load(U64, slot);
        self.code.printf(&format!("{label} %lx\n"), &[(U64, value)]);
        self.expected += &format!("{label} {bits:x}\n");
    }
}

fn check_table(fill: impl FnOnce(&mut Table)) {
    let (mut program, mut expected) = (Program::default(), String::new());
    define_main(&mut program, |code| {
        let mut table = Table { code, expected: String::new() };
        fill(&mut table);
        expected = table.expected;
    });
    check_output(&program, "", &expected);
}

fn number(ty: Scalar, value: i64) -> u64 {
    arithmetic::convert(I64, ty, value as u64)
}

#[test]
fn binary_operations() {
    use BinaryOp::*;
    check_table(|table| {
        for ty in NUMBERS {
            let on_bits: &[_] = if ty.is_float() { &[] } else { &[And, Or, Xor, ShiftLeft, ShiftRight] };
            for &op in [Add, Subtract, Multiply, Divide, Remainder, AddExact, SubtractExact].iter().chain(on_bits) {
                let (a, b) = (number(ty, -100), number(ty, 7));
                let (left, right) = (table.value(ty, a), table.value(ty, b));
                table.expect(Operation::Binary { op, ty, left, right }, ty, arithmetic::binary(op, ty, a, b).unwrap());
            }
        }
    });
}

#[test]
fn comparisons() {
    use Comparison::*;
    let pairs = NUMBERS.map(|ty| (ty, number(ty, -1), number(ty, 1)));
    let odd_pairs = [(Bool, 1, 0), (Pointer, 0, 0), (F64, f64::NAN.to_bits(), 0)];
    check_table(|table| {
        for (ty, a, b) in pairs.into_iter().chain(odd_pairs) {
            for op in [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual] {
                let (left, right) = (table.value(ty, a), table.value(ty, b));
                table.expect(
                    Operation::Compare { op, ty, left, right },
                    Bool,
                    arithmetic::compare(op, ty, a, b).into(),
                );
            }
        }
    });
}

#[test]
fn conversions() {
    check_table(|table| {
        for from in NUMBERS.into_iter().chain([Bool]) {
            for to in NUMBERS {
                let fits_unsigned_only = from.is_float() && !to.is_signed();
                let bits = if from == Bool { 1 } else { number(from, if fits_unsigned_only { 200 } else { -100 }) };
                let value = table.value(from, bits);
                table.expect(Operation::Convert { from, to, value }, to, arithmetic::convert(from, to, bits));
            }
        }
        for (from, to, bits) in [(F32, U32, 0x4048_0000), (I64, F64, 1 << 62), (Pointer, F64, 0), (I8, U8, 0x80)] {
            let value = table.value(from, bits);
            table.expect(Operation::Reinterpret { from, to, value }, to, bits);
        }
    });
}

#[test]
fn floats_around_the_limits_of_each_integer_type() {
    check_table(|table| {
        for (from, &to) in [F32, F64].into_iter().flat_map(|from| NUMBERS[..8].iter().map(move |to| (from, to))) {
            for bound in arithmetic::conversion_bounds(from, to) {
                // One less in the bits is the next float towards zero.
                assert!(arithmetic::checked_convert(from, to, bound).is_err(), "{from} to {to}");
                let inside = arithmetic::checked_convert(from, to, bound - 1).unwrap();
                let whole =
                    if to.is_signed() { arithmetic::sign_extend(to, inside).into() } else { i128::from(inside) };
                assert_eq!(whole, arithmetic::to_float(from, bound - 1) as i128, "{from} to {to}");
                for (bits, expected) in [(bound, arithmetic::least(to)), (bound - 1, inside)] {
                    let value = table.value(from, bits);
                    table.expect(Operation::Convert { from, to, value }, to, expected);
                }
            }
        }
    });
}

#[test]
fn primitives_on_values() {
    use Primitive::*;
    let double = f64::to_bits;
    let rows: &[(Primitive, Scalar, &[u64], Scalar, u64)] = &[
        (Sqrt, F64, &[double(6.25)], F64, double(2.5)),
        (Abs, F64, &[double(-2.5)], F64, double(2.5)),
        (Floor, F64, &[double(-2.5)], F64, double(-3.0)),
        (Ceil, F64, &[double(2.5)], F64, double(3.0)),
        (Trunc, F64, &[double(-2.5)], F64, double(-2.0)),
        (RoundEven, F64, &[double(2.5)], F64, double(2.0)),
        (CountOnes, U16, &[0xf0f1], U16, 9),
        (LeadingZeros, U8, &[0], U8, 8),
        (TrailingZeros, U64, &[40], U64, 3),
        (MultiplyHigh, U64, &[u64::MAX, 6], U64, 5),
        (AddOverflows, I8, &[100, 100], Bool, 1),
        (AddOverflows, U8, &[100, 100], Bool, 0),
        (SubtractOverflows, U32, &[1, 2], Bool, 1),
        (MultiplyOverflows, I64, &[1 << 32, 1 << 31], Bool, 1),
        (Select, Bool, &[0, 0, 1], Bool, 1),
        (Likely, Bool, &[0], Bool, 0),
    ];
    check_table(|table| {
        for &(op, ty, arguments, result, bits) in rows {
            let arguments = arguments.iter().map(|&bits| table.value(ty, bits)).collect();
            table.expect(Operation::Primitive { op, ty, arguments }, result, bits);
        }
    });
}

#[test]
fn primitives_on_memory() {
    use Primitive::*;
    let primitive = |op, arguments: &[Operand]| Operation::Primitive { op, ty: U32, arguments: arguments.into() };
    let (word, size) = (|bits| Operand::Constant(U32, bits), |bytes| Operand::Constant(I64, bytes));
    check_table(|table| {
        let base = table.code.builder.slot(Layout { size: 16, align: 4 });
        let odd = table.code.emit(Operation::Field { base, offset: 1 });
        let third = table.code.emit(Operation::Element { base, index: size(2), stride: 4 });
        table.code.emit(primitive(MemorySet, &[base, Operand::Constant(U8, 0x11), size(16)]));
        table.code.emit(primitive(StoreUnaligned, &[odd, word(0xaabb_ccdd)]));
        table.code.emit(primitive(MemoryCopy, &[third, base, size(4)]));
        table.code.emit(primitive(MemoryMove, &[odd, base, size(4)]));
        table.expect(primitive(LoadUnaligned, &[odd]), U32, 0xbbcc_dd11);
        table.expect(primitive(AtomicSwap, &[third, word(5)]), U32, 0xbbcc_dd11);
        table.expect(primitive(AtomicAdd, &[third, word(2)]), U32, 5);
        table.expect(primitive(AtomicCompareSwap, &[third, word(5), word(9)]), Bool, 0);
        table.expect(primitive(AtomicCompareSwap, &[third, word(7), word(9)]), Bool, 1);
        table.code.emit(primitive(AtomicStore, &[third, word(3)]));
        table.expect(primitive(AtomicLoad, &[third]), U32, 3);
    });
}

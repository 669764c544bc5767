//! Every operation on every type. The specialised ops must agree with `sparrow_ir::arithmetic`.

use sparrow_eval::{Fault, Limits};
use sparrow_ir::Scalar::{self, *};
use sparrow_ir::arithmetic::{self, from_float, truncate};
use sparrow_ir::{BinaryOp, Comparison, Operand, Operation, Primitive};

use crate::support::*;

const TYPES: [Scalar; 12] = [Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64, Pointer];

fn samples(ty: Scalar) -> Vec<u64> {
    let sign = 1 << (8 * ty.size() - 1);
    match ty {
        Bool => vec![0, 1],
        F32 | F64 => [0.0, -0.0, 0.1, -2.5, 3e30, f64::INFINITY, f64::NAN].map(|value| from_float(ty, value)).into(),
        _ => [0, 1, 7, 64, sign - 1, sign, u64::MAX].map(|bits| truncate(ty, bits)).into(),
    }
}

/// Tries each pair of samples, as parameters and with either one as a constant.
fn check_pairs(
    ty: Scalar,
    build: impl Fn(&mut Code, Operand, Operand) -> Operand,
    expected: impl Fn(u64, u64) -> Result<u64, Fault>,
    label: &str,
) {
    for fixed in samples(ty) {
        let (constant, first, second) = (Operand::Constant(ty, fixed), Operand::Parameter(0), Operand::Parameter(1));
        for (left, right, swapped) in [(first, second, false), (first, constant, false), (constant, first, true)] {
            let mut machine = prepare(Limits::default(), &[ty, ty], |code| build(code, left, right));
            for other in samples(ty) {
                let (a, b) = if swapped { (fixed, other) } else { (other, fixed) };
                let result = finish(&mut machine, MAIN, &[other, fixed]);
                assert_eq!(result.map(|(bits, _)| bits).map_err(|trap| trap.fault), expected(a, b), "{label} {a} {b}");
            }
        }
    }
}

#[test]
fn binary_operations() {
    use BinaryOp::*;
    let numeric = [Add, Subtract, Multiply, Divide, Remainder, AddExact, SubtractExact];
    for ty in TYPES {
        let ops = match ty {
            Bool => vec![And, Or, Xor],
            F32 | F64 => numeric.to_vec(),
            _ => [&numeric[..], &[And, Or, Xor, ShiftLeft, ShiftRight]].concat(),
        };
        for op in ops {
            let expected = |a, b| arithmetic::binary(op, ty, a, b).map_err(Fault::Arithmetic);
            check_pairs(ty, |code, a, b| code.binary(op, ty, a, b), expected, &format!("{op:?} {ty}"));
        }
    }
}

#[test]
fn comparisons_as_values_branches_and_checks() {
    use Comparison::*;
    for ty in TYPES {
        for op in [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual] {
            let label = format!("{op:?} {ty}");
            let holds = |a, b| arithmetic::compare(op, ty, a, b);
            check_pairs(ty, |code, a, b| code.compare(op, ty, a, b), |a, b| Ok(holds(a, b).into()), &label);

            for order in [[1, 0], [0, 1]] {
                let branch = |code: &mut Code, a, b| {
                    let labels = [code.builder.label(), code.builder.label()];
                    let condition = code.compare(op, ty, a, b);
                    code.builder.branch(condition, labels[1], labels[0], SPAN);
                    for truth in order {
                        code.builder.place(labels[truth]);
                        code.builder.ret(Some(long(truth as i64)), SPAN);
                    }
                    NULL
                };
                check_pairs(ty, branch, |a, b| Ok(holds(a, b).into()), &label);
            }

            let check = |code: &mut Code, a, b| {
                let condition = code.compare(op, ty, a, b);
                code.check(condition, "no");
                long(0)
            };
            let failure = Fault::CheckFailed { message: "no".to_owned() };
            check_pairs(ty, check, |a, b| if holds(a, b) { Ok(0) } else { Err(failure.clone()) }, &label);
        }
    }
}

#[test]
fn conversions() {
    for from in TYPES {
        for to in TYPES.into_iter().filter(|&to| to != Bool) {
            let convert = |code: &mut Code| code.emit(Operation::Convert { from, to, value: Operand::Parameter(0) });
            let mut machine = prepare(Limits::default(), &[from], convert);
            for bits in samples(from) {
                let result = finish(&mut machine, MAIN, &[bits]).map(|(bits, _)| bits).map_err(|trap| trap.fault);
                let expected = arithmetic::checked_convert(from, to, bits).map_err(Fault::Arithmetic);
                assert_eq!(result, expected, "{from} {bits} to {to}");
            }
        }
    }
    assert_eq!(value(|code| code.emit(Operation::Reinterpret { from: F32, to: U32, value: single(1.0) })), 0x3f80_0000);
}

#[test]
fn primitives_on_scalars() {
    use Primitive::*;
    let byte = |bits| Operand::Constant(U8, bits);
    let truth = Operand::Constant(Bool, 1);
    let cases: &[(Primitive, Scalar, &[Operand], Operand)] = &[
        (Sqrt, F64, &[double(6.25)], double(2.5)),
        (Sqrt, F32, &[single(2.0)], single(std::f32::consts::SQRT_2)),
        (Abs, F64, &[double(-0.0)], double(0.0)),
        (Abs, F32, &[single(-3.0)], single(3.0)),
        (Floor, F64, &[double(-1.5)], double(-2.0)),
        (Ceil, F32, &[single(1.25)], single(2.0)),
        (Trunc, F64, &[double(-1.5)], double(-1.0)),
        (RoundEven, F64, &[double(2.5)], double(2.0)),
        (CountOnes, I32, &[int(-1)], int(32)),
        (LeadingZeros, I32, &[int(1)], int(31)),
        (LeadingZeros, U8, &[byte(0)], byte(8)),
        (TrailingZeros, I64, &[long(8)], long(3)),
        (TrailingZeros, I32, &[int(0)], int(32)),
        (MultiplyHigh, U64, &[long(-1), long(-1)], long(-2)),
        (AddOverflows, I32, &[int(i32::MAX), int(1)], truth),
        (AddOverflows, I32, &[int(-1), int(1)], FALSE),
        (AddOverflows, U8, &[byte(255), byte(1)], truth),
        (SubtractOverflows, U8, &[byte(0), byte(1)], truth),
        (SubtractOverflows, I64, &[long(0), long(1)], FALSE),
        (MultiplyOverflows, I64, &[long(i64::MIN), long(-1)], truth),
        (MultiplyOverflows, U64, &[long(-1), long(-1)], truth),
        (MultiplyOverflows, U64, &[long(-1), long(1)], FALSE),
        (Select, I32, &[truth, int(4), int(5)], int(4)),
        (Select, I32, &[FALSE, int(4), int(5)], int(5)),
        (Likely, Bool, &[FALSE], FALSE),
    ];
    for &(op, ty, arguments, expected) in cases {
        let Operand::Constant(result_type, _) = expected else { unreachable!() };
        let result = value(|code| code.primitive(op, ty, arguments));
        assert_eq!(Operand::Constant(result_type, result), expected, "{op:?} {arguments:?}");
    }
}

#[test]
fn primitives_on_memory() {
    use Primitive::*;
    // Gives the result, and what becomes of a cell that holds 5.
    let on_cell = |op, operands: &[Operand]| {
        let run = |read_back| {
            value(|code| {
                let cell = code.variable(I32, int(5));
                let result = code.primitive(op, I32, &[&[cell], operands].concat());
                if read_back { code.load(I32, cell) } else { result }
            })
        };
        (run(false), run(true))
    };
    assert_eq!(on_cell(AtomicLoad, &[]), (5, 5));
    assert_eq!(on_cell(AtomicStore, &[int(6)]).1, 6);
    assert_eq!(on_cell(AtomicSwap, &[int(6)]), (5, 6));
    assert_eq!(on_cell(AtomicAdd, &[int(-2)]), (5, 3));
    assert_eq!(on_cell(AtomicCompareSwap, &[int(5), int(9)]), (1, 9));
    assert_eq!(on_cell(AtomicCompareSwap, &[int(4), int(9)]), (0, 5));
    assert_eq!(on_cell(MemorySet, &[Operand::Constant(I8, 1), long(3)]).1, 0x01_0101);

    let shifted = value(|code| {
        let (block, text) = (code.slot(16), code.text("abcdefgh"));
        code.primitive(MemoryCopy, I8, &[NULL, NULL, long(0)]);
        code.primitive(MemoryCopy, I8, &[block, text, long(8)]);
        let (second, last) = (code.field(block, 1), code.field(block, 7));
        code.primitive(MemoryMove, I8, &[second, block, long(8)]);
        code.primitive(StoreUnaligned, U16, &[last, Operand::Constant(U16, u16::from_le_bytes(*b"xy").into())]);
        code.primitive(LoadUnaligned, U64, &[second])
    });
    assert_eq!(&shifted.to_le_bytes(), b"abcdefxy");
}

#[test]
fn loads_and_stores_touch_only_their_own_bytes() {
    for ty in [U8, I16, F32, U64] {
        let stored = |read_as| {
            value(|code| {
                let block = code.slot(16);
                code.store_field(I64, block, 8, long(-1));
                code.store_field(ty, block, 8, Operand::Constant(ty, 2));
                code.load_field(read_as, block, 8)
            })
        };
        assert_eq!((stored(ty), stored(U64)), (2, !truncate(ty, u64::MAX) | 2));
    }
}

#[test]
fn copying_and_zeroing_cover_exactly_their_layout() {
    let source = "abcdefghijklmnopqrstuvwxyz";
    for size in [0, 1, 2, 3, 4, 8, 12, 16, 24] {
        let mut machine = prepare(Limits::default(), &[Pointer], |code| {
            let (block, text, layout) = (Operand::Parameter(0), code.text(source), bytes(size));
            let (destination, source, second_half) = (code.field(block, 1), code.field(text, 2), code.field(block, 32));
            code.emit(Operation::Copy { destination, source, layout });
            code.emit(Operation::Copy { destination, source: destination, layout });
            code.emit(Operation::Zero { destination: second_half, layout });
            NULL
        });
        let (block, mut expected, size) = (machine.allocate(bytes(64)).unwrap(), [b'.'; 64], size as usize);
        machine.write(block, &expected).unwrap();
        finish(&mut machine, MAIN, &[block]).unwrap();
        expected[1..][..size].copy_from_slice(&source.as_bytes()[2..][..size]);
        expected[32..][..size].fill(0);
        assert_eq!(machine.read(block, 64).unwrap(), expected);
    }
}

#[test]
fn a_pointer_survives_as_bytes_and_as_an_integer() {
    let result = value(|code| {
        let block = code.malloc(16);
        code.store_field(I32, block, 4, int(42));
        let (original, copy) = (code.variable(Pointer, block), code.slot(8));
        for offset in 0..8 {
            let byte = code.load_field(U8, original, offset);
            code.store_field(U8, copy, offset, byte);
        }
        let pointer = code.load(Pointer, copy);
        let number = code.emit(Operation::Convert { from: Pointer, to: I64, value: pointer });
        let moved = code.add(number, long(16));
        let end = code.emit(Operation::Convert { from: I64, to: Pointer, value: moved });
        let address = code.element(end, long(-3), 4);
        code.load(I32, address)
    });
    assert_eq!(result, 42);
}

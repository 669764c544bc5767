//! Values must keep their meaning when slots become registers and registers are reused.

use sparrow_eval::Limits;
use sparrow_ir::Scalar::*;
use sparrow_ir::{BinaryOp, Comparison, Operand, Operation};

use crate::support::*;

#[test]
fn a_loaded_value_outlives_a_store_to_its_slot() {
    let difference = value(|code| {
        let (a, b) = (code.variable(I64, long(1)), code.variable(I64, long(10)));
        let (old_a, old_b) = (code.load(I64, a), code.load(I64, b));
        code.store(I64, a, old_b);
        code.store(I64, b, old_a);
        let (a, b) = (code.load(I64, a), code.load(I64, b));
        code.binary(BinaryOp::Subtract, I64, a, b)
    });
    assert_eq!(difference, 9);
}

#[test]
fn a_parameter_outlives_a_store_to_its_slot() {
    let mut machine = prepare(Limits::default(), &[I64], |code| {
        let slot = code.variable(I64, Operand::Parameter(0));
        code.store(I64, slot, long(100));
        let changed = code.load(I64, slot);
        code.add(changed, Operand::Parameter(0))
    });
    assert_eq!(finish(&mut machine, MAIN, &[5]).unwrap().0, 105);
}

#[test]
fn a_slot_cleared_on_entry_is_cleared_once() {
    let mut machine = prepare(Limits::default(), &[I64], |code| {
        let flag = code.builder.slot(Bool.layout());
        code.count(long(0), Operand::Parameter(0), long(1), |code, index| {
            code.builder.clear_on_entry(flag, SPAN);
            let first = code.compare(Comparison::Equal, I64, index, long(0));
            code.when(first, |code| _ = code.store(Bool, flag, first));
        });
        code.load(Bool, flag)
    });
    assert_eq!([3, 0].map(|passes| finish(&mut machine, MAIN, &[passes]).unwrap().0), [1, 0]);
}

#[test]
fn more_live_values_and_arguments_than_ops_can_name() {
    const COUNT: u32 = 100_000;
    let sum = |code: &mut Code, terms: Vec<Operand>| terms.into_iter().rev().fold(long(0), |a, b| code.add(a, b));
    let total = value(|code| {
        let adder = define(code.program, "adder", signature(&[I64; COUNT as usize], I64), |code| {
            sum(code, (0..COUNT).map(Operand::Parameter).collect())
        });
        let slots: Vec<_> = (0..COUNT).map(|index| code.variable(I64, long(index.into()))).collect();
        let successor = |slot| {
            let index = code.load(I64, slot);
            code.add(index, long(1))
        };
        let mut terms: Vec<_> = slots.into_iter().map(successor).collect();
        terms.push(code.call(adder, &terms));
        sum(code, terms)
    });
    assert_eq!(total, u64::from(COUNT) * u64::from(COUNT + 1));
}

/// Builds random code over slots and values, and works out beside it what each holds.
#[test]
fn random_data_flow() {
    let mut seed = 1_u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % bound
    };
    for _ in 0..3000 {
        let mut expected = 0;
        let mut machine = prepare(Limits::default(), &[I64, I64], |code| {
            let mut values = vec![(Operand::Parameter(0), 3_u64), (Operand::Parameter(1), 5)];
            let mut slots = [0, 1, 1].map(|index| (code.variable(I64, values[index].0), values[index].1));
            values.remove(0);
            for _ in 0..30 {
                let [(a, x), (b, y)] = [(); 2].map(|()| values[values.len() - 1 - below(values.len().min(4))]);
                let slot = &mut slots[below(3)];
                match below(9) {
                    0 | 1 => values.push((code.load(I64, slot.0), slot.1)),
                    2 | 3 => {
                        code.store(I64, slot.0, a);
                        slot.1 = x;
                    }
                    4 => values.push((code.add(a, b), x.wrapping_add(y))),
                    5 => values.push((code.field(a, 7), x.wrapping_add(7))),
                    6 => values.push((code.emit(Operation::Convert { from: U64, to: I64, value: a }), x)),
                    7 => values.push((code.native("labs", I64, &[a]), (x as i64).unsigned_abs())),
                    _ => {
                        let less = code.compare(Comparison::Less, I64, a, b);
                        code.when(less, |code| _ = code.store(I64, slot.0, b));
                        slot.1 = if (x as i64) < y as i64 { y } else { slot.1 };
                    }
                }
            }
            let finals = slots.map(|(slot, bits)| (code.load(I64, slot), bits));
            finals.into_iter().chain(values.pop()).fold(long(0), |hash, (operand, bits)| {
                expected = bits.wrapping_add(31_u64.wrapping_mul(expected));
                let scaled = code.binary(BinaryOp::Multiply, I64, hash, long(31));
                code.add(scaled, operand)
            })
        });
        assert_eq!(finish(&mut machine, MAIN, &[3, 5]).unwrap().0, expected);
    }
}

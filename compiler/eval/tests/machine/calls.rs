use sparrow_eval::Limits;
use sparrow_ir::Scalar::*;
use sparrow_ir::{Aggregate, BinaryOp, Comparison, Operand, Operation, Passing, Returning, Signature};

use crate::support::*;

#[test]
fn deep_recursion_keeps_each_frame() {
    let mut machine = prepare(Limits::default(), &[I64], |code| {
        let (n, local) = (Operand::Parameter(0), code.slot(16));
        let done = code.compare(Comparison::Equal, I64, n, long(0));
        code.return_if(done, long(0));
        code.store_field(I64, local, 8, n);
        let smaller = code.add(n, long(-1));
        let (rest, own) = (code.call(MAIN, &[smaller]), code.load_field(I64, local, 8));
        code.add(rest, own)
    });
    assert_eq!(finish(&mut machine, MAIN, &[90_000]).unwrap().0, 90_000 * 90_001 / 2);
}

#[test]
fn arguments_arrive_in_order() {
    for count in 0..9 {
        let types = vec![I64; count];
        let digits: Vec<_> = (1..=count as u64).collect();
        let expected = digits.iter().fold(0, |number, digit| number * 10 + digit);
        let join = |code: &mut Code| {
            (0..count as u32).fold(long(0), |number, index| {
                let shifted = code.binary(BinaryOp::Multiply, I64, number, long(10));
                code.add(shifted, Operand::Parameter(index))
            })
        };
        assert_eq!(finish(&mut prepare(Limits::default(), &types, join), MAIN, &digits).unwrap().0, expected);

        let arguments: Vec<_> = digits.iter().map(|&digit| long(digit as i64)).collect();
        let twice = value(|code| {
            let callee = define(code.program, "join", signature(&types, I64), join);
            let direct = code.call(callee, &arguments);
            let with_address = [&[Operand::Function(callee)], &arguments[..]].concat();
            let indirect = code.call_indirect(signature(&types, I64), &with_address);
            code.add(direct, indirect)
        });
        assert_eq!(twice, 2 * expected);
    }
}

#[test]
fn aggregates_are_passed_and_returned_by_address() {
    let pair = Aggregate { layout: bytes(16), scalars: vec![(0, I64), (8, I64)] };
    for result in [Returning::Aggregate(pair.clone()), Returning::InPlace(pair.layout)] {
        let swapped = value(|code| {
            let signature = Signature { parameters: vec![Passing::Aggregate(pair.clone())], result };
            let function = define(code.program, "swap", signature, |code| {
                let first = code.load(I64, Operand::Parameter(0));
                code.store_field(I64, Operand::Result, 8, first)
            });
            let (argument, destination) = (code.slot(16), code.slot(16));
            code.store(I64, argument, long(7));
            code.emit(Operation::Call { function, arguments: [argument].into(), destination: Some(destination) });
            code.load_field(I64, destination, 8)
        });
        assert_eq!(swapped, 7);
    }
}

#[test]
fn an_empty_local_has_an_address() {
    let is_null = value(|code| {
        let empty = code.slot(0);
        code.compare(Comparison::Equal, Pointer, empty, NULL)
    });
    assert_eq!(is_null, 0);
}

#[test]
fn frames_and_blocks_give_their_memory_back() {
    let mut machine = prepare(Limits { memory: 100_000, ..Limits::default() }, &[], |code| {
        let callee = define(code.program, "callee", signature(&[], I64), |code| {
            let (local, block) = (code.slot(10_000), code.malloc(10_000));
            code.free(block);
            code.store_field(I64, local, 8, long(1))
        });
        code.count(long(0), long(1000), long(1), |code, _| _ = code.call(callee, &[]));
        long(1)
    });
    assert_eq!(finish(&mut machine, MAIN, &[]).unwrap().0, 1);
}

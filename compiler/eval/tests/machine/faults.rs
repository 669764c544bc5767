use sparrow_eval::{Fault, Limits};
use sparrow_ir::Scalar::*;
use sparrow_ir::{BinaryOp, Operand, Primitive};

use crate::support::*;

#[test]
fn null_and_invalid_pointers() {
    assert_fault("ct-bad-access: read through a null pointer", |code| code.load_field(I32, NULL, 8));
    assert_fault("ct-bad-access: write through a null pointer", |code| code.store(I32, NULL, int(1)));
    assert_fault("ct-bad-access: read through an invalid pointer", |code| code.load(I8, long(0x1234_5678_9abc_0000)));
    assert_fault("ct-bad-access: read through an invalid pointer", |code| code.load(I8, Operand::Function(MAIN)));
}

#[test]
fn out_of_bounds() {
    let read_element = |index| {
        move |code: &mut Code| {
            let (block, _neighbour) = (code.malloc(10), code.malloc(10));
            let address = code.element(block, long(index), 4);
            code.load(I32, address)
        }
    };
    assert_fault("ct-bad-access: read out of bounds: 4 bytes at offset 8 in a block of size 10", read_element(2));
    assert_fault("ct-bad-access: read out of bounds: 4 bytes at offset -4 in a block of size 10", read_element(-1));
    assert_fault("ct-bad-access: pointer moved far out of bounds", read_element(1 << 38));
    assert_fault("ct-bad-access: write out of bounds: 1 byte at offset 8 in a block of size 8", |code| {
        let local = code.slot(8);
        code.store_field(Bool, local, 8, FALSE)
    });
    assert_fault(
        "ct-bad-access: read out of bounds: 18446744073709551615 bytes at offset 0 in a block of size 8",
        |code| {
            let local = code.slot(8);
            code.primitive(Primitive::MemoryMove, I8, &[local, local, long(-1)])
        },
    );
}

#[test]
fn freed_memory_stays_freed_however_often_it_is_reused() {
    for reuses in [0, 1, 255, 256, 511] {
        assert_fault("ct-bad-access: read of freed memory", |code| {
            let block = code.malloc(8);
            code.free(block);
            code.count(long(0), long(reuses), long(1), |code, _| {
                let other = code.malloc(8);
                code.free(other);
            });
            code.malloc(8);
            code.load(I64, block)
        });
    }
}

#[test]
fn a_local_dies_with_its_call() {
    assert_fault("ct-bad-access: write to a local of a function that has returned", |code| {
        let escape = define(code.program, "escape", signature(&[], Pointer), |code| code.slot(8));
        let local = code.call(escape, &[]);
        code.store(I64, local, long(1))
    });
}

#[test]
fn constant_data_cannot_change() {
    assert_fault("ct-bad-access: write to constant data", |code| {
        let text = code.text("text");
        code.store(Bool, text, FALSE)
    });
}

#[test]
fn bad_frees() {
    assert_fault("ct-bad-free: memory freed twice", |code| {
        let block = code.malloc(8);
        code.free(block);
        code.free(block)
    });
    let addresses: [fn(&mut Code) -> Operand; 4] = [
        |code| code.slot(8),
        |code| code.text("text"),
        |_| long(-8),
        |code| {
            let block = code.malloc(8);
            code.field(block, 4)
        },
    ];
    for address in addresses {
        assert_fault("ct-bad-free: freeing of an address that `malloc` did not return", |code| {
            let address = address(code);
            code.free(address)
        });
    }
}

#[test]
fn bad_calls() {
    let call = |code: &mut Code, address| code.call_indirect(signature(&[], I64), &[address]);
    assert_fault("ct-bad-access: call of a null function pointer", |code| call(code, NULL));
    assert_fault("ct-bad-access: call of an address that is not a function", |code| {
        let block = code.malloc(8);
        call(code, block)
    });
    assert_fault("ct-bad-access: call of an address that is not a function", |code| {
        let beyond = code.field(Operand::Function(MAIN), 1000);
        call(code, beyond)
    });
}

#[test]
fn undefined_arithmetic() {
    assert_fault("ct-arithmetic: division by zero", |code| code.binary(BinaryOp::Divide, I32, int(1), int(0)));
    assert_fault("ct-arithmetic: overflow in a division by -1", |code| {
        code.binary(BinaryOp::Remainder, I32, int(i32::MIN), int(-1))
    });
    assert_fault("ct-arithmetic: shift by a count outside the width of its type", |code| {
        code.binary(BinaryOp::ShiftLeft, I32, int(1), int(32))
    });
    // An uninitialised variable can hold such bits.
    assert_fault("ct-arithmetic: division by zero", |code| code.binary(BinaryOp::Divide, I32, int(1), long(1 << 32)));
}

#[test]
fn broken_promises() {
    assert_fault("ct-check: index out of range", |code| {
        code.check(FALSE, "index out of range");
        NULL
    });
    assert_fault("ct-check: assumption that does not hold", |code| code.primitive(Primitive::Assume, Bool, &[FALSE]));
    assert_fault("ct-unreachable: execution of code that should be unreachable", |code| {
        code.builder.unreachable(SPAN);
        NULL
    });
}

#[test]
fn a_trap_says_where_each_function_is() {
    let trap = outcome(|code| {
        let inner = define(code.program, "inner", signature(&[], I64), |code| {
            code.span = at(20);
            code.check(FALSE, "no");
            code.span = at(21);
            NULL
        });
        code.span = at(10);
        let result = code.call(inner, &[]);
        code.span = at(11);
        result
    });
    let stack: Vec<_> = trap.unwrap_err().stack.into_iter().map(|frame| (frame.function, frame.span.start)).collect();
    assert_eq!(stack, [("inner".to_owned(), 20), ("main".to_owned(), 10)]);
}

#[track_caller]
fn assert_over_budget(expected: &str, build: impl FnOnce(&mut Code) -> Operand) {
    let fault = fault_within(Limits { steps: 500_000, call_depth: 5000, memory: 1 << 19 }.scaled(2.0), build);
    assert_eq!(format!("{}: {fault}", fault.code()), expected);
    assert!(fault.is_budget());
}

#[test]
fn endless_work_runs_out_of_steps() {
    let expected = "ct-steps: no result after 1000000 steps";
    assert_over_budget(expected, |code| code.forever(|_| {}));
    assert_over_budget(expected, |code| code.forever(|code| _ = code.native("putchar", I32, &[int(33)])));
    assert_over_budget(expected, |code| {
        let format = code.text("%2000000000d");
        code.native("printf", I32, &[format, int(1)])
    });
    // Few instructions, but many bytes.
    assert_over_budget(expected, |code| {
        let block = code.malloc(100_000);
        code.count(long(0), long(100), long(1), |code, _| {
            _ = code.native("memset", I64, &[block, int(0), int(100_000)])
        });
        NULL
    });
    // No loop, but a tree of calls.
    assert_over_budget(expected, |code| {
        let leaf = define(code.program, "leaf", signature(&[], I64), |_| long(1));
        let root = (0..60).fold(leaf, |callee, _| {
            define(code.program, "node", signature(&[], I64), |code| [(); 2].map(|()| code.call(callee, &[]))[1])
        });
        code.call(root, &[])
    });
}

#[test]
fn scattered_accesses_to_a_large_heap_cost_more_than_neighbouring_ones() {
    let fits = |stride| {
        let mut machine = prepare(Limits { steps: 200_000, ..Limits::default() }, &[Pointer], |code| {
            code.count(long(0), long(5000), long(1), |code, index| {
                let address = code.element(Operand::Parameter(0), index, stride);
                code.load(I8, address);
            });
            NULL
        });
        let block = machine.allocate(bytes(32 << 20)).unwrap();
        finish(&mut machine, MAIN, &[block]).is_ok()
    };
    assert_eq!([fits(8), fits(4096)], [true, false]);
}

#[test]
fn endless_recursion_is_too_deep() {
    assert_over_budget("ct-depth: calls nested more than 10000 deep", |code| code.call(MAIN, &[]));
}

#[test]
fn every_kind_of_memory_counts() {
    let expected = "ct-memory: more than 1 MiB of memory needed";
    assert_over_budget(expected, |code| code.malloc(-1));
    assert_over_budget(expected, |code| code.native("calloc", Pointer, &[long(1 << 32), long(1 << 32)]));
    assert_over_budget(expected, |code| code.forever(|code| _ = code.malloc(0)));
    assert_over_budget(expected, |code| code.slot(u32::MAX));
    assert_over_budget(expected, |code| {
        let result = code.call(MAIN, &[]);
        (0..100).fold(result, |_, _| code.variable(I64, result));
        result
    });
    assert_eq!(fault_within(Limits::default().scaled(8.0), |code| code.slot(u32::MAX)), Fault::AddressSpace);
}

//! Whole programs, through `run`.

use sparrow_eval::{Fault, Limits, run};
use sparrow_ir::Scalar::*;
use sparrow_ir::{Comparison, FunctionId, Global, Linkage, Operand, Program};

use crate::support::*;

fn run_main(limits: Limits, build: impl FnOnce(&mut Code) -> Operand) -> Result<(i32, String), Fault> {
    let mut program = Program::default();
    program.main = Some(define(&mut program, "main", signature(&[I32, Pointer], I32), build));
    let mut output = Vec::new();
    let status = run(program, &["program".into(), "first".into()], limits, &mut std::io::empty(), &mut |_, bytes| {
        output.extend(bytes)
    });
    Ok((status.map_err(|trap| trap.fault)?, String::from_utf8(output).unwrap()))
}

#[test]
fn main_has_arguments_and_globals() {
    let result = run_main(Limits::default(), |code| {
        let global = Global { name: "count".to_owned(), layout: I32.layout(), imported: false, variable: None };
        let global = Operand::Global(code.program.globals.push(global));
        code.store(I32, global, Operand::Parameter(0));
        let first = code.load_field(Pointer, Operand::Parameter(1), 8);
        code.native("puts", I32, &[first]);
        code.load(I32, global)
    });
    assert_eq!(result, Ok((2, "first\n".to_owned())));
}

#[test]
fn exit_handlers_run_last_first_however_the_program_ends() {
    for exits in [false, true] {
        let result = run_main(Limits::default(), |code| {
            for letter in [b'a', b'b'] {
                let print = |code: &mut Code| code.native("putchar", I32, &[int(letter.into())]);
                let handler = define(code.program, "handler", signature(&[], I32), print);
                code.native("atexit", I32, &[Operand::Function(handler)]);
            }
            if exits {
                code.native("exit", I32, &[int(3)]);
            }
            int(-1)
        });
        assert_eq!(result, Ok((if exits { 3 } else { -1 }, "ba".to_owned())));
    }
}

#[test]
fn exit_handlers_cannot_go_on_for_ever() {
    let result = run_main(Limits { steps: 100_000, ..Limits::default() }, |code| {
        code.native("atexit", I32, &[Operand::Function(MAIN)])
    });
    assert_eq!(result, Err(Fault::OutOfSteps { limit: 100_000 }));
}

#[test]
fn an_exported_function_defines_an_imported_one() {
    let result = run_main(Limits::default(), |code| {
        let result = code.native("abs", I32, &[int(-1)]);
        let own = define(code.program, "abs", signature(&[I32], I32), |_| int(77));
        code.program.functions[own].linkage = Linkage::Exported;
        result
    });
    assert_eq!(result, Ok((77, String::new())));
}

#[test]
fn a_library_cannot_be_run() {
    let ending = run(Program::default(), &[], Limits::default(), &mut std::io::empty(), &mut |_, _| {});
    assert_eq!(ending.unwrap_err().fault, Fault::NoMain);
}

/// Indexing as the library does it: a chain of small calls with parameters in slots, and a check.
fn define_indexing(program: &mut Program) -> FunctionId {
    let advance = define(program, "advance", signature(&[Pointer, I64], Pointer), |code| {
        let slots = [code.variable(Pointer, Operand::Parameter(0)), code.variable(I64, Operand::Parameter(1))];
        let (this, index) = (code.load(Pointer, slots[0]), code.load(I64, slots[1]));
        let start = code.load(Pointer, this);
        code.element(start, index, 1)
    });
    let size =
        define(program, "size", signature(&[Pointer], I64), |code| code.load_field(I64, Operand::Parameter(0), 8));
    define(program, "at", signature(&[Pointer, I64], Pointer), |code| {
        let (this, index) = (Operand::Parameter(0), Operand::Parameter(1));
        let size = code.call(size, &[this]);
        let inside = code.compare(Comparison::Less, I64, index, size);
        code.check(inside, "index out of range");
        code.call(advance, &[this, index])
    })
}

fn sieve(code: &mut Code) -> Operand {
    let (at, size) = (define_indexing(code.program), long(1_000_000));
    let (vector, storage) = (code.slot(16), code.native("calloc", Pointer, &[size, long(1)]));
    code.store(Pointer, vector, storage);
    code.store_field(I64, vector, 8, size);
    let primes = code.variable(I64, long(0));
    code.count(long(2), size, long(1), |code, number| {
        let flag = code.call(at, &[vector, number]);
        let composite = code.load(Bool, flag);
        let prime = code.compare(Comparison::Equal, Bool, composite, FALSE);
        code.when(prime, |code| {
            let so_far = code.load(I64, primes);
            let one_more = code.add(so_far, long(1));
            code.store(I64, primes, one_more);
            code.count(number, size, number, |code, multiple| {
                let flag = code.call(at, &[vector, multiple]);
                code.store(Bool, flag, prime);
            });
        });
    });
    code.load(I64, primes)
}

#[test]
fn a_sieve_of_a_million_fits_a_quarter_of_the_default_budget() {
    let limits = Limits { steps: Limits::default().steps / 4, ..Limits::default() };
    assert_eq!(run_main(limits, sieve), Ok((78_498, String::new())));
}

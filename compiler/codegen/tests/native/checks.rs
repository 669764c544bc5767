//! Which line a failed check names.

use sparrow_ir::Scalar::{Bool, I32, I64, Pointer};
use sparrow_ir::{FunctionId, Linkage, Operand, Operation, Program, Scalar};

use crate::support::{Code, check_output, define, define_main, import, int, library_line, line, signature};

const PARAMETERS: [Scalar; 5] = [Pointer, Pointer, I64, I64, I64];
const TRUE: Operand = Operand::Constant(Bool, 1);
const FALSE: Operand = Operand::Constant(Bool, 0);

/// `write` is given a library function that has another one check its argument.
fn check_blame(expected: &str, write: impl FnOnce(&mut Code, FunctionId)) {
    let mut program = Program::default();
    let exit = import(&mut program, "exit", signature(&[I32], None));
    let handler = define(&mut program, Linkage::Internal, "fail", signature(&PARAMETERS, None), |code| {
        let printf = import(code.program, "printf", signature(&[Pointer, I64, I64, I64], Some(I32)));
        code.call(printf, &[0, 2, 3, 4].map(Operand::Parameter));
        code.printf(" at %s", &[(Pointer, Operand::Parameter(1))]);
        code.call(exit, &[int(0)]);
        None
    });
    program.failure_handler = Some(handler);
    let inner = define(&mut program, Linkage::Internal, "inner", signature(&[Bool], None), |code| {
        code.span = library_line(10);
        let message = code.text("bad index");
        code.emit(Operation::check(Operand::Parameter(0), message));
        None
    });
    let outer = define(&mut program, Linkage::Internal, "outer", signature(&[Bool], None), |code| {
        code.span = library_line(20);
        code.call(inner, &[Operand::Parameter(0)]);
        None
    });
    define_main(&mut program, |code| write(code, outer));
    check_output(&program, "", expected);
}

#[test]
fn a_check_in_the_users_code_names_its_own_line() {
    check_blame("null at main.spr:4", |code, _| {
        let message = code.text("null");
        for (number, holds) in [(3, TRUE), (4, FALSE)] {
            code.span = line(number);
            code.emit(Operation::check(holds, message));
        }
    });
}

#[test]
fn a_check_in_the_library_names_the_users_call() {
    check_blame("bad index at main.spr:6", |code, outer| {
        for (number, holds) in [(5, TRUE), (6, FALSE)] {
            code.span = line(number);
            code.call(outer, &[holds]);
        }
    });
}

#[test]
fn a_library_function_called_through_its_address_names_itself() {
    check_blame("bad index at <stdlib>/library.spr:20", |code, outer| {
        code.call(outer, &[TRUE]);
        let (signature, arguments) = (signature(&[Bool], None).into(), [Operand::Function(outer), FALSE].into());
        code.emit(Operation::CallIndirect { signature, arguments, destination: None });
    });
}

#[test]
fn a_check_shows_its_values_and_any_text() {
    check_blame("100%s: -1 of 7 at main.spr:1", |code, _| {
        let (message, values) = (code.text("100%s: {} of {}"), [int(u32::MAX.into()), int(7)].into());
        code.emit(Operation::Check { holds: FALSE, message, ty: I32, values });
    });
}

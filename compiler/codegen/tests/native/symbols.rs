//! Names, storage, split programs and LLVM assembly.

use std::num::NonZeroUsize;

use sparrow_codegen::{Format, Optimization, Options, generate};
use sparrow_ir::Scalar::{F64, I32, Pointer};
use sparrow_ir::{BinaryOp, Data, Global, Linkage, Operand, Operation, Program, Relocation};

use crate::support::{check_output, define, define_main, import, int, line, signature, sources};

fn add_counter(program: &mut Program) -> Operand {
    let global = Global { name: "stdout".to_owned(), layout: I32.layout(), imported: false, variable: None };
    Operand::Global(program.globals.push(global))
}

#[test]
fn internal_names_collide_with_nothing() {
    let mut program = Program::default();
    let names = ["abs", "abs", "main", "@", "llvm", "\\"];
    let functions =
        names.map(|name| define(&mut program, Linkage::Internal, name, signature(&[], Some(I32)), |_| Some(int(1))));
    let abs = import(&mut program, "abs", signature(&[I32], Some(I32)));
    define_main(&mut program, |code| {
        let mut values = functions.map(|function| (I32, code.call(function, &[]))).to_vec();
        values.push((I32, code.call(abs, &[int(0xffff_fffb)])));
        code.printf("%d%d%d%d%d%d %d", &values);
    });
    check_output(&program, "", "111111 5");
}

#[test]
fn a_large_program_is_split_the_same_way_for_any_number_of_threads() {
    let mut program = Program::default();
    let counter = add_counter(&mut program);
    let target = program.data.push(Data { bytes: b"shared\0".to_vec(), align: 1, relocations: Vec::new() });
    let relocations = vec![Relocation { offset: 8, target, addend: 1 }];
    let base = Operand::Data(program.data.push(Data { bytes: vec![0; 16], align: 8, relocations }));
    let mut last = import(&mut program, "first", signature(&[], None));
    define(&mut program, Linkage::Exported, "first", signature(&[], None), |_| None);
    for _ in 0..1000 {
        last = define(&mut program, Linkage::Internal, "step", signature(&[], None), |code| {
            code.call(last, &[]);
            let left = code.load(I32, counter);
            let sum = code.emit(Operation::Binary { op: BinaryOp::Add, ty: I32, left, right: int(1) });
            code.store(I32, counter, sum);
            None
        });
    }
    define_main(&mut program, |code| {
        code.call(last, &[]);
        let address = code.emit(Operation::Field { base, offset: 8 });
        let values = [(I32, code.load(I32, counter)), (Pointer, code.load(Pointer, address))];
        code.printf("%d %s", &values);
    });
    let objects =
        |jobs| generate(&program, &sources(), &Options { jobs: NonZeroUsize::new(jobs), ..Options::default() });
    let alone = objects(1).unwrap();
    assert!(alone.len() > 1);
    assert!(alone == objects(3).unwrap());
    check_output(&program, "", "1000 hared");
}

#[test]
fn the_constructor_runs_before_cs_main() {
    let mut program = Program::default();
    let counter = add_counter(&mut program);
    program.constructor = Some(define(&mut program, Linkage::Internal, "construct", signature(&[], None), |code| {
        code.store(I32, counter, int(7));
        None
    }));
    define(&mut program, Linkage::Exported, "get", signature(&[], Some(I32)), |code| Some(code.load(I32, counter)));
    check_output(&program, "#include <stdio.h>\nint get(void); int main() { printf(\"%d\", get()); }", "7");
}

#[test]
fn the_optimiser_knows_the_c_library() {
    let mut program = Program::default();
    let pow = import(&mut program, "pow", signature(&[F64; 2], Some(F64)));
    define(&mut program, Linkage::Exported, "square", signature(&[F64], Some(F64)), |code| {
        Some(code.call(pow, &[Operand::Parameter(0), Operand::Constant(F64, 2_f64.to_bits())]))
    });
    let options = Options { format: Format::LlvmText, optimization: Optimization::Full, ..Options::default() };
    let text = String::from_utf8(generate(&program, &sources(), &options).unwrap().remove(0)).unwrap();
    assert!(text.contains("fmul") && !text.contains("call"), "{text}");
}

#[test]
fn assembly_with_typed_pointers_is_linked_in() {
    let mut program = Program::default();
    let text = "define private i32 @peek(i32* %p) {\n %v = load i32, i32* %p\n ret i32 %v\n}";
    program.backend_code.push((text.to_owned(), line(2)));
    let peek = import(&mut program, "peek", signature(&[Pointer], Some(I32)));
    define_main(&mut program, |code| {
        let slot = code.builder.slot(I32.layout());
        code.store(I32, slot, int(9));
        let value = code.call(peek, &[slot]);
        code.printf("%d", &[(I32, value)]);
    });
    check_output(&program, "", "9");
}

#[test]
fn faulty_assembly_is_reported_at_its_place() {
    for text in
        ["nonsense", "define i32 @f() {\n %a = add i32 %a, 1\n ret i32 %a\n}", "define void @main() { ret void }"]
    {
        let mut program = Program::default();
        define_main(&mut program, |_| {});
        program.backend_code.push((text.to_owned(), line(7)));
        let error = generate(&program, &sources(), &Options::default()).unwrap_err();
        assert_eq!((error.code, error.span()), ("backend-code", Some(line(7))), "{text}");
    }
}

#[test]
fn a_symbol_is_defined_once() {
    let mut program = Program::default();
    define_main(&mut program, |_| {});
    define_main(&mut program, |_| {});
    assert_eq!(generate(&program, &sources(), &Options::default()).unwrap_err().code, "duplicate-symbol");
}

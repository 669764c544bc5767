//! Calls to and from code that the system's C compiler built.

use sparrow_ir::Scalar::{Bool, F32, F64, I8, I16, I32, I64, Pointer, U8, U16};
use sparrow_ir::{
    Aggregate, FunctionId, Layout, Linkage, Operand, Operation, Passing, Program, Returning, Scalar, Signature,
};

use crate::support::{check_output, define, define_main, import, signature};

#[rustfmt::skip]
const SHAPES: &[&[Scalar]] = &[
    &[], &[I8], &[I8; 3], &[I16, I8], &[I16; 3], &[I8; 7], &[I8; 11], &[I32; 3], &[I64, I8], &[Pointer], &[Pointer; 2],
    &[Pointer, I64], &[F32], &[F32; 2], &[F32; 3], &[F32; 4], &[F32; 5], &[F64], &[F64; 2], &[F64; 3], &[F64; 4],
    &[F32, I32], &[F32, F64], &[F64, I32], &[I8, F64], &[F32, F32, I16], &[I8; 17], &[I64; 3], &[I32, F64, I64, F32],
];

/// How many integers and doubles come before the struct, to leave it all, some or none of the registers.
const CROWDS: &[(usize, usize)] = &[(0, 0), (4, 6), (5, 7), (7, 8)];

fn c_type(scalar: Scalar) -> &'static str {
    match scalar {
        I8 => "signed char",
        I16 => "short",
        I32 => "int",
        I64 => "long",
        F32 => "float",
        F64 => "double",
        _ => "char *",
    }
}

fn aggregate(fields: &[Scalar]) -> Aggregate {
    let mut end = 0_u32;
    let place = |&field: &Scalar| {
        let offset = end.next_multiple_of(field.size());
        end = offset + field.size();
        (offset, field)
    };
    let scalars = fields.iter().map(place).collect();
    let align = fields.iter().map(|field| field.size()).max().unwrap_or(1);
    Aggregate { layout: Layout { size: end.next_multiple_of(align), align }, scalars }
}

/// Defines a function that passes its arguments on to `callee`, and gives its result.
fn forward(program: &mut Program, linkage: Linkage, name: &str, callee: FunctionId) -> FunctionId {
    let signature = program.functions[callee].signature.clone();
    let arguments = (0..signature.parameters.len() as u32).map(Operand::Parameter).collect();
    define(program, linkage, name, signature, |code| {
        code.emit(Operation::Call { function: callee, arguments, destination: Some(Operand::Result) });
        None
    })
}

#[test]
fn structs_travel_from_c_through_sparrow_to_c_and_back() {
    let mut program = Program::default();
    let (mut c_source, mut c_main) = (String::from("#include <stdio.h>\n"), String::new());
    for (shape, fields) in SHAPES.iter().enumerate() {
        let each_field = |write: fn(usize, &str) -> String| -> String {
            fields.iter().enumerate().map(|(index, &field)| write(index, c_type(field))).collect()
        };
        let (ty, aggregate) = (format!("S{shape}"), aggregate(fields));
        c_source += &format!("typedef struct {{ {} }} {ty};\n", each_field(|i, ty| format!("{ty} f{i}; ")));
        for &(integers, floats) in CROWDS {
            let name = format!("{shape}_{integers}");
            let before = [vec![I64; integers], vec![F64; floats]].concat();
            let mut parameters = signature(&before, None).parameters;
            parameters.extend([Passing::Aggregate(aggregate.clone()), Passing::Scalar(I64), Passing::Scalar(F64)]);
            let result = Returning::Aggregate(aggregate.clone());
            let in_c = import(&mut program, &format!("c{name}"), Signature { parameters, result });
            let inner = forward(&mut program, Linkage::Internal, "inner", in_c);
            forward(&mut program, Linkage::Exported, &format!("outer{name}"), inner);

            let declared: String = (0..).zip(&before).map(|(i, &ty)| format!("{} p{i}, ", c_type(ty))).collect();
            let head = format!("{name}({declared}{ty} s, long i, double d)");
            let bump = each_field(|i, _| format!("s.f{i} += i + (int)d; "));
            c_source += &format!("{ty} outer{head};\n{ty} c{head} {{ {bump} return s; }}\n");
            let (zeros, values) = ("0, ".repeat(before.len()), each_field(|i, ty| format!("({ty}){i}, ")));
            let is_wrong = each_field(|i, ty| format!(" || r.f{i} != ({ty})({i} + 50)"));
            c_main += &format!("{{ {ty} r = outer{name}({zeros}({ty}){{{values}}}, 20, 30);");
            c_main += &format!("if (0{is_wrong}) puts(\"{fields:?} after {integers}\"); }}\n");
        }
    }
    check_output(&program, &format!("{c_source}int main() {{ {c_main} puts(\"done\"); }}"), "done\n");
}

#[test]
fn small_integers_keep_their_values() {
    let mut program = Program::default();
    let show = import(&mut program, "show", signature(&[I8, U8, I16, U16, Bool], Some(I8)));
    define_main(&mut program, |code| {
        let arguments = [(I8, 0xff), (U8, 0xff), (I16, 0xfffe), (U16, 0xfffe), (Bool, 1)];
        let value = code.call(show, &arguments.map(|(ty, bits)| Operand::Constant(ty, bits)));
        let value = code.emit(Operation::Convert { from: I8, to: I32, value });
        code.printf("%d\n", &[(I32, value)]);
    });
    let c_source = r#"#include <stdio.h>
        signed char show(signed char a, unsigned char b, short c, unsigned short d, _Bool e) {
            printf("%d %d %d %d %d\n", a, b, c, d, e);
            return -7;
        }"#;
    check_output(&program, c_source, "-1 255 -2 65534 1\n-7\n");
}

#[test]
fn one_variadic_function_is_called_with_several_signatures() {
    let mut program = Program::default();
    define_main(&mut program, |code| {
        let double = |value: f64| (F64, Operand::Constant(F64, value.to_bits()));
        code.printf("plain\n", &[]);
        code.printf("%g %d %g\n", &[double(1.5), (I32, Operand::Constant(I32, 7)), double(-2.25)]);
    });
    check_output(&program, "", "plain\n1.5 7 -2.25\n");
}

#[test]
fn c_calls_back_a_function_that_builds_its_result_in_place() {
    let mut program = Program::default();
    let result = Returning::InPlace(Layout { size: 24, align: 8 });
    let make =
        define(&mut program, Linkage::Internal, "make", Signature { result, ..signature(&[I64], None) }, |code| {
            code.store(I64, Operand::Result, Operand::Parameter(0));
            None
        });
    let apply = import(&mut program, "apply", signature(&[Pointer], None));
    define_main(&mut program, |code| _ = code.call(apply, &[Operand::Function(make)]));
    let c_source = r#"#include <stdio.h>
        struct Big { long a, b, c; };
        void apply(struct Big (*make)(long)) { printf("%ld\n", make(42).a); }"#;
    check_output(&program, c_source, "42\n");
}

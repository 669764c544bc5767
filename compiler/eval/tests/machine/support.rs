//! Short ways to build a program and run it.

use sparrow_eval::{Event, Fault, Limits, Machine, Trap};
use sparrow_ir::arithmetic::{from_float, truncate};
use sparrow_ir::{
    BinaryOp, Builder, Comparison, Data, Function, FunctionId, Inlining, Layout, Linkage, Operand, Operation, Passing,
    Primitive, Program, Region, Returning, Scalar, Signature,
};
use sparrow_syntax::{FileId, Span};

pub const SPAN: Span = at(0);
pub const NULL: Operand = Operand::Constant(Scalar::Pointer, 0);
pub const FALSE: Operand = Operand::Constant(Scalar::Bool, 0);

pub const fn at(start: u32) -> Span {
    Span { file: FileId::from_index(0), start, end: start }
}

pub fn int(value: i32) -> Operand {
    Operand::Constant(Scalar::I32, truncate(Scalar::I32, value as u64))
}

pub fn long(value: i64) -> Operand {
    Operand::Constant(Scalar::I64, value as u64)
}

pub fn double(value: f64) -> Operand {
    Operand::Constant(Scalar::F64, value.to_bits())
}

pub fn single(value: f32) -> Operand {
    Operand::Constant(Scalar::F32, from_float(Scalar::F32, value.into()))
}

pub fn bytes(size: u32) -> Layout {
    Layout { size, align: 8 }
}

pub fn signature(parameters: &[Scalar], result: Scalar) -> Signature {
    let parameters = parameters.iter().copied().map(Passing::Scalar).collect();
    Signature { parameters, result: Returning::Scalar(result) }
}

pub fn declaration(name: &str, linkage: Linkage, signature: Signature) -> Function {
    let name = name.to_owned();
    Function { name, linkage, signature, inlining: Inlining::Default, in_library: false, span: SPAN, body: None }
}

/// A body under construction, and the program that it adds its callees and data to.
pub struct Code<'a> {
    pub program: &'a mut Program,
    pub builder: Builder,
    pub span: Span,
}

/// Adds a function that returns what `build` gives. Its id is the next one, so it can call itself.
pub fn define(
    program: &mut Program,
    name: &str,
    signature: Signature,
    build: impl FnOnce(&mut Code) -> Operand,
) -> FunctionId {
    let returns_scalar = matches!(signature.result, Returning::Scalar(_));
    let id = program.functions.push(declaration(name, Linkage::Internal, signature));
    let mut code = Code { program, builder: Builder::default(), span: SPAN };
    let result = build(&mut code);
    code.builder.ret(returns_scalar.then_some(result), code.span);
    program.functions[id].body = Some(code.builder.finish());
    id
}

impl Code<'_> {
    pub fn emit(&mut self, operation: Operation) -> Operand {
        self.builder.emit(operation, self.span)
    }

    pub fn slot(&mut self, size: u32) -> Operand {
        self.builder.slot(bytes(size))
    }

    /// A slot that starts as `value`.
    pub fn variable(&mut self, ty: Scalar, value: Operand) -> Operand {
        let slot = self.builder.slot(ty.layout());
        self.store(ty, slot, value);
        slot
    }

    pub fn load(&mut self, ty: Scalar, address: Operand) -> Operand {
        self.emit(Operation::Load { ty, address, region: Region::GENERAL })
    }

    pub fn store(&mut self, ty: Scalar, address: Operand, value: Operand) -> Operand {
        self.emit(Operation::Store { ty, address, value, region: Region::GENERAL });
        value
    }

    pub fn field(&mut self, base: Operand, offset: u32) -> Operand {
        self.emit(Operation::Field { base, offset })
    }

    pub fn load_field(&mut self, ty: Scalar, base: Operand, offset: u32) -> Operand {
        let address = self.field(base, offset);
        self.load(ty, address)
    }

    pub fn store_field(&mut self, ty: Scalar, base: Operand, offset: u32, value: Operand) -> Operand {
        let address = self.field(base, offset);
        self.store(ty, address, value)
    }

    pub fn element(&mut self, base: Operand, index: Operand, stride: u32) -> Operand {
        self.emit(Operation::Element { base, index, stride })
    }

    pub fn binary(&mut self, op: BinaryOp, ty: Scalar, left: Operand, right: Operand) -> Operand {
        self.emit(Operation::Binary { op, ty, left, right })
    }

    pub fn add(&mut self, left: Operand, right: Operand) -> Operand {
        self.binary(BinaryOp::Add, Scalar::I64, left, right)
    }

    pub fn compare(&mut self, op: Comparison, ty: Scalar, left: Operand, right: Operand) -> Operand {
        self.emit(Operation::Compare { op, ty, left, right })
    }

    pub fn primitive(&mut self, op: Primitive, ty: Scalar, arguments: &[Operand]) -> Operand {
        self.emit(Operation::Primitive { op, ty, arguments: arguments.into() })
    }

    pub fn call(&mut self, function: FunctionId, arguments: &[Operand]) -> Operand {
        self.emit(Operation::Call { function, arguments: arguments.into(), destination: None })
    }

    pub fn call_indirect(&mut self, signature: Signature, arguments: &[Operand]) -> Operand {
        self.emit(Operation::CallIndirect {
            signature: signature.into(),
            arguments: arguments.into(),
            destination: None,
        })
    }

    /// Declares and calls a C function. An argument that is not a constant counts as a pointer.
    pub fn native(&mut self, name: &str, result: Scalar, arguments: &[Operand]) -> Operand {
        let type_of = |argument: &Operand| if let Operand::Constant(ty, _) = *argument { ty } else { Scalar::Pointer };
        let parameters: Vec<_> = arguments.iter().map(type_of).collect();
        let function =
            self.program.functions.push(declaration(name, Linkage::Imported, signature(&parameters, result)));
        self.call(function, arguments)
    }

    pub fn malloc(&mut self, size: i32) -> Operand {
        self.native("malloc", Scalar::Pointer, &[int(size)])
    }

    pub fn free(&mut self, address: Operand) -> Operand {
        self.native("free", Scalar::I32, &[address])
    }

    pub fn text(&mut self, text: &str) -> Operand {
        Operand::Data(self.program.data.push(c_string(text)))
    }

    pub fn check(&mut self, holds: Operand, message: &str) {
        let message = self.program.data.push(c_string(message));
        self.emit(Operation::check(holds, message));
    }

    pub fn when(&mut self, condition: Operand, body: impl FnOnce(&mut Self)) {
        let (then, after) = (self.builder.label(), self.builder.label());
        self.builder.branch(condition, then, after, self.span);
        self.builder.place(then);
        body(self);
        self.builder.jump(after, self.span);
        self.builder.place(after);
    }

    pub fn return_if(&mut self, condition: Operand, result: Operand) {
        self.when(condition, |code| code.builder.ret(Some(result), code.span));
    }

    pub fn forever(&mut self, body: impl FnOnce(&mut Self)) -> Operand {
        let head = self.builder.label();
        self.builder.jump(head, self.span);
        self.builder.place(head);
        body(self);
        self.builder.jump(head, self.span);
        NULL
    }

    /// Runs `body` for the `I64`s `start`, `start + step` and so on, below `end`.
    pub fn count(&mut self, start: Operand, end: Operand, step: Operand, body: impl FnOnce(&mut Self, Operand)) {
        let counter = self.variable(Scalar::I64, start);
        let (inside, after) = (self.builder.label(), self.builder.label());
        self.forever(|code| {
            let index = code.load(Scalar::I64, counter);
            let more = code.compare(Comparison::Less, Scalar::I64, index, end);
            code.builder.branch(more, inside, after, code.span);
            code.builder.place(inside);
            let index = code.load(Scalar::I64, counter);
            body(code, index);
            let next = code.add(index, step);
            code.store(Scalar::I64, counter, next);
        });
        self.builder.place(after);
    }
}

pub fn c_string(text: &str) -> Data {
    Data { bytes: [text.as_bytes(), &[0]].concat(), align: 1, relocations: Vec::new() }
}

/// A machine that knows all of `program`'s data and functions.
pub fn load(mut program: Program, limits: Limits) -> Machine {
    let mut machine = Machine::new(limits);
    for (id, data) in program.data.iter() {
        machine.define_data(id, data).unwrap();
    }
    for id in program.functions.ids() {
        machine.define_function(id, take(&mut program, id));
    }
    machine
}

pub fn take(program: &mut Program, id: FunctionId) -> Function {
    std::mem::replace(&mut program.functions[id], declaration("", Linkage::Host, signature(&[], Scalar::I32)))
}

/// Gives the result, and all that was printed.
pub fn finish(machine: &mut Machine, function: FunctionId, arguments: &[u64]) -> Result<(u64, String), Trap> {
    let mut activation = machine.start(function, arguments);
    let mut output = Vec::new();
    loop {
        match machine.resume(&mut activation) {
            Ok(Event::Finished(result)) => return Ok((result, String::from_utf8(output).unwrap())),
            Ok(Event::Output { bytes, .. }) => output.extend(bytes),
            Ok(event) => panic!("unexpected {event:?}"),
            Err(trap) => {
                machine.abandon(activation);
                return Err(trap);
            }
        }
    }
}

/// The id of the function that `prepare` and its relatives build.
pub const MAIN: FunctionId = FunctionId::from_index(0);

pub fn prepare(limits: Limits, parameters: &[Scalar], build: impl FnOnce(&mut Code) -> Operand) -> Machine {
    let mut program = Program::default();
    define(&mut program, "main", signature(parameters, Scalar::I64), build);
    load(program, limits)
}

pub fn outcome(build: impl FnOnce(&mut Code) -> Operand) -> Result<(u64, String), Trap> {
    finish(&mut prepare(Limits::default(), &[], build), MAIN, &[])
}

#[track_caller]
pub fn value(build: impl FnOnce(&mut Code) -> Operand) -> u64 {
    outcome(build).unwrap().0
}

#[track_caller]
pub fn fault_within(limits: Limits, build: impl FnOnce(&mut Code) -> Operand) -> Fault {
    finish(&mut prepare(limits, &[], build), MAIN, &[]).unwrap_err().fault
}

/// `expected` is the fault's code and text.
#[track_caller]
pub fn assert_fault(expected: &str, build: impl FnOnce(&mut Code) -> Operand) {
    let fault = fault_within(Limits::default(), build);
    assert_eq!(format!("{}: {fault}", fault.code()), expected);
    assert!(!fault.is_budget());
}

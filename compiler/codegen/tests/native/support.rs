//! A terse way to write IR, and to run it.

use std::fs;
use std::process::{Command, Output};

use sparrow_codegen::{Optimization, Options, generate};
use sparrow_ir::{
    Builder, Data, DataId, Function, FunctionId, Inlining, Linkage, Operand, Operation, Passing, Program, Region,
    Returning, Scalar, Signature,
};
use sparrow_syntax::{FileId, Origin, SourceMap, Span};
use tempfile::TempDir;

pub const LEVELS: [Optimization; 2] = [Optimization::None, Optimization::Full];

const USER_FILE: FileId = FileId::from_index(0);
const LIBRARY_FILE: FileId = FileId::from_index(1);

/// A line of `main.spr`.
pub fn line(number: u32) -> Span {
    Span::new(USER_FILE, number - 1, number)
}

/// A line of `<stdlib>/library.spr`.
pub fn library_line(number: u32) -> Span {
    Span { file: LIBRARY_FILE, ..line(number) }
}

pub fn sources() -> SourceMap {
    let mut sources = SourceMap::default();
    sources.add("main.spr", "\n".repeat(100), Origin::User);
    sources.add("<stdlib>/library.spr", "\n".repeat(100), Origin::Library);
    sources
}

pub fn signature(parameters: &[Scalar], result: Option<Scalar>) -> Signature {
    let parameters = parameters.iter().copied().map(Passing::Scalar).collect();
    Signature { parameters, result: result.map_or(Returning::Nothing, Returning::Scalar) }
}

pub fn int(value: u64) -> Operand {
    Operand::Constant(Scalar::I32, value)
}

pub fn import(program: &mut Program, name: &str, signature: Signature) -> FunctionId {
    let (name, linkage, inlining) = (name.to_owned(), Linkage::Imported, Inlining::Default);
    program.functions.push(Function {
        name,
        linkage,
        signature,
        inlining,
        in_library: false,
        span: line(1),
        body: None,
    })
}

/// Defines a function that returns what `write` gives.
pub fn define(
    program: &mut Program,
    linkage: Linkage,
    name: &str,
    signature: Signature,
    write: impl FnOnce(&mut Code) -> Option<Operand>,
) -> FunctionId {
    let mut code = Code { program, builder: Builder::default(), span: line(1) };
    let result = write(&mut code);
    let Code { mut builder, span, .. } = code;
    builder.ret(result, span);
    let id = import(program, name, signature);
    let function = &mut program.functions[id];
    (function.linkage, function.in_library) = (linkage, span.file == LIBRARY_FILE);
    function.body = Some(builder.finish());
    id
}

pub fn define_main(program: &mut Program, write: impl FnOnce(&mut Code)) {
    define(program, Linkage::Exported, "main", signature(&[], Some(Scalar::I32)), |code| {
        write(code);
        Some(int(0))
    });
}

pub struct Code<'a> {
    pub program: &'a mut Program,
    pub builder: Builder,
    /// The place of the next instruction.
    pub span: Span,
}

impl Code<'_> {
    pub fn emit(&mut self, operation: Operation) -> Operand {
        self.builder.emit(operation, self.span)
    }

    pub fn call(&mut self, function: FunctionId, arguments: &[Operand]) -> Operand {
        self.emit(Operation::Call { function, arguments: arguments.into(), destination: None })
    }

    pub fn load(&mut self, ty: Scalar, address: Operand) -> Operand {
        self.emit(Operation::Load { ty, address, region: Region::GENERAL })
    }

    pub fn store(&mut self, ty: Scalar, address: Operand, value: Operand) {
        self.emit(Operation::Store { ty, address, value, region: Region::GENERAL });
    }

    pub fn text(&mut self, text: &str) -> DataId {
        self.program.data.push(Data { bytes: format!("{text}\0").into_bytes(), align: 1, relocations: Vec::new() })
    }

    pub fn printf(&mut self, format: &str, values: &[(Scalar, Operand)]) {
        let format = (Scalar::Pointer, Operand::Data(self.text(format)));
        let (types, arguments): (Vec<_>, Vec<_>) = [format].iter().chain(values).copied().unzip();
        let printf = import(self.program, "printf", signature(&types, Some(Scalar::I32)));
        self.call(printf, &arguments);
    }
}

/// Links the program with the text of a C file. The executable is `program` in the folder.
pub fn link(program: &Program, options: Options, c_source: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let mut cc = Command::new("cc");
    cc.current_dir(&folder).args(["-o", "program"]);
    for (index, object) in generate(program, &sources(), &options).unwrap().iter().enumerate() {
        fs::write(folder.path().join(format!("{index}.o")), object).unwrap();
        cc.arg(format!("{index}.o"));
    }
    if !c_source.is_empty() {
        fs::write(folder.path().join("peer.c"), c_source).unwrap();
        cc.arg("peer.c");
    }
    let Output { status, stderr, .. } = cc.arg("-lm").output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    folder
}

/// Runs the program at every level.
pub fn check_output(program: &Program, c_source: &str, expected: &str) {
    for optimization in LEVELS {
        let folder = link(program, Options { optimization, ..Options::default() }, c_source);
        let Output { status, stdout, .. } = Command::new(folder.path().join("program")).output().unwrap();
        let printed = String::from_utf8_lossy(&stdout);
        for (number, (printed, expected)) in (1..).zip(printed.lines().zip(expected.lines())) {
            assert_eq!(printed, expected, "line {number}, with {optimization:?}");
        }
        assert_eq!((&*printed, status.code()), (expected, Some(0)), "with {optimization:?}");
    }
}

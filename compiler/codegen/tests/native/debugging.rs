//! What gdb shows.

use std::process::Command;

use sparrow_codegen::{Optimization, Options};
use sparrow_ir::Scalar::{Bool, I32, Pointer};
use sparrow_ir::{DebugField, DebugType, DebugTypeId, Global, Layout, Linkage, Operand, Program, Variable};
use sparrow_syntax::{Span, Symbol};

use crate::support::{define, define_main, int, line, link, signature};

const INT: DebugTypeId = DebugTypeId::from_index(0);
const NODE: DebugTypeId = DebugTypeId::from_index(1);
const NODE_POINTER: DebugTypeId = DebugTypeId::from_index(2);
const NODE_REFERENCE: DebugTypeId = DebugTypeId::from_index(3);

fn variable(name: &str, ty: DebugTypeId, scope: Span, parameter: Option<u32>) -> Variable {
    Variable { name: Symbol::new(name), ty, span: line(scope.start + 1), scope, parameter }
}

fn program() -> Program {
    let mut program = Program::default();
    let layout = Layout { size: 16, align: 8 };
    let field = |name, offset, ty| DebugField { name: Symbol::new(name), offset, ty };
    let fields = vec![field("value", 0, INT), field("next", 8, NODE_POINTER)];
    program.debug_types.push(DebugType::Scalar { name: "Int".to_owned(), scalar: I32 });
    program.debug_types.push(DebugType::Struct { name: "Node".to_owned(), layout, fields });
    program.debug_types.push(DebugType::Pointer(NODE));
    program.debug_types.push(DebugType::Reference(NODE));
    let head = Some(variable("head", NODE, line(1), None));
    let head =
        Operand::Global(program.globals.push(Global { name: "head".into(), layout, imported: false, variable: head }));
    let visit = define(&mut program, Linkage::Internal, "visit", signature(&[Pointer], None), |code| {
        let flag = code.builder.slot(Bool.layout());
        code.builder.clear_on_entry(flag, line(1));
        let node = code.builder.variable_slot(Pointer.layout(), variable("node", NODE_REFERENCE, line(1), Some(0)));
        code.store(Pointer, node, Operand::Parameter(0));
        for (first, last, value) in [(2, 9, 10), (3, 5, 20)] {
            code.span = line(first);
            let local = code.builder.variable_slot(I32.layout(), variable("x", INT, line(first).to(line(last)), None));
            code.store(I32, local, int(value));
        }
        for number in [4, 7] {
            code.span = line(number);
            code.store(I32, head, int(number.into()));
        }
        None
    });
    define_main(&mut program, |code| {
        code.span = line(20);
        code.store(I32, head, int(3));
        code.call(visit, &[head]);
    });
    program
}

#[test]
fn gdb_shows_frames_locals_and_fields() {
    let folder = link(&program(), Options { debug_info: true, ..Options::default() }, "");
    let mut gdb = Command::new("gdb");
    gdb.current_dir(&folder).args(["-batch", "-nx", "program"]);
    let script = "break visit; break main.spr:4; break main.spr:7; run; print node; continue; print x; continue; \
        print x; print head.value; backtrace";
    for command in script.split("; ") {
        gdb.args(["-ex", command]);
    }
    let shown = String::from_utf8(gdb.output().expect("gdb is installed").stdout).unwrap();
    for expected in ["$1 = {value = 3, next = 0x0}", "$2 = 20", "$3 = 10", "$4 = 4", "in main () at main.spr:20"] {
        assert!(shown.replace("./", "").contains(expected), "no `{expected}` in:\n{shown}");
    }
}

#[test]
fn an_optimised_program_with_debug_information_runs() {
    let options = Options { debug_info: true, optimization: Optimization::Full, ..Options::default() };
    let folder = link(&program(), options, "");
    assert!(Command::new(folder.path().join("program")).status().unwrap().success());
}

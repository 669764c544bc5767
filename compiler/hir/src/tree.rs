//! The typed tree that checking gives. Statements are expressions of type `Void`.
//!
//! An expression whose type has a category stands for an address; any other stands for a value. Nodes never
//! change, so one may be shared: it is then evaluated at each place where it occurs.

use rustc_hash::FxHashSet;
use sparrow_ir::{BinaryOp, Comparison, Primitive};
use sparrow_syntax::ast::TextId;
use sparrow_syntax::{Span, Symbol, define_id};

use crate::*;

define_id! {
    pub struct ExprId;
}

define_id! {
    pub struct LocalId;
}

define_id! {
    pub struct BlobId;
}

#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
    /// Whether it is ct. It is evaluated only when its value is needed.
    pub is_constant: bool,
    /// Whether it is an `Int` or a `Float` literal, signed or not, which may be taken for a number of another type.
    pub is_literal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprList {
    start: u32,
    len: u32,
}

impl ExprList {
    pub fn count(self) -> usize {
        self.len as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExprKind {
    Error,
    Nothing,
    /// Has a type and no value. With `is_result` it is a mutable `#$T`, which may also be taken for a temporary.
    Placeholder {
        is_result: bool,
    },
    /// A ct expression whose evaluation failed, in a branch that may never be taken. It stops the program.
    Fault(TextId),

    Scalar(u64),
    /// A `StringRef`.
    Text(TextId),
    /// An object in the interpreter's memory.
    Object(u64),
    /// The value of the bytes that a ct object had.
    Blob(BlobId),
    /// A reference to such bytes.
    BlobAddress(BlobId),
    FunctionAddress(FunctionId),
    /// A reference to a variable that the C library defines.
    SymbolAddress(Symbol),
    /// The program's `argc` or `argv`.
    ProgramArguments {
        count: bool,
    },
    /// Whether the interpreter is running this.
    IsInterpreted,
    /// Whether the build has checks.
    IsChecked,

    Local(LocalId),
    Global(GlobalId),
    /// The object that the innermost `build` around this is building.
    Destination,
    /// The storage for the function's result.
    Result,
    /// For an alternative of a choice, a checked build stops if another is alive.
    Field {
        base: ExprId,
        index: u32,
    },
    /// The object that a reference leads to. A checked build stops if it is null.
    Follow(ExprId),
    /// The value of an object, bitwise.
    Load(ExprId),
    /// A value stored bitwise in an unnamed object.
    Spill(ExprId),
    /// The same address or scalar under another type.
    Retype(ExprId),

    Store {
        place: ExprId,
        value: ExprId,
    },
    Zero(ExprId),
    /// `++` or `--`.
    Step {
        place: ExprId,
        op: BinaryOp,
        gives_old: bool,
    },
    Binary {
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
    },
    Compare {
        op: Comparison,
        left: ExprId,
        right: ExprId,
    },
    Convert(ExprId),
    Reinterpret(ExprId),
    Primitive {
        op: Primitive,
        arguments: ExprList,
    },
    Element {
        base: ExprId,
        index: ExprId,
        stride: u32,
    },
    /// Stops the program unless `holds`: in every build if `always`, and otherwise in a checked one.
    Check {
        holds: ExprId,
        message: TextId,
        /// A `Group` of the integers that the message shows.
        values: Option<ExprId>,
        always: bool,
    },

    /// A result that is not bitcopiable goes to the destination, here and for the next two.
    Call {
        function: FunctionId,
        arguments: ExprList,
    },
    /// The first argument is the function pointer.
    CallIndirect(ExprList),
    /// Evaluates a lazy parameter's argument.
    Force(LocalId),
    /// The argument of a lazy parameter.
    Defer(ExprId),

    /// It and a declared variable are destroyed by their type's destructor.
    Temporary(ExprId),
    Build {
        target: ExprId,
        build: ExprId,
    },
    /// Evaluates `value` once; in `body`, `local` stands for it.
    Bind {
        local: LocalId,
        value: ExprId,
        body: ExprId,
    },
    Choice {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },

    /// Statements with no scope of their own. Unless it is `Void`, the last gives its value.
    Group(ExprList),
    Block(ExprList),
    Declare {
        local: LocalId,
        build: ExprId,
    },
    /// Runs `body` with `declaration`'s variable and temporaries alive.
    With {
        declaration: ExprId,
        body: ExprId,
    },
    /// Runs `cleanup` however `body` is left.
    Finally {
        body: ExprId,
        cleanup: ExprId,
    },
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    While {
        condition: ExprId,
        step: Option<ExprId>,
        body: ExprId,
    },
    Break,
    Continue,
    /// A `Void` operand is evaluated for its effect, which may be to build the result.
    Return(Option<ExprId>),
}

#[derive(Clone, Copy)]
pub struct Local {
    /// Absent for those that the compiler adds.
    pub name: Option<Symbol>,
    pub ty: Type,
    pub span: Span,
}

/// Bytes on their way from compile time to run time.
pub struct Blob {
    pub bytes: Vec<u8>,
    pub align: u32,
    /// Each `StringRef` in it, by offset.
    pub texts: Vec<(u32, TextId)>,
}

impl Program {
    pub fn add_list(&mut self, exprs: &[ExprId]) -> ExprList {
        let list = ExprList { start: self.lists.len() as u32, len: exprs.len() as u32 };
        self.lists.extend_from_slice(exprs);
        list
    }

    pub fn list(&self, list: ExprList) -> &[ExprId] {
        &self.lists[list.start as usize..][..list.len as usize]
    }

    /// The locals that `code` uses other than by loading them.
    pub fn addressed_locals(&self, code: ExprId) -> FxHashSet<LocalId> {
        let (mut addressed, mut pending) = (FxHashSet::default(), vec![code]);
        let mut shared = FxHashSet::default();
        while let Some(expr) = pending.pop() {
            match self.exprs[expr].kind {
                ExprKind::Load(object) if matches!(self.exprs[object].kind, ExprKind::Local(_)) => {}
                ExprKind::Local(local) => _ = addressed.insert(local),
                _ => self.for_each_child(expr, |child| pending.extend(shared.insert(child).then_some(child))),
            }
        }
        addressed
    }

    pub fn for_each_child(&self, expr: ExprId, mut visit: impl FnMut(ExprId)) {
        use ExprKind::*;
        match self.exprs[expr].kind {
            Error
            | Nothing
            | Placeholder { .. }
            | Fault(_)
            | Scalar(_)
            | Text(_)
            | Object(_)
            | Blob(_)
            | BlobAddress(_) => {}
            FunctionAddress(_) | SymbolAddress(_) | ProgramArguments { .. } | IsInterpreted | IsChecked => {}
            Local(_) | Global(_) | Destination | Result | Force(_) | Break | Continue | Return(None) => {}
            Follow(a) | Load(a) | Spill(a) | Retype(a) | Zero(a) | Convert(a) | Reinterpret(a) | Defer(a) => visit(a),
            Field { base: a, .. }
            | Step { place: a, .. }
            | Temporary(a)
            | Declare { build: a, .. }
            | Return(Some(a)) => visit(a),
            Store { place: a, value: b }
            | Binary { left: a, right: b, .. }
            | Compare { left: a, right: b, .. }
            | Element { base: a, index: b, .. }
            | Build { target: a, build: b }
            | Bind { value: a, body: b, .. }
            | With { declaration: a, body: b }
            | Finally { body: a, cleanup: b } => [a, b].into_iter().for_each(visit),
            Check { holds, values, .. } => values.into_iter().chain([holds]).for_each(visit),
            Choice { condition, then, otherwise } => [condition, then, otherwise].into_iter().for_each(visit),
            If { condition: a, then: b, otherwise: c } | While { condition: a, body: b, step: c } => {
                [a, b].into_iter().chain(c).for_each(visit);
            }
            Primitive { arguments: list, .. } | Call { arguments: list, .. } => {
                self.list(list).iter().copied().for_each(visit);
            }
            CallIndirect(list) | Group(list) | Block(list) => self.list(list).iter().copied().for_each(visit),
        }
    }
}

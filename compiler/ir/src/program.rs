//! Functions, globals and constant data.

use sparrow_syntax::arena::Arena;
use sparrow_syntax::{Span, define_id};

use crate::{Body, DebugType, DebugTypeId, Layout, Signature, Variable};

define_id! {
    pub struct FunctionId;
}

define_id! {
    pub struct GlobalId;
}

define_id! {
    pub struct DataId;
}

/// Everything that a program reaches at run time, in an order that depends on its sources alone.
#[derive(Debug, Default)]
pub struct Program {
    pub functions: Arena<FunctionId, Function>,
    pub globals: Arena<GlobalId, Global>,
    pub data: Arena<DataId, Data>,
    /// Filled only when debug information is wanted.
    pub debug_types: Arena<DebugTypeId, DebugType>,
    /// C's `main(argc, argv)`, exported under that name. It constructs the globals and calls `sprMain`.
    pub main: Option<FunctionId>,
    /// In an object with no `main`: constructs the globals, and must run when the object is loaded.
    pub constructor: Option<FunctionId>,
    /// Reports a failed [`Operation::Check`](crate::Operation::Check) and never returns. It takes the message and
    /// the place (`FILE:LINE`), both as NUL-terminated text. If it also takes three `I64`s, those are the check's values,
    /// a float as the bits of an `F64`, and the message is a format for `printf`. Present if any function has a check.
    pub failure_handler: Option<FunctionId>,
    /// LLVM assembly to link in, each with the place that asked for it.
    pub backend_code: Vec<(String, Span)>,
}

/// One of LLVM's tools that watch a running program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sanitizer {
    Address,
    Thread,
}

impl Sanitizer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Address => "address",
            Self::Thread => "thread",
        }
    }
}

#[derive(Debug)]
pub struct Function {
    /// The symbol, unless the linkage is internal. Then it is the name in the source, and need not be unique.
    pub name: String,
    pub linkage: Linkage,
    pub signature: Signature,
    pub inlining: Inlining,
    /// Whether a check that fails in this function is blamed on the nearest caller that is not in the library.
    pub in_library: bool,
    /// Where its name is declared.
    pub span: Span,
    /// Present for internal and exported functions, unless inlining has left nothing that refers to it.
    pub body: Option<Body>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Linkage {
    Internal,
    /// Defines its symbol.
    Exported,
    /// Refers to a symbol. Several may name one symbol with different signatures, that symbol may be a variadic
    /// C function, and an exported function of the same program may define it.
    Imported,
    /// Carried out by the compiler on behalf of the interpreter. It never occurs in a [`Program`].
    Host,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Inlining {
    Default,
    /// Inlined in every optimised build.
    Always,
    Never,
    /// Never inlined, and rarely called.
    Cold,
}

/// A variable that starts as zero bytes.
#[derive(Debug)]
pub struct Global {
    /// The symbol if it is imported; otherwise the name in the source, which need not be unique.
    pub name: String,
    pub layout: Layout,
    /// Whether another object defines it, as the C library does `stdout`.
    pub imported: bool,
    pub variable: Option<Variable>,
}

/// Bytes that the program never changes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Data {
    pub bytes: Vec<u8>,
    pub align: u32,
    /// Sorted by offset.
    pub relocations: Vec<Relocation>,
}

/// The eight bytes at `offset` hold the address of `target`, an earlier piece of data, plus `addend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relocation {
    pub offset: u32,
    pub target: DataId,
    pub addend: u32,
}

//! A small, monomorphic IR: what the interpreter runs and the code generator lowers.
//!
//! Values are scalars. Everything larger lives in memory and is named by its address. Constructors,
//! destructors, conversions and operator calls are plain instructions by now.

pub mod arithmetic;
mod body;
mod builder;
mod debug;
mod print;
mod program;
mod target;
mod types;

pub use body::{
    BinaryOp, Block, BlockId, Body, Comparison, Instruction, Operand, Operation, Primitive, Region, Slot, SlotId,
    Terminator, ValueId,
};
pub use builder::{Builder, Label};
pub use debug::{DebugField, DebugType, DebugTypeId, Variable};
pub use program::{
    Data, DataId, Function, FunctionId, Global, GlobalId, Inlining, Linkage, Program, Relocation, Sanitizer,
};
pub use target::{Architecture, System, Target};
pub use types::{Aggregate, Layout, Passing, Returning, Scalar, Signature};

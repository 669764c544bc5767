//! The register bytecode that functions are translated to.
//!
//! Each call has a run of 64-bit registers: scratch registers, the address of its slots, its parameters, and then
//! its values. A register holds a scalar's bits, zero-extended. An op can name the first [`WINDOW`] registers; a
//! function that has more moves the others through scratch registers.

use sparrow_ir::{BinaryOp, Comparison, GlobalId, Primitive, Scalar};
use sparrow_syntax::Span;

pub type Register = u16;

/// The interpreter sees this many registers as an array, which no [`Register`] can index out of bounds.
pub const WINDOW: usize = 1 << Register::BITS;

/// The arguments that a call op carries itself. [`Op::Argument`] passes any others.
pub const INLINE_ARGUMENTS: usize = 4;

/// Registers below this one are scratch: enough for the operands of any op.
pub const FRAME_ADDRESS: Register = INLINE_ARGUMENTS as Register + 1;

/// The destination of an aggregate or in-place result follows the last parameter.
pub const FIRST_PARAMETER: usize = FRAME_ADDRESS as usize + 1;

/// The fields that integer ops use in place of a type:
///
/// - `mask` has the bits of the result's type;
/// - `unused` is the number of high bits that a type lacks. Shifting left by it brings the sign to the top.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub enum Op {
    Move { to: Register, from: Register },
    Constant { to: Register, bits: u64 },
    Global { to: Register, global: GlobalId },
    /// Reads a register beyond the window.
    Fill { to: Register, far: u32 },
    Spill { far: u32, from: Register },

    Load8 { to: Register, base: Register, offset: u32 },
    Load16 { to: Register, base: Register, offset: u32 },
    Load32 { to: Register, base: Register, offset: u32 },
    Load64 { to: Register, base: Register, offset: u32 },
    Store8 { from: Register, base: Register, offset: u32 },
    Store16 { from: Register, base: Register, offset: u32 },
    Store32 { from: Register, base: Register, offset: u32 },
    Store64 { from: Register, base: Register, offset: u32 },
    /// Copies two words, the size of most ranges and strings.
    CopyPair { destination: Register, destination_offset: u32, source: Register, source_offset: u32 },
    Element { to: Register, base: Register, index: Register, stride: u32 },

    Add { to: Register, left: Register, right: Register, mask: u64 },
    AddConstant { to: Register, left: Register, bits: u64, unused: u8 },
    Subtract { to: Register, left: Register, right: Register, mask: u64 },
    Multiply { to: Register, left: Register, right: Register, mask: u64 },
    And { to: Register, left: Register, right: Register },
    Or { to: Register, left: Register, right: Register },
    Xor { to: Register, left: Register, right: Register },
    AddDouble { to: Register, left: Register, right: Register },
    SubtractDouble { to: Register, left: Register, right: Register },
    MultiplyDouble { to: Register, left: Register, right: Register },
    Binary { to: Register, left: Register, right: Register, op: BinaryOp, ty: Scalar },

    Equal { to: Register, left: Register, right: Register },
    NotEqual { to: Register, left: Register, right: Register },
    Less { to: Register, left: Register, right: Register, unused: u8 },
    LessEqual { to: Register, left: Register, right: Register, unused: u8 },
    Compare { to: Register, left: Register, right: Register, op: Comparison, ty: Scalar },

    /// Extends the sign over the `unused` bits, and then truncates.
    Resize { to: Register, from: Register, unused: u8, mask: u64 },
    Convert { to: Register, from: Register, from_type: Scalar, to_type: Scalar },
    Primitive { to: Register, arguments: [Register; 3], op: Primitive, ty: Scalar },

    Jump { target: u32 },
    JumpIfEqual { left: Register, right: Register, target: u32 },
    JumpIfNotEqual { left: Register, right: Register, target: u32 },
    JumpIfEqualConstant { left: Register, bits: u64, target: u32 },
    JumpIfNotEqualConstant { left: Register, bits: u64, target: u32 },
    JumpIfLess { left: Register, right: Register, unused: u8, target: u32 },
    JumpIfLessEqual { left: Register, right: Register, unused: u8, target: u32 },

    Argument { index: u32, from: Register },
    Call { to: Register, function: u32, arguments: [Register; INLINE_ARGUMENTS] },
    CallIndirect { to: Register, address: Register, arguments: [Register; INLINE_ARGUMENTS] },
    /// Allocates the slots that are not kept in registers.
    EnterFrame { size: u64 },
    LeaveFrame,
    Return { from: Register },
    ReturnConstant { bits: u64 },
    /// Ends the activation.
    Finish { from: Register },

    // These three go with the loads and stores of code that is watched for reads of uninitialised memory.
    RequireWritten { base: Register, offset: u32, size: u8 },
    /// Gives a bit for each byte that was never written.
    GetUnwritten { to: Register, base: Register, offset: u32, size: u8 },
    SetUnwritten { from: Register, base: Register, offset: u32, size: u8 },

    /// `shown` is the type of the values, if there are any.
    FailCheck { message: u64, shown: Option<Scalar>, values: [Register; 3] },
    Unreachable,
}

const _: () = assert!(size_of::<Op>() == 16);

impl Op {
    pub fn target_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::Jump { target }
            | Self::JumpIfEqual { target, .. }
            | Self::JumpIfNotEqual { target, .. }
            | Self::JumpIfEqualConstant { target, .. }
            | Self::JumpIfNotEqualConstant { target, .. }
            | Self::JumpIfLess { target, .. }
            | Self::JumpIfLessEqual { target, .. } => Some(target),
            _ => None,
        }
    }
}

/// What a call needs to know of its callee.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub start: u32,
    pub register_count: u32,
    /// The registers that must exist from the callee's first on: its own, and a window for its calls.
    pub reach: usize,
    /// Whether a pointer to the function can exist. No other can be called indirectly.
    pub address_taken: bool,
}

impl Entry {
    /// No register file is this long, so the test for room also catches the functions that have no bytecode.
    const NO_BYTECODE: usize = usize::MAX / 2;
}

/// Where an activation begins: a call of the function whose address is in the last scratch register.
const LAUNCHER: [Op; 2] =
    [Op::CallIndirect { to: 0, address: FRAME_ADDRESS - 1, arguments: [0, 1, 2, 3] }, Op::Finish { from: 0 }];

/// The ops of all functions in one sequence, so that one number names a place.
pub struct Code {
    pub ops: Vec<Op>,
    /// By function id.
    pub entries: Vec<Entry>,
    /// One for each op after the launcher.
    spans: Vec<Span>,
    /// Each function's first op and name, in order.
    names: Vec<(usize, String)>,
}

impl Code {
    pub fn new() -> Self {
        Self { ops: LAUNCHER.into(), entries: Vec::new(), spans: Vec::new(), names: Vec::new() }
    }

    pub fn begin_function(&mut self, name: String) {
        self.names.push((self.ops.len(), name));
    }

    pub fn push(&mut self, op: Op, span: Span) {
        self.ops.push(op);
        self.spans.push(span);
    }

    pub fn entry_mut(&mut self, function: usize) -> &mut Entry {
        if self.entries.len() <= function {
            let absent = Entry { start: 0, register_count: 0, reach: Entry::NO_BYTECODE, address_taken: false };
            self.entries.resize(function + 1, absent);
        }
        &mut self.entries[function]
    }

    /// The function and the source of the op at `position`, unless it is in the launcher.
    pub fn locate(&self, position: usize) -> Option<(&str, Span)> {
        let span = *self.spans.get(position.checked_sub(LAUNCHER.len())?)?;
        let function = self.names.partition_point(|&(start, _)| start <= position) - 1;
        Some((&self.names[function].1, span))
    }
}

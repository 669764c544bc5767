//! Function bodies: basic blocks of instructions over scalars and stack slots.
//!
//! An instruction's value is used only where the instruction dominates, and only in its own block or one with a
//! higher id. There are no phis: values that merge go through a slot.

use sparrow_syntax::arena::Arena;
use sparrow_syntax::{Span, define_id};

use crate::{DataId, FunctionId, GlobalId, Layout, Scalar, Signature, Variable};

define_id! {
    /// An instruction, and the value that it gives.
    pub struct ValueId;
}

define_id! {
    pub struct BlockId;
}

define_id! {
    pub struct SlotId;
}

#[derive(Debug, Default)]
pub struct Body {
    pub slots: Arena<SlotId, Slot>,
    pub instructions: Arena<ValueId, Instruction>,
    /// The first is the entry, and no jump leads to it. Every block is reachable.
    pub blocks: Arena<BlockId, Block>,
}

impl Body {
    /// Whether `address` is computed as that of an element, which is never null.
    pub fn is_element(&self, address: Operand) -> bool {
        matches!(address, Operand::Value(id) if matches!(self.instructions[id].operation, Operation::Element { .. }))
    }
}

/// Stack memory that lasts for the whole call and starts undefined.
#[derive(Debug)]
pub struct Slot {
    pub layout: Layout,
    pub variable: Option<Box<Variable>>,
}

#[derive(Debug)]
pub struct Block {
    /// The block's instructions are those with indices in this range.
    pub instructions: std::ops::Range<u32>,
    pub terminator: Terminator,
    /// The place of the terminator.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub operation: Operation,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Value(ValueId),
    Parameter(u32),
    /// The scalar's bits, zero-extended. Outside the interpreter the only constant pointer is null.
    Constant(Scalar, u64),
    // The rest are addresses.
    Slot(SlotId),
    Global(GlobalId),
    Data(DataId),
    Function(FunctionId),
    /// Where this function's aggregate or in-place result goes.
    Result,
}

/// A class of memory. Loads and stores of different regions never touch the same bytes; bulk operations may touch
/// any. A field of an `[unaliased]` datatype is a region of its own, if the program reaches it only by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region(pub u32);

impl Region {
    pub const GENERAL: Self = Self(0);
}

#[derive(Clone, Debug)]
pub enum Operation {
    /// Addresses are aligned for the scalar, here and in `Store`.
    Load {
        ty: Scalar,
        address: Operand,
        region: Region,
    },
    Store {
        ty: Scalar,
        address: Operand,
        value: Operand,
        region: Region,
    },
    /// Copies an object. The two are either the same or apart.
    Copy {
        destination: Operand,
        source: Operand,
        layout: Layout,
    },
    Zero {
        destination: Operand,
        layout: Layout,
    },
    /// The address of a field: `offset` bytes into the object at `base`.
    Field {
        base: Operand,
        offset: u32,
    },
    /// `base + index * stride`, within one allocation or at its end. `index` is an `I64`.
    Element {
        base: Operand,
        index: Operand,
        stride: u32,
    },
    /// Both operands and the result have type `ty`.
    Binary {
        op: BinaryOp,
        ty: Scalar,
        left: Operand,
        right: Operand,
    },
    /// Gives a `Bool`. With a NaN only `NotEqual` holds. Pointers compare as unsigned numbers.
    Compare {
        op: Comparison,
        ty: Scalar,
        left: Operand,
        right: Operand,
    },
    /// A numeric conversion. `Bool` and `Pointer` count as unsigned integers; nothing converts to `Bool`. A float
    /// that does not fit an integer type gives its least value in machine code, and stops the interpreter.
    Convert {
        from: Scalar,
        to: Scalar,
        value: Operand,
    },
    /// The same bits as another scalar of the same size.
    Reinterpret {
        from: Scalar,
        to: Scalar,
        value: Operand,
    },
    Primitive {
        op: Primitive,
        ty: Scalar,
        arguments: Box<[Operand]>,
    },
    /// `destination` is present if the result is an aggregate or built in place.
    Call {
        function: FunctionId,
        arguments: Box<[Operand]>,
        destination: Option<Operand>,
    },
    /// The first argument is the function's address; the others are its arguments.
    CallIndirect {
        signature: Box<Signature>,
        arguments: Box<[Operand]>,
        destination: Option<Operand>,
    },
    /// Stops the program with `message`, NUL-terminated text, unless the `Bool` `holds`. If there are `values`, which
    /// are numbers of type `ty`, each takes the place of a `{}` in it. A float comes alone.
    Check {
        holds: Operand,
        message: DataId,
        ty: Scalar,
        values: Box<[Operand]>,
    },
}

impl Operation {
    pub const MOST_VALUES_SHOWN: usize = 3;

    /// A check that shows no values.
    pub fn check(holds: Operand, message: DataId) -> Self {
        Self::Check { holds, message, ty: Scalar::I32, values: Box::default() }
    }

    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match *self {
            Self::Load { address: only, .. }
            | Self::Zero { destination: only, .. }
            | Self::Field { base: only, .. }
            | Self::Convert { value: only, .. }
            | Self::Reinterpret { value: only, .. } => visit(only),
            Self::Check { holds, ref values, .. } => values.iter().copied().chain([holds]).for_each(visit),
            Self::Store { address: first, value: second, .. }
            | Self::Copy { destination: first, source: second, .. }
            | Self::Element { base: first, index: second, .. }
            | Self::Binary { left: first, right: second, .. }
            | Self::Compare { left: first, right: second, .. } => [first, second].into_iter().for_each(visit),
            Self::Primitive { ref arguments, .. } => arguments.iter().copied().for_each(visit),
            Self::Call { ref arguments, destination, .. } | Self::CallIndirect { ref arguments, destination, .. } => {
                arguments.iter().copied().chain(destination).for_each(visit);
            }
        }
    }

    pub fn replace_operands(&mut self, mut replacement: impl FnMut(Operand) -> Operand) {
        let mut replace = |operand: &mut Operand| *operand = replacement(*operand);
        match self {
            Self::Load { address: only, .. }
            | Self::Zero { destination: only, .. }
            | Self::Field { base: only, .. }
            | Self::Convert { value: only, .. }
            | Self::Reinterpret { value: only, .. } => replace(only),
            Self::Check { holds, values, .. } => values.iter_mut().chain([holds]).for_each(replace),
            Self::Store { address: first, value: second, .. }
            | Self::Copy { destination: first, source: second, .. }
            | Self::Element { base: first, index: second, .. }
            | Self::Binary { left: first, right: second, .. }
            | Self::Compare { left: first, right: second, .. } => [first, second].into_iter().for_each(replace),
            Self::Primitive { arguments, .. } => arguments.iter_mut().for_each(replace),
            Self::Call { arguments, destination, .. } | Self::CallIndirect { arguments, destination, .. } => {
                arguments.iter_mut().chain(destination).for_each(replace);
            }
        }
    }
}

/// Integers wrap unless stated. The bit operations also take `Bool`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// On integers, undefined for a zero divisor and for the least value by -1, as is `Remainder`.
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    /// Machine code takes the count modulo the width, and the interpreter stops at a wide one. So for `ShiftRight`.
    ShiftLeft,
    /// Keeps the sign of a signed type.
    ShiftRight,
    /// On integers, with the promise that the result fits; otherwise it is unspecified.
    AddExact,
    SubtractExact,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

/// Operations that machines have instructions for. `T` is the instruction's `ty`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    // (T) -> T, on floats. `Sqrt` does not set `errno`.
    Sqrt,
    Abs,
    Floor,
    Ceil,
    Trunc,
    RoundEven,
    // (T) -> T, on integers. Zero has as many leading and trailing zeros as bits.
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    /// (U64, U64) -> U64: the upper half of the full product.
    MultiplyHigh,
    // (T, T) -> Bool, on integers.
    AddOverflows,
    SubtractOverflows,
    MultiplyOverflows,
    /// (Bool, T, T) -> T, without a branch.
    Select,
    /// (Bool) -> Bool: its argument, which is usually true.
    Likely,
    /// (Bool): a promise to the optimiser.
    Assume,
    /// (Pointer) -> Bool: false if the address lies in the program's text or other [`Data`](crate::Data) of bytes.
    IsWritable,
    /// (slot, I64 size): an object starts its life in the slot, whose bytes are undefined again.
    BeginLife,
    /// (slot, I64 size): nothing may touch the slot until the next `BeginLife`.
    EndLife,
    /// () -> Pointer: this call's frame record, which holds the address of its caller's, and its return address.
    FrameAddress,
    /// () -> Pointer: the first of the tables that give the line of a return address. Optimised code has none.
    LineTable,
    /// (Pointer) -> T, at any alignment.
    LoadUnaligned,
    /// (Pointer, T), at any alignment.
    StoreUnaligned,
    /// (destination, source, I64 size), which do not overlap. With size 0 any address will do, here and below.
    MemoryCopy,
    MemoryMove,
    /// (destination, I8, I64 size).
    MemorySet,
    // Sequentially consistent, on integers.
    /// (Pointer) -> T.
    AtomicLoad,
    /// (Pointer, T).
    AtomicStore,
    /// (Pointer, T) -> T: the old value.
    AtomicSwap,
    /// (Pointer, T) -> T: the old value.
    AtomicAdd,
    /// (Pointer, expected T, new T) -> Bool: whether it stored.
    AtomicCompareSwap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        condition: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Has an operand if the function returns a scalar.
    Return(Option<Operand>),
    Unreachable,
}

impl Terminator {
    #[inline]
    pub fn operand(self) -> Option<Operand> {
        match self {
            Self::Branch { condition, .. } => Some(condition),
            Self::Return(value) => value,
            Self::Jump(_) | Self::Unreachable => None,
        }
    }

    pub fn targets(self) -> impl DoubleEndedIterator<Item = BlockId> {
        let targets = match self {
            Self::Jump(target) => [Some(target), None],
            Self::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Self::Return(_) | Self::Unreachable => [None, None],
        };
        targets.into_iter().flatten()
    }

    /// The same with other operands and targets.
    pub fn map(self, operand: impl FnOnce(Operand) -> Operand, target: impl Fn(BlockId) -> BlockId) -> Self {
        match self {
            Self::Jump(next) => Self::Jump(target(next)),
            Self::Branch { condition, then, otherwise } => {
                Self::Branch { condition: operand(condition), then: target(then), otherwise: target(otherwise) }
            }
            Self::Return(value) => Self::Return(value.map(operand)),
            Self::Unreachable => Self::Unreachable,
        }
    }
}

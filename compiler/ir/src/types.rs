//! Machine types, layouts and signatures. Every supported target is 64-bit and little-endian.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// One byte in memory, which holds 0 or 1.
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
    Pointer,
}

impl Scalar {
    pub const fn size(self) -> u32 {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 | Self::Pointer => 8,
        }
    }

    pub const fn layout(self) -> Layout {
        Layout { size: self.size(), align: self.size() }
    }

    pub const fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

/// A size and an alignment in bytes. The size may be 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub size: u32,
    pub align: u32,
}

/// A struct that is passed or returned by value, with as much of its shape as C's conventions look at.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate {
    pub layout: Layout,
    /// Each scalar in it, with its offset, in order. Those of a union overlap. Empty above
    /// [`Aggregate::MAX_DESCRIBED_SIZE`].
    pub scalars: Vec<(u32, Scalar)>,
}

impl Aggregate {
    /// No convention passes anything larger in registers.
    pub const MAX_DESCRIBED_SIZE: u32 = 32;

    /// Whether the callee has no other way to the destination of such a result. For a large one the caller makes no
    /// such promise, as keeping it may take a second copy on the stack.
    pub fn has_private_destination(&self) -> bool {
        self.layout.size <= 1 << 16
    }
}

/// How an argument is passed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    Scalar(Scalar),
    /// The caller's operand is the address of a copy that nothing else uses. In the callee, the parameter is the
    /// address of a copy that it may change.
    Aggregate(Aggregate),
}

/// How a result comes back. For the last two, the caller names a destination, and the callee writes to
/// [`Operand::Result`](crate::Operand::Result).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Returning {
    Nothing,
    Scalar(Scalar),
    /// By value, as C returns the struct.
    Aggregate(Aggregate),
    /// Built at the destination itself, whose address the callee gets as C passes that of a large result.
    InPlace(Layout),
}

/// Any function whose address is taken, or that has a symbol, follows the platform's C convention.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Passing>,
    pub result: Returning,
}

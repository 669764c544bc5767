//! The ways in which interpreted code can go wrong.

use std::fmt::{self, Display, Formatter};

use sparrow_ir::arithmetic::Undefined;
use sparrow_syntax::Span;

/// A fault, and where it happened.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap {
    pub fault: Fault,
    /// Innermost first.
    pub stack: Vec<StackFrame>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackFrame {
    pub function: String,
    /// Where the function is now.
    pub span: Span,
}

/// Displays as a sentence fragment, such as "read of freed memory".
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    OutOfSteps {
        limit: u64,
    },
    TooDeep {
        limit: u32,
    },
    OutOfMemory {
        limit: u64,
    },
    /// Within the budget, but more than the interpreter's addresses can express.
    AddressSpace,
    BadAccess(Access, BadAddress),
    /// Pointer arithmetic that no allocation is large enough for.
    WildOffset,
    Uninitialised,
    DoubleFree,
    InvalidFree,
    NullCall,
    NotAFunction,
    Arithmetic(Undefined),
    ForbiddenNative {
        name: String,
    },
    /// An allowed native was asked for something that it cannot do here.
    NativeMisuse {
        name: String,
        problem: String,
    },
    CheckFailed {
        message: String,
    },
    Unreachable,
    FalseAssumption,
    NoMain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// Why an address cannot be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadAddress {
    Null,
    /// It never pointed to data.
    Invalid,
    OutOfBounds {
        offset: i64,
        length: u64,
        size: u64,
    },
    Freed,
    Returned,
    ReadOnly,
}

impl Fault {
    /// The code of the diagnostic that reports it.
    pub fn code(&self) -> &'static str {
        match self {
            Self::OutOfSteps { .. } => "ct-steps",
            Self::TooDeep { .. } => "ct-depth",
            Self::OutOfMemory { .. } | Self::AddressSpace => "ct-memory",
            Self::BadAccess(..) | Self::WildOffset | Self::Uninitialised | Self::NullCall | Self::NotAFunction => {
                "ct-bad-access"
            }
            Self::DoubleFree | Self::InvalidFree => "ct-bad-free",
            Self::Arithmetic(_) => "ct-arithmetic",
            Self::ForbiddenNative { .. } | Self::NativeMisuse { .. } => "ct-native",
            Self::CheckFailed { .. } | Self::FalseAssumption => "ct-check",
            Self::Unreachable => "ct-unreachable",
            Self::NoMain => "ct-no-main",
        }
    }

    /// Whether larger [`Limits`](crate::Limits) might let the code finish.
    pub fn is_budget(&self) -> bool {
        matches!(self, Self::OutOfSteps { .. } | Self::TooDeep { .. } | Self::OutOfMemory { .. })
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const MEBIBYTE: u64 = 1 << 20;
        match self {
            Self::OutOfSteps { limit } => write!(f, "no result after {limit} steps"),
            Self::TooDeep { limit } => write!(f, "calls nested more than {limit} deep"),
            Self::OutOfMemory { limit } if limit % MEBIBYTE == 0 => {
                write!(f, "more than {} MiB of memory needed", limit / MEBIBYTE)
            }
            Self::OutOfMemory { limit } => write!(f, "more than {limit} bytes of memory needed"),
            Self::AddressSpace => f.write_str("an allocation of 2 GiB or more, or over 16 million allocations at once"),
            Self::BadAccess(access, address) => describe_access(f, *access, *address),
            Self::WildOffset => f.write_str("pointer moved far out of bounds"),
            Self::Uninitialised => f.write_str("read of uninitialised memory"),
            Self::DoubleFree => f.write_str("memory freed twice"),
            Self::InvalidFree => f.write_str("freeing of an address that `malloc` did not return"),
            Self::NullCall => f.write_str("call of a null function pointer"),
            Self::NotAFunction => f.write_str("call of an address that is not a function"),
            Self::Arithmetic(Undefined::DivisionByZero) => f.write_str("division by zero"),
            Self::Arithmetic(Undefined::DivisionOverflow) => f.write_str("overflow in a division by -1"),
            Self::Arithmetic(Undefined::ShiftTooFar) => f.write_str("shift by a count outside the width of its type"),
            Self::Arithmetic(Undefined::FloatOutOfRange) => {
                f.write_str("conversion of a float that does not fit the integer type")
            }
            Self::ForbiddenNative { name } => {
                write!(f, "call of the native function `{name}`, which the interpreter cannot run")
            }
            Self::NativeMisuse { name, problem } => write!(f, "call of `{name}` with {problem}"),
            Self::CheckFailed { message } => f.write_str(message),
            Self::Unreachable => f.write_str("execution of code that should be unreachable"),
            Self::FalseAssumption => f.write_str("assumption that does not hold"),
            Self::NoMain => f.write_str("no main function to run"),
        }
    }
}

fn describe_access(f: &mut Formatter<'_>, access: Access, address: BadAddress) -> fmt::Result {
    let (verb, preposition) = match access {
        Access::Read => ("read", "of"),
        Access::Write => ("write", "to"),
    };
    match address {
        BadAddress::Null => write!(f, "{verb} through a null pointer"),
        BadAddress::Invalid => write!(f, "{verb} through an invalid pointer"),
        BadAddress::OutOfBounds { offset, length, size } => {
            let unit = if length == 1 { "byte" } else { "bytes" };
            write!(f, "{verb} out of bounds: {length} {unit} at offset {offset} in a block of size {size}")
        }
        BadAddress::Freed => write!(f, "{verb} {preposition} freed memory"),
        BadAddress::Returned => write!(f, "{verb} {preposition} a local of a function that has returned"),
        BadAddress::ReadOnly => write!(f, "{verb} {preposition} constant data"),
    }
}

impl std::error::Error for Fault {}

//! What `[intrinsic("name")]` can bind a library function to.

use sparrow_ir::{BinaryOp, Comparison, Primitive};

use crate::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MachineOp {
    Binary(BinaryOp),
    Compare(Comparison),
    Primitive(Primitive),
    Identity,
    Negate,
    /// Of a `Bool`, or of every bit of an integer.
    Not,
    Step {
        op: BinaryOp,
        gives_old: bool,
    },
    AndThen,
    OrElse,
    /// A constructor from another number.
    ConvertInto,
    /// A constructor from a byte that counts as unsigned.
    WidenInto,
    BitCast,
    /// The same object, as the result type says.
    Retype,
    CopyBits,
    ZeroBits,
    Element,
    Check {
        always: bool,
    },
    CallIndirect,
    IsInterpreted,
    IsChecked,
    ProgramArguments {
        count: bool,
    },
    SymbolAddress,
}

impl MachineOp {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "identity" => Self::Identity,
            "negate" => Self::Negate,
            "not" => Self::Not,
            "preIncrement" => Self::Step { op: BinaryOp::Add, gives_old: false },
            "postIncrement" => Self::Step { op: BinaryOp::Add, gives_old: true },
            "preDecrement" => Self::Step { op: BinaryOp::Subtract, gives_old: false },
            "postDecrement" => Self::Step { op: BinaryOp::Subtract, gives_old: true },
            "andThen" => Self::AndThen,
            "orElse" => Self::OrElse,
            "convertInto" => Self::ConvertInto,
            "widenInto" => Self::WidenInto,
            "bitCast" => Self::BitCast,
            "retype" => Self::Retype,
            "copyBits" => Self::CopyBits,
            "zeroBits" => Self::ZeroBits,
            "element" => Self::Element,
            "check" => Self::Check { always: false },
            "require" => Self::Check { always: true },
            "callIndirect" => Self::CallIndirect,
            "isInterpreted" => Self::IsInterpreted,
            "isChecked" => Self::IsChecked,
            "argumentCount" => Self::ProgramArguments { count: true },
            "argumentVector" => Self::ProgramArguments { count: false },
            "symbolAddress" => Self::SymbolAddress,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Machine(MachineOp),
    /// Takes constants, most of them types.
    Type(TypeOp),
    /// Takes its arguments unchecked.
    Special(Special),
    /// The compiler carries it out, by the function's name, when compile-time code calls it.
    Host,
}

impl Intrinsic {
    pub fn named(name: &str) -> Option<Self> {
        let machine = || binary(name).map(MachineOp::Binary).or_else(|| comparison(name).map(MachineOp::Compare));
        let machine =
            || machine().or_else(|| primitive(name).map(MachineOp::Primitive)).or_else(|| MachineOp::named(name));
        (name == "host")
            .then_some(Self::Host)
            .or_else(|| machine().map(Self::Machine))
            .or_else(|| TypeOp::named(name).map(Self::Type))
            .or_else(|| Special::named(name).map(Self::Special))
    }

    pub fn special(self) -> Option<Special> {
        if let Self::Special(special) = self { Some(special) } else { None }
    }

    pub fn is_host(self) -> bool {
        self == Self::Host
    }
}

fn binary(name: &str) -> Option<BinaryOp> {
    Some(match name {
        "add" => BinaryOp::Add,
        "subtract" => BinaryOp::Subtract,
        "multiply" => BinaryOp::Multiply,
        "divide" => BinaryOp::Divide,
        "remainder" => BinaryOp::Remainder,
        "and" => BinaryOp::And,
        "or" => BinaryOp::Or,
        "xor" => BinaryOp::Xor,
        "shiftLeft" => BinaryOp::ShiftLeft,
        "shiftRight" => BinaryOp::ShiftRight,
        "addExact" => BinaryOp::AddExact,
        "subtractExact" => BinaryOp::SubtractExact,
        _ => return None,
    })
}

fn comparison(name: &str) -> Option<Comparison> {
    Some(match name {
        "equal" => Comparison::Equal,
        "notEqual" => Comparison::NotEqual,
        "less" => Comparison::Less,
        "lessEqual" => Comparison::LessEqual,
        "greater" => Comparison::Greater,
        "greaterEqual" => Comparison::GreaterEqual,
        _ => return None,
    })
}

fn primitive(name: &str) -> Option<Primitive> {
    Some(match name {
        "sqrt" => Primitive::Sqrt,
        "abs" => Primitive::Abs,
        "floor" => Primitive::Floor,
        "ceil" => Primitive::Ceil,
        "trunc" => Primitive::Trunc,
        "roundEven" => Primitive::RoundEven,
        "countOnes" => Primitive::CountOnes,
        "leadingZeros" => Primitive::LeadingZeros,
        "trailingZeros" => Primitive::TrailingZeros,
        "multiplyHigh" => Primitive::MultiplyHigh,
        "addOverflows" => Primitive::AddOverflows,
        "subtractOverflows" => Primitive::SubtractOverflows,
        "multiplyOverflows" => Primitive::MultiplyOverflows,
        "select" => Primitive::Select,
        "likely" => Primitive::Likely,
        "assume" => Primitive::Assume,
        "frameAddress" => Primitive::FrameAddress,
        "lineTable" => Primitive::LineTable,
        "loadUnaligned" => Primitive::LoadUnaligned,
        "storeUnaligned" => Primitive::StoreUnaligned,
        "memoryCopy" => Primitive::MemoryCopy,
        "memoryMove" => Primitive::MemoryMove,
        "memorySet" => Primitive::MemorySet,
        "atomicLoad" => Primitive::AtomicLoad,
        "atomicStore" => Primitive::AtomicStore,
        "atomicSwap" => Primitive::AtomicSwap,
        "atomicAdd" => Primitive::AtomicAdd,
        "atomicCompareSwap" => Primitive::AtomicCompareSwap,
        _ => return None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    TypeOf,
    ResultOf,
    SizeOf,
    IsValid,
    IsValidAndTrue,
    ValueIfValid,
    CopyVal,
    CtEval,
    Ife,
    Cast,
    ReinterpretCast,
    Construct,
    InjectBackendCode,
    AstLift,
    AstEval,
    PackSize,
    PackAt,
    PackIndex,
    Embed,
    CallBeside,
    LiveAlternative,
    Alternative,
}

/// Each with its name and how it is called.
const TABLE: [(Special, &str, &str); 22] = [
    (Special::TypeOf, "typeOf", "expression"),
    (Special::ResultOf, "resultOf", "expression"),
    (Special::SizeOf, "sizeOf", "expression"),
    (Special::IsValid, "isValid", "expression"),
    (Special::IsValidAndTrue, "isValidAndTrue", "expression"),
    (Special::ValueIfValid, "valueIfValid", "expression, fallback"),
    (Special::CopyVal, "copyVal", "expression"),
    (Special::CtEval, "ctEval", "constant"),
    (Special::Ife, "ife", "condition, a, b"),
    (Special::Cast, "cast", "type, value"),
    (Special::ReinterpretCast, "reinterpretCast", "type, address"),
    (Special::Construct, "construct", "object, arguments…"),
    (Special::InjectBackendCode, "injectBackendCode", "text"),
    (Special::AstLift, "astLift", "expression"),
    (Special::AstEval, "astEval", "node"),
    (Special::PackSize, "Pack.size", "values…"),
    (Special::PackAt, "Pack.at", "index, values…"),
    (Special::PackIndex, "Pack.index", ""),
    (Special::Embed, "embed", "first, count"),
    (Special::CallBeside, "callBeside", "type, name, arguments…"),
    (Special::LiveAlternative, "liveAlternative", "choice"),
    (Special::Alternative, "alternative", "choice, index"),
];

impl Special {
    pub fn named(name: &str) -> Option<Self> {
        TABLE.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    /// Its name, and the parameters that it is called with.
    pub fn usage(self) -> (&'static str, &'static str) {
        (TABLE[self as usize].1, TABLE[self as usize].2)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeOp {
    Equal,
    ConvertsTo,
    CommonType,
    Description,
    /// A type as a program would write it.
    Spelling,
    NumRef,
    IsRef,
    AddRef,
    RemoveRef,
    EnsureRef,
    WithCategory(Category),
    Mode,
    ChangeMode,
    InMode {
        ct: bool,
    },
    HasStorage,
    CanBeUsedAtRt,
    IsBitcopiable,
    NeedsDestructor,
    IsMoved,
    IsUnwatched,
    MayRefer,
    IsFrozen,
    LeadsTo,
    AlternativeCount,
    AlternativeName,
    AlignOf,
    ValueOfType,
    Lazy,
    StaticBuffer,
    Storage,
    Overlay,
    /// Gives a fact about the compiler by its name.
    BuildFact,
    /// Reports a message where it is compiled.
    Report {
        is_error: bool,
    },
}

impl TypeOp {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "typesEqual" => Self::Equal,
            "convertsTo" => Self::ConvertsTo,
            "commonType" => Self::CommonType,
            "description" => Self::Description,
            "spelling" => Self::Spelling,
            "numRef" => Self::NumRef,
            "isRef" => Self::IsRef,
            "addRef" => Self::AddRef,
            "removeRef" => Self::RemoveRef,
            "ensureRef" => Self::EnsureRef,
            "removeCat" => Self::WithCategory(Category::Plain),
            "addMutable" => Self::WithCategory(Category::Mutable),
            "addConst" => Self::WithCategory(Category::Const),
            "addTemporary" => Self::WithCategory(Category::Temporary),
            "mode" => Self::Mode,
            "changeMode" => Self::ChangeMode,
            "toCt" => Self::InMode { ct: true },
            "toRt" => Self::InMode { ct: false },
            "hasStorage" => Self::HasStorage,
            "canBeUsedAtRt" => Self::CanBeUsedAtRt,
            "isBitcopiable" => Self::IsBitcopiable,
            "needsDestructor" => Self::NeedsDestructor,
            "isUnwatched" => Self::IsUnwatched,
            "mayRefer" => Self::MayRefer,
            "isFrozen" => Self::IsFrozen,
            "isMoved" => Self::IsMoved,
            "leadsTo" => Self::LeadsTo,
            "alternativeCount" => Self::AlternativeCount,
            "alternativeName" => Self::AlternativeName,
            "alignOf" => Self::AlignOf,
            "valueOfType" => Self::ValueOfType,
            "lazy" => Self::Lazy,
            "staticBuffer" => Self::StaticBuffer,
            "storage" => Self::Storage,
            "overlay" => Self::Overlay,
            "buildFact" => Self::BuildFact,
            "refuse" => Self::Report { is_error: true },
            "warn" => Self::Report { is_error: false },
            _ => return None,
        })
    }
}

//! What `[intrinsic("name")]` binds a library function to. Its calls become instructions or constants directly.

mod machine;
mod special;
mod types;

use sparrow_ir::{BinaryOp, Comparison, Primitive};
use sparrow_syntax::Span;

use self::machine::Operation;
pub(crate) use self::special::Special;
use self::types::TypeOp;
use crate::Compilation;
use crate::model::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    Machine(Operation),
    /// Takes constants, most of them types.
    Type(TypeOp),
    /// Takes its arguments unchecked.
    Special(Special),
    /// The compiler carries it out, by the function's name, when compile-time code calls it.
    Host,
}

impl Intrinsic {
    pub fn named(name: &str) -> Option<Self> {
        let machine = || binary(name).map(Operation::Binary).or_else(|| comparison(name).map(Operation::Compare));
        let machine =
            || machine().or_else(|| primitive(name).map(Operation::Primitive)).or_else(|| Operation::named(name));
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

impl Compilation {
    /// Expands a call. `arguments` have been converted to the parameters' types, and `result` is as declared.
    #[inline]
    pub(crate) fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[ExprId], result: Type, span: Span) -> ExprId {
        let expanded = match intrinsic {
            Intrinsic::Machine(operation) => self.machine_operation(operation, arguments, result, span),
            Intrinsic::Type(operation) => self.type_operation(operation, arguments, span),
            Intrinsic::Special(_) | Intrinsic::Host => None,
        };
        expanded.unwrap_or_else(|| match self.context.failed || self.has_errors() {
            true => self.error_expr(span),
            false => self.fail("broken-library", span, |_| format!("the intrinsic {intrinsic:?} is declared wrongly")),
        })
    }

    /// A body for an intrinsic, in case its address is taken.
    pub(crate) fn intrinsic_body(&mut self, function: FunctionId) -> Option<ExprId> {
        let Function { span, modifiers, .. } = self.functions[function];
        let intrinsic = modifiers.intrinsic.filter(|intrinsic| !intrinsic.is_host())?;
        let (mut arguments, result) = (self.parameter_values(function), self.result_type(function, span));
        for (argument, parameter) in arguments.iter_mut().zip(self.functions[function].parameters.clone().iter()) {
            *argument = self.adapt(*argument, parameter.ty);
        }
        let value = self.intrinsic(intrinsic, &arguments, result, span);
        Some(self.return_value(value, span))
    }
}

//! Intrinsics that are instructions.

use sparrow_ir::{BinaryOp, Comparison, Primitive, Scalar, arithmetic};
use sparrow_syntax::{Span, Symbol};

use crate::Compilation;
use crate::model::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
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

impl Operation {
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

impl Compilation {
    /// `None` if the declaration does not suit the operation.
    pub(super) fn machine_operation(
        &mut self,
        operation: Operation,
        arguments: &[ExprId],
        result: Type,
        span: Span,
    ) -> Option<ExprId> {
        Some(match (operation, arguments) {
            (Operation::Binary(op), &[left, right]) => {
                let (left, right) = (self.load(left), self.load(right));
                self.binary(op, left, right, span)
            }
            (Operation::Compare(op), &[left, right]) => {
                let (left, right) = (self.load(left), self.load(right));
                self.compare(op, left, right, span)
            }
            (Operation::Primitive(op), _) => {
                let mut values = arguments.to_vec();
                values.retain(|&argument| self.ty(argument) != self.known.ty);
                let values: Vec<ExprId> = values.iter().map(|&argument| self.load(argument)).collect();
                let arguments = self.hir.add_list(&values);
                self.derived(ExprKind::Primitive { op, arguments }, result, span, &values)
            }
            (Operation::Identity, &[value]) => {
                let value = self.load(value);
                self.respan(value, span)
            }
            (Operation::Negate, &[value]) => {
                let (value, zero) = (self.load(value), self.scalar_like(value, 0));
                self.binary(BinaryOp::Subtract, zero, value, span)
            }
            (Operation::Not, &[value]) => {
                let (value, scalar) = (self.load(value), self.scalar_of(result)?);
                let ones = self.scalar_like(
                    value,
                    if scalar == Scalar::Bool { 1 } else { arithmetic::truncate(scalar, u64::MAX) },
                );
                self.binary(BinaryOp::Xor, value, ones, span)
            }
            (Operation::Step { op, gives_old }, &[place]) => {
                self.derived(ExprKind::Step { place, op, gives_old }, result, span, &[place])
            }
            (Operation::AndThen | Operation::OrElse, &[left, right]) => {
                let right = if let ExprKind::Defer(deferred) = self.expr(right).kind { deferred } else { right };
                let decided = self.scalar_like(left, (operation == Operation::OrElse).into());
                let (then, otherwise) =
                    if operation == Operation::OrElse { (decided, right) } else { (right, decided) };
                self.choice(left, then, otherwise, span)
            }
            (Operation::ConvertInto | Operation::WidenInto, &[target, source]) => {
                let value = self.load(source);
                let mut value = self.converted(value, self.ty(target).plain(), span)?;
                if operation == Operation::WidenInto {
                    let mask = self.scalar_like(value, 0xff);
                    value = self.binary(BinaryOp::And, value, mask, span);
                }
                self.store(target, value, span)
            }
            (Operation::BitCast, &[.., value]) => {
                let value = self.load(value);
                (self.scalar_of(self.ty(value))?.size() == self.scalar_of(result)?.size()).then_some(())?;
                self.derived(ExprKind::Reinterpret(value), result, span, &[value])
            }
            (Operation::Retype, &[object]) => {
                let object = self.without_null_check(object);
                self.derived(ExprKind::Retype(object), result, span, &[object])
            }
            (Operation::CopyBits, &[target, source]) => {
                let value = self.load(source);
                self.store(target, value, span)
            }
            (Operation::ZeroBits, &[target]) => self.derived(ExprKind::Zero(target), Type::VOID, span, &[target]),
            (Operation::Element, &[base, index]) => {
                let (base, index) = (self.load(base), self.load(index));
                let index = self.converted(index, self.known.int64, span)?;
                let stride =
                    if self.context.is_unevaluated { 0 } else { self.layout(self.ty(base).target(), span)?.size };
                self.derived(ExprKind::Element { base, index, stride }, result, span, &[base, index])
            }
            (Operation::Check { always }, &[holds, message]) => {
                let ExprKind::Text(message) = self.present_value(message)? else { return None };
                self.void(ExprKind::Check { holds, message, always }, span)
            }
            (Operation::CallIndirect, &[pointer, ref rest @ ..]) => {
                let all = [&[self.load(pointer)], rest].concat();
                let list = self.hir.add_list(&all);
                self.call_result(ExprKind::CallIndirect(list), result, self.all_constant(&all), span.into())
            }
            (Operation::IsChecked, []) => self.run_time_expr(ExprKind::IsChecked, result, span),
            (Operation::IsInterpreted, []) => self.run_time_expr(ExprKind::IsInterpreted, result, span),
            (Operation::ProgramArguments { count }, []) => {
                self.run_time_expr(ExprKind::ProgramArguments { count }, result, span)
            }
            (Operation::SymbolAddress, &[name, ..]) => {
                let name = Symbol::new(std::str::from_utf8(&self.text_value(name)?).ok()?);
                self.run_time_expr(ExprKind::SymbolAddress(name), result, span)
            }
            _ => return None,
        })
    }

    fn converted(&mut self, value: ExprId, ty: Type, span: Span) -> Option<ExprId> {
        let (from, to) = (self.scalar_of(self.ty(value))?, self.scalar_of(ty)?);
        Some(match self.expr(value).kind {
            _ if from == to => self.retype(value, ty),
            ExprKind::Scalar(bits) if let Ok(converted) = arithmetic::checked_convert(from, to, bits) => {
                self.derived(ExprKind::Scalar(converted), ty, span, &[value])
            }
            _ => self.derived(ExprKind::Convert(value), ty, span, &[value]),
        })
    }
}

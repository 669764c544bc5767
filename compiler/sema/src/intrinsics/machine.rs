//! Intrinsics that are instructions.

use sparrow_hir::*;
use sparrow_ir::{BinaryOp, Operation, Scalar, arithmetic};
use sparrow_syntax::{Span, Symbol};

use crate::{Checker, calls, compile_time, conversions, datatypes};

/// `None` if the declaration does not suit the operation.
pub fn machine_operation(
    cx: &mut Checker,
    operation: MachineOp,
    arguments: &[ExprId],
    result: Type,
    span: Span,
) -> Option<ExprId> {
    Some(match (operation, arguments) {
        (MachineOp::Binary(op), &[left, right]) => {
            let (left, right) = (conversions::load(cx, left), conversions::load(cx, right));
            cx.hir.binary(op, left, right, span)
        }
        (MachineOp::Compare(op), &[left, right]) => {
            let (left, right) = (conversions::load(cx, left), conversions::load(cx, right));
            cx.hir.compare(op, left, right, span)
        }
        (MachineOp::Primitive(op), []) => {
            let arguments = cx.hir.add_list(&[]);
            cx.hir.run_time(ExprKind::Primitive { op, arguments }, result, span)
        }
        (MachineOp::Primitive(op), _) => {
            let mut values = arguments.to_vec();
            values.retain(|&argument| cx.ty(argument) != cx.known.ty);
            let values: Vec<ExprId> = values.iter().map(|&argument| conversions::load(cx, argument)).collect();
            let arguments = cx.hir.add_list(&values);
            cx.hir.derived(ExprKind::Primitive { op, arguments }, result, span, &values)
        }
        (MachineOp::Identity, &[value]) => {
            let value = conversions::load(cx, value);
            cx.hir.respan(value, span)
        }
        (MachineOp::Negate, &[value]) => {
            let (value, zero) = (conversions::load(cx, value), cx.hir.scalar_like(value, 0));
            cx.hir.binary(BinaryOp::Subtract, zero, value, span)
        }
        (MachineOp::Not, &[value]) => {
            let (value, scalar) = (conversions::load(cx, value), cx.scalar_of(result)?);
            let ones = cx
                .hir
                .scalar_like(value, if scalar == Scalar::Bool { 1 } else { arithmetic::truncate(scalar, u64::MAX) });
            cx.hir.binary(BinaryOp::Xor, value, ones, span)
        }
        (MachineOp::Step { op, gives_old }, &[place]) => {
            cx.hir.derived(ExprKind::Step { place, op, gives_old }, result, span, &[place])
        }
        (MachineOp::AndThen | MachineOp::OrElse, &[left, right]) => {
            let right = if let ExprKind::Defer(deferred) = cx.expr(right).kind { deferred } else { right };
            let decided = cx.hir.scalar_like(left, (operation == MachineOp::OrElse).into());
            let (then, otherwise) = if operation == MachineOp::OrElse { (decided, right) } else { (right, decided) };
            conversions::build_choice(cx, left, then, otherwise, span)
        }
        (MachineOp::ConvertInto | MachineOp::WidenInto, &[target, source]) => {
            let value = conversions::load(cx, source);
            let mut value = convert_scalar(cx.hir, value, cx.ty(target).plain(), span)?;
            if operation == MachineOp::WidenInto {
                let mask = cx.hir.scalar_like(value, 0xff);
                value = cx.hir.binary(BinaryOp::And, value, mask, span);
            }
            cx.hir.store(target, value, span)
        }
        (MachineOp::BitCast, &[.., value]) => {
            let value = conversions::load(cx, value);
            (cx.scalar_of(cx.ty(value))?.size() == cx.scalar_of(result)?.size()).then_some(())?;
            cx.hir.derived(ExprKind::Reinterpret(value), result, span, &[value])
        }
        (MachineOp::Retype, &[object]) => {
            let object = cx.hir.without_null_check(object);
            cx.hir.derived(ExprKind::Retype(object), result, span, &[object])
        }
        (MachineOp::CopyBits, &[target, source]) => {
            let value = conversions::load(cx, source);
            cx.hir.store(target, value, span)
        }
        (MachineOp::ZeroBits, &[target]) => cx.hir.derived(ExprKind::Zero(target), Type::VOID, span, &[target]),
        (MachineOp::Element, &[base, index]) => {
            let (base, index) = (conversions::load(cx, base), conversions::load(cx, index));
            let index = convert_scalar(cx.hir, index, cx.known.int64, span)?;
            let stride = if cx.is_unevaluated { 0 } else { datatypes::layout_of(cx, cx.ty(base).target(), span)?.size };
            cx.hir.derived(ExprKind::Element { base, index, stride }, result, span, &[base, index])
        }
        (MachineOp::Check { always }, &[holds, message, ref values @ ..])
            if values.len() <= Operation::MOST_VALUES_SHOWN =>
        {
            let ExprKind::Text(message) = compile_time::present_value(cx, message)? else { return None };
            let values: Vec<ExprId> = values.iter().map(|&value| conversions::load(cx, value)).collect();
            let values = (!values.is_empty()).then(|| {
                let list = cx.hir.add_list(&values);
                cx.hir.void(ExprKind::Group(list), span)
            });
            cx.hir.void(ExprKind::Check { holds, message, values, always }, span)
        }
        (MachineOp::CallIndirect, &[pointer, ref rest @ ..]) => {
            let all = [&[conversions::load(cx, pointer)], rest].concat();
            let list = cx.hir.add_list(&all);
            calls::call_result(cx, ExprKind::CallIndirect(list), result, cx.all_constant(&all), span.into())
        }
        (MachineOp::IsChecked, []) => cx.hir.run_time(ExprKind::IsChecked, result, span),
        (MachineOp::IsInterpreted, []) => cx.hir.run_time(ExprKind::IsInterpreted, result, span),
        (MachineOp::ProgramArguments { count }, []) => {
            cx.hir.run_time(ExprKind::ProgramArguments { count }, result, span)
        }
        (MachineOp::SymbolAddress, &[name, ..]) => {
            let name = Symbol::new(std::str::from_utf8(&compile_time::text_value(cx, name)?).ok()?);
            cx.hir.run_time(ExprKind::SymbolAddress(name), result, span)
        }
        _ => return None,
    })
}

fn convert_scalar(hir: &mut Program, value: ExprId, ty: Type, span: Span) -> Option<ExprId> {
    let (from, to) = (hir.scalar_of(hir.ty(value))?, hir.scalar_of(ty)?);
    Some(match hir.expr(value).kind {
        _ if from == to => hir.retype(value, ty),
        ExprKind::Scalar(bits) if let Ok(converted) = arithmetic::checked_convert(from, to, bits) => {
            hir.derived(ExprKind::Scalar(converted), ty, span, &[value])
        }
        _ => hir.derived(ExprKind::Convert(value), ty, span, &[value]),
    })
}

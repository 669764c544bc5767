//! Replacing the call of an intrinsic by what it stands for.

use sparrow_hir::*;
use sparrow_syntax::Span;

use super::machine::machine_operation;
use super::types::type_operation;
use crate::{Checker, calls, conversions, functions, statements};

/// Expands a call. `arguments` have been converted to the parameters' types, and `result` is as declared.
#[inline]
pub fn expand(cx: &mut Checker, intrinsic: Intrinsic, arguments: &[ExprId], result: Type, span: Span) -> ExprId {
    let expanded = match intrinsic {
        Intrinsic::Machine(operation) => machine_operation(cx, operation, arguments, result, span),
        Intrinsic::Type(operation) => type_operation(cx, operation, arguments, span),
        Intrinsic::Special(_) | Intrinsic::Host => None,
    };
    expanded.unwrap_or_else(|| match cx.failed || cx.has_errors() {
        true => cx.hir.error(span),
        false => cx.fail("broken-library", span, |_| format!("the intrinsic {intrinsic:?} is declared wrongly")),
    })
}

/// A body for an intrinsic, in case its address is taken.
pub fn body_of(cx: &mut Checker, function: FunctionId) -> Option<ExprId> {
    let Function { span, modifiers, .. } = cx.functions[function];
    let intrinsic = modifiers.intrinsic.filter(|intrinsic| !intrinsic.is_host())?;
    let (mut arguments, result) = (calls::parameter_values(cx, function), functions::result_type(cx, function, span));
    for (argument, parameter) in arguments.iter_mut().zip(cx.functions[function].parameters.clone().iter()) {
        *argument = conversions::adapt(cx, *argument, parameter.ty);
    }
    let value = expand(cx, intrinsic, &arguments, result, span);
    Some(statements::return_value(cx, value, span))
}

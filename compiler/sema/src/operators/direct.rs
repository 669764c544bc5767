//! The few operators that the compiler handles itself: `===`, `!==`, `:=` and `construct`.

use sparrow_hir::*;
use sparrow_ir::Comparison;
use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use super::{Form, OperatorCall};
use crate::{Checker, compile_time, conversions, objects};

#[inline]
pub fn handled_directly(cx: &mut Checker, call: &OperatorCall) -> Option<ExprId> {
    let span = call.site.whole;
    Some(match (call.name, call.form, &call.operands[..]) {
        (sym::SAME | sym::NOT_SAME, Form::Infix, &[left, right]) => same_object(cx, call.name, left, right, span),
        (sym::REBIND, Form::Infix, &[reference, target]) => rebind(cx, reference, target, call.site.focus, span),
        (sym::CONSTRUCT, _, &[target, ref arguments @ ..]) => objects::construct(cx, target, arguments, span),
        _ => return None,
    })
}

pub fn same_object(cx: &mut Checker, name: Symbol, left: ExprId, right: ExprId, span: Span) -> ExprId {
    let at_ct = cx.in_ct || cx.all_constant(&[left, right]);
    let [left, right] = [left, right].map(|side| final_address(cx, name, side, at_ct));
    cx.hir.compare(if name == sym::SAME { Comparison::Equal } else { Comparison::NotEqual }, left, right, span)
}

fn final_address(cx: &mut Checker, name: Symbol, side: ExprId, at_ct: bool) -> ExprId {
    let Expr { ty, span, is_constant, .. } = *cx.expr(side);
    if ty.base() == cx.known.null {
        let null = cx.in_ct_if(at_ct, |cx| compile_time::at_run_time(cx, side));
        return conversions::adapt(cx, null, cx.known.null);
    }
    if !ty.is_error() && (!ty.is_place() && !ty.is_reference() || is_constant && !at_ct) {
        return cx.fail_with(span, |_| {
            Diagnostic::error("no-address", span, format!("`{name}` compares addresses, and this has none"))
                .help("to compare values, use `==`")
        });
    }
    let object = conversions::follow_all(cx, side);
    conversions::address_of(cx, object)
}

fn rebind(cx: &mut Checker, reference: ExprId, target: ExprId, operator: Span, span: Span) -> ExprId {
    let Expr { ty, is_constant, .. } = *cx.expr(reference);
    let problem = match ty.category() {
        _ if !ty.is_reference() => "is not a reference; to assign to it, use `=`",
        Category::Plain => "is not a variable or a field",
        Category::Const => "is const",
        _ if is_constant && !cx.in_ct => "can only be changed in a compile-time context",
        _ => {
            let target = conversions::coerce(cx, target, ty.plain());
            return cx.hir.store(reference, target, span);
        }
    };
    cx.fail("bad-rebind", operator, |cx| {
        format!("`:=` points a reference elsewhere, but its left operand, {}, {problem}", cx.describe_value(reference))
    })
}

//! Numbers of different types, which never convert by themselves.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Form, OperatorCall};
use sparrow_syntax::{Diagnostic, Span, sym};

use crate::surroundings::{how_to_write, insertion, with_rewrite};

const NO_CONVERSION: &str = "numbers of different types never convert implicitly";

/// For `value`, if it is a number of the wrong type, or a literal that the type does not hold.
pub(crate) fn with_conversion_of(hir: &Program, diagnostic: Diagnostic, value: ExprId, to: Type) -> Diagnostic {
    let Expr { span, ty, .. } = *hir.expr(value);
    match why_not_held(hir, value, to) {
        Some(reason) => diagnostic.note(reason),
        None => with_number_conversion(hir, diagnostic, span, ty.base(), to.base()),
    }
}

fn why_not_held(hir: &Program, literal: ExprId, to: Type) -> Option<String> {
    let (held, written) = (ask::misfit(hir, literal, to)?, hir.quote(hir.expr(literal).span));
    Some(format!("{written} does not fit `{}`, which holds {held}", hir.describe(to.base())))
}

/// For the value at `span`, if it is a number of the wrong type.
fn with_number_conversion(hir: &Program, diagnostic: Diagnostic, span: Span, from: Type, to: Type) -> Diagnostic {
    if from == to || hir.number_scalar(from).is_none() || hir.number_scalar(to).is_none() {
        return diagnostic;
    }
    let changes = vec![insertion(span.file, span.start, hir.describe(to) + "("), insertion(span.file, span.end, ")")];
    with_rewrite(hir, diagnostic.note(NO_CONVERSION), span, changes)
}

/// Converts one operand of an infix `call` to the other's type, if they are numbers.
pub(crate) fn with_operand_conversion(cx: &mut Checker, diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
    let (Form::Infix, &[a, b], &[left_span, right_span]) = (call.form, &call.operands[..], &call.operand_spans[..])
    else {
        return diagnostic;
    };
    let (left, right, assigned) = (cx.ty(a).base(), cx.ty(b).base(), ask::operator_names(cx, call.name).assigned);
    let [Some(left_width), Some(right_width)] =
        [left, right].map(|ty| cx.number_scalar(ty).map(|scalar| (scalar.is_float(), scalar.size())))
    else {
        return diagnostic;
    };
    if let Some(reason) = why_not_held(cx, b, left).or_else(|| why_not_held(cx, a, right)) {
        return diagnostic.note(reason);
    }
    if let (Some(operator), false, true) = (assigned, left_width.0, right_width.0) {
        // Truncating the right operand would compile, and compute something else.
        let (target, integer, float) = (cx.sources.text(left_span), cx.describe(left), cx.describe(right));
        let is_bare = !cx.sources.text(right_span).contains(' ');
        let (open, close) = if is_bare { ("", ")") } else { ("(", "))") };
        let between = Span { start: left_span.end, end: right_span.start, ..left_span };
        let changes = [
            (between, format!(" = {integer}({float}({target}) {operator} {open}")),
            insertion(right_span.file, right_span.end, close),
        ];
        let title = format!("to truncate the result, {}", how_to_write(cx, call.site.whole, &changes));
        return diagnostic
            .note(NO_CONVERSION)
            .guess(title, changes)
            .help(format!("to keep fractions, make `{target}` a `{float}`"));
    }
    // A literal is the easier one to change.
    let converts_left = match [a, b].map(|operand| cx.expr(operand).is_constant) {
        [a, b] if a != b && left_width.0 == right_width.0 => a,
        _ => left_width < right_width,
    };
    match converts_left && call.name != sym::ASSIGN && assigned.is_none() {
        true => with_number_conversion(cx, diagnostic, left_span, left, right),
        false => with_number_conversion(cx, diagnostic, right_span, right, left),
    }
}

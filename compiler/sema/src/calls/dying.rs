//! Arguments that are about to die. The result of a call is mutable, and so would be copied from; a function that can
//! take it as a temporary is called instead, where that does the same.

use sparrow_hir::*;
use sparrow_syntax::sym;

use super::overloads::resolve;
use super::{Arguments, Choice, Request, untraced};
use crate::{Checker, functions, objects};

/// What to call in place of `choice`, so that the dying arguments of `request` are moved.
pub fn with_moves(cx: &mut Checker, request: Request, choice: Choice) -> Option<Choice> {
    let function = choice.function()?;
    let Function { source, ref parameters, is_ct: false, .. } = cx.functions[function] else { return None };
    // A constructor has its object first.
    let (skipped, parameters) = (usize::from(matches!(choice, Choice::Construct { .. })), parameters.clone());
    let (mut arguments, mut moved, mut is_asked) = (Arguments::from_slice(request.arguments), 0u32, true);
    let is_field_ctor = matches!(source, FunctionSource::Generated(Generated::FieldCtor, _));
    for ((argument, parameter), position) in arguments.iter_mut().zip(&parameters[skipped..]).zip(skipped..32) {
        let Expr { ty, kind, is_constant, span, .. } = *cx.expr(*argument);
        let is_dying = match ty.category() {
            Category::Mutable => matches!(kind, ExprKind::Temporary(_)),
            category => category == Category::Temporary && is_field_ctor,
        };
        let is_dying = is_dying && !is_constant && parameter.ty == ty.constant() && objects::is_moved(cx, ty, span);
        if is_dying && (!cx.options().without_moves || objects::asks_for_moves(cx, ty, span)) {
            *argument = cx.hir.retype(*argument, ty.temporary());
            is_asked &= objects::asks_for_moves(cx, ty, span);
            moved |= 1 << position;
        }
    }
    let other = match source {
        _ if moved == 0 => return None,
        FunctionSource::Generated(Generated::FieldCtor, datatype) => {
            objects::generated_function(cx, datatype, Generated::MovingFieldCtor(moved))
        }
        _ => {
            let is_lifetime = is_asked && matches!(cx.functions[function].name, sym::CTOR | sym::ASSIGN);
            let may_change = |cx: &Checker, function: FunctionId| is_lifetime || !is_written_by_user(cx, function);
            may_change(cx, function).then_some(())?;
            let other =
                untraced(cx, |cx| resolve(cx, Request { arguments: &arguments, ..request })).choice()?.function()?;
            let is_alike = other != function && may_change(cx, other) && gives_the_same(cx, [function, other], request);
            is_alike.then_some(other)?
        }
    };
    Some(match choice {
        Choice::Construct { ty, .. } => Choice::Construct { ty, function: Some(other) },
        _ => Choice::Function { function: other, at_ct: matches!(choice, Choice::Function { at_ct: true, .. }) },
    })
}

fn is_written_by_user(hir: &Program, function: FunctionId) -> bool {
    let Function { source, scope, .. } = hir.functions[function];
    matches!(source, FunctionSource::Written(_)) && !hir.is_library_scope(scope)
}

fn gives_the_same(cx: &mut Checker, both: [FunctionId; 2], request: Request) -> bool {
    if is_lifetime_name(cx.functions[both[0]].name) {
        return true;
    }
    let results =
        both.map(|it| (!functions::awaits_result(cx, it)).then(|| functions::result_type(cx, it, request.span)));
    results[0] == results[1] && results[0].is_some_and(|ty| !ty.is_error())
}

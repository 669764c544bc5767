//! Arguments that are about to die. The result of a call is mutable, and so would be copied from; a function that can
//! take it as a temporary is called instead, where that does the same.

use sparrow_hir::*;
use sparrow_syntax::sym;

use super::overloads::{request_beside, resolve};
use super::{Arguments, Callees, Choice, Request, untraced};
use crate::{Checker, functions, objects, scopes};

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
        _ => stand_in(cx, function, Request { arguments: &arguments, ..request }, is_asked)?,
    };
    Some(match choice {
        Choice::Construct { ty, .. } => Choice::Construct { ty, function: Some(other) },
        _ => Choice::Function { function: other, at_ct: matches!(choice, Choice::Function { at_ct: true, .. }) },
    })
}

/// The overload beside `function` that takes temporaries for the passed arguments in `dying`, and is otherwise called
/// in the same way.
pub fn moving_overload(cx: &mut Checker, function: FunctionId, dying: u32) -> Option<FunctionId> {
    let Function { name, span, source, scope, ref parameters, .. } = cx.functions[function];
    let (parameters, is_lifetime) = (parameters.clone(), matches!(name, sym::CTOR | sym::ASSIGN));
    let callees = match source {
        FunctionSource::Generated(Generated::CopyCtor | Generated::Assign, _) => None,
        FunctionSource::Written(template) if is_lifetime || !is_written_by_user(cx, function) => {
            let decls = scopes::lookup_inside(cx, cx.templates[template].scope, name);
            (is_lifetime || takes_a_temporary(cx, decls)).then_some(())?;
            Some(Callees::Named(scopes::without_aliases(cx, decls, span)))
        }
        _ => return None,
    };
    let (mut arguments, mut wanted, mut is_asked) = (Arguments::new(), Vec::new(), true);
    for &Parameter { ty, passed } in parameters.iter() {
        if let Passed::Constant(value) = passed {
            arguments.push(value);
            continue;
        }
        let is_dying = wanted.len() < 32 && dying >> wanted.len() & 1 != 0;
        (!ty.is_lazy() && (!is_dying || ty.category() == Category::Const)).then_some(())?;
        is_asked &= !is_dying || objects::asks_for_moves(cx, ty, span);
        wanted.push(if is_dying { ty.temporary() } else { ty });
        arguments.push(cx.hir.placeholder(wanted[wanted.len() - 1], span));
    }
    let other = cx.within(scope, |cx| {
        let request = match callees {
            Some(callees) => Request::by_name(name, callees, &arguments, span),
            None => request_beside(cx, name, &arguments, span),
        };
        cx.unevaluated(|cx| stand_in(cx, function, request, is_asked))
    })?;
    cx.functions[other].passed_parameters().map(|(_, ty)| ty).eq(wanted).then_some(other)
}

fn takes_a_temporary(cx: &mut Checker, decls: Decls) -> bool {
    let is_temporary = |it: &WrittenParameter| match it.ty {
        ParameterType::Known(ty) => ty.category() == Category::Temporary,
        ParameterType::Dependent(_) | ParameterType::Pattern(_) => true,
    };
    cx.entries(decls).into_iter().any(|(decl, _)| {
        let DeclKind::Function(template) = cx.decls[decl].kind else { return false };
        functions::parameters_of(cx, template).is_some_and(|it| it.list.iter().any(is_temporary))
    })
}

/// What `request` chooses, if a program could not tell that from `function`, or has asked for it.
fn stand_in(cx: &mut Checker, function: FunctionId, request: Request, is_asked: bool) -> Option<FunctionId> {
    let is_lifetime = is_asked && matches!(cx.functions[function].name, sym::CTOR | sym::ASSIGN);
    let may_change = |cx: &Checker, function: FunctionId| is_lifetime || !is_written_by_user(cx, function);
    may_change(cx, function).then_some(())?;
    let other = untraced(cx, |cx| resolve(cx, request)).choice()?.function()?;
    (other != function && may_change(cx, other) && gives_the_same(cx, [function, other], request)).then_some(other)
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

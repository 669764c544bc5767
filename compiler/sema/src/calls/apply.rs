//! The expression for a call whose overload has been chosen.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Span, sym};

use super::joined_text::{balance_join, with_owner};
use super::{Choice, Site};
use crate::{Checker, compile_time, conversions, datatypes, expressions, functions, intrinsics, objects, reach};

pub type Arguments = SmallVec<[ExprId; 4]>;

#[inline]
pub fn apply(cx: &mut Checker, choice: Choice, arguments: &[ExprId], site: Site) -> ExprId {
    apply_in_order(cx, choice, arguments, false, site)
}

/// With `swapped`, the second argument is evaluated before the first.
pub fn apply_in_order(cx: &mut Checker, choice: Choice, arguments: &[ExprId], swapped: bool, site: Site) -> ExprId {
    let span = site.whole;
    match choice {
        Choice::Function { function, at_ct } => build_call(cx, function, arguments, at_ct, swapped, site),
        Choice::Construct { ty, function } => cx.in_ct_if(cx.is_ct_only(ty), |cx| {
            let mut all = Arguments::from_slice(arguments);
            all.insert(0, objects::destination(cx, ty, span));
            let build = match function {
                Some(function) => {
                    let call = build_call(cx, function, &all, false, false, site);
                    objects::without_result(cx.hir, call)
                }
                None if ty.is_reference() => objects::initialise(cx, all[0], arguments, span),
                None => cx.hir.group(&all, span),
            };
            let is_constant = cx.all_constant(&all);
            objects::temporary(cx, build, ty.temporary(), is_constant, site)
        }),
        Choice::Datatype(datatype) => {
            reach::need_instance(cx, cx.datatypes[datatype].body);
            cx.hir.type_constant(Type::of(datatype), span)
        }
        Choice::Package(package) => {
            let meaning = apply_as_meaning(cx, Choice::Package(package), arguments, site);
            expressions::value_of(cx, meaning, span)
        }
        Choice::Concept(concept) => {
            let holds = datatypes::satisfies(cx, cx.ty(arguments[0]).datatype(), concept);
            cx.hir.bool_constant(holds, span)
        }
    }
}

/// Like [`apply`], where the call may be of a generic package.
pub fn apply_as_meaning(cx: &mut Checker, choice: Choice, arguments: &[ExprId], site: Site) -> Meaning {
    match choice {
        Choice::Package(package) => {
            if let DeclKind::Package(scope) = cx.decls[package].kind {
                reach::need_instance(cx, scope);
            }
            Meaning::Decls(Decls::One(package))
        }
        _ => Meaning::Value(apply(cx, choice, arguments, site)),
    }
}

/// A call that the compiler itself makes, with arguments that are known to fit.
pub fn call_function(cx: &mut Checker, function: FunctionId, arguments: &[ExprId], span: Span) -> ExprId {
    build_call(cx, function, arguments, false, false, span.into())
}

fn build_call(
    cx: &mut Checker,
    function: FunctionId,
    arguments: &[ExprId],
    at_ct: bool,
    swapped: bool,
    site: Site,
) -> ExprId {
    let result = functions::result_type(cx, function, site.focus);
    if result.is_error() {
        reach::note_dependence(cx, function, site.focus);
        cx.failed = true;
        return cx.hir.error(site.whole);
    }
    let Function { name, is_ct, .. } = cx.functions[function];
    if is_ct
        && !cx.in_ct
        && let Some(&argument) = arguments.iter().find(|&&argument| !cx.expr(argument).is_constant)
    {
        return cx.fail("not-constant", cx.expr(argument).span, |_| {
            format!("`{name}` runs at compile time, but this argument is only known at run time")
        });
    }
    let call = cx.in_ct_if(at_ct || is_ct, |cx| {
        let is_constant = cx.in_ct && cx.all_constant(arguments);
        let Some(mut converted) = converted_arguments(cx, function, arguments) else {
            return cx.hir.error(site.whole);
        };
        let first = match converted[..] {
            [right, left, ..] if swapped && !cx.commute(left, right) => Some(cx.hir.bind(&mut converted[1])),
            _ => None,
        };
        let call = perform(cx, function, &mut converted, result, is_constant, site);
        conversions::with_bound(cx, first, call)
    });
    if is_lifetime_name(name) {
        objects::note_lifetime_call(cx, name == sym::DTOR, call, arguments);
    }
    call
}

/// One for each parameter, constants included. `None` after an error.
fn converted_arguments(cx: &mut Checker, function: FunctionId, arguments: &[ExprId]) -> Option<Arguments> {
    let Function { name, source, ref parameters, .. } = cx.functions[function];
    let is_viewed = !is_lifetime_name(name);
    let mut converted = Arguments::new();
    for (index, parameter) in parameters.clone().iter().enumerate() {
        let argument = match (parameter.passed, arguments.get(index), source) {
            (Passed::Constant(value), ..) => value,
            (_, Some(&source), FunctionSource::Generated(Generated::CtorFromCt, _)) if index == 1 => source,
            (_, Some(&argument), _) => {
                let argument = with_owner(cx, function, argument);
                pass(cx, argument, parameter.ty, is_viewed)
            }
            (_, None, FunctionSource::Written(template)) => {
                let default = functions::parameters_of(cx, template)?.list.get(index)?.default?;
                let default = functions::default_argument(cx, template, default);
                let target =
                    if parameter.ty.is_lazy() { functions::passed_as(cx, parameter.ty.eager()) } else { parameter.ty };
                conversions::require_conversion(cx, default, target)
                    .then(|| pass(cx, default, parameter.ty, is_viewed))?
            }
            (_, None, FunctionSource::Generated(..)) => return None,
        };
        if cx.is_error(argument) {
            return None;
        }
        converted.push(argument);
    }
    Some(converted)
}

#[inline]
fn pass(cx: &mut Checker, argument: ExprId, to: Type, is_viewed: bool) -> ExprId {
    if !to.is_lazy() {
        return conversions::convert_for(cx, argument, to, is_viewed);
    }
    let span = cx.expr(argument).span;
    let value = match is_built_in_place(cx, to.eager()) {
        true => objects::build_from(cx, to.eager(), &[argument], span),
        false => conversions::convert(cx, argument, to.eager()),
    };
    if cx.is_error(value) { value } else { cx.hir.derived(ExprKind::Defer(value), to, span, &[value]) }
}

fn perform(
    cx: &mut Checker,
    function: FunctionId,
    arguments: &mut Arguments,
    result: Type,
    is_constant: bool,
    site: Site,
) -> ExprId {
    let Function { source, modifiers, ref parameters, .. } = cx.functions[function];
    let parameters = parameters.clone();
    match (source, modifiers.intrinsic) {
        (FunctionSource::Generated(Generated::CtorFromCt, _), _) => {
            return compile_time::build_from_constant(cx, arguments[0], arguments[1], site.whole);
        }
        (FunctionSource::Generated(kind, datatype), _)
            if cx.datatypes[datatype].representation != Representation::Fields
                && !matches!(kind, Generated::FieldCtor | Generated::DtorCalling(_))
                || kind == Generated::UninitialisedCtor =>
        {
            return objects::generated_for_bits(cx, kind, arguments, site.whole);
        }
        (_, Some(intrinsic)) if !intrinsic.is_host() => {
            return intrinsics::expand(cx, intrinsic, arguments, result, site.whole);
        }
        _ => {}
    }
    let mut passed = parameters.iter().map(|parameter| parameter.passed);
    arguments.retain(|_| matches!(passed.next(), Some(Passed::AtRunTime(_))));
    if modifiers.has(Flag::Native) {
        // C functions take null for an object that is not wanted.
        for argument in arguments.iter_mut() {
            *argument = cx.hir.without_null_check(*argument);
        }
    }
    if is_constant {
        balance_join(cx, function, arguments);
    }
    reach::note_use(cx, function, site.focus);
    let arguments = cx.hir.add_list(arguments);
    call_result(cx, ExprKind::Call { function, arguments }, result, is_constant, site)
}

/// Whether a result of this type is built in the caller's storage.
#[inline]
pub fn is_built_in_place(cx: &mut Checker, result: Type) -> bool {
    !result.is_place() && !datatypes::is_bitwise(cx, result)
}

/// The expression for a call of some kind that gives `result`.
pub fn call_result(cx: &mut Checker, call: ExprKind, result: Type, is_constant: bool, site: Site) -> ExprId {
    let call = cx.hir.add_expr(call, result, site.whole, is_constant);
    if is_built_in_place(cx, result) { objects::temporary(cx, call, result.mutable(), is_constant, site) } else { call }
}

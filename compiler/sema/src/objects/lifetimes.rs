//! Constructing and destroying objects.

use sparrow_hir::*;
use sparrow_syntax::{Span, sym};

use super::fields::note_lifetime_call;
use super::generated::shortcut_of;
use crate::calls::{Arguments, Outcome, Searched, Site};
use crate::{Checker, calls, conversions, datatypes, expressions, reach};

/// The object under construction, for a `build` expression.
pub fn destination(cx: &mut Checker, ty: Type, span: Span) -> ExprId {
    cx.hir.add_expr(ExprKind::Destination, ty.mutable(), span, cx.in_ct || cx.is_ct_only(ty))
}

pub fn temporary(cx: &mut Checker, build: ExprId, ty: Type, is_constant: bool, site: Site) -> ExprId {
    if cx.is_error(build) || datatypes::has_no_layout(cx, ty, site.focus) {
        return cx.hir.error(site.whole);
    }
    destructor_of(cx, ty, site.focus);
    cx.hir.add_expr(ExprKind::Temporary(build), ty, site.whole, is_constant)
}

/// Constructs `target` from `arguments`, by a constructor or, for a reference, by binding it.
pub fn initialise(cx: &mut Checker, target: ExprId, arguments: &[ExprId], span: Span) -> ExprId {
    let ty = cx.ty(target);
    if ty.is_error() || arguments.iter().any(|&argument| cx.is_error(argument)) {
        return cx.hir.error(span);
    }
    match *arguments {
        [] if ty.is_reference() => return cx.hir.derived(ExprKind::Zero(target), Type::VOID, span, &[target]),
        [only] if ty.is_reference() && cx.ty(only).base() == cx.known.uninitialised => {
            return cx.hir.nothing(span);
        }
        [only] if ty.is_reference() => {
            let reference = conversions::coerce(cx, only, ty.plain());
            return cx.hir.store(target, reference, span);
        }
        [] if calls::has_no_ctor(cx, ty.datatype()) => return cx.hir.group(&[target], span),
        _ => {}
    }
    let mut all = Arguments::from_slice(arguments);
    all.insert(0, target);
    let request = calls::request_beside(cx, sym::CTOR, &all, span);
    match calls::choose(cx, request) {
        Some(choice) => calls::apply(cx, choice, &all, span.into()),
        None => cx.hir.error(span),
    }
}

/// What builds `value` in place, if it is `T(…)` or a call that returns `ty` in the caller's storage.
fn elided(cx: &Checker, ty: Type, arguments: &[ExprId]) -> Option<ExprId> {
    let &[value] = arguments else { return None };
    match *cx.expr(value) {
        Expr { kind: ExprKind::Temporary(build), ty: built, is_constant, .. }
            if built.plain() == ty.plain() && (!is_constant || cx.in_ct) =>
        {
            Some(build)
        }
        _ => None,
    }
}

/// What builds a `ty` at the destination, with elision.
pub fn build_from(cx: &mut Checker, ty: Type, arguments: &[ExprId], span: Span) -> ExprId {
    elided(cx, ty, arguments).unwrap_or_else(|| {
        let destination = destination(cx, ty, span);
        let call = initialise(cx, destination, arguments, span);
        without_result(cx.hir, call)
    })
}

/// A build that has a value stands for that value, so a constructor's own result must not show.
pub fn without_result(hir: &mut Program, call: ExprId) -> ExprId {
    let Expr { ty, span, .. } = *hir.expr(call);
    if ty.is_void() || ty.is_error() { call } else { hir.group(&[call], span) }
}

/// `construct(target, arguments…)`.
pub fn construct(cx: &mut Checker, target: ExprId, arguments: &[ExprId], span: Span) -> ExprId {
    let object = conversions::follow_all(cx, target);
    let Expr { ty, is_constant, .. } = *cx.expr(object);
    let is_changeable = matches!(ty.category(), Category::Mutable | Category::Temporary) && (!is_constant || cx.in_ct);
    let call = match elided(cx, ty, arguments).filter(|_| is_changeable) {
        Some(build) => match cx.stored_at_destination(build) {
            Some(value) => cx.hir.store(object, value, span),
            None => {
                cx.hir.derived(ExprKind::Build { target: object, build }, Type::VOID, span, &[object, arguments[0]])
            }
        },
        None => initialise(cx, object, arguments, span),
    };
    note_lifetime_call(cx, false, call, &[object]);
    call
}

/// The function that destroys an object of type `ty`, if there is one.
pub fn destructor_of(cx: &mut Checker, ty: Type, span: Span) -> Option<FunctionId> {
    if ty.is_reference() || ty.is_error() {
        return None;
    }
    let datatype = ty.datatype();
    let Datatype { name, span: declared, body, .. } = cx.datatypes[datatype];
    let find = |cx: &mut Checker| cx.within(body, |cx| find_destructor(cx, datatype, span));
    let destructor = cx.query(|it| &mut it.objects.destructors, datatype, find).or_else(|| {
        // Any other code is lowered later, and then gets the destructor.
        let is_run = cx.function.is_some() && !cx.is_probe && !cx.is_unevaluated;
        is_run.then(|| cx.report_cycle("the choice of a destructor for", name, declared, span))?
    })?;
    reach::note_use(cx, destructor?, span);
    destructor
}

/// The same, as far as it is known without any work.
pub fn known_destructor(cx: &Checker, datatype: DatatypeId) -> Option<FunctionId> {
    *cx.parts.objects.destructors.known(&datatype)?
}

/// False if destroying a `ty` is known to do nothing.
pub fn needs_destructor(cx: &mut Checker, ty: Type, span: Span) -> bool {
    !ty.is_reference() && cx.awaits(|it| &mut it.objects.destructors, ty.datatype())
        || destructor_of(cx, ty, span).is_some_and(|it| shortcut_of(cx, it) != Some(Shortcut::Nothing))
}

/// The constructor that copies a `ty`.
pub fn copy_constructor(cx: &mut Checker, ty: Type, span: Span) -> Option<FunctionId> {
    cx.within(cx.datatypes[ty.datatype()].body, |cx| {
        let objects = [ty.mutable(), ty.constant()].map(|ty| cx.hir.placeholder(ty, span));
        let request = calls::request_beside(cx, sym::CTOR, &objects, span);
        cx.unevaluated(|cx| calls::resolve(cx, request).choice()?.function())
    })
}

/// Whether copying a `ty` only copies its bytes, and destroying one does nothing.
pub fn is_plain_data(cx: &mut Checker, ty: Type, span: Span) -> bool {
    copy_constructor(cx, ty, span).is_some_and(|copier| shortcut_of(cx, copier) == Some(Shortcut::Copy))
        && !cx.unevaluated(|cx| needs_destructor(cx, ty, span))
}

fn find_destructor(cx: &mut Checker, datatype: DatatypeId, span: Span) -> Option<FunctionId> {
    cx.in_ct = cx.datatypes[datatype].is_ct_only;
    let object = [cx.hir.placeholder(Type::of(datatype).mutable(), span)];
    let mut request = calls::request_beside(cx, sym::DTOR, &object, span);
    request.searched = Searched::Internally;
    if calls::resolve(cx, request) == Outcome::Ambiguous {
        calls::choose(cx, request);
    }
    let function = calls::try_choose(cx, request)?.function()?;
    let Function { source, ref parameters, .. } = cx.functions[function];
    let has_no_fields = cx.datatypes[datatype].representation != Representation::Fields;
    let takes_address = matches!(parameters[..], [only] if only.ty.is_place() != only.ty.is_reference());
    match source {
        FunctionSource::Generated(..) if has_no_fields => None,
        _ if takes_address => Some(function),
        _ => Some(destructor_by_address(cx, datatype, function)),
    }
}

/// Wraps a destructor that takes its object by value, or has further parameters with defaults.
fn destructor_by_address(cx: &mut Checker, datatype: DatatypeId, destructor: FunctionId) -> FunctionId {
    let Function { span, is_ct, .. } = cx.functions[destructor];
    let ty = Type::of(datatype).mutable();
    let parameters = [Parameter { ty, passed: Passed::AtRunTime(cx.hir.parameter_local(None, ty, span)) }].into();
    let scope = cx.hir.new_scope(ScopeKind::Parameters, cx.scope);
    let source = FunctionSource::Generated(Generated::DtorCalling(destructor), datatype);
    calls::new_function(cx.hir, sym::DTOR, span, source, Default::default(), scope, parameters, is_ct)
}

/// A field of the object being built or destroyed, mutable whatever its declaration says.
pub fn own_field(cx: &mut Checker, object: ExprId, index: u32) -> ExprId {
    let span = cx.field(cx.ty(object).datatype(), index).span;
    let field = expressions::field_of(cx, object, index, span);
    cx.hir.retype(field, cx.ty(field).mutable())
}

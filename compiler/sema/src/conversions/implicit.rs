//! Implicit conversions: whether one exists and how good it is, and the expression that performs it.

use sparrow_hir::*;
use sparrow_ir::{Scalar, arithmetic};
use sparrow_syntax::sym;

use super::literals::{literal_as, literal_fits};
use super::values::{address_of, follow, load, spill};
use crate::calls::{Attempt, Choice, Only, Request, Rules, Searched};
use crate::errors::Finding;
use crate::{Checker, calls, compile_time, datatypes, objects};

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Direct,
    Implicit,
    Concept,
    ConceptWithImplicit,
    Custom,
    /// A literal that is taken for a `Float`, where other number types compete for it.
    LiteralAsFloat,
}

/// The conversion between two forms of one datatype.
fn rank_of_forms(from: Type, to: Type) -> Option<Rank> {
    use Category::*;
    if from.depth() < to.depth() {
        return None;
    }
    let (mut source, mut rank) = (from, Rank::Direct);
    while source.depth() > to.depth() {
        (source, rank) = (source.followed(), Rank::Implicit);
    }
    rank = rank.max(match (source.category(), to.category()) {
        (_, Plain) | (Plain | Const, Const) | (Mutable, Mutable) | (Temporary, Temporary) => Rank::Direct,
        (Plain, Temporary) if !source.is_reference() => Rank::Direct,
        (Mutable | Temporary, Const) | (Temporary, Mutable) => Rank::Implicit,
        _ => return None,
    });
    let mut target = to;
    while target.is_reference() {
        (source, target) = (source.followed(), target.followed());
        match (source.category(), target.category()) {
            (Const, Mutable) => return None,
            (Mutable, Const) => rank = Rank::Implicit,
            _ => {}
        }
    }
    Some(rank)
}

/// How well `argument` converts to `to`, which is no concept. Unless the call runs `at_ct`, a ct argument is
/// first taken to run time.
pub fn rank_of(cx: &mut Checker, argument: ExprId, to: Type, rules: Rules, at_ct: bool) -> Option<Rank> {
    let Expr { mut ty, is_constant, is_literal, kind, .. } = *cx.expr(argument);
    let is_second = rules.attempt.is_second();
    if is_constant && !at_ct {
        if cx.is_ct_only(ty) {
            return None;
        }
        if is_second && is_c_string(cx, ty, to) {
            return Some(Rank::Implicit);
        }
        ty = ty.base();
    }
    if ty.datatype() == to.datatype() {
        if is_second && ty.is_place() && ty.depth() + 1 == to.depth() {
            return rank_of_forms(ty.address()?, to).map(|_| Rank::Implicit);
        }
        if rules.attempt == Attempt::ForLibrary && ty.is_place() && !ty.is_reference() && to.depth() == 1 {
            return Some(Rank::Implicit);
        }
        if kind == (ExprKind::Placeholder { is_result: true })
            && to.plain() == ty.plain()
            && to.category() == Category::Temporary
        {
            return Some(Rank::Implicit);
        }
        // The result of `ife` stands for an object that lives on, so a temporary would have to be a copy of it.
        let is_view = to.category() == Category::Temporary
            && !ty.is_place()
            && !is_constant
            && !matches!(kind, ExprKind::Placeholder { .. })
            && !datatypes::is_bitwise(cx, ty);
        return rank_of_forms(ty, to).filter(|_| !is_view || is_second);
    }
    if ty.base() == cx.known.null && (to.is_reference() || to.category() == Category::Mutable) {
        return (!to.is_reference() || to.category() != Category::Mutable).then_some(Rank::Implicit);
    }
    if rules.attempt == Attempt::Literals
        && matches!(to.category(), Category::Plain | Category::Const)
        && !to.is_reference()
        && literal_fits(cx, argument, to)
    {
        return Some(if to.base() == cx.known.float { Rank::LiteralAsFloat } else { Rank::Custom });
    }
    if !rules.allows_custom || to.is_reference() {
        return None;
    }
    let is_custom = match to.category() {
        Category::Plain | Category::Const if is_second && is_literal && to.base() == cx.known.float => true,
        Category::Temporary => false,
        _ => cx.in_ct_if(at_ct, |cx| converting_ctor(cx, argument, to, rules.attempt)).is_some(),
    };
    is_custom.then_some(Rank::Custom)
}

/// `"text".cStr` runs at compile time, yet C functions must be able to take it.
fn is_c_string(hir: &Program, from: Type, to: Type) -> bool {
    from.base() == hir.known.char && to.base() == hir.known.char && from.depth() == 1 && to.depth() == 1
}

fn converting_ctor(cx: &mut Checker, argument: ExprId, to: Type, attempt: Attempt) -> Option<FunctionId> {
    if !cx.datatypes[to.datatype()].modifiers.has(Flag::Convert) || cx.ty(argument).is_void() {
        return None;
    }
    let span = cx.expr(argument).span;
    let arguments = &[objects::destination(cx, to.base(), span), argument];
    let callees = calls::associated_with(cx, to.datatype(), sym::CTOR, span);
    let rules = Rules { allows_custom: false, only: Only::Converting, ..Rules::new(attempt) };
    calls::resolve(cx, Request { name: sym::CTOR, callees, arguments, rules, searched: Searched::Internally, span })
        .choice()?
        .function()
}

/// Whether a value of `from` converts to `to`, where either may be a concept or ct.
pub fn type_converts(cx: &mut Checker, from: Type, to: Type, span: sparrow_syntax::Span) -> bool {
    let (from, to) = (from.eager(), to.eager());
    if cx.is_ct_type(to) && !cx.is_ct_type(from) {
        return false;
    }
    let Some(concept) = to.concept() else {
        let value = cx.hir.placeholder(from, span);
        let at_ct = cx.is_ct_type(to);
        return from.concept().is_none()
            && rank_of(cx, value, to.modeless(), Rules::new(Attempt::First), at_ct).is_some();
    };
    let is_model = match from.concept() {
        Some(own) => datatypes::refines(cx, own, concept),
        None => datatypes::satisfies(cx, from.datatype(), concept),
    };
    is_model && rank_of_forms(from.modeless(), to.with_base(from).modeless()).is_some()
}

/// Whether `expr` converts to `to` here, in either attempt.
fn converts(cx: &mut Checker, expr: ExprId, to: Type) -> bool {
    let at_ct = cx.in_ct;
    let fits = |cx: &mut Checker, attempt| rank_of(cx, expr, to, Rules::new(attempt), at_ct);
    calls::attempts_with_literals(cx, &[expr], fits).is_some()
}

/// Converts `expr` to `to`, or reports that it cannot.
pub fn coerce(cx: &mut Checker, expr: ExprId, to: Type) -> ExprId {
    if require_conversion(cx, expr, to) { convert(cx, expr, to) } else { cx.hir.error(cx.expr(expr).span) }
}

pub fn require_conversion(cx: &mut Checker, expr: ExprId, to: Type) -> bool {
    if cx.is_error(expr) || to.is_error() {
        return false;
    }
    let converts = converts(cx, expr, to);
    if !converts {
        cx.report_as(Finding::Mismatch { expr, to });
    }
    converts
}

/// Performs a conversion that is known to exist. The result may keep a stronger category than `to`'s.
#[inline]
pub fn convert(cx: &mut Checker, expr: ExprId, to: Type) -> ExprId {
    convert_for(cx, expr, to, true)
}

/// `is_viewed` unless the result only serves to build another object.
pub fn convert_for(cx: &mut Checker, expr: ExprId, to: Type, is_viewed: bool) -> ExprId {
    let Expr { ty, span, is_constant, is_literal, kind } = *cx.expr(expr);
    if ty.datatype() == to.datatype() {
        let expr = match is_constant && !cx.in_ct && is_c_string(cx, ty, to) {
            true => compile_time::c_string_at_run_time(cx, expr),
            false if to.category() == Category::Const && is_viewed => compile_time::viewed_at_run_time(cx, expr),
            false => compile_time::at_run_time(cx, expr),
        };
        return adapt(cx, expr, to);
    }
    if ty.is_error() {
        return expr;
    }
    if ty.base() == cx.known.null && (to.is_reference() || to.category() == Category::Mutable) {
        let source = compile_time::at_run_time(cx, expr);
        let null =
            cx.hir.derived(ExprKind::Scalar(0), if to.is_reference() { to.plain() } else { to }, span, &[source]);
        let null = cx.hir.after(source, null);
        return adapt(cx, null, to);
    }
    if is_literal
        && to.base() == cx.known.float
        && let ExprKind::Scalar(bits) = kind
    {
        let float =
            cx.hir.constant(ExprKind::Scalar(arithmetic::convert(Scalar::I32, Scalar::F64, bits)), to.base(), span);
        return convert(cx, float, to);
    }
    if is_literal && let Some(number) = literal_as(cx, expr, to) {
        return convert(cx, number, to);
    }
    let function = [Attempt::First, Attempt::Second, Attempt::Literals]
        .into_iter()
        .find_map(|attempt| converting_ctor(cx, expr, to, attempt));
    if function.is_none() {
        return cx.fail_as(span, Finding::Mismatch { expr, to });
    }
    let built = calls::apply(cx, Choice::Construct { ty: to.base(), function }, &[expr], span.into());
    adapt(cx, built, to)
}

/// Changes the references and the category of `expr` to those of `to`.
pub fn adapt(cx: &mut Checker, mut expr: ExprId, to: Type) -> ExprId {
    if cx.is_error(expr) {
        return expr;
    }
    while cx.ty(expr).depth() > to.depth() {
        expr = follow(cx, expr);
    }
    if cx.ty(expr).depth() < to.depth() {
        expr = address_of(cx, expr);
    }
    match (cx.ty(expr).is_place(), to.category()) {
        (true, Category::Plain) => load(cx, expr),
        // Handing out its address would cost the field its alias class.
        (true, Category::Const) if is_unaliased(cx, expr) => {
            let value = load(cx, expr);
            spill(cx, value, Category::Const)
        }
        (false, category) if category != Category::Plain => spill(cx, expr, category),
        _ => expr,
    }
}

fn is_unaliased(hir: &Program, expr: ExprId) -> bool {
    matches!(hir.expr(expr).kind, ExprKind::Field { base, .. }
            if hir.datatypes[hir.ty(base).datatype()].modifiers.has(Flag::Unaliased))
        && hir.scalar_of(hir.ty(expr)).is_some()
}

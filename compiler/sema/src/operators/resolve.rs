//! Resolving one operator call. The first step that finds a function decides.

use smallvec::{SmallVec, smallvec};
use sparrow_hir::*;
use sparrow_syntax::{FileId, NodeId, Span, Symbol, sym};

use super::derived::{derived, fitting_patterns};
use super::direct::handled_directly;
use super::dot::{through_dot, through_transparent, transparent_operand};
use super::fallbacks::{assignment_by_any_step, extended_fallback, standard_fallback, try_reflected};
use super::stages::{is_assignment, operator_names, select, select_on_either_side};
use super::{Form, OperatorCall, Resolved};
use crate::calls::{Attempt, Choice, Only, Site};
use crate::errors::Finding;
use crate::{Checker, calls, compile_time, expressions, intrinsics, scopes};

/// One search for an operator. A fallback makes another, with other operands or another name.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub name: Symbol,
    pub form: Form,
    pub operands: &'a [ExprId],
    pub site: Site,
    pub attempt: Attempt,
    pub only: Only,
    /// The file of a catch-all refusal that is being passed over. Only another file's function may take its place.
    pub past_refusal: Option<FileId>,
    /// How many transparent operands have been seen through on the way here.
    pub unwrapped: usize,
    /// Whether every other step has failed, so that only derived operators are left to try.
    pub is_deriving: bool,
}

impl<'a> Search<'a> {
    pub fn new(name: Symbol, form: Form, operands: &'a [ExprId], site: Site, attempt: Attempt) -> Self {
        let only = Only::Any;
        Self { name, form, operands, site, attempt, only, past_refusal: None, unwrapped: 0, is_deriving: false }
    }

    /// Brackets may have two operands too, but no left and no right one.
    #[inline]
    pub fn infix_operands(&self) -> Option<[ExprId; 2]> {
        self.operands.try_into().ok().filter(|_| self.form == Form::Infix)
    }
}

/// Resolves an operator call, or reports why it cannot be.
pub fn resolve_operator(cx: &mut Checker, call: &OperatorCall) -> Resolved {
    if cx.any_error(&call.operands) {
        return cx.hir.error(call.site.whole).into();
    }
    if let Some(direct) = handled_directly(cx, call) {
        return direct.into();
    }
    match try_operator(cx, call) {
        Some(resolved) => keeping_literal(cx, call, resolved),
        None => {
            let special = special_as_operator(cx, call);
            special.unwrap_or_else(|| cx.fail_as(call.site.whole, Finding::FailedOperator(call))).into()
        }
    }
}

/// Every step is tried strictly before any is tried in the second attempt. Derived operators come after both.
#[inline]
pub fn try_operator(cx: &mut Checker, call: &OperatorCall) -> Option<Resolved> {
    let OperatorCall { name, form, ref operands, site, .. } = *call;
    let attempts = |cx: &mut Checker, is_deriving| {
        calls::attempts_on(cx, operands, |cx, attempt| {
            try_steps(cx, Search { is_deriving, ..Search::new(name, form, operands, site, attempt) }, &mut Vec::new())
        })
    };
    attempts(cx, false).or_else(|| may_be_derived(cx, name).then(|| attempts(cx, true))?)
}

fn may_be_derived(cx: &mut Checker, name: Symbol) -> bool {
    [name].into_iter().chain(operator_names(cx, name).assigned).any(|name| !fitting_patterns(cx, name).is_empty())
}

/// The steps, in their order. `wrappers` holds the datatypes whose dot operators led here.
pub fn try_steps(cx: &mut Checker, search: Search, wrappers: &mut Vec<DatatypeId>) -> Option<Resolved> {
    if let Some(index) = transparent_operand(cx, search) {
        return through_transparent(cx, search, index);
    }
    if search.is_deriving {
        return derived(cx, search).or_else(|| match search.form {
            Form::Infix => assignment_by_any_step(cx, search).or_else(|| through_dot(cx, search, wrappers)),
            Form::Postfix => through_dot(cx, search, wrappers),
            _ => None,
        });
    }
    if let Some(choice) = select(cx, search) {
        check_assignment_is_kept(cx, choice, search);
        return Some(call_selected(cx, choice, search));
    }
    match search.form {
        Form::Prefix | Form::Brackets => None,
        Form::Index => through_dot(cx, search, wrappers),
        Form::Infix | Form::Postfix | Form::Ternary => standard_fallback(cx, search)
            .or_else(|| through_dot(cx, search, wrappers))
            .or_else(|| extended_fallback(cx, search)),
    }
}

/// Calls `choice`, unless it is a catch-all refusal and a later step finds another library's operator.
#[inline]
pub fn call_selected(cx: &mut Checker, choice: Choice, search: Search) -> Resolved {
    let other = calls::catch_all_refusal(cx, choice).and_then(|file| {
        calls::attempts(cx, |cx, attempt| {
            let search = Search { attempt, past_refusal: Some(file), ..search };
            match select_on_either_side(cx, search) {
                Some(other) => Some(call_choice(cx, other, search, false)),
                None => try_reflected(cx, search),
            }
        })
    });
    other.unwrap_or_else(|| call_choice(cx, choice, search, false))
}

/// With `swapped`, the second operand is the one that is written first, and so is evaluated first.
#[inline]
pub fn call_choice(cx: &mut Checker, choice: Choice, search: Search, swapped: bool) -> Resolved {
    let value = calls::untraced(cx, |cx| calls::apply_in_order(cx, choice, search.operands, swapped, search.site));
    Resolved { value, function: choice.function() }
}

#[inline]
fn check_assignment_is_kept(cx: &mut Checker, choice: Choice, search: Search) {
    if let Some(function) = choice.function().filter(|_| assigns_to_copy(cx, choice, search)) {
        cx.tell(Finding::LostAssignment { function, target: search.operands[0], operator: search.site.focus });
    }
}

/// Whether `choice` is an assignment that would change a temporary, converted from its left operand.
#[inline]
pub fn assigns_to_copy(cx: &mut Checker, choice: Choice, search: Search) -> bool {
    let (Choice::Function { function, .. }, &[left, _]) = (choice, search.operands) else { return false };
    let (target, given) = (cx.functions[function].parameters[0].ty, cx.ty(left));
    target.category() == Category::Mutable
        && target.datatype() != given.datatype()
        && given.base() != cx.known.null
        && is_assignment(cx, search.name)
}

/// A sign does not stop a literal from being one.
#[inline]
fn keeping_literal(cx: &mut Checker, call: &OperatorCall, resolved: Resolved) -> Resolved {
    let result = *cx.expr(resolved.value);
    if call.form == Form::Prefix
        && matches!(call.name, sym::PLUS | sym::MINUS)
        && cx.expr(call.operands[0]).is_literal
        && result.is_constant
        && result.ty == cx.ty(call.operands[0])
        && let Some(kind) = compile_time::evaluate(cx, resolved.value)
    {
        return Resolved { value: cx.hir.exprs.push(Expr { kind, is_literal: true, ..result }), ..resolved };
    }
    resolved
}

/// `x typeOf` and the like, whose operands are checked by now.
fn special_as_operator(cx: &mut Checker, call: &OperatorCall) -> Option<ExprId> {
    let decls = scopes::lookup(cx, call.name);
    let special = cx.special_among(decls)?;
    let nodes: Vec<NodeId> =
        call.operands.iter().map(|&operand| cx.hir.embed(Meaning::Value(operand), cx.expr(operand).span)).collect();
    let meaning = intrinsics::check_special(cx, special, &nodes, call.site);
    Some(expressions::value_of(cx, meaning, call.site.whole))
}

/// An operator call that the compiler itself makes.
fn implied_operator(cx: &mut Checker, name: Symbol, form: Form, operands: SmallVec<[ExprId; 3]>, span: Span) -> ExprId {
    let operand_spans = SmallVec::new();
    resolve_operator(cx, &OperatorCall { name, form, operands, operand_spans, site: span.into(), sequence: None }).value
}

pub fn infix(cx: &mut Checker, name: Symbol, left: ExprId, right: ExprId, span: Span) -> ExprId {
    implied_operator(cx, name, Form::Infix, smallvec![left, right], span)
}

pub fn postfix(cx: &mut Checker, name: Symbol, operand: ExprId, span: Span) -> ExprId {
    implied_operator(cx, name, Form::Postfix, smallvec![operand], span)
}

//! Selection: the places where an operator is looked for. The first that has a function which fits wins.
//!
//! | stage | name | searched in |
//! | --- | --- | --- |
//! | 1, 2 | prefixed, then plain | the body of the first operand's datatype |
//! | 3, 4 | prefixed, then plain | the scope that declares that datatype |
//! | 5, 6 | prefixed, then plain | the scopes around the expression |

use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol, sym};

use super::Form;
use super::fixity::operand_traits;
use super::overrides::{lookup_past_overrides, select_override};
use super::resolve::Search;
use crate::calls::{Callees, Choice, Only, Request, Rules, Searched, Site};
use crate::{Checker, calls, objects, scopes};

#[derive(Clone, Copy)]
pub struct OperatorNames {
    pub prefix: Symbol,
    pub postfix: Symbol,
    /// For `op=`, the `op`.
    pub assigned: Option<Symbol>,
}

/// Overrides, then the right operand's side if it has priority, then the six stages.
pub fn select(cx: &mut Checker, search: Search) -> Option<Choice> {
    select_override(cx, search)
        .or_else(|| right_operand_has_priority(cx, search).then(|| select_beside(cx, search, 1))?)
        .or_else(|| select_beside(cx, search, 0))
        .or_else(|| select_around(cx, search))
}

/// Stages 1 to 4, for the datatype of the operand at `index`.
#[inline]
pub fn select_beside(cx: &mut Checker, search: Search, index: usize) -> Option<Choice> {
    let datatype = cx.ty(*search.operands.get(index)?).datatype();
    let Datatype { body, home, .. } = cx.datatypes[datatype];
    let names = searched_names(cx, search.name, search.form);
    for (scope, searched) in [(body, Searched::Body(datatype)), (home, Searched::Beside(datatype))] {
        for name in names.clone() {
            let decls = scopes::lookup_inside(cx, scope, name);
            let decls = scopes::without_aliases(cx, decls, search.site.focus);
            if let Some(choice) = try_stage(cx, search, name, decls, searched) {
                return Some(choice);
            }
        }
    }
    None
}

/// Stages 5 and 6.
fn select_around(cx: &mut Checker, search: Search) -> Option<Choice> {
    searched_names(cx, search.name, search.form).find_map(|name| {
        let decls = lookup_operator_name(cx, name, search.site.focus);
        try_stage(cx, search, name, decls, Searched::Around)
    })
}

/// Overload resolution among what one place has.
#[inline]
pub fn try_stage(cx: &mut Checker, search: Search, name: Symbol, decls: Decls, searched: Searched) -> Option<Choice> {
    let Search { operands, attempt, only, site: Site { focus: span, .. }, .. } = search;
    let with_generated = only == Only::Any
        && matches!(searched, Searched::Beside(it) if it == cx.ty(operands[0]).datatype() && objects::has_generated(cx, it, name));
    if decls == Decls::None && !with_generated && !cx.tracing.is_on() {
        return None;
    }
    let rules = Rules { with_generated, only, ..Rules::new(attempt) };
    let request = Request { name, callees: Callees::Named(decls), arguments: operands, rules, searched, span };
    let choice = calls::resolve(cx, request).choice()?;
    search.past_refusal.is_none_or(|file| calls::may_replace_refusal(cx, choice, file)).then_some(choice)
}

/// [`select`], then the right operand's side.
pub fn select_on_either_side(cx: &mut Checker, search: Search) -> Option<Choice> {
    select(cx, search).or_else(|| select_beside_right(cx, search))
}

pub fn select_beside_right(cx: &mut Checker, search: Search) -> Option<Choice> {
    let [left, right] = search.infix_operands()?;
    (cx.ty(left).datatype() != cx.ty(right).datatype()).then(|| select_beside(cx, search, 1)).flatten()
}

#[inline]
fn right_operand_has_priority(cx: &mut Checker, search: Search) -> bool {
    let Some([left, right]) = search.infix_operands() else { return false };
    let (left, right, span) = (cx.ty(left).datatype(), cx.ty(right).datatype(), search.site.focus);
    left != right
        && operand_traits(cx, right, span).priority > operand_traits(cx, left, span).priority
        && !is_assignment(cx, search.name)
}

/// What stages 5 and 6 find: the innermost scope that has the name, or else the names that need no import.
pub fn lookup_operator_name(cx: &mut Checker, name: Symbol, span: Span) -> Decls {
    let mut decls = lookup_past_overrides(cx, name);
    if !cx.any_decl(decls, |kind| !matches!(kind, DeclKind::ModuleName(_))) && may_be_convenient(name) {
        decls = scopes::lookup_convenience(cx, name);
    }
    scopes::without_aliases(cx, decls, span)
}

/// The prefixed name, if the form has one, and then the plain name.
#[inline]
pub fn searched_names(cx: &mut Checker, name: Symbol, form: Form) -> impl Iterator<Item = Symbol> + Clone + use<> {
    let prefixed = match form {
        Form::Prefix | Form::Brackets => Some(operator_names(cx, name).prefix),
        Form::Postfix | Form::Index => Some(operator_names(cx, name).postfix),
        Form::Infix | Form::Ternary => None,
    };
    prefixed.into_iter().chain([name])
}

/// `=`, or `op=`.
pub fn is_assignment(cx: &mut Checker, name: Symbol) -> bool {
    name == sym::ASSIGN || operator_names(cx, name).assigned.is_some()
}

#[inline]
pub fn operator_names(cx: &mut Checker, name: Symbol) -> OperatorNames {
    let spell = || {
        let is_compound =
            !matches!(name, sym::ASSIGN | sym::EQUAL | sym::NOT_EQUAL | sym::LESS_EQUAL | sym::GREATER_EQUAL);
        OperatorNames {
            prefix: Symbol::new(&format!("pre_{name}")),
            postfix: Symbol::new(&format!("post_{name}")),
            assigned: name.as_str().strip_suffix('=').filter(|_| is_compound).map(Symbol::new),
        }
    };
    cx.cached(|it| &mut it.operators.names, name, |_| spell())
}

/// No convenience name is made of symbols, and most programs need none of them.
pub fn may_be_convenient(name: Symbol) -> bool {
    name.as_str().bytes().all(|byte| byte.is_ascii_alphanumeric())
}

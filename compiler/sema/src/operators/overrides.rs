//! The two kinds of function that change a call by being visible from it: overrides and macros.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Node, Span, Symbol};

use super::Form;
use super::resolve::Search;
use super::stages::{may_be_convenient, searched_names, try_stage};
use crate::calls::{Choice, Only, Searched};
use crate::scopes::Visibility;
use crate::{Checker, expressions, scopes};

/// What the scopes around a call have under its operator's names.
#[derive(Clone, Copy, Default)]
pub struct Visible {
    has_override: bool,
    pub has_macro: bool,
}

/// The step before the six stages. It looks in every scope around the call, innermost first.
#[inline]
pub fn select_override(cx: &mut Checker, search: Search) -> Option<Choice> {
    let applies =
        search.only == Only::Any && visible_from(cx, search.name, search.form, search.site.focus).has_override;
    applies.then(|| search_overrides(cx, Search { only: Only::Overriding, ..search }))?
}

fn search_overrides(cx: &mut Checker, search: Search) -> Option<Choice> {
    // An override does not apply inside its own body.
    let current = expressions::written_function(cx).map(|function| &cx.functions[function]);
    let own_name = current.filter(|function| function.modifiers.has(Flag::Override)).map(|function| function.name);
    let scopes: SmallVec<[ScopeId; 8]> = cx.scope_chain(cx.scope).collect();
    searched_names(cx, search.name, search.form).filter(|&name| own_name != Some(name)).find_map(|name| {
        scopes.iter().find_map(|&scope| {
            let decls = scopes::lookup_in(cx, scope, name, Visibility::SameFile);
            let decls = scopes::without_aliases(cx, decls, search.site.focus);
            let has_override = cx.any_decl(decls, |kind| cx.is_marked(kind, Flag::Override));
            has_override.then(|| try_stage(cx, search, name, decls, Searched::Overrides))?
        })
    })
}

/// Like an ordinary lookup. But overrides have had their turn, so a scope that has nothing else hides nothing.
pub fn lookup_past_overrides(cx: &mut Checker, name: Symbol) -> Decls {
    let has_others = |hir: &Program, decls| hir.any_decl(decls, |kind| !hir.is_marked(kind, Flag::Override));
    let innermost = scopes::lookup(cx, name);
    if innermost == Decls::None || has_others(cx, innermost) {
        return innermost;
    }
    let scopes: Vec<ScopeId> = cx.scope_chain(cx.scope).collect();
    let found = scopes.into_iter().find_map(|scope| {
        Some(scopes::lookup_in(cx, scope, name, Visibility::SameFile)).filter(|&it| has_others(cx, it))
    });
    found.unwrap_or(innermost)
}

/// Every operator asks this, and nearly always learns that there is neither.
#[inline(always)]
pub fn visible_from(cx: &mut Checker, name: Symbol, form: Form, used: Span) -> Visible {
    let (mut outer, mut has_local_names) = (cx.scope, false);
    while let scope @ &Scope { parent: Some(parent), .. } = &cx.scopes[outer]
        && scope.is_local()
    {
        has_local_names |= scope.may_name_functions;
        outer = parent;
    }
    let visible = cx.cached(
        |it| &mut it.operators.visible,
        (outer.index() as u64) << 32 | (name.index() as u64) << 3 | form as u64,
        |cx| {
            let mut scopes: Vec<ScopeId> = cx.scope_chain(outer).collect();
            // The library imports the macros that it uses.
            if !cx.is_library_scope(outer) && may_be_convenient(name) {
                scopes.extend(scopes::convenience_scope(cx));
            }
            gather(cx, &scopes, Visible::default(), name, form, used)
        },
    );
    if !has_local_names {
        return visible;
    }
    let locals = cx.scope_chain(cx.scope).take_while(|&it| it != outer).filter(|&it| cx.scopes[it].may_name_functions);
    gather(cx, &locals.collect::<Vec<_>>(), visible, name, form, used)
}

fn gather(cx: &mut Checker, scopes: &[ScopeId], mut visible: Visible, name: Symbol, form: Form, used: Span) -> Visible {
    for name in searched_names(cx, name, form) {
        for &scope in scopes {
            let mut decls = scopes::lookup_in(cx, scope, name, Visibility::SameFile);
            if cx.any_decl(decls, |kind| passes_name_on(cx, kind)) {
                decls = scopes::without_aliases(cx, decls, used);
            }
            visible.has_override |= cx.any_decl(decls, |kind| cx.is_marked(kind, Flag::Override));
            visible.has_macro |= cx.has_macro(decls);
        }
    }
    visible
}

/// Whether `kind` is `using f = P.f`. The value of any other `using` may depend on the call that is asking.
fn passes_name_on(hir: &Program, kind: DeclKind) -> bool {
    matches!(kind, DeclKind::Using(using)
            if matches!(hir.ast.node(hir.usings[using].value), Node::Member { name, .. }
                if hir.ast.symbol(name) == Some(hir.usings[using].name)))
}

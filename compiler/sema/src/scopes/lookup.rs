//! Finding the declarations of a name.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol, sym};

use super::exports::{Offer, offer_of};
use super::imports::{import_sources, prepare};
use crate::{Checker, declarations};

/// How much of a scope a lookup may see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Visibility {
    /// What `import m` brings.
    Public,
    /// What `import m(f)` brings.
    Protected,
    /// What `P.f` finds from another file.
    Inside,
    SameFile,
}

impl Visibility {
    fn sees(self, access: Access) -> bool {
        self >= match access {
            Access::Public => Self::Public,
            Access::Protected => Self::Protected,
            Access::NotPassedOn => Self::Inside,
            Access::Private => Self::SameFile,
        }
    }
}

struct Search {
    name: Symbol,
    found: Gathered,
    /// Imports may form cycles.
    visited: FxHashSet<(ScopeId, Visibility)>,
}

/// The declarations of the innermost scope that has `name`.
#[inline]
pub fn lookup(cx: &mut Checker, name: Symbol) -> Decls {
    lookup_from(cx, cx.scope, name)
}

pub fn lookup_from(cx: &mut Checker, innermost: ScopeId, name: Symbol) -> Decls {
    let mut next = Some(innermost);
    while let Some(scope) = next {
        let decls = lookup_in(cx, scope, name, Visibility::SameFile);
        if decls != Decls::None {
            return decls;
        }
        next = cx.scopes[scope].parent;
    }
    Decls::None
}

/// Looks only inside `scope`, as `P.name` does from the present scope.
#[inline]
pub fn lookup_inside(cx: &mut Checker, scope: ScopeId, name: Symbol) -> Decls {
    lookup_in(cx, scope, name, visibility_into(cx, scope, cx.scope))
}

#[inline]
fn visibility_into(hir: &Program, scope: ScopeId, from: ScopeId) -> Visibility {
    if hir.scopes[scope].module == hir.scopes[from].module { Visibility::SameFile } else { Visibility::Inside }
}

#[inline]
pub fn lookup_in(cx: &mut Checker, scope: ScopeId, name: Symbol, reach: Visibility) -> Decls {
    cx.hir.scopes[scope].is_searched = true;
    let Scope { names, imports, is_complete, .. } = &cx.scopes[scope];
    if *is_complete && imports.is_empty() {
        if !names.may_have(name) {
            return Decls::None;
        }
        match names.first_two(name) {
            (None, _) => return Decls::None,
            (Some(decl), None) if reach.sees(cx.decls[decl].access) => return Decls::One(decl),
            _ => {}
        }
    }
    search_scope(cx, scope, name, reach)
}

fn search_scope(cx: &mut Checker, scope: ScopeId, name: Symbol, reach: Visibility) -> Decls {
    let search = |cx: &mut Checker| {
        let mut search = Search { name, found: Gathered::default(), visited: FxHashSet::default() };
        collect(cx, &mut search, scope, reach, Route::Own);
        cx.hir.decls_of(search.found.entries())
    };
    match cx.scopes[scope].is_local() {
        true => search(cx),
        false => cx.cached(|it| &mut it.scopes.lookups, (scope, name, reach), search),
    }
}

fn collect(cx: &mut Checker, search: &mut Search, scope: ScopeId, reach: Visibility, route: Route) {
    if !search.visited.insert((scope, reach)) {
        return;
    }
    prepare(cx, scope);
    cx.hir.scopes[scope].is_searched = true;
    for decl in cx.scopes[scope].names.get(search.name) {
        if reach.sees(cx.decls[decl].access) {
            search.found.add(decl, route);
        }
    }
    for index in 0..cx.scopes[scope].imports.len() {
        let import = cx.scopes[scope].imports[index];
        let Import { access, route: own_route, ref selection, .. } = cx.imports[import];
        let further = match selection {
            _ if !reach.sees(access) => continue,
            Selection::AllPublic => Visibility::Public,
            Selection::AsAsked => reach.min(Visibility::Protected),
            Selection::Only(names) if names.iter().any(|&(name, _)| name == search.name) => Visibility::Protected,
            // The library's selective imports stay unloaded until a lookup names something in them.
            Selection::Only(names) if search.name == sym::DERIVERS && !cx.is_library_scope(scope) => {
                let names: Vec<Symbol> = names.iter().map(|listed| listed.0).collect();
                collect_derivers(cx, search, import, &names, route.max(own_route));
                continue;
            }
            Selection::Settings if search.name.as_str().starts_with("oper_") => Visibility::Public,
            Selection::Only(_) | Selection::Settings => continue,
        };
        let route = route.max(own_route);
        for source in import_sources(cx, import) {
            if own_route == Route::Prelude {
                // Every module asks the prelude the same questions.
                let decls = lookup_in(cx, source, search.name, further);
                for (decl, _) in cx.entries(decls) {
                    search.found.add(decl, route);
                }
                continue;
            }
            let further = match cx.imports[import].source {
                ImportSource::Module(_) => further,
                _ if further == Visibility::Public => further,
                _ => visibility_into(cx, source, scope),
            };
            let offer = if further == Visibility::Public { offer_of(cx, source, search.name) } else { Offer::Search };
            match offer {
                Offer::Nothing => {}
                Offer::OnlyFrom(origin) => with_stack(|| collect(cx, search, origin, further, route)),
                Offer::Search => with_stack(|| collect(cx, search, source, further, route)),
            }
        }
    }
}

/// A function that `import` lists among its `names` brings the pattern that it derives.
fn collect_derivers(cx: &mut Checker, search: &mut Search, import: ImportId, names: &[Symbol], route: Route) {
    for source in import_sources(cx, import) {
        for &name in names {
            let decls = lookup_in(cx, source, name, Visibility::Protected);
            for (decl, _) in cx.entries(decls) {
                if cx.is_marked(cx.decls[decl].kind, Flag::Derives) {
                    search.found.add(decl, route);
                }
            }
        }
    }
}

/// Replaces each `using` that names declarations by those declarations.
#[inline]
pub fn without_aliases(cx: &mut Checker, decls: Decls, used: Span) -> Decls {
    match decls {
        Decls::One(decl) if matches!(cx.decls[decl].kind, DeclKind::Using(_)) => expand_aliases(cx, decls, used),
        Decls::Many(_) if cx.are_functions(decls) => decls,
        Decls::Many(set) => cx.cached(|it| &mut it.scopes.without_aliases, set, |cx| expand_aliases(cx, decls, used)),
        _ => decls,
    }
}

fn expand_aliases(cx: &mut Checker, decls: Decls, used: Span) -> Decls {
    let entries = cx.entries(decls);
    let mut expanded = Gathered::default();
    for &(decl, route) in &entries {
        let meaning = match cx.decls[decl].kind {
            // Whoever chooses it reports the cycle; another of the same name may be chosen instead.
            DeclKind::Using(using) => {
                (!declarations::awaits_using(cx, using)).then(|| declarations::using_meaning(cx, using, used))
            }
            _ => None,
        };
        match meaning {
            Some(Meaning::Decls(named)) if entries.len() == 1 => return named,
            Some(Meaning::Decls(named)) => {
                cx.entries(named).into_iter().for_each(|(decl, _)| expanded.add(decl, route));
            }
            _ => expanded.add(decl, route),
        }
    }
    cx.hir.decls_of(expanded.entries())
}

//! Imports and `using`s of paths, and the other work that completes a scope.

use smallvec::{SmallVec, smallvec};
use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, Span, Symbol};

use super::Pending;
use super::declare::{add_decl, note_growth, postpone};
use super::lookup::{Visibility, lookup_in, lookup_inside};
use super::modules::import_module;
use super::prelude::prelude;
use crate::errors::Finding;
use crate::{Checker, datatypes, declarations, expressions, operators, program};

pub type Sources = SmallVec<[ScopeId; 1]>;

pub fn declare_import(cx: &mut Checker, item: NodeId, modifiers: Modifiers) {
    let Node::ImportItem { alias, path, names } = cx.ast.node(item) else { return };
    let scope = cx.scope;
    let names: Vec<(Symbol, Span)> =
        cx.ast.list(names).iter().filter_map(|&name| Some((cx.ast.symbol(name)?, cx.span(name)))).collect();
    let is_whole = alias.is_none() && names.is_empty();
    let access = modifiers.access.unwrap_or(if is_whole { Access::Public } else { Access::NotPassedOn });
    let selection = match alias {
        _ if !names.is_empty() => Selection::Only(names),
        Some(_) => Selection::AsAsked,
        None => Selection::AllPublic,
    };
    let source = ImportSource::Module(path);
    let import = match alias.and_then(|alias| Some((cx.ast.symbol(alias)?, cx.span(alias)))) {
        Some((name, span)) => {
            let package = cx.hir.new_scope(ScopeKind::Package, scope);
            let decl = add_decl(cx, scope, name, span, DeclKind::ImportAlias(package));
            cx.hir.decls[decl].access = access;
            add_import(cx, package, cx.span(path), Access::Public, selection, source)
        }
        None => add_import(cx, scope, cx.span(path), access, selection, source),
    };
    if modifiers.has(Flag::Operators) && !is_whole {
        add_import(cx, scope, cx.span(path), access, Selection::Settings, source);
    }
    // The library's own imports wait until a lookup needs them, as do a module's in a partial check.
    if !cx.is_library_scope(scope) && (!program::is_partial(cx) || cx.scopes[scope].is_local()) {
        import_sources(cx, import);
    }
}

pub fn declare_using_path(cx: &mut Checker, path: NodeId, all: bool, modifiers: Modifiers) {
    let (scope, span) = (cx.scope, cx.span(path));
    let access = modifiers.access.unwrap_or(Access::Public);
    let (selection, source) = match cx.ast.node(path) {
        _ if all => (Selection::AllPublic, ImportSource::Path(path)),
        Node::Identifier(name) => (Selection::Only(vec![(name, span)]), ImportSource::Outer),
        Node::Member { base, name } => {
            let Some(symbol) = cx.ast.symbol(name) else { return };
            (Selection::Only(vec![(symbol, cx.span(name))]), ImportSource::Path(base))
        }
        _ => return,
    };
    let import = add_import(cx, scope, span, access, selection, source);
    if all && !is_being_prepared(cx, scope) {
        postpone(cx, scope, Pending::UsingAll(import));
    } else if all {
        resolve_import(cx, import);
    }
}

pub fn add_import(
    cx: &mut Checker,
    scope: ScopeId,
    span: Span,
    access: Access,
    selection: Selection,
    source: ImportSource,
) -> ImportId {
    let route = Route::Imported;
    let import = cx.hir.imports.push(Import {
        scope,
        span,
        access,
        route,
        selection,
        source,
        sources: Sources::new(),
        is_broken: false,
    });
    cx.hir.scopes[scope].imports.push(import);
    note_growth(cx, scope);
    cx.hir.scopes[scope].may_name_functions = true;
    operators::note_grouping_change(cx.hir, scope);
    import
}

/// The scopes that `import` takes names from, as far as they are known yet.
pub fn import_sources(cx: &mut Checker, import: ImportId) -> Sources {
    let Import { selection, source, .. } = &cx.imports[import];
    // A `using P.*` has its turn while its scope is prepared.
    if *selection != Selection::AllPublic || !matches!(source, ImportSource::Path(_)) {
        resolve_import(cx, import);
    }
    Sources::from_slice(&cx.imports[import].sources)
}

pub fn give_sources(cx: &mut Checker, import: ImportId, sources: Sources) {
    cx.hir.imports[import].sources = sources;
    cx.parts.scopes.resolved_imports.give(import, ());
}

#[inline]
fn resolve_import(cx: &mut Checker, import: ImportId) {
    cx.query(
        |it| &mut it.scopes.resolved_imports,
        import,
        |cx| match cx.within(cx.imports[import].scope, |cx| find_sources(cx, import)) {
            Some(sources) => cx.hir.imports[import].sources = sources,
            None => cx.hir.imports[import].is_broken = true,
        },
    );
}

fn find_sources(cx: &mut Checker, import: ImportId) -> Option<Sources> {
    let Import { scope, span, source, .. } = cx.imports[import];
    match source {
        ImportSource::Module(path) => import_module(cx, path).map(|scope| smallvec![scope]),
        ImportSource::Path(path) => {
            let meaning = expressions::meaning_of(cx, path);
            match expressions::as_qualifier(cx, meaning, span) {
                Ok(scopes) => Some(scopes),
                Err(value) if cx.is_error(value) => None,
                Err(value) => {
                    cx.fail("not-a-scope", span, |cx| {
                        format!("`using` needs a package or a datatype here, not {}", cx.describe_value(value))
                    });
                    None
                }
            }
        }
        ImportSource::Outer => {
            let Selection::Only(names) = &cx.imports[import].selection else { return None };
            let name = names[0].0;
            let outer: Vec<ScopeId> = cx.scope_chain(scope).skip(1).collect();
            let found =
                outer.into_iter().find(|&outer| lookup_in(cx, outer, name, Visibility::SameFile) != Decls::None);
            Some(found.into_iter().collect())
        }
    }
}

/// Does the work that adds names to `scope`, unless that is done or under way.
#[inline]
pub fn prepare(cx: &mut Checker, scope: ScopeId) {
    if !cx.scopes[scope].is_complete {
        cx.query(|it| &mut it.scopes.completions, scope, |cx| finish_pending(cx, scope));
    }
}

pub fn is_being_prepared(cx: &Checker, scope: ScopeId) -> bool {
    cx.parts.scopes.completions.is_open(&scope)
}

fn finish_pending(cx: &mut Checker, scope: ScopeId) {
    // A `using P.*` may get its `P` from one further down, so one that fails has another turn.
    let mut unresolved = Vec::new();
    for pending in cx.parts.scopes.pending.remove(&scope).unwrap_or_default() {
        match pending {
            Pending::Expansion(node, modifiers) => {
                cx.within(scope, |cx| declarations::expand_macro(cx, node, modifiers));
            }
            Pending::Members => cx.within(scope, datatypes::declare_members),
            Pending::UsingAll(import) if try_import(cx, import) => {}
            Pending::UsingAll(import) => unresolved.push(import),
        }
    }
    while let Some(index) = unresolved.iter().position(|&import| try_import(cx, import)) {
        unresolved.remove(index);
    }
    for import in unresolved {
        resolve_import(cx, import);
    }
    cx.hir.scopes[scope].is_complete = true;
}

fn try_import(cx: &mut Checker, import: ImportId) -> bool {
    let scope = cx.imports[import].scope;
    let Some(Some(sources)) = cx.within(scope, |cx| cx.probe(|cx| find_sources(cx, import))) else {
        return false;
    };
    give_sources(cx, import, sources);
    operators::note_grouping_change(cx.hir, scope);
    true
}

/// Reports what is wrong with the imports of `scope`, whether or not they are used.
pub fn check_imports(cx: &mut Checker, scope: ScopeId) {
    prepare(cx, scope);
    for import in cx.scopes[scope].imports.clone() {
        let sources = import_sources(cx, import);
        let Import { selection: Selection::Only(names), is_broken: false, source, span, .. } = &cx.imports[import]
        else {
            continue;
        };
        let (is_module, path) = (matches!(source, ImportSource::Module(_)), *span);
        for (name, span) in names.clone() {
            let found = sources.iter().any(|&source| match is_module {
                true => {
                    let mut offering = prelude(cx).into_iter().chain([source]);
                    offering.any(|scope| lookup_in(cx, scope, name, Visibility::Protected) != Decls::None)
                }
                false => lookup_inside(cx, source, name) != Decls::None,
            });
            if !found {
                cx.report_as(Finding::MissingMember { scopes: &sources, name, span, owner: path });
            }
        }
    }
}

//! Names that are not found, and what may have been meant.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Site};
use sparrow_syntax::{Diagnostic, Node, Span, Symbol};

use crate::Advice;
use crate::foreign::{is_foreign_word, with_foreign_use, with_own_spellings};
use crate::imports::{modules_with, with_imports};
use crate::surroundings::{Change, deserves_advice, enclosing_nodes, how_to_write, insertion, line_at_top};
use crate::wording::nearest;

pub(crate) fn unknown_name(cx: &mut Checker, advice: &Advice, name: Symbol, span: Span) -> Option<Diagnostic> {
    if cx.has_broken_import(cx.scope()) && cx.has_errors() {
        return None;
    }
    let mut scopes: Vec<ScopeId> = cx.scope_chain(cx.scope()).collect();
    if let Some(error) = private_name(cx, &scopes, name, span) {
        return Some(error);
    }
    scopes.extend(ask::this_value(cx, span).map(|value| cx.datatypes[cx.ty(value).datatype()].body));
    let diagnostic = Diagnostic::error("unknown-name", span, format!("cannot find `{name}`"));
    Some(match hidden_from_lambda(cx, name, span) {
        true => {
            let note = format!("a lambda captures the `{name}` of its function only if it is written in its body");
            diagnostic.note(note).help(format!("list a name that a macro supplies, as in `(fun.{{{name}}} …)`"))
        }
        false if !deserves_advice(cx, span) => diagnostic,
        false => {
            let diagnostic = with_imports(cx, advice, diagnostic, &[name], span, true);
            let diagnostic = with_own_spellings(cx, diagnostic, name, span);
            let diagnostic = suggest_name(cx, diagnostic, name, span, &scopes);
            with_foreign_use(cx, diagnostic, name, span)
        }
    })
}

/// The error for a `name` that one of `scopes` has, but keeps to its own file.
fn private_name(cx: &mut Checker, scopes: &[ScopeId], name: Symbol, span: Span) -> Option<Diagnostic> {
    let hidden = scopes.iter().find_map(|&scope| private_declaration(cx, scope, name))?;
    let error = Diagnostic::error("private", span, format!("`{name}` is private to its file"));
    Some(error.label(cx.decls[hidden].span, "declared here"))
}

pub(crate) fn unknown_modifier(hir: &Program, span: Span, known: &[&str]) -> Diagnostic {
    let written = hir.sources.text(span);
    let diagnostic = Diagnostic::error("unknown-modifier", span, format!("unknown modifier `{written}`"));
    match nearest(written, known.iter().copied()).filter(|_| !written.contains('(')) {
        Some(near) => diagnostic.fix(format!("write `{near}`"), [(span, near.into())]),
        None if written.starts_with(char::is_alphabetic) && !written.contains(' ') => diagnostic,
        None => diagnostic
            .note("a `[` that starts a statement opens modifiers")
            .help("to start it with the operator `[]`, put the brackets in parentheses"),
    }
}

fn hidden_from_lambda(cx: &Checker, name: Symbol, span: Span) -> bool {
    let captures = cx.scope_chain(cx.scope()).find(|&scope| cx.scopes[scope].kind == ScopeKind::Captures);
    let is_written = cx.sources.text(span) == name.as_str();
    let Some(enclosing) = captures.filter(|_| !is_written).and_then(|scope| cx.scopes[scope].function) else {
        return false;
    };
    // The lambda does not lead back to the blocks around it, so they are searched for.
    let is_local =
        |decl: &Decl| matches!(decl.kind, DeclKind::Variable(_)) && cx.scopes[decl.scope].function == Some(enclosing);
    cx.decls.values().iter().rev().any(|decl| decl.name == name && is_local(decl))
}

pub(crate) fn no_member(cx: &mut Checker, advice: &Advice, value: ExprId, name: Symbol, site: Site) -> Diagnostic {
    let ty = cx.ty(value).base();
    let Datatype { body, home, .. } = cx.datatypes[ty.datatype()];
    if let Some(error) = private_name(cx, &[home, body], name, site.focus) {
        return error;
    }
    let diagnostic =
        Diagnostic::error("no-member", site.focus, format!("`{}` has no member `{name}`", cx.describe(ty)));
    if !deserves_advice(cx, site.focus) {
        return diagnostic;
    }
    let diagnostic = with_own_spellings(cx, diagnostic, name, site.focus);
    let Some((whole, call)) = as_plain_call(cx, name, site) else { return diagnostic };
    let (around, rewrite) = (ask::lookup(cx, name), how_to_write(cx, whole, &call));
    if cx.any_decl(around, |kind| matches!(kind, DeclKind::Function(_))) {
        return diagnostic
            .note(format!("`.{name}` looks only in the datatype and beside it, not in the scopes around the call"))
            .fix(rewrite, call);
    }
    let mut diagnostic = suggest_name(cx, diagnostic, name, site.focus, &[body, home]);
    for module in modules_with(cx, advice, &[name]) {
        let import = line_at_top(cx, whole.file, &format!("import {module}"));
        diagnostic = diagnostic.guess(format!("{rewrite}, with `import {module}`"), call.iter().cloned().chain(import));
    }
    diagnostic
}

/// Where `a.name(b)` is written, and what turns it into `name(a, b)`.
fn as_plain_call(hir: &Program, name: Symbol, site: Site) -> Option<(Span, Vec<Change>)> {
    let path = enclosing_nodes(hir, site.focus);
    let (&member, parent) = (path.get(1)?, path.get(2));
    let Node::Member { base, .. } = hir.ast.node(member) else { return None };
    let (whole, first_argument) = match parent.map(|&parent| (parent, hir.ast.node(parent))) {
        Some((call, Node::Call { callee, arguments })) if callee == member => {
            (hir.span(call), hir.ast.list(arguments).first().map(|&first| hir.span(first).start))
        }
        _ => (hir.span(member), None),
    };
    let after = Span { start: hir.span(base).end, end: first_argument.unwrap_or(whole.end), ..whole };
    let ending = if first_argument.is_some() { ", " } else { ")" };
    Some((whole, vec![insertion(whole.file, whole.start, format!("{name}(")), (after, ending.to_owned())]))
}

/// Adds the name in `scopes` that is nearest to `name`, if any is near.
pub(crate) fn suggest_name(
    cx: &mut Checker,
    diagnostic: Diagnostic,
    name: Symbol,
    span: Span,
    scopes: &[ScopeId],
) -> Diagnostic {
    if !deserves_advice(cx, span) || is_foreign_word(cx, name.as_str()) {
        return diagnostic;
    }
    let names = names_in(cx, scopes);
    let near = nearest(name.as_str(), names.iter().map(|it| it.as_str()));
    // Dropping the last symbols of `==-` would drop a sign.
    let drops_symbols =
        |near: &&str| name.as_str().strip_prefix(near).is_some_and(|it| it.starts_with(['-', '!', '+']));
    let Some(near) = near.filter(|near| !drops_symbols(near)) else { return diagnostic };
    // Beside an exact match, or for an operator, a near one is mentioned only if it compiles.
    let is_likely = diagnostic.fixes.is_empty() && diagnostic.code != "no-operator";
    let add = if is_likely { Diagnostic::fix } else { Diagnostic::guess };
    add(diagnostic, format!("did you mean `{near}`?"), [(span, near.to_owned())])
}

/// The names that `scopes` declare or import.
pub fn names_in(cx: &Checker, scopes: &[ScopeId]) -> Vec<Symbol> {
    let mut names = Vec::new();
    let mut seen: rustc_hash::FxHashSet<ScopeId> = scopes.iter().copied().collect();
    let mut pending: Vec<(ScopeId, bool)> = scopes.iter().map(|&scope| (scope, true)).collect();
    while let Some((scope, is_inside)) = pending.pop() {
        let is_own_file = cx.scopes[scope].module == cx.scopes[cx.scope()].module;
        let is_visible = |access| access == Access::Public || is_inside && (is_own_file || access != Access::Private);
        let own = cx.scopes[scope].names.entries().iter().map(|&(_, decl)| &cx.decls[decl]);
        names.extend(
            own.filter(|decl| is_visible(decl.access) && !matches!(decl.kind, DeclKind::ModuleName(_)))
                .map(|decl| decl.name),
        );
        for import in cx.scopes[scope].imports.iter().map(|&import| &cx.imports[import]) {
            match &import.selection {
                _ if !is_visible(import.access) => {}
                Selection::Settings => {
                    let offered = import.sources.iter().flat_map(|&it| cx.scopes[it].names.entries()).map(|it| it.0);
                    names.extend(offered.filter(|name| name.as_str().starts_with("oper_")));
                }
                Selection::Only(selected) => names.extend(selected.iter().map(|entry| entry.0)),
                _ => pending.extend(import.sources.iter().filter(|&&it| seen.insert(it)).map(|&it| (it, false))),
            }
        }
    }
    names
}

pub(crate) fn missing_member(
    cx: &mut Checker,
    scopes: &[ScopeId],
    name: Symbol,
    span: Span,
    owner: Span,
) -> Diagnostic {
    if let Some(error) = private_name(cx, scopes, name, span) {
        return error;
    }
    let owner = cx.sources.text(owner).trim_end_matches(name.as_str()).trim_end_matches('.');
    let message = match owner {
        "" => format!("cannot find `{name}`"),
        _ => format!("`{owner}` has no `{name}`"),
    };
    suggest_name(cx, Diagnostic::error("unknown-name", span, message), name, span, scopes)
}

/// A declaration of `name` that `scope` or a module imported into it keeps to its own file.
fn private_declaration(cx: &mut Checker, scope: ScopeId, name: Symbol) -> Option<DeclId> {
    let mut scopes = vec![scope];
    for import in cx.scopes[scope].imports.clone() {
        if cx.imports[import].route != Route::Prelude {
            scopes.extend(ask::import_sources(cx, import));
        }
    }
    let mut decls = scopes.into_iter().flat_map(|scope| cx.scopes[scope].names.get(name));
    decls.find(|&decl| cx.decls[decl].access == Access::Private)
}

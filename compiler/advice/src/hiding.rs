//! Declarations that hide the one that was meant.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Callees, Request, Visibility};
use sparrow_syntax::{Diagnostic, Node, Span, Symbol};

use crate::surroundings::{Change, enclosing_nodes, how_to_write, insertion, line_after, lines_of};

/// Shows both declarations, if an inner `name` hides an outer one that takes `arguments`.
///
/// `qualified` rewrites the call, given the full name of the outer one.
pub(crate) fn with_hidden_function(
    cx: &mut Checker,
    diagnostic: Diagnostic,
    name: Symbol,
    arguments: &[ExprId],
    span: Span,
    qualified: impl FnOnce(&Checker, String) -> Change,
) -> Diagnostic {
    let scopes: Vec<ScopeId> = cx.scope_chain(cx.scope()).collect();
    let mut holders: Vec<(ScopeId, Decls)> =
        scopes.into_iter().map(|scope| (scope, ask::lookup_in(cx, scope, name, Visibility::SameFile))).collect();
    holders.retain(|holder| holder.1 != Decls::None);
    let Some((&(inner_scope, inner), outer)) = holders.split_first() else { return diagnostic };
    let fitting = outer.iter().find_map(|&(scope, decls)| {
        let callees = Callees::Named(ask::without_aliases(cx, decls, span));
        let request = Request::by_name(name, callees, arguments, span);
        Some((scope, cx.try_out(|cx| ask::try_choose(cx, request)?.function())?))
    });
    let Some((outer_scope, fitting)) = fitting else { return diagnostic };
    let Decl { span: hiding, scope, kind, .. } = cx.decls[cx.entries(inner)[0].0];
    let mut diagnostic = diagnostic
        .label(cx.functions[fitting].span, format!("this `{name}` would fit"))
        .label(hiding, "but this one hides it")
        .note("lookup ends at the innermost scope that has the name, even if nothing there fits");
    let owners = [DeclKind::Package(outer_scope), DeclKind::ModuleName(outer_scope)];
    let Some(owner) = cx.decls.values().iter().find(|decl| owners.contains(&decl.kind)) else {
        return diagnostic;
    };
    let path = format!("{}.{name}", owner.name);
    let last_beside = enclosing_nodes(cx, hiding).into_iter().find_map(|node| match cx.ast.node(node) {
        Node::Block(statements) => cx.ast.list(statements).last().copied(),
        _ => None,
    });
    if let (DeclKind::Function(_), Some(last)) = (kind, last_beside.filter(|_| scope == inner_scope)) {
        let title = format!("to have both, add `using {path}` beside the inner one");
        diagnostic = diagnostic.guess(title, [line_after(cx, last, &format!("using {path}"))]);
    }
    let change = qualified(cx, path);
    diagnostic.guess(
        format!("to call the outer one, {}", how_to_write(cx, change.0, std::slice::from_ref(&change))),
        [change],
    )
}

/// For a bare name at `span` that means `global`, though `this` has such a `field`.
pub(crate) fn hidden_field(hir: &Program, global: DeclId, field: DeclId, span: Span) -> Option<Diagnostic> {
    let (Decl { scope, span: declared, .. }, name) = (hir.decls[global], hir.decls[field].name);
    // Whoever writes `this.rate = rate` knows of both.
    let line = hir.sources.text(lines_of(hir, span));
    let continues_name = |rest: &str| rest.starts_with(|next: char| next.is_alphanumeric() || next == '_');
    let names_both = line.split(&format!("this.{name}")).skip(1).any(|rest| !continues_name(rest));
    let is_surprise = !names_both && hir.scopes[scope].holds_declarations() && hir.sources.text(span) == name.as_str();
    is_surprise.then(|| {
        Diagnostic::warning("hidden-field", span, format!("this `{name}` is the global, not the field of `this`"))
            .label(declared, "the global")
            .label(hir.decls[field].span, "the field")
            .note("the fields of `this` are looked up last")
            .fix(format!("for the field, write `this.{name}`"), [insertion(span.file, span.start, "this.")])
    })
}

//! Names that are not found, and what may have been meant.

use sparrow_syntax::{Diagnostic, Node, Span, Symbol};

use super::surroundings::{Change, insertion};
use crate::Compilation;
use crate::calls::Site;
use crate::model::*;

impl Compilation {
    pub(crate) fn unknown_name(&mut self, name: Symbol, span: Span) -> ExprId {
        if self.has_broken_import(self.context.scope) && self.has_errors() {
            self.context.failed = true;
            return self.error_expr(span);
        }
        self.fail_with(span, |this| {
            let mut scopes: Vec<ScopeId> = this.scope_chain(this.context.scope).collect();
            for &scope in &scopes {
                if let Some(hidden) = this.private_declaration(scope, name) {
                    return Diagnostic::error("private", span, format!("`{name}` is private to its file"))
                        .label(this.decls[hidden].span, "declared here");
                }
            }
            scopes.extend(this.this_value(span).map(|value| this.datatypes[this.ty(value).datatype()].body));
            let diagnostic = Diagnostic::error("unknown-name", span, format!("cannot find `{name}`"));
            match this.hidden_from_lambda(name) {
                true => diagnostic
                    .help(format!("a lambda sees only the variables that it captures, as in `(fun.{{{name}}} …)`")),
                false if !this.is_teaching(span) => diagnostic,
                false => {
                    let diagnostic = this.with_imports(diagnostic, &[name], span, true);
                    let diagnostic = this.with_own_spellings(diagnostic, name, span);
                    let diagnostic = this.suggest_name(diagnostic, name, span, &scopes);
                    this.with_foreign_use(diagnostic, name, span)
                }
            }
        })
    }

    fn hidden_from_lambda(&self, name: Symbol) -> bool {
        let captures =
            self.scope_chain(self.context.scope).find(|&scope| self.scopes[scope].kind == ScopeKind::Captures);
        let Some(enclosing) = captures.and_then(|scope| self.scopes[scope].function) else { return false };
        // The lambda does not lead back to the blocks around it, so they are searched for.
        let is_local = |decl: &Decl| {
            matches!(decl.kind, DeclKind::Variable(_)) && self.scopes[decl.scope].function == Some(enclosing)
        };
        self.decls.values().iter().rev().any(|decl| decl.name == name && is_local(decl))
    }

    pub(crate) fn no_member(&mut self, value: ExprId, name: Symbol, site: Site) -> Diagnostic {
        let ty = self.ty(value).base();
        let Datatype { body, home, .. } = self.datatypes[ty.datatype()];
        if let Some(hidden) = self.private_declaration(home, name).or_else(|| self.private_declaration(body, name)) {
            return Diagnostic::error("private", site.focus, format!("`{name}` is private to its file"))
                .label(self.decls[hidden].span, "declared here");
        }
        let diagnostic =
            Diagnostic::error("no-member", site.focus, format!("`{}` has no member `{name}`", self.describe(ty)));
        if !self.is_teaching(site.focus) {
            return diagnostic;
        }
        let diagnostic = self.with_own_spellings(diagnostic, name, site.focus);
        let Some((whole, call)) = self.as_plain_call(name, site) else { return diagnostic };
        let (around, advice) = (self.lookup(name), self.advice(whole, &call));
        if self.any_decl(around, |kind| matches!(kind, DeclKind::Function(_))) {
            return diagnostic
                .note(format!("`.{name}` looks only in the datatype and beside it, not in the scopes around the call"))
                .fix(advice, call);
        }
        let mut diagnostic = self.suggest_name(diagnostic, name, site.focus, &[body, home]);
        for module in self.modules_with(&[name]) {
            let import = self.line_at_top(whole.file, &format!("import {module}"));
            diagnostic =
                diagnostic.guess(format!("{advice}, with `import {module}`"), call.iter().cloned().chain(import));
        }
        diagnostic
    }

    /// Where `a.name(b)` is written, and what turns it into `name(a, b)`.
    fn as_plain_call(&self, name: Symbol, site: Site) -> Option<(Span, Vec<Change>)> {
        let path = self.enclosing(site.focus);
        let (&member, parent) = (path.get(1)?, path.get(2));
        let Node::Member { base, .. } = self.ast.node(member) else { return None };
        let (whole, first_argument) = match parent.map(|&parent| (parent, self.ast.node(parent))) {
            Some((call, Node::Call { callee, arguments })) if callee == member => {
                (self.span(call), self.ast.list(arguments).first().map(|&first| self.span(first).start))
            }
            _ => (self.span(member), None),
        };
        let after = Span { start: self.span(base).end, end: first_argument.unwrap_or(whole.end), ..whole };
        let ending = if first_argument.is_some() { ", " } else { ")" };
        Some((whole, vec![insertion(whole.file, whole.start, format!("{name}(")), (after, ending.to_owned())]))
    }

    /// Adds the name in `scopes` that is nearest to `name`, if any is near.
    pub(crate) fn suggest_name(
        &mut self,
        diagnostic: Diagnostic,
        name: Symbol,
        span: Span,
        scopes: &[ScopeId],
    ) -> Diagnostic {
        if !self.is_teaching(span) || self.is_foreign_word(name.as_str()) {
            return diagnostic;
        }
        let names = self.names_in(scopes);
        let near = super::nearest(name.as_str(), names.iter().map(|it| it.as_str()));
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
    pub(crate) fn names_in(&self, scopes: &[ScopeId]) -> Vec<Symbol> {
        let mut names = Vec::new();
        let mut seen: rustc_hash::FxHashSet<ScopeId> = scopes.iter().copied().collect();
        let mut pending: Vec<(ScopeId, bool)> = scopes.iter().map(|&scope| (scope, true)).collect();
        while let Some((scope, is_inside)) = pending.pop() {
            let is_own_file = self.scopes[scope].module == self.scopes[self.context.scope].module;
            let is_visible =
                |access| access == Access::Public || is_inside && (is_own_file || access != Access::Private);
            let own = self.scopes[scope].names.entries().iter().map(|&(_, decl)| &self.decls[decl]);
            names.extend(
                own.filter(|decl| is_visible(decl.access) && !matches!(decl.kind, DeclKind::ModuleName(_)))
                    .map(|decl| decl.name),
            );
            for import in self.scopes[scope].imports().iter().map(|&import| &self.imports[import]) {
                match (&import.selection, &import.resolved) {
                    _ if !is_visible(import.access) => {}
                    (Selection::Only(selected), _) => names.extend(selected.iter().map(|entry| entry.0)),
                    (_, Query::Done(Some(sources))) => {
                        pending.extend(sources.iter().filter(|&&it| seen.insert(it)).map(|&it| (it, false)))
                    }
                    _ => {}
                }
            }
        }
        names
    }
}

//! Names that are not found, and what may have been meant.

use sparrow_syntax::{Diagnostic, Span, Symbol};

use super::spelling::own_word;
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
                    this.suggest_name(diagnostic, name, span, &scopes)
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
        let around = self.lookup(name);
        if self.any_decl(around, |kind| matches!(kind, DeclKind::Function(_))) {
            return diagnostic
                .note(format!("`a.{name}` looks only in the datatype and beside it, not in the scopes around the call"))
                .help(format!("write `{name}(a)` or `a {name}`"));
        }
        self.suggest_name(diagnostic, name, site.focus, &[body, home])
    }

    /// Adds the name in `scopes` that is nearest to `name`, if any is near.
    pub(crate) fn suggest_name(
        &mut self,
        diagnostic: Diagnostic,
        name: Symbol,
        span: Span,
        scopes: &[ScopeId],
    ) -> Diagnostic {
        if !self.is_teaching(span) {
            return diagnostic;
        }
        let names = self.names_in(scopes);
        let near =
            own_word(name.as_str()).or_else(|| super::nearest(name.as_str(), names.iter().map(|it| it.as_str())));
        let Some(near) = near else { return diagnostic };
        // Beside an exact match, or among symbols, a near one is mentioned only if it compiles.
        let is_likely = diagnostic.fixes.is_empty() && !name.as_str().starts_with(sparrow_syntax::is_operator_char);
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

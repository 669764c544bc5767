//! Declarations that hide the one that was meant.

use sparrow_syntax::{Diagnostic, Node, Span, Symbol, sym};

use super::surroundings::{Change, insertion};
use crate::Compilation;
use crate::calls::Callees;
use crate::model::*;
use crate::scopes::Reach;

impl Compilation {
    /// Shows both declarations, if an inner `name` hides an outer one that takes `arguments`.
    ///
    /// `qualified` rewrites the call, given the full name of the outer one.
    pub(super) fn with_hidden_function(
        &mut self,
        diagnostic: Diagnostic,
        name: Symbol,
        arguments: &[ExprId],
        span: Span,
        qualified: impl FnOnce(&Self, String) -> Change,
    ) -> Diagnostic {
        let scopes: Vec<ScopeId> = self.scope_chain(self.context.scope).collect();
        let mut holders: Vec<(ScopeId, Decls)> =
            scopes.into_iter().map(|scope| (scope, self.lookup_in(scope, name, Reach::SameFile))).collect();
        holders.retain(|holder| holder.1 != Decls::None);
        let Some((&(inner_scope, inner), outer)) = holders.split_first() else { return diagnostic };
        let fitting = outer.iter().find_map(|&(scope, decls)| {
            let callees = Callees::Named(self.without_aliases(decls, span));
            let request = Self::plain_request(name, callees, arguments, span);
            Some((scope, self.attempt(|this| this.try_choose(request)?.function())?))
        });
        let Some((outer_scope, fitting)) = fitting else { return diagnostic };
        let Decl { span: hiding, scope, kind, .. } = self.decls[self.entries(inner)[0].0];
        let mut diagnostic = diagnostic
            .label(self.functions[fitting].span, format!("this `{name}` would fit"))
            .label(hiding, "but this one hides it")
            .note("lookup ends at the innermost scope that has the name, even if nothing there fits");
        let owners = [DeclKind::Package(outer_scope), DeclKind::ModuleName(outer_scope)];
        let Some(owner) = self.decls.values().iter().find(|decl| owners.contains(&decl.kind)) else {
            return diagnostic;
        };
        let path = format!("{}.{name}", owner.name);
        let last_beside = self.enclosing(hiding).into_iter().find_map(|node| match self.ast.node(node) {
            Node::Block(statements) => self.ast.list(statements).last().copied(),
            _ => None,
        });
        if let (DeclKind::Function(_), Some(last)) = (kind, last_beside.filter(|_| scope == inner_scope)) {
            let title = format!("to have both, add `using {path}` beside the inner one");
            diagnostic = diagnostic.guess(title, [self.line_after(last, &format!("using {path}"))]);
        }
        let change = qualified(self, path);
        diagnostic
            .guess(format!("to call the outer one, {}", self.advice(change.0, std::slice::from_ref(&change))), [change])
    }

    /// Warns if `decls`, which a bare `name` means, are global and `this` has a field of that name.
    #[inline]
    pub(crate) fn check_hidden_field(&mut self, name: Symbol, decls: Decls, span: Span, has_arguments: bool) {
        let is_value = |kind| match kind {
            DeclKind::Global(_) | DeclKind::Using(_) => true,
            DeclKind::Function(_) => !has_arguments,
            _ => false,
        };
        if self.context.function.is_some()
            && self.any_decl(decls, is_value)
            && !self.context.is_probe
            && !self.sources.is_library(span)
            && let Decls::One(this) = self.lookup(sym::THIS)
            && let DeclKind::Variable(this) = self.decls[this].kind
            && let Some(&field) = self.scopes[self.datatypes[self.ty(this).datatype()].body].names.get(name).first()
            && matches!(self.decls[field].kind, DeclKind::Field(..))
        {
            self.warn_of_hidden_field(name, self.entries(decls)[0].0, field, span);
        }
    }

    #[cold]
    fn warn_of_hidden_field(&mut self, name: Symbol, global: DeclId, field: DeclId, span: Span) {
        let Decl { scope, span: declared, .. } = self.decls[global];
        // Whoever writes `this.rate = rate` knows of both.
        let line = self.sources.text(self.lines_of(span));
        let continues_name = |rest: &str| rest.starts_with(|next: char| next.is_alphanumeric() || next == '_');
        let names_both = line.split(&format!("this.{name}")).skip(1).any(|rest| !continues_name(rest));
        if names_both || !self.scopes[scope].holds_declarations() || self.sources.text(span) != name.as_str() {
            return;
        }
        self.warn(|this| {
            Diagnostic::warning("hidden-field", span, format!("this `{name}` is the global, not the field of `this`"))
                .label(declared, "the global")
                .label(this.decls[field].span, "the field")
                .note("the fields of `this` are looked up last")
                .fix(format!("for the field, write `this.{name}`"), [insertion(span.file, span.start, "this.")])
        });
    }
}

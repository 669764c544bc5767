//! The two kinds of function that change a call by being visible from it: overrides and macros.

use sparrow_syntax::{Node, Span, Symbol};

use super::Form;
use crate::Compilation;
use crate::declarations::Flag;
use crate::model::*;
use crate::scopes::Reach;

/// What the scopes around a call have under its operator's names.
#[derive(Clone, Copy, Default)]
pub(super) struct Visible {
    pub has_override: bool,
    pub has_macro: bool,
}

impl Compilation {
    /// Every operator asks this, and nearly always learns that there is neither.
    #[inline]
    pub(super) fn visible(&mut self, name: Symbol, form: Form, used: Span) -> Visible {
        let (mut visible, mut scope) = (Visible::default(), self.context.scope);
        // Local scopes gain names as they are checked, and only an import or a `using` brings a function there.
        while let Scope { kind: ScopeKind::Block | ScopeKind::Parameters, parent: Some(parent), .. } =
            self.scopes[scope]
        {
            if self.scopes[scope].may_name_functions {
                self.add_visible(&mut visible, scope, name, form, used);
            }
            scope = parent;
        }
        let outer = self.visible_from(scope, name, form, used);
        Visible {
            has_override: visible.has_override || outer.has_override,
            has_macro: visible.has_macro || outer.has_macro,
        }
    }

    fn visible_from(&mut self, innermost: ScopeId, name: Symbol, form: Form, used: Span) -> Visible {
        if let Some(&visible) = self.operators.visible.get(&(innermost, name, form)) {
            return visible;
        }
        let (mut visible, before) = (Visible::default(), self.provisional);
        let mut scopes: Vec<ScopeId> = self.scope_chain(innermost).collect();
        // The library imports the macros that it uses.
        if !self.is_library_scope(innermost) && self.may_be_convenient(name) {
            scopes.extend(self.convenience_scope());
        }
        scopes.into_iter().for_each(|scope| self.add_visible(&mut visible, scope, name, form, used));
        if self.provisional == before {
            self.operators.visible.insert((innermost, name, form), visible);
        }
        visible
    }

    fn add_visible(&mut self, visible: &mut Visible, scope: ScopeId, name: Symbol, form: Form, used: Span) {
        for name in self.searched_names(name, form) {
            let mut decls = self.lookup_in(scope, name, Reach::SameFile);
            if self.any_decl(decls, |kind| self.passes_name_on(kind)) {
                decls = self.without_aliases(decls, used);
            }
            let has = |flag| {
                self.any_decl(
                    decls,
                    |kind| matches!(kind, DeclKind::Function(it) if self.templates[it].modifiers.has(flag)),
                )
            };
            visible.has_override |= has(Flag::Override);
            visible.has_macro |= has(Flag::Macro);
        }
    }

    /// Whether `kind` is `using f = P.f`. The value of any other `using` may depend on the call that is asking.
    fn passes_name_on(&self, kind: DeclKind) -> bool {
        matches!(kind, DeclKind::Using(using)
            if matches!(self.ast.node(self.usings[using].value), Node::Member { name, .. }
                if self.ast.symbol(name) == Some(self.usings[using].name)))
    }
}

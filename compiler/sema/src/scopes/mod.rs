//! Loading modules, and finding names in scopes.

mod imports;
mod lookup;
mod modules;
mod prelude;

pub(crate) use lookup::{LookupCaches, Reach};
pub(crate) use modules::Modules;
pub(crate) use prelude::Known;
use sparrow_syntax::{Span, Symbol};

use crate::Compilation;
use crate::model::*;

impl Compilation {
    pub(crate) fn new_scope(&mut self, kind: ScopeKind, parent: ScopeId) -> ScopeId {
        let Scope { module, function, instantiation, in_ct, declares_ct, .. } = self.scopes[parent];
        self.scopes.push(Scope {
            parent: Some(parent),
            function,
            instantiation,
            in_ct,
            declares_ct,
            ..Self::root_scope(kind, module)
        })
    }

    fn root_scope(kind: ScopeKind, module: ModuleId) -> Scope {
        Scope {
            kind,
            parent: None,
            module,
            function: None,
            instantiation: None,
            in_ct: false,
            declares_ct: false,
            affects_grouping: false,
            may_name_functions: false,
            readiness: Readiness::Ready,
            names: Names::default(),
            extras: None,
        }
    }

    /// A declaration that no scope lists.
    pub(crate) fn new_decl(&mut self, scope: ScopeId, name: Symbol, span: Span, kind: DeclKind) -> DeclId {
        let order = self.context.declaring.map_or(span.start, |(_, order)| order);
        self.decls.push(Decl { name, span, scope, access: Access::Public, kind, order })
    }

    pub(crate) fn add_decl(&mut self, scope: ScopeId, name: Symbol, span: Span, kind: DeclKind) -> DeclId {
        let decl = self.new_decl(scope, name, span, kind);
        self.scopes[scope].names.add(name, decl);
        self.scopes[scope].may_name_functions |= matches!(kind, DeclKind::Using(_));
        decl
    }

    pub(crate) fn postpone(&mut self, scope: ScopeId, pending: Pending) {
        let scope = &mut self.scopes[scope];
        scope.extras().pending.push(pending);
        if scope.readiness == Readiness::Ready {
            scope.readiness = Readiness::HasPending;
        }
    }

    /// `innermost`, then the scopes around it.
    pub(crate) fn scope_chain(&self, innermost: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(innermost), |&scope| self.scopes[scope].parent)
    }

    pub(crate) fn is_library_scope(&self, scope: ScopeId) -> bool {
        self.modules.all[self.scopes[scope].module].origin == sparrow_syntax::Origin::Library
    }
}

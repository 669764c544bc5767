//! Adding names to a scope.

use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol};

use super::Pending;
use crate::Checker;

/// A declaration that no scope lists.
pub fn new_decl(cx: &mut Checker, scope: ScopeId, name: Symbol, span: Span, kind: DeclKind) -> DeclId {
    let order = cx.declaring.source_order(span);
    cx.hir.decls.push(Decl { name, span, scope, access: Access::Public, kind, order })
}

pub fn add_decl(cx: &mut Checker, scope: ScopeId, name: Symbol, span: Span, kind: DeclKind) -> DeclId {
    let decl = new_decl(cx, scope, name, span, kind);
    cx.hir.scopes[scope].names.add(name, decl);
    cx.hir.scopes[scope].may_name_functions |= matches!(kind, DeclKind::Using(_));
    note_growth(cx, scope);
    decl
}

pub fn postpone(cx: &mut Checker, scope: ScopeId, pending: Pending) {
    note_growth(cx, scope);
    cx.parts.scopes.pending.entry(scope).or_default().push(pending);
    cx.hir.scopes[scope].is_complete = false;
}

/// Only a macro can add to a finished scope. No lookup in a local one is kept.
#[inline]
pub fn note_growth(cx: &mut Checker, scope: ScopeId) {
    let scope = &cx.scopes[scope];
    if scope.is_searched && scope.is_complete && !scope.is_local() {
        cx.parts.ledger.revise();
    }
}

/// Declares a variable whose every use is wrong in silence, as its error has been reported.
pub fn declare_unusable(cx: &mut Checker, name: Symbol, span: Span) -> DeclId {
    let unusable = cx.hir.error(span);
    add_decl(cx, cx.scope, name, span, DeclKind::Variable(unusable))
}

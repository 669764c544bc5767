//! `semanticCheck` and the questions that follow it.

use sparrow_hir::*;
use sparrow_syntax::NodeId;

use super::assemble::{Grouping, assemble};
use super::forms::{NodeForm, declares};
use super::host::{HostResult, misuse};
use super::open::open;
use super::trees::{CheckVerdict, Tree, TreeId, bind_tree};
use crate::{Checker, declarations, expressions, scopes, statements};

/// Binds `tree` to the scope where `anchor` is written.
pub fn bind_beside(cx: &mut Checker, tree: TreeId, anchor: TreeId) -> HostResult<()> {
    bind_tree(cx, tree, home_of(cx, anchor))
}

fn home_of(cx: &Checker, tree: TreeId) -> ScopeId {
    cx.parts.macros.trees[tree].home.unwrap_or(cx.scope)
}

pub fn check_tree(cx: &mut Checker, tree: TreeId) -> HostResult<()> {
    if cx.parts.macros.trees[tree].verdict != CheckVerdict::Unchecked {
        return Ok(());
    }
    let (node, scope) = (assemble(cx, tree, Grouping::AsWritten)?, home_of(cx, tree));
    if !declares(cx, tree)? {
        cx.parts.macros.trees[tree].verdict = judge(cx, tree, node, scope);
        return Ok(());
    }
    let has_error = enter_tree(cx, node, scope)?;
    cx.parts.macros.trees.edit(tree).verdict = CheckVerdict::Entered { has_error };
    Ok(())
}

/// Checks a tree that declares nothing. It is checked again wherever it is expanded, so nothing runs now.
fn judge(cx: &mut Checker, tree: TreeId, node: NodeId, scope: ScopeId) -> CheckVerdict {
    if cx.within(scope, |cx| cx.probe_expr(|cx| check_aside(cx, node))).is_none() {
        cx.parts.macros.unhandled_errors.push((tree, node, scope));
        return CheckVerdict::Wrong;
    }
    let Some(name) = cx.ast.symbol(node) else { return CheckVerdict::Valid };
    let decls = scopes::lookup_from(cx, scope, name);
    let decls = scopes::without_aliases(cx, decls, cx.span(node));
    let is_variable = cx.any_decl(decls, |kind| match kind {
        DeclKind::Variable(variable) => !cx.ty(variable).is_lazy(),
        _ => matches!(kind, DeclKind::Global(_) | DeclKind::Capture(_)),
    });
    if is_variable { CheckVerdict::NamesVariable } else { CheckVerdict::Valid }
}

/// Checks `node` so that it leaves no trace. The name of a function or a package is valid by itself.
fn check_aside(cx: &mut Checker, node: NodeId) -> ExprId {
    let aside = cx.hir.new_scope(ScopeKind::Block, cx.scope);
    match statements::conditionally(cx, true, |cx| {
        cx.unevaluated(|cx| cx.in_scope(aside, |cx| expressions::meaning_of(cx, node)))
    }) {
        Meaning::Value(value) => value,
        Meaning::Decls(_) => cx.hir.nothing(cx.span(node)),
    }
}

/// Makes the declarations of `node` in `scope`, and says whether that reported an error.
fn enter_tree(cx: &mut Checker, node: NodeId, scope: ScopeId) -> HostResult<bool> {
    let (first_name, first_diagnostic) = (cx.scopes[scope].names.entries().len(), cx.diagnostics().len());
    if cx.scopes[scope].holds_declarations() {
        cx.within(scope, |cx| {
            declarations::declare(cx, node, Modifiers::default());
            scopes::prepare(cx, scope);
            // While a scope expands, its later names are missing; it is checked as a whole afterwards.
            if cx.scopes[scope].is_complete {
                statements::check_hoisted(cx, first_name..cx.scopes[scope].names.entries().len());
            }
        });
    } else if cx.parts.macros.calls.last().is_some_and(|call| call.scope == scope) {
        let declaration = cx.within(scope, |cx| statements::check_statement(cx, node));
        cx.parts.macros.calls.last_mut().into_iter().for_each(|call| call.declarations.push(declaration));
    } else {
        return misuse("a declaration can be entered only in a module, in a package, or at the macro's own call");
    }
    Ok(cx.diagnostics()[first_diagnostic..].iter().any(|diagnostic| diagnostic.is_error()))
}

/// Code that asks whether a node is wrong takes it upon itself to deal with that.
pub fn ask_for_error(cx: &mut Checker, tree: TreeId) -> bool {
    if let Some(position) = cx.parts.macros.unhandled_errors.iter().rposition(|entry| entry.0 == tree) {
        cx.parts.macros.unhandled_errors.remove(position);
    }
    matches!(cx.parts.macros.trees[tree].verdict, CheckVerdict::Wrong | CheckVerdict::Entered { has_error: true })
}

/// Runs an evaluation, and then reports the errors that its `semanticCheck`s met and nobody asked about.
pub fn minding_tree_errors<T>(cx: &mut Checker, evaluate: impl FnOnce(&mut Checker) -> T) -> T {
    let first = cx.parts.macros.unhandled_errors.len();
    let answer = evaluate(cx);
    for (_, node, scope) in
        cx.parts.macros.unhandled_errors.split_off(first.min(cx.parts.macros.unhandled_errors.len()))
    {
        cx.failed = true;
        if !cx.is_probe {
            cx.within(scope, |cx| check_aside(cx, node));
        }
    }
    answer
}

pub fn explanation_of(cx: &mut Checker, tree: TreeId) -> HostResult<TreeId> {
    let &Tree { span, name, home, is_bound, is_argument, verdict, .. } = open(cx, tree)?;
    if verdict != CheckVerdict::NamesVariable {
        return Ok(tree);
    }
    let mut variable = Tree::new(NodeForm::VariableUse, span);
    (variable.name, variable.home, variable.is_bound, variable.is_argument) = (name, home, is_bound, is_argument);
    Ok(cx.parts.macros.trees.add(variable))
}

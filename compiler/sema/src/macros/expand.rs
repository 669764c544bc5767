//! Running a macro, and checking the tree that it gives.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, NodeId, Span, Symbol};

use super::MacroCall;
use super::assemble::{Grouping, assemble};
use super::forms::NodeForm;
use super::host::Stop;
use super::trees::{Tree, TreeId, Trees};
use crate::calls::{Callees, Site};
use crate::errors::Limit;
use crate::{Checker, compile_time, errors, expressions};

/// `m(a, b)` means `astEval(m(astLift(a), astLift(b)))`.
pub fn call_macro(cx: &mut Checker, name: Symbol, decls: Decls, nodes: &[NodeId], site: Site) -> Meaning {
    let macros = cx.hir.filter_decls(decls, |cx, kind| cx.is_marked(kind, Flag::Macro));
    nested_expansion(cx, site.whole, |cx| {
        let arguments: Vec<ExprId> = nodes.iter().map(|&node| lift_as(cx, node, true)).collect();
        let was_unevaluated = std::mem::take(&mut cx.is_unevaluated);
        cx.parts.macros.calls.push(MacroCall { scope: cx.scope, declarations: Vec::new() });
        let result = expressions::call_checked(cx, name, Callees::Named(macros), &arguments, site);
        let tree = tree_value(cx, result, site.whole);
        let declarations = cx.parts.macros.calls.pop().map(|call| call.declarations).unwrap_or_default();
        cx.is_unevaluated = was_unevaluated;
        let expansion = splice(cx, tree, None, site.whole);
        if declarations.is_empty() {
            return expansion;
        }
        let (effects, value) =
            (cx.hir.group(&declarations, site.whole), expressions::value_of(cx, expansion, site.whole));
        let value = compile_time::at_run_time(cx, value);
        Meaning::Value(cx.hir.after(effects, value))
    })
}

pub fn lift(cx: &mut Checker, node: NodeId) -> ExprId {
    lift_as(cx, node, false)
}

fn lift_as(cx: &mut Checker, node: NodeId, is_argument: bool) -> ExprId {
    let (span, bound) = (cx.span(node), cx.parts.macros.bound_scope(node));
    let mut tree = Tree::new(NodeForm::Unopened(node), span);
    (tree.home, tree.is_bound) = (bound.or(Some(cx.scope)), bound.is_some());
    tree.is_argument = is_argument;
    let handle = Trees::handle(Some(cx.parts.macros.trees.lift(node, tree)));
    cx.hir.constant(ExprKind::Scalar(handle), cx.known.ast_node, span)
}

/// In compile-time code, the argument of a macro is looked up where it was written.
pub fn ast_eval(cx: &mut Checker, argument: NodeId, span: Span) -> Meaning {
    nested_expansion(cx, span, |cx| {
        let value = expressions::check_value(cx, argument);
        let tree = tree_value(cx, value, span);
        let held = tree.flatten().map(|tree| &cx.parts.macros.trees[tree]);
        let home = held.filter(|tree| tree.is_argument && cx.in_ct).and_then(|tree| tree.home);
        splice(cx, tree, home, span)
    })
}

fn nested_expansion(cx: &mut Checker, span: Span, expand: impl FnOnce(&mut Checker) -> Meaning) -> Meaning {
    cx.parts.macros.expansions += 1;
    if !errors::within_limit(cx, Limit::MacroDepth, cx.parts.macros.depth + 1, span)
        || !errors::within_limit(cx, Limit::MacroExpansions, cx.parts.macros.expansions, span)
    {
        return Meaning::Value(cx.hir.error(span));
    }
    cx.parts.macros.depth += 1;
    let meaning = if cx.is_unevaluated {
        // What is never evaluated must declare nothing for the code after it.
        let aside = cx.hir.new_scope(ScopeKind::Block, cx.scope);
        cx.in_scope(aside, expand)
    } else {
        expand(cx)
    };
    cx.parts.macros.depth -= 1;
    meaning
}

/// The tree that the ct `value` holds: `Some(None)` if it is null, and `None` after an error.
fn tree_value(cx: &mut Checker, value: ExprId, span: Span) -> Option<Option<TreeId>> {
    if cx.ty(value).base() != cx.known.ast_node && !cx.is_error(value) {
        cx.fail("bad-syntax-tree", span, |cx| {
            format!("expected a syntax tree to expand, found {}", cx.describe_value(value))
        });
        return None;
    }
    let earlier_errors = cx.parts.macros.reported_errors;
    let handle = compile_time::scalar_value(cx, value)?;
    let tree = cx.parts.macros.trees.of_handle(handle).map_err(|stop| refuse_tree(cx, stop, span)).ok()?;
    // A macro that reports an error and gives nothing must not be blamed for the missing value too.
    (tree.is_some() || cx.parts.macros.reported_errors == earlier_errors).then_some(tree)
}

/// Checks what [`tree_value`] gave, in `scope` or else here.
fn splice(cx: &mut Checker, tree: Option<Option<TreeId>>, scope: Option<ScopeId>, span: Span) -> Meaning {
    let Some(tree) = tree else { return Meaning::Value(cx.hir.error(span)) };
    let Some(tree) = tree else { return Meaning::Value(cx.hir.nothing(span)) };
    match (assemble(cx, tree, Grouping::AsWritten), scope) {
        (Ok(node), Some(scope)) => check_in(cx, scope, span, |cx| expressions::meaning_of(cx, node)),
        (Ok(node), None) => expressions::meaning_of(cx, node),
        (Err(stop), _) => {
            refuse_tree(cx, stop, span);
            Meaning::Value(cx.hir.error(span))
        }
    }
}

fn refuse_tree(cx: &mut Checker, stop: Stop, span: Span) {
    compile_time::report_stop(cx, stop, |_, code, problem| {
        Some(Diagnostic::error(code, span, problem).here("while this was expanded"))
    });
}

/// Checks a part of the present code whose names are those of `scope`. If that is in another function, or in a
/// block that has ended, its run-time variables have types here but no values.
pub fn check_in(cx: &mut Checker, scope: ScopeId, span: Span, check: impl FnOnce(&mut Checker) -> Meaning) -> Meaning {
    let Scope { function, instantiation, .. } = cx.scopes[cx.scope];
    let is_around = cx.scope_chain(cx.scope).any(|outer| outer == scope);
    if is_around && cx.scopes[scope].function == function && function.is_some() || scope == cx.scope {
        return cx.in_scope(scope, check);
    }
    let inner = cx.hir.new_scope(ScopeKind::Block, scope);
    let own = &mut cx.hir.scopes[inner];
    (own.function, own.instantiation, own.in_ct) = (function, instantiation, cx.in_ct);
    let first_own_local = cx.locals.next_id();
    let meaning = cx.in_scope(inner, check);
    let foreign = match meaning {
        _ if cx.is_unevaluated => None,
        Meaning::Value(value) => local_before(cx, first_own_local, value),
        Meaning::Decls(decls) => cx
            .any_decl(decls, needs_its_function)
            .then(|| cx.in_scope(inner, |cx| expressions::value_of(cx, meaning, span)))
            .and_then(|value| local_before(cx, first_own_local, value)),
    };
    let Some(variable) = foreign else { return meaning };
    let used = cx.expr(variable).span;
    Meaning::Value(cx.fail_with(span, |_| {
        Diagnostic::error("not-constant", used, "this must be known at compile time")
            .label(span, "it is needed here, where run-time variables of its scope have no values")
    }))
}

fn needs_its_function(kind: DeclKind) -> bool {
    matches!(kind, DeclKind::Variable(_) | DeclKind::Capture(_) | DeclKind::Using(_) | DeclKind::Pack(_))
}

/// A use in `expr` of a local that is older than `first`.
fn local_before(hir: &Program, first: LocalId, expr: ExprId) -> Option<ExprId> {
    let (mut pending, mut seen) = (vec![expr], FxHashSet::default());
    while let Some(expr) = pending.pop() {
        if matches!(hir.expr(expr).kind, ExprKind::Local(local) | ExprKind::Force(local) if local < first) {
            return Some(expr);
        }
        hir.for_each_child(expr, |child| pending.extend(seen.insert(child).then_some(child)));
    }
    None
}

//! A `StringRef` concatenation has no owner. One that goes straight to a function which keeps nothing of it is given
//! one, a temporary that frees it when the statement ends. The compiler's own concatenations are never freed, so a long
//! chain of constants is regrouped to copy less.

use sparrow_hir::*;
use sparrow_syntax::Span;

use super::call_function;
use crate::{Checker, compile_time, conversions, expressions, program};

/// `argument`, which is about to be passed to `callee`, with an owner if it can have one.
#[inline]
pub fn with_owner(cx: &mut Checker, callee: FunctionId, argument: ExprId) -> ExprId {
    let Expr { kind, ty, span, is_constant, .. } = *cx.expr(argument);
    let is_joined = ty == cx.known.string_ref
        && matches!(kind, ExprKind::Call { function, .. } if is_joining(cx, function))
        && !(is_constant || cx.in_ct || cx.is_unevaluated || cx.is_library_scope(cx.scope));
    if is_joined && keeps_no_text(cx, callee) { owned(cx, argument, span).unwrap_or(argument) } else { argument }
}

/// Regroups `(a + b) + c` as `a + (b + c)` while `b` is no deeper than `c`, if `function` joins the two constant
/// `texts`. A chain then becomes a balanced tree, in which each byte is copied a logarithmic number of times.
#[inline]
pub fn balance_join(cx: &mut Checker, function: FunctionId, texts: &mut [ExprId]) {
    if let [left, right] = texts
        && is_joining(cx, function)
        && [*left, *right].iter().all(|&it| cx.ty(it) == cx.known.string_ref && cx.expr(it).is_constant)
    {
        // One that has been evaluated has had its effects.
        while let Some([first, second]) = joined_by(cx, function, *left)
            && !compile_time::is_evaluated(cx, *left)
            && depth(cx, function, second) <= depth(cx, function, *right)
        {
            let (arguments, span) = (cx.hir.add_list(&[second, *right]), cx.expr(*left).span);
            *right = cx.hir.constant(ExprKind::Call { function, arguments }, cx.known.string_ref, span);
            *left = first;
        }
    }
}

fn joined_by(hir: &Program, join: FunctionId, text: ExprId) -> Option<[ExprId; 2]> {
    match hir.expr(text).kind {
        ExprKind::Call { function, arguments } if function == join => hir.list(arguments).try_into().ok(),
        _ => None,
    }
}

/// Along the right edge, and only as far as a balanced tree could reach.
fn depth(hir: &Program, join: FunctionId, text: ExprId) -> usize {
    std::iter::successors(Some(text), |&text| Some(joined_by(hir, join, text)?[1])).take(32).count()
}

fn is_joining(hir: &Program, function: FunctionId) -> bool {
    let Function { modifiers, scope, .. } = hir.functions[function];
    modifiers.has(Flag::Allocates) && hir.is_library_scope(scope)
}

/// The library's functions copy the text that they add to a string of its own, or write to a stream of its own.
fn keeps_no_text(hir: &Program, function: FunctionId) -> bool {
    let Function { scope, modifiers: own, ref parameters, .. } = hir.functions[function];
    let is_copying = |first: &Parameter| {
        let Datatype { modifiers, home, ref instance_of, .. } = hir.datatypes[first.ty.datatype()];
        let takes_text = modifiers.has(Flag::Owner) || own.has(Flag::Stores);
        takes_text && first.ty.category() == Category::Mutable && instance_of.is_none() && hir.is_library_scope(home)
    };
    is_joining(hir, function) || hir.is_library_scope(scope) && parameters.first().is_some_and(is_copying)
}

fn owned(cx: &mut Checker, text: ExprId, span: Span) -> Option<ExprId> {
    let own = program::library_function(cx, "std/internal/text/joined.spr", "own")?;
    let owner = call_function(cx, own, &[text], span);
    let field = expressions::field_of(cx, owner, 0, span);
    Some(conversions::load(cx, field))
}

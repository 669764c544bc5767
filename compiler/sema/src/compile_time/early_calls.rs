//! Member calls that run in the compiler only because their object is a constant, and whose effects stay there.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_eval::Activation;
use sparrow_hir::*;
use sparrow_syntax::Span;

use crate::calls::{Choice, Site};
use crate::errors::Finding;
use crate::{Checker, declarations, functions};

#[derive(Default)]
pub struct EarlyCalls {
    calls: Vec<(FunctionId, Site, ScopeId)>,
    /// The outermost call of each evaluation that has printed.
    printing: FxHashSet<Span>,
}

/// What such a call does that the running program never sees.
#[derive(Clone, Copy)]
pub enum EarlyEffect {
    Prints,
    /// It uses the compiler's own copy of a global, at this place.
    Uses(GlobalId, Span),
}

#[inline]
pub fn note_member_call(cx: &mut Checker, choice: Choice, site: Site) {
    if let Choice::Function { function, at_ct: true } = choice
        && let Function { is_ct: false, modifiers, .. } = cx.functions[function]
        && !(cx.in_ct || cx.is_probe || cx.is_unevaluated || modifiers.has(Flag::AutoCt))
        && !cx.sources.is_library(site.focus)
    {
        cx.parts.compile_time.early.calls.push((function, site, cx.scope));
    }
}

pub(super) fn note_output(cx: &mut Checker, activation: &Activation) {
    if !cx.parts.compile_time.early.calls.is_empty() {
        let outermost = cx.machine().call_stack(activation).pop();
        cx.parts.compile_time.early.printing.extend(outermost.map(|frame| frame.span));
    }
}

/// Waits until the program is checked, since the bodies that a call leads to may not be before.
pub fn report_early_calls(cx: &mut Checker) {
    let EarlyCalls { calls, printing } = std::mem::take(&mut cx.parts.compile_time.early);
    let mut known = FxHashMap::default();
    for (function, site, scope) in calls {
        let prints = (printing.contains(&site.whole) || printing.contains(&site.focus)).then_some(EarlyEffect::Prints);
        if let Some(effect) = global_used_by(cx, function, &mut known).or(prints) {
            cx.within(scope, |cx| cx.tell(Finding::EarlyCall { function, site, effect }));
        }
    }
}

/// A run-time variable that the program's own code uses, in `root` or in what that calls.
fn global_used_by(
    cx: &Checker,
    root: FunctionId,
    known: &mut FxHashMap<FunctionId, Option<EarlyEffect>>,
) -> Option<EarlyEffect> {
    let (mut functions, mut visited, mut seen) = (vec![root], FxHashSet::default(), FxHashSet::default());
    while let Some(function) = functions.pop() {
        let mut found = known.get(&function).copied();
        if found.is_none()
            && visited.insert(function)
            && let Body::Checked(body) = functions::known_body(cx, function)
        {
            let mut pending = vec![body];
            while let Some(expr) = pending.pop().filter(|_| found.is_none()) {
                found = global_used_at(cx, expr).map(Some);
                if let ExprKind::Call { function, .. } | ExprKind::FunctionAddress(function) = cx.expr(expr).kind {
                    functions.push(function);
                }
                let first = pending.len();
                cx.for_each_child(expr, |child| pending.extend(seen.insert(child).then_some(child)));
                pending[first..].reverse();
            }
        }
        if let Some(effect @ Some(_)) = found {
            known.insert(root, effect);
            return effect;
        }
    }
    known.extend(visited.into_iter().map(|function| (function, None)));
    None
}

/// The global that `expr` itself names or changes. One that is declared with `let` is taken to keep its first value,
/// so it counts only where it may be changed.
fn global_used_at(cx: &Checker, expr: ExprId) -> Option<EarlyEffect> {
    let within = |mut object: ExprId, is_changed: bool| {
        while let ExprKind::Field { base: inner, .. } | ExprKind::Retype(inner) = cx.expr(object).kind {
            object = inner;
        }
        let Expr { kind: ExprKind::Global(global), span, .. } = *cx.expr(object) else { return None };
        let counts = is_changed || !cx.globals[global].written.is_let;
        (counts && !cx.sources.is_library(span) && has_state(cx, global)).then_some(EarlyEffect::Uses(global, span))
    };
    match cx.expr(expr).kind {
        ExprKind::Global(_) => within(expr, false),
        ExprKind::Store { place, .. } | ExprKind::Step { place, .. } => within(place, true),
        ExprKind::Call { function, arguments } => {
            let mut passed = cx.functions[function].passed_parameters().zip(cx.list(arguments));
            passed.find_map(|((_, ty), &argument)| {
                (ty.category() == Category::Mutable).then(|| within(argument, true))?
            })
        }
        _ => None,
    }
}

/// Whether two copies of `global` can come to differ. Those of `cout` cannot: it has no fields.
fn has_state(cx: &Checker, global: GlobalId) -> bool {
    declarations::known_shape(cx, global).is_some_and(|shape| {
        shape.ty.category() != Category::Const && cx.known_layout(shape.ty).is_some_and(|layout| layout.size > 0)
    })
}

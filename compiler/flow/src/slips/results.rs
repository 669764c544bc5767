//! Statements that only compute a value.

use sparrow_hir::*;
use sparrow_syntax::sym;

use crate::references::Analysis;

/// Whether the last thing that `statement` does is to make a value that nothing uses.
pub fn is_wasted(analysis: &mut Analysis, statement: ExprId) -> bool {
    let hir = analysis.hir;
    let Expr { kind, ty, .. } = *hir.expr(statement);
    match kind {
        _ if ty.is_void() => false,
        // The checker has said more.
        _ if hir.must_be_used(statement) => false,
        ExprKind::Binary { .. } | ExprKind::Compare { .. } | ExprKind::Convert(_) => true,
        ExprKind::Scalar(_) | ExprKind::Text(_) | ExprKind::Global(_) | ExprKind::Field { .. } => true,
        ExprKind::Local(local) => hir.locals[local].name.is_some(),
        ExprKind::Load(inner)
        | ExprKind::Retype(inner)
        | ExprKind::Follow(inner)
        | ExprKind::Bind { body: inner, .. } => with_stack(|| is_wasted(analysis, inner)),
        // `ready && start()` is a way to write an `if`.
        ExprKind::Choice { then, otherwise, .. } => {
            with_stack(|| is_wasted(analysis, then) && is_wasted(analysis, otherwise))
        }
        // An object may be made for what its destructor does.
        ExprKind::Temporary(build) => {
            let destructor = analysis.source.destructor(ty.datatype());
            destructor.is_none_or(|it| analysis.summary(it).is_some_and(|it| !it.has_effects))
                && is_wasted(analysis, build)
        }
        // Looking an element up may be meant as a check, and a function of no operands as a placeholder.
        ExprKind::Call { function, arguments } => {
            let has_lazy = hir.list(arguments).iter().any(|&argument| hir.ty(argument).is_lazy());
            // The library's arithmetic may allocate, as that of text does.
            let Function { name, scope, .. } = hir.functions[function];
            let is_arithmetic = matches!(name, sym::PLUS | sym::MINUS | sym::STAR) && hir.is_library_scope(scope);
            let is_pure = analysis
                .summary(function)
                .is_some_and(|it| (is_arithmetic || !it.has_effects) && it.changed_arguments == 0);
            is_pure && !has_lazy && arguments.count() > 0 && !ty.is_reference() && !ty.is_place()
        }
        _ => false,
    }
}

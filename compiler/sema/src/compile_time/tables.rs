//! Compile-time objects that run-time code looks into. Each becomes one global, which outlives every use.

use sparrow_hir::*;
use sparrow_syntax::{Span, sym};

use super::sameness::{Sameness, canonical_constant};
use super::transfer::{blob_at, build_by_ctor_from_ct};
use crate::{Checker, conversions, datatypes, declarations, objects};

/// Whether the object that the ct `expr` gives is worth a global. A few plain fields are better known as constants.
pub fn is_table(cx: &mut Checker, expr: ExprId) -> bool {
    let Expr { ty, span, kind, .. } = *cx.expr(expr);
    let ty = ty.base();
    if cx.function.is_some_and(|it| cx.functions[it].name == sym::CTOR_FROM_CT) {
        return false;
    }
    if datatypes::is_bitwise(cx, ty) {
        return holds_array(cx, ty, span);
    }
    // A program's own datatype can tell when it is built and destroyed, so its temporaries stay temporaries.
    let is_temporary =
        matches!(kind, ExprKind::Temporary(_)) && !cx.sources.is_library(cx.datatypes[ty.datatype()].span);
    !is_temporary && !objects::is_plain_data(cx, ty, span)
}

fn holds_array(cx: &mut Checker, ty: Type, span: Span) -> bool {
    match cx.datatypes[ty.datatype()].representation {
        _ if cx.scalar_of(ty).is_some() => false,
        Representation::Fields => datatypes::field_indices(cx, ty.datatype()).any(|index| {
            let field = datatypes::field_type(cx, ty.datatype(), index, span);
            with_stack(|| holds_array(cx, field, span))
        }),
        _ => true,
    }
}

/// The value of the global for the object at `address`, as that object is now.
pub fn static_table(cx: &mut Checker, address: u64, ty: Type, span: Span) -> Option<ExprId> {
    let is_bitwise = datatypes::is_bitwise(cx, ty);
    // Each use makes the build again, so that it needs the constructor whether or not the first use is reached.
    let build = match is_bitwise {
        true => blob_at(cx, address, ty, 1, span).map(|blob| cx.hir.run_time(ExprKind::Blob(blob), ty, span))?,
        false => {
            objects::destructor_of(cx, ty, span);
            build_by_ctor_from_ct(cx, address, ty, span).filter(|&build| !cx.is_error(build))?
        }
    };
    let object = cx.hir.constant(ExprKind::Object(address), ty.constant(), span);
    let key = (address, canonical_constant(cx, object, Sameness::Contents)?.1);
    let global = cx.parts.compile_time.tables.get(&key).copied().unwrap_or_else(|| {
        let global = declarations::new_table(cx, ty, build, !is_bitwise, span);
        cx.parts.compile_time.tables.insert(key, global);
        global
    });
    let table = cx.hir.run_time(ExprKind::Global(global), ty.constant(), span);
    Some(conversions::load(cx, table))
}

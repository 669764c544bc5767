//! The generated `=` of a datatype that can own objects of its own type, so that one side may be a part of the other.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::Span;

use super::generated::{assign_field, source_field};
use super::lifetimes::{build_from, copy_constructor, destructor_of, needs_destructor};
use crate::{Checker, datatypes, functions, statements};

/// Copies the owning fields of `other` aside, assigns the other fields, and then assigns the copies. So all of
/// `other` is read before any of it can be freed or changed. `None` if no field owns such objects.
pub fn assignment_of_recursive(cx: &mut Checker, object: ExprId, other: ExprId, span: Span) -> Option<ExprId> {
    let datatype = cx.ty(object).datatype();
    let (owning, plain): (Vec<u32>, Vec<u32>) =
        datatypes::field_indices(cx, datatype).partition(|&index| may_own_its_holder(cx, datatype, index));
    if owning.is_empty() {
        return None;
    }
    let (mut statements, mut last) = (Vec::new(), Vec::new());
    for index in owning {
        let mut source = source_field(cx, other, index);
        let Expr { ty, span, .. } = *cx.expr(source);
        if has_own_copy(cx, ty, span) {
            let local = cx.hir.locals.push(Local { name: None, ty: ty.temporary(), span });
            let build = build_from(cx, ty, &[source], span);
            statements.push(statements::declare_local(cx, local, build, span));
            source = cx.hir.local_value(local, span);
        }
        last.push(assign_field(cx, object, index, source));
    }
    for index in plain {
        let source = source_field(cx, other, index);
        statements.push(assign_field(cx, object, index, source));
    }
    let statements = cx.hir.add_list(&[statements, last].concat());
    Some(cx.hir.void(ExprKind::Block(statements), span))
}

/// Whether the field has something to destroy, and its type leads back to `holder`.
fn may_own_its_holder(cx: &mut Checker, holder: DatatypeId, index: u32) -> bool {
    let span = cx.field(holder, index).span;
    let ty = datatypes::field_type(cx, holder, index, span);
    cx.unevaluated(|cx| needs_destructor(cx, ty, span)) && leads_to(cx, ty, holder)
}

/// Whether `holder` is reached from `ty` through fields and type arguments.
pub fn leads_to(cx: &mut Checker, ty: Type, holder: DatatypeId) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![ty.datatype()]);
    while let Some(datatype) = pending.pop() {
        if datatype == holder {
            return true;
        }
        if !seen.insert(datatype) {
            continue;
        }
        let span = cx.datatypes[datatype].span;
        pending.extend(cx.type_arguments(datatype).map(Type::datatype));
        // The library's datatypes hold nothing of a program's but their arguments.
        if !cx.sources.is_library(span) || cx.sources.is_library(cx.datatypes[holder].span) {
            pending.extend(
                datatypes::field_indices(cx, datatype)
                    .map(|index| datatypes::field_type(cx, datatype, index, span).datatype()),
            );
        }
    }
    false
}

/// False if a copy is refused, or would share what a written destructor releases.
fn has_own_copy(cx: &mut Checker, ty: Type, span: Span) -> bool {
    let (Some(copier), Some(destructor)) = (copy_constructor(cx, ty, span), destructor_of(cx, ty, span)) else {
        return false;
    };
    let is_written = |cx: &Checker, it: FunctionId| matches!(cx.functions[it].source, FunctionSource::Written(_));
    functions::body_of(cx, copier);
    !cx.functions[copier].refuses && (is_written(cx, copier) || !is_written(cx, destructor))
}

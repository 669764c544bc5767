//! Making a choice, and reading one.

use sparrow_hir::*;
use sparrow_ir::Comparison;
use sparrow_syntax::{Diagnostic, Span};

use crate::calls::Site;
use crate::{Checker, conversions, expressions, objects};

/// The choice and the index, if `decls` is just an alternative.
pub fn named_alternative(hir: &Program, decls: Decls) -> Option<(DatatypeId, u32)> {
    match decls {
        Decls::One(decl) if let DeclKind::Field(owner, index) = hir.decls[decl].kind => {
            hir.is_choice(owner).then_some((owner, index))
        }
        _ => None,
    }
}

/// `Value.nothing`.
pub fn bare_alternative(cx: &mut Checker, choice: DatatypeId, index: u32, span: Span) -> ExprId {
    if !cx.holds_value(choice, index) {
        return make_alternative(cx, choice, index, &[], span.into());
    }
    cx.fail_with(span, |cx| {
        let (name, written) = (cx.field(choice, index).name, cx.quote(span));
        Diagnostic::error("not-a-value", span, format!("`{name}` holds a value, which must be given"))
            .help(format!("write `{written}(…)`, or to test for it, `if let .{name} = …`"))
    })
}

/// `Value.number(arguments)`.
pub fn make_alternative(cx: &mut Checker, choice: DatatypeId, index: u32, arguments: &[ExprId], site: Site) -> ExprId {
    let (ty, span) = (Type::of(choice), site.whole);
    if !arguments.is_empty() && !cx.holds_value(choice, index) {
        return cx.fail_with(span, |cx| {
            let Field { name, span: declared, .. } = *cx.field(choice, index);
            Diagnostic::error("bad-call", site.focus, format!("`{name}` holds no value, so it takes no arguments"))
                .label(declared, "declared here, with no type")
                .fix("remove them", [(Span { start: site.focus.end, ..span }, String::new())])
        });
    }
    if cx.is_enumeration(choice) {
        return cx.hir.constant(ExprKind::Scalar(tag_for(index)), ty, span);
    }
    cx.in_ct_if(cx.is_ct_only(ty), |cx| {
        let object = objects::destination(cx, ty, span);
        let build = build_alternative(cx, object, index, arguments, span);
        let is_constant = cx.expr(object).is_constant && cx.all_constant(arguments);
        objects::temporary(cx, build, ty.temporary(), is_constant, site)
    })
}

/// Constructs `object` as the alternative at `index`.
pub fn build_alternative(cx: &mut Checker, object: ExprId, index: u32, arguments: &[ExprId], span: Span) -> ExprId {
    let (choice, tag) = (cx.ty(object).datatype(), set_tag(cx, object, index, span));
    if !cx.holds_value(choice, index) {
        return tag;
    }
    let field = expressions::field_of(cx, object, index, span);
    let field = cx.hir.retype(field, cx.ty(field).mutable());
    let value = match arguments {
        [] => objects::construct_field_by_default(cx, object, index),
        _ if cx.ty(field).is_reference() => objects::initialise(cx, field, arguments, span),
        _ => objects::construct(cx, field, arguments, span),
    };
    if cx.any_error(&[tag, value]) { cx.hir.error(span) } else { cx.hir.group(&[tag, value], span) }
}

pub fn set_tag(cx: &mut Checker, object: ExprId, index: u32, span: Span) -> ExprId {
    let place = expressions::field_of(cx, object, TAG, span);
    let tag = cx.hir.scalar_like(place, tag_for(index));
    cx.hir.store(place, tag, span)
}

/// The plain value of the tag of `choice`.
pub fn live_tag(cx: &mut Checker, choice: ExprId, span: Span) -> ExprId {
    let tag = match cx.is_enumeration(cx.ty(choice).datatype()) {
        true => conversions::follow_all(cx, choice),
        false => expressions::field_of(cx, choice, TAG, span),
    };
    conversions::load(cx, tag)
}

/// Whether `tag` is that of the alternative at `index`.
pub fn is_alive(hir: &mut Program, tag: ExprId, index: u32, span: Span) -> ExprId {
    let wanted = hir.scalar_like(tag, tag_for(index));
    hir.compare(Comparison::Equal, tag, wanted, span)
}

/// `object.name`.
pub fn alternative_of(cx: &mut Checker, object: ExprId, index: u32, span: Span) -> ExprId {
    let ty = cx.ty(object).base();
    if cx.holds_value(ty.datatype(), index) {
        return expressions::field_of(cx, object, index, span);
    }
    cx.fail_with(span, |cx| {
        let (name, choice) = (cx.field(ty.datatype(), index).name, cx.describe(ty));
        Diagnostic::error("no-value", span, format!("`{name}` holds no value"))
            .help(format!("to make one, write `{choice}.{name}`; to test for it, `if let .{name} = …`"))
    })
}

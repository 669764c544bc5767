//! Taking values from compile time to run time.

use sparrow_hir::*;
use sparrow_ir::Scalar;
use sparrow_syntax::{Diagnostic, Span, sym};

use super::evaluate::{evaluate, or_report};
use super::faults::holding_fault;
use super::guards::behind_guard;
use super::order::evaluate_waiting;
use super::tables::{is_table, static_table};
use super::values::{live_alternative, present_value, text_at};
use crate::{Checker, calls, choices, conversions, datatypes, expressions, objects, statements};

/// A place in an object that can hold an address.
#[derive(Clone)]
pub struct AddressField {
    pub offset: u32,
    /// A reference, a pointer or `StringRef`.
    pub ty: Type,
    /// Whether it lies in a union, and so may hold something else.
    is_overlaid: bool,
    /// One for each choice that it lies in.
    selectors: Vec<Selector>,
}

/// A tag, and the value that it has while some field is alive.
#[derive(Clone, Copy)]
struct Selector {
    /// How far before that field it lies.
    distance: u32,
    size: u32,
    value: u64,
}

impl AddressField {
    /// Whether it exists, where it would be at `offset` in `bytes`.
    fn is_alive(&self, bytes: &[u8], offset: u32) -> bool {
        self.selectors.iter().all(|&Selector { distance, size, value }| {
            bytes[(offset - distance) as usize..].starts_with(&value.to_le_bytes()[..size as usize])
        })
    }
}

/// `expr` as run-time code can use it. A ct expression is evaluated now, and gives a plain value.
#[inline]
pub fn at_run_time(cx: &mut Checker, expr: ExprId) -> ExprId {
    if !cx.expr(expr).is_constant || cx.in_ct {
        return expr;
    }
    transfer(cx, expr, false).unwrap_or_else(|| cx.hir.error(cx.expr(expr).span))
}

/// Like [`at_run_time`], where the value is only looked at, so that one object can serve every use.
#[inline]
pub fn viewed_at_run_time(cx: &mut Checker, expr: ExprId) -> ExprId {
    if !cx.expr(expr).is_constant || cx.in_ct {
        return expr;
    }
    transfer(cx, expr, true).unwrap_or_else(|| cx.hir.error(cx.expr(expr).span))
}

fn transfer(cx: &mut Checker, expr: ExprId, is_viewed: bool) -> Option<ExprId> {
    let Expr { ty, span, is_literal, kind, .. } = *cx.expr(expr);
    let ty = ty.base();
    if !cx.is_pure(expr) && !cx.is_unevaluated {
        if let Some(node) = behind_guard(cx, expr, is_viewed) {
            return Some(node);
        }
        evaluate_waiting(cx);
    }
    if ty.is_void() {
        return Some(statements::as_effect(cx, expr));
    }
    if cx.is_ct_only(ty) {
        cx.fail("ct-only", span, |cx| format!("`{}` exists only at compile time", cx.describe(ty)));
        return None;
    }
    let is_evaluated = !cx.is_unevaluated || matches!(kind, ExprKind::Scalar(_) | ExprKind::Error);
    let value = match kind {
        _ if !is_evaluated => ExprKind::Placeholder { is_result: false },
        ExprKind::Scalar(_) | ExprKind::Text(_) => present_value(cx, expr)?,
        _ => match holding_fault(cx, ty, span, |cx| present_value(cx, expr)) {
            Ok(value) => value?,
            Err(fault) => return Some(fault),
        },
    };
    let kind = match value {
        ExprKind::Object(address) if is_viewed && is_table(cx, expr) => return static_table(cx, address, ty, span),
        ExprKind::Scalar(bits) if bits != 0 && cx.scalar_of(ty) == Some(Scalar::Pointer) => {
            return refuse_address(cx, ty, span);
        }
        ExprKind::Object(address) if datatypes::is_bitwise(cx, ty) => {
            ExprKind::Blob(blob_at(cx, address, ty, 1, span)?)
        }
        ExprKind::Object(address) => {
            let build = build_by_ctor_from_ct(cx, address, ty, span)?;
            let temporary = objects::temporary(cx, build, ty.temporary(), false, span.into());
            return Some(conversions::load(cx, temporary));
        }
        kind => kind,
    };
    Some(cx.hir.exprs.push(Expr { kind, ty, span, is_constant: false, is_literal }))
}

/// What builds a run-time copy of the object at `address`, at the destination.
pub fn build_by_ctor_from_ct(cx: &mut Checker, address: u64, ty: Type, span: Span) -> Option<ExprId> {
    let arguments =
        [objects::destination(cx, ty, span), cx.hir.constant(ExprKind::Object(address), ty.constant(), span)];
    let request = calls::request_beside(cx, sym::CTOR_FROM_CT, &arguments, span);
    let choice = calls::choose(cx, request)?;
    if let Some(function) = choice.function()
        && let Function { source: FunctionSource::Written(_), ref parameters, span: declared, .. } =
            cx.functions[function]
        && !matches!(parameters.get(1), Some(Parameter { passed: Passed::Constant(_), .. }))
    {
        cx.fail("bad-parameter", declared, |_| "the second parameter of `ctorFromCt` must be `ct`".to_owned());
        return None;
    }
    let build = with_stack(|| calls::apply(cx, choice, &arguments, span.into()));
    Some(objects::without_result(cx.hir, build))
}

/// What the generated `ctorFromCt` does: it builds each field of `target` from that of `source`.
pub fn build_from_constant(cx: &mut Checker, target: ExprId, mut source: ExprId, span: Span) -> ExprId {
    let ty = cx.ty(target).base();
    if cx.expr(source).is_constant && !cx.in_ct {
        let value = match present_value(cx, source) {
            Some(ExprKind::Object(address)) if cx.datatypes[ty.datatype()].representation == Representation::Fields => {
                source = cx.hir.constant(ExprKind::Object(address), ty.constant(), span);
                None
            }
            Some(ExprKind::Object(address)) => Some(blob_at(cx, address, ty, 1, span).map(ExprKind::Blob)),
            other => Some(other),
        };
        if let Some(value) = value {
            let value = value.map(|kind| cx.hir.run_time(kind, ty, span)).unwrap_or_else(|| cx.hir.error(span));
            return cx.hir.store(target, value, span);
        }
    }
    let (mut statements, mut fields) = (Vec::new(), datatypes::field_indices(cx, ty.datatype()));
    if cx.is_choice(ty.datatype()) {
        let ExprKind::Object(address) = cx.expr(source).kind else {
            return objects::initialise(cx, target, &[source], span);
        };
        let Some(index) = live_alternative(cx, address, ty, span) else { return cx.hir.error(span) };
        statements.push(choices::set_tag(cx, target, index, span));
        fields = index..index + u32::from(cx.holds_value(ty.datatype(), index));
    }
    for index in fields {
        let (field, value) = (objects::own_field(cx, target, index), expressions::field_of(cx, source, index, span));
        if cx.ty(field).is_reference() {
            refuse_address::<()>(cx, ty, span);
            return cx.hir.error(span);
        }
        statements.push(objects::initialise(cx, field, &[value], span));
    }
    if cx.any_error(&statements) { cx.hir.error(span) } else { cx.hir.group(&statements, span) }
}

fn refuse_address<T>(cx: &mut Checker, ty: Type, span: Span) -> Option<T> {
    cx.report(|cx| {
        let (is_own, ty) = (!cx.is_library_scope(cx.datatypes[ty.datatype()].home), cx.describe(ty));
        let message = format!("this `{ty}` holds an address that exists only at compile time");
        Diagnostic::error("ct-address", span, message).help(match is_own {
            true => {
                format!("a datatype that is not bitcopiable can declare `ctorFromCt(this: !{ty}, source: {ty} ct)`")
            }
            false => "copy what it points into to a run-time variable first, or use it only at compile time".to_owned(),
        })
    });
    None
}

/// The bytes of `count` objects from `address` on.
pub fn blob_at(cx: &mut Checker, address: u64, ty: Type, count: u64, span: Span) -> Option<BlobId> {
    let layout = datatypes::layout_of(cx, ty, span)?;
    let bytes = cx.machine().read(address, u64::from(layout.size) * count).map(<[u8]>::to_vec);
    let mut blob = Blob { bytes: or_report(cx, bytes, span)?, align: layout.align, texts: Vec::new() };
    let mut addresses = addresses_in(cx, ty, span)?;
    addresses.sort_by_key(|field| field.ty != cx.known.string_ref);
    let starts = (0..if addresses.is_empty() { 0 } else { count as u32 }).map(|index| index * layout.size);
    let mut fields: Vec<_> = starts.flat_map(|start| addresses.iter().map(move |it| (start + it.offset, it))).collect();
    fields.retain(|&(offset, field)| field.is_alive(&blob.bytes, offset));
    for (offset, &AddressField { ty: held, is_overlaid, .. }) in fields {
        let is_text = held == cx.known.string_ref;
        let bytes = &mut blob.bytes[offset as usize..][..if is_text { 16 } else { 8 }];
        // Nothing tells which member of a union is in use, but few numbers look like an address.
        let is_address = |&word| cx.parts.compile_time.machine.is_address(u64::from_le_bytes(word), cx.functions.len());
        if bytes.iter().all(|&byte| byte == 0) || is_overlaid && !bytes.as_chunks().0.iter().all(is_address) {
            continue;
        }
        if !is_text {
            return refuse_address(cx, ty, span);
        }
        bytes.fill(0);
        blob.texts.push((offset, text_at(cx, address + u64::from(offset), span)?));
    }
    Some(cx.hir.blobs.push(blob))
}

pub fn addresses_in(cx: &mut Checker, ty: Type, span: Span) -> Option<Vec<AddressField>> {
    let mut addresses = Vec::new();
    find_addresses(cx, ty, 0, span, &mut addresses).map(|()| addresses)
}

fn find_addresses(cx: &mut Checker, ty: Type, offset: u32, span: Span, found: &mut Vec<AddressField>) -> Option<()> {
    if ty.plain() == cx.known.string_ref || cx.scalar_of(ty) == Some(Scalar::Pointer) {
        found.push(AddressField { offset, ty: ty.plain(), is_overlaid: false, selectors: Vec::new() });
        return Some(());
    }
    if let Representation::Storage { element, count } = cx.datatypes[ty.datatype()].representation {
        let (size, mut in_one) = (datatypes::layout_of(cx, element, span)?.size, Vec::new());
        find_addresses(cx, element, offset, span, &mut in_one)?;
        for index in 0..if in_one.is_empty() { 0 } else { count } {
            found.extend(in_one.iter().map(|it| AddressField { offset: it.offset + index * size, ..it.clone() }));
        }
    }
    if let Representation::Overlay(members) = cx.datatypes[ty.datatype()].representation {
        let first = found.len();
        members.into_iter().try_for_each(|member| find_addresses(cx, member, offset, span, found))?;
        found[first..].iter_mut().for_each(|field| field.is_overlaid = true);
    }
    datatypes::field_indices(cx, ty.datatype()).try_for_each(|index| {
        let (field, own) =
            (datatypes::field_type(cx, ty.datatype(), index, span), cx.field(ty.datatype(), index).offset);
        let first = found.len();
        with_stack(|| find_addresses(cx, field, offset + own, span, found))?;
        for inner in found[first..].iter_mut().filter(|_| cx.is_choice(ty.datatype())) {
            let size = cx.scalar_of(cx.field(ty.datatype(), TAG).ty)?.size();
            inner.selectors.push(Selector { distance: inner.offset - offset, size, value: tag_for(index) });
        }
        Some(())
    })
}

/// A run-time reference to a copy of the NUL-terminated text that the ct `reference` points at.
pub fn c_string_at_run_time(cx: &mut Checker, reference: ExprId) -> ExprId {
    let Expr { ty, span, .. } = *cx.expr(reference);
    let value = conversions::load(cx, reference);
    let kind = match evaluate(cx, value) {
        Some(ExprKind::Scalar(0)) => Some(ExprKind::Scalar(0)),
        Some(ExprKind::Scalar(address)) => {
            let bytes = cx.machine().read_c_string(address).map(|bytes| [bytes, &[0]].concat());
            let blob = or_report(cx, bytes, span).map(|bytes| Blob { bytes, align: 1, texts: Vec::new() });
            blob.map(|blob| ExprKind::BlobAddress(cx.hir.blobs.push(blob)))
        }
        _ => None,
    };
    kind.map(|kind| cx.hir.run_time(kind, ty.plain(), span)).unwrap_or_else(|| cx.hir.error(span))
}

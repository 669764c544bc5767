//! Sizes, alignments and field offsets, as in a C struct or union. Each alternative of a choice comes right after its tag.

use sparrow_hir::*;
use sparrow_ir::Layout;
use sparrow_syntax::{Diagnostic, Span};

use super::members::{field_indices, field_type};
use crate::errors::MAX_OBJECT_SIZE;
use crate::{Checker, reach};

/// The layout of a plain value of `ty`; `None` after an error.
#[inline]
pub fn layout_of(cx: &mut Checker, ty: Type, used: Span) -> Option<Layout> {
    cx.known_layout(ty).or_else(|| ask_for_layout(cx, ty.datatype(), used))
}

/// Asks for the layout of an object that will exist, so that `check` meets the errors that lowering would.
pub fn has_no_layout(cx: &mut Checker, ty: Type, span: Span) -> bool {
    !cx.is_unevaluated && !cx.parts.datatypes.layouts.is_open(&ty.datatype()) && layout_of(cx, ty, span).is_none()
}

fn ask_for_layout(cx: &mut Checker, datatype: DatatypeId, used: Span) -> Option<Layout> {
    let Datatype { name, span, body, .. } = cx.datatypes[datatype];
    let find = |cx: &mut Checker| cx.hir.datatypes[datatype].layout = lay_out(cx, datatype, used);
    if cx.query(|it| &mut it.datatypes.layouts, datatype, find).is_none() {
        cx.report(|_| {
            Diagnostic::error("cycle", used, format!("`{name}` cannot contain itself"))
                .label(span, "its size would depend on its size")
                .help("hold it through a reference, a pointer or a container")
        });
    }
    if cx.datatypes[datatype].layout.is_none() {
        reach::need_instances_around(cx, body);
    }
    cx.datatypes[datatype].layout
}

fn lay_out(cx: &mut Checker, datatype: DatatypeId, used: Span) -> Option<Layout> {
    let Datatype { body, representation, .. } = cx.datatypes[datatype];
    match representation {
        _ if datatype == DatatypeId::ERROR => None,
        Representation::Bytes(layout) => Some(layout),
        Representation::Storage { element, count } => with_stack(|| layout_of(cx, element, used))
            .and_then(|element| bounded(cx, u64::from(element.size) * u64::from(count), element.align, datatype)),
        Representation::Overlay(members) => overlay_layout(cx, members, datatype, used),
        _ => cx.within(body, |cx| place_fields(cx, datatype)),
    }
}

fn overlay_layout(cx: &mut Checker, members: [Type; 2], datatype: DatatypeId, used: Span) -> Option<Layout> {
    let [first, second] = members.map(|member| with_stack(|| layout_of(cx, member, used)));
    let (size, align) = (first?.size.max(second?.size), first?.align.max(second?.align));
    bounded(cx, u64::from(size).next_multiple_of(align.into()), align, datatype)
}

fn place_fields(cx: &mut Checker, datatype: DatatypeId) -> Option<Layout> {
    let (mut end, mut size, mut align) = (0_u64, 0, 1);
    for index in field_indices(cx, datatype) {
        let span = cx.field(datatype, index).span;
        let ty = field_type(cx, datatype, index, span);
        let field = with_stack(|| layout_of(cx, ty, span))?;
        let offset = end.next_multiple_of(field.align.into());
        let placed = &mut cx.hir.datatypes[datatype].fields[index as usize];
        (placed.ty, placed.offset) = (ty, offset as u32);
        size = size.max(offset + u64::from(field.size));
        if index == TAG || !cx.is_choice(datatype) {
            end = size;
        }
        align = align.max(field.align);
    }
    bounded(cx, size.next_multiple_of(align.into()), align, datatype)
}

fn bounded(cx: &mut Checker, size: u64, align: u32, datatype: DatatypeId) -> Option<Layout> {
    if size > MAX_OBJECT_SIZE {
        let span = cx.datatypes[datatype].span;
        let message = format!("`{}` would be larger than {MAX_OBJECT_SIZE} bytes", cx.datatypes[datatype].name);
        cx.halt(Diagnostic::error("limit", span, message));
        return None;
    }
    Some(Layout { size: size as u32, align })
}

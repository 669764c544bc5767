//! When two constants are the same argument, and so give the same instance.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_hir::*;
use sparrow_ir::Scalar;
use sparrow_syntax::ast::TextId;
use sparrow_syntax::{Span, Symbol, sym};

use super::evaluate::or_report;
use super::transfer::{AddressField, addresses_in};
use super::values::{live_fields, present_value, scalar_value, text_at, try_snapshot};
use crate::{Checker, calls, datatypes, expressions, objects, operators};

type Slots = std::rc::Rc<[(u32, Type)]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sameness {
    /// By `==`, which decides whether two datatypes or packages are one.
    Equality,
    /// In all that they hold, directly or through references. A function must see the very value that it was given.
    Contents,
}

/// A constant with the value of `expr`, and a number that only the same values of its datatype share.
pub fn canonical_constant(cx: &mut Checker, expr: ExprId, sameness: Sameness) -> Option<(ExprId, u64)> {
    let Expr { ty, span, .. } = *cx.expr(expr);
    let ty = ty.base();
    let (kind, key) = match present_value(cx, expr)? {
        ExprKind::Scalar(bits) => {
            // The two zeros of a float are equal.
            let is_zero = |scalar: Scalar| scalar.is_float() && sparrow_ir::arithmetic::to_float(scalar, bits) == 0.0;
            (
                ExprKind::Scalar(bits),
                if sameness == Sameness::Equality && cx.scalar_of(ty).is_some_and(is_zero) { 0 } else { bits },
            )
        }
        ExprKind::Text(text) => {
            let bytes = cx.ast.text(text).to_vec();
            (ExprKind::Text(text), cx.hir.intern_text(&bytes).index() as u64)
        }
        ExprKind::Object(address) => {
            let canonical = canonical_object(cx, address, ty, sameness, span)?;
            return Some((canonical, canonical.index() as u64));
        }
        _ => return None,
    };
    Some((cx.hir.constant(kind, ty, span), key))
}

fn canonical_object(cx: &mut Checker, address: u64, ty: Type, sameness: Sameness, span: Span) -> Option<ExprId> {
    let object = cx.hir.constant(ExprKind::Object(address), ty.constant(), span);
    if let Some(&copy) = cx.parts.compile_time.copies.get(&(ty, address)).filter(|_| sameness == Sameness::Contents) {
        return Some(copy);
    }
    let mut bytes = Vec::new();
    let is_structural = equality_bytes(cx, address, ty, sameness, span, &mut bytes)?;
    let key = match sameness {
        _ if is_structural => Some(bytes),
        Sameness::Equality => {
            let mut shared = Vec::new();
            add_shared_by_equals(cx, address, ty, span, &mut shared).map(|()| shared)
        }
        Sameness::Contents => contents_of(cx, address, ty, span),
    };
    let key = key.map(|bytes| (ty, sameness, bytes));
    for known in key.as_ref().and_then(|key| cx.parts.compile_time.canonical.get(key).cloned()).unwrap_or_default() {
        if is_structural || sameness == Sameness::Contents || are_equal(cx, known, object, span)? {
            return Some(known);
        }
    }
    let copy = try_snapshot(cx, object)?;
    key.into_iter().for_each(|key| cx.parts.compile_time.canonical.entry(key).or_default().push(copy));
    if let (ExprKind::Object(address), Sameness::Contents) = (cx.expr(copy).kind, sameness) {
        cx.parts.compile_time.copies.insert((ty, address), copy);
    }
    Some(copy)
}

/// The bytes of the object at `address` and of every allocation that it leads to, with each address replaced by
/// its position among those bytes. `None` if an untyped pointer hides some of them.
fn contents_of(cx: &mut Checker, address: u64, ty: Type, span: Span) -> Option<Vec<u8>> {
    const IS_POSITION: u64 = 1 << 63;
    let size = datatypes::layout_of(cx, ty, span)?.size;
    let mut bytes = cx.machine().read(address, size.into()).ok()?.to_vec();
    // Plain data owns nothing, so which objects it refers to matters as well.
    let identity = if objects::is_plain_data(cx, ty, span) { bytes.clone() } else { Vec::new() };
    let (mut starts, mut addresses, mut seen) = (FxHashMap::default(), FxHashMap::default(), FxHashSet::default());
    let mut pending = vec![(address, 0, ty)];
    while let Some((address, position, ty)) = pending.pop() {
        for &(offset, held) in slots_in(cx, ty, &mut addresses, span)?.iter() {
            let target = cx.machine().load(Scalar::Pointer, address + u64::from(offset)).ok()?;
            let Some((base, block)) = cx.machine().allocation(target) else { continue };
            let (end, element) = (base + block.len() as u64, held.is_reference().then(|| held.target().plain())?);
            let start = *starts.entry(base).or_insert_with(|| {
                bytes.extend(block.len().to_le_bytes().iter().chain(block));
                (bytes.len() - block.len()) as u64
            });
            let position_of = |address: u64| start + (address - base);
            bytes[(position + u64::from(offset)) as usize..][..8]
                .copy_from_slice(&(position_of(target) | IS_POSITION).to_le_bytes());
            if !slots_in(cx, element, &mut addresses, span)?.is_empty() {
                // A reference may be to the first of many.
                let stride = u64::from(datatypes::layout_of(cx, element, span)?.size);
                let elements = (target..(end + 1).saturating_sub(stride)).step_by(stride as usize);
                pending.extend(
                    elements.take_while(|&it| seen.insert((it, element))).map(|it| (it, position_of(it), element)),
                );
            }
        }
    }
    Some([bytes, identity].concat())
}

/// The references and pointers in a `ty`, by offset.
fn slots_in(cx: &mut Checker, ty: Type, known: &mut FxHashMap<Type, Slots>, span: Span) -> Option<Slots> {
    if let Some(slots) = known.get(&ty) {
        return Some(slots.clone());
    }
    let (text, chars) = (cx.known.string_ref, cx.known.char.reference()?);
    let slots =
        addresses_in(cx, ty, span)?.into_iter().flat_map(|AddressField { offset, ty: held, .. }| match held == text {
            true => vec![(offset, chars), (offset + 8, chars)],
            false => vec![(offset, held)],
        });
    Some(known.entry(ty).or_insert(slots.collect()).clone())
}

fn are_equal(cx: &mut Checker, a: ExprId, b: ExprId, span: Span) -> Option<bool> {
    let equal = cx.within(cx.scope, |cx| {
        let equal = cx.in_ct_if(true, |cx| operators::infix(cx, sym::EQUAL, a, b, span));
        expressions::as_truth(cx, equal)
    });
    Some(scalar_value(cx, equal)? != 0)
}

/// Appends what decides the equality of the object at `address`. Gives false if its fields alone do not.
fn equality_bytes(
    cx: &mut Checker,
    address: u64,
    ty: Type,
    sameness: Sameness,
    span: Span,
    bytes: &mut Vec<u8>,
) -> Option<bool> {
    if ty.plain() == cx.known.string_ref {
        let text = text_at(cx, address, span)?;
        bytes.extend(text.index().to_le_bytes());
        return Some(true);
    }
    let size = datatypes::layout_of(cx, ty, span)?.size;
    if ty.is_reference() || cx.datatypes[ty.datatype()].representation != Representation::Fields {
        let raw = cx.machine().read(address, size.into()).map(<[u8]>::to_vec);
        bytes.extend(or_report(cx, raw, span)?);
        return Some(sameness == Sameness::Equality || addresses_in(cx, ty, span)?.is_empty());
    }
    if sameness == Sameness::Equality && written_comparison(cx, ty, sym::EQUAL, span).is_some() {
        return Some(false);
    }
    for index in live_fields(cx, address, ty, span)? {
        let (field, offset) =
            (datatypes::field_type(cx, ty.datatype(), index, span), cx.field(ty.datatype(), index).offset);
        if !with_stack(|| equality_bytes(cx, address.wrapping_add(offset.into()), field, sameness, span, bytes))? {
            return Some(false);
        }
    }
    Some(true)
}

/// Appends bytes that the object at `address` has in common with all that are equal to it, so that `==` need only be
/// run on the few that share them. Those are its integers, and the text of its strings.
fn add_shared_by_equals(cx: &mut Checker, address: u64, ty: Type, span: Span, bytes: &mut Vec<u8>) -> Option<()> {
    let Datatype { representation, home, .. } = cx.datatypes[ty.datatype()];
    if let Some(scalar) = cx.number_scalar(ty).filter(|scalar| !scalar.is_float()) {
        let bits = cx.machine().load(scalar, address);
        bytes.extend(or_report(cx, bits, span)?.to_le_bytes());
    } else if ty.is_reference() || representation != Representation::Fields {
        return Some(());
    } else if ty.plain() == cx.known.string_ref {
        bytes.extend(text_at(cx, address, span)?.index().to_le_bytes());
    } else if let Some(equality) = written_comparison(cx, ty, sym::EQUAL, span) {
        // Only the library's own `==` is known to go by the text.
        if cx.is_library_scope(home) && cx.is_library_scope(cx.functions[equality].scope) {
            bytes.extend(text_of(cx, address, ty, span).iter().flat_map(|text| text.index().to_le_bytes()));
        }
    } else if [sym::COMPARE, sym::NOT_EQUAL].iter().all(|&name| written_comparison(cx, ty, name, span).is_none()) {
        for index in live_fields(cx, address, ty, span)? {
            let (field, offset) =
                (datatypes::field_type(cx, ty.datatype(), index, span), cx.field(ty.datatype(), index).offset);
            with_stack(|| add_shared_by_equals(cx, address.wrapping_add(offset.into()), field, span, bytes))?;
        }
    }
    Some(())
}

/// What `asStringRef` gives for the object at `address`, if its datatype has that function and is not generic.
fn text_of(cx: &mut Checker, address: u64, ty: Type, span: Span) -> Option<TextId> {
    cx.datatypes[ty.datatype()].instance_of.is_none().then_some(())?;
    let object = [cx.hir.constant(ExprKind::Object(address), ty.constant(), span)];
    let value = cx.within(cx.scope, |cx| {
        cx.in_ct = true;
        let request = calls::request_beside(cx, Symbol::new("asStringRef"), &object, span);
        let choice = calls::resolve(cx, request).choice()?;
        let text = calls::apply(cx, choice, &object, span.into());
        present_value(cx, text)
    });
    if let ExprKind::Text(text) = value? { Some(text) } else { None }
}

/// The written function called `name` beside `ty` that takes two of them.
fn written_comparison(cx: &mut Checker, ty: Type, name: Symbol, span: Span) -> Option<FunctionId> {
    let operands = [cx.hir.run_time(ExprKind::Placeholder { is_result: false }, ty.constant(), span); 2];
    let chosen = cx.in_ct_if(true, |cx| {
        let request = calls::request_beside(cx, name, &operands, span);
        calls::resolve(cx, request).choice()?.function()
    });
    chosen.filter(|&function| matches!(cx.functions[function].source, FunctionSource::Written(_)))
}

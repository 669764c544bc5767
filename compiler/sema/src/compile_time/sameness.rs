//! When two constants are the same argument, and so give the same instance.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_ir::Scalar;
use sparrow_syntax::{Span, sym};

use super::transfer::AddressField;
use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

type Slots = std::rc::Rc<[(u32, Type)]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sameness {
    /// By `==`, which decides whether two datatypes or packages are one.
    Equality,
    /// In all that they hold, directly or through references. A function must see the very value that it was given.
    Contents,
}

impl Compilation {
    /// A constant with the value of `expr`, and a number that only the same values of its datatype share.
    pub(crate) fn canonical_constant(&mut self, expr: ExprId, sameness: Sameness) -> Option<(ExprId, u64)> {
        let Expr { ty, span, .. } = *self.expr(expr);
        let ty = ty.base();
        let (kind, key) = match self.present_value(expr)? {
            ExprKind::Scalar(bits) => {
                // The two zeros of a float are equal.
                let is_zero =
                    |scalar: Scalar| scalar.is_float() && sparrow_ir::arithmetic::to_float(scalar, bits) == 0.0;
                (
                    ExprKind::Scalar(bits),
                    if sameness == Sameness::Equality && self.scalar_of(ty).is_some_and(is_zero) { 0 } else { bits },
                )
            }
            ExprKind::Text(text) => {
                let bytes = self.ast.text(text).to_vec();
                (ExprKind::Text(text), self.intern_text(&bytes).index() as u64)
            }
            ExprKind::Object(address) => {
                let canonical = self.canonical_object(address, ty, sameness, span)?;
                return Some((canonical, canonical.index() as u64));
            }
            _ => return None,
        };
        Some((self.constant(kind, ty, span), key))
    }

    fn canonical_object(&mut self, address: u64, ty: Type, sameness: Sameness, span: Span) -> Option<ExprId> {
        let object = self.constant(ExprKind::Object(address), ty.constant(), span);
        if let Some(&copy) = self.interpreter.copies.get(&(ty, address)).filter(|_| sameness == Sameness::Contents) {
            return Some(copy);
        }
        let mut bytes = Vec::new();
        let is_structural = self.equality_bytes(address, ty, sameness, span, &mut bytes)?;
        let key = match sameness {
            _ if is_structural => Some(bytes),
            Sameness::Equality => Some(Vec::new()),
            Sameness::Contents => self.contents(address, ty, span),
        };
        let key = key.map(|bytes| (ty, sameness, bytes));
        for known in key.as_ref().and_then(|key| self.interpreter.canonical.get(key).cloned()).unwrap_or_default() {
            if is_structural || sameness == Sameness::Contents || self.are_equal(known, object, span)? {
                return Some(known);
            }
        }
        let copy = self.try_snapshot(object)?;
        key.into_iter().for_each(|key| self.interpreter.canonical.entry(key).or_default().push(copy));
        if let (ExprKind::Object(address), Sameness::Contents) = (self.expr(copy).kind, sameness) {
            self.interpreter.copies.insert((ty, address), copy);
        }
        Some(copy)
    }

    /// The bytes of the object at `address` and of every allocation that it leads to, with each address replaced by
    /// its position among those bytes. `None` if an untyped pointer hides some of them.
    fn contents(&mut self, address: u64, ty: Type, span: Span) -> Option<Vec<u8>> {
        const IS_POSITION: u64 = 1 << 63;
        let size = self.layout(ty, span)?.size;
        let mut bytes = self.interpreter.machine.read(address, size.into()).ok()?.to_vec();
        // Plain data owns nothing, so which objects it refers to matters as well.
        let identity = if self.is_plain_data(ty, span) { bytes.clone() } else { Vec::new() };
        let (mut starts, mut addresses, mut seen) = (FxHashMap::default(), FxHashMap::default(), FxHashSet::default());
        let mut pending = vec![(address, 0, ty)];
        while let Some((address, position, ty)) = pending.pop() {
            for &(offset, held) in self.slots_in(ty, &mut addresses, span)?.iter() {
                let target = self.interpreter.machine.load(Scalar::Pointer, address + u64::from(offset)).ok()?;
                let Some((base, block)) = self.interpreter.machine.allocation(target) else { continue };
                let (end, element) = (base + block.len() as u64, held.is_reference().then(|| held.target().plain())?);
                let start = *starts.entry(base).or_insert_with(|| {
                    bytes.extend(block.len().to_le_bytes().iter().chain(block));
                    (bytes.len() - block.len()) as u64
                });
                let position_of = |address: u64| start + (address - base);
                bytes[(position + u64::from(offset)) as usize..][..8]
                    .copy_from_slice(&(position_of(target) | IS_POSITION).to_le_bytes());
                if !self.slots_in(element, &mut addresses, span)?.is_empty() {
                    // A reference may be to the first of many.
                    let stride = u64::from(self.layout(element, span)?.size);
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
    fn slots_in(&mut self, ty: Type, known: &mut FxHashMap<Type, Slots>, span: Span) -> Option<Slots> {
        if let Some(slots) = known.get(&ty) {
            return Some(slots.clone());
        }
        let (text, chars) = (self.known.string_ref, self.known.char.reference()?);
        let slots =
            self.addresses_in(ty, span)?.into_iter().flat_map(|AddressField { offset, ty: held, .. }| {
                match held == text {
                    true => vec![(offset, chars), (offset + 8, chars)],
                    false => vec![(offset, held)],
                }
            });
        Some(known.entry(ty).or_insert(slots.collect()).clone())
    }

    fn are_equal(&mut self, a: ExprId, b: ExprId, span: Span) -> Option<bool> {
        let equal = self.within(self.context.scope, |this| {
            let equal = this.in_ct_if(true, |this| this.infix(sym::EQUAL, a, b, span));
            this.truth(equal)
        });
        Some(self.scalar_value(equal)? != 0)
    }

    /// Appends what decides the equality of the object at `address`. Gives false if its fields alone do not.
    fn equality_bytes(
        &mut self,
        address: u64,
        ty: Type,
        sameness: Sameness,
        span: Span,
        bytes: &mut Vec<u8>,
    ) -> Option<bool> {
        if ty.plain() == self.known.string_ref {
            let text = self.text_at(address, span)?;
            bytes.extend(text.index().to_le_bytes());
            return Some(true);
        }
        let size = self.layout(ty, span)?.size;
        if ty.is_reference() || self.datatypes[ty.datatype()].representation != Representation::Fields {
            let raw = self.interpreter.machine.read(address, size.into()).map(<[u8]>::to_vec);
            bytes.extend(self.or_report(raw, span)?);
            return Some(sameness == Sameness::Equality || self.addresses_in(ty, span)?.is_empty());
        }
        if sameness == Sameness::Equality && self.has_written_equality(ty, span) {
            return Some(false);
        }
        for index in self.field_indices(ty.datatype()) {
            let (field, offset) =
                (self.field_type(ty.datatype(), index, span), self.field(ty.datatype(), index).offset);
            if !with_stack(|| self.equality_bytes(address.wrapping_add(offset.into()), field, sameness, span, bytes))? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn has_written_equality(&mut self, ty: Type, span: Span) -> bool {
        let operands = [self.run_time_expr(ExprKind::Placeholder { is_result: false }, ty.constant(), span); 2];
        let chosen = self.in_ct_if(true, |this| {
            let request = this.request_beside(sym::EQUAL, &operands, span);
            this.resolve(request).choice()?.function()
        });
        chosen.is_some_and(|function| matches!(self.functions[function].source, FunctionSource::Written(_)))
    }
}

//! Taking values from compile time to run time.

use sparrow_ir::Scalar;
use sparrow_syntax::{Diagnostic, Span, sym};

use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::hir::{Blob, BlobId};
use crate::model::*;

/// A place in an object that can hold an address.
#[derive(Clone, Copy)]
pub(super) struct AddressField {
    pub offset: u32,
    /// A reference, a pointer or `StringRef`.
    pub ty: Type,
    /// Whether it lies in a union, and so may hold something else.
    is_overlaid: bool,
}

impl Compilation {
    /// `expr` as run-time code can use it. A ct expression is evaluated now, and gives a plain value.
    #[inline]
    pub(crate) fn at_run_time(&mut self, expr: ExprId) -> ExprId {
        if !self.expr(expr).is_constant || self.context.in_ct {
            return expr;
        }
        self.transfer(expr, false).unwrap_or_else(|| self.error_expr(self.expr(expr).span))
    }

    /// Like [`Self::at_run_time`], where the value is only looked at, so that one object can serve every use.
    #[inline]
    pub(crate) fn viewed_at_run_time(&mut self, expr: ExprId) -> ExprId {
        if !self.expr(expr).is_constant || self.context.in_ct {
            return expr;
        }
        self.transfer(expr, true).unwrap_or_else(|| self.error_expr(self.expr(expr).span))
    }

    fn transfer(&mut self, expr: ExprId, is_viewed: bool) -> Option<ExprId> {
        let Expr { ty, span, is_int_literal, kind, .. } = *self.expr(expr);
        let ty = ty.base();
        if !self.is_pure(expr) && !self.context.is_unevaluated {
            if let Some(node) = self.behind_guard(expr, is_viewed) {
                return Some(node);
            }
            self.evaluate_waiting();
        }
        if ty.is_void() {
            return Some(self.effect(expr));
        }
        if self.is_ct_only(ty) {
            self.fail("ct-only", span, |this| format!("`{}` exists only at compile time", this.describe(ty)));
            return None;
        }
        let is_evaluated = !self.context.is_unevaluated || matches!(kind, ExprKind::Scalar(_) | ExprKind::Error);
        let value = match kind {
            _ if !is_evaluated => ExprKind::Placeholder { is_result: false },
            ExprKind::Scalar(_) | ExprKind::Text(_) => self.present_value(expr)?,
            _ => match self.holding_fault(ty, span, |this| this.present_value(expr)) {
                Ok(value) => value?,
                Err(fault) => return Some(fault),
            },
        };
        let kind = match value {
            ExprKind::Object(address) if is_viewed && self.is_table(expr) => return self.table(address, ty, span),
            ExprKind::Scalar(bits) if bits != 0 && self.scalar_of(ty) == Some(Scalar::Pointer) => {
                return self.refuse_address(ty, span);
            }
            ExprKind::Object(address) if self.is_bitwise(ty) => ExprKind::Blob(self.blob(address, ty, 1, span)?),
            ExprKind::Object(address) => {
                let build = self.build_by_ctor_from_ct(address, ty, span)?;
                let temporary = self.temporary(build, ty.with_category(Category::Temporary), false, span.into());
                return Some(self.load(temporary));
            }
            kind => kind,
        };
        Some(self.hir.exprs.push(Expr { kind, ty, span, is_constant: false, is_int_literal }))
    }

    /// What builds a run-time copy of the object at `address`, at the destination.
    pub(super) fn build_by_ctor_from_ct(&mut self, address: u64, ty: Type, span: Span) -> Option<ExprId> {
        let arguments = [self.destination(ty, span), self.constant(ExprKind::Object(address), ty.constant(), span)];
        let request = self.request_beside(sym::CTOR_FROM_CT, &arguments, span);
        let choice = self.choose(request)?;
        if let Some(function) = choice.function()
            && let Function { source: FunctionSource::Written(_), ref parameters, span: declared, .. } =
                self.functions[function]
            && !matches!(parameters.get(1), Some(Parameter { passed: Passed::Constant(_), .. }))
        {
            self.fail("bad-parameter", declared, |_| "the second parameter of `ctorFromCt` must be `ct`".to_owned());
            return None;
        }
        let build = with_stack(|| self.apply(choice, &arguments, span.into()));
        Some(self.without_result(build))
    }

    /// What the generated `ctorFromCt` does: it builds each field of `target` from that of `source`.
    pub(crate) fn build_from_constant(&mut self, target: ExprId, mut source: ExprId, span: Span) -> ExprId {
        let ty = self.ty(target).base();
        if self.expr(source).is_constant && !self.context.in_ct {
            let value = match self.present_value(source) {
                Some(ExprKind::Object(address))
                    if self.datatypes[ty.datatype()].representation == Representation::Fields =>
                {
                    source = self.constant(ExprKind::Object(address), ty.constant(), span);
                    None
                }
                Some(ExprKind::Object(address)) => Some(self.blob(address, ty, 1, span).map(ExprKind::Blob)),
                other => Some(other),
            };
            if let Some(value) = value {
                let value =
                    value.map(|kind| self.run_time_expr(kind, ty, span)).unwrap_or_else(|| self.error_expr(span));
                return self.store(target, value, span);
            }
        }
        let mut statements = Vec::new();
        for index in self.field_indices(ty.datatype()) {
            let (field, value) = (self.own_field(target, index), self.field_of(source, index, span));
            if self.ty(field).is_reference() {
                self.refuse_address::<()>(ty, span);
                return self.error_expr(span);
            }
            statements.push(self.initialise(field, &[value], span));
        }
        if self.any_error(&statements) { self.error_expr(span) } else { self.group(&statements, span) }
    }

    fn refuse_address<T>(&mut self, ty: Type, span: Span) -> Option<T> {
        self.report(|this| {
            let (is_own, ty) = (!this.is_library_scope(this.datatypes[ty.datatype()].home), this.describe(ty));
            let message = format!("this `{ty}` holds an address that exists only at compile time");
            Diagnostic::error("ct-address", span, message).help(match is_own {
                true => {
                    format!("a datatype that is not bitcopiable can declare `ctorFromCt(this: !{ty}, source: {ty} ct)`")
                }
                false => {
                    "copy what it points into to a run-time variable first, or use it only at compile time".to_owned()
                }
            })
        });
        None
    }

    /// The bytes of `count` objects from `address` on.
    pub(crate) fn blob(&mut self, address: u64, ty: Type, count: u64, span: Span) -> Option<BlobId> {
        let layout = self.layout(ty, span)?;
        let bytes = self.interpreter.machine.read(address, u64::from(layout.size) * count).map(<[u8]>::to_vec);
        let mut blob = Blob { bytes: self.or_report(bytes, span)?, align: layout.align, texts: Vec::new() };
        let mut addresses = self.addresses_in(ty, span)?;
        addresses.sort_by_key(|field| field.ty != self.known.string_ref);
        let starts = (0..if addresses.is_empty() { 0 } else { count as u32 }).map(|index| index * layout.size);
        for (offset, AddressField { ty: held, is_overlaid, .. }) in
            starts.flat_map(|start| addresses.iter().map(move |&field| (start + field.offset, field)))
        {
            let is_text = held == self.known.string_ref;
            let bytes = &mut blob.bytes[offset as usize..][..if is_text { 16 } else { 8 }];
            // Nothing tells which member of a union is in use, but few numbers look like an address.
            let is_address =
                |&word| self.interpreter.machine.is_address(u64::from_le_bytes(word), self.functions.len());
            if bytes.iter().all(|&byte| byte == 0) || is_overlaid && !bytes.as_chunks().0.iter().all(is_address) {
                continue;
            }
            if !is_text {
                return self.refuse_address(ty, span);
            }
            bytes.fill(0);
            blob.texts.push((offset, self.text_at(address + u64::from(offset), span)?));
        }
        Some(self.hir.blobs.push(blob))
    }

    pub(super) fn addresses_in(&mut self, ty: Type, span: Span) -> Option<Vec<AddressField>> {
        let mut addresses = Vec::new();
        self.find_addresses(ty, 0, span, &mut addresses).map(|()| addresses)
    }

    fn find_addresses(&mut self, ty: Type, offset: u32, span: Span, found: &mut Vec<AddressField>) -> Option<()> {
        if ty.plain() == self.known.string_ref || self.scalar_of(ty) == Some(Scalar::Pointer) {
            found.push(AddressField { offset, ty: ty.plain(), is_overlaid: false });
            return Some(());
        }
        if let Representation::Storage { element, count } = self.datatypes[ty.datatype()].representation {
            let (size, mut in_one) = (self.layout(element, span)?.size, Vec::new());
            self.find_addresses(element, offset, span, &mut in_one)?;
            for index in 0..if in_one.is_empty() { 0 } else { count } {
                found.extend(in_one.iter().map(|&field| AddressField { offset: field.offset + index * size, ..field }));
            }
        }
        if let Representation::Overlay(members) = self.datatypes[ty.datatype()].representation {
            let first = found.len();
            members.into_iter().try_for_each(|member| self.find_addresses(member, offset, span, found))?;
            found[first..].iter_mut().for_each(|field| field.is_overlaid = true);
        }
        self.field_indices(ty.datatype()).try_for_each(|index| {
            let (field, own) = (self.field_type(ty.datatype(), index, span), self.field(ty.datatype(), index).offset);
            with_stack(|| self.find_addresses(field, offset + own, span, found))
        })
    }

    /// A run-time reference to a copy of the NUL-terminated text that the ct `reference` points at.
    pub(crate) fn c_string_at_run_time(&mut self, reference: ExprId) -> ExprId {
        let Expr { ty, span, .. } = *self.expr(reference);
        let value = self.load(reference);
        let kind = match self.evaluate(value) {
            Some(ExprKind::Scalar(0)) => Some(ExprKind::Scalar(0)),
            Some(ExprKind::Scalar(address)) => {
                let bytes = self.interpreter.machine.read_c_string(address).map(|bytes| [bytes, &[0]].concat());
                let blob = self.or_report(bytes, span).map(|bytes| Blob { bytes, align: 1, texts: Vec::new() });
                blob.map(|blob| ExprKind::BlobAddress(self.hir.blobs.push(blob)))
            }
            _ => None,
        };
        kind.map(|kind| self.run_time_expr(kind, ty.plain(), span)).unwrap_or_else(|| self.error_expr(span))
    }
}

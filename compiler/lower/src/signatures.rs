//! How values are passed and returned.

use sparrow_hir::*;
use sparrow_ir::{Aggregate, Operand, Operation, Passing, Returning, Scalar, Signature};
use sparrow_syntax::Span;

use crate::Lowerer;

impl Lowerer<'_> {
    pub(crate) fn signature(&mut self, function: FunctionId) -> Signature {
        let Function { span, ref parameters, .. } = self.hir().functions[function];
        let parameters = parameters.clone();
        let passed = parameters.iter().filter(|parameter| matches!(parameter.passed, Passed::AtRunTime(_)));
        let parameters = passed.map(|parameter| self.passing(parameter.ty, span)).collect();
        let result = self.source.result_type(function, span);
        let result = match self.returning(result, span) {
            Returning::InPlace(_) if self.is_native(function) => Returning::Aggregate(self.aggregate(result, span)),
            returning => returning,
        };
        Signature { parameters, result }
    }

    /// Whether C code defines it or may call it.
    pub(crate) fn is_native(&self, function: FunctionId) -> bool {
        let Function { modifiers, source, .. } = self.hir().functions[function];
        let FunctionSource::Written(template) = source else { return false };
        let has_no_body = matches!(
            self.hir().ast.node(self.hir().templates[template].node),
            sparrow_syntax::Node::Function { body: None, .. }
        );
        modifiers.native.is_some() || has_no_body && modifiers.intrinsic.is_none()
    }

    pub(crate) fn passing(&mut self, ty: Type, span: Span) -> Passing {
        match self.is_aggregate(ty) {
            true => Passing::Aggregate(self.aggregate(ty, span)),
            false => Passing::Scalar(self.operand_scalar(ty)),
        }
    }

    pub(crate) fn returning(&mut self, ty: Type, span: Span) -> Returning {
        match () {
            () if ty.is_void() => Returning::Nothing,
            () if !self.is_aggregate(ty) => Returning::Scalar(self.operand_scalar(ty)),
            () if self.source.is_bitwise(ty) => Returning::Aggregate(self.aggregate(ty, span)),
            () => Returning::InPlace(self.layout(ty, span)),
        }
    }

    /// C may be at either end of a function pointer, so a result that can move unnoticed travels as C's would.
    pub(crate) fn returning_through_pointer(&mut self, ty: Type, span: Span) -> Returning {
        match self.returning(ty, span) {
            Returning::InPlace(_) if self.source.is_plain_data(ty, span) => {
                Returning::Aggregate(self.aggregate(ty, span))
            }
            returning => returning,
        }
    }

    /// Lowers a call of `function`. A result that is copied bitwise must not arrive before the function has returned,
    /// so where the function could reach `destination` in another way, it gets a slot of its own.
    pub(crate) fn with_private_destination(
        &mut self,
        function: FunctionId,
        destination: Option<Operand>,
        span: Span,
        call: impl FnOnce(&mut Self, Option<Operand>) -> Operand,
    ) -> Operand {
        let is_private = |destination| {
            matches!(destination, Operand::Slot(_) | Operand::Result) && !self.named_destinations.contains(&destination)
        };
        if let Some(destination) = destination.filter(|&destination| !is_private(destination))
            && let Returning::Aggregate(result) = self.signature(function).result
            && result.has_private_destination()
        {
            let source = self.builder.slot(result.layout);
            call(self, Some(source));
            return self.emit(Operation::Copy { destination, source, layout: result.layout }, span);
        }
        call(self, destination)
    }

    /// Whether `ty` is a plain value that is no scalar.
    pub(crate) fn is_aggregate(&self, ty: Type) -> bool {
        !ty.is_place() && !ty.is_lazy() && !ty.is_void() && self.hir().scalar_of(ty).is_none()
    }

    fn aggregate(&mut self, ty: Type, span: Span) -> Aggregate {
        let mut aggregate = Aggregate { layout: self.layout(ty, span), scalars: Vec::new() };
        if aggregate.layout.size <= Aggregate::MAX_DESCRIBED_SIZE && !self.failed {
            self.collect_scalars(ty, 0, span, &mut aggregate.scalars);
            // The members of a union overlap.
            aggregate.scalars.sort_by_key(|&(offset, scalar)| (offset, scalar as u8));
            aggregate.scalars.dedup();
        }
        aggregate
    }

    fn collect_scalars(&mut self, ty: Type, offset: u32, span: Span, scalars: &mut Vec<(u32, Scalar)>) {
        if let Some(scalar) = self.hir().scalar_of(ty) {
            return scalars.push((offset, scalar));
        }
        let datatype = ty.datatype();
        let size = self.layout(ty, span).size;
        match self.hir().datatypes[datatype].representation {
            _ if size == 0 => {}
            Representation::Storage { element, count } => {
                (0..count)
                    .for_each(|index| self.collect_scalars(element, offset + index * (size / count), span, scalars));
            }
            Representation::Overlay(members) => {
                members.into_iter().for_each(|member| self.collect_scalars(member, offset, span, scalars));
            }
            Representation::Bytes(_) => scalars.extend((0..size).map(|index| (offset + index, Scalar::U8))),
            _ => {
                for Field { ty: field, offset: own, .. } in self.hir().datatypes[datatype].fields.clone() {
                    with_stack(|| self.collect_scalars(field, offset + own, span, scalars));
                }
            }
        }
    }
}

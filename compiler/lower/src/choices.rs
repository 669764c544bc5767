//! The check that an alternative is alive.

use sparrow_hir::*;
use sparrow_ir::{self as ir, Comparison, Operand, Operation, Scalar};
use sparrow_syntax::Span;

use crate::Lowerer;

impl Lowerer<'_> {
    /// `object` is the address of `choice`, whose field at `wanted` is about to be used.
    pub(crate) fn check_alternative(&mut self, choice: ExprId, object: Operand, wanted: u32, span: Span) {
        let (hir, function) = (self.hir(), self.frames[self.frame].function);
        let datatype = hir.ty(choice).datatype();
        let is_certain = wanted == TAG
            || hir.alternatives(datatype).len() == 1
            || hir.expr(choice).kind == ExprKind::Destination
            || function.is_some_and(|it| matches!(hir.functions[it].source, FunctionSource::Generated(..)));
        if !self.target.options.checks || is_certain {
            return;
        }
        let ty = self.operand_scalar(self.hir().field(datatype, TAG).ty);
        let Some(function) = self.alternative_failure(datatype, wanted, ty) else { return self.failed = true };
        let (tag, [alive, dead]) = (self.load(ty, object, span), [(); 2].map(|()| self.builder.label()));
        let holds = self.compare(Comparison::Equal, ty, tag, Operand::Constant(ty, tag_for(wanted)), span);
        self.builder.branch(holds, alive, dead, self.place(span));
        self.start(dead);
        self.emit(Operation::Call { function, arguments: [tag].into(), destination: None }, span);
        self.builder.unreachable(self.place(span));
        self.start(alive);
    }

    /// A function that takes a wrong tag, and stops its caller with a message that names both alternatives.
    fn alternative_failure(&mut self, choice: DatatypeId, wanted: u32, ty: Scalar) -> Option<ir::FunctionId> {
        if let Some(&function) = self.linker().alternative_failures.get(&(choice, wanted)) {
            return Some(function);
        }
        let (Field { name, span, .. }, owner) =
            (*self.hir().field(choice, wanted), self.hir().describe(Type::of(choice)));
        let mut lowerer = Lowerer::new(self.source, self.target, span);
        for other in lowerer.hir().alternatives(choice).filter(|&other| other != wanted) {
            let message = format!("`.{name}` of a `{owner}` that is `.{}`", lowerer.hir().field(choice, other).name);
            let tag = Operand::Constant(ty, tag_for(other));
            let holds = lowerer.compare(Comparison::NotEqual, ty, Operand::Parameter(0), tag, span);
            lowerer.check(holds, message.as_bytes(), span);
        }
        let message = format!("`.{name}` of a `{owner}` that has not been constructed");
        lowerer.check(Operand::Constant(Scalar::Bool, 0), message.as_bytes(), span);
        let signature = ir::Signature { parameters: vec![ir::Passing::Scalar(ty)], result: ir::Returning::Nothing };
        let function = lowerer.finish(name.as_str(), signature, span, true)?;
        let function = ir::Function { in_library: true, inlining: ir::Inlining::Cold, ..function };
        let function = self.linker().add_anonymous(function);
        self.linker().alternative_failures.insert((choice, wanted), function);
        Some(function)
    }
}

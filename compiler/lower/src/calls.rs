//! Lowering calls, some of which are inlined here: the library's smallest functions, and those with lazy parameters.

use sparrow_hir::*;
use sparrow_ir::{Comparison, Operand, Operation, Returning, Scalar, Signature};
use sparrow_syntax::Span;

use crate::{Binding, Frame, Lowerer, NOTHING, blames_caller};

const MAX_INLINE_DEPTH: usize = 12;

/// Past this many instructions, an inlined body inlines no lazy function in turn, or the code could grow exponentially.
const MOST_NESTED_INSTRUCTIONS: usize = 20_000;

impl Lowerer<'_> {
    /// `destination` takes a result that is not a scalar.
    pub(crate) fn call(&mut self, expr: ExprId, destination: Option<Operand>) -> Operand {
        let Expr { kind, ty, span, .. } = *self.hir().expr(expr);
        match kind {
            ExprKind::Call { function, arguments } => {
                let arguments = smallvec::SmallVec::<[ExprId; 4]>::from_slice(self.hir().list(arguments));
                let function = match self.frame().savings.as_ref().and_then(|savings| savings.calls.get(&expr)) {
                    Some(&Substitute::Function(other)) => other,
                    Some(Substitute::Bytes) => {
                        self.copy_object(arguments[0], arguments[1], true, span);
                        return NOTHING;
                    }
                    None => function,
                };
                let checks = self.target.options.checks;
                self.target.options.checks &= !self.hir().unchecked_calls.contains(&expr)
                    || !self.hir().sources.is_library(self.hir().functions[function].span);
                let value =
                    self.reserving(&arguments, span, |this| this.direct_call(function, &arguments, destination, span));
                self.target.options.checks = checks;
                value
            }
            ExprKind::CallIndirect(arguments) => {
                let arguments = self.hir().list(arguments).to_vec();
                let parameters =
                    arguments[1..].iter().map(|&argument| self.passing(self.hir().ty(argument), span)).collect();
                let signature = Box::new(Signature { parameters, result: self.returning_through_pointer(ty, span) });
                let arguments: Box<[Operand]> = arguments.into_iter().map(|argument| self.value(argument)).collect();
                if self.target.options.checks {
                    let (ty, null) = (Scalar::Pointer, Operand::Constant(Scalar::Pointer, 0));
                    let holds = self.emit(
                        Operation::Compare { op: Comparison::NotEqual, ty, left: arguments[0], right: null },
                        span,
                    );
                    self.check(holds, b"call of a null function pointer", span);
                }
                let Some(target) = destination.filter(|_| matches!(signature.result, Returning::Aggregate(_))) else {
                    return self.emit(Operation::CallIndirect { signature, arguments, destination }, span);
                };
                // The destination may lie in the object that holds the pointer. If an unknown function saw that
                // object, the optimiser could no longer tell which function it is.
                let result = self.slot(ty, span);
                self.emit(Operation::CallIndirect { signature, arguments, destination: Some(result) }, span);
                self.copy(target, result, ty, span);
                NOTHING
            }
            ExprKind::Force(local) => self.force(local, ty, destination, span),
            _ => self.fail(),
        }
    }

    fn direct_call(
        &mut self,
        function: FunctionId,
        arguments: &[ExprId],
        destination: Option<Operand>,
        span: Span,
    ) -> Operand {
        match (self.shortcut(function), arguments) {
            (Some(Shortcut::Zero), &[object]) => return self.zero(object, span),
            (Some(Shortcut::Copy), &[object, source]) => {
                self.copy_object(
                    object,
                    source,
                    self.hir().functions[function].name == sparrow_syntax::sym::CTOR,
                    span,
                );
                return NOTHING;
            }
            (Some(Shortcut::Nothing), _) => {
                arguments.iter().for_each(|&argument| _ = self.value(argument));
                return NOTHING;
            }
            _ => {}
        }
        if let Some(body) = self.body_to_inline(function) {
            return self.inline(function, body, arguments, destination, span);
        }
        let arguments = arguments.iter().map(|&argument| self.value(argument)).collect();
        let id = self.linker().function(function);
        let result = self.with_private_destination(function, destination, span, |this, destination| {
            this.emit(Operation::Call { function: id, arguments, destination }, span)
        });
        if self.hir().functions[function].modifiers.has(Flag::NoReturn) {
            self.builder.unreachable(self.place(span));
        }
        result
    }

    fn copy_object(&mut self, object: ExprId, source: ExprId, is_construction: bool, span: Span) {
        let destination = self.value(object);
        match self.hir().expr(source).kind {
            ExprKind::Spill(value) if is_construction && self.hir().expr(object).kind == ExprKind::Destination => {
                self.value_into(destination, value);
            }
            _ => {
                let source = self.value(source);
                self.copy(destination, source, self.hir().ty(object), span);
            }
        }
    }

    fn body_to_inline(&mut self, function: FunctionId) -> Option<ExprId> {
        let callee = Some(&self.hir().functions[function]).filter(|callee| callee.asks_for_inlining())?;
        let (span, has_lazy) = (callee.span, callee.parameters.iter().any(|parameter| parameter.ty.is_lazy()));
        let callers = || std::iter::successors(Some(self.frame), |&frame| self.frames[frame].caller);
        let is_stepped_into = self.target.options.debug_info && has_lazy && !self.hir().sources.is_library(span);
        let is_too_large = has_lazy && self.instructions > MOST_NESTED_INSTRUCTIONS && callers().count() > 1;
        if is_stepped_into
            || is_too_large
            || callers().count() > MAX_INLINE_DEPTH
            || callers().any(|frame| self.frames[frame].function == Some(function))
        {
            return None;
        }
        let Body::Checked(body) = self.source.body(function) else { return None };
        (!has_lazy || self.forces_each_at_most_once(body)).then_some(body)
    }

    /// Otherwise inlining would copy an argument, and nested calls would grow exponentially.
    fn forces_each_at_most_once(&self, body: ExprId) -> bool {
        let (mut forced, mut pending) = (Vec::new(), vec![body]);
        while let Some(expr) = pending.pop() {
            match self.hir().expr(expr).kind {
                ExprKind::Force(local) if forced.contains(&local) => return false,
                ExprKind::Force(local) => forced.push(local),
                _ => self.hir().for_each_child(expr, |child| pending.push(child)),
            }
        }
        true
    }

    fn inline(
        &mut self,
        function: FunctionId,
        body: ExprId,
        arguments: &[ExprId],
        destination: Option<Operand>,
        span: Span,
    ) -> Operand {
        let caller = self.frame;
        let blamed = blames_caller(self.hir(), function).then(|| self.place(span));
        self.enter_frame(
            Frame { function: Some(function), caller: Some(caller), result: destination, blamed, ..Frame::default() },
            body,
        );
        let callee = self.frame;
        for ((local, ty), &argument) in self.passed_parameters(function).into_iter().zip(arguments) {
            let needs_no_memory = self.needs_no_memory(local);
            self.frame = caller;
            let binding = match self.hir().expr(argument).kind {
                ExprKind::Defer(argument) => Ok(Binding::Deferred { argument, frame: caller }),
                ExprKind::Spill(value) if needs_no_memory && let Some(scalar) = self.hir().scalar_of(ty) => {
                    Ok(Binding::Contents(self.value(value), scalar))
                }
                _ => Err(self.value(argument)),
            };
            self.frame = callee;
            match binding {
                Ok(binding) => _ = self.frame().locals.insert(local, binding),
                Err(operand) => self.bind_parameter(local, ty, operand, 0),
            }
        }
        let result = self.source.result_type(function, span);
        let value = self.inlined_body(body, result, span);
        self.frames.truncate(callee);
        self.frame = caller;
        value
    }

    fn inlined_body(&mut self, body: ExprId, result: Type, span: Span) -> Operand {
        let scalar = (!result.is_void() && !self.is_aggregate(result)).then(|| self.operand_scalar(result));
        // A scalar that is returned only at the very end needs no slot to merge in.
        let statements = match self.hir().expr(body).kind {
            ExprKind::Block(list) => self.hir().list(list).to_vec(),
            _ => vec![body],
        };
        if let (Some(_), Some((&last, earlier))) = (scalar, statements.split_last())
            && let ExprKind::Return(Some(value)) = self.hir().expr(last).kind
            && !earlier.iter().chain([&value]).any(|&statement| self.may_return(statement))
        {
            return self.scoped(span, |this| {
                earlier.iter().for_each(|&statement| this.statement(statement));
                this.value(value)
            });
        }
        let (exit, slot) = (self.builder.label(), scalar.map(|scalar| self.builder.slot(scalar.layout())));
        let cleanups = self.cleanups.len();
        let frame = self.frame();
        (frame.exit, frame.result) = (Some((exit, cleanups)), slot.or(frame.result));
        self.scoped(span, |this| this.statement(body));
        self.fall_off_the_end(!result.is_void(), span);
        self.jump(exit, span);
        self.start(exit);
        scalar.zip(slot).map_or(NOTHING, |(scalar, slot)| self.load(scalar, slot, span))
    }

    fn may_return(&self, statement: ExprId) -> bool {
        let mut pending = vec![statement];
        while let Some(expr) = pending.pop() {
            if matches!(self.hir().expr(expr).kind, ExprKind::Return(_)) {
                return true;
            }
            self.hir().for_each_child(expr, |child| pending.push(child));
        }
        false
    }

    /// The address of `function`, or of an adapter if it does not return its result as a `FunctionPtr` does.
    pub(crate) fn function_address(&mut self, function: FunctionId) -> Operand {
        let (id, span) = (self.linker().function(function), self.hir().functions[function].span);
        let result = self.source.result_type(function, span);
        if !self.is_built_in_place(result) {
            return Operand::Function(id);
        }
        let own = self.signature(function);
        let result = self.returning_through_pointer(result, span);
        if result == own.result {
            return Operand::Function(id);
        }
        if let Some(&adapter) = self.linker().adapters.get(&id) {
            return Operand::Function(adapter);
        }
        let mut adapter = Lowerer::new(self.source, self.target, span);
        let arguments = (0..own.parameters.len() as u32).map(Operand::Parameter).collect();
        adapter.emit(Operation::Call { function: id, arguments, destination: Some(Operand::Result) }, span);
        adapter.builder.ret(None, span);
        let Some(adapter) = adapter.finish_anonymous("adapter", Signature { result, ..own }, span) else {
            return self.fail();
        };
        self.linker().adapters.insert(id, adapter);
        Operand::Function(adapter)
    }
}

//! Lowering function bodies and their statements.

use sparrow_hir::*;
use sparrow_ir::{Operand, Region, Returning, Scalar, Signature};
use sparrow_syntax::Span;

use crate::cleanup::Cleanup;
use crate::source::Problem;
use crate::{Binding, Frame, Loop, Lowerer};

/// The last character of `span`, where a debugger shows what happens as a block ends.
fn end_of(span: Span) -> Span {
    Span { start: span.end.saturating_sub(1).max(span.start), ..span }
}

impl Lowerer<'_> {
    pub(crate) fn function_body(&mut self, function: FunctionId, body: ExprId, signature: &Signature) {
        let span = self.hir().functions[function].span;
        let result =
            matches!(signature.result, Returning::Aggregate(_) | Returning::InPlace(_)).then_some(Operand::Result);
        if matches!(signature.result, Returning::InPlace(_)) {
            self.named_destinations.push(Operand::Result);
        }
        self.block = span.to(self.hir().expr(body).span);
        self.enter_frame(Frame { function: Some(function), result, ..Frame::default() }, body);
        for ((local, ty), index) in self.passed_parameters(function).into_iter().zip(0..) {
            self.bind_parameter(local, ty, Operand::Parameter(index), index);
        }
        self.statement(body);
        self.fall_off_the_end(signature.result != Returning::Nothing, end_of(self.block));
        self.builder.ret(None, end_of(self.block));
        if let Some((epilogue, slot)) = self.epilogue
            && self.start(epilogue)
        {
            let result = slot.map(|(ty, slot)| self.load(ty, slot, end_of(self.block)));
            self.builder.ret(result, end_of(self.block));
        }
    }

    pub(crate) fn passed_parameters(&self, function: FunctionId) -> Vec<(LocalId, Type)> {
        self.hir().functions[function].passed_parameters().collect()
    }

    pub(crate) fn fall_off_the_end(&mut self, must_return_a_value: bool, span: Span) {
        if must_return_a_value && self.builder.is_reachable() {
            if self.target.options.checks {
                self.check(Operand::Constant(Scalar::Bool, 0), b"the function ended without returning a value", span);
            }
            self.builder.unreachable(self.place(span));
        }
    }

    /// Gives a parameter that is passed as `ty` the operand of its argument.
    pub(crate) fn bind_parameter(&mut self, local: LocalId, ty: Type, mut argument: Operand, index: u32) {
        let (span, scalar) = (self.hir().locals[local].span, self.operand_scalar(ty));
        let is_scalar_value = !ty.is_place() && !ty.is_lazy() && !self.is_aggregate(ty);
        if is_scalar_value && self.needs_no_memory(local) {
            self.frame().locals.insert(local, Binding::Contents(argument, scalar));
            return;
        }
        if is_scalar_value || self.is_shown(local) && !ty.is_lazy() {
            let slot = self.variable_slot(local, ty, Some(index));
            match self.is_aggregate(ty) {
                true => self.copy(slot, argument, ty, span),
                false => self.store(scalar, slot, argument, span),
            }
            if !ty.is_place() {
                argument = slot;
            }
        }
        self.frame().locals.insert(local, Binding::Operand(argument, Scalar::Pointer, Region::GENERAL));
    }

    pub(crate) fn needs_no_memory(&mut self, local: LocalId) -> bool {
        !self.is_shown(local) && !self.frame().addressed.contains(&local)
    }

    pub(crate) fn statement(&mut self, statement: ExprId) {
        if self.builder.is_reachable() && !self.failed {
            with_stack(|| self.reachable_statement(statement));
        }
    }

    fn reachable_statement(&mut self, statement: ExprId) {
        let Expr { kind, span, ty, .. } = *self.hir().expr(statement);
        match kind {
            ExprKind::Block(statements) => {
                let outer = std::mem::replace(&mut self.block, span);
                self.scoped(end_of(span), |this| this.statements(statements));
                self.block = outer;
            }
            ExprKind::Group(statements) if ty.is_void() => self.statements(statements),
            ExprKind::Declare { local, build } => {
                let destructor = self.destructor_of_object(statement, self.hir().locals[local].ty, span);
                let object = self.scoped(span, |this| this.declare(local, build, destructor));
                self.keep_variable(local, object, destructor, span);
            }
            ExprKind::With { declaration, body } => self.scoped(span, |this| {
                if let ExprKind::Declare { local, build } = this.hir().expr(declaration).kind {
                    let destructor = this.destructor_of_object(declaration, this.hir().locals[local].ty, span);
                    let object = this.declare(local, build, destructor);
                    this.keep_variable(local, object, destructor, span);
                }
                this.statement(body);
            }),
            ExprKind::Finally { body, cleanup } => self.scoped(span, |this| {
                this.cleanups.push(Cleanup::Run { statement: cleanup, frame: this.frame }.into());
                this.statement(body);
            }),
            ExprKind::If { condition, then, otherwise } => {
                self.scoped(span, |this| this.if_statement(condition, then, otherwise))
            }
            ExprKind::While { condition, step, body } => self.while_statement(condition, step, body, span),
            ExprKind::Break | ExprKind::Continue => {
                let Some(&Loop { next_pass, end, cleanups }) = self.frame().loops.last() else {
                    self.failed = true;
                    return;
                };
                self.leave(cleanups, if kind == ExprKind::Break { end } else { next_pass }, span);
            }
            ExprKind::Return(value) => self.scoped(span, |this| this.return_statement(value, span)),
            _ => self.scoped(span, |this| _ = this.value(statement)),
        }
    }

    fn statements(&mut self, statements: ExprList) {
        (0..statements.count()).for_each(|index| self.statement(self.hir().list(statements)[index]));
    }

    /// Builds a variable, and gives its address if it has one.
    fn declare(&mut self, local: LocalId, build: ExprId, destructor: Option<FunctionId>) -> Option<Operand> {
        let ty = self.hir().locals[local].ty.plain();
        if let (Some(value), None, Some(scalar)) =
            (self.hir().stored_at_destination(build), destructor, self.hir().scalar_of(ty))
            && self.needs_no_memory(local)
        {
            let value = self.value(value);
            self.frame().locals.insert(local, Binding::Contents(value, scalar));
            return None;
        }
        let slot = self.variable_slot(local, ty, None);
        self.begin_variable(slot, ty, build, self.hir().locals[local].span);
        self.build(slot, build);
        self.frame().locals.insert(local, Binding::Operand(slot, Scalar::Pointer, Region::GENERAL));
        Some(slot)
    }

    /// Has a variable that has just been built last until the present scope is left.
    fn keep_variable(&mut self, local: LocalId, object: Option<Operand>, destructor: Option<FunctionId>, span: Span) {
        if let Some(object) = object {
            self.end_later(object, self.hir().locals[local].ty.plain());
            self.destroy_later(object, destructor, span);
        }
    }

    fn if_statement(&mut self, condition: ExprId, then: ExprId, otherwise: Option<ExprId>) {
        let (if_true, end) = (self.builder.label(), self.builder.label());
        let if_false = if otherwise.is_some() { self.builder.label() } else { end };
        self.branch(condition, if_true, if_false);
        for (label, branch) in [(if_true, then)].into_iter().chain(otherwise.map(|otherwise| (if_false, otherwise))) {
            let span = end_of(self.hir().expr(branch).span);
            self.start(label);
            self.scoped(span, |this| this.statement(branch));
            self.jump(end, span);
        }
        self.start(end);
    }

    fn while_statement(&mut self, condition: ExprId, step: Option<ExprId>, body: ExprId, span: Span) {
        let [test, pass, next_pass, leave, end] = std::array::from_fn(|_| self.builder.label());
        let cleanups = self.cleanups.len();
        self.jump(test, span);
        self.builder.place(test);
        self.opened(|this| this.branch(condition, pass, leave));
        // The condition's temporaries die on both ways out of it.
        let end = if self.cleanups.len() == cleanups {
            leave
        } else {
            self.start(leave);
            self.unwind_to(cleanups, span);
            self.jump(end, span);
            end
        };
        self.start(pass);
        self.unwind_to(cleanups, span);
        self.cleanups.truncate(cleanups);

        self.frame().loops.push(Loop { next_pass, end, cleanups });
        self.scoped(span, |this| this.statement(body));
        self.frame().loops.pop();
        self.jump(next_pass, end_of(span));
        self.start(next_pass);
        self.frame().loops.push(Loop { next_pass: test, end, cleanups });
        step.into_iter().for_each(|step| self.statement(step));
        self.frame().loops.pop();
        self.jump(test, span);
        self.start(end);
    }

    fn return_statement(&mut self, value: Option<ExprId>, span: Span) {
        if self.frame().function.is_none() {
            return self.report(Problem::StrayReturn, span);
        }
        let scalar = value.and_then(|value| match (self.hir().ty(value).is_void(), self.frame().result) {
            (false, Some(result)) => {
                self.value_into(result, value);
                None
            }
            (is_void, _) => Some(self.value(value)).filter(|_| !is_void),
        });
        match self.frames[self.frame].exit {
            Some((exit, cleanups)) => self.leave(cleanups, exit, span),
            None if self.shares_cleanups_above(0) => {
                let ty = scalar.and(value).map(|value| self.operand_scalar(self.hir().ty(value)));
                let builder = &mut self.builder;
                let (epilogue, slot) = *self
                    .epilogue
                    .get_or_insert_with(|| (builder.label(), ty.map(|ty| (ty, builder.slot(ty.layout())))));
                if let Some(((ty, slot), scalar)) = slot.zip(scalar) {
                    self.store(ty, slot, scalar, span);
                }
                self.leave(0, epilogue, span);
            }
            None => {
                self.unwind_to(0, span);
                self.builder.ret(scalar, span);
            }
        }
    }
}

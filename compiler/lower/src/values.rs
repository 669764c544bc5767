//! Lowering expressions.

use sparrow_hir::*;
use sparrow_ir::{BinaryOp, Comparison, Label, Operand, Operation, Primitive, Scalar, arithmetic};
use sparrow_syntax::Span;

use crate::linker::GlobalKey;
use crate::source::Problem;
use crate::{Binding, Lowerer, NOTHING};

const NULL: Operand = Operand::Constant(Scalar::Pointer, 0);

impl Lowerer<'_> {
    /// The scalar that `expr` gives, its address if it has a category, or else the address of a fresh copy.
    pub(crate) fn value(&mut self, expr: ExprId) -> Operand {
        let Expr { ty, span, .. } = *self.hir().expr(expr);
        if self.failed || !self.is_within_limit(self.instructions, span) {
            return self.fail();
        }
        if self.is_aggregate(ty) && !ty.is_error() {
            let copy = self.slot(ty, span);
            self.value_into(copy, expr);
            return copy;
        }
        with_stack(|| self.operand(expr))
    }

    /// What `expr` is, or if this is a ct evaluation that has already met it, what it gave then.
    pub(crate) fn kind(&self, expr: ExprId) -> ExprKind {
        let is_evaluation = self.target.at_ct && self.frames[self.frame].function.is_none();
        let evaluated = is_evaluation.then(|| self.source.evaluated(expr)).flatten();
        evaluated.unwrap_or(self.hir().expr(expr).kind)
    }

    fn operand(&mut self, expr: ExprId) -> Operand {
        let Expr { ty, span, .. } = *self.hir().expr(expr);
        let scalar = self.operand_scalar(ty);
        match self.kind(expr) {
            ExprKind::Error => self.fail(),
            ExprKind::Nothing => NOTHING,
            ExprKind::Fault(message) => {
                let message = self.hir().ast.text(message).to_vec();
                self.check(Operand::Constant(Scalar::Bool, 0), &message, span);
                Operand::Constant(scalar, 0)
            }
            ExprKind::Placeholder { .. } => {
                self.report(Problem::Placeholder(expr), span);
                NOTHING
            }
            ExprKind::Scalar(bits) => Operand::Constant(scalar, bits),
            ExprKind::Object(address) if self.target.at_ct => Operand::Constant(Scalar::Pointer, address),
            ExprKind::Object(_) | ExprKind::Text(_) | ExprKind::Blob(_) => self.fail(),
            ExprKind::BlobAddress(blob) => Operand::Data(self.blob_data(blob)),
            ExprKind::FunctionAddress(function) => self.function_address(function),
            ExprKind::SymbolAddress(name) => Operand::Global(self.linker().global(GlobalKey::Symbol(name))),
            ExprKind::ProgramArguments { count } => {
                let global =
                    self.linker().global(if count { GlobalKey::ArgumentCount } else { GlobalKey::ArgumentVector });
                self.load(scalar, Operand::Global(global), span)
            }
            ExprKind::IsInterpreted => Operand::Constant(Scalar::Bool, self.target.options.interpreted.into()),
            ExprKind::IsChecked => Operand::Constant(Scalar::Bool, self.target.options.checks.into()),
            ExprKind::Local(_) | ExprKind::Field { .. } => self.address_for_any_use(expr),
            ExprKind::Global(global) => Operand::Global(self.linker().global(GlobalKey::Variable(global))),
            ExprKind::Destination => self.destinations.last().copied().unwrap_or_else(|| self.fail()),
            ExprKind::Result => self.frame().result.unwrap_or_else(|| self.fail()),
            ExprKind::Follow(reference) => self.followed(reference, span),
            ExprKind::Load(object) => self.loaded(object, scalar, span),
            ExprKind::Spill(_) | ExprKind::Temporary(_)
                if let Some(object) = self.build_in_reserved_room(expr, span) =>
            {
                object
            }
            ExprKind::Spill(value) if !self.target.marks_lives && self.is_aggregate(self.hir().ty(value)) => {
                self.value(value)
            }
            ExprKind::Spill(value) => {
                let slot = self.temporary_slot(ty.plain(), span);
                self.value_into(slot, value);
                slot
            }
            ExprKind::Retype(inner) => {
                self.note_retyping(self.hir().ty(inner), ty, span);
                self.value(inner)
            }
            ExprKind::Store { place, value } => self.assign(place, value, span),
            ExprKind::Zero(place) => self.zero(place, span),
            ExprKind::Step { place, op, gives_old } => {
                let (address, region) = self.access_to_write(place, span);
                let old = self.emit(Operation::Load { ty: scalar, address, region }, span);
                let new = self
                    .emit(Operation::Binary { op, ty: scalar, left: old, right: Operand::Constant(scalar, 1) }, span);
                self.emit(Operation::Store { ty: scalar, address, value: new, region }, span);
                if gives_old { old } else { new }
            }
            ExprKind::Binary { op, left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                self.binary(op, scalar, left, right, span)
            }
            ExprKind::Compare { op, left, right } => {
                let ty = self.operand_scalar(self.hir().ty(left));
                let (left, right) = (self.value(left), self.value(right));
                self.compare(op, ty, left, right, span)
            }
            kind @ (ExprKind::Convert(inner) | ExprKind::Reinterpret(inner)) => {
                let (from, to, value) = (self.operand_scalar(self.hir().ty(inner)), scalar, self.value(inner));
                match kind {
                    _ if from == to => value,
                    ExprKind::Convert(_) => {
                        self.check_conversion(from, to, value, span);
                        self.emit(Operation::Convert { from, to, value }, span)
                    }
                    _ => self.emit(Operation::Reinterpret { from, to, value }, span),
                }
            }
            ExprKind::Primitive { op, arguments } => self.primitive(op, arguments, scalar, span),
            ExprKind::Element { base, index, stride } => {
                let (base, index) = (self.value(base), self.value(index));
                self.emit(Operation::Element { base, index, stride }, span)
            }
            ExprKind::Check { holds, message, values, always } => {
                if always || self.target.options.checks {
                    self.written_check(holds, message, values, span);
                }
                NOTHING
            }
            ExprKind::Call { .. } | ExprKind::CallIndirect(_) | ExprKind::Force(_) => self.call(expr, None),
            ExprKind::Defer(argument) => self.closure(argument, self.frame, ty.eager()),
            ExprKind::Temporary(build) => {
                let (slot, destructor) =
                    (self.temporary_slot(ty.plain(), span), self.destructor_of_object(expr, ty, span));
                self.build(slot, build);
                self.destroy_later(slot, destructor, span);
                slot
            }
            ExprKind::Build { target, build } => {
                let target = self.value(target);
                self.named_destinations.push(target);
                self.build(target, build);
                self.named_destinations.pop();
                NOTHING
            }
            ExprKind::Bind { local, value, body } => {
                let object = self.bind(local, value);
                if ty.is_void() && self.is_shown(local) {
                    let slot = self.variable_slot(local, self.hir().locals[local].ty, None);
                    self.store(Scalar::Pointer, slot, object, span);
                }
                self.value(body)
            }
            ExprKind::Choice { condition, then, otherwise } if ty.is_void() => {
                self.choose(condition, [then, otherwise], span, |this, branch| _ = this.value(branch));
                NOTHING
            }
            ExprKind::Choice { .. } => {
                let slot = self.builder.slot(scalar.layout());
                self.value_into(slot, expr);
                self.load(scalar, slot, span)
            }
            ExprKind::Group(parts) => {
                (0..parts.count()).fold(NOTHING, |_, index| self.value(self.hir().list(parts)[index]))
            }
            _ => {
                self.statement(expr);
                NOTHING
            }
        }
    }

    pub(crate) fn binding(&mut self, local: LocalId, span: Span) -> Option<Binding> {
        let binding = self.frame().locals.get(&local).copied();
        if binding.is_none() && !self.failed {
            self.report(Problem::UnboundLocal(local), span);
        }
        binding
    }

    fn bind(&mut self, local: LocalId, value: ExprId) -> Operand {
        let (operand, region) = self.access(value);
        let binding = Binding::Operand(operand, self.operand_scalar(self.hir().ty(value)), region);
        self.frame().locals.insert(local, binding);
        operand
    }

    /// Stores the plain value `expr` at `destination`, which holds no object yet.
    pub(crate) fn value_into(&mut self, destination: Operand, expr: ExprId) {
        let Expr { ty, span, .. } = *self.hir().expr(expr);
        let source = match self.kind(expr) {
            _ if self.failed => return,
            // The links of a chain share one way out, so that its result is merged from two places however long it is.
            ExprKind::Choice { then, otherwise, .. }
                if self.hir().scalar_of(ty) == Some(Scalar::Bool)
                    && matches!(
                        (self.kind(then), self.kind(otherwise)),
                        (ExprKind::Bind { .. }, ExprKind::Scalar(0))
                    ) =>
            {
                return self.truth_into(destination, expr, span);
            }
            ExprKind::Choice { condition, then, otherwise } => {
                return with_stack(|| {
                    self.choose(condition, [then, otherwise], span, |this, branch| this.value_into(destination, branch))
                });
            }
            ExprKind::Bind { local, value, body } => {
                self.bind(local, value);
                return with_stack(|| self.value_into(destination, body));
            }
            _ if !self.is_aggregate(ty) || ty.is_error() => {
                let value = self.value(expr);
                return self.store(self.operand_scalar(ty), destination, value, span);
            }
            ExprKind::Text(text) => {
                let (data, size) = self.text_data(text);
                self.store(Scalar::Pointer, destination, Operand::Data(data), span);
                let (field, end) = (self.offset(destination, 8, span), self.offset(Operand::Data(data), size, span));
                return self.store(Scalar::Pointer, field, end, span);
            }
            ExprKind::Call { .. } | ExprKind::CallIndirect(_) | ExprKind::Force(_) => {
                return with_stack(|| _ = self.call(expr, Some(destination)));
            }
            ExprKind::Load(object) => match self.kind(object) {
                // Nobody can tell where a temporary with no destructor was built.
                ExprKind::Temporary(build) if self.source.is_bitwise(ty) && self.destructor(ty, span).is_none() => {
                    return self.build(destination, build);
                }
                _ => self.value(object),
            },
            ExprKind::Retype(inner) => return self.value_into(destination, inner),
            ExprKind::Group(parts) => {
                let parts = self.hir().list(parts).to_vec();
                let Some((&last, effects)) = parts.split_last() else { return };
                effects.iter().for_each(|&effect| _ = self.value(effect));
                return with_stack(|| self.value_into(destination, last));
            }
            ExprKind::Blob(blob) => Operand::Data(self.blob_data(blob)),
            _ => self.operand(expr),
        };
        self.copy(destination, source, ty, span);
    }

    pub(crate) fn copy(&mut self, destination: Operand, source: Operand, ty: Type, span: Span) {
        let layout = self.layout(ty.plain(), span);
        if layout.size > 0 {
            self.emit(Operation::Copy { destination, source, layout }, span);
        }
    }

    /// Runs `build` with `destination` as the object that it builds.
    pub(crate) fn build(&mut self, destination: Operand, build: ExprId) {
        if self.is_aggregate(self.hir().ty(build)) {
            return self.value_into(destination, build);
        }
        self.destinations.push(destination);
        self.value(build);
        self.destinations.pop();
    }

    fn followed(&mut self, reference: ExprId, span: Span) -> Operand {
        let address = self.value(reference);
        let may_be_null = match self.hir().expr(reference).kind {
            ExprKind::BlobAddress(_) | ExprKind::SymbolAddress(_) => false,
            _ if self.builder.body().is_element(address) => false,
            _ => matches!(address, Operand::Value(_) | Operand::Parameter(_) | Operand::Constant(..)),
        };
        if may_be_null && self.target.options.checks {
            let holds = self.compare(Comparison::NotEqual, Scalar::Pointer, address, NULL, span);
            self.check(holds, b"null reference", span);
        }
        address
    }

    fn loaded(&mut self, object: ExprId, ty: Scalar, span: Span) -> Operand {
        if let ExprKind::Local(local) = self.hir().expr(object).kind
            && let Some(Binding::Contents(value, _)) = self.binding(local, span)
        {
            return value;
        }
        let (address, region) = self.access(object);
        self.emit(Operation::Load { ty, address, region }, span)
    }

    fn assign(&mut self, place: ExprId, value: ExprId, span: Span) -> Operand {
        let (ty, (address, region)) = (self.hir().ty(value), self.access_to_write(place, span));
        if !self.is_aggregate(ty) {
            let value = self.value(value);
            self.emit(Operation::Store { ty: self.operand_scalar(ty), address, value, region }, span);
        } else if let ExprKind::Load(source) = self.hir().expr(value).kind {
            let source = self.value(source);
            self.copy(address, source, ty, span);
        } else if self.hir().expr(place).kind == ExprKind::Destination || self.hir().is_pure(value) {
            self.value_into(address, value);
        } else {
            let source = self.value(value);
            self.copy(address, source, ty, span);
        }
        NOTHING
    }

    pub(crate) fn zero(&mut self, place: ExprId, span: Span) -> Operand {
        let (ty, (destination, region)) = (self.hir().ty(place).plain(), self.access_to_write(place, span));
        let operation = match self.hir().scalar_of(ty) {
            Some(ty) => Operation::Store { ty, address: destination, value: Operand::Constant(ty, 0), region },
            None => Operation::Zero { destination, layout: self.layout(ty, span) },
        };
        self.emit(operation, span);
        NOTHING
    }

    pub(crate) fn binary(&mut self, op: BinaryOp, ty: Scalar, left: Operand, right: Operand, span: Span) -> Operand {
        if let (Operand::Constant(_, a), Operand::Constant(_, b)) = (left, right)
            && let Ok(bits) = arithmetic::binary(op, ty, a, b)
        {
            return Operand::Constant(ty, bits);
        }
        self.check_binary(op, ty, left, right, span);
        self.emit(Operation::Binary { op, ty, left, right }, span)
    }

    pub(crate) fn compare(&mut self, op: Comparison, ty: Scalar, left: Operand, right: Operand, span: Span) -> Operand {
        match (left, right) {
            (Operand::Constant(_, a), Operand::Constant(_, b)) => {
                Operand::Constant(Scalar::Bool, arithmetic::compare(op, ty, a, b).into())
            }
            _ => self.emit(Operation::Compare { op, ty, left, right }, span),
        }
    }

    fn primitive(&mut self, op: Primitive, arguments: ExprList, result: Scalar, span: Span) -> Operand {
        let arguments = self.hir().list(arguments).to_vec();
        let ty = match (op, arguments.last()) {
            (Primitive::LoadUnaligned | Primitive::AtomicLoad, _) | (_, None) => result,
            (_, Some(&last)) => self.operand_scalar(self.hir().ty(last)),
        };
        let arguments: Box<[Operand]> = arguments.into_iter().map(|argument| self.value(argument)).collect();
        self.check_primitive(op, &arguments, span);
        self.emit(Operation::Primitive { op, ty, arguments }, span)
    }

    /// Lowers one of two branches with `lower`, as `condition` decides.
    fn choose(
        &mut self,
        condition: ExprId,
        branches: [ExprId; 2],
        span: Span,
        mut lower: impl FnMut(&mut Self, ExprId),
    ) {
        let (labels, end) = ([self.builder.label(), self.builder.label()], self.builder.label());
        self.branch(condition, labels[0], labels[1]);
        let was_conditional = std::mem::replace(&mut self.is_conditional, true);
        for (label, branch) in labels.into_iter().zip(branches) {
            if self.start(label) {
                lower(self, branch);
                self.jump(end, span);
            }
        }
        self.is_conditional = was_conditional;
        self.start(end);
    }

    fn truth_into(&mut self, destination: Operand, condition: ExprId, span: Span) {
        let [if_true, if_false, end] = [(); 3].map(|()| self.builder.label());
        self.branch(condition, if_true, if_false);
        for (label, truth) in [(if_true, 1), (if_false, 0)] {
            if self.start(label) {
                self.store(Scalar::Bool, destination, Operand::Constant(Scalar::Bool, truth), span);
                self.jump(end, span);
            }
        }
        self.start(end);
    }

    /// Jumps to one of two labels, without ever making a `Bool` of `&&`, `||` or `!`.
    pub(crate) fn branch(&mut self, condition: ExprId, if_true: Label, if_false: Label) {
        let span = self.place(self.hir().expr(condition).span);
        match self.kind(condition) {
            ExprKind::Binary { op: BinaryOp::Xor, left, right }
                if self.hir().expr(right).kind == ExprKind::Scalar(1) =>
            {
                with_stack(|| self.branch(left, if_false, if_true));
            }
            ExprKind::Bind { local, value, body } => {
                self.bind(local, value);
                with_stack(|| self.branch(body, if_true, if_false));
            }
            ExprKind::Choice { condition, then, otherwise } => with_stack(|| {
                let decided = |this: &Self, branch| match this.kind(branch) {
                    ExprKind::Scalar(bits) => Some(if bits == 0 { if_false } else { if_true }),
                    _ => None,
                };
                let labels =
                    [then, otherwise].map(|branch| decided(self, branch).unwrap_or_else(|| self.builder.label()));
                self.branch(condition, labels[0], labels[1]);
                let was_conditional = std::mem::replace(&mut self.is_conditional, true);
                for (label, branch) in labels.into_iter().zip([then, otherwise]) {
                    if decided(self, branch).is_none() && self.start(label) {
                        self.branch(branch, if_true, if_false);
                    }
                }
                self.is_conditional = was_conditional;
            }),
            _ => {
                let value = self.value(condition);
                self.builder.branch(value, if_true, if_false, span);
            }
        }
    }

    /// Places `label`, to which nothing jumps back, and says whether anything leads there.
    pub(crate) fn start(&mut self, label: Label) -> bool {
        self.builder.place_after_its_jumps(label);
        self.builder.is_reachable()
    }

    pub(crate) fn jump(&mut self, label: Label, span: Span) {
        self.builder.jump(label, self.place(span));
    }
}

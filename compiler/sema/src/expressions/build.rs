//! Making nodes of the typed tree, simplified as they are made.

use sparrow_ir::{BinaryOp, Comparison, arithmetic};
use sparrow_syntax::Span;

use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

/// A value that is evaluated once and then used under a local's name.
pub(crate) type Bound = (LocalId, ExprId);

impl Compilation {
    #[inline]
    pub(crate) fn expr(&self, expr: ExprId) -> &Expr {
        &self.hir.exprs[expr]
    }

    #[inline]
    pub(crate) fn ty(&self, expr: ExprId) -> Type {
        self.expr(expr).ty
    }

    #[inline]
    pub(crate) fn is_error(&self, expr: ExprId) -> bool {
        self.ty(expr).is_error()
    }

    #[inline]
    pub(crate) fn any_error(&self, exprs: &[ExprId]) -> bool {
        exprs.iter().any(|&expr| self.is_error(expr))
    }

    #[inline]
    pub(crate) fn all_constant(&self, exprs: &[ExprId]) -> bool {
        exprs.iter().all(|&expr| self.expr(expr).is_constant)
    }

    #[inline]
    pub(crate) fn add_expr(&mut self, kind: ExprKind, ty: Type, span: Span, is_constant: bool) -> ExprId {
        self.hir.exprs.push(Expr { kind, ty, span, is_constant, is_int_literal: false })
    }

    #[inline]
    pub(crate) fn constant(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        self.add_expr(kind, ty, span, true)
    }

    #[inline]
    pub(crate) fn run_time_expr(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        self.add_expr(kind, ty, span, false)
    }

    /// A node that is ct if all of `inputs` are, and wrong if any is.
    #[inline]
    pub(crate) fn derived(&mut self, kind: ExprKind, ty: Type, span: Span, inputs: &[ExprId]) -> ExprId {
        if self.any_error(inputs) {
            self.error_expr(span)
        } else {
            self.add_expr(kind, ty, span, self.all_constant(inputs))
        }
    }

    pub(crate) fn void(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.run_time_expr(kind, Type::VOID, span)
    }

    pub(crate) fn nothing(&mut self, span: Span) -> ExprId {
        self.void(ExprKind::Nothing, span)
    }

    pub(crate) fn error_expr(&mut self, span: Span) -> ExprId {
        self.constant(ExprKind::Error, Type::ERROR, span)
    }

    /// Something of type `ty`, which is ct if the type is.
    pub(crate) fn placeholder(&mut self, ty: Type, span: Span) -> ExprId {
        self.add_expr(ExprKind::Placeholder { is_result: false }, ty.modeless(), span, self.is_ct_type(ty))
    }

    pub(crate) fn bool_constant(&mut self, value: bool, span: Span) -> ExprId {
        self.constant(ExprKind::Scalar(value.into()), self.known.bool, span)
    }

    pub(crate) fn int_constant(&mut self, value: i32, span: Span) -> ExprId {
        self.constant(ExprKind::Scalar(u64::from(value as u32)), self.known.int, span)
    }

    pub(crate) fn text_constant(&mut self, bytes: &[u8], span: Span) -> ExprId {
        let text = self.intern_text(bytes);
        self.constant(ExprKind::Text(text), self.known.string_ref, span)
    }

    pub(crate) fn type_constant(&mut self, ty: Type, span: Span) -> ExprId {
        if ty.is_error() {
            return self.error_expr(span);
        }
        let ty = if self.is_ct_only(ty) || ty.is_void() { ty.modeless() } else { ty };
        self.constant(ExprKind::Scalar(ty.bits()), self.known.ty, span)
    }

    pub(crate) fn local_value(&mut self, local: LocalId, span: Span) -> ExprId {
        self.run_time_expr(ExprKind::Local(local), self.hir.locals[local].ty, span)
    }

    /// The same expression, written somewhere else.
    #[inline]
    pub(crate) fn respan(&mut self, expr: ExprId, span: Span) -> ExprId {
        self.hir.exprs.push(Expr { span, is_int_literal: false, ..*self.expr(expr) })
    }

    #[inline]
    fn wrap(&mut self, kind: ExprKind, ty: Type, inner: ExprId) -> ExprId {
        self.derived(kind, ty, self.expr(inner).span, &[inner])
    }

    pub(crate) fn retype(&mut self, expr: ExprId, ty: Type) -> ExprId {
        if self.ty(expr) == ty { expr } else { self.wrap(ExprKind::Retype(expr), ty, expr) }
    }

    /// The value of `expr`, without its category.
    #[inline]
    pub(crate) fn load(&mut self, expr: ExprId) -> ExprId {
        let Expr { kind, ty, .. } = *self.expr(expr);
        match kind {
            _ if !ty.is_place() => expr,
            ExprKind::Spill(value) => value,
            ExprKind::Temporary(build)
                if let Some(value) = self.stored_at_destination(build)
                    && self.destructor(ty, self.expr(expr).span).is_none()
                    && self.expr(value).is_constant == self.expr(expr).is_constant =>
            {
                self.respan(value, self.expr(expr).span)
            }
            _ => self.wrap(ExprKind::Load(expr), ty.plain(), expr),
        }
    }

    /// The plain `value` as an object.
    pub(crate) fn spill(&mut self, value: ExprId, category: Category) -> ExprId {
        let Expr { kind, ty, span, is_constant, .. } = *self.expr(value);
        let object = match kind {
            // The bits of a temporary that nothing else can see need no second home.
            ExprKind::Load(object) if matches!(self.expr(object).kind, ExprKind::Temporary(_)) => object,
            ExprKind::Load(object)
                if category == Category::Const
                    && matches!(self.expr(object).kind, ExprKind::Global(global) if self.globals[global].is_table) =>
            {
                object
            }
            _ if self.context.is_unevaluated || self.is_bitwise(ty) || self.is_plain_data(ty, span) => {
                return self.wrap(ExprKind::Spill(value), ty.with_category(category), value);
            }
            // A bitwise twin would share what the object owns, and would not know itself for the same.
            _ => match self.object_behind(value) {
                Some(object) if category == Category::Const => object,
                Some(object) => {
                    let copy = self.build_from(ty, &[object], span);
                    self.temporary(copy, ty.with_category(category), is_constant, span.into())
                }
                None => return self.wrap(ExprKind::Spill(value), ty.with_category(category), value),
            },
        };
        self.wrap(ExprKind::Retype(object), ty.with_category(category), value)
    }

    /// The const object that the plain `value` is read from.
    fn object_behind(&mut self, value: ExprId) -> Option<ExprId> {
        let Expr { kind, ty, .. } = *self.expr(value);
        let kind = with_stack(|| {
            Some(match kind {
                ExprKind::Load(object) => ExprKind::Retype(object),
                ExprKind::Retype(inner) => ExprKind::Retype(self.object_behind(inner)?),
                ExprKind::Fault(_) => kind,
                ExprKind::Bind { local, value, body } => {
                    ExprKind::Bind { local, value, body: self.object_behind(body)? }
                }
                ExprKind::Choice { condition, then, otherwise } => ExprKind::Choice {
                    condition,
                    then: self.object_behind(then)?,
                    otherwise: self.object_behind(otherwise)?,
                },
                ExprKind::Group(parts) => {
                    let mut parts = self.hir.list(parts).to_vec();
                    let last = parts.last_mut()?;
                    *last = self.object_behind(*last)?;
                    ExprKind::Group(self.hir.add_list(&parts))
                }
                _ => return None,
            })
        })?;
        Some(self.wrap(kind, ty.constant(), value))
    }

    /// The object that the reference `expr` leads to.
    pub(crate) fn follow(&mut self, expr: ExprId) -> ExprId {
        let reference = self.load(expr);
        self.wrap(ExprKind::Follow(reference), self.ty(expr).followed(), reference)
    }

    pub(crate) fn follow_all(&mut self, mut expr: ExprId) -> ExprId {
        while self.ty(expr).is_reference() {
            expr = self.follow(expr);
        }
        expr
    }

    /// The same object, where a null address is no mistake.
    pub(crate) fn without_null_check(&mut self, object: ExprId) -> ExprId {
        match self.expr(object).kind {
            ExprKind::Follow(reference) => self.wrap(ExprKind::Retype(reference), self.ty(object), object),
            _ => object,
        }
    }

    pub(crate) fn address_of(&mut self, object: ExprId) -> ExprId {
        let object = self.without_null_check(object);
        match self.ty(object).address() {
            Some(ty) => self.retype(object, ty),
            None => self.too_many_references(self.expr(object).span),
        }
    }

    pub(crate) fn too_many_references(&mut self, span: Span) -> ExprId {
        self.fail("limit", span, |_| format!("a type can have at most {} references", Type::MAX_DEPTH))
    }

    pub(crate) fn store(&mut self, place: ExprId, value: ExprId, span: Span) -> ExprId {
        self.derived(ExprKind::Store { place, value }, Type::VOID, span, &[place, value])
    }

    fn scalars(&self, left: ExprId, right: ExprId) -> Option<(sparrow_ir::Scalar, u64, u64)> {
        match (self.expr(left).kind, self.expr(right).kind) {
            (ExprKind::Scalar(a), ExprKind::Scalar(b)) => Some((self.scalar_of(self.ty(left))?, a, b)),
            _ => None,
        }
    }

    pub(crate) fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let folded = self.scalars(left, right).and_then(|(ty, a, b)| arithmetic::binary(op, ty, a, b).ok());
        self.derived(
            folded.map_or(ExprKind::Binary { op, left, right }, ExprKind::Scalar),
            self.ty(left),
            span,
            &[left, right],
        )
    }

    pub(crate) fn compare(&mut self, op: Comparison, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let folded = self.scalars(left, right).map(|(ty, a, b)| u64::from(arithmetic::compare(op, ty, a, b)));
        self.derived(
            folded.map_or(ExprKind::Compare { op, left, right }, ExprKind::Scalar),
            self.known.bool,
            span,
            &[left, right],
        )
    }

    /// A scalar of `model`'s type, which is ct if `model` is.
    pub(crate) fn scalar_like(&mut self, model: ExprId, bits: u64) -> ExprId {
        self.wrap(ExprKind::Scalar(bits), self.ty(model).plain(), model)
    }

    pub(crate) fn negation(&mut self, truth: ExprId, span: Span) -> ExprId {
        let one = self.scalar_like(truth, 1);
        self.binary(BinaryOp::Xor, truth, one, span)
    }

    /// `ife`, for two plain values of one type.
    pub(crate) fn choice(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId, span: Span) -> ExprId {
        let mut parts = [condition, then, otherwise];
        if !self.all_constant(&parts) {
            parts = parts.map(|part| self.at_run_time(part));
        } else if let ExprKind::Scalar(bits) = self.expr(condition).kind
            && !self.any_error(&parts)
        {
            return self.respan(if bits == 0 { otherwise } else { then }, span);
        }
        let [condition, then, otherwise] = parts;
        self.derived(ExprKind::Choice { condition, then, otherwise }, self.ty(then), span, &parts)
    }

    /// Evaluates each of `statements` for its effect. The result is ct if they all are.
    pub(crate) fn group(&mut self, statements: &[ExprId], span: Span) -> ExprId {
        let is_constant = !statements.is_empty() && self.all_constant(statements);
        let effects: Vec<ExprId> = statements.iter().copied().filter(|&statement| !self.is_pure(statement)).collect();
        let kind = if effects.is_empty() { ExprKind::Nothing } else { ExprKind::Group(self.hir.add_list(&effects)) };
        self.add_expr(kind, Type::VOID, span, is_constant)
    }

    /// Evaluates `effect`, then gives `value`.
    pub(crate) fn after(&mut self, effect: ExprId, value: ExprId) -> ExprId {
        if self.is_pure(effect) {
            return value;
        }
        let both = self.hir.add_list(&[effect, value]);
        self.derived(ExprKind::Group(both), self.ty(value), self.expr(value).span, &[effect, value])
    }

    /// Whether evaluating `expr` changes nothing and costs next to nothing, so that it may be repeated.
    pub(crate) fn is_pure(&self, mut expr: ExprId) -> bool {
        use ExprKind::*;
        for _ in 0..16 {
            match self.expr(expr).kind {
                Nothing | Scalar(_) | Text(_) | Object(_) | Local(_) | Global(_) | Destination | Defer(_) => {
                    return true;
                }
                Field { base: inner, .. } | Follow(inner) | Load(inner) | Retype(inner) => expr = inner,
                _ => break,
            }
        }
        false
    }

    /// Whether the order in which two arguments are evaluated cannot matter.
    pub(crate) fn commute(&self, a: ExprId, b: ExprId) -> bool {
        use ExprKind::*;
        let is_inert =
            |expr| matches!(self.expr(expr).kind, Scalar(_) | Text(_) | Object(_) | Local(_) | Global(_) | Defer(_));
        is_inert(a) || is_inert(b) || self.is_pure(a) && self.is_pure(b)
    }

    /// Replaces `expr` by a name for its value. Whatever uses the name must go through [`Self::with_bound`].
    pub(crate) fn bind(&mut self, expr: &mut ExprId) -> Bound {
        let Expr { ty, span, .. } = *self.expr(*expr);
        let local = self.hir.locals.push(Local { name: None, ty, span });
        let name = self.wrap(ExprKind::Local(local), ty, *expr);
        (local, std::mem::replace(expr, name))
    }

    /// Makes `expr` safe to use twice.
    pub(crate) fn share(&mut self, expr: &mut ExprId) -> Option<Bound> {
        if self.expr(*expr).is_constant && !self.context.in_ct {
            self.evaluate_early(*expr);
            return None;
        }
        (!self.is_pure(*expr)).then(|| self.bind(expr))
    }

    pub(crate) fn with_bound(&mut self, bound: Option<Bound>, body: ExprId) -> ExprId {
        let Some((local, value)) = bound else { return body };
        let body = if self.expr(value).is_constant { body } else { self.at_run_time(body) };
        self.derived(ExprKind::Bind { local, value, body }, self.ty(body), self.expr(body).span, &[value, body])
    }
}

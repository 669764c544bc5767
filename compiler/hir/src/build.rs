//! Making nodes of the typed tree, simplified as they are made.

use smallvec::SmallVec;
use sparrow_ir::{BinaryOp, Comparison, arithmetic};
use sparrow_syntax::ast::TextId;
use sparrow_syntax::{Node, NodeId, Span, Symbol};

use crate::*;

/// A value that is evaluated once and then used under a local's name.
pub type Bound = (LocalId, ExprId);

impl Program {
    pub fn parameter_local(&mut self, name: Option<Symbol>, ty: Type, span: Span) -> LocalId {
        let ty = if ty.is_place() || ty.is_lazy() { ty } else { ty.mutable() };
        self.locals.push(Local { name, ty, span })
    }

    pub fn intern_text(&mut self, bytes: &[u8]) -> TextId {
        self.texts.get(bytes).copied().unwrap_or_else(|| {
            let text = self.ast.add_text(bytes);
            self.texts.insert(bytes.into(), text);
            text
        })
    }

    #[inline]
    pub fn expr(&self, expr: ExprId) -> &Expr {
        &self.exprs[expr]
    }

    #[inline]
    pub fn ty(&self, expr: ExprId) -> Type {
        self.expr(expr).ty
    }

    #[inline]
    pub fn is_error(&self, expr: ExprId) -> bool {
        self.ty(expr).is_error()
    }

    #[inline]
    pub fn any_error(&self, exprs: &[ExprId]) -> bool {
        exprs.iter().any(|&expr| self.is_error(expr))
    }

    #[inline]
    pub fn all_constant(&self, exprs: &[ExprId]) -> bool {
        exprs.iter().all(|&expr| self.expr(expr).is_constant)
    }

    #[inline]
    pub fn add_expr(&mut self, kind: ExprKind, ty: Type, span: Span, is_constant: bool) -> ExprId {
        self.exprs.push(Expr { kind, ty, span, is_constant, is_literal: false })
    }

    #[inline]
    pub fn constant(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        self.add_expr(kind, ty, span, true)
    }

    #[inline]
    pub fn run_time(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        self.add_expr(kind, ty, span, false)
    }

    /// A node that is ct if all of `inputs` are, and wrong if any is.
    #[inline]
    pub fn derived(&mut self, kind: ExprKind, ty: Type, span: Span, inputs: &[ExprId]) -> ExprId {
        if self.any_error(inputs) { self.error(span) } else { self.add_expr(kind, ty, span, self.all_constant(inputs)) }
    }

    pub fn void(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.run_time(kind, Type::VOID, span)
    }

    pub fn nothing(&mut self, span: Span) -> ExprId {
        self.void(ExprKind::Nothing, span)
    }

    pub fn error(&mut self, span: Span) -> ExprId {
        self.constant(ExprKind::Error, Type::ERROR, span)
    }

    /// Something of type `ty`, which is ct if the type is.
    pub fn placeholder(&mut self, ty: Type, span: Span) -> ExprId {
        self.add_expr(ExprKind::Placeholder { is_result: false }, ty.modeless(), span, self.is_ct_type(ty))
    }

    pub fn bool_constant(&mut self, value: bool, span: Span) -> ExprId {
        self.constant(ExprKind::Scalar(value.into()), self.known.bool, span)
    }

    pub fn int_constant(&mut self, value: i32, span: Span) -> ExprId {
        self.constant(ExprKind::Scalar(u64::from(value as u32)), self.known.int, span)
    }

    pub fn text_constant(&mut self, bytes: &[u8], span: Span) -> ExprId {
        let text = self.intern_text(bytes);
        self.constant(ExprKind::Text(text), self.known.string_ref, span)
    }

    pub fn type_constant(&mut self, ty: Type, span: Span) -> ExprId {
        if ty.is_error() {
            return self.error(span);
        }
        let ty = if self.is_ct_only(ty) || ty.is_void() { ty.modeless() } else { ty };
        self.constant(ExprKind::Scalar(ty.bits()), self.known.ty, span)
    }

    pub fn local_value(&mut self, local: LocalId, span: Span) -> ExprId {
        self.run_time(ExprKind::Local(local), self.locals[local].ty, span)
    }

    /// The same expression, written somewhere else.
    #[inline]
    pub fn respan(&mut self, expr: ExprId, span: Span) -> ExprId {
        self.exprs.push(Expr { span, is_literal: false, ..*self.expr(expr) })
    }

    #[inline]
    pub fn wrap(&mut self, kind: ExprKind, ty: Type, inner: ExprId) -> ExprId {
        self.derived(kind, ty, self.expr(inner).span, &[inner])
    }

    pub fn retype(&mut self, expr: ExprId, ty: Type) -> ExprId {
        if self.ty(expr) == ty { expr } else { self.wrap(ExprKind::Retype(expr), ty, expr) }
    }

    /// The const object that the plain `value` is read from.
    pub fn object_behind(&mut self, value: ExprId) -> Option<ExprId> {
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
                    let mut parts = self.list(parts).to_vec();
                    let last = parts.last_mut()?;
                    *last = self.object_behind(*last)?;
                    ExprKind::Group(self.add_list(&parts))
                }
                _ => return None,
            })
        })?;
        Some(self.wrap(kind, ty.constant(), value))
    }

    /// The same object, where a null address is no mistake.
    pub fn without_null_check(&mut self, object: ExprId) -> ExprId {
        match self.expr(object).kind {
            ExprKind::Follow(reference) => self.wrap(ExprKind::Retype(reference), self.ty(object), object),
            _ => object,
        }
    }

    pub fn store(&mut self, place: ExprId, value: ExprId, span: Span) -> ExprId {
        self.derived(ExprKind::Store { place, value }, Type::VOID, span, &[place, value])
    }

    fn scalars(&self, left: ExprId, right: ExprId) -> Option<(sparrow_ir::Scalar, u64, u64)> {
        match (self.expr(left).kind, self.expr(right).kind) {
            (ExprKind::Scalar(a), ExprKind::Scalar(b)) => Some((self.scalar_of(self.ty(left))?, a, b)),
            _ => None,
        }
    }

    pub fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let folded = self.scalars(left, right).and_then(|(ty, a, b)| arithmetic::binary(op, ty, a, b).ok());
        self.derived(
            folded.map_or(ExprKind::Binary { op, left, right }, ExprKind::Scalar),
            self.ty(left),
            span,
            &[left, right],
        )
    }

    pub fn compare(&mut self, op: Comparison, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let folded = self.scalars(left, right).map(|(ty, a, b)| u64::from(arithmetic::compare(op, ty, a, b)));
        self.derived(
            folded.map_or(ExprKind::Compare { op, left, right }, ExprKind::Scalar),
            self.known.bool,
            span,
            &[left, right],
        )
    }

    /// A scalar of `model`'s type, which is ct if `model` is.
    pub fn scalar_like(&mut self, model: ExprId, bits: u64) -> ExprId {
        self.wrap(ExprKind::Scalar(bits), self.ty(model).plain(), model)
    }

    pub fn negation(&mut self, truth: ExprId, span: Span) -> ExprId {
        let one = self.scalar_like(truth, 1);
        self.binary(BinaryOp::Xor, truth, one, span)
    }

    /// Evaluates each of `statements` for its effect. The result is ct if they all are.
    pub fn group(&mut self, statements: &[ExprId], span: Span) -> ExprId {
        let is_constant = !statements.is_empty() && self.all_constant(statements);
        let effects: SmallVec<[ExprId; 8]> =
            statements.iter().copied().filter(|&statement| !self.is_pure(statement)).collect();
        let kind = if effects.is_empty() { ExprKind::Nothing } else { ExprKind::Group(self.add_list(&effects)) };
        self.add_expr(kind, Type::VOID, span, is_constant)
    }

    /// Evaluates `effect`, then gives `value`.
    pub fn after(&mut self, effect: ExprId, value: ExprId) -> ExprId {
        if self.is_pure(effect) {
            return value;
        }
        let both = self.add_list(&[effect, value]);
        self.derived(ExprKind::Group(both), self.ty(value), self.expr(value).span, &[effect, value])
    }

    /// Replaces `expr` by a name for its value. Whatever uses the name must go through [`Self::with_bound`].
    pub fn bind(&mut self, expr: &mut ExprId) -> Bound {
        let Expr { ty, span, .. } = *self.expr(*expr);
        let local = self.locals.push(Local { name: None, ty, span });
        let name = self.wrap(ExprKind::Local(local), ty, *expr);
        (local, std::mem::replace(expr, name))
    }

    /// A node that stands for something already checked.
    pub fn embed(&mut self, meaning: Meaning, span: Span) -> NodeId {
        self.embedded.push(meaning);
        self.ast.add(Node::Embedded(self.embedded.len() as u32 - 1), span)
    }
}

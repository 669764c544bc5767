//! Reading and keeping the values of ct expressions.

use sparrow_eval::Fault;
use sparrow_ir::Scalar;
use sparrow_syntax::ast::TextId;
use sparrow_syntax::{Diagnostic, Span};

use crate::Compilation;
use crate::model::*;

impl Compilation {
    pub(crate) fn intern_text(&mut self, bytes: &[u8]) -> TextId {
        self.interpreter.texts.get(bytes).copied().unwrap_or_else(|| {
            let text = self.ast.add_text(bytes);
            self.interpreter.texts.insert(bytes.into(), text);
            text
        })
    }

    pub(crate) fn require_constant(&mut self, expr: ExprId) -> bool {
        let Expr { is_constant, span, .. } = *self.expr(expr);
        if !is_constant {
            self.report(|this| {
                let diagnostic = Diagnostic::error("not-constant", span, "this must be known at compile time");
                match this.context.in_ct {
                    true => diagnostic.note(
                        "the parameters and locals of a ct function get their values only when it runs; \
                         `[ctGeneric]` makes its parameters constants",
                    ),
                    false => {
                        diagnostic.note("a `using`, a `[ct]` variable and a `ct` parameter are; a plain `let` is not")
                    }
                }
            });
        }
        is_constant
    }

    /// The value of the ct `expr`, with references followed: a `Scalar`, a `Text`, or an `Object` that may yet change.
    pub(crate) fn present_value(&mut self, expr: ExprId) -> Option<ExprKind> {
        let Expr { kind, ty, span, is_constant, .. } = *self.expr(expr);
        if is_constant && !ty.is_reference() && matches!(kind, ExprKind::Scalar(_) | ExprKind::Text(_)) {
            return Some(kind);
        }
        if !self.require_constant(expr) {
            return None;
        }
        if ty.is_reference() {
            // Following it makes a new expression each time, which would call again whatever gave the reference.
            self.evaluate(expr)?;
        }
        let object = self.follow_all(expr);
        let object = if self.scalar_of(ty.base()).is_some() { self.load_unless_evaluated(object) } else { object };
        match (self.evaluate(object)?, self.scalar_of(ty.base())) {
            (ExprKind::Object(address), Some(scalar)) => {
                let bits = self.interpreter.machine.load(scalar, address);
                self.or_report(bits, span).map(ExprKind::Scalar)
            }
            (ExprKind::Object(address), None) if ty.base() == self.known.string_ref => {
                self.text_at(address, span).map(ExprKind::Text)
            }
            (value, _) => Some(value),
        }
    }

    /// Loading before evaluating lets a temporary scalar fold away, but must not repeat an evaluation.
    fn load_unless_evaluated(&mut self, object: ExprId) -> ExprId {
        match self.expr(object).kind {
            ExprKind::Temporary(_) | ExprKind::Spill(_) => self.load(object),
            _ => object,
        }
    }

    pub(crate) fn scalar_value(&mut self, expr: ExprId) -> Option<u64> {
        match self.present_value(expr)? {
            ExprKind::Scalar(bits) => Some(bits),
            _ => None,
        }
    }

    pub(crate) fn text_value(&mut self, expr: ExprId) -> Option<Vec<u8>> {
        match self.present_value(expr)? {
            ExprKind::Text(text) => Some(self.ast.text(text).to_vec()),
            _ => None,
        }
    }

    /// The bytes that the `StringRef` at `address` views.
    pub(crate) fn text_at(&mut self, address: u64, span: Span) -> Option<TextId> {
        let bytes = self.or_report(self.viewed_bytes(address), span)?;
        Some(self.intern_text(&bytes))
    }

    pub(super) fn viewed_bytes(&self, address: u64) -> Result<Vec<u8>, Fault> {
        let machine = &self.interpreter.machine;
        let begin = machine.load(Scalar::Pointer, address)?;
        let end = machine.load(Scalar::Pointer, address.wrapping_add(8))?;
        Ok(machine.read(begin, end.saturating_sub(begin))?.to_vec())
    }

    /// A constant with the value that `expr` has now.
    pub(crate) fn snapshot(&mut self, expr: ExprId) -> ExprId {
        self.try_snapshot(expr).unwrap_or_else(|| self.error_expr(self.expr(expr).span))
    }

    pub(super) fn try_snapshot(&mut self, expr: ExprId) -> Option<ExprId> {
        let Expr { ty, span, kind, .. } = *self.expr(expr);
        if matches!(kind, ExprKind::Placeholder { .. } | ExprKind::Error) {
            return Some(expr);
        }
        if ty.is_void() || ty.is_reference() {
            let value = self.load(expr);
            let kind = self.evaluate(value)?;
            return Some(self.constant(kind, ty.plain(), span));
        }
        if self.is_bitwise(ty) {
            let expr = if self.expr(expr).is_constant { expr } else { self.constant(kind, ty, span) };
            let kind = match self.present_value(expr)? {
                ExprKind::Object(source) => ExprKind::Object(self.copy_bits(source, ty, span)?),
                kind => kind,
            };
            return Some(self.constant(kind, ty.plain(), span));
        }
        let address = self.allocate(ty, span)?;
        let build = self.in_ct_if(true, |this| this.build_from(ty, &[expr], span));
        self.build_at(address, ty, build).then(|| self.constant(ExprKind::Object(address), ty.constant(), span))
    }

    fn copy_bits(&mut self, source: u64, ty: Type, span: Span) -> Option<u64> {
        let (copy, size) = (self.allocate(ty, span)?, self.layout(ty, span)?.size);
        let machine = &mut self.interpreter.machine;
        let written =
            machine.read(source, size.into()).map(<[u8]>::to_vec).and_then(|bytes| machine.write(copy, &bytes));
        self.or_report(written, span).map(|()| copy)
    }
}

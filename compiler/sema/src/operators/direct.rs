//! The few operators that the compiler handles itself: `===`, `!==`, `:=` and `construct`.

use sparrow_ir::Comparison;
use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use super::{Form, OperatorCall};
use crate::Compilation;
use crate::model::*;

impl Compilation {
    #[inline]
    pub(super) fn handled_directly(&mut self, call: &OperatorCall) -> Option<ExprId> {
        let span = call.site.whole;
        Some(match (call.name, call.form, &call.operands[..]) {
            (sym::SAME | sym::NOT_SAME, Form::Infix, &[left, right]) => self.same_object(call.name, left, right, span),
            (sym::REBIND, Form::Infix, &[reference, target]) => self.rebind(reference, target, call.site.focus, span),
            (sym::CONSTRUCT, _, &[target, ref arguments @ ..]) => self.construct(target, arguments, span),
            _ => return None,
        })
    }

    pub(crate) fn same_object(&mut self, name: Symbol, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let at_ct = self.context.in_ct || self.all_constant(&[left, right]);
        let [left, right] = [left, right].map(|side| self.final_address(name, side, at_ct));
        self.compare(if name == sym::SAME { Comparison::Equal } else { Comparison::NotEqual }, left, right, span)
    }

    fn final_address(&mut self, name: Symbol, side: ExprId, at_ct: bool) -> ExprId {
        let Expr { ty, span, is_constant, .. } = *self.expr(side);
        if ty.base() == self.known.null {
            let null = self.in_ct_if(at_ct, |this| this.at_run_time(side));
            return self.adapt(null, self.known.null);
        }
        if !ty.is_error() && (!ty.is_place() && !ty.is_reference() || is_constant && !at_ct) {
            return self.fail_with(span, |_| {
                Diagnostic::error("no-address", span, format!("`{name}` compares addresses, and this has none"))
                    .help("to compare values, use `==`")
            });
        }
        let object = self.follow_all(side);
        self.address_of(object)
    }

    fn rebind(&mut self, reference: ExprId, target: ExprId, operator: Span, span: Span) -> ExprId {
        let Expr { ty, is_constant, .. } = *self.expr(reference);
        let problem = match ty.category() {
            _ if !ty.is_reference() => "is not a reference; to assign to it, use `=`",
            Category::Plain => "is not a variable or a field",
            Category::Const => "is const",
            _ if is_constant && !self.context.in_ct => "can only be changed in a compile-time context",
            _ => {
                let target = self.coerce(target, ty.plain());
                return self.store(reference, target, span);
            }
        };
        self.fail("bad-rebind", operator, |this| {
            format!(
                "`:=` points a reference elsewhere, but its left operand, {}, {problem}",
                this.describe_value(reference)
            )
        })
    }
}

//! Intrinsics that decide for themselves how their arguments are checked.

use sparrow_syntax::{NodeId, Span, Symbol};

use crate::Compilation;
use crate::calls::{Attempt, Rules, Site};
use crate::model::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Special {
    TypeOf,
    SizeOf,
    IsValid,
    IsValidAndTrue,
    ValueIfValid,
    CopyVal,
    CtEval,
    Ife,
    Cast,
    ReinterpretCast,
    Construct,
    InjectBackendCode,
    AstLift,
    AstEval,
    PackSize,
    PackAt,
    PackIndex,
    Embed,
    CallBeside,
}

/// Each with its name and how it is called.
const TABLE: [(Special, &str, &str); 19] = [
    (Special::TypeOf, "typeOf", "expression"),
    (Special::SizeOf, "sizeOf", "expression"),
    (Special::IsValid, "isValid", "expression"),
    (Special::IsValidAndTrue, "isValidAndTrue", "expression"),
    (Special::ValueIfValid, "valueIfValid", "expression, fallback"),
    (Special::CopyVal, "copyVal", "expression"),
    (Special::CtEval, "ctEval", "constant"),
    (Special::Ife, "ife", "condition, a, b"),
    (Special::Cast, "cast", "type, value"),
    (Special::ReinterpretCast, "reinterpretCast", "type, address"),
    (Special::Construct, "construct", "object, arguments…"),
    (Special::InjectBackendCode, "injectBackendCode", "text"),
    (Special::AstLift, "astLift", "expression"),
    (Special::AstEval, "astEval", "node"),
    (Special::PackSize, "Pack.size", "values…"),
    (Special::PackAt, "Pack.at", "index, values…"),
    (Special::PackIndex, "Pack.index", ""),
    (Special::Embed, "embed", "first, count"),
    (Special::CallBeside, "callBeside", "type, name, arguments…"),
];

impl Special {
    pub fn named(name: &str) -> Option<Self> {
        TABLE.iter().find(|row| row.1 == name).map(|row| row.0)
    }
}

impl Compilation {
    pub(crate) fn special(&mut self, special: Special, nodes: &[NodeId], site: Site) -> Meaning {
        let span = site.whole;
        let value = match (special, nodes) {
            (Special::AstEval, &[node]) => return self.ast_eval(node, span),
            (Special::AstLift, &[node]) => Some(self.lift(node)),
            (Special::TypeOf | Special::SizeOf | Special::CopyVal, &[node]) => {
                let expr = self.unevaluated(|this| this.expression(node));
                self.about_type_of(special, expr, span)
            }
            (Special::IsValid, &[node]) => {
                let is_valid = self.unevaluated(|this| this.valid_expression(node)).is_some();
                Some(self.bool_constant(is_valid, span))
            }
            (Special::IsValidAndTrue, &[node]) => match self.valid_expression(node) {
                Some(expr) => {
                    let truth = self.truth(expr);
                    self.scalar_value(truth).map(|bits| self.bool_constant(bits != 0, span))
                }
                None => Some(self.bool_constant(false, span)),
            },
            (Special::ValueIfValid, &[node, fallback]) => {
                Some(self.valid_expression(node).unwrap_or_else(|| self.expression(fallback)))
            }
            (Special::PackSize, _) => {
                let count = self.unevaluated(|this| this.arguments(nodes)).len();
                Some(self.int_constant(count as i32, span))
            }
            (Special::PackIndex, []) => Some(match self.context.expansion {
                Some(expansion) => self.int_constant(expansion.index as i32, span),
                None => self.fail("unexpanded-pack", span, |_| {
                    "`Pack.index` has a value only inside a pattern that `...` expands".to_owned()
                }),
            }),
            _ => {
                let arguments = self.arguments(nodes);
                if self.any_error(&arguments) { None } else { self.special_on_checked(special, &arguments, site) }
            }
        };
        Meaning::Value(value.unwrap_or_else(|| self.error_expr(span)))
    }

    fn valid_expression(&mut self, node: NodeId) -> Option<ExprId> {
        self.probe_expr(|this| this.strictly(|this| this.expression(node)))
    }

    fn about_type_of(&mut self, special: Special, expr: ExprId, span: Span) -> Option<ExprId> {
        let Expr { ty, is_constant, .. } = *self.expr(expr);
        Some(match special {
            Special::TypeOf => self.type_constant(ty.plain().marked_ct(is_constant), span),
            Special::CopyVal => self.placeholder(ty.base().mutable(), span),
            _ => {
                let ty = if ty.base() == self.known.ty && is_constant { self.as_type(expr) } else { ty };
                let size = self.layout_of_written(ty, span)?.size;
                self.int_constant(size as i32, span)
            }
        })
    }

    fn special_on_checked(&mut self, special: Special, arguments: &[ExprId], site: Site) -> Option<ExprId> {
        let span = site.whole;
        Some(match (special, arguments) {
            (Special::CtEval, &[value]) => {
                let object = self.follow_all(value);
                self.require_constant(object).then(|| self.snapshot(object))?
            }
            (Special::Ife, &[condition, then, otherwise]) => self.ife(condition, then, otherwise, span),
            (Special::Cast, &[ty, value]) => {
                let ty = self.as_type(ty);
                let ty = self.require_object_type(ty, span);
                (!self.is_ct_type(ty) || self.context.in_ct || self.require_constant(value)).then_some(())?;
                let converted = self.in_ct_if(self.is_ct_type(ty), |this| this.coerce(value, ty.modeless()));
                let converted = self.retype(converted, ty.modeless());
                self.respan(converted, span)
            }
            (Special::ReinterpretCast, &[ty, value]) => {
                let ty = self.as_type(ty);
                let ty = self.require_object_type(ty, span).modeless();
                self.reinterpret_cast(ty, value, span)
            }
            (Special::Construct, &[target, ref rest @ ..]) => self.construct(target, rest, span),
            (Special::InjectBackendCode, &[text]) if self.ty(text).base() == self.known.string_ref => {
                if self.context.declaring.is_none() {
                    return Some(self.fail("misplaced-statement", span, |_| {
                        "`injectBackendCode` belongs at module level".to_owned()
                    }));
                }
                let code = String::from_utf8_lossy(&self.text_value(text)?).into_owned();
                self.backend_code.push((code, span));
                self.nothing(span)
            }
            (Special::PackAt, &[index, ref values @ ..]) if self.ty(index).base() == self.known.int => {
                let index = self.scalar_value(index)? as i32;
                match usize::try_from(index).ok().and_then(|index| values.get(index)) {
                    Some(&value) => value,
                    None => {
                        self.fail("bad-call", span, |_| format!("there is no element {index} among {}", values.len()))
                    }
                }
            }
            (Special::CallBeside, &[ty, name, ref rest @ ..]) => {
                let (datatype, name) = (self.as_type(ty).datatype(), self.text_value(name)?);
                let name = Symbol::new(&String::from_utf8_lossy(&name));
                let callees = self.associated(datatype, name, span);
                self.call_checked(name, callees, rest, site)
            }
            (Special::Embed, &[first, count]) => {
                let first = self.follow_all(first);
                let (ty, count) = (self.ty(first).plain(), self.scalar_value(count)?);
                let ExprKind::Object(address) = self.evaluate(first)? else { return None };
                let blob = self.blob(address, ty, count, span)?;
                self.run_time_expr(ExprKind::BlobAddress(blob), ty.reference()?, span)
            }
            _ => {
                let (_, name, parameters) = TABLE[special as usize];
                self.fail("bad-call", site.focus, |_| format!("`{name}` is called as `{name}({parameters})`"))
            }
        })
    }

    fn ife(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId, span: Span) -> ExprId {
        let condition = self.truth(condition);
        self.in_ct_if(self.all_constant(&[condition, then, otherwise]), |this| {
            let [then, otherwise] = [then, otherwise].map(|branch| this.viewed_at_run_time(branch));
            let (a, b) = (this.ty(then).plain(), this.ty(otherwise).plain());
            let at_ct = this.context.in_ct;
            let common = this.attempts(|this, attempt| {
                let rules = Rules::new(attempt);
                // Taking an address would make `T` and `@T` convert both ways.
                let rules = if a.base() == b.base() { Rules::new(Attempt::First) } else { rules };
                match (a == b, this.rank(then, b, rules, at_ct), this.rank(otherwise, a, rules, at_ct)) {
                    (true, ..) | (_, None, Some(_)) => Some(a),
                    (_, Some(_), None) => Some(b),
                    _ => None,
                }
            });
            let Some(ty) = common.filter(|_| !this.any_error(&[then, otherwise])) else {
                if this.any_error(&[then, otherwise]) {
                    return this.error_expr(span);
                }
                return this.fail("type-mismatch", span, |this| {
                    format!(
                        "the branches of `ife` need one type, but are `{}` and `{}`",
                        this.describe(a),
                        this.describe(b)
                    )
                });
            };
            let [then, otherwise] = [then, otherwise].map(|branch| {
                let converted = this.convert(branch, ty);
                this.retype(converted, ty)
            });
            this.choice(condition, then, otherwise, span)
        })
    }

    fn reinterpret_cast(&mut self, ty: Type, value: ExprId, span: Span) -> ExprId {
        let levels = |ty: Type| ty.depth() + u32::from(ty.is_place());
        let own = self.ty(value);
        if ty.is_error() {
            return self.error_expr(span);
        }
        if levels(ty) == 0 || levels(own) == 0 {
            return self.fail("no-address", span, |this| {
                let (from, to) = (this.describe(own), this.describe(ty));
                format!(
                    "`reinterpretCast` needs a reference or a category on both sides, but is given `{from}` and `{to}`"
                )
            });
        }
        let address =
            if own.is_place() && levels(own) > levels(ty) { self.load(value) } else { self.without_null_check(value) };
        self.derived(ExprKind::Retype(address), ty, span, &[address])
    }
}

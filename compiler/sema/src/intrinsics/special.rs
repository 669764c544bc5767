//! Intrinsics that decide for themselves how their arguments are checked.

use sparrow_hir::*;
use sparrow_syntax::{NodeId, Span, Symbol};

use super::types::layout_of_written;
use crate::calls::{Attempt, Rules, Site};
use crate::{Checker, calls, choices, compile_time, conversions, datatypes, expressions, macros, objects};

pub fn check_special(cx: &mut Checker, special: Special, nodes: &[NodeId], site: Site) -> Meaning {
    let span = site.whole;
    let value = match (special, nodes) {
        (Special::AstEval, &[node]) => return macros::ast_eval(cx, node, span),
        (Special::AstLift, &[node]) => Some(macros::lift(cx, node)),
        (Special::TypeOf | Special::ResultOf | Special::SizeOf | Special::CopyVal, &[node]) => {
            let expr = cx.unevaluated(|cx| expressions::check_value(cx, node));
            about_type_of(cx, special, expr, span)
        }
        (Special::IsValid, &[node]) => {
            let is_valid = cx.unevaluated(|cx| valid_expression(cx, node)).is_some();
            Some(cx.hir.bool_constant(is_valid, span))
        }
        (Special::IsValidAndTrue, &[node]) => match valid_expression(cx, node) {
            Some(expr) => {
                let truth = expressions::as_truth(cx, expr);
                compile_time::scalar_value(cx, truth).map(|bits| cx.hir.bool_constant(bits != 0, span))
            }
            None => Some(cx.hir.bool_constant(false, span)),
        },
        (Special::ValueIfValid, &[node, fallback]) => {
            Some(valid_expression(cx, node).unwrap_or_else(|| expressions::check_value(cx, fallback)))
        }
        (Special::PackSize, _) => {
            let count = cx.unevaluated(|cx| expressions::check_arguments(cx, nodes)).len();
            Some(cx.hir.int_constant(count as i32, span))
        }
        (Special::PackIndex, []) => Some(match cx.expansion.index() {
            Some(index) => cx.hir.int_constant(index as i32, span),
            None => cx.fail("unexpanded-pack", span, |_| {
                "`Pack.index` has a value only inside a pattern that `...` expands".to_owned()
            }),
        }),
        _ => {
            let arguments = expressions::check_arguments(cx, nodes);
            if cx.any_error(&arguments) { None } else { special_on_checked(cx, special, &arguments, site) }
        }
    };
    Meaning::Value(value.unwrap_or_else(|| cx.hir.error(span)))
}

fn valid_expression(cx: &mut Checker, node: NodeId) -> Option<ExprId> {
    cx.probe_expr(|cx| cx.strictly(|cx| expressions::check_value(cx, node)))
}

fn about_type_of(cx: &mut Checker, special: Special, expr: ExprId, span: Span) -> Option<ExprId> {
    let Expr { ty, is_constant, .. } = *cx.expr(expr);
    Some(match special {
        Special::TypeOf => cx.hir.type_constant(ty.plain().marked_ct(is_constant), span),
        Special::ResultOf => {
            let is_own_object = matches!(cx.expr(expr).kind, ExprKind::Temporary(_));
            cx.hir.type_constant(if is_own_object { ty.plain() } else { ty }.modeless(), span)
        }
        Special::CopyVal => cx.hir.placeholder(ty.base().mutable(), span),
        _ => {
            let ty = if ty.base() == cx.known.ty && is_constant { expressions::as_type(cx, expr) } else { ty };
            let size = layout_of_written(cx, ty, span)?.size;
            cx.hir.int_constant(size as i32, span)
        }
    })
}

fn special_on_checked(cx: &mut Checker, special: Special, arguments: &[ExprId], site: Site) -> Option<ExprId> {
    let span = site.whole;
    Some(match (special, arguments) {
        (Special::CtEval, &[value]) => {
            let object = conversions::follow_all(cx, value);
            compile_time::require_constant(cx, object).then(|| compile_time::snapshot(cx, object))?
        }
        (Special::Ife, &[condition, then, otherwise]) => ife(cx, condition, then, otherwise, span),
        (Special::Cast, &[ty, value]) => {
            let ty = expressions::as_type(cx, ty);
            let ty = expressions::require_object_type(cx, ty, span);
            (!cx.is_ct_type(ty) || cx.in_ct || compile_time::require_constant(cx, value)).then_some(())?;
            let converted = cx.in_ct_if(cx.is_ct_type(ty), |cx| conversions::coerce(cx, value, ty.modeless()));
            let converted = cx.hir.retype(converted, ty.modeless());
            cx.hir.respan(converted, span)
        }
        (Special::ReinterpretCast, &[ty, value]) => {
            let ty = expressions::as_type(cx, ty);
            let ty = expressions::require_object_type(cx, ty, span).modeless();
            reinterpret_cast(cx, ty, value, span)
        }
        (Special::Construct, &[target, ref rest @ ..]) => objects::construct(cx, target, rest, span),
        (Special::InjectBackendCode, &[text]) if cx.ty(text).base() == cx.known.string_ref => {
            if cx.declaring.macro_modifiers().is_none() {
                return Some(
                    cx.fail("misplaced-statement", span, |_| "`injectBackendCode` belongs at module level".to_owned()),
                );
            }
            let code = String::from_utf8_lossy(&compile_time::text_value(cx, text)?).into_owned();
            cx.hir.backend_code.push((code, span));
            cx.hir.nothing(span)
        }
        (Special::PackAt, &[index, ref values @ ..]) if cx.ty(index).base() == cx.known.int => {
            let index = compile_time::scalar_value(cx, index)? as i32;
            match usize::try_from(index).ok().and_then(|index| values.get(index)) {
                Some(&value) => value,
                None => cx.fail("bad-call", span, |_| format!("there is no element {index} among {}", values.len())),
            }
        }
        (Special::CallBeside, &[ty, name, ref rest @ ..]) => {
            let (datatype, name) = (expressions::as_type(cx, ty).datatype(), compile_time::text_value(cx, name)?);
            let name = Symbol::new(&String::from_utf8_lossy(&name));
            let callees = calls::associated_with(cx, datatype, name, span);
            expressions::call_checked(cx, name, callees, rest, site)
        }
        (Special::LiveAlternative, &[choice]) if cx.is_choice(cx.ty(choice).datatype()) => {
            let tag = choices::live_tag(cx, choice, span);
            cx.hir.derived(ExprKind::Convert(tag), cx.known.int, span, &[tag])
        }
        (Special::Alternative, &[choice, tag]) if cx.is_choice(cx.ty(choice).datatype()) => {
            let index = alternative_for(compile_time::scalar_value(cx, tag)?);
            datatypes::field_indices(cx, cx.ty(choice).datatype()).contains(&index).then_some(())?;
            choices::alternative_of(cx, choice, index, span)
        }
        (Special::Embed, &[first, count]) => {
            let first = conversions::follow_all(cx, first);
            let (ty, count) = (cx.ty(first).plain(), compile_time::scalar_value(cx, count)?);
            let ExprKind::Object(address) = compile_time::evaluate(cx, first)? else { return None };
            let blob = compile_time::blob_at(cx, address, ty, count, span)?;
            cx.hir.run_time(ExprKind::BlobAddress(blob), ty.reference()?, span)
        }
        _ => {
            let (name, parameters) = special.usage();
            cx.fail("bad-call", site.focus, |_| format!("`{name}` is called as `{name}({parameters})`"))
        }
    })
}

fn ife(cx: &mut Checker, condition: ExprId, then: ExprId, otherwise: ExprId, span: Span) -> ExprId {
    let condition = expressions::as_truth(cx, condition);
    cx.in_ct_if(cx.all_constant(&[condition, then, otherwise]), |cx| {
        let [then, otherwise] = [then, otherwise].map(|branch| compile_time::viewed_at_run_time(cx, branch));
        let (a, b) = (cx.ty(then).plain(), cx.ty(otherwise).plain());
        let at_ct = cx.in_ct;
        let common = calls::attempts_with_literals(cx, &[then, otherwise], |cx, attempt| {
            let rules = Rules::new(attempt);
            // Taking an address would make `T` and `@T` convert both ways.
            let rules = if a.base() == b.base() { Rules::new(Attempt::First) } else { rules };
            match (
                a == b,
                conversions::rank_of(cx, then, b, rules, at_ct),
                conversions::rank_of(cx, otherwise, a, rules, at_ct),
            ) {
                (true, ..) | (_, None, Some(_)) => Some(a),
                (_, Some(_), None) => Some(b),
                _ => None,
            }
        });
        let Some(ty) = common.filter(|_| !cx.any_error(&[then, otherwise])) else {
            if cx.any_error(&[then, otherwise]) {
                return cx.hir.error(span);
            }
            return cx.fail("type-mismatch", span, |cx| {
                format!("the branches of `ife` need one type, but are `{}` and `{}`", cx.describe(a), cx.describe(b))
            });
        };
        let [then, otherwise] = [then, otherwise].map(|branch| {
            let converted = conversions::convert(cx, branch, ty);
            cx.hir.retype(converted, ty)
        });
        conversions::build_choice(cx, condition, then, otherwise, span)
    })
}

fn reinterpret_cast(cx: &mut Checker, ty: Type, value: ExprId, span: Span) -> ExprId {
    let levels = |ty: Type| ty.depth() + u32::from(ty.is_place());
    let own = cx.ty(value);
    if ty.is_error() {
        return cx.hir.error(span);
    }
    if levels(ty) == 0 || levels(own) == 0 {
        return cx.fail("no-address", span, |cx| {
            let (from, to) = (cx.describe(own), cx.describe(ty));
            format!("`reinterpretCast` needs a reference or a category on both sides, but is given `{from}` and `{to}`")
        });
    }
    let address = if own.is_place() && levels(own) > levels(ty) {
        conversions::load(cx, value)
    } else {
        cx.hir.without_null_check(value)
    };
    cx.hir.derived(ExprKind::Retype(address), ty, span, &[address])
}

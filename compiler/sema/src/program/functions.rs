//! What is checked of a function whether or not anything calls it.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, sym};

use super::check::note_main;
use super::tests::note_test;
use super::unchosen::note_unnamed_callee;
use crate::errors::Finding;
use crate::{Checker, calls, compile_time, conversions, functions, operators, reach};

/// Checks what can be checked of a function that nothing need call.
pub fn check_function_declaration(cx: &mut Checker, decl: DeclId, template: TemplateId) {
    let Some(parameters) = functions::parameters_of(cx, template) else { return };
    check_operator_modifiers(cx, template, &parameters);
    if cx.templates[template].modifiers.has(Flag::Test) {
        note_test(cx, template, &parameters);
    }
    // An intrinsic has no body of its own to check, and may need its arguments to be constants.
    if cx.templates[template].modifiers.intrinsic.is_some() {
        return;
    }
    if parameters.is_generic {
        return note_unnamed_callee(cx, decl);
    }
    let function = calls::only_instance(cx, template, &parameters);
    reach::reach_function(cx, function);
    for (written, parameter) in parameters.list.iter().zip(cx.functions[function].parameters.clone().iter()) {
        if let Some(default) = written.default {
            let default = functions::default_argument(cx, template, default);
            cx.unevaluated(|cx| {
                cx.in_ct_if(parameters.is_ct, |cx| conversions::coerce(cx, default, parameter.ty.eager()))
            });
        }
    }
    check_special_function(cx, function);
    match generated_rival(cx, function) {
        Some(datatype) => cx.tell(Finding::LosesToGenerated { function, datatype }),
        None => note_unnamed_callee(cx, decl),
    }
}

fn check_operator_modifiers(cx: &mut Checker, template: TemplateId, parameters: &Parameters) {
    let Template { name, span, modifiers, .. } = cx.templates[template];
    for (flag, word) in [(Flag::Reflective, "reflective"), (Flag::Explicit, "explicit")] {
        if modifiers.has(flag) && parameters.list.len() < 2 && !parameters.list.iter().any(|it| it.is_pack) {
            cx.fail("misplaced-modifier", span, |_| format!("`[{word}]` needs a function of two operands"));
        }
    }
    if modifiers.has(Flag::Reflective)
        && (name == sym::ASSIGN || operators::operator_names(cx, name).assigned.is_some())
    {
        cx.fail("misplaced-modifier", span, |_| "an assignment cannot be `[reflective]`".to_owned());
    }
    if modifiers.has(Flag::Reflective) && modifiers.has(Flag::Explicit) {
        cx.fail("misplaced-modifier", span, |_| "a function cannot be both reflective and explicit".to_owned());
    }
    let is_unary = parameters.list.len() < 2 && !parameters.list.iter().any(|it| it.is_pack);
    if operators::own_precedence(cx, template).is_some() && is_unary {
        cx.tell(Finding::IgnoredPrecedence(template));
    }
    if modifiers.has(Flag::Derives) && (is_unary || parameters.required > 3) {
        cx.report(|_| {
            Diagnostic::error("misplaced-modifier", span, "`[derives]` needs a function of two or three parameters")
                .help("take the operator first and then its operands, as in `(op: AnyType, a, b: Int)`")
        });
    }
}

fn check_special_function(cx: &mut Checker, function: FunctionId) {
    let Function { name, span, is_ct, ref parameters, .. } = cx.functions[function];
    let parameters = parameters.clone();
    if name == sym::CTOR && parameters.is_empty() && is_ct {
        let call = calls::call_function(cx, function, &[], span);
        compile_time::evaluate(cx, call);
    }
    if cx.functions[function].modifiers.native.is_some() && parameters.iter().any(|parameter| parameter.ty.is_lazy()) {
        cx.fail("bad-parameter", span, |_| "a native function cannot have a lazy parameter".to_owned());
    }
    if name == sym::MAIN {
        note_main(cx, function);
    }
}

/// The datatype whose generated function takes the object, where `function` takes a reference to it.
fn generated_rival(hir: &Program, function: FunctionId) -> Option<DatatypeId> {
    let Function { name, ref parameters, .. } = hir.functions[function];
    let object = parameters.first().map(|first| first.ty).filter(|ty| ty.depth() == 1)?;
    let takes_own_type = matches!(&parameters[1..], [other] if other.ty.base() == object.base());
    let is_generated_too = match name {
        sym::DTOR => parameters.len() == 1,
        sym::CTOR => parameters.len() == 1 || takes_own_type,
        sym::ASSIGN => takes_own_type,
        _ => false,
    };
    (is_generated_too && !hir.datatypes[object.datatype()].modifiers.has(Flag::NoDefault)).then(|| object.datatype())
}

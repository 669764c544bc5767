//! Functions that exist only to refuse a call, in their library's words.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, FileId, Span, sym};

use super::Choice;
use crate::{Checker, functions, reach};

/// `refuse(message)`.
pub fn refuse(cx: &mut Checker, message: String, span: Span) -> ExprId {
    if let Some(function) = cx.function.filter(|_| !cx.is_probe) {
        cx.hir.functions[function].refuses = true;
        // A lambda that does not compile takes no argument at all, and its own error says why.
        let given: Vec<Type> = cx.functions[function].parameters.iter().map(|parameter| parameter.ty).collect();
        if let Some(lambda) = wrong_lambda(cx, given) {
            reach::note_dependence(cx, lambda, span);
            cx.failed = true;
            return cx.hir.error(span);
        }
    }
    cx.fail_with(span, |_| Diagnostic::error("refused", span, message))
}

/// An instance whose body is wrong, of a lambda that is among `types` or their arguments.
fn wrong_lambda(cx: &Checker, mut types: Vec<Type>) -> Option<FunctionId> {
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(ty) = types.pop() {
        let Datatype { node, home, instance_of, .. } = &cx.datatypes[ty.datatype()];
        if !seen.insert(ty.datatype()) {
            continue;
        }
        types.extend(instance_of.iter().flat_map(|it| &it.1).filter_map(|&argument| cx.evaluated_type(argument)));
        let calls = cx.scopes[*home].names.get(sym::CALL).into_iter().filter(|_| node.is_none());
        let generics = calls.filter_map(|decl| match cx.decls[decl].kind {
            DeclKind::Function(template) => cx.templates[template].generic.as_ref(),
            _ => None,
        });
        let wrong = generics.flat_map(|it| it.by_arguments.values()).filter_map(|instance| match *instance {
            Instance::Function(it) if functions::known_result(cx, it) == Some(Type::ERROR) => Some(it),
            _ => None,
        });
        if let Some(first) = wrong.min() {
            return Some(first);
        }
    }
    None
}

/// The file of `choice`, if all it does is to refuse, and it takes anything at all for some operand.
#[inline]
pub fn catch_all_refusal(cx: &Checker, choice: Choice) -> Option<FileId> {
    let Choice::Function { function, .. } = choice else { return None };
    let Function { refuses: true, source: FunctionSource::Written(template), modifiers, span, .. } =
        cx.functions[function]
    else {
        return None;
    };
    let parameters = functions::known_parameters(cx, template)
        .filter(|_| functions::known_result(cx, function) == Some(Type::ERROR))?;
    let takes_anything =
        |it: &WrittenParameter| matches!(it.ty, ParameterType::Known(ty) if ty.base() == cx.known.any_type);
    (parameters.list.iter().any(takes_anything) && !modifiers.has(Flag::Override)).then_some(span.file)
}

/// A refusal is meant to stop its own library's overloads and the generated ones, and knows of no others.
pub fn may_replace_refusal(cx: &Checker, choice: Choice, refusing: FileId) -> bool {
    choice.function().is_some_and(|function| {
        let Function { source, span, .. } = cx.functions[function];
        matches!(source, FunctionSource::Written(_)) && span.file != refusing
    }) && catch_all_refusal(cx, choice).is_none()
}

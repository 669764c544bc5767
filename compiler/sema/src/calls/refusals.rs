//! Functions that exist only to refuse a call, in their library's words.

use sparrow_syntax::{Diagnostic, FileId, Span, sym};

use super::Choice;
use crate::Compilation;
use crate::declarations::Flag;
use crate::model::*;

impl Compilation {
    /// `refuse(message)`.
    pub(crate) fn refuse(&mut self, message: String, span: Span) -> ExprId {
        if let Some(function) = self.context.function.filter(|_| !self.context.is_probe) {
            self.functions[function].refuses = true;
            // A lambda that does not compile takes no argument at all, and its own error says why.
            let given: Vec<Type> = self.functions[function].parameters.iter().map(|parameter| parameter.ty).collect();
            if let Some(lambda) = self.wrong_lambda(given) {
                self.note_dependence(lambda, span);
                self.context.failed = true;
                return self.error_expr(span);
            }
        }
        self.fail_with(span, |_| Diagnostic::error("refused", span, message))
    }

    /// An instance whose body is wrong, of a lambda that is among `types` or their arguments.
    fn wrong_lambda(&self, mut types: Vec<Type>) -> Option<FunctionId> {
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(ty) = types.pop() {
            let Datatype { node, home, instance_of, .. } = &self.datatypes[ty.datatype()];
            if !seen.insert(ty.datatype()) {
                continue;
            }
            types.extend(instance_of.iter().flat_map(|it| &it.1).filter_map(|&argument| self.evaluated_type(argument)));
            let calls = self.scopes[*home].names.get(sym::CALL).into_iter().filter(|_| node.is_none());
            let generics = calls.filter_map(|decl| match self.decls[decl].kind {
                DeclKind::Function(template) => self.templates[template].generic.as_ref(),
                _ => None,
            });
            let wrong = generics.flat_map(|it| it.by_arguments.values()).filter_map(|instance| match *instance {
                Ok(Instance::Function(it)) if self.functions[it].result == Query::Done(Type::ERROR) => Some(it),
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
    pub(crate) fn catch_all_refusal(&self, choice: Choice) -> Option<FileId> {
        let Choice::Function { function, .. } = choice else { return None };
        let Function {
            refuses: true,
            result: Query::Done(Type::ERROR),
            source: FunctionSource::Written(template),
            modifiers,
            span,
            ..
        } = self.functions[function]
        else {
            return None;
        };
        let Query::Done(Some(parameters)) = &self.templates[template].parameters else { return None };
        let takes_anything =
            |it: &WrittenParameter| matches!(it.ty, ParameterType::Known(ty) if ty.base() == self.known.any_type);
        (parameters.list.iter().any(takes_anything) && !modifiers.has(Flag::Override)).then_some(span.file)
    }

    /// A refusal is meant to stop its own library's overloads and the generated ones, and knows of no others.
    pub(crate) fn may_replace_refusal(&self, choice: Choice, refusing: FileId) -> bool {
        choice.function().is_some_and(|function| {
            let Function { source, span, .. } = self.functions[function];
            matches!(source, FunctionSource::Written(_)) && span.file != refusing
        }) && self.catch_all_refusal(choice).is_none()
    }
}

//! Result types and bodies of functions.

use sparrow_syntax::{Diagnostic, Node, NodeId, Span, sym};

use super::Flag;
use crate::Compilation;
use crate::model::*;

/// The parts of a written function after its parameters.
#[derive(Clone, Copy)]
struct Written {
    result: Option<NodeId>,
    body: Option<NodeId>,
    expression_body: bool,
}

impl Compilation {
    /// Checks what can be checked of a function that nothing need call.
    pub(crate) fn check_function_declaration(&mut self, template: TemplateId) {
        let Some(parameters) = self.parameters(template) else { return };
        self.check_operator_modifiers(template, &parameters);
        if self.templates[template].modifiers.has(Flag::Test) {
            self.note_test(template, &parameters);
        }
        if parameters.is_generic {
            return;
        }
        let function = self.only_instance(template, &parameters);
        self.reach_function(function);
        for (written, parameter) in parameters.list.iter().zip(self.functions[function].parameters.clone().iter()) {
            if let Some(default) = written.default {
                let default = self.default_argument(template, default);
                self.unevaluated(|this| {
                    this.in_ct_if(parameters.is_ct, |this| this.coerce(default, parameter.ty.eager()))
                });
            }
        }
        self.check_special_function(function);
    }

    fn check_operator_modifiers(&mut self, template: TemplateId, parameters: &Parameters) {
        let Template { name, span, modifiers, .. } = self.templates[template];
        for (flag, word) in [(Flag::Reflective, "reflective"), (Flag::Explicit, "explicit")] {
            if modifiers.has(flag) && parameters.list.len() < 2 {
                self.fail("misplaced-modifier", span, |_| format!("`[{word}]` needs a function of two operands"));
            }
        }
        if modifiers.has(Flag::Reflective) && (name == sym::ASSIGN || self.operator_names(name).assigned.is_some()) {
            self.fail("misplaced-modifier", span, |_| "an assignment cannot be `[reflective]`".to_owned());
        }
        if modifiers.has(Flag::Reflective) && modifiers.has(Flag::Explicit) {
            self.fail("misplaced-modifier", span, |_| "a function cannot be both reflective and explicit".to_owned());
        }
        self.own_precedence(template);
    }

    fn check_special_function(&mut self, function: FunctionId) {
        let Function { name, span, is_ct, ref parameters, .. } = self.functions[function];
        let parameters = parameters.clone();
        if name == sym::CTOR && parameters.is_empty() && is_ct {
            let call = self.call_function(function, &[], span);
            self.evaluate(call);
        }
        if self.functions[function].modifiers.native.is_some()
            && parameters.iter().any(|parameter| parameter.ty.is_lazy())
        {
            self.fail("bad-parameter", span, |_| "a native function cannot have a lazy parameter".to_owned());
        }
        if name == sym::MAIN {
            self.note_main(function);
        }
        let Some(this) = parameters.first().map(|first| first.ty).filter(|ty| ty.depth() == 1) else { return };
        let takes_own_type = matches!(&parameters[1..], [other] if other.ty.base() == this.base());
        let is_generated_too = match name {
            sym::DTOR => parameters.len() == 1,
            sym::CTOR => parameters.len() == 1 || takes_own_type,
            sym::ASSIGN => takes_own_type,
            _ => false,
        };
        if is_generated_too && !self.datatypes[this.datatype()].modifiers.has(Flag::NoDefault) {
            self.warn(|checker| {
                let datatype = checker.describe(this.base());
                Diagnostic::warning(
                    "loses-to-generated",
                    span,
                    format!("the generated `{name}` is chosen over this one"),
                )
                .note(format!("an object converts to `@{datatype}` only when nothing else fits"))
                .help(format!("write `!{datatype}` for the first parameter"))
            });
        }
    }

    fn written(&self, function: FunctionId) -> Option<Written> {
        let FunctionSource::Written(template) = self.functions[function].source else { return None };
        match self.ast.node(self.templates[template].node) {
            Node::Function { result, body, expression_body, .. } => Some(Written { result, body, expression_body }),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn result_type(&mut self, function: FunctionId, used: Span) -> Type {
        match self.functions[function].result {
            Query::Done(ty) => ty,
            _ => self.find_result_type(function, used),
        }
    }

    /// A ct-only result makes a function ct, which decides whether it is a candidate. Only a result that is written
    /// as a name is read this early, since any other may depend on the very call that is being resolved.
    pub(crate) fn learn_whether_result_is_ct(&mut self, function: FunctionId) {
        let Function { span, result, .. } = self.functions[function];
        if result == Query::Fresh
            && !self.sources.is_library(span)
            && let Some(Written { result: Some(node), .. }) = self.written(function)
            && self.ast.symbol(node).is_some()
        {
            self.find_result_type(function, span);
        }
    }

    fn find_result_type(&mut self, function: FunctionId, used: Span) -> Type {
        let Function { name, span, scope, result, .. } = self.functions[function];
        let Some(written) = self.written(function) else { return Type::VOID };
        if result == Query::Running {
            self.provisional += 1;
            self.report(|_| {
                let diagnostic =
                    Diagnostic::error("cycle", used, format!("the result type of `{name}` depends on itself"));
                let diagnostic = if used == span { diagnostic } else { diagnostic.label(span, "declared here") };
                diagnostic.help("a recursive function must write its result type")
            });
            return Type::ERROR;
        }
        self.functions[function].result = Query::Running;
        self.within(scope, |this| match written {
            Written { result: Some(node), .. } => {
                let ty = this.type_expression(node).modeless();
                let ty = if ty.is_void() { Type::VOID } else { this.require_object_type(ty, this.span(node)) };
                this.set_result(function, ty)
            }
            Written { body: Some(body), expression_body: true, .. } => {
                this.functions[function].body = Query::Running;
                let value = this.function_statements(function, |this| this.expression(body));
                let Expr { ty, is_constant, .. } = *this.expr(value);
                // A ct reference cannot reach run time; its target's value can.
                let ty = if is_constant && !this.context.in_ct { ty.base() } else { ty.plain() };
                let ty = this.set_result(function, ty);
                let returned = this.return_value(value, this.span(body));
                this.functions[function].body = Query::Done(Some(this.complete_body(function, returned)));
                ty
            }
            _ => this.set_result(function, Type::VOID),
        })
    }

    fn set_result(&mut self, function: FunctionId, ty: Type) -> Type {
        self.functions[function].result = Query::Done(ty);
        if self.is_ct_only(ty) {
            self.functions[function].is_ct = true;
            self.scopes[self.functions[function].scope].in_ct = true;
            self.context.in_ct = true;
        }
        ty
    }

    /// The checked body. `Running` means that it is being checked, and `Done(None)` that there is none.
    pub(crate) fn body(&mut self, function: FunctionId) -> Query<Option<ExprId>> {
        let Function { span, scope, source, modifiers, .. } = self.functions[function];
        if self.functions[function].body == Query::Fresh && self.functions[function].result != Query::Running {
            self.result_type(function, span);
        }
        if self.functions[function].result == Query::Running {
            return Query::Running;
        }
        if self.functions[function].body == Query::Fresh {
            self.functions[function].body = Query::Running;
            let body = self.within(scope, |this| match source {
                FunctionSource::Generated(kind, datatype) => Some(this.generated_body(function, kind, datatype)),
                FunctionSource::Written(_) if modifiers.intrinsic.is_some() => this.intrinsic_body(function),
                FunctionSource::Written(_) => this.written_body(function),
            });
            self.functions[function].body = Query::Done(body);
        }
        self.functions[function].body
    }

    fn written_body(&mut self, function: FunctionId) -> Option<ExprId> {
        let Written { body, expression_body, .. } = self.written(function)?;
        let (body, span) = (body?, self.functions[function].span);
        let checked = if expression_body {
            let value = self.function_statements(function, |this| this.expression(body));
            self.return_value(value, self.span(body))
        } else {
            self.function_statements(function, |this| this.statement(body))
        };
        let result = self.result_type(function, span);
        if !result.is_void() && !result.is_error() && !self.context.failed && self.can_complete(checked) {
            self.warn(|this| {
                let name = this.functions[function].name;
                Diagnostic::warning("missing-return", span, format!("`{name}` can end without returning a value"))
                    .here(format!("must return `{}`", this.describe(result)))
            });
        }
        Some(self.complete_body(function, checked))
    }

    /// The object that a written `ctor` or `dtor` works on.
    pub(crate) fn lifetime_subject(&self, function: FunctionId) -> Option<LocalId> {
        let Function { name, parameters, .. } = &self.functions[function];
        match parameters.first()?.passed {
            Passed::AtRunTime(local) if is_lifetime_name(*name) => Some(local),
            _ => None,
        }
    }

    fn function_statements(&mut self, function: FunctionId, check: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        self.context.handled_objects = self.lifetime_subject(function).map(|_| Vec::new());
        let checked = check(self);
        self.note_handled_object(checked);
        self.finish_code(checked);
        checked
    }

    /// Adds to a written `ctor` or `dtor` the fields that it leaves alone.
    fn complete_body(&mut self, function: FunctionId, body: ExprId) -> ExprId {
        let Function { name, span, modifiers, .. } = self.functions[function];
        let (Some(handled), Some(subject)) = (self.context.handled_objects.take(), self.lifetime_subject(function))
        else {
            return body;
        };
        let this = self.local_value(subject, span);
        let ty = self.ty(this);
        if modifiers.has(Flag::NoDefault) || handled.iter().any(|&object| self.is_object(object, subject)) {
            return body;
        }
        let this = self.follow_all(this);
        let mut statements = Vec::new();
        for index in self.field_indices(ty.datatype()) {
            if !handled.iter().any(|&object| self.is_field_of(object, subject, index)) {
                statements.push(match name {
                    sym::DTOR => self.destroy_field(this, index),
                    _ => self.construct_field_by_default(this, index),
                });
            }
        }
        if name == sym::DTOR {
            statements.reverse();
            let cleanup = self.group(&statements, span);
            return self.void(ExprKind::Finally { body, cleanup }, span);
        }
        statements.push(body);
        self.group(&statements, span)
    }

    /// Whether `expr` is the variable `local`, or the object that it refers to.
    pub(crate) fn is_object(&self, expr: ExprId, local: LocalId) -> bool {
        match self.expr(expr).kind {
            ExprKind::Local(found) => found == local,
            ExprKind::Retype(inner) | ExprKind::Follow(inner) | ExprKind::Load(inner) => self.is_object(inner, local),
            _ => false,
        }
    }

    fn is_field_of(&self, expr: ExprId, local: LocalId, field: u32) -> bool {
        match self.expr(expr).kind {
            ExprKind::Field { base, index } => index == field && self.is_object(base, local),
            ExprKind::Retype(inner) => self.is_field_of(inner, local, field),
            _ => false,
        }
    }

    /// Notes a statement that constructs or destroys an object, if it is sure to run.
    pub(crate) fn note_handled_object(&mut self, statement: ExprId) {
        if let Some(handled) = &mut self.context.handled_objects
            && let Some(position) = self.context.lifetime_calls.iter().rposition(|entry| entry.0 == statement)
        {
            handled.push(self.context.lifetime_calls.remove(position).1);
        }
    }
}

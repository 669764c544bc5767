//! `\f`.

use sparrow_syntax::{Diagnostic, Node, NodeId, NodeList, Span, Symbol, sym};

use super::members::{Member, Method};
use crate::Compilation;
use crate::calls::{Attempt, Callees, Choice, Rules};
use crate::declarations::Flag;
use crate::model::*;

const MODULE: &str = "prelude/functionPtr.spr";

impl Compilation {
    pub(crate) fn function_pointer(&mut self, mut operand: NodeId, span: Span) -> ExprId {
        while let Node::Parenthesised(inner) = self.ast.node(operand) {
            operand = inner;
        }
        let (callee, nodes) = match self.ast.node(operand) {
            Node::Call { callee, arguments } => (callee, Some(self.nodes(arguments))),
            _ => (operand, None),
        };
        let (member, name, focus) = self.unevaluated(|this| this.callee(callee));
        let mut arguments =
            nodes.as_ref().map_or(Default::default(), |nodes| self.unevaluated(|this| this.arguments(nodes)));
        let member = match member {
            Member::Plain(meaning) if nodes.is_some() => {
                self.call_operator_of(meaning, focus).map_or(member, Member::Method)
            }
            _ => member,
        };
        let request = match member {
            _ if self.any_error(&arguments) => return self.error_expr(span),
            Member::Plain(Meaning::Value(value)) if self.is_error(value) => return value,
            Member::Plain(Meaning::Value(_)) => return self.not_a_function(focus),
            Member::Plain(Meaning::Decls(decls)) if nodes.is_none() => {
                return self.pointer_to_named(decls, focus, span);
            }
            Member::Plain(Meaning::Decls(decls)) => Self::plain_request(name, Callees::Named(decls), &arguments, focus),
            Member::Method(method) => {
                if let (None, Callees::Named(decls)) = (&nodes, method.callees) {
                    let taking = self.taking_first(decls, method.receiver);
                    if taking != Decls::None {
                        return self.pointer_to_named(taking, focus, span);
                    }
                }
                arguments.insert(0, method.receiver);
                method.request(&arguments, focus)
            }
        };
        match self.choose(request) {
            Some(Choice::Function { function, .. }) => self.pointer_to(function, span),
            Some(_) => self.not_a_function(focus),
            None => self.error_expr(span),
        }
    }

    /// The `()` functions of the object that `meaning` is, if it is one and has any.
    fn call_operator_of(&mut self, meaning: Meaning, span: Span) -> Option<Method> {
        if matches!(meaning, Meaning::Decls(decls) if self.has_candidates(Callees::Named(decls), span)) {
            return None;
        }
        let object = self.unevaluated(|this| this.value_of(meaning, span));
        self.call_operator(object, span)
    }

    fn not_a_function(&mut self, span: Span) -> ExprId {
        self.fail("not-a-function", span, |this| {
            format!("`\\` needs a function, and `{}` is not one", this.sources.text(span))
        })
    }

    /// The functions that are not generic and whose first parameter takes `receiver` best.
    fn taking_first(&mut self, decls: Decls, receiver: ExprId) -> Decls {
        let mut ranked = Vec::new();
        for (decl, route) in self.entries(decls) {
            let DeclKind::Function(template) = self.decls[decl].kind else { continue };
            let Some(parameters) = self.parameters(template).filter(|parameters| !parameters.is_generic) else {
                continue;
            };
            let function = self.only_instance(template, &parameters);
            let Some(first) = self.functions[function].parameters.first().map(|first| first.ty) else { continue };
            let rank = self.attempts(|this, attempt| {
                Some((attempt == Attempt::Second, this.rank(receiver, first, Rules::new(attempt), true)?))
            });
            ranked.extend(rank.map(|rank| (rank, (decl, route))));
        }
        let best = ranked.iter().map(|entry| entry.0).min();
        let entries: Vec<_> = ranked.into_iter().filter(|entry| Some(entry.0) == best).map(|entry| entry.1).collect();
        self.decls_of(&entries)
    }

    fn pointer_to_named(&mut self, decls: Decls, focus: Span, span: Span) -> ExprId {
        let mut overloads = Vec::new();
        for (decl, _) in self.entries(decls) {
            if let DeclKind::Function(template) = self.decls[decl].kind {
                let Some(parameters) = self.parameters(template) else { return self.error_expr(span) };
                overloads.push((template, parameters));
            }
        }
        let Some((template, first)) = overloads.first() else { return self.not_a_function(focus) };
        if overloads.len() == 1 && !first.is_generic {
            let function = self.only_instance(*template, first);
            return self.pointer_to(function, span);
        }
        let count = first.list.len();
        if overloads.iter().any(|(_, it)| it.is_generic) && overloads.iter().all(|(_, it)| it.list.len() == count) {
            let is_mutable = |index: usize| {
                let mut types = overloads.iter().map(|(_, it)| it.list[index].ty);
                types.all(|ty| matches!(ty, ParameterType::Known(ty) if ty.category() == Category::Mutable))
            };
            let types: Vec<Type> = (0..count)
                .map(|index| if is_mutable(index) { self.known.any_type.mutable() } else { self.known.any_type })
                .collect();
            return self.forwarding_lambda(decls, &types, span);
        }
        self.fail_with(span, |this| {
            let name = this.templates[*template].name;
            let diagnostic = Diagnostic::error("ambiguous-name", focus, format!("`{name}` has several overloads"))
                .help(format!("write `\\{name}(arguments)` to name the one that such a call would choose"));
            overloads
                .iter()
                .take(5)
                .fold(diagnostic, |diagnostic, &(template, _)| diagnostic.note(this.describe_template_at(template)))
        })
    }

    /// `(fun (a: A, b: B) = f(a, b))`.
    fn forwarding_lambda(&mut self, decls: Decls, types: &[Type], span: Span) -> ExprId {
        let (mut bindings, mut arguments) = (Vec::new(), Vec::new());
        for (index, &ty) in types.iter().enumerate() {
            let name = self.ast.add(Node::Identifier(Symbol::new(&format!("(argument {})", index + 1))), span);
            let ty = self.type_constant(ty, span);
            let (names, ty) = (self.ast.add_list(&[name]), Some(self.embed(Meaning::Value(ty), span)));
            bindings.push(self.ast.add(Node::Binding { names, ty, value: None }, span));
            arguments.push(name);
        }
        let (callee, arguments, bindings) =
            (self.embed(Meaning::Decls(decls), span), self.ast.add_list(&arguments), self.ast.add_list(&bindings));
        let function = Node::Function {
            name: self.ast.add(Node::Identifier(sym::CALL), span),
            parameters: Some(self.ast.add(Node::Parameters(bindings), span)),
            result: None,
            clause: None,
            body: Some(self.ast.add(Node::Call { callee, arguments }, span)),
            expression_body: true,
        };
        let function = self.ast.add(function, span);
        self.lambda(NodeList::EMPTY, function, span)
    }

    fn pointer_to(&mut self, function: FunctionId, span: Span) -> ExprId {
        let result = self.result_type(function, span);
        let Function { name, is_ct, modifiers, ref parameters, .. } = self.functions[function];
        let passed = parameters.iter().filter(|parameter| matches!(parameter.passed, Passed::AtRunTime(_)));
        let types: Vec<Type> = [result].into_iter().chain(passed.map(|parameter| parameter.ty)).collect();
        let problem = match () {
            () if modifiers.has(Flag::Macro) => "is a macro",
            () if is_ct && !self.context.in_ct => "exists only at compile time",
            () if types.iter().any(|ty| ty.is_lazy()) => "has a lazy parameter",
            () => "",
        };
        if !problem.is_empty() {
            return self.fail("not-a-function", span, |_| format!("`{name}` {problem}, so it has no address"));
        }
        if result.is_error() {
            self.note_dependence(function, span)
        } else {
            self.note_use(function, span)
        }
        let Some(DeclKind::GenericDatatype(template)) = self.library_declaration(MODULE, "FunctionPtr") else {
            return self.error_expr(span);
        };
        let arguments: Vec<ExprId> = types.into_iter().map(|ty| self.type_constant(ty, span)).collect();
        let generic = Callees::Type(Type::of_concept(self.instance_concept(template)));
        let ty = self.call_checked(sym::BACKSLASH, generic, &arguments, span.into());
        let ty = self.as_type(ty);
        self.add_expr(ExprKind::FunctionAddress(function), ty.base(), span, self.context.in_ct)
    }

    /// A type as an argument of `template`. Those of `FunctionPtr` are read as parameter types.
    pub(crate) fn type_argument(&mut self, template: TemplateId, ty: Type) -> Type {
        let Template { modifiers, scope, .. } = self.templates[template];
        let is_function_ptr = modifiers.native.is_some()
            && self.is_library_scope(scope)
            && self.library_declaration(MODULE, "FunctionPtr") == Some(DeclKind::GenericDatatype(template));
        match ty.category() {
            _ if !is_function_ptr => ty,
            Category::Const if !self.is_bitwise(ty) => ty.plain().modeless(),
            _ => ty.modeless(),
        }
    }
}

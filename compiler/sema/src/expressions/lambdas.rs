//! Lambdas: an unnamed datatype that holds the captures, with a `()` function beside it.

use sparrow_syntax::{Node, NodeId, NodeList, Span, Symbol, sym};

use crate::Compilation;
use crate::declarations::{Flag, Modifiers};
use crate::model::*;

impl Compilation {
    pub(super) fn lambda(&mut self, captures: NodeList, function: NodeId, span: Span) -> ExprId {
        let mut captured = Vec::new();
        for capture in self.nodes(captures) {
            let value = self.expression(capture);
            let value = if self.is_ct_only(self.ty(value)) { value } else { self.at_run_time(value) };
            match self.ast.symbol(capture) {
                Some(name) if !self.require_object_type(self.ty(value), self.span(capture)).is_error() => {
                    captured.push((name, value))
                }
                _ => return self.error_expr(span),
            }
        }
        let in_ct_function = self.context.function.is_some_and(|function| self.functions[function].is_ct);
        let is_ct = in_ct_function || captured.iter().any(|&(_, value)| self.is_ct_only(self.ty(value)));
        let modifiers = if is_ct { Modifiers::default().with(Flag::Ct) } else { Modifiers::default() };

        let around = self.scope_around_lambda();
        let home = self.new_scope(ScopeKind::Package, around);
        let datatype = self.new_datatype(Symbol::new("lambda"), span, home, modifiers);
        let visible = self.new_scope(ScopeKind::Captures, around);
        for (&(name, value), index) in captured.iter().zip(0..) {
            let Expr { ty, span, .. } = *self.expr(value);
            self.add_field(datatype, name, span, None, None);
            self.field_mut(datatype, index).ty = Query::Done(ty.plain());
            self.add_decl(visible, name, span, DeclKind::Capture(index));
        }
        if !self.declare_lambda_function(datatype, function, visible, modifiers) {
            return self.error_expr(span);
        }

        self.in_ct_if(is_ct, |this| {
            let object = this.destination(Type::of(datatype), span);
            let mut statements = vec![object];
            for (&(_, value), index) in captured.iter().zip(0..) {
                let field = this.own_field(object, index);
                statements.push(this.initialise(field, &[value], span));
            }
            let (build, is_constant) = (this.group(&statements, span), this.all_constant(&statements));
            this.temporary(build, Type::of(datatype).with_category(Category::Temporary), is_constant, span.into())
        })
    }

    /// What a lambda sees beyond its own names: the ct parameters of its function, and the scopes around that.
    fn scope_around_lambda(&mut self) -> ScopeId {
        let parameters = self.context.function.map(|function| self.functions[function].scope);
        let is_local = |scope: ScopeId| {
            matches!(self.scopes[scope].kind, ScopeKind::Block | ScopeKind::Captures) || Some(scope) == parameters
        };
        let outer = self.scope_chain(self.context.scope).find(|&scope| !is_local(scope)).unwrap_or(self.context.scope);
        let around = self.new_scope(ScopeKind::Parameters, outer);
        let Scope { function, instantiation, .. } = self.scopes[self.context.scope];
        (self.scopes[around].function, self.scopes[around].instantiation) = (function, instantiation);
        let is_constant = |decl: DeclId| matches!(self.decls[decl].kind, DeclKind::Constant(_));
        let mut constants = parameters.map_or(Vec::new(), |scope| self.scopes[scope].names.entries().to_vec());
        constants.retain(|&(_, decl)| match self.decls[decl].kind {
            DeclKind::Pack(pack) => self.packs[pack].iter().all(|&element| is_constant(element)),
            _ => is_constant(decl),
        });
        for (name, decl) in constants {
            self.scopes[around].names.add(name, decl);
        }
        around
    }

    /// Declares `written` beside `datatype`, with the lambda itself as a first parameter that has no name.
    fn declare_lambda_function(
        &mut self,
        datatype: DatatypeId,
        written: NodeId,
        scope: ScopeId,
        modifiers: Modifiers,
    ) -> bool {
        let Node::Function { name, parameters, result, clause, body, expression_body } = self.ast.node(written) else {
            return false;
        };
        let span = self.span(name);
        let ty = self.type_constant(Type::of(datatype).constant(), span);
        let ty = Some(self.embed(Meaning::Value(ty), span));
        let closure = self.ast.add(Node::Identifier(sym::CLOSURE), span);
        let names = self.ast.add_list(&[closure]);
        let closure = self.ast.add(Node::Binding { names, ty, value: None }, span);
        let bindings = self.ast.add_list(&[closure].into_iter().chain(parameters).collect::<Vec<_>>());
        let parameters = Some(self.ast.add(Node::Parameters(bindings), span));
        let node = self
            .ast
            .add(Node::Function { name, parameters, result, clause, body, expression_body }, self.span(written));

        let template = self.in_scope(scope, |this| this.new_template(sym::CALL, span, node, modifiers));
        self.add_decl(self.datatypes[datatype].home, sym::CALL, span, DeclKind::Function(template));
        let Some(parameters) = self.parameters(template) else {
            self.context.failed = true;
            return false;
        };
        if !parameters.is_generic {
            let function = self.only_instance(template, &parameters);
            self.note_use(function, span);
            return !self.context.is_probe || !self.result_type(function, span).is_error();
        }
        true
    }
}

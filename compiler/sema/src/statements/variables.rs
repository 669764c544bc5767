//! Variables: their types and how they are built. Globals follow the same rules.

use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span};

use crate::Compilation;
use crate::declarations::Flag;
use crate::model::*;

impl Compilation {
    pub(super) fn local_variables(&mut self, keyword: VariableKeyword, binding: NodeId, is_marked_ct: bool) -> ExprId {
        let span = self.span(binding);
        let Node::Binding { names, ty, value } = self.ast.node(binding) else { return self.error_expr(span) };
        let written = WrittenVariable { is_let: keyword == VariableKeyword::Let, is_marked_ct, ty, value };
        // In a function that is ct only for some arguments, a `[ct]` variable must mean what it does in the others.
        let is_in_ct_function = |this: &Self, function: FunctionId| {
            [Flag::Ct, Flag::CtGeneric, Flag::Macro]
                .into_iter()
                .any(|flag| this.functions[function].modifiers.has(flag))
        };
        let exists_once =
            !self.context.in_ct || is_marked_ct && !self.context.function.is_some_and(|it| is_in_ct_function(self, it));
        if let [name] = *self.ast.list(names) {
            return self.local_variable(name, written, exists_once);
        }
        let declarations: Vec<ExprId> =
            self.nodes(names).into_iter().map(|name| self.local_variable(name, written, exists_once)).collect();
        self.group(&declarations, span)
    }

    /// If it is ct and `exists_once`, it is built now, in the interpreter's memory.
    pub(super) fn local_variable(&mut self, name: NodeId, written: WrittenVariable, exists_once: bool) -> ExprId {
        let span = self.span(name);
        let shape = self.variable_shape(written, span);
        let build = self.variable_build(written, shape, span);
        let Some(name) = self.ast.symbol(name) else { return self.error_expr(span) };
        let (variable, declaration) = if shape.is_ct && exists_once {
            (self.ct_variable(shape.ty, build, span), self.nothing(span))
        } else {
            let local = self.hir.locals.push(Local { name: Some(name), ty: shape.ty, span });
            (self.local_value(local, span), self.declaration(local, build, span))
        };
        let decl = self.add_decl(self.context.scope, name, span, DeclKind::Variable(variable));
        self.record_name(span, Decls::One(decl));
        if shape.is_ct && name.as_str().starts_with("oper_") {
            self.note_grouping_change(self.context.scope);
        }
        declaration
    }

    pub(crate) fn declaration(&mut self, local: LocalId, build: ExprId, span: Span) -> ExprId {
        self.destructor(self.hir.locals[local].ty, span);
        self.void(ExprKind::Declare { local, build }, span)
    }

    pub(super) fn ct_variable(&mut self, ty: Type, build: ExprId, span: Span) -> ExprId {
        match self.allocate(ty, span) {
            Some(address) if self.build_at(address, ty, build) => self.constant(ExprKind::Object(address), ty, span),
            _ => self.error_expr(span),
        }
    }

    pub(crate) fn variable_shape(&mut self, written: WrittenVariable, span: Span) -> VariableShape {
        let declared = written.ty.map(|node| (self.type_expression(node), self.span(node)));
        let is_written_ct = written.is_marked_ct || declared.is_some_and(|(ty, _)| self.is_ct_type(ty));
        let (ty, value) = match (declared, written.value) {
            (Some((ty, span)), _) if ty.concept().is_none() || written.value.is_none() => {
                (self.require_object_type(ty, span), None)
            }
            (_, Some(node)) => {
                let value = self.in_ct_if(is_written_ct, |this| this.expression(node));
                (self.deduced_type(declared.map(|(ty, _)| ty), value, self.span(node)), Some(value))
            }
            (_, None) => {
                self.fail("bad-type", span, |_| "a variable needs a type or a value".to_owned());
                (Type::ERROR, None)
            }
        };
        let category = match ty.category() {
            Category::Plain if written.is_let && declared.is_some() => Category::Const,
            Category::Plain => Category::Mutable,
            declared => declared,
        };
        let ty = if self.has_no_layout(ty, span) { Type::ERROR } else { ty };
        VariableShape { ty: ty.modeless().with_category(category), is_ct: is_written_ct || self.is_ct_only(ty), value }
    }

    fn deduced_type(&mut self, concept: Option<Type>, value: ExprId, span: Span) -> Type {
        let given = self.ty(value).base();
        if given.is_void() {
            self.fail("bad-type", span, |_| "this gives no value, so it cannot initialise a variable".to_owned());
            return Type::ERROR;
        }
        let Some((declared, concept)) = concept.and_then(|ty| Some((ty, ty.concept()?))).filter(|_| !given.is_error())
        else {
            return given;
        };
        if self.satisfies(given.datatype(), concept) {
            return declared.with_base(given).eager();
        }
        self.report(|this| Diagnostic::error("type-mismatch", span, this.why_unsatisfied(given.datatype(), concept)));
        Type::ERROR
    }

    /// What builds the variable at the destination.
    pub(crate) fn variable_build(&mut self, written: WrittenVariable, shape: VariableShape, span: Span) -> ExprId {
        self.in_ct_if(shape.is_ct, |this| {
            let value = shape.value.or_else(|| written.value.map(|node| this.expression(node)));
            let span = written.value.map_or(span, |node| this.span(node));
            this.build_from(shape.ty, value.as_slice(), span)
        })
    }
}

//! Calls that fail only because they would change something that cannot change.

use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, sym};

use crate::Compilation;
use crate::model::*;

impl Compilation {
    /// The error for the first of `arguments` whose being const, or a mere value, alone keeps `resolves` false.
    pub(super) fn const_argument(
        &mut self,
        code: &'static str,
        span: Span,
        arguments: &[ExprId],
        resolves: impl Fn(&mut Self, &[ExprId]) -> bool,
    ) -> Option<Diagnostic> {
        if !self.is_teaching(span) {
            return None;
        }
        let index = (0..arguments.len()).find(|&index| {
            let Expr { ty, span, .. } = *self.expr(arguments[index]);
            let object = if ty.is_reference() { ty.followed() } else { ty };
            let retry = |this: &mut Self| {
                let mut changed = arguments.to_vec();
                changed[index] = this.placeholder(ty.base().mutable(), span);
                resolves(this, &changed).then_some(())
            };
            let is_ct = self.expr(arguments[index]).is_constant && !self.context.in_ct;
            (is_ct || matches!(object.category(), Category::Const | Category::Plain)) && self.attempt(retry).is_some()
        })?;
        let Expr { span: argument, ty, is_constant, .. } = *self.expr(arguments[index]);
        let is_implied = span.contains(argument) || argument.contains(span);
        let changer = if is_implied { "this".to_owned() } else { format!("`{}`", self.quote(span)) };
        let nature = match ty.is_place() || ty.is_reference() {
            true if is_constant && !self.context.in_ct => "a compile-time variable, in run-time code",
            true => "const",
            false if is_constant => "a compile-time value",
            false => "a value with no address",
        };
        let message = format!("{changer} would change `{}`, which is {nature}", self.quote(argument));
        let diagnostic = Diagnostic::error(code, span, message).label(argument, self.describe(ty));
        Some(match self.root_variable(argument) {
            Some(decl) => self.with_const_origin(diagnostic, decl),
            None => diagnostic,
        })
    }

    /// The `a` of `a.b(i).c`, or `this` for a bare field.
    fn root_variable(&mut self, span: Span) -> Option<DeclId> {
        let mut node = *self.enclosing(span).first()?;
        while let Node::Member { base: inner, .. } | Node::Call { callee: inner, .. } | Node::Parenthesised(inner) =
            self.ast.node(node)
        {
            node = inner;
        }
        [self.ast.symbol(node)?, sym::THIS].into_iter().find_map(|name| match self.lookup(name) {
            Decls::One(decl) if !matches!(self.decls[decl].kind, DeclKind::Function(_)) => Some(decl),
            _ => None,
        })
    }

    fn with_const_origin(&mut self, diagnostic: Diagnostic, decl: DeclId) -> Diagnostic {
        let Decl { name, span, kind, .. } = self.decls[decl];
        if let DeclKind::Capture(_) = kind {
            return diagnostic
                .note(format!("a lambda holds a const copy of `{name}`; capture a reference to change it"));
        }
        // It may be a field that is const, in an object that is not.
        let value = self.attempt(|this| Some(this.value_of_declaration(decl, span)));
        let is_const = value.is_some_and(|value| self.ty(value).category() == Category::Const);
        let &[_, binding, owner, ..] = &self.enclosing(span)[..] else { return diagnostic };
        let (Node::Binding { ty: Some(ty), .. }, true) = (self.ast.node(binding), is_const) else { return diagnostic };
        let (written, bare) = (self.span(ty), self.without_const(ty));
        let mutable = |this: &Self| {
            let touches_colon = this.sources.text(Span { start: written.start - 1, ..written }).starts_with(':');
            (written, format!("{}!{}", if touches_colon { " " } else { "" }, this.sources.text(bare)))
        };
        match self.ast.node(owner) {
            Node::Parameters(_) => {
                let why = if bare == written { "a parameter of this type is const" } else { "declared const here" };
                let changes = [mutable(self)];
                let advice = self.advice(self.span(binding), &changes);
                diagnostic.label(span, why).fix(format!("to change the caller's object, {advice}"), changes)
            }
            Node::Variable { keyword: VariableKeyword::Let, .. } if bare == written => {
                let start = self.span(owner).start;
                let keyword = Span::new(span.file, start, start + "let".len() as u32);
                diagnostic
                    .label(span, "`let` with a type makes this const")
                    .fix(format!("declare `{name}` with `var`"), [(keyword, "var".to_owned())])
            }
            _ => diagnostic
                .label(span, "declared const here")
                .guess("remove the `const`", [(Span { start: bare.end, ..written }, String::new())]),
        }
    }

    /// The place of the `T` in `T const`, or of all of any other type.
    fn without_const(&self, ty: NodeId) -> Span {
        let postfix = self.terms(ty).filter(|terms| terms.infix_count() == 0);
        match postfix.filter(|&terms| self.sources.text(self.span(self.operator_node(terms, 0))) == "const") {
            Some(terms) => self.span(self.operand_node(terms, 0)),
            None => self.span(ty),
        }
    }
}

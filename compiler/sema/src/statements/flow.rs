//! `if`, loops and jumps.

use sparrow_syntax::{Diagnostic, Node, NodeId, Span, sym};

use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

impl Compilation {
    /// Runs `check` on statements that may not run, and so construct no field for a constructor.
    fn conditionally<T>(&mut self, in_loop: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let handled = self.context.handled_objects.take();
        let was_in_loop = std::mem::replace(&mut self.context.in_loop, in_loop);
        let answer = check(self);
        (self.context.handled_objects, self.context.in_loop) = (handled, was_in_loop);
        answer
    }

    /// A body is a scope even when it is a single statement.
    pub(super) fn scoped_statement(&mut self, node: NodeId) -> ExprId {
        match self.ast.node(node) {
            // These declare nothing, and a long `else if` chain should not make lookups longer.
            Node::Block(_) | Node::If { .. } | Node::Return(_) | Node::Break | Node::Continue => self.statement(node),
            _ => self.in_new_block(self.span(node), |this| [this.statement(node)]),
        }
    }

    fn checked_condition(&mut self, node: NodeId) -> ExprId {
        let condition = self.expression(node);
        self.condition(condition)
    }

    pub(super) fn if_statement(
        &mut self,
        condition: NodeId,
        then: NodeId,
        otherwise: Option<NodeId>,
        span: Span,
    ) -> ExprId {
        let condition = self.checked_condition(condition);
        let (then, otherwise) = self.conditionally(self.context.in_loop, |this| {
            (this.scoped_statement(then), otherwise.map(|otherwise| this.scoped_statement(otherwise)))
        });
        self.void(ExprKind::If { condition, then, otherwise }, span)
    }

    pub(super) fn while_statement(
        &mut self,
        condition: NodeId,
        step: Option<NodeId>,
        body: NodeId,
        span: Span,
    ) -> ExprId {
        let condition = self.conditionally(false, |this| this.checked_condition(condition));
        let step = self.conditionally(true, |this| step.map(|step| this.scoped_statement(step)));
        let body = self.conditionally(true, |this| this.scoped_statement(body));
        self.void(ExprKind::While { condition, step, body }, span)
    }

    pub(super) fn for_statement(
        &mut self,
        name: NodeId,
        ty: Option<NodeId>,
        range: NodeId,
        body: NodeId,
        span: Span,
    ) -> ExprId {
        let head = self.span(range);
        let range = self.range_expression(range);
        let local = self.hir.locals.push(Local { name: None, ty: self.ty(range).base().mutable(), span: head });
        let cursor = self.local_value(local, head);
        let build = self.build_from(self.ty(cursor), &[range], head);
        let declaration = self.declaration(local, build, head);
        let is_match = self.sieve_test(cursor, head);
        let step = if is_match.is_some() { sym::POP_CANDIDATE } else { sym::POP_FRONT };
        let (is_empty, step) = (self.postfix(sym::IS_EMPTY, cursor, head), self.postfix(step, cursor, head));
        self.hir.guarded_calls.insert(step);
        let is_empty = self.condition(is_empty);
        let condition = self.negation(is_empty, head);
        let body = self.conditionally(true, |this| {
            this.in_new_block(span, |this| [this.loop_variable(name, ty, cursor, false), this.statement(body)])
        });
        let body =
            is_match.map_or(body, |condition| self.void(ExprKind::If { condition, then: body, otherwise: None }, span));
        let body = self.void(ExprKind::While { condition, step: Some(step), body }, span);
        self.void(ExprKind::With { declaration, body }, span)
    }

    /// A library range that leaves elements out may offer every candidate and a test instead. That does the same
    /// in one loop rather than two nested ones, which the optimiser can vectorise.
    fn sieve_test(&mut self, cursor: ExprId, span: Span) -> Option<ExprId> {
        let (cursor, home) = ([cursor], self.datatypes[self.ty(cursor).datatype()].home);
        let request = self.is_library_scope(home).then(|| self.request_beside(sym::IS_MATCH, &cursor, span))?;
        let choice = self.resolve(request).choice()?;
        let test = self.apply(choice, &cursor, span.into());
        Some(self.condition(test))
    }

    pub(super) fn range_expression(&mut self, node: NodeId) -> ExprId {
        let range = self.expression(node);
        let Some(concept) = self.known.range.concept().filter(|_| !self.is_error(range)) else { return range };
        if self.satisfies(self.ty(range).datatype(), concept) {
            return range;
        }
        self.fail_with(self.span(node), |this| this.not_a_range(range, concept, node))
    }

    /// Declares the variable of a `for` as the front of `cursor`.
    pub(super) fn loop_variable(&mut self, name: NodeId, ty: Option<NodeId>, cursor: ExprId, is_ct: bool) -> ExprId {
        let span = self.span(name);
        let front = self.in_ct_if(is_ct, |this| this.postfix(sym::FRONT, cursor, span));
        self.hir.guarded_calls.insert(front);
        let ty = ty.unwrap_or_else(|| {
            let element = self.element_type(cursor, span);
            let element = self.type_constant(element, span);
            self.embed(Meaning::Value(element), span)
        });
        let value = Some(self.embed(Meaning::Value(front), span));
        let written = WrittenVariable { is_let: false, is_marked_ct: is_ct, ty: Some(ty), value };
        self.local_variable(name, written, is_ct)
    }

    fn element_type(&mut self, cursor: ExprId, span: Span) -> Type {
        let decls = self.lookup_inside(self.datatypes[self.ty(cursor).datatype()].body, sym::RET_TYPE);
        let decls = self.without_aliases(decls, span);
        let ty = self.value_of(Meaning::Decls(decls), span);
        self.as_type(ty).modeless()
    }

    pub(super) fn jump(&mut self, kind: ExprKind, keyword: &str, span: Span) -> ExprId {
        if self.context.in_loop {
            return self.void(kind, span);
        }
        let which = if self.interpreter.unrolled_passes > 0 { " that runs, not one that is unrolled" } else { "" };
        self.fail("misplaced-jump", span, |_| format!("`{keyword}` must be inside a loop{which}"))
    }

    pub(super) fn return_statement(&mut self, value: Option<NodeId>, span: Span) -> ExprId {
        let Some(function) =
            self.context.function.filter(|&function| self.functions[function].result != Query::Running)
        else {
            return self.fail("misplaced-jump", span, |_| "`return` must be inside a function's block".to_owned());
        };
        if let Some(node) = value {
            let value = self.expression(node);
            return self.return_value(value, self.span(node));
        }
        match self.result_type(function, span) {
            result if result.is_void() || result.is_error() => self.void(ExprKind::Return(None), span),
            result => self
                .fail("type-mismatch", span, |this| format!("this function must return `{}`", this.describe(result))),
        }
    }

    /// `return value`, in the present function.
    pub(crate) fn return_value(&mut self, value: ExprId, span: Span) -> ExprId {
        let Some(function) = self.context.function else { return self.error_expr(span) };
        let result = self.result_type(function, span);
        let returned = match () {
            () if result.is_error() || self.is_error(value) => self.error_expr(span),
            () if result.is_void() && self.ty(value).is_void() => self.effect(value),
            () if result.is_void() => self.fail_with(span, |this| {
                let Function { name, span: declared, .. } = this.functions[function];
                Diagnostic::error("type-mismatch", span, format!("`{name}` has no result, so it cannot return a value"))
                    .label(declared, format!("give it the result type `{}`", this.describe(this.ty(value).plain())))
            }),
            () if !self.is_built_in_place(result) => self.coerce(value, result),
            () if self.require_conversion(value, result) && !self.has_no_layout(result, span) => {
                let (target, build) = (
                    self.run_time_expr(ExprKind::Result, result.mutable(), span),
                    self.build_from(result, &[value], span),
                );
                self.void(ExprKind::Build { target, build }, span)
            }
            () => self.error_expr(span),
        };
        self.void(ExprKind::Return(Some(returned)), span)
    }

    /// Whether control can reach the end of `statement`.
    pub(crate) fn can_complete(&self, statement: ExprId) -> bool {
        with_stack(|| match self.expr(statement).kind {
            ExprKind::Return(_) | ExprKind::Break | ExprKind::Continue | ExprKind::Error => false,
            ExprKind::Block(list) | ExprKind::Group(list) => {
                self.hir.list(list).iter().rev().all(|&inner| self.can_complete(inner))
            }
            ExprKind::If { then, otherwise: Some(otherwise), .. } => {
                self.can_complete(then) || self.can_complete(otherwise)
            }
            ExprKind::While { condition, step, body } => {
                self.expr(condition).kind != ExprKind::Scalar(1)
                    || step.into_iter().chain([body]).any(|it| self.has_break(it))
            }
            ExprKind::Check { holds, always: true, .. } => self.expr(holds).kind != ExprKind::Scalar(0),
            ExprKind::Call { function, .. } => {
                !self.functions[function].modifiers.has(crate::declarations::Flag::NoReturn)
            }
            _ => true,
        })
    }

    fn has_break(&self, statement: ExprId) -> bool {
        let mut found = false;
        match self.expr(statement).kind {
            ExprKind::Break => found = true,
            ExprKind::Block(_) | ExprKind::Group(_) | ExprKind::If { .. } => {
                self.hir.for_each_child(statement, |inner| found = found || with_stack(|| self.has_break(inner)));
            }
            _ => {}
        }
        found
    }
}

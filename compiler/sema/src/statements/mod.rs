//! Checking statements.

mod flow;
mod unrolled;
mod variables;

use sparrow_syntax::{Diagnostic, Node, NodeId, NodeList, Span};

use crate::Compilation;
use crate::declarations::{Flag, Modifiers};
use crate::limits::Limit;
use crate::model::*;

impl Compilation {
    /// Checks `node` for its effect. A ct expression in run-time code is evaluated here and now.
    pub(crate) fn statement(&mut self, node: NodeId) -> ExprId {
        let span = self.span(node);
        crate::whereabouts::set_current_place(span);
        self.within_limit(Limit::Expressions, self.hir.exprs.len(), span);
        if !self.is_expansion(node) {
            let expr = self.expression(node);
            return self.effect(expr);
        }
        let effects: Vec<ExprId> = self.arguments(&[node]).into_iter().map(|expr| self.effect(expr)).collect();
        self.group(&effects, span)
    }

    pub(crate) fn effect(&mut self, expr: ExprId) -> ExprId {
        self.note_handled_object(expr);
        let Expr { is_constant, span, kind, .. } = *self.expr(expr);
        // A macro's node list whose value goes unused is a run of statements, so its variables outlive it.
        if let ExprKind::Group(parts) = kind
            && !is_constant
            && matches!(self.expr(self.hir.list(parts)[0]).kind, ExprKind::Group(_))
        {
            return self.void(kind, span);
        }
        if !is_constant || self.context.in_ct || kind == ExprKind::Error {
            return expr;
        }
        match self.holding_fault(Type::VOID, span, |this| this.context.is_unevaluated || this.run_for_effect(expr)) {
            Ok(true) => self.nothing(span),
            Ok(false) => self.error_expr(span),
            Err(fault) => fault,
        }
    }

    /// Checks a node that is a statement or a declaration, wherever a macro may have put it.
    pub(crate) fn statement_node(&mut self, node: NodeId) -> ExprId {
        if !self.scopes[self.context.scope].holds_declarations() {
            return self.modified_statement(node, Modifiers::default());
        }
        match (self.context.declaring, self.ast.node(node)) {
            (Some((modifiers, _)), _) => self.declare(node, modifiers),
            (None, Node::Group { .. } | Node::Block(_)) => {
                let scope = self.new_scope(ScopeKind::Block, self.context.scope);
                return self.in_scope(scope, |this| this.statement_node(node));
            }
            (None, _) => self.refuse_statement(node),
        }
        self.nothing(self.span(node))
    }

    fn modified_statement(&mut self, node: NodeId, modifiers: Modifiers) -> ExprId {
        let span = self.span(node);
        let written = self.ast.node(node);
        let modifiers = match written {
            Node::Block(_) | Node::Group { .. } | Node::Modified { .. } => modifiers,
            _ => self.fit_modifiers(modifiers, node),
        };
        let is_ct = modifiers.has(Flag::Ct);
        match written {
            Node::Block(statements) => self.block(statements, modifiers, span),
            Node::Group { nodes, void } => self.statement_group(nodes, void, modifiers, span),
            Node::Modified { modifiers: list, target } => {
                self.with_modifiers(list, modifiers, |this, modifiers| this.modified_statement(target, modifiers))
            }
            Node::If { condition, then, otherwise } if is_ct => match self.constant_condition(condition) {
                Some(holds) => match if holds { Some(then) } else { otherwise } {
                    Some(branch) => self.statement(branch),
                    None => self.nothing(span),
                },
                None => self.error_expr(span),
            },
            Node::While { condition, step, body } if is_ct => self.unrolled_while(condition, step, body, span),
            Node::For { name, ty, range, body } if is_ct => self.unrolled_for(name, ty, range, body, span),
            Node::If { condition, then, otherwise } => self.if_statement(condition, then, otherwise, span),
            Node::While { condition, step, body } => self.while_statement(condition, step, body, span),
            Node::For { name, ty, range, body } => self.for_statement(name, ty, range, body, span),
            Node::Break => self.jump(ExprKind::Break, "break", span),
            Node::Continue => self.jump(ExprKind::Continue, "continue", span),
            Node::Return(value) => self.return_statement(value, span),
            Node::Variable { keyword, binding } => self.local_variables(keyword, binding, is_ct),
            Node::Import(_) | Node::Using { .. } | Node::UsingPath { .. } => {
                let first = self.scopes[self.context.scope].names.entries().len();
                self.enter(node, modifiers);
                self.check_hoisted(first..self.scopes[self.context.scope].names.entries().len());
                self.nothing(span)
            }
            Node::Function { name, .. }
            | Node::Datatype { name, .. }
            | Node::Package { name, .. }
            | Node::Concept { name, .. } => self.misplaced_declaration(name),
            Node::File { .. } | Node::ImportItem { .. } | Node::Parameters(_) | Node::Binding { .. } => {
                self.fail("misplaced-declaration", span, |_| "this part of a declaration cannot stand alone".to_owned())
            }
            _ => self.statement(node),
        }
    }

    fn misplaced_declaration(&mut self, name: NodeId) -> ExprId {
        let span = self.span(name);
        if let Some(name) = self.ast.symbol(name) {
            let unusable = self.error_expr(span);
            self.add_decl(self.context.scope, name, span, DeclKind::Variable(unusable));
        }
        self.fail_with(span, |_| {
            Diagnostic::error("misplaced-declaration", span, "this must be declared outside the function")
                .note("a function holds statements, variables, `using`s and imports")
        })
    }

    fn statement_with(&mut self, node: NodeId, modifiers: Modifiers) -> ExprId {
        if modifiers.is_empty() { self.statement(node) } else { self.modified_statement(node, modifiers) }
    }

    fn block(&mut self, statements: NodeList, modifiers: Modifiers, span: Span) -> ExprId {
        self.in_new_block(span, |this| {
            let nodes = this.nodes(statements);
            // A `using` or an import holds in the whole block, but its value is checked in its turn.
            let mut hoisted = Vec::new();
            for (position, &node) in nodes.iter().enumerate() {
                let first = this.scopes[this.context.scope].names.entries().len();
                if this.hoist(node, modifiers) {
                    hoisted.push((position, first..this.scopes[this.context.scope].names.entries().len()));
                }
            }
            let mut hoisted = hoisted.into_iter().peekable();
            let mut checked = smallvec::SmallVec::<[ExprId; 8]>::with_capacity(nodes.len());
            for (position, &node) in nodes.iter().enumerate() {
                match hoisted.next_if(|entry| entry.0 == position) {
                    Some((_, names)) => this.check_hoisted(names),
                    None => checked.push(this.statement_with(node, modifiers)),
                }
            }
            checked
        })
    }

    /// Checks statements in a scope of their own.
    pub(crate) fn in_new_block<S: AsRef<[ExprId]>>(
        &mut self,
        span: Span,
        check: impl FnOnce(&mut Self) -> S,
    ) -> ExprId {
        let scope = self.new_scope(ScopeKind::Block, self.context.scope);
        self.record_scope(span, scope);
        let statements = self.in_scope(scope, |this| {
            let statements = check(this);
            if this.scopes[scope].extras.is_some() {
                this.check_imports(scope);
            }
            statements
        });
        let statements = self.hir.add_list(statements.as_ref());
        self.void(ExprKind::Block(statements), span)
    }

    /// Enters `node` in the present scope if it is a `using` or an import.
    pub(crate) fn hoist(&mut self, node: NodeId, modifiers: Modifiers) -> bool {
        match self.ast.node(node) {
            Node::Import(_) | Node::Using { .. } | Node::UsingPath { .. } => {
                let modifiers = self.fit_modifiers(modifiers, node);
                self.enter(node, modifiers);
                true
            }
            Node::Modified { modifiers: list, target }
                if matches!(self.ast.node(target), Node::Import(_) | Node::Using { .. } | Node::UsingPath { .. }) =>
            {
                self.with_modifiers(list, modifiers, |this, modifiers| this.hoist(target, modifiers))
            }
            _ => false,
        }
    }

    pub(crate) fn check_hoisted(&mut self, names: std::ops::Range<usize>) {
        // A `using P.*` may need one of these, and would otherwise be set off by that one's own lookups.
        self.prepare(self.context.scope);
        for index in names {
            self.check_declaration(self.scopes[self.context.scope].names.entries()[index].1);
        }
    }

    fn statement_group(&mut self, nodes: NodeList, void: bool, modifiers: Modifiers, span: Span) -> ExprId {
        let mut nodes = self.nodes(nodes);
        let last = if void || !modifiers.is_empty() { None } else { nodes.pop() };
        let effects: Vec<ExprId> = nodes.into_iter().map(|node| self.statement_with(node, modifiers)).collect();
        let effects = self.group(&effects, span);
        let Some(last) = last else { return effects };
        let mut value = self.expression(last);
        self.note_handled_object(value);
        if !self.is_pure(effects) {
            value = if self.ty(value).is_void() { self.effect(value) } else { self.at_run_time(value) };
        }
        self.after(effects, value)
    }
}

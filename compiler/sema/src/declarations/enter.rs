//! Entering a module's or a package's declarations in its scope. Nothing is evaluated here but `[ct] if` and macros.

use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, sym};

use super::{Flag, Modifiers};
use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

impl Compilation {
    /// Enters `node`, a statement of a module or a package, in the present scope.
    pub(crate) fn declare(&mut self, node: NodeId, modifiers: Modifiers) {
        let scope = self.context.scope;
        match self.ast.node(node) {
            Node::Error => {}
            Node::Block(nodes) | Node::Group { nodes, .. } => {
                for node in self.nodes(nodes) {
                    with_stack(|| self.declare(node, modifiers));
                }
            }
            Node::Modified { modifiers: list, target } => {
                self.with_modifiers(list, modifiers, |this, modifiers| this.declare(target, modifiers));
            }
            Node::If { .. } if !modifiers.has(Flag::Ct) => self.refuse_statement(node),
            Node::While { .. } | Node::For { .. } | Node::Break | Node::Continue | Node::Return(_) => {
                self.refuse_statement(node);
            }
            Node::Import(_)
            | Node::Using { .. }
            | Node::UsingPath { .. }
            | Node::Package { .. }
            | Node::Datatype { .. }
            | Node::Concept { .. }
            | Node::Variable { .. }
            | Node::Function { .. } => {
                let mut modifiers = self.fit_modifiers(modifiers, node);
                let is_using = matches!(self.ast.node(node), Node::Using { .. });
                if self.scopes[scope].declares_ct && !modifiers.has(Flag::Rt) && !is_using {
                    modifiers = modifiers.with(Flag::Ct);
                }
                self.enter(node, modifiers);
            }
            _ if self.scopes[scope].readiness == Readiness::Preparing => self.expand_declarations(node, modifiers),
            _ => {
                self.postpone(scope, Pending::Expansion(node, modifiers));
                self.note_grouping_change(scope);
            }
        }
    }

    /// Runs `apply` with `outer` and the modifiers of `list`.
    pub(crate) fn with_modifiers<T>(
        &mut self,
        list: sparrow_syntax::NodeList,
        outer: Modifiers,
        apply: impl FnOnce(&mut Self, Modifiers) -> T,
    ) -> T {
        let modifiers = self.read_modifiers(list, outer);
        let written = self.ast.list(list).iter().map(|&node| self.span(node)).reduce(Span::to);
        let around = std::mem::replace(&mut self.record.modifier_list, written);
        let answer = with_stack(|| apply(self, modifiers));
        self.record.modifier_list = around;
        answer
    }

    /// Replaces a `[ct] if` or a macro call by what it declares.
    pub(crate) fn expand_declarations(&mut self, node: NodeId, modifiers: Modifiers) {
        if let Node::If { condition, then, otherwise } = self.ast.node(node) {
            if let Some(holds) = self.constant_condition(condition)
                && let Some(branch) = if holds { Some(then) } else { otherwise }
            {
                with_stack(|| self.declare(branch, modifiers.without(Flag::Ct)));
            }
            return;
        }
        let order = self.context.declaring.map_or(self.span(node).start, |(_, order)| order);
        let outer = self.context.declaring.replace((modifiers, order));
        let expanded = self.expression(node);
        self.context.declaring = outer;
        if !matches!(self.expr(expanded).kind, ExprKind::Nothing | ExprKind::Error) {
            self.refuse_statement(node);
        }
    }

    pub(crate) fn refuse_statement(&mut self, node: NodeId) {
        let span = match self.ast.node(node) {
            Node::If { condition: head, .. } | Node::While { condition: head, .. } | Node::For { range: head, .. } => {
                Span { end: self.span(head).end.max(self.span(node).start), ..self.span(node) }
            }
            _ => self.span(node),
        };
        self.report(|_| {
            Diagnostic::error("misplaced-statement", span, "a statement must be inside a function")
                .note("a module or a package holds declarations, `[ct] if` and macro calls")
        });
    }

    /// Enters one declaration whose modifiers fit it.
    pub(crate) fn enter(&mut self, node: NodeId, modifiers: Modifiers) {
        let scope = self.context.scope;
        match self.ast.node(node) {
            Node::Import(items) => self.nodes(items).into_iter().for_each(|item| self.declare_import(item, modifiers)),
            Node::UsingPath { path, all } => self.declare_using_path(path, all, modifiers),
            Node::Using { name, value } => self.enter_named(name, modifiers, |this, name, span| {
                let is_marked_ct = modifiers.has(Flag::Ct);
                DeclKind::Using(this.usings.push(Using {
                    name,
                    span,
                    scope,
                    value,
                    is_marked_ct,
                    meaning: Query::Fresh,
                }))
            }),
            Node::Function { name, .. } => self.enter_named(name, modifiers, |this, name, span| {
                DeclKind::Function(this.new_template(name, span, node, modifiers))
            }),
            Node::Datatype { name, parameters, clause, .. } => self.enter_named(name, modifiers, |this, name, span| {
                if this.has_parameters(parameters) {
                    return DeclKind::GenericDatatype(this.new_template(name, span, node, modifiers));
                }
                this.refuse_clause(clause);
                DeclKind::Datatype(this.written_datatype(name, span, node, scope, modifiers))
            }),
            Node::Package { name, parameters, clause, body } => {
                self.enter_named(name, modifiers, |this, name, span| {
                    if this.has_parameters(parameters) {
                        return DeclKind::GenericPackage(this.new_template(name, span, node, modifiers));
                    }
                    this.refuse_clause(clause);
                    DeclKind::Package(this.package_scope(scope, body, modifiers.has(Flag::Ct)))
                })
            }
            Node::Concept { name, .. } => self.enter_named(name, modifiers, |this, name, span| {
                let definition = ConceptDefinition::Written { node, scope };
                DeclKind::Concept(this.concepts.push(Concept { name, span, definition, base: Query::Fresh }))
            }),
            Node::Variable { keyword, binding } => {
                let Node::Binding { names, ty, value } = self.ast.node(binding) else { return };
                let is_let = keyword == VariableKeyword::Let;
                let written = WrittenVariable { is_let, is_marked_ct: modifiers.has(Flag::Ct), ty, value };
                for name in self.nodes(names) {
                    self.enter_named(name, modifiers, |this, name, span| {
                        DeclKind::Global(this.new_global(name, span, written))
                    });
                }
            }
            _ => {}
        }
    }

    fn enter_named(
        &mut self,
        name: NodeId,
        modifiers: Modifiers,
        make: impl FnOnce(&mut Self, Symbol, Span) -> DeclKind,
    ) {
        let (scope, span) = (self.context.scope, self.span(name));
        let Some(name) = self.ast.symbol(name) else { return };
        let kind = make(self, name, span);
        let decl = self.add_decl(scope, name, span, kind);
        let text = name.as_str();
        self.decls[decl].access = modifiers.access.unwrap_or(match name {
            sym::CTOR | sym::DTOR | sym::ASSIGN | sym::EQUAL => Access::Protected,
            _ if text.starts_with('_') => Access::Private,
            _ => Access::Public,
        });
        if text.starts_with("oper_") {
            self.note_grouping_change(scope);
        }
    }

    pub(crate) fn new_template(&mut self, name: Symbol, span: Span, node: NodeId, modifiers: Modifiers) -> TemplateId {
        let scope = self.context.scope;
        let parameters = Query::Fresh;
        self.templates.push(Template {
            name,
            span,
            node,
            scope,
            modifiers,
            parameters,
            only_instance: None,
            generic: None,
        })
    }

    pub(crate) fn package_scope(&mut self, parent: ScopeId, body: NodeId, is_ct: bool) -> ScopeId {
        let scope = self.new_scope(ScopeKind::Package, parent);
        self.scopes[scope].declares_ct = is_ct;
        self.record_scope(self.span(body), scope);
        self.within(scope, |this| this.declare(body, Modifiers::default()));
        scope
    }

    fn has_parameters(&self, parameters: Option<NodeId>) -> bool {
        matches!(parameters.map(|node| self.ast.node(node)), Some(Node::Parameters(list)) if !list.is_empty())
    }

    pub(crate) fn refuse_clause(&mut self, clause: Option<NodeId>) {
        if let Some(span) = clause.map(|clause| self.span(clause)) {
            self.report(|_| {
                Diagnostic::error("misplaced-clause", span, "only a generic can have an if-clause")
                    .note("a declaration is generic if it has a concept, dependent or compile-time parameter")
            });
        }
    }
}

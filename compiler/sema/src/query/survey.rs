//! Completing the record with what checking never met, and recording what it would not check.

use rustc_hash::FxHashMap;
use sparrow_syntax::{Diagnostic, FileId, Node, NodeId, Origin, Span};

use crate::Compilation;
use crate::compilation::with_stack;
use crate::declarations::Modifiers;
use crate::driver::Job;
use crate::model::*;

/// The codes of the errors after which a grouping cannot be trusted.
const GROUPING_CODES: [&str; 12] = [
    "bad-fixity",
    "broken-library",
    "cannot-read",
    "cycle",
    "disputed-grouping",
    "limit",
    "mixed-families",
    "no-reading",
    "non-associative",
    "several-readings",
    "typed-sequence",
    "unknown-module",
];

/// The parameters of each function whose body was checked, by its declaration.
type CheckedFunctions = FxHashMap<NodeId, ScopeId>;

impl Compilation {
    /// The tree that `sequence` was grouped into. In a generic, that of the first instance.
    pub fn folded(&self, sequence: NodeId) -> Option<NodeId> {
        self.record.folds.first(sequence).map(|fact| fact.1)
    }

    /// Groups the sequences and looks up the names in the file `root` that checking never met, such as those of
    /// unused generics.
    pub fn fold_all(&mut self, root: NodeId) {
        let Some(module) = self.module_of(self.span(root).file) else { return };
        let mut checked = CheckedFunctions::default();
        for function in self.functions.values() {
            if let (FunctionSource::Written(template), Query::Done(_)) = (function.source, function.body) {
                checked.entry(self.templates[template].node).or_insert(function.scope);
            }
        }
        self.within(self.modules.all[module].scope, |this| this.survey(root, &checked));
        self.finish_work();
    }

    /// Checks a module of the library whole, as if it were the user's. Gives its tree.
    pub fn check_library_module(&mut self, path: &str) -> Option<NodeId> {
        let module = self.load_library_module(path)?;
        let Module { scope, root, .. } = self.modules.all[module];
        self.record.library_file = Some(self.span(root).file);
        self.queue(Job::Scope(scope));
        self.finish_work();
        Some(root)
    }

    /// Checks a module that holds nothing but `imports`. Gives its tree.
    pub fn check_imports_alone(&mut self, imports: &[String]) -> NodeId {
        let module = self.load_imports(imports);
        self.finish_work();
        self.modules.all[module].root
    }

    /// Parses and groups `text`, in a module that imports `imports`. Its operands need not exist.
    pub fn check_expression(&mut self, text: &str, imports: &[String]) -> NodeId {
        self.lone_expression(text, imports, |_, _| {})
    }

    /// Like [`Self::check_expression`], and also resolves each call whose operands do exist.
    pub fn resolve_expression(&mut self, text: &str, imports: &[String]) -> NodeId {
        let root = self.lone_expression(text, imports, |this, root| _ = this.expression(root));
        let file = self.span(root).file;
        self.diagnostics.retain(|it| it.code != "unknown-name" || it.span().is_none_or(|span| span.file != file));
        root
    }

    fn load_imports(&mut self, imports: &[String]) -> ModuleId {
        self.load_text("<imports>", imports.iter().map(|import| format!("import {import}\n")).collect())
    }

    fn lone_expression(&mut self, text: &str, imports: &[String], check: fn(&mut Self, NodeId)) -> NodeId {
        self.options.record = true;
        let module = self.load_imports(imports);
        self.finish_work();
        let file = self.sources.add("<expression>", text.to_owned(), Origin::User);
        let parsed = sparrow_syntax::parse_expression(&mut self.ast, file, text);
        let root = self.accept_parsed(parsed);
        self.within(self.modules.all[module].scope, |this| {
            check(this, root);
            this.survey(root, &CheckedFunctions::default());
        });
        self.finish_work();
        root
    }

    /// The diagnostics that bear on how the program is parsed and grouped.
    pub fn grouping_diagnostics(&self) -> Vec<Diagnostic> {
        let concerns_grouping =
            |diagnostic: &&Diagnostic| self.has_syntax_errors || GROUPING_CODES.contains(&diagnostic.code);
        self.diagnostics.iter().filter(concerns_grouping).cloned().collect()
    }

    pub(super) fn module_of(&self, file: FileId) -> Option<ModuleId> {
        self.modules.all.iter().find(|(_, module)| module.file(&self.ast) == file).map(|(id, _)| id)
    }

    /// The innermost scope around `place`.
    pub(super) fn scope_at(&self, place: Span) -> Option<ScopeId> {
        let around = self.record.scopes.iter().filter(|(span, _)| span.contains(place));
        let innermost = around.min_by_key(|&(span, scope)| (span.end - span.start, !scope.index()));
        innermost.map(|(_, &scope)| scope).or_else(|| Some(self.modules.all[self.module_of(place.file)?].scope))
    }

    fn survey(&mut self, node: NodeId, checked: &CheckedFunctions) {
        let span = self.span(node);
        let mut scope = self.context.scope;
        match self.ast.node(node) {
            Node::Identifier(_) => return self.survey_name(node),
            Node::Sequence(_) if self.folded(node).is_none() => {
                _ = self.terms(node).map(|terms| self.folded_tree(terms));
            }
            Node::Block(_) | Node::For { .. } if let Some(&own) = self.record.scopes.get(&span) => scope = own,
            Node::Block(statements) => {
                scope = self.unchecked_scope(ScopeKind::Block, span);
                for statement in self.nodes(statements) {
                    self.in_scope(scope, |this| this.probe(|this| this.hoist(statement, Modifiers::default())));
                }
            }
            Node::For { name, .. } => {
                scope = self.unchecked_scope(ScopeKind::Block, span);
                self.declare_untyped(scope, name);
            }
            Node::Function { .. } if let Some(&own) = checked.get(&node) => {
                scope = own;
                self.record_scope(span, own);
            }
            Node::Function { name, parameters, .. } => scope = self.unchecked_parameters(name, parameters, None, span),
            Node::Package { name, parameters: parameters @ Some(_), body, .. } => {
                scope = self.unchecked_parameters(name, parameters, Some(body), span);
            }
            Node::Datatype { name, parameters: parameters @ Some(_), members, .. } => {
                scope = self.unchecked_parameters(name, parameters, members, span);
            }
            Node::Concept { parameter, .. } => {
                scope = self.unchecked_scope(ScopeKind::Parameters, span);
                self.declare_untyped(scope, parameter);
            }
            _ => {}
        }
        let mut children = Vec::new();
        let is_member = matches!(self.ast.node(node), Node::Member { .. });
        let is_path = matches!(self.ast.node(node), Node::ImportItem { .. });
        self.ast.for_each_named_child(node, |field, child| match field {
            "name" if is_member => {}
            "path" if is_path => {}
            "modifiers" if self.ast.symbol(child).is_some() => {}
            _ => children.push(child),
        });
        self.in_scope(scope, |this| children.into_iter().for_each(|child| with_stack(|| this.survey(child, checked))));
        if let Node::Binding { names, .. } = self.ast.node(node)
            && self.scopes[scope].kind == ScopeKind::Block
        {
            for name in self.nodes(names) {
                let is_declared = |this: &Self, decls| this.declared_at(decls, this.span(name)).is_some();
                if !self.record.names.get(&self.span(name)).is_some_and(|&decls| is_declared(self, decls)) {
                    self.declare_untyped(scope, name);
                }
            }
        }
    }

    fn survey_name(&mut self, node: NodeId) {
        let span = self.span(node);
        let Some(name) = self.ast.symbol(node).filter(|_| !self.record.names.contains_key(&span)) else { return };
        let scopes: Vec<ScopeId> = self.scope_chain(self.context.scope).collect();
        // A declaration's name may be hidden from here, as by a parameter that is called the same.
        let own = scopes.into_iter().flat_map(|scope| self.scopes[scope].names.get(name));
        let decls = match { own }.find(|&decl| self.decls[decl].span == span) {
            Some(decl) => Decls::One(decl),
            None => self.ask_in(self.context.scope, |this| this.lookup(name)),
        };
        if decls != Decls::None {
            self.record_name(span, decls);
        }
    }

    fn declared_at(&self, decls: Decls, span: Span) -> Option<DeclId> {
        self.entries(decls).into_iter().map(|entry| entry.0).find(|&decl| self.decls[decl].span == span)
    }

    fn unchecked_scope(&mut self, kind: ScopeKind, span: Span) -> ScopeId {
        let scope = self.new_scope(kind, self.context.scope);
        self.record_scope(span, scope);
        scope
    }

    /// The parameters of a declaration that spans `whole`. It has an instance if its `body` has a scope.
    fn unchecked_parameters(
        &mut self,
        name: NodeId,
        parameters: Option<NodeId>,
        body: Option<NodeId>,
        whole: Span,
    ) -> ScopeId {
        let scope = self.unchecked_scope(ScopeKind::Parameters, whole);
        let Some(Node::Parameters(bindings)) = parameters.map(|node| self.ast.node(node)) else { return scope };
        if body.is_none_or(|body| !self.record.scopes.contains_key(&self.span(body))) {
            self.record.unused_generics.extend(self.ast.symbol(name).map(|name| (name, whole)));
        }
        for binding in self.nodes(bindings) {
            if let Node::Binding { names, .. } = self.ast.node(binding) {
                self.nodes(names).into_iter().for_each(|name| self.declare_untyped(scope, name));
            }
        }
        scope
    }

    /// Declares a variable whose type nothing has worked out.
    fn declare_untyped(&mut self, scope: ScopeId, name: NodeId) {
        let span = self.span(name);
        let Some(name) = self.ast.symbol(name) else { return };
        let unknown = self.error_expr(span);
        let decl = self.add_decl(scope, name, span, DeclKind::Variable(unknown));
        self.record.names.insert(span, Decls::One(decl));
    }
}

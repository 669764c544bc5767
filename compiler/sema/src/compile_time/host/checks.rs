//! `semanticCheck` and the questions that follow it.

use sparrow_syntax::NodeId;

use super::{Outcome, misuse};
use crate::Compilation;
use crate::compile_time::trees::{Form, Grouping, Tree, TreeId, Verdict};
use crate::declarations::Modifiers;
use crate::model::*;

impl Compilation {
    /// Binds `tree` to the scope where `anchor` is written.
    pub(super) fn bind_beside(&mut self, tree: TreeId, anchor: TreeId) -> Outcome<()> {
        self.bind_tree(tree, self.home_of(anchor))
    }

    fn home_of(&self, tree: TreeId) -> ScopeId {
        self.macros.trees[tree].home.unwrap_or(self.context.scope)
    }

    pub(super) fn check_tree(&mut self, tree: TreeId) -> Outcome<()> {
        if self.macros.trees[tree].verdict != Verdict::Unchecked {
            return Ok(());
        }
        let (node, scope) = (self.assemble(tree, Grouping::AsWritten)?, self.home_of(tree));
        if !self.declares(tree)? {
            self.macros.trees[tree].verdict = self.judge(tree, node, scope);
            return Ok(());
        }
        let has_error = self.enter_tree(node, scope)?;
        self.macros.trees.edit(tree).verdict = Verdict::Entered { has_error };
        Ok(())
    }

    /// Checks a tree that declares nothing. It is checked again wherever it is expanded, so nothing runs now.
    fn judge(&mut self, tree: TreeId, node: NodeId, scope: ScopeId) -> Verdict {
        if self.within(scope, |this| this.probe_expr(|this| this.check_aside(node))).is_none() {
            self.macros.unheeded.push((tree, node, scope));
            return Verdict::Wrong;
        }
        let Some(name) = self.ast.symbol(node) else { return Verdict::Valid };
        let decls = self.lookup_from(scope, name);
        let decls = self.without_aliases(decls, self.span(node));
        let is_variable = self.any_decl(decls, |kind| match kind {
            DeclKind::Variable(variable) => !self.ty(variable).is_lazy(),
            _ => matches!(kind, DeclKind::Global(_) | DeclKind::Capture(_)),
        });
        if is_variable { Verdict::NamesVariable } else { Verdict::Valid }
    }

    /// Checks `node` so that it leaves no trace. The name of a function or a package is valid by itself.
    fn check_aside(&mut self, node: NodeId) -> ExprId {
        let aside = self.new_scope(ScopeKind::Block, self.context.scope);
        self.context.in_loop = true;
        match self.unevaluated(|this| this.in_scope(aside, |this| this.meaning(node))) {
            Meaning::Value(value) => value,
            Meaning::Decls(_) => self.nothing(self.span(node)),
        }
    }

    /// Makes the declarations of `node` in `scope`, and says whether that reported an error.
    fn enter_tree(&mut self, node: NodeId, scope: ScopeId) -> Outcome<bool> {
        let (first_name, first_diagnostic) = (self.scopes[scope].names.entries().len(), self.diagnostics.len());
        if self.scopes[scope].holds_declarations() {
            self.within(scope, |this| {
                this.declare(node, Modifiers::default());
                this.forget_lookups();
                this.prepare(scope);
                // While a scope expands, its later names are missing; it is checked as a whole afterwards.
                if this.scopes[scope].readiness == Readiness::Ready {
                    this.check_hoisted(first_name..this.scopes[scope].names.entries().len());
                }
            });
        } else if self.macros.calls.last().is_some_and(|call| call.scope == scope) {
            let declaration = self.within(scope, |this| this.statement(node));
            self.macros.calls.last_mut().into_iter().for_each(|call| call.declarations.push(declaration));
        } else {
            return misuse("a declaration can be entered only in a module, in a package, or at the macro's own call");
        }
        Ok(self.diagnostics[first_diagnostic..].iter().any(|diagnostic| diagnostic.is_error()))
    }

    /// Code that asks whether a node is wrong takes it upon itself to deal with that.
    pub(super) fn ask_for_error(&mut self, tree: TreeId) -> bool {
        if let Some(position) = self.macros.unheeded.iter().rposition(|entry| entry.0 == tree) {
            self.macros.unheeded.remove(position);
        }
        matches!(self.macros.trees[tree].verdict, Verdict::Wrong | Verdict::Entered { has_error: true })
    }

    /// Reports the errors that `semanticCheck` has met since there were `first`, and that nobody has asked about.
    pub(in crate::compile_time) fn report_unheeded(&mut self, first: usize) {
        for (_, node, scope) in self.macros.unheeded.split_off(first.min(self.macros.unheeded.len())) {
            self.context.failed = true;
            if !self.context.is_probe {
                self.within(scope, |this| this.check_aside(node));
            }
        }
    }

    pub(super) fn explanation(&mut self, tree: TreeId) -> Outcome<TreeId> {
        let &Tree { span, name, home, is_bound, is_argument, verdict, .. } = self.open(tree)?;
        if verdict != Verdict::NamesVariable {
            return Ok(tree);
        }
        let mut variable = Tree::new(Form::VariableUse, span);
        (variable.name, variable.home, variable.is_bound, variable.is_argument) = (name, home, is_bound, is_argument);
        Ok(self.macros.trees.add(variable))
    }
}

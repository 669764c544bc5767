//! What checking learnt about the user's source, kept only when the options ask for it.

use rustc_hash::FxHashMap;
use sparrow_syntax::{Diagnostic, Node, NodeId, Origin, Span};

use crate::Compilation;
use crate::calls::Choice;
use crate::compilation::with_stack;
use crate::declarations::Modifiers;
use crate::model::*;
use crate::operators::fold::Step;
use crate::operators::{OperatorCall, Terms};

#[derive(Default)]
pub(crate) struct Record {
    /// The modifiers being applied, so that an error can point at them.
    pub modifier_list: Option<Span>,
    pub explanation_depth: u32,
    /// Each sequence's tree. In a generic, that of the first instance, as for everything below.
    folds: FxHashMap<NodeId, NodeId>,
    /// The scope of each block, package body and datatype body.
    scopes: FxHashMap<Span, ScopeId>,
    pub names: FxHashMap<Span, Decls>,
    /// By the place of the called name.
    pub choices: FxHashMap<Span, Choice>,
    /// By the place of the operator, with the scope and the result.
    pub operators: FxHashMap<Span, (OperatorCall, ScopeId, ExprId)>,
}

/// The codes of the errors after which a grouping cannot be trusted.
const GROUPING_CODES: [&str; 12] = [
    "bad-fixity",
    "broken-library",
    "cycle",
    "disputed-grouping",
    "limit",
    "mixed-families",
    "no-reading",
    "non-associative",
    "several-readings",
    "typed-sequence",
    "unknown-module",
    "unreadable",
];

impl Compilation {
    #[inline]
    fn is_recorded(&self, span: Span) -> bool {
        self.options.record && !self.sources.is_library(span)
    }

    #[inline]
    pub(crate) fn record_fold(&mut self, terms: Terms, steps: &[Step]) {
        if self.is_recorded(self.span(terms.node)) && !self.record.folds.contains_key(&terms.node) {
            let tree = self.tree_of_steps(terms, steps);
            self.record.folds.insert(terms.node, tree);
        }
    }

    #[inline]
    pub(crate) fn record_scope(&mut self, span: Span, scope: ScopeId) {
        if self.is_recorded(span) {
            self.record.scopes.entry(span).or_insert(scope);
        }
    }

    #[inline]
    pub(crate) fn record_name(&mut self, span: Span, decls: Decls) {
        if self.is_recorded(span) {
            self.record.names.entry(span).or_insert(decls);
        }
    }

    #[inline]
    pub(crate) fn record_choice(&mut self, span: Span, choice: Choice) {
        if self.is_recorded(span) {
            self.record.choices.entry(span).or_insert(choice);
        }
    }

    #[inline]
    pub(crate) fn record_operator(&mut self, call: &OperatorCall, result: ExprId) {
        if self.is_recorded(call.site.focus) && call.operand_spans.first() != Some(&call.site.focus) {
            self.record.operators.entry(call.site.focus).or_insert_with(|| (call.clone(), self.context.scope, result));
        }
    }

    /// The tree that `sequence` was grouped into.
    pub fn folded(&self, sequence: NodeId) -> Option<NodeId> {
        self.record.folds.get(&sequence).copied()
    }

    /// Groups the sequences in the file `root` that checking never met, such as those of unused generics.
    pub fn fold_all(&mut self, root: NodeId) {
        let scope = self.modules.all.values().iter().find(|module| module.root == root).map(|module| module.scope);
        if let Some(scope) = scope {
            self.within(scope, |this| this.fold_unchecked(root));
            self.finish_work();
        }
    }

    /// Parses and groups `text`, in a module that imports `imports`. Its operands need not exist.
    pub fn check_expression(&mut self, text: &str, imports: &[String]) -> NodeId {
        self.options.record = true;
        let module = self.load_text("<imports>", imports.iter().map(|import| format!("import {import}\n")).collect());
        let file = self.sources.add("<expression>", text.to_owned(), Origin::User);
        let parsed = sparrow_syntax::parse_expression(&mut self.ast, file, text);
        let root = self.accept_parsed(parsed);
        self.within(self.modules.all[module].scope, |this| this.fold_unchecked(root));
        self.finish_work();
        root
    }

    fn fold_unchecked(&mut self, node: NodeId) {
        let mut scope = self.context.scope;
        match self.ast.node(node) {
            Node::Sequence(_) if !self.record.folds.contains_key(&node) => {
                drop(self.terms(node).map(|terms| self.folded_tree(terms)))
            }
            Node::Block(_) if let Some(&own) = self.record.scopes.get(&self.span(node)) => scope = own,
            Node::Block(statements) => {
                scope = self.new_scope(ScopeKind::Block, scope);
                for statement in self.nodes(statements) {
                    self.in_scope(scope, |this| this.probe(|this| this.hoist(statement, Modifiers::default())));
                }
            }
            _ => {}
        }
        let mut children = Vec::new();
        self.ast.for_each_child(node, |child| children.push(child));
        self.in_scope(scope, |this| children.into_iter().for_each(|child| with_stack(|| this.fold_unchecked(child))));
    }

    /// The diagnostics that bear on how the program is parsed and grouped.
    pub fn grouping_diagnostics(&self) -> Vec<Diagnostic> {
        let concerns_grouping =
            |diagnostic: &&Diagnostic| self.has_syntax_errors || GROUPING_CODES.contains(&diagnostic.code);
        self.diagnostics.iter().filter(concerns_grouping).cloned().collect()
    }
}

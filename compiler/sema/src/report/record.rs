//! What checking learnt about the user's source, kept only when the options ask for it.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sparrow_syntax::{FileId, Node, NodeId, Span, Symbol};

use super::Searched;
use crate::Compilation;
use crate::calls::{Callees, Choice, Request, Rules};
use crate::model::*;
use crate::operators::fold::Step;
use crate::operators::{OperatorCall, Terms};

/// A recursive generic can have thousands of instances, and nobody reads them all.
const MAX_INSTANCES: usize = 32;

#[derive(Default)]
pub(crate) struct Record {
    /// The modifiers being applied, so that an error can point at them.
    pub modifier_list: Option<Span>,
    pub explanation_depth: u32,
    /// A file of the library that is recorded as the user's are.
    pub library_file: Option<FileId>,
    /// The scope of each block, package body and datatype body. In a generic, that of the first instance.
    pub scopes: FxHashMap<Span, ScopeId>,
    pub names: FxHashMap<Span, Decls>,
    /// Each sequence's tree.
    pub folds: Facts<NodeId, NodeId>,
    pub meanings: Facts<Span, Meaning>,
    /// By the place of the called name.
    pub calls: Facts<Span, Call>,
    /// By the place of the operator, with the result.
    pub operators: Facts<Span, (OperatorCall, ExprId)>,
    /// The generics that have no instance, each with its whole declaration.
    pub unused_generics: Vec<(Symbol, Span)>,
}

/// Where the checker stood when it learnt something, so that it can stand there again.
#[derive(Clone, Copy)]
pub(crate) struct Standpoint {
    pub scope: ScopeId,
    pub instance: Option<InstantiationId>,
    pub is_probe: bool,
    in_ct: bool,
    allows_second_attempt: bool,
    /// How many declarations there were. A block's later variables hid nothing yet.
    declarations: usize,
}

/// One fact for each key and each instance of the generic around it, in the order learnt.
pub(crate) struct Facts<K, T>(FxHashMap<K, SmallVec<[(Standpoint, T); 1]>>);

impl<K, T> Default for Facts<K, T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Hash + Eq + Copy, T> Facts<K, T> {
    pub fn all(&self, key: K) -> &[(Standpoint, T)] {
        self.0.get(&key).map_or(&[], |facts| facts)
    }

    pub fn first(&self, key: K) -> Option<&(Standpoint, T)> {
        self.all(key).first()
    }

    /// The first fact of each key, in no order.
    pub fn firsts(&self) -> impl Iterator<Item = &T> {
        self.0.values().filter_map(|facts| Some(&facts.first()?.1))
    }

    pub fn of(&self, key: K, instance: Option<InstantiationId>) -> Option<&(Standpoint, T)> {
        self.all(key).iter().find(|fact| fact.0.instance == instance)
    }

    /// What a probe learnt gives way to the real thing, since it may have been trying another reading.
    fn wants(&self, key: K, at: Standpoint) -> bool {
        match self.of(key, at.instance) {
            Some((known, _)) => known.is_probe && !at.is_probe,
            None => self.all(key).len() < MAX_INSTANCES,
        }
    }

    fn add(&mut self, key: K, at: Standpoint, fact: impl FnOnce() -> T) {
        if self.wants(key, at) {
            let facts = self.0.entry(key).or_default();
            facts.retain(|known| known.0.instance != at.instance);
            facts.push((at, fact()));
        }
    }
}

/// A [`Request`] that owns its arguments, with its answer.
#[derive(Clone)]
pub(crate) struct Call {
    pub name: Symbol,
    pub arguments: Vec<ExprId>,
    pub choice: Option<Choice>,
    callees: Callees,
    rules: Rules,
    searched: Searched,
}

impl Call {
    pub fn request(&self, span: Span) -> Request<'_> {
        let Self { name, callees, rules, searched, .. } = *self;
        Request { name, callees, arguments: &self.arguments, rules, searched, span }
    }
}

impl Compilation {
    #[inline]
    fn is_recorded(&self, span: Span) -> bool {
        self.options.record && (!self.sources.is_library(span) || self.record.library_file == Some(span.file))
    }

    fn standpoint(&self) -> Standpoint {
        Standpoint {
            scope: self.context.scope,
            instance: self.current_instantiation(),
            is_probe: self.context.is_probe,
            in_ct: self.context.in_ct,
            allows_second_attempt: self.context.allows_second_attempt,
            declarations: self.decls.len(),
        }
    }

    #[inline]
    pub(crate) fn record_fold(&mut self, terms: Terms, steps: &[Step]) {
        if self.is_recorded(self.span(terms.node)) && self.record.folds.wants(terms.node, self.standpoint()) {
            let tree = self.tree_of_steps(terms, steps);
            self.record.folds.add(terms.node, self.standpoint(), || tree);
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
    pub(crate) fn record_meaning(&mut self, node: NodeId, meaning: Meaning) {
        // These share their span with something else.
        let is_borrowed = |node| matches!(self.ast.node(node), Node::Block(_) | Node::Embedded(_));
        if self.options.record && self.is_recorded(self.span(node)) && !is_borrowed(node) {
            self.record.meanings.add(self.span(node), self.standpoint(), || meaning);
        }
    }

    #[inline]
    pub(crate) fn record_call(&mut self, request: Request<'_>, choice: Option<Choice>) {
        let Request { name, callees, arguments, rules, searched, span } = request;
        if self.is_recorded(span) {
            let call = || Call { name, arguments: arguments.to_vec(), choice, callees, rules, searched };
            self.record.calls.add(span, self.standpoint(), call);
        }
    }

    #[inline]
    pub(crate) fn record_operator(&mut self, call: &OperatorCall, result: ExprId) {
        if self.is_recorded(call.site.focus) && call.operand_spans.first() != Some(&call.site.focus) {
            self.record.operators.add(call.site.focus, self.standpoint(), || (call.clone(), result));
        }
    }

    /// Runs `query` in `scope`, once checking is over. It reports nothing, runs nothing and records nothing.
    pub(crate) fn ask_in<T>(&mut self, scope: ScopeId, query: impl FnOnce(&mut Self) -> T) -> T {
        self.within(scope, |this| {
            (this.context.is_probe, this.context.is_unevaluated) = (true, true);
            let was_recording = std::mem::replace(&mut this.options.record, false);
            let answer = query(this);
            this.options.record = was_recording;
            answer
        })
    }

    /// Like [`Self::ask_in`], with everything as it was at `standpoint`.
    pub(crate) fn ask_at<T>(&mut self, standpoint: Standpoint, query: impl FnOnce(&mut Self) -> T) -> T {
        let blocks = self.scope_chain(standpoint.scope).filter(|&scope| self.scopes[scope].kind == ScopeKind::Block);
        let mut complete = Vec::new();
        for block in blocks.collect::<Vec<_>>() {
            let names = std::mem::take(&mut self.scopes[block].names);
            for &(name, decl) in names.entries().iter().filter(|entry| entry.1.index() < standpoint.declarations) {
                self.scopes[block].names.add(name, decl);
            }
            complete.push((block, names));
        }
        let answer = self.ask_in(standpoint.scope, |this| {
            this.context.in_ct = standpoint.in_ct;
            this.context.allows_second_attempt = standpoint.allows_second_attempt;
            query(this)
        });
        for (block, names) in complete {
            self.scopes[block].names = names;
        }
        answer
    }
}

//! What checking learnt about the user's source, kept only when the options ask for it.

mod completion;
mod recording;
mod replay;

pub use self::completion::{
    check_imports_alone, check_library_module, complete_record, group_expression, resolve_expression,
};
pub use self::recording::{note_call, note_fold, note_meaning, note_name, note_operator, note_scope};
pub use self::replay::{ask_at, ask_in};

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{FileId, NodeId, Span, Symbol};

use crate::Checker;
use crate::calls::{Callees, Choice, Request, Rules, Searched};
use crate::operators::OperatorCall;

/// A recursive generic can have thousands of instances, and nobody reads them all.
const MAX_INSTANCES: usize = 32;

pub struct State {
    facts: Record,
    is_on: bool,
    /// A file of the library that is recorded as the user's are.
    library_file: Option<FileId>,
}

impl State {
    pub fn new(is_on: bool) -> Self {
        Self { facts: Record::default(), is_on, library_file: None }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// For [`Checker::with`], to pause the recording.
    pub fn switch(&mut self) -> &mut bool {
        &mut self.is_on
    }

    pub fn facts(&self) -> &Record {
        &self.facts
    }
}

#[derive(Default)]
pub struct Record {
    /// The scope of each block, package body and datatype body. In a generic, that of the first instance.
    pub scopes: FxHashMap<Span, ScopeId>,
    pub names: FxHashMap<Span, Decls>,
    /// Each sequence's tree.
    pub folds: Facts<NodeId, NodeId>,
    pub meanings: Facts<Span, Meaning>,
    /// By the place of the called name.
    pub calls: Facts<Span, RecordedCall>,
    /// By the place of the operator, with the result.
    pub operators: Facts<Span, (OperatorCall, ExprId)>,
    /// The generics that have no instance, each with its whole declaration.
    pub unused_generics: Vec<(Symbol, Span)>,
}

/// Where the checker stood when it learnt something, so that it can stand there again.
#[derive(Clone, Copy)]
pub struct Context {
    pub scope: ScopeId,
    pub instance: Option<InstantiationId>,
    pub is_probe: bool,
    in_ct: bool,
    allows_second_attempt: bool,
    /// How many declarations there were. A block's later variables hid nothing yet.
    declarations: usize,
}

/// One fact for each key and each instance of the generic around it, in the order learnt.
pub struct Facts<K, T>(FxHashMap<K, SmallVec<[(Context, T); 1]>>);

impl<K, T> Default for Facts<K, T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Hash + Eq + Copy, T> Facts<K, T> {
    pub fn all(&self, key: K) -> &[(Context, T)] {
        self.0.get(&key).map_or(&[], |facts| facts)
    }

    pub fn first(&self, key: K) -> Option<&(Context, T)> {
        self.all(key).first()
    }

    /// The first fact of each key, in no order.
    pub fn firsts(&self) -> impl Iterator<Item = &T> {
        self.0.values().filter_map(|facts| Some(&facts.first()?.1))
    }

    pub fn of(&self, key: K, instance: Option<InstantiationId>) -> Option<&(Context, T)> {
        self.all(key).iter().find(|fact| fact.0.instance == instance)
    }

    /// What a probe learnt gives way to the real thing, since it may have been trying another reading.
    fn wants(&self, key: K, at: Context) -> bool {
        match self.of(key, at.instance) {
            Some((known, _)) => known.is_probe && !at.is_probe,
            None => self.all(key).len() < MAX_INSTANCES,
        }
    }

    fn add(&mut self, key: K, at: Context, fact: impl FnOnce() -> T) {
        if self.wants(key, at) {
            let facts = self.0.entry(key).or_default();
            facts.retain(|known| known.0.instance != at.instance);
            facts.push((at, fact()));
        }
    }
}

impl Record {
    /// The tree that `sequence` was grouped into. In a generic, that of the first instance.
    pub fn folded(&self, sequence: NodeId) -> Option<NodeId> {
        self.folds.first(sequence).map(|fact| fact.1)
    }
}

impl Checker<'_> {
    pub fn record(&self) -> &Record {
        &self.parts.record.facts
    }
}

/// A [`Request`] that owns its arguments, with its answer.
#[derive(Clone)]
pub struct RecordedCall {
    pub name: Symbol,
    pub arguments: Vec<ExprId>,
    pub choice: Option<Choice>,
    callees: Callees,
    rules: Rules,
    searched: Searched,
}

impl RecordedCall {
    pub fn request(&self, span: Span) -> Request<'_> {
        let Self { name, callees, rules, searched, .. } = *self;
        Request { name, callees, arguments: &self.arguments, rules, searched, span }
    }
}

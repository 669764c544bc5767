//! The one way in which an answer is remembered. A memo finds cycles, and it alone decides what may be kept.
//!
//! Work is done on demand, so one question is often asked while another is still open. The open ones form a stack.
//! Whatever finds one of them open *rests on* it, and is unsettled until that one is finished.

use std::hash::Hash;
use std::marker::PhantomData;

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::Symbol;

use crate::Checker;
use crate::checker::Parts;

/// Most questions concern one instance, and are never asked once that is checked. A table this small stays in the
/// processor's cache. It is seven eighths of a power of two, which is when a table would grow.
const FULL_CACHE: usize = 7 << 10;

/// The answers to one kind of question.
pub(crate) struct Memo<K, V, P = Once> {
    by_index: Vec<Slot<V>>,
    by_hash: FxHashMap<K, Slot<V>>,
    /// What a cache held when it was last full. An answer that is not wanted again by the next time is dropped.
    older: FxHashMap<K, Slot<V>>,
    /// That of the ledger when these answers were found.
    revision: u32,
    policy: PhantomData<P>,
}

/// For work that reports errors or makes things, and so is done once, whatever it rested on.
pub(crate) struct Once;

/// For a question that assumes something if it meets itself. Its answer is kept once that is settled.
pub(crate) struct Settled;

/// For a mere cache. It keeps what is settled, until a scope that has been searched gains a name.
pub(crate) struct Cache;

/// For work that must not meet itself, and leaves its results elsewhere.
pub(crate) struct Task;

pub(crate) trait Policy {
    const IS_CACHE: bool = false;

    fn keeps(is_settled: bool) -> bool {
        is_settled
    }
}

impl Policy for Once {
    fn keeps(_: bool) -> bool {
        true
    }
}

impl Policy for Settled {}

impl Policy for Cache {
    const IS_CACHE: bool = true;
}

impl Policy for Task {
    fn keeps(_: bool) -> bool {
        false
    }
}

pub(crate) trait Key: Hash + Eq + Clone {
    /// An id needs no hashing.
    #[inline]
    fn dense_index(&self) -> Option<usize> {
        None
    }
}

macro_rules! dense_keys {
    ($($id:ty),*) => {$(
        impl Key for $id {
            #[inline]
            fn dense_index(&self) -> Option<usize> {
                Some(self.index())
            }
        }
    )*};
}

dense_keys!(ConceptId, DatatypeId, DeclSetId, FunctionId, GlobalId, ImportId, ScopeId, Symbol, TemplateId, UsingId);

impl Key for usize {
    #[inline]
    fn dense_index(&self) -> Option<usize> {
        Some(*self)
    }
}

impl Key for u64 {}

impl<A: Hash + Eq + Clone, B: Hash + Eq + Clone> Key for (A, B) {}

impl<A: Hash + Eq + Clone, B: Hash + Eq + Clone, C: Hash + Eq + Clone> Key for (A, B, C) {}

enum Slot<V> {
    Vacant,
    Open { depth: u32 },
    Done(V),
}

/// What all memos share.
#[derive(Default)]
pub(crate) struct Ledger {
    /// The number of open questions.
    depth: u32,
    /// The depth of the outermost open question that the present work has rested on.
    rests_on: Option<u32>,
    revision: u32,
}

impl Ledger {
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// Unsettles the questions that are open above `depth`.
    pub fn rest_on(&mut self, depth: u32) {
        self.rests_on = Some(self.rests_on.map_or(depth, |outer| outer.min(depth)));
    }

    /// Notes that a lookup might find more than it did.
    pub fn revise(&mut self) {
        self.revision += 1;
    }
}

impl<K, V, P> Default for Memo<K, V, P> {
    fn default() -> Self {
        let (by_index, by_hash, older) = Default::default();
        Self { by_index, by_hash, older, revision: 0, policy: PhantomData }
    }
}

impl<K: Key, V, P: Policy> Memo<K, V, P> {
    /// The answer, if it has been found. No work is done.
    #[inline]
    pub fn known(&self, key: &K) -> Option<&V> {
        if let Slot::Done(answer) = self.slot(key) { Some(answer) } else { None }
    }

    #[inline]
    pub fn is_open(&self, key: &K) -> bool {
        matches!(self.slot(key), Slot::Open { .. })
    }

    #[inline(always)]
    fn slot(&self, key: &K) -> &Slot<V> {
        key.dense_index()
            .map_or_else(|| self.by_hash.get(key), |index| self.by_index.get(index))
            .unwrap_or(&Slot::Vacant)
    }

    fn set(&mut self, key: K, slot: Slot<V>) {
        let Some(index) = key.dense_index() else {
            if P::IS_CACHE && self.by_hash.len() == FULL_CACHE {
                std::mem::swap(&mut self.by_hash, &mut self.older);
                self.by_hash.clear();
            }
            self.by_hash.insert(key, slot);
            return;
        };
        if self.by_index.len() <= index {
            self.by_index.resize_with(index + 1, || Slot::Vacant);
        }
        self.by_index[index] = slot;
    }
}

impl<K: Key, V> Memo<K, V, Once> {
    /// Gives an answer that needs no work, or that the rest of its own work must be able to use.
    pub fn give(&mut self, key: K, answer: V) {
        self.set(key, Slot::Done(answer));
    }
}

impl Checker<'_> {
    /// The answer for `key`, which `find` works out if need be. `None` if that very question is open: a cycle.
    #[inline]
    pub(crate) fn query<K: Key, V: Clone, P: Policy>(
        &mut self,
        memo: impl Fn(&mut Parts) -> &mut Memo<K, V, P>,
        key: K,
        find: impl FnOnce(&mut Self) -> V,
    ) -> Option<V> {
        match *memo(self.parts).slot(&key) {
            Slot::Done(ref answer) => Some(answer.clone()),
            Slot::Open { depth } => {
                self.parts.ledger.rest_on(depth);
                None
            }
            Slot::Vacant => Some(self.work_out(memo, key, find)),
        }
    }

    /// Like [`Self::query`]. A cache does not mind meeting its own question: it works it out again.
    #[inline(always)]
    pub(crate) fn cached<K: Key, V: Clone>(
        &mut self,
        memo: impl Fn(&mut Parts) -> &mut Memo<K, V, Cache>,
        key: K,
        find: impl FnOnce(&mut Self) -> V,
    ) -> V {
        let revision = self.parts.ledger.revision;
        let table = memo(self.parts);
        if table.revision != revision {
            *table = Memo { revision, ..Memo::default() };
        }
        table.known(&key).cloned().unwrap_or_else(|| self.work_out(memo, key, find))
    }

    /// What a cache has at hand for `key`. No work is done.
    pub(crate) fn at_hand<K: Key, V: Clone>(
        &mut self,
        memo: impl Fn(&mut Parts) -> &mut Memo<K, V, Cache>,
        key: K,
    ) -> Option<V> {
        let revision = self.parts.ledger.revision;
        let table = memo(self.parts);
        table.known(&key).filter(|_| table.revision == revision).cloned()
    }

    /// Whether the question is open. If it is, the present work rests on it.
    #[inline]
    pub(crate) fn awaits<K: Key, V, P: Policy>(
        &mut self,
        memo: impl Fn(&mut Parts) -> &mut Memo<K, V, P>,
        key: K,
    ) -> bool {
        let &Slot::Open { depth } = memo(self.parts).slot(&key) else { return false };
        self.parts.ledger.rest_on(depth);
        true
    }

    #[inline(never)]
    fn work_out<K: Key, V: Clone, P: Policy>(
        &mut self,
        memo: impl Fn(&mut Parts) -> &mut Memo<K, V, P>,
        key: K,
        find: impl FnOnce(&mut Self) -> V,
    ) -> V {
        if P::IS_CACHE
            && let Some(Slot::Done(answer)) = memo(self.parts).older.get(&key)
        {
            let answer = answer.clone();
            memo(self.parts).set(key, Slot::Done(answer.clone()));
            return answer;
        }
        let ledger = &mut self.parts.ledger;
        ledger.depth += 1;
        let (depth, revision, outer) = (ledger.depth, ledger.revision, ledger.rests_on.take());
        if !P::IS_CACHE {
            memo(self.parts).set(key.clone(), Slot::Open { depth });
        }
        let answer = find(self);
        let ledger = &mut self.parts.ledger;
        ledger.depth -= 1;
        let rests_on = std::mem::replace(&mut ledger.rests_on, outer).filter(|&open| open < depth);
        rests_on.into_iter().for_each(|open| ledger.rest_on(open));
        let is_stale = P::IS_CACHE && (revision != ledger.revision || self.parts.options.without_caches);
        if P::keeps(rests_on.is_none()) && !is_stale {
            memo(self.parts).set(key, Slot::Done(answer.clone()));
        } else if !P::IS_CACHE {
            memo(self.parts).set(key, Slot::Vacant);
        }
        answer
    }
}

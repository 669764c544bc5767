//! Where an import can get a name from.
//!
//! An import brings all that its module passes on, so a search for a name could visit the whole program. Two tables
//! spare it that: the scopes that offer each name, and the set of scopes that each imported one leads to.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::Symbol;

use super::imports::{import_sources, prepare};
use crate::Checker;
use crate::memo::{Cache, Memo};

#[derive(Default)]
pub struct Exports {
    /// The scopes that imports have led to. Their positions here stand for them in sets.
    exporters: Vec<Exporter>,
    positions: FxHashMap<ScopeId, usize>,
    offering: FxHashMap<Symbol, SmallVec<[u32; 4]>>,
    /// The exporters that pass on only a part of some import. Any name may come from them.
    selective: Vec<u32>,
    /// By the position of the exporter.
    passed_on: Memo<usize, Rc<Set>, Cache>,
}

struct Exporter {
    scope: ScopeId,
    /// How many of its declarations `offering` knows.
    names: usize,
    is_selective: bool,
}

#[derive(Default)]
struct Set {
    words: Vec<u64>,
    len: usize,
}

impl Set {
    fn contains(&self, position: usize) -> bool {
        self.words.get(position / 64).is_some_and(|word| word >> (position % 64) & 1 != 0)
    }

    fn add_word(&mut self, index: usize, word: u64) {
        self.words.resize(self.words.len().max(index + 1), 0);
        self.len += (word & !self.words[index]).count_ones() as usize;
        self.words[index] |= word;
    }
}

pub enum Offer {
    Nothing,
    OnlyFrom(ScopeId),
    /// Several scopes may have the name, and their order matters.
    Search,
}

/// What an import of all that is public in `source` has under `name`.
pub fn offer_of(cx: &mut Checker, source: ScopeId, name: Symbol) -> Offer {
    if cx.options().without_caches {
        return Offer::Search;
    }
    let position = position_of(cx, source);
    let find = |cx: &mut Checker| {
        let mut reached = Set::default();
        add_passed_on(cx, source, &mut reached);
        Rc::new(reached)
    };
    let reached = cx.cached(|it| &mut it.scopes.exports.passed_on, position, find);
    let Exports { exporters, offering, selective, .. } = &cx.parts.scopes.exports;
    let offering = offering.get(&name).map_or(&[][..], |positions| positions);
    // A search visits only what is reached, which may be the shorter list by far.
    if offering.len() + selective.len() > 16 * reached.len {
        return Offer::Search;
    }
    let mut origins = offering.iter().chain(selective).map(|&it| it as usize).filter(|&it| reached.contains(it));
    match (origins.next(), origins.next()) {
        (None, _) => Offer::Nothing,
        (Some(origin), None) => Offer::OnlyFrom(exporters[origin].scope),
        _ => Offer::Search,
    }
}

fn position_of(cx: &mut Checker, scope: ScopeId) -> usize {
    let Exports { exporters, positions, .. } = &mut cx.parts.scopes.exports;
    *positions.entry(scope).or_insert_with(|| {
        exporters.push(Exporter { scope, names: 0, is_selective: false });
        exporters.len() - 1
    })
}

/// Adds `scope`, and the scopes all of whose public names it passes on. They are loaded in the order of a search.
fn add_passed_on(cx: &mut Checker, scope: ScopeId, reached: &mut Set) {
    let position = position_of(cx, scope);
    if reached.contains(position) {
        return;
    }
    if let Some(known) = cx.at_hand(|it| &mut it.scopes.exports.passed_on, position) {
        return known.words.iter().enumerate().for_each(|(index, &word)| reached.add_word(index, word));
    }
    reached.add_word(position / 64, 1 << (position % 64));
    prepare(cx, scope);
    cx.hir.scopes[scope].is_searched = true;
    note_offers(cx, position);
    for index in 0..cx.scopes[scope].imports.len() {
        let import = cx.scopes[scope].imports[index];
        match cx.imports[import] {
            Import { access: Access::Public, selection: Selection::AllPublic | Selection::AsAsked, .. } => {
                for source in import_sources(cx, import) {
                    with_stack(|| add_passed_on(cx, source, reached));
                }
            }
            Import { access: Access::Public, .. } => {
                let Exports { exporters, selective, .. } = &mut cx.parts.scopes.exports;
                if !std::mem::replace(&mut exporters[position].is_selective, true) {
                    selective.push(position as u32);
                }
            }
            _ => {}
        }
    }
}

fn note_offers(cx: &mut Checker, position: usize) {
    let (hir, Exports { exporters, offering, .. }) = (&*cx.hir, &mut cx.parts.scopes.exports);
    let exporter = &mut exporters[position];
    let declared = hir.scopes[exporter.scope].names.entries();
    for &(name, _) in declared[exporter.names..].iter().filter(|it| hir.decls[it.1].access == Access::Public) {
        let positions = offering.entry(name).or_default();
        if positions.last() != Some(&(position as u32)) {
            positions.push(position as u32);
        }
    }
    exporter.names = declared.len();
}

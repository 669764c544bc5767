//! What lookups find. Each set is stored once, so equal results are equal values.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::*;

pub type Entries = SmallVec<[(DeclId, Route); 4]>;

/// Several declarations, with what every call asks of them, as there may be thousands.
pub(crate) struct DeclSet {
    entries: Rc<[(DeclId, Route)]>,
    are_functions: bool,
    has_macro: bool,
    special: Option<Special>,
}

/// Declarations in the order found. One that is reached by two routes counts once.
#[derive(Default)]
pub struct Gathered {
    entries: Entries,
    /// Empty while the entries are few.
    positions: FxHashMap<DeclId, usize>,
}

impl Gathered {
    const LONGEST_UNINDEXED: usize = 64;

    pub fn add(&mut self, decl: DeclId, route: Route) {
        let position = if self.entries.len() <= Self::LONGEST_UNINDEXED {
            self.entries.iter().position(|entry| entry.0 == decl)
        } else {
            let unindexed = self.entries.iter().enumerate().skip(self.positions.len());
            self.positions.extend(unindexed.map(|(position, entry)| (entry.0, position)));
            self.positions.get(&decl).copied()
        };
        match position {
            Some(position) => self.entries[position].1 = self.entries[position].1.min(route),
            None => self.entries.push((decl, route)),
        }
    }

    pub fn entries(&self) -> &[(DeclId, Route)] {
        &self.entries
    }
}

impl Program {
    /// Whether `kind` is a function with this modifier.
    #[inline]
    pub fn is_marked(&self, kind: DeclKind, flag: Flag) -> bool {
        matches!(kind, DeclKind::Function(template) if self.templates[template].modifiers.has(flag))
    }

    #[inline]
    pub fn has_macro(&self, decls: Decls) -> bool {
        match decls {
            Decls::Many(set) => self.decl_sets[set].has_macro,
            _ => self.any_decl(decls, |kind| self.is_marked(kind, Flag::Macro)),
        }
    }

    /// Whether there is nothing but functions among `decls`.
    #[inline]
    pub fn are_functions(&self, decls: Decls) -> bool {
        match decls {
            Decls::Many(set) => self.decl_sets[set].are_functions,
            _ => !self.any_decl(decls, |kind| !matches!(kind, DeclKind::Function(_))),
        }
    }

    /// The intrinsic among `decls` that takes its arguments unchecked, if there is one.
    #[inline]
    pub fn special_among(&self, decls: Decls) -> Option<Special> {
        match decls {
            Decls::None => None,
            Decls::One(decl) => self.special_of(self.decls[decl].kind),
            Decls::Many(set) => self.decl_sets[set].special,
        }
    }

    #[inline]
    pub fn special_of(&self, kind: DeclKind) -> Option<Special> {
        let DeclKind::Function(template) = kind else { return None };
        self.templates[template].modifiers.intrinsic?.special()
    }

    pub fn decls_of(&mut self, entries: &[(DeclId, Route)]) -> Decls {
        match entries {
            [] => Decls::None,
            [(decl, _)] => Decls::One(*decl),
            _ => Decls::Many(self.decl_set_ids.get(entries).copied().unwrap_or_else(|| self.new_set(entries.into()))),
        }
    }

    fn new_set(&mut self, entries: Rc<[(DeclId, Route)]>) -> DeclSetId {
        let kinds = || entries.iter().map(|&(decl, _)| self.decls[decl].kind);
        let set = DeclSet {
            are_functions: kinds().all(|kind| matches!(kind, DeclKind::Function(_))),
            has_macro: kinds().any(|kind| self.is_marked(kind, Flag::Macro)),
            special: kinds().find_map(|kind| self.special_of(kind)),
            entries: entries.clone(),
        };
        self.decl_set_ids.insert(entries, self.decl_sets.next_id());
        self.decl_sets.push(set)
    }

    #[inline]
    pub fn entries_of_set(&self, set: DeclSetId) -> &[(DeclId, Route)] {
        &self.decl_sets[set].entries
    }

    #[inline]
    pub fn entries(&self, decls: Decls) -> Entries {
        match decls {
            Decls::None => Entries::new(),
            Decls::One(decl) => smallvec![(decl, Route::Own)],
            Decls::Many(set) => Entries::from_slice(self.entries_of_set(set)),
        }
    }

    #[inline]
    pub fn any_decl(&self, decls: Decls, mut test: impl FnMut(DeclKind) -> bool) -> bool {
        match decls {
            Decls::None => false,
            Decls::One(decl) => test(self.decls[decl].kind),
            Decls::Many(set) => self.entries_of_set(set).iter().any(|&(decl, _)| test(self.decls[decl].kind)),
        }
    }

    pub fn filter_decls(&mut self, decls: Decls, mut keep: impl FnMut(&Self, DeclKind) -> bool) -> Decls {
        let mut entries = self.entries(decls);
        entries.retain(|&mut (decl, _)| keep(self, self.decls[decl].kind));
        self.decls_of(&entries)
    }

    pub fn merge_decls(&mut self, first: Decls, second: Decls) -> Decls {
        if first == Decls::None {
            return second;
        }
        let mut both = Gathered::default();
        self.entries(first).into_iter().chain(self.entries(second)).for_each(|(decl, route)| both.add(decl, route));
        self.decls_of(both.entries())
    }
}

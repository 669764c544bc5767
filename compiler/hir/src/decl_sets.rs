//! What lookups find. Each set is stored once, so equal results are equal values.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use crate::*;

pub type Entries = SmallVec<[(DeclId, Route); 4]>;

/// A declaration reached by two routes counts once.
pub fn add_entry(entries: &mut Entries, decl: DeclId, route: Route) {
    // Those of one scope come in the order of their ids, so a long overload set needs no search.
    let is_new = route == Route::Own && entries.last().is_some_and(|last| last.1 == route && last.0 < decl);
    match entries.iter_mut().take_while(|_| !is_new).find(|entry| entry.0 == decl) {
        Some(entry) => entry.1 = entry.1.min(route),
        None => entries.push((decl, route)),
    }
}

impl Program {
    /// Whether `kind` is a function with this modifier.
    #[inline]
    pub fn is_marked(&self, kind: DeclKind, flag: Flag) -> bool {
        matches!(kind, DeclKind::Function(template) if self.templates[template].modifiers.has(flag))
    }

    pub fn has_macro(&self, decls: Decls) -> bool {
        self.any_decl(decls, |kind| self.is_marked(kind, Flag::Macro))
    }

    pub fn decls_of(&mut self, entries: &[(DeclId, Route)]) -> Decls {
        match entries {
            [] => Decls::None,
            [(decl, _)] => Decls::One(*decl),
            _ => Decls::Many(self.decl_set_ids.get(entries).copied().unwrap_or_else(|| {
                let entries: Rc<[_]> = entries.into();
                let set = self.decl_sets.push(entries.clone());
                self.decl_set_ids.insert(entries, set);
                set
            })),
        }
    }

    #[inline]
    pub fn entries(&self, decls: Decls) -> Entries {
        match decls {
            Decls::None => Entries::new(),
            Decls::One(decl) => smallvec![(decl, Route::Own)],
            Decls::Many(set) => Entries::from_slice(&self.decl_sets[set]),
        }
    }

    #[inline]
    pub fn any_decl(&self, decls: Decls, mut test: impl FnMut(DeclKind) -> bool) -> bool {
        match decls {
            Decls::None => false,
            Decls::One(decl) => test(self.decls[decl].kind),
            Decls::Many(set) => self.decl_sets[set].iter().any(|&(decl, _)| test(self.decls[decl].kind)),
        }
    }

    pub fn filter_decls(&mut self, decls: Decls, mut keep: impl FnMut(&Self, DeclKind) -> bool) -> Decls {
        let mut entries = self.entries(decls);
        entries.retain(|&mut (decl, _)| keep(self, self.decls[decl].kind));
        self.decls_of(&entries)
    }

    pub fn merge_decls(&mut self, first: Decls, second: Decls) -> Decls {
        let mut entries = self.entries(first);
        for (decl, route) in self.entries(second) {
            add_entry(&mut entries, decl, route);
        }
        self.decls_of(&entries)
    }
}

//! Finding the declarations of a name.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use sparrow_syntax::arena::Arena;
use sparrow_syntax::{Span, Symbol};

use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

pub(crate) type Entries = SmallVec<[(DeclId, Route); 4]>;

#[derive(Default)]
pub(crate) struct LookupCaches {
    sets: Arena<DeclSetId, DeclSet>,
    set_ids: FxHashMap<Rc<[(DeclId, Route)]>, DeclSetId>,
    in_scope: FxHashMap<(ScopeId, Symbol, Reach), Decls>,
}

struct DeclSet {
    entries: Rc<[(DeclId, Route)]>,
    without_aliases: Option<Decls>,
}

impl LookupCaches {
    pub fn clear(&mut self) {
        self.in_scope.clear();
    }
}

/// How much of a scope a lookup may see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reach {
    /// What `import m` brings.
    Public,
    /// What `import m(f)` brings.
    Protected,
    /// What `P.f` finds from another file.
    Inside,
    SameFile,
}

impl Reach {
    fn sees(self, access: Access) -> bool {
        self >= match access {
            Access::Public => Self::Public,
            Access::Protected => Self::Protected,
            Access::NotPassedOn => Self::Inside,
            Access::Private => Self::SameFile,
        }
    }
}

struct Search {
    name: Symbol,
    found: Entries,
    /// Imports may form cycles.
    visited: SmallVec<[(ScopeId, Reach); 16]>,
}

impl Compilation {
    /// The declarations of the innermost scope that has `name`.
    #[inline]
    pub(crate) fn lookup(&mut self, name: Symbol) -> Decls {
        self.lookup_from(self.context.scope, name)
    }

    pub(crate) fn lookup_from(&mut self, innermost: ScopeId, name: Symbol) -> Decls {
        let mut next = Some(innermost);
        while let Some(scope) = next {
            let decls = self.lookup_in(scope, name, Reach::SameFile);
            if decls != Decls::None {
                return decls;
            }
            next = self.scopes[scope].parent;
        }
        Decls::None
    }

    /// Looks only inside `scope`, as `P.name` does from the present scope.
    #[inline]
    pub(crate) fn lookup_inside(&mut self, scope: ScopeId, name: Symbol) -> Decls {
        self.lookup_in(scope, name, self.reach_into(scope, self.context.scope))
    }

    #[inline]
    fn reach_into(&self, scope: ScopeId, from: ScopeId) -> Reach {
        if self.scopes[scope].module == self.scopes[from].module { Reach::SameFile } else { Reach::Inside }
    }

    #[inline]
    pub(crate) fn lookup_in(&mut self, scope: ScopeId, name: Symbol, reach: Reach) -> Decls {
        let Scope { names, extras, .. } = &self.scopes[scope];
        if extras.is_none() {
            if !names.may_have(name) {
                return Decls::None;
            }
            match names.first_two(name) {
                (None, _) => return Decls::None,
                (Some(decl), None) if reach.sees(self.decls[decl].access) => return Decls::One(decl),
                _ => {}
            }
        }
        self.search_scope(scope, name, reach)
    }

    fn search_scope(&mut self, scope: ScopeId, name: Symbol, reach: Reach) -> Decls {
        // These gain variables as they are checked.
        let may_grow = matches!(self.scopes[scope].kind, ScopeKind::Block | ScopeKind::Parameters);
        if !may_grow && let Some(&decls) = self.lookups.in_scope.get(&(scope, name, reach)) {
            return decls;
        }
        let before = self.provisional;
        let mut search = Search { name, found: Entries::new(), visited: SmallVec::new() };
        self.collect(&mut search, scope, reach, Route::Own);
        let decls = self.decls_of(&search.found);
        if !may_grow && self.provisional == before {
            self.lookups.in_scope.insert((scope, name, reach), decls);
        }
        decls
    }

    fn collect(&mut self, search: &mut Search, scope: ScopeId, reach: Reach, route: Route) {
        if search.visited.contains(&(scope, reach)) {
            return;
        }
        search.visited.push((scope, reach));
        self.prepare(scope);
        for decl in self.scopes[scope].names.get(search.name) {
            if reach.sees(self.decls[decl].access) {
                add_entry(&mut search.found, decl, route);
            }
        }
        for index in 0..self.scopes[scope].imports().len() {
            let import = self.scopes[scope].imports()[index];
            let Import { access, route: own_route, ref selection, .. } = self.imports[import];
            let further = match selection {
                _ if !reach.sees(access) => continue,
                Selection::AllPublic => Reach::Public,
                Selection::AsAsked => reach.min(Reach::Protected),
                Selection::Only(names) if names.iter().any(|&(name, _)| name == search.name) => Reach::Protected,
                Selection::Only(_) => continue,
            };
            let route = route.max(own_route);
            for source in self.import_sources(import) {
                if own_route == Route::Prelude {
                    // Every module asks the prelude the same questions.
                    let decls = self.lookup_in(source, search.name, further);
                    for (decl, _) in self.entries(decls) {
                        add_entry(&mut search.found, decl, route);
                    }
                    continue;
                }
                let further = match self.imports[import].source {
                    ImportSource::Module(_) => further,
                    _ if further == Reach::Public => further,
                    _ => self.reach_into(source, scope),
                };
                with_stack(|| self.collect(search, source, further, route));
            }
        }
    }

    pub(crate) fn decls_of(&mut self, entries: &[(DeclId, Route)]) -> Decls {
        match entries {
            [] => Decls::None,
            [(decl, _)] => Decls::One(*decl),
            _ => Decls::Many(self.lookups.set_ids.get(entries).copied().unwrap_or_else(|| {
                let entries: Rc<[_]> = entries.into();
                let set = self.lookups.sets.push(DeclSet { entries: entries.clone(), without_aliases: None });
                self.lookups.set_ids.insert(entries, set);
                set
            })),
        }
    }

    #[inline]
    pub(crate) fn entries(&self, decls: Decls) -> Entries {
        match decls {
            Decls::None => Entries::new(),
            Decls::One(decl) => smallvec![(decl, Route::Own)],
            Decls::Many(set) => Entries::from_slice(&self.lookups.sets[set].entries),
        }
    }

    #[inline]
    pub(crate) fn any_decl(&self, decls: Decls, mut test: impl FnMut(DeclKind) -> bool) -> bool {
        match decls {
            Decls::None => false,
            Decls::One(decl) => test(self.decls[decl].kind),
            Decls::Many(set) => self.lookups.sets[set].entries.iter().any(|&(decl, _)| test(self.decls[decl].kind)),
        }
    }

    pub(crate) fn filter_decls(&mut self, decls: Decls, mut keep: impl FnMut(&Self, DeclKind) -> bool) -> Decls {
        let mut entries = self.entries(decls);
        entries.retain(|&mut (decl, _)| keep(self, self.decls[decl].kind));
        self.decls_of(&entries)
    }

    pub(crate) fn merge_decls(&mut self, first: Decls, second: Decls) -> Decls {
        let mut entries = self.entries(first);
        for (decl, route) in self.entries(second) {
            add_entry(&mut entries, decl, route);
        }
        self.decls_of(&entries)
    }

    /// Replaces each `using` that names declarations by those declarations.
    #[inline]
    pub(crate) fn without_aliases(&mut self, decls: Decls, used: Span) -> Decls {
        match decls {
            Decls::One(decl) if matches!(self.decls[decl].kind, DeclKind::Using(_)) => self.expand_aliases(decls, used),
            Decls::Many(set) => self.lookups.sets[set].without_aliases.unwrap_or_else(|| {
                let before = self.provisional;
                let expanded = self.expand_aliases(decls, used);
                if self.provisional == before {
                    self.lookups.sets[set].without_aliases = Some(expanded);
                }
                expanded
            }),
            _ => decls,
        }
    }

    fn expand_aliases(&mut self, decls: Decls, used: Span) -> Decls {
        let entries = self.entries(decls);
        let mut expanded = Entries::new();
        for &(decl, route) in &entries {
            let meaning = match self.decls[decl].kind {
                // Whoever chooses it reports the cycle; another of the same name may be chosen instead.
                DeclKind::Using(using) if self.usings[using].meaning == Query::Running => {
                    self.provisional += 1;
                    None
                }
                DeclKind::Using(using) => Some(self.using_meaning(using, used)),
                _ => None,
            };
            match meaning {
                Some(Meaning::Decls(named)) if entries.len() == 1 => return named,
                Some(Meaning::Decls(named)) => {
                    self.entries(named).into_iter().for_each(|(decl, _)| add_entry(&mut expanded, decl, route));
                }
                _ => add_entry(&mut expanded, decl, route),
            }
        }
        self.decls_of(&expanded)
    }
}

/// A declaration reached by two routes counts once.
fn add_entry(entries: &mut Entries, decl: DeclId, route: Route) {
    // Those of one scope come in the order of their ids, so a long overload set needs no search.
    let is_new = route == Route::Own && entries.last().is_some_and(|last| last.1 == route && last.0 < decl);
    match entries.iter_mut().take_while(|_| !is_new).find(|entry| entry.0 == decl) {
        Some(entry) => entry.1 = entry.1.min(route),
        None => entries.push((decl, route)),
    }
}

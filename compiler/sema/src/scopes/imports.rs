//! Imports and `using`s of paths, and the other work that completes a scope.

use smallvec::{SmallVec, smallvec};
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol};

use super::Reach;
use crate::Compilation;
use crate::declarations::Modifiers;
use crate::model::*;

type Sources = SmallVec<[ScopeId; 1]>;

impl Compilation {
    pub(crate) fn declare_import(&mut self, item: NodeId, modifiers: Modifiers) {
        let Node::ImportItem { alias, path, names } = self.ast.node(item) else { return };
        let scope = self.context.scope;
        let names: Vec<(Symbol, Span)> =
            self.ast.list(names).iter().filter_map(|&name| Some((self.ast.symbol(name)?, self.span(name)))).collect();
        let is_whole = alias.is_none() && names.is_empty();
        let access = modifiers.access.unwrap_or(if is_whole { Access::Public } else { Access::NotPassedOn });
        let selection = match alias {
            _ if !names.is_empty() => Selection::Only(names),
            Some(_) => Selection::AsAsked,
            None => Selection::AllPublic,
        };
        let source = ImportSource::Module(path);
        let import = match alias.and_then(|alias| Some((self.ast.symbol(alias)?, self.span(alias)))) {
            Some((name, span)) => {
                let package = self.new_scope(ScopeKind::Package, scope);
                let decl = self.add_decl(scope, name, span, DeclKind::ImportAlias(package));
                self.decls[decl].access = access;
                self.add_import(package, self.span(path), Access::Public, selection, source)
            }
            None => self.add_import(scope, self.span(path), access, selection, source),
        };
        // The library's own imports wait until a lookup needs them.
        if !self.is_library_scope(scope) {
            self.import_sources(import);
        }
    }

    pub(crate) fn declare_using_path(&mut self, path: NodeId, all: bool, modifiers: Modifiers) {
        let (scope, span) = (self.context.scope, self.span(path));
        let access = modifiers.access.unwrap_or(Access::Public);
        let (selection, source) = match self.ast.node(path) {
            _ if all => (Selection::AllPublic, ImportSource::Path(path)),
            Node::Identifier(name) => (Selection::Only(vec![(name, span)]), ImportSource::Outer),
            Node::Member { base, name } => {
                let Some(symbol) = self.ast.symbol(name) else { return };
                (Selection::Only(vec![(symbol, self.span(name))]), ImportSource::Path(base))
            }
            _ => return,
        };
        let import = self.add_import(scope, span, access, selection, source);
        if all && self.scopes[scope].readiness != Readiness::Preparing {
            self.postpone(scope, Pending::UsingAll(import));
        } else if all {
            self.resolve_import(import);
        }
    }

    pub(super) fn add_import(
        &mut self,
        scope: ScopeId,
        span: Span,
        access: Access,
        selection: Selection,
        source: ImportSource,
    ) -> ImportId {
        let route = Route::Imported;
        let import =
            self.imports.push(Import { scope, span, access, route, selection, source, resolved: Query::Fresh });
        self.scopes[scope].extras().imports.push(import);
        self.scopes[scope].may_name_functions = true;
        self.note_grouping_change(scope);
        import
    }

    /// The scopes that `import` takes names from, as far as they are known yet.
    pub(super) fn import_sources(&mut self, import: ImportId) -> Sources {
        let Import { resolved, selection, source, .. } = &self.imports[import];
        let waits_for_its_turn = *selection == Selection::AllPublic && matches!(source, ImportSource::Path(_));
        match resolved {
            Query::Done(sources) => return Sources::from_slice(sources.as_deref().unwrap_or_default()),
            Query::Fresh if !waits_for_its_turn => return self.resolve_import(import).unwrap_or_default(),
            Query::Fresh | Query::Running => self.provisional += 1,
        }
        Sources::new()
    }

    fn resolve_import(&mut self, import: ImportId) -> Option<Sources> {
        self.imports[import].resolved = Query::Running;
        let sources = self.within(self.imports[import].scope, |this| this.find_sources(import));
        self.imports[import].resolved = Query::Done(sources.clone());
        sources
    }

    fn find_sources(&mut self, import: ImportId) -> Option<Sources> {
        let Import { scope, span, source, .. } = self.imports[import];
        match source {
            ImportSource::Module(path) => self.import_module(path).map(|scope| smallvec![scope]),
            ImportSource::Path(path) => {
                let meaning = self.meaning(path);
                match self.qualifier(meaning, span) {
                    Ok(scopes) => Some(scopes),
                    Err(value) if self.is_error(value) => None,
                    Err(value) => {
                        self.fail("not-a-scope", span, |this| {
                            format!("`using` needs a package or a datatype here, not {}", this.describe_value(value))
                        });
                        None
                    }
                }
            }
            ImportSource::Outer => {
                let Selection::Only(names) = &self.imports[import].selection else { return None };
                let name = names[0].0;
                let outer: Vec<ScopeId> = self.scope_chain(scope).skip(1).collect();
                let found =
                    outer.into_iter().find(|&outer| self.lookup_in(outer, name, Reach::SameFile) != Decls::None);
                Some(found.into_iter().collect())
            }
        }
    }

    /// Does the work that adds names to `scope`, unless that is done or under way.
    #[inline]
    pub(crate) fn prepare(&mut self, scope: ScopeId) {
        match self.scopes[scope].readiness {
            Readiness::Ready => {}
            Readiness::Preparing => self.provisional += 1,
            Readiness::HasPending => self.finish_pending(scope),
        }
    }

    fn finish_pending(&mut self, scope: ScopeId) {
        self.scopes[scope].readiness = Readiness::Preparing;
        let before = self.provisional;
        // A `using P.*` may get its `P` from one further down, so one that fails has another turn.
        let mut unresolved = Vec::new();
        for pending in std::mem::take(&mut self.scopes[scope].extras().pending) {
            match pending {
                Pending::Expansion(node, modifiers) => {
                    self.within(scope, |this| this.expand_declarations(node, modifiers));
                }
                Pending::Members => {
                    self.within(scope, Self::declare_members);
                    let usings = std::mem::take(&mut self.scopes[scope].extras().pending);
                    debug_assert!(usings.is_empty());
                }
                Pending::UsingAll(import) if self.try_import(import) => {}
                Pending::UsingAll(import) => unresolved.push(import),
            }
        }
        while let Some(index) = unresolved.iter().position(|&import| self.try_import(import)) {
            unresolved.remove(index);
        }
        for import in unresolved {
            self.resolve_import(import);
        }
        let scope = &mut self.scopes[scope];
        scope.readiness = Readiness::Ready;
        if scope.imports().is_empty() {
            scope.extras = None;
        }
        // The lookup that set this off sees the finished scope.
        self.provisional = before;
    }

    fn try_import(&mut self, import: ImportId) -> bool {
        let scope = self.imports[import].scope;
        let Some(Some(sources)) = self.within(scope, |this| this.probe(|this| this.find_sources(import))) else {
            return false;
        };
        self.imports[import].resolved = Query::Done(Some(sources));
        self.note_grouping_change(scope);
        true
    }

    /// Reports what is wrong with the imports of `scope`, whether or not they are used.
    pub(crate) fn check_imports(&mut self, scope: ScopeId) {
        self.prepare(scope);
        for import in self.scopes[scope].imports().to_vec() {
            let sources = self.import_sources(import);
            let Import { selection: Selection::Only(names), resolved: Query::Done(Some(_)), source, span, .. } =
                &self.imports[import]
            else {
                continue;
            };
            let (is_module, path) = (matches!(source, ImportSource::Module(_)), *span);
            for (name, span) in names.clone() {
                let found = sources.iter().any(|&source| match is_module {
                    true => {
                        let mut offering = self.known.implicit_imports.clone().into_iter().take(1).chain([source]);
                        offering.any(|scope| self.lookup_in(scope, name, Reach::Protected) != Decls::None)
                    }
                    false => self.lookup_inside(source, name) != Decls::None,
                });
                if !found {
                    self.report(|this| this.missing_member(&sources, name, span, path));
                }
            }
        }
    }

    /// Whether an import around the present scope failed, so that any name may have been meant to come from it.
    pub(crate) fn has_broken_import(&self, innermost: ScopeId) -> bool {
        let mut imports = self.scope_chain(innermost).flat_map(|scope| self.scopes[scope].imports());
        imports.any(|&import| self.imports[import].resolved == Query::Done(None))
    }

    pub(crate) fn missing_member(&mut self, scopes: &[ScopeId], name: Symbol, span: Span, owner: Span) -> Diagnostic {
        for &scope in scopes {
            if let Some(hidden) = self.private_declaration(scope, name) {
                return Diagnostic::error("private", span, format!("`{name}` is private to its file"))
                    .label(self.decls[hidden].span, "declared here");
            }
        }
        let owner = self.sources.text(owner).trim_end_matches(name.as_str()).trim_end_matches('.');
        let message = match owner {
            "" => format!("cannot find `{name}`"),
            _ => format!("`{owner}` has no `{name}`"),
        };
        self.suggest_name(Diagnostic::error("unknown-name", span, message), name, span, scopes)
    }

    /// A declaration of `name` that `scope` or a module imported into it keeps to its own file.
    pub(crate) fn private_declaration(&mut self, scope: ScopeId, name: Symbol) -> Option<DeclId> {
        let mut scopes = vec![scope];
        for import in self.scopes[scope].imports().to_vec() {
            if self.imports[import].route != Route::Prelude {
                scopes.extend(self.import_sources(import));
            }
        }
        let mut decls = scopes.into_iter().flat_map(|scope| self.scopes[scope].names.get(name));
        decls.find(|&decl| self.decls[decl].access == Access::Private)
    }
}

//! Modules, scopes, and the names that they hold.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sparrow_syntax::{FileId, NodeId, Origin, Span, Symbol, define_id};

use super::{ConceptId, DatatypeId, ExprId, FunctionId, GlobalId, InstantiationId, Query, TemplateId, UsingId};
use crate::declarations::Modifiers;

define_id! {
    pub(crate) struct ModuleId;
}

define_id! {
    pub(crate) struct ScopeId;
}

define_id! {
    pub(crate) struct DeclId;
}

define_id! {
    pub(crate) struct ImportId;
}

define_id! {
    pub(crate) struct DeclSetId;
}

define_id! {
    pub(crate) struct PackId;
}

pub(crate) struct Module {
    pub scope: ScopeId,
    pub root: NodeId,
    pub origin: Origin,
    /// Where its imports are looked for first.
    pub folder: PathBuf,
    /// The modules that it imports from any scope, each with the offset of the import.
    pub imports: Vec<(u32, ModuleId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScopeKind {
    /// Holds a part of the module's own name.
    ModuleName,
    Module,
    Package,
    Datatype(DatatypeId),
    /// The parameters of a function or a generic.
    Parameters,
    Captures,
    Block,
}

pub(crate) struct Scope {
    pub kind: ScopeKind,
    pub parent: Option<ScopeId>,
    pub module: ModuleId,
    pub function: Option<FunctionId>,
    pub instantiation: Option<InstantiationId>,
    /// Whether its expressions are in a ct context.
    pub in_ct: bool,
    /// Whether its declarations are `[ct]` unless they say otherwise.
    pub declares_ct: bool,
    /// Whether operators may group differently here than in its parent.
    pub affects_grouping: bool,
    /// Whether it has an import or a `using`, which alone bring functions into a local scope.
    pub may_name_functions: bool,
    pub readiness: Readiness,
    pub names: Names,
    /// Few scopes have any, and there are very many scopes.
    pub extras: Option<Box<ScopeExtras>>,
}

#[derive(Default)]
pub(crate) struct ScopeExtras {
    pub imports: Vec<ImportId>,
    pub pending: Vec<Pending>,
}

impl Scope {
    pub fn imports(&self) -> &[ImportId] {
        self.extras.as_ref().map_or(&[], |extras| &extras.imports)
    }

    pub fn extras(&mut self) -> &mut ScopeExtras {
        self.extras.get_or_insert_default()
    }

    pub fn holds_declarations(&self) -> bool {
        matches!(self.kind, ScopeKind::Module | ScopeKind::Package)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Readiness {
    Ready,
    HasPending,
    /// Its pending work is under way, so lookups in it may yet miss names.
    Preparing,
}

/// Work that adds names to a scope, put off until the first lookup there.
#[derive(Clone, Copy)]
pub(crate) enum Pending {
    /// A `[ct] if` or a macro call.
    Expansion(NodeId, Modifiers),
    UsingAll(ImportId),
    Members,
}

/// A scope's own declarations, in the order declared.
#[derive(Default)]
pub(crate) struct Names {
    /// One bit for each symbol, modulo 64, so that most misses cost one test.
    filter: u64,
    entries: SmallVec<[(Symbol, DeclId); 4]>,
    index: Option<Box<NameIndex>>,
}

type NameIndex = FxHashMap<Symbol, SmallVec<[DeclId; 2]>>;

impl Names {
    const LONGEST_UNINDEXED: usize = 12;

    fn bit(name: Symbol) -> u64 {
        1 << (name.index() % 64)
    }

    pub fn add(&mut self, name: Symbol, decl: DeclId) {
        self.filter |= Self::bit(name);
        self.entries.push((name, decl));
        if let Some(index) = &mut self.index {
            index.entry(name).or_default().push(decl);
        } else if self.entries.len() > Self::LONGEST_UNINDEXED {
            let index = self.index.insert(Box::default());
            for &(name, decl) in &self.entries {
                index.entry(name).or_default().push(decl);
            }
        }
    }

    #[inline]
    pub fn may_have(&self, name: Symbol) -> bool {
        self.filter & Self::bit(name) != 0
    }

    #[inline]
    pub fn get(&self, name: Symbol) -> SmallVec<[DeclId; 2]> {
        match &self.index {
            _ if !self.may_have(name) => SmallVec::new(),
            Some(index) => SmallVec::from_slice(index.get(&name).map_or(&[], |decls| decls)),
            None => self.entries.iter().filter(|entry| entry.0 == name).map(|entry| entry.1).collect(),
        }
    }

    /// Tells the usual cases, none or one, from the rest, without making a list.
    #[inline]
    pub fn first_two(&self, name: Symbol) -> (Option<DeclId>, Option<DeclId>) {
        if let Some(index) = &self.index {
            return index.get(&name).map_or((None, None), |decls| (decls.first().copied(), decls.get(1).copied()));
        }
        let mut decls = self.entries.iter().filter(|entry| entry.0 == name).map(|entry| entry.1);
        (decls.next(), decls.next())
    }

    pub fn entries(&self) -> &[(Symbol, DeclId)] {
        &self.entries
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Public,
    Protected,
    /// A selective or named import that is not `[public]`: part of its scope, but never imported from it.
    NotPassedOn,
    Private,
}

#[derive(Clone, Copy)]
pub(crate) struct Decl {
    pub name: Symbol,
    pub span: Span,
    pub scope: ScopeId,
    pub access: Access,
    pub kind: DeclKind,
    /// Its place in source order. For what a macro declares, that of the call.
    pub order: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeclKind {
    Function(TemplateId),
    Datatype(DatatypeId),
    /// The name of a generic datatype inside one of its instances.
    OwnInstance(DatatypeId),
    GenericDatatype(TemplateId),
    GenericPackage(TemplateId),
    Package(ScopeId),
    /// The package of `import k = m`.
    ImportAlias(ScopeId),
    /// A part of the module's own name.
    ModuleName(ScopeId),
    Concept(ConceptId),
    Global(GlobalId),
    /// A local variable or a parameter.
    Variable(ExprId),
    /// A ct parameter, or an element of a pack of `using`s.
    Constant(ExprId),
    Field(DatatypeId, u32),
    /// A field of the lambda around the use.
    Capture(u32),
    Using(UsingId),
    Pack(PackId),
}

/// How a lookup reached a declaration. Where one must be chosen, the least wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Route {
    Own,
    Imported,
    Prelude,
}

/// What a lookup found. Equal results are equal values, so they can key caches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Decls {
    None,
    One(DeclId),
    Many(DeclSetId),
}

/// Names that an `import` or a `using` of a path adds to a scope.
pub(crate) struct Import {
    pub scope: ScopeId,
    pub span: Span,
    pub access: Access,
    pub route: Route,
    pub selection: Selection,
    pub source: ImportSource,
    /// The scopes that the names come from; `None` if that has been reported as wrong.
    pub resolved: Query<Option<SmallVec<[ScopeId; 1]>>>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Selection {
    AllPublic,
    /// In the package of `import k = m`: whatever the lookup there may see of `m`.
    AsAsked,
    Only(Vec<(Symbol, Span)>),
}

#[derive(Clone, Copy)]
pub(crate) enum ImportSource {
    /// The path or string of an import.
    Module(NodeId),
    /// The `P` of `using P.f` or `using P.*`.
    Path(NodeId),
    /// `using f`: the nearest scope further out that has the name.
    Outer,
}

impl Module {
    pub fn file(&self, ast: &sparrow_syntax::Ast) -> FileId {
        ast.span(self.root).file
    }
}

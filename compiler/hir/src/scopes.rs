//! Modules, scopes, and the names that they hold.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sparrow_syntax::{FileId, NodeId, Origin, Span, Symbol, define_id};

use crate::*;

define_id! {
    pub struct ModuleId;
}

define_id! {
    pub struct ScopeId;
}

define_id! {
    pub struct DeclId;
}

define_id! {
    pub struct ImportId;
}

define_id! {
    pub struct DeclSetId;
}

define_id! {
    pub struct PackId;
}

pub struct Module {
    pub scope: ScopeId,
    pub root: NodeId,
    pub origin: Origin,
    pub home: Home,
    /// The modules that it imports from any scope, each with the offset of the import.
    pub imports: Vec<(u32, ModuleId)>,
}

/// The index of the package that is being built, and of any file that is in no project.
pub const OWN_PACKAGE: usize = 0;

/// Where a module's file is, which decides what its imports find.
#[derive(Default)]
pub struct Home {
    pub folder: PathBuf,
    /// An index into the packages of the project.
    pub package: usize,
    /// Whether it is under that package's `src`, unlike a test.
    pub is_among_sources: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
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

pub struct Scope {
    pub kind: ScopeKind,
    pub parent: Option<ScopeId>,
    pub module: ModuleId,
    pub function: Option<FunctionId>,
    pub instantiation: Option<InstantiationId>,
    /// Whether its expressions are in a ct context.
    pub in_ct: bool,
    /// Whether its declarations are `[ct]` unless they say otherwise.
    pub declares_ct: bool,
    /// How often it has gained something that may change how operators group.
    pub grouping_changes: u32,
    /// Whether it has an import or a `using`, which alone bring functions into a local scope.
    pub may_name_functions: bool,
    /// False while a `[ct] if`, a macro call or the like has yet to add its names.
    pub is_complete: bool,
    pub is_searched: bool,
    pub names: Names,
    pub imports: Vec<ImportId>,
}

impl Scope {
    /// A scope with nothing around it.
    pub fn root(kind: ScopeKind, module: ModuleId) -> Self {
        Self {
            kind,
            parent: None,
            module,
            function: None,
            instantiation: None,
            in_ct: false,
            declares_ct: false,
            grouping_changes: 0,
            may_name_functions: false,
            is_complete: true,
            is_searched: false,
            names: Names::default(),
            imports: Vec::new(),
        }
    }

    /// Whether it gains variables as it is checked.
    pub fn is_local(&self) -> bool {
        matches!(self.kind, ScopeKind::Block | ScopeKind::Parameters)
    }

    pub fn holds_declarations(&self) -> bool {
        matches!(self.kind, ScopeKind::Module | ScopeKind::Package)
    }
}

/// A scope's own declarations, in the order declared.
#[derive(Default)]
pub struct Names {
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
pub enum Access {
    Public,
    Protected,
    /// A selective or named import that is not `[public]`: part of its scope, but never imported from it.
    NotPassedOn,
    Private,
}

#[derive(Clone, Copy)]
pub struct Decl {
    pub name: Symbol,
    pub span: Span,
    pub scope: ScopeId,
    pub access: Access,
    pub kind: DeclKind,
    /// Its place in source order. For what a macro declares, that of the call.
    pub order: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclKind {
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
    Capture(Capture),
    Using(UsingId),
    Pack(PackId),
}

/// A field of the lambda around the use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capture {
    pub field: u32,
    /// Whether the field holds the variable's address, so that the name is the variable itself.
    pub is_shared: bool,
    /// Whether the name keeps any meaning that it has without the capture, as one that a lambda does not list does.
    pub gives_way: bool,
}

/// How a lookup reached a declaration. Where one must be chosen, the least wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Route {
    Own,
    Imported,
    Prelude,
}

/// What a lookup found. Equal results are equal values, so they can key caches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decls {
    None,
    One(DeclId),
    Many(DeclSetId),
}

/// Names that an `import` or a `using` of a path adds to a scope.
pub struct Import {
    pub scope: ScopeId,
    pub span: Span,
    pub access: Access,
    pub route: Route,
    pub selection: Selection,
    pub source: ImportSource,
    /// The scopes that the names come from, once something has needed them.
    pub sources: SmallVec<[ScopeId; 1]>,
    /// Whether it has been reported as wrong.
    pub is_broken: bool,
}

#[derive(Clone, PartialEq)]
pub enum Selection {
    AllPublic,
    /// In the package of `import k = m`: whatever the lookup there may see of `m`.
    AsAsked,
    Only(Vec<(Symbol, Span)>),
    /// The public `oper_` names, for an `[operators] import`.
    Settings,
}

#[derive(Clone, Copy)]
pub enum ImportSource {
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

impl Program {
    pub fn new_scope(&mut self, kind: ScopeKind, parent: ScopeId) -> ScopeId {
        let Scope { module, function, instantiation, in_ct, declares_ct, .. } = self.scopes[parent];
        self.scopes.push(Scope {
            parent: Some(parent),
            function,
            instantiation,
            in_ct,
            declares_ct,
            ..Scope::root(kind, module)
        })
    }

    pub fn module_of(&self, file: FileId) -> Option<ModuleId> {
        self.modules.iter().find(|(_, module)| module.file(&self.ast) == file).map(|(id, _)| id)
    }

    pub fn is_in_dependency(&self, span: Span) -> bool {
        self.module_of(span.file).is_some_and(|module| self.modules[module].home.package != OWN_PACKAGE)
    }

    /// Whether an import around the present scope failed, so that any name may have been meant to come from it.
    pub fn has_broken_import(&self, innermost: ScopeId) -> bool {
        let mut imports = self.scope_chain(innermost).flat_map(|scope| &self.scopes[scope].imports);
        imports.any(|&import| self.imports[import].is_broken)
    }

    /// `innermost`, then the scopes around it.
    pub fn scope_chain(&self, innermost: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(innermost), |&scope| self.scopes[scope].parent)
    }

    pub fn is_library_scope(&self, scope: ScopeId) -> bool {
        self.modules[self.scopes[scope].module].origin == sparrow_syntax::Origin::Library
    }

    /// `roots` and what they import, each after its imports. A cycle is cut where it closes.
    pub fn in_start_order(&self, roots: &[ModuleId]) -> Vec<ModuleId> {
        let mut order = Vec::new();
        let mut is_seen = vec![false; self.modules.len()];
        let mut stack: Vec<(ModuleId, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((module, has_imports_done)) = stack.pop() {
            if has_imports_done {
                order.push(module);
            } else if !std::mem::replace(&mut is_seen[module.index()], true) {
                stack.push((module, true));
                let mut imports = self.modules[module].imports.clone();
                imports.sort_unstable();
                stack.extend(imports.into_iter().rev().map(|(_, imported)| (imported, false)));
            }
        }
        order
    }
}

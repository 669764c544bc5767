//! The state of one compilation. Each other module adds the queries for its own job.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparrow_syntax::arena::Arena;
use sparrow_syntax::{Ast, Diagnostic, NodeId, SourceMap, Span};

use crate::adoption::Adoption;
use crate::calls::CallCaches;
use crate::compile_time::{Interpreter, Macros};
use crate::context::Context;
use crate::driver::Work;
use crate::lower::Linker;
use crate::model::hir::Hir;
use crate::model::*;
use crate::operators::OperatorCaches;
use crate::report::{Lessons, Record};
use crate::scopes::{Known, LookupCaches, Modules};
use crate::{Loader, Options};

pub struct Compilation {
    pub(crate) loader: Rc<dyn Loader>,
    pub(crate) options: Options,
    pub(crate) sources: SourceMap,
    pub(crate) ast: Ast,
    pub(crate) hir: Hir,

    pub(crate) modules: Modules,
    pub(crate) known: Known,
    pub(crate) scopes: Arena<ScopeId, Scope>,
    pub(crate) decls: Arena<DeclId, Decl>,
    pub(crate) imports: Arena<ImportId, Import>,
    pub(crate) usings: Arena<UsingId, Using>,
    pub(crate) packs: Arena<PackId, Vec<DeclId>>,
    pub(crate) datatypes: Arena<DatatypeId, Datatype>,
    pub(crate) concepts: Arena<ConceptId, Concept>,
    pub(crate) globals: Arena<GlobalId, Global>,
    pub(crate) templates: Arena<TemplateId, Template>,
    pub(crate) functions: Arena<FunctionId, Function>,
    pub(crate) instantiations: Arena<InstantiationId, Instantiation>,
    /// What each [`Node::Embedded`](sparrow_syntax::Node::Embedded) stands for.
    pub(crate) embedded: Vec<Meaning>,
    pub(crate) buffers: FxHashMap<Representation, DatatypeId>,
    pub(crate) backend_code: Vec<(String, Span)>,

    pub(crate) lookups: LookupCaches,
    pub(crate) calls: CallCaches,
    pub(crate) operators: OperatorCaches,
    /// Counts answers that rested on something unfinished. What was computed while it changed is not cached.
    pub(crate) provisional: u64,

    pub(crate) context: Context,
    pub(crate) work: Work,
    pub(crate) adoption: Adoption,
    pub(crate) interpreter: Interpreter,
    pub(crate) macros: Macros,
    pub(crate) run_time: Linker,
    pub(crate) record: Record,
    pub(crate) lessons: Lessons,

    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) has_syntax_errors: bool,
    /// Set when nothing more can usefully be checked.
    pub(crate) halted: bool,
}

impl Compilation {
    pub fn new(loader: Box<dyn Loader>, options: Options) -> Self {
        let mut compilation = Self {
            interpreter: Interpreter::new(options.budget_factor.unwrap_or(1.0)),
            loader: loader.into(),
            options,
            sources: SourceMap::default(),
            ast: Ast::default(),
            hir: Hir::default(),
            modules: Modules::default(),
            known: Known::default(),
            scopes: Arena::default(),
            decls: Arena::default(),
            imports: Arena::default(),
            usings: Arena::default(),
            packs: Arena::default(),
            datatypes: Arena::default(),
            concepts: Arena::default(),
            globals: Arena::default(),
            templates: Arena::default(),
            functions: Arena::default(),
            instantiations: Arena::default(),
            embedded: Vec::new(),
            buffers: FxHashMap::default(),
            backend_code: Vec::new(),
            lookups: LookupCaches::default(),
            calls: CallCaches::default(),
            operators: OperatorCaches::default(),
            provisional: 0,
            context: Context::outermost(),
            work: Work::default(),
            adoption: Adoption::default(),
            macros: Macros::default(),
            run_time: Linker::default(),
            record: Record::default(),
            lessons: Lessons::default(),
            diagnostics: Vec::new(),
            has_syntax_errors: false,
            halted: false,
        };
        compilation.load_prelude();
        compilation
    }

    /// In source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn sources(&self) -> &SourceMap {
        &self.sources
    }

    pub fn ast(&self) -> &Ast {
        &self.ast
    }

    /// Every file that was read through the loader, apart from the library's.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.modules.files_read
    }

    #[inline]
    pub(crate) fn span(&self, node: NodeId) -> Span {
        self.ast.span(node)
    }

    /// The nodes of `list`, copied so that checking them may add to the tree.
    #[inline]
    pub(crate) fn nodes(&self, list: sparrow_syntax::NodeList) -> smallvec::SmallVec<[NodeId; 8]> {
        smallvec::SmallVec::from_slice(self.ast.list(list))
    }

    /// Makes room for what `bytes` of dense source may need. An arena that grows touches twice the memory.
    pub(crate) fn reserve_for_source(&mut self, bytes: usize) {
        let bytes = bytes.min(4 << 20);
        self.hir.exprs.reserve(bytes / 2);
        self.decls.reserve(bytes / 32);
        self.scopes.reserve(bytes / 32);
    }

    /// Forgets every cached lookup, after a declaration that none of them could have seen.
    pub(crate) fn forget_lookups(&mut self) {
        self.lookups.clear();
        self.calls.forget_lookups();
        self.operators.forget_fixities();
    }
}

/// Runs `work`, on a new stack segment if this one is nearly full. Every recursion over the program passes here.
#[inline]
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 8 * 1024 * 1024, work)
}

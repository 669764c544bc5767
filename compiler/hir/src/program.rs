//! All the tables of one program.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use sparrow_syntax::arena::Arena;
use sparrow_syntax::ast::TextId;
use sparrow_syntax::{Ast, NodeId, NodeList, SourceMap, Span};

use crate::*;

/// Each kind of thing has an arena and an id. The checker fills the tables on demand, so they hold what has been
/// needed: of the library, only a small part.
#[derive(Default)]
pub struct Program {
    pub sources: SourceMap,
    pub ast: Ast,
    pub known: Known,
    pub modules: Arena<ModuleId, Module>,
    pub main_module: Option<ModuleId>,

    pub scopes: Arena<ScopeId, Scope>,
    pub decls: Arena<DeclId, Decl>,
    pub imports: Arena<ImportId, Import>,
    pub usings: Arena<UsingId, Using>,
    pub packs: Arena<PackId, Vec<DeclId>>,
    pub datatypes: Arena<DatatypeId, Datatype>,
    pub concepts: Arena<ConceptId, Concept>,
    pub globals: Arena<GlobalId, Global>,
    pub templates: Arena<TemplateId, Template>,
    pub functions: Arena<FunctionId, Function>,
    pub instantiations: Arena<InstantiationId, Instantiation>,

    pub exprs: Arena<ExprId, Expr>,
    pub locals: Arena<LocalId, Local>,
    pub blobs: Arena<BlobId, Blob>,
    /// The calls that `for` makes on a range that it has just found not empty. They need no checks.
    pub unchecked_calls: FxHashSet<ExprId>,
    /// The place that a name in a pattern, or the subject of a `match`, stands for. Such a local owns nothing.
    pub aliases: FxHashMap<LocalId, ExprId>,
    /// What each [`Node::Embedded`](sparrow_syntax::Node::Embedded) stands for.
    pub embedded: Vec<Meaning>,
    /// LLVM assembly to link in, each with the place that asked for it.
    pub backend_code: Vec<(String, Span)>,

    pub(crate) lists: Vec<ExprId>,
    pub(crate) texts: FxHashMap<Box<[u8]>, TextId>,
    pub(crate) decl_sets: Arena<DeclSetId, DeclSet>,
    pub(crate) decl_set_ids: FxHashMap<Rc<[(DeclId, Route)]>, DeclSetId>,
}

/// Runs `work`, on a new stack segment if this one is nearly full. Every recursion over the program passes here.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 8 * 1024 * 1024, work)
}

impl Program {
    #[inline]
    pub fn span(&self, node: NodeId) -> Span {
        self.ast.span(node)
    }

    /// The nodes of `list`, copied so that checking them may add to the tree.
    #[inline]
    pub fn nodes(&self, list: NodeList) -> SmallVec<[NodeId; 8]> {
        SmallVec::from_slice(self.ast.list(list))
    }
}

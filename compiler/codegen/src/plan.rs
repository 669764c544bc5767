//! What all the LLVM modules of a program must agree on: each function's entry points, and who defines them.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_ir::{Function, FunctionId, Inlining, Linkage, Operation, Primitive, Program};
use sparrow_syntax::{Diagnostic, SourceMap};

use crate::graph::Graph;
use crate::identity::{Circumstances, Identities};
use crate::partition::{Part, Partition, Role};
use crate::text_pool::TextPool;
use crate::{Error, Format, Options, blame, restraint, weight};

/// Parts of LLVM's optimiser take quadratic time in the size of a function. Only generated code is this large.
const MOST_INSTRUCTIONS_OPTIMIZED: usize = 60_000;
const MOST_INSTRUCTIONS_INLINED_FIRST: usize = 100;

/// A way into a function. A function that needs both is compiled twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    /// Follows C's convention, as a symbol or a function's address must.
    C,
    /// Reached by direct calls alone, so its convention is ours to choose.
    Private,
}

pub struct Plan<'a> {
    pub program: &'a Program,
    pub sources: &'a SourceMap,
    pub options: &'a Options,
    /// Its references lead to representatives.
    pub graph: Graph,
    pub identities: Identities,
    /// For each function. Unoptimised code has none.
    pub inlining: Vec<Inlining>,
    pub parts: Vec<Part>,
    pub exports: FxHashMap<&'a str, FunctionId>,
    pub text_pool: Option<TextPool>,
    pub has_line_tables: bool,
    blames_caller: Vec<bool>,
}

impl<'a> Plan<'a> {
    pub fn new(program: &'a Program, sources: &'a SourceMap, options: &'a Options) -> Result<Self, Error> {
        let exports = exports(program)?;
        let has_line_tables = !options.optimizes() && uses(program, Primitive::LineTable);
        let blames_caller = blame::find_blaming_functions(program);
        // The optimiser does best with a whole program, and with instances that each have their own callers.
        let saves_time = !options.optimizes() || !weight::is_optimized_whole(program);
        let merges = saves_time && !options.debug_info;
        let splits = saves_time && options.format == Format::Objects && program.backend_code.is_empty();

        let mut graph = Graph::new(program);
        let circumstances = Circumstances { blames_caller: &blames_caller, has_line_tables, merges };
        let identities = Identities::new(program, sources, options, &graph, &circumstances);
        graph.redirect(&identities.representatives);
        let optimizes = options.optimizes();
        let inlining = if optimizes { restraint::limit_inlining(program, &graph, &identities) } else { Vec::new() };
        let partition = Partition { program, graph: &graph, identities: &identities, inlining: &inlining, optimizes };
        let parts = if splits { partition.split() } else { partition.whole() };
        let text_pool = TextPool::new(program, parts.len() > 1);
        Ok(Self {
            program,
            sources,
            options,
            graph,
            identities,
            inlining,
            parts,
            exports,
            text_pool,
            has_line_tables,
            blames_caller,
        })
    }

    pub fn is_split(&self) -> bool {
        self.parts.len() > 1
    }

    pub fn is_too_large_to_optimize(&self, function: FunctionId) -> bool {
        let body = self.program.functions[function].body.as_ref();
        body.is_some_and(|body| body.instructions.len() > MOST_INSTRUCTIONS_OPTIMIZED)
    }

    /// The small library functions with one caller in `part`, such as the stages of a pipeline. LLVM would inline them in
    /// the end, but only after reshaping their loops without knowing their bounds.
    pub fn inlined_first(&self, part: &Part) -> FxHashSet<FunctionId> {
        if !self.options.optimizes() {
            return FxHashSet::default();
        }
        let mut calls = FxHashMap::<FunctionId, u32>::default();
        for reference in part.functions.iter().flat_map(|&(id, _)| self.graph.references(id)) {
            *calls.entry(reference.function).or_default() += 1;
        }
        let qualifies = |&(id, role): &(FunctionId, Role)| {
            let Function { in_library, body, .. } = &self.program.functions[id];
            let is_small = body.as_ref().is_some_and(|body| body.instructions.len() <= MOST_INSTRUCTIONS_INLINED_FIRST);
            *in_library && is_small && role == Role::Local && !self.graph.has_c_entry(id) && calls.get(&id) == Some(&1)
        };
        part.functions.iter().copied().filter(qualifies).map(|(id, _)| id).collect()
    }

    /// The entry that direct calls use.
    pub fn direct_entry(&self, function: FunctionId) -> Entry {
        let has_c_entry = self.graph.has_c_entry(function);
        if has_c_entry && !self.blames_caller[function.index()] { Entry::C } else { Entry::Private }
    }

    pub fn entries(&self, function: FunctionId) -> &'static [Entry] {
        match self.direct_entry(function) {
            Entry::C => &[Entry::C],
            Entry::Private if self.graph.has_c_entry(function) => &[Entry::Private, Entry::C],
            Entry::Private => &[Entry::Private],
        }
    }

    /// Whether the entry has a hidden last parameter: the place to blame for a failed check.
    pub fn takes_place(&self, function: FunctionId, entry: Entry) -> bool {
        entry == Entry::Private && self.blames_caller[function.index()]
    }
}

pub fn uses(program: &Program, primitive: Primitive) -> bool {
    // The library's functions, which are the ones to ask, come last.
    let bodies = program.functions.values().iter().rev().filter_map(|function| function.body.as_ref());
    let mut instructions = bodies.flat_map(|body| body.instructions.values());
    instructions.any(|it| matches!(it.operation, Operation::Primitive { op, .. } if op == primitive))
}

fn exports(program: &Program) -> Result<FxHashMap<&str, FunctionId>, Error> {
    let mut exports = FxHashMap::default();
    for (id, Function { name, linkage, span, .. }) in program.functions.iter() {
        if *linkage == Linkage::Internal {
            continue;
        }
        if name.is_empty() || name.contains(char::is_control) || name.starts_with("llvm.") {
            let error = Diagnostic::error("bad-symbol", *span, format!("{name:?} cannot be the name of a symbol"));
            return Err(error.note("a symbol is printable text that does not start with `llvm.`").into());
        }
        if *linkage == Linkage::Exported
            && let Some(other) = exports.insert(name.as_str(), id)
        {
            let error = Diagnostic::error("duplicate-symbol", *span, format!("the symbol `{name}` is defined twice"));
            return Err(error.label(program.functions[other].span, "also defined here").into());
        }
    }
    Ok(exports)
}

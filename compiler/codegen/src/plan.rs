//! What all the LLVM modules of a program must agree on: each function's entry points, and who defines them.

use std::ops::Range;

use rustc_hash::FxHashMap;
use sparrow_ir::{Body, Function, FunctionId, Linkage, Operand, Operation, Primitive, Program};
use sparrow_syntax::{Diagnostic, SourceMap};

use crate::text_pool::TextPool;
use crate::{Error, Format, Options, blame};

/// About this many instructions make a part: enough to hide the fixed cost of an LLVM module and an object file.
const PART_WEIGHT: usize = 8_000;
const MAX_PARTS: usize = 256;

/// What a block and a function cost to compile, in instructions.
const BLOCK_WEIGHT: usize = 3;
const FUNCTION_WEIGHT: usize = 20;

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
    /// The indices of the functions that each LLVM module defines. The first also defines all variables and data.
    pub parts: Vec<Range<usize>>,
    pub exports: FxHashMap<&'a str, FunctionId>,
    pub text_pool: Option<TextPool>,
    pub has_line_tables: bool,
    address_taken: Vec<bool>,
    blames_caller: Vec<bool>,
    call_sites: Vec<u32>,
}

impl<'a> Plan<'a> {
    pub fn new(program: &'a Program, sources: &'a SourceMap, options: &'a Options) -> Result<Self, Error> {
        let splits = options.format == Format::Objects && !options.optimizes() && program.backend_code.is_empty();
        Ok(Self {
            program,
            sources,
            options,
            parts: partition(program, if splits { MAX_PARTS } else { 1 }),
            exports: exports(program)?,
            text_pool: TextPool::new(program),
            has_line_tables: !options.optimizes() && uses(program, Primitive::LineTable),
            address_taken: find_taken_addresses(program),
            call_sites: if options.optimizes() { count_call_sites(program) } else { Vec::new() },
            blames_caller: blame::find_blaming_functions(program),
        })
    }

    pub fn is_split(&self) -> bool {
        self.parts.len() > 1
    }

    pub fn is_too_large_to_optimize(&self, function: FunctionId) -> bool {
        let body = self.program.functions[function].body.as_ref();
        body.is_some_and(|body| body.instructions.len() > MOST_INSTRUCTIONS_OPTIMIZED)
    }

    /// A small library function with one caller, such as a stage of a pipeline. LLVM would inline it in the end, but
    /// only after reshaping its loops without knowing their bounds.
    pub fn is_inlined_first(&self, id: FunctionId) -> bool {
        let Function { in_library, body, .. } = &self.program.functions[id];
        let is_small = body.as_ref().is_some_and(|body| body.instructions.len() <= MOST_INSTRUCTIONS_INLINED_FIRST);
        *in_library && is_small && !self.has_c_entry(id) && self.call_sites[id.index()] == 1
    }

    /// The entry that direct calls use.
    pub fn direct_entry(&self, function: FunctionId) -> Entry {
        let has_c_entry = self.has_c_entry(function);
        if has_c_entry && !self.blames_caller[function.index()] { Entry::C } else { Entry::Private }
    }

    pub fn entries(&self, function: FunctionId) -> &'static [Entry] {
        match self.direct_entry(function) {
            Entry::C => &[Entry::C],
            Entry::Private if self.has_c_entry(function) => &[Entry::Private, Entry::C],
            Entry::Private => &[Entry::Private],
        }
    }

    /// Whether the entry has a hidden last parameter: the place to blame for a failed check.
    pub fn takes_place(&self, function: FunctionId, entry: Entry) -> bool {
        entry == Entry::Private && self.blames_caller[function.index()]
    }

    fn has_c_entry(&self, function: FunctionId) -> bool {
        self.program.functions[function].linkage != Linkage::Internal || self.address_taken[function.index()]
    }
}

pub fn uses(program: &Program, primitive: Primitive) -> bool {
    // The library's functions, which are the ones to ask, come last.
    let bodies = program.functions.values().iter().rev().filter_map(|function| function.body.as_ref());
    let mut instructions = bodies.flat_map(|body| body.instructions.values());
    instructions.any(|it| matches!(it.operation, Operation::Primitive { op, .. } if op == primitive))
}

/// Cuts the functions into runs of about equal cost.
fn partition(program: &Program, max_parts: usize) -> Vec<Range<usize>> {
    let body_weight = |body: &Body| FUNCTION_WEIGHT + body.instructions.len() + BLOCK_WEIGHT * body.blocks.len();
    let weight = |function: &Function| function.body.as_ref().map_or(0, body_weight);
    let total: usize = program.functions.values().iter().map(weight).sum();
    let part_weight = total.div_ceil(total.div_ceil(PART_WEIGHT).clamp(1, max_parts));
    let mut parts = Vec::new();
    let (mut start, mut filled) = (0, 0);
    for (id, function) in program.functions.iter() {
        if filled >= part_weight && function.body.is_some() {
            parts.push(start..id.index());
            (start, filled) = (id.index(), 0);
        }
        filled += weight(function);
    }
    parts.push(start..program.functions.len());
    parts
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

fn find_taken_addresses(program: &Program) -> Vec<bool> {
    let mut taken = vec![false; program.functions.len()];
    let mut visit = |operand| {
        if let Operand::Function(function) = operand {
            taken[function.index()] = true;
        }
    };
    program.constructor.map(Operand::Function).into_iter().for_each(&mut visit);
    for body in program.functions.values().iter().filter_map(|function| function.body.as_ref()) {
        for instruction in body.instructions.values() {
            instruction.operation.for_each_operand(&mut visit);
        }
        body.blocks.values().iter().filter_map(|block| block.terminator.operand()).for_each(&mut visit);
    }
    taken
}

fn count_call_sites(program: &Program) -> Vec<u32> {
    let mut counts = vec![0; program.functions.len()];
    let bodies = program.functions.values().iter().filter_map(|function| function.body.as_ref());
    for instruction in bodies.flat_map(|body| body.instructions.values()) {
        if let Operation::Call { function, .. } = instruction.operation {
            counts[function.index()] += 1;
        }
    }
    counts
}

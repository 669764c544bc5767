//! The IR's own numbering of functions, globals and data, which holds only what is reached.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_hir::*;
use sparrow_ir::{self as ir, Data, DataId, Region, Relocation};
use sparrow_syntax::Symbol;
use sparrow_syntax::arena::Arena;
use sparrow_syntax::ast::TextId;

use crate::Lowerer;

#[derive(Default)]
pub struct Linker {
    function_ids: FxHashMap<FunctionId, ir::FunctionId>,
    /// What each IR function comes from. Those with no source are lowered as soon as they are named.
    pub(crate) sources: Arena<ir::FunctionId, Option<FunctionId>>,
    pub(crate) finished: Vec<(ir::FunctionId, ir::Function)>,
    /// One for each function, so that pointers to it compare equal.
    pub(crate) adapters: FxHashMap<ir::FunctionId, ir::FunctionId>,
    /// For an alternative, the function that reports which other one is alive.
    pub(crate) alternative_failures: FxHashMap<(DatatypeId, u32), ir::FunctionId>,
    global_ids: FxHashMap<GlobalKey, ir::GlobalId>,
    pub(crate) globals: Arena<ir::GlobalId, GlobalKey>,
    pub(crate) data: Arena<DataId, Data>,
    texts: FxHashMap<Box<[u8]>, DataId>,
    /// A table that is used in many places is stored once.
    blobs: FxHashMap<Data, DataId>,
    pub(crate) regions: FxHashMap<(DatatypeId, u32), Region>,
    /// Those whose fields the program may also reach other than by name.
    pub(crate) exposed_regions: FxHashSet<Region>,
    /// Those whose bytes it may also use as another type's.
    pub(crate) retyped: FxHashSet<Type>,
    pub(crate) debug_type_ids: FxHashMap<Type, ir::DebugTypeId>,
    pub(crate) debug_types: Arena<ir::DebugTypeId, ir::DebugType>,
    pub(crate) has_checks: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum GlobalKey {
    Variable(GlobalId),
    Symbol(Symbol),
    ArgumentCount,
    ArgumentVector,
}

impl Linker {
    pub fn source(&self, function: ir::FunctionId) -> Option<FunctionId> {
        self.sources[function]
    }

    pub fn global_key(&self, global: ir::GlobalId) -> GlobalKey {
        self.globals[global]
    }

    pub fn data(&self) -> &[Data] {
        self.data.values()
    }

    /// The functions that have been lowered since the last call.
    pub fn take_finished(&mut self) -> Vec<(ir::FunctionId, ir::Function)> {
        std::mem::take(&mut self.finished)
    }

    pub(crate) fn function(&mut self, function: FunctionId) -> ir::FunctionId {
        *self.function_ids.entry(function).or_insert_with(|| self.sources.push(Some(function)))
    }

    pub(crate) fn add_anonymous(&mut self, function: ir::Function) -> ir::FunctionId {
        let id = self.sources.push(None);
        self.finished.push((id, function));
        id
    }

    pub(crate) fn global(&mut self, key: GlobalKey) -> ir::GlobalId {
        *self.global_ids.entry(key).or_insert_with(|| self.globals.push(key))
    }

    pub(crate) fn find_global(&self, key: GlobalKey) -> Option<ir::GlobalId> {
        self.global_ids.get(&key).copied()
    }

    /// `bytes` and a NUL.
    pub(crate) fn c_string(&mut self, bytes: &[u8]) -> DataId {
        self.texts.get(bytes).copied().unwrap_or_else(|| {
            let data = self.data.push(Data { bytes: [bytes, &[0]].concat(), align: 1, relocations: Vec::new() });
            self.texts.insert(bytes.into(), data);
            data
        })
    }

    pub(crate) fn region(&mut self, datatype: DatatypeId, field: u32) -> Region {
        let next = Region(self.regions.len() as u32 + 1);
        *self.regions.entry((datatype, field)).or_insert(next)
    }
}

impl Lowerer<'_> {
    /// The text's bytes, and their number.
    pub(crate) fn text_data(&mut self, text: TextId) -> (DataId, u32) {
        let bytes = self.hir().ast.text(text).to_vec();
        (self.linker().c_string(&bytes), bytes.len() as u32)
    }

    pub(crate) fn blob_data(&mut self, blob: BlobId) -> DataId {
        let mut relocations = Vec::new();
        for (offset, text) in self.hir().blobs[blob].texts.clone() {
            let (target, size) = self.text_data(text);
            relocations.extend([
                Relocation { offset, target, addend: 0 },
                Relocation { offset: offset + 8, target, addend: size },
            ]);
        }
        let source = &self.hir().blobs[blob];
        let data = Data { bytes: source.bytes.clone(), align: source.align, relocations };
        let linker = self.linker();
        *linker.blobs.entry(data).or_insert_with_key(|data| linker.data.push(data.clone()))
    }
}

//! Limits on what LLVM's optimiser may attempt, where its time would grow much faster than the program.
//!
//! Only generated code comes near them. It is still optimised, in pieces of a bounded size.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use sparrow_ir::{Body, FunctionId, Inlining, Operand, Program, SlotId};

use crate::graph::Graph;
use crate::identity::Identities;

/// How many instances of one name may be inlined into one another, as those of a pipeline's stages are.
const MOST_NESTED: usize = 16;

/// A variable whose uses are this many blocks apart is lasting, and a function may have so many in registers.
const LASTING_BLOCKS: usize = 64;
const MOST_LASTING: usize = 64;

/// Likewise for objects of this size. Taking one apart makes each copy of it a load and a store for each scalar.
const LARGE_BYTES: u32 = 256;
const MOST_LARGE: usize = 32;

/// For each function, how it may be inlined. LLVM optimises each link of a chain again with all the links below it.
pub fn limit_inlining(program: &Program, graph: &Graph, identities: &Identities) -> Vec<Inlining> {
    let mut inlining: Vec<_> = program.functions.values().iter().map(|function| function.inlining).collect();
    let mut is_instance: Vec<_> = program.functions.ids().map(|id| identities.is_representative(id)).collect();
    identities.anchors.iter().for_each(|id| is_instance[id.index()] = false);
    let instances = || graph.callees_first().iter().copied().filter(|id| is_instance[id.index()]);
    let name = |id: FunctionId| program.functions[id].name.as_str();
    let mut counts = FxHashMap::<_, usize>::default();
    instances().for_each(|id| *counts.entry(name(id)).or_default() += 1);

    // For each name that is common enough, how deeply it is nested in what inlining a function brings along.
    let mut depths = vec![FxHashMap::<&str, usize>::default(); inlining.len()];
    for id in instances() {
        let mut own = FxHashMap::default();
        let callees = graph.references(id).iter().filter(|it| it.is_call).map(|it| it.function);
        for (&name, &depth) in callees.flat_map(|callee| &depths[callee.index()]) {
            own.insert(name, depth.max(own.get(name).copied().unwrap_or(0)));
        }
        if counts[name(id)] > MOST_NESTED {
            *own.entry(name(id)).or_default() += 1;
        }
        match inlining[id.index()] {
            Inlining::Default if own.get(name(id)) > Some(&MOST_NESTED) => inlining[id.index()] = Inlining::Never,
            Inlining::Default | Inlining::Always => depths[id.index()] = own,
            Inlining::Never | Inlining::Cold => {}
        }
    }
    inlining
}

/// The slots that should stay in memory, because there are too many of their kind and they are used least. In registers
/// they would only be spilled, and a lasting one would need a value for each way into each block.
pub fn crowded_slots(body: &Body) -> Vec<SlotId> {
    if body.slots.len() <= MOST_LASTING.min(MOST_LARGE) {
        return Vec::new();
    }
    let uses = find_uses(body);
    let size = |slot: SlotId| body.slots[slot].layout.size;
    let excess = |most: usize, is_of_kind: &dyn Fn(SlotId) -> bool| {
        let mut slots: Vec<_> = body.slots.ids().filter(|&slot| is_of_kind(slot)).collect();
        slots.sort_by_key(|&slot| (Reverse(uses[slot.index()].count), size(slot)));
        slots.into_iter().skip(most)
    };
    let is_lasting = |slot: SlotId| uses[slot.index()].last_block - uses[slot.index()].first_block >= LASTING_BLOCKS;
    excess(MOST_LASTING, &is_lasting).chain(excess(MOST_LARGE, &|slot| size(slot) >= LARGE_BYTES)).collect()
}

#[derive(Clone, Copy, Default)]
struct Uses {
    count: usize,
    first_block: usize,
    last_block: usize,
}

fn find_uses(body: &Body) -> Vec<Uses> {
    let mut uses = vec![Uses::default(); body.slots.len()];
    for (index, block) in body.blocks.values().iter().enumerate() {
        let instructions = block.instructions.start as usize..block.instructions.end as usize;
        for instruction in &body.instructions.values()[instructions] {
            instruction.operation.for_each_operand(|operand| {
                let Operand::Slot(slot) = operand else { return };
                let Uses { count, first_block, .. } = uses[slot.index()];
                let first_block = if count == 0 { index } else { first_block };
                uses[slot.index()] = Uses { count: count + 1, first_block, last_block: index };
            });
        }
    }
    uses
}

//! Finds the innermost loops of an LLVM function, which LLVM's C interface does not tell.

use std::collections::BTreeSet;

use inkwell::basic_block::BasicBlock;
use inkwell::values::{FunctionValue, InstructionValue};
use rustc_hash::FxHashMap;

use crate::block_order::reverse_postorder;

const MOST_BLOCKS: usize = 48;

pub struct Loop<'ctx> {
    /// The header comes first, and any other block after all that lead to it.
    pub blocks: Vec<BasicBlock<'ctx>>,
    /// The blocks outside that lead to the header.
    pub entries: Vec<BasicBlock<'ctx>>,
    /// The blocks inside that do.
    pub latches: Vec<BasicBlock<'ctx>>,
}

impl<'ctx> Loop<'ctx> {
    pub fn instructions(&self) -> impl Iterator<Item = InstructionValue<'ctx>> {
        self.blocks.iter().flat_map(|block| block.get_instructions())
    }

    /// The blocks outside to which it leads, each once.
    pub fn exits(&self) -> Vec<BasicBlock<'ctx>> {
        let mut exits = Vec::new();
        for next in self.blocks.iter().flat_map(|&block| successors(block)) {
            if !self.blocks.contains(&next) && !exits.contains(&next) {
                exits.push(next);
            }
        }
        exits
    }
}

pub fn terminator(block: BasicBlock<'_>) -> InstructionValue<'_> {
    block.get_terminator().expect("every block is finished")
}

pub fn successors(block: BasicBlock<'_>) -> impl Iterator<Item = BasicBlock<'_>> {
    terminator(block).get_operands().filter_map(|operand| operand?.block())
}

/// Those that have a single way in, and are not very large.
pub fn innermost_loops(function: FunctionValue<'_>) -> Vec<Loop<'_>> {
    let blocks = function.get_basic_blocks();
    let indices: FxHashMap<_, _> = blocks.iter().copied().zip(0..).collect();
    let order = reverse_postorder(blocks.len(), |index| successors(blocks[index]).map(|next| indices[&next]));
    let blocks: Vec<_> = order.into_iter().map(|index| blocks[index]).collect();
    let ranks: FxHashMap<_, usize> = blocks.iter().copied().zip(0..).collect();
    let mut predecessors = vec![Vec::new(); blocks.len()];
    for (rank, &block) in blocks.iter().enumerate() {
        successors(block).for_each(|next| predecessors[ranks[&next]].push(rank));
    }
    let loop_at = |header: usize| {
        let (latches, entries): (Vec<_>, Vec<_>) = predecessors[header].iter().partition(|&&rank| rank >= header);
        let (mut members, mut pending) = (BTreeSet::from([header]), latches.clone());
        while let Some(rank) = pending.pop() {
            if members.insert(rank) {
                let is_header = predecessors[rank].iter().any(|&earlier| earlier >= rank);
                if rank < header || is_header || members.len() > MOST_BLOCKS {
                    return None;
                }
                pending.extend(&predecessors[rank]);
            }
        }
        let [members, entries, latches] = [members.into_iter().collect(), entries, latches]
            .map(|ranks: Vec<usize>| ranks.into_iter().map(|rank| blocks[rank]).collect::<Vec<_>>());
        (!latches.is_empty()).then_some(Loop { blocks: members, entries, latches })
    };
    (0..blocks.len()).filter_map(loop_at).collect()
}

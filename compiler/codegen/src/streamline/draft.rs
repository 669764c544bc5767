//! A function body in a form that is easy to change.

use smallvec::SmallVec;
use sparrow_ir::{Block, BlockId, Body, Instruction, Layout, Operand, Operation, Slot, SlotId, Terminator, ValueId};
use sparrow_syntax::Span;
use sparrow_syntax::arena::Arena;

use crate::block_order::reverse_postorder;

#[derive(Default)]
pub struct Draft {
    pub slots: Arena<SlotId, Layout>,
    /// Those that no block lists are gone.
    pub instructions: Arena<ValueId, Instruction>,
    pub blocks: Arena<BlockId, DraftBlock>,
    /// The blocks that could be reached at the last [`Self::tidy`]. A value is defined before it is used.
    pub order: Vec<BlockId>,
}

pub struct DraftBlock {
    pub code: Vec<ValueId>,
    pub terminator: Terminator,
    pub span: Span,
    /// The block of the original body that it came from, which keeps a loop's blocks together.
    pub origin: BlockId,
}

impl Draft {
    pub fn new(body: &Body) -> Self {
        let mut draft = Self { instructions: body.instructions.clone(), ..Self::default() };
        body.slots.values().iter().for_each(|slot| _ = draft.slots.push(slot.layout));
        for (origin, block) in body.blocks.iter() {
            let code = block.instructions.clone().map(|index| ValueId::from_index(index as usize)).collect();
            draft.blocks.push(DraftBlock { code, terminator: block.terminator, span: block.span, origin });
        }
        draft
    }

    pub fn size(&self) -> usize {
        self.order.iter().map(|&block| 1 + self.blocks[block].code.len()).sum()
    }

    /// All the instructions, in order.
    pub fn code(&self) -> impl Iterator<Item = (ValueId, &Operation)> {
        self.order.iter().flat_map(|&block| &self.blocks[block].code).map(|&id| (id, &self.instructions[id].operation))
    }

    pub fn terminators(&self) -> impl Iterator<Item = Terminator> {
        self.order.iter().map(|&block| self.blocks[block].terminator)
    }

    /// Forgets the blocks that nothing reaches, and appends a block to the only one that jumps to it.
    pub fn tidy(&mut self) {
        let successors = |index: usize| {
            let mut targets: SmallVec<[_; 2]> = self.blocks.values()[index].terminator.targets().collect();
            targets.sort_by_key(|&target| (self.blocks[target].origin.index(), target.index()));
            targets.into_iter().rev().map(BlockId::index)
        };
        self.order = reverse_postorder(self.blocks.len(), successors).into_iter().map(BlockId::from_index).collect();
        let mut arrivals = vec![0; self.blocks.len()];
        self.terminators().flat_map(Terminator::targets).for_each(|target| arrivals[target.index()] += 1);
        let mut is_appended = vec![false; self.blocks.len()];
        self.order.retain(|&block| {
            while let Terminator::Jump(next) = self.blocks[block].terminator
                && arrivals[next.index()] == 1
                && !is_appended[block.index()]
            {
                let (code, terminator) = (std::mem::take(&mut self.blocks[next].code), self.blocks[next].terminator);
                self.blocks[block].code.extend(code);
                self.blocks[block].terminator = terminator;
                is_appended[next.index()] = true;
            }
            !is_appended[block.index()]
        });
    }

    pub fn finish(self) -> Body {
        let mut positions = vec![0; self.blocks.len()];
        self.order.iter().enumerate().for_each(|(position, block)| positions[block.index()] = position);
        let (values, slots) = (vec![None; self.instructions.len()], vec![None; self.slots.len()]);
        let mut writer = Writer { draft: &self, body: Body::default(), values, slots };
        for &block in &self.order {
            let DraftBlock { ref code, terminator, span, .. } = self.blocks[block];
            let start = writer.body.instructions.len() as u32;
            code.iter().for_each(|&id| writer.write(id));
            let target = |block: BlockId| BlockId::from_index(positions[block.index()]);
            let terminator = terminator.map(|operand| writer.operand(operand, span), target);
            let instructions = start..writer.body.instructions.len() as u32;
            writer.body.blocks.push(Block { instructions, terminator, span });
        }
        writer.body
    }
}

/// The address from which `address` is reached through fields, and how far it lies after that.
pub fn split_address(instructions: &Arena<ValueId, Instruction>, mut address: Operand) -> (Operand, u32) {
    let mut distance = 0;
    while let Operand::Value(id) = address
        && let Operation::Field { base, offset } = instructions[id].operation
    {
        (address, distance) = (base, distance + offset);
    }
    (address, distance)
}

/// Numbers the values and the slots that are still in use.
struct Writer<'a> {
    draft: &'a Draft,
    body: Body,
    values: Vec<Option<ValueId>>,
    slots: Vec<Option<SlotId>>,
}

impl Writer<'_> {
    fn write(&mut self, id: ValueId) {
        let mut instruction = self.draft.instructions[id].clone();
        if !matches!(instruction.operation, Operation::Field { .. }) {
            instruction.operation.replace_operands(|operand| self.operand(operand, instruction.span));
            self.values[id.index()] = Some(self.body.instructions.push(instruction));
        }
    }

    /// A field's address is computed beside each use, where it costs nothing. From another block it would be loaded.
    fn operand(&mut self, operand: Operand, span: Span) -> Operand {
        let (base, offset) = split_address(&self.draft.instructions, operand);
        let base = match base {
            Operand::Value(id) => Operand::Value(self.values[id.index()].expect("a value is defined before its uses")),
            Operand::Slot(id) => {
                let add = || self.body.slots.push(Slot { layout: self.draft.slots[id], variable: None });
                Operand::Slot(*self.slots[id.index()].get_or_insert_with(add))
            }
            other => other,
        };
        if offset == 0 {
            return base;
        }
        Operand::Value(self.body.instructions.push(Instruction { operation: Operation::Field { base, offset }, span }))
    }
}

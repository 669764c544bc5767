//! Removes the writes to locals that nothing reads, and the values that nothing uses.

use fixedbitset::FixedBitSet;
use sparrow_ir::{BlockId, Operand, Operation, Primitive, ValueId};

use super::draft::Draft;
use super::locals::Locals;

pub fn prune(draft: &mut Draft, locals: &Locals) {
    let mut liveness = Liveness {
        draft,
        locals,
        entries: vec![FixedBitSet::with_capacity(locals.byte_count); draft.blocks.len()],
        is_needed: vec![false; draft.instructions.len()],
    };
    // A value is used only further on, so only what a loop carries in its locals takes another sweep.
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        let mut is_read = vec![false; draft.blocks.len()];
        for &block in draft.order.iter().rev() {
            draft.blocks[block].terminator.targets().for_each(|target| is_read[target.index()] = true);
            is_settled &= !(liveness.visit(block) && is_read[block.index()]);
        }
    }
    let is_needed = liveness.is_needed;
    for &block in &draft.order {
        draft.blocks[block].code.retain(|id| is_needed[id.index()]);
    }
}

struct Liveness<'a> {
    draft: &'a Draft,
    locals: &'a Locals,
    /// For each block, the bytes that may be read from its start on before they are written.
    entries: Vec<FixedBitSet>,
    is_needed: Vec<bool>,
}

impl Liveness<'_> {
    /// Tells whether the block's entry has changed.
    fn visit(&mut self, id: BlockId) -> bool {
        let block = &self.draft.blocks[id];
        let mut live = FixedBitSet::with_capacity(self.locals.byte_count);
        block.terminator.targets().for_each(|target| live.union_with(&self.entries[target.index()]));
        block.terminator.operand().into_iter().for_each(|operand| self.need(operand));
        for &id in block.code.iter().rev() {
            self.visit_instruction(id, &mut live);
        }
        let has_changed = live != self.entries[id.index()];
        self.entries[id.index()] = live;
        has_changed
    }

    fn visit_instruction(&mut self, id: ValueId, live: &mut FixedBitSet) {
        let (operation, locals) = (&self.draft.instructions[id].operation, self.locals);
        let (written, read) = match *operation {
            Operation::Load { ty, address, .. } => (None, locals.bytes(address, ty.size())),
            Operation::Store { ty, address, .. } => (locals.bytes(address, ty.size()), None),
            Operation::Zero { destination, layout } => (locals.bytes(destination, layout.size), None),
            Operation::Copy { destination, source, layout } => {
                (locals.bytes(destination, layout.size), locals.bytes(source, layout.size))
            }
            _ => (None, None),
        };
        self.is_needed[id.index()] |= match *operation {
            Operation::Store { .. } | Operation::Zero { .. } | Operation::Copy { .. } => {
                written.clone().is_none_or(|bytes| live.contains_any_in_range(bytes))
            }
            // A bad address is to be reported, even if nothing uses what lies there.
            Operation::Load { address, .. } => locals.place(address).is_none(),
            Operation::Primitive { op, .. } => op != Primitive::Assume,
            Operation::Call { .. } | Operation::CallIndirect { .. } | Operation::Check { .. } => true,
            Operation::Field { .. }
            | Operation::Element { .. }
            | Operation::Binary { .. }
            | Operation::Compare { .. }
            | Operation::Convert { .. }
            | Operation::Reinterpret { .. } => false,
        };
        if !self.is_needed[id.index()] {
            return;
        }
        written.into_iter().for_each(|bytes| live.remove_range(bytes));
        read.into_iter().for_each(|bytes| live.insert_range(bytes));
        if let Operation::Call { .. } = operation {
            locals.lent_to(id).for_each(|(bytes, _)| live.insert_range(bytes));
        }
        operation.for_each_operand(|operand| self.need(operand));
    }

    fn need(&mut self, operand: Operand) {
        if let Operand::Value(id) = operand {
            self.is_needed[id.index()] = true;
        }
    }
}

//! The ops that catch a read of uninitialised memory.
//!
//! A load is such a read only if its value is put to use. One that is merely stored again is a bitwise copy, so the
//! state of its bytes travels with it.

use sparrow_ir::{Operand, Operation, ValueId};

use super::Translator;
use super::analysis::SlotUse;
use super::emitter::Location;
use crate::bytecode::Op;

#[derive(Clone, Copy)]
pub enum LoadUse {
    Copied,
    /// The same, once the load has been translated: this register has the mask of its unwritten bytes.
    CopiedWith(u32),
    Used,
}

impl Translator<'_> {
    pub(super) fn is_watched(&self) -> bool {
        self.load_uses.is_some()
    }

    /// Must come before the slots are placed.
    pub(super) fn start_watching(&mut self) {
        // A slot that a load is copied to stays in memory, as a register has no state for its bytes.
        for instruction in self.body.instructions.values() {
            if let Operation::Store { address: Operand::Slot(slot), value: Operand::Value(value), .. } =
                instruction.operation
                && let Operation::Load { .. } = self.body.instructions[value].operation
            {
                self.analysis.slots[slot.index()] = SlotUse::Addressed;
            }
        }
        self.load_uses = Some(self.find_load_uses());
    }

    fn find_load_uses(&self) -> Vec<LoadUse> {
        let mut uses = vec![LoadUse::Copied; self.body.instructions.len()];
        let mut note = |operand| {
            if let Operand::Value(value) = operand {
                uses[value.index()] = LoadUse::Used;
            }
        };
        for instruction in self.body.instructions.values() {
            match instruction.operation {
                Operation::Store { address, .. } => note(address),
                ref operation => operation.for_each_operand(&mut note),
            }
        }
        self.body.blocks.values().iter().filter_map(|block| block.terminator.operand()).for_each(note);
        uses
    }

    /// Comes before the load, which may overwrite the register of its address.
    pub(super) fn watch_load(&mut self, id: ValueId, size: u32, address: Operand) {
        let Some(uses) = &mut self.load_uses else { return };
        let mask = matches!(uses[id.index()], LoadUse::Copied).then(|| self.emitter.new_register());
        uses[id.index()] = mask.map_or(LoadUse::Used, LoadUse::CopiedWith);
        let ((base, offset), size) = (self.read_address(address), size as u8);
        match mask {
            Some(mask) => self.emitter.emit_into(mask, |to| Op::GetUnwritten { to, base, offset, size }),
            None => self.emitter.emit(Op::RequireWritten { base, offset, size }),
        }
    }

    /// Comes after the store, which has checked the address.
    pub(super) fn watch_store(&mut self, size: u32, address: Operand, value: Operand) {
        let Some(uses) = &self.load_uses else { return };
        let mask = match value {
            Operand::Value(id) if let LoadUse::CopiedWith(mask) = uses[id.index()] => Location::register(mask),
            _ => Location::Constant(0),
        };
        let (from, (base, offset)) = (self.emitter.read(mask), self.read_address(address));
        self.emitter.emit(Op::SetUnwritten { from, base, offset, size: size as u8 });
    }
}

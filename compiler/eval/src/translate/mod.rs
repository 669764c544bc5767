//! From a function's IR to bytecode. Most functions run once, so this is two passes of analysis and one of emission.

mod analysis;
mod control;
mod emitter;
mod operations;
mod watching;

use sparrow_ir::{Block, Body, DataId, Function, FunctionId, Operand, Operation, Scalar, ValueId};
use sparrow_syntax::Span;

use self::analysis::{Analysis, SlotUse};
use self::emitter::{Emitter, Location};
use self::watching::LoadUse;
use crate::bytecode::{Code, FIRST_PARAMETER, FRAME_ADDRESS, Op, WINDOW};
use crate::memory::{EMPTY_OBJECT, function_address};

/// Appends `body` to `code`, as the function `id`. `data` holds the address of each piece of data. If it
/// `is_watched`, the code keeps track of which bytes have been written.
pub fn translate(code: &mut Code, id: FunctionId, function: Function, body: &Body, data: &[u64], is_watched: bool) {
    let parameter_count = function.signature.parameters.len();
    code.begin_function(function.name);
    // One more register holds the destination of the result.
    let emitter = Emitter::new(code, function.span, parameter_count + 1);
    let start = emitter.here();
    let mut translator = Translator {
        body,
        data,
        analysis: analysis::analyse(body, parameter_count),
        emitter,
        parameter_count,
        slots: Vec::with_capacity(body.slots.len()),
        values: vec![Location::Constant(0); body.instructions.len()],
        has_frame: false,
        position: 0,
        block_end: 0,
        label_starts: Vec::with_capacity(body.blocks.len()),
        failures: Vec::new(),
        most_arguments: 0,
        load_uses: None,
    };
    if is_watched {
        translator.start_watching();
    }
    translator.place_slots();
    body.blocks.values().iter().for_each(|block| translator.block(block));
    translator.link(start);

    let register_count = translator.emitter.register_count;
    let reach = register_count as usize + WINDOW.max(FIRST_PARAMETER + translator.most_arguments);
    let entry = code.entry_mut(id.index());
    (entry.start, entry.register_count, entry.reach) = (start, register_count, reach);
}

struct Translator<'a> {
    body: &'a Body,
    data: &'a [u64],
    analysis: Analysis,
    emitter: Emitter<'a>,
    parameter_count: usize,
    slots: Vec<SlotHome>,
    values: Vec<Location>,
    has_frame: bool,
    /// Of the current instruction or terminator, as the analysis counts.
    position: u32,
    /// The index after the current block's last instruction.
    block_end: usize,
    /// Jumps name labels until `link`: first the blocks, then the `failures`.
    label_starts: Vec<u32>,
    /// Failing is out of line, so that passing a check takes no jump.
    failures: Vec<Failure>,
    most_arguments: usize,
    /// By value, if the code is watched.
    load_uses: Option<Vec<LoadUse>>,
}

struct Failure {
    message: u64,
    shown: Option<Scalar>,
    /// Where they are at the check, and so still are after its jump.
    values: [Location; Operation::MOST_VALUES_SHOWN],
    span: Span,
}

#[derive(Clone, Copy)]
enum SlotHome {
    Register(u32),
    Memory(Location),
}

impl<'a> Translator<'a> {
    fn place_slots(&mut self) {
        let mut frame_size = 0_u64;
        for (slot, usage) in self.body.slots.values().iter().zip(&self.analysis.slots) {
            self.slots.push(match *usage {
                SlotUse::Whole => SlotHome::Register(self.emitter.new_register()),
                SlotUse::Parameter(index) => SlotHome::Register(FIRST_PARAMETER as u32 + index),
                SlotUse::Addressed if slot.layout.size > 0 => {
                    let offset = frame_size.next_multiple_of(slot.layout.align.max(1).into());
                    frame_size = offset + u64::from(slot.layout.size);
                    SlotHome::Memory(Location::Register { register: FRAME_ADDRESS.into(), offset })
                }
                SlotUse::Addressed | SlotUse::Untouched => SlotHome::Memory(Location::Constant(EMPTY_OBJECT)),
            });
        }
        self.has_frame = frame_size > 0;
        if self.has_frame {
            self.emitter.emit(Op::EnterFrame { size: frame_size });
        }
    }

    fn block(&mut self, block: &Block) {
        self.label_starts.push(self.emitter.here());
        self.block_end = block.instructions.end as usize;
        // A comparison that only a jump needs is left for that jump to make.
        let mut fused = None;
        for id in block.instructions.clone().map(|index| ValueId::from_index(index as usize)) {
            let instruction = &self.body.instructions[id];
            self.position += 1;
            self.emitter.span = instruction.span;
            match instruction.operation {
                Operation::Check { holds, message, ty, ref values } => {
                    self.check(holds, fused.take(), message, ty, values)
                }
                ref operation => {
                    fused = self.fusable_test(id, block);
                    if fused.is_none() {
                        self.operation(id, operation);
                    }
                }
            }
        }
        self.position += 1;
        self.emitter.span = block.span;
        self.terminator(block.terminator, fused);
    }

    fn link(&mut self, start: u32) {
        for &Failure { message, shown, values, span } in &self.failures {
            self.label_starts.push(self.emitter.here());
            self.emitter.span = span;
            let values = values.map(|value| self.emitter.read(value));
            self.emitter.emit(Op::FailCheck { message, shown, values });
        }
        for target in self.emitter.code.ops[start as usize..].iter_mut().filter_map(Op::target_mut) {
            *target = self.label_starts[*target as usize];
        }
    }

    fn locate(&mut self, operand: Operand) -> Location {
        match operand {
            Operand::Value(value) => self.values[value.index()],
            Operand::Parameter(index) => Location::register(FIRST_PARAMETER as u32 + index),
            Operand::Result => Location::register((FIRST_PARAMETER + self.parameter_count) as u32),
            Operand::Constant(_, bits) => Location::Constant(bits),
            Operand::Slot(slot) => match self.slots[slot.index()] {
                SlotHome::Memory(address) => address,
                SlotHome::Register(_) => unreachable!("a slot whose address is used stays in memory"),
            },
            Operand::Global(global) => Location::Global { global, offset: 0 },
            Operand::Data(data) => Location::Constant(self.data_address(data)),
            Operand::Function(function) => {
                self.emitter.code.entry_mut(function.index()).address_taken = true;
                Location::Constant(function_address(function))
            }
        }
    }

    fn data_address(&self, data: DataId) -> u64 {
        self.data.get(data.index()).copied().unwrap_or(0)
    }

    /// The register of the slot at `address`, if it has one.
    fn slot_register(&self, address: Operand) -> Option<u32> {
        let Operand::Slot(slot) = address else { return None };
        match self.slots[slot.index()] {
            SlotHome::Register(register) => Some(register),
            SlotHome::Memory(_) => None,
        }
    }

    /// The operation after the current one, `id`, unless the block ends there.
    fn next_operation(&self, id: ValueId) -> Option<&'a Operation> {
        let next = id.index() + 1;
        (next < self.block_end).then(|| &self.body.instructions.values()[next].operation)
    }

    fn dies_at_next_position(&self, id: ValueId) -> bool {
        self.analysis.values[id.index()].last_use == self.position + 1
    }

    /// Chooses the register of the current instruction's value: a slot's own, if the value only goes there.
    fn define(&mut self, id: ValueId) -> u32 {
        let slot = match self.next_operation(id) {
            Some(&Operation::Store { address, .. }) if self.dies_at_next_position(id) => self.slot_register(address),
            _ => None,
        };
        let last_use = self.analysis.values[id.index()].last_use;
        let register = slot.unwrap_or_else(|| self.emitter.register_until(self.position, last_use));
        self.values[id.index()] = Location::register(register);
        register
    }
}

//! The slots whose every access is in sight, as one numbered run of bytes.

use std::ops::Range;

use rustc_hash::FxHashMap;
use sparrow_ir::{FunctionId, Operand, Operation, Program, SlotId, ValueId};

use super::draft::{Draft, split_address};

const LARGEST_SLOT: u32 = 256;
const MOST_BYTES: usize = 4096;
const DEEPEST_SEARCH: usize = 12;

/// What may become of the object behind an address. Each allows the ones before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    None,
    Read,
    Written,
    /// The address may be kept, or used to compute another.
    Escapes,
}

/// What each function does with its parameters, and then with the address of its result.
#[derive(Default)]
pub struct Summaries(FxHashMap<FunctionId, Vec<Use>>);

impl Summaries {
    fn of(&mut self, program: &Program, function: FunctionId, index: usize, depth: usize) -> Use {
        if let Some(known) = self.0.get(&function) {
            return known[index];
        }
        let Some(body) = program.functions[function].body.as_ref().filter(|_| depth > 0) else { return Use::Escapes };
        let result = program.functions[function].signature.parameters.len();
        // A recursive call finds this.
        self.0.insert(function, vec![Use::Escapes; result + 1]);
        let mut uses = vec![Use::None; result + 1];
        let mut note = |address, found: Use| match split_address(&body.instructions, address).0 {
            Operand::Parameter(index) => uses[index as usize] = found.max(uses[index as usize]),
            Operand::Result => uses[result] = found.max(uses[result]),
            _ => {}
        };
        for instruction in body.instructions.values() {
            self.for_each_use(program, &instruction.operation, depth - 1, &mut note);
        }
        body.blocks.values().iter().filter_map(|it| it.terminator.operand()).for_each(|it| note(it, Use::Escapes));
        self.0.entry(function).insert_entry(uses).get()[index]
    }

    fn for_each_use(&mut self, program: &Program, of: &Operation, depth: usize, visit: &mut dyn FnMut(Operand, Use)) {
        match *of {
            Operation::Field { .. } | Operation::Compare { .. } => {}
            Operation::Load { address, .. } => visit(address, Use::Read),
            Operation::Zero { destination, .. } => visit(destination, Use::Written),
            Operation::Store { address, value, .. } => {
                visit(address, Use::Written);
                visit(value, Use::Escapes);
            }
            Operation::Copy { destination, source, .. } => {
                visit(destination, Use::Written);
                visit(source, Use::Read);
            }
            Operation::Call { function, ref arguments, destination } => {
                for (index, &argument) in arguments.iter().enumerate() {
                    visit(argument, self.of(program, function, index, depth));
                }
                if let Some(destination) = destination {
                    visit(destination, self.of(program, function, arguments.len(), depth).max(Use::Written));
                }
            }
            _ => of.for_each_operand(|operand| visit(operand, Use::Escapes)),
        }
    }
}

pub struct Locals {
    pub byte_count: usize,
    slots: Vec<Option<Range<usize>>>,
    /// For each value that is the address of a field of a slot.
    fields: Vec<Option<(SlotId, u32)>>,
    /// The slots that each call may read or write.
    lent: FxHashMap<ValueId, Vec<(SlotId, Use)>>,
}

impl Locals {
    pub fn new(draft: &Draft, program: &Program, summaries: &mut Summaries) -> Self {
        // Such an address stays valid when jumps pass over the block that computes it.
        let field = |id| match split_address(&draft.instructions, Operand::Value(id)) {
            (Operand::Slot(slot), offset) => Some((slot, offset)),
            _ => None,
        };
        let fields = draft.instructions.ids().map(field).collect();
        let mut locals = Self { byte_count: 0, slots: Vec::new(), fields, lent: FxHashMap::default() };
        let mut uses = vec![Use::None; draft.slots.len()];
        for (id, operation) in draft.code() {
            let size = match *operation {
                Operation::Load { ty, .. } | Operation::Store { ty, .. } => ty.size(),
                Operation::Copy { layout, .. } | Operation::Zero { layout, .. } => layout.size,
                _ => 0,
            };
            summaries.for_each_use(program, operation, DEEPEST_SEARCH, &mut |address, found| {
                let Some((slot, offset)) = locals.place(address) else { return };
                let is_inside = offset.saturating_add(size) <= draft.slots[slot].size;
                uses[slot.index()] = if is_inside { found.max(uses[slot.index()]) } else { Use::Escapes };
                if matches!(operation, Operation::Call { .. }) && found != Use::None {
                    locals.lent.entry(id).or_default().push((slot, found));
                }
            });
        }
        for (slot, _) in draft.terminators().filter_map(|terminator| locals.place(terminator.operand()?)) {
            uses[slot.index()] = Use::Escapes;
        }
        for (layout, found) in draft.slots.values().iter().zip(uses) {
            let bytes = locals.byte_count..locals.byte_count + layout.size as usize;
            let is_followed = matches!(found, Use::Read | Use::Written) && layout.size <= LARGEST_SLOT;
            let bytes = Some(bytes).filter(|bytes| is_followed && bytes.end <= MOST_BYTES);
            locals.byte_count += bytes.as_ref().map_or(0, Range::len);
            locals.slots.push(bytes);
        }
        locals
    }

    /// The slot that `address` lies in, followed or not, and its offset there.
    pub fn place(&self, address: Operand) -> Option<(SlotId, u32)> {
        match address {
            Operand::Slot(slot) => Some((slot, 0)),
            Operand::Value(id) => self.fields[id.index()],
            _ => None,
        }
    }

    /// The numbers of the `size` bytes at `address`, if they are followed.
    pub fn bytes(&self, address: Operand, size: u32) -> Option<Range<usize>> {
        let (slot, offset) = self.place(address)?;
        let start = self.slots[slot.index()].as_ref()?.start + offset as usize;
        Some(start..start + size as usize)
    }

    pub fn lent_to(&self, call: ValueId) -> impl Iterator<Item = (Range<usize>, Use)> {
        let slots = self.lent.get(&call).into_iter().flatten();
        slots.filter_map(|&(slot, found)| Some((self.slots[slot.index()].clone()?, found)))
    }
}

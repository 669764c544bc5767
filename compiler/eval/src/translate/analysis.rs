//! Which slots can be registers, and how long each value is needed.
//!
//! A *position* counts instructions and terminators from 1, in the order of their blocks.

use sparrow_ir::{Body, Operand, Operation, Primitive, ValueId};

pub const UNUSED: u32 = 0;
/// The last use of a value that another block needs.
pub const FOREVER: u32 = u32::MAX;

pub struct Analysis {
    pub slots: Vec<SlotUse>,
    pub values: Vec<ValueUse>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SlotUse {
    Untouched,
    /// Only loaded and stored whole, so a register can hold it.
    Whole,
    /// Likewise, and it can take over the register of the parameter that it starts as.
    Parameter(u32),
    Addressed,
}

#[derive(Clone, Copy)]
pub struct ValueUse {
    pub last_use: u32,
    /// For a load from a slot: the slot does not change while the value is needed.
    pub slot_is_stable: bool,
}

pub fn analyse(body: &Body, parameter_count: usize) -> Analysis {
    Analysis { slots: slot_uses(body, parameter_count), values: value_uses(body) }
}

/// The operand and offset whose sum an operation gives, if it needs no op of its own.
pub fn forwarded(operation: &Operation) -> Option<(Operand, u64)> {
    match *operation {
        Operation::Field { base, offset } => Some((base, offset.into())),
        Operation::Reinterpret { value, .. } => Some((value, 0)),
        Operation::Convert { from, to, value } if !from.is_float() && !to.is_float() => {
            let keeps_bits = from.size() == to.size() || (from.size() < to.size() && !from.is_signed());
            keeps_bits.then_some((value, 0))
        }
        Operation::Primitive { op: Primitive::Likely, ref arguments, .. } => Some((arguments[0], 0)),
        _ => None,
    }
}

fn slot_uses(body: &Body, parameter_count: usize) -> Vec<SlotUse> {
    let mut slots = vec![SlotUse::Untouched; body.slots.len()];
    let mut parameter_uses = vec![0_u32; parameter_count];
    let mut note = |slots: &mut [SlotUse], operand| match operand {
        Operand::Slot(slot) => slots[slot.index()] = SlotUse::Addressed,
        Operand::Parameter(index) => parameter_uses[index as usize] += 1,
        _ => {}
    };
    for (id, block) in body.blocks.iter() {
        for index in block.instructions.clone() {
            let operation = &body.instructions[ValueId::from_index(index as usize)].operation;
            let (slot, stored) = match *operation {
                Operation::Load { ty, address: Operand::Slot(slot), .. }
                    if ty.size() == body.slots[slot].layout.size =>
                {
                    (slot, None)
                }
                Operation::Store { ty, address: Operand::Slot(slot), value, .. }
                    if ty.size() == body.slots[slot].layout.size =>
                {
                    note(&mut slots, value);
                    (slot, Some(value))
                }
                _ => {
                    operation.for_each_operand(|operand| note(&mut slots, operand));
                    continue;
                }
            };
            if slots[slot.index()] == SlotUse::Untouched {
                slots[slot.index()] = match stored {
                    Some(Operand::Parameter(index)) if id.index() == 0 => SlotUse::Parameter(index),
                    _ => SlotUse::Whole,
                };
            }
        }
        if let Some(operand) = block.terminator.operand() {
            note(&mut slots, operand);
        }
    }
    for slot in &mut slots {
        if matches!(*slot, SlotUse::Parameter(index) if parameter_uses[index as usize] > 1) {
            *slot = SlotUse::Whole;
        }
    }
    slots
}

/// Walks backwards, and so meets every use of a value before its instruction.
fn value_uses(body: &Body) -> Vec<ValueUse> {
    let mut values = vec![ValueUse { last_use: UNUSED, slot_is_stable: false }; body.instructions.len()];
    let mut next_store = vec![FOREVER - 1; body.slots.len()];
    let mut position: u32 = body.blocks.values().iter().map(|block| block.instructions.len() as u32 + 1).sum();
    for block in body.blocks.values().iter().rev() {
        let keep_until = |values: &mut [ValueUse], operand, position| {
            if let Operand::Value(value) = operand {
                let is_local = block.instructions.contains(&(value.index() as u32));
                let last_use = &mut values[value.index()].last_use;
                *last_use = if is_local { position } else { FOREVER }.max(*last_use);
            }
        };
        if let Some(operand) = block.terminator.operand() {
            keep_until(&mut values, operand, position);
        }
        position -= 1;
        for index in block.instructions.clone().rev().map(|index| index as usize) {
            let operation = &body.instructions.values()[index].operation;
            let last_use = values[index].last_use;
            match *operation {
                Operation::Load { address: Operand::Slot(slot), .. } => {
                    values[index].slot_is_stable = last_use <= next_store[slot.index()];
                }
                Operation::Store { address: Operand::Slot(slot), .. } => next_store[slot.index()] = position,
                _ => {}
            }
            match forwarded(operation) {
                Some((operand, _)) => keep_until(&mut values, operand, last_use),
                None => operation.for_each_operand(|operand| keep_until(&mut values, operand, position)),
            }
            position -= 1;
        }
    }
    values
}

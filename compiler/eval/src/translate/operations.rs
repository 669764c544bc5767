//! Chooses the ops for each instruction.

use sparrow_ir::{BinaryOp, Operand, Operation, Primitive, Scalar, ValueId, arithmetic};

use super::control::Test;
use super::emitter::{DISCARD, Location};
use super::{Translator, analysis};
use crate::bytecode::{INLINE_ARGUMENTS, Op, Register};

pub fn unused_bits(ty: Scalar) -> u8 {
    64 - 8 * ty.size() as u8
}

fn mask(ty: Scalar) -> u64 {
    arithmetic::truncate(ty, u64::MAX)
}

fn load_op(size: u32, to: Register, (base, offset): (Register, u32)) -> Op {
    match size {
        1 => Op::Load8 { to, base, offset },
        2 => Op::Load16 { to, base, offset },
        4 => Op::Load32 { to, base, offset },
        _ => Op::Load64 { to, base, offset },
    }
}

fn store_op(size: u32, from: Register, (base, offset): (Register, u32)) -> Op {
    match size {
        1 => Op::Store8 { from, base, offset },
        2 => Op::Store16 { from, base, offset },
        4 => Op::Store32 { from, base, offset },
        _ => Op::Store64 { from, base, offset },
    }
}

fn size_operand(size: u32) -> Operand {
    Operand::Constant(Scalar::I64, size.into())
}

impl Translator<'_> {
    pub(super) fn operation(&mut self, id: ValueId, operation: &Operation) {
        if let Some((operand, offset)) = analysis::forwarded(operation) {
            self.values[id.index()] = self.locate(operand).plus(offset);
            return;
        }
        match *operation {
            Operation::Load { ty, address, .. } => self.load(id, ty, address),
            Operation::Store { ty, address, value, .. } => self.store(ty.size(), address, value),
            Operation::Copy { destination, source, layout } => self.copy(id, destination, source, layout.size),
            Operation::Zero { destination, layout } => self.zero(id, destination, layout.size),
            Operation::Element { base, index, stride } => {
                let (base, index) = (self.read(base), self.read(index));
                self.compute(id, |to| Op::Element { to, base, index, stride });
            }
            Operation::Binary { op, ty, left, right } => self.binary(id, op, ty, left, right),
            Operation::Compare { op, ty, left, right } => match Test::new(op, ty, left, right) {
                Some(test) => self.test_value(id, test),
                None => {
                    let (left, right) = (self.read(left), self.read(right));
                    self.compute(id, |to| Op::Compare { to, left, right, op, ty });
                }
            },
            Operation::Convert { from, to, value } => self.convert(id, from, to, value),
            Operation::Primitive { op, ty, ref arguments } => self.primitive(id, op, ty, arguments),
            Operation::Call { function, ref arguments, destination } => {
                self.emitter.code.entry_mut(function.index());
                let arguments = self.pass(arguments, destination);
                self.compute(id, |to| Op::Call { to, function: function.index() as u32, arguments });
            }
            Operation::CallIndirect { ref arguments, destination, .. } => {
                let (passed, address) = (self.pass(&arguments[1..], destination), self.read(arguments[0]));
                self.compute(id, |to| Op::CallIndirect { to, address, arguments: passed });
            }
            Operation::Field { .. } | Operation::Reinterpret { .. } | Operation::Check { .. } => {
                unreachable!("forwarded, or translated as a jump")
            }
        }
    }

    pub(super) fn read(&mut self, operand: Operand) -> Register {
        let location = self.locate(operand);
        self.emitter.read(location)
    }

    pub(super) fn read_address(&mut self, operand: Operand) -> (Register, u32) {
        let location = self.locate(operand);
        self.emitter.read_address(location)
    }

    /// Appends the op that `make` builds to give the value `id`.
    pub(super) fn compute(&mut self, id: ValueId, make: impl FnOnce(Register) -> Op) {
        let register = self.define(id);
        self.emitter.emit_into(register, make);
    }

    fn load(&mut self, id: ValueId, ty: Scalar, address: Operand) {
        match self.slot_register(address).map(Location::register) {
            Some(slot) if self.analysis.values[id.index()].slot_is_stable => self.values[id.index()] = slot,
            Some(slot) => {
                let register = self.define(id);
                self.emitter.assign(register, slot);
            }
            None => {
                self.watch_load(id, ty.size(), address);
                let address = self.read_address(address);
                self.compute(id, |to| load_op(ty.size(), to, address));
            }
        }
    }

    fn store(&mut self, size: u32, address: Operand, value: Operand) {
        if let Some(slot) = self.slot_register(address) {
            let value = self.locate(value);
            self.emitter.assign(slot, value);
        } else {
            let op = store_op(size, self.read(value), self.read_address(address));
            self.emitter.emit(op);
            self.watch_store(size, address, value);
        }
    }

    fn copy(&mut self, id: ValueId, destination: Operand, source: Operand, size: u32) {
        match size {
            0 => {}
            1 | 2 | 4 | 8 if !self.is_watched() => {
                // The last scratch register, which the two addresses leave free.
                let carrier = INLINE_ARGUMENTS as Register;
                let (source, destination) = (self.read_address(source), self.read_address(destination));
                self.emitter.emit(load_op(size, carrier, source));
                self.emitter.emit(store_op(size, carrier, destination));
            }
            16 if !self.is_watched() => {
                let (source, source_offset) = self.read_address(source);
                let (destination, destination_offset) = self.read_address(destination);
                self.emitter.emit(Op::CopyPair { destination, destination_offset, source, source_offset });
            }
            _ => self.primitive(id, Primitive::MemoryCopy, Scalar::I8, &[destination, source, size_operand(size)]),
        }
    }

    fn zero(&mut self, id: ValueId, destination: Operand, size: u32) {
        let zero = Operand::Constant(Scalar::I8, 0);
        match size {
            0 => {}
            1 | 2 | 4 | 8 => self.store(size, destination, zero),
            _ => self.primitive(id, Primitive::MemorySet, Scalar::I8, &[destination, zero, size_operand(size)]),
        }
    }

    fn binary(&mut self, id: ValueId, op: BinaryOp, ty: Scalar, left: Operand, right: Operand) {
        use BinaryOp::{Add, AddExact, And, Multiply, Or, Subtract, SubtractExact, Xor};
        let left = self.read(left);
        let addend = match (op, right) {
            _ if ty.is_float() => None,
            (Add | AddExact, Operand::Constant(_, bits)) => Some(bits),
            (Subtract | SubtractExact, Operand::Constant(_, bits)) => Some(bits.wrapping_neg()),
            _ => None,
        };
        if let Some(bits) = addend {
            return self.compute(id, |to| Op::AddConstant { to, left, bits, unused: unused_bits(ty) });
        }
        let (right, mask) = (self.read(right), mask(ty));
        self.compute(id, |to| match (op, ty) {
            (Add | AddExact, Scalar::F64) => Op::AddDouble { to, left, right },
            (Subtract | SubtractExact, Scalar::F64) => Op::SubtractDouble { to, left, right },
            (Multiply, Scalar::F64) => Op::MultiplyDouble { to, left, right },
            _ if ty.is_float() => Op::Binary { to, left, right, op, ty },
            (Add | AddExact, _) => Op::Add { to, left, right, mask },
            (Subtract | SubtractExact, _) => Op::Subtract { to, left, right, mask },
            (Multiply, _) => Op::Multiply { to, left, right, mask },
            (And, _) => Op::And { to, left, right },
            (Or, _) => Op::Or { to, left, right },
            (Xor, _) => Op::Xor { to, left, right },
            _ => Op::Binary { to, left, right, op, ty },
        });
    }

    fn convert(&mut self, id: ValueId, from_type: Scalar, to_type: Scalar, value: Operand) {
        let from = self.read(value);
        if from_type.is_float() || to_type.is_float() {
            self.compute(id, |to| Op::Convert { to, from, from_type, to_type });
        } else {
            let unused = if from_type.is_signed() { unused_bits(from_type) } else { 0 };
            self.compute(id, |to| Op::Resize { to, from, unused, mask: mask(to_type) });
        }
    }

    fn primitive(&mut self, id: ValueId, op: Primitive, ty: Scalar, operands: &[Operand]) {
        let arguments = self.read_all(operands.iter().copied());
        self.compute(id, |to| Op::Primitive { to, arguments, op, ty });
    }

    /// Passes the arguments that a call op has no room for, and gives the registers of the others.
    fn pass(&mut self, arguments: &[Operand], destination: Option<Operand>) -> [Register; INLINE_ARGUMENTS] {
        let operands = arguments.iter().copied().chain(destination);
        for (index, operand) in operands.clone().enumerate().skip(INLINE_ARGUMENTS) {
            let from = self.read(operand);
            self.emitter.emit(Op::Argument { index: index as u32, from });
            self.most_arguments = self.most_arguments.max(index + 1);
        }
        self.read_all(operands)
    }

    fn read_all<const N: usize>(&mut self, mut operands: impl Iterator<Item = Operand>) -> [Register; N] {
        std::array::from_fn(|_| operands.next().map_or(DISCARD, |operand| self.read(operand)))
    }
}

//! Jumps, checks and returns, and the comparisons that they share with values.

use sparrow_ir::{Block, Comparison, DataId, Operand, Operation, Scalar, Terminator, ValueId};

use super::emitter::{DISCARD, Location};
use super::operations::unused_bits;
use super::{Failure, Translator};
use crate::bytecode::Op;

/// A comparison of integers that has ops of its own.
#[derive(Clone, Copy)]
pub struct Test {
    relation: Relation,
    left: Operand,
    right: Operand,
    unused: u8,
}

#[derive(Clone, Copy)]
enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
}

impl Test {
    pub fn new(op: Comparison, ty: Scalar, left: Operand, right: Operand) -> Option<Self> {
        let (relation, left, right) = match op {
            _ if ty.is_float() => return None,
            Comparison::Equal => (Relation::Equal, left, right),
            Comparison::NotEqual => (Relation::NotEqual, left, right),
            // The ordering ops are signed, which suits an unsigned type only if it leaves the top bit clear.
            _ if matches!(ty, Scalar::U64 | Scalar::Pointer) => return None,
            Comparison::Less => (Relation::Less, left, right),
            Comparison::LessEqual => (Relation::LessEqual, left, right),
            Comparison::Greater => (Relation::Less, right, left),
            Comparison::GreaterEqual => (Relation::LessEqual, right, left),
        };
        Some(Self { relation, left, right, unused: if ty.is_signed() { unused_bits(ty) } else { 0 } })
    }

    fn is_true(condition: Operand) -> Self {
        Self { relation: Relation::NotEqual, left: condition, right: Operand::Constant(Scalar::Bool, 0), unused: 0 }
    }

    fn negated(self) -> Self {
        let Self { left, right, .. } = self;
        match self.relation {
            Relation::Equal => Self { relation: Relation::NotEqual, ..self },
            Relation::NotEqual => Self { relation: Relation::Equal, ..self },
            Relation::Less => Self { relation: Relation::LessEqual, left: right, right: left, ..self },
            Relation::LessEqual => Self { relation: Relation::Less, left: right, right: left, ..self },
        }
    }
}

impl Translator<'_> {
    /// The current instruction as a test, if all it does is decide the check or branch that follows.
    pub(super) fn fusable_test(&self, id: ValueId, block: &Block) -> Option<Test> {
        let Operation::Compare { op, ty, left, right } = self.body.instructions[id].operation else { return None };
        let jump_follows = match self.next_operation(id) {
            Some(next) => matches!(next, Operation::Check { .. }),
            None => matches!(block.terminator, Terminator::Branch { .. }),
        };
        Test::new(op, ty, left, right).filter(|_| jump_follows && self.dies_at_next_position(id))
    }

    pub(super) fn test_value(&mut self, id: ValueId, test: Test) {
        let (left, right, unused) = (self.read(test.left), self.read(test.right), test.unused);
        self.compute(id, |to| match test.relation {
            Relation::Equal => Op::Equal { to, left, right },
            Relation::NotEqual => Op::NotEqual { to, left, right },
            Relation::Less => Op::Less { to, left, right, unused },
            Relation::LessEqual => Op::LessEqual { to, left, right, unused },
        });
    }

    pub(super) fn check(
        &mut self,
        holds: Operand,
        fused: Option<Test>,
        message: DataId,
        ty: Scalar,
        values: &[Operand],
    ) {
        let failure = self.body.blocks.len() + self.failures.len();
        let (message, shown) = (self.data_address(message), values.first().map(|_| ty));
        let absent = Location::register(DISCARD.into());
        let values = std::array::from_fn(|index| values.get(index).map_or(absent, |&value| self.locate(value)));
        self.failures.push(Failure { message, shown, values, span: self.emitter.span });
        self.jump_if(fused.unwrap_or(Test::is_true(holds)).negated(), failure);
    }

    pub(super) fn terminator(&mut self, terminator: Terminator, fused: Option<Test>) {
        match terminator {
            Terminator::Jump(target) => self.jump(target.index()),
            Terminator::Branch { condition, then, otherwise } => {
                let test = fused.unwrap_or(Test::is_true(condition));
                if self.is_next(then.index()) {
                    self.jump_if(test.negated(), otherwise.index());
                } else {
                    self.jump_if(test, then.index());
                    self.jump(otherwise.index());
                }
            }
            Terminator::Return(value) => {
                let op = match value.map_or(Location::Constant(0), |value| self.locate(value)) {
                    Location::Constant(bits) => Op::ReturnConstant { bits },
                    location => Op::Return { from: self.emitter.read(location) },
                };
                if self.has_frame {
                    self.emitter.emit(Op::LeaveFrame);
                }
                self.emitter.emit(op);
            }
            Terminator::Unreachable => self.emitter.emit(Op::Unreachable),
        }
    }

    fn is_next(&self, block: usize) -> bool {
        block == self.label_starts.len()
    }

    fn jump(&mut self, label: usize) {
        if !self.is_next(label) {
            self.emitter.emit(Op::Jump { target: label as u32 });
        }
    }

    fn jump_if(&mut self, test: Test, label: usize) {
        let (left, unused, target) = (self.read(test.left), test.unused, label as u32);
        let op = match (test.relation, test.right) {
            (Relation::Equal, Operand::Constant(_, bits)) => Op::JumpIfEqualConstant { left, bits, target },
            (Relation::NotEqual, Operand::Constant(_, bits)) => Op::JumpIfNotEqualConstant { left, bits, target },
            (Relation::Equal, right) => Op::JumpIfEqual { left, right: self.read(right), target },
            (Relation::NotEqual, right) => Op::JumpIfNotEqual { left, right: self.read(right), target },
            (Relation::Less, right) => Op::JumpIfLess { left, right: self.read(right), unused, target },
            (Relation::LessEqual, right) => Op::JumpIfLessEqual { left, right: self.read(right), unused, target },
        };
        self.emitter.emit(op);
    }
}

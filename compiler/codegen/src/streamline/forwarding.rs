//! Replaces loads of locals by what they are known to hold, and lets jumps pass over tests whose outcome is known.
//!
//! Across blocks, only bytes that hold 0 or 1 are followed: unoptimised code would keep any other value in memory
//! anyway. The blocks are swept until what is known at their starts stops shrinking, and the last sweep's findings hold.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use sparrow_ir::{BinaryOp, BlockId, Comparison, Operand, Operation, Scalar, Terminator, ValueId, arithmetic};

use super::draft::Draft;
use super::locals::{Locals, Use};

const TRUE: Operand = Operand::Constant(Scalar::Bool, 1);
const NULL: Operand = Operand::Constant(Scalar::Pointer, 0);

/// Empty blocks may form a cycle.
const MOST_BLOCKS_SKIPPED: usize = 16;

pub fn forward(draft: &mut Draft, locals: &Locals) {
    let mut sweep = Sweep {
        draft,
        locals,
        shortcuts: find_shortcuts(draft, locals),
        replacements: vec![None; draft.instructions.len()],
        terminators: draft.blocks.values().iter().map(|block| block.terminator).collect(),
        entries: vec![None; draft.blocks.len()],
        is_passed: Vec::new(),
        is_settled: false,
    };
    sweep.entries[0] = Some(Bytes(FixedBitSet::with_capacity(2 * locals.byte_count)));
    while !std::mem::replace(&mut sweep.is_settled, true) {
        sweep.is_passed = vec![false; draft.blocks.len()];
        draft.order.iter().for_each(|&block| sweep.visit(block));
    }
    let Sweep { replacements, terminators, .. } = sweep;
    for &block in &draft.order {
        draft.blocks[block].terminator = terminators[block.index()];
        draft.blocks[block].code.retain(|&id| {
            let operation = &mut draft.instructions[id].operation;
            operation.replace_operands(|operand| resolve(&replacements, operand));
            replacements[id.index()].is_none()
        });
    }
}

fn resolve(replacements: &[Option<Operand>], operand: Operand) -> Operand {
    if let Operand::Value(id) = operand { replacements[id.index()].unwrap_or(operand) } else { operand }
}

/// A block that does nothing but choose the next.
#[derive(Clone, Copy)]
enum Shortcut {
    Jump(BlockId),
    Test { flag: usize, then: BlockId, otherwise: BlockId },
}

fn find_shortcuts(draft: &Draft, locals: &Locals) -> Vec<Option<Shortcut>> {
    let mut homes = vec![None; draft.instructions.len()];
    let mut lends_values = vec![false; draft.blocks.len()];
    for &block in &draft.order {
        let mut note = |operand, homes: &[Option<BlockId>]| {
            if let Operand::Value(id) = operand
                && let Some(home) = homes[id.index()].filter(|&home| home != block)
            {
                lends_values[home.index()] = true;
            }
        };
        for &id in &draft.blocks[block].code {
            draft.instructions[id].operation.for_each_operand(|operand| note(operand, &homes));
            // The address of a local's field is the same everywhere.
            homes[id.index()] = locals.place(Operand::Value(id)).is_none().then_some(block);
        }
        draft.blocks[block].terminator.operand().into_iter().for_each(|operand| note(operand, &homes));
    }
    let shortcut = |block: BlockId| {
        let mut code = draft.blocks[block].code.iter().filter(|id| homes[id.index()].is_some());
        match (code.next(), code.next(), draft.blocks[block].terminator) {
            (None, _, Terminator::Jump(target)) => Some(Shortcut::Jump(target)),
            (Some(&id), None, Terminator::Branch { condition, then, otherwise }) if condition == Operand::Value(id) => {
                let Operation::Load { address, .. } = draft.instructions[id].operation else { return None };
                Some(Shortcut::Test { flag: locals.bytes(address, 1)?.start, then, otherwise })
            }
            _ => None,
        }
    };
    draft.blocks.ids().map(|block| shortcut(block).filter(|_| !lends_values[block.index()])).collect()
}

/// Two bits for each byte of the locals: whether it is known to be 0, and to be 1.
#[derive(Clone)]
struct Bytes(FixedBitSet);

impl Bytes {
    fn get(&self, byte: usize) -> Option<u64> {
        (0..2).find(|&value| self.0[2 * byte + value as usize])
    }

    fn set(&mut self, byte: usize, value: Option<u64>) {
        self.0.set(2 * byte, value == Some(0));
        self.0.set(2 * byte + 1, value == Some(1));
    }
}

/// What is known at one point of a block.
#[derive(Clone)]
struct Facts {
    bytes: Bytes,
    /// The first byte of a local, and the value that it holds.
    held: Vec<(usize, Scalar, Operand)>,
}

impl Facts {
    fn load(&self, start: usize, ty: Scalar) -> Option<Operand> {
        let bits =
            (start..start + ty.size() as usize).try_rfold(0, |bits, byte| Some(bits << 8 | self.bytes.get(byte)?));
        let constant = bits.filter(|&bits| ty != Scalar::Pointer || bits == 0).map(|bits| Operand::Constant(ty, bits));
        constant.or_else(|| self.held.iter().find(|held| (held.0, held.1) == (start, ty)).map(|held| held.2))
    }

    fn forget(&mut self, bytes: Range<usize>) {
        self.bytes.0.remove_range(2 * bytes.start..2 * bytes.end);
        self.held.retain(|&(start, ty, _)| start >= bytes.end || start + ty.size() as usize <= bytes.start);
    }

    fn store(&mut self, bytes: Range<usize>, ty: Scalar, value: Operand) {
        self.forget(bytes.clone());
        self.held.push((bytes.start, ty, value));
        if let Operand::Constant(_, bits) = value {
            bytes.zip(bits.to_le_bytes()).for_each(|(byte, value)| self.bytes.set(byte, Some(value.into())));
        }
    }

    /// The two do not overlap.
    fn copy(&mut self, destination: Range<usize>, source: Range<usize>) {
        self.forget(destination.clone());
        for index in 0..self.held.len() {
            let (start, ty, value) = self.held[index];
            if source.contains(&start) && start + ty.size() as usize <= source.end {
                self.held.push((start - source.start + destination.start, ty, value));
            }
        }
        destination.zip(source).for_each(|(to, from)| self.bytes.set(to, self.bytes.get(from)));
    }

    /// No value stays in a register across a call or a check.
    fn forget_values(&mut self) {
        self.held.retain(|held| !matches!(held.2, Operand::Value(_)));
    }
}

struct Sweep<'a> {
    draft: &'a Draft,
    locals: &'a Locals,
    shortcuts: Vec<Option<Shortcut>>,
    /// An instruction that has one is not needed.
    replacements: Vec<Option<Operand>>,
    terminators: Vec<Terminator>,
    /// For each block that has been reached.
    entries: Vec<Option<Bytes>>,
    is_passed: Vec<bool>,
    is_settled: bool,
}

impl Sweep<'_> {
    fn visit(&mut self, block: BlockId) {
        self.is_passed[block.index()] = true;
        let Some(bytes) = self.entries[block.index()].clone() else { return };
        let mut facts = Facts { bytes, held: Vec::new() };
        for &id in &self.draft.blocks[block].code {
            self.replacements[id.index()] = self.evaluate(id, &mut facts);
        }
        let terminator = self.draft.blocks[block].terminator.map(|operand| self.resolve(operand), |target| target);
        self.terminators[block.index()] = self.leave(terminator, facts);
    }

    fn resolve(&self, operand: Operand) -> Operand {
        resolve(&self.replacements, operand)
    }

    /// What can stand for the instruction.
    fn evaluate(&self, id: ValueId, facts: &mut Facts) -> Option<Operand> {
        let locals = self.locals;
        match self.draft.instructions[id].operation {
            Operation::Load { ty, address, .. } => {
                let start = locals.bytes(address, ty.size())?.start;
                let known = facts.load(start, ty);
                facts.held.extend(known.is_none().then_some((start, ty, Operand::Value(id))));
                return known;
            }
            Operation::Store { ty, address, value, .. } => {
                facts.store(locals.bytes(address, ty.size())?, ty, self.resolve(value));
            }
            Operation::Zero { destination, layout } => {
                let bytes = locals.bytes(destination, layout.size)?;
                facts.forget(bytes.clone());
                bytes.for_each(|byte| facts.bytes.set(byte, Some(0)));
            }
            Operation::Copy { destination, source, layout } => {
                let destination = locals.bytes(destination, layout.size)?;
                match locals.bytes(source, layout.size) {
                    Some(source) if source != destination => facts.copy(destination, source),
                    _ => facts.forget(destination),
                }
            }
            Operation::Call { .. } | Operation::CallIndirect { .. } => {
                locals.lent_to(id).filter(|lent| lent.1 > Use::Read).for_each(|(bytes, _)| facts.forget(bytes));
                facts.forget_values();
            }
            Operation::Check { holds, .. } => {
                if self.resolve(holds) == TRUE {
                    return Some(TRUE);
                }
                self.assume(facts, self.resolve(holds), true);
                facts.forget_values();
            }
            Operation::Binary { op, ty, left, right } => {
                if let (Operand::Constant(_, left), Operand::Constant(_, right)) =
                    (self.resolve(left), self.resolve(right))
                    && !ty.is_float()
                {
                    return arithmetic::binary(op, ty, left, right).ok().map(|bits| Operand::Constant(ty, bits));
                }
            }
            Operation::Compare { op, ty, left, right } => {
                let holds = match (self.resolve(left), self.resolve(right)) {
                    (Operand::Constant(_, left), Operand::Constant(_, right)) => {
                        arithmetic::compare(op, ty, left, right)
                    }
                    (address, NULL) if op == Comparison::NotEqual && locals.place(address).is_some() => true,
                    _ => return None,
                };
                return Some(Operand::Constant(Scalar::Bool, holds.into()));
            }
            _ => {}
        }
        None
    }

    /// Settles the flags that hold `condition`, or its opposite.
    fn assume(&self, facts: &mut Facts, condition: Operand, holds: bool) {
        let (condition, is_negated) = self.without_negation(condition);
        for &(start, _, value) in facts.held.iter().filter(|held| held.1 == Scalar::Bool) {
            let (value, is_opposite) = self.without_negation(value);
            if value == condition {
                facts.bytes.set(start, Some((holds ^ is_negated ^ is_opposite).into()));
            }
        }
    }

    /// Also tells whether the two are opposite.
    fn without_negation(&self, mut condition: Operand) -> (Operand, bool) {
        let mut is_negated = false;
        while let Operand::Value(id) = condition
            && let Operation::Binary { op: BinaryOp::Xor, left, right: TRUE, .. } =
                self.draft.instructions[id].operation
        {
            (condition, is_negated) = (self.resolve(left), !is_negated);
        }
        (condition, is_negated)
    }

    /// Hands `facts` on to the blocks that come next, and gives the terminator that leads straight to them.
    fn leave(&mut self, terminator: Terminator, mut facts: Facts) -> Terminator {
        let (condition, then, otherwise) = match terminator {
            Terminator::Jump(target) => {
                let target = self.skip(target, &facts);
                if let Some(Shortcut::Test { flag, then, otherwise }) = self.shortcuts[target.index()]
                    && let Some(condition @ Operand::Value(_)) = facts.load(flag, Scalar::Bool)
                {
                    (condition, then, otherwise)
                } else {
                    return Terminator::Jump(self.arrive(target, facts));
                }
            }
            Terminator::Branch { condition: Operand::Constant(_, bits), then, otherwise } => {
                return self.leave(Terminator::Jump(if bits != 0 { then } else { otherwise }), facts);
            }
            Terminator::Branch { condition, then, otherwise } => (condition, then, otherwise),
            Terminator::Return(_) | Terminator::Unreachable => return terminator,
        };
        let (plain, is_negated) = self.without_negation(condition);
        let mut opposite = facts.clone();
        self.assume(&mut facts, condition, true);
        self.assume(&mut opposite, condition, false);
        let (then, otherwise) = (self.arrive(then, facts), self.arrive(otherwise, opposite));
        match is_negated {
            _ if then == otherwise => Terminator::Jump(then),
            true => Terminator::Branch { condition: plain, then: otherwise, otherwise: then },
            false => Terminator::Branch { condition, then, otherwise },
        }
    }

    fn skip(&self, mut block: BlockId, facts: &Facts) -> BlockId {
        for _ in 0..MOST_BLOCKS_SKIPPED {
            block = match self.shortcuts[block.index()] {
                Some(Shortcut::Jump(target)) => target,
                Some(Shortcut::Test { flag, then, otherwise }) => match facts.bytes.get(flag) {
                    Some(value) => [otherwise, then][value as usize],
                    None => break,
                },
                None => break,
            };
        }
        block
    }

    /// Gives the first block from `target` on that has something to do.
    fn arrive(&mut self, target: BlockId, facts: Facts) -> BlockId {
        let target = self.skip(target, &facts);
        match &mut self.entries[target.index()] {
            Some(known) if known.0.is_subset(&facts.bytes.0) => return target,
            Some(known) => known.0.intersect_with(&facts.bytes.0),
            unreached => *unreached = Some(facts.bytes),
        }
        self.is_settled &= !self.is_passed[target.index()];
        target
    }
}

//! Copies small functions into the loops that call them.

use rustc_hash::FxHashMap;
use sparrow_ir::{BlockId, Body, Function, FunctionId, Inlining, Instruction, Linkage, Operand, Operation, Primitive};
use sparrow_ir::{Program, Region, Returning, Scalar, SlotId, Terminator, ValueId};

use super::calls::Calls;
use super::draft::{Draft, DraftBlock, split_address};
use crate::c_library::returns_twice;

// All but the last two are numbers of instructions.
const LARGEST_CALLER: usize = 3_000;
const LARGEST_CALLEE: usize = 200;
/// Such a function compiles as quickly as a call of it.
const LARGEST_FREE: usize = 8;
/// What the program may grow by, if each call of one function is replaced.
const MOST_GROWTH: usize = 50;
const MOST_GROWTH_BY_ACCESSOR: usize = 120;
const MOST_GROWTH_BY_STAGE: usize = 400;
const MOST_SLOT_BYTES: u32 = 512;
const DEEPEST_SEARCH: usize = 8;

pub struct Inliner {
    pub calls: Calls,
    verdicts: FxHashMap<FunctionId, bool>,
    cannot_fail: FxHashMap<FunctionId, bool>,
}

impl Inliner {
    pub fn new(calls: Calls) -> Self {
        Self { calls, verdicts: FxHashMap::default(), cannot_fail: FxHashMap::default() }
    }

    /// `None` if its loops have nothing to gain: no call to inline, and no local flag to follow.
    pub fn inline_into_loops(&mut self, program: &Program, function: FunctionId) -> Option<Draft> {
        let body =
            program.functions[function].body.as_ref().filter(|body| body.instructions.len() <= LARGEST_CALLER)?;
        // With a larger frame, a recursive function would go less deep.
        let may_grow = !self.calls.may_recurse(function);
        let mut pending = blocks_in_loops(body);
        let code = pending.iter().flat_map(|&block| body.blocks[block].instructions.clone());
        let has_gain = code.map(|index| &body.instructions.values()[index as usize].operation).any(|operation| {
            matches!(flag_holder(body, operation), Some(Operand::Slot(_)))
                || may_grow && self.callee(program, operation).is_some()
        });
        if !has_gain || minds_its_frame(program, body) {
            return None;
        }
        let mut draft = Draft::new(body);
        while let Some(block) = pending.pop().filter(|_| may_grow && draft.instructions.len() < LARGEST_CALLER) {
            if draft.blocks[block].terminator == Terminator::Unreachable {
                continue;
            }
            let mut code = draft.blocks[block].code.iter().map(|&id| &draft.instructions[id].operation).enumerate();
            if let Some((position, callee)) = code.find_map(|(at, it)| Some((at, self.callee(program, it)?))) {
                let (first_new, call) =
                    (draft.blocks.len(), draft.instructions[draft.blocks[block].code[position]].clone());
                inline(&mut draft, block, position, callee);
                let copies = (first_new..draft.blocks.len() - 1).map(BlockId::from_index);
                pending.extend((first_new..draft.blocks.len()).rev().map(BlockId::from_index));
                if !callee.in_library {
                    fail_by_calling(&mut draft, copies, call);
                }
            }
        }
        Some(draft)
    }

    /// The function to put in the place of `operation`.
    fn callee<'a>(&mut self, program: &'a Program, operation: &Operation) -> Option<&'a Function> {
        let &Operation::Call { function, .. } = operation else { return None };
        let verdict =
            self.verdicts.get(&function).copied().unwrap_or_else(|| self.is_worth_inlining(program, function));
        self.verdicts.insert(function, verdict);
        verdict.then(|| &program.functions[function])
    }

    fn is_worth_inlining(&mut self, program: &Program, id: FunctionId) -> bool {
        let function = &program.functions[id];
        let Some(body) = &function.body else { return false };
        let size = body.instructions.len();
        let most_growth = match () {
            () if tests_flags(body) => MOST_GROWTH_BY_STAGE,
            () if only_reads(body) => MOST_GROWTH_BY_ACCESSOR,
            () => MOST_GROWTH,
        };
        function.linkage == Linkage::Internal
            && matches!(function.inlining, Inlining::Default | Inlining::Always)
            && (size <= LARGEST_FREE || size <= LARGEST_CALLEE && size * (self.calls.references(id) - 1) <= most_growth)
            && body.slots.values().iter().map(|slot| u64::from(slot.layout.size)).sum::<u64>() <= MOST_SLOT_BYTES.into()
            && !self.calls.may_recurse(id)
            && can_avoid_its_loops(body)
            && !minds_its_frame(program, body)
            // A call stack shows none of the library's functions. One of the user's must be on it when it fails.
            && (function.in_library || only_reads(body) || self.cannot_fail(program, id, DEEPEST_SEARCH))
    }

    /// Whether the function only computes with variables and with what it is given.
    fn cannot_fail(&mut self, program: &Program, function: FunctionId, depth: usize) -> bool {
        if let Some(&known) = self.cannot_fail.get(&function) {
            return known;
        }
        let Some(body) = program.functions[function].body.as_ref().filter(|_| depth > 0) else { return false };
        let is_at_hand = |address| !matches!(split_address(&body.instructions, address).0, Operand::Value(_));
        let answer = body.instructions.values().iter().all(|instruction| match instruction.operation {
            Operation::Load { address, .. } | Operation::Store { address, .. } => is_at_hand(address),
            Operation::Zero { destination, .. } => is_at_hand(destination),
            Operation::Copy { destination, source, .. } => is_at_hand(destination) && is_at_hand(source),
            Operation::Call { function, .. } => self.cannot_fail(program, function, depth - 1),
            Operation::Primitive { op, .. } => matches!(op, Primitive::Select | Primitive::Sqrt | Primitive::Abs),
            Operation::CallIndirect { .. } | Operation::Check { .. } | Operation::Element { .. } => false,
            Operation::Field { .. }
            | Operation::Binary { .. }
            | Operation::Compare { .. }
            | Operation::Convert { .. }
            | Operation::Reinterpret { .. } => true,
        });
        self.cannot_fail.insert(function, answer);
        answer
    }
}

/// Whether it reads a flag in one of its arguments. Most of such a function goes once its caller's flags are known.
fn tests_flags(body: &Body) -> bool {
    body.instructions.values().iter().any(|it| matches!(flag_holder(body, &it.operation), Some(Operand::Parameter(_))))
}

/// The object from which `operation` loads a `Bool`.
fn flag_holder(body: &Body, operation: &Operation) -> Option<Operand> {
    let &Operation::Load { ty: Scalar::Bool, address, .. } = operation else { return None };
    Some(split_address(&body.instructions, address).0)
}

/// Whether a second call does exactly what the first did.
fn only_reads(body: &Body) -> bool {
    body.instructions.values().iter().all(|instruction| match instruction.operation {
        Operation::Store { address: target, .. }
        | Operation::Zero { destination: target, .. }
        | Operation::Copy { destination: target, .. } => {
            matches!(split_address(&body.instructions, target).0, Operand::Slot(_))
        }
        Operation::Primitive { op, .. } => matches!(op, Primitive::Assume | Primitive::Select | Primitive::Likely),
        Operation::Call { .. } | Operation::CallIndirect { .. } => false,
        _ => true,
    })
}

/// The first and the last block of each loop, which lowering lays out in one piece.
fn loops(body: &Body) -> impl Iterator<Item = (usize, usize)> {
    let blocks = body.blocks.values().iter().enumerate();
    let jumps = blocks.flat_map(|(from, block)| block.terminator.targets().map(move |to| (to.index(), from)));
    jumps.filter(|(to, from)| to <= from)
}

/// Those of the innermost loops come last.
fn blocks_in_loops(body: &Body) -> Vec<BlockId> {
    if loops(body).next().is_none() {
        return Vec::new();
    }
    let mut depths = vec![0; body.blocks.len() + 1];
    for (first, last) in loops(body) {
        depths[first] += 1;
        depths[last + 1] -= 1;
    }
    (1..depths.len()).for_each(|index| depths[index] += depths[index - 1]);
    let mut blocks: Vec<_> = body.blocks.ids().rev().filter(|block| depths[block.index()] > 0).collect();
    blocks.sort_by_key(|block| depths[block.index()]);
    blocks
}

/// A function that always runs a loop repays its call, and is streamlined by itself.
fn can_avoid_its_loops(body: &Body) -> bool {
    let mut is_open = vec![true; body.blocks.len()];
    loops(body).for_each(|(first, _)| is_open[first] = false);
    let mut pending = vec![BlockId::from_index(0)];
    while let Some(block) = pending.pop() {
        match body.blocks[block].terminator {
            Terminator::Return(_) => return true,
            other => pending.extend(other.targets().filter(|next| std::mem::take(&mut is_open[next.index()]))),
        }
    }
    false
}

fn minds_its_frame(program: &Program, body: &Body) -> bool {
    body.instructions.values().iter().any(|instruction| match instruction.operation {
        Operation::Primitive { op, .. } => op == Primitive::FrameAddress,
        Operation::Call { function, .. } => returns_twice(&program.functions[function]),
        _ => false,
    })
}

/// The copy takes the span of the call, which is the place that a check in it blames.
fn inline(draft: &mut Draft, block: BlockId, position: usize, callee: &Function) {
    let body = callee.body.as_ref().expect("only a function with a body is inlined");
    let call = draft.blocks[block].code[position];
    let Instruction { operation: Operation::Call { arguments, destination, .. }, span } =
        draft.instructions[call].clone()
    else {
        unreachable!("only a call is inlined")
    };
    let (first_value, first_slot, first_block) = (draft.instructions.len(), draft.slots.len(), draft.blocks.len());
    let operand = |operand| match operand {
        Operand::Value(id) => Operand::Value(ValueId::from_index(first_value + id.index())),
        Operand::Slot(id) => Operand::Slot(SlotId::from_index(first_slot + id.index())),
        Operand::Parameter(index) => arguments[index as usize],
        Operand::Result => destination.expect("a call that gives an aggregate has a destination"),
        other => other,
    };
    body.slots.values().iter().for_each(|slot| _ = draft.slots.push(slot.layout));
    for instruction in body.instructions.values() {
        let mut operation = instruction.operation.clone();
        operation.replace_operands(operand);
        draft.instructions.push(Instruction { operation, span });
    }

    // A scalar comes back through a slot, and the call becomes the load of it.
    let (region, origin) = (Region::GENERAL, draft.blocks[block].origin);
    let mut rest = draft.blocks[block].code.split_off(position);
    let result = if let Returning::Scalar(ty) = callee.signature.result {
        let address = Operand::Slot(draft.slots.push(ty.layout()));
        draft.instructions[call].operation = Operation::Load { ty, address, region };
        Some((ty, address))
    } else {
        rest.remove(0);
        None
    };
    let mut terminators = body.blocks.values().iter().map(|block| block.terminator);
    if terminators.all(|it| !matches!(it, Terminator::Return(Some(value)) if !body.is_element(value))) {
        settle_null_tests(draft, &rest, Operand::Value(call));
    }
    let target = |block: BlockId| BlockId::from_index(first_block + block.index());
    for copied in body.blocks.values() {
        let ids = copied.instructions.clone().map(|index| ValueId::from_index(first_value + index as usize));
        let (mut code, mut terminator) = (ids.collect::<Vec<_>>(), copied.terminator.map(operand, target));
        if let Terminator::Return(value) = terminator {
            let store = result.zip(value).map(|((ty, address), value)| Operation::Store { ty, address, value, region });
            code.extend(store.map(|operation| draft.instructions.push(Instruction { operation, span })));
            terminator = Terminator::Jump(target(body.blocks.next_id()));
        }
        draft.blocks.push(DraftBlock { code, terminator, span, origin });
    }
    let entry = Terminator::Jump(BlockId::from_index(first_block));
    let terminator = std::mem::replace(&mut draft.blocks[block].terminator, entry);
    draft.blocks.push(DraftBlock { code: rest, terminator, span, origin });
}

fn settle_null_tests(draft: &mut Draft, code: &[ValueId], element: Operand) {
    for &id in code {
        if let Operation::Compare { op, left, right: Operand::Constant(Scalar::Pointer, 0), .. } =
            draft.instructions[id].operation
            && left == element
        {
            let [left, right] = [1, 0].map(|bits| Operand::Constant(Scalar::U64, bits));
            draft.instructions[id].operation = Operation::Compare { op, ty: Scalar::U64, left, right };
        }
    }
}

/// Where a check in `blocks` would fail, makes the `call` that they stand for. That fails in the same way, and is on
/// the call stack when it does.
fn fail_by_calling(draft: &mut Draft, blocks: impl Iterator<Item = BlockId>, call: Instruction) {
    let mut failure = None;
    for block in blocks {
        let DraftBlock { span, origin, .. } = draft.blocks[block];
        for position in (0..draft.blocks[block].code.len()).rev() {
            let Operation::Check { holds, .. } = draft.instructions[draft.blocks[block].code[position]].operation
            else {
                continue;
            };
            let otherwise = *failure.get_or_insert_with(|| {
                let (code, origin) = (vec![draft.instructions.push(call.clone())], draft.blocks.next_id());
                draft.blocks.push(DraftBlock { code, terminator: Terminator::Unreachable, span, origin })
            });
            let (code, terminator) = (draft.blocks[block].code.split_off(position + 1), draft.blocks[block].terminator);
            let then = draft.blocks.push(DraftBlock { code, terminator, span, origin });
            draft.blocks[block].code.pop();
            draft.blocks[block].terminator = Terminator::Branch { condition: holds, then, otherwise };
        }
    }
}

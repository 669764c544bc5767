//! What functions cost to compile, in instructions.

use sparrow_ir::{Body, Function, Operand, Operation, Program, Terminator};

/// Parts average half of these: enough to hide the fixed cost of an LLVM module, of its object and of its copies.
pub const MOST_IN_UNOPTIMIZED_PART: usize = 14_000;
pub const MOST_IN_OPTIMIZED_PART: usize = 6_000;

/// LLVM inlines about fifty instructions, but much of what is counted here folds away first.
pub const MOST_COPIED: usize = 200;

/// A program up to this unoptimised weight is optimised as one module, which takes a second or two.
const MOST_OPTIMIZED_WHOLE: usize = 30_000;

const BLOCK: usize = 3;
const FUNCTION: usize = 20;

/// For one that is not inlined.
pub const CALL: usize = 5;

pub fn is_optimized_whole(program: &Program) -> bool {
    program.functions.values().iter().map(unoptimized).sum::<usize>() <= MOST_OPTIMIZED_WHOLE
}

pub fn unoptimized(function: &Function) -> usize {
    function.body.as_ref().map_or(0, |body| FUNCTION + body.instructions.len() + BLOCK * body.blocks.len())
}

/// What is left once its variables are in registers, apart from its direct calls.
pub fn optimized(body: &Body) -> usize {
    let is_variable = |address| match address {
        Operand::Value(id) => {
            matches!(body.instructions[id].operation, Operation::Field { base: Operand::Slot(_), .. })
        }
        _ => matches!(address, Operand::Slot(_)),
    };
    let instructions = body.instructions.values().iter().map(|instruction| match instruction.operation {
        Operation::Load { address, .. } | Operation::Store { address, .. } => usize::from(!is_variable(address)),
        Operation::Field { .. }
        | Operation::Convert { .. }
        | Operation::Reinterpret { .. }
        | Operation::Call { .. } => 0,
        Operation::CallIndirect { .. } | Operation::Check { .. } => CALL,
        _ => 1,
    });
    let branches = body.blocks.values().iter().filter(|block| matches!(block.terminator, Terminator::Branch { .. }));
    instructions.sum::<usize>() + branches.count()
}

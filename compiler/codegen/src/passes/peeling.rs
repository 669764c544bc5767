//! Takes checks out of innermost loops, by giving the first pass of such a loop code of its own.
//!
//! LLVM vectorises a loop whose checks compare a counter with fixed bounds: it runs the passes that cannot fail as
//! vectors, and the rest one by one. But it may not move a load above a check, so in `a(i) + b(i)` the size of `b` is not
//! fixed. Once a first pass has loaded such values and tested them, the loop can do without both. Nothing is
//! reordered, so a check fails where and when it did.

use inkwell::basic_block::BasicBlock;
use inkwell::builder::{Builder, BuilderError};
use inkwell::llvm_sys::core::{LLVMBasicBlockAsValue, LLVMSetOperand};
use inkwell::targets::TargetMachine;
use inkwell::values::{AsValueRef, BasicValue, BasicValueEnum, FunctionValue, InstructionOpcode as Opcode};
use inkwell::values::{InstructionValue, Operand, PhiValue};
use rustc_hash::FxHashMap;

use super::loops::{Loop, innermost_loops, successors, terminator};

const MOST_INSTRUCTIONS: usize = 250;

/// Gives each loop one entry and one latch, and lets its values leave only through the phis of its exits.
const NORMALIZE: &str = "loop-simplify,lcssa";
const OPTIMIZE_AGAIN: &str = "early-cse<memssa>,gvn,instcombine<no-verify-fixpoint>,correlated-propagation,simplifycfg,\
    loop-mssa(licm,simple-loop-unswitch),loop(indvars),simplifycfg,loop-vectorize,instcombine<no-verify-fixpoint>,\
    simplifycfg,loop-unroll<O3>,instcombine<no-verify-fixpoint>,loop-mssa(licm),simplifycfg";

pub fn take_checks_out_of_loops(function: FunctionValue, target: &TargetMachine) {
    if !innermost_loops(function).iter().any(is_worth_peeling) || !run_passes(function, NORMALIZE, target) {
        return;
    }
    for found in innermost_loops(function).iter().filter(|found| is_worth_peeling(found)) {
        if let (&[entry], &[latch]) = (&found.entries[..], &found.latches[..]) {
            let builder = entry.get_context().create_builder();
            let mut pass = FirstPass { builder, blocks: FxHashMap::default(), values: FxHashMap::default() };
            pass.peel(found, entry, latch).expect("the builder is inside a block");
        }
    }
    run_passes(function, OPTIMIZE_AGAIN, target);
}

/// Tells whether they ran.
#[cfg(not(feature = "llvm19"))]
fn run_passes(function: FunctionValue, passes: &str, target: &TargetMachine) -> bool {
    let tuning = inkwell::passes::PassBuilderOptions::create();
    function.run_passes(passes, target, tuning).expect("LLVM knows these passes");
    true
}

/// LLVM 19 runs passes on whole modules only.
#[cfg(feature = "llvm19")]
fn run_passes(_: FunctionValue, _: &str, _: &TargetMachine) -> bool {
    false
}

fn is_worth_peeling(found: &Loop) -> bool {
    found.exits().into_iter().any(is_failure)
        && found.instructions().count() <= MOST_INSTRUCTIONS
        && found.instructions().all(is_cheap_to_copy)
        && found.instructions().any(|instruction| is_settled_by_first_pass(instruction, found))
}

/// Whether the block leads straight to a call that does not return.
fn is_failure(block: BasicBlock) -> bool {
    let only_successor = |&block: &_| successors(block).next().filter(|_| successors(block).count() == 1);
    let mut path = std::iter::successors(Some(block), only_successor).take(4);
    path.any(|block| terminator(block).get_opcode() == Opcode::Unreachable)
}

/// A true call outweighs the checks beside it, and a copy of a `noalias` scope would need a name of its own.
fn is_cheap_to_copy(instruction: InstructionValue) -> bool {
    if instruction.get_opcode() != Opcode::Call {
        return !instruction.is_terminator() || matches!(instruction.get_opcode(), Opcode::Br | Opcode::Switch);
    }
    let callee = value_operand(instruction, instruction.get_num_operands() - 1);
    let name = callee.as_ref().map_or(&b""[..], |callee| callee.get_name().to_bytes());
    name.starts_with(b"llvm.") && !name.starts_with(b"llvm.experimental.")
}

fn is_settled_by_first_pass(instruction: InstructionValue, found: &Loop) -> bool {
    let is_fixed = |value: BasicValueEnum| {
        value.as_instruction_value().and_then(|it| it.get_parent()).is_none_or(|block| !found.blocks.contains(&block))
    };
    match instruction.get_opcode() {
        Opcode::Load | Opcode::Br => value_operand(instruction, 0).is_some_and(is_fixed),
        // An address that advances from a valid one is never null.
        Opcode::ICmp => matches!(value_operand(instruction, 1), Some(BasicValueEnum::PointerValue(it)) if it.is_null()),
        _ => false,
    }
}

fn value_operand(instruction: InstructionValue<'_>, index: u32) -> Option<BasicValueEnum<'_>> {
    instruction.get_operand(index)?.value()
}

fn phis(block: BasicBlock<'_>) -> Vec<PhiValue<'_>> {
    block.get_instructions().map_while(|instruction| instruction.try_into().ok()).collect()
}

/// The copy of a loop's body, with what stands in it for each block and value of the loop.
struct FirstPass<'ctx> {
    builder: Builder<'ctx>,
    blocks: FxHashMap<BasicBlock<'ctx>, BasicBlock<'ctx>>,
    values: FxHashMap<InstructionValue<'ctx>, BasicValueEnum<'ctx>>,
}

impl<'ctx> FirstPass<'ctx> {
    fn peel(
        &mut self,
        found: &Loop<'ctx>,
        entry: BasicBlock<'ctx>,
        latch: BasicBlock<'ctx>,
    ) -> Result<(), BuilderError> {
        let (header, exits) = (found.blocks[0], found.exits());
        let incoming =
            |phi: PhiValue<'ctx>, from| phi.get_incomings().find(|it| it.1 == from).expect("it leads here").0;
        self.blocks.extend(found.blocks.iter().map(|&it| (it, header.get_context().prepend_basic_block(header, ""))));
        self.values.extend(phis(header).into_iter().map(|phi| (phi.as_instruction(), incoming(phi, entry))));
        for &block in &found.blocks {
            self.copy_block(block, header)?;
        }
        redirect(terminator(entry), |target| (target == header).then(|| self.blocks[&header]));
        for phi in exits.into_iter().flat_map(phis) {
            self.copy_incoming(phi, phi);
        }
        // The C interface cannot change where a phi's value comes from, so the header gets new ones.
        let mut replacements = Vec::new();
        for phi in phis(header) {
            self.builder.position_before(&phi.as_instruction());
            let replacement = self.builder.build_phi(phi.as_basic_value().get_type(), "")?;
            replacement.add_incoming(&[(&incoming(phi, latch), latch)]);
            self.copy_incoming(phi, replacement);
            replacements.push((phi, replacement));
        }
        for (phi, replacement) in replacements {
            phi.replace_all_uses_with(&replacement);
            phi.as_instruction().erase_from_basic_block();
        }
        Ok(())
    }

    fn copy_block(&mut self, block: BasicBlock<'ctx>, header: BasicBlock<'ctx>) -> Result<(), BuilderError> {
        self.builder.position_at_end(self.blocks[&block]);
        let phis = phis(block);
        for &phi in phis.iter().filter(|_| block != header) {
            let copy = self.builder.build_phi(phi.as_basic_value().get_type(), "")?;
            self.copy_incoming(phi, copy);
            self.values.insert(phi.as_instruction(), copy.as_basic_value());
        }
        for instruction in block.get_instructions().skip(phis.len()) {
            let copy = instruction.explicit_clone();
            self.builder.insert_instruction(&copy, None);
            for (index, operand) in (0..).zip(instruction.get_operands()) {
                if let Some(Operand::Value(value)) = operand {
                    copy.set_operand(index, self.value(value));
                }
            }
            redirect(copy, |target| self.blocks.get(&target).copied().filter(|_| target != header));
            if !copy.get_type().is_void_type() {
                #[allow(unsafe_code, reason = "an instruction that is not void gives a basic value")]
                self.values.insert(instruction, unsafe { BasicValueEnum::new(copy.as_value_ref()) });
            }
        }
        Ok(())
    }

    /// Gives `target` the first pass's version of each value that `phi` gets from the loop.
    fn copy_incoming(&self, phi: PhiValue<'ctx>, target: PhiValue<'ctx>) {
        for (value, block) in phi.get_incomings().collect::<Vec<_>>() {
            if let Some(&block) = self.blocks.get(&block) {
                target.add_incoming(&[(&self.value(value), block)]);
            }
        }
    }

    fn value(&self, value: BasicValueEnum<'ctx>) -> BasicValueEnum<'ctx> {
        value.as_instruction_value().and_then(|instruction| self.values.get(&instruction).copied()).unwrap_or(value)
    }
}

fn redirect<'ctx>(jump: InstructionValue<'ctx>, new_target: impl Fn(BasicBlock<'ctx>) -> Option<BasicBlock<'ctx>>) {
    for index in 0..jump.get_num_operands() {
        if let Some(target) = jump.get_operand(index).and_then(Operand::block).and_then(&new_target) {
            #[allow(unsafe_code, reason = "a block takes the place of a block of the same function")]
            unsafe {
                LLVMSetOperand(jump.as_value_ref(), index, LLVMBasicBlockAsValue(target.as_mut_ptr()));
            }
        }
    }
}

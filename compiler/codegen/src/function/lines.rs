//! Cuts a function of the user's into the stretches of its [line table](crate::line_table).

use sparrow_ir::{Block, Body, FunctionId, Instruction, Linkage, Operation};
use sparrow_syntax::{FileId, Span};

use super::{Built, Lowering};
use crate::line_table::Stretch;
use crate::plan::Plan;

pub(super) type Line = (FileId, u32);

/// Whether a call stack shows the function.
pub(super) fn is_shown(plan: &Plan, id: FunctionId) -> bool {
    let is_entry = [plan.program.main, plan.program.constructor].contains(&Some(id));
    plan.has_line_tables && !is_entry && !plan.program.functions[id].in_library
}

/// Where stretches begin, last first: the index of an instruction, and its line.
fn find_cuts(plan: &Plan, body: &Body) -> Vec<(u32, Line)> {
    let mut cuts: Vec<(u32, Line)> = Vec::new();
    let instruction = |index: u32| &body.instructions.values()[index as usize];
    for Block { instructions, .. } in body.blocks.values() {
        let mut earliest = instructions.start;
        for index in instructions.clone().filter(|&index| may_be_on_the_stack(plan, instruction(index))) {
            let line = line_of(plan, instruction(index).span);
            if cuts.last().is_none_or(|last| last.1 != line) {
                // A value that crosses a cut goes through memory, so the arguments stay with their call.
                let is_on_line = |&earlier: &u32| line_of(plan, instruction(earlier).span) == line;
                cuts.push(((earliest..index).rev().take_while(is_on_line).last().unwrap_or(index), line));
            }
            earliest = index + 1;
        }
    }
    cuts.reverse();
    cuts
}

/// No stack is followed through C's functions.
fn may_be_on_the_stack(plan: &Plan, instruction: &Instruction) -> bool {
    let calls_our_code = match instruction.operation {
        Operation::Call { function, .. } => {
            let callee = &plan.program.functions[function];
            callee.linkage != Linkage::Imported || plan.exports.contains_key(callee.name.as_str())
        }
        Operation::CallIndirect { .. } => true,
        _ => false,
    };
    calls_our_code && !plan.sources.is_library(instruction.span)
}

fn line_of(plan: &Plan, span: Span) -> Line {
    (span.file, plan.sources.file(span.file).line(span.start))
}

impl Lowering<'_, '_, '_> {
    /// The first stretch starts with the function, and so needs no cut.
    pub(super) fn begin_stretches(&mut self, id: FunctionId, body: &Body) {
        let plan = self.unit.plan;
        self.cuts = find_cuts(plan, body);
        let (file, line) = self.cuts.pop().map_or_else(|| line_of(plan, plan.program.functions[id].span), |cut| cut.1);
        self.stretches.push(Stretch { start: self.function.as_global_value().as_pointer_value(), file, line });
    }

    /// Begins a stretch, if one is due at this instruction.
    pub(super) fn cut_before(&mut self, index: u32) -> Built<()> {
        let Some((_, (file, line))) = self.cuts.pop_if(|cut| cut.0 == index) else { return Ok(()) };
        let mut block = self.builder().get_insert_block().expect("the builder is inside a block");
        if block.get_first_instruction().is_some() {
            block = self.continue_in_new_block()?;
        }
        #[allow(unsafe_code, reason = "nothing jumps to the address")]
        let start = unsafe { block.get_address() }.expect("the entry block has a call before any cut");
        self.stretches.push(Stretch { start, file, line });
        Ok(())
    }
}

//! Builds a [`Body`] one instruction at a time, dropping the code that nothing reaches.

use sparrow_syntax::Span;

use crate::{
    Block, BlockId, Body, Instruction, Layout, Operand, Operation, Region, Scalar, Slot, Terminator, Variable,
};

/// A block that can be jumped to before it is placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(usize);

/// Starts in the entry block. After a terminator, and after placing a label that nothing has jumped to yet, the
/// builder is unreachable and ignores instructions and terminators.
#[derive(Debug)]
pub struct Builder {
    /// Has no blocks until `finish`.
    body: Body,
    /// Their terminators name labels, by index, until `finish`.
    blocks: Vec<Block>,
    labels: Vec<LabelState>,
    /// The first instruction of the open block, or `None` in dead code.
    block_start: Option<u32>,
    cleared_on_entry: Vec<(Operand, Span)>,
}

#[derive(Clone, Copy, Debug)]
enum LabelState {
    Unused,
    Awaited { jumps: u32 },
    Placed { block: usize },
    Dropped,
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            body: Body::default(),
            blocks: Vec::new(),
            labels: Vec::new(),
            block_start: Some(0),
            cleared_on_entry: Vec::new(),
        }
    }
}

impl Builder {
    pub fn slot(&mut self, layout: Layout) -> Operand {
        Operand::Slot(self.body.slots.push(Slot { layout, variable: None }))
    }

    /// A slot that a debugger shows as `variable`.
    pub fn variable_slot(&mut self, layout: Layout, variable: Variable) -> Operand {
        Operand::Slot(self.body.slots.push(Slot { layout, variable: Some(Box::new(variable)) }))
    }

    /// Appends an instruction and gives its value, which in dead code is a meaningless constant.
    pub fn emit(&mut self, operation: Operation, span: Span) -> Operand {
        if !self.is_reachable() {
            return FALSE;
        }
        Operand::Value(self.body.instructions.push(Instruction { operation, span }))
    }

    /// What has been emitted so far. It has no blocks yet.
    pub fn body(&self) -> &Body {
        &self.body
    }

    /// Stores false in the `Bool` slot at the start of the function, wherever the builder is now.
    pub fn clear_on_entry(&mut self, slot: Operand, span: Span) {
        self.cleared_on_entry.push((slot, span));
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(LabelState::Unused);
        Label(self.labels.len() - 1)
    }

    /// Starts the block of `label`. The block before it must have been terminated.
    pub fn place(&mut self, label: Label) {
        assert!(!self.is_reachable(), "a label is placed inside an open block");
        self.labels[label.0] = match self.labels[label.0] {
            LabelState::Unused => LabelState::Dropped,
            LabelState::Awaited { .. } => {
                self.block_start = Some(self.instruction_count());
                LabelState::Placed { block: self.blocks.len() }
            }
            LabelState::Placed { .. } | LabelState::Dropped => panic!("a label is placed twice"),
        };
    }

    /// Like [`Self::place`], for a label that nothing will jump back to. If only the block before leads there, that
    /// block goes on instead.
    pub fn place_after_its_jumps(&mut self, label: Label) {
        let falls_through =
            |block: &mut Block| matches!(block.terminator, Terminator::Jump(target) if target.index() == label.0);
        if matches!(self.labels[label.0], LabelState::Awaited { jumps: 1 })
            && let Some(block) = self.blocks.pop_if(falls_through)
        {
            self.block_start = Some(block.instructions.start);
            self.labels[label.0] = LabelState::Dropped;
        } else {
            self.place(label);
        }
    }

    pub fn jump(&mut self, target: Label, span: Span) {
        if self.is_reachable() {
            let target = self.refer_to(target);
            self.terminate(Terminator::Jump(target), span);
        }
    }

    /// A constant condition makes a jump.
    pub fn branch(&mut self, condition: Operand, then: Label, otherwise: Label, span: Span) {
        if let Operand::Constant(_, bits) = condition {
            self.jump(if bits != 0 { then } else { otherwise }, span);
        } else if self.is_reachable() {
            let (then, otherwise) = (self.refer_to(then), self.refer_to(otherwise));
            self.terminate(Terminator::Branch { condition, then, otherwise }, span);
        }
    }

    pub fn ret(&mut self, value: Option<Operand>, span: Span) {
        self.terminate(Terminator::Return(value), span);
    }

    pub fn unreachable(&mut self, span: Span) {
        self.terminate(Terminator::Unreachable, span);
    }

    pub fn is_reachable(&self) -> bool {
        self.block_start.is_some()
    }

    /// The last block must have been terminated, and every label that was jumped to placed.
    pub fn finish(mut self) -> Body {
        assert!(!self.is_reachable(), "the last block has no terminator");
        self.add_clearing_block();
        let first_block = self.body.blocks.len();
        let resolve = |target: &mut BlockId| match self.labels[target.index()] {
            LabelState::Placed { block } => *target = BlockId::from_index(first_block + block),
            _ => panic!("a label is jumped to but never placed"),
        };
        self.body.blocks.reserve(self.blocks.len());
        for mut block in self.blocks {
            match &mut block.terminator {
                Terminator::Jump(target) => resolve(target),
                Terminator::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(resolve),
                Terminator::Return(_) | Terminator::Unreachable => {}
            }
            self.body.blocks.push(block);
        }
        self.body
    }

    /// The stores get an entry block of their own, so that no value has to be renumbered.
    fn add_clearing_block(&mut self) {
        let Some(&(_, span)) = self.cleared_on_entry.first() else { return };
        let start = self.instruction_count();
        for &(address, span) in &self.cleared_on_entry {
            let operation = Operation::Store { ty: Scalar::Bool, address, value: FALSE, region: Region::GENERAL };
            self.body.instructions.push(Instruction { operation, span });
        }
        let instructions = start..self.instruction_count();
        self.body.blocks.push(Block { instructions, terminator: Terminator::Jump(BlockId::from_index(1)), span });
    }

    fn refer_to(&mut self, label: Label) -> BlockId {
        match self.labels[label.0] {
            LabelState::Unused => self.labels[label.0] = LabelState::Awaited { jumps: 1 },
            LabelState::Awaited { jumps } => self.labels[label.0] = LabelState::Awaited { jumps: jumps + 1 },
            LabelState::Placed { .. } => {}
            LabelState::Dropped => panic!("a jump leads to a block that was dropped as dead code"),
        }
        BlockId::from_index(label.0)
    }

    fn terminate(&mut self, terminator: Terminator, span: Span) {
        if let Some(start) = self.block_start.take() {
            self.blocks.push(Block { instructions: start..self.instruction_count(), terminator, span });
        }
    }

    fn instruction_count(&self) -> u32 {
        self.body.instructions.len() as u32
    }
}

const FALSE: Operand = Operand::Constant(Scalar::Bool, 0);

#[cfg(test)]
mod tests {
    use sparrow_syntax::FileId;

    use super::*;
    use crate::{Function, Inlining, Linkage, Passing, Program, Returning, Signature};

    const SPAN: Span = Span { file: FileId::from_index(0), start: 0, end: 0 };

    /// Compares the printed body with `expected`, line by line and without indentation.
    #[track_caller]
    fn check(builder: Builder, expected: &[&str]) {
        let mut program = Program::default();
        program.functions.push(Function {
            name: "f".to_owned(),
            linkage: Linkage::Internal,
            signature: Signature { parameters: vec![Passing::Scalar(Scalar::Bool)], result: Returning::Nothing },
            inlining: Inlining::Default,
            in_library: false,
            span: SPAN,
            body: Some(builder.finish()),
        });
        let text = program.to_string();
        let lines: Vec<_> = text.trim().lines().map(str::trim).collect();
        assert_eq!(lines, [&["fun @f.0(bool)"], expected].concat());
    }

    fn load(builder: &mut Builder, address: Operand) -> Operand {
        builder.emit(Operation::Load { ty: Scalar::Bool, address, region: Region::GENERAL }, SPAN)
    }

    #[test]
    fn blocks_are_numbered_as_they_are_placed() {
        let mut builder = Builder::default();
        let (then, otherwise) = (builder.label(), builder.label());
        builder.branch(Operand::Parameter(0), then, otherwise, SPAN);
        builder.place(otherwise);
        builder.jump(otherwise, SPAN);
        builder.place(then);
        builder.unreachable(SPAN);
        check(builder, &["b0:", "branch p0 ? b2 : b1", "b1:", "jump b1", "b2:", "unreachable"]);
    }

    #[test]
    fn dead_code_is_dropped_with_all_that_only_it_reaches() {
        let mut builder = Builder::default();
        let (dead, also_dead, live) = (builder.label(), builder.label(), builder.label());
        builder.branch(FALSE, dead, live, SPAN);
        builder.place(dead);
        load(&mut builder, Operand::Result);
        builder.branch(Operand::Parameter(0), dead, also_dead, SPAN);
        builder.place(also_dead);
        assert!(!builder.is_reachable());
        builder.place(live);
        builder.ret(None, SPAN);
        builder.unreachable(SPAN);
        check(builder, &["b0:", "jump b1", "b1:", "return"]);
    }

    #[test]
    fn clearing_comes_before_everything() {
        let mut builder = Builder::default();
        let (flag, head) = (builder.slot(Scalar::Bool.layout()), builder.label());
        load(&mut builder, flag);
        builder.jump(head, SPAN);
        builder.place(head);
        builder.jump(head, SPAN);
        builder.clear_on_entry(flag, SPAN);
        let clearing = ["s0: [1 align 1]", "b0:", "store bool s0 <- false", "jump b1"];
        check(builder, &[&clearing[..], &["b1:", "%0 = load bool s0", "jump b2", "b2:", "jump b2"]].concat());
    }
}

//! Lowers one function body.
//!
//! Unoptimised code should stay within what LLVM's fast instruction selector handles: at any other instruction but a
//! call, it hands the whole block up to there to a selector that is several times slower.

mod arithmetic;
mod call;
mod lines;
mod memory;
mod primitive;

use std::rc::Rc;

use inkwell::basic_block::BasicBlock;
use inkwell::builder::{Builder, BuilderError};
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValue, BasicValueEnum, FunctionValue, IntValue, PointerValue};
use rustc_hash::FxHashMap;
use sparrow_ir::arithmetic::to_float;
use sparrow_ir::{Body, DataId, FunctionId, Instruction, Operand, Operation, Program, Scalar, Terminator};
use sparrow_syntax::Span;

use crate::c_library::returns_twice;
use crate::debug::Scopes;
use crate::line_table::Stretch;
use crate::plan::Entry;
use crate::prototype::{Prototype, scalar_type};
use crate::restraint;
use crate::unit::Unit;

/// Unoptimised blocks are cut at this length, because parts of LLVM take quadratic time in it.
const MAX_BLOCK_LENGTH: usize = 500;

type Built<T> = Result<T, BuilderError>;

pub fn define(unit: &mut Unit, id: FunctionId, entry: Entry, body: &Body) -> Built<()> {
    let (function, prototype) = unit.symbols.define_function(id, entry);
    let blocks: Vec<_> = body.blocks.ids().map(|_| unit.context.append_basic_block(function, "")).collect();
    unit.builder.position_at_end(blocks[0]);
    unit.builder.unset_current_debug_location();
    let optimizes = unit.plan.options.optimizes() && !unit.plan.is_too_large_to_optimize(id);
    let mut lowering = Lowering {
        unit,
        optimizes,
        function,
        prototype,
        blocks,
        slots: Vec::new(),
        parameters: Vec::new(),
        values: vec![None; body.instructions.len()],
        result: None,
        blamed_place: None,
        failures: FxHashMap::default(),
        scopes: None,
        cuts: Vec::new(),
        stretches: Vec::new(),
    };
    lowering.slots = body.slots.values().iter().map(|slot| lowering.allocate(slot.layout)).collect::<Built<_>>()?;
    lowering.receive_arguments()?;
    if optimizes && calls_what_returns_twice(lowering.unit.plan.program, body) {
        lowering.keep_variables_in_memory()?;
    } else if optimizes && let crowded @ [_, ..] = &restraint::crowded_slots(body)[..] {
        lowering.keep_in_memory(crowded.iter().map(|slot| lowering.slots[slot.index()].into()))?;
    }
    if let Some(debug_info) = &mut lowering.unit.debug_info {
        lowering.scopes = Some(debug_info.describe_function(id, function, body, &lowering.slots));
    }
    let is_shown = lines::is_shown(lowering.unit.plan, id);
    if is_shown {
        lowering.begin_stretches(id, body);
    }
    lowering.lower_blocks(body)?;
    if let Some(table) = lowering.unit.line_table.as_mut().filter(|_| is_shown) {
        table.show(function, id, lowering.stretches);
    }
    Ok(())
}

struct Lowering<'u, 'a, 'ctx> {
    unit: &'u mut Unit<'a, 'ctx>,
    optimizes: bool,
    function: FunctionValue<'ctx>,
    prototype: Rc<Prototype<'ctx>>,
    blocks: Vec<BasicBlock<'ctx>>,
    slots: Vec<PointerValue<'ctx>>,
    parameters: Vec<BasicValueEnum<'ctx>>,
    values: Vec<Option<BasicValueEnum<'ctx>>>,
    result: Option<PointerValue<'ctx>>,
    /// The hidden parameter, if the function blames its caller for failed checks.
    blamed_place: Option<PointerValue<'ctx>>,
    /// The blocks that report a failed check, by message and place.
    failures: FxHashMap<(DataId, PointerValue<'ctx>), BasicBlock<'ctx>>,
    scopes: Option<Scopes<'ctx>>,
    /// The stretches to come, and those that have begun.
    cuts: Vec<(u32, lines::Line)>,
    stretches: Vec<Stretch<'ctx>>,
}

impl<'ctx> Lowering<'_, '_, 'ctx> {
    fn lower_blocks(&mut self, body: &Body) -> Built<()> {
        // A debugger stops at a function's first located instruction, and by then the parameters must be in place.
        let instructions = body.instructions.values();
        let mut in_prologue = true;
        for (id, block) in body.blocks.iter() {
            self.builder().position_at_end(self.blocks[id.index()]);
            // An entry block that was added after the rest only clears flags, and comes before even the parameters.
            let clears_flags = id.index() == 0 && block.instructions.start > 0;
            for (count, index) in (1..).zip(block.instructions.clone()) {
                let instruction = &instructions[index as usize];
                self.cut_before(index)?;
                in_prologue &= clears_flags || saves_parameter(&instruction.operation);
                if !in_prologue {
                    self.locate(instruction.span);
                }
                self.values[index as usize] = self.lower_instruction(instruction)?;
                if count % MAX_BLOCK_LENGTH == 0 && !self.optimizes {
                    self.continue_in_new_block()?;
                }
            }
            in_prologue = clears_flags;
            if !in_prologue {
                self.locate(block.span);
            }
            self.lower_terminator(block.terminator)?;
        }
        Ok(())
    }

    fn lower_instruction(&mut self, instruction: &Instruction) -> Built<Option<BasicValueEnum<'ctx>>> {
        let value = match instruction.operation {
            Operation::Load { ty, address, region } => self.load(ty, address, ty.size(), Some(region))?,
            Operation::Store { ty, address, value, region } => {
                return self.store(ty, address, value, ty.size(), Some(region)).map(|()| None);
            }
            Operation::Copy { destination, source, layout } => {
                return self.copy(destination, source, layout).map(|()| None);
            }
            Operation::Zero { destination, layout } => return self.zero(destination, layout).map(|()| None),
            Operation::Field { base, offset } => {
                let base = self.pointer(base);
                self.field(base, offset)?.into()
            }
            Operation::Element { base, index, stride } => {
                let (base, index) = (self.pointer(base), self.integer(index));
                self.element(base, index, stride)?.into()
            }
            Operation::Binary { op, ty, left, right } => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.binary(op, ty, left, right)?
            }
            Operation::Compare { op, ty, left, right } => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.compare(op, ty, left, right)?.into()
            }
            Operation::Convert { from, to, value } => {
                let value = self.operand(value);
                self.convert(from, to, value)?
            }
            Operation::Reinterpret { from, to, value } => {
                let value = self.operand(value);
                self.reinterpret(from, to, value)?
            }
            Operation::Primitive { op, ty, ref arguments } => return self.primitive(op, ty, arguments),
            Operation::Call { function, ref arguments, destination } => {
                return self.call(function, arguments, destination, instruction.span);
            }
            Operation::CallIndirect { ref signature, ref arguments, destination } => {
                return self.call_indirect(signature, arguments, destination);
            }
            Operation::Check { holds, message, ty, ref values } => {
                return self.check(holds, message, ty, values, instruction.span).map(|()| None);
            }
        };
        Ok(Some(value))
    }

    fn lower_terminator(&mut self, terminator: Terminator) -> Built<()> {
        match terminator {
            Terminator::Jump(target) => self.builder().build_unconditional_branch(self.blocks[target.index()])?,
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.integer(condition);
                let (then, otherwise) = (self.blocks[then.index()], self.blocks[otherwise.index()]);
                self.builder().build_conditional_branch(condition, then, otherwise)?
            }
            Terminator::Return(value) => {
                let value = self.outgoing_result(value)?;
                self.builder().build_return(value.as_ref().map(|value| value as &dyn BasicValue))?
            }
            Terminator::Unreachable => self.builder().build_unreachable()?,
        };
        Ok(())
    }

    fn operand(&mut self, operand: Operand) -> BasicValueEnum<'ctx> {
        match operand {
            Operand::Value(id) => self.values[id.index()].expect("a value is defined before it is used"),
            Operand::Parameter(index) => self.parameters[index as usize],
            Operand::Constant(scalar, bits) => self.constant(scalar, bits),
            Operand::Slot(id) => self.slots[id.index()].into(),
            Operand::Global(id) => self.unit.symbols.global(id).into(),
            Operand::Data(id) => self.unit.symbols.data(id).into(),
            Operand::Function(id) => self.unit.symbols.function(id, Entry::C).address.into(),
            Operand::Result => self.result.expect("the function's result is in memory").into(),
        }
    }

    fn constant(&self, scalar: Scalar, bits: u64) -> BasicValueEnum<'ctx> {
        match self.ty(scalar) {
            BasicTypeEnum::FloatType(ty) => ty.const_float(to_float(scalar, bits)).into(),
            BasicTypeEnum::PointerType(ty) => {
                self.unit.context.i64_type().const_int(bits, false).const_to_pointer(ty).into()
            }
            ty => ty.into_int_type().const_int(bits, false).into(),
        }
    }

    fn pointer(&mut self, operand: Operand) -> PointerValue<'ctx> {
        self.operand(operand).into_pointer_value()
    }

    fn integer(&mut self, operand: Operand) -> IntValue<'ctx> {
        self.operand(operand).into_int_value()
    }

    /// A new block, right after the current one.
    fn insert_block(&self) -> BasicBlock<'ctx> {
        let current = self.builder().get_insert_block().expect("the builder is inside a block");
        self.unit.context.insert_basic_block_after(current, "")
    }

    fn continue_in_new_block(&self) -> Built<BasicBlock<'ctx>> {
        let rest = self.insert_block();
        self.builder().build_unconditional_branch(rest)?;
        self.builder().position_at_end(rest);
        Ok(rest)
    }

    /// Makes `span` the source of the instructions that follow.
    fn locate(&mut self, span: Span) {
        if let (Some(debug_info), Some(scopes)) = (&mut self.unit.debug_info, &mut self.scopes) {
            self.unit.builder.set_current_debug_location(debug_info.location(scopes, span));
        }
    }

    fn ty(&self, scalar: Scalar) -> BasicTypeEnum<'ctx> {
        scalar_type(self.unit.context, scalar)
    }

    fn builder(&self) -> &Builder<'ctx> {
        &self.unit.builder
    }
}

fn calls_what_returns_twice(program: &Program, body: &Body) -> bool {
    body.instructions.values().iter().any(|instruction| {
        matches!(instruction.operation, Operation::Call { function, .. } if returns_twice(&program.functions[function]))
    })
}

fn saves_parameter(operation: &Operation) -> bool {
    matches!(
        operation,
        Operation::Store { address: Operand::Slot(_), value: Operand::Parameter(_), .. }
            | Operation::Copy { destination: Operand::Slot(_), source: Operand::Parameter(_), .. }
    )
}

//! The text form of a program, for people to read. Nothing parses it.
//!
//! `%3` is a value, `p0` a parameter, `s1` a slot and `b2` a block. Names need not be unique, so functions and
//! globals carry their ids, as in `@max.4`.

use std::fmt::{self, Display, Formatter};

use crate::{
    Aggregate, Body, Data, Function, FunctionId, Inlining, Layout, Linkage, Operand, Operation, Passing, Program,
    Region, Returning, Scalar, Signature, Terminator, arithmetic,
};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = Printer { program: self, f };
        printer.header()?;
        self.functions.iter().try_for_each(|(id, function)| printer.function(id, function))
    }
}

struct Printer<'a, 'f> {
    program: &'a Program,
    f: &'a mut Formatter<'f>,
}

impl<'a> Printer<'a, '_> {
    fn header(&mut self) -> fmt::Result {
        let program = self.program;
        let roles =
            [("main", program.main), ("constructor", program.constructor), ("on_failure", program.failure_handler)];
        for (role, function) in roles {
            if let Some(function) = function {
                writeln!(self.f, "{role} {}", self.show(Operand::Function(function)))?;
            }
        }
        for (id, data) in program.data.iter() {
            writeln!(self.f, "{} = {data}", self.show(Operand::Data(id)))?;
        }
        for (id, global) in program.globals.iter() {
            let linkage = if global.imported { "imported " } else { "" };
            writeln!(self.f, "{linkage}global {}: {}", self.show(Operand::Global(id)), global.layout)?;
        }
        program.backend_code.iter().try_for_each(|(code, _)| writeln!(self.f, "backend_code {code:?}"))
    }

    fn function(&mut self, id: FunctionId, function: &Function) -> fmt::Result {
        let linkage = match function.linkage {
            Linkage::Internal => "",
            Linkage::Exported => "exported ",
            Linkage::Imported => "imported ",
            Linkage::Host => "host ",
        };
        let inlining = match function.inlining {
            Inlining::Default => "",
            Inlining::Always => "inline ",
            Inlining::Never => "noinline ",
            Inlining::Cold => "cold ",
        };
        writeln!(self.f, "\n{linkage}{inlining}fun {}{}", self.show(Operand::Function(id)), function.signature)?;
        function.body.iter().try_for_each(|body| self.body(body))
    }

    fn body(&mut self, body: &Body) -> fmt::Result {
        for (id, slot) in body.slots.iter() {
            write!(self.f, "    s{}: {}", id.index(), slot.layout)?;
            if let Some(variable) = &slot.variable {
                write!(self.f, "    // {}", variable.name)?;
            }
            writeln!(self.f)?;
        }
        for (id, block) in body.blocks.iter() {
            writeln!(self.f, "  b{}:", id.index())?;
            for index in block.instructions.clone() {
                let operation = &body.instructions.values()[index as usize].operation;
                write!(self.f, "    ")?;
                if self.gives_value(operation) {
                    write!(self.f, "%{index} = ")?;
                }
                writeln!(self.f, "{}", self.operation(operation))?;
            }
            writeln!(self.f, "    {}", self.terminator(block.terminator))?;
        }
        Ok(())
    }

    fn gives_value(&self, operation: &Operation) -> bool {
        use crate::Primitive::*;
        let returns_scalar = |signature: &Signature| matches!(signature.result, Returning::Scalar(_));
        match operation {
            Operation::Store { .. } | Operation::Copy { .. } | Operation::Zero { .. } | Operation::Check { .. } => {
                false
            }
            Operation::Primitive { op: BeginLife | EndLife, .. } => false,
            Operation::Primitive { op, .. } => {
                !matches!(op, Assume | StoreUnaligned | MemoryCopy | MemoryMove | MemorySet | AtomicStore)
            }
            Operation::Call { function, .. } => returns_scalar(&self.program.functions[*function].signature),
            Operation::CallIndirect { signature, .. } => returns_scalar(signature),
            _ => true,
        }
    }

    fn operation(&self, operation: &Operation) -> String {
        let show = |operand: &Operand| self.show(*operand);
        let list = |operands: &[Operand]| comma_separated(operands.iter().map(show));
        let within = |region: &Region| match *region {
            Region::GENERAL => String::new(),
            Region(number) => format!(" in region {number}"),
        };
        let into = |destination: &Option<Operand>| {
            destination.map(|address| format!(" into {}", self.show(address))).unwrap_or_default()
        };
        match operation {
            Operation::Load { ty, address, region } => format!("load {ty} {}{}", show(address), within(region)),
            Operation::Store { ty, address, value, region } => {
                format!("store {ty} {} <- {}{}", show(address), show(value), within(region))
            }
            Operation::Copy { destination, source, layout } => {
                format!("copy {layout} {} <- {}", show(destination), show(source))
            }
            Operation::Zero { destination, layout } => format!("zero {layout} {}", show(destination)),
            Operation::Field { base, offset } => format!("field {} + {offset}", show(base)),
            Operation::Element { base, index, stride } => {
                format!("element {} + {} * {stride}", show(base), show(index))
            }
            Operation::Binary { op, ty, left, right } => format!("{} {ty} {}", snake_case(op), list(&[*left, *right])),
            Operation::Compare { op, ty, left, right } => format!("{} {ty} {}", snake_case(op), list(&[*left, *right])),
            Operation::Convert { from, to, value } => format!("convert {from} {} to {to}", show(value)),
            Operation::Reinterpret { from, to, value } => format!("reinterpret {from} {} as {to}", show(value)),
            Operation::Primitive { op, ty, arguments } => format!("{} {ty} {}", snake_case(op), list(arguments)),
            Operation::Call { function, arguments, destination } => {
                format!("call {}({}){}", self.show(Operand::Function(*function)), list(arguments), into(destination))
            }
            Operation::CallIndirect { signature, arguments, destination } => {
                format!("call {}({}){} as {signature}", show(&arguments[0]), list(&arguments[1..]), into(destination))
            }
            Operation::Check { holds, message, ty, values } => {
                let values = if values.is_empty() { String::new() } else { format!(" with {ty} {}", list(values)) };
                format!("check {} else {}{values}", show(holds), self.show(Operand::Data(*message)))
            }
        }
    }

    fn terminator(&self, terminator: Terminator) -> String {
        match terminator {
            Terminator::Jump(target) => format!("jump b{}", target.index()),
            Terminator::Branch { condition, then, otherwise } => {
                format!("branch {} ? b{} : b{}", self.show(condition), then.index(), otherwise.index())
            }
            Terminator::Return(Some(value)) => format!("return {}", self.show(value)),
            Terminator::Return(None) => "return".to_owned(),
            Terminator::Unreachable => "unreachable".to_owned(),
        }
    }

    fn show(&self, operand: Operand) -> ShownOperand<'a> {
        ShownOperand { program: self.program, operand }
    }
}

struct ShownOperand<'a> {
    program: &'a Program,
    operand: Operand,
}

impl Display for ShownOperand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.operand {
            Operand::Value(id) => write!(f, "%{}", id.index()),
            Operand::Parameter(index) => write!(f, "p{index}"),
            Operand::Constant(Scalar::Bool, bits) => write!(f, "{}", bits != 0),
            Operand::Constant(Scalar::Pointer, 0) => f.write_str("null"),
            Operand::Constant(Scalar::Pointer, bits) => write!(f, "{bits:#x}"),
            Operand::Constant(Scalar::F32, bits) => write!(f, "{:?}", f32::from_bits(bits as u32)),
            Operand::Constant(Scalar::F64, bits) => write!(f, "{:?}", f64::from_bits(bits)),
            Operand::Constant(ty, bits) if ty.is_signed() => write!(f, "{}", arithmetic::sign_extend(ty, bits)),
            Operand::Constant(_, bits) => write!(f, "{bits}"),
            Operand::Slot(id) => write!(f, "s{}", id.index()),
            Operand::Global(id) => write!(f, "${}.{}", self.program.globals[id].name, id.index()),
            Operand::Data(id) => write!(f, "data.{}", id.index()),
            Operand::Function(id) => write!(f, "@{}.{}", self.program.functions[id].name, id.index()),
            Operand::Result => f.write_str("result"),
        }
    }
}

impl Display for Data {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\" align {}", self.bytes.escape_ascii(), self.align)?;
        self.relocations.iter().try_for_each(|relocation| {
            write!(f, ", at {}: data.{} + {}", relocation.offset, relocation.target.index(), relocation.addend)
        })
    }
}

impl Display for Scalar {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&snake_case(self))
    }
}

impl Display for Layout {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "[{} align {}]", self.size, self.align)
    }
}

impl Display for Aggregate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let scalars = self.scalars.iter().map(|(offset, scalar)| format!("{offset}: {scalar}"));
        write!(f, "{}{{{}}}", self.layout, comma_separated(scalars))
    }
}

impl Display for Signature {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let parameters = self.parameters.iter().map(|passing| match passing {
            Passing::Scalar(scalar) => scalar.to_string(),
            Passing::Aggregate(aggregate) => aggregate.to_string(),
        });
        write!(f, "({})", comma_separated(parameters))?;
        match &self.result {
            Returning::Nothing => Ok(()),
            Returning::Scalar(scalar) => write!(f, " -> {scalar}"),
            Returning::Aggregate(aggregate) => write!(f, " -> {aggregate}"),
            Returning::InPlace(layout) => write!(f, " -> in place {layout}"),
        }
    }
}

fn comma_separated(items: impl Iterator<Item = impl Display>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// The name of an enum's variant: `shift_left` for `ShiftLeft`.
fn snake_case(variant: &impl fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

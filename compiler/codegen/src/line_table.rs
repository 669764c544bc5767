//! The tables that give the function and the line of a return address, so that unoptimised code can print its call
//! stack and yet does nothing to keep track of it. `stdlib/std/internal/checks/callStack.spr` reads them.
//!
//! Such code is laid out in the order of its functions and blocks. Each LLVM module has a table: the address of the
//! next table, the address at which its code ends, its stretches of code in order, and their texts. A stretch is four
//! `i32`s: how far before the end it starts, its line, and how far after the stretch the names of its function and its
//! file are. Code that a stack does not show has line 0, and a stretch at distance 0 closes the list.

use inkwell::AddressSpace;
use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::types::BasicType;
use inkwell::values::{FunctionValue, GlobalValue, PointerValue};
use rustc_hash::FxHashMap;
use sparrow_ir::FunctionId;
use sparrow_syntax::FileId;

use crate::prototype::attribute;
use crate::symbols::internal_name;
use crate::unit::Unit;

const STRETCH_SIZE: usize = 16;

/// Code from `start` on whose calls are all on one line.
pub struct Stretch<'ctx> {
    pub start: PointerValue<'ctx>,
    pub file: FileId,
    pub line: u32,
}

#[derive(Default)]
pub struct LineTable<'ctx> {
    shown: FxHashMap<FunctionValue<'ctx>, (FunctionId, Vec<Stretch<'ctx>>)>,
}

/// The table of this part of the plan, which another module may define.
pub fn address<'ctx>(unit: &Unit<'_, 'ctx>, part: usize) -> PointerValue<'ctx> {
    if !unit.plan.has_line_tables || part == unit.plan.parts.len() {
        return unit.context.ptr_type(AddressSpace::default()).const_null();
    }
    let name = symbol(unit, part);
    unit.module.get_global(&name).unwrap_or_else(|| declare(unit, unit.context.i8_type(), &name)).as_pointer_value()
}

fn symbol(unit: &Unit, part: usize) -> String {
    internal_name("lines", "l", unit.plan.parts[part].label)
}

fn declare<'ctx>(unit: &Unit<'_, 'ctx>, ty: impl BasicType<'ctx>, name: &str) -> GlobalValue<'ctx> {
    let table = unit.module.add_global(ty, None, name);
    table.set_constant(true);
    unit.symbols.keep_inside_program(table);
    table
}

impl<'ctx> LineTable<'ctx> {
    pub fn show(&mut self, function: FunctionValue<'ctx>, id: FunctionId, stretches: Vec<Stretch<'ctx>>) {
        self.shown.insert(function, (id, stretches));
    }

    /// Must come after the module's last function.
    pub fn define(self, unit: &Unit<'_, 'ctx>, part: usize) {
        let Unit { context, module, plan, .. } = *unit;
        let (mut texts, mut offsets) = (Vec::new(), FxHashMap::default());
        let mut text = |text: &str| {
            *offsets.entry(text.to_owned()).or_insert_with(|| {
                texts.extend(text.bytes().chain([0]));
                texts.len() - text.len() - 1
            })
        };
        let mut rows = Vec::new();
        for function in module.get_functions().filter(|function| function.get_first_basic_block().is_some()) {
            match self.shown.get(&function) {
                Some((id, stretches)) => {
                    let name = text(&plan.program.functions[*id].name);
                    let row = |it: &Stretch<'ctx>| (it.start, it.line, name, text(&plan.sources.file(it.file).name));
                    rows.extend(stretches.iter().map(row));
                }
                None if matches!(rows.last(), Some((_, 0, ..))) => {}
                None => rows.push((function.as_global_value().as_pointer_value(), 0, 0, 0)),
            }
        }
        let end = mark_end_of_code(unit);
        rows.push((end, 0, 0, 0));

        let (word, field) = (context.i64_type(), context.i32_type());
        let stretches = rows.iter().enumerate().map(|(index, &(start, line, name, file))| {
            let distance = end.const_to_int(word).const_sub(start.const_to_int(word)).const_truncate(field);
            let to_texts = (rows.len() - index) * STRETCH_SIZE;
            let [line, name, file] =
                [line as usize, to_texts + name, to_texts + file].map(|number| field.const_int(number as u64, false));
            field.const_array(&[distance, line, name, file])
        });
        let stretches = field.array_type(4).const_array(&stretches.collect::<Vec<_>>());
        let texts = context.const_string(&texts, false);
        let contents =
            context.const_struct(&[address(unit, part + 1).into(), end.into(), stretches.into(), texts.into()], false);
        let table = declare(unit, contents.get_type(), "");
        table.set_initializer(&contents);
        // Code that asked for the table did not know its type.
        if let Some(declaration) = module.get_global(&symbol(unit, part)) {
            declaration.as_pointer_value().replace_all_uses_with(table.as_pointer_value());
            #[allow(unsafe_code, reason = "nothing refers to the declaration any more")]
            unsafe {
                declaration.delete();
            }
        }
        table.set_name(&symbol(unit, part));
    }
}

fn mark_end_of_code<'ctx>(unit: &Unit<'_, 'ctx>) -> PointerValue<'ctx> {
    let end = unit.module.add_function("spr.end", unit.context.void_type().fn_type(&[], false), Some(Linkage::Private));
    end.add_attribute(AttributeLoc::Function, attribute(unit.context, "nounwind", 0));
    unit.builder.position_at_end(unit.context.append_basic_block(end, ""));
    unit.builder.unset_current_debug_location();
    unit.builder.build_return(None).expect("the builder is inside a block");
    end.as_global_value().as_pointer_value()
}

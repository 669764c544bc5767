//! DWARF: lines, functions, scopes and variables.

mod script;
mod types;
mod variants;

use std::cmp::Reverse;

use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DICompileUnit, DIExpression, DIFile, DIFlags, DIFlagsConstants, DILocation, DIScope, DIType,
    DWARFEmissionKind, DWARFSourceLanguage, DebugInfoBuilder, debug_metadata_version,
};
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd;
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::{AsValueRef, FunctionValue, GlobalValue, PointerValue};
use rustc_hash::FxHashMap;
use sparrow_ir::{Body, DebugType, FunctionId, Linkage, Variable};
use sparrow_syntax::{FileId, Origin, Position, Span};

pub use self::script::embed_gdb_script;
use self::types::Structs;
use crate::plan::Plan;

/// Valgrind 3.19 gives up on the indexed addresses and strings of version 5.
const DWARF_VERSION: u32 = 4;
const DW_OP_DEREF: i64 = 0x06;

/// Files keep the names that the user gave them, so the output does not depend on the folder it was built in.
const BUILD_FOLDER: &str = ".";

/// Counting characters up to a later byte of a line would make a very long line quadratic.
const MAX_COLUMN: u32 = 1_000;

pub struct DebugInfo<'a, 'ctx> {
    plan: &'a Plan<'a>,
    context: &'ctx Context,
    builder: DebugInfoBuilder<'ctx>,
    compile_unit: DICompileUnit<'ctx>,
    files: FxHashMap<FileId, DIFile<'ctx>>,
    structs: Structs<'ctx>,
}

/// The lexical scopes of one function.
pub struct Scopes<'ctx> {
    function: DIScope<'ctx>,
    file: FileId,
    /// The blocks in the function's own file that have variables, by their start, and outer before inner.
    blocks: Vec<Block<'ctx>>,
    /// The scopes of code that came from other files, as a macro's does.
    other_files: FxHashMap<FileId, DIScope<'ctx>>,
    last_location: DILocation<'ctx>,
}

struct Block<'ctx> {
    span: Span,
    scope: DIScope<'ctx>,
    parent: Option<usize>,
}

impl<'ctx> Scopes<'ctx> {
    fn innermost_block(&self, span: Span) -> Option<usize> {
        let last_started = self.blocks.partition_point(|block| block.span.start <= span.start).checked_sub(1);
        std::iter::successors(last_started, |&index| self.blocks[index].parent)
            .find(|&index| self.blocks[index].span.contains(span))
    }

    fn scope_of(&self, block: Option<usize>) -> DIScope<'ctx> {
        block.map_or(self.function, |index| self.blocks[index].scope)
    }
}

impl<'a, 'ctx> DebugInfo<'a, 'ctx> {
    pub fn new(plan: &'a Plan<'a>, context: &'ctx Context, module: &Module<'ctx>) -> Self {
        for (key, version) in [("Debug Info Version", debug_metadata_version()), ("Dwarf Version", DWARF_VERSION)] {
            let version = context.i32_type().const_int(version.into(), false);
            module.add_basic_value_flag(key, FlagBehavior::Warning, version);
        }
        let main_file = plan.sources.files().find(|(_, file)| file.origin == Origin::User);
        let (builder, compile_unit) = module.create_debug_info_builder(
            true,
            // Debuggers know no Sparrow, and C's expressions reach its variables and fields.
            DWARFSourceLanguage::C99,
            main_file.map_or("sparrow", |(_, file)| &file.name),
            BUILD_FOLDER,
            concat!("sparrow ", env!("CARGO_PKG_VERSION")),
            plan.options.optimizes(),
            "",
            0,
            "",
            DWARFEmissionKind::Full,
            0,
            false,
            false,
            "",
            "",
        );
        Self { plan, context, builder, compile_unit, files: FxHashMap::default(), structs: Structs::default() }
    }

    pub fn finish(mut self) {
        self.complete_structs();
        self.builder.finalize();
    }

    pub fn describe_global(&mut self, global: GlobalValue<'ctx>, variable: &Variable) {
        let (file, line) = (self.file(variable.span.file), self.position(variable.span).line);
        let (ty, expression) = self.shown_as(variable);
        let (scope, name) = (self.compile_unit.as_debug_info_scope(), variable.name.as_str());
        let description = self.builder.create_global_variable_expression(
            scope,
            name,
            "",
            file,
            line,
            ty,
            true,
            Some(expression),
            None,
            0,
        );
        global.set_metadata(description.as_metadata_value(self.context), self.context.get_kind_id("dbg"));
    }

    /// Describes a function and the variables in its `slots`, which its entry block has just allocated.
    pub fn describe_function(
        &mut self,
        id: FunctionId,
        value: FunctionValue<'ctx>,
        body: &Body,
        slots: &[PointerValue<'ctx>],
    ) -> Scopes<'ctx> {
        let function = &self.plan.program.functions[id];
        let (file, Position { line, column }) = (self.file(function.span.file), self.position(function.span));
        let subprogram = self.builder.create_function(
            file.as_debug_info_scope(),
            &function.name,
            None,
            file,
            line,
            self.builder.create_subroutine_type(file, None, &[], DIFlags::ZERO),
            function.linkage == Linkage::Internal,
            true,
            line,
            DIFlags::PROTOTYPED,
            self.plan.options.optimizes(),
        );
        value.set_subprogram(subprogram);
        let scope = subprogram.as_debug_info_scope();
        let mut scopes = Scopes {
            function: scope,
            file: function.span.file,
            blocks: Vec::new(),
            other_files: FxHashMap::default(),
            last_location: self.builder.create_debug_location(self.context, line, column, scope, None),
        };
        let variables = body.slots.values().iter().map(|slot| slot.variable.as_deref());
        let locals = variables.clone().flatten().filter(|variable| variable.parameter.is_none());
        self.open_blocks(&mut scopes, locals.map(|variable| variable.scope).collect());
        for (variable, &slot) in variables.zip(slots) {
            if let Some(variable) = variable {
                self.describe_local(&scopes, value, slot, variable);
            }
        }
        scopes
    }

    fn open_blocks(&mut self, scopes: &mut Scopes<'ctx>, mut spans: Vec<Span>) {
        spans.retain(|span| span.file == scopes.file);
        spans.sort_by_key(|span| (span.start, Reverse(span.end)));
        spans.dedup();
        for span in spans {
            let parent = scopes.innermost_block(span);
            let scope = self.lexical_block(scopes.scope_of(parent), span);
            scopes.blocks.push(Block { span, scope, parent });
        }
    }

    fn describe_local(
        &mut self,
        scopes: &Scopes<'ctx>,
        function: FunctionValue<'ctx>,
        slot: PointerValue<'ctx>,
        variable: &Variable,
    ) {
        let (file, Position { line, column }) = (self.file(variable.span.file), self.position(variable.span));
        let (ty, expression) = self.shown_as(variable);
        let name = variable.name.as_str();
        let scope = scopes.scope_of(scopes.innermost_block(variable.scope).filter(|_| variable.parameter.is_none()));
        let description = match variable.parameter {
            Some(index) => {
                self.builder.create_parameter_variable(scope, name, index + 1, file, line, ty, true, DIFlags::ZERO)
            }
            None => self.builder.create_auto_variable(scope, name, file, line, ty, true, DIFlags::ZERO, 0),
        };
        let location = self.builder.create_debug_location(self.context, line, column, scope, None);
        let entry = function.get_first_basic_block().expect("the function has a body");
        #[allow(unsafe_code, reason = "inkwell's wrapper mistakes the record that this returns for an instruction")]
        unsafe {
            LLVMDIBuilderInsertDeclareRecordAtEnd(
                self.builder.as_mut_ptr(),
                slot.as_value_ref(),
                description.as_mut_ptr(),
                expression.as_mut_ptr(),
                location.as_mut_ptr(),
                entry.as_mut_ptr(),
            );
        }
    }

    /// The type that a debugger shows for a variable, and the way from its storage to a value of that type.
    fn shown_as(&mut self, variable: &Variable) -> (DIType<'ctx>, DIExpression<'ctx>) {
        let (ty, operations) = match self.plan.program.debug_types[variable.ty] {
            DebugType::Reference(target) => (target, vec![DW_OP_DEREF]),
            _ => (variable.ty, Vec::new()),
        };
        (self.ty(ty), self.builder.create_expression(operations))
    }

    pub fn location(&mut self, scopes: &mut Scopes<'ctx>, span: Span) -> DILocation<'ctx> {
        let scope = if span.file == scopes.file {
            scopes.scope_of(scopes.innermost_block(span))
        } else if self.plan.sources.is_library(span) {
            // Library code that was expanded in place belongs to the line that uses it.
            return scopes.last_location;
        } else {
            *scopes.other_files.entry(span.file).or_insert_with(|| self.lexical_block(scopes.function, span))
        };
        let Position { line, column } = self.position(span);
        scopes.last_location = self.builder.create_debug_location(self.context, line, column, scope, None);
        scopes.last_location
    }

    fn lexical_block(&mut self, parent: DIScope<'ctx>, span: Span) -> DIScope<'ctx> {
        let (file, Position { line, column }) = (self.file(span.file), self.position(span));
        self.builder.create_lexical_block(parent, file, line, column).as_debug_info_scope()
    }

    fn file(&mut self, id: FileId) -> DIFile<'ctx> {
        *self
            .files
            .entry(id)
            .or_insert_with(|| self.builder.create_file(&self.plan.sources.file(id).name, BUILD_FOLDER))
    }

    fn position(&self, span: Span) -> Position {
        let file = self.plan.sources.file(span.file);
        let line = file.line(span.start);
        let is_near = span.start - file.line_starts()[line as usize - 1] < MAX_COLUMN;
        if is_near { file.position(span.start) } else { Position { line, column: 0 } }
    }
}

//! LLVM assembly that the program brings along.

use inkwell::context::Context;
use inkwell::llvm_sys::core::LLVMContextSetDiagnosticHandler;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::{Linkage as LlvmLinkage, Module};
use inkwell::support::LLVMString;
use rustc_hash::FxHashSet;
use sparrow_ir::{Linkage, Program};
use sparrow_syntax::{Diagnostic, Span};

use crate::Error;

/// The name that LLVM's messages give the text.
const BUFFER_NAME: &str = "<assembly>";

pub struct BackendCode<'ctx> {
    modules: Vec<(Module<'ctx>, Span)>,
}

impl<'ctx> BackendCode<'ctx> {
    /// Parses each piece of assembly for the same target as `destination`.
    pub fn parse(program: &Program, context: &'ctx Context, destination: &Module<'ctx>) -> Result<Self, Error> {
        let mut modules = Vec::new();
        for (text, span) in &program.backend_code {
            let invalid = |why| failure(*span, "this LLVM assembly is not valid", why);
            let buffer = MemoryBuffer::create_from_memory_range_copy(text.as_bytes(), BUFFER_NAME);
            let module = context.create_module_from_ir(buffer).map_err(invalid)?;
            module.set_triple(&destination.get_triple());
            module.set_data_layout(&destination.get_data_layout());
            module.verify().map_err(invalid)?;
            // A native declaration reaches a function whatever linkage the assembly gives it.
            let imports = program.functions.values().iter().filter(|function| function.linkage == Linkage::Imported);
            for function in imports.filter_map(|import| module.get_function(&import.name)) {
                function.set_linkage(LlvmLinkage::External);
            }
            modules.push((module, *span));
        }
        Ok(Self { modules })
    }

    /// The names of the functions that the assembly defines with a fixed number of parameters.
    pub fn defined_functions(&self) -> FxHashSet<String> {
        let functions = self.modules.iter().flat_map(|(module, _)| module.get_functions());
        functions
            .filter(|function| function.count_basic_blocks() > 0 && !function.get_type().is_var_arg())
            .map(|function| function.get_name().to_string_lossy().into_owned())
            .collect()
    }

    pub fn link_into(self, destination: &Module<'ctx>) -> Result<(), Error> {
        for (module, span) in self.modules {
            let linked = destination.link_in_module(module);
            #[allow(unsafe_code, reason = "removes the handler that inkwell leaves pointing into its dead frame")]
            unsafe {
                LLVMContextSetDiagnosticHandler(destination.get_context().raw(), None, std::ptr::null_mut());
            }
            linked.map_err(|why| failure(span, "this LLVM assembly cannot be linked into the program", why))?;
        }
        Ok(())
    }
}

fn failure(span: Span, message: &str, why: LLVMString) -> Error {
    Diagnostic::error("backend-code", span, message).note(why.to_string_lossy().trim_end()).into()
}

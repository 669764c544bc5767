//! From a [`Program`] to machine code, through LLVM.
//!
//! `plan` decides which entry points each function has and which LLVM module holds them. A `unit` builds one such
//! module, and `machine` optimises it and emits it into memory. This crate touches no file.

mod abi;
mod backend_code;
mod blame;
mod block_order;
mod c_library;
mod debug;
mod function;
mod line_table;
mod machine;
mod passes;
mod plan;
mod prototype;
mod streamline;
mod symbols;
mod text_pool;
mod unit;

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{mem, panic, thread};

use inkwell::context::Context;
use sparrow_ir::{Program, Sanitizer};
use sparrow_syntax::{Diagnostic, SourceMap};

pub use crate::c_library::system_cube_root;
use crate::machine::Machine;
use crate::plan::Plan;
pub use crate::streamline::streamline;
use crate::unit::Unit;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Optimization {
    #[default]
    None,
    Basic,
    Standard,
    Full,
    Size,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cpu {
    /// Any processor of this machine's architecture.
    #[default]
    Generic,
    /// This machine's processor, with all its extensions.
    Native,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// Objects to be linked together. Their number depends on the program and the optimisation alone.
    #[default]
    Objects,
    SingleObject,
    Assembly,
    LlvmText,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub format: Format,
    pub optimization: Optimization,
    pub cpu: Cpu,
    pub debug_info: bool,
    /// The objects must then be linked with its run-time library.
    pub sanitizer: Option<Sanitizer>,
    /// The most threads to use; by default, one for each processor. It never changes the output.
    pub jobs: Option<NonZeroUsize>,
}

impl Options {
    fn optimizes(&self) -> bool {
        self.optimization != Optimization::None
    }
}

/// A fault of the program that only this phase can find, such as a mistake in its LLVM assembly.
pub type Error = Box<Diagnostic>;

/// LLVM recurses over long chains of instructions and blocks. Pages that it does not reach cost nothing.
const STACK_SIZE: usize = 256 << 20;

/// The contents of the output files: exactly one, unless the format is [`Format::Objects`].
///
/// The last LLVM module of each thread is leaked, since a compiler exits sooner than it could free it.
pub fn generate(program: &Program, sources: &SourceMap, options: &Options) -> Result<Vec<Vec<u8>>, Error> {
    let plan = Plan::new(program, sources, options)?;
    let next_part = AtomicUsize::new(0);
    let jobs = options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let work = || generate_parts(&plan, &next_part);
    let mut outputs = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).ok();
        let workers: Vec<_> = (0..jobs.min(plan.parts.len())).map_while(spawn).collect();
        if workers.is_empty() {
            return work();
        }
        workers.into_iter().flat_map(|worker| worker.join().unwrap_or_else(|why| panic::resume_unwind(why))).collect()
    });
    outputs.sort_by_key(|&(part, _)| part);
    outputs.into_iter().map(|(_, output)| output).collect()
}

/// Takes parts until none is left, and gives each one's number and output.
fn generate_parts(plan: &Plan, next_part: &AtomicUsize) -> Vec<(usize, Result<Vec<u8>, Error>)> {
    let machine = Machine::new(plan.options);
    let mut outputs = Vec::new();
    let mut part = next_part.fetch_add(1, Ordering::Relaxed);
    while part < plan.parts.len() {
        let context = Context::create();
        let module = machine.create_module(&context);
        outputs.push((part, Unit::build(plan, part, &context, &module).map(|()| machine.compile(&module))));
        part = next_part.fetch_add(1, Ordering::Relaxed);
        if part >= plan.parts.len() {
            mem::forget(module);
            mem::forget(context);
        }
    }
    outputs
}

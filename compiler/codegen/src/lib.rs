//! From a [`Program`] to machine code, through LLVM.
//!
//! `plan` decides which entry points each function has, which functions are the same (`identity`), and which part of
//! the program holds each (`partition`). Unless the cache has a part's `key`, a `unit` builds its LLVM module, and
//! `machine` optimises that and emits it into memory. This crate touches no file.

mod abi;
mod backend_code;
mod blame;
mod block_order;
mod c_library;
mod debug;
mod digest;
mod function;
mod graph;
mod identity;
mod key;
mod line_table;
mod machine;
mod partition;
mod passes;
mod plan;
mod prototype;
mod restraint;
mod shape;
mod streamline;
mod symbols;
mod text_pool;
mod unit;
mod weight;
mod workers;

use std::num::NonZeroUsize;

use sparrow_ir::{Program, Sanitizer, Target};
use sparrow_syntax::{Diagnostic, SourceMap};

pub use crate::c_library::system_cube_root;
pub use crate::digest::Digest;
use crate::plan::Plan;
pub use crate::streamline::streamline;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Optimization {
    #[default]
    None,
    Basic,
    Standard,
    Full,
    Size,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Cpu {
    /// Any processor of the target's architecture.
    #[default]
    Generic,
    /// This machine's processor, with all its extensions.
    Native,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Format {
    /// Objects to be linked together. Their number depends on neither the threads nor the cache.
    #[default]
    Objects,
    SingleObject,
    Assembly,
    LlvmText,
}

#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Options {
    pub target: Target,
    pub format: Format,
    pub optimization: Optimization,
    pub cpu: Cpu,
    pub debug_info: bool,
    /// Python that gdb is to run when it loads the program. It is part of the debug information.
    pub gdb_script: Option<&'static str>,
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

/// Objects from earlier runs of this very build of the compiler. It may forget any of them.
pub trait Cache: Sync {
    fn load(&self, key: Digest) -> Option<Vec<u8>>;
    fn store(&self, key: Digest, object: &[u8]);
}

/// What the caller lends to the work. None of it changes the output.
#[derive(Clone, Copy, Default)]
pub struct Services<'a> {
    pub cache: Option<&'a dyn Cache>,
    /// It is told how many parts are done, and how many there are.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}

/// The contents of the output files: exactly one, unless the format is [`Format::Objects`].
///
/// The last LLVM module of each thread is leaked, since a compiler exits sooner than it could free it.
pub fn generate(program: &Program, sources: &SourceMap, options: &Options) -> Result<Vec<Vec<u8>>, Error> {
    generate_with(program, sources, options, Services::default())
}

pub fn generate_with(
    program: &Program,
    sources: &SourceMap,
    options: &Options,
    services: Services,
) -> Result<Vec<Vec<u8>>, Error> {
    workers::generate_parts(&Plan::new(program, sources, options)?, services)
}

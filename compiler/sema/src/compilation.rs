//! One compilation, as the commands and the tools see it.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use sparrow_hir::*;
use sparrow_lower::Lowering;
use sparrow_syntax::{Ast, Diagnostic, NodeId, SourceMap, Span, Symbol};

use crate::checker::Parts;
use crate::errors::Adviser;
use crate::record::Record;
use crate::{Checker, Loader, Options, program, scopes};

pub struct Compilation {
    program: Program,
    parts: Parts,
}

impl Compilation {
    /// A compilation that has loaded the prelude, and nothing of the user's.
    pub fn new(loader: Rc<dyn Loader>, adviser: Rc<dyn Adviser>, options: Options) -> Self {
        let mut compilation = Self { program: Program::default(), parts: Parts::new(loader, adviser, options) };
        scopes::load_prelude(&mut compilation.checker());
        compilation
    }

    /// Checks the program whose main file is `path`. Gives that file's tree, if it could be read.
    pub fn check_file(&mut self, path: &Path) -> Option<NodeId> {
        let root = program::check_program(&mut self.checker(), path)?;
        self.parts.adviser.clone().review(self, path);
        Some(root)
    }

    /// Checks only as much as fills the record for the file at `path`, or for the function around `offset` in it. The
    /// diagnostics are then incomplete, and there is no program to lower.
    pub fn check_in_part(&mut self, path: &Path, offset: Option<u32>) -> Option<NodeId> {
        program::check_in_part(&mut self.checker(), path, offset)
    }

    /// Frees all but the source, its trees and modules, and the diagnostics.
    pub fn keep_only_diagnostics(&mut self) {
        let (checked, kept) = (std::mem::take(&mut self.program), &mut self.program);
        (kept.sources, kept.ast, kept.modules) = (checked.sources, checked.ast, checked.modules);
        let Parts { loader, adviser, options, errors, .. } = &mut self.parts;
        self.parts =
            Parts { errors: std::mem::take(errors), ..Parts::new(loader.clone(), adviser.clone(), options.clone()) };
    }

    /// Makes the program run one `[test]` function of its main file in place of `sprMain`: the one whose index among
    /// those given here is in [`TEST_VARIABLE`](crate::TEST_VARIABLE).
    pub fn start_at_tests(&mut self) -> Vec<(Symbol, Span)> {
        program::start_at_tests(&mut self.checker())
    }

    /// The program that has been checked. `None` after errors.
    pub fn lower(&mut self, options: Lowering) -> Option<sparrow_ir::Program> {
        program::lower_checked(&mut self.checker(), options)
    }

    /// For the questions of [`ask`](crate::ask). It stands outside every module.
    pub fn checker(&mut self) -> Checker<'_> {
        Checker::new(&mut self.program, &mut self.parts, ScopeId::from_index(0))
    }

    /// In source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.parts.errors.diagnostics()
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics().iter().any(Diagnostic::is_error)
    }

    pub fn has_syntax_errors(&self) -> bool {
        self.parts.errors.has_syntax_errors()
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn sources(&self) -> &SourceMap {
        &self.program.sources
    }

    pub fn ast(&self) -> &Ast {
        &self.program.ast
    }

    pub fn record(&self) -> &Record {
        self.parts.record.facts()
    }

    /// Every file that was read through the loader, apart from the library's.
    pub fn files_read(&self) -> &[PathBuf] {
        self.parts.scopes.files_read()
    }

    /// The steps of all compile-time code so far.
    pub fn steps_taken(&self) -> u64 {
        self.parts.compile_time.steps_taken()
    }
}

//! `sparrow check`

use std::collections::HashSet;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use sparrow_syntax::Diagnostic;

use crate::frontend::SourceArgs;
use crate::levels::LevelArgs;
use crate::report::Reporter;
use crate::timings::Timings;
use crate::{Result, project};

#[derive(Args)]
pub struct Check {
    /// The file to check, with all that it imports; the default is each of the project's modules
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,

    /// Print how long it took
    #[arg(long)]
    timings: bool,

    #[command(flatten)]
    sources: SourceArgs,

    #[command(flatten)]
    levels: LevelArgs,
}

impl Check {
    pub fn execute(mut self, reporter: &Reporter) -> Result<()> {
        let root = project::root_for(self.file.as_deref());
        self.sources.enter(root.as_ref(), reporter)?;
        self.levels.add_those_of(&self.sources.project);
        let files = match (self.file, root) {
            (None, Some(root)) => project::modules(&root)?,
            (file, _) => Vec::from_iter(file),
        };
        let mut timings = Timings::default();
        let outcome = check_files(&files, &self.sources, &self.levels, reporter, &mut timings);
        if self.timings {
            timings.print();
        }
        outcome
    }
}

/// Checks each of `files` that no earlier one imports. What is wrong in a module that several import is said once.
pub(super) fn check_files(
    files: &[PathBuf],
    sources: &SourceArgs,
    levels: &LevelArgs,
    reporter: &Reporter,
    timings: &mut Timings,
) -> Result<()> {
    let (mut checked, mut said, mut outcome) = (HashSet::new(), HashSet::new(), Ok(()));
    for (index, file) in files.iter().enumerate() {
        if index > 0 && file.canonicalize().is_ok_and(|file| checked.contains(&file)) {
            continue;
        }
        let mut compilation = sources.check(file, timings);
        if reporter.shows_edits() {
            sparrow_advice::confirm_fixes(&mut compilation, file);
        }
        let mut diagnostics = levels.diagnostics(&compilation);
        let gist = |it: &Diagnostic| (it.span().map(|span| compilation.sources().place(span)), it.message.clone());
        diagnostics.retain(|diagnostic| !said.contains(&gist(diagnostic)));
        outcome = outcome.and(reporter.check(compilation.sources(), &diagnostics));
        if index + 1 < files.len() {
            said.extend(diagnostics.iter().map(gist));
            // A syntax error keeps the other files from being checked.
            let read = compilation.files_read().iter().filter(|_| !compilation.has_syntax_errors());
            checked.extend(read.filter_map(|file| file.canonicalize().ok()));
            drop(ManuallyDrop::into_inner(compilation));
        }
    }
    outcome
}

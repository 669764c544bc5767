//! `sparrow check`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::Result;
use crate::frontend::SourceArgs;
use crate::levels::LevelArgs;
use crate::report::Reporter;
use crate::timings::Timings;

#[derive(Args)]
pub struct Check {
    /// The file to check, with all that it imports
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,

    /// Print how long it took
    #[arg(long)]
    timings: bool,

    #[command(flatten)]
    sources: SourceArgs,

    #[command(flatten)]
    levels: LevelArgs,
}

impl Check {
    pub fn execute(self, reporter: &Reporter) -> Result<()> {
        let mut timings = Timings::default();
        let mut compilation = self.sources.check(&self.file, &mut timings);
        if reporter.shows_edits() {
            sparrow_advice::confirm_fixes(&mut compilation, &self.file);
        }
        let outcome = reporter.check(compilation.sources(), &self.levels.diagnostics(&compilation));
        if self.timings {
            timings.print();
        }
        outcome
    }
}

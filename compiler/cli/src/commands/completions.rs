//! `sparrow completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use crate::{Result, output};

#[derive(Args)]
pub struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "sparrow", &mut script);
        output::print(&script)
    }
}

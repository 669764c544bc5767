//! `sparrow update`

use std::path::Path;

use clap::Args;
use sparrow_project::{MANIFEST, Reader, Root};

use crate::frontend::SourceArgs;
use crate::project::{self, Opened};
use crate::report::Reporter;
use crate::{Failure, Result, output};

#[derive(Args)]
pub struct Update {
    /// The packages whose pins to move; the default is all
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    #[command(flatten)]
    sources: SourceArgs,
}

impl Update {
    pub fn execute(self, reporter: &Reporter) -> Result<()> {
        let root = Root::around(Path::new("")).ok_or_else(|| {
            Failure::new("cannot-read", format!("neither this folder nor one above it has a `{MANIFEST}`"))
        })?;
        let loader = self.sources.loader();
        let mut reader = Reader::new(&loader);
        let lock = root.lock(&mut reader).map_err(|error| reporter.fail(&reader.sources, &[*error]))?;
        if let Some(unknown) = self.names.iter().find(|name| lock.named(name).is_none()) {
            return Err(Failure::new("bad-dependency", format!("the lock file pins no package `{unknown}`")));
        }
        let moves = |name: &str| self.names.is_empty() || self.names.iter().any(|given| given == name);
        let Opened { changes, .. } = project::open_moving(&root, &moves, &self.sources, reporter)?;
        output::print(if changes.is_empty() { "no pin has moved\n" } else { &changes }.as_bytes())
    }
}

//! `sparrow lsp`

use std::env;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use sparrow_ide::lsp::{self, LibraryFolder, Settings};

use crate::frontend::SourceArgs;
use crate::levels::LevelArgs;
use crate::{Failure, Result, crash};

#[derive(Args)]
pub struct Lsp {
    /// Talk over standard input and output. That is the only way, but some editors ask for it
    #[arg(long, hide = true)]
    stdio: bool,

    #[command(flatten)]
    sources: SourceArgs,

    #[command(flatten)]
    levels: LevelArgs,
}

impl Lsp {
    pub fn execute(self) -> Result<()> {
        crash::survive_panics();
        let library_folder = self.sources.stdlib.clone();
        let settings = Settings {
            library: library_folder.map_or_else(|| LibraryFolder::Cache(cache()), LibraryFolder::Existing),
            loader: Arc::new(self.sources.loader()),
            options: self.sources.options(true),
            levels: self.levels.0,
        };
        lsp::serve_standard_streams(settings).map_err(|error| Failure::io("lsp", "the language server stopped", &error))
    }
}

fn cache() -> PathBuf {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    chosen.or_else(|| Some(env::home_dir()?.join(".cache"))).unwrap_or_else(env::temp_dir).join("sparrow")
}

//! The `sparrow` command. It owns the files, the terminal and the linker.
//!
//! Each command is one file in `commands`; the other modules are the pieces that commands share. Nothing here uses
//! `println!`, which panics on a closed pipe.

pub mod backend;
mod cache;
pub mod cleanup;
mod commands;
mod crash;
pub mod depfile;
pub mod discover;
pub mod frontend;
pub mod levels;
pub mod link;
pub mod loader;
pub mod output;
mod place;
mod progress;
mod project;
pub mod report;
pub mod testing;
pub mod timings;
pub mod toolchain;

use std::{env, io};

use sparrow_syntax::{Diagnostic, Severity};

use crate::report::Reporter;

/// Why a command ends with status 1.
#[derive(Debug)]
pub enum Failure {
    /// The user has been told, or no longer listens.
    Reported,
    /// A problem with no place in a source file, still to be reported.
    Unplaced(Box<Diagnostic>),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic::unplaced(Severity::Error, code, message).into()
    }

    /// `attempt` says what went wrong, as in "cannot write `a.out`".
    pub fn io(code: &'static str, attempt: &str, error: &io::Error) -> Self {
        let description = error.to_string().to_lowercase();
        let reason = match error.kind() {
            io::ErrorKind::NotFound => "there is no such file or folder",
            io::ErrorKind::IsADirectory => "it is a folder",
            _ => description.split(" (os error").next().unwrap_or_default(),
        };
        Self::new(code, format!("{attempt}: {reason}"))
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Unplaced(Box::new(diagnostic))
    }
}

/// Carries out the command line, and ends the process.
pub fn main() -> ! {
    crash::install_panic_hook();
    let cli = commands::Cli::from_arguments(env::args_os().collect());
    let reporter = Reporter::new(cli.report);
    match cli.command.execute(&reporter) {
        Ok(status) => exit(status),
        Err(failure) => exit_with_failure(failure, &reporter),
    }
}

fn exit_with_failure(failure: Failure, reporter: &Reporter) -> ! {
    reporter.report_failure(failure);
    exit(1)
}

/// Exits without running LLVM's static destructors. Every write has been flushed by whoever made it.
fn exit(status: i32) -> ! {
    signal_hook::low_level::exit(status)
}

//! The command line. Each command has a file here, with its arguments and an `execute` that carries it out.

mod build;
mod check;
mod completions;
mod doc;
mod explain;
mod fmt;
mod lsp;
mod new;
mod ops;
mod parse;
mod run;
mod test;
mod update;

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, CommandFactory, Parser, Subcommand};

use crate::Result;
use crate::report::{ReportArgs, Reporter};

#[derive(Parser)]
#[command(name = "sparrow", version, about, args_override_self = true)]
#[command(after_help = "`sparrow FILE` means `sparrow build FILE`.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    #[command(flatten)]
    pub report: ReportArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Start a project
    New(new::New),
    /// Make a native executable
    Build(build::Build),
    /// Build in a temporary folder, and run
    Run(run::Run),
    /// Report errors without generating code
    Check(check::Check),
    /// Print the syntax tree
    Parse(parse::Parse),
    /// Show how an expression was grouped and resolved, or describe a diagnostic's code
    Explain(explain::Explain),
    /// List the operators in scope
    Ops(ops::Ops),
    /// Run tests, and compare snapshots
    Test(test::Test),
    /// Format source files
    Fmt(fmt::Fmt),
    /// Write the documentation of a package, or of the standard library, as web pages
    Doc(doc::Doc),
    /// Move the pins of git dependencies, and list the expressions that then group differently
    Update(update::Update),
    /// Serve an editor over the Language Server Protocol
    Lsp(lsp::Lsp),
    /// Print a completion script for a shell
    Completions(completions::Completions),
}

impl Command {
    /// Gives the exit status.
    pub fn execute(self, reporter: &Reporter) -> Result<i32> {
        match self {
            Self::Run(run) => return run.execute(reporter),
            Self::Build(build) => build.execute(reporter),
            Self::Check(check) => check.execute(reporter),
            Self::Parse(parse) => parse.execute(reporter),
            Self::Explain(explain) => explain.execute(reporter),
            Self::Ops(ops) => ops.execute(reporter),
            Self::Test(test) => test.execute(reporter),
            Self::New(new) => new.execute(),
            Self::Doc(doc) => doc.execute(reporter),
            Self::Update(update) => update.execute(reporter),
            Self::Fmt(fmt) => fmt.execute(reporter),
            Self::Lsp(lsp) => lsp.execute(),
            Self::Completions(completions) => completions.execute(),
        }
        .map(|()| 0)
    }
}

impl Cli {
    /// Exits after printing help, or with status 2 on bad usage.
    pub fn from_arguments(mut arguments: Vec<OsString>) -> Self {
        Self::try_parse_from(&arguments).unwrap_or_else(|error| {
            if !error.use_stderr() || !implies_build(&arguments) {
                error.exit();
            }
            arguments.insert(1, "build".into());
            Self::parse_from(arguments)
        })
    }
}

/// Whether a file or a flag of `build` stands where the command should. Any other word is a misspelt command.
fn implies_build(arguments: &[OsString]) -> bool {
    let cli = Cli::command();
    let is_global = |word: &str| cli.get_arguments().filter_map(Arg::get_long).any(|long| word == format!("--{long}"));
    let mut words = arguments.iter().skip(1).map(|argument| argument.to_string_lossy());
    while let Some(word) = words.next() {
        match word.split_once('=') {
            Some((flag, _)) if is_global(flag) => {}
            None if is_global(&word) => _ = words.next(),
            _ if cli.find_subcommand(&*word).is_some() => return false,
            _ => return word.starts_with('-') || word.contains(['.', '/']) || Path::new(&*word).is_file(),
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_in_place_of_a_command_is_built() {
        let implies = |line: &str| implies_build(&line.split(' ').map(OsString::from).collect::<Vec<_>>());
        assert!(implies("sparrow main.spr -o run"));
        assert!(implies("sparrow --color never -O3 main.spr"));
        assert!(!implies("sparrow --color=never check --wrong main.spr"));
        assert!(!implies("sparrow biuld main.spr"));
    }

    #[test]
    fn the_flags_do_not_contradict_each_other() {
        Cli::command().debug_assert();
    }
}

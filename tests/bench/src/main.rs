//! The benchmark. Every figure is a ratio to a peer that took turns with us in the same run.

mod compile_time;
mod editor;
mod generated_code;
mod growth;
mod measure;
mod realistic;
mod sources;
mod table;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const CLANG: &str = "clang-22";
const CLANG_CPP: &str = "clang++-22";

/// The compiler's cache, inside the working folder.
const CACHE: &str = "cache";

/// Compares the Sparrow compiler, and the code that it generates, with C and C++.
#[derive(Parser)]
struct Options {
    /// Runs only the workloads whose names contain one of these words.
    only: Vec<String>,
    /// How many times each contestant is timed.
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The compiler to measure; by default, the one that is built beside this program.
    #[arg(long)]
    sparrow: Option<PathBuf>,
    /// Leaves the generated sources and the executables in this folder, for profiling.
    #[arg(long)]
    keep: Option<PathBuf>,
}

struct Bench {
    only: Vec<String>,
    rounds: u32,
    sparrow: PathBuf,
    folder: PathBuf,
}

impl Bench {
    fn includes(&self, workload: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|word| workload.contains(word))
    }

    /// A command that runs in the working folder.
    fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments).current_dir(&self.folder).env_remove("SPARROW_STDLIB").env_remove("SPARROW_VERIFY");
        command.env("XDG_CACHE_HOME", self.folder.join(CACHE));
        command
    }

    fn empty_cache(&self) -> Result<()> {
        let cache = self.folder.join(CACHE);
        if cache.exists() {
            std::fs::remove_dir_all(cache)?;
        }
        Ok(())
    }

    /// Writes a file in the working folder, and gives its name back.
    fn write(&self, name: &str, text: &str) -> Result<String> {
        std::fs::write(self.folder.join(name), text)?;
        Ok(name.to_owned())
    }

    /// Writes files, each a name and a text, in a folder of their own, and gives the path of `main.spr` there.
    fn write_program(&self, folder: &str, files: impl IntoIterator<Item = (String, String)>) -> Result<String> {
        std::fs::create_dir_all(self.folder.join(folder))?;
        for (name, text) in files {
            self.write(&format!("{folder}/{name}"), &text)?;
        }
        Ok(format!("{folder}/main.spr"))
    }

    /// Copies a hand-written program into the working folder.
    fn fetch(&self, name: &str) -> Result<String> {
        self.write(name, &std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("programs").join(name))?)
    }
}

fn run(options: Options) -> Result<()> {
    let temporary = tempfile::tempdir()?;
    let folder = options.keep.unwrap_or_else(|| temporary.path().to_owned());
    std::fs::create_dir_all(&folder)?;
    let sparrow = options.sparrow.unwrap_or(std::env::current_exe()?.with_file_name("sparrow"));
    let (sparrow, folder) = (std::path::absolute(sparrow)?, std::path::absolute(folder)?);
    let bench = Bench { only: options.only, rounds: options.rounds, sparrow, folder };
    println!("Each time is a median of {} turns, ± half the range of the middle half of them.", bench.rounds);
    generated_code::measure(&bench)?;
    compile_time::measure_against_clang(&bench)?;
    compile_time::measure_rebuilds(&bench)?;
    editor::measure(&bench)?;
    growth::measure(&bench)
}

fn main() -> ExitCode {
    match run(Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

//! Runs generated programs, or writes one out.

use std::error::Error;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{self, Path, PathBuf};
use std::process::{self, Command, ExitCode};
use std::{env, fs, thread};

use sparrow_generator::{Family, Program, Runner, Trial};

const USAGE: &str = "\
Usage: sparrow-generator run FIRST END SPARROW [JOBS]    try the seeds from FIRST to below END on the compiler SPARROW
       sparrow-generator write SEED FOLDER               write the program of one seed";

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["run", first, end, sparrow] => run(first.parse()?..end.parse()?, sparrow, thread::available_parallelism()?),
        ["run", first, end, sparrow, jobs] => run(first.parse()?..end.parse()?, sparrow, jobs.parse()?),
        ["write", seed, folder] => {
            let family = Family::of(seed.parse()?);
            Program::new(&family, &[&family.seed(seed.parse()?)]).write(Path::new(folder))?;
            Ok(ExitCode::SUCCESS)
        }
        _ => {
            eprintln!("{USAGE}");
            Ok(ExitCode::from(2))
        }
    }
}

fn run(seeds: Range<u64>, sparrow: &str, jobs: NonZeroUsize) -> Result<ExitCode, Box<dyn Error>> {
    // The compiler is started in other folders. A bare name is looked for in `PATH`.
    let sparrow = if sparrow.contains(path::is_separator) { path::absolute(sparrow)? } else { PathBuf::from(sparrow) };
    let folder = env::temp_dir().join(format!("sparrow-seeds-{}", process::id()));
    fs::create_dir_all(&folder)?;
    let runner = Runner {
        compiler: &|| Command::new(&sparrow),
        folder: &folder,
        jobs: jobs.get(),
        on_failure: &|failure| println!("{failure}\n"),
    };
    let failures = runner.run(seeds.clone())?;
    let failed: usize = failures.iter().map(|failure| failure.seeds.len()).sum();
    println!("{} seeds passed, {failed} failed", seeds.count() - failed);
    for trial in Trial::ALL {
        let mut seeds: Vec<_> = failures.iter().filter(|it| it.trial == trial).flat_map(|it| &it.seeds).collect();
        seeds.sort();
        if !seeds.is_empty() {
            println!("{trial}: {seeds:?}");
        }
    }
    if failures.is_empty() {
        fs::remove_dir(folder)?;
    }
    Ok(ExitCode::from(u8::from(failed > 0)))
}

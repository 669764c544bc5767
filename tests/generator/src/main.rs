//! Runs generated programs, measures the lifetime warnings on them, or writes one out.

use std::error::Error;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{self, Path, PathBuf};
use std::process::{self, Command, ExitCode};
use std::{env, fs, thread};

use sparrow_generator::{Family, Plant, Program, Runner, Survey, Trial};

const USAGE: &str = "\
Usage: sparrow-generator run FIRST END SPARROW [JOBS]      try the seeds from FIRST to below END on the compiler SPARROW
       sparrow-generator plant FIRST END SPARROW [JOBS]    plant a lifetime mistake in each, and count the warnings
       sparrow-generator write SEED FOLDER                 write the program of one seed
       sparrow-generator write-plant SEED FOLDER           write it with its mistake, and with that corrected

With SPARROW_TEST_TARGET=TRIPLE, `run` builds for that target.";

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [command @ ("run" | "plant"), first, end, sparrow, ref jobs @ ..] if jobs.len() < 2 => {
            let seeds = first.parse()?..end.parse()?;
            let jobs = if let [jobs] = jobs { jobs.parse()? } else { thread::available_parallelism()? };
            // The compiler is started in other folders. A bare name is looked for in `PATH`.
            let sparrow =
                if sparrow.contains(path::is_separator) { path::absolute(sparrow)? } else { PathBuf::from(sparrow) };
            let folder = env::temp_dir().join(format!("sparrow-seeds-{}", process::id()));
            fs::create_dir_all(&folder)?;
            if command == "run" { run(seeds, &sparrow, &folder, jobs) } else { plant(seeds, &sparrow, &folder, jobs) }
        }
        ["write-plant", seed, folder] => {
            let (seed, folder) = (seed.parse()?, Path::new(folder));
            let family = Family::of(seed);
            let plant = Plant::mistaken(&family, seed);
            plant.write(&folder.join("mistaken"))?;
            Plant::corrected(&family, seed).write(&folder.join("corrected"))?;
            plant.features.iter().for_each(|(aspect, choice)| println!("{aspect}: {choice}"));
            Ok(ExitCode::SUCCESS)
        }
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

/// No random program is built twice, so its objects would only push the user's out of the cache.
fn without_cache(sparrow: &Path) -> Command {
    let mut command = Command::new(sparrow);
    command.env("SPARROW_NO_CACHE", "1");
    command
}

fn plant(seeds: Range<u64>, sparrow: &Path, folder: &Path, jobs: NonZeroUsize) -> Result<ExitCode, Box<dyn Error>> {
    let findings = Survey { compiler: &|| without_cache(sparrow), folder, jobs: jobs.get() }.run(seeds)?;
    print!("{findings}");
    fs::remove_dir(folder)?;
    Ok(ExitCode::from(u8::from(findings.false_alarms() + findings.broken() > 0)))
}

fn run(seeds: Range<u64>, sparrow: &Path, folder: &Path, jobs: NonZeroUsize) -> Result<ExitCode, Box<dyn Error>> {
    let target = env::var("SPARROW_TEST_TARGET").ok();
    let runner = Runner {
        compiler: &|| without_cache(sparrow),
        target: target.as_deref(),
        folder,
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

//! Puts seeds before the compiler, and narrows a failure down to its seed.

use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Duration;
use std::{fmt, io, thread};

use wait_timeout::ChildExt;

use crate::program::{Mismatch, Program};
use crate::rearranging::rearrange;
use crate::seeds::{FAMILY_SIZE, Family, Seed};

/// Only a hang takes this long, however busy the machine is.
const PATIENCE: Duration = Duration::from_secs(300);
const MAX_LINES_SHOWN: usize = 12;

pub struct Runner<'a> {
    /// Gives the command of the compiler, with no arguments.
    pub compiler: &'a (dyn Fn() -> Command + Sync),
    /// Where programs are written, and where those that fail are left.
    pub folder: &'a Path,
    pub jobs: usize,
    /// Is told of each failure as soon as it is found.
    pub on_failure: &'a (dyn Fn(&Failure) + Sync),
}

pub struct Failure {
    /// One seed, unless these fail only together.
    pub seeds: Vec<u64>,
    pub trial: Trial,
    /// Holds the program, and `expected.txt`.
    pub folder: PathBuf,
    pub description: String,
    suspect: Option<u64>,
}

/// The ways in which every seed is run, in this order.
#[derive(Clone, Copy, PartialEq)]
pub enum Trial {
    Interpreted,
    Rearranged,
    Plain,
    Optimised,
}

/// What a process printed, and why it failed if it did.
struct Outcome {
    output: String,
    complaint: Option<String>,
}

impl Runner<'_> {
    pub fn run(&self, seeds: Range<u64>) -> io::Result<Vec<Failure>> {
        let families = Mutex::new(seeds.start / FAMILY_SIZE..seeds.end.div_ceil(FAMILY_SIZE));
        let next_family = || families.lock().expect("no job panics while it holds the lock").next();
        let job = || {
            let mut failures = Vec::new();
            while let Some(first) = next_family().map(|family| family * FAMILY_SIZE) {
                let family = Family::of(first);
                let numbers = first.max(seeds.start)..(first + FAMILY_SIZE).min(seeds.end);
                let members: Vec<_> = numbers.map(|number| family.seed(number)).collect();
                failures.extend(self.narrow(&family, members.iter().collect())?);
            }
            Ok(failures)
        };
        thread::scope(|scope| {
            let jobs: Vec<_> = (0..self.jobs).map(|_| scope.spawn(job)).collect();
            let results = jobs.into_iter().map(|job| job.join().expect("the generator has a bug"));
            Ok(results.collect::<io::Result<Vec<_>>>()?.into_iter().flatten().collect())
        })
    }

    /// Takes out each seed that also fails alone, until the rest pass. With no such suspect, it tries both halves.
    fn narrow(&self, family: &Family, mut seeds: Vec<&Seed>) -> io::Result<Vec<Failure>> {
        let mut failures = Vec::new();
        while let Some(failure) = self.attempt(family, &seeds)? {
            let mut narrower = Vec::new();
            if seeds.len() > 1 {
                if let Some(index) = seeds.iter().position(|seed| Some(seed.number) == failure.suspect) {
                    narrower = self.narrow(family, vec![seeds[index]])?;
                    if !narrower.is_empty() {
                        fs::remove_dir_all(failure.folder)?;
                        failures.append(&mut narrower);
                        seeds.remove(index);
                        continue;
                    }
                }
                for half in seeds.chunks(seeds.len().div_ceil(2)) {
                    narrower.extend(self.narrow(family, half.to_vec())?);
                }
            }
            if narrower.is_empty() {
                (self.on_failure)(&failure);
                narrower.push(failure);
            } else {
                fs::remove_dir_all(failure.folder)?;
            }
            failures.append(&mut narrower);
            break;
        }
        Ok(failures)
    }

    /// Runs the seeds as one program, up to the first trial that fails.
    fn attempt(&self, family: &Family, seeds: &[&Seed]) -> io::Result<Option<Failure>> {
        let Some(first) = seeds.first().map(|seed| seed.number) else { return Ok(None) };
        let name = if seeds.len() == 1 { format!("seed{first}") } else { format!("seed{first}-of-{}", seeds.len()) };
        let (folder, program) = (self.folder.join(name), Program::new(family, seeds));
        let mut rearranged = Program::new(family, seeds);
        rearranged.modules.iter_mut().for_each(|module| rearrange(module, first / FAMILY_SIZE));
        program.write(&folder)?;
        rearranged.write(&folder.join("rearranged"))?;
        let mut expected = String::new();
        for trial in Trial::ALL {
            let Outcome { output, complaint } = self.perform(trial, &folder)?;
            if trial == Trial::Interpreted {
                expected = program.expected(&output);
            }
            let mismatch = program.compare(&output, &expected);
            let blamed = complaint.as_deref().and_then(seed_named_in);
            let suspect = blamed.or(mismatch.as_ref().and_then(|mismatch| mismatch.seed));
            if let Some(description) = complaint.or(mismatch.map(|Mismatch { description, .. }| description)) {
                fs::write(folder.join("expected.txt"), expected)?;
                let seeds = seeds.iter().map(|seed| seed.number).collect();
                return Ok(Some(Failure { seeds, trial, folder, description, suspect }));
            }
        }
        fs::remove_dir_all(folder)?;
        Ok(None)
    }

    fn perform(&self, trial: Trial, folder: &Path) -> io::Result<Outcome> {
        let mut command = (self.compiler)();
        command.env("SPARROW_VERIFY", "1");
        let level = match trial {
            Trial::Interpreted => return execute(command.args(["run", "--interpret", "main.spr"]), folder),
            Trial::Rearranged => {
                return execute(command.args(["run", "--interpret", "main.spr"]), &folder.join("rearranged"));
            }
            Trial::Plain => "-O0",
            Trial::Optimised => "-O3",
        };
        // With `sparrow run`, a program that hangs would outlive the compiler that is killed.
        let built = execute(command.args(["build", level, "-j", "1", "main.spr"]), folder)?;
        match built.complaint {
            Some(_) => Ok(built),
            None => execute(&mut Command::new(fs::canonicalize(folder.join("main"))?), folder),
        }
    }
}

/// The streams are files rather than pipes, so that the child never waits for a reader.
fn execute(command: &mut Command, folder: &Path) -> io::Result<Outcome> {
    let [output, errors] = ["output.txt", "errors.txt"].map(|name| folder.join(name));
    command.current_dir(folder).stdin(Stdio::null()).stdout(File::create(&output)?).stderr(File::create(&errors)?);
    let mut child = command.spawn()?;
    let ending = match child.wait_timeout(PATIENCE)? {
        Some(status) => (!status.success()).then(|| status.to_string()),
        None => child.kill().and_then(|()| child.wait()).map(|_| Some("it hangs".to_owned()))?,
    };
    let read = |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let errors = read(errors)?;
    // Warnings may come first.
    let errors = errors.lines().skip_while(|line| errors.contains("\nerror") && !line.starts_with("error"));
    let errors = errors.take(MAX_LINES_SHOWN).collect::<Vec<_>>().join("\n");
    Ok(Outcome { output: read(output)?, complaint: ending.map(|ending| format!("{ending}\n{errors}")) })
}

/// The number in the first name such as `seed12_a.spr`.
fn seed_named_in(message: &str) -> Option<u64> {
    message.split("seed").skip(1).find_map(|rest| rest.split(|next: char| !next.is_ascii_digit()).next()?.parse().ok())
}

impl Trial {
    pub const ALL: [Self; 4] = [Self::Interpreted, Self::Rearranged, Self::Plain, Self::Optimised];
}

impl fmt::Display for Trial {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Interpreted => "in the interpreter",
            Self::Rearranged => "when rearranged",
            Self::Plain => "at -O0",
            Self::Optimised => "at -O3",
        })
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} fails {}: {}", self.folder.display(), self.trial, self.description)
    }
}

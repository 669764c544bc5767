//! Puts seeds before the compiler, and narrows a failure down to its seed.

use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Duration;
use std::{fmt, io, thread};

use wait_timeout::ChildExt;

use crate::program::Program;
use crate::rearranging::rearrange;
use crate::seeds::{FAMILY_SIZE, Family, Seed};

/// Only a hang takes this long, however busy the machine is.
const PATIENCE: Duration = Duration::from_secs(300);
const MAX_LINES_SHOWN: usize = 12;

pub struct Runner<'a> {
    /// Gives the command of the compiler, with no arguments.
    pub compiler: &'a (dyn Fn() -> Command + Sync),
    /// The triple to build for, if it is not this machine's. The rearranged trial generates no code, and is left out.
    pub target: Option<&'a str>,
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
    Plain,
    Optimised,
    Rearranged,
}

/// What a process printed, and why it failed if it did.
pub struct Outcome {
    output: String,
    pub errors: String,
    pub complaint: Option<String>,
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
        while !seeds.is_empty() {
            let failure = match self.try_together(family, &seeds)? {
                Err(failure) => failure,
                Ok(_) if self.target.is_some() => break,
                Ok(outputs) => {
                    for (seed, expected) in seeds.iter().zip(outputs) {
                        failures.extend(self.try_rearranged(family, seed, &expected)?);
                    }
                    break;
                }
            };
            let earlier = failures.len();
            if seeds.len() > 1 {
                if let Some(index) = seeds.iter().position(|seed| Some(seed.number) == failure.suspect) {
                    failures.extend(self.narrow(family, vec![seeds[index]])?);
                    if failures.len() > earlier {
                        fs::remove_dir_all(failure.folder)?;
                        seeds.remove(index);
                        continue;
                    }
                }
                for half in seeds.chunks(seeds.len().div_ceil(2)) {
                    failures.extend(self.narrow(family, half.to_vec())?);
                }
            }
            if failures.len() > earlier {
                fs::remove_dir_all(failure.folder)?;
            } else {
                (self.on_failure)(&failure);
                failures.push(failure);
            }
            break;
        }
        Ok(failures)
    }

    /// Runs the seeds as one program, up to the first trial that fails. If none does, it gives each seed's output.
    fn try_together(&self, family: &Family, seeds: &[&Seed]) -> io::Result<Result<Vec<String>, Failure>> {
        let (first, count) = (seeds[0].number, seeds.len());
        let folder =
            self.folder.join(if count == 1 { format!("seed{first}") } else { format!("{count}-from-{first}") });
        let program = Program::new(family, seeds);
        program.write(&folder)?;
        let mut expected = Vec::new();
        for trial in [Trial::Interpreted, Trial::Plain, Trial::Optimised] {
            let outcome = self.perform(trial, &folder)?;
            if trial == Trial::Interpreted {
                expected = program.expected(&outcome.output);
            }
            if let Some(failure) = judge(&program, trial, &folder, outcome, &expected.concat())? {
                return Ok(Err(failure));
            }
        }
        fs::remove_dir_all(folder)?;
        Ok(Ok(expected))
    }

    /// The seed runs alone, so that no other can have loaded or instantiated anything for it.
    fn try_rearranged(&self, family: &Family, seed: &Seed, expected: &str) -> io::Result<Option<Failure>> {
        let (folder, seeds) = (self.folder.join(format!("seed{}-rearranged", seed.number)), [seed]);
        let mut program = Program::new(family, &seeds);
        rearrange(&mut program.modules, seed.number);
        program.write(&folder)?;
        let failure = judge(&program, Trial::Rearranged, &folder, self.perform(Trial::Rearranged, &folder)?, expected)?;
        match &failure {
            Some(failure) => (self.on_failure)(failure),
            None => fs::remove_dir_all(folder)?,
        }
        Ok(failure)
    }

    fn perform(&self, trial: Trial, folder: &Path) -> io::Result<Outcome> {
        let mut command = (self.compiler)();
        command.env("SPARROW_VERIFY", "1");
        let level = match trial {
            Trial::Plain => "-O0",
            Trial::Optimised => "-O3",
            _ => return execute(command.args(["run", "--interpret", "main.spr"]), folder),
        };
        // With `sparrow run`, a program that hangs would outlive the compiler that is killed.
        command.args(["build", level, "-j", "1", "main.spr"]).args(self.target.map(|it| format!("--target={it}")));
        let built = execute(&mut command, folder)?;
        match built.complaint {
            Some(_) => Ok(built),
            None => execute(&mut self.launch(&fs::canonicalize(folder.join("main"))?), folder),
        }
    }

    fn launch(&self, executable: &Path) -> Command {
        match self.target.and_then(|triple| Some((triple, triple.split_once('-')?.0))) {
            Some((triple, architecture)) if architecture != std::env::consts::ARCH => {
                let mut emulator = Command::new(format!("qemu-{architecture}"));
                emulator.args(["-L", &format!("/usr/{triple}")]).arg(executable);
                emulator
            }
            _ => Command::new(executable),
        }
    }
}

fn judge(
    program: &Program,
    trial: Trial,
    folder: &Path,
    outcome: Outcome,
    expected: &str,
) -> io::Result<Option<Failure>> {
    let (seed, difference) = program.compare(&outcome.output, expected).map(|it| (it.seed, it.description)).unzip();
    let suspect = outcome.complaint.as_deref().and_then(seed_named_in).or(seed.flatten());
    let Some(description) = outcome.complaint.or(difference) else { return Ok(None) };
    fs::write(folder.join("expected.txt"), expected)?;
    let seeds = program.seeds.iter().map(|seed| seed.number).collect();
    Ok(Some(Failure { seeds, trial, folder: folder.to_owned(), description, suspect }))
}

/// The streams are files rather than pipes, so that the child never waits for a reader.
pub fn execute(command: &mut Command, folder: &Path) -> io::Result<Outcome> {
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
    let shown = errors.lines().skip_while(|line| errors.contains("\nerror") && !line.starts_with("error"));
    let shown = shown.take(MAX_LINES_SHOWN).collect::<Vec<_>>().join("\n");
    Ok(Outcome { output: read(output)?, errors, complaint: ending.map(|ending| format!("{ending}\n{shown}")) })
}

/// The number in the first name such as `seed12_a.spr`.
fn seed_named_in(message: &str) -> Option<u64> {
    message.split("seed").skip(1).find_map(|rest| rest.split(|next: char| !next.is_ascii_digit()).next()?.parse().ok())
}

impl Trial {
    pub const ALL: [Self; 4] = [Self::Interpreted, Self::Plain, Self::Optimised, Self::Rearranged];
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

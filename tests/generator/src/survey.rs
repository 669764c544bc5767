//! Measures the compiler's lifetime warnings against the interpreter, on programs with a planted mistake.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;
use std::{fmt, fs, io, thread};

use serde_json::Value;

use crate::plants::{Feature, Plant};
use crate::program::Program;
use crate::runner::execute;
use crate::seeds::Family;

const LIFETIME_CODES: [&str; 2] = ["dangling", "used-after-move"];

pub struct Survey<'a> {
    /// Gives the command of the compiler, with no arguments.
    pub compiler: &'a (dyn Fn() -> Command + Sync),
    /// Where each program is written while it is tried.
    pub folder: &'a Path,
    pub jobs: usize,
}

/// Displays as a report.
pub struct Findings {
    /// In the order of their seeds.
    pub cases: Vec<Case>,
}

pub struct Case {
    pub seed: u64,
    pub features: Vec<Feature>,
    pub verdict: Verdict,
    /// The lifetime warnings on the seed's usual program.
    pub usual_alarms: Vec<String>,
    /// Those on the corrected twin.
    pub twin_alarms: Vec<String>,
}

#[derive(PartialEq, Debug)]
pub enum Verdict {
    Caught,
    Missed,
    /// The interpreter meets no memory fault, so the mistake does not count.
    Unconfirmed,
    /// The generator or the compiler has a bug: a program is refused, the twin stops, or the compiler crashes.
    Broken(String),
}

/// What the compiler said.
struct Answer {
    diagnostics: Vec<Value>,
    complaint: Option<String>,
}

impl Survey<'_> {
    pub fn run(&self, seeds: Range<u64>) -> io::Result<Findings> {
        let seeds = Mutex::new(seeds);
        let next_seed = || seeds.lock().expect("no job panics while it holds the lock").next();
        let job = || std::iter::from_fn(next_seed).map(|seed| self.case(seed)).collect::<Vec<_>>();
        let mut cases = thread::scope(|scope| {
            let jobs: Vec<_> = (0..self.jobs).map(|_| scope.spawn(job)).collect();
            jobs.into_iter()
                .flat_map(|job| job.join().expect("the generator has a bug"))
                .collect::<io::Result<Vec<_>>>()
        })?;
        cases.sort_by_key(|case| case.seed);
        Ok(Findings { cases })
    }

    fn case(&self, seed: u64) -> io::Result<Case> {
        let (family, folder) = (Family::of(seed), &self.folder.join(format!("plant{seed}")));
        Program::new(&family, &[&family.seed(seed)]).write(folder)?;
        let usual = self.check(folder)?;
        Plant::corrected(&family, seed).write(folder)?;
        let (twin, twin_run) = (self.check(folder)?, self.interpret(folder)?);
        let plant = Plant::mistaken(&family, seed);
        plant.write(folder)?;
        let (checked, run) = (self.check(folder)?, self.interpret(folder)?);
        fs::remove_dir_all(folder)?;

        let answers = [("usual", &usual), ("corrected", &twin), ("corrected", &twin_run), ("mistaken", &checked)];
        let failure = answers.iter().find_map(|(name, it)| Some(format!("the {name} program: {}", it.failure()?)));
        let crash = run.complaint.clone().filter(|_| run.errors().next().is_none());
        let verdict = match failure.or(crash) {
            Some(failure) => Verdict::Broken(failure),
            None if !run.errors().any(|error| plant.is_shown_by(text(&error["code"]))) => Verdict::Unconfirmed,
            None if checked.lifetime_warnings().any(|warning| points_at(warning, &plant)) => Verdict::Caught,
            None => Verdict::Missed,
        };
        let [usual_alarms, twin_alarms] = [usual, twin].map(|it| it.lifetime_warnings().map(headline).collect());
        Ok(Case { seed, features: plant.features, verdict, usual_alarms, twin_alarms })
    }

    fn check(&self, folder: &Path) -> io::Result<Answer> {
        self.ask(&["check"], folder)
    }

    fn interpret(&self, folder: &Path) -> io::Result<Answer> {
        self.ask(&["run", "--interpret"], folder)
    }

    fn ask(&self, arguments: &[&str], folder: &Path) -> io::Result<Answer> {
        let outcome =
            execute((self.compiler)().args(arguments).args(["--message-format", "json", "main.spr"]), folder)?;
        let diagnostics = outcome.errors.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        Ok(Answer { diagnostics, complaint: outcome.complaint })
    }
}

impl Answer {
    fn errors(&self) -> impl Iterator<Item = &Value> {
        self.diagnostics.iter().filter(|it| it["severity"] == "error")
    }

    fn lifetime_warnings(&self) -> impl Iterator<Item = &Value> {
        // The usual code reads what it has moved from on purpose, to see that it is empty.
        let is_meant = |it: &Value| it["code"] == "used-after-move" && text(&it["file"]).starts_with("seed");
        let warnings = self.diagnostics.iter().filter(|it| it["severity"] == "warning");
        warnings.filter(move |it| LIFETIME_CODES.contains(&text(&it["code"])) && !is_meant(it))
    }

    /// Warnings that were left out are one too, since they could hide those that count.
    fn failure(&self) -> Option<String> {
        let left_out = self.diagnostics.iter().find(|it| it["code"] == "not-shown");
        self.errors().next().or(left_out).map(headline).or_else(|| self.complaint.clone())
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn headline(diagnostic: &Value) -> String {
    let [file, code, message] = ["file", "code", "message"].map(|field| text(&diagnostic[field]));
    format!("{file}:{}: [{code}] {message}", diagnostic["start"]["line"])
}

fn points_at(warning: &Value, plant: &Plant) -> bool {
    warning["labels"].as_array().into_iter().flatten().any(|label| {
        let line = label["start"]["line"].as_u64();
        line.is_some_and(|line| plant.has_line(Path::new(text(&label["file"])), line as usize))
    })
}

impl Case {
    pub fn is_broken(&self) -> bool {
        matches!(self.verdict, Verdict::Broken(_))
    }
}

impl Findings {
    pub fn seeds(&self, verdict: &Verdict) -> Vec<u64> {
        self.cases.iter().filter(|case| case.verdict == *verdict).map(|case| case.seed).collect()
    }

    /// The number of correct programs, usual or corrected, that draw a lifetime warning.
    pub fn false_alarms(&self) -> usize {
        self.cases.iter().flat_map(|case| [&case.usual_alarms, &case.twin_alarms]).filter(|it| !it.is_empty()).count()
    }

    pub fn broken(&self) -> usize {
        self.cases.iter().filter(|case| case.is_broken()).count()
    }
}

fn write_row(formatter: &mut fmt::Formatter, title: &str, cases: &[&Case]) -> fmt::Result {
    let count = |verdict| cases.iter().filter(|case| case.verdict == verdict).count();
    let (planted, caught) = (cases.len(), count(Verdict::Caught));
    let confirmed = caught + count(Verdict::Missed);
    let share =
        if confirmed == 0 { "-".to_owned() } else { format!("{:.1}%", 100.0 * caught as f64 / confirmed as f64) };
    let alarms = cases.iter().filter(|case| !case.twin_alarms.is_empty()).count();
    writeln!(formatter, "{title:38}{planted:>8}{confirmed:>11}{caught:>8}{share:>8}{alarms:>14}")
}

impl fmt::Display for Findings {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut groups = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
        for case in &self.cases {
            for &(aspect, choice) in &case.features {
                groups.entry((aspect != "mistake", aspect)).or_default().entry(choice).or_default().push(case);
            }
        }
        writeln!(formatter, "{:38} planted  confirmed  caught   share  twins warned", "")?;
        write_row(formatter, "all", &self.cases.iter().collect::<Vec<_>>())?;
        for ((_, aspect), choices) in groups {
            writeln!(formatter, "{aspect}")?;
            choices.iter().try_for_each(|(choice, cases)| write_row(formatter, &format!("  {choice}"), cases))?;
        }
        writeln!(formatter, "\nmissed: {:?}", self.seeds(&Verdict::Missed))?;
        writeln!(formatter, "false alarms: {} of {} correct programs", self.false_alarms(), 2 * self.cases.len())?;
        for Case { seed, usual_alarms, twin_alarms, .. } in &self.cases {
            for (name, alarms) in [("usual", usual_alarms), ("corrected", twin_alarms)] {
                alarms
                    .iter()
                    .try_for_each(|alarm| writeln!(formatter, "  seed {seed}, the {name} program: {alarm}"))?;
            }
        }
        writeln!(formatter, "broken: {}", self.broken())?;
        self.cases.iter().try_for_each(|case| match &case.verdict {
            Verdict::Broken(failure) => writeln!(formatter, "  seed {}, {failure}", case.seed),
            _ => Ok(()),
        })
    }
}

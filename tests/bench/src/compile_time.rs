//! How long the compiler takes: against clang, and after an edit against a clean build.

use crate::measure::{require_same_output, take_turns_after, warm_up};
use crate::table::{Table, judged};
use crate::{Bench, CLANG, CLANG_CPP, Result, realistic, sources};

pub const LINES: usize = 50_000;

/// An optimised build of all the modules would keep the C++ compiler for minutes.
const OPTIMIZED_MODULES: usize = 20;
/// For the rows whose turns take many seconds.
const MOST_LONG_ROUNDS: u32 = 3;

#[derive(Clone, Copy)]
pub enum Task {
    Check,
    Build,
    Optimize,
}

impl Task {
    /// Sparrow's arguments. The executable is `own`.
    pub fn arguments(self, source: &str) -> Vec<&str> {
        match self {
            Self::Check => vec!["check", source],
            Self::Build => vec!["build", source, "-o", "own"],
            Self::Optimize => vec!["build", "-O3", source, "-o", "own"],
        }
    }

    /// The executable is `peer`.
    fn clang_arguments(self, source: &str) -> Vec<&str> {
        match self {
            Self::Check => vec!["-fsyntax-only", source],
            Self::Build => vec![source, "-o", "peer"],
            Self::Optimize => vec!["-O3", source, "-o", "peer"],
        }
    }

    fn rounds(self, bench: &Bench) -> u32 {
        if matches!(self, Self::Optimize) { bench.rounds.min(MOST_LONG_ROUNDS) } else { bench.rounds }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Program {
    Hello,
    Lines,
    Containers,
    /// With this many modules.
    Realistic(usize),
}

impl Program {
    /// Writes its files, and names the main one.
    fn write_in_sparrow(self, bench: &Bench) -> Result<String> {
        match self {
            Self::Hello => bench.fetch("hello.spr"),
            Self::Lines => bench.write("lines.spr", &sources::functions_in_sparrow(LINES)),
            Self::Containers => bench.fetch("library.spr"),
            Self::Realistic(modules) => {
                bench.write_program(&format!("realistic{modules}"), realistic::in_sparrow(modules))
            }
        }
    }

    fn write_for_clang(self, bench: &Bench) -> Result<String> {
        match self {
            Self::Hello => bench.fetch("hello.c"),
            Self::Lines => bench.write("lines.c", &sources::functions_in_c(LINES)),
            Self::Containers => bench.fetch("library.cpp"),
            Self::Realistic(modules) => bench.write(&format!("realistic{modules}.cpp"), &realistic::in_cpp(modules)),
        }
    }
}

struct Contest {
    name: &'static str,
    task: Task,
    own: Program,
    peer: Program,
    goal: f64,
    memory_goal: Option<f64>,
}

impl Contest {
    const fn new(name: &'static str, task: Task, program: Program, goal: f64) -> Self {
        Self { name, task, own: program, peer: program, goal, memory_goal: None }
    }
}

const REALISTIC: Program = Program::Realistic(realistic::MODULES);

const CONTESTS: [Contest; 7] = [
    Contest::new("build hello", Task::Build, Program::Hello, 1.0),
    Contest { memory_goal: Some(1.0), ..Contest::new("check 50,000 lines", Task::Check, Program::Lines, 0.35) },
    Contest { memory_goal: Some(1.0), ..Contest::new("build 50,000 lines", Task::Build, Program::Lines, 0.6) },
    Contest::new("build with containers", Task::Build, Program::Containers, 0.25),
    Contest { peer: Program::Lines, ..Contest::new("check realistic, to the lines of C", Task::Check, REALISTIC, 0.6) },
    Contest { peer: Program::Lines, ..Contest::new("build realistic, to the lines of C", Task::Build, REALISTIC, 0.7) },
    Contest::new("build 20 realistic modules at -O3", Task::Optimize, Program::Realistic(OPTIMIZED_MODULES), 0.3),
];

pub fn measure_against_clang(bench: &Bench) -> Result<()> {
    let mut table =
        Table::new("Compile time, from an empty cache", &["workload", "Sparrow", "clang", "time", "memory"]);
    for &Contest { name, task, own, peer, goal, memory_goal } in CONTESTS.iter().filter(|it| bench.includes(it.name)) {
        let (own_source, peer_source) = (own.write_in_sparrow(bench)?, peer.write_for_clang(bench)?);
        let clang = if peer_source.ends_with(".c") { CLANG } else { CLANG_CPP };
        let mut compilers = [
            bench.command(&bench.sparrow, &task.arguments(&own_source)),
            bench.command(clang, &task.clang_arguments(&peer_source)),
        ];
        warm_up(&mut compilers, 0)?;
        if own == peer && !matches!(task, Task::Check) {
            let mut programs = ["own", "peer"].map(|program| bench.command(bench.folder.join(program), &[]));
            require_same_output(name, &mut programs)?;
        }
        let [own, clang] = take_turns_after(|_| bench.empty_cache(), &mut compilers, task.rounds(bench))?;
        let memory = own.peak_bytes as f64 / clang.peak_bytes as f64;
        let memory = memory_goal.map_or(format!("{memory:.2}"), |goal| judged(memory, goal));
        table.row(&[&name, &own, &clang, &judged(own.seconds / clang.seconds, goal), &memory]);
    }
    Ok(())
}

const REBUILDS: [(&str, Task, f64); 2] =
    [("rebuild realistic", Task::Build, 0.5), ("rebuild realistic at -O3", Task::Optimize, 0.2)];

pub fn measure_rebuilds(bench: &Bench) -> Result<()> {
    let mut table = Table::new("Building again after inserting a line", &["workload", "clean", "again", "time"]);
    for &(name, task, goal) in REBUILDS.iter().filter(|it| bench.includes(it.0)) {
        let write_original = || bench.write_program("edited", realistic::in_sparrow(realistic::MODULES));
        let source = write_original()?;
        let mut builds = [(); 2].map(|()| bench.command(&bench.sparrow, &task.arguments(&source)));
        let prepare = |turn| match turn {
            0 => write_original().and_then(|_| bench.empty_cache()),
            _ => bench.write_program("edited", [realistic::edited_module(realistic::MODULES)]).map(drop),
        };
        let [clean, again] = take_turns_after(prepare, &mut builds, task.rounds(bench))?;
        // This finds everything in the cache, and shows that the edited program builds.
        warm_up(&mut builds[1..], 0)?;
        table.row(&[&name, &clean, &again, &judged(again.seconds / clean.seconds, goal)]);
    }
    Ok(())
}

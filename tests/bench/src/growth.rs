//! How the compiler's time and memory grow: against itself, on a tenth of the input.

use crate::compile_time::{LINES, Task};
use crate::measure::{take_turns_after, warm_up};
use crate::table::{Table, judged};
use crate::{Bench, Result, sources};

const GOAL: f64 = 12.0;

struct Growth {
    name: &'static str,
    task: Task,
    source: fn(usize) -> String,
    /// The names and texts of the modules beside the main one.
    modules: fn(usize) -> Vec<(String, String)>,
    /// The larger of the two sizes.
    size: usize,
    status: i32,
}

impl Growth {
    const fn new(name: &'static str, task: Task, source: fn(usize) -> String, size: usize) -> Self {
        Self { name, task, source, modules: |_| Vec::new(), size, status: 0 }
    }
}

const GROWTHS: [Growth; 14] = [
    Growth::new("growth to 50,000 lines", Task::Build, sources::functions_in_sparrow, LINES),
    Growth::new("growth to 10,000 instances", Task::Build, sources::instances, 10_000),
    Growth::new("growth to 100,000 operators", Task::Build, sources::long_sequence, 100_000),
    Growth {
        status: 1,
        ..Growth::new("growth to 100,000 operators, one wrong", Task::Build, sources::long_wrong_sequence, 100_000)
    },
    Growth::new("growth at -O3 to 60 stages", Task::Optimize, sources::stages, 60),
    Growth::new("growth at -O3 to 200 alternatives", Task::Optimize, sources::alternatives, 200),
    Growth::new("growth at -O3 to 200 joined ranges", Task::Optimize, sources::joined_ranges, 200),
    Growth::new("growth at -O3 to 2,000 chained comparisons", Task::Optimize, sources::chained_comparisons, 2_000),
    Growth {
        modules: sources::chained_modules,
        ..Growth::new("growth of check to 1,000 chained imports", Task::Check, sources::use_of_chained_modules, 1_000)
    },
    Growth::new("growth of check to 2,000 ct strings", Task::Check, sources::ct_strings, 2_000),
    Growth::new("growth of check to 5,000 operator overloads", Task::Check, sources::operator_overloads, 5_000),
    Growth::new("growth of check to 5,000 constructors", Task::Check, sources::constructors, 5_000),
    Growth::new("growth of check to 600 concept overloads", Task::Check, sources::concept_overloads, 600),
    Growth::new("growth of check to 10,000 joined literals", Task::Check, sources::joined_literals, 10_000),
];

pub fn measure(bench: &Bench) -> Result<()> {
    let mut table = Table::new("Compiling ten times as much", &["workload", "a tenth", "all", "time", "memory"]);
    for (index, &Growth { name, task, source, modules, size, status }) in
        GROWTHS.iter().enumerate().filter(|(_, it)| bench.includes(it.name))
    {
        let command = |size| -> Result<_> {
            let files = modules(size).into_iter().chain([("main.spr".to_owned(), source(size))]);
            let main = bench.write_program(&format!("growth{index}-{size}"), files)?;
            Ok(bench.command(&bench.sparrow, &task.arguments(&main)))
        };
        let mut commands = [command(size / 10)?, command(size)?];
        warm_up(&mut commands, status)?;
        let [small, large] = take_turns_after(|_| bench.empty_cache(), &mut commands, bench.rounds)?;
        let (time, memory) = (large.seconds / small.seconds, large.peak_bytes as f64 / small.peak_bytes as f64);
        table.row(&[&name, &small, &large, &judged(time, GOAL), &judged(memory, GOAL)]);
    }
    Ok(())
}

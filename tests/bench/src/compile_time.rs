//! How long the compiler takes: against clang, and against itself on a tenth of the input.

use std::process::Command;

use crate::measure::{output_digest, require_same_output, take_turns};
use crate::table::{Table, judged};
use crate::{Bench, CLANG, CLANG_CPP, Result, sources};

const LINES: usize = 50_000;
const GROWTH_GOAL: f64 = 12.0;

struct Contest {
    name: &'static str,
    /// Its sources are `STEM.spr` and `STEM.EXTENSION`.
    stem: &'static str,
    extension: &'static str,
    is_built: bool,
    goal: f64,
    memory_goal: Option<f64>,
}

const CONTESTS: [Contest; 4] = [
    Contest { name: "build hello", stem: "hello", extension: "c", is_built: true, goal: 1.0, memory_goal: None },
    Contest {
        name: "check 50,000 lines",
        stem: "lines",
        extension: "c",
        is_built: false,
        goal: 0.35,
        memory_goal: Some(1.0),
    },
    Contest {
        name: "build 50,000 lines",
        stem: "lines",
        extension: "c",
        is_built: true,
        goal: 0.6,
        memory_goal: Some(1.0),
    },
    Contest {
        name: "build with containers",
        stem: "library",
        extension: "cpp",
        is_built: true,
        goal: 0.25,
        memory_goal: None,
    },
];

pub fn measure_against_clang(bench: &Bench) -> Result<()> {
    let mut table =
        Table::new("Compile time, in the default mode", &["workload", "Sparrow", "clang", "time", "memory"]);
    for &Contest { name, stem, extension, is_built, goal, memory_goal } in
        CONTESTS.iter().filter(|it| bench.includes(it.name))
    {
        let (own_source, peer_source) = (format!("{stem}.spr"), format!("{stem}.{extension}"));
        if stem == "lines" {
            bench.write(&own_source, &sources::functions_in_sparrow(LINES))?;
            bench.write(&peer_source, &sources::functions_in_c(LINES))?;
        } else {
            bench.fetch(&own_source)?;
            bench.fetch(&peer_source)?;
        }
        let peer = if extension == "c" { CLANG } else { CLANG_CPP };
        let mut compilers = match is_built {
            true => [
                bench.command(&bench.sparrow, &["build", &own_source, "-o", "own"]),
                bench.command(peer, &[&peer_source, "-o", "peer"]),
            ],
            false => [
                bench.command(&bench.sparrow, &["check", &own_source]),
                bench.command(peer, &["-fsyntax-only", &peer_source]),
            ],
        };
        warm_up(&mut compilers, 0)?;
        if is_built {
            require_same_output(
                name,
                &mut ["own", "peer"].map(|program| bench.command(bench.folder.join(program), &[])),
            )?;
        }
        let [own, clang] = take_turns(&mut compilers, bench.rounds)?;
        let memory = own.peak_bytes as f64 / clang.peak_bytes as f64;
        let memory = memory_goal.map_or(format!("{memory:.2}"), |goal| judged(memory, goal));
        table.row(&[&name, &own, &clang, &judged(own.seconds / clang.seconds, goal), &memory]);
    }
    Ok(())
}

struct Growth {
    name: &'static str,
    source: fn(usize) -> String,
    /// The larger of the two sizes.
    size: usize,
    status: i32,
}

const GROWTHS: [Growth; 4] = [
    Growth { name: "growth to 50,000 lines", source: sources::functions_in_sparrow, size: LINES, status: 0 },
    Growth { name: "growth to 10,000 instances", source: sources::instances, size: 10_000, status: 0 },
    Growth { name: "growth to 100,000 operators", source: sources::long_sequence, size: 100_000, status: 0 },
    Growth {
        name: "growth to 100,000 operators, one wrong",
        source: sources::long_wrong_sequence,
        size: 100_000,
        status: 1,
    },
];

pub fn measure_growth(bench: &Bench) -> Result<()> {
    let mut table = Table::new("Building ten times as much", &["workload", "a tenth", "all", "time", "memory"]);
    for (index, &Growth { name, source, size, status }) in
        GROWTHS.iter().enumerate().filter(|(_, it)| bench.includes(it.name))
    {
        let files = [size / 10, size].map(|size| (format!("growth{index}-{size}.spr"), size));
        files.iter().try_for_each(|(file, size)| bench.write(file, &source(*size)))?;
        let mut builds = files.map(|(file, _)| bench.command(&bench.sparrow, &["build", &file, "-o", "own"]));
        warm_up(&mut builds, status)?;
        let [small, large] = take_turns(&mut builds, bench.rounds)?;
        let (time, memory) = (large.seconds / small.seconds, large.peak_bytes as f64 / small.peak_bytes as f64);
        table.row(&[&name, &small, &large, &judged(time, GROWTH_GOAL), &judged(memory, GROWTH_GOAL)]);
    }
    Ok(())
}

/// Runs each command once, which shows that it ends as it should and brings its files into the cache.
fn warm_up(commands: &mut [Command], status: i32) -> Result<()> {
    commands.iter_mut().try_for_each(|command| output_digest(command, status).map(drop))
}

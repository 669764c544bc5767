//! The speed and the memory of compiled programs, against the same in C or C++, and some in Rust.

use std::process::Command;

use self::Goal::{Everyday, Kernel, Library};
use self::Peers::{C, Cpp, CppAndRust};
use crate::measure::{Measurement, output_digest, require_same_output, take_turns};
use crate::table::{Table, judged};
use crate::{Bench, CLANG, CLANG_CPP, Result};

struct Workload {
    /// Its Sparrow source is `NAME.spr`.
    name: &'static str,
    peers: Peers,
    /// Comes from the command line, so that no compiler can fold the work away.
    size: u32,
    unoptimized_size: u32,
    goal: Goal,
}

#[derive(Clone, Copy, PartialEq)]
enum Peers {
    C,
    Cpp,
    CppAndRust,
}

#[derive(Clone, Copy)]
enum Goal {
    /// Operators that should cost nothing, against hand-written C by clang.
    Kernel,
    /// The library, against the faster of clang and gcc.
    Library(f64),
    /// A plainly written program, against the same.
    Everyday(f64),
}

const KERNEL_GOAL: f64 = 1.05;
const KERNEL_MEAN_GOAL: f64 = 1.1;
const EVERYDAY_GOAL: f64 = 1.3;
const EVERYDAY_MEAN_GOAL: f64 = 0.9;
const CHECKS_MEAN_GOAL: f64 = 1.15;
const DEFAULT_BUILD_GOAL: f64 = 1.5;
const MEMORY_GOAL: f64 = 1.2;

const fn workload(name: &'static str, peers: Peers, [size, unoptimized_size]: [u32; 2], goal: Goal) -> Workload {
    Workload { name, peers, size, unoptimized_size, goal }
}

const WORKLOADS: &[Workload] = &[
    workload("complex", C, [1_000, 250], Kernel),
    workload("collatz", C, [1_000_000, 100_000], Kernel),
    workload("filter_map_sum", C, [2_000, 200], Kernel),
    workload("nbody", C, [3_000_000, 100_000], Kernel),
    workload("matrix", C, [800, 220], Kernel),
    workload("fannkuch", C, [10, 9], Kernel),
    workload("spectral_norm", C, [2_000, 500], Kernel),
    workload("units", C, [50_000_000, 5_000_000], Kernel),
    workload("element_wise", C, [150, 8], Kernel),
    workload("sections", C, [2_000, 200], Kernel),
    workload("evaluator", C, [8_000, 1_500], Kernel),
    workload("failures", C, [8_000, 1_500], Kernel),
    workload("hash_map", CppAndRust, [10_000_000, 200_000], Library(0.5)),
    workload("sort", CppAndRust, [4_000_000, 200_000], Library(0.5)),
    workload("print", C, [3_000_000, 300_000], Library(0.4)),
    workload("strings", Cpp, [3_000_000, 150_000], Library(1.0)),
    workload("tree", Cpp, [17, 13], Library(1.0)),
    workload("word_count", Cpp, [4_000_000, 150_000], Library(1.0)),
    workload("json_tree", Cpp, [100, 5], Everyday(EVERYDAY_GOAL)),
    workload("records", Cpp, [100, 20], Everyday(EVERYDAY_GOAL)),
    workload("nested", Cpp, [12_000, 2_000], Everyday(EVERYDAY_GOAL)),
    workload("sort_records", CppAndRust, [600_000, 60_000], Everyday(0.7)),
    workload("sort_strings", CppAndRust, [200_000, 20_000], Everyday(EVERYDAY_GOAL)),
    workload("float_printing", Cpp, [1_000_000, 150_000], Everyday(EVERYDAY_GOAL)),
    workload("number_reading", CppAndRust, [60, 6], Everyday(EVERYDAY_GOAL)),
    workload("tree_map", CppAndRust, [200_000, 25_000], Everyday(0.5)),
    workload("parallel_for", Cpp, [1_500, 25], Everyday(EVERYDAY_GOAL)),
    workload("callbacks", Cpp, [8_000, 400], Everyday(EVERYDAY_GOAL)),
    workload("line_splitting", Cpp, [60, 5], Everyday(EVERYDAY_GOAL)),
    workload("returned_containers", Cpp, [1_500, 60], Everyday(EVERYDAY_GOAL)),
    workload("big_integers", Cpp, [1_500, 100], Everyday(EVERYDAY_GOAL)),
    workload("dot_product", Cpp, [100_000, 2_000], Everyday(EVERYDAY_GOAL)),
    workload("multiples", Cpp, [12_000, 3_000], Everyday(EVERYDAY_GOAL)),
    workload("joined_ranges", Cpp, [15_000, 300], Everyday(EVERYDAY_GOAL)),
    workload("graph_search", Cpp, [250, 25], Everyday(EVERYDAY_GOAL)),
    workload("tables", Cpp, [400, 10], Everyday(EVERYDAY_GOAL)),
];

struct Results {
    own: Measurement,
    checked: Measurement,
    clang: Measurement,
    gcc: Measurement,
    default_build: Measurement,
    unoptimized_clang: Measurement,
    /// Ours and Rust's, from turns of their own.
    against_rust: Option<[Measurement; 2]>,
}

pub fn measure(bench: &Bench) -> Result<()> {
    let mut table =
        Table::new("Generated code, at -O3", &["workload", "Sparrow", "clang", "gcc", "to clang", "to the faster"]);
    let (mut kernel_ratios, mut everyday_ratios, mut measured) = (Vec::new(), Vec::new(), Vec::new());
    for workload in WORKLOADS.iter().filter(|workload| bench.includes(workload.name)) {
        let results = workload.measure(bench)?;
        let Results { own, clang, gcc, .. } = &results;
        let (to_clang, to_faster) = (own.seconds / clang.seconds, own.seconds / clang.seconds.min(gcc.seconds));
        let ratios = match workload.goal {
            Kernel => {
                kernel_ratios.push(to_faster);
                [judged(to_clang, KERNEL_GOAL), format!("{to_faster:.2}")]
            }
            Library(goal) => [format!("{to_clang:.2}"), judged(to_faster, goal)],
            Everyday(goal) => {
                everyday_ratios.push(to_faster);
                [format!("{to_clang:.2}"), judged(to_faster, goal)]
            }
        };
        table.row(&[&workload.name, own, clang, gcc, &ratios[0], &ratios[1]]);
        measured.push((workload.name, results));
    }
    let means =
        [("kernels", kernel_ratios, KERNEL_MEAN_GOAL), ("everyday programs", everyday_ratios, EVERYDAY_MEAN_GOAL)];
    for (name, ratios, goal) in means.into_iter().filter(|it| it.1.len() > 1) {
        let mean = judged(geometric_mean(&ratios), goal);
        table.row(&[&format!("geometric mean of the {name}"), &"", &"", &"", &"", &mean]);
    }
    show_other_ratios(&measured);
    Ok(())
}

fn show_other_ratios(measured: &[(&str, Results)]) {
    let mut table = Table::new(
        "Checks, the default build, memory and Rust",
        &["workload", "-O3 --checks to -O3", "default build to clang -O0", "memory to the leaner", "-O3 to Rust"],
    );
    let mut check_ratios = Vec::new();
    for (name, Results { own, checked, clang, gcc, default_build, unoptimized_clang, against_rust }) in measured {
        let checks = checked.seconds / own.seconds;
        let unoptimized = judged(default_build.seconds / unoptimized_clang.seconds, DEFAULT_BUILD_GOAL);
        let memory = judged(own.peak_bytes as f64 / clang.peak_bytes.min(gcc.peak_bytes) as f64, MEMORY_GOAL);
        let to_rust = against_rust.as_ref().map(|[own, rust]| format!("{:.2}", own.seconds / rust.seconds));
        table.row(&[name, &format!("{checks:.2}"), &unoptimized, &memory, &to_rust.unwrap_or_default()]);
        check_ratios.push(checks);
    }
    if check_ratios.len() > 1 {
        table.row(&[&"geometric mean", &judged(geometric_mean(&check_ratios), CHECKS_MEAN_GOAL), &"", &"", &""]);
    }
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
}

impl Workload {
    fn measure(&self, bench: &Bench) -> Result<Results> {
        let build = |label: &str, compiler: Command, extension: &str| self.build(bench, label, compiler, extension);
        let by_sparrow = |label, flags: &[&str]| build(label, bench.command(&bench.sparrow, flags), "spr");
        let (clang, gcc, extension) = if self.peers == C { (CLANG, "gcc", "c") } else { (CLANG_CPP, "g++", "cpp") };
        // Sparrow's maths sets no `errno`, so C's need not either.
        let by_peer =
            |label, compiler, level| build(label, bench.command(compiler, &[level, "-fno-math-errno"]), extension);
        let ours = by_sparrow("sparrow", &["build", "-O3"])?;
        let checked = by_sparrow("checked", &["build", "-O3", "--checks"])?;
        let optimized = [ours.clone(), checked, by_peer("clang", clang, "-O3")?, by_peer("gcc", gcc, "-O3")?];
        let [own, checked, by_clang, gcc] = self.race(bench, optimized, self.size)?;
        let unoptimized = [by_sparrow("default", &["build"])?, by_peer("clang-O0", clang, "-O0")?];
        let [default_build, unoptimized_clang] = self.race(bench, unoptimized, self.unoptimized_size)?;
        let against_rust = (self.peers == CppAndRust).then(|| {
            let rust = build("rust", bench.command("rustc", &["--edition=2021", "-C", "opt-level=3"]), "rs")?;
            self.race(bench, [ours, rust], self.size)
        });
        let against_rust = against_rust.transpose()?;
        Ok(Results { own, checked, clang: by_clang, gcc, default_build, unoptimized_clang, against_rust })
    }

    /// Gives the name of the executable.
    fn build(&self, bench: &Bench, label: &str, mut compiler: Command, extension: &str) -> Result<String> {
        let (source, executable) = (format!("{}.{extension}", self.name), format!("{}-{label}", self.name));
        bench.fetch(&source)?;
        compiler.args([&source, "-o", &executable]).args((extension == "c").then_some("-lm"));
        output_digest(&mut compiler, 0)?;
        Ok(executable)
    }

    fn race<const N: usize>(&self, bench: &Bench, executables: [String; N], size: u32) -> Result<[Measurement; N]> {
        let mut programs = executables.map(|name| bench.command(bench.folder.join(name), &[&size.to_string()]));
        require_same_output(self.name, &mut programs)?;
        take_turns(&mut programs, bench.rounds)
    }
}

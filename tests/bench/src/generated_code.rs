//! Programs built at -O3, against the same in C or C++.

use crate::measure::{output_digest, require_same_output, take_turns};
use crate::table::{Table, judged};
use crate::{Bench, CLANG, CLANG_CPP, Result};

struct Workload {
    /// Its Sparrow source is `NAME.spr`.
    name: &'static str,
    peer: &'static str,
    /// Comes from the command line, so that no compiler can fold the work away.
    size: &'static str,
    goal: Goal,
}

#[derive(Clone, Copy)]
enum Goal {
    /// Operators that should cost nothing, against hand-written C by clang.
    Kernel,
    /// The library, against the faster of the two peers.
    Library(f64),
    /// A plainly written program, against the same.
    Everyday(f64),
}

const KERNEL_GOAL: f64 = 1.05;
const KERNEL_MEAN_GOAL: f64 = 1.1;
const EVERYDAY_GOAL: f64 = 1.3;
const EVERYDAY_MEAN_GOAL: f64 = 0.9;

const WORKLOADS: [Workload; 25] = [
    Workload { name: "complex", peer: "c", size: "1000", goal: Goal::Kernel },
    Workload { name: "collatz", peer: "c", size: "1000000", goal: Goal::Kernel },
    Workload { name: "filter_map_sum", peer: "c", size: "2000", goal: Goal::Kernel },
    Workload { name: "nbody", peer: "c", size: "3000000", goal: Goal::Kernel },
    Workload { name: "matrix", peer: "c", size: "800", goal: Goal::Kernel },
    Workload { name: "fannkuch", peer: "c", size: "10", goal: Goal::Kernel },
    Workload { name: "spectral_norm", peer: "c", size: "2000", goal: Goal::Kernel },
    Workload { name: "units", peer: "c", size: "50000000", goal: Goal::Kernel },
    Workload { name: "hash_map", peer: "cpp", size: "10000000", goal: Goal::Library(0.5) },
    Workload { name: "sort", peer: "cpp", size: "4000000", goal: Goal::Library(0.5) },
    Workload { name: "print", peer: "c", size: "3000000", goal: Goal::Library(0.4) },
    Workload { name: "strings", peer: "cpp", size: "3000000", goal: Goal::Library(1.0) },
    Workload { name: "tree", peer: "cpp", size: "17", goal: Goal::Library(1.0) },
    Workload { name: "word_count", peer: "cpp", size: "4000000", goal: Goal::Library(1.0) },
    Workload { name: "json_tree", peer: "cpp", size: "100", goal: Goal::Everyday(EVERYDAY_GOAL) },
    Workload { name: "records", peer: "cpp", size: "100", goal: Goal::Everyday(EVERYDAY_GOAL) },
    Workload { name: "nested", peer: "cpp", size: "12000", goal: Goal::Everyday(EVERYDAY_GOAL) },
    Workload { name: "sort_records", peer: "cpp", size: "600000", goal: Goal::Everyday(0.7) },
    Workload { name: "sort_strings", peer: "cpp", size: "200000", goal: Goal::Everyday(EVERYDAY_GOAL) },
    Workload { name: "float_printing", peer: "cpp", size: "1000000", goal: Goal::Everyday(EVERYDAY_GOAL) },
    Workload { name: "number_reading", peer: "cpp", size: "60", goal: Goal::Everyday(EVERYDAY_GOAL) },
    Workload { name: "tree_map", peer: "cpp", size: "200000", goal: Goal::Everyday(0.5) },
    Workload { name: "parallel_for", peer: "cpp", size: "1500", goal: Goal::Everyday(EVERYDAY_GOAL) },
    Workload { name: "callbacks", peer: "cpp", size: "8000", goal: Goal::Everyday(EVERYDAY_GOAL) },
    Workload { name: "line_splitting", peer: "cpp", size: "60", goal: Goal::Everyday(EVERYDAY_GOAL) },
];

pub fn measure(bench: &Bench) -> Result<()> {
    let mut table =
        Table::new("Generated code, at -O3", &["workload", "Sparrow", "clang", "gcc", "to clang", "to the faster"]);
    let (mut kernel_ratios, mut everyday_ratios) = (Vec::new(), Vec::new());
    for &Workload { name, peer, size, goal } in WORKLOADS.iter().filter(|workload| bench.includes(workload.name)) {
        let (own_source, peer_source) = (format!("{name}.spr"), format!("{name}.{peer}"));
        bench.fetch(&own_source)?;
        bench.fetch(&peer_source)?;
        let [own, by_clang, by_gcc] = ["sparrow", "clang", "gcc"].map(|compiler| format!("./{name}-{compiler}"));
        output_digest(&mut bench.command(&bench.sparrow, &["build", "-O3", &own_source, "-o", &own]), 0)?;
        let compilers = if peer == "c" { [CLANG, "gcc"] } else { [CLANG_CPP, "g++"] };
        for (compiler, executable) in compilers.into_iter().zip([&by_clang, &by_gcc]) {
            // Sparrow's maths sets no `errno`, so C's need not either.
            output_digest(
                &mut bench.command(compiler, &["-O3", "-fno-math-errno", &peer_source, "-o", executable, "-lm"]),
                0,
            )?;
        }
        let mut programs =
            [own, by_clang, by_gcc].map(|executable| bench.command(bench.folder.join(executable), &[size]));
        require_same_output(name, &mut programs)?;
        let [own, clang, gcc] = take_turns(&mut programs, bench.rounds)?;
        let (to_clang, to_faster) = (own.seconds / clang.seconds, own.seconds / clang.seconds.min(gcc.seconds));
        let ratios = match goal {
            Goal::Kernel => {
                kernel_ratios.push(to_faster);
                [judged(to_clang, KERNEL_GOAL), format!("{to_faster:.2}")]
            }
            Goal::Library(goal) => [format!("{to_clang:.2}"), judged(to_faster, goal)],
            Goal::Everyday(goal) => {
                everyday_ratios.push(to_faster);
                [format!("{to_clang:.2}"), judged(to_faster, goal)]
            }
        };
        table.row(&[&name, &own, &clang, &gcc, &ratios[0], &ratios[1]]);
    }
    let means =
        [("kernels", kernel_ratios, KERNEL_MEAN_GOAL), ("everyday programs", everyday_ratios, EVERYDAY_MEAN_GOAL)];
    for (name, ratios, goal) in means.into_iter().filter(|it| it.1.len() > 1) {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        table.row(&[&format!("geometric mean of the {name}"), &"", &"", &"", &"", &judged(mean, goal)]);
    }
    Ok(())
}

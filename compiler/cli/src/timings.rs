//! The phases of a build, and how long each took, for `--timings`.

use std::time::{Duration, Instant};

use crate::{output, progress};

#[derive(Clone, Copy)]
pub struct Phase {
    name: &'static str,
    activity: &'static str,
}

impl Phase {
    pub const CHECK: Self = Self { name: "check", activity: "checking" };
    pub const LOWER: Self = Self { name: "lower", activity: "lowering" };
    pub const CODEGEN: Self = Self { name: "codegen", activity: "generating code" };
    pub const LINK: Self = Self { name: "link", activity: "linking" };
}

pub struct Timings {
    start: Instant,
    phases: Vec<(&'static str, Duration)>,
}

impl Default for Timings {
    fn default() -> Self {
        Self { start: Instant::now(), phases: Vec::new() }
    }
}

impl Timings {
    pub fn measure<T>(&mut self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = progress::during(phase.activity, self.start, work);
        self.phases.push((phase.name, start.elapsed()));
        result
    }

    pub fn print(&self) {
        let rows = self.phases.iter().copied().chain([("total", self.start.elapsed())]);
        let table: String =
            rows.map(|(phase, time)| format!("{phase:<8}{:>9.1} ms\n", time.as_secs_f64() * 1e3)).collect();
        output::print_to_stderr(table.as_bytes());
    }
}

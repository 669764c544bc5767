//! How long each phase took, for `--timings`.

use std::time::{Duration, Instant};

use crate::output;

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
    pub fn measure<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.phases.push((phase, start.elapsed()));
        result
    }

    pub fn print(&self) {
        let rows = self.phases.iter().copied().chain([("total", self.start.elapsed())]);
        let table: String =
            rows.map(|(phase, time)| format!("{phase:<8}{:>9.1} ms\n", time.as_secs_f64() * 1e3)).collect();
        output::print_to_stderr(table.as_bytes());
    }
}

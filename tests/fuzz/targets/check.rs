//! Any text is checked. What the checker accepts must lower, and then runs in the interpreter for a while.

#![no_main]

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use sparrow_eval::Limits;
use sparrow_sema::{Loader, Lowering, Options};

const MAIN: &str = "main.spr";

/// Reaching a limit takes milliseconds with this.
const BUDGET_FACTOR: f64 = 0.002;

/// What only a whole program can get wrong, so that `check` does not look for it.
const FAULTS_OF_LOWERING: [&str; 2] = ["duplicate-symbol", "limit"];

fuzz_target!(|bytes: &[u8]| {
    let options = Options { budget_factor: Some(BUDGET_FACTOR), ..Options::default() };
    let mut compilation = sparrow_advice::compilation(OneFile(bytes.to_vec()), options);
    compilation.check_file(Path::new(MAIN));
    let is_accepted = !compilation.has_errors();
    let lowering = Lowering { checks: true, debug_info: true, needs_main: false, interpreted: true };
    let program = compilation.lower(lowering);
    for diagnostic in compilation.diagnostics() {
        let is_late = is_accepted && diagnostic.is_error() && !FAULTS_OF_LOWERING.contains(&diagnostic.code);
        assert!(!is_late && diagnostic.code != "internal", "{diagnostic:?}");
        for label in &diagnostic.labels {
            // This panics on a span that no report could show.
            compilation.sources().text(label.span);
        }
    }
    if let Some(program) = program.filter(|program| program.main.is_some()) {
        let limits = Limits { steps: 200_000, call_depth: 1_000, memory: 1 << 24 };
        _ = sparrow_eval::run(program, &[], limits, &mut std::io::empty(), &mut |_, _| {});
    }
});

// A change of bytes seldom gets past the parser, so most changes are of tokens and lines.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let random = &mut fastrand::Rng::with_seed(seed.into());
    if random.u8(..8) == 0 {
        return fuzzer_mutate(data, size, max_size);
    }
    let text = String::from_utf8_lossy(&data[..size]);
    let donor = sparrow_stdlib::MODULES[random.usize(..sparrow_stdlib::MODULES.len())].1;
    let mutant = sparrow_generator::mutate(&text, donor, random);
    let size = mutant.len().min(max_size);
    data[..size].copy_from_slice(&mutant.as_bytes()[..size]);
    size
});

struct OneFile(Vec<u8>);

impl Loader for OneFile {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Ok(self.0.clone())
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        (path == Path::new(MAIN)).then(|| path.to_owned())
    }

    fn library(&self, path: &str) -> Option<Cow<'static, str>> {
        sparrow_stdlib::source(path).map(Cow::Borrowed)
    }

    fn library_modules(&self) -> Vec<String> {
        sparrow_stdlib::MODULES.iter().map(|&(path, _)| path.to_owned()).collect()
    }

    fn print(&self, _: &[u8]) {}
}

//! Joins seeds of one family into a program, and judges what that prints.

use std::io;
use std::path::Path;

use crate::modules::Module;
use crate::seeds::{Family, Seed};

/// Starts the line with which each seed ends: a hash of the order of its constructions and destructions.
const HISTORY: &str = "history ";

/// A well-typed program with no undefined behaviour.
pub struct Program<'a> {
    pub modules: Vec<Module>,
    pub seeds: &'a [&'a Seed],
}

/// Where the output first goes wrong.
pub struct Mismatch {
    /// `None` if it is after the last seed.
    pub seed: Option<u64>,
    pub description: String,
}

impl<'a> Program<'a> {
    pub fn new(family: &Family, seeds: &'a [&'a Seed]) -> Self {
        let import = |seed: &&Seed| format!("import s{} = {}\n", seed.number, seed.modules[0].name);
        let calls: String = seeds.iter().map(|seed| format!("    s{}.run()\n    finish()\n", seed.number)).collect();
        let rest = ["import preamble\n".to_owned(), format!("fun sprMain\n{calls}")];
        let main = Module::new("main", seeds.iter().map(import).chain(rest));
        let mut modules = vec![main, Module::parse("preamble", include_str!("preamble.spr")), family.module.clone()];
        modules.extend(seeds.iter().flat_map(|seed| seed.modules.iter().cloned()));
        Self { modules, seeds }
    }

    /// The program starts in `main.spr`.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        Module::write_all(&self.modules, folder)
    }

    /// What each seed must print. The library promises no number of copies, so histories come from the interpreter.
    pub fn expected(&self, interpreted: &str) -> Vec<String> {
        let mut histories = interpreted.lines().filter(|line| line.starts_with(HISTORY));
        self.seeds.iter().map(|seed| format!("{}{}\n", seed.predicted, histories.next().unwrap_or(HISTORY))).collect()
    }

    pub fn compare(&self, output: &str, expected: &str) -> Option<Mismatch> {
        (output != expected).then(|| {
            let same = output.lines().zip(expected.lines()).take_while(|(got, wanted)| got == wanted).count();
            let finished = expected.lines().take(same).filter(|line| line.starts_with(HISTORY)).count();
            let [got, wanted] = [output, expected].map(|text| text.lines().nth(same).unwrap_or_default());
            let description = format!("line {} should be `{wanted}`, and is `{got}`", same + 1);
            Mismatch { seed: self.seeds.get(finished).map(|seed| seed.number), description }
        })
    }
}

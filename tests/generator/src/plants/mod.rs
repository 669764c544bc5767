//! Adds one lifetime mistake to a seed's program, and makes a twin in which it is corrected.

mod borrowers;
mod ends;
mod mistakes;
mod owners;
mod paths;
mod planter;

use std::io;
use std::path::Path;

use fastrand::Rng;

use self::mistakes::{MISTAKES, READ_AFTER_MOVE};
pub use self::planter::Feature;
use self::planter::{GAP, Planter, block};
use crate::generator::Generator;
use crate::modules::Module;
use crate::program::Program;
use crate::seeds::{Family, Seed};

const MODULE: &str = "planted";
/// Ends each line that belongs to the plant, rather than to the ordinary code around it.
const MARK: &str = " // planted";

/// A seed's program, which goes on to run one more module.
pub struct Plant {
    /// The first is the kind of mistake.
    pub features: Vec<Feature>,
    modules: Vec<Module>,
}

impl Plant {
    pub fn mistaken(family: &Family, seed: u64) -> Self {
        Self::new(family, seed, false)
    }

    /// The twin of [`Plant::mistaken`], which has the same shape and is sound.
    pub fn corrected(family: &Family, seed: u64) -> Self {
        Self::new(family, seed, true)
    }

    fn new(family: &Family, number: u64, is_corrected: bool) -> Self {
        let (Planter { declarations, features, .. }, mut generator) =
            (plant(number, is_corrected), family.generator(number));
        generator.add_plant(&declarations);
        let seed = Seed { number, modules: generator.modules, predicted: String::new() };
        let mut modules = Program::new(family, &[&seed]).modules;
        let main = &mut modules[0].declarations;
        main.insert(0, format!("import {MODULE}(start)\n"));
        main.push("    start()\n".to_owned());
        Self { features, modules }
    }

    /// The program starts in `main.spr`.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        Module::write_all(&self.modules, folder)
    }

    /// Lines count from 1.
    pub fn has_line(&self, file: &Path, line: usize) -> bool {
        let module = self.modules.iter().find(|module| file.file_stem().is_some_and(|stem| *stem == *module.name));
        let text = module.map(|module| module.declarations.concat()).unwrap_or_default();
        text.lines().zip(1..).any(|(text, number)| number == line && text.ends_with(MARK))
    }

    /// Whether the interpreter's error with this code is the mistake at work.
    pub fn is_shown_by(&self, code: &str) -> bool {
        matches!(code, "ct-bad-access" | "ct-bad-free") || code == "ct-check" && self.features[0].1 == READ_AFTER_MOVE
    }
}

fn plant(seed: u64, is_corrected: bool) -> Planter {
    // Not the numbers from which the seed's ordinary code is made.
    let mut random = Rng::with_seed(seed.rotate_left(32) ^ 0x5eed);
    let weighted: Vec<_> = MISTAKES.iter().flat_map(|mistake| vec![mistake; mistake.weight]).collect();
    let mistake = weighted[random.usize(..weighted.len())];
    loop {
        let mut planter = Planter::new(random.fork(), is_corrected);
        planter.note("mistake", mistake.name);
        if let Some(body) = (mistake.write)(&mut planter) {
            planter.declarations.push(block("fun start", &[&body]));
            return planter;
        }
    }
}

impl Generator {
    /// Puts the declarations into a module of their own, with ordinary statements in their gaps.
    fn add_plant(&mut self, declarations: &[String]) {
        let imports = [&*self.modules[0].name, "std.function"].map(|name| format!("import {name}\n"));
        self.modules.push(Module::new(MODULE, imports));
        for declaration in declarations {
            self.enter_module(self.modules.len() - 1);
            let mut text = String::new();
            for (index, line) in declaration.lines().filter(|line| !line.trim().is_empty()).enumerate() {
                if index == 1 && declaration.contains(GAP) {
                    text += &indented(&self.input(|_| true).text, "    ");
                }
                text += &match line.strip_suffix(GAP) {
                    Some(indentation) => indented(&self.scoped(|this| this.statement(1)).text, indentation),
                    None => format!("{line}{MARK}\n"),
                };
            }
            self.emit(text);
        }
    }
}

fn indented(text: &str, indentation: &str) -> String {
    text.lines().map(|line| format!("{indentation}{line}\n")).collect()
}

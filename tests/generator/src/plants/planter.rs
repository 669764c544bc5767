//! What is known while one plant is written.
//!
//! A plant is written twice from the same random numbers, with its mistake and without. So no choice may depend on
//! which of the two it is, and they differ only through [`Planter::either`].

use fastrand::Rng;

/// A line that the generator's ordinary code replaces.
pub const GAP: &str = "…";
/// Holds in every run, but not for all that a compiler knows.
pub const OPAQUE_TRUTH: &str = "programArgs.size > 0";

/// One choice that went into a plant, such as `("end", "growth")`.
pub type Feature = (&'static str, &'static str);

pub struct Planter {
    pub random: Rng,
    pub declarations: Vec<String>,
    pub features: Vec<Feature>,
    is_corrected: bool,
    names_made: usize,
}

impl Planter {
    pub fn new(random: Rng, is_corrected: bool) -> Self {
        Self { random, declarations: Vec::new(), features: Vec::new(), is_corrected, names_made: 0 }
    }

    pub fn either<T>(&self, mistaken: T, corrected: T) -> T {
        if self.is_corrected { corrected } else { mistaken }
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    pub fn note(&mut self, aspect: &'static str, choice: &'static str) {
        if !self.features.contains(&(aspect, choice)) {
            self.features.push((aspect, choice));
        }
    }

    pub fn name(&mut self, prefix: &str) -> String {
        self.names_made += 1;
        format!("{prefix}{}", self.names_made)
    }

    /// Declares something under a new name, which it gives.
    pub fn declare(&mut self, prefix: &str, declaration: impl FnOnce(&str) -> String) -> String {
        let name = self.name(prefix);
        self.declarations.push(declaration(&name));
        name
    }

    pub fn function(&mut self, prefix: &str, signature: &str, body: &[&str]) -> String {
        self.declare(prefix, |name| block(&format!("fun {name}{signature}"), body))
    }
}

/// Fills the holes of a template.
pub fn fill(template: &str, text: &str) -> String {
    template.replace('§', text)
}

/// The parts that are not empty, one below another.
pub fn lines(parts: &[&str]) -> String {
    parts.iter().flat_map(|part| part.lines()).collect::<Vec<_>>().join("\n")
}

pub fn block(header: &str, body: &[&str]) -> String {
    format!("{header}\n    {}", lines(body).replace('\n', "\n    "))
}

pub fn branch(body: &[&str]) -> String {
    block(&format!("if {OPAQUE_TRUTH}"), body)
}

//! Damages the fixtures at random, from fixed seeds.

use sparrow_syntax::print;

use crate::support::{Case, FIXTURES};

const ROUNDS: u64 = 3000;

const TOKENS: &str = "( ) [ ] { } , ; . : = ` ' \" <{ }> /* */ // \\ - .. ? :@ =- -> _ x 0 0x 1. é ∘ “ € ⌊ ⌋ ⟩ @ +. ct \
                      fun if else while for let return using datatype concept package import module try class fn const";
const GAPS: [&str; 12] =
    [" ", "   ", "\t", "\n", "\n\n\n", "\n  ", "\n    ", " \\\n", " /* c */ ", " /* c\n d */", " // c\n", "\n // c\n"];

/// A linear congruential generator.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }
}

fn mutant(seed: u64, insertions: &[&str], longest_cut: usize) -> String {
    let mut random = Random(seed);
    let mut text: Vec<char> = FIXTURES[random.below(FIXTURES.len())].1.chars().collect();
    for _ in 0..=random.below(6) {
        let start = random.below(text.len() + 1);
        let end = text.len().min(start + random.below(2) * random.below(longest_cut + 1));
        text.splice(start..end, insertions[random.below(insertions.len())].chars());
    }
    text.into_iter().collect()
}

/// Gives how many of the mutants were well formed, and so were formatted too.
fn check_mutants(insertions: &[&str], longest_cut: usize) -> usize {
    let is_well_formed = |&seed: &u64| {
        let text = mutant(seed, insertions, longest_cut);
        Case::expression(text.lines().nth(seed as usize % 20).unwrap_or_default());
        let case = Case::file(&text);
        assert!(print::json(&case.ast, &case.sources, case.parsed.root, &|_| None).starts_with(r#"{"kind":"file""#));
        if !case.is_formattable() {
            return false;
        }
        case.formatted();
        true
    };
    (0..ROUNDS).filter(is_well_formed).count()
}

#[test]
fn damaged_tokens_keep_every_invariant() {
    assert!(check_mutants(&TOKENS.split(' ').chain(GAPS).collect::<Vec<_>>(), 30) > 100);
}

#[test]
fn damaged_white_space_keeps_every_invariant() {
    assert!(check_mutants(&GAPS, 1) > 500);
}

//! Grouping by operand types, against enumerating every tree.

use fastrand::Rng;

use crate::support::check;

const OPERATORS: [&str; 3] = ["<+>", "<*>", "<->"];
const TYPES: [&str; 2] = ["A", "B"];
const VALUES: [&str; 2] = ["a", "b"];

#[derive(Clone, Copy)]
struct Overload {
    result: usize,
    level: Option<u8>,
}

struct Operator {
    level: u8,
    is_right_associative: bool,
    is_typed: bool,
    /// By the types of the left and the right operand.
    overloads: [[Option<Overload>; 2]; 2],
}

struct Program {
    table: [Operator; 3],
    operands: Vec<usize>,
    operators: Vec<usize>,
}

struct Reading {
    text: String,
    ty: usize,
    /// The top operator and its level.
    top: Option<(usize, u8)>,
    /// Whether the top operator is the first at its level, and so the one that competes with an operator to the left.
    is_first: bool,
}

impl Program {
    fn random(random: &mut Rng, with_own_levels: bool) -> Self {
        let table = [0, 1, 2].map(|index| {
            let mut overload = || {
                let level = (with_own_levels && random.bool()).then(|| random.u8(1..=4));
                (random.u8(..5) > 0).then_some(Overload { result: random.usize(..2), level })
            };
            let overloads = [[overload(), overload()], [overload(), overload()]];
            Operator {
                level: random.u8(1..=4),
                is_right_associative: random.u8(..4) == 0,
                is_typed: index == 0 || random.bool(),
                overloads,
            }
        });
        let mut operators: Vec<usize> = (0..random.usize(2..=5)).map(|_| random.usize(..3)).collect();
        let typed = random.usize(..operators.len());
        operators[typed] = 0;
        Self { table, operands: (0..=operators.len()).map(|_| random.usize(..2)).collect(), operators }
    }

    fn source(&self, is_switched_on: bool) -> String {
        let mut source = "datatype A\ndatatype B\n".to_owned();
        for (name, operator) in OPERATORS.iter().zip(&self.table) {
            source += &format!("using oper_precedence_{name} = {}\n", operator.level);
            source += &format!("using oper_assoc_{name} = {}\n", if operator.is_right_associative { -1 } else { 1 });
            source += &format!("using oper_typed_{name} = {}\n", operator.is_typed && is_switched_on);
            for (left, right) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let Some(Overload { result, level }) = operator.overloads[left][right] else { continue };
                let modifier = level.map_or(String::new(), |level| format!("[precedence({level})] "));
                source +=
                    &format!("{modifier}fun {name}(x: {}, y: {}) = {}()\n", TYPES[left], TYPES[right], TYPES[result]);
            }
        }
        let rest = self
            .operators
            .iter()
            .zip(&self.operands[1..])
            .map(|(&op, &ty)| format!(" {} {}", OPERATORS[op], VALUES[ty]));
        format!("{source}fun run(a: A, b: B) = {}{}\n", VALUES[self.operands[0]], rest.collect::<String>())
    }

    /// Every tree over the operands from `first` to `last` that resolves and is consistent.
    fn readings(&self, first: usize, last: usize) -> Vec<Reading> {
        if first == last {
            return vec![Reading {
                text: VALUES[self.operands[first]].to_owned(),
                ty: self.operands[first],
                top: None,
                is_first: true,
            }];
        }
        let mut readings = Vec::new();
        for split in first..last {
            let (name, operator) = (self.operators[split], &self.table[self.operators[split]]);
            for left in self.readings(first, split) {
                for right in self.readings(split + 1, last) {
                    let Some(overload) = operator.overloads[left.ty][right.ty] else { continue };
                    let level = overload.level.filter(|_| operator.is_typed).unwrap_or(operator.level);
                    let nests_right = |inner| inner == name && operator.is_right_associative;
                    let left_fits =
                        left.top.is_none_or(|(inner, own)| own > level || own == level && !nests_right(inner));
                    let right_fits = right
                        .top
                        .is_none_or(|(inner, own)| own > level || own == level && nests_right(inner) && right.is_first);
                    if left_fits && right_fits {
                        let text = format!("({} {} {})", left.text, OPERATORS[name], right.text);
                        let is_first = left.top.is_none_or(|(_, own)| own != level);
                        readings.push(Reading { text, ty: overload.result, top: Some((name, level)), is_first });
                    }
                }
            }
        }
        readings
    }
}

#[test]
fn finds_exactly_the_consistent_readings() {
    let mut random = Rng::with_seed(2);
    let mut outcomes = [0; 3];
    for _ in 0..600 {
        let program = Program::random(&mut random, true);
        let (source, readings) = (program.source(true), program.readings(0, program.operators.len()));
        let checked = check(&source);
        match &readings[..] {
            [] => assert!(matches!(checked.error_codes()[..], ["no-reading" | "no-operator", ..]), "{source}"),
            [only] => {
                assert_eq!(checked.error_codes(), [""; 0], "{source}");
                assert!(checked.folded_tree().contains(&only.text), "{source}should group as {}", only.text);
            }
            _ => assert_eq!(checked.error_codes(), ["several-readings"], "{source}"),
        }
        outcomes[readings.len().min(2)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 20), "too few of some outcome: {outcomes:?}");
}

#[test]
fn is_the_ordinary_fold_when_no_overload_has_a_level() {
    let mut random = Rng::with_seed(3);
    let mut valid = 0;
    for _ in 0..600 {
        let program = Program::random(&mut random, false);
        let [typed, ordinary] = [true, false].map(|is_switched_on| check(&program.source(is_switched_on)));
        assert_eq!(typed.error_codes().is_empty(), ordinary.error_codes().is_empty(), "{}", program.source(true));
        if ordinary.error_codes().is_empty() {
            valid += 1;
            let last_line = |tree: String| tree.lines().last().unwrap().to_owned();
            assert_eq!(last_line(typed.folded_tree()), last_line(ordinary.folded_tree()), "{}", program.source(true));
        }
    }
    assert!(valid >= 100);
}

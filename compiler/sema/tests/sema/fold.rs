//! The fold against a naive statement of the grouping rules, over random tables of precedences.

use sparrow_sema::fold::{Fixity, Step, fold};
use sparrow_syntax::Symbol;

enum Tree {
    Operand(usize),
    Infix(Box<Tree>, usize, Box<Tree>),
}

/// Rule 2: the higher precedence takes a shared operand; on a tie the left operator does, unless both are the same
/// right-associative one.
fn left_takes_it(left: &Fixity, right: &Fixity) -> bool {
    left.precedence > right.precedence
        || left.precedence == right.precedence && !(left.name == right.name && left.is_right_associative)
}

/// Applies, again and again, the first operator that keeps its right operand.
fn group_naively(operators: &[Fixity]) -> Tree {
    let mut operands: Vec<Tree> = (0..=operators.len()).map(Tree::Operand).collect();
    let mut left: Vec<usize> = (0..operators.len()).collect();
    while !left.is_empty() {
        let winner = left.windows(2).position(|pair| left_takes_it(&operators[pair[0]], &operators[pair[1]]));
        let position = winner.unwrap_or(left.len() - 1);
        let (a, b) = (operands.remove(position), operands.remove(position));
        operands.insert(position, Tree::Infix(a.into(), left.remove(position), b.into()));
    }
    operands.remove(0)
}

struct Sequence {
    operators: Vec<Fixity>,
    has_prefix: Vec<bool>,
    prefix_level: f64,
}

impl Sequence {
    /// The tree's text, and whether a prefix operator is still to be applied to it. Rule 3: a prefix operator moves
    /// out to the result of each operator of strictly higher precedence that has its operand on the left.
    fn show(&self, tree: &Tree) -> (String, bool) {
        match tree {
            Tree::Operand(index) => (format!("x{index}"), self.has_prefix[*index]),
            Tree::Infix(left, operator, right) => {
                let (fixity, (left, is_pending)) = (self.operators[*operator], self.show(left));
                let moves_out = is_pending && fixity.precedence > self.prefix_level;
                (
                    format!(
                        "({} {} {})",
                        applied((left, is_pending && !moves_out)),
                        fixity.name,
                        applied(self.show(right))
                    ),
                    moves_out,
                )
            }
        }
    }

    fn folded(&self) -> String {
        let (steps, errors) = fold(&self.operators, |index| self.has_prefix[index], self.prefix_level);
        assert_eq!(errors, []);
        let mut stack: Vec<String> = Vec::new();
        for step in steps {
            let text = match step {
                Step::Operand(index) => applied((format!("x{index}"), self.has_prefix[index])),
                Step::Bare(index) => format!("x{index}"),
                Step::Prefixes(_) => applied((stack.pop().unwrap(), true)),
                Step::Infix(index) => {
                    let (right, left) = (stack.pop().unwrap(), stack.pop().unwrap());
                    format!("({left} {} {right})", self.operators[index].name)
                }
                Step::Ternary(..) | Step::Chain(_) => panic!("the table has no such operator"),
            };
            stack.push(text);
        }
        assert_eq!(stack.len(), 1);
        stack.remove(0)
    }
}

fn applied((text, has_prefix): (String, bool)) -> String {
    if has_prefix { format!("(-{text})") } else { text }
}

#[test]
fn agrees_with_the_rules_on_random_tables() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        // Few levels, so that ties are common.
        let table = ["+", "*", "^", "=", "<>"].map(|name| Fixity {
            is_right_associative: random.bool(),
            ..Fixity::left_associative(Symbol::new(name), f64::from(random.u8(1..=4)))
        });
        let operators: Vec<Fixity> = (0..random.usize(0..12)).map(|_| table[random.usize(..table.len())]).collect();
        let has_prefix = (0..=operators.len()).map(|_| random.u8(..3) == 0).collect();
        let sequence = Sequence { operators, has_prefix, prefix_level: f64::from(random.u8(1..=4)) };
        let expected = applied(sequence.show(&group_naively(&sequence.operators)));
        assert_eq!(sequence.folded(), expected, "{:?}, prefixes at {}", sequence.operators, sequence.prefix_level);
    }
}

#[test]
fn a_long_sequence_needs_no_stack() {
    let assign = Fixity { is_right_associative: true, ..Fixity::left_associative(Symbol::new("="), 1.0) };
    let (steps, _) = fold(&vec![assign; 1_000_000], |_| false, 0.0);
    assert_eq!((steps.len(), steps.last()), (2_000_001, Some(&Step::Infix(0))));
}

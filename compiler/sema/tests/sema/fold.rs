//! The fold against a naive statement of the grouping rules, over random tables of precedences.

use sparrow_sema::fold::{Fixity, Step, Unary, fold};
use sparrow_syntax::{NodeId, Symbol};

enum Tree {
    Operand(usize),
    Infix(Box<Tree>, Fixity, Box<Tree>),
    Postfix(Box<Tree>, Unary),
}

/// What stands between the operands, once the prefix operators are set aside.
#[derive(Clone, Copy)]
enum Operator {
    Infix(Fixity),
    Postfix(Unary),
}

/// The higher precedence takes a shared operand; on a tie the left operator does, unless both are the same
/// right-associative one. A postfix operator wants no operand on its right.
fn left_takes_it(left: Operator, right: Operator) -> bool {
    match (left, right) {
        (Operator::Postfix(_), _) => true,
        (Operator::Infix(left), Operator::Postfix(right)) => left.precedence >= right.level,
        (Operator::Infix(left), Operator::Infix(right)) => {
            left.precedence > right.precedence
                || left.precedence == right.precedence && !(left.name == right.name && left.is_right_associative)
        }
    }
}

#[derive(Debug)]
struct Sequence {
    operators: Vec<Fixity>,
    unary: Vec<Unary>,
}

impl Sequence {
    fn unary_on(&self, operand: usize, is_prefix: bool) -> Vec<Unary> {
        self.unary.iter().copied().filter(|it| it.operand == operand && it.is_prefix == is_prefix).collect()
    }

    /// Applies, again and again, the first operator that keeps its right operand.
    fn group_naively(&self) -> Tree {
        let mut operands: Vec<Tree> = (0..=self.operators.len()).map(Tree::Operand).collect();
        let after = |index| {
            let postfixes = self.unary_on(index, false).into_iter().map(Operator::Postfix);
            postfixes.chain(self.operators.get(index).copied().map(Operator::Infix))
        };
        let mut left: Vec<Operator> = (0..operands.len()).flat_map(after).collect();
        while !left.is_empty() {
            let position = left.windows(2).position(|pair| left_takes_it(pair[0], pair[1])).unwrap_or(left.len() - 1);
            let first = operands.remove(position).into();
            let tree = match left.remove(position) {
                Operator::Infix(fixity) => Tree::Infix(first, fixity, operands.remove(position).into()),
                Operator::Postfix(postfix) => Tree::Postfix(first, postfix),
            };
            operands.insert(position, tree);
        }
        operands.remove(0)
    }

    /// The tree's text, and the prefix operators that are still to be applied to it. One moves out, with those before
    /// it, to the result of each operator of strictly higher precedence that has its operand on the left.
    fn show(&self, tree: &Tree) -> (String, Vec<Unary>) {
        let taken_at = |left: &Tree, level: f64| {
            let (text, mut prefixes) = self.show(left);
            let staying = prefixes.split_off(prefixes.iter().rposition(|it| it.level < level).map_or(0, |it| it + 1));
            (applied((text, staying)), prefixes)
        };
        match tree {
            Tree::Operand(index) => (format!("x{index}"), self.unary_on(*index, true)),
            Tree::Infix(left, fixity, right) => {
                let (left, prefixes) = taken_at(left, fixity.precedence);
                (format!("({left} {} {})", fixity.name, applied(self.show(right))), prefixes)
            }
            Tree::Postfix(left, postfix) => {
                let (left, prefixes) = taken_at(left, postfix.level);
                (format!("({left} u{})", postfix.operator.index()), prefixes)
            }
        }
    }

    fn folded(&self) -> String {
        let (steps, errors) = fold(&self.operators, &self.unary);
        assert_eq!(errors, []);
        let mut stack: Vec<String> = Vec::new();
        for step in steps {
            let operands = stack.split_off(stack.len() - step.operand_count());
            stack.push(match step {
                Step::Operand(index) => applied((format!("x{index}"), self.unary_on(index, true))),
                Step::Bare(index) => format!("x{index}"),
                Step::Prefix(operator) => format!("(u{} {})", operator.index(), operands[0]),
                Step::Postfix(operator) => format!("({} u{})", operands[0], operator.index()),
                Step::Infix(index) => format!("({} {} {})", operands[0], self.operators[index].name, operands[1]),
                Step::Ternary(..) | Step::Chain(_) => panic!("the table has no such operator"),
            });
        }
        assert_eq!(stack.len(), 1);
        stack.remove(0)
    }
}

fn applied((text, prefixes): (String, Vec<Unary>)) -> String {
    prefixes.iter().rev().fold(text, |text, prefix| format!("(u{} {text})", prefix.operator.index()))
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
        let mut unary = Vec::new();
        for (operand, is_prefix) in (0..=operators.len()).flat_map(|operand| [(operand, true), (operand, false)]) {
            while random.u8(..3) == 0 {
                let (operator, level) = (NodeId::from_index(unary.len()), f64::from(random.u8(1..=4)));
                unary.push(Unary { operator, operand, is_prefix, level });
            }
        }
        let sequence = Sequence { operators, unary };
        assert_eq!(sequence.folded(), applied(sequence.show(&sequence.group_naively())), "{sequence:?}");
    }
}

#[test]
fn a_long_sequence_needs_no_stack() {
    let assign = Fixity { is_right_associative: true, ..Fixity::left_associative(Symbol::new("="), 1.0) };
    let (steps, _) = fold(&vec![assign; 1_000_000], &[]);
    assert_eq!((steps.len(), steps.last()), (2_000_001, Some(&Step::Infix(0))));
}

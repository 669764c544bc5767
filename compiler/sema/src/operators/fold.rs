//! Grouping a flat sequence by precedence. This needs no types and no scopes, and takes linear time.
//!
//! The result is the tree in postfix order, so that it is walked with a loop and a stack: `a + b * c` gives
//! `a b c * +`. Operands and infix operators are numbered from 0, so operator `i` stands after operand `i`.

use smallvec::SmallVec;
use sparrow_syntax::{NodeId, Symbol};

/// How one operator groups.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fixity {
    pub name: Symbol,
    /// Higher binds tighter.
    pub precedence: f64,
    pub is_right_associative: bool,
    /// Right associativity holds among operators of one kin. Unless it declares one, an operator is its own.
    pub kin: Symbol,
    pub is_non_associative: bool,
    pub is_chained: bool,
    pub family: Option<Symbol>,
    /// The operator that closes this one's middle operand.
    pub second: Option<Symbol>,
}

impl Fixity {
    /// Whether, at equal precedence, `next` takes the operand between the two.
    pub fn yields_to(&self, next: &Self) -> bool {
        self.kin == next.kin && self.is_right_associative && next.is_right_associative
    }

    pub fn left_associative(name: Symbol, precedence: f64) -> Self {
        Self {
            name,
            precedence,
            is_right_associative: false,
            kin: name,
            is_non_associative: false,
            is_chained: false,
            family: None,
            second: None,
        }
    }
}

/// A prefix or a postfix operator, with the operand that it is written on.
#[derive(Clone, Copy, Debug)]
pub struct Unary {
    pub operator: NodeId,
    pub operand: usize,
    pub is_prefix: bool,
    pub level: f64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Pushes an operand with its unary operators.
    Operand(usize),
    /// Pushes an operand without them.
    Bare(usize),
    Prefix(NodeId),
    Postfix(NodeId),
    Infix(usize),
    /// The first and the second operator, on three operands.
    Ternary(usize, usize),
    /// Two or more chained operators, on one more operand than that.
    Chain(Box<[usize]>),
}

impl Step {
    /// How many earlier results it takes.
    pub fn operand_count(&self) -> usize {
        match self {
            Self::Operand(_) | Self::Bare(_) => 0,
            Self::Prefix(_) | Self::Postfix(_) => 1,
            Self::Infix(_) => 2,
            Self::Ternary(..) => 3,
            Self::Chain(links) => links.len() + 1,
        }
    }
}

/// Two operators, the left one first, that the declarations leave in no order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldError {
    NonAssociative(usize, usize),
    MixedFamilies(usize, usize),
}

pub type Steps = SmallVec<[Step; 8]>;

const ANY_LEVEL: f64 = f64::NEG_INFINITY;

/// Groups `operators.len() + 1` operands, on which the `unary` operators stand in source order. After an error it
/// groups as if there were none.
pub fn fold(operators: &[Fixity], mut unary: &[Unary]) -> (Steps, Vec<FoldError>) {
    let mut folder = Folder {
        operators,
        steps: Steps::new(),
        errors: Vec::new(),
        operands: SmallVec::new(),
        waiting: SmallVec::new(),
    };
    let partners = match_seconds(operators);
    for index in 0..=operators.len() {
        let own;
        (own, unary) = unary.split_at(unary.iter().take_while(|it| it.operand == index).count());
        let (prefixes, postfixes) = own.split_at(own.iter().take_while(|it| it.is_prefix).count());
        folder.steps.push(if own.is_empty() { Step::Operand(index) } else { Step::Bare(index) });
        folder.operands.push(Operand { root: None, prefixes, is_untouched: postfixes.is_empty() });
        postfixes.iter().for_each(|&postfix| folder.apply_postfix(postfix));
        match partners.get(index).copied().flatten() {
            _ if index == operators.len() => folder.reduce_down_to(ANY_LEVEL),
            Some(first) if first < index => folder.close_middle(index),
            partner => folder.push_operator(index, partner.is_some()),
        }
    }
    (folder.steps, folder.errors)
}

/// For each operator, the other one of its three-operand pair. Empty if there is no pair.
fn match_seconds(operators: &[Fixity]) -> Vec<Option<usize>> {
    if operators.iter().all(|operator| operator.second.is_none()) {
        return Vec::new();
    }
    let mut partners = vec![None; operators.len()];
    let mut open: Vec<usize> = Vec::new();
    // How many open operators wait for each second, so that other operators need no search.
    let mut awaited: rustc_hash::FxHashMap<Option<Symbol>, usize> = Default::default();
    for (index, operator) in operators.iter().enumerate() {
        if awaited.get(&Some(operator.name)).is_some_and(|&count| count > 0) {
            while let Some(first) = open.pop() {
                *awaited.entry(operators[first].second).or_default() -= 1;
                if operators[first].second == Some(operator.name) {
                    (partners[first], partners[index]) = (Some(index), Some(first));
                    break;
                }
            }
        } else if operator.second.is_some() {
            *awaited.entry(operator.second).or_default() += 1;
            open.push(index);
        }
    }
    partners
}

struct Folder<'a> {
    operators: &'a [Fixity],
    steps: Steps,
    errors: Vec<FoldError>,
    operands: SmallVec<[Operand<'a>; 8]>,
    waiting: SmallVec<[Waiting; 8]>,
}

#[derive(Clone, Copy)]
struct Operand<'a> {
    /// The operator whose result it is.
    root: Option<usize>,
    /// The prefix operators that are still to be applied to it, outermost first.
    prefixes: &'a [Unary],
    /// Whether it is one written operand, with all of its prefix operators still to come and no postfix one.
    is_untouched: bool,
}

/// An operator that has its left operand.
#[derive(Clone, Copy)]
struct Waiting {
    operator: usize,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Infix,
    /// It continues the chain of the operator below it.
    Link,
    /// Its middle operand is being read.
    Open,
    Ternary {
        second: usize,
    },
}

impl Folder<'_> {
    fn push_operator(&mut self, index: usize, opens: bool) {
        let next = self.operators[index];
        let mut role = if opens { Role::Open } else { Role::Infix };
        while let Some(&top) = self.waiting.last().filter(|top| top.role != Role::Open) {
            let earlier = self.operators[top.operator];
            if earlier.precedence < next.precedence {
                break;
            }
            if earlier.precedence == next.precedence {
                if earlier.is_chained && next.is_chained && !opens && matches!(top.role, Role::Infix | Role::Link) {
                    role = Role::Link;
                    break;
                }
                if earlier.is_non_associative || next.is_non_associative {
                    self.errors.push(FoldError::NonAssociative(top.operator, index));
                }
                if earlier.yields_to(&next) {
                    break;
                }
            }
            self.reduce();
        }
        self.apply_prefixes(if role == Role::Link { ANY_LEVEL } else { next.precedence });
        self.waiting.push(Waiting { operator: index, role });
    }

    fn apply_postfix(&mut self, postfix: Unary) {
        self.reduce_down_to(postfix.level);
        self.steps.push(Step::Postfix(postfix.operator));
        self.operands.last_mut().into_iter().for_each(|operand| operand.root = None);
    }

    fn close_middle(&mut self, second: usize) {
        self.reduce_down_to(ANY_LEVEL);
        if let (Some(open), Some(middle)) = (self.waiting.last_mut(), self.operands.last_mut()) {
            (open.role, middle.root) = (Role::Ternary { second }, None);
        }
    }

    /// Finishes what binds at least as tightly as `level`, back to the last open three-operand operator.
    fn reduce_down_to(&mut self, level: f64) {
        let operators = self.operators;
        let is_due = |top: &Waiting| top.role != Role::Open && operators[top.operator].precedence >= level;
        while self.waiting.last().is_some_and(is_due) {
            self.reduce();
        }
        self.apply_prefixes(level);
    }

    /// Applies the top operand's prefix operators, from the innermost, while they bind at least as tightly as `level`.
    #[inline]
    fn apply_prefixes(&mut self, level: f64) {
        let Some(top) = self.operands.last_mut().filter(|top| !top.prefixes.is_empty()) else { return };
        let due = top.prefixes.iter().rev().take_while(|prefix| prefix.level >= level).count();
        let (later, now) = top.prefixes.split_at(top.prefixes.len() - due);
        match self.steps.last_mut() {
            Some(last) if top.is_untouched && later.is_empty() => *last = Step::Operand(now[0].operand),
            _ => self.steps.extend(now.iter().rev().map(|prefix| Step::Prefix(prefix.operator))),
        }
        (top.prefixes, top.is_untouched) = (later, top.is_untouched && now.is_empty());
    }

    fn reduce(&mut self) {
        self.apply_prefixes(ANY_LEVEL);
        let first = self.waiting.iter().rposition(|waiting| waiting.role != Role::Link).unwrap_or(0);
        let Waiting { operator, role } = self.waiting[first];
        let links = self.waiting.len() - first;
        let (step, operand_count) = match role {
            Role::Ternary { second } => (Step::Ternary(operator, second), 3),
            _ if links == 1 => (Step::Infix(operator), 2),
            _ => (Step::Chain(self.waiting[first..].iter().map(|link| link.operator).collect()), links + 1),
        };
        let leftmost = self.operands.len() - operand_count;
        for (position, operand) in self.operands[leftmost..].iter().enumerate() {
            let outer = self.waiting[first + position.min(links - 1)].operator;
            if let Some(inner) = operand.root
                && let (Some(a), Some(b)) = (self.operators[inner].family, self.operators[outer].family)
                && a != b
            {
                self.errors.push(FoldError::MixedFamilies(inner.min(outer), inner.max(outer)));
            }
        }
        self.steps.push(step);
        self.waiting.truncate(first);
        self.operands.truncate(leftmost + 1);
        let result = &mut self.operands[leftmost];
        (result.root, result.is_untouched) = (Some(operator), false);
    }
}

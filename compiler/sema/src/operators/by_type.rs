//! Grouping by the precedences of the overloads themselves.
//!
//! Every way to read each span of the sequence is found from those of the shorter spans. Readings that look the
//! same from outside, in type and in their top operator, share one entry, which keeps the search polynomial.

use std::ops::Range;

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Span};

use super::Form;
use super::fixity::{DeclaredFixity, own_precedence};
use super::fold::{Fixity, Step, Steps};
use super::intent::Resolution;
use super::sequence::{Operand, run_steps, written_operator};
use super::terms::Terms;
use crate::errors::Finding;
use crate::{Checker, expressions, record};

const MAX_OPERATORS: usize = 64;

/// A generic operator can give each tree a type of its own, and then nothing is shared.
const MAX_CALLS: usize = 400_000;

/// One tree over a span, with the level at which each of its operators is called.
#[derive(Clone)]
pub struct ReadingTree {
    pub steps: Steps,
    pub levels: Vec<(usize, f64)>,
}

#[derive(Clone)]
pub struct Reading {
    pub value: ExprId,
    top: Option<Top>,
    /// Two are enough to show that there are several.
    pub trees: Vec<ReadingTree>,
}

/// The operator that a reading calls last, at the level of its overload.
#[derive(Clone, Copy, PartialEq)]
struct Top {
    fixity: Fixity,
    /// Whether its left operand is a call at the same level, so that it is not the first operator at that level.
    continues_a_run: bool,
}

impl Top {
    fn fits_left_of(self, outer: &Fixity) -> bool {
        self.fixity.precedence > outer.precedence || self.may_tie_with(outer) && !self.fixity.yields_to(outer)
    }

    fn fits_right_of(self, outer: &Fixity) -> bool {
        self.fixity.precedence > outer.precedence
            || self.may_tie_with(outer) && outer.yields_to(&self.fixity) && !self.continues_a_run
    }

    fn may_tie_with(self, outer: &Fixity) -> bool {
        self.fixity.precedence == outer.precedence && !self.fixity.is_non_associative && !outer.is_non_associative
    }
}

struct Chart<'a> {
    terms: Terms,
    declared: &'a [DeclaredFixity],
    operands: &'a [ExprId],
    calls: usize,
}

enum Part {
    /// A run of operands and ordinary infix operators, which types may group otherwise.
    Open(Steps),
    Fixed(Step),
}

/// Splits `ordinary` at its chains and three-operand operators, which keep their place, as does all above them.
fn parts(ordinary: &[Step]) -> Vec<Part> {
    let mut parts = Vec::new();
    for step in ordinary {
        match (step, &mut parts[..]) {
            // Here a unary operator belongs to its operand.
            (&(Step::Operand(index) | Step::Bare(index)), _) => {
                parts.push(Part::Open([Step::Operand(index)].into_iter().collect()))
            }
            (Step::Prefix(_) | Step::Postfix(_), _) => {}
            (Step::Infix(_), [.., Part::Open(left), Part::Open(right)]) => {
                left.extend(right.drain(..).chain([step.clone()]));
                parts.pop();
            }
            _ => parts.push(Part::Fixed(step.clone())),
        }
    }
    parts
}

/// `grouping` starts as how the sequence would group if no overload had a level, and ends as how it does.
pub fn typed_sequence(
    cx: &mut Checker,
    terms: Terms,
    grouping: &mut Steps,
    declared: &[DeclaredFixity],
    resolution: &mut Resolution,
) -> Operand {
    let span = cx.span(terms.node);
    if declared.len() > MAX_OPERATORS {
        refuse_typed(cx, span, format!("holds at most {MAX_OPERATORS} operators"));
        return (cx.hir.error(span), span);
    }
    let operands: Vec<ExprId> =
        (0..=declared.len()).map(|index| expressions::check_value(cx, terms.operand(&cx.ast, index))).collect();
    let mut search = Chart { terms, declared, operands: &operands, calls: 0 };
    let mut steps = Steps::new();
    for part in parts(grouping) {
        match part {
            _ if cx.any_error(&operands) => return (cx.hir.error(span), span),
            Part::Fixed(step) => steps.push(step),
            Part::Open(ordinary) => match only_reading(cx, &mut search, ordinary) {
                Some(read) => steps.extend(read),
                None => return (cx.hir.error(span), span),
            },
        }
    }
    record::note_fold(cx, terms, &steps);
    *grouping = steps;
    run_steps(cx, terms, grouping, resolution, |_, index| operands[index])
}

/// The one consistent reading of the operands that `ordinary` groups; `None` after an error.
fn only_reading(cx: &mut Checker, search: &mut Chart<'_>, ordinary: Steps) -> Option<Steps> {
    let Chart { terms, operands, .. } = *search;
    let mut indices =
        ordinary.iter().filter_map(|step| if let Step::Operand(index) = *step { Some(index) } else { None });
    let first = indices.next()?;
    let range = first..indices.next_back().unwrap_or(first) + 1;
    if !search.declared[range.start..range.end - 1].iter().any(|declared| declared.is_typed) {
        return Some(ordinary);
    }
    // The second attempt must not add readings to a sequence that has one without it.
    let mut readings = cx.strictly(|cx| find_readings(cx, search, range.clone(), true));
    if readings.is_empty() && cx.allows_second_attempt {
        readings = find_readings(cx, search, range.clone(), true);
    }
    if search.calls > MAX_CALLS {
        refuse_typed(cx, cx.span(terms.node), "has too many possible types here".to_owned());
        return None;
    }
    if let [Reading { trees, .. }] = &readings[..]
        && let [only] = &trees[..]
    {
        return Some(only.steps.clone());
    }
    let is_ambiguous = !readings.is_empty();
    if !is_ambiguous && !cx.is_probe {
        readings = find_readings(cx, search, range, false);
    }
    // If no tree resolves at all, the ordinary one shows where.
    let (ordinary_value, _) = if readings.is_empty() {
        run_steps(cx, terms, &ordinary, &mut Resolution::default(), |_, index| operands[index])
    } else {
        (operands[first], cx.span(terms.node))
    };
    if !cx.is_error(ordinary_value) {
        cx.report_as(Finding::NoSingleReading { terms, readings: &readings, is_ambiguous });
    }
    None
}

fn refuse_typed(cx: &mut Checker, span: Span, problem: String) {
    cx.report(|_| {
        let message = format!("an expression that is grouped by operand types {problem}");
        Diagnostic::error("typed-sequence", span, message).help("split it with parentheses")
    });
}

/// The readings of the operands in `range`.
fn find_readings(cx: &mut Checker, search: &mut Chart<'_>, range: Range<usize>, only_consistent: bool) -> Vec<Reading> {
    let leaf = |index: usize| {
        let tree = ReadingTree { steps: [Step::Operand(index)].into_iter().collect(), levels: Vec::new() };
        vec![vec![Reading { value: search.operands[index], top: None, trees: vec![tree] }]]
    };
    // `chart[first][length - 1]`, counting from the start of the range.
    let mut chart: Vec<Vec<Vec<Reading>>> = range.clone().map(leaf).collect();
    for length in 2..=range.len() {
        for first in 0..=range.len() - length {
            let mut cell = Vec::new();
            for operator in first..first + length - 1 {
                for left in &chart[first][operator - first] {
                    for right in &chart[operator + 1][first + length - operator - 2] {
                        combine(cx, search, range.start + operator, [left, right], only_consistent, &mut cell);
                    }
                }
            }
            chart[first].push(cell);
        }
    }
    chart.swap_remove(0).pop().unwrap_or_default()
}

fn combine(
    cx: &mut Checker,
    search: &mut Chart<'_>,
    operator: usize,
    sides: [&Reading; 2],
    only_consistent: bool,
    cell: &mut Vec<Reading>,
) {
    let DeclaredFixity { fixity, is_typed, .. } = search.declared[operator];
    let [left, right] = sides;
    let is_consistent = |level: f64| {
        let own = Fixity { precedence: level, ..fixity };
        !only_consistent
            || left.top.is_none_or(|top| top.fits_left_of(&own)) && right.top.is_none_or(|top| top.fits_right_of(&own))
    };
    if search.calls > MAX_CALLS || !is_typed && !is_consistent(fixity.precedence) {
        return;
    }
    let node = search.terms.operator(&cx.ast, operator);
    let operands = sides.map(|side| (side.value, cx.span(node)));
    let call = cx.probe(|cx| cx.unevaluated(|cx| written_operator(cx, node, Form::Infix, &operands, None).0));
    let value = call.map(|call| call.value).filter(|&value| !cx.is_error(value));
    let own_level = match call.and_then(|call| call.function).map(|function| cx.functions[function].source) {
        Some(FunctionSource::Written(template)) if is_typed => own_precedence(cx, template),
        _ => None,
    };
    let level = own_level.unwrap_or(fixity.precedence);
    let value = value.filter(|_| is_consistent(level));
    search.calls += 1;
    let Some(value) = value else { return };
    let continues_a_run = left.top.is_some_and(|top| top.fixity.precedence == level);
    let top = Some(Top { fixity: Fixity { precedence: level, ..fixity }, continues_a_run });
    let looks_the_same = |reading: &Reading| {
        reading.top == top
            && cx.ty(reading.value) == cx.ty(value)
            && cx.expr(reading.value).is_constant == cx.expr(value).is_constant
    };
    let index = cell.iter().position(looks_the_same).unwrap_or_else(|| {
        cell.push(Reading { value, top, trees: Vec::new() });
        cell.len() - 1
    });
    let trees = &mut cell[index].trees;
    let pairs = left.trees.iter().flat_map(|left| right.trees.iter().map(move |right| (left, right)));
    let room = 2 - trees.len();
    trees.extend(pairs.take(room).map(|(left, right)| ReadingTree {
        steps: left.steps.iter().chain(&right.steps).cloned().chain([Step::Infix(operator)]).collect(),
        levels: [&left.levels[..], &[(operator, level)], &right.levels].concat(),
    }));
}

//! Functions that call themselves on every path.

use sparrow_hir::*;
use sparrow_syntax::Span;

use crate::references::Analysis;

/// How many other functions are looked into, and how many nodes in all.
const MOST_CALLS_BETWEEN: usize = 3;
const MOST_NODES: usize = 2000;

/// What running some code is sure to come to.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Recurses(Span),
    GoesOn,
    MayLeave,
}

struct Search<'s, 'a> {
    analysis: &'s Analysis<'a>,
    function: FunctionId,
    depth: usize,
    nodes: usize,
}

/// The call in `body` that always leads back to `function`.
pub fn certain_call(analysis: &Analysis, function: FunctionId, body: ExprId) -> Option<Span> {
    match (Search { analysis, function, depth: 0, nodes: 0 }).outcome(body) {
        Outcome::Recurses(call) => Some(call),
        _ => None,
    }
}

impl Search<'_, '_> {
    fn outcome(&mut self, expr: ExprId) -> Outcome {
        self.nodes += 1;
        let Expr { kind, span, .. } = *self.analysis.hir.expr(expr);
        with_stack(|| match kind {
            _ if self.nodes > MOST_NODES => Outcome::MayLeave,
            ExprKind::If { condition, then, otherwise } => self.branching(condition, then, otherwise),
            ExprKind::Choice { condition, then, otherwise } => self.branching(condition, then, Some(otherwise)),
            ExprKind::While { condition, body, .. } => self.branching(condition, body, None),
            ExprKind::Defer(_) => Outcome::GoesOn,
            _ => match (self.operands(expr), kind) {
                (Outcome::GoesOn, ExprKind::Call { function, .. }) => self.call(function, span),
                (Outcome::GoesOn, ExprKind::Return(_) | ExprKind::Break | ExprKind::Continue) => Outcome::MayLeave,
                (outcome, _) => outcome,
            },
        })
    }

    fn operands(&mut self, expr: ExprId) -> Outcome {
        let mut outcome = Outcome::GoesOn;
        self.analysis.hir.for_each_child(expr, |child| {
            if outcome == Outcome::GoesOn {
                outcome = self.outcome(child);
            }
        });
        outcome
    }

    fn branching(&mut self, condition: ExprId, then: ExprId, otherwise: Option<ExprId>) -> Outcome {
        let before = self.outcome(condition);
        if before != Outcome::GoesOn {
            return before;
        }
        match (self.outcome(then), otherwise.map_or(Outcome::GoesOn, |otherwise| self.outcome(otherwise))) {
            (Outcome::MayLeave, _) | (_, Outcome::MayLeave) => Outcome::MayLeave,
            (first @ Outcome::Recurses(_), Outcome::Recurses(_)) => first,
            _ => Outcome::GoesOn,
        }
    }

    fn call(&mut self, callee: FunctionId, span: Span) -> Outcome {
        if callee == self.function {
            return Outcome::Recurses(span);
        }
        if self.analysis.hir.functions[callee].modifiers.has(Flag::NoReturn) {
            return Outcome::MayLeave;
        }
        let is_worth_a_look = self.depth < MOST_CALLS_BETWEEN && self.analysis.is_recursive(callee);
        let Some(body) = self.analysis.source.body(callee).filter(|_| is_worth_a_look) else { return Outcome::GoesOn };
        self.depth += 1;
        let inside = self.outcome(body);
        self.depth -= 1;
        if let Outcome::Recurses(_) = inside { Outcome::Recurses(span) } else { Outcome::GoesOn }
    }
}

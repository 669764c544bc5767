//! Which parts of the typed tree control can reach, as far as constant conditions tell.

use rustc_hash::FxHashSet;
use sparrow_ir::BinaryOp;

use crate::*;

/// Each `&&` of a long run asks about all those before it, which would otherwise take quadratic time.
const MOST_NESTED_CONDITIONS: usize = 64;

/// The values of some `Bool` parameters.
pub type Truths = Vec<(LocalId, bool)>;

/// `root`, and all that `children` leads to from it.
pub fn descendants(root: ExprId, children: impl Fn(ExprId, &mut dyn FnMut(ExprId))) -> FxHashSet<ExprId> {
    let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
    while let Some(expr) = pending.pop() {
        children(expr, &mut |child| pending.extend(seen.insert(child).then_some(child)));
    }
    seen
}

impl Program {
    pub fn taken(&self, code: ExprId, truths: &Truths) -> FxHashSet<ExprId> {
        descendants(code, |expr, visit| self.for_each_taken(expr, truths, visit))
    }

    pub fn for_each_taken(&self, expr: ExprId, truths: &Truths, mut visit: impl FnMut(ExprId)) {
        use ExprKind::*;
        match self.expr(expr).kind {
            Choice { condition, then, otherwise } if let Some(holds) = self.known_truth(condition, truths) => {
                [condition, if holds { then } else { otherwise }].into_iter().for_each(visit);
            }
            If { condition, then, otherwise } if let Some(holds) = self.known_truth(condition, truths) => {
                [Some(condition), if holds { Some(then) } else { otherwise }].into_iter().flatten().for_each(visit);
            }
            While { condition, .. } if self.known_truth(condition, truths) == Some(false) => visit(condition),
            Block(list) | Group(list) => {
                for &statement in self.list(list) {
                    visit(statement);
                    if self.always_jumps(statement, truths) {
                        break;
                    }
                }
            }
            _ => self.for_each_child(expr, visit),
        }
    }

    fn always_jumps(&self, statement: ExprId, truths: &Truths) -> bool {
        let jumps = |inner| with_stack(|| self.always_jumps(inner, truths));
        match self.expr(statement).kind {
            ExprKind::Return(_) | ExprKind::Break | ExprKind::Continue => true,
            ExprKind::Block(list) | ExprKind::Group(list) => self.list(list).iter().copied().any(jumps),
            ExprKind::Bind { body, .. } => jumps(body),
            ExprKind::If { condition, then, otherwise } => {
                let holds = self.known_truth(condition, truths);
                (holds == Some(false) || jumps(then)) && (holds == Some(true) || otherwise.is_some_and(jumps))
            }
            _ => false,
        }
    }

    pub fn known_truth(&self, condition: ExprId, truths: &Truths) -> Option<bool> {
        self.truth_within(condition, truths, MOST_NESTED_CONDITIONS)
    }

    fn truth_within(&self, condition: ExprId, truths: &Truths, depth: usize) -> Option<bool> {
        let truth = |inner| self.truth_within(inner, truths, depth - 1);
        match self.expr(condition).kind {
            _ if depth == 0 || self.ty(condition).plain() != self.known.bool => None,
            ExprKind::Scalar(bits) => Some(bits != 0),
            ExprKind::Local(local) => truths.iter().find(|it| it.0 == local).map(|it| it.1),
            ExprKind::Load(inner) | ExprKind::Retype(inner) => truth(inner),
            ExprKind::Binary { op: BinaryOp::Xor, left, right } => Some(truth(right)? != truth(left)?),
            ExprKind::Choice { condition, then, otherwise } => match truth(condition) {
                Some(holds) => truth(if holds { then } else { otherwise }),
                None => truth(then).filter(|&then| truth(otherwise) == Some(then)),
            },
            _ => None,
        }
    }
}

//! The steps of resolving an operator call, in their order, and the rewrites that some of them try.

use sparrow_syntax::{Symbol, sym};

use super::Form;
use super::dot::MAX_WRAPPERS;
use super::selection::Selection;
use crate::Compilation;
use crate::calls::{Attempt, Choice, Only, Site};
use crate::model::*;
use crate::report::Rewrite;

/// The comparison that means the same with its operands swapped.
fn mirrored(name: Symbol) -> Option<Symbol> {
    Some(match name {
        sym::LESS => sym::GREATER,
        sym::GREATER => sym::LESS,
        sym::LESS_EQUAL => sym::GREATER_EQUAL,
        sym::GREATER_EQUAL => sym::LESS_EQUAL,
        sym::EQUAL | sym::NOT_EQUAL => name,
        _ => return None,
    })
}

/// The comparison that holds exactly when this one does not.
fn opposite(name: Symbol) -> Symbol {
    match name {
        sym::LESS => sym::GREATER_EQUAL,
        sym::GREATER => sym::LESS_EQUAL,
        sym::LESS_EQUAL => sym::GREATER,
        sym::GREATER_EQUAL => sym::LESS,
        sym::EQUAL => sym::NOT_EQUAL,
        _ => sym::EQUAL,
    }
}

/// An infix call on its way through the steps.
#[derive(Clone, Copy)]
struct Infix {
    name: Symbol,
    left: ExprId,
    right: ExprId,
    attempt: Attempt,
    site: Site,
}

impl Compilation {
    /// One attempt at a call. `visited` holds the datatypes whose dot operators led here.
    pub(super) fn resolve_operator(
        &mut self,
        name: Symbol,
        form: Form,
        operands: &[ExprId],
        attempt: Attempt,
        site: Site,
        visited: &mut Vec<DatatypeId>,
    ) -> Option<ExprId> {
        let selection =
            Selection { name, form, operands, attempt, only: Only::Any, past_refusal: None, span: site.focus };
        let is_transparent =
            |&operand: &ExprId| self.operand_traits(self.ty(operand).datatype(), site.focus).is_transparent;
        if let Some(index) = operands.iter().position(is_transparent)
            && !is_lifetime_name(name)
            // A generated `=` or `==` works on the fields themselves.
            && self.context.function.is_none_or(|it| matches!(self.functions[it].source, FunctionSource::Written(_)))
        {
            return self.through_transparent(selection, index, site);
        }
        if let Some(choice) = self.select(selection) {
            if let Some(result) = self.instead_of_refusal(choice, selection, site) {
                return Some(result);
            }
            if self.assigns_to_copy(choice, selection) {
                self.warn(|this| this.lost_assignment(choice, operands[0], site.focus));
            }
            return Some(self.apply_operator(choice, operands, false, site));
        }
        let infix = match (form, operands) {
            (Form::Prefix, _) => return None,
            (Form::Infix, &[left, right]) => Some(Infix { name, left, right, attempt, site }),
            _ => None,
        };
        if let Some(result) = infix.and_then(|call| self.standard_fallback(call)) {
            return Some(result);
        }
        let through_dot = self.rewriting(Rewrite::Dot, |this| {
            this.through_dot_operators(
                operands[0],
                false,
                Some(attempt),
                site,
                visited,
                &mut |this, target, visited| {
                    let operands = [&[target], &operands[1..]].concat();
                    this.resolve_operator(name, form, &operands, attempt, site, visited)
                },
            )
        });
        through_dot.or_else(|| self.extended_fallback(infix?, selection))
    }

    /// If `choice` is a catch-all refusal: the call of another library's operator that a later step finds.
    #[inline]
    fn instead_of_refusal(&mut self, choice: Choice, selection: Selection<'_>, site: Site) -> Option<ExprId> {
        let past_refusal = Some(self.catch_all_refusal(choice)?);
        self.attempts(|this, attempt| {
            let selection = Selection { attempt, past_refusal, ..selection };
            if let Some(other) = this.select_on_either_side(selection) {
                return Some(this.apply_operator(other, selection.operands, false, site));
            }
            let &[left, right] = selection.operands else { return None };
            this.rewriting(Rewrite::Call { name: selection.name, swapped: true, negated: false }, |this| {
                let reflected = Selection { operands: &[right, left], only: Only::Reflective, ..selection };
                let other = this.select_on_either_side(reflected)?;
                Some(this.apply_operator(other, reflected.operands, true, site))
            })
        })
    }

    /// A function written beside the transparent operand at `index`, or else the call with that operand unwrapped.
    fn through_transparent(&mut self, selection: Selection<'_>, index: usize, site: Site) -> Option<ExprId> {
        let Selection { name, form, operands, attempt, .. } = selection;
        if self.operators.unwrapped >= MAX_WRAPPERS {
            return None;
        }
        if let Some(choice) = self.select_beside(Selection { only: Only::Written, ..selection }, index) {
            return Some(self.apply_operator(choice, operands, false, site));
        }
        self.operators.unwrapped += 1;
        let result = self.rewriting(Rewrite::Dot, |this| {
            this.through_dot_operators(
                operands[index],
                true,
                Some(attempt),
                site,
                &mut Vec::new(),
                &mut |this, target, _| {
                    let mut operands = operands.to_vec();
                    operands[index] = target;
                    this.resolve_operator(name, form, &operands, attempt, site, &mut Vec::new())
                },
            )
        });
        self.operators.unwrapped -= 1;
        result
    }

    /// Whether `choice` is an assignment that would change a temporary, converted from its left operand.
    #[inline]
    fn assigns_to_copy(&mut self, choice: Choice, Selection { name, operands, .. }: Selection<'_>) -> bool {
        let (Choice::Function { function, .. }, &[left, _]) = (choice, operands) else { return false };
        let (target, given) = (self.functions[function].parameters[0].ty, self.ty(left));
        target.category() == Category::Mutable
            && target.datatype() != given.datatype()
            && given.base() != self.known.null
            && (name == sym::ASSIGN || self.operator_names(name).assigned.is_some())
    }

    fn apply_operator(&mut self, choice: Choice, operands: &[ExprId], swapped: bool, site: Site) -> ExprId {
        let trace = self.context.trace.take();
        let result = self.apply_in_order(choice, operands, swapped, site);
        self.context.trace = trace;
        self.operators.last_called = choice.function();
        result
    }

    /// Tries one rewrite. If it fails halfway, the functions that it would have called are not used after all.
    fn rewriting(&mut self, rewrite: Rewrite, attempt: impl FnOnce(&mut Self) -> Option<ExprId>) -> Option<ExprId> {
        let first_use = self.work.uses.len();
        if let Some(trace) = &mut self.context.trace {
            trace.rewrites.push(rewrite);
        }
        let result = attempt(self);
        if let Some(trace) = &mut self.context.trace {
            trace.rewrites.pop();
        }
        if result.is_none() {
            self.work.uses.truncate(first_use);
        }
        result
    }

    fn standard_fallback(&mut self, call: Infix) -> Option<ExprId> {
        let (name, swapped, negated) = match call.name {
            sym::NOT_EQUAL => (sym::EQUAL, false, true),
            sym::GREATER => (sym::LESS, true, false),
            sym::LESS_EQUAL => (sym::LESS, true, true),
            sym::GREATER_EQUAL => (sym::LESS, false, true),
            _ => return self.compound_assignment(call, false),
        };
        self.rewritten(call, Rewrite::Call { name, swapped, negated }, Only::Any, Self::select)
    }

    /// `left name right`, perhaps with its operands swapped and its result negated.
    fn rewritten(
        &mut self,
        call: Infix,
        rewrite: Rewrite,
        only: Only,
        select: fn(&mut Self, Selection<'_>) -> Option<Choice>,
    ) -> Option<ExprId> {
        let Rewrite::Call { name, swapped, negated } = rewrite else { return None };
        let Infix { left, right, attempt, site, .. } = call;
        let operands = &if swapped { [right, left] } else { [left, right] };
        self.rewriting(rewrite, |this| {
            let selection =
                Selection { name, form: Form::Infix, operands, attempt, only, past_refusal: None, span: site.focus };
            let choice = select(this, selection)?;
            let result = this.apply_operator(choice, operands, swapped, site);
            if !negated || this.is_error(result) {
                return Some(result);
            }
            let not =
                this.select(Selection { name: sym::NOT, form: Form::Prefix, operands: &[result], ..selection })?;
            let negation = this.apply_operator(not, &[result], false, site);
            this.operators.last_called = choice.function();
            Some(negation)
        })
    }

    /// `a op= b` as `a = a op b`. With `any_step`, `op` may itself need a fallback.
    fn compound_assignment(&mut self, call: Infix, any_step: bool) -> Option<ExprId> {
        let Infix { mut left, right, attempt, site, .. } = call;
        let name = self.operator_names(call.name).assigned?;
        self.rewriting(Rewrite::Assignment(name), |this| {
            let bound = this.share(&mut left);
            let selection = Selection {
                name,
                form: Form::Infix,
                operands: &[left, right],
                attempt,
                only: Only::Any,
                past_refusal: None,
                span: site.focus,
            };
            let value = match any_step {
                true => this.resolve_operator(name, Form::Infix, selection.operands, attempt, site, &mut Vec::new())?,
                false => {
                    let choice = this.select(selection)?;
                    this.instead_of_refusal(choice, selection, site)
                        .unwrap_or_else(|| this.apply_operator(choice, selection.operands, false, site))
                }
            };
            if this.is_error(value) {
                return Some(value);
            }
            let choice = this.select(Selection { name: sym::ASSIGN, operands: &[left, value], ..selection })?;
            let assignment = this.apply_operator(choice, &[left, value], false, site);
            this.operators.last_called = None;
            Some(this.with_bound(bound, assignment))
        })
    }

    /// The steps that apply only where the original language ends in an error.
    fn extended_fallback(&mut self, call: Infix, selection: Selection<'_>) -> Option<ExprId> {
        let Infix { name, site, .. } = call;
        if let Some(result) = self.compound_assignment(call, true) {
            return Some(result);
        }
        if let Some(choice) = self.select_beside_right(selection).filter(|&it| !self.assigns_to_copy(it, selection)) {
            return Some(self.apply_operator(choice, selection.operands, false, site));
        }
        let Some(mirror) = mirrored(name) else {
            let is_assignment = name == sym::ASSIGN || self.operator_names(name).assigned.is_some();
            let reflected = Rewrite::Call { name, swapped: true, negated: false };
            return (!is_assignment)
                .then(|| self.rewritten(call, reflected, Only::Reflective, Self::select_on_either_side))
                .flatten();
        };
        let ordered = [(name, false), (mirror, true)]
            .into_iter()
            .find_map(|(test, swapped)| self.by_ordering(call, test, swapped));
        ordered.or_else(|| {
            let rewrites = [(mirror, true, false), (opposite(name), false, true), (opposite(mirror), true, true)];
            rewrites.into_iter().find_map(|(name, swapped, negated)| {
                self.rewritten(call, Rewrite::Call { name, swapped, negated }, Only::Any, Self::select_on_either_side)
            })
        })
    }

    /// `(left <=> right) test 0`.
    fn by_ordering(&mut self, call: Infix, test: Symbol, swapped: bool) -> Option<ExprId> {
        let Infix { attempt, site, .. } = call;
        self.rewriting(Rewrite::AgainstZero(test), |this| {
            let rewrite = Rewrite::Call { name: sym::COMPARE, swapped, negated: false };
            let order = this.rewritten(call, rewrite, Only::Any, Self::select_on_either_side)?;
            let (ty, called) = (this.ty(order).base(), this.operators.last_called);
            if ty.is_error() {
                return Some(order);
            }
            let zero = this.constant(
                ExprKind::Scalar(0),
                if this.scalar_of(ty).is_some() { ty } else { this.known.int },
                site.focus,
            );
            let operands = &[order, zero];
            let choice = this.select(Selection {
                name: test,
                form: Form::Infix,
                operands,
                attempt,
                only: Only::Any,
                past_refusal: None,
                span: site.focus,
            })?;
            let result = this.apply_operator(choice, operands, false, site);
            this.operators.last_called = called;
            Some(result)
        })
    }
}

//! Implicit conversions: whether one exists and how good it is, and the expression that performs it.

use sparrow_ir::{Scalar, arithmetic};
use sparrow_syntax::sym;

use super::{Attempt, Choice, Only, Request, Rules};
use crate::Compilation;
use crate::declarations::Flag;
use crate::model::*;
use crate::report::Searched;

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Direct,
    Implicit,
    Concept,
    ConceptWithImplicit,
    Custom,
}

/// The conversion between two forms of one datatype.
fn rank_of_forms(from: Type, to: Type) -> Option<Rank> {
    use Category::*;
    if from.depth() < to.depth() {
        return None;
    }
    let (mut source, mut rank) = (from, Rank::Direct);
    while source.depth() > to.depth() {
        (source, rank) = (source.followed(), Rank::Implicit);
    }
    rank = rank.max(match (source.category(), to.category()) {
        (_, Plain) | (Plain | Const, Const) | (Mutable, Mutable) | (Temporary, Temporary) => Rank::Direct,
        (Plain, Temporary) if !source.is_reference() => Rank::Direct,
        (Mutable | Temporary, Const) | (Temporary, Mutable) => Rank::Implicit,
        _ => return None,
    });
    let mut target = to;
    while target.is_reference() {
        (source, target) = (source.followed(), target.followed());
        match (source.category(), target.category()) {
            (Const, Mutable) => return None,
            (Mutable, Const) => rank = Rank::Implicit,
            _ => {}
        }
    }
    Some(rank)
}

impl Compilation {
    /// How well `argument` converts to `to`, which is no concept. Unless the call runs `at_ct`, a ct argument is
    /// first taken to run time.
    pub(crate) fn rank(&mut self, argument: ExprId, to: Type, rules: Rules, at_ct: bool) -> Option<Rank> {
        let Expr { mut ty, is_constant, is_int_literal, kind, .. } = *self.expr(argument);
        let is_second = rules.attempt == Attempt::Second;
        if is_constant && !at_ct {
            if self.is_ct_only(ty) {
                return None;
            }
            if is_second && self.is_c_string(ty, to) {
                return Some(Rank::Implicit);
            }
            ty = ty.base();
        }
        if ty.datatype() == to.datatype() {
            if is_second && ty.is_place() && ty.depth() + 1 == to.depth() {
                return rank_of_forms(ty.address()?, to).map(|_| Rank::Implicit);
            }
            if rules.attempt == Attempt::ForLibrary && ty.is_place() && !ty.is_reference() && to.depth() == 1 {
                return Some(Rank::Implicit);
            }
            if kind == (ExprKind::Placeholder { is_result: true })
                && to.plain() == ty.plain()
                && to.category() == Category::Temporary
            {
                return Some(Rank::Implicit);
            }
            // The result of `ife` stands for an object that lives on, so a temporary would have to be a copy of it.
            let is_view = to.category() == Category::Temporary
                && !ty.is_place()
                && !is_constant
                && !matches!(kind, ExprKind::Placeholder { .. })
                && !self.is_bitwise(ty);
            return rank_of_forms(ty, to).filter(|_| !is_view || is_second);
        }
        if ty.base() == self.known.null && (to.is_reference() || to.category() == Category::Mutable) {
            return (!to.is_reference() || to.category() != Category::Mutable).then_some(Rank::Implicit);
        }
        if !rules.allows_custom || to.is_reference() {
            return None;
        }
        let is_custom = match to.category() {
            Category::Plain | Category::Const if is_second && is_int_literal && to.base() == self.known.float => true,
            Category::Temporary => false,
            _ => self.in_ct_if(at_ct, |this| this.converting_ctor(argument, to, rules.attempt)).is_some(),
        };
        is_custom.then_some(Rank::Custom)
    }

    /// `"text".cStr` runs at compile time, yet C functions must be able to take it.
    fn is_c_string(&self, from: Type, to: Type) -> bool {
        from.base() == self.known.char && to.base() == self.known.char && from.depth() == 1 && to.depth() == 1
    }

    fn converting_ctor(&mut self, argument: ExprId, to: Type, attempt: Attempt) -> Option<FunctionId> {
        if !self.datatypes[to.datatype()].modifiers.has(Flag::Convert) || self.ty(argument).is_void() {
            return None;
        }
        let span = self.expr(argument).span;
        let arguments = &[self.destination(to.base(), span), argument];
        let callees = self.associated(to.datatype(), sym::CTOR, span);
        let rules = Rules { allows_custom: false, only: Only::Converting, ..Rules::new(attempt) };
        self.resolve(Request { name: sym::CTOR, callees, arguments, rules, searched: Searched::Internally, span })
            .choice()?
            .function()
    }

    /// Whether a value of `from` converts to `to`, where either may be a concept or ct.
    pub(crate) fn type_converts(&mut self, from: Type, to: Type, span: sparrow_syntax::Span) -> bool {
        let (from, to) = (from.eager(), to.eager());
        if self.is_ct_type(to) && !self.is_ct_type(from) {
            return false;
        }
        let Some(concept) = to.concept() else {
            let value = self.placeholder(from, span);
            let at_ct = self.is_ct_type(to);
            return from.concept().is_none()
                && self.rank(value, to.modeless(), Rules::new(Attempt::First), at_ct).is_some();
        };
        let is_model = match from.concept() {
            Some(own) => self.refines(own, concept),
            None => self.satisfies(from.datatype(), concept),
        };
        is_model && rank_of_forms(from.modeless(), to.with_base(from).modeless()).is_some()
    }

    /// Whether `expr` converts to `to` here, in either attempt.
    pub(crate) fn converts(&mut self, expr: ExprId, to: Type) -> bool {
        let at_ct = self.context.in_ct;
        self.attempts(|this, attempt| this.rank(expr, to, Rules::new(attempt), at_ct)).is_some()
    }

    /// Converts `expr` to `to`, or reports that it cannot.
    pub(crate) fn coerce(&mut self, expr: ExprId, to: Type) -> ExprId {
        if self.require_conversion(expr, to) { self.convert(expr, to) } else { self.error_expr(self.expr(expr).span) }
    }

    pub(crate) fn require_conversion(&mut self, expr: ExprId, to: Type) -> bool {
        if self.is_error(expr) || to.is_error() {
            return false;
        }
        let converts = self.converts(expr, to);
        if !converts {
            self.report(|this| this.mismatch(expr, to));
        }
        converts
    }

    /// Performs a conversion that is known to exist. The result may keep a stronger category than `to`'s.
    #[inline]
    pub(crate) fn convert(&mut self, expr: ExprId, to: Type) -> ExprId {
        self.convert_for(expr, to, true)
    }

    /// `is_viewed` unless the result only serves to build another object.
    pub(super) fn convert_for(&mut self, expr: ExprId, to: Type, is_viewed: bool) -> ExprId {
        let Expr { ty, span, is_constant, is_int_literal, kind } = *self.expr(expr);
        if ty.datatype() == to.datatype() {
            let expr = match is_constant && !self.context.in_ct && self.is_c_string(ty, to) {
                true => self.c_string_at_run_time(expr),
                false if to.category() == Category::Const && is_viewed => self.viewed_at_run_time(expr),
                false => self.at_run_time(expr),
            };
            return self.adapt(expr, to);
        }
        if ty.is_error() {
            return expr;
        }
        if ty.base() == self.known.null && (to.is_reference() || to.category() == Category::Mutable) {
            let source = self.at_run_time(expr);
            let null =
                self.derived(ExprKind::Scalar(0), if to.is_reference() { to.plain() } else { to }, span, &[source]);
            let null = self.after(source, null);
            return self.adapt(null, to);
        }
        if is_int_literal
            && to.base() == self.known.float
            && let ExprKind::Scalar(bits) = kind
        {
            let float =
                self.constant(ExprKind::Scalar(arithmetic::convert(Scalar::I32, Scalar::F64, bits)), to.base(), span);
            return self.convert(float, to);
        }
        let function =
            [Attempt::First, Attempt::Second].into_iter().find_map(|attempt| self.converting_ctor(expr, to, attempt));
        if function.is_none() {
            return self.fail_with(span, |this| this.mismatch(expr, to));
        }
        let built = self.apply(Choice::Construct { ty: to.base(), function }, &[expr], span.into());
        self.adapt(built, to)
    }

    /// Changes the references and the category of `expr` to those of `to`.
    pub(crate) fn adapt(&mut self, mut expr: ExprId, to: Type) -> ExprId {
        if self.is_error(expr) {
            return expr;
        }
        while self.ty(expr).depth() > to.depth() {
            expr = self.follow(expr);
        }
        if self.ty(expr).depth() < to.depth() {
            expr = self.address_of(expr);
        }
        match (self.ty(expr).is_place(), to.category()) {
            (true, Category::Plain) => self.load(expr),
            // Handing out its address would cost the field its alias class.
            (true, Category::Const) if self.is_unaliased(expr) => {
                let value = self.load(expr);
                self.spill(value, Category::Const)
            }
            (false, category) if category != Category::Plain => self.spill(expr, category),
            _ => expr,
        }
    }

    fn is_unaliased(&self, expr: ExprId) -> bool {
        matches!(self.expr(expr).kind, ExprKind::Field { base, .. }
            if self.datatypes[self.ty(base).datatype()].modifiers.has(Flag::Unaliased))
            && self.scalar_of(self.ty(expr)).is_some()
    }
}

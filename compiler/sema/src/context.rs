//! Where the checker is, and where its errors go.

use std::mem;

use sparrow_syntax::ast::TextId;
use sparrow_syntax::{Diagnostic, Span};

use crate::Compilation;
use crate::compilation::with_stack;
use crate::declarations::Modifiers;
use crate::expressions::Expansion;
use crate::model::*;
use crate::report::Trace;
use crate::whereabouts::CURRENT_PLACE;

pub(crate) struct Context {
    pub scope: ScopeId,
    /// The function whose body or result type this is.
    pub function: Option<FunctionId>,
    pub in_ct: bool,
    /// In a probe an error only sets `failed`.
    pub is_probe: bool,
    pub failed: bool,
    /// The instances that a probe has named, which are adopted if it succeeds.
    pub tentative: Vec<ScopeId>,
    /// Only the type matters, so nothing here is used or run.
    pub is_unevaluated: bool,
    pub allows_second_attempt: bool,
    /// Whether `break` has a loop to leave.
    pub in_loop: bool,
    /// Set when a resolution looked at the values of its arguments, and so cannot be cached by their types.
    pub read_values: bool,
    /// The ct operands and arguments that stand before what is being checked, and must be evaluated before it.
    pub waiting: Vec<ExprId>,
    /// Whether a ct `Bool` stands before what is being checked, in the same expression, and so may rule it out.
    pub is_guarded: bool,
    /// The ct expressions that wait behind such a guard, by the holes that their values will fill.
    pub guarded: Vec<(ExprId, ExprId)>,
    pub expansion: Option<Expansion>,
    /// While a macro call among declarations expands: its modifiers and its place in source order.
    pub declaring: Option<(Modifiers, u32)>,
    /// The calls of a `ctor` or `dtor` that may yet prove to be statements, each with the object that it was given.
    pub lifetime_calls: Vec<(ExprId, ExprId)>,
    /// The ct expressions that have failed in run-time code. Each is reported unless its branch is never taken.
    pub faults: Vec<(TextId, Diagnostic)>,
    /// While such an expression is evaluated: its fault, once it has one.
    pub held_fault: Option<Option<Box<Diagnostic>>>,
    /// In a written `ctor` or `dtor`, while its statements are sure to run: the objects that they build or destroy.
    pub handled_objects: Option<Vec<ExprId>>,
    pub trace: Option<Box<Trace>>,
}

impl Context {
    pub fn outermost() -> Self {
        Self::new(ScopeId::from_index(0), None, false)
    }

    fn new(scope: ScopeId, function: Option<FunctionId>, in_ct: bool) -> Self {
        Self {
            scope,
            function,
            in_ct,
            is_probe: false,
            failed: false,
            tentative: Vec::new(),
            is_unevaluated: false,
            allows_second_attempt: true,
            in_loop: false,
            read_values: false,
            waiting: Vec::new(),
            is_guarded: false,
            guarded: Vec::new(),
            expansion: None,
            declaring: None,
            lifetime_calls: Vec::new(),
            faults: Vec::new(),
            held_fault: None,
            handled_objects: None,
            trace: None,
        }
    }
}

impl Compilation {
    /// Runs a query that belongs to `scope`, unaffected by whoever happened to ask first.
    pub(crate) fn within<T>(&mut self, scope: ScopeId, query: impl FnOnce(&mut Self) -> T) -> T {
        let Scope { function, in_ct, .. } = self.scopes[scope];
        let outer = mem::replace(&mut self.context, Context::new(scope, function, in_ct));
        let (first_use, place) = (self.work.uses.len(), CURRENT_PLACE.get());
        let answer = with_stack(|| query(self));
        self.report_faults();
        CURRENT_PLACE.set(place);
        self.settle_uses(first_use, function);
        self.context = outer;
        answer
    }

    /// Runs `check` in another scope, as part of the present work.
    pub(crate) fn in_scope<T>(&mut self, scope: ScopeId, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.context.scope, scope);
        let answer = check(self);
        self.context.scope = outer;
        answer
    }

    /// Runs `check` in a ct context if `in_ct`, and otherwise in the present one.
    #[inline]
    pub(crate) fn in_ct_if<T>(&mut self, in_ct: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.in_ct;
        self.context.in_ct |= in_ct;
        let answer = check(self);
        self.context.in_ct = outer;
        answer
    }

    pub(crate) fn unevaluated<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.context.is_unevaluated, true);
        let answer = check(self);
        self.context.is_unevaluated = outer;
        answer
    }

    /// Runs `check` without a second attempt.
    pub(crate) fn strictly<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.context.allows_second_attempt, false);
        let answer = check(self);
        self.context.allows_second_attempt = outer;
        answer
    }

    /// Runs `check` in silence, and gives its answer if it met no error.
    pub(crate) fn probe<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let was_probe = mem::replace(&mut self.context.is_probe, true);
        let had_failed = mem::take(&mut self.context.failed);
        let (first_use, first_instance) = (self.work.uses.len(), self.context.tentative.len());
        let answer = check(self);
        self.context.is_probe = was_probe;
        let instances = self.context.tentative.split_off(first_instance);
        if mem::replace(&mut self.context.failed, had_failed) {
            self.work.uses.truncate(first_use);
            return None;
        }
        instances.into_iter().for_each(|instance| self.adopt(instance));
        Some(answer)
    }

    /// Like [`Self::probe`], for an expression, which may also be wrong through an error reported elsewhere.
    pub(crate) fn probe_expr(&mut self, check: impl FnOnce(&mut Self) -> ExprId) -> Option<ExprId> {
        self.probe(|this| {
            let expr = check(this);
            this.context.failed |= this.is_error(expr);
            expr
        })
    }

    /// Reports an error, which is only worded if someone will read it.
    pub(crate) fn report(&mut self, word: impl FnOnce(&mut Self) -> Diagnostic) {
        self.context.failed = true;
        if !self.context.is_probe && !self.halted {
            let diagnostic = word(self);
            self.emit(diagnostic);
        }
    }

    /// Reports an error at `span`, and gives an expression that stands for it.
    pub(crate) fn fail(&mut self, code: &'static str, span: Span, word: impl FnOnce(&mut Self) -> String) -> ExprId {
        self.report(|this| Diagnostic::error(code, span, word(this)));
        self.error_expr(span)
    }

    /// Like [`Self::fail`], for an error with more than a message.
    pub(crate) fn fail_with(&mut self, span: Span, word: impl FnOnce(&mut Self) -> Diagnostic) -> ExprId {
        self.report(word);
        self.error_expr(span)
    }

    pub(crate) fn warn(&mut self, word: impl FnOnce(&mut Self) -> Diagnostic) {
        if !self.context.is_probe {
            let diagnostic = word(self);
            self.emit(diagnostic);
        }
    }

    /// Reports an error, even from a probe, and stops checking.
    pub(crate) fn halt(&mut self, diagnostic: Diagnostic) {
        self.context.failed = true;
        if !self.halted {
            self.publish(diagnostic, self.current_instantiation());
            self.halted = true;
        }
    }

    pub(crate) fn report_cycle(&mut self, what: &str, name: sparrow_syntax::Symbol, declared: Span, used: Span) {
        self.provisional += 1;
        self.report(|_| {
            let diagnostic = Diagnostic::error("cycle", used, format!("{what} `{name}` depends on itself"));
            if declared == used { diagnostic } else { diagnostic.label(declared, "declared here") }
        });
    }

    pub(crate) fn current_instantiation(&self) -> Option<InstantiationId> {
        self.scopes.get(self.context.scope)?.instantiation
    }

    pub(crate) fn emit(&mut self, diagnostic: Diagnostic) {
        let within = self.current_instantiation();
        match self.holder() {
            Some(held) => held.diagnostics.push((diagnostic, within)),
            None => self.publish(diagnostic, within),
        }
    }

    pub(crate) fn publish(&mut self, diagnostic: Diagnostic, within: Option<InstantiationId>) {
        // What the parser skipped may have declared anything, so later errors would mostly be its echoes.
        if !self.has_syntax_errors && !self.halted {
            let diagnostic = self.with_instantiations(diagnostic, within);
            self.diagnostics.push(diagnostic);
        }
    }
}

//! The value that every part of the checker is handed: where it stands, and in which mode.

use std::mem;
use std::ops::Deref;
use std::rc::Rc;

use sparrow_hir::*;
use sparrow_syntax::crash_site;

use crate::errors::Adviser;
use crate::memo::Ledger;
use crate::{
    Loader, Options, calls, choices, compile_time, datatypes, declarations, errors, expressions, functions, macros,
    objects, operators, program, reach, record, scopes, statements,
};

/// Checks one body, signature or other piece of a program. Each question that belongs elsewhere gets a new one.
///
/// The program can be read through it by anyone. Changing the program takes `hir`, and a part's state is private to
/// that part.
pub struct Checker<'a> {
    pub(crate) hir: &'a mut Program,
    pub(crate) parts: &'a mut Parts,

    pub(crate) scope: ScopeId,
    /// The function whose body or result type this is.
    pub(crate) function: Option<FunctionId>,
    pub(crate) in_ct: bool,
    /// In a probe an error only sets `failed`.
    pub(crate) is_probe: bool,
    pub(crate) failed: bool,
    /// Only the type matters, so nothing here is used or run.
    pub(crate) is_unevaluated: bool,
    pub(crate) allows_second_attempt: bool,
    /// How many questions were open when this began.
    depth: u32,

    pub(crate) needs: reach::Needs,
    pub(crate) declaring: declarations::Declaring,
    pub(crate) handled: objects::Handled,
    pub(crate) tracing: calls::Tracing,
    pub(crate) expansion: expressions::Expansion,
    pub(crate) loops: statements::Loops,
    pub(crate) order: compile_time::Order,
}

/// What lasts for the whole compilation, beside the program.
pub(crate) struct Parts {
    pub loader: Rc<dyn Loader>,
    pub adviser: Rc<dyn Adviser>,
    pub options: Options,
    pub ledger: Ledger,

    pub errors: errors::State,
    pub reach: reach::State,
    pub scopes: scopes::State,
    pub declarations: declarations::State,
    pub datatypes: datatypes::State,
    pub functions: functions::State,
    pub objects: objects::State,
    pub calls: calls::State,
    pub operators: operators::State,
    pub expressions: expressions::State,
    pub statements: statements::State,
    pub choices: choices::State,
    pub compile_time: compile_time::State,
    pub macros: macros::State,
    pub record: record::State,
    pub program: program::State,
}

impl Parts {
    pub fn new(loader: Rc<dyn Loader>, adviser: Rc<dyn Adviser>, options: Options) -> Self {
        Self {
            compile_time: compile_time::State::new(&options),
            record: record::State::new(options.record),
            loader,
            adviser,
            options,
            ledger: Default::default(),
            errors: Default::default(),
            reach: Default::default(),
            scopes: Default::default(),
            declarations: Default::default(),
            datatypes: Default::default(),
            functions: Default::default(),
            objects: Default::default(),
            calls: Default::default(),
            operators: Default::default(),
            expressions: Default::default(),
            statements: Default::default(),
            choices: Default::default(),
            macros: Default::default(),
            program: Default::default(),
        }
    }
}

impl Deref for Checker<'_> {
    type Target = Program;

    #[inline]
    fn deref(&self) -> &Program {
        self.hir
    }
}

impl<'a> Checker<'a> {
    #[inline]
    pub(crate) fn new(hir: &'a mut Program, parts: &'a mut Parts, scope: ScopeId) -> Self {
        let (function, in_ct) = hir.scopes.get(scope).map_or((None, false), |it| (it.function, it.in_ct));
        Self {
            depth: parts.ledger.depth(),
            hir,
            parts,
            scope,
            function,
            in_ct,
            is_probe: false,
            failed: false,
            is_unevaluated: false,
            allows_second_attempt: true,
            needs: Default::default(),
            declaring: Default::default(),
            handled: Default::default(),
            tracing: Default::default(),
            expansion: Default::default(),
            loops: Default::default(),
            order: Default::default(),
        }
    }

    pub fn scope(&self) -> ScopeId {
        self.scope
    }

    pub fn in_ct(&self) -> bool {
        self.in_ct
    }

    pub fn loader(&self) -> &Rc<dyn Loader> {
        &self.parts.loader
    }

    pub fn options(&self) -> &Options {
        &self.parts.options
    }

    pub(crate) fn current_instantiation(&self) -> Option<InstantiationId> {
        self.scopes.get(self.scope)?.instantiation
    }

    /// Runs a question that belongs to `scope`, unaffected by whoever happened to ask first.
    pub(crate) fn within<T>(&mut self, scope: ScopeId, question: impl FnOnce(&mut Checker) -> T) -> T {
        let (mut inner, place) = (Checker::new(self.hir, self.parts, scope), crash_site::get());
        let user = inner.function;
        let answer = with_stack(|| question(&mut inner));
        compile_time::report_faults(&mut inner);
        reach::settle_uses(&mut inner, user);
        crash_site::set(place);
        answer
    }

    /// Notes that the present resolutions depend on more than their arguments' types, so that none is kept.
    pub(crate) fn depend_on_values(&mut self) {
        self.parts.ledger.rest_on(self.depth);
    }

    /// Runs `check` in another scope, as part of the present work.
    pub fn in_scope<T>(&mut self, scope: ScopeId, check: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|it| &mut it.scope, scope, check)
    }

    /// Runs `check` in a ct context if `in_ct`, and otherwise in the present one.
    #[inline]
    pub(crate) fn in_ct_if<T>(&mut self, in_ct: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|it| &mut it.in_ct, self.in_ct || in_ct, check)
    }

    pub fn unevaluated<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|it| &mut it.is_unevaluated, true, check)
    }

    /// Runs `check` without a second attempt.
    pub(crate) fn strictly<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|it| &mut it.allows_second_attempt, false, check)
    }

    /// Runs `check` with `value` in `field`, and then puts the old value back.
    #[inline]
    pub(crate) fn with<V, T>(
        &mut self,
        field: impl Fn(&mut Self) -> &mut V,
        value: V,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = mem::replace(field(self), value);
        let answer = check(self);
        *field(self) = outer;
        answer
    }

    /// Runs `check` in silence, and gives its answer if it met no error.
    pub(crate) fn probe<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let (had_failed, earlier) = (mem::take(&mut self.failed), self.needs.mark());
        let answer = self.with(|it| &mut it.is_probe, true, check);
        let succeeded = !mem::replace(&mut self.failed, had_failed);
        reach::end_probe(self, earlier, succeeded);
        succeeded.then_some(answer)
    }

    /// Like [`Self::probe`], for an expression, which may also be wrong through an error reported elsewhere.
    pub(crate) fn probe_expr(&mut self, check: impl FnOnce(&mut Self) -> ExprId) -> Option<ExprId> {
        self.probe(|cx| {
            let expr = check(cx);
            cx.failed |= cx.is_error(expr);
            expr
        })
    }

    /// Checks code that the program might have had, and leaves no trace of it.
    pub fn try_out<T>(&mut self, check: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let earlier = self.needs.mark();
        let answer = self.with(|it| it.parts.record.switch(), false, |cx| cx.probe(|cx| cx.unevaluated(check)));
        self.needs.forget_uses_since(earlier);
        answer.flatten()
    }
}

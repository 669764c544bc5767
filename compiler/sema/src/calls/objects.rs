//! Constructing and destroying objects.

use sparrow_syntax::{Span, sym};

use super::Site;
use super::apply::Arguments;
use crate::Compilation;
use crate::model::*;
use crate::report::Searched;

impl Compilation {
    /// The object under construction, for a `build` expression.
    pub(crate) fn destination(&mut self, ty: Type, span: Span) -> ExprId {
        self.add_expr(ExprKind::Destination, ty.mutable(), span, self.context.in_ct || self.is_ct_only(ty))
    }

    pub(crate) fn temporary(&mut self, build: ExprId, ty: Type, is_constant: bool, site: Site) -> ExprId {
        if self.is_error(build) || self.has_no_layout(ty, site.focus) {
            return self.error_expr(site.whole);
        }
        self.destructor(ty, site.focus);
        self.add_expr(ExprKind::Temporary(build), ty, site.whole, is_constant)
    }

    /// Asks for the layout of an object that will exist, so that `check` meets the errors that lowering would.
    pub(crate) fn has_no_layout(&mut self, ty: Type, span: Span) -> bool {
        !self.context.is_unevaluated
            && self.datatypes[ty.datatype()].layout != Query::Running
            && self.layout(ty, span).is_none()
    }

    /// Constructs `target` from `arguments`, by a constructor or, for a reference, by binding it.
    pub(crate) fn initialise(&mut self, target: ExprId, arguments: &[ExprId], span: Span) -> ExprId {
        let ty = self.ty(target);
        if ty.is_error() || arguments.iter().any(|&argument| self.is_error(argument)) {
            return self.error_expr(span);
        }
        match *arguments {
            [] if ty.is_reference() => return self.derived(ExprKind::Zero(target), Type::VOID, span, &[target]),
            [only] if ty.is_reference() && self.ty(only).base() == self.known.uninitialised => {
                return self.nothing(span);
            }
            [only] if ty.is_reference() => {
                let reference = self.coerce(only, ty.plain());
                return self.store(target, reference, span);
            }
            [] if self.has_no_ctor(ty.datatype()) => return self.group(&[target], span),
            _ => {}
        }
        let mut all = Arguments::from_slice(arguments);
        all.insert(0, target);
        let request = self.request_beside(sym::CTOR, &all, span);
        match self.choose(request) {
            Some(choice) => self.apply(choice, &all, span.into()),
            None => self.error_expr(span),
        }
    }

    /// What builds `value` in place, if it is `T(…)` or a call that returns `ty` in the caller's storage.
    fn elided(&self, ty: Type, arguments: &[ExprId]) -> Option<ExprId> {
        let &[value] = arguments else { return None };
        match *self.expr(value) {
            Expr { kind: ExprKind::Temporary(build), ty: built, is_constant, .. }
                if built.plain() == ty.plain() && (!is_constant || self.context.in_ct) =>
            {
                Some(build)
            }
            _ => None,
        }
    }

    /// What builds a `ty` at the destination, with elision.
    pub(crate) fn build_from(&mut self, ty: Type, arguments: &[ExprId], span: Span) -> ExprId {
        self.elided(ty, arguments).unwrap_or_else(|| {
            let destination = self.destination(ty, span);
            let call = self.initialise(destination, arguments, span);
            self.without_result(call)
        })
    }

    /// A build that has a value stands for that value, so a constructor's own result must not show.
    pub(crate) fn without_result(&mut self, call: ExprId) -> ExprId {
        let Expr { ty, span, .. } = *self.expr(call);
        if ty.is_void() || ty.is_error() { call } else { self.group(&[call], span) }
    }

    /// `construct(target, arguments…)`.
    pub(crate) fn construct(&mut self, target: ExprId, arguments: &[ExprId], span: Span) -> ExprId {
        let object = self.follow_all(target);
        let Expr { ty, is_constant, .. } = *self.expr(object);
        let is_changeable =
            matches!(ty.category(), Category::Mutable | Category::Temporary) && (!is_constant || self.context.in_ct);
        let call = match self.elided(ty, arguments).filter(|_| is_changeable) {
            Some(build) => match self.stored_at_destination(build) {
                Some(value) => self.store(object, value, span),
                None => {
                    self.derived(ExprKind::Build { target: object, build }, Type::VOID, span, &[object, arguments[0]])
                }
            },
            None => self.initialise(object, arguments, span),
        };
        self.note_lifetime_call(false, call, &[object]);
        call
    }

    /// The value, if all that `build` does is to store one.
    pub(crate) fn stored_at_destination(&self, build: ExprId) -> Option<ExprId> {
        match self.expr(build).kind {
            ExprKind::Store { place, value } if self.expr(place).kind == ExprKind::Destination => Some(value),
            _ => None,
        }
    }

    /// The function that destroys an object of type `ty`, if there is one.
    pub(crate) fn destructor(&mut self, ty: Type, span: Span) -> Option<FunctionId> {
        if ty.is_reference() || ty.is_error() {
            return None;
        }
        let datatype = ty.datatype();
        let destructor = match self.datatypes[datatype].destructor {
            Query::Done(destructor) => destructor,
            Query::Running => {
                if self.context.function.is_some() && !self.context.is_probe && !self.context.is_unevaluated {
                    let Datatype { name, span: declared, .. } = self.datatypes[datatype];
                    self.report_cycle("the choice of a destructor for", name, declared, span);
                }
                None
            }
            Query::Fresh => {
                self.datatypes[datatype].destructor = Query::Running;
                let before = self.provisional;
                let destructor =
                    self.within(self.datatypes[datatype].body, |this| this.find_destructor(datatype, span));
                self.datatypes[datatype].destructor =
                    if self.provisional == before { Query::Done(destructor) } else { Query::Fresh };
                destructor
            }
        };
        self.note_use(destructor?, span);
        destructor
    }

    /// False if destroying a `ty` is known to do nothing.
    pub(crate) fn needs_destructor(&mut self, ty: Type, span: Span) -> bool {
        !ty.is_reference() && self.datatypes[ty.datatype()].destructor == Query::Running
            || self.destructor(ty, span).is_some_and(|it| self.shortcut(it) != Some(Shortcut::Nothing))
    }

    /// The constructor that copies a `ty`.
    pub(crate) fn copy_constructor(&mut self, ty: Type, span: Span) -> Option<FunctionId> {
        self.within(self.datatypes[ty.datatype()].body, |this| {
            let objects = [ty.mutable(), ty.constant()].map(|ty| this.placeholder(ty, span));
            let request = this.request_beside(sym::CTOR, &objects, span);
            this.unevaluated(|this| this.resolve(request).choice()?.function())
        })
    }

    /// Whether copying a `ty` only copies its bytes, and destroying one does nothing.
    pub(crate) fn is_plain_data(&mut self, ty: Type, span: Span) -> bool {
        self.copy_constructor(ty, span).is_some_and(|copier| self.shortcut(copier) == Some(Shortcut::Copy))
            && !self.unevaluated(|this| this.needs_destructor(ty, span))
    }

    fn find_destructor(&mut self, datatype: DatatypeId, span: Span) -> Option<FunctionId> {
        self.context.in_ct = self.datatypes[datatype].is_ct_only;
        let object = [self.placeholder(Type::of(datatype).mutable(), span)];
        let mut request = self.request_beside(sym::DTOR, &object, span);
        request.searched = Searched::Internally;
        if self.resolve(request) == super::Outcome::Ambiguous {
            self.choose(request);
        }
        let function = self.try_choose(request)?.function()?;
        let Function { source, ref parameters, .. } = self.functions[function];
        let has_no_fields = self.datatypes[datatype].representation != Representation::Fields;
        let takes_address = matches!(parameters[..], [only] if only.ty.is_place() != only.ty.is_reference());
        match source {
            FunctionSource::Generated(..) if has_no_fields => None,
            _ if takes_address => Some(function),
            _ => Some(self.destructor_by_address(datatype, function)),
        }
    }

    /// Wraps a destructor that takes its object by value, or has further parameters with defaults.
    fn destructor_by_address(&mut self, datatype: DatatypeId, destructor: FunctionId) -> FunctionId {
        let Function { span, is_ct, .. } = self.functions[destructor];
        let ty = Type::of(datatype).mutable();
        let parameters = [Parameter { ty, passed: Passed::AtRunTime(self.parameter_local(None, ty, span)) }].into();
        let scope = self.new_scope(ScopeKind::Parameters, self.context.scope);
        let source = FunctionSource::Generated(Generated::Dtor, datatype);
        let wrapper = self.new_function(sym::DTOR, span, source, Default::default(), scope, parameters, is_ct);
        let body = self.within(scope, |this| {
            let object = this.parameter_values(wrapper);
            this.call_function(destructor, &object, span)
        });
        self.functions[wrapper].result = Query::Done(Type::VOID);
        self.functions[wrapper].body = Query::Done(Some(body));
        wrapper
    }
}

//! The expression for a call whose overload has been chosen.

use smallvec::SmallVec;
use sparrow_syntax::{Span, sym};

use super::{Choice, Site};
use crate::Compilation;
use crate::declarations::Flag;
use crate::model::*;

pub(crate) type Arguments = SmallVec<[ExprId; 4]>;

impl Compilation {
    #[inline]
    pub(crate) fn apply(&mut self, choice: Choice, arguments: &[ExprId], site: Site) -> ExprId {
        self.apply_in_order(choice, arguments, false, site)
    }

    /// With `swapped`, the second argument is evaluated before the first.
    pub(crate) fn apply_in_order(&mut self, choice: Choice, arguments: &[ExprId], swapped: bool, site: Site) -> ExprId {
        let span = site.whole;
        match choice {
            Choice::Function { function, at_ct } => self.build_call(function, arguments, at_ct, swapped, site),
            Choice::Construct { ty, function } => self.in_ct_if(self.is_ct_only(ty), |this| {
                let mut all = Arguments::from_slice(arguments);
                all.insert(0, this.destination(ty, span));
                let build = match function {
                    Some(function) => {
                        let call = this.build_call(function, &all, false, false, site);
                        this.without_result(call)
                    }
                    None if ty.is_reference() => this.initialise(all[0], arguments, span),
                    None => this.group(&all, span),
                };
                let is_constant = this.all_constant(&all);
                this.temporary(build, ty.with_category(Category::Temporary), is_constant, site)
            }),
            Choice::Datatype(datatype) => {
                self.adopt(self.datatypes[datatype].body);
                self.type_constant(Type::of(datatype), span)
            }
            Choice::Package(package) => {
                let meaning = self.apply_as_meaning(Choice::Package(package), arguments, site);
                self.value_of(meaning, span)
            }
            Choice::Concept(concept) => {
                let holds = self.satisfies(self.ty(arguments[0]).datatype(), concept);
                self.bool_constant(holds, span)
            }
        }
    }

    /// Like [`Self::apply`], where the call may be of a generic package.
    pub(crate) fn apply_as_meaning(&mut self, choice: Choice, arguments: &[ExprId], site: Site) -> Meaning {
        match choice {
            Choice::Package(package) => {
                if let DeclKind::Package(scope) = self.decls[package].kind {
                    self.adopt(scope);
                }
                Meaning::Decls(Decls::One(package))
            }
            _ => Meaning::Value(self.apply(choice, arguments, site)),
        }
    }

    /// A call that the compiler itself makes, with arguments that are known to fit.
    pub(crate) fn call_function(&mut self, function: FunctionId, arguments: &[ExprId], span: Span) -> ExprId {
        self.build_call(function, arguments, false, false, span.into())
    }

    fn build_call(
        &mut self,
        function: FunctionId,
        arguments: &[ExprId],
        at_ct: bool,
        swapped: bool,
        site: Site,
    ) -> ExprId {
        let result = self.result_type(function, site.focus);
        if result.is_error() {
            self.note_dependence(function, site.focus);
            self.context.failed = true;
            return self.error_expr(site.whole);
        }
        let Function { name, is_ct, .. } = self.functions[function];
        if is_ct
            && !self.context.in_ct
            && let Some(&argument) = arguments.iter().find(|&&argument| !self.expr(argument).is_constant)
        {
            return self.fail("not-constant", self.expr(argument).span, |_| {
                format!("`{name}` runs at compile time, but this argument is only known at run time")
            });
        }
        let call = self.in_ct_if(at_ct || is_ct, |this| {
            let is_constant = this.context.in_ct && this.all_constant(arguments);
            let Some(mut converted) = this.converted_arguments(function, arguments) else {
                return this.error_expr(site.whole);
            };
            let first = match converted[..] {
                [right, left, ..] if swapped && !this.commute(left, right) => Some(this.bind(&mut converted[1])),
                _ => None,
            };
            let call = this.perform(function, &mut converted, result, is_constant, site);
            this.with_bound(first, call)
        });
        if is_lifetime_name(name) {
            self.note_lifetime_call(name == sym::DTOR, call, arguments);
        }
        call
    }

    pub(super) fn note_lifetime_call(&mut self, is_dtor: bool, call: ExprId, arguments: &[ExprId]) {
        if let (Some(_), Some(current), [object, ..]) =
            (&self.context.handled_objects, self.context.function, arguments)
            && (self.functions[current].name == sym::DTOR) == is_dtor
        {
            self.context.lifetime_calls.push((call, *object));
        }
    }

    /// One for each parameter, constants included. `None` after an error.
    fn converted_arguments(&mut self, function: FunctionId, arguments: &[ExprId]) -> Option<Arguments> {
        let Function { name, source, ref parameters, .. } = self.functions[function];
        let is_viewed = !is_lifetime_name(name);
        let mut converted = Arguments::new();
        for (index, parameter) in parameters.clone().iter().enumerate() {
            let argument = match (parameter.passed, arguments.get(index), source) {
                (Passed::Constant(value), ..) => value,
                (_, Some(&source), FunctionSource::Generated(Generated::CtorFromCt, _)) if index == 1 => source,
                (_, Some(&argument), _) => self.pass(argument, parameter.ty, is_viewed),
                (_, None, FunctionSource::Written(template)) => {
                    let default = self.parameters(template)?.list.get(index)?.default?;
                    let default = self.default_argument(template, default);
                    let target =
                        if parameter.ty.is_lazy() { self.passed_as(parameter.ty.eager()) } else { parameter.ty };
                    self.require_conversion(default, target).then(|| self.pass(default, parameter.ty, is_viewed))?
                }
                (_, None, FunctionSource::Generated(..)) => return None,
            };
            if self.is_error(argument) {
                return None;
            }
            converted.push(argument);
        }
        Some(converted)
    }

    #[inline]
    fn pass(&mut self, argument: ExprId, to: Type, is_viewed: bool) -> ExprId {
        if !to.is_lazy() {
            return self.convert_for(argument, to, is_viewed);
        }
        let span = self.expr(argument).span;
        let value = match self.is_built_in_place(to.eager()) {
            true => self.build_from(to.eager(), &[argument], span),
            false => self.convert(argument, to.eager()),
        };
        if self.is_error(value) { value } else { self.derived(ExprKind::Defer(value), to, span, &[value]) }
    }

    fn perform(
        &mut self,
        function: FunctionId,
        arguments: &mut Arguments,
        result: Type,
        is_constant: bool,
        site: Site,
    ) -> ExprId {
        let Function { source, modifiers, ref parameters, .. } = self.functions[function];
        let parameters = parameters.clone();
        match (source, modifiers.intrinsic) {
            (FunctionSource::Generated(Generated::CtorFromCt, _), _) => {
                return self.build_from_constant(arguments[0], arguments[1], site.whole);
            }
            (FunctionSource::Generated(kind, datatype), _)
                if self.datatypes[datatype].representation != Representation::Fields
                    && kind != Generated::FieldCtor
                    || kind == Generated::UninitialisedCtor =>
            {
                return self.generated_for_bits(kind, arguments, site.whole);
            }
            (_, Some(intrinsic)) if !intrinsic.is_host() => {
                return self.intrinsic(intrinsic, arguments, result, site.whole);
            }
            _ => {}
        }
        let mut passed = parameters.iter().map(|parameter| parameter.passed);
        arguments.retain(|_| matches!(passed.next(), Some(Passed::AtRunTime(_))));
        if modifiers.has(Flag::Native) {
            // C functions take null for an object that is not wanted.
            for argument in arguments.iter_mut() {
                *argument = self.without_null_check(*argument);
            }
        }
        self.note_use(function, site.focus);
        let arguments = self.hir.add_list(arguments);
        self.call_result(ExprKind::Call { function, arguments }, result, is_constant, site)
    }

    /// Whether a result of this type is built in the caller's storage.
    #[inline]
    pub(crate) fn is_built_in_place(&mut self, result: Type) -> bool {
        !result.is_place() && !self.is_bitwise(result)
    }

    /// The expression for a call of some kind that gives `result`.
    pub(crate) fn call_result(&mut self, call: ExprKind, result: Type, is_constant: bool, site: Site) -> ExprId {
        let call = self.add_expr(call, result, site.whole, is_constant);
        if self.is_built_in_place(result) { self.temporary(call, result.mutable(), is_constant, site) } else { call }
    }
}

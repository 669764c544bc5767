//! The calls of a body that might be spared a copy. This follows no reference, and so is cheap.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::sym;

use super::makeup::Kind;
use super::walker::MOST_NODES;
use super::{Mobility, Planner, Positions, Thrift};

#[derive(Default)]
pub struct Survey {
    pub passes: Vec<Pass>,
    /// The variables and temporaries that a single call builds.
    pub objects: Vec<Built>,
    /// The calls that build the result, or `None` if anything else does.
    results: Option<Vec<ExprId>>,
}

/// An argument that is passed by address, and is worth moving or has a written copy.
#[derive(Clone, Copy)]
pub struct Pass {
    pub call: ExprId,
    pub callee: FunctionId,
    pub position: usize,
    pub argument: ExprId,
    /// What the argument is, or is a field of.
    pub whole: ExprId,
    pub holder: Holder,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    Variable(LocalId),
    /// With its position.
    Parameter(LocalId, usize),
    Temporary,
    /// A global, an element, or whatever a reference leads to.
    Other,
}

#[derive(Clone, Copy)]
pub struct Built {
    pub node: ExprId,
    pub ty: Type,
    pub call: ExprId,
}

/// Whether `function` has this name, and takes an object and another of its datatype.
fn takes_its_like(hir: &Program, function: FunctionId, name: sparrow_syntax::Symbol) -> bool {
    matches!(hir.functions[function].parameters[..], [this, other] if hir.functions[function].name == name
        && this.ty.plain() == other.ty.plain()
        && !this.ty.is_reference()
        && other.ty.category() == Category::Const
        && matches!(other.passed, Passed::AtRunTime(_)))
}

pub fn is_copy_constructor(hir: &Program, function: FunctionId) -> bool {
    takes_its_like(hir, function, sym::CTOR)
}

pub fn callee_of(hir: &Program, call: ExprId) -> Option<FunctionId> {
    match hir.expr(call).kind {
        ExprKind::Call { function, .. } => Some(function),
        _ => None,
    }
}

/// The call that is all of `build`, unless it has a lazy argument.
fn only_call(hir: &Program, build: ExprId) -> Option<ExprId> {
    let ExprKind::Call { arguments, .. } = hir.expr(build).kind else { return None };
    let arguments = hir.list(arguments);
    let builds_destination = !hir.ty(build).is_void()
        || arguments.first().is_some_and(|&it| hir.expr(hir.without_retyping(it)).kind == ExprKind::Destination);
    (builds_destination && lazy_count(hir, arguments) == 0).then_some(build)
}

fn lazy_count(hir: &Program, arguments: &[ExprId]) -> usize {
    arguments.iter().filter(|&&argument| hir.ty(argument).is_lazy()).count()
}

fn find_survey(hir: &Program, function: FunctionId, body: ExprId) -> Survey {
    let mut survey = Survey { results: Some(Vec::new()), ..Survey::default() };
    let (mut pending, mut declared) = (vec![(body, false)], FxHashSet::default());
    for _ in 0..MOST_NODES {
        let Some((expr, mut is_unordered)) = pending.pop() else {
            for pass in &mut survey.passes {
                pass.holder = holder_of(hir, function, pass.whole, &declared);
            }
            return survey;
        };
        let mut built = |ty: Type, build| {
            let call = only_call(hir, build).filter(|_| !is_unordered && is_aggregate(hir, ty));
            survey.objects.extend(call.map(|call| Built { node: expr, ty: ty.plain(), call }));
        };
        match hir.expr(expr).kind {
            ExprKind::Temporary(build) => built(hir.ty(expr), build),
            ExprKind::Declare { local, build } => {
                declared.extend(is_aggregate(hir, hir.locals[local].ty).then_some(local));
                built(hir.locals[local].ty, build);
            }
            ExprKind::Return(value) => {
                let call = value.and_then(|value| match hir.expr(value).kind {
                    ExprKind::Build { target, build } if hir.expr(target).kind == ExprKind::Result => {
                        only_call(hir, build)
                    }
                    _ => None,
                });
                match (call.filter(|_| !is_unordered), &mut survey.results) {
                    (Some(call), Some(results)) => results.push(call),
                    (_, results) => *results = None,
                }
            }
            ExprKind::Call { function: callee, arguments } => {
                let (call, arguments, holder) = (expr, hir.list(arguments), Holder::Other);
                // Two lazy arguments run in any order, so the trace cannot show what happens during a loan.
                is_unordered |= lazy_count(hir, arguments) > 1;
                for (position, &argument) in arguments.iter().enumerate().take(Positions::BITS as usize) {
                    let (ty, whole) = (hir.ty(argument), hir.whole_of(argument));
                    if ty.is_place() && !ty.is_lazy() && is_aggregate(hir, ty) {
                        survey.passes.push(Pass { call, callee, position, argument, whole, holder });
                    }
                }
            }
            _ => {}
        }
        hir.for_each_child(expr, |child| pending.push((child, is_unordered)));
    }
    Survey::default()
}

fn is_aggregate(hir: &Program, ty: Type) -> bool {
    hir.scalar_of(ty).is_none() && !hir.datatypes[ty.datatype()].modifiers.has(Flag::Bitcopiable)
}

fn holder_of(hir: &Program, function: FunctionId, whole: ExprId, declared: &FxHashSet<LocalId>) -> Holder {
    match hir.expr(whole).kind {
        ExprKind::Temporary(_) => Holder::Temporary,
        ExprKind::Local(local) if declared.contains(&local) => Holder::Variable(local),
        ExprKind::Local(local) => hir.functions[function]
            .passed_parameters()
            .position(|(parameter, ty)| parameter == local && ty.is_place())
            .map_or(Holder::Other, |position| Holder::Parameter(local, position)),
        _ => Holder::Other,
    }
}

impl Planner<'_> {
    pub(super) fn survey(&mut self, function: FunctionId) -> Rc<Survey> {
        if let Some(known) = self.known.surveys.get(&function) {
            return known.clone();
        }
        let body = self.definitions.body(function);
        let survey = Rc::new(body.map(|body| find_survey(self.hir(), function, body)).unwrap_or_default());
        self.known.surveys.insert(function, survey.clone());
        survey
    }

    /// Whether `function` may copy that argument, or a field of it.
    pub(super) fn copies(&mut self, function: FunctionId, position: usize) -> bool {
        let question = (function, position);
        let (mut seen, mut pending, mut is_copied) = (FxHashSet::default(), vec![question], false);
        while !is_copied && let Some((function, position)) = pending.pop() {
            match self.known.copied.get(&(function, position)) {
                Some(&known) if (function, position) == question => return known,
                Some(&known) => is_copied = known,
                None if !seen.insert((function, position)) => {}
                None => {
                    let is_copy = |name| position == 1 && takes_its_like(self.hir(), function, name);
                    is_copied = is_copy(sym::CTOR)
                        || is_copy(sym::ASSIGN)
                        || self.moving_overload(function, 1 << position).is_some();
                    let survey = self.survey(function);
                    let is_passed_on = |pass: &&Pass| matches!(pass.holder, Holder::Parameter(_, it) if it == position);
                    pending.extend(survey.passes.iter().filter(is_passed_on).map(|pass| (pass.callee, pass.position)));
                }
            }
        }
        match is_copied {
            true => _ = self.known.copied.insert(question, true),
            false => self.known.copied.extend(seen.into_iter().map(|asked| (asked, false))),
        }
        is_copied
    }

    /// Those that could be moved if they were last uses. `dying` are the parameters that count as variables.
    pub(super) fn movable_passes(&mut self, survey: &Survey, dying: Positions) -> Vec<Pass> {
        let is_own = |pass: &Pass| match pass.holder {
            Holder::Parameter(_, position) => position < Positions::BITS as usize && dying >> position & 1 != 0,
            holder => holder != Holder::Other,
        };
        let passes = survey.passes.iter().copied().filter(|pass| is_own(pass));
        passes.filter(|pass| self.may_be_moved(pass) && self.copies(pass.callee, pass.position)).collect()
    }

    /// A field is taken out only where no written destructor would miss it.
    pub(super) fn may_be_moved(&mut self, pass: &Pass) -> bool {
        let [ty, whole] = [pass.argument, pass.whole].map(|expr| self.hir().ty(expr).plain());
        let is_allowed = match self.definitions.mobility(ty) {
            Mobility::Movable => self.known.thrift != Thrift::Asked && !self.known.shows_room,
            mobility => mobility == Mobility::Asked,
        };
        is_allowed && (ty == whole || self.definitions.mobility(whole) == Mobility::Movable)
    }

    pub(super) fn possible_borrowers(&mut self, survey: &Survey) -> Vec<Built> {
        if self.known.thrift != Thrift::MovesAndLoans || self.known.shows_room {
            return Vec::new();
        }
        let mut objects = survey.objects.clone();
        objects.retain(|built| {
            self.definitions.mobility(built.ty) == Mobility::Movable
                && self.kind(built.ty) == Kind::Owning
                && self.only_copies(built.call, 0)
        });
        objects
    }

    /// Whether all that `call` does to build its object is to copy others.
    fn only_copies(&mut self, call: ExprId, depth: usize) -> bool {
        const MOST_CALLS: usize = 8;
        let Some(callee) = callee_of(self.hir(), call).filter(|_| depth < MOST_CALLS) else { return false };
        is_copy_constructor(self.hir(), callee)
            || self.result_calls(callee).is_some_and(|calls| {
                (1..MOST_CALLS).contains(&calls.len())
                    && calls.into_iter().all(|call| self.only_copies(call, depth + 1))
            })
    }

    /// The calls that build all the owning parts of what `function` gives or constructs.
    pub(super) fn result_calls(&mut self, function: FunctionId) -> Option<Vec<ExprId>> {
        let (survey, hir) = (self.survey(function), self.hir());
        let FunctionSource::Generated(Generated::FieldCtor, datatype) = hir.functions[function].source else {
            return survey.results.clone();
        };
        let fields: Vec<Type> = hir.datatypes[datatype].fields.iter().map(|field| field.ty).collect();
        let is_field_copy = |pass: &&Pass| {
            pass.position == 0
                && matches!(pass.holder, Holder::Parameter(_, 0))
                && is_copy_constructor(hir, pass.callee)
        };
        let mut copies: Vec<Pass> = survey.passes.iter().filter(is_field_copy).copied().collect();
        copies.retain(|pass| self.kind(self.hir().ty(pass.argument)) != Kind::Plain);
        let owning_fields = fields.into_iter().filter(|&ty| self.kind(ty) != Kind::Plain).count();
        (copies.len() == owning_fields).then(|| copies.into_iter().map(|pass| pass.call).collect())
    }
}

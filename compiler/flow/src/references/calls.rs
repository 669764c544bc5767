//! A call: its arguments, and then the summary of its function in terms of them.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Span, sym};

use super::cells::{add_reference, only_target};
use super::places::{Place, Root, Step};
use super::state::{Happening, NOWHERE, Reference, Time, Value};
use super::summary::Summary;
use super::walker::Walker;
use crate::{End, Ending, Mistake, Usage};

/// The time of a reference that the called function makes, until its events have been recorded.
const AFTER_THE_CALL: Time = Time::MAX;

/// One call, as a summary is applied to it.
pub struct Call<'c> {
    arguments: &'c [Value],
    /// Their expressions, if the call is written.
    nodes: &'c [ExprId],
    made: ExprId,
    span: Span,
    /// What each allocation of the function is in this call.
    allocations: SmallVec<[(Place, Place); 2]>,
}

impl<'c> Call<'c> {
    pub fn new(arguments: &'c [Value], made: ExprId, span: Span) -> Self {
        Self { arguments, nodes: &[], made, span, allocations: SmallVec::new() }
    }
}

impl Walker<'_, '_> {
    pub fn call(&mut self, expr: ExprId) -> Value {
        let Expr { kind, ty, span, .. } = *self.hir.expr(expr);
        let (function, nodes) = match kind {
            ExprKind::Call { function, arguments } => (Some(function), self.hir.list(arguments)),
            ExprKind::CallIndirect(all) if let [pointer, ref nodes @ ..] = *self.hir.list(all) => {
                self.value(pointer);
                self.summary.has_effects = true;
                (self.an.only_function_for(nodes, ty), nodes)
            }
            _ => return Value::new(),
        };
        let arguments = self.arguments(nodes);
        let summary = function.and_then(|function| self.an.summary(function));
        let types: SmallVec<[Type; 4]> = match function {
            Some(function) => self.hir.functions[function].passed_parameters().map(|(_, ty)| ty).collect(),
            None => nodes.iter().map(|&node| self.hir.ty(node)).collect(),
        };
        let passed = || types.iter().zip(nodes).zip(&arguments).map(|((&ty, &node), value)| (ty, node, value));
        for (index, (ty, node, address)) in passed().enumerate().filter(|(_, it)| it.0.is_place()) {
            let own = Some(self.hir.expr(node).span).filter(|&own| span.contains(own)).unwrap_or(span);
            self.access(address, summary.as_ref().is_some_and(|summary| summary.changes_argument(index)), own);
            if ty.category() != Category::Mutable {
                self.check_is_full(address, own);
            }
        }
        let is_moving = |summary: &Summary| summary.events.iter().any(|it| it.1 == Happening::Ends(Ending::Moved));
        let refills = !summary.as_deref().is_some_and(is_moving);
        let result = match (function, summary) {
            (Some(function), Some(summary)) => {
                let result = self.apply(&summary, &mut Call { nodes, ..Call::new(&arguments, expr, span) });
                self.summary.releases_itself |=
                    summary.releases_itself && self.hir.functions[function].name != sym::DTOR;
                self.note_copies(function, &summary, nodes, span);
                result
            }
            _ => {
                self.call_unknown(function);
                passed().for_each(|(ty, _, value)| self.pass_to_unknown(function, ty, value, span));
                self.unknown(ty)
            }
        };
        // Backwards, so that `x = move(x)` leaves `x` full.
        passed().rev().for_each(|(ty, node, address)| self.after_passing(ty, node, address, refills, span));
        self.is_reachable &=
            !function.is_some_and(|function| self.hir.functions[function].modifiers.has(Flag::NoReturn));
        result
    }

    /// The lazy ones may not run, and may exclude one another.
    fn arguments(&mut self, nodes: &[ExprId]) -> SmallVec<[Value; 4]> {
        let hir = self.hir;
        let lazy = |&node: &ExprId| hir.ty(node).is_lazy().then_some(node);
        let mut values: SmallVec<[Value; 4]> =
            nodes.iter().map(|node| if lazy(node).is_some() { Value::new() } else { self.value(*node) }).collect();
        if nodes.iter().any(|node| lazy(node).is_some()) {
            let branches: Vec<Option<ExprId>> = nodes.iter().map(lazy).chain([None]).collect();
            self.alternatives(&branches, |this, index, node| {
                values[index] = this.value(node).into_iter().map(|it| this.settled(it)).collect();
            });
            let now = self.state.now();
            let deferred = values.iter_mut().zip(&branches).filter(|(_, branch)| branch.is_some());
            deferred.flat_map(|(value, _)| value).for_each(|reference| reference.since = now);
        }
        values
    }

    fn after_passing(&mut self, ty: Type, node: ExprId, address: &Value, refills: bool, span: Span) {
        match ty.category() {
            Category::Mutable => {
                self.note_change(node);
                if refills {
                    self.refill(address, span);
                }
            }
            Category::Temporary if !ty.is_lazy() && self.is_emptied_by_move(ty, address) => {
                self.happen(address, Happening::Ends(Ending::Moved), self.hir.expr(node).span);
            }
            Category::Plain if ty.is_reference() => self.note_change(node),
            _ => {}
        }
    }

    /// Whether `address` is that of `move(x)`, and not of a true temporary.
    fn is_emptied_by_move(&self, ty: Type, address: &Value) -> bool {
        let is_named = |place| !matches!(self.an.places.root(place), Root::Object(object) if object.local.is_none());
        !ty.is_reference()
            && !self.is_number(ty)
            && !self.hir.datatypes[ty.datatype()].modifiers.has(Flag::Bitcopiable)
            && only_target(address).is_some_and(is_named)
    }

    /// The function is native, called through a pointer, or still being walked.
    fn call_unknown(&mut self, function: Option<FunctionId>) {
        const RELEASING: [&str; 5] = ["close", "free", "destroy", "delete", "release"];
        self.summary.has_effects = true;
        if let Some(symbol) = function.and_then(|function| self.hir.functions[function].modifiers.native) {
            let symbol = symbol.as_str().to_ascii_lowercase();
            self.summary.releases_itself |= RELEASING.iter().any(|word| symbol.contains(word));
            self.summary.releases |= self.summary.releases_itself;
        }
    }

    fn pass_to_unknown(&mut self, function: Option<FunctionId>, ty: Type, value: &Value, span: Span) {
        if !ty.is_place() && function.is_some_and(|function| self.hir.functions[function].modifiers.native.is_some()) {
            self.access(value, false, span);
        }
        match ty.category() {
            Category::Mutable | Category::Temporary => self.forget(value, ty, span),
            Category::Plain if ty.is_reference() => self.forget(value, ty.target(), span),
            _ => {}
        }
    }

    /// Runs a destructor that no node calls.
    pub fn destroy(&mut self, place: Place, destructor: FunctionId, span: Span) {
        let made = NOWHERE;
        if let Some(summary) = self.an.summary(destructor) {
            let releases = self.summary.releases;
            self.apply(&summary, &mut Call::new(&[self.address_of(place, made)], made, span));
            self.summary.releases = releases;
        }
    }

    /// Everything in a summary is in terms of the state before the call, so all of it is read before any is written.
    fn apply(&mut self, summary: &Summary, call: &mut Call) -> Value {
        self.summary.has_effects |= summary.has_effects;
        self.summary.releases |= summary.releases;
        if summary.is_empty() {
            return Value::new();
        }
        for &(place, is_write) in &summary.uses {
            let address = self.in_caller(place, call);
            self.access(&address, is_write, call.span);
        }
        let replaced =
            call.arguments.iter().take(64).enumerate().filter(|it| summary.replaced_arguments >> it.0 & 1 != 0);
        for &reference in replaced.flat_map(|(_, value)| value) {
            if matches!(self.an.places.root(reference.target), Root::Object(object) if object.local.is_none()) {
                let end = End { ending: Ending::Reevaluated, span: call.span, object: None };
                self.report_dangling(reference, end, call.span, Usage::Accessed);
            }
        }
        let mut result = self.value_in_caller(&summary.result, call);
        let stores =
            summary.stores.iter().map(|(cell, value)| (self.in_caller(*cell, call), self.value_in_caller(value, call)));
        let stores: Vec<(Value, Value)> = stores.collect();
        let objects: Vec<Value> = summary.events.iter().map(|event| self.in_caller(event.0, call)).collect();
        let late: Vec<Value> = summary.late_uses.iter().map(|it| self.in_caller(it.region, call)).collect();

        for (index, (object, &(_, happening))) in objects.iter().zip(&summary.events).enumerate() {
            let time = self.state.now();
            self.happen(object, happening, call.span);
            for (late_use, address) in summary.late_uses.iter().zip(&late).filter(|it| it.0.after == index) {
                let ended: Value =
                    address.iter().map(|&it| self.settled(it)).filter(|it| it.ended == Some(time)).collect();
                self.access(&ended, false, late_use.span);
            }
        }
        let now = self.state.now();
        let date = |value: &mut Value| value.iter_mut().for_each(|it| it.since = it.since.min(now));
        for (holders, mut value) in stores {
            date(&mut value);
            self.write_leaf(&holders, value, call.span);
        }
        date(&mut result);
        result
    }

    pub fn value_in_caller(&mut self, value: &Value, call: &mut Call) -> Value {
        let mut own = Value::new();
        for &Reference { leaf, is_exact, target, .. } in value {
            for found in self.in_caller(target, call) {
                add_reference(&mut own, Reference { leaf, is_exact: is_exact && found.is_exact, ..found });
            }
        }
        own
    }

    /// What the callee's `place` may be here.
    fn in_caller(&mut self, place: Place, call: &mut Call) -> Value {
        let Some((parent, step)) = self.an.places.node(place).last else { return self.root_in_caller(place, call) };
        let mut address = self.in_caller(parent, call);
        match step {
            Step::Field(_) => return self.stepped(address, step),
            Step::Element(key) => {
                address.iter_mut().for_each(|it| it.target = self.element_in_caller(it.target, key, call.nodes))
            }
            Step::Contents | Step::Alternative(_) => return self.inside(address, step, call.made, AFTER_THE_CALL),
            Step::Pointee => {
                let mut held = Value::new();
                address.into_iter().for_each(|holder| self.read_leaf(holder, 0, &mut held));
                return held;
            }
        }
        address
    }

    fn root_in_caller(&mut self, place: Place, call: &mut Call) -> Value {
        let target = match self.an.places.root(place) {
            Root::Argument { index, leaf } => {
                let argument = call.arguments.get(usize::from(index)).into_iter().flatten();
                return argument.filter(|it| it.leaf == leaf).map(|&it| Reference { leaf: 0, ..it }).collect();
            }
            Root::Heap => call.allocations.iter().find(|it| it.0 == place).map(|it| it.1).unwrap_or_else(|| {
                let own = self.an.places.fresh(Root::Heap);
                call.allocations.push((place, own));
                own
            }),
            _ => place,
        };
        let mut address = self.address_of(target, call.made);
        address[0].since = if self.an.places.root(place) == Root::Heap { AFTER_THE_CALL } else { address[0].since };
        address
    }

    fn note_copies(&mut self, function: FunctionId, summary: &Summary, nodes: &[ExprId], span: Span) {
        let callee = &self.hir.functions[function];
        if let Some((datatype, is_assignment)) = summary.shares
            && let Some(destructor) = self.an.source.destructor(datatype)
        {
            match self.is_users {
                true => self.report(Mistake::SharedResource { copy: span, datatype, destructor, is_assignment }),
                false => self.summary.shares = summary.shares,
            }
        }
        if let (sym::CTOR | sym::ASSIGN, &[target, source]) = (callee.name, nodes)
            && summary.changes_argument(1)
            // One copying function may leave the work to another, and is then reported where it is called.
            && !matches!(self.hir.functions[self.function].name, sym::CTOR | sym::ASSIGN)
            && self.hir.ty(target).base() == self.hir.ty(source).base()
            && self.hir.ty(self.hir.without_retyping(source)).category() == Category::Const
        {
            self.report(Mistake::TakenFromConst { source });
        }
    }

    /// After the walk of a generated copy or `=`.
    pub fn note_generated_copy(&mut self) {
        if let FunctionSource::Generated(
            kind @ (Generated::CopyCtor | Generated::MoveCtor | Generated::Assign),
            datatype,
        ) = self.hir.functions[self.function].source
            && let Some(destructor) = self.an.source.destructor(datatype)
            && matches!(self.hir.functions[destructor].source, FunctionSource::Written(_))
            && !self.hir.is_library_scope(self.hir.functions[destructor].scope)
            && self.an.summary(destructor).is_some_and(|summary| summary.releases_itself)
        {
            self.summary.shares = Some((datatype, kind == Generated::Assign));
        }
    }
}

//! One walk through one function: what it keeps track of, and its variables.

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use super::Analysis;
use super::places::{Lifetime, Object, Place, Root};
use super::state::{NOWHERE, Reference, State, Value};
use super::statements::{Due, Loop};
use super::summary::{Export, Summary};
use crate::{MOST_USES_OF_NODE, Mistake, Usage};

/// What merging paths may cost: this much for any function, and this much more for each node. Beyond that the function
/// is given up, which keeps time linear.
const FIRST_FUEL: i64 = 4000;
const FUEL_PER_NODE: i64 = 24;

#[derive(Clone, Copy, Default)]
pub struct Binding {
    pub bound: Bound,
    /// Changes whenever the variable does.
    pub version: u32,
    pub first_version: u32,
}

#[derive(Clone, Copy, Default)]
pub enum Bound {
    #[default]
    Unknown,
    /// A variable gets a place only when it needs one. Until then this is the depth of its lifetime.
    Unplaced(u32),
    At(Place),
    /// A name for a value, which is in `Walker::named_values`.
    Value,
}

pub struct Walker<'w, 'a> {
    pub an: &'w mut Analysis<'a>,
    pub hir: &'a Program,
    pub function: FunctionId,
    pub is_users: bool,
    /// A bit for each argument that is passed by address.
    pub by_address: u64,
    pub state: State,
    pub is_reachable: bool,

    /// The blocks and statements around the present node. An id is given when it is first needed.
    pub lifetimes: Vec<Lifetime>,
    pub due: Vec<Due>,
    pub loops: Vec<Loop>,
    /// The ranges of the `for`s around.
    pub cursors: Vec<LocalId>,
    /// Whether a loop around is being walked for the second time.
    pub is_repeating: bool,
    pub destinations: Vec<Value>,
    pub named_values: FxHashMap<LocalId, Value>,
    pub usage: Usage,
    /// How often each container has changed, on any path.
    pub changes: FxHashMap<Place, u32>,
    pub has_moved: bool,
    /// A function that has asked whether two objects are one is trusted to mind the answer.
    pub has_compared_addresses: bool,
    pub reads_behind_references: u32,
    /// Whether a condition has read shared memory, such as a count of owners. What is freed after that may not be.
    pub may_count_owners: bool,

    pub summary: Summary,
    pub exports: Vec<Export>,
    pub has_left: bool,
    pub mistakes: Vec<Mistake>,
    pub nodes: i64,
    pub depth: u32,
    spent: i64,
}

impl<'w, 'a> Walker<'w, 'a> {
    pub fn new(an: &'w mut Analysis<'a>, function: FunctionId) -> Self {
        let (hir, span) = (an.hir, an.hir.functions[function].span);
        let (state, due, loops, destinations, named_values, summary, exports, mistakes) = Default::default();
        let mut lifetimes = Vec::with_capacity(16);
        lifetimes.push(Lifetime { id: 0, depth: 0, span });
        Self {
            an,
            hir,
            function,
            is_users: !hir.sources.is_library(span)
                && matches!(hir.functions[function].source, FunctionSource::Written(_)),
            by_address: 0,
            state,
            is_reachable: true,
            lifetimes,
            due,
            loops,
            cursors: Vec::new(),
            is_repeating: false,
            destinations,
            named_values,
            usage: Usage::Accessed,
            changes: FxHashMap::default(),
            has_moved: false,
            has_compared_addresses: false,
            reads_behind_references: 0,
            may_count_owners: false,
            summary,
            exports,
            has_left: false,
            mistakes,
            nodes: 0,
            depth: 0,
            spent: 0,
        }
    }

    pub fn run(mut self) -> (Summary, Vec<Mistake>) {
        let body = self.an.source.body(self.function);
        let span = self.hir.functions[self.function].span;
        self.lifetimes[0].span = body.map_or(span, |body| self.hir.expr(body).span);
        let arguments = self.bind_parameters();
        if let Some(result) = self.follow_declaration(&arguments, body) {
            self.leave_function(result, span);
        } else if let Some(body) = body {
            self.statement(body);
            self.leave(None, span);
            self.note_generated_copy();
        } else {
            self.summary.is_opaque = true;
        }
        self.summary.is_opaque |= self.is_exhausted();
        (self.finish_summary(), self.mistakes)
    }

    /// Gives each parameter its argument, and gives those as a call would.
    fn bind_parameters(&mut self) -> Vec<Value> {
        let (mut arguments, made) = (Vec::new(), NOWHERE);
        for (position, (local, ty)) in self.hir.functions[self.function].passed_parameters().enumerate() {
            let (mut value, passed) = (Value::new(), ty.eager());
            for leaf in 0..if passed.is_place() { 1 } else { self.leaves(passed).len() as u8 } {
                let root = u8::try_from(position).map(|index| Root::Argument { index, leaf });
                let target = root.map_or(Place::UNKNOWN, |root| self.an.places.shared(root));
                value.push(Reference { leaf, ..self.reference_to(target, made) });
            }
            self.by_address |= u64::from(passed.is_place()) << position.min(63);
            match ty.is_lazy() {
                true => self.bind_value(local, value.clone()),
                false if ty.is_place() => self.bind(local, Bound::At(value[0].target)),
                false => {
                    self.bind(local, Bound::Unplaced(0));
                    if !value.is_empty() {
                        let variable = self.variable(local, made);
                        self.write(&variable, ty, &value, self.lifetimes[0].span);
                    }
                }
            }
            arguments.resize(if value.is_empty() { arguments.len() } else { position }, Value::new());
            arguments.extend((!value.is_empty()).then_some(value));
        }
        arguments
    }

    #[inline]
    pub fn spend(&mut self, work: usize) {
        self.spent += work as i64;
    }

    /// Shared nodes are walked at each use, so there is also a bound on the nodes.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.spent > FIRST_FUEL + FUEL_PER_NODE * self.nodes
            || self.nodes > (MOST_USES_OF_NODE * self.hir.exprs.len()) as i64
    }

    #[inline]
    pub fn bind(&mut self, local: LocalId, bound: Bound) {
        let binding = &mut self.an.bindings[local.index()];
        *binding = Binding { bound, version: binding.version + 1, first_version: binding.version + 1 };
    }

    pub fn bind_value(&mut self, local: LocalId, value: Value) {
        self.bind(local, Bound::Value);
        self.named_values.insert(local, value);
    }

    /// The address of a variable, or the value that a name stands for.
    pub fn variable(&mut self, local: LocalId, made: ExprId) -> Value {
        let place = match self.an.bindings[local.index()].bound {
            Bound::At(place) => place,
            Bound::Unplaced(depth) if (depth as usize) < self.lifetimes.len() => {
                let place = self.new_object(Some(local), depth as usize);
                self.an.bindings[local.index()].bound = Bound::At(place);
                place
            }
            Bound::Value => return self.named_values.get(&local).cloned().unwrap_or_default(),
            _ => Place::UNKNOWN,
        };
        self.address_of(place, made)
    }

    pub fn new_object(&mut self, local: Option<LocalId>, depth: usize) -> Place {
        let lifetime = &mut self.lifetimes[depth];
        if lifetime.id == 0 {
            lifetime.id = self.an.places.new_id();
        }
        self.an.places.fresh(Root::Object(Object { local, lifetime: *lifetime }))
    }

    /// Whether `place` is in a variable or a temporary whose time is over.
    pub fn is_over(&self, place: Place) -> bool {
        matches!(self.an.places.root(place), Root::Object(Object { lifetime, .. })
            if self.lifetimes.get(lifetime.depth as usize).is_none_or(|open| open.id != lifetime.id))
    }

    pub fn report(&mut self, mistake: Mistake) {
        const MOST_MISTAKES: usize = 200;
        if self.is_users && self.is_reachable && self.mistakes.len() < MOST_MISTAKES {
            self.mistakes.push(mistake);
        }
    }
}

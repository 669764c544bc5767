//! A walk through one body, which mirrors how it is lowered: what it keeps track of.

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use super::Planner;
use super::effects::Effects;
use super::makeup::Kind;
use super::memory::{Memory, Region, Regions};
use super::statements::Due;
use super::trace::{Event, Label, Trace};
use crate::LEVELS_PER_STACK_CHECK;

/// A function is given up beyond these, which keeps time linear.
pub const MOST_NODES: usize = 1 << 18;
const MOST_WORK_PER_NODE: usize = 32;
const MOST_PASSES: usize = 8;

pub struct Walker<'w, 'a> {
    pub planner: &'w mut Planner<'a>,
    pub function: FunctionId,
    pub memory: Memory,
    /// By the node that makes each.
    objects: FxHashMap<ExprId, Region>,
    pub variables: FxHashMap<LocalId, Regions>,
    pub destinations: Vec<Regions>,
    pub due: Vec<Due>,
    /// Where `continue` and `break` lead.
    pub loops: Vec<[Label; 2]>,
    pub jumps: usize,
    pub writes: Regions,
    pub compares: Regions,
    pub trace: Option<Trace>,
    nodes: usize,
    depth: u32,
    pub is_given_up: bool,
}

impl Planner<'_> {
    pub(super) fn trace(&mut self, function: FunctionId) -> Option<Trace> {
        let body = self.definitions.body(function)?;
        let mut walker = Walker::new(self, function, true);
        walker.run(body)?;
        let Walker { memory, objects, variables, trace, .. } = walker;
        Some(Trace { escaped: memory.escaped(), memory, objects, variables, ..trace? })
    }
}

impl<'w, 'a> Walker<'w, 'a> {
    pub fn new(planner: &'w mut Planner<'a>, function: FunctionId, is_traced: bool) -> Self {
        let (memory, objects, variables, destinations, due, loops, writes, compares) = Default::default();
        Self {
            planner,
            function,
            memory,
            objects,
            variables,
            destinations,
            due,
            loops,
            jumps: 0,
            writes,
            compares,
            trace: is_traced.then(Trace::default),
            nodes: 0,
            depth: 0,
            is_given_up: false,
        }
    }

    pub fn summarise(mut self, body: ExprId) -> Option<Effects> {
        self.run(body)?;
        Some(Effects::from_walk(&self.memory, [self.writes, self.compares]))
    }

    /// Walks until nothing more is learnt.
    fn run(&mut self, body: ExprId) -> Option<()> {
        let result = self.planner.definitions.result_type(self.function);
        let kind = if result.is_place() { Kind::Referring } else { self.planner.kind(result) };
        self.memory.new_object(Some(result), kind);
        self.bind_parameters()?;
        for _ in 0..MOST_PASSES {
            self.scoped(|this| this.statement(body));
            if self.is_given_up || !self.memory.is_stale {
                return (!self.is_given_up).then_some(());
            }
            self.memory.start_again();
            self.trace = self.trace.take().map(|_| Trace::default());
        }
        None
    }

    fn bind_parameters(&mut self) -> Option<()> {
        let parameters: Vec<_> = self.hir().functions[self.function].passed_parameters().collect();
        for (index, (local, ty)) in parameters.into_iter().enumerate() {
            let argument = Region::Argument(u8::try_from(index).ok()?);
            let target = if ty.is_place() { Some(ty.plain()) } else { ty.is_reference().then(|| ty.target().plain()) };
            if let Some(target) = target.filter(|_| !ty.is_lazy()) {
                let kind = self.planner.kind(target);
                self.memory.describe(argument, Some(target), kind);
            }
            if ty.is_place() || ty.is_lazy() {
                self.variables.insert(local, argument.into());
            } else if let kind @ (Kind::Owning | Kind::Referring | Kind::Mixed) = self.planner.kind(ty) {
                let variable = self.memory.new_object(Some(ty), kind);
                self.memory.store(&[variable], &[argument], false);
                self.variables.insert(local, variable.into());
            }
        }
        Some(())
    }

    #[inline]
    pub fn hir(&self) -> &Program {
        self.planner.hir()
    }

    #[inline]
    pub fn note(&mut self, event: Event) {
        if let Some(trace) = &mut self.trace {
            trace.events.push(event);
        }
    }

    pub fn labels<const N: usize>(&mut self) -> [Label; N] {
        let Some(Trace { labels, .. }) = &mut self.trace else { return [0; N] };
        labels.extend([0; N]);
        std::array::from_fn(|index| labels.len() - N + index)
    }

    pub fn place(&mut self, label: Label) {
        if let Some(Trace { labels, events, .. }) = &mut self.trace {
            labels[label] = events.len();
            events.push(Event::Label(label));
        }
    }

    pub fn note_uses(&mut self, regions: &[Region], user: ExprId) {
        regions.iter().for_each(|&region| self.note(Event::Uses(region, user)));
    }

    pub fn write(&mut self, regions: &[Region]) {
        self.writes.add_all(regions);
        regions.iter().for_each(|&region| self.note(Event::Writes(region)));
    }

    pub fn compare(&mut self, regions: &[Region]) {
        self.compares.add_all(regions);
        regions.iter().for_each(|&region| self.note(Event::Writes(region)));
    }

    /// The object that `node` makes. One without an address in it needs no region.
    pub fn object(&mut self, node: ExprId, ty: Option<Type>) -> Regions {
        match ty.map_or(Kind::Mixed, |ty| self.planner.kind(ty)) {
            Kind::Plain => Regions::default(),
            kind => (*self.objects.entry(node).or_insert_with(|| self.memory.new_object(ty, kind))).into(),
        }
    }

    pub fn global(&mut self, ty: Type) -> Regions {
        match self.planner.kind(ty) {
            Kind::Plain => Regions::default(),
            _ if ty.is_reference() => Region::Unknown.into(),
            kind => {
                self.memory.describe(Region::Global(ty.datatype()), Some(ty), kind);
                Region::Global(ty.datatype()).into()
            }
        }
    }

    /// Runs `walk` one level deeper, unless the function has been given up.
    pub fn deeper<T: Default>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        self.nodes += 1;
        self.is_given_up |= self.nodes > MOST_NODES || self.memory.work > MOST_WORK_PER_NODE * (self.nodes + 100);
        self.depth += 1;
        let answer = match self.depth % LEVELS_PER_STACK_CHECK {
            _ if self.is_given_up => T::default(),
            0 => with_stack(|| walk(self)),
            _ => walk(self),
        };
        self.depth -= 1;
        answer
    }
}

//! A walk through one body, which mirrors how it is lowered. An expression that has a category gives the regions that
//! it may be in, and any other those that it may refer to.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_ir::{Primitive, Scalar};

use super::Planner;
use super::effects::Effects;
use super::makeup::Kind;
use super::memory::{Memory, RESULT, Region, Regions};
use super::trace::{Event, Label, Trace};
use crate::LEVELS_PER_STACK_CHECK;

/// A function is given up beyond these, which keeps time linear.
pub const MOST_NODES: usize = 1 << 18;
const MOST_WORK_PER_NODE: usize = 32;
const MOST_PASSES: usize = 8;

pub struct Walker<'w, 'a> {
    pub planner: &'w mut Planner<'a>,
    function: FunctionId,
    pub memory: Memory,
    /// By the node that makes each.
    objects: FxHashMap<ExprId, Region>,
    variables: FxHashMap<LocalId, Regions>,
    pub destinations: Vec<Regions>,
    due: Vec<Due>,
    /// Where `continue` and `break` lead.
    loops: Vec<[Label; 2]>,
    jumps: usize,
    pub writes: Regions,
    pub compares: Regions,
    pub trace: Option<Trace>,
    nodes: usize,
    depth: u32,
    pub is_given_up: bool,
}

/// An object that is destroyed when its scope ends.
struct Due {
    object: Regions,
    destructor: FunctionId,
    node: ExprId,
    /// How many jumps had been met before it was built.
    jumps: usize,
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
    fn deeper<T: Default>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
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

    pub fn value(&mut self, expr: ExprId) -> Regions {
        self.deeper(|this| this.value_by_kind(expr))
    }

    fn value_by_kind(&mut self, expr: ExprId) -> Regions {
        use ExprKind::*;
        let Expr { kind, ty, .. } = *self.hir().expr(expr);
        match kind {
            Nothing | Scalar(_) | Text(_) | Blob(_) | BlobAddress(_) | FunctionAddress(_) => {}
            Local(local) => return self.variables.get(&local).cloned().unwrap_or_default(),
            Force(local) => {
                // The caller accounts for what its argument does, so that stays out of the summary.
                self.note(Event::Writes(Region::Unknown));
                return self.variables.get(&local).cloned().unwrap_or_default();
            }
            Global(_) => return self.global(ty.plain()),
            Destination => return self.destinations.last().cloned().unwrap_or(Region::Unknown.into()),
            Result => return RESULT.into(),
            Field { base: inner, .. } | Follow(inner) => return self.value(inner),
            Element { base, index, .. } => return (self.value(base), self.value(index)).0,
            Retype(inner) => return self.retyped(inner, ty),
            Load(object) => {
                let regions = self.value(object);
                self.note_uses(&regions, object);
                if self.planner.kind(ty) != Kind::Plain {
                    return self.memory.held_in(&regions);
                }
            }
            Spill(value) => return self.make(expr, ty.plain(), value, false),
            Temporary(build) => return self.make(expr, ty.plain(), build, true),
            Store { place, value } => {
                let (target, stored) = (self.value(place), self.value(value));
                self.put(&target, &stored, self.hir().ty(value));
                self.change(&target, place);
            }
            Zero(place) | Step { place, .. } => {
                let target = self.value(place);
                self.change(&target, place);
            }
            Compare { left, right, .. } => {
                let (mut left, right) = (self.value(left), self.value(right));
                if !left.is_empty() && !right.is_empty() && (left.add_all(&right) || left.len() > 1) {
                    self.compare(&left);
                    self.note_uses(&left, expr);
                }
            }
            Primitive { op, arguments } => return self.primitive(expr, op, arguments),
            Call { .. } | CallIndirect(_) => return self.call(expr),
            Build { target, build } => {
                let regions = self.value(target);
                self.build(regions.clone(), build);
                self.change(&regions, target);
            }
            Bind { local, value, body } => {
                let value = self.value(value);
                self.variables.insert(local, value);
                return self.value(body);
            }
            Choice { condition, then, otherwise } => {
                let mut either = Regions::default();
                self.choose(condition, then, Some(otherwise), |this, it| _ = either.add_all(&this.value(it)));
                return either;
            }
            Group(parts) => {
                return (0..parts.count()).fold(Regions::default(), |_, it| self.value(self.hir().list(parts)[it]));
            }
            Block(_) | Declare { .. } | With { .. } | Finally { .. } | If { .. } | While { .. } => self.statement(expr),
            Break | Continue | Return(_) => self.statement(expr),
            Binary { .. }
            | Convert(_)
            | Reinterpret(_)
            | Check { .. }
            | Fault(_)
            | IsInterpreted
            | IsChecked
            | SymbolAddress(_)
            | ProgramArguments { .. } => {
                let mut operands = smallvec::SmallVec::<[ExprId; 2]>::new();
                self.hir().for_each_child(expr, |operand| operands.push(operand));
                operands.into_iter().for_each(|operand| _ = self.value(operand));
                if ty.is_place() || self.planner.kind(ty) != Kind::Plain {
                    return Region::Unknown.into();
                }
            }
            Error | Placeholder { .. } | Object(_) | Defer(_) => self.is_given_up = true,
        }
        Regions::default()
    }

    fn change(&mut self, regions: &[Region], place: ExprId) {
        self.write(regions);
        self.note_uses(regions, place);
    }

    fn put(&mut self, target: &[Region], value: &[Region], ty: Type) {
        if !value.is_empty() {
            let is_handover = self.planner.kind(ty) == Kind::Owning;
            self.memory.store(target, value, is_handover);
        }
    }

    /// Regions follow references by their types. So memory that is cast in a way which hides them is lost sight of.
    fn retyped(&mut self, inner: ExprId, to: Type) -> Regions {
        let (mut regions, from) = (self.value(inner), self.hir().ty(inner));
        let levels = |ty: Type| ty.depth() + u32::from(ty.is_place());
        if from.datatype() == to.datatype() && levels(from) == levels(to) {
            return regions;
        }
        let [had, has] = [from, to].map(|ty| levels(ty) > 1 || self.planner.kind(ty.base()) != Kind::Plain);
        // New memory is there to be cast, and storage that is owned stays in its region.
        let is_owning = levels(to) == 1 && self.planner.kind(to.base()) == Kind::Owning;
        let is_clear = !regions.is_empty() && (is_owning || regions.iter().all(|&it| self.memory.is_allocation(it)));
        let is_written = !self.hir().is_library_scope(self.hir().functions[self.function].scope);
        if has && !had && !is_clear || is_written && had {
            self.memory.store(&[Region::Unknown], &regions, false);
            regions.add(Region::Unknown);
        }
        regions
    }

    fn primitive(&mut self, expr: ExprId, op: Primitive, arguments: ExprList) -> Regions {
        use Primitive::*;
        let arguments = self.hir().list(arguments).to_vec();
        let values: Vec<Regions> = arguments.iter().map(|&argument| self.value(argument)).collect();
        match op {
            Select => return values.iter().flat_map(|value| value.iter().copied()).collect(),
            FrameAddress | LineTable => return Region::Unknown.into(),
            MemoryCopy | MemoryMove => {
                let source = self.hir().ty(self.hir().without_retyping(arguments[1]));
                let is_untyped = self.hir().number_scalar(source.base()) == Some(Scalar::I8);
                if is_untyped || source.depth() > 1 || self.planner.kind(source.base()) != Kind::Plain {
                    let held = self.memory.held_in(&values[1]);
                    self.put(&values[0], &held, if source.depth() > 1 { source } else { source.base() });
                }
                self.write(&values[0]);
            }
            StoreUnaligned | MemorySet => self.write(&values[0]),
            // From here on another thread may change anything.
            AtomicLoad | AtomicStore | AtomicSwap | AtomicAdd | AtomicCompareSwap => {
                self.write(&values[0]);
                self.write(&[Region::Unknown]);
            }
            _ => {}
        }
        values.iter().for_each(|value| self.note_uses(value, expr));
        Regions::default()
    }

    pub fn make(&mut self, node: ExprId, ty: Type, build: ExprId, is_destroyed: bool) -> Regions {
        let object = self.object(node, Some(ty));
        object.iter().for_each(|&region| self.note(Event::Begins(region)));
        self.build(object.clone(), build);
        if is_destroyed {
            self.destroy_later(node, ty, object.clone());
        }
        object
    }

    fn destroy_later(&mut self, node: ExprId, ty: Type, object: Regions) {
        if let Some(destructor) = self.planner.definitions.destructor(ty) {
            self.due.push(Due { object, destructor, node, jumps: self.jumps });
        }
    }

    /// A build that has a value stands for that value.
    fn build(&mut self, target: Regions, build: ExprId) {
        let ty = self.hir().ty(build);
        self.destinations.push(target);
        let value = self.value(build);
        let target = self.destinations.pop().unwrap_or_default();
        self.put(&target, &value, ty);
    }

    fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.due.len();
        let answer = walk(self);
        for Due { object, destructor, node, jumps } in self.due.split_off(outer).into_iter().rev() {
            self.destroy(object, destructor, node, jumps != self.jumps);
        }
        answer
    }

    fn choose(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        mut walk: impl FnMut(&mut Self, ExprId),
    ) {
        let [second, end] = self.labels();
        self.value(condition);
        self.note(Event::Branch(second));
        walk(self, then);
        self.note(Event::Jump(end));
        self.place(second);
        otherwise.into_iter().for_each(|otherwise| walk(self, otherwise));
        self.place(end);
    }

    fn statement(&mut self, statement: ExprId) {
        self.deeper(|this| this.statement_by_kind(statement));
    }

    fn statement_by_kind(&mut self, statement: ExprId) {
        let Expr { kind, ty, .. } = *self.hir().expr(statement);
        let each = |this: &mut Self, list: ExprList| {
            (0..list.count()).for_each(|index| this.statement(this.hir().list(list)[index]));
        };
        match kind {
            ExprKind::Block(list) => self.scoped(|this| each(this, list)),
            ExprKind::Group(list) if ty.is_void() => each(self, list),
            ExprKind::Declare { local, build } => {
                let ty = self.hir().locals[local].ty.plain();
                let object = self.scoped(|this| this.make(statement, ty, build, false));
                self.variables.insert(local, object.clone());
                self.destroy_later(statement, ty, object);
            }
            ExprKind::With { declaration, body } => self.scoped(|this| {
                if let ExprKind::Declare { local, build } = this.hir().expr(declaration).kind {
                    let object = this.make(declaration, this.hir().locals[local].ty.plain(), build, true);
                    this.variables.insert(local, object);
                }
                this.statement(body);
            }),
            ExprKind::Finally { body, cleanup } => {
                self.scoped(|this| this.statement(body));
                let first = self.trace.as_ref().map_or(0, |trace| trace.events.len());
                self.scoped(|this| this.statement(cleanup));
                let Some(Trace { events, early_destructors, .. }) = &mut self.trace else { return };
                early_destructors.extend(events[first..].iter().filter_map(|&event| match event {
                    Event::Uses(region, _) => Some(Event::Destroys { object: None, region }),
                    _ => None,
                }));
            }
            ExprKind::If { condition, then, otherwise } => self.scoped(|this| {
                this.choose(condition, then, otherwise, |this, branch| this.scoped(|this| this.statement(branch)));
            }),
            ExprKind::While { condition, step, body } => {
                let [test, next_pass, end] = self.labels();
                self.place(test);
                self.scoped(|this| this.value(condition));
                self.note(Event::Branch(end));
                self.pass(body, [next_pass, end]);
                self.place(next_pass);
                step.into_iter().for_each(|step| self.pass(step, [test, end]));
                self.note(Event::Jump(test));
                self.place(end);
            }
            ExprKind::Break | ExprKind::Continue => {
                let target = self.loops.last().map(|labels| labels[usize::from(kind == ExprKind::Break)]);
                self.jump(target.map_or(Event::Exit, Event::Jump));
            }
            ExprKind::Return(value) => {
                self.scoped(|this| {
                    let returned = value.map(|value| this.value(value)).unwrap_or_default();
                    this.memory.store(&[RESULT], &returned, false);
                });
                self.jump(Event::Exit);
            }
            _ => _ = self.scoped(|this| this.value(statement)),
        }
    }

    fn pass(&mut self, body: ExprId, labels: [Label; 2]) {
        self.loops.push(labels);
        self.scoped(|this| this.statement(body));
        self.loops.pop();
    }

    fn jump(&mut self, event: Event) {
        self.jumps += 1;
        self.note(event);
    }
}

//! Variables that nothing reads, changes that nothing sees, and values that nothing uses.

use sparrow_hir::*;
use sparrow_syntax::{Span, sym};

use super::results::is_wasted;
use crate::references::Analysis;
use crate::{Copied, LEVELS_PER_STACK_CHECK, MOST_USES_OF_NODE, Mistake};

/// What the walk has seen of one variable. Times count the statements and the reads so far.
#[derive(Clone, Copy, Default)]
struct Seen {
    is_mentioned: bool,
    /// Whether something else may refer to it, and so see a change.
    has_escaped: bool,
    last_read: u32,
    /// How many loops were around its declaration.
    loops: u32,
}

/// A change to a copy, which is lost unless the copy is read after `time`.
struct Change {
    variable: LocalId,
    span: Span,
    time: u32,
}

/// The object that a change goes to.
enum Subject {
    Variable(LocalId),
    Capture(Span),
    Temporary(ExprId),
}

pub struct Variables {
    /// By local.
    seen: Vec<Seen>,
    declared: Vec<(LocalId, ExprId)>,
    loop_variables: Vec<LocalId>,
    changes: Vec<Change>,
    /// The captures that are changed, each with the change, and those that are read.
    changed_captures: Vec<(Span, Span)>,
    read_captures: Vec<Span>,
    /// When each loop around the present node began.
    loops: Vec<u32>,
    time: u32,
    nodes: usize,
}

struct Walk<'w, 'a> {
    of: &'w mut Variables,
    analysis: &'w mut Analysis<'a>,
    hir: &'a Program,
    mistakes: &'w mut Vec<Mistake>,
    depth: u32,
}

impl Variables {
    pub fn new(hir: &Program) -> Self {
        let (declared, loop_variables, changes, changed_captures, read_captures, loops) = Default::default();
        let seen = vec![Seen::default(); hir.locals.len()];
        Self { seen, declared, loop_variables, changes, changed_captures, read_captures, loops, time: 0, nodes: 0 }
    }

    pub fn check(&mut self, analysis: &mut Analysis, function: FunctionId, body: ExprId, mistakes: &mut Vec<Mistake>) {
        let (hir, first) = (analysis.hir, mistakes.len());
        self.nodes = 0;
        Walk { of: self, analysis, hir, mistakes, depth: 0 }.statement(body);
        for change in std::mem::take(&mut self.changes) {
            let seen = self.seen[change.variable.index()];
            if !seen.has_escaped && seen.last_read < change.time {
                let copied = self.copied(analysis, function, change.variable, seen.last_read > 0);
                mistakes.extend(copied.map(|copied| Mistake::LostChange { change: change.span, copied }));
            }
        }
        for (capture, change) in self.changed_captures.drain(..).filter(|it| !self.read_captures.contains(&it.0)) {
            mistakes.push(Mistake::LostChange { change, copied: Copied::Capture(capture) });
        }
        for (local, _) in self.declared.drain(..).filter(|it| !self.seen[it.0.index()].is_mentioned) {
            let is_guard = !is_quietly_destroyed(analysis, hir.locals[local].ty);
            if hir.locals[local].name.is_some() && !is_guard && !self.loop_variables.contains(&local) {
                mistakes.push(Mistake::UnusedVariable { local });
            }
        }
        self.loop_variables.clear();
        self.read_captures.clear();
        if self.is_exhausted(hir) {
            mistakes.truncate(first);
        }
    }

    /// A shared node is walked at each use, which could take exponential time.
    fn is_exhausted(&self, hir: &Program) -> bool {
        self.nodes > MOST_USES_OF_NODE * hir.exprs.len()
    }

    /// What `local` is a copy of. A number that has been read is more likely a counter whose last step is needless.
    fn copied(&self, analysis: &mut Analysis, function: FunctionId, local: LocalId, was_read: bool) -> Option<Copied> {
        let hir = analysis.hir;
        let ty = hir.locals[local].ty;
        if ty.is_reference()
            || analysis.holds_references(ty) && is_range_like(hir, ty)
            || !is_quietly_destroyed(analysis, ty)
        {
            return None;
        }
        let is_counter = was_read && hir.scalar_of(ty).is_some();
        let Ok(index) = self.declared.binary_search_by_key(&local, |it| it.0) else {
            let is_by_value = hir.functions[function].passed_parameters().any(|it| it.0 == local && !it.1.is_place());
            return (is_by_value && !is_counter).then_some(Copied::Parameter(local));
        };
        if self.loop_variables.contains(&local) {
            return (!is_counter).then_some(Copied::LoopVariable(local));
        }
        let build = self.declared[index].1;
        let mut source = hir.stored_at_destination(build).or_else(|| match hir.expr(build).kind {
            ExprKind::Call { arguments, .. } if let [_, source] = *hir.list(arguments) => Some(source),
            _ => None,
        })?;
        while let ExprKind::Load(inner) | ExprKind::Retype(inner) = hir.expr(source).kind {
            source = inner;
        }
        let is_object = match hir.expr(source).kind {
            ExprKind::Follow(_) | ExprKind::Field { .. } => true,
            ExprKind::Local(_) | ExprKind::Global(_) => hir.scalar_of(ty).is_none() && !was_read,
            _ => false,
        };
        (is_object && !is_counter && hir.ty(source).base() == ty.base()).then_some(Copied::Variable(local, source))
    }
}

/// Whether a copy of a `ty` is only a second cursor, which is meant to move on alone.
fn is_range_like(hir: &Program, ty: Type) -> bool {
    hir.scopes[hir.datatypes[ty.datatype()].body].names.first_two(sym::RET_TYPE).0.is_some()
}

/// Whether nobody can tell that a `ty` is destroyed.
fn is_quietly_destroyed(analysis: &mut Analysis, ty: Type) -> bool {
    let destructor = analysis.source.destructor(ty.datatype()).filter(|_| !ty.is_reference());
    destructor.is_none_or(|destructor| analysis.summary(destructor).is_some_and(|summary| !summary.has_effects))
}

impl Walk<'_, '_> {
    fn statement(&mut self, statement: ExprId) {
        let Expr { kind, span, ty, .. } = *self.hir.expr(statement);
        match kind {
            ExprKind::Store { place, value } if self.change(place, span, Some(&[value])) => {}
            ExprKind::Step { place, .. } if self.change(place, span, Some(&[])) => {}
            ExprKind::Call { function, arguments }
                if let [first, ref rest @ ..] = *self.hir.list(arguments)
                    && self.only_changes_first(function, first)
                    && self.change(first, span, Some(rest)) => {}
            ExprKind::Bind { local, value, body }
                if self.hir.ty(value).is_place() && self.is_update_of(local, body) =>
            {
                if !self.change(value, span, None) {
                    self.expression(value, true);
                }
                self.expression(body, false);
            }
            _ => {
                if !ty.is_void() && is_wasted(self.analysis, statement) {
                    self.mistakes.push(Mistake::NoEffect { statement });
                }
                self.expression(statement, false);
            }
        }
    }

    /// Whether `body` is the `a = a + b` that `a += b` falls back to, with `local` for `a`.
    fn is_update_of(&self, local: LocalId, body: ExprId) -> bool {
        matches!(self.hir.expr(body).kind, ExprKind::Store { place, .. } if self.hir.is_object(place, local))
    }

    fn only_changes_first(&mut self, function: FunctionId, first: ExprId) -> bool {
        self.hir.ty(first).is_place()
            && !is_lifetime_name(self.hir.functions[function].name)
            && self.analysis.summary(function).is_some_and(|it| !it.has_effects && it.changed_arguments == 1)
    }

    /// Notes a statement that does nothing but change `place`, given `operands`. False if `place` is no copy's part.
    fn change(&mut self, place: ExprId, span: Span, operands: Option<&[ExprId]>) -> bool {
        let mut indices = smallvec::SmallVec::<[ExprId; 2]>::new();
        let Some(subject) = self.subject(place, &mut indices) else { return false };
        // What `x += 1` reads of `x` goes nowhere else.
        let own = if let Subject::Variable(local) = subject {
            Some((local, self.of.seen[local.index()].last_read))
        } else {
            None
        };
        indices.iter().for_each(|&index| self.expression(index, false));
        for &operand in operands.unwrap_or_default() {
            let captures = self.of.read_captures.len();
            self.expression(operand, false);
            if matches!(self.hir.expr(operand).kind, ExprKind::Binary { left, .. } if self.is_load_of(left, place)) {
                self.of.read_captures.truncate(captures);
                own.into_iter().for_each(|(local, time)| self.of.seen[local.index()].last_read = time);
            }
        }
        self.of.time += 1;
        match subject {
            Subject::Variable(variable) => {
                let seen = &mut self.of.seen[variable.index()];
                seen.is_mentioned = true;
                // The next pass of a loop comes after this too.
                let time = self.of.loops.get(seen.loops as usize).copied().unwrap_or(self.of.time);
                self.of.changes.push(Change { variable, span, time });
            }
            Subject::Capture(capture) => self.of.changed_captures.push((capture, span)),
            Subject::Temporary(copy) => {
                let ty = self.hir.ty(copy);
                if !self.analysis.holds_references(ty) && is_quietly_destroyed(self.analysis, ty) {
                    self.mistakes.push(Mistake::LostChange { change: span, copied: Copied::Result(copy) });
                }
                self.expression(copy, false);
            }
        }
        true
    }

    fn is_load_of(&self, value: ExprId, place: ExprId) -> bool {
        matches!(self.hir.expr(value).kind, ExprKind::Load(object) if self.hir.expr(object).span == self.hir.expr(place).span)
    }

    /// The object that `place` is a part or an element of. The indices on the way are added to `indices`.
    fn subject(&self, mut place: ExprId, indices: &mut impl Extend<ExprId>) -> Option<Subject> {
        loop {
            place = match self.hir.expr(place).kind {
                ExprKind::Local(local) => return self.hir.locals[local].name.map(|_| Subject::Variable(local)),
                ExprKind::Field { .. } if let Some(capture) = self.capture(place) => {
                    return Some(Subject::Capture(capture));
                }
                ExprKind::Field { base: inner, .. } => inner,
                ExprKind::Retype(inner) if self.hir.ty(inner).is_place() => inner,
                ExprKind::Temporary(build) if !self.hir.ty(build).is_void() => return Some(Subject::Temporary(place)),
                ExprKind::Spill(_) => return Some(Subject::Temporary(place)),
                ExprKind::Follow(call) if let ExprKind::Call { arguments, .. } = self.hir.expr(call).kind => {
                    let (&container, rest) = self.hir.list(arguments).split_first()?;
                    let ty = self.hir.ty(container);
                    (ty.is_place() && self.hir.datatypes[ty.datatype()].modifiers.has(Flag::Owner)).then_some(())?;
                    indices.extend(rest.iter().copied());
                    container
                }
                _ => return None,
            };
        }
    }

    /// Where the capture that `field` stands for is written.
    fn capture(&self, field: ExprId) -> Option<Span> {
        let ExprKind::Field { base, index } = self.hir.expr(field).kind else { return None };
        let ExprKind::Local(local) = self.hir.expr(base).kind else { return None };
        (self.hir.locals[local].name == Some(sym::CLOSURE))
            .then(|| self.hir.field(self.hir.ty(base).datatype(), index).span)
    }

    #[inline]
    fn read(&mut self, local: LocalId, is_kept: bool) {
        self.of.time += 1;
        let seen = &mut self.of.seen[local.index()];
        (seen.is_mentioned, seen.last_read) = (true, self.of.time);
        seen.has_escaped |= is_kept;
    }

    /// With `is_kept`, the address of `expr` may outlast its statement.
    #[inline]
    fn expression(&mut self, expr: ExprId, is_kept: bool) {
        match self.hir.expr(expr).kind {
            ExprKind::Scalar(_) => {}
            ExprKind::Load(object) if let ExprKind::Local(local) = self.hir.expr(object).kind => {
                self.read(local, false)
            }
            _ => {
                self.of.nodes += 1;
                self.depth += 1;
                match self.depth % LEVELS_PER_STACK_CHECK {
                    0 if self.of.is_exhausted(self.hir) => {}
                    0 => with_stack(|| self.compound(expr, is_kept)),
                    _ => self.compound(expr, is_kept),
                }
                self.depth -= 1;
            }
        }
    }

    fn compound(&mut self, expr: ExprId, is_kept: bool) {
        let Expr { kind, ty, .. } = *self.hir.expr(expr);
        match kind {
            ExprKind::Binary { left, right, .. } | ExprKind::Compare { left, right, .. } => {
                self.expression(left, false);
                self.expression(right, false);
            }
            ExprKind::Local(local) | ExprKind::Force(local) => self.read(local, is_kept),
            ExprKind::Load(object) => self.expression(object, is_kept && self.hir.scalar_of(ty).is_none()),
            ExprKind::Field { base, .. } => {
                self.of.read_captures.extend(self.capture(expr));
                self.expression(base, is_kept);
            }
            ExprKind::Retype(inner) | ExprKind::Follow(inner) => self.expression(inner, is_kept),
            ExprKind::Block(statements) => self.hir.list(statements).iter().for_each(|&it| self.statement(it)),
            ExprKind::Declare { local, build } => {
                self.expression(build, false);
                self.of.seen[local.index()] = Seen { loops: self.of.loops.len() as u32, ..Seen::default() };
                let position = self.of.declared.partition_point(|it| it.0 < local);
                self.of.declared.insert(position, (local, build));
            }
            ExprKind::If { condition, then, otherwise } => {
                self.expression(condition, false);
                [then].into_iter().chain(otherwise).for_each(|branch| self.expression(branch, false));
            }
            ExprKind::With { body, .. } => {
                self.of.loop_variables.extend(self.loop_variable(body));
                self.hir.for_each_child(expr, |child| self.expression(child, false));
            }
            ExprKind::While { .. } => {
                self.of.time += 1;
                self.of.loops.push(self.of.time);
                self.hir.for_each_child(expr, |child| self.expression(child, false));
                self.of.loops.pop();
            }
            ExprKind::Call { function, arguments } => {
                let is_kept =
                    self.analysis.summary(function).is_none_or(|it| it.keeps_references(is_kept || !ty.is_reference()));
                self.hir.list(arguments).iter().for_each(|&argument| self.expression(argument, is_kept));
            }
            _ => self.hir.for_each_child(expr, |child| self.expression(child, true)),
        }
    }

    /// The variable of the `for` that has become `body`.
    fn loop_variable(&self, mut body: ExprId) -> Option<LocalId> {
        loop {
            body = match self.hir.expr(body).kind {
                ExprKind::While { body: inner, .. } | ExprKind::If { then: inner, .. } => inner,
                ExprKind::Block(statements) => *self.hir.list(statements).first()?,
                ExprKind::Declare { local, .. } => return Some(local),
                _ => return None,
            };
        }
    }
}

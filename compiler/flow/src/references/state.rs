//! What each place holds, and what has happened to it, on the present path through a body.
//!
//! Ending an object costs one entry, however many references there are to it. Each reference knows when it was made, and
//! is compared with the events when it is used. A branch is undone from a trail, so it costs what it has changed.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::Span;

use super::keys::Key as ElementKey;
use super::places::{Place, Places, Step};
use crate::Ending;

/// Events are numbered in the order of the walk, and so also tell the time.
pub type Time = u32;

/// Stands for the expression of a reference that was made before the function began.
pub const NOWHERE: ExprId = ExprId::from_index(0);

/// One object that one leaf of a value may refer to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reference {
    pub leaf: u8,
    /// False if it came from a cell that many elements share. Then no change is known to reach its target.
    pub is_exact: bool,
    pub target: Place,
    pub made: ExprId,
    /// Earlier events do not concern it.
    pub since: Time,
    /// The event that has ended its target on some path that leads here.
    pub ended: Option<Time>,
}

/// A leaf with no reference is null.
pub type Value = SmallVec<[Reference; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Happening {
    Ends(Ending),
    /// What it owned has gone to another owner, and is followed no further.
    HandsOver,
    /// It has been given room, so that growing may well move nothing.
    Reserves,
    /// It has a value again, after a move.
    Refills,
    /// Its elements are other ones, though none has moved.
    Changes,
    /// A `for` over it cannot go on. Any other range may have been moved aside first.
    Disturbs,
    /// It is what a lazy argument gave, and another evaluation replaces its temporaries.
    Reevaluates,
}

#[derive(Clone, Copy)]
pub struct Event {
    pub happening: Happening,
    pub place: Place,
    pub span: Span,
}

/// Each place has a cell of each kind. One for events keeps only the last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    References,
    /// What ends the elements, but not what those own.
    Shifts,
    /// The same, but for the element at the other end.
    Pops,
    Ends,
    /// What ends the alternative of a choice.
    Replaces,
    HandsOver,
    Reserves,
    Moves,
    Unrecorded,
}

pub type Key = (Place, Kind);

#[derive(Clone, PartialEq)]
pub enum Cell {
    References(Value),
    Event(Time),
}

pub type Changes = Vec<(Key, Cell)>;

pub enum Fate {
    Untouched,
    Ended(Time),
    Unknown,
}

#[derive(Default)]
pub struct State {
    cells: FxHashMap<Key, Cell>,
    trail: Vec<(Key, Option<Cell>)>,
    pub events: Vec<Event>,
}

impl Happening {
    pub fn kind(self) -> Kind {
        match self {
            Self::Ends(Ending::Grown | Ending::Shrunk) => Kind::Shifts,
            Self::Ends(Ending::Popped) => Kind::Pops,
            Self::Ends(Ending::Replaced) => Kind::Replaces,
            Self::Ends(Ending::Moved) | Self::Refills => Kind::Moves,
            Self::Ends(_) | Self::Reevaluates => Kind::Ends,
            Self::HandsOver => Kind::HandsOver,
            Self::Reserves => Kind::Reserves,
            Self::Changes | Self::Disturbs => Kind::Unrecorded,
        }
    }
}

impl State {
    #[inline]
    pub fn now(&self) -> Time {
        self.events.len() as Time
    }

    #[inline]
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn set(&mut self, key: Key, cell: Cell) {
        self.trail.push((key, self.cells.insert(key, cell)));
    }

    #[inline]
    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark {
            match self.trail.pop() {
                Some((key, Some(cell))) => self.cells.insert(key, cell),
                other => other.and_then(|(key, _)| self.cells.remove(&key)),
            };
        }
    }

    /// The cells that have been set since `mark`, as they are now, of the places that `matters`.
    pub fn changes_since(&self, mark: usize, matters: impl Fn(Place) -> bool) -> Changes {
        let mut seen = FxHashSet::default();
        let first_changes = self.trail[mark..].iter().filter(|(key, _)| matters(key.0) && seen.insert(*key));
        let real = first_changes.filter(|(key, old)| old.as_ref() != self.cells.get(key));
        real.map(|(key, _)| (*key, self.cells[key].clone())).collect()
    }

    pub fn references(&self, cell: Place) -> Option<&Value> {
        match self.cells.get(&(cell, Kind::References)) {
            Some(Cell::References(value)) => Some(value),
            _ => None,
        }
    }

    pub fn last(&self, place: Place, kind: Kind) -> Option<Time> {
        match self.cells.get(&(place, kind)) {
            Some(&Cell::Event(time)) => Some(time),
            _ => None,
        }
    }

    pub fn record(&mut self, event: Event) {
        let cell = Cell::Event(self.now());
        self.events.push(event);
        // A new value does not bring back what was moved away.
        if event.happening == Happening::Ends(Ending::Moved) {
            self.set((event.place, Kind::Ends), cell.clone());
        }
        self.set((event.place, event.happening.kind()), cell);
    }

    /// What the events since `reference` was made have done to its target.
    pub fn fate(&self, places: &Places, reference: Reference) -> Fate {
        if reference.ended.is_some() || reference.since == self.now() {
            return reference.ended.map_or(Fate::Untouched, Fate::Ended);
        }
        let (mut owners, mut first, mut handed_over, mut is_at_an_end) = (0, None, None, false);
        for (place, step) in places.enclosing(reference.target) {
            owners += usize::from(step == Some(Step::Contents));
            is_at_an_end |= matches!(step, Some(Step::Element(ElementKey::End(..))));
            if !places.node(place).has_events {
                continue;
            }
            let since = |kind| self.last(place, kind).filter(|&time| time >= reference.since);
            handed_over = handed_over.or(since(Kind::HandsOver).filter(|_| owners > 0));
            let is_whole = |&time: &Time| {
                matches!(
                    self.events[time as usize].happening,
                    Happening::Ends(Ending::Freed | Ending::Removed) | Happening::Reevaluates
                )
            };
            let shift = since(Kind::Shifts).or(since(Kind::Pops).filter(|_| !is_at_an_end));
            let shift = shift.filter(|_| owners == 1 && step == Some(Step::Contents));
            let end = since(Kind::Ends).filter(|time| owners > 0 || is_whole(time));
            let replacement = since(Kind::Replaces).filter(|_| matches!(step, Some(Step::Alternative(_))));
            first = [first, shift, end, replacement].into_iter().flatten().min();
        }
        // A move may well be carried out by a swap.
        let is_part_of_move = |swap: Time| {
            let (swap, end) = (self.events[swap as usize], first.map(|time: Time| self.events[time as usize]));
            end.is_some_and(|end| end.happening == Happening::Ends(Ending::Moved) && swap.span.contains(end.span))
        };
        match handed_over {
            Some(swap) if !is_part_of_move(swap) => Fate::Unknown,
            _ => first.map_or(Fate::Untouched, Fate::Ended),
        }
    }

    /// The move that has emptied `place`, or an object that it is a part of.
    pub fn emptying_move(&self, places: &Places, place: Place) -> Option<Event> {
        let last = places.enclosing(place).filter_map(|(outer, _)| self.last(outer, Kind::Moves)).max()?;
        Some(self.events[last as usize]).filter(|event| event.happening != Happening::Refills)
    }
}

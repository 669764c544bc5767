//! An argument is at its last use if no path from the call leads to another use of it, or of anything that refers to it.

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use super::borrowing::Loans;
use super::fates::Obstacle;
use super::memory::{Region, Regions};
use super::survey::{Holder, Pass};
use super::trace::{Event, Trace};

/// A bit for each of the objects that are followed together.
type Objects = u128;

/// Each group costs a few looks at the whole trace.
const MOST_GROUPS: usize = 16;

/// For each of `passes`, what keeps it from being moved.
pub fn obstacles(trace: &Trace, loans: &Loans, passes: &[Pass]) -> Vec<Option<Obstacle>> {
    let subjects: Vec<Option<Region>> = passes.iter().map(|pass| subject(trace, pass)).collect();
    let objects: Regions = subjects.iter().flatten().copied().collect();
    let viewed: Regions = trace.memory.links().flat_map(|(_, holds, _)| holds.iter().copied()).collect();
    let mut obstacles = vec![Some(Obstacle::Intricate); passes.len()];
    for group in objects.chunks(Objects::BITS as usize).take(MOST_GROUPS) {
        let liveness = Liveness::new(trace, loans, group);
        let live_after = liveness.after_calls();
        for ((pass, subject), obstacle) in passes.iter().zip(&subjects).zip(&mut obstacles) {
            let Some((object, call)) = subject.filter(|it| group.contains(it)).zip(trace.call_index(pass.call)) else {
                continue;
            };
            let bit = liveness.bit(object);
            *obstacle = match () {
                () if loans.lenders.contains_key(&object) || loans.savings.calls.contains_key(&pass.call) => {
                    Some(Obstacle::Borrows)
                }
                () if live_after[call] & bit != 0 => Some(Obstacle::UsedAgain(liveness.next_use(call, bit))),
                () if liveness.beside(call, pass.position) & bit != 0 => Some(Obstacle::PassedTwice),
                () if liveness.destroyed_early & bit != 0 || is_lost_sight_of(trace, &viewed, object) => {
                    Some(Obstacle::ReferredTo)
                }
                () => None,
            };
        }
    }
    obstacles
}

fn subject(trace: &Trace, pass: &Pass) -> Option<Region> {
    match pass.holder {
        Holder::Variable(local) | Holder::Parameter(local, _) => trace.variables.get(&local)?.first().copied(),
        Holder::Temporary => trace.objects.get(&pass.whole).copied(),
        Holder::Other => None,
    }
}

/// Whether a reference into `object` may be used without the trace showing it: one that has escaped, or one that was
/// made while the storage was another's.
fn is_lost_sight_of(trace: &Trace, viewed: &[Region], object: Region) -> bool {
    let parts = trace.memory.closure(object.into());
    let (mut givers, mut pending) = (Regions::from(object), trace.memory.links_of(object)[1].to_vec());
    while let Some(giver) = pending.pop() {
        if givers.add(giver) {
            if trace.is_shared(giver) || viewed.contains(&giver) {
                return true;
            }
            pending.extend(trace.memory.links_of(giver)[1]);
        }
    }
    parts.iter().any(|part| *part == Region::Unknown || trace.escaped.contains(part))
}

struct Liveness<'a> {
    trace: &'a Trace,
    group: &'a [Region],
    /// The objects whose storage a use of each region may read.
    needs: FxHashMap<Region, Objects>,
    /// Those that another object's destructor may read on some way out.
    destroyed_early: Objects,
}

impl<'a> Liveness<'a> {
    fn new(trace: &'a Trace, loans: &Loans, group: &'a [Region]) -> Self {
        let mut liveness = Self { trace, group, needs: FxHashMap::default(), destroyed_early: 0 };
        for (index, &object) in group.iter().enumerate() {
            for &part in trace.memory.closure(object.into()).iter() {
                *liveness.needs.entry(part).or_default() |= 1 << index;
            }
        }
        for (&borrower, lenders) in &loans.lenders {
            *liveness.needs.entry(borrower).or_default() |= liveness.needed_by(lenders);
        }
        liveness.destroyed_early = trace.early_destructors.iter().fold(0, |all, &event| all | liveness.read_by(event));
        liveness
    }

    fn bit(&self, object: Region) -> Objects {
        self.group.binary_search(&object).map_or(0, |index| 1 << index)
    }

    fn needed_by(&self, regions: &[Region]) -> Objects {
        regions.iter().filter_map(|region| self.needs.get(region)).fold(0, |all, objects| all | objects)
    }

    fn read_by(&self, event: Event) -> Objects {
        match event {
            Event::Uses(region, _) => self.needed_by(&[region]),
            // A destructor may be run on what a move has left, and a borrower has none.
            Event::Destroys { object: Some(object), region } if object == region => 0,
            Event::Destroys { object, region } => self.needed_by(&[region]) & !object.map_or(0, |it| self.bit(it)),
            _ => 0,
        }
    }

    /// What the other arguments of a call may read.
    fn beside(&self, call: usize, position: usize) -> Objects {
        let others = self.trace.calls[call].arguments.iter().enumerate().filter(|(index, _)| *index != position);
        self.needed_by(&self.trace.memory.closure(others.flat_map(|(_, value)| value.iter().copied()).collect()))
    }

    /// For each call, the objects that may be read after it.
    fn after_calls(&self) -> Vec<Objects> {
        let (mut at_label, mut after_call) = (vec![0; self.trace.labels.len()], vec![0; self.trace.calls.len()]);
        loop {
            let (mut live, mut has_grown): (Objects, _) = (0, false);
            for &event in self.trace.events.iter().rev() {
                match event {
                    Event::Begins(object) => live &= !self.bit(object),
                    Event::Returns(call) => after_call[call] = live,
                    Event::Label(label) => has_grown |= std::mem::replace(&mut at_label[label], live) != live,
                    Event::Jump(label) => live = at_label[label],
                    Event::Branch(label) => live |= at_label[label],
                    Event::Exit => live = 0,
                    Event::Uses(..) | Event::Destroys { .. } | Event::Writes(_) => live |= self.read_by(event),
                }
            }
            if !has_grown {
                return after_call;
            }
        }
    }

    /// The nearest use of one of `objects` that the call leads to. `None` if that is a destructor's.
    fn next_use(&self, call: usize, objects: Objects) -> Option<ExprId> {
        const MOST_EVENTS: usize = 4096;
        let (mut seen, mut pending) = (vec![], std::collections::VecDeque::from([self.trace.calls[call].position]));
        while let Some(start) = pending.pop_front() {
            for &event in self.trace.events[start..].iter().take(MOST_EVENTS) {
                match event {
                    Event::Uses(_, user) if self.read_by(event) & objects != 0 => return Some(user),
                    Event::Jump(label) | Event::Branch(label) if !seen.contains(&label) && seen.len() < 64 => {
                        seen.push(label);
                        pending.push_back(self.trace.labels[label]);
                    }
                    _ => {}
                }
                if matches!(event, Event::Jump(_) | Event::Exit) {
                    break;
                }
            }
        }
        None
    }
}

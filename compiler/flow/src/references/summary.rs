//! What a caller must know of a function, in terms of its arguments and of globals; and how a walk collects that.

use sparrow_hir::*;
use sparrow_syntax::{Span, sym};

use super::cells::add_reference;
use super::places::{Place, Root, Step};
use super::state::{Happening, Reference, Value};
use super::walker::Walker;
use crate::{Ending, Usage};

/// Each list of a summary stops at this length, so that a call costs a constant.
pub const MOST_FACTS: usize = 24;

#[derive(Default)]
pub struct Summary {
    /// Nothing else here holds: the body is missing, or was too much work.
    pub is_opaque: bool,
    /// Whether it does anything but give its result and change the objects in `changed_arguments`.
    pub has_effects: bool,
    /// A bit for each argument that is passed by address and may be changed.
    pub changed_arguments: u64,
    /// Whether it gives back memory or a handle.
    pub releases: bool,
    /// The same, other than through a destructor, which would answer for itself.
    pub releases_itself: bool,
    /// A datatype that it copies field by field, although its destructor releases something; and whether by `=`.
    pub shares: Option<(DatatypeId, bool)>,
    /// A bit for each lazy argument whose value it may use after evaluating the argument again.
    pub(super) replaced_arguments: u64,
    pub(super) result: Value,
    /// The objects behind references that it reads, each with whether it also writes.
    pub(super) uses: Vec<(Place, bool)>,
    /// The final value of each cell that it may set.
    pub(super) stores: Vec<(Place, Value)>,
    pub(super) events: Vec<(Place, Happening)>,
    /// The objects that it uses after one of its events, which is a mistake if the caller has made them overlap.
    pub(super) late_uses: Vec<LateUse>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct LateUse {
    pub region: Place,
    /// An index into `events`.
    pub after: usize,
    pub span: Span,
}

impl Summary {
    pub fn is_empty(&self) -> bool {
        !self.is_opaque
            && !self.releases
            && self.changed_arguments | self.replaced_arguments == 0
            && self.shares.is_none()
            && self.result.is_empty()
            && self.uses.is_empty()
            && self.stores.is_empty()
            && self.events.is_empty()
    }

    /// Whether a reference to one of its arguments may outlast a call.
    pub fn keeps_references(&self, is_result_kept: bool) -> bool {
        !self.stores.is_empty() || is_result_kept && !self.result.is_empty()
    }

    pub fn changes_argument(&self, index: usize) -> bool {
        index < 64 && self.changed_arguments >> index & 1 != 0
    }
}

/// A cell outside the function that some path through it sets.
pub struct Export {
    pub cell: Place,
    pub span: Span,
    /// What it holds at the exits so far.
    pub value: Value,
}

impl Walker<'_, '_> {
    /// Adds what holds at one of the function's exits to its summary. The destructors have run.
    pub fn leave_function(&mut self, result: Value, span: Span) {
        for reference in result {
            let reference = self.passing_out(reference, span, Usage::Returned);
            add_reference(&mut self.summary.result, reference);
        }
        for index in 0..self.exports.len() {
            let (cell, span) = (self.exports[index].cell, self.exports[index].span);
            for reference in self.held_in(cell) {
                let reference = match self.is_own(reference.target) && !self.may_keep_own(cell) {
                    true => self.passing_out(reference, span, Usage::Stored),
                    false => self.for_caller(reference),
                };
                add_reference(&mut self.exports[index].value, reference);
            }
        }
        self.has_left = true;
        self.spend(self.exports.len());
    }

    /// A global may refer to what lives as long as `sprMain`, and nobody may ever read what is on the heap.
    fn may_keep_own(&self, cell: Place) -> bool {
        self.hir.functions[self.function].name == sym::MAIN || !self.an.places.is_outer(cell)
    }

    fn is_own(&self, target: Place) -> bool {
        matches!(self.an.places.root(target), Root::Object(_))
    }

    /// Reports `reference` if the caller will find it dangling. The library's are reported where the user meets them.
    fn passing_out(&mut self, reference: Reference, span: Span, usage: Usage) -> Reference {
        let reference = self.settled(reference);
        if !self.is_users && self.is_own(reference.target) && usage == Usage::Returned {
            return Reference { ended: None, ..reference };
        }
        if let Some(end) = self.end_of(reference, true) {
            self.report_dangling(reference, end, span, usage);
        }
        self.for_caller(reference)
    }

    fn for_caller(&mut self, reference: Reference) -> Reference {
        let reference = self.settled(reference);
        let is_lost = reference.ended.is_some()
            || matches!(self.an.places.root(reference.target), Root::Object(_) | Root::Result);
        let target = if is_lost { Place::UNKNOWN } else { self.an.places.for_caller(reference.target) };
        Reference { target, since: 0, ended: None, ..reference }
    }

    /// Notes that `cell`, which outlives the function, is being set for the first time.
    pub fn export(&mut self, cell: Place, span: Span) {
        if let Some(known) = self.exports.iter_mut().find(|export| export.cell == cell) {
            known.span = span;
        } else if self.exports.len() < MOST_FACTS {
            // The exits so far have left it as it was.
            let value = if self.has_left { self.initially_in(cell) } else { Value::new() };
            self.exports.push(Export { cell, span, value });
        }
    }

    pub fn export_event(&mut self, place: Place, happening: Happening) {
        // A lookup inserts only a key that is absent, and there is no telling whether it is.
        let is_lookup = !self.is_users && self.an.source.result_type(self.function).is_reference();
        let happening =
            if is_lookup && happening == Happening::Ends(Ending::Grown) { Happening::Changes } else { happening };
        // The library moves only from what it has been given to move from, or what it then fills again.
        let is_private = match happening {
            Happening::Refills | Happening::Ends(Ending::Moved) => !self.is_users,
            _ => happening == Happening::Reevaluates,
        };
        let (place, events) = (self.an.places.for_caller(place), &mut self.summary.events);
        if !is_private && !self.an.places.is_in_any_element(place) && events.len() < MOST_FACTS {
            events.extend((!events.contains(&(place, happening))).then_some((place, happening)));
        }
    }

    /// Notes an access to `reference`'s target, which exists outside the function.
    pub fn export_use(&mut self, reference: Reference, is_write: bool, span: Span) {
        let region = self.an.places.node(reference.target).region;
        match self.an.places.root(region) {
            Root::Argument { index, .. } if self.is_whole_argument(region, index) => {
                self.summary.changed_arguments |= u64::from(is_write) << index.min(63);
            }
            Root::Global(_) if !self.an.places.is_behind_reference(region) => self.summary.has_effects |= is_write,
            _ => {
                self.summary.has_effects |= is_write;
                self.reads_behind_references += 1;
                let uses = &mut self.summary.uses;
                match uses.iter().position(|known| known.0 == region) {
                    Some(index) => uses[index].1 |= is_write,
                    None => uses.extend((uses.len() < MOST_FACTS).then_some((region, is_write))),
                }
            }
        }
        if self.is_users && !self.has_compared_addresses && !self.summary.events.is_empty() {
            self.export_late_uses(region, span);
        }
    }

    fn is_whole_argument(&self, region: Place, index: u8) -> bool {
        !self.an.places.is_behind_reference(region) && self.by_address >> index.min(63) & 1 != 0
    }

    fn export_late_uses(&mut self, region: Place, span: Span) {
        let Summary { events, late_uses, .. } = &mut self.summary;
        for (after, &(place, happening)) in events.iter().enumerate() {
            if self.an.places.node(place).region != region
                && self.state.last(place, happening.kind()).is_some()
                && late_uses.len() < MOST_FACTS
                && !late_uses.iter().any(|known| (known.region, known.after) == (region, after))
            {
                late_uses.push(LateUse { region, after, span });
            }
        }
    }

    pub fn finish_summary(&mut self) -> Summary {
        let mut summary = std::mem::take(&mut self.summary);
        for Export { cell, value, .. } in std::mem::take(&mut self.exports) {
            let is_unchanged = value.iter().map(|it| it.target).eq(self.initially_in(cell).iter().map(|it| it.target));
            summary.stores.extend((!is_unchanged).then_some((cell, value)));
        }
        for (block, _) in summary.events.clone().into_iter().filter(|it| it.1 == Happening::Ends(Ending::Freed)) {
            // Its holder may have a flag that says so, and is not blamed for keeping the address.
            if let Some((cell, Step::Pointee)) = self.an.places.node(block).last
                && !summary.stores.iter().any(|store| store.0 == cell)
            {
                summary.stores.push((cell, self.initially_in(cell)));
            }
            let values = summary.stores.iter_mut().map(|store| &mut store.1).chain([&mut summary.result]);
            values.for_each(|value| self.leave_out(block, value));
        }
        summary
    }

    /// Where `value` refers into `block`, that has not been freed after all. A new block then stands for either.
    fn leave_out(&self, block: Place, value: &mut Value) {
        let places = &self.an.places;
        let is_old = |reference: &Reference| places.node(reference.target).region == block;
        let renewed: Vec<u8> =
            value.iter().filter(|it| places.root(it.target) == Root::Heap).map(|it| it.leaf).collect();
        value.retain(|it| !is_old(it) || !renewed.contains(&it.leaf));
        value.iter_mut().filter(|it| is_old(it)).for_each(|it| it.target = Place::UNKNOWN);
    }
}

//! Recording what ends an object, and noticing a use after that.

use sparrow_hir::Local;
use sparrow_syntax::Span;

use super::cells::only_target;
use super::places::{Object, Place, Root, Step};
use super::state::{Event, Fate, Happening, Kind, Reference};
use super::walker::Walker;
use crate::{End, Ending, Mistake, Named, Usage};

impl Walker<'_, '_> {
    pub fn happen(&mut self, address: &[Reference], happening: Happening, span: Span) {
        // To hand over is to know less, which is right for any object that may be meant.
        let is_known = happening == Happening::HandsOver || only_target(address).is_some();
        for place in address.iter().map(|it| it.target).filter(|&place| is_known && place > Place::LITERAL) {
            let is_void = match happening {
                Happening::Ends(Ending::Grown) => self.state.last(place, Kind::Reserves).is_some(),
                Happening::Ends(Ending::Freed) => self.may_count_owners,
                _ => false,
            };
            *self.changes.entry(place).or_default() += u32::from(happening != Happening::Refills);
            self.has_moved |= happening == Happening::Ends(Ending::Moved);
            let happening = if is_void { Happening::Changes } else { happening };
            if happening == Happening::Disturbs {
                self.end_walks_over(place, span);
            } else if happening != Happening::Changes {
                self.an.places.note_event(place);
                self.state.record(Event { happening, place, span });
            }
            if self.an.places.is_outer(place) {
                self.export_event(place, happening);
            }
        }
    }

    /// `reference`, with what the events so far have done to it, so that it can be taken onto another path.
    pub fn settled(&self, reference: Reference) -> Reference {
        match self.state.fate(&self.an.places, reference) {
            Fate::Untouched => reference,
            Fate::Ended(time) => Reference { ended: Some(time), ..reference },
            Fate::Unknown => Reference { target: Place::UNKNOWN, ..reference },
        }
    }

    /// Reads or writes the object at `address`.
    pub fn access(&mut self, address: &[Reference], is_write: bool, span: Span) {
        for &reference in address {
            let reference = self.settled(reference);
            if let Some(end) = self.is_users.then(|| self.end_of(reference, false)).flatten() {
                self.report_dangling(reference, end, span, self.usage);
            }
            match self.an.places.root(reference.target) {
                Root::Argument { index, .. } if self.is_replaced(reference) => {
                    self.summary.replaced_arguments |= 1 << index.min(63)
                }
                Root::Argument { .. } | Root::Global(_) => self.export_use(reference, is_write, span),
                Root::Unknown | Root::Heap => {
                    self.summary.has_effects |= is_write;
                    self.reads_behind_references += 1;
                }
                _ => {}
            }
        }
        if let Some(first) =
            address.first().filter(|_| is_write && address.iter().all(|it| it.target == Place::LITERAL))
        {
            self.report(Mistake::WriteToLiteral { literal: self.hir.expr(first.made).span, write: span });
        }
    }

    fn is_replaced(&self, settled: Reference) -> bool {
        settled.ended.is_some_and(|time| self.state.events[time as usize].happening == Happening::Reevaluates)
    }

    /// How the target of the settled `reference` has ended. `is_leaving` ends all the function's own objects.
    pub fn end_of(&self, reference: Reference, is_leaving: bool) -> Option<End> {
        if let Root::Object(Object { local, lifetime }) = self.an.places.root(reference.target)
            && (is_leaving || self.is_over(reference.target))
        {
            let (ending, span, name) = match local.map(|local| self.hir.locals[local]) {
                Some(Local { name: Some(name), span, .. }) if is_leaving => (Ending::Function, span, Some(name)),
                Some(Local { name: Some(name), .. }) => (Ending::Block, lifetime.span, Some(name)),
                _ => (Ending::Statement, lifetime.span, None),
            };
            return Some(End { ending, span, object: name.map(|name| name.to_string()) });
        }
        let Event { happening, place, span } = self.state.events[reference.ended? as usize];
        let Happening::Ends(ending) = happening else { return None };
        let owner =
            self.an.places.enclosing(place).find(|it| ending != Ending::Removed || it.1 == Some(Step::Contents));
        Some(End { ending, span, object: self.name_of(owner?.0) })
    }

    pub fn name_of(&self, place: Place) -> Named {
        let name = match (self.an.places.node(place).last, self.an.places.root(place)) {
            (Some((parent, Step::Field(field))), _) if field.as_str().starts_with('_') => return self.name_of(parent),
            (Some((parent, Step::Field(field) | Step::Alternative(field))), _) => {
                let parent = self.name_of(parent)?;
                return Some(if parent == "this" { field.to_string() } else { format!("{parent}.{field}") });
            }
            (Some((parent, Step::Element(_))), _) => return Some(format!("{}(…)", self.name_of(parent)?)),
            (Some((parent, _)), _) => return self.name_of(parent),
            (None, Root::Global(global)) => self.hir.globals[global].name,
            (None, Root::Object(object)) => self.hir.locals[object.local?].name?,
            (None, Root::Argument { index, .. }) => {
                let (local, _) = self.hir.functions[self.function].passed_parameters().nth(index.into())?;
                self.hir.locals[local].name?
            }
            _ => return None,
        };
        Some(name.to_string())
    }

    pub fn report_dangling(&mut self, reference: Reference, end: End, used: Span, usage: Usage) {
        let (function, made) = (self.function, reference.made);
        self.report(Mistake::Dangling { function, made, end, used, usage });
    }
}

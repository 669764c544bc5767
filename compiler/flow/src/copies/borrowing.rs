//! A copy may share its original's storage, if neither is changed or ended until the copy's last use.

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use super::memory::{RESULT, Region, Regions};
use super::survey::{Built, callee_of, is_copy_constructor};
use super::trace::{Event, Trace};
use super::{Planner, Terms};

/// Each borrower may cost a look at the whole trace.
const MOST_EVENTS_SEEN: usize = 1 << 22;

#[derive(Default)]
pub struct Loans {
    pub savings: Savings,
    /// For each borrower, the regions whose storage it may share. None of those is a borrower.
    pub lenders: FxHashMap<Region, Regions>,
}

/// How a call would build a borrower.
struct Offer {
    substitute: Substitute,
    lenders: Regions,
    /// The index of the event after the call.
    start: usize,
}

impl Planner<'_> {
    pub(super) fn loans(&mut self, trace: &mut Trace, candidates: &[Built]) -> Loans {
        let mut loans = Loans::default();
        let mut candidates: Vec<_> =
            candidates.iter().filter_map(|it| Some((trace.call_index(it.call)?, it))).collect();
        // A borrower may be copied in turn, so the earlier are decided first.
        candidates.sort_by_key(|candidate| candidate.0);
        candidates.truncate(MOST_EVENTS_SEEN / trace.events.len().max(1));
        for (_, &Built { node, ty, call }) in candidates {
            let Some(&object) = trace.objects.get(&node).filter(|&&object| !trace.is_shared(object)) else { continue };
            let Some(Offer { substitute, lenders, start }) = self.offer(trace, &loans, call) else { continue };
            let life = &trace.events[start..end_of_uses(trace, object, start)];
            let is_changed = life.iter().any(|event| matches!(*event, Event::Writes(region) if region == object));
            if !is_changed && !self.may_disturb(trace, life, &lenders, ty, object) {
                loans.savings.calls.insert(call, substitute);
                loans.savings.borrowers.insert(node);
                loans.lenders.insert(object, lenders);
            }
        }
        loans
    }

    /// Makes the result a borrower on every path, and gives its lenders, all of which outlast the call.
    pub(super) fn lend_result(
        &mut self,
        function: FunctionId,
        trace: &mut Trace,
        loans: &mut Loans,
    ) -> Option<Regions> {
        let (result, ty) = match self.hir().functions[function].source {
            FunctionSource::Generated(_, datatype) => (Region::Argument(0), Type::of(datatype)),
            FunctionSource::Written(_) => (RESULT, self.definitions.result_type(function)),
        };
        let mut all = Regions::default();
        for call in self.result_calls(function)? {
            let Offer { substitute, lenders, start } = self.offer(trace, loans, call)?;
            let outlast = lenders.iter().all(|lender| !matches!(lender, Region::Object(_)));
            (outlast && !self.may_disturb(trace, &trace.events[start..], &lenders, ty, result)).then_some(())?;
            loans.savings.calls.insert(call, substitute);
            all.add_all(&lenders);
        }
        Some(all)
    }

    fn offer(&mut self, trace: &mut Trace, loans: &Loans, call: ExprId) -> Option<Offer> {
        let (callee, index) = (callee_of(self.hir(), call)?, trace.call_index(call)?);
        let (substitute, in_callee) = match is_copy_constructor(self.hir(), callee) {
            true => (Substitute::Bytes, Region::Argument(1).into()),
            false => {
                let variant = self.variant(callee, Terms { dying: 0, lends: true })?;
                (Substitute::Function(variant.function), variant.lenders)
            }
        };
        let mut lenders = Regions::default();
        for &region in in_callee.iter() {
            let originals = trace.memory.in_caller(region, &trace.calls[index].arguments);
            // What has no region is a constant, or memory that has been cast.
            (!originals.is_empty()).then_some(())?;
            for original in originals.iter() {
                lenders.add_all(loans.lenders.get(original).map_or(std::slice::from_ref(original), |it| it));
            }
        }
        Some(Offer { substitute, lenders: with_heirs(trace, lenders), start: trace.calls[index].position + 1 })
    }

    /// Whether `events` may change or free what a `ty` has borrowed from `lenders`.
    fn may_disturb(&mut self, trace: &Trace, events: &[Event], lenders: &[Region], ty: Type, borrower: Region) -> bool {
        let has_shared_lender = lenders.iter().any(|&lender| trace.is_shared(lender));
        events.iter().any(|&event| match event {
            Event::Writes(region) if lenders.contains(&region) => true,
            // Only their types tell two things apart that come from outside.
            Event::Writes(region) if has_shared_lender && region != borrower && trace.is_shared(region) => {
                trace.memory.type_of(region).is_none_or(|changed| self.may_overlap(changed, ty))
            }
            _ => false,
        })
    }
}

/// `regions`, and those that have taken storage from them or given them some.
fn with_heirs(trace: &Trace, mut regions: Regions) -> Regions {
    loop {
        let mut has_grown = false;
        for (heir, _, givers) in trace.memory.links() {
            if regions.contains(&heir) {
                has_grown |= regions.add_all(givers);
            } else if givers.iter().any(|giver| regions.contains(giver)) {
                has_grown |= regions.add(heir);
            }
        }
        if !has_grown {
            return regions;
        }
    }
}

/// The index after the last event from `start` on that may come before a use of `object`.
fn end_of_uses(trace: &Trace, object: Region, start: usize) -> usize {
    let mut end = start;
    for (index, &event) in trace.events.iter().enumerate().skip(start) {
        let extends = match event {
            Event::Uses(region, _) | Event::Begins(region) => region == object,
            Event::Destroys { object: destroyed, region } => region == object && destroyed != Some(object),
            Event::Jump(label) | Event::Branch(label) => (start..end).contains(&trace.labels[label]),
            _ => false,
        };
        end = if extends { index + 1 } else { end };
    }
    end
}

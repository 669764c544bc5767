//! What may refer to what, at any time in one function.
//!
//! Memory is divided into regions. An object's region includes all that its containers own.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sparrow_hir::*;

use super::makeup::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Region {
    /// A variable, a temporary, or what one call allocates.
    Object(u32),
    /// What an argument is, or refers to if it is passed by value.
    Argument(u8),
    /// All that can be reached from there.
    Behind(u8),
    /// The globals of one type.
    Global(DatatypeId),
    /// In a summary: what the function allocates.
    Fresh,
    Unknown,
}

/// The function's result, also if that is passed by value.
pub const RESULT: Region = Region::Object(0);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Regions(SmallVec<[Region; 2]>);

impl Regions {
    pub fn add(&mut self, region: Region) -> bool {
        self.0.binary_search(&region).map_err(|index| self.0.insert(index, region)).is_err()
    }

    pub fn add_all(&mut self, regions: &[Region]) -> bool {
        regions.iter().fold(false, |has_grown, &region| self.add(region) | has_grown)
    }

    pub fn retain(&mut self, keeps: impl Fn(Region) -> bool) {
        self.0.retain(|region| keeps(*region));
    }
}

impl std::ops::Deref for Regions {
    type Target = [Region];

    fn deref(&self) -> &[Region] {
        &self.0
    }
}

impl From<Region> for Regions {
    fn from(region: Region) -> Self {
        Self::from_iter([region])
    }
}

impl FromIterator<Region> for Regions {
    fn from_iter<I: IntoIterator<Item = Region>>(regions: I) -> Self {
        let mut all = Self::default();
        regions.into_iter().for_each(|region| _ = all.add(region));
        all
    }
}

struct Facts {
    /// Absent for what is allocated, and for what a view refers to.
    ty: Option<Type>,
    kind: Kind,
    holds: Regions,
    /// The regions whose storage it may have taken over, by a move or a swap. Views of those now lead here.
    inherits: Regions,
    has_been_read: bool,
}

#[derive(Default)]
pub struct Memory {
    facts: FxHashMap<Region, Facts>,
    objects: u32,
    /// Whether something has grown after it was read, so that the walk must be repeated.
    pub is_stale: bool,
    pub work: usize,
}

impl Memory {
    pub fn describe(&mut self, region: Region, ty: Option<Type>, kind: Kind) {
        let (holds, inherits) = Default::default();
        self.facts.entry(region).or_insert(Facts { ty, kind, holds, inherits, has_been_read: false });
    }

    pub fn new_object(&mut self, ty: Option<Type>, kind: Kind) -> Region {
        let object = Region::Object(self.objects);
        self.objects += 1;
        self.describe(object, ty, kind);
        object
    }

    pub fn type_of(&self, region: Region) -> Option<Type> {
        self.facts.get(&region)?.ty
    }

    pub fn is_allocation(&self, region: Region) -> bool {
        matches!(region, Region::Object(_)) && self.type_of(region).is_none()
    }

    /// What the references in `regions` may lead to.
    pub fn held_in(&mut self, regions: &[Region]) -> Regions {
        let mut held = Regions::default();
        for &region in regions {
            self.add_held(region, &mut held);
            self.note_read(region);
        }
        held
    }

    /// `regions`, and all that can be reached from them.
    pub fn reached_from(&mut self, regions: Regions) -> Regions {
        let reached = self.closure(regions);
        reached.iter().for_each(|&region| self.note_read(region));
        reached
    }

    /// The same, once the walk is over.
    pub fn closure(&self, mut regions: Regions) -> Regions {
        while regions.clone().iter().fold(false, |has_grown, &it| self.add_held(it, &mut regions) | has_grown) {}
        regions
    }

    fn add_held(&self, region: Region, held: &mut Regions) -> bool {
        match (region, self.facts.get(&region)) {
            (_, Some(Facts { kind: Kind::Owning, .. })) | (Region::Behind(_), _) => held.add(region),
            (Region::Argument(index), _) => held.add(Region::Behind(index)),
            (Region::Object(_), Some(Facts { kind, holds, .. })) => {
                held.add_all(holds) | (*kind == Kind::Mixed && held.add(region))
            }
            _ => held.add(Region::Unknown),
        }
    }

    fn note_read(&mut self, region: Region) {
        self.work += 1;
        if let (Region::Object(_), Some(facts)) = (region, self.facts.get_mut(&region)) {
            facts.has_been_read = true;
        }
    }

    /// Puts references to `value` in `targets`. In an object that owns all it refers to, that hands storage over.
    pub fn store(&mut self, targets: &[Region], value: &[Region], is_handover: bool) {
        for &target in targets.iter().filter(|_| !value.is_empty()) {
            self.work += value.len();
            self.describe(target, None, Kind::Mixed);
            let Some(facts) = self.facts.get_mut(&target) else { continue };
            if is_handover || facts.kind == Kind::Owning {
                value.iter().filter(|&&it| it != target).for_each(|&it| _ = facts.inherits.add(it));
            } else {
                self.is_stale |= facts.holds.add_all(value) && facts.has_been_read;
            }
        }
    }

    pub fn start_again(&mut self) {
        self.is_stale = false;
        self.facts.values_mut().for_each(|facts| facts.has_been_read = false);
    }

    /// What `region` of a callee's summary is here, in a call with these `arguments`.
    pub fn in_caller(&mut self, region: Region, arguments: &[Regions]) -> Regions {
        match region {
            Region::Argument(index) => arguments[index as usize].clone(),
            Region::Behind(index) => {
                let held = self.held_in(&arguments[index as usize]);
                self.reached_from(held)
            }
            _ => region.into(),
        }
    }

    /// Each region that anything has been put in, with what it holds and what it inherits.
    pub fn links(&self) -> impl Iterator<Item = (Region, &Regions, &Regions)> {
        let linked = self.facts.iter().filter(|(_, facts)| !facts.holds.is_empty() || !facts.inherits.is_empty());
        linked.map(|(&region, facts)| (region, &facts.holds, &facts.inherits))
    }

    pub fn links_of(&self, region: Region) -> [&[Region]; 2] {
        self.facts.get(&region).map_or([&[], &[]], |facts| [&facts.holds, &facts.inherits])
    }

    /// The regions that the caller or a global may refer to after some point.
    pub fn escaped(&self) -> Regions {
        let outer = self.links().filter(|link| link.0 == RESULT || !matches!(link.0, Region::Object(_)));
        // An argument's references to its own parts stay with it.
        let is_own = |holder, held| matches!((holder, held), (Region::Argument(a) | Region::Behind(a), Region::Behind(b)) if a == b);
        let held = outer.flat_map(|(holder, holds, _)| holds.iter().copied().filter(move |&it| !is_own(holder, it)));
        self.closure(held.collect())
    }
}

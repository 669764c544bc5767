//! What a call may do, in terms of its arguments.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use super::Planner;
use super::makeup::{Kind, is_owner};
use super::memory::{Memory, RESULT, Region, Regions};
use super::walker::Walker;

/// A function that changes more than this is taken to change anything, which keeps summaries small.
const MOST_WRITES: usize = 24;

#[derive(Clone, Default)]
pub struct Effects {
    pub writes: Regions,
    /// Those whose addresses it compares, which tells a copy from its original.
    pub compares: Regions,
    pub result: Regions,
    pub links: Vec<Link>,
}

/// `target` may come to refer to `source`, or to own its storage.
#[derive(Clone, Copy, PartialEq)]
pub struct Link {
    pub target: Region,
    pub source: Region,
    pub is_handover: bool,
}

#[derive(Default)]
pub struct Summaries {
    /// Each with the functions whose summaries rest on it.
    known: FxHashMap<FunctionId, (Rc<Effects>, Vec<FunctionId>)>,
    open: Vec<FunctionId>,
    /// Those that have used a summary which has grown since, as in a recursion.
    outdated: Vec<FunctionId>,
}

impl Effects {
    /// Of a function that nothing is known about.
    pub fn any(arguments: usize) -> Self {
        let all = || (0..=u8::MAX).take(arguments).flat_map(|index| [Region::Argument(index), Region::Behind(index)]);
        Self {
            writes: all().chain([Region::Unknown]).collect(),
            compares: Regions::default(),
            result: Region::Unknown.into(),
            links: all()
                .flat_map(|it| [(Region::Unknown, it), (it, Region::Unknown)])
                .map(|(target, source)| Link { target, source, is_handover: false })
                .collect(),
        }
    }

    /// `writes` and `compares` may include the function's own objects, which are of no concern to a caller.
    pub fn from_walk(memory: &Memory, [mut writes, mut compares]: [Regions; 2]) -> Self {
        [&mut writes, &mut compares].into_iter().for_each(|all| all.retain(|it| !matches!(it, Region::Object(_))));
        let (mut links, mut allocated) = (Vec::new(), Regions::default());
        let mut link = |target, sources: Regions, is_handover| {
            links.extend(sources.iter().map(|&source| Link { target, source, is_handover }));
        };
        let [holds, inherits] = memory.links_of(RESULT);
        let mut result = for_caller(memory, holds, &mut allocated);
        result.add_all(&inherited_from_caller(memory, inherits));
        for (target, holds, inherits) in memory.links().filter(|link| !matches!(link.0, Region::Object(_))) {
            link(target, for_caller(memory, holds, &mut allocated), false);
            link(target, inherited_from_caller(memory, inherits), true);
        }
        let mut in_allocated = Regions::default();
        while let Some(&object) = allocated.iter().find(|it| !in_allocated.contains(it)) {
            in_allocated.add(object);
            let [holds, inherits] = memory.links_of(object);
            link(Region::Fresh, for_caller(memory, holds, &mut allocated), false);
            link(Region::Fresh, inherited_from_caller(memory, inherits), true);
        }
        Self { writes, compares, result, links }
    }

    /// Whether it has grown.
    pub fn include(&mut self, other: Self) -> bool {
        let (links, mut has_grown) = (self.links.len(), false);
        for (own, mut added) in [(&mut self.writes, other.writes), (&mut self.compares, other.compares)] {
            if own.len() + added.len() > MOST_WRITES || own.contains(&Region::Unknown) {
                let has_global = added.iter().any(|it| matches!(it, Region::Global(_)));
                added.retain(|it| !matches!(it, Region::Global(_)));
                has_grown |= has_global && own.add(Region::Unknown);
            }
            has_grown |= own.add_all(&added);
        }
        for link in other.links {
            self.links.extend((!self.links.contains(&link)).then_some(link));
        }
        has_grown | self.result.add_all(&other.result) | (self.links.len() > links)
    }
}

/// `regions` as the caller knows them. What has been allocated is added to `allocated`.
fn for_caller(memory: &Memory, regions: &[Region], allocated: &mut Regions) -> Regions {
    let mut outer = through_objects(memory, regions, |it| !memory.is_allocation(it));
    if outer.iter().filter(|&&it| memory.is_allocation(it)).fold(false, |_, &it| allocated.add(it) | true) {
        outer.add(Region::Fresh);
    }
    outer.retain(|it| !matches!(it, Region::Object(_)));
    outer
}

fn inherited_from_caller(memory: &Memory, regions: &[Region]) -> Regions {
    let mut outer = through_objects(memory, regions, |_| true);
    outer.retain(|it| !matches!(it, Region::Object(_)));
    outer
}

/// `regions`, and whatever has been put in those of the function's own objects that `enters` accepts.
fn through_objects(memory: &Memory, regions: &[Region], enters: impl Fn(Region) -> bool) -> Regions {
    let (mut found, mut pending) = (Regions::default(), regions.to_vec());
    while let Some(region) = pending.pop() {
        if found.add(region) && matches!(region, Region::Object(_)) && enters(region) {
            pending.extend(memory.links_of(region).into_iter().flatten());
        }
    }
    found
}

impl Planner<'_> {
    /// While another summary is being made, this one may still grow. That one is then made again.
    pub(super) fn effects(&mut self, function: FunctionId) -> Rc<Effects> {
        if let Entry::Vacant(unseen) = self.known.summaries.known.entry(function) {
            unseen.insert(Default::default());
            self.summarise(function);
            while self.known.summaries.open.is_empty()
                && let Some(outdated) = self.known.summaries.outdated.pop()
            {
                self.summarise(outdated);
            }
        }
        let Summaries { known, open, .. } = &mut self.known.summaries;
        let (effects, callers) = known.entry(function).or_default();
        callers.extend(open.last().filter(|&caller| callers.last() != Some(caller)));
        effects.clone()
    }

    fn summarise(&mut self, function: FunctionId) {
        self.known.summaries.open.push(function);
        let found = with_stack(|| self.find_effects(function));
        let Summaries { known, open, outdated } = &mut self.known.summaries;
        open.pop();
        let (effects, callers) = known.entry(function).or_default();
        if Rc::make_mut(effects).include(found) {
            for caller in std::mem::take(callers) {
                outdated.extend((!outdated.contains(&caller)).then_some(caller));
            }
        }
    }

    fn find_effects(&mut self, function: FunctionId) -> Effects {
        let Function { modifiers, scope, .. } = self.hir().functions[function];
        let parameters: Vec<Type> = self.hir().functions[function].passed_parameters().map(|it| it.1).collect();
        let is_library = self.hir().is_library_scope(scope);
        match () {
            () if modifiers.has(Flag::NoReturn) => Effects::default(),
            () if modifiers.has(Flag::Confined) => declared_effects(modifiers, &parameters),
            () if let Some(body) = self.definitions.body(function) => {
                let Some(mut effects) = Walker::new(self, function, false).summarise(body) else {
                    return Effects::any(parameters.len());
                };
                // A container asks only whether an argument is one of its own elements, and does the same if so.
                if is_library && parameters.first().is_some_and(|&first| is_owner(self.hir(), first)) {
                    effects.compares = Regions::default();
                }
                effects
            }
            () if is_library && parameters.iter().all(|&ty| !ty.is_place() && self.kind(ty) == Kind::Plain) => {
                Effects { result: Region::Unknown.into(), ..Effects::default() }
            }
            () => Effects::any(parameters.len()),
        }
    }
}

/// What `[confined]` promises.
fn declared_effects(modifiers: Modifiers, parameters: &[Type]) -> Effects {
    let arguments = || parameters.iter().zip((0..).map(Region::Argument));
    let changes_first = modifiers.has(Flag::Frees) || modifiers.has(Flag::Stores);
    let is_written = |&(ty, region): &(&Type, Region)| {
        ty.category() == Category::Mutable || changes_first && region == Region::Argument(0)
    };
    let writes: Regions = arguments().filter(is_written).map(|it| it.1).collect();
    let result = match modifiers.has(Flag::Allocates) {
        true => writes.iter().copied().chain([Region::Fresh]).collect(),
        false => arguments().map(|it| it.1).collect(),
    };
    Effects { writes, result, ..Effects::default() }
}

//! Names for objects: a root, and the steps from it.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::arena::Arena;
use sparrow_syntax::{Span, Symbol, define_id};

use super::keys::Key;

define_id! {
    pub struct Place;
}

impl Place {
    pub const UNKNOWN: Self = Self::from_index(0);
    /// The text of any literal.
    pub const LITERAL: Self = Self::from_index(1);
    pub const RESULT: Self = Self::from_index(2);
}

/// Longer paths are unknown, so that a walk along a linked structure ends.
const MOST_STEPS: u8 = 12;
const MOST_POINTEES: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Unknown,
    Literal,
    Result,
    Global(GlobalId),
    /// What one leaf of an argument refers to. An argument that is passed by address has that as its only leaf.
    Argument {
        index: u8,
        leaf: u8,
    },
    /// A variable or a temporary, for one run of its declaration.
    Object(Object),
    /// What one call has allocated.
    Heap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    pub local: Option<LocalId>,
    pub lifetime: Lifetime,
}

/// One run of a block or a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lifetime {
    pub id: u32,
    pub depth: u32,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(Symbol),
    /// A field of a choice, which lasts only until the choice gets a new value.
    Alternative(Symbol),
    /// All that an `[owner]` owns.
    Contents,
    /// One of a run of objects. Only equal keys are known to mean the same one.
    Element(Key),
    /// What a reference here referred to when the function began.
    Pointee,
}

impl Step {
    pub fn to_field(hir: &Program, datatype: DatatypeId, index: u32) -> Self {
        let name = hir.field(datatype, index).name;
        if hir.is_choice(datatype) && index != TAG { Self::Alternative(name) } else { Self::Field(name) }
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub last: Option<(Place, Step)>,
    /// The index of its root.
    root: u32,
    /// The place after its last `Pointee`, or else its root: the outermost object that it is a part of.
    pub region: Place,
    steps: u8,
    pointees: u8,
    /// Whether anything has ever happened to it. That spares most lookups.
    pub has_events: bool,
}

pub struct Places {
    nodes: Arena<Place, Node>,
    roots: Vec<Root>,
    children: FxHashMap<(Place, Step), Place>,
    shared_roots: FxHashMap<Root, Place>,
    next_id: u32,
}

impl Places {
    pub fn new() -> Self {
        let (nodes, roots, children, shared_roots) = Default::default();
        let mut places = Self { nodes, roots, children, shared_roots, next_id: 0 };
        [Root::Unknown, Root::Literal, Root::Result].into_iter().for_each(|root| _ = places.fresh(root));
        places
    }

    /// A number that nothing else has, and never 0.
    pub fn new_id(&mut self) -> u32 {
        self.next_id += 1;
        self.next_id
    }

    pub fn fresh(&mut self, root: Root) -> Place {
        let (region, index) = (self.nodes.next_id(), self.roots.len() as u32);
        self.roots.push(root);
        self.nodes.push(Node { last: None, root: index, region, steps: 0, pointees: 0, has_events: false })
    }

    /// The one place for a global or an argument.
    pub fn shared(&mut self, root: Root) -> Place {
        self.shared_roots.get(&root).copied().unwrap_or_else(|| {
            let place = self.fresh(root);
            self.shared_roots.insert(root, place);
            place
        })
    }

    #[inline]
    pub fn node(&self, place: Place) -> Node {
        self.nodes[place]
    }

    #[inline]
    pub fn root(&self, place: Place) -> Root {
        self.roots[self.nodes[place].root as usize]
    }

    /// Whether it exists before the function runs.
    #[inline]
    pub fn is_outer(&self, place: Place) -> bool {
        matches!(self.root(place), Root::Argument { .. } | Root::Global(_))
    }

    pub fn is_behind_reference(&self, place: Place) -> bool {
        self.nodes[place].pointees > 0
    }

    pub fn note_event(&mut self, place: Place) {
        self.nodes[place].has_events = true;
    }

    pub fn step(&mut self, mut parent: Place, step: Step) -> Place {
        // Pointer arithmetic leads from one element to another.
        if let (Some((run, Step::Element(_))), Step::Element(_)) = (self.nodes[parent].last, step) {
            parent = run;
        }
        let node = self.nodes[parent];
        let pointees = node.pointees + u8::from(step == Step::Pointee);
        if parent == Place::LITERAL && step != Step::Pointee {
            return parent;
        }
        if parent <= Place::LITERAL || node.steps == MOST_STEPS || pointees > MOST_POINTEES {
            return Place::UNKNOWN;
        }
        *self.children.entry((parent, step)).or_insert_with(|| {
            let region = if step == Step::Pointee { self.nodes.next_id() } else { node.region };
            let (last, steps) = (Some((parent, step)), node.steps + 1);
            self.nodes.push(Node { last, root: node.root, region, steps, pointees, has_events: false })
        })
    }

    pub fn new_element(&mut self, run: Place) -> Place {
        let key = self.new_id();
        self.step(run, Step::Element(Key::New(key)))
    }

    /// `place`, and the objects that it is a part of, each with the step from it towards `place`.
    pub fn enclosing(&self, place: Place) -> impl Iterator<Item = (Place, Option<Step>)> {
        std::iter::successors(Some((place, None)), |&(inner, _)| {
            self.nodes[inner].last.filter(|last| last.1 != Step::Pointee).map(|(outer, step)| (outer, Some(step)))
        })
    }

    /// Where the references at `place` are kept track of, and whether that is for `place` alone. All the elements of a
    /// run share their cells, and all that an owner owns shares one.
    pub fn cell(&mut self, place: Place) -> (Place, bool) {
        let Some((parent, step)) = self.nodes[place].last.filter(|last| last.1 != Step::Pointee) else {
            return (place, true);
        };
        let (cell, is_alone) = self.cell(parent);
        match step {
            _ if matches!(self.nodes[cell].last, Some((_, Step::Contents))) => (cell, false),
            Step::Element(_) => (cell, false),
            _ if cell == parent => (place, is_alone && step != Step::Contents),
            _ => (self.step(cell, step), false),
        }
    }

    /// The same path, with only the keys that a caller can understand.
    pub fn for_caller(&mut self, place: Place) -> Place {
        let Some((parent, step)) = self.nodes[place].last else { return place };
        match (self.for_caller(parent), step) {
            (parent, Step::Element(key)) => self.step(parent, Step::Element(key.for_caller())),
            (plain, _) if plain == parent => place,
            (plain, _) => self.step(plain, step),
        }
    }

    pub fn is_in_any_element(&self, place: Place) -> bool {
        self.enclosing(place).any(|(_, step)| step == Some(Step::Element(Key::Any)))
    }

    pub fn is_in_element(&self, place: Place) -> bool {
        self.enclosing(place).any(|(_, step)| matches!(step, Some(Step::Element(_))))
    }
}

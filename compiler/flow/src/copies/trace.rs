//! What a body does to its regions, in the order of its code.

use rustc_hash::FxHashMap;
use sparrow_hir::*;

use super::memory::{Memory, Region, Regions};

pub type Label = usize;

#[derive(Clone, Copy)]
pub enum Event {
    /// The object gets a new value, whatever it had.
    Begins(Region),
    Uses(Region, ExprId),
    /// The destructor of `object` may look at `region`.
    Destroys {
        object: Option<Region>,
        region: Region,
    },
    /// It is changed, or told from a copy by its address. The `Uses` of the same step come afterwards.
    Writes(Region),
    /// The call with this index has returned.
    Returns(usize),
    Label(Label),
    Jump(Label),
    /// A jump that may not be taken.
    Branch(Label),
    Exit,
}

pub struct Call {
    pub arguments: Vec<Regions>,
    /// The index of its `Returns`.
    pub position: usize,
}

#[derive(Default)]
pub struct Trace {
    pub events: Vec<Event>,
    /// The index of each label's event.
    pub labels: Vec<usize>,
    pub calls: Vec<Call>,
    /// `None` for a shared node that is evaluated in several places.
    pub call_indices: FxHashMap<ExprId, Option<usize>>,
    /// The `Destroys` events that a jump may run earlier than they stand.
    pub early_destructors: Vec<Event>,
    /// By `Declare` or `Temporary` node.
    pub objects: FxHashMap<ExprId, Region>,
    pub variables: FxHashMap<LocalId, Regions>,
    pub memory: Memory,
    pub escaped: Regions,
}

impl Trace {
    pub fn call_index(&self, call: ExprId) -> Option<usize> {
        *self.call_indices.get(&call)?
    }

    /// Whether code outside the function may reach it.
    pub fn is_shared(&self, region: Region) -> bool {
        !matches!(region, Region::Object(_)) || self.escaped.contains(&region)
    }
}

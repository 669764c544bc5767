//! Where in a value of each type its references are. Each such spot is a *leaf*.

use std::rc::Rc;

use sparrow_hir::*;

use super::places::Step;

/// The references in any further fields are not followed.
const MOST_LEAVES: usize = 16;

pub type Leaves = Rc<[Vec<Step>]>;

pub struct Shapes {
    /// By datatype.
    known: Vec<Option<Leaves>>,
    none: Leaves,
    itself: Leaves,
}

impl Default for Shapes {
    fn default() -> Self {
        Self { known: Vec::new(), none: Rc::new([]), itself: Rc::new([Vec::new()]) }
    }
}

impl Shapes {
    /// The path to each leaf of a plain `ty`.
    #[inline]
    pub fn leaves(&mut self, hir: &Program, ty: Type) -> &Leaves {
        if ty.is_reference() {
            return &self.itself;
        }
        let index = ty.datatype().index();
        if self.known.get(index).is_none_or(Option::is_none) {
            self.find(hir, ty.datatype());
        }
        self.known[index].as_ref().unwrap_or(&self.none)
    }

    fn find(&mut self, hir: &Program, id: DatatypeId) {
        self.known.resize(hir.datatypes.len(), None);
        // A datatype may own others of its kind.
        self.known[id.index()] = Some(self.none.clone());
        let datatype = &hir.datatypes[id];
        let leaves = with_stack(|| match datatype.representation {
            _ if datatype.modifiers.has(Flag::Untracked) => self.none.clone(),
            _ if datatype.modifiers.has(Flag::View) => self.itself.clone(),
            _ if datatype.modifiers.has(Flag::Owner) => {
                let holds = element_types(hir, id).any(|ty| !self.leaves(hir, ty).is_empty());
                holds.then(|| vec![Step::Contents]).into_iter().collect()
            }
            Representation::Storage { element, .. } => self.leaves(hir, element).clone(),
            Representation::Fields if datatype.layout.is_some() => {
                let mut all = Vec::new();
                for (field, index) in datatype.fields.iter().zip(0..) {
                    let step = Step::to_field(hir, id, index);
                    let leaves = self.leaves(hir, field.ty).iter().take(MOST_LEAVES - all.len());
                    all.extend(leaves.map(|path| [&[step], &path[..]].concat()).collect::<Vec<_>>());
                }
                all.into()
            }
            _ => self.none.clone(),
        });
        self.known[id.index()] = Some(leaves);
    }
}

/// What an owner may hold: the types that it was instantiated with.
pub fn element_types(hir: &Program, owner: DatatypeId) -> impl Iterator<Item = Type> {
    hir.type_arguments(owner).map(|ty| ty.plain().modeless())
}

pub fn is_marked(hir: &Program, ty: Type, flag: Flag) -> bool {
    hir.datatypes[ty.datatype()].modifiers.has(flag)
}

//! Narrowing a large overload set to the candidates that could take the arguments.
//!
//! Most parameters take only one datatype, or only the instances of one generic. For each of the first few positions,
//! the index lists the candidates under that. It leaves out only those that matching would reject.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::sym;

use crate::{Checker, functions};

/// A smaller set is tried whole.
const FEWEST_INDEXED: usize = 6;
const INDEXED_POSITIONS: usize = 6;

/// Candidates, by their places in the set, in order.
type Places = SmallVec<[u32; 4]>;

#[derive(Default)]
pub struct Index([Column; INDEXED_POSITIONS]);

/// The candidates that have room for an argument at one position.
#[derive(Default)]
struct Column {
    demanding: FxHashMap<Demand, Places>,
    /// Those that may take anything there.
    open: Places,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Demand {
    Datatype(DatatypeId),
    InstanceOf(TemplateId),
}

/// The entries of `decls` that are worth trying on `arguments`, in their order.
pub fn plausible_entries(cx: &mut Checker, decls: Decls, arguments: &[ExprId]) -> Entries {
    let narrowed = match decls {
        Decls::Many(set) if cx.entries_of_set(set).len() >= FEWEST_INDEXED && cx.are_functions(decls) => {
            index_of(cx, set).and_then(|index| index.narrow(cx, set, arguments))
        }
        _ => None,
    };
    narrowed.unwrap_or_else(|| cx.entries(decls))
}

/// `None` until the whole set has been tried once: reading a signature early could make a cycle.
fn index_of(cx: &mut Checker, set: DeclSetId) -> Option<Rc<Index>> {
    if let Some(index) = cx.parts.calls.indices.known(&set) {
        return Some(index.clone());
    }
    let signature = |&(decl, _): &(DeclId, Route)| match cx.decls[decl].kind {
        DeclKind::Function(template) if !cx.options().without_caches => {
            Some((template, functions::known_parameters(cx, template)?))
        }
        _ => None,
    };
    let signatures: Vec<_> = cx.entries_of_set(set).iter().map(signature).collect::<Option<_>>()?;
    let mut index = Index::default();
    for (place, (template, parameters)) in (0..).zip(signatures) {
        let pack = parameters.list.last().filter(|last| last.is_pack);
        let written = parameters.list.iter().chain(pack.into_iter().cycle());
        for (position, (column, parameter)) in index.0.iter_mut().zip(written).enumerate() {
            let is_subject =
                position == 0 && !parameters.is_generic && matches!(cx.templates[template].name, sym::CTOR | sym::DTOR);
            match demand_of(cx, parameter, is_subject) {
                Some(demand) => column.demanding.entry(demand).or_default().push(place),
                None => column.open.push(place),
            }
        }
    }
    let index = Rc::new(index);
    cx.parts.calls.indices.give(set, index.clone());
    Some(index)
}

/// Nothing is ever converted to be the subject of a constructor or a destructor.
fn demand_of(hir: &Program, parameter: &WrittenParameter, is_subject: bool) -> Option<Demand> {
    let ParameterType::Known(ty) = parameter.ty else { return None };
    match ty.concept().map(|concept| hir.concepts[concept].definition) {
        _ if ty.is_lazy() => None,
        Some(ConceptDefinition::InstanceOf(template)) => Some(Demand::InstanceOf(template)),
        Some(ConceptDefinition::Written { .. }) => None,
        None => {
            let converts = hir.datatypes[ty.datatype()].modifiers.has(Flag::Convert) || ty.base() == hir.known.float;
            (is_subject || !converts).then_some(Demand::Datatype(ty.datatype()))
        }
    }
}

impl Index {
    /// The entries that the most telling argument leaves. `None` if no argument tells anything.
    fn narrow(&self, hir: &Program, set: DeclSetId, arguments: &[ExprId]) -> Option<Entries> {
        let types = arguments.iter().map(|&argument| hir.ty(argument));
        // `null` converts to any reference.
        let telling = self.0.iter().zip(types).filter(|(_, ty)| ty.base() != hir.known.null && !ty.is_error());
        let lists = telling.map(|(column, ty)| {
            let demanding = |demand| column.demanding.get(&demand).map_or(&[][..], |places| places);
            let generic = hir.datatypes[ty.datatype()].instance_of.as_ref().map(|it| Demand::InstanceOf(it.0));
            [&column.open[..], demanding(Demand::Datatype(ty.datatype())), generic.map_or(&[], demanding)]
        });
        let shortest = lists.min_by_key(|lists| lists.iter().map(|list| list.len()).sum::<usize>())?;
        let mut places: SmallVec<[u32; 16]> = shortest.into_iter().flatten().copied().collect();
        places.sort_unstable();
        Some(places.into_iter().map(|place| hir.entries_of_set(set)[place as usize]).collect())
    }
}

//! Cuts a program into parts, each of which becomes an LLVM module and an object.
//!
//! The functions are put in a row: the user's in the order of the source, each followed by the instances that it is the
//! first to need. A row that is too heavy is cut near its middle, at the boundary that ranks highest, and so on. Ranks
//! come from labels, so after an edit nearly all cuts fall where they fell before, and the parts are found in the cache.
//!
//! In optimised code, a function that is likely to be inlined has no place in the row. Each part that calls it gets a
//! copy of its own.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_ir::{FunctionId, GlobalId, Inlining, Linkage, Program};

use crate::digest::Digest;
use crate::graph::Graph;
use crate::identity::Identities;
use crate::weight;

/// How a part holds a function or a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Nothing outside the part refers to this definition.
    Local,
    /// It defines it for other parts too.
    Shared,
    /// Another part defines it, and the body is here only to be inlined.
    Borrowed,
}

/// The first part also defines the data. If there are others, it has no functions.
#[derive(Default)]
pub struct Part {
    pub functions: Vec<(FunctionId, Role)>,
    pub globals: Vec<(GlobalId, Role)>,
    /// That of its first function, unless it is the first part.
    pub label: Digest,
    pub weight: usize,
}

/// A function in the row.
struct Item {
    function: FunctionId,
    /// With that of the copies that it needs.
    weight: usize,
    boundary: Boundary,
}

/// What begins at an item. The later kinds are better places to cut.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Boundary {
    Instance,
    Anchor,
    File,
}

pub struct Partition<'a> {
    pub program: &'a Program,
    pub graph: &'a Graph,
    pub identities: &'a Identities,
    pub inlining: &'a [Inlining],
    pub optimizes: bool,
}

impl Partition<'_> {
    pub fn whole(&self) -> Vec<Part> {
        let functions = self.definitions().map(|id| (id, Role::Local)).collect();
        let globals = self.own_globals().map(|id| (id, Role::Local)).collect();
        vec![Part { functions, globals, ..Part::default() }]
    }

    pub fn split(&self) -> Vec<Part> {
        let (weights, is_copied) = if self.optimizes { self.weigh_optimized() } else { self.weigh_unoptimized() };
        let row = self.arrange(&weights, &is_copied);
        let mut runs = Vec::new();
        self.cut(&row, &mut runs);
        if runs.len() < 2 {
            return self.whole();
        }
        let mut parts = vec![Part::default()];
        parts.extend(runs.into_iter().map(|run| self.gather(run, &is_copied)));
        self.share_functions(&mut parts);
        self.place_globals(&mut parts);
        parts
    }

    fn definitions(&self) -> impl Iterator<Item = FunctionId> {
        let functions = self.program.functions.iter();
        functions.filter(|(id, it)| it.body.is_some() && self.identities.is_representative(*id)).map(|(id, _)| id)
    }

    fn own_globals(&self) -> impl Iterator<Item = GlobalId> {
        self.program.globals.iter().filter(|(_, global)| !global.imported).map(|(id, _)| id)
    }

    /// The functions that the code generator refers to of its own accord.
    fn implicitly_used(&self) -> impl Iterator<Item = FunctionId> {
        let functions = [self.program.failure_handler, self.program.constructor].into_iter().flatten();
        functions.map(|id| self.identities.representatives[id.index()])
    }

    /// Whether one part must define it, even if others have its body too.
    fn needs_home(&self, function: FunctionId) -> bool {
        self.graph.has_c_entry(function) || self.implicitly_used().any(|id| id == function)
    }

    fn weigh_unoptimized(&self) -> (Vec<usize>, Vec<bool>) {
        let mut weights = vec![0; self.program.functions.len()];
        self.definitions().for_each(|id| weights[id.index()] = weight::unoptimized(&self.program.functions[id]));
        (weights, vec![false; self.program.functions.len()])
    }

    /// Foresees LLVM's inliner, which takes small functions and those with one caller. It gives each function's weight
    /// after that, and whether it is copied into the parts that call it.
    fn weigh_optimized(&self) -> (Vec<usize>, Vec<bool>) {
        let count = self.program.functions.len();
        let mut uses = vec![0; count];
        self.definitions().flat_map(|id| self.graph.references(id)).for_each(|it| uses[it.function.index()] += 1);
        let (mut weights, mut is_copied) = (vec![None; count], vec![false; count]);
        // What a caller has been weighed without, as in a cycle, must not be copied along with that caller.
        let mut is_left_out = vec![false; count];
        for &id in self.graph.callees_first().iter().filter(|&&id| self.identities.is_representative(id)) {
            let Some(body) = &self.program.functions[id].body else { continue };
            let mut total = weight::optimized(body);
            for callee in self.graph.references(id).iter().filter(|it| it.is_call).map(|it| it.function) {
                let (index, weight) = (callee.index(), weights[callee.index()]);
                is_copied[index] |= uses[index] == 1
                    && self.inlining[index] == Inlining::Default
                    && !self.needs_home(callee)
                    && weight.is_some_and(|weight| total + weight <= weight::MOST_IN_OPTIMIZED_PART);
                is_left_out[index] |= !is_copied[index];
                total += weight.filter(|_| is_copied[index]).unwrap_or(weight::CALL);
            }
            is_copied[id.index()] = match self.inlining[id.index()] {
                Inlining::Always => true,
                Inlining::Default => total <= weight::MOST_COPIED && !is_left_out[id.index()],
                Inlining::Never | Inlining::Cold => false,
            };
            weights[id.index()] = Some(total.min(weight::MOST_IN_OPTIMIZED_PART));
        }
        (weights.into_iter().map(Option::unwrap_or_default).collect(), is_copied)
    }

    fn arrange(&self, weights: &[usize], is_copied: &[bool]) -> Vec<Item> {
        let anchors = &self.identities.anchors;
        let mut is_taken = vec![false; self.program.functions.len()];
        anchors.iter().for_each(|id| is_taken[id.index()] = true);
        let (mut row, mut pending) = (Vec::new(), Vec::new());
        let (mut file, mut boundary) = (None, Boundary::File);
        for (index, start) in anchors.iter().copied().chain(self.definitions()).enumerate() {
            if index >= anchors.len() && mem::replace(&mut is_taken[start.index()], true) {
                continue;
            }
            let start_file = Some(self.program.functions[start].span.file);
            let starts_file = mem::replace(&mut file, start_file) != start_file;
            boundary = boundary.max(if starts_file { Boundary::File } else { Boundary::Anchor });
            pending.push(start);
            while let Some(function) = pending.pop() {
                let has_body = self.program.functions[function].body.is_some();
                if has_body && (!is_copied[function.index()] || self.needs_home(function)) {
                    let boundary = mem::replace(&mut boundary, Boundary::Instance);
                    row.push(Item { function, weight: weights[function.index()], boundary });
                }
                let referred = self.graph.references(function).iter().map(|it| it.function);
                pending.extend(referred.filter(|id| !mem::replace(&mut is_taken[id.index()], true)));
            }
        }
        row
    }

    fn cut<'r>(&self, row: &'r [Item], runs: &mut Vec<&'r [Item]>) {
        let most = if self.optimizes { weight::MOST_IN_OPTIMIZED_PART } else { weight::MOST_IN_UNOPTIMIZED_PART };
        let total: usize = row.iter().map(|item| item.weight).sum();
        if total <= most || row.len() < 2 {
            return runs.push(row);
        }
        let mut before = 0;
        let ranks = (1..row.len()).map(|index| {
            before += row[index - 1].weight;
            let balance = before.min(total - before).min(total / 4);
            (balance, row[index].boundary, self.identities.label(row[index].function), index)
        });
        let (left, right) = row.split_at(ranks.max().expect("two items have a boundary").3);
        self.cut(left, runs);
        self.cut(right, runs);
    }

    /// The part that has the functions of `run`, and the copies that they need.
    fn gather(&self, run: &[Item], is_copied: &[bool]) -> Part {
        let mut functions: Vec<_> = run.iter().map(|item| (item.function, Role::Local)).collect();
        let mut present: FxHashSet<_> = run.iter().map(|item| item.function).collect();
        let mut next = 0;
        while let Some(&(function, _)) = functions.get(next) {
            next += 1;
            let referred = self.graph.references(function).iter().map(|it| it.function);
            let copies = referred.filter(|&id| is_copied[id.index()] && present.insert(id));
            functions.extend(copies.map(|id| (id, if self.needs_home(id) { Role::Borrowed } else { Role::Local })));
        }
        let (label, weight) = (self.identities.label(run[0].function), run.iter().map(|item| item.weight).sum());
        Part { functions, globals: Vec::new(), label, weight }
    }

    fn share_functions(&self, parts: &mut [Part]) {
        let mut is_wanted = vec![false; self.program.functions.len()];
        self.implicitly_used().for_each(|id| is_wanted[id.index()] = true);
        for Part { functions, .. } in &*parts {
            let defined: FxHashSet<_> = functions.iter().filter(|it| it.1 != Role::Borrowed).map(|it| it.0).collect();
            let referred = functions.iter().flat_map(|&(id, _)| self.graph.references(id)).map(|it| it.function);
            referred.filter(|id| !defined.contains(id)).for_each(|id| is_wanted[id.index()] = true);
        }
        for (id, role) in parts.iter_mut().flat_map(|part| &mut part.functions) {
            let is_exported = self.program.functions[*id].linkage == Linkage::Exported;
            if *role == Role::Local && (is_wanted[id.index()] || is_exported) {
                *role = Role::Shared;
            }
        }
    }

    /// A global that one part has to itself stays there, where the optimiser sees all its uses.
    fn place_globals(&self, parts: &mut [Part]) {
        let mut homes = FxHashMap::default();
        for (index, part) in parts.iter().enumerate() {
            for &global in part.functions.iter().flat_map(|&(id, _)| self.graph.globals(id)) {
                let home = homes.entry(global).or_insert(index);
                *home = if *home == index { index } else { 0 };
            }
        }
        for id in self.own_globals() {
            let home = homes.get(&id).copied().unwrap_or(0);
            parts[home].globals.push((id, if home == 0 { Role::Shared } else { Role::Local }));
        }
        parts.iter_mut().for_each(|part| part.globals.sort_by_key(|&(id, _)| self.identities.storage.global(id)));
    }
}

//! Which functions are the same, and the labels that stand for functions and storage in symbols and in keys.
//!
//! Ids follow the order in which things were reached, so an edit can change them all. Labels outlast edits elsewhere.
//! An *anchor*, a function of the user's with a single instance, is labelled by its file and its interface, so editing
//! its body leaves its callers' code alone. Anything else is labelled by its contents.

use rustc_hash::FxHashMap;
use sparrow_ir::{Data, DataId, Function, FunctionId, Global, GlobalId, Linkage, Program};
use sparrow_syntax::{FileId, SourceMap, Span};

use crate::digest::{Digest, Digester, Twins};
use crate::graph::Graph;
use crate::shape::Shaper;
use crate::{Options, blame};

pub struct StorageLabels {
    data: Vec<Digest>,
    globals: Vec<Digest>,
}

impl StorageLabels {
    fn new(program: &Program) -> Self {
        let mut twins = Twins::default();
        let mut data = Vec::new();
        for Data { bytes, align, relocations } in program.data.values() {
            let relocations: Vec<_> =
                relocations.iter().map(|it| (it.offset, data[it.target.index()], it.addend)).collect();
            data.push(twins.distinguish((bytes, align, relocations)));
        }
        let label =
            |Global { name, layout, imported, variable: _ }: &Global| twins.distinguish((name, layout, imported));
        Self { data, globals: program.globals.values().iter().map(label).collect() }
    }

    pub fn data(&self, id: DataId) -> Digest {
        self.data[id.index()]
    }

    pub fn global(&self, id: GlobalId) -> Digest {
        self.globals[id.index()]
    }
}

/// What the plan has decided that bears on a function's code.
pub struct Circumstances<'a> {
    pub blames_caller: &'a [bool],
    pub has_line_tables: bool,
    /// Whether one of several equal functions may stand for the others.
    pub merges: bool,
}

pub struct Identities {
    pub storage: StorageLabels,
    /// For each function, the one whose code serves for it: itself, or an equal one.
    pub representatives: Vec<FunctionId>,
    /// In the order of their files' names, and then of their places.
    pub anchors: Vec<FunctionId>,
    shapes: Vec<Digest>,
    labels: Vec<Digest>,
    global_shapes: Vec<Option<Digest>>,
}

impl Identities {
    pub fn new(
        program: &Program,
        sources: &SourceMap,
        options: &Options,
        graph: &Graph,
        circumstances: &Circumstances,
    ) -> Self {
        let Circumstances { blames_caller, has_line_tables, merges } = *circumstances;
        let interface = |(id, Function { name, linkage, signature, inlining, .. }): (FunctionId, &Function)| {
            let is_entry = [program.main, program.constructor].contains(&Some(id));
            let entries = (graph.has_c_entry(id), blames_caller[id.index()], is_entry);
            Digest::of((name, linkage, signature, inlining, entries))
        };
        let interfaces: Vec<_> = program.functions.iter().map(interface).collect();
        // Symbols must not depend on the folder.
        let file_name = |file| sources.file(file).name.rsplit('/').next();

        let storage = StorageLabels::new(program);
        let (mut shaper, mut twins) = (Shaper::new(sources, options, &storage), Twins::default());
        let origins = find_origins(program, graph);
        let shape = |(id, function): (FunctionId, &Function)| {
            let takes_place = blames_caller[id.index()] && !graph.has_c_entry(id);
            let has_lines =
                has_line_tables && !function.in_library || !takes_place && blame::needs_place(function, blames_caller);
            let shape = shaper.function(function, interfaces[id.index()], has_lines);
            let may_merge = function.linkage == Linkage::Imported || merges && !graph.has_c_entry(id);
            // Counting twins in each file keeps a new one from renaming those of the other files.
            if may_merge { shape } else { twins.distinguish((shape, file_name(origins[id.index()]))) }
        };
        let shapes: Vec<_> = program.functions.iter().map(shape).collect();
        let global_shapes = program.globals.values().iter().map(|it| Some(shaper.global(it.variable.as_ref()?)));
        let global_shapes = global_shapes.collect();

        let representatives = find_representatives(graph, &shapes);
        let mut anchors = find_anchors(program, &representatives);
        anchors.sort_by_key(|&id| {
            let span = program.functions[id].span;
            (&sources.file(span.file).name, span.start)
        });
        let mut given = vec![None; shapes.len()];
        for &id in &anchors {
            let file = file_name(program.functions[id].span.file);
            given[id.index()] = Some(twins.distinguish((file, interfaces[id.index()])));
        }
        let labels = digest_deeply(graph, &shapes, given);
        Self { storage, representatives, anchors, shapes, labels, global_shapes }
    }

    /// It covers all that a caller's code depends on.
    pub fn label(&self, function: FunctionId) -> Digest {
        self.labels[function.index()]
    }

    pub fn shape(&self, function: FunctionId) -> Digest {
        self.shapes[function.index()]
    }

    /// That of its description for debuggers, if it has one.
    pub fn global_shape(&self, global: GlobalId) -> Option<Digest> {
        self.global_shapes[global.index()]
    }

    pub fn is_representative(&self, function: FunctionId) -> bool {
        self.representatives[function.index()] == function
    }
}

/// For each function, the file of the user's that first led to it.
fn find_origins(program: &Program, graph: &Graph) -> Vec<FileId> {
    let mut inherited = vec![None; program.functions.len()];
    let origin = |(id, function): (FunctionId, &Function)| {
        let origin = inherited[id.index()].filter(|_| function.in_library).unwrap_or(function.span.file);
        graph.references(id).iter().for_each(|it| _ = inherited[it.function.index()].get_or_insert(origin));
        origin
    };
    program.functions.iter().map(origin).collect()
}

/// Instances for different types are equal whenever the types are laid out and handled alike.
fn find_representatives(graph: &Graph, shapes: &[Digest]) -> Vec<FunctionId> {
    let contents = digest_deeply(graph, shapes, vec![None; shapes.len()]);
    // The first in this order still comes before whatever refers to any of them.
    let mut first = FxHashMap::default();
    graph.callees_first().iter().for_each(|&id| _ = first.entry(contents[id.index()]).or_insert(id));
    contents.iter().map(|content| first[content]).collect()
}

fn find_anchors(program: &Program, representatives: &[FunctionId]) -> Vec<FunctionId> {
    let written = || program.functions.iter().filter(|(_, function)| !function.in_library && function.body.is_some());
    let mut instances = FxHashMap::<Span, u32>::default();
    written().for_each(|(_, function)| *instances.entry(function.span).or_default() += 1);
    let mut represented = vec![0; representatives.len()];
    representatives.iter().for_each(|id| represented[id.index()] += 1);
    let is_alone = |(id, it): &(FunctionId, &Function)| instances[&it.span] == 1 && represented[id.index()] == 1;
    written().filter(is_alone).map(|(id, _)| id).collect()
}

/// Gives each function that has no digest yet one of its shape and of the digests of what it refers to.
fn digest_deeply(graph: &Graph, shapes: &[Digest], mut digests: Vec<Option<Digest>>) -> Vec<Digest> {
    let mut digester = Digester::default();
    let mut positions = vec![0; shapes.len()];
    let mut members = Vec::new();
    for component in graph.components() {
        members.clear();
        members.extend(component.iter().filter(|id| digests[id.index()].is_none()));
        // The members of a cycle know one another by their positions in it.
        members.iter().enumerate().for_each(|(position, id): (_, &FunctionId)| positions[id.index()] = position);
        for &id in &members {
            digester.add(shapes[id.index()]);
            for index in graph.references(id).iter().map(|reference| reference.function.index()) {
                digester.add(digests[index].ok_or(positions[index]));
            }
        }
        let whole = digester.take();
        for (position, id) in members.iter().enumerate() {
            digester.add((whole, position));
            digests[id.index()] = Some(digester.take());
        }
    }
    digests.into_iter().map(|digest| digest.expect("each function is in a component")).collect()
}

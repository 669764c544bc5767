//! What each reference may refer to, and whether that still exists where it is used.
//!
//! | file | job |
//! | --- | --- |
//! | `places`, `shapes` | names for objects; where in a value its references are |
//! | `state` | what each place holds and what has happened to it, on one path through a body |
//! | `walker`, `values`, `statements` | walking a body |
//! | `cells`, `endings` | what the walk does to the state, and what it reports |
//! | `summary`, `calls` | what a caller must know of a function; applying that |
//! | `declared`, `keys` | what modifiers say in place of a body; telling elements apart |

mod calls;
mod cells;
mod declared;
mod endings;
mod keys;
mod places;
mod shapes;
mod state;
mod statements;
mod summary;
mod values;
mod walker;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::ast::TextId;

use self::places::Places;
use self::shapes::Shapes;
pub use self::summary::Summary;
use self::walker::{Binding, Walker};
use crate::{Mistake, Source};

#[derive(Clone, Default)]
enum Progress {
    #[default]
    Unseen,
    /// With the number of functions that were open before it.
    Open(usize),
    Done(Rc<Summary>),
}

pub struct Analysis<'a> {
    pub source: &'a dyn Source,
    pub hir: &'a Program,
    places: Places,
    shapes: Shapes,
    /// By local. Each belongs to one function, and no function is walked twice at once.
    bindings: Vec<Binding>,
    progress: Vec<Progress>,
    open: Vec<FunctionId>,
    /// For each function that met an open one: the outermost of those.
    cycles: FxHashMap<FunctionId, FunctionId>,
    /// The same functions, in the order finished.
    recursive: Vec<FunctionId>,
    mistakes: FxHashMap<FunctionId, Vec<Mistake>>,
    /// The `front` of each range, once one is needed.
    fronts: Option<FxHashMap<DatatypeId, FunctionId>>,
    /// The functions whose address is taken, by their result and parameters; `None` where there are several.
    addressed: Option<FxHashMap<Vec<Type>, Option<FunctionId>>>,
    /// The first of the literals with each text.
    texts: FxHashMap<&'a [u8], TextId>,
    /// Most functions have this summary, apart from their effects.
    empty: [Rc<Summary>; 2],
}

impl<'a> Analysis<'a> {
    pub fn new(source: &'a dyn Source) -> Self {
        let hir = source.program();
        Self {
            source,
            hir,
            places: Places::new(),
            shapes: Shapes::default(),
            bindings: vec![Binding::default(); hir.locals.len()],
            progress: vec![Progress::Unseen; hir.functions.len()],
            open: Vec::new(),
            cycles: FxHashMap::default(),
            recursive: Vec::new(),
            mistakes: FxHashMap::default(),
            fronts: None,
            texts: FxHashMap::default(),
            addressed: None,
            empty: [false, true].map(|has_effects| Rc::new(Summary { has_effects, ..Summary::default() })),
        }
    }

    pub fn mistakes_in(&mut self, functions: &[FunctionId]) -> Vec<Mistake> {
        functions.iter().for_each(|&function| _ = self.summary(function));
        // A recursive call was opaque the first time. One more pass sees what it does, and keeps time linear.
        for function in self.recursive.clone() {
            self.walk(function);
        }
        functions.iter().flat_map(|function| self.mistakes.remove(function).unwrap_or_default()).collect()
    }

    /// `None` if the function has no body that could be followed, or is being walked.
    pub fn summary(&mut self, function: FunctionId) -> Option<Rc<Summary>> {
        if let Progress::Unseen = self.progress[function.index()] {
            self.progress[function.index()] = Progress::Open(self.open.len());
            self.open.push(function);
            with_stack(|| self.walk(function));
            self.open.pop();
            self.recursive.extend(self.is_recursive(function).then_some(function));
        }
        match &self.progress[function.index()] {
            Progress::Done(summary) => {
                let summary = Some(summary.clone()).filter(|summary| !summary.is_opaque);
                if let Some(&head) = self.cycles.get(&function) {
                    self.rest_on(head);
                }
                summary
            }
            _ => {
                self.rest_on(function);
                None
            }
        }
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.cycles.contains_key(&function)
    }

    pub fn holds_references(&mut self, ty: Type) -> bool {
        !self.shapes.leaves(self.hir, ty).is_empty()
    }

    /// What a call through a pointer must call, if the program takes the address of only one function that fits.
    fn only_function_for(&mut self, arguments: &[ExprId], result: Type) -> Option<FunctionId> {
        let (hir, source) = (self.hir, self.source);
        let shape = |ty: Type| if ty.is_reference() { ty.plain().modeless() } else { ty.base() };
        let addressed = self.addressed.get_or_insert_with(|| {
            let mut addressed = FxHashMap::default();
            for expr in hir.exprs.values() {
                let ExprKind::FunctionAddress(function) = expr.kind else { continue };
                let types =
                    hir.functions[function].passed_parameters().map(|(_, ty)| ty).chain([source.result_type(function)]);
                let known = addressed.entry(types.map(shape).collect()).or_insert(Some(function));
                *known = known.filter(|&known| known == function);
            }
            addressed
        });
        let types: Vec<Type> = arguments.iter().map(|&argument| hir.ty(argument)).chain([result]).map(shape).collect();
        let is_passed_alike = |&function: &FunctionId| {
            let mut pairs = hir.functions[function].passed_parameters().zip(arguments);
            pairs.all(|((_, ty), &argument)| ty.is_place() == hir.ty(argument).is_place())
        };
        addressed.get(&types)?.filter(is_passed_alike)
    }

    /// Notes that the function being walked is in a cycle with `head`, if that is still open.
    fn rest_on(&mut self, head: FunctionId) {
        let depth = |function: FunctionId| match self.progress[function.index()] {
            Progress::Open(depth) => depth,
            _ => usize::MAX,
        };
        if let Some(&caller) = self.open.last().filter(|_| depth(head) != usize::MAX) {
            let known = self.cycles.entry(caller).or_insert(head);
            *known = if depth(head) < depth(*known) { head } else { *known };
        }
    }

    fn walk(&mut self, function: FunctionId) {
        let (summary, mistakes) = Walker::new(self, function).run();
        match mistakes.is_empty() {
            true => self.mistakes.remove(&function),
            false => self.mistakes.insert(function, mistakes),
        };
        let shared = summary.is_empty().then(|| self.empty[usize::from(summary.has_effects)].clone());
        self.progress[function.index()] = Progress::Done(shared.unwrap_or_else(|| Rc::new(summary)));
    }
}

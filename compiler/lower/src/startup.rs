//! What happens before `sprMain`, and in which order.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_hir::*;

use crate::source::Source;

/// One thing that happens before `sprMain`, or at its mirrored place afterwards.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Startup {
    Global(GlobalId),
    /// Of a `ctor` or a `dtor` that has no parameters.
    Call {
        function: FunctionId,
        call: ExprId,
        at_exit: bool,
    },
}

impl Startup {
    /// The package instance that it belongs to.
    fn instance(self, hir: &Program) -> Option<InstantiationId> {
        match self {
            Self::Global(global) if hir.globals[global].is_table => None,
            Self::Global(global) => hir.scopes[hir.globals[global].scope].instantiation,
            Self::Call { function, .. } => hir.scopes[hir.functions[function].scope].instantiation,
        }
    }
}

/// No program writes where a table or a package's instance stands among the others. So a table comes before the first
/// item that can reach it, and an instance before any other instance that can.
pub(crate) fn after_what_they_need(source: &mut dyn Source, items: &[Startup]) -> Vec<Startup> {
    let mut ordering = Ordering::default();
    for &item in items {
        item.instance(source.program())
            .into_iter()
            .for_each(|it| ordering.of_instance.entry(it).or_default().push(item));
    }
    if ordering.of_instance.len() < 2 && !source.program().globals.values().iter().any(|global| global.is_table) {
        return items.to_vec();
    }
    items.iter().for_each(|&item| ordering.place(source, item));
    ordering.done
}

/// The library's `globals`, each after those that its construction and destruction can reach, and otherwise in the order
/// of their places. Imports would not do, as which of them have been loaded depends on the program.
pub(crate) fn in_library_order(source: &mut dyn Source, mut globals: Vec<GlobalId>) -> Vec<GlobalId> {
    let hir = source.program();
    let place = |global: GlobalId| hir.globals[global].span;
    globals.sort_by_key(|&global| (&hir.sources.file(place(global).file).name, place(global).start, global));
    let (mut order, mut begun) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<(GlobalId, bool)> = globals.iter().rev().map(|&global| (global, false)).collect();
    while let Some((global, has_needs_placed)) = pending.pop() {
        if has_needs_placed {
            order.push(global);
        } else if begun.insert(global) {
            pending.push((global, true));
            let reached = Ordering::default().globals_reached(source, Startup::Global(global), false);
            pending.extend(globals.iter().rev().filter(|it| reached.contains(it)).map(|&needed| (needed, false)));
        }
    }
    order
}

#[derive(Default)]
struct Ordering {
    done: Vec<Startup>,
    begun: FxHashSet<Startup>,
    /// The items of each package instance, in their written order.
    of_instance: FxHashMap<InstantiationId, Vec<Startup>>,
    /// The code that has been searched, with whether it was searched for an instance.
    searched: FxHashSet<(ExprId, bool)>,
}

impl Ordering {
    fn place(&mut self, source: &mut dyn Source, item: Startup) {
        if !self.begun.insert(item) {
            return;
        }
        let own = item.instance(source.program());
        for global in self.globals_reached(source, item, own.is_some()) {
            let needed = match Startup::Global(global).instance(source.program()) {
                _ if source.program().globals[global].is_table => vec![Startup::Global(global)],
                Some(other) if own.is_some_and(|own| own != other) => {
                    self.of_instance.get(&other).cloned().unwrap_or_default()
                }
                _ => Vec::new(),
            };
            needed.into_iter().for_each(|needed| with_stack(|| self.place(source, needed)));
        }
        self.done.push(item);
    }

    fn globals_reached(&mut self, source: &mut dyn Source, item: Startup, is_instance: bool) -> Vec<GlobalId> {
        let (code, function) = match item {
            Startup::Global(global) => source.global(global).map_or((None, None), |(shape, build)| {
                (Some(build), source.destructor(shape.ty, source.program().globals[global].span))
            }),
            Startup::Call { function, .. } => (None, Some(function)),
        };
        let mut found = Vec::new();
        search_code(source, code, function, |expr, kind| {
            let is_new = self.searched.insert((expr, is_instance));
            if let (ExprKind::Global(global), true) = (kind, is_new) {
                found.push(global);
            }
            is_new
        });
        found
    }
}

/// Visits `code`, the body of `function`, and all that they can run, as far as `enter` says to go on.
pub fn search_code(
    source: &mut dyn Source,
    code: Option<ExprId>,
    mut function: Option<FunctionId>,
    mut enter: impl FnMut(ExprId, ExprKind) -> bool,
) {
    let mut pending = Vec::from_iter(code);
    loop {
        if let Some(Body::Checked(body)) = function.take().map(|function| source.body(function)) {
            pending.push(body);
        }
        let Some(expr) = pending.pop() else { return };
        let Expr { kind, ty, span, .. } = *source.program().expr(expr);
        if !enter(expr, kind) {
            continue;
        }
        function = match kind {
            ExprKind::Call { function, .. } | ExprKind::FunctionAddress(function) => Some(function),
            ExprKind::Temporary(_) => source.destructor(ty, span),
            ExprKind::Declare { local, .. } => source.destructor(source.program().locals[local].ty, span),
            _ => None,
        };
        source.program().for_each_child(expr, |child| pending.push(child));
    }
}

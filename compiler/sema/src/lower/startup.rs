//! What happens before `sprMain`, and in which order.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_syntax::{Origin, sym};

use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

/// One thing that happens before `sprMain`, or at its mirrored place afterwards.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Startup {
    Global(GlobalId),
    Ctor(FunctionId),
    Dtor(FunctionId),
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

impl Compilation {
    pub(super) fn startup_items(&mut self, modules: &[ModuleId], origin: Origin) -> Vec<Startup> {
        let mut items = Vec::new();
        for &module in modules {
            if self.modules.all[module].origin == origin {
                self.collect_startup(self.modules.all[module].scope, origin, &mut items);
            }
        }
        items
    }

    fn collect_startup(&mut self, scope: ScopeId, origin: Origin, items: &mut Vec<Startup>) {
        // A library scope that nothing has looked into has no global that is reached.
        if origin == Origin::Library && self.scopes[scope].readiness != Readiness::Ready {
            return;
        }
        for decl in self.declarations_of(scope) {
            match self.decls[decl].kind {
                DeclKind::Global(global) => items.push(Startup::Global(global)),
                DeclKind::Package(inner) => self.collect_startup(inner, origin, items),
                DeclKind::GenericPackage(template) => {
                    self.package_instances(template)
                        .into_iter()
                        .for_each(|inner| self.collect_startup(inner, origin, items));
                }
                DeclKind::Function(template) if let Some(function) = self.templates[template].only_instance => {
                    let Function { name, is_ct, ref parameters, .. } = self.functions[function];
                    match name {
                        _ if is_ct || !parameters.is_empty() => {}
                        sym::CTOR => items.push(Startup::Ctor(function)),
                        sym::DTOR => items.push(Startup::Dtor(function)),
                        _ => {}
                    }
                }
                _ => {}
            }
        }
    }

    /// No program writes where a table or a package's instance stands among the others. So a table comes before the
    /// first item that can reach it, and an instance before any other instance that can.
    pub(super) fn after_what_they_need(&mut self, items: &[Startup]) -> Vec<Startup> {
        let mut ordering = Ordering::default();
        for &item in items {
            self.instance_of_item(item)
                .into_iter()
                .for_each(|it| ordering.of_instance.entry(it).or_default().push(item));
        }
        if ordering.of_instance.len() < 2 && !self.globals.values().iter().any(|global| global.is_table) {
            return items.to_vec();
        }
        items.iter().for_each(|&item| self.place_item(item, &mut ordering));
        ordering.done
    }

    fn instance_of_item(&self, item: Startup) -> Option<InstantiationId> {
        match item {
            Startup::Global(global) if self.globals[global].is_table => None,
            Startup::Global(global) => self.scopes[self.globals[global].scope].instantiation,
            Startup::Ctor(function) | Startup::Dtor(function) => {
                self.scopes[self.functions[function].scope].instantiation
            }
        }
    }

    fn place_item(&mut self, item: Startup, ordering: &mut Ordering) {
        if !ordering.begun.insert(item) {
            return;
        }
        let own = self.instance_of_item(item);
        for global in self.globals_reached(item, own.is_some(), &mut ordering.searched) {
            let needed = match self.instance_of_item(Startup::Global(global)) {
                _ if self.globals[global].is_table => vec![Startup::Global(global)],
                Some(other) if own.is_some_and(|own| own != other) => {
                    ordering.of_instance.get(&other).cloned().unwrap_or_default()
                }
                _ => Vec::new(),
            };
            needed.into_iter().for_each(|needed| with_stack(|| self.place_item(needed, ordering)));
        }
        ordering.done.push(item);
    }

    fn globals_reached(
        &mut self,
        item: Startup,
        is_instance: bool,
        searched: &mut FxHashSet<(ExprId, bool)>,
    ) -> Vec<GlobalId> {
        let (code, function) = match item {
            Startup::Global(global) => {
                let span = self.globals[global].span;
                let ty = self.global_shape(global, span).map_or(Type::ERROR, |shape| shape.ty);
                (self.global_build(global), self.unevaluated(|this| this.destructor(ty, span)))
            }
            Startup::Ctor(function) | Startup::Dtor(function) => (None, Some(function)),
        };
        let mut found = Vec::new();
        self.search_code(code, function, |expr, kind| {
            let is_new = searched.insert((expr, is_instance));
            if let (ExprKind::Global(global), true) = (kind, is_new) {
                found.push(global);
            }
            is_new
        });
        found
    }
}

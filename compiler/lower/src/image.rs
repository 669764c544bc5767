//! A whole program: whatever `sprMain` and the exported functions reach.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_ir as ir;
use sparrow_syntax::Span;

use crate::linker::GlobalKey;
use crate::source::Source;
use crate::startup::{Startup, after_what_they_need, in_library_order};
use crate::{Lowerer, Target, lower_function};

/// What a program starts from.
pub struct Roots {
    /// The functions that define a symbol.
    pub exported: Vec<FunctionId>,
    pub entry: Entry,
    /// That of the user's modules.
    pub startup: Vec<Startup>,
    /// The place of the code that nobody has written.
    pub span: Span,
}

pub enum Entry {
    /// It is an object for another program to link.
    None,
    Main(FunctionId),
    /// It makes the one of `calls` whose index `selector` gives.
    Tests {
        selector: FunctionId,
        calls: Vec<ExprId>,
    },
}

/// A program that is being lowered. Each function that it names may name more.
pub struct Image {
    target: Target,
    span: Span,
    prepare: Option<ir::FunctionId>,
    main: Option<ir::FunctionId>,
    failure_handler: Option<ir::FunctionId>,
    user_items: Vec<Startup>,
    user_startup: Option<ir::FunctionId>,
    /// The library's globals, and the tables that no other global needs, are built only if they are reached.
    library_startups: FxHashMap<GlobalId, ir::FunctionId>,
    table_startups: Vec<ir::FunctionId>,
    /// How many of the linker's functions and globals have been seen to.
    next_function: usize,
    next_global: usize,
}

impl Image {
    /// Lowers all that `roots` reach. `None` after an error, here and below.
    pub fn new(source: &mut dyn Source, target: Target, roots: Roots) -> Option<Self> {
        let Roots { exported, entry, startup, span } = roots;
        exported.into_iter().for_each(|function| _ = source.linker().function(function));
        let main = match entry {
            Entry::None => None,
            Entry::Main(main) => Some(source.linker().function(main)),
            Entry::Tests { selector, calls } => {
                Some(Lowerer::new(source, target, span).test_choice(selector, &calls, span)?)
            }
        };
        let user_items = after_what_they_need(source, &startup);
        let user_startup = Lowerer::new(source, target, span).startup(&user_items, span)?;
        let (failure_handler, library_startups, table_startups, next_function, next_global) = Default::default();
        let mut image = Self {
            target,
            span,
            prepare: None,
            main,
            failure_handler,
            user_items,
            user_startup,
            library_startups,
            table_startups,
            next_function,
            next_global,
        };
        image.lower_reached(source).map(|()| image)
    }

    /// Whether it needs a function that reports a failed check.
    pub fn has_checks(&self, source: &mut dyn Source) -> bool {
        source.linker().has_checks
    }

    pub fn add_failure_handler(&mut self, source: &mut dyn Source, handler: FunctionId) -> Option<()> {
        self.add_support(source, handler).map(|handler| self.failure_handler = Some(handler))
    }

    /// Has `function` run before anything else.
    pub fn add_preparation(&mut self, source: &mut dyn Source, function: FunctionId) -> Option<()> {
        self.add_support(source, function).map(|function| self.prepare = Some(function))
    }

    /// Every build compiles the code that reports failures, so what only that reaches is kept small: it has no checks.
    fn add_support(&mut self, source: &mut dyn Source, function: FunctionId) -> Option<ir::FunctionId> {
        let id = source.linker().function(function);
        self.target.options.checks = false;
        self.lower_reached(source).map(|()| id)
    }

    fn lower_reached(&mut self, source: &mut dyn Source) -> Option<()> {
        loop {
            if let Some(&function) = source.linker().sources.values().get(self.next_function) {
                self.next_function += 1;
                function.map_or(Some(()), |function| lower_function(source, function, self.target))?;
                continue;
            }
            let Some(&key) = source.linker().globals.values().get(self.next_global) else { return Some(()) };
            self.next_global += 1;
            let GlobalKey::Variable(global) = key else { continue };
            let Global { scope, span, is_table, .. } = source.program().globals[global];
            let item = Startup::Global(global);
            if is_table && !self.user_items.contains(&item) {
                self.table_startups.extend(Lowerer::new(source, self.target, span).startup(&[item], span)?);
            } else if !is_table && source.program().is_library_scope(scope) {
                let startup = Lowerer::new(source, self.target, span).startup(&[item], span)?;
                self.library_startups.extend(startup.map(|startup| (global, startup)));
            }
        }
    }

    pub fn finish(self, source: &mut dyn Source) -> Option<ir::Program> {
        let Self { target, span, main, failure_handler, .. } = self;
        let library = in_library_order(source, self.library_startups.keys().copied().collect());
        let startups = library.iter().map(|global| self.library_startups[global]);
        let startups = self.prepare.into_iter().chain(startups).chain(self.user_startup);
        let startups: Vec<_> = startups.chain(self.table_startups.into_iter().rev()).collect();
        let entry = Lowerer::new(source, target, span).entry(&startups, main, span)?;

        let backend_code = source.program().backend_code.clone();
        let mut program = ir::Program { failure_handler, backend_code, ..ir::Program::default() };
        *if main.is_some() { &mut program.main } else { &mut program.constructor } = Some(entry);
        for key in source.linker().globals.values().to_vec() {
            program.globals.push(Lowerer::new(source, target, span).global(key));
        }
        Lowerer::new(source, target, span).merge_exposed_regions();
        let mut linker = std::mem::take(source.linker());
        linker.finished.sort_by_key(|entry| entry.0);
        for (_, function) in linker.finished {
            program.functions.push(function);
        }
        Some(ir::Program { data: linker.data, debug_types: linker.debug_types, ..program })
    }
}

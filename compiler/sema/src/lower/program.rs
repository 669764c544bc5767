//! A whole program: whatever `sprMain` and the exported functions reach, and the code that starts and ends it.

use rustc_hash::FxHashMap;
use sparrow_ir::{self as ir, Operand, Operation, Passing, Program, Returning, Scalar, Signature};
use sparrow_syntax::{Diagnostic, Origin, Span};

use super::startup::Startup;
use super::{Frame, GlobalKey, Linker, Lowerer, Lowering, Target};
use crate::Compilation;
use crate::model::*;

const PROCEDURE: Signature = Signature { parameters: Vec::new(), result: Returning::Nothing };

impl Compilation {
    /// The program that has been checked. `None` after errors.
    pub fn lower(&mut self, options: Lowering) -> Option<Program> {
        let main_module = self.modules.main.filter(|_| !self.has_errors())?;
        let start = Span::new(self.modules.all[main_module].file(&self.ast), 0, 0);
        if options.needs_main && !self.is_executable() {
            let diagnostic = Diagnostic::error("no-main", start, "the program has no `sprMain`");
            self.diagnostics.push(diagnostic.help("a program starts at `fun sprMain`, which has no parameters"));
            return None;
        }
        self.run_time = Linker::default();
        let scope = self.modules.all[main_module].scope;
        let program = self.within(scope, |this| this.lower_program(Target { options, at_ct: false }, start));
        self.finish_work();
        if program.is_none() && !self.has_errors() {
            self.diagnostics.push(Diagnostic::error(
                "internal",
                start,
                "internal compiler error: the program could not be lowered",
            ));
        }
        program.filter(|_| !self.has_errors())
    }

    fn lower_program(&mut self, target: Target, start: Span) -> Option<Program> {
        let span = self.work.main.map_or(start, |main| self.functions[main].span);
        for function in self.exported_functions()? {
            self.run_time.function(function);
        }
        let main = match self.work.starts_at_tests {
            true => Some(self.lower_test_choice(target, span)?),
            false => self.work.main.map(|main| self.run_time.function(main)),
        };
        let user_modules = self.in_start_order(self.modules.main.as_slice());
        let items = self.startup_items(&user_modules, Origin::User);
        let items = self.after_what_they_need(&items);
        let user_startup = self.lower_startup(&items, target, span)?;

        // The library builds only those of its globals that are reached, which may reach more.
        let mut library_startups: FxHashMap<GlobalId, Option<ir::FunctionId>> = FxHashMap::default();
        let mut table_startups = Vec::new();
        let (mut next_function, mut next_global, mut failure_handler) = (0, 0, None);
        loop {
            if let Some(&source) = self.run_time.sources.values().get(next_function) {
                next_function += 1;
                source.map_or(Some(()), |function| self.lower_function(function, target))?;
            } else if let Some(&key) = self.run_time.globals.values().get(next_global) {
                next_global += 1;
                let GlobalKey::Variable(global) = key else { continue };
                let (item, Global { scope, span, is_table, .. }) = (Startup::Global(global), &self.globals[global]);
                if *is_table && !items.contains(&item) {
                    table_startups.extend(self.lower_startup(&[item], target, *span)?);
                } else if !is_table && self.is_library_scope(*scope) {
                    library_startups.insert(global, self.lower_startup(&[item], target, *span)?);
                }
            } else if self.run_time.has_checks && failure_handler.is_none() {
                failure_handler = Some(self.library_function("std/internal/failure.spr", "reportFailure")?);
            } else {
                break;
            }
        }
        let all_modules = self.in_start_order(&self.modules.all.ids().collect::<Vec<_>>());
        let library_items =
            if library_startups.is_empty() { Vec::new() } else { self.startup_items(&all_modules, Origin::Library) };
        let startups = library_items.into_iter().filter_map(|item| match item {
            Startup::Global(global) => library_startups.get(&global).copied().flatten(),
            _ => None,
        });
        let startups: Vec<ir::FunctionId> =
            startups.chain(user_startup).chain(table_startups.into_iter().rev()).collect();
        let entry = self.lower_entry(&startups, main, target, span)?;

        let mut program = Program { failure_handler, backend_code: self.backend_code.clone(), ..Program::default() };
        *if main.is_some() { &mut program.main } else { &mut program.constructor } = Some(entry);
        for key in self.run_time.globals.values().to_vec() {
            program.globals.push(Lowerer::new(self, target, span).global(key));
        }
        Lowerer::new(self, target, span).merge_exposed_regions(span);
        let mut linker = std::mem::take(&mut self.run_time);
        linker.finished.sort_by_key(|entry| entry.0);
        for (_, function) in linker.finished {
            program.functions.push(function);
        }
        Some(Program { data: linker.data, debug_types: linker.debug_types, ..program })
    }

    /// The functions that define a symbol, whether or not anything here calls them.
    pub(crate) fn exported_functions(&mut self) -> Option<Vec<FunctionId>> {
        let mut exported: Vec<FunctionId> = Vec::new();
        let mut places = FxHashMap::default();
        for (id, function) in self.functions.iter() {
            let (Some(symbol), Query::Done(Some(_))) = (function.modifiers.native, function.body) else { continue };
            if function.is_ct || !function.is_reached {
                continue;
            }
            let is_taken = symbol.as_str() == "main" && self.is_executable();
            if let Some(first) = places.insert(symbol, function.span).or(is_taken.then_some(function.span)) {
                let diagnostic = Diagnostic::error(
                    "duplicate-symbol",
                    function.span,
                    format!("the symbol `{symbol}` is already defined"),
                );
                self.diagnostics.push(if first == function.span {
                    diagnostic
                } else {
                    diagnostic.label(first, "first defined here")
                });
                return None;
            }
            exported.push(id);
        }
        Some(exported)
    }

    fn is_executable(&self) -> bool {
        self.work.main.is_some() || self.work.starts_at_tests
    }

    /// A function that calls the `[test]` function whose index the library gives.
    fn lower_test_choice(&mut self, target: Target, span: Span) -> Option<ir::FunctionId> {
        let function = self.library_function("std/internal/testing.spr", "selectedTest")?;
        let tests = self.work.tests.clone();
        let mut lowerer = Lowerer::new(self, target, span);
        let left = lowerer.emit(Operation::Call { function, arguments: [].into(), destination: None }, span);
        for (test, index) in tests.into_iter().zip(0..) {
            let (op, right) = (ir::Comparison::Equal, Operand::Constant(Scalar::I32, index));
            let is_selected = lowerer.emit(Operation::Compare { op, ty: Scalar::I32, left, right }, span);
            let (run, next) = (lowerer.builder.label(), lowerer.builder.label());
            lowerer.builder.branch(is_selected, run, next, span);
            lowerer.builder.place(run);
            lowerer.call_and_discard(test);
            lowerer.builder.jump(next, span);
            lowerer.builder.place(next);
        }
        lowerer.builder.ret(None, span);
        lowerer.finish_anonymous("run test", PROCEDURE, span)
    }

    fn library_function(&mut self, path: &str, name: &str) -> Option<ir::FunctionId> {
        let DeclKind::Function(template) = self.library_declaration(path, name)? else { return None };
        let parameters = self.parameters(template)?;
        let function = self.only_instance(template, &parameters);
        self.reach_function(function);
        Some(self.run_time.function(function))
    }

    /// A function that does `items`, if there is anything to do.
    fn lower_startup(&mut self, items: &[Startup], target: Target, span: Span) -> Option<Option<ir::FunctionId>> {
        let mut lowerer = Lowerer::new(self, target, span);
        for &item in items {
            lowerer.startup_item(item)?;
        }
        if lowerer.instructions == 0 {
            return (!lowerer.failed).then_some(None);
        }
        lowerer.builder.ret(None, span);
        lowerer.finish_anonymous("construct globals", PROCEDURE, span).map(Some)
    }

    /// C's `main`, or for a program with no `sprMain`, the function that runs when it is loaded.
    fn lower_entry(
        &mut self,
        startups: &[ir::FunctionId],
        main: Option<ir::FunctionId>,
        target: Target,
        span: Span,
    ) -> Option<ir::FunctionId> {
        let mut lowerer = Lowerer::new(self, target, span);
        let passed = [(GlobalKey::ArgumentCount, Scalar::I32), (GlobalKey::ArgumentVector, Scalar::Pointer)];
        for ((key, scalar), index) in passed.into_iter().zip(0..) {
            if let (Some(global), Some(_)) = (lowerer.linker().find_global(key), main) {
                lowerer.store(scalar, Operand::Global(global), Operand::Parameter(index), span);
            }
        }
        for &function in startups.iter().chain(&main) {
            lowerer.emit(Operation::Call { function, arguments: [].into(), destination: None }, span);
        }
        lowerer.builder.ret(main.map(|_| Operand::Constant(Scalar::I32, 0)), span);
        if main.is_none() {
            return lowerer.finish_anonymous("load", PROCEDURE, span);
        }
        let signature = Signature {
            parameters: passed.map(|(_, scalar)| Passing::Scalar(scalar)).into(),
            result: Returning::Scalar(Scalar::I32),
        };
        let entry = lowerer.finish("main", signature, span, true)?;
        Some(self.run_time.add_anonymous(ir::Function { linkage: ir::Linkage::Exported, ..entry }))
    }
}

impl Lowerer<'_> {
    fn startup_item(&mut self, item: Startup) -> Option<()> {
        match item {
            Startup::Global(global) => {
                let span = self.sema.globals[global].span;
                let shape = self.sema.global_shape(global, span)?;
                if shape.is_ct {
                    return Some(());
                }
                let build = self.sema.global_build(global)?;
                let object = Operand::Global(self.linker().global(GlobalKey::Variable(global)));
                if !self.only_zeroes(build) {
                    self.enter_frame(Frame::default(), build);
                    self.scoped(span, |this| this.build(object, build));
                }
                if let Some(destructor) =
                    self.destructor(shape.ty, span).filter(|_| self.sema.globals[global].is_destroyed)
                {
                    self.at_exit(span, |exit| exit.destroy(object, destructor, span))?;
                }
            }
            Startup::Ctor(function) => self.call_and_discard(function),
            Startup::Dtor(function) => {
                self.at_exit(self.sema.functions[function].span, |exit| exit.call_and_discard(function))?
            }
        }
        Some(())
    }

    /// Globals start as zero bytes, and a large one should not be touched just to stay so.
    fn only_zeroes(&mut self, build: ExprId) -> bool {
        match self.sema.expr(build).kind {
            ExprKind::Zero(_) => true,
            ExprKind::Call { function, .. } => self.sema.shortcut(function) == Some(Shortcut::Zero),
            _ => false,
        }
    }

    fn call_and_discard(&mut self, function: FunctionId) {
        let call = self.sema.call_function(function, &[], self.sema.functions[function].span);
        self.enter_frame(Frame::default(), call);
        self.statement(call);
    }

    /// Registers what `lower` emits with C's `atexit`, so that it also runs after `exit`, in reverse order.
    fn at_exit(&mut self, span: Span, lower: impl FnOnce(&mut Lowerer<'_>)) -> Option<()> {
        let mut handler = Lowerer::new(self.sema, self.target, span);
        lower(&mut handler);
        handler.builder.ret(None, span);
        let handler = handler.finish_anonymous("destroy global", PROCEDURE, span)?;
        let signature =
            Signature { parameters: vec![Passing::Scalar(Scalar::Pointer)], result: Returning::Scalar(Scalar::I32) };
        let at_exit = Lowerer::new(self.sema, self.target, span).finish("atexit", signature, span, false)?;
        let function = self.linker().add_anonymous(ir::Function { linkage: ir::Linkage::Imported, ..at_exit });
        self.emit(
            Operation::Call { function, arguments: [Operand::Function(handler)].into(), destination: None },
            span,
        );
        Some(())
    }

    fn global(&mut self, key: GlobalKey) -> ir::Global {
        let word = |name: &str, imported| ir::Global {
            name: name.to_owned(),
            layout: Scalar::Pointer.layout(),
            imported,
            variable: None,
        };
        let global = match key {
            GlobalKey::Variable(global) => global,
            GlobalKey::Symbol(name) => return word(name.as_str(), true),
            GlobalKey::ArgumentCount => return word("argc", false),
            GlobalKey::ArgumentVector => return word("argv", false),
        };
        let Global { name, span, .. } = self.sema.globals[global];
        let ty = self.sema.global_shape(global, span).map_or(Type::ERROR, |shape| shape.ty.plain());
        let variable = (self.target.options.debug_info).then(|| ir::Variable {
            name,
            ty: self.debug_type(ty, span),
            span,
            scope: span,
            parameter: None,
        });
        ir::Global { name: name.to_string(), layout: self.layout(ty, span), imported: false, variable }
    }
}

//! Driving the interpreter: giving it code and globals as it asks, and reporting why it stopped.

use sparrow_eval::{Activation, Event, Fault, StackFrame, Trap};
use sparrow_ir as ir;
use sparrow_syntax::{Diagnostic, Span};

use super::host::{HostCall, Stop};
use crate::Compilation;
use crate::limits::Limit;
use crate::lower::{GlobalKey, Target};
use crate::model::*;

/// How many frames a message shows from each end of a call stack.
const SHOWN_FRAMES: usize = 6;

impl Compilation {
    /// The value of `expr` as a `Scalar`, a `Text`, an `Object` or `Nothing`. An expression that has a category gives
    /// an `Object`. `None` after an error.
    pub(crate) fn evaluate(&mut self, expr: ExprId) -> Option<ExprKind> {
        let Expr { kind, ty, span, .. } = *self.expr(expr);
        match kind {
            ExprKind::Scalar(_) | ExprKind::Text(_) | ExprKind::Object(_) | ExprKind::Nothing => return Some(kind),
            _ if ty.is_error() => return None,
            ExprKind::Field { base, index } if self.is_pure(base) => {
                let ExprKind::Object(address) = self.evaluate(base)? else { return None };
                let datatype = self.ty(base).datatype();
                self.layout(Type::of(datatype), span)?;
                return Some(ExprKind::Object(address.wrapping_add(self.field(datatype, index).offset.into())));
            }
            ExprKind::Load(object)
                if self.is_pure(object)
                    && let Some(scalar) = self.scalar_of(ty) =>
            {
                let ExprKind::Object(address) = self.evaluate(object)? else { return None };
                let bits = self.interpreter.machine.load(scalar, address);
                return self.or_report(bits, span).map(ExprKind::Scalar);
            }
            _ => {}
        }
        if let Some(&value) = self.interpreter.evaluated.get(&expr) {
            self.context.failed |= value.is_none();
            return value;
        }
        let value = self.run(expr).map(|bits| match self.scalar_of(ty) {
            _ if ty.is_void() => ExprKind::Nothing,
            Some(_) if !ty.is_place() => ExprKind::Scalar(bits),
            _ => ExprKind::Object(bits),
        });
        // A probe keeps its errors to itself and a fault may be excused, so whoever asks next must meet them again.
        if !self.is_pure(expr) && (value.is_some() || !self.context.is_probe && self.context.held_fault.is_none()) {
            self.interpreter.evaluated.insert(expr, value);
        }
        value
    }

    /// Runs `statement`, and says whether that went well.
    pub(crate) fn run_for_effect(&mut self, statement: ExprId) -> bool {
        if self.is_error(statement) || self.is_pure(statement) {
            return !self.is_error(statement);
        }
        let effect = self.group(&[statement], self.expr(statement).span);
        self.run(effect).is_some()
    }

    /// Memory for a `ty` that lasts as long as the compilation.
    pub(crate) fn allocate(&mut self, ty: Type, span: Span) -> Option<u64> {
        let layout = self.layout(ty, span)?;
        let address = self.interpreter.machine.allocate(layout);
        self.or_report(address, span)
    }

    /// Runs `build` with the object at `address` as its destination.
    pub(crate) fn build_at(&mut self, address: u64, ty: Type, build: ExprId) -> bool {
        let span = self.expr(build).span;
        let target = self.constant(ExprKind::Object(address), ty.mutable(), span);
        let statement = self.derived(ExprKind::Build { target, build }, Type::VOID, span, &[build]);
        self.run_for_effect(statement)
    }

    pub(crate) fn or_report<T>(&mut self, outcome: Result<T, Fault>, span: Span) -> Option<T> {
        outcome.map_err(|fault| self.report_trap(Trap { fault, stack: Vec::new() }, span)).ok()
    }

    fn run(&mut self, expr: ExprId) -> Option<u64> {
        let span = self.expr(expr).span;
        let may_start = self.within_limit(Limit::Steps, self.interpreter.machine.steps_taken() as usize, span);
        let result = may_start.then(|| self.lower_evaluation(expr)).flatten().and_then(|entry| {
            self.hand_over_code(span)?;
            let mut activation = self.interpreter.machine.start(entry, &[]);
            let first_unheeded = self.macros.unheeded.len();
            let result = self.drive(&mut activation, span);
            if result.is_none() {
                self.interpreter.machine.abandon(activation);
            }
            self.report_unheeded(first_unheeded);
            result
        });
        self.context.failed |= result.is_none();
        result
    }

    fn drive(&mut self, activation: &mut Activation, span: Span) -> Option<u64> {
        loop {
            let event =
                self.interpreter.machine.resume(activation).map_err(|trap| self.report_trap(trap, span)).ok()?;
            match event {
                Event::Finished(result) => return Some(result),
                Event::Output { bytes, .. } => self.loader.print(&bytes),
                Event::NeedsFunction(id) => self.supply_function(id, span)?,
                Event::NeedsGlobal(id) => self.supply_global(id, activation, span)?,
                Event::HostCall { function, arguments, destination } => {
                    let function = self.interpreter.linker.source(function)?;
                    match self.host_call(&HostCall { function, arguments: &arguments, destination, span }) {
                        Ok(_) if self.halted => return None,
                        Ok(result) => self.interpreter.machine.answer(activation, result),
                        Err(stop) => return self.refuse_to_go_on(stop, activation, span),
                    }
                }
            }
        }
    }

    fn refuse_to_go_on<T>(&mut self, stop: Stop, activation: &Activation, span: Span) -> Option<T> {
        let stack = self.interpreter.machine.call_stack(activation);
        self.report_stop(stop, |this, code, problem| this.stopped_evaluation(code, problem, &stack, span));
        None
    }

    fn supply_function(&mut self, id: ir::FunctionId, span: Span) -> Option<()> {
        let function = self.interpreter.linker.source(id)?;
        self.note_dependence(function, span);
        if self.body(function) == Query::Running {
            let Function { name, span: declared, .. } = self.functions[function];
            self.provisional += 1;
            self.report(|_| {
                Diagnostic::error("cycle", span, format!("`{name}` must run before its own body can be checked"))
                    .label(declared, "declared here")
            });
            return None;
        }
        self.lower_function(function, Target::COMPILE_TIME)?;
        self.hand_over_code(span)
    }

    fn supply_global(&mut self, id: ir::GlobalId, activation: &Activation, span: Span) -> Option<()> {
        let address = match self.interpreter.linker.global_key(id) {
            GlobalKey::Variable(global) => self.global_address(global, span)?,
            GlobalKey::Symbol(name) => {
                let stack = self.interpreter.machine.call_stack(activation);
                let problem = format!("`{name}` exists only at run time");
                self.report(|this| this.stopped_evaluation("ct-native", &problem, &stack, span));
                return None;
            }
            GlobalKey::ArgumentCount | GlobalKey::ArgumentVector => self.allocate(self.known.int64, span)?,
        };
        self.interpreter.machine.define_global(id, address);
        Some(())
    }

    /// Gives the machine whatever has been lowered for it since the last time.
    fn hand_over_code(&mut self, span: Span) -> Option<()> {
        while let Some(data) = self.interpreter.linker.data.values().get(self.interpreter.defined_data) {
            let defined =
                self.interpreter.machine.define_data(ir::DataId::from_index(self.interpreter.defined_data), data);
            self.or_report(defined, span)?;
            self.interpreter.defined_data += 1;
        }
        for (id, function) in std::mem::take(&mut self.interpreter.linker.finished) {
            self.interpreter.machine.define_function(id, function);
        }
        Some(())
    }

    fn report_trap(&mut self, trap: Trap, span: Span) {
        let Trap { fault, stack } = trap;
        self.report_stop(fault.into(), |this, code, problem| this.stopped_evaluation(code, problem, &stack, span));
    }

    /// `word` makes the diagnostic from a code and the problem. A spent budget stops the whole compilation.
    pub(super) fn report_stop(&mut self, stop: Stop, word: impl FnOnce(&Self, &'static str, &str) -> Diagnostic) {
        self.context.failed = true;
        let may_wait =
            matches!(stop, Stop::Fault(_)) && !self.context.is_probe && self.context.held_fault == Some(None);
        let (code, problem, is_budget) = match stop {
            Stop::Misuse(problem) => ("bad-syntax-tree", problem, false),
            Stop::OverBudget(problem) => ("limit", problem, true),
            Stop::Fault(fault) => (fault.code(), fault.to_string(), fault.is_budget()),
            Stop::Reported => return,
        };
        if is_budget {
            self.halt(word(self, code, &problem).help("if the work does end, raise the budgets with `--ct-budget`"));
        } else if may_wait {
            self.context.held_fault = Some(Some(Box::new(word(self, code, &problem))));
        } else {
            self.report(|this| word(this, code, &problem));
        }
    }

    fn stopped_evaluation(&self, code: &'static str, problem: &str, stack: &[StackFrame], span: Span) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(code, span, format!("compile-time code stopped: {problem}"))
            .here("while this was evaluated");
        if let Some(frame) =
            stack.iter().find(|frame| !self.sources.is_library(frame.span)).filter(|frame| !span.contains(frame.span))
        {
            diagnostic = diagnostic.label(frame.span, "it stopped here");
        }
        // The outermost frame is the expression itself.
        let frames = &stack[..stack.len().saturating_sub(1)];
        let runs: Vec<&[StackFrame]> = frames.chunk_by(|a, b| a.span == b.span).collect();
        let line = |run: &&[StackFrame]| {
            let times = if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() };
            format!("\n  in `{}` at {}{times}", run[0].function, self.sources.place(run[0].span))
        };
        let lines = crate::report::shortened(&runs, SHOWN_FRAMES, line, |count| format!("\n  … {count} more calls"));
        if frames.is_empty() {
            diagnostic
        } else {
            diagnostic.note(format!("call stack, innermost first:{}", lines.concat()))
        }
    }
}

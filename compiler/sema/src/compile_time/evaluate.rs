//! Driving the interpreter: giving it code and globals as it asks, and reporting why it stopped.

use sparrow_eval::{Activation, Event, Fault, Trap};
use sparrow_hir::*;
use sparrow_ir as ir;
use sparrow_lower::{GlobalKey, Target};
use sparrow_syntax::{Diagnostic, Span};

use super::State;
use super::definitions::Definitions;
use super::early_calls::note_output;
use crate::errors::{Finding, Limit};
use crate::macros::{HostCall, Stop};
use crate::{Checker, datatypes, declarations, errors, functions, macros, reach};

/// The value of `expr` as a `Scalar`, a `Text`, an `Object` or `Nothing`. An expression that has a category gives
/// an `Object`. `None` after an error.
pub fn evaluate(cx: &mut Checker, expr: ExprId) -> Option<ExprKind> {
    let Expr { kind, ty, span, .. } = *cx.expr(expr);
    match kind {
        ExprKind::Scalar(_) | ExprKind::Text(_) | ExprKind::Object(_) | ExprKind::Nothing => return Some(kind),
        _ if ty.is_error() => return None,
        ExprKind::Field { base, index } if cx.is_pure(base) => {
            let ExprKind::Object(address) = evaluate(cx, base)? else { return None };
            let datatype = cx.ty(base).datatype();
            datatypes::layout_of(cx, Type::of(datatype), span)?;
            return Some(ExprKind::Object(address.wrapping_add(cx.field(datatype, index).offset.into())));
        }
        ExprKind::Load(object)
            if cx.is_pure(object)
                && let Some(scalar) = cx.scalar_of(ty) =>
        {
            let ExprKind::Object(address) = evaluate(cx, object)? else { return None };
            let bits = cx.machine().load(scalar, address);
            return or_report(cx, bits, span).map(ExprKind::Scalar);
        }
        _ => {}
    }
    if let Some(&value) = cx.parts.compile_time.evaluated.get(&expr) {
        cx.failed |= value.is_none();
        return value;
    }
    let value = folded_call(cx, expr).or_else(|| run(cx, expr)).map(|bits| match cx.scalar_of(ty) {
        _ if ty.is_void() => ExprKind::Nothing,
        Some(_) if !ty.is_place() => ExprKind::Scalar(bits),
        _ => ExprKind::Object(bits),
    });
    // A probe keeps its errors to itself and a fault may be excused, so whoever asks next must meet them again.
    if !cx.is_pure(expr) && (value.is_some() || !cx.is_probe && cx.order.held_fault.is_none()) {
        cx.parts.compile_time.evaluated.insert(expr, value);
    }
    value
}

pub fn is_evaluated(cx: &Checker, expr: ExprId) -> bool {
    cx.parts.compile_time.evaluated.contains_key(&expr)
}

/// The bits that `call` gives, if its function has only constant parameters and does nothing but return a scalar. Most
/// functions on types come down to that, and need not be lowered.
fn folded_call(cx: &mut Checker, call: ExprId) -> Option<u64> {
    let Expr { kind: ExprKind::Call { function, arguments }, ty, span, .. } = *cx.expr(call) else { return None };
    let Function { is_ct: true, modifiers, .. } = cx.functions[function] else { return None };
    if arguments.count() > 0 || ty.is_place() || modifiers.intrinsic.is_some() || modifiers.native.is_some() {
        return None;
    }
    let Body::Checked(mut code) = functions::body_of(cx, function) else { return None };
    while let ExprKind::Block(statements) | ExprKind::Group(statements) = cx.expr(code).kind {
        let mut effects = cx.list(statements).iter().filter(|&&it| cx.expr(it).kind != ExprKind::Nothing);
        let (Some(&only), None) = (effects.next(), effects.next()) else { return None };
        code = only;
    }
    let ExprKind::Return(Some(value)) = cx.expr(code).kind else { return None };
    let ExprKind::Scalar(bits) = cx.expr(value).kind else { return None };
    reach::note_dependence(cx, function, span);
    Some(bits)
}

/// Runs `statement`, and says whether that went well.
pub fn run_for_effect(cx: &mut Checker, statement: ExprId) -> bool {
    if cx.is_error(statement) || cx.is_pure(statement) {
        return !cx.is_error(statement);
    }
    let effect = cx.hir.group(&[statement], cx.expr(statement).span);
    run(cx, effect).is_some()
}

/// Memory for a `ty` that lasts as long as the compilation.
pub fn allocate(cx: &mut Checker, ty: Type, span: Span) -> Option<u64> {
    let layout = datatypes::layout_of(cx, ty, span)?;
    let address = cx.machine().allocate(layout);
    or_report(cx, address, span)
}

/// Runs `build` with the object at `address` as its destination.
pub fn build_at(cx: &mut Checker, address: u64, ty: Type, build: ExprId) -> bool {
    let span = cx.expr(build).span;
    let target = cx.hir.constant(ExprKind::Object(address), ty.mutable(), span);
    let statement = cx.hir.derived(ExprKind::Build { target, build }, Type::VOID, span, &[build]);
    run_for_effect(cx, statement)
}

pub fn or_report<T>(cx: &mut Checker, outcome: Result<T, Fault>, span: Span) -> Option<T> {
    outcome.map_err(|fault| report_trap(cx, Trap { fault, stack: Vec::new() }, span)).ok()
}

fn run(cx: &mut Checker, expr: ExprId) -> Option<u64> {
    let span = cx.expr(expr).span;
    let may_start = errors::within_limit(cx, Limit::Steps, cx.parts.compile_time.steps_taken() as usize, span);
    let target = ct_target(cx);
    let entry = may_start.then(|| sparrow_lower::lower_evaluation(&mut Definitions::for_interpreter(cx), expr, target));
    let result = entry.flatten().and_then(|entry| {
        hand_over_code(cx, span)?;
        let mut activation = cx.machine().start(entry, &[]);
        macros::minding_tree_errors(cx, |cx| {
            let result = drive(cx, &mut activation, span);
            if result.is_none() {
                cx.machine().abandon(activation);
            }
            result
        })
    });
    cx.failed |= result.is_none();
    result
}

fn ct_target(cx: &Checker) -> Target {
    Target::compile_time(errors::allowance(cx, Limit::Instructions))
}

fn drive(cx: &mut Checker, activation: &mut Activation, span: Span) -> Option<u64> {
    loop {
        cx.options().cancellation.unwind_if_cancelled();
        let event = cx.machine().resume(activation).map_err(|trap| report_trap(cx, trap, span)).ok()?;
        match event {
            Event::Finished(result) => return Some(result),
            Event::Output { bytes, .. } => {
                note_output(cx, activation);
                cx.parts.loader.print(&bytes);
            }
            Event::NeedsFunction(id) => supply_function(cx, id, span)?,
            Event::NeedsGlobal(id) => supply_global(cx, id, activation, span)?,
            Event::HostCall { function, arguments, destination } => {
                let function = cx.parts.compile_time.linker.source(function)?;
                match macros::host_call(cx, &HostCall { function, arguments: &arguments, destination, span }) {
                    Ok(_) if cx.is_halted() => return None,
                    Ok(result) => cx.machine().answer(activation, result),
                    Err(stop) => return refuse_to_go_on(cx, stop, activation, span),
                }
            }
        }
    }
}

fn refuse_to_go_on<T>(cx: &mut Checker, stop: Stop, activation: &Activation, span: Span) -> Option<T> {
    let stack = cx.machine().call_stack(activation);
    report_stop(cx, stop, |cx, code, problem| cx.word(Finding::Stopped { code, problem, stack: &stack, span }));
    None
}

fn supply_function(cx: &mut Checker, id: ir::FunctionId, span: Span) -> Option<()> {
    let function = cx.parts.compile_time.linker.source(id)?;
    reach::note_dependence(cx, function, span);
    if functions::body_of(cx, function) == Body::Unfinished {
        let Function { name, span: declared, .. } = cx.functions[function];
        cx.report(|_| {
            Diagnostic::error("cycle", span, format!("`{name}` must run before its own body can be checked"))
                .label(declared, "declared here")
        });
        return None;
    }
    let target = ct_target(cx);
    sparrow_lower::lower_function(&mut Definitions::for_interpreter(cx), function, target)?;
    hand_over_code(cx, span)
}

fn supply_global(cx: &mut Checker, id: ir::GlobalId, activation: &Activation, span: Span) -> Option<()> {
    let address = match cx.parts.compile_time.linker.global_key(id) {
        GlobalKey::Variable(global) => declarations::global_address(cx, global, span)?,
        GlobalKey::Symbol(name) => {
            let stack = cx.machine().call_stack(activation);
            let problem = format!("`{name}` exists only at run time");
            cx.report_as(Finding::Stopped { code: "ct-native", problem: &problem, stack: &stack, span });
            return None;
        }
        GlobalKey::ArgumentCount | GlobalKey::ArgumentVector => allocate(cx, cx.known.int64, span)?,
    };
    cx.machine().define_global(id, address);
    Some(())
}

/// Gives the machine whatever has been lowered for it since the last time.
fn hand_over_code(cx: &mut Checker, span: Span) -> Option<()> {
    while let State { machine, linker, defined_data, .. } = &mut cx.parts.compile_time
        && let Some(data) = linker.data().get(*defined_data)
    {
        let defined = machine.define_data(ir::DataId::from_index(*defined_data), data);
        or_report(cx, defined, span)?;
        cx.parts.compile_time.defined_data += 1;
    }
    for (id, function) in cx.parts.compile_time.linker.take_finished() {
        cx.machine().define_function(id, function);
    }
    Some(())
}

fn report_trap(cx: &mut Checker, trap: Trap, span: Span) {
    let Trap { fault, stack } = trap;
    report_stop(cx, fault.into(), |cx, code, problem| cx.word(Finding::Stopped { code, problem, stack: &stack, span }));
}

/// `word` makes the diagnostic from a code and the problem. A spent budget stops the whole compilation.
pub fn report_stop(
    cx: &mut Checker,
    stop: Stop,
    word: impl FnOnce(&mut Checker, &'static str, &str) -> Option<Diagnostic>,
) {
    cx.failed = true;
    let may_wait = matches!(stop, Stop::Fault(_)) && !cx.is_probe && cx.order.held_fault == Some(None);
    let (code, problem, is_budget) = match stop {
        Stop::Misuse(problem) => ("bad-syntax-tree", problem, false),
        Stop::OverBudget(problem) => ("limit", problem, true),
        Stop::Fault(fault) => (fault.code(), fault.to_string(), fault.is_budget()),
        Stop::Reported => return,
    };
    let is_heard = is_budget || !cx.is_probe && !cx.is_halted();
    match is_heard.then(|| word(cx, code, &problem)).flatten() {
        Some(error) if is_budget => cx.halt(error.help("if the work does end, raise the budgets with `--ct-budget`")),
        Some(error) if may_wait => cx.order.held_fault = Some(Some(Box::new(error))),
        Some(error) => cx.report(|_| error),
        None => {}
    }
}

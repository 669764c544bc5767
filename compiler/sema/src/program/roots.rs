//! What a running program starts from: `sprMain` or its tests, the exported functions, and the globals.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_ir::Sanitizer;
use sparrow_lower::{Entry, Image, Lowering, Roots, Startup, Target};
use sparrow_syntax::{Diagnostic, Origin, Span, sym};

use super::check::{declarations_of, finish_work};
use crate::compile_time::Definitions;
use crate::errors::Limit;
use crate::{Checker, calls, errors, functions, reach, scopes};

/// The program that has been checked. `None` after errors.
pub fn lower_checked(cx: &mut Checker, options: Lowering) -> Option<sparrow_ir::Program> {
    let main_module = cx.main_module.filter(|_| !cx.has_errors())?;
    let start = Span::new(cx.modules[main_module].file(&cx.ast), 0, 0);
    if options.needs_main && !is_executable(cx) {
        let diagnostic = Diagnostic::error("no-main", start, "the program has no `sprMain`");
        cx.report_outright(diagnostic.help("a program starts at `fun sprMain`, which has no parameters"));
        return None;
    }
    let program = cx.within(cx.modules[main_module].scope, |cx| lower_from_roots(cx, options, start));
    finish_work(cx);
    if program.is_none() && !cx.has_errors() {
        let message = "internal compiler error: the program could not be lowered";
        cx.report_outright(Diagnostic::error("internal", start, message));
    }
    program.filter(|_| !cx.has_errors())
}

fn lower_from_roots(cx: &mut Checker, options: Lowering, start: Span) -> Option<sparrow_ir::Program> {
    let main = cx.parts.program.main;
    let span = main.map_or(start, |main| cx.functions[main].span);
    let sanitizer = cx.options().sanitizer;
    let is_process = is_executable(cx) && !options.interpreted;
    let mut exported = exported_functions(cx)?;
    if is_process && sanitizer == Some(Sanitizer::Address) {
        for hook in ["defaultOptions", "beforeReport"] {
            exported.push(library_function(cx, "std/internal/checks/sanitizerHooks.spr", hook)?);
        }
    }
    let entry = match cx.parts.program.starts_at_tests {
        true => Entry::Tests {
            selector: library_function(cx, "std/internal/checks/testing.spr", "selectedTest")?,
            calls: cx.parts.program.tests.clone().into_iter().map(|test| bare_call(cx, test)).collect(),
        },
        false => main.map_or(Entry::None, Entry::Main),
    };
    let startup = startup_items(cx);
    let target = Target::run_time(options, errors::allowance(cx, Limit::Instructions)).watched_by(sanitizer);
    let mut source = Definitions::for_run_time(cx).saving_copies(options.interpreted);
    let mut image = Image::new(&mut source, target, Roots { exported, entry, startup, span })?;
    // A sanitizer reports crashes itself.
    if is_process && options.checks && sanitizer.is_none() {
        let watch = library_function(source.cx, "std/internal/checks/crash.spr", "watchForCrashes")?;
        image.add_preparation(&mut source, watch)?;
    }
    if image.has_checks(&mut source) {
        let has_stack = options.checks && !options.interpreted;
        let path = if has_stack { "std/internal/checks/callStack.spr" } else { "std/internal/checks/failure.spr" };
        let handler = library_function(source.cx, path, "reportFailure")?;
        image.add_failure_handler(&mut source, handler)?;
    }
    image.finish(&mut source)
}

/// The functions that define a symbol, whether or not anything here calls them.
pub fn exported_functions(cx: &mut Checker) -> Option<Vec<FunctionId>> {
    let (mut exported, mut places) = (Vec::new(), FxHashMap::default());
    for function in cx.functions.ids() {
        let Function { span, is_ct, is_reached, modifiers, .. } = cx.functions[function];
        let Some(symbol) = modifiers.native.filter(|_| is_reached && !is_ct) else { continue };
        let Body::Checked(_) = functions::known_body(cx, function) else { continue };
        let first = places.insert(symbol, span);
        if first.is_some() || symbol.as_str() == "main" && is_executable(cx) {
            let error =
                Diagnostic::error("duplicate-symbol", span, format!("the symbol `{symbol}` is already defined"));
            let first = first.filter(|&first| first != span);
            cx.report_outright(first.into_iter().fold(error, |error, first| error.label(first, "first defined here")));
            return None;
        }
        exported.push(function);
    }
    Some(exported)
}

fn is_executable(cx: &Checker) -> bool {
    cx.parts.program.main.is_some() || cx.parts.program.starts_at_tests
}

pub fn library_function(cx: &mut Checker, path: &str, name: &str) -> Option<FunctionId> {
    let DeclKind::Function(template) = scopes::library_declaration(cx, path, name)? else { return None };
    let parameters = functions::parameters_of(cx, template)?;
    let function = calls::only_instance(cx, template, &parameters);
    reach::reach_function(cx, function);
    Some(function)
}

fn bare_call(cx: &mut Checker, function: FunctionId) -> ExprId {
    calls::call_function(cx, function, &[], cx.functions[function].span)
}

/// Those of the user's modules, in the order that the manual gives.
fn startup_items(cx: &mut Checker) -> Vec<Startup> {
    let mut items = Vec::new();
    for module in cx.in_start_order(cx.main_module.as_slice()) {
        if cx.modules[module].origin == Origin::User {
            collect_startup(cx, cx.modules[module].scope, &mut items);
        }
    }
    items
}

fn collect_startup(cx: &mut Checker, scope: ScopeId, items: &mut Vec<Startup>) {
    for decl in declarations_of(cx, scope) {
        match cx.decls[decl].kind {
            DeclKind::Global(global) => items.push(Startup::Global(global)),
            DeclKind::Package(inner) => collect_startup(cx, inner, items),
            DeclKind::GenericPackage(template) => {
                let made = cx.templates[template].generic.iter().flat_map(|generic| &generic.packages);
                let needed: Vec<ScopeId> = made.copied().filter(|&instance| reach::is_needed(cx, instance)).collect();
                needed.into_iter().for_each(|inner| collect_startup(cx, inner, items));
            }
            DeclKind::Function(template) if let Some(function) = cx.templates[template].only_instance => {
                let Function { name, is_ct, ref parameters, .. } = cx.functions[function];
                if matches!(name, sym::CTOR | sym::DTOR) && !is_ct && parameters.is_empty() {
                    items.push(Startup::Call { function, call: bare_call(cx, function), at_exit: name == sym::DTOR });
                }
            }
            _ => {}
        }
    }
}

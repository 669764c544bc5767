//! What gets checked: the user's modules whole, and of the library whatever they reach.

use std::path::Path;

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, NodeId, crash_site};

use super::focus::is_passed_over;
use super::functions::check_function_declaration;
use super::roots::exported_functions;
use super::unchosen::report_unchosen;
use crate::errors::Finding;
use crate::reach::Job;
use crate::{Checker, compile_time, datatypes, declarations, errors, functions, reach, scopes};

/// Checks the program whose main file is `path`. Gives that file's tree, if it could be read.
pub fn check_program(cx: &mut Checker, path: &Path) -> Option<NodeId> {
    let module = scopes::load_main_module(cx, path)?;
    finish_work(cx);
    if !cx.has_errors() {
        exported_functions(cx);
    }
    if !cx.has_errors() {
        report_unchosen(cx);
        compile_time::report_early_calls(cx);
        errors::arrange(cx);
    }
    Some(cx.modules[module].root)
}

pub fn finish_work(cx: &mut Checker) {
    while let Some(job) = reach::next_job(cx)
        && !cx.is_halted()
    {
        cx.options().cancellation.unwind_if_cancelled();
        match job {
            _ if is_passed_over(cx, job) => {}
            Job::Scope(scope) => cx.within(scope, |cx| check_scope(cx, scope)),
            Job::Body(function) => _ = functions::body_of(cx, function),
            Job::Global(global) => _ = declarations::global_build(cx, global),
        }
    }
    errors::arrange(cx);
}

/// The scope's own declarations, in source order.
pub fn declarations_of(cx: &mut Checker, scope: ScopeId) -> Vec<DeclId> {
    scopes::prepare(cx, scope);
    let mut decls: Vec<DeclId> = cx.scopes[scope].names.entries().iter().map(|entry| entry.1).collect();
    decls.sort_by_key(|&decl| cx.decls[decl].order);
    decls
}

fn check_scope(cx: &mut Checker, scope: ScopeId) {
    let decls = declarations_of(cx, scope);
    scopes::check_imports(cx, scope);
    for decl in decls {
        check_declaration(cx, decl);
    }
    if let ScopeKind::Datatype(datatype) = cx.scopes[scope].kind {
        datatypes::layout_of(cx, Type::of(datatype), cx.datatypes[datatype].span);
    }
}

pub fn check_declaration(cx: &mut Checker, decl: DeclId) {
    let Decl { kind, span, .. } = cx.decls[decl];
    crash_site::set(Some(span));
    match kind {
        DeclKind::Function(template) => check_function_declaration(cx, decl, template),
        DeclKind::GenericDatatype(template) | DeclKind::GenericPackage(template) => {
            _ = functions::parameters_of(cx, template)
        }
        DeclKind::Datatype(datatype) => reach::queue(cx, Job::Scope(cx.datatypes[datatype].body)),
        DeclKind::Package(scope) => cx.within(scope, |cx| check_scope(cx, scope)),
        DeclKind::ImportAlias(scope) => scopes::check_imports(cx, scope),
        DeclKind::Concept(concept) => _ = datatypes::concept_base(cx, concept),
        DeclKind::Global(global) => {
            declarations::global_value(cx, global, span);
            declarations::global_build(cx, global);
        }
        DeclKind::Using(using) => {
            let name = cx.usings[using].name;
            if name.as_str().starts_with(['o', 'O']) && !cx.sources.is_library(span) {
                cx.tell(Finding::SettingName { name, span });
            }
            declarations::using_meaning(cx, using, span);
        }
        DeclKind::Field(datatype, index) => {
            datatypes::field_type(cx, datatype, index, span);
            datatypes::field_initialiser(cx, datatype, index);
        }
        _ => {}
    }
}

pub fn note_main(cx: &mut Checker, function: FunctionId) {
    let span = cx.functions[function].span;
    if let Some(first) = cx.parts.program.main.map(|first| cx.functions[first].span) {
        return cx.report(|_| {
            Diagnostic::error("bad-main", span, "a program has only one `sprMain`").label(first, "the other is here")
        });
    }
    cx.parts.program.main = Some(function);
    let result = functions::result_type(cx, function, span);
    let Function { ref parameters, is_ct, .. } = cx.functions[function];
    if !parameters.is_empty() || is_ct || !result.is_void() && !result.is_error() {
        cx.report(|_| {
            Diagnostic::error("bad-main", span, "`sprMain` is a run-time function with no parameters and no result")
                .help("the arguments are in `programArgs`, and `exit` in `os` sets the status")
        });
    }
}

//! Checking only what a question about the main file needs.
//!
//! Work is on demand, so whatever that code relies on is still found, an inferred result or a constant among it. What
//! is left out is the rest: other modules' declarations, and the bodies of the functions that are merely called. The
//! bodies of instances are checked, as they may be what gives a lambda its types.

use std::path::Path;

use sparrow_hir::*;
use sparrow_syntax::{NodeId, Span};

use super::check::{check_declaration, finish_work};
use crate::reach::Job;
use crate::{Checker, functions, scopes};

#[derive(Clone, Copy, Default)]
pub enum Focus {
    #[default]
    Program,
    MainFile,
    /// A function of the main file, by its whole declaration.
    Function(Span),
}

/// Checks the file at `path`, or only the function around `offset` if that can be checked alone. Gives the file's tree.
pub fn check_in_part(cx: &mut Checker, path: &Path, offset: Option<u32>) -> Option<NodeId> {
    cx.parts.program.focus = Focus::MainFile;
    let module = scopes::load_main_module(cx, path)?;
    let Module { scope, root, .. } = cx.modules[module];
    scopes::prepare(cx, scope);
    let place = offset.map(|offset| Span::new(cx.span(root).file, offset, offset));
    if let Some((decl, whole)) = place.and_then(|place| plain_function_around(cx, place)) {
        cx.parts.program.focus = Focus::Function(whole);
        cx.within(cx.decls[decl].scope, |cx| check_declaration(cx, decl));
    }
    finish_work(cx);
    Some(root)
}

/// A generic will not do: only its callers know its types.
fn plain_function_around(cx: &mut Checker, place: Span) -> Option<(DeclId, Span)> {
    let (decl, template, whole) = cx.decls.iter().find_map(|(decl, &Decl { kind, scope, .. })| {
        let DeclKind::Function(template) = kind else { return None };
        let (whole, scope) = (cx.span(cx.templates[template].node), &cx.scopes[scope]);
        let is_outermost = scope.holds_declarations() && scope.instantiation.is_none() && scope.function.is_none();
        (whole.contains(place) && is_outermost).then_some((decl, template, whole))
    })?;
    functions::parameters_of(cx, template).is_some_and(|it| !it.is_generic).then_some((decl, whole))
}

pub fn is_partial(cx: &Checker) -> bool {
    !matches!(cx.parts.program.focus, Focus::Program)
}

/// False for the parts of the main file that lie outside the one function being checked.
pub fn is_in_focus(cx: &Checker, span: Span) -> bool {
    match cx.parts.program.focus {
        Focus::Function(whole) => span.file != whole.file || span.start <= whole.end && whole.start <= span.end,
        Focus::Program | Focus::MainFile => true,
    }
}

pub fn is_passed_over(cx: &Checker, job: Job) -> bool {
    let is_in_main = |scope: ScopeId| Some(cx.scopes[scope].module) == cx.main_module;
    match (cx.parts.program.focus, job) {
        (Focus::Program, _) => false,
        (Focus::MainFile, Job::Scope(scope)) => cx.scopes[scope].kind == ScopeKind::Module && !is_in_main(scope),
        (Focus::Function(_), Job::Scope(scope)) => cx.scopes[scope].kind == ScopeKind::Module,
        (_, Job::Global(global)) => !is_in_main(cx.globals[global].scope),
        (_, Job::Body(function)) => {
            let Function { scope, span, .. } = cx.functions[function];
            cx.scopes[scope].instantiation.is_none() && !(is_in_main(scope) && is_in_focus(cx, span))
        }
    }
}

//! `[test]` functions.

use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Span, Symbol};

use super::State;
use crate::{Checker, calls, functions};

/// The variable of the environment that holds the index of the test to run.
pub const TEST_VARIABLE: &str = "SPARROW_TEST";

pub fn note_test(cx: &mut Checker, template: TemplateId, parameters: &Parameters) {
    let Template { span, scope, .. } = cx.templates[template];
    if parameters.list.is_empty() && !parameters.is_generic && !parameters.is_ct {
        let function = calls::only_instance(cx, template, parameters);
        let result = functions::result_type(cx, function, span);
        if result.is_void() || result.is_error() {
            let is_in_main_file = Some(cx.scopes[scope].module) == cx.main_module;
            return cx.parts.program.tests.extend(is_in_main_file.then_some(function));
        }
    }
    cx.report(|_| {
        Diagnostic::error("bad-test", span, "a `[test]` is a run-time function with no parameters and no result")
            .help("a test fails by stopping the program, as a failed assertion does")
    });
}

pub fn start_at_tests(cx: &mut Checker) -> Vec<(Symbol, Span)> {
    let (State { tests, starts_at_tests, .. }, functions) = (&mut cx.parts.program, &cx.hir.functions);
    *starts_at_tests = true;
    tests.sort_by_key(|&test| functions[test].span);
    tests.iter().map(|&test| (functions[test].name, functions[test].span)).collect()
}

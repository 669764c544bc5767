//! `[test]` functions.

use sparrow_syntax::{Diagnostic, Span, Symbol};

use crate::Compilation;
use crate::model::*;

/// The variable of the environment that holds the index of the test to run.
pub const TEST_VARIABLE: &str = "SPARROW_TEST";

impl Compilation {
    pub(super) fn note_test(&mut self, template: TemplateId, parameters: &Parameters) {
        let Template { span, scope, .. } = self.templates[template];
        if parameters.list.is_empty() && !parameters.is_generic && !parameters.is_ct {
            let function = self.only_instance(template, parameters);
            let result = self.result_type(function, span);
            if result.is_void() || result.is_error() {
                let is_in_main_file = Some(self.scopes[scope].module) == self.modules.main;
                return self.work.tests.extend(is_in_main_file.then_some(function));
            }
        }
        self.report(|_| {
            Diagnostic::error("bad-test", span, "a `[test]` is a run-time function with no parameters and no result")
                .help("a test fails by stopping the program, as a failed assertion does")
        });
    }

    /// Makes the program that is lowered run one `[test]` function of its main file in place of `sprMain`: the one
    /// whose index among those given here is in [`TEST_VARIABLE`].
    pub fn start_at_tests(&mut self) -> Vec<(Symbol, Span)> {
        self.work.starts_at_tests = true;
        self.work.tests.sort_by_key(|&test| self.functions[test].span);
        self.work.tests.iter().map(|&test| (self.functions[test].name, self.functions[test].span)).collect()
    }
}

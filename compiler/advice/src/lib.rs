//! From what the checker finds to what the user reads: notes on why, and fixes that are known to compile.
//!
//! Nothing here looks a name up or resolves a call by rules of its own. It asks the checker again, through
//! [`sparrow_sema::ask`], about the failed call or about one that the user may have meant.

mod allowing;
mod calls;
mod candidates;
mod captures;
mod choices;
pub mod codes;
mod constness;
mod declaring;
mod evaluation;
mod fixes;
mod foreign;
mod grouping;
mod hiding;
mod imports;
mod instances;
mod intent;
mod levels;
mod modules;
mod names;
mod numbers;
mod regrouping;
mod requirements;
mod sections;
mod signatures;
mod silent;
mod spelling;
mod surroundings;
mod unchosen;
mod unreachable;
mod wording;

pub use self::allowing::allowing;
pub use self::candidates::{explain_rejection, nearness};
pub use self::levels::{ALL_WARNINGS, Level, Levels};
pub use self::names::names_in;
pub use self::signatures::describe_template;
pub use self::wording::{listed, nearest};

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use sparrow_hir::*;
use sparrow_sema::{Adviser, Checker, Compilation, Finding, Loader, Options, ask};
use sparrow_syntax::Diagnostic;

use self::allowing::{drop_allowed, report_unknown_codes};
use self::calls::{failed_call, failed_operator, loses_to_generated, lost_assignment, mismatch, several_overloads};
use self::captures::uncaptured_local;
use self::choices::{discarded, missing_alternatives, unknown_alternative, unreturnable_failure};
use self::declaring::ignored_precedence;
use self::evaluation::{early_call, stopped_evaluation};
use self::fixes::{keep_holding_fixes, withhold_fixes};
use self::grouping::{fold_error, no_single_reading};
use self::hiding::hidden_field;
use self::imports::Catalogue;
use self::intent::{other_grouping, signed_base};
use self::modules::{ambiguous_module, missing_module};
use self::names::{missing_member, no_member, unknown_modifier, unknown_name};
use self::requirements::{not_a_range, why_unsatisfied};
use self::silent::warn_of_silent_mistakes;
use self::spelling::{misspelt_setting, report_misread_syntax, trailing_sign};
use self::unchosen::never_chosen;
use self::unreachable::unreachable_code;

/// A compilation whose mistakes this crate explains.
pub fn compilation(loader: impl Loader + 'static, options: Options) -> Compilation {
    Compilation::new(Rc::new(loader), Rc::new(Advice::default()), options)
}

/// Gives each diagnostic of the program at `path` the fixes that compile. Checking does this itself if it finds an
/// error or keeps a record; otherwise a program with warnings would be checked again for edits that nobody applies.
pub fn confirm_fixes(compilation: &mut Compilation, path: &Path) {
    let cx = &mut compilation.checker();
    ask::revise_diagnostics(cx, |cx, diagnostics| {
        keep_holding_fixes(cx, path, diagnostics);
        false
    });
}

#[derive(Default)]
struct Advice {
    catalogue: RefCell<Option<Catalogue>>,
}

impl Adviser for Advice {
    fn word(&self, cx: &mut Checker, finding: Finding<'_>) -> Option<Diagnostic> {
        Some(match finding {
            Finding::FailedCall(request) => failed_call(cx, self, request)?,
            Finding::FailedOperator(call) => failed_operator(cx, self, call)?,
            Finding::Mismatch { expr, to } => mismatch(cx, expr, to),
            Finding::UnknownName { name, span } => unknown_name(cx, self, name, span)?,
            Finding::NoMember { value, name, site } => no_member(cx, self, value, name, site),
            Finding::MissingMember { scopes, name, span, owner } => missing_member(cx, scopes, name, span, owner),
            Finding::MissingModule { path, searched, span } => missing_module(cx, path, searched, span),
            Finding::AmbiguousModule { path, packages, span } => ambiguous_module(path, packages, span),
            Finding::UnknownModifier { span, known } => unknown_modifier(cx, span, known),
            Finding::NotARange { value, range, node } => not_a_range(cx, value, range, node),
            Finding::Unsatisfied { datatype, concept, span } => {
                Diagnostic::error("type-mismatch", span, why_unsatisfied(cx, datatype, concept))
            }
            Finding::SeveralOverloads { templates, span } => several_overloads(cx, templates, span),
            Finding::Unordered { terms, steps, declared, error } => fold_error(cx, terms, steps, declared, error),
            Finding::NoSingleReading { terms, readings, is_ambiguous } => {
                no_single_reading(cx, terms, readings, is_ambiguous)
            }
            Finding::UnknownAlternative { choice, name, span } => unknown_alternative(cx, choice, name, span),
            Finding::MissingAlternatives { node, choice, missing, is_guarded } => {
                missing_alternatives(cx, node, choice, missing, is_guarded)?
            }
            Finding::UnreturnableFailure { tried, function, result, span } => {
                unreturnable_failure(cx, tried, function, result, span)
            }
            Finding::Discarded(value) => discarded(cx, value),
            Finding::Stopped { code, problem, stack, span } => stopped_evaluation(cx, code, problem, stack, span),
            Finding::OtherGrouping(grouping) => other_grouping(cx, grouping),
            Finding::SignedBase { terms, steps, index } => signed_base(cx, terms, steps, index)?,
            Finding::NeverChosen { template, loss } => never_chosen(cx, template, loss),
            Finding::EarlyCall { function, site, effect } => early_call(cx, function, site, effect),
            Finding::Unreachable { after, statement } => unreachable_code(cx, after, statement)?,
            Finding::LostAssignment { function, target, operator } => lost_assignment(cx, function, target, operator),
            Finding::PostfixSign { operator, sequence } => trailing_sign(cx, operator, sequence)?,
            Finding::HiddenField { decl, field, span } => hidden_field(cx, decl, field, span)?,
            Finding::UncapturedLocal { lambda, local, outer, span } => uncaptured_local(cx, lambda, local, outer, span),
            Finding::IgnoredPrecedence(template) => ignored_precedence(cx, template)?,
            Finding::SettingName { name, span } => misspelt_setting(cx, name, span)?,
            Finding::LosesToGenerated { function, datatype } => loses_to_generated(cx, function, datatype),
        })
    }

    fn with_instances(
        &self,
        hir: &Program,
        diagnostic: Diagnostic,
        chain: &[Instantiation],
        is_refusal: bool,
    ) -> Diagnostic {
        if is_refusal {
            instances::at_refused_call(hir, diagnostic, chain)
        } else {
            instances::with_chain(hir, diagnostic, chain)
        }
    }

    fn drop_echoes(&self, hir: &Program, diagnostics: &mut Vec<Diagnostic>) {
        instances::drop_library_echoes(hir, diagnostics);
        drop_allowed(hir, diagnostics);
    }

    fn review(&self, compilation: &mut Compilation, path: &Path) {
        let cx = &mut compilation.checker();
        ask::revise_diagnostics(cx, |cx, diagnostics| {
            let has_misread = report_misread_syntax(cx, diagnostics);
            if !diagnostics.iter().any(Diagnostic::is_error) {
                warn_of_silent_mistakes(cx, diagnostics);
            }
            report_unknown_codes(cx, diagnostics);
            drop_allowed(cx, diagnostics);
            withhold_fixes(diagnostics);
            has_misread
        });
        if !cx.options().is_trial && !cx.options().defers_fixes && (cx.has_errors() || cx.options().record) {
            confirm_fixes(compilation, path);
        }
    }
}

//! Confirming fixes: each is applied to a copy of the source, which is then checked from the start.
//!
//! A fix holds if its problem is gone and no new error stands on the lines that it concerns. Errors elsewhere may have
//! been hidden by the first one, so they only count when several fixes compete.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_hir::*;
use sparrow_sema::{Checker, Compilation, Loader, Options};
use sparrow_syntax::{Diagnostic, Edit, FileId, Fix, Origin, Span, crash_site};

use crate::compilation;
use crate::surroundings::{Change, changed, lines_of};

const MOST_TRIALS: usize = 100;

/// No trial starts once the earlier ones have done about the work of checking this many bytes of source.
const MOST_WORK: usize = 3 << 20;

const MOST_FIXES_SHOWN: usize = 3;

/// Serves the user's files as the compilation read them, with one fix applied.
struct Overlay {
    inner: Rc<dyn Loader>,
    files: FxHashMap<String, String>,
}

impl Loader for Overlay {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.get(&*path.to_string_lossy()).map_or_else(|| self.inner.read(path), |text| Ok(text.clone().into()))
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        self.inner.identity(path)
    }

    fn library(&self, path: &str) -> Option<Cow<'static, str>> {
        self.inner.library(path)
    }

    fn library_modules(&self) -> Vec<String> {
        self.inner.library_modules()
    }

    fn print(&self, _: &[u8]) {}
}

/// A diagnostic's code, and where it starts in the source as the user wrote it.
type Problem = (&'static str, Option<(FileId, u32)>);

fn problem(diagnostic: &Diagnostic) -> Problem {
    (diagnostic.code, diagnostic.span().map(|span| (span.file, span.start)))
}

/// What is wrong with the program after a fix.
struct Outcome {
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
    has_syntax_errors: bool,
}

struct Trials<'a> {
    main: &'a Path,
    /// One import may cure many errors.
    outcomes: FxHashMap<Vec<Edit>, Option<Outcome>>,
    work: usize,
}

/// Gives each diagnostic the fixes that compile.
pub(crate) fn keep_holding_fixes(cx: &Checker, main: &Path, diagnostics: &mut [Diagnostic]) {
    let known: FxHashSet<Problem> = diagnostics.iter().filter(|it| it.is_error()).map(problem).collect();
    let mut trials = Trials { main, outcomes: FxHashMap::default(), work: 0 };
    let mut in_order: Vec<&mut Diagnostic> = diagnostics.iter_mut().collect();
    in_order.sort_by_key(|diagnostic| !diagnostic.is_error());
    for diagnostic in in_order {
        let guesses = std::mem::take(&mut diagnostic.guesses);
        let judge = |fix| Some((new_errors(cx, diagnostic, fix, &known, &mut trials)?, fix));
        let holding: Vec<(usize, &Fix)> = guesses.iter().filter_map(judge).collect();
        let Some(fewest) = holding.iter().map(|entry| entry.0).min() else { continue };
        let best = holding.into_iter().filter(|entry| entry.0 == fewest).take(MOST_FIXES_SHOWN);
        diagnostic.fixes.extend(best.map(|entry| entry.1.clone()));
        diagnostic.help.retain(|help| guesses.iter().all(|guess| guess.title != *help));
    }
}

/// How many errors appear elsewhere with `fix`, if it holds.
fn new_errors(
    cx: &Checker,
    diagnostic: &Diagnostic,
    fix: &Fix,
    known: &FxHashSet<Problem>,
    trials: &mut Trials,
) -> Option<usize> {
    if !trials.outcomes.contains_key(&fix.edits) {
        if cx.is_halted() || trials.outcomes.len() >= MOST_TRIALS || trials.work >= MOST_WORK {
            return None;
        }
        let outcome = run_trial(cx, trials.main, &fix.edits, &mut trials.work);
        trials.outcomes.insert(fix.edits.clone(), outcome);
    }
    let outcome = trials.outcomes[&fix.edits].as_ref()?;
    let spans = diagnostic.span().into_iter().chain(fix.edits.iter().map(|edit| edit.span));
    let concerned: Vec<Span> = spans.map(|span| lines_of(cx, span)).collect();
    let is_near = |(file, offset)| concerned.iter().any(|lines| lines.contains(Span::new(file, offset, offset)));
    let new: Vec<&Problem> = outcome.errors.iter().filter(|error| !known.contains(error)).collect();
    let fails = outcome.errors.iter().chain(&outcome.warnings).any(|&left| left == problem(diagnostic))
        || outcome.has_syntax_errors && !cx.has_syntax_errors()
        || new.iter().any(|error| known.is_empty() || error.1.is_none_or(is_near));
    (!fails).then_some(new.len())
}

fn run_trial(cx: &Checker, main: &Path, edits: &[Edit], work: &mut usize) -> Option<Outcome> {
    let changes_to = |file: FileId| -> Vec<Change> {
        let edits = edits.iter().filter(|edit| edit.span.file == file);
        edits.map(|edit| (edit.span, edit.replacement.clone())).collect()
    };
    if edits.iter().any(|edit| cx.sources.is_library(edit.span) || cx.is_in_dependency(edit.span)) {
        return None;
    }
    let own_files = || cx.sources.files().filter(|(_, source)| source.origin == Origin::User);
    let files = own_files().map(|(file, it)| Some((it.name.clone(), changed(&it.text, 0, &changes_to(file))?)));
    let mut trial = side_compilation(cx, files.collect::<Option<_>>()?);
    trial.check_file(main);
    restore_file_names(cx);
    *work += work_done(&trial);

    let original = |diagnostic: &Diagnostic| {
        let place = diagnostic.span().and_then(|span| {
            let name = &trial.sources().file(span.file).name;
            let (file, _) = cx.sources.files().find(|(_, source)| source.name == *name)?;
            Some((file, offset_before(changes_to(file), span.start)))
        });
        (diagnostic.code, place)
    };
    let problems = |is_error| trial.diagnostics().iter().filter(|it| it.is_error() == is_error).map(original).collect();
    let outcome =
        Outcome { errors: problems(true), warnings: problems(false), has_syntax_errors: trial.has_syntax_errors() };
    (!trial.checker().is_halted()).then_some(outcome)
}

/// A new compilation that has this one's options, prints nothing, and sees `files` as given.
pub(crate) fn side_compilation(cx: &Checker, files: FxHashMap<String, String>) -> Compilation {
    let loader = Overlay { inner: cx.loader().clone(), files };
    compilation(loader, Options { record: false, is_trial: true, ..cx.options().clone() })
}

/// A crash report names files through a table of the thread's, which another compilation overwrites.
pub(crate) fn restore_file_names(hir: &Program) {
    hir.sources.files().for_each(|(file, source)| crash_site::register_file(file, source));
}

/// Where the text at `offset` was before `changes`. New text comes from the start of its change.
fn offset_before(mut changes: Vec<Change>, offset: u32) -> u32 {
    changes.sort();
    let mut growth = 0;
    for (span, replacement) in changes {
        let start = i64::from(span.start) + growth;
        if i64::from(offset) < start + replacement.len() as i64 {
            return span.start.min((i64::from(offset) - growth) as u32);
        }
        growth += replacement.len() as i64 - i64::from(span.end - span.start);
    }
    (i64::from(offset) - growth) as u32
}

/// Turns each fix into a guess. Until it is confirmed, its title is mere help.
pub(crate) fn withhold_fixes(diagnostics: &mut [Diagnostic]) {
    for Diagnostic { fixes, guesses, help, .. } in diagnostics {
        help.extend(fixes.iter().map(|fix| fix.title.clone()));
        guesses.splice(..0, fixes.drain(..));
    }
}

/// In the unit of [`MOST_WORK`]. It counts rather than times, so that the messages are the same on every run.
fn work_done(trial: &Compilation) -> usize {
    const STEPS_PER_BYTE: u64 = 50;
    let own_files = trial.sources().files().filter(|(_, source)| source.origin == Origin::User);
    let bytes: usize = own_files.map(|(_, source)| source.text.len()).sum();
    bytes + trial.program().exprs.len() + (trial.steps_taken() / STEPS_PER_BYTE) as usize
}

//! Wording errors, and keeping what tools ask about afterwards.

mod calls;
mod candidates;
mod constness;
mod describe;
mod fixes;
mod foreign;
mod grouping;
mod hiding;
mod imports;
mod instances;
mod names;
mod record;
mod regrouping;
mod requirements;
mod spelling;
mod surroundings;
mod trace;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use sparrow_syntax::{NodeId, Symbol};

pub(crate) use self::record::{Call, Record, Standpoint};
pub(crate) use self::trace::{Rewrite, Searched, Trace, TraceStep, Tried};
use crate::Compilation;

/// What the search for the causes of errors keeps.
#[derive(Default)]
pub(crate) struct Lessons {
    main_path: Option<PathBuf>,
    /// Whether this compilation only answers a question of another's.
    is_trial: bool,
    catalogue: Option<Box<imports::Catalogue>>,
    /// Each sequence and operator for which a missing precedence has been reported.
    judged: FxHashSet<(NodeId, Symbol)>,
}

impl Compilation {
    /// Once the program at `path` is checked, leaves only fixes that are known to compile.
    pub(crate) fn finish_diagnostics(&mut self, path: &Path) {
        self.lessons.main_path = Some(path.to_owned());
        self.report_misread_syntax();
        self.withhold_fixes();
        if self.has_errors() || self.options.record {
            self.confirm_fixes();
        }
    }
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [earlier @ .., last] => format!("{} {conjunction} {last}", earlier.join(", ")),
    }
}

/// One line for each item, or if there are many, for `kept` at each end with one line for the gap.
pub(crate) fn shortened<T>(
    items: &[T],
    kept: usize,
    line: impl Fn(&T) -> String,
    gap: impl Fn(usize) -> String,
) -> Vec<String> {
    if items.len() <= 2 * kept + 1 {
        return items.iter().map(line).collect();
    }
    let (first, last) = (&items[..kept], &items[items.len() - kept..]);
    first.iter().map(&line).chain([gap(items.len() - 2 * kept)]).chain(last.iter().map(&line)).collect()
}

/// The one of `names` that `wrong` is most likely a misspelling of.
pub(crate) fn nearest<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 100;
    let length = wrong.chars().count();
    let allowed = if length > LONGEST_COMPARED { 0 } else { (length / 3).min(3) };
    let close = names.into_iter().filter(|&name| name != wrong && name.len().abs_diff(wrong.len()) <= 4 * allowed);
    let distance = |name: &str| if name.eq_ignore_ascii_case(wrong) { 0 } else { strsim::osa_distance(name, wrong) };
    close.map(|name| (distance(name), name)).filter(|&(distance, _)| distance <= allowed).min().map(|(_, name)| name)
}

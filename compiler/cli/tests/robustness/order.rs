//! Work is done on demand, and no answer may depend on who asked first or on what has been loaded.

use std::path::Path;
use std::thread;

use sparrow::discover::source_files;
use sparrow::frontend::SourceArgs;
use sparrow::loader::DiskLoader;
use sparrow_sema::{Lowering, Options};

use crate::support::repository;

const THREADS: usize = 2;

/// The diagnostics for `path`, and its IR if it has any.
fn outcome(path: &Path, options: Options) -> String {
    let mut compilation = sparrow_advice::compilation(DiskLoader::default(), options);
    compilation.check_file(path);
    let program =
        compilation.lower(Lowering { checks: true, debug_info: false, needs_main: false, interpreted: false });
    let diagnostics = compilation.diagnostics().iter().map(|diagnostic| {
        let place = diagnostic.span().map(|span| compilation.sources().place(span));
        format!("{place:?}: {}: {}\n", diagnostic.code, diagnostic.message)
    });
    diagnostics.chain(program.map(|program| program.to_string())).collect()
}

fn difference(path: &Path) -> Option<String> {
    let usual = SourceArgs::default().options(false);
    let unusual = Options { without_caches: true, loads_whole_library: true, ..usual.clone() };
    let (usual, unusual) = (outcome(path, usual), outcome(path, unusual));
    let difference = similar::TextDiff::from_lines(&usual, &unusual).unified_diff().context_radius(1).to_string();
    (usual != unusual).then(|| format!("{}\n{}", path.display(), difference.chars().take(600).collect::<String>()))
}

#[test]
fn every_case_is_the_same_without_caches_and_with_the_whole_library_loaded() {
    let files = source_files(&["tests/cases", "samples"].map(repository)).unwrap();
    assert!(files.len() > 400, "only {} cases were found", files.len());
    let differences: Vec<String> = thread::scope(|scope| {
        let share = |first| files.iter().skip(first).step_by(THREADS).filter_map(|path| difference(path)).collect();
        let threads: Vec<_> = (0..THREADS).map(|first| scope.spawn(move || -> Vec<_> { share(first) })).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(differences.is_empty(), "{} cases differ:\n{}", differences.len(), differences.join("\n"));
}

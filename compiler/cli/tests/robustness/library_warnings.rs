//! The library draws none of the warnings that a user's code would.

use std::collections::BTreeSet;
use std::path::Path;

use sparrow::discover::source_files;
use sparrow::frontend::SourceArgs;
use sparrow::loader::DiskLoader;
use sparrow::report::text;
use sparrow_sema::{Options, ask};

use crate::support::{Sandbox, repository};

/// What is said about the library in `folder` when these modules of it are checked whole, and then `program`.
fn complaints(folder: &Path, modules: &[&str], program: &Path) -> Vec<String> {
    let options = Options { warns_in_library: true, is_trial: true, ..SourceArgs::default().options(false) };
    let mut compilation = sparrow_advice::compilation(
        DiskLoader { library_folder: Some(folder.into()), ..DiskLoader::default() },
        options,
    );
    modules.iter().for_each(|module| _ = ask::check_library_module(&mut compilation.checker(), module).unwrap());
    compilation.check_file(program).unwrap();
    let sources = compilation.sources();
    let in_library = compilation
        .diagnostics()
        .iter()
        .filter(|it| it.span().is_some_and(|span| sources.file(span.file).name.starts_with("<stdlib>")));
    in_library.map(|diagnostic| text::render(sources, diagnostic, false)).collect()
}

#[test]
fn the_library_is_clean() {
    let (library, sandbox) = (repository("stdlib"), Sandbox::new());
    let modules: Vec<&str> = sparrow_stdlib::MODULES.iter().map(|module| module.0).collect();
    let mut all = BTreeSet::from_iter(complaints(&library, &modules, &sandbox.write("a.spr", "").path("a.spr")));
    // A generic is checked only in its instances.
    for program in source_files(&["tests/stdlib", "samples"].map(repository)).unwrap() {
        all.extend(complaints(&library, &[], &program));
    }
    assert!(all.is_empty(), "{}", String::from_iter(all));
}

#[test]
fn a_mistake_in_the_library_would_be_seen() {
    let sandbox = Sandbox::new();
    sparrow_stdlib::MODULES.iter().for_each(|(path, text)| _ = sandbox.write(&format!("library/{path}"), text));
    // Only a user's file draws this warning.
    sandbox.write("library/wrong.spr", "using oper_precedense_+ = 1\n").write("a.spr", "");
    let said = complaints(&sandbox.path("library"), &["wrong.spr"], &sandbox.path("a.spr")).concat();
    assert!(said.contains("warning[misspelt-setting]"), "{said}");
}

//! The pages that are followed step by step, with a `sparrow` that is installed away from the checkout.

use std::fs;

use crate::support::markdown::blocks;
use crate::support::{Sandbox, repository};

/// Whether `said` is what is `shown`, in which `…` stands for a word.
fn is_as_shown(said: &str, shown: &str) -> bool {
    let (said, shown) = (said.trim_end().split(' '), shown.trim_end().split(' '));
    said.clone().count() == shown.clone().count() && said.zip(shown).all(|(said, shown)| said == shown || shown == "…")
}

/// Writes each block whose fence names a file, and runs each command. Gives the number of commands.
fn follow(page: &str, setup: &str) -> usize {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("mkdir bin home; {setup}")).success();
    let settings = format!("PATH='{}':$PATH", sandbox.path("bin").display());
    let (mut folder, mut count) = ("home".to_owned(), 0);
    for block in blocks(&fs::read_to_string(repository(page)).unwrap()) {
        if let Some((_, file)) = block.language.split_once(' ') {
            sandbox.write(&format!("{folder}/{file}"), &block.text);
        }
        for step in format!("\n{}", block.text).split("\n$ ").skip(1).filter(|_| block.language == "console") {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let script = format!("{settings}\n{{ {command}; }} 2>&1\npwd >'{}'", sandbox.path("folder").display());
            let outcome = sandbox.inside(&folder, &script);
            let is_right = outcome.status == Some(0) && is_as_shown(&outcome.stdout, shown);
            assert!(is_right, "{page}:{}: `{command}` prints\n{}", block.line, outcome.stdout);
            (folder, count) = (sandbox.text("folder").trim_end().to_owned(), count + 1);
        }
    }
    count
}

#[test]
fn the_tutorial_leads_from_an_empty_folder_to_a_library_in_use() {
    assert!(follow("docs/tutorial.md", "cp \"$(command -v sparrow)\" bin") > 20);
}

#[test]
fn the_commands_for_those_who_know_cpp_or_rust_print_what_is_shown() {
    assert!(follow("docs/from-cpp-and-rust.md", "") > 1);
}

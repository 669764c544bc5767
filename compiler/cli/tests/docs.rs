//! The manual's examples compile with no unmarked warning, and print what it says they do. Its links lead somewhere.

mod support;

use std::fs;
use std::path::PathBuf;

use support::markdown::{Block, blocks};
use support::{Sandbox, repository};
use walkdir::WalkDir;

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let manual =
        WalkDir::new(repository("docs")).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let paths = manual.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    [repository("README.md")].into_iter().chain(paths).map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// What is wrong with an example, if anything.
fn fault(example: &Block, output: Option<&Block>) -> Option<String> {
    let sandbox = Sandbox::new();
    sandbox.write("example.spr", &example.text);
    let marked = |mark| Vec::from_iter(example.text.lines().zip(1..).filter(|it| it.0.contains(mark)).map(|it| it.1));
    let [refused, warned]: [Vec<usize>; 2] = ["//~ error", "//~ warning"].map(marked);
    let command = [if output.is_some() { "run" } else { "check" }, "example.spr"];
    // Where something is marked, a denied warning would hide behind it, so the warnings are counted.
    let levels = if refused.is_empty() && warned.is_empty() { &["--deny", "warnings"][..] } else { &[] };
    let outcome = sandbox.sparrow(&[&command, levels].concat());
    let is_right = outcome.status == Some(i32::from(!refused.is_empty()))
        && outcome.stderr.lines().filter(|line| line.starts_with("warning[")).count() == warned.len()
        && refused.iter().chain(&warned).all(|line| outcome.stderr.contains(&format!("example.spr:{line}:")))
        && output.is_none_or(|output| output.text == outcome.stdout);
    (!is_right).then(|| outcome.stdout + &outcome.stderr)
}

#[test]
fn examples_compile_and_print_their_output() {
    let (mut count, mut faults) = (0, Vec::new());
    for (path, page) in pages() {
        let blocks = blocks(&page);
        for (index, example) in blocks.iter().enumerate().filter(|(_, block)| block.language == "sparrow") {
            count += 1;
            let output = blocks.get(index + 1).filter(|next| next.language == "output");
            faults.extend(fault(example, output).map(|fault| format!("{}:{}\n{fault}", path.display(), example.line)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(count > 0);
}

#[test]
fn links_lead_to_files() {
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).flat_map(|text| text.split('`').step_by(2)).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            if !link.is_empty() && !link.contains("://") && !path.with_file_name(link).exists() {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn commands_on_expressions_print_what_is_shown() {
    let mut count = 0;
    for (path, page) in pages() {
        let consoles = blocks(&page).into_iter().filter(|block| block.language == "console");
        let text: String = consoles.map(|block| format!("\n{}", block.text)).collect();
        for shown in text.split("\n$ sparrow ").skip(1) {
            let shown = shown.split("\n$ ").next().unwrap();
            let (command, output) = shown.split_once('\n').unwrap_or((shown, ""));
            let Some((flags, expression)) = command.split_once(" -e '") else { continue };
            let (expression, rest) = expression.split_once('\'').unwrap();
            let arguments = flags.split(' ').chain(["-e", expression]).chain(rest.split_whitespace());
            let outcome = Sandbox::new().sparrow(&arguments.collect::<Vec<_>>());
            // A page may leave out the end.
            let output = output.trim_end().trim_end_matches('…');
            assert!((outcome.stdout.clone() + &outcome.stderr).starts_with(output), "{}: {outcome:?}", path.display());
            count += 1;
        }
    }
    assert!(count > 0);
}

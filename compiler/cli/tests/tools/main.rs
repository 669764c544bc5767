//! `explain`, `ops` and `lsp`, on the files in `sources`.

mod editor;
mod explain;
mod ops;
mod protocol;
#[path = "../support/mod.rs"]
mod support;

use std::fs;

use support::{Sandbox, repository};

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(repository("compiler/cli/tests/tools/sources")).unwrap().map(Result::unwrap) {
        sandbox.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    sandbox
}

/// Leaves out what any edit of the library would change: its line numbers, and how many overloads it has.
fn steady(text: &str) -> String {
    let without_position = |rest: &str| match rest.split_once(".spr:") {
        Some((module, rest)) => format!("{module}.spr{}", rest.trim_start_matches(|c| matches!(c, '0'..='9' | ':'))),
        None => rest.to_owned(),
    };
    let mut pieces = text.split("<stdlib>");
    let pieces: Vec<String> =
        pieces.next().map(str::to_owned).into_iter().chain(pieces.map(without_position)).collect();
    let without_count = |line: &str| match line.split_once(" candidate") {
        Some((before, after)) => {
            format!("{}N candidate(s){}\n", before.trim_end_matches(char::is_numeric), after.trim_start_matches('s'))
        }
        None => format!("{line}\n"),
    };
    pieces.join("<stdlib>").lines().map(without_count).collect()
}

/// Each command with its output, and if it fails, its status and the first line of each error.
fn transcript(sandbox: &Sandbox, commands: &[&[&str]]) -> String {
    let run = |arguments: &&[&str]| {
        let outcome = sandbox.sparrow(arguments);
        let errors = outcome.stderr.lines().filter(|line| line.starts_with("error"));
        let errors: String = errors.map(|line| format!("[status {}] {line}\n", outcome.status.unwrap())).collect();
        assert_eq!(errors.is_empty(), outcome.status == Some(0), "{outcome:?}");
        format!("$ sparrow {}\n{}{errors}", arguments.join(" "), steady(&outcome.stdout))
    };
    commands.iter().map(run).collect::<Vec<_>>().join("\n")
}

/// Indented, with each place on one line.
fn readable_json(text: &str) -> String {
    use serde_json::Value;
    fn shorten_places(value: &mut Value) {
        match value {
            Value::Object(place) if place.contains_key("file") => {
                let position = |end: &str| format!("{}:{}", place[end]["line"], place[end]["column"]);
                let file = place["file"].as_str().unwrap();
                let range = format!(":{} to {}", position("start"), position("end"));
                *value = format!("{file}{}", if file.starts_with("<stdlib>") { "" } else { &range }).into();
            }
            Value::Object(fields) => fields.values_mut().for_each(shorten_places),
            Value::Array(items) => items.iter_mut().for_each(shorten_places),
            _ => {}
        }
    }
    assert_eq!(text.lines().count(), 1);
    let mut value = serde_json::from_str(text).unwrap();
    shorten_places(&mut value);
    format!("{value:#}")
}

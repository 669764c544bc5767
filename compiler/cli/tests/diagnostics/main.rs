//! What the compiler says about the programs in `tests/diagnostics/`, and that its fixes work.

mod codes;
#[path = "../support/mod.rs"]
mod support;

use std::fs;

use serde_json::Value;

use crate::support::{Sandbox, repository};

/// The name and the text of each program in a folder.
fn programs(folder: &str) -> Vec<(String, String)> {
    let paths = sparrow::discover::source_files(&[repository("tests/diagnostics").join(folder)]).unwrap();
    let read = |path| fs::read_to_string(path).unwrap();
    paths.iter().map(|path| (path.file_stem().unwrap().to_string_lossy().into_owned(), read(path))).collect()
}

/// A folder with `main.spr` and the modules that it may import.
fn project(source: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    programs("lib").iter().for_each(|(name, text)| _ = sandbox.write(&format!("{name}.spr"), text));
    sandbox.write("main.spr", source);
    sandbox
}

/// What is said about `main.spr`, without the library's line numbers, which change with every edit to it.
fn messages_in(sandbox: &Sandbox) -> String {
    let checked = sandbox.sparrow(&["check", "main.spr"]).stderr;
    let text = if checked.is_empty() { sandbox.sparrow(&["build", "main.spr"]).stderr } else { checked };
    let mut parts = text.split("<stdlib>/");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        let (file, rest) = part.split_once(".spr:").unwrap();
        let rest =
            rest.trim_start_matches(char::is_numeric).trim_start_matches(':').trim_start_matches(char::is_numeric);
        format!("{text}<stdlib>/{file}.spr{rest}")
    })
}

fn assert_messages(folder: &str, name: &str, source: &str, said: &str) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(repository("tests/diagnostics").join(folder));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, format!("{source}\n{}\n\n{said}", "-".repeat(80))));
}

fn assert_snapshots(folder: &str) {
    for (name, source) in programs(folder) {
        assert_messages(folder, &name, &source, &messages_in(&project(&source)));
    }
}

#[test]
fn each_variety_of_a_message_reads_well() {
    assert_snapshots("varieties");
}

#[test]
fn each_mistake_with_a_fix_reads_well() {
    assert_snapshots("fixes");
}

#[test]
fn files_that_cannot_be_used_read_well() {
    let sandbox = project("");
    let library = sandbox.sparrow(&["check", "main.spr", "--stdlib", "."]).failure(1);
    insta::assert_snapshot!(sandbox.sparrow(&["check", "gone.spr"]).failure(1) + &library);
}

fn diagnostics(source: &str) -> Vec<Value> {
    let outcome = project(source).sparrow(&["check", "main.spr", "--message-format", "json"]);
    outcome.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn fixes(diagnostic: &Value) -> &[Value] {
    diagnostic["fixes"].as_array().unwrap()
}

/// As an editor would apply it.
fn applied(source: &str, fix: &Value) -> String {
    let offset = |position: &Value| {
        let [line, column] = ["line", "column"].map(|key| position[key].as_u64().unwrap() as usize - 1);
        let start: usize = source.split_inclusive('\n').take(line).map(str::len).sum();
        start + source[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
    };
    let mut edits: Vec<&Value> = fix["edits"].as_array().unwrap().iter().collect();
    edits.sort_by_key(|edit| offset(&edit["start"]));
    let mut text = source.to_owned();
    for edit in edits.into_iter().rev() {
        assert_eq!(edit["file"], "main.spr");
        text.replace_range(offset(&edit["start"])..offset(&edit["end"]), edit["replacement"].as_str().unwrap());
    }
    text
}

/// Takes the first fix of the first diagnostic until there is none, and builds the result.
fn assert_mendable(mut source: String) {
    const MOST_FIXES: usize = 10;
    for _ in 0..MOST_FIXES {
        let Some(first) = diagnostics(&source).into_iter().next() else {
            project(&source).sparrow(&["build", "-c", "main.spr"]).success();
            return;
        };
        source = applied(&source, fixes(&first).first().unwrap_or_else(|| panic!("no fix for {first} in\n{source}")));
    }
    panic!("the fixes do not end in\n{source}");
}

#[test]
fn every_fix_leads_to_a_program_that_builds() {
    for (name, source) in programs("fixes") {
        let found = diagnostics(&source);
        assert!(!found.is_empty(), "{name} has no mistake");
        for diagnostic in &found {
            assert!(!fixes(diagnostic).is_empty(), "{name} has no fix for {diagnostic}");
            fixes(diagnostic).iter().for_each(|fix| assert_mendable(applied(&source, fix)));
        }
    }
}

#[test]
fn a_fix_that_does_not_compile_is_only_advice() {
    for source in [
        "fun first(n: Int) = n[0]\n",
        "fun f(count: Int) = cuont.size\n",
        "using oper_precedense_+ = \"a\"\nvar n = 1 + 2 + 3\n",
    ] {
        let [diagnostic] = &diagnostics(source)[..] else { panic!("{source}") };
        assert!(fixes(diagnostic).is_empty() && diagnostic["help"][0].is_string(), "{diagnostic}");
    }
}

#[test]
fn a_guess_that_does_not_compile_is_not_mentioned() {
    let [diagnostic] = &diagnostics("fun f(n: Int) = n*-\"text\"\n")[..] else { panic!() };
    assert!(fixes(diagnostic).is_empty() && diagnostic["help"][0].is_null(), "{diagnostic}");
}

#[test]
fn a_precedence_that_would_break_other_code_is_not_proposed() {
    let source = "fun of(n: Int, b: Bool) = n\nfun of(text: StringRef, n: Int) = n\n\
                  fun good = 1 of 2 > 3\nfun bad = \"a\" of 2 > 3\n";
    let found = diagnostics(source);
    let titles: Vec<&Value> = fixes(found.last().unwrap()).iter().map(|fix| &fix["title"]).collect();
    assert_eq!(titles, ["write `(\"a\" of 2) > 3`"]);
}

#[test]
fn confirming_fixes_does_not_repeat_what_compile_time_code_prints() {
    let source = "[ct] fun ctor\n    cout << \"once\" << endl\n\nfun f(a, b: Int) = a*-b\n";
    let said = messages_in(&project(source));
    assert!(said.contains("write `a * -b`") && said.matches("once").count() == 1, "{said}");
}

//! What the compiler says about the programs in `tests/diagnostics/`, and that its fixes work.

mod support;

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;
use walkdir::WalkDir;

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

/// What is said about `source`, without the library's line numbers, which change with every edit to it.
fn messages(source: &str) -> String {
    let sandbox = project(source);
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

fn assert_snapshots(folder: &str) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(repository("tests/diagnostics").join(folder));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    for (name, source) in programs(folder) {
        settings
            .bind(|| insta::assert_snapshot!(name, format!("{source}\n{}\n\n{}", "-".repeat(80), messages(&source))));
    }
}

#[test]
fn each_code_reads_well() {
    assert_snapshots("codes");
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
    let said = messages(source);
    assert!(said.contains("write `a * -b`") && said.matches("once").count() == 1, "{said}");
}

/// The codes in the source of a crate, apart from its unit tests.
fn codes_of(name: &str) -> BTreeSet<String> {
    const MAKERS: [&str; 8] =
        ["::error(", "::warning(", ".fail(", "Failure::new(", "Failure::io(", "::Error,", "::Warning,", "::Note,"];
    const NOT_CODES: [&str; 1] = ["if-clause"];
    // These crates also pass codes through tuples and helpers, and have little other use for hyphenated words.
    let any_hyphenated = matches!(name, "syntax" | "sema" | "eval" | "advice" | "lower");
    let files = WalkDir::new(repository(&format!("compiler/{name}/src"))).into_iter().map(Result::unwrap);
    let mut codes = BTreeSet::new();
    for file in files.filter(|file| file.file_type().is_file() && !file.path().parent().unwrap().ends_with("print")) {
        let text = fs::read_to_string(file.path()).unwrap();
        let parts: Vec<&str> = text.split("#[cfg(test)]").next().unwrap().split('"').collect();
        for pair in parts.windows(2).filter(|_| file.path().extension().is_some_and(|it| it == "rs")) {
            let is_word = |word: &str| !word.is_empty() && word.chars().all(|letter| letter.is_ascii_lowercase());
            let follows_maker = MAKERS.iter().any(|maker| pair[0].trim_end().ends_with(maker));
            if pair[1].split('-').all(is_word) && (follows_maker || any_hyphenated && pair[1].contains('-')) {
                codes.insert(pair[1].to_owned());
            }
        }
    }
    codes.retain(|code| !NOT_CODES.contains(&code.as_str()));
    codes
}

#[test]
fn the_manual_lists_every_code_and_no_other() {
    let page = fs::read_to_string(repository("docs/diagnostics.md")).unwrap();
    let rows =
        page.split_once("## Codes").unwrap().1.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let listed: BTreeSet<String> = rows.map(str::to_owned).collect();
    let crates = fs::read_dir(repository("compiler")).unwrap().map(|entry| entry.unwrap().file_name());
    let used: BTreeSet<String> = crates.flat_map(|name| codes_of(&name.to_string_lossy())).collect();
    let unlisted: Vec<_> = used.difference(&listed).collect();
    let unused: Vec<_> = listed.difference(&used).collect();
    assert!(unlisted.is_empty() && unused.is_empty(), "not in the table: {unlisted:?}; not in the code: {unused:?}");
}

#[test]
fn every_code_of_the_checker_has_a_snapshot() {
    let folders = ["tests/diagnostics", "compiler/cli/tests/snapshots"].map(repository);
    let files = folders.iter().flat_map(WalkDir::new).map(|entry| entry.unwrap().into_path());
    let snapshots = files.filter(|path| path.extension().is_some_and(|extension| extension == "snap"));
    let shown: String = snapshots.map(|path| fs::read_to_string(path).unwrap()).collect();
    // Only a bug in the compiler causes `internal`.
    let mut missing: BTreeSet<String> = ["sema", "advice", "lower"].into_iter().flat_map(codes_of).collect();
    missing.retain(|code| code != "internal" && !shown.contains(&format!("[{code}]: ")));
    assert!(missing.is_empty(), "add a program to tests/diagnostics/codes for {missing:?}");
}

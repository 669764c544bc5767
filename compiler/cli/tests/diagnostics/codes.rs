//! The pages in `compiler/advice/codes/`: one for each code, with examples that do what they claim.

use std::collections::BTreeSet;
use std::{env, fs};

use serde_json::Value;
use sparrow_advice::codes::{CODES, Code};
use walkdir::WalkDir;

use crate::support::markdown::blocks;
use crate::support::{Sandbox, repository};
use crate::{assert_messages, messages_in};

/// No short program or command causes these.
const WITHOUT_EXAMPLE: [&str; 7] =
    ["cannot-run", "ct-no-main", "file-too-large", "internal", "nesting-too-deep", "too-large", "unformattable"];

/// The codes in the source of a crate, apart from its unit tests.
fn codes_of(name: &str) -> BTreeSet<String> {
    const MAKERS: [&str; 8] =
        ["::error(", "::warning(", ".fail(", "Failure::new(", "Failure::io(", "::Error,", "::Warning,", "::Note,"];
    const NOT_CODES: [&str; 2] = ["if-clause", "link-folders"];
    // These crates also pass codes through tuples and helpers, and have little other use for hyphenated words.
    let any_hyphenated = matches!(name, "syntax" | "sema" | "eval" | "advice" | "lower" | "project");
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
fn every_code_has_a_page_and_every_page_a_code() {
    let listed: BTreeSet<String> = CODES.iter().map(|code| code.name.to_owned()).collect();
    let crates = fs::read_dir(repository("compiler")).unwrap().map(|entry| entry.unwrap().file_name());
    let used: BTreeSet<String> = crates.flat_map(|name| codes_of(&name.to_string_lossy())).collect();
    let unlisted: Vec<_> = used.difference(&listed).collect();
    assert!(unlisted.is_empty(), "add compiler/advice/codes/CODE.md, like missing-return.md, for {unlisted:?}");
    let unused: Vec<_> = listed.difference(&used).collect();
    assert!(unused.is_empty(), "nothing reports {unused:?}");
}

#[test]
fn the_manual_lists_the_pages() {
    const HEADING: &str = "| code | severity | from | means |\n| --- | --- | --- | --- |\n";
    let row = |code: &Code| {
        assert!(["error", "warning", "note", "error or warning"].contains(&code.severity()), "{}", code.name);
        assert!(["syntax", "checker", "interpreter", "driver"].contains(&code.reporter()), "{}", code.name);
        format!("| `{}` | {} | {} | {} |\n", code.name, code.severity(), code.reporter(), code.summary())
    };
    let path = repository("docs/diagnostics.md");
    let page = fs::read_to_string(&path).unwrap();
    let wanted =
        format!("{}{HEADING}{}", page.split_once(HEADING).unwrap().0, String::from_iter(CODES.iter().map(row)));
    if page != wanted {
        let updates = env::var_os("INSTA_UPDATE").is_some_and(|value| value == "always");
        assert!(updates, "the table of codes is out of date; INSTA_UPDATE=always rewrites it");
        fs::write(path, wanted).unwrap();
    }
}

/// A block with a file's name is written out. The first other one draws the code, and any later one nothing at all.
fn assert_examples(code: Code) {
    let (sandbox, mut is_drawn) = (Sandbox::new(), false);
    let draws = |said: &str| code.severity().split(" or ").any(|it| said.contains(&format!("{it}[{}]: ", code.name)));
    for block in blocks(code.description()) {
        if let Some((_, file)) = block.language.split_once(' ') {
            sandbox.write(file, &block.text);
            continue;
        }
        if block.language == "console" {
            let commands: Vec<&str> = block.text.lines().filter_map(|line| line.strip_prefix("$ ")).collect();
            let said = sandbox.shell(&commands.join("\n")).stderr;
            let mut shown = block.text.lines().filter(|line| !line.starts_with("$ "));
            assert!(draws(&block.text) && shown.all(|line| said.contains(line)), "{}: {said}", code.name);
        } else if is_drawn {
            let has_main = block.text.contains("fun sprMain");
            let command = if has_main { "build" } else { "check" };
            let outcome = sandbox.write("main.spr", &block.text).sparrow(&[command, "main.spr", "--deny", "warnings"]);
            assert_eq!(outcome.status, Some(0), "{}: {}", code.name, outcome.stderr);
        } else {
            let said = messages_in(sandbox.write("main.spr", &block.text));
            assert!(draws(&said), "{}: {said}", code.name);
            assert_messages("codes", code.name, &block.text, &said);
        }
        is_drawn = true;
    }
    assert_eq!(is_drawn, !WITHOUT_EXAMPLE.contains(&code.name), "whether `{}` has an example", code.name);
}

#[test]
fn each_example_draws_its_code_and_each_correction_nothing() {
    CODES.iter().copied().for_each(assert_examples);
}

#[test]
fn explain_prints_a_page() {
    let sandbox = Sandbox::new();
    insta::assert_snapshot!(sandbox.sparrow(&["explain", "missing-return"]).success());
    let json = sandbox.sparrow(&["explain", "cycle", "--format", "json"]).success();
    let page: Value = serde_json::from_str(&json).unwrap();
    assert_eq!([&page["code"], &page["severity"]], ["cycle", "error"]);
    assert!(page["description"].as_str().unwrap().starts_with(page["summary"].as_str().unwrap()));
}

#[test]
fn explain_tells_a_wrong_code_from_a_wrong_place() {
    let sandbox = Sandbox::new();
    sandbox.write("script", "using six = 2 * 3\n").write("cycle", "using six = 2 * 3\n");
    let refusal = |word| sandbox.sparrow(&["explain", word]).failure(2);
    assert!(refusal("no-operater").contains("did you mean `no-operator`?"));
    assert!(refusal("main.spr").contains("a line is needed") && refusal("script").contains("a line is needed"));
    assert!(sandbox.sparrow(&["explain", "cycle:1"]).success().starts_with("2 * 3"));
    assert!(sandbox.sparrow(&["explain", "cycle"]).success().starts_with("cycle: error"));
}

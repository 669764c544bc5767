//! `sparrow doc`, and the examples in comments.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use walkdir::WalkDir;

use crate::assert_has;
use crate::support::{Sandbox, execute};

fn documented() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sparrow.toml", "[package]\nname = \"wave\"\ndescription = \"Waves <i>& more\"\n");
    sandbox
        .write("src/wave.spr", include_str!("documented.spr"))
        .write("src/internal/parts.spr", "fun secretPart = 1\n");
    sandbox.write("src/shapes/square.spr", "/// Four equal sides.\ndatatype Square { side: Float }\n");
    sandbox
}

fn unescaped(html: &str) -> String {
    html.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}

#[test]
fn a_reader_in_chromium_searches_follows_links_and_sees_comments_as_text() {
    let sandbox = documented();
    sandbox.write("browse.html", include_str!("browse.html")).sparrow(&["doc"]).success();
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    // It does not start as root with its sandbox.
    chromium.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", sandbox.path("profile").display())).env("HOME", sandbox.path(""));
    chromium.args(["--allow-file-access-from-files", "--virtual-time-budget=60000", "--dump-dom"]);
    let page = execute(chromium.arg(format!("file://{}", sandbox.path("browse.html").display()))).success();
    let (_, notes) = page.split_once("<pre>").unwrap();
    insta::assert_snapshot!(unescaped(notes.split_once("</pre>").unwrap().0));
}

#[test]
fn the_standard_library_has_pages_whose_every_link_leads_somewhere() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.sparrow(&["doc", "-o", "site"]).success(), "wrote site/index.html\n");
    let values = |page: &str, name: &str| -> Vec<String> {
        page.split(&format!(" {name}=\"")).skip(1).map(|rest| unescaped(rest.split('"').next().unwrap())).collect()
    };
    let files = WalkDir::new(sandbox.path("site")).into_iter().map(|entry| entry.unwrap().into_path());
    let read = |path: PathBuf| Some((path.canonicalize().unwrap(), fs::read_to_string(path).ok()?));
    let pages: HashMap<PathBuf, String> = files.filter_map(read).collect();
    let ids: HashMap<_, HashSet<_>> =
        pages.iter().map(|(path, it)| (path, HashSet::from_iter(values(it, "id")))).collect();
    for (path, page) in &pages {
        for link in values(page, "href").iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { Some(path.clone()) } else { path.with_file_name(file).canonicalize().ok() };
            let anchor = percent_encoding::percent_decode_str(anchor).decode_utf8_lossy();
            assert!(target.is_some_and(|it| anchor.is_empty() || ids[&it].contains(&*anchor)), "{path:?}: {link}");
        }
    }
    for (page, part) in [
        ("modules/std/vector.html", "id=\"Vector\""),
        ("modules/std/map.html", "id=\"contains\""),
        ("modules/math.html", "t is Float or Float32"),
        ("modules/math.html", "id=\"sqrt\""),
        ("modules/std/diagnostics.html", "id=\"refuse\""),
        ("operators.html", "modules/ops/power.html#%2A%2A"),
    ] {
        assert_has(&sandbox.text(&format!("site/{page}")), part);
    }
    assert!(!sandbox.path("site/modules/std/internal").exists());
}

#[test]
fn doc_replaces_its_own_pages_and_no_other_files() {
    let sandbox = documented();
    sandbox.write("src/old.spr", "").write("build/doc/notes.txt", "mine").inside("src", "sparrow doc").success();
    sandbox.shell("rm src/old.spr; sparrow doc").success();
    assert_eq!(sandbox.names_in("build/doc/modules"), ["shapes", "wave.html"]);
    assert_eq!(sandbox.text("build/doc/notes.txt"), "mine");
    let said = sandbox.write("site/index.html", "mine").sparrow(&["doc", "-o", "site"]).failure(1);
    assert_has(&said, "`site/index.html` exists, and `sparrow doc` did not write it");
    for (wrong, code) in [("fun f(\n", "unexpected-token"), ("import nowhere\n", "unknown-module")] {
        assert_has(&sandbox.write("src/wrong.spr", wrong).sparrow(&["doc", "-o", "new"]).failure(1), code);
    }
    assert!(!sandbox.path("new").exists());
}

#[test]
fn open_hands_the_first_page_to_the_browser() {
    let sandbox = documented();
    sandbox.write("browser", "#!/bin/sh\necho \"$@\" >opened\n");
    let script = "chmod +x browser; mkfifo opened; BROWSER=./browser sparrow doc src/wave.spr --open >&2; cat opened";
    assert!(sandbox.shell(script).success().ends_with("/build/doc/index.html\n"));
    assert_has(&sandbox.shell("BROWSER=./absent sparrow doc --open").failure(1), "cannot start `./absent`");
}

#[test]
fn examples_run_as_their_modules_user_and_fail_at_their_own_lines() {
    let examples = [
        "```\nimport math\nfun thrice(n: Int) = 3 * n\n\nlet unused = sqrt(4.0)\nassertEq(twice(thrice(1)), 6)\n```",
        "```sparrow\nfun sprMain\n    cout << twice(2)\n```\nIt prints:\n```output\n5\n```",
        "```sparrow\nfun one = 1\nassertEq(twice(one), 3)\n```",
        "```sparrow\nusing two = _factor\n```",
        "```text\nnot code\n```",
    ];
    let comment: String = examples.join("\n").lines().map(|line| format!("/// {line}\r\n")).collect();
    let sandbox = Sandbox::new();
    sandbox.write("sparrow.toml", "[package]\nname = \"app\"\ndeny = [\"warnings\"]\n");
    let module = format!("{comment}fun twice(n: Int) = _factor * n\r\nusing _factor = 2\r\n");
    let outcome = sandbox.write("src/main.spr", module).sparrow(&["test"]);
    assert_eq!(outcome.status, Some(1));
    insta::assert_snapshot!(outcome.stdout);
}

#[test]
fn in_a_lone_file_only_a_labelled_example_is_run() {
    let sandbox = Sandbox::new();
    let comment = "/// ```\n/// not code\n/// ```\n/// ```sparrow\n/// assertEq(one, 1)\n/// ```\n";
    sandbox.write("main.spr", format!("{comment}fun one = 1\nfun sprMain {{ 1 / (one - 1) }}\n"));
    assert_eq!(sandbox.sparrow(&["test"]).success(), "ok      main.spr:4: example\n\n1 passed, 0 failed\n");
}

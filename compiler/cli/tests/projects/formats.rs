//! The manifest and the lock file, as they may be written and as they may not.

use std::fs;

use crate::assert_has;
use crate::support::{Sandbox, repository};

fn stored(name: &str) -> String {
    fs::read_to_string(repository("compiler/cli/tests/projects/stored").join(name)).unwrap()
}

/// The project of the stored files, as if it had been fetched.
fn stored_project() -> Sandbox {
    let sandbox = Sandbox::new();
    let fetched = [("branched", "1", 40), ("exact", "2", 40), ("latest", "3", 64), ("tagged", "4", 40)];
    let folders = fetched.map(|(name, digit, length)| (name, format!(".sparrow/{name}-{}", digit.repeat(length))));
    for (name, folder) in folders.into_iter().chain([("local", "local".to_owned())]) {
        sandbox.write(&format!("{folder}/sparrow.toml"), format!("package.name = '{name}'"));
        sandbox.write(&format!("{folder}/src/{name}.spr"), "");
    }
    sandbox.write("src/main.spr", "import local, tagged, exact, latest, branched\nfun sprMain { var unused = 1; }\n");
    sandbox.write("sparrow.toml", stored("manifest-1.toml")).write("sparrow.lock", stored("lock-1.toml"));
    sandbox
}

#[test]
fn the_first_formats_are_read_however_they_were_saved() {
    let sandbox = stored_project();
    let savings: [fn(String) -> Vec<u8>; 4] = [
        String::into_bytes,
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for save in savings {
        sandbox
            .write("sparrow.toml", save(stored("manifest-1.toml")))
            .write("sparrow.lock", save(stored("lock-1.toml")));
        assert_eq!(sandbox.shell("sparrow check 2>&1").success(), "");
        assert_eq!(fs::read(sandbox.path("sparrow.lock")).unwrap(), save(stored("lock-1.toml")));
    }
}

#[test]
fn a_pin_that_nothing_needs_is_dropped_and_the_rest_written_as_stored() {
    let spare = format!("[[package]]\nname = 'spare'\ngit = '/spare'\ncommit = '{}'\n", "5".repeat(40));
    let sandbox = stored_project();
    sandbox.write("sparrow.lock", stored("lock-1.toml") + &spare).sparrow(&["check"]).success();
    assert_eq!(sandbox.text("sparrow.lock"), stored("lock-1.toml"));
}

#[test]
fn a_newer_or_damaged_lock_file_is_refused_and_left_alone() {
    let (sandbox, good) = (stored_project(), stored("lock-1.toml"));
    for (from, to, reason) in [
        ("version = 1", "version = 2\nnovelty = true", "has version 2, and this `sparrow` knows up to 1"),
        ("version = 1", "", "has no `version`"),
        ("[[package]]", "<<<<<<< HEAD\n[[package]]", "sparrow.lock:4:"),
        ("commit = \"1111", "commit = \"../.", "is not the hash of a commit"),
        ("commit = \"1111", "commit = \"", "this hash is not whole"),
    ] {
        let lock = good.replacen(from, to, 1);
        sandbox.write("sparrow.lock", &lock);
        ["check", "update"].iter().for_each(|command| assert_has(&sandbox.sparrow(&[command]).failure(1), reason));
        assert_eq!(sandbox.text("sparrow.lock"), lock);
    }
}

#[test]
fn each_mistake_in_a_manifest_is_named_at_its_place() {
    let in_package = [
        "nmae = 'x'",
        "edition = 1",
        "link = 'z'",
        "link = ['-Wl,-T,x']",
        "deny = ['unused-variabel']",
        "deny = ['dangling']\nallow = ['dangling']",
        "name = 'twice'",
        "description = 'open",
    ];
    let dependencies = [
        "wave = '1.0'",
        "wave = { pth = '../wave' }",
        "wave = { path = '../nowhere' }",
        "wave = { path = 'src' }",
        "wave = { path = 'src', tag = 'v1' }",
        "wave = { tag = 'v1' }",
        "wave = { git = './w', tag = 'v1', rev = 'abcd' }",
        "wave = { git = './w', tag = 1 }",
        "'../wave' = { path = 'src' }",
        "app = { path = '.' }",
    ];
    let start = "[package]\nname = 'app'\n";
    let manifests = ["", "[package]", "[package]\nname = 'my app'"].map(str::to_owned).into_iter();
    let manifests = manifests.chain(in_package.map(|line| format!("{start}{line}")));
    let sandbox = Sandbox::new();
    sandbox.write("src/main.spr", "");
    let said = manifests
        .chain(dependencies.map(|line| format!("{start}[dependencies]\n{line}")))
        .map(|manifest| sandbox.write("sparrow.toml", manifest).sparrow(&["build"]).failure(1));
    insta::assert_snapshot!(said.collect::<String>());
    assert_eq!(sandbox.names_in(""), ["sparrow.toml", "src"]);
}

//! `sparrow fmt`. The style itself is tested in the syntax crate.

mod support;

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::support::{Sandbox, execute, execute_with_input, repository, sparrow};

const UNTIDY: &str = "fun f(a,b:Int)\n  return a+b\n";
const TIDY: &str = "fun f(a, b: Int)\n    return a + b\n";

fn text(sandbox: &Sandbox, name: &str) -> String {
    fs::read_to_string(sandbox.path(name)).unwrap()
}

#[test]
fn folders_are_searched_for_visible_sources() {
    let sandbox = Sandbox::new();
    let files = [("a.spr", TIDY), ("deep/er/b.spr", TIDY), (".hidden/c.spr", UNTIDY), ("notes.txt", UNTIDY)];
    files.iter().for_each(|(name, _)| _ = sandbox.write(name, UNTIDY));
    assert_eq!(sandbox.sparrow(&["fmt", "."]).success(), "");
    files.iter().for_each(|(name, expected)| assert_eq!(text(&sandbox, name), *expected, "{name}"));
    sandbox.sparrow(&["fmt", "--check", "."]).success();
}

#[test]
fn check_shows_the_first_change_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("spacing.spr", UNTIDY).write("tidy.spr", TIDY).write("unended.spr", TIDY.trim_end());
    sandbox.write("blank.spr", "var a = 1\n\n\nvar b = 2\n").write("mixed.spr", "var a = 1\r\nvar b = 2\n");
    insta::assert_snapshot!(sandbox.sparrow(&["fmt", "--check", "."]).failure(1));
    assert_eq!(text(&sandbox, "spacing.spr"), UNTIDY);
}

#[test]
fn a_file_with_syntax_errors_is_left_and_the_others_are_formatted() {
    let sandbox = Sandbox::new();
    sandbox.write("a.spr", "fun f( = 1+1\n").write("b.spr", UNTIDY);
    assert!(sandbox.sparrow(&["fmt", "a.spr", "b.spr"]).failure(1).contains("a.spr:1:"));
    assert_eq!(text(&sandbox, "a.spr"), "fun f( = 1+1\n");
    assert_eq!(text(&sandbox, "b.spr"), TIDY);
}

#[test]
fn encoding_line_ends_and_permissions_are_kept() {
    let encode = |text: &str| -> Vec<u8> {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let sandbox = Sandbox::new();
    let path = sandbox.write("a.spr", encode(UNTIDY)).path("a.spr");
    fs::set_permissions(&path, Permissions::from_mode(0o710)).unwrap();
    sandbox.sparrow(&["fmt", "a.spr"]).success();
    assert_eq!(fs::read(&path).unwrap(), encode(TIDY));
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o710);
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(execute_with_input(sparrow().args(["fmt", "-"]), UNTIDY.as_bytes()).success(), TIDY);
}

#[test]
fn a_missing_path_is_an_error() {
    assert!(Sandbox::new().sparrow(&["fmt", "gone"]).failure(1).contains("cannot read `gone`"));
}

#[test]
fn the_library_and_the_samples_are_formatted() {
    execute(sparrow().args(["fmt", "--check", "stdlib", "samples"]).current_dir(repository(""))).success();
}

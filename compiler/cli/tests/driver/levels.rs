//! `--allow`, `--deny`, and `[allow]` in the commands that check nothing.

use crate::assert_has;
use crate::support::Sandbox;

const WARNED: &str = "fun f: Int {}\nfun sprMain\n    cout << 9999999999u\n";

#[test]
fn a_denied_warning_fails_the_command_and_nothing_is_written_or_run() {
    let sandbox = Sandbox::with_main(WARNED);
    for command in ["build --depfile main.d", "build --emit ir", "run", "run --interpret", "check", ""] {
        let outcome = sandbox.shell(&format!("sparrow {command} --deny missing-return main.spr"));
        assert_eq!(outcome.stdout, "");
        let said = outcome.failure(1);
        assert_has(&said, "error[missing-return]");
        assert_has(&said, "`--deny missing-return` makes this warning an error");
        assert_has(&said, "warning[literal-overflow]");
    }
    assert_eq!(sandbox.names_in(""), ["main.spr"]);
}

#[test]
fn a_code_beats_all_warnings_and_a_later_flag_an_earlier() {
    let sandbox = Sandbox::with_main(WARNED);
    for (flags, expected) in [
        ("--deny warnings", "error error"),
        ("--allow warnings", ""),
        ("--allow missing-return", "warning"),
        ("--allow missing-return,literal-overflow", ""),
        ("--allow missing-return --deny warnings", "error"),
        ("--deny missing-return --allow warnings", "error"),
        ("--deny missing-return --allow missing-return", "warning"),
        ("--allow missing-return --deny missing-return", "error warning"),
    ] {
        let outcome = sandbox.shell(&format!("sparrow check main.spr --message-format json {flags}"));
        let parsed = outcome.stderr.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        let severities: Vec<String> = parsed.map(|it| it["severity"].as_str().unwrap().to_owned()).collect();
        assert_eq!(severities.join(" "), expected, "{flags}");
        assert_eq!(outcome.status, Some(expected.contains("error").into()), "{flags}");
    }
}

#[test]
fn a_code_that_no_warning_has_is_bad_usage() {
    let sandbox = Sandbox::with_main(WARNED);
    let refusal = |flag, code| sandbox.sparrow(&["check", "main.spr", flag, code]).failure(2);
    assert_has(&refusal("--deny", "missing_return"), "did you mean `missing-return`?");
    assert_has(&refusal("--deny", "all"), "or `warnings` for all");
    assert_has(&refusal("--allow", "no-operator"), "`no-operator` is not a warning");
}

#[test]
fn many_allowed_warnings_hide_no_other() {
    let allowed = "    cout << 9999999999u\n".repeat(500);
    let sandbox = Sandbox::with_main(format!("[allow(\"literal-overflow\")] fun f\n{allowed}fun g = 9999999999u\n"));
    assert_has(&sandbox.sparrow(&["check", "main.spr", "--deny", "warnings"]).failure(1), "main.spr:502:");
}

#[test]
fn an_allowance_beats_the_flags_and_holds_in_every_command() {
    let source = "datatype D\n    [allow(\"literal-overflow\")] n: UInt32 = 9999999999u\n";
    let sandbox = Sandbox::with_main(source);
    for command in ["check --deny warnings", "build -c --deny literal-overflow", "parse", "fmt --check"] {
        let outcome = sandbox.shell(&format!("sparrow {command} main.spr"));
        assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""), "{command}");
    }
}

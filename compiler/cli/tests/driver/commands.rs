//! The flags, streams and statuses of `build`, `run`, `check` and `completions`.

use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{HELLO, WRONG, assert_has};

const ESCAPE: char = '\x1b';

#[test]
fn build_is_silent_and_names_the_executable_after_the_source() {
    let sandbox = Sandbox::new();
    sandbox.write("src/hello.spr", HELLO);
    let built = sandbox.sparrow(&["build", "src/hello.spr"]);
    assert_eq!((built.status, &*built.stdout, &*built.stderr), (Some(0), "", ""));
    assert_eq!(sandbox.shell("sparrow src/hello.spr -o other; ./hello; ./other").success(), "hello\nhello\n");
    assert_eq!(sandbox.names_in(""), ["hello", "other", "src"]);
}

#[test]
fn every_level_and_processor_gives_a_working_program() {
    let sandbox = Sandbox::with_main(HELLO);
    for flags in ["-O0", "-O1", "-O2", "-O3", "-Os", "--release", "-g -O2", "--cpu native -O2", "-j 1"] {
        assert_eq!(sandbox.shell(&format!("sparrow run main.spr {flags}")).success(), "hello\n", "{flags}");
    }
}

#[test]
fn optimising_drops_the_checks_unless_they_are_asked_for() {
    let sandbox = Sandbox::with_main("[native(\"ratio\")] fun ratio(a, b: Int): Int = a / b\n");
    let llvm = |flags: &str| sandbox.shell(&format!("sparrow build main.spr --emit llvm {flags}")).success();
    for (flags, is_checked) in [("", true), ("-O1", false), ("-O2 --checks", true), ("--release -O0", true)] {
        assert_eq!(llvm(flags).contains("division by zero"), is_checked, "{flags}");
    }
    assert_eq!(llvm("--release"), llvm("-O3"));
}

#[test]
fn run_passes_on_arguments_streams_and_status() {
    let sandbox = Sandbox::with_sources(&["echo.spr"]);
    let ran = sandbox.shell("echo 42 | sparrow run echo.spr -- -O3 'two words' ''");
    assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (Some(42), "[echo][-O3][two words][]\n", ""));
    assert_eq!(sandbox.names_in(""), ["echo.spr"]);
}

#[test]
fn run_announces_a_crash() {
    let sandbox = Sandbox::with_main("fun raise(signal: Int): Int\nfun sprMain\n    raise(11)\n");
    assert_has(&sandbox.shell("ulimit -c 0; sparrow run main.spr").failure(139), "killed by SIGSEGV");
}

#[test]
fn check_needs_no_main_and_no_linker_and_writes_nothing() {
    let sandbox = Sandbox::with_main("fun twice(n: Int) = 2 * n\n");
    assert_eq!(sandbox.shell("CC=false sparrow check main.spr 2>&1").success(), "");
    assert_eq!(sandbox.names_in(""), ["main.spr"]);
}

#[test]
fn errors_go_to_standard_error_with_their_place_and_status_1() {
    let sandbox = Sandbox::with_main(WRONG);
    for command in ["build", "run", "check"] {
        let outcome = sandbox.sparrow(&[command, "main.spr"]);
        assert_eq!(outcome.stdout, "");
        assert_has(&outcome.failure(1), "--> main.spr:2:13\n");
    }
}

#[test]
fn bad_usage_has_status_2() {
    let sandbox = Sandbox::with_main(HELLO);
    let mistakes = "; build; biuld main.spr; build main.spr --wrong; build main.spr -O4; build main.spr -j 0; \
        build main.spr -c -S; build main.spr --emit exe; build main.spr -D =1; run main.spr -c; parse; \
        parse main.spr -e a; parse main.spr --import math; check main.spr --color pink; completions dos";
    for arguments in mistakes.split(';') {
        let outcome = sandbox.shell(&format!("sparrow {arguments}"));
        assert_eq!((outcome.status, &*outcome.stdout), (Some(2), ""), "{arguments}");
        assert_has(&outcome.stderr, "--help");
    }
}

#[test]
fn help_and_version_are_results() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.sparrow(&["--version"]).success(), format!("sparrow {}\n", env!("CARGO_PKG_VERSION")));
    assert_has(&sandbox.sparrow(&["--help"]).success(), "completions");
    assert_has(&sandbox.sparrow(&["help", "build"]).success(), "--depfile");
}

#[test]
fn diagnostics_can_be_json() {
    let sandbox = Sandbox::with_main(WRONG);
    sandbox.write("unparsed.spr", "var a = )\n");
    let diagnostic = |command: &str| -> Value {
        serde_json::from_str(&sandbox.shell(&format!("sparrow {command} --message-format json")).failure(1)).unwrap()
    };
    for command in ["build", "run", "check"] {
        let error = diagnostic(&format!("{command} main.spr"));
        assert_eq!((&error["severity"], &error["file"]), (&json!("error"), &json!("main.spr")));
        assert_eq!(error["start"], json!({ "line": 2, "column": 13 }));
        assert_eq!(error["end"], json!({ "line": 2, "column": 20 }));
    }
    assert_eq!(diagnostic("parse unparsed.spr")["file"], "unparsed.spr");
    assert_eq!(diagnostic("build gone.spr")["file"], Value::Null);
}

#[test]
fn colour_is_for_terminals_unless_told_otherwise() {
    let sandbox = Sandbox::with_main(WRONG);
    assert!(!sandbox.sparrow(&["check", "main.spr"]).failure(1).contains(ESCAPE));
    assert!(sandbox.sparrow(&["check", "main.spr", "--color", "always"]).failure(1).contains(ESCAPE));
    for (command, is_coloured) in [
        ("sparrow check main.spr", true),
        ("sparrow --color never check main.spr", false),
        ("NO_COLOR=1 sparrow check main.spr", false),
        ("NO_COLOR=1 sparrow check main.spr --color always", true),
    ] {
        let terminal = sandbox.shell(&format!("TERM=xterm SHELL=/bin/sh script -qc '{command}' /dev/null")).stdout;
        assert_has(&terminal, "main.spr:2:13");
        assert_eq!(terminal.contains(ESCAPE), is_coloured, "{command}");
    }
}

#[test]
fn include_folders_are_searched_in_order() {
    let sandbox = Sandbox::with_main("import answer\nfun sprMain\n    cout << value << endl\n");
    sandbox.write("a/answer.spr", "using value = 1\n").write("b/answer.spr", "using value = 2\n");
    assert_eq!(sandbox.shell("sparrow run main.spr -I a -I b; sparrow run main.spr -Ib -Ia").success(), "1\n2\n");
}

#[test]
fn defines_are_values() {
    let sandbox = Sandbox::with_main("fun sprMain\n    cout << ON << \" \" << SIZE * 2 << \" \" << TEXT << endl\n");
    let ran = sandbox.sparrow(&["run", "main.spr", "-D", "ON", "-DSIZE=1 + 2", "-D", "TEXT=\"a=b\""]);
    assert_eq!(ran.success(), "true 6 a=b\n");
}

#[test]
fn native_libraries_are_linked() {
    let sandbox = Sandbox::with_main("fun answer: Int\nfun sprMain\n    cout << answer() << endl\n");
    sandbox.write("native/answer.c", "int answer(void) { return 42; }\n");
    sandbox.shell("cd native; cc -c answer.c; ar rcs libanswer.a answer.o").success();
    assert_eq!(sandbox.shell("sparrow run main.spr -L native -l answer").success(), "42\n");
    assert_has(&sandbox.shell("sparrow run main.spr -lanswer").failure(1), "cannot find the native library `answer`");
}

#[test]
fn objects_and_assembly_go_to_files_that_cc_takes() {
    let script = "sparrow build -c main.spr; sparrow build -S main.spr; sparrow build --emit obj main.spr -o same.o
        cmp main.o same.o; cc main.o -o a; cc main.s -o b; ./a; ./b";
    assert_eq!(Sandbox::with_main(HELLO).shell(script).success(), "hello\nhello\n");
}

#[test]
fn emitted_text_goes_to_standard_output_or_the_named_file() {
    let sandbox = Sandbox::with_main(HELLO);
    for (form, landmark) in [("ir", "@sprMain"), ("llvm", "target triple"), ("asm", "main:")] {
        let printed = sandbox.sparrow(&["build", "main.spr", "--emit", form]).success();
        assert_has(&printed, landmark);
        assert_eq!(sandbox.sparrow(&["build", "main.spr", "--emit", form, "-o", "text"]).success(), "");
        assert_eq!(sandbox.read("text"), printed.as_bytes());
    }
    assert_eq!(sandbox.names_in(""), ["main.spr", "text"]);
}

#[test]
fn timings_list_the_phases_on_standard_error() {
    let sandbox = Sandbox::with_main(HELLO);
    let all = "check lower codegen link total";
    for (command, stdout, phases) in [("build", "", all), ("run", "hello\n", all), ("check", "", "check total")] {
        let outcome = sandbox.sparrow(&[command, "main.spr", "--timings"]);
        let listed: Vec<_> = outcome.stderr.lines().filter_map(|line| line.split(' ').next()).collect();
        assert_eq!(listed.join(" "), phases);
        assert_eq!(outcome.success(), stdout);
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    let sandbox = Sandbox::new();
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        assert_has(&sandbox.sparrow(&["completions", shell]).success(), "depfile");
    }
    let script = "source <(sparrow completions bash); COMP_WORDS=(sparrow build --dep); COMP_CWORD=2
        _sparrow sparrow --dep build; echo $COMPREPLY";
    assert_eq!(sandbox.shell(&format!("bash -c '{script}'")).success(), "--depfile\n");
}

//! An output is replaced whole or not at all, and no temporary file stays, however the compiler ends.

use std::io;
use std::process::Stdio;

use crate::support::{Sandbox, sparrow};
use crate::{HELLO, WRONG, assert_has};

/// Runs `script` beside `main.spr` and an old `out`, checks that nothing changes, and gives the standard error.
#[track_caller]
fn leaves_no_trace(sandbox: &Sandbox, script: &str, status: i32) -> String {
    sandbox.write("out", "old");
    let (listing, source) = (sandbox.names_in(""), sandbox.read("main.spr"));
    // The last command is not the shell's replacement, so a signal shows as a status.
    let errors = sandbox.shell(&format!("{script} || exit")).failure(status);
    assert_eq!(sandbox.names_in(""), listing, "{script}");
    assert_eq!((sandbox.read("out"), sandbox.read("main.spr")), (b"old".to_vec(), source), "{script}");
    assert!(!errors.contains("panic") && !errors.contains("internal"), "{errors}");
    errors
}

#[test]
fn an_error_in_any_phase_keeps_the_old_output() {
    for source in ["fun (", WRONG, "fun nowhere\nfun sprMain\n    nowhere()\n"] {
        leaves_no_trace(&Sandbox::with_main(source), "sparrow build main.spr -o out --depfile out.d", 1);
    }
}

#[test]
fn an_output_never_replaces_a_source() {
    let sandbox = Sandbox::with_main(format!("import \"words.txt\"\n{HELLO}"));
    sandbox.write("words.txt", "using a = 1\n").shell("ln -s main.spr link").success();
    for flags in ["-o main.spr", "-o ./words.txt", "-o link", "-o new.spr", "-c -o link", "-o out --depfile main.spr"] {
        assert_has(&leaves_no_trace(&sandbox, &format!("sparrow build main.spr {flags}"), 1), "output-is-source");
    }
    assert_has(&sandbox.shell("cp main.spr main; sparrow build main").failure(1), "output-is-source");
}

#[test]
fn an_output_that_cannot_be_written_is_explained() {
    let sandbox = Sandbox::with_main(HELLO);
    for (flags, cause) in [
        ("-o gone/out", "cannot write `gone/out`: there is no such file or folder"),
        ("-o .", "it is a folder"),
        ("-o out --depfile gone/out.d", "cannot write `gone/out.d`"),
        ("-o out --depfile ./out", "both the output and the depfile"),
    ] {
        assert_has(&leaves_no_trace(&sandbox, &format!("sparrow build main.spr {flags}"), 1), cause);
    }
}

#[test]
fn a_full_disk_keeps_the_old_output() {
    let sandbox = Sandbox::with_main(HELLO);
    // A limit on the size of files makes a write fail half way, as a full disk does.
    for (script, cause) in [
        ("ulimit -f 1; sparrow build main.spr -c -o out", "cannot write `out`: file too large"),
        ("ulimit -f 1; sparrow build main.spr -o out", "file too large"),
        ("sparrow build main.spr -o /dev/full", "no space left"),
        ("sparrow parse main.spr >/dev/full", "cannot write to standard output: no space left"),
    ] {
        assert_has(&leaves_no_trace(&sandbox, script, 1), cause);
    }
}

#[test]
fn an_interrupt_while_linking_leaves_nothing() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.write("linker.sh", "echo half >\"$TMPDIR/program\"; kill -$1 $PPID; exec sleep 100\n");
    for (signal, status) in [("HUP", 129), ("INT", 130), ("TERM", 143)] {
        let script = format!("env --default-signal CC='sh linker.sh {signal}' sparrow build main.spr -o out");
        leaves_no_trace(&sandbox, &script, status);
    }
}

#[test]
fn a_signal_to_run_reaches_the_program() {
    let source = "fun getppid: Int\nfun kill(process, signal: Int): Int\n\
        fun sprMain\n    kill(getppid(), 15)\n    sleep(200)\n";
    leaves_no_trace(&Sandbox::with_main(source), "sparrow run main.spr", 143);
}

#[test]
fn a_closed_pipe_ends_a_command_in_silence() {
    let sandbox = Sandbox::with_main(HELLO);
    for (arguments, status) in [
        ("parse main.spr", 1),
        ("build main.spr --emit llvm", 1),
        ("completions bash", 1),
        ("run main.spr --interpret", 1),
        ("run main.spr", 141),
    ] {
        let (_, writer) = io::pipe().unwrap();
        let mut command = sparrow();
        command.args(arguments.split(' ')).current_dir(sandbox.path("")).env("TMPDIR", sandbox.path(""));
        let outcome = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((outcome.status.code(), &*String::from_utf8_lossy(&outcome.stderr)), (Some(status), ""));
        assert_eq!(sandbox.names_in(""), ["main.spr"]);
    }
}

#[test]
fn a_link_stays_and_its_target_is_replaced() {
    let script = "echo old >target; ln -s target link; sparrow build main.spr -o link; test -L link; ./target";
    assert_eq!(Sandbox::with_main(HELLO).shell(script).success(), "hello\n");
}

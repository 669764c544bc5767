//! What a long build shows on a terminal.

use crate::support::Sandbox;
use crate::{HELLO, assert_has};

#[test]
fn a_long_build_shows_its_progress_only_on_a_terminal_and_then_erases_it() {
    let sandbox = Sandbox::with_main(HELLO);
    // This linker ends only when the progress has been shown, and the other only after that.
    sandbox.write("linker.sh", "until grep -qs linking terminal; do sleep 0.1; done; exec cc \"$@\"");
    let script = "export CC='sh linker.sh' TERM=xterm SHELL=/bin/sh
        sparrow run main.spr >piped 2>&1 &
        sleep 0.5; script -qc 'sparrow run main.spr' /dev/null >terminal; wait";
    sandbox.shell(script).success();
    let terminal = String::from_utf8(sandbox.read("terminal")).unwrap();
    assert_has(&terminal, "\r\x1b[Klinking (");
    assert!(!terminal.contains("(0 s)") && !terminal.contains("(1 s)"), "{terminal:?}");
    assert!(terminal.ends_with(" s)\r\x1b[Khello\r\n"), "{terminal:?}");
    assert_eq!(sandbox.read("piped"), b"hello\n");
}

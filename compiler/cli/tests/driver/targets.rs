//! `--target`, from an x86-64 machine with glibc.

use crate::support::{Sandbox, execute, sparrow};
use crate::{HELLO, LEVELS, assert_has};

const ARM: &str = "--target=aarch64-linux-gnu";
const MUSL: &str = "--target=x86_64-linux-musl";
const MACOS: &str = "--target=arm64-apple-macos";

#[test]
fn the_library_follows_the_target_and_one_cache_serves_all() {
    let sandbox = Sandbox::with_main(
        "import std.compilerInfo\n\
        fun sprMain\n    cout << platformVersion << \" \" << programArgs(0) << programArgs(1)\n",
    );
    for (target, architecture) in [(ARM, "aarch64"), (MUSL, "x86_64"), ("--target=arm64-unknown-linux-gnu", "aarch64")]
    {
        assert_eq!(sandbox.sparrow(&["run", target, "main.spr", "!"]).success(), format!("{architecture} main!"));
    }
    sandbox.write("main.spr", "import std.compilerInfo\n[ct] if platformName != \"Darwin\"\n    var x = missing\n");
    sandbox.sparrow(&["check", MACOS, "main.spr"]).success();
    sandbox.sparrow(&["check", ARM, "main.spr"]).failure(1);
}

#[test]
fn a_program_for_musl_is_one_static_file() {
    let sandbox = Sandbox::with_main(HELLO);
    let headers = sandbox.shell(&format!("sparrow build {MUSL} main.spr; ./main; readelf -lW main")).success();
    assert!(headers.starts_with("hello\n") && !headers.contains("INTERP") && !headers.contains("DYNAMIC"), "{headers}");
}

#[test]
fn macos_gets_mach_o_objects_with_its_own_symbols() {
    let sandbox = Sandbox::with_main(HELLO);
    for flag in ["-O0", "-O3", "-g"] {
        sandbox.sparrow(&["build", MACOS, "-c", flag, "main.spr"]).success();
        let object = sandbox.read("main.o");
        assert_eq!(object[..8], [0xCF, 0xFA, 0xED, 0xFE, 12, 0, 0, 1]);
        let symbols = String::from_utf8_lossy(&object);
        assert!(symbols.contains("___stdoutp") && !symbols.contains("__libc_single_threaded"));
    }
}

#[test]
fn failures_show_the_same_calls_on_every_target() {
    let sandbox = Sandbox::with_main(
        "import par.thread\n\
        fun divide(n: Int): Int = 10 / n\n\
        fun descend(n: Int): Int = ife(n == 0, divide(n), descend(n - 1) + 1)\n\
        fun work { descend(asInt(programArgs(1))) }\n\
        fun sprMain\n    var thread = Thread(\\work)\n    thread.join\n",
    );
    let report = |target, depth| sandbox.sparrow(&["run", target, "main.spr", "--", depth]).stderr;
    // So many calls need more stack than musl gives a thread by itself.
    let expected = report("--target=x86_64-linux-gnu", "20000");
    assert_has(&expected, "in `descend` at main.spr:3, 20000 times");
    for target in [ARM, MUSL] {
        assert_eq!(report(target, "20000"), expected);
        assert_has(&report(target, "-1"), "main.spr:3: error: stack overflow");
    }
}

#[test]
fn a_product_is_rounded_before_it_is_added_on_every_target() {
    let sandbox = Sandbox::with_main(
        "fun sprMain\n    let x = asFloat(programArgs(1))\n    cout << x * x - asFloat(programArgs(2))\n",
    );
    for (target, level) in [ARM, MUSL].into_iter().flat_map(|target| LEVELS.map(|level| (target, level))) {
        let arguments = ["run", target, level, "main.spr", "134217729", "18014398777917440"];
        assert_eq!(sandbox.sparrow(&arguments).success(), "0");
    }
}

#[test]
fn what_a_target_lacks_is_named() {
    let sandbox = Sandbox::with_main(HELLO);
    let without_tools = |arguments: &[&str], status| {
        let mut command = sparrow();
        command.args(arguments).arg("main.spr").current_dir(sandbox.path("")).env("PATH", "").env_remove("CC");
        execute(&mut command).failure(status)
    };
    assert_has(&without_tools(&["build", ARM], 1), "`gcc-aarch64-linux-gnu`");
    assert_has(&without_tools(&["build", MUSL], 1), "`musl-tools`");
    assert_has(&without_tools(&["build", MACOS], 1), "`sparrow build -c`");
    assert_has(&without_tools(&["run", ARM], 1), "`qemu-user`");
    assert_has(&without_tools(&["run", MACOS], 1), "cannot run a program for `arm64-apple-macos`");
    assert_has(&without_tools(&["check", "--target=riscv64-linux-gnu"], 2), "`aarch64-linux-gnu`");
    assert_has(&without_tools(&["build", ARM, "--cpu=native"], 2), "this machine's processor");
    assert_has(&without_tools(&["build", MUSL, "--sanitize"], 2), "static");
    assert_has(&sandbox.shell(&format!("CC=cc sparrow build {ARM} main.spr")).failure(1), "`CC` names `cc`");
}

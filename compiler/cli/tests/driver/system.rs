//! Programs in a world that is not ideal: waiting threads, full disks, foreign locales, hosts, and odd file names.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::support::Sandbox;
use crate::{HELLO, LEVELS, assert_has};

#[test]
fn a_thread_that_waits_for_input_holds_up_no_other() {
    let sandbox = Sandbox::with_sources(&["waiting.spr"]);
    sandbox.shell("sparrow build waiting.spr; mkfifo pipe").success();
    // Opened for writing too, the pipe never ends.
    let run = |how| sandbox.shell(&format!("./waiting {how} 0<>pipe"));
    assert_eq!(run("return").success(), "printed\nlogged\n");
    assert_eq!(run("exit").status, Some(3));
    let stopped = run("check");
    assert_eq!((&*stopped.stdout, &*sandbox.read("log")), ("printed\n", &b"logged\n"[..]));
    assert_has(&stopped.failure(134), "waiting.spr:12: error");
}

#[test]
fn threads_do_not_make_input_and_output_go_byte_by_byte() {
    let sandbox = Sandbox::with_sources(&["sharing.spr"]);
    // The kernel adds a child's count of writes to that of its parent.
    let count = "sed -n 's/syscw: //p' /proc/$$/io";
    sandbox.shell("sparrow build sharing.spr; seq 20000 >in").success();
    for threads in ["joined", "pool", "running"] {
        let writes = sandbox.shell(&format!("./sharing {threads} <in >out; cmp in out; {count}")).success();
        assert!(writes.trim().parse::<u32>().unwrap() < 100, "{threads}: {writes}");
    }
}

#[test]
fn a_read_error_ends_standard_input() {
    let source = "fun sprMain\n    while !cin.isEof\n        cin.readLine\n    var n: Int\n    cout << (cin >> n).isOk << cin.error";
    let sandbox = Sandbox::with_main(source);
    let printed =
        sandbox.shell("sparrow build main.spr; ./main <.; echo; ./main <&-; echo; ./main <main.spr").success();
    assert_eq!(printed, "falseIs a directory\nfalseBad file descriptor\nfalse");
}

#[test]
fn lost_output_is_reported_once_and_fails_the_program() {
    let sandbox = Sandbox::with_sources(&["losing.spr"]);
    let full = |place| format!("./losing: error: cannot write to {place}: No space left on device\n");
    for level in LEVELS {
        sandbox.shell(&format!("sparrow build {level} losing.spr")).success();
        for how in ["short", "long", "exit", "flushed", "command", "late", "c"] {
            assert_eq!(sandbox.shell(&format!("./losing {how} >/dev/full")).failure(1), full("standard output"));
            assert_eq!(sandbox.shell(&format!("./losing {how}")).failure(0), "");
        }
        assert_eq!(sandbox.shell("./losing status >/dev/full").failure(3), full("standard output"));
        assert_eq!(sandbox.shell("./losing file").failure(1), full("/dev/full"));
        assert_eq!(sandbox.shell("./losing file-exit").failure(1), full("a file"));
        assert_has(&sandbox.shell("./losing short >&-").failure(1), "Bad file descriptor");
        sandbox.shell("./losing errors 2>/dev/full").failure(1);
        sandbox.shell("./losing nothing >&-").success();

        let into_head = |signal| {
            let script = format!("(env --{signal}-signal=PIPE ./losing endless || echo $? >&2) | head -n 1");
            sandbox.shell(&script).failure(0)
        };
        assert_eq!(into_head("default"), "141\n");
        assert_eq!(into_head("ignore"), "./losing: error: cannot write to standard output: Broken pipe\n1\n");
    }
}

#[test]
fn numbers_ignore_the_locale() {
    let sandbox = Sandbox::with_sources(&["numbers.spr"]);
    sandbox.shell("sparrow build numbers.spr").success();
    for (locale, mark) in [("de_DE", ","), ("ps_AF", "\u{66b}")] {
        // Only the part about numbers is built, since the rest takes seconds.
        let script = format!(
            "printf 'LC_NUMERIC\\ncopy \"{locale}\"\\nEND LC_NUMERIC\\n' >definition
            localedef --force --quiet -f UTF-8 -i ./definition ./{locale} || test $? = 1
            echo 1.25 -2.5e-1 | env -i LOCPATH=. LC_NUMERIC={locale} ./numbers"
        );
        let expected = format!(
            "C prints 1{mark}5\n1.5 1.25 -0.25 2\n1.25e+10 -1.25e-10 1.25e+06 1234567\n1.25 -1.2e+00 1.25 5\n{:.21} {:.30}\n",
            1.25, 1.25
        );
        assert_eq!(sandbox.shell(&script).success(), expected);
    }
}

#[test]
fn a_shared_library_leaves_its_host_alone() {
    let sandbox = Sandbox::with_sources(&["plugin.spr", "host.c"]);
    sandbox.shell("sparrow build -c plugin.spr; cc -shared plugin.o -o plugin.so; cc host.c -o host -ldl").success();
    let run = |function| sandbox.shell(&format!("./host {function}")).success();
    assert_eq!(run("print"), "plugin 1.5\nunloaded\nplugin 1.5\nunloaded\nhost\n");
    assert_eq!(run("loop"), "unloaded\nunloaded\nhost\n");
    for function in ["detach", "enqueue"] {
        assert_eq!(run(function).replace("still here\n", ""), "host\nunloaded\n");
    }
    assert_eq!(sandbox.shell("./host print >/dev/full").failure(0), "");
}

#[test]
fn run_and_test_load_the_shared_libraries_that_they_link() {
    let sandbox = Sandbox::with_main("fun outer: Int\nfun sprMain\n    cout << outer() << endl\n");
    sandbox.write("a, b/inner.c", "int inner(void) { return 6; }\n");
    sandbox.write("a, b/outer.c", "int inner(void); int outer(void) { return 7 * inner(); }\n");
    let libraries = "cc -shared -fPIC inner.c -o libinner.so; cc -shared -fPIC outer.c -o libouter.so -L . -l inner";
    sandbox.write("main.out", "42\n").shell(&format!("cd 'a, b'; {libraries}")).success();
    assert_eq!(sandbox.shell("cd 'a, b'; sparrow run ../main.spr -L . -l outer").success(), "42\n");
    sandbox.shell("sparrow test main.spr -L 'a, b' -l outer").success();
    sandbox.write("a, b/own.spr", "//~ flags: -L . -l outer\nfun outer: Int\n[test] fun calls { outer() }\n");
    sandbox.shell("sparrow test 'a, b'").success();
    // What `build` makes does not depend on the folder.
    sandbox.shell("sparrow build main.spr -L 'a, b' -l outer; ! grep -q 'a, b' main").success();
}

fn set_age(sandbox: &Sandbox, name: &str, seconds: u64) {
    File::open(sandbox.path(name)).unwrap().set_modified(SystemTime::now() - Duration::from_secs(seconds)).unwrap();
}

/// Builds `main.spr`, which imports a file of each name, and gives the sandbox with `app` and `app.d`.
fn built_with_imports(names: &[String]) -> Sandbox {
    let literal = |name: &String| name.bytes().map(|byte| format!("\\x{byte:02x}")).collect::<String>();
    let imports: String = names.iter().map(|name| format!("import \"{}\"\n", literal(name))).collect();
    let sandbox = Sandbox::with_main(imports + HELLO);
    names.iter().for_each(|name| set_age(sandbox.write(name, "module m\n"), name, 200));
    sandbox.write("Makefile", "app:\n\ttouch app\n-include app.d\n");
    sandbox.write("build.ninja", "rule touch\n  command = touch app\n  depfile = app.d\nbuild app: touch\n");
    sandbox.shell("sparrow build main.spr -c -o app --depfile app.d").success();
    set_age(&sandbox, "main.spr", 200);
    set_age(&sandbox, "app", 100);
    sandbox
}

#[test]
fn make_follows_a_file_of_any_name() {
    let odd = (1..128).map(char::from).filter(|&it| !it.is_ascii_alphanumeric() && it != '/');
    let mut names: Vec<_> =
        odd.flat_map(|it| [format!("app{it}b.spr"), format!("{it}a"), format!("a{it}"), format!("a\\{it}b")]).collect();
    names.extend(["a[x].spr", "a(b", "~/a.spr", "a;b/c|d.spr", "a%;.spr"].map(String::from));
    let sandbox = built_with_imports(&names);
    sandbox.write("ax.spr", "").write("appxb.spr", "").shell("make --question").success();
    for name in &names {
        set_age(&sandbox, name, 0);
        assert_eq!(sandbox.shell("make --question").status, Some(1), "{name:?}");
        set_age(&sandbox, name, 200);
    }
    // Ninja cannot read all of these names, and must then take the safe side.
    assert_has(&sandbox.shell("ninja >/dev/null; ninja").success(), "touch app");
    names.iter().for_each(|name| fs::remove_file(sandbox.path(name)).unwrap());
    assert_eq!(sandbox.shell("make").success(), "touch app\n");
}

#[test]
fn make_knows_an_output_and_a_main_file_of_any_name() {
    for name in ["a;b", "a|b", r"a\#b", "a=b", "a%b", "a b:c$", "a[b]"] {
        let sandbox = Sandbox::new();
        sandbox
            .write(&format!("{name}.spr"), "")
            .write("Makefile", ".PHONY: all\nall: *.o\ninclude out.d\n%.o:\n\t@echo stale\n");
        sandbox.shell(&format!("sparrow build '{name}.spr' -c -o './{name}.o' --depfile out.d")).success();
        sandbox.shell("make --question").success();
        set_age(&sandbox, &format!("{name}.o"), 100);
        assert_eq!(sandbox.shell("make").success(), "stale\n", "{name}");
    }
}

#[test]
fn ninja_follows_the_names_that_it_can_read() {
    let names: Vec<_> = " !#$%()+,:@]{}~".chars().map(|it| format!("a{it}b.spr")).collect();
    let sandbox = built_with_imports(&names);
    assert_has(&sandbox.shell("ninja; ninja").success(), "no work to do");
    for name in &names {
        File::open(sandbox.path(name)).unwrap().set_modified(SystemTime::now() + Duration::from_secs(100)).unwrap();
        assert_has(&sandbox.shell("ninja -n").success(), "touch app");
        set_age(&sandbox, name, 200);
    }
}

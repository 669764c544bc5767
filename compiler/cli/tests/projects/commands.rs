//! `sparrow new`, and the commands that need no file.

use crate::assert_has;
use crate::support::Sandbox;

const UNUSED: &str = "fun idle\n    var unused = 1\n";

#[test]
fn a_new_program_builds_runs_and_passes_from_any_of_its_folders() {
    let sandbox = Sandbox::new();
    sandbox.sparrow(&["new", "my-app"]).success();
    assert_eq!(sandbox.names_in(""), ["my-app"]);
    assert_eq!(sandbox.names_in("my-app"), [".gitignore", "sparrow.toml", "src", "tests"]);
    let script = "sparrow check --deny warnings; sparrow fmt --check; sparrow build; ../build/my-app; sparrow test";
    let printed = sandbox.inside("my-app/tests", script).success();
    assert_eq!(printed, "Hello, world!\nok      ../tests/greeting.spr: greetsByName\n\n1 passed, 0 failed\n");

    sandbox.write("my-app/src/main.spr", "fun sprMain\n    for word = programArgs { cout << word << \" \" }\n");
    let script = "sparrow run -- -x main.spr; sparrow run main.spr a -- -b";
    assert_eq!(sandbox.inside("my-app/src", script).success(), "my-app -x main.spr main a -b ");
}

#[test]
fn a_new_library_passes_and_has_nothing_to_run() {
    let sandbox = Sandbox::new();
    let script =
        "mkdir wave; cd wave; sparrow new . --lib; sparrow build --deny warnings; sparrow fmt --check; sparrow test";
    assert_has(&sandbox.shell(script).success(), " passed, 0 failed");
    assert_eq!(sandbox.names_in("wave"), [".gitignore", "sparrow.toml", "src", "tests"]);
    assert_has(&sandbox.inside("wave", "sparrow run").failure(1), "has no `src/main.spr`");
}

#[test]
fn new_overwrites_nothing_and_refuses_a_name_that_cannot_be_imported() {
    let sandbox = Sandbox::new();
    sandbox.write("taken/notes", "mine");
    for (name, reason) in [("taken", "not empty"), ("2d", "a letter"), ("fun", "keyword"), ("math", "would hide")] {
        assert_has(&sandbox.sparrow(&["new", "--lib", name]).failure(1), reason);
    }
    assert_eq!([sandbox.names_in(""), sandbox.names_in("taken")], [["taken"], ["notes"]]);
}

#[test]
fn outside_a_project_a_missing_file_is_bad_usage() {
    for command in ["build", "run", "check", "fmt"] {
        assert_has(&Sandbox::new().sparrow(&[command]).failure(2), "`sparrow new NAME` starts a project");
    }
}

#[test]
fn check_takes_every_module_and_says_each_thing_once() {
    let sandbox = Sandbox::new();
    sandbox.package("app", "").printing("shared", "1").write("app/src/shared.spr", "fun wrong = missing\n");
    sandbox.write("app/src/deep/alone.spr", "import shared\nfun worse = absent\n");
    let said = sandbox.inside("app", "sparrow check").failure(1);
    let places: Vec<_> = said.lines().filter_map(|line| line.split(' ').find(|word| word.contains(".spr:"))).collect();
    assert_eq!(places, ["src/shared.spr:1:13", "src/deep/alone.spr:2:13"]);
}

#[test]
fn test_and_fmt_leave_a_package_inside_the_project_alone() {
    let sandbox = Sandbox::new();
    sandbox.package("app", "").package("app/vendor/wave", "").write("app/src/a.spr", "fun a  = 1 //~ no warning\n");
    sandbox.write("app/vendor/wave/src/b.spr", "fun b  = 1 //~ error\n");
    assert_has(&sandbox.inside("app", "sparrow fmt; sparrow test").success(), "1 passed, 0 failed");
    assert_has(&sandbox.text("app/src/a.spr"), "a = 1");
    assert_has(&sandbox.text("app/vendor/wave/src/b.spr"), "b  = 1");
}

#[test]
fn the_manifest_sets_levels_and_flags_outrank_it() {
    let sandbox = Sandbox::new();
    let set = |levels: &str| sandbox.write("sparrow.toml", format!("[package]\nname = \"app\"\n{levels}\n"));
    set("deny = [\"unused-variable\"]").write("src/app.spr", UNUSED);
    assert_has(&sandbox.sparrow(&["check"]).failure(1), "`deny = [\"unused-variable\"]` in `sparrow.toml` makes");
    sandbox.sparrow(&["check", "--allow", "warnings"]).success();
    sandbox.write("tests/marked.spr", UNUSED.replace("1\n", "1 //~ warning\n")).sparrow(&["test"]).success();
    let outcome = set("deny = [\"warnings\"]\nallow = [\"unused-variable\"]").sparrow(&["check"]);
    assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""));
}

#[test]
fn a_dependency_shows_its_errors_but_not_its_warnings() {
    let sandbox = Sandbox::new();
    let generic = "fun any(x: AnyType): Int\n    var unused = 1\n    return 2\n";
    sandbox.package("wave", "").write("wave/src/wave.spr", format!("{UNUSED}{generic}"));
    sandbox.package("app", "wave.path = \"../wave\"").printing("wave", "any(1)");
    assert_eq!(sandbox.inside("app", "sparrow check --deny warnings 2>&1").success(), "");
    assert_has(&sandbox.inside("wave", "sparrow check 2>&1").success(), "warning[unused-variable]");
    sandbox.write("wave/src/wave.spr", "fun any(x: Int) = missing\n");
    assert_has(&sandbox.inside("app", "sparrow check").failure(1), "../wave/src/wave.spr:1:19");
}

#[test]
fn native_libraries_are_linked_before_those_that_they_need() {
    let sandbox = Sandbox::new();
    let manifest = |name| format!("[package]\nname = \"{name}\"\nlink = [\"{name}\"]\nlink-folders = [\"c\"]\n");
    sandbox.write("wave/sparrow.toml", manifest("wave")).write("wave/c/it.c", "int inner(void) { return 6; }");
    sandbox.write("app/sparrow.toml", manifest("app") + "[dependencies]\nwave.path = \"../wave\"\n");
    sandbox.write("app/c/it.c", "int inner(void); int outer(void) { return 7 * inner(); }");
    sandbox.write("app/src/c.spr", "[native(\"outer\")] fun outer: Int\n").printing("c", "outer");
    sandbox.shell("for name in app wave; do (cd $name/c; cc -c it.c; ar rc lib$name.a it.o); done").success();
    assert_eq!(sandbox.inside("app/src", "sparrow build --depfile ../deps; ../build/app").success(), "42");
    assert_has(&sandbox.text("app/deps"), "../../wave/sparrow.toml");
}

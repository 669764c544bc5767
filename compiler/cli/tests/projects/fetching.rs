//! Git dependencies, their pins, and `sparrow update`.

use crate::assert_has;
use crate::support::Sandbox;

/// Runs the rest of a script with `fake/git` in the place of `git`.
const WITH_FAKE_GIT: &str = "chmod +x ../fake/git; export PATH=$PWD/../fake:$PATH";

impl Sandbox {
    /// Releases a `pair` whose `<+>` has this level.
    fn release_pair(&self, tag: &str, level: u32) -> String {
        let module = format!("using oper_precedence_<+> = {level}\nfun <+>(a, b: Int) = 10 * a + b\n");
        self.package("pair", "").write("pair/src/pair.spr", module).release("pair", tag)
    }

    fn pair_at(&self, revision: &str) -> String {
        format!("pair = {{ git = \"file://{}\", {revision} }}", self.path("pair").display())
    }
}

/// An `app` that wants `v1` of `pair`, and the commit of that.
pub fn app_with_pair() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let commit = sandbox.release_pair("v1", 600);
    sandbox.package("app", &sandbox.pair_at("tag = \"v1\"")).printing("pair", "2 * 3 <+> 4");
    (sandbox, commit)
}

#[test]
fn a_pin_outlasts_its_tag_and_a_fetched_project_needs_no_git() {
    let (sandbox, commit) = app_with_pair();
    assert_has(&sandbox.inside("app", "sparrow check 2>&1").success(), "fetching `pair`, the tag `v1` of `file://");
    let lock = sandbox.text("app/sparrow.lock");
    assert_has(&lock, &format!("tag = \"v1\"\ncommit = \"{commit}\"\n"));

    sandbox.release_pair("v1", 100);
    sandbox.inside("app", "rm -r .sparrow; sparrow check; rm -rf ../pair").success();
    sandbox.write("fake/git", "#!/bin/sh\nexit 1\n");
    assert_eq!(sandbox.inside("app", &format!("{WITH_FAKE_GIT}; sparrow run 2>&1")).success(), "68");

    assert_has(&sandbox.inside("app", "sparrow update").failure(1), "cannot fetch `pair`: git cannot read `file://");
    assert_eq!(sandbox.text("app/sparrow.lock"), lock);
}

#[test]
fn update_moves_the_pins_and_lists_what_regroups() {
    let (sandbox, first) = app_with_pair();
    let unaffected = "import pair\nfun same = (1 * 2) <+> 3 == 4\n";
    sandbox.write("app/tests/more.spr", format!("{unaffected}fun unused(x: AnyType) = 1 + f(x <+> 1 * 2)\n"));
    assert_eq!(sandbox.inside("app", "sparrow update").success(), "no pin has moved\n");
    let second = sandbox.release_pair("v1", 520);
    // The old commit is fetched again for the comparison.
    let listed = sandbox.inside("app", "rm -r .sparrow; sparrow update pair").success();
    assert_eq!(
        listed,
        format!(
            "moved `pair` from {first:.10} (tag `v1`) to {second:.10} (tag `v1`)\n\n\
             src/main.spr:4:14: this expression grouped as\n    (2 * (3 <+> 4))\nand now groups as\n    ((2 * 3) <+> 4)\n\n\
             tests/more.spr:3:32: this expression grouped as\n    ((x <+> 1) * 2)\nand now groups as\n    (x <+> (1 * 2))\n\n\
             2 expressions group differently\n"
        )
    );
    assert_has(&sandbox.text("app/sparrow.lock"), &second);
    assert_has(&sandbox.inside("app", "sparrow update piar").failure(1), "pins no package `piar`");
}

#[test]
fn a_changed_request_moves_its_pin_and_says_what_is_refused() {
    let (sandbox, first) = app_with_pair();
    sandbox.printing("pair", "2 <+> 3 <+> 4").inside("app", "sparrow check").success();
    sandbox.inside("pair", "echo 'using oper_nonassoc_<+> = true' >>src/pair.spr").success();
    let second = sandbox.release("pair", "v2");
    let said = sandbox.package("app", &sandbox.pair_at("branch = \"main\"")).inside("app", "sparrow check").failure(1);
    assert_has(&said, "    ((2 <+> 3) <+> 4)\nand is now refused:\n");
    assert_has(&sandbox.text("app/sparrow.lock"), &second);
    sandbox.package("app", &format!("pair = {{ git = \"../pair\", rev = \"{first:.8}\" }}"));
    sandbox.inside("app/src", "sparrow check").success();
    assert_has(&sandbox.text("app/sparrow.lock"), &first);
}

#[test]
fn a_missing_tag_is_named_with_those_that_exist() {
    let (sandbox, _) = app_with_pair();
    let said = sandbox.package("app", &sandbox.pair_at("tag = \"1\"")).inside("app", "sparrow build").failure(1);
    ["has no tag `1`", "it has `v1`", "sparrow.toml:5:1"].iter().for_each(|part| assert_has(&said, part));
    assert_eq!(sandbox.names_in("app"), [".sparrow", "sparrow.toml", "src"]);
    assert_eq!(sandbox.names_in("app/.sparrow"), [".gitignore"]);
}

#[test]
fn two_commits_of_a_package_are_refused_but_two_names_of_one_are_not() {
    let (sandbox, first) = app_with_pair();
    sandbox.release_pair("v2", 100);
    sandbox.package("app", &format!("{}\nwave.path = \"../wave\"", sandbox.pair_at("tag = \"v1\"")));
    let said = sandbox.package("wave", &sandbox.pair_at("tag = \"v2\"")).inside("app", "sparrow check").failure(1);
    for part in ["two versions of `pair`", "../wave/sparrow.toml:5:1", "tag = \"v1\"", "tag = \"v2\""] {
        assert_has(&said, part);
    }
    assert!(!sandbox.path("app/sparrow.lock").exists());
    sandbox.package("wave", &sandbox.pair_at(&format!("rev = \"{first}\""))).inside("app", "sparrow check").success();
}

#[test]
fn a_fetched_package_reaches_its_own_folders_and_no_others() {
    let (sandbox, _) = app_with_pair();
    sandbox.package("pair", "part.path = \"part\"").package("pair/part", "").package("part", "");
    sandbox.write("pair/part/src/part.spr", "fun one = 1\n").write("pair/src/pair.spr", "import part\n");
    sandbox.release("pair", "v1");
    sandbox.printing("pair", "one").inside("app", "sparrow check").success();
    sandbox.package("pair", "part.path = \"../../../part\"").release("pair", "v1");
    assert_has(&sandbox.inside("app", "sparrow update").failure(1), "cannot take `part` from a path outside it");
}

#[test]
fn what_git_could_take_for_an_option_or_a_command_never_reaches_it() {
    let (sandbox, _) = app_with_pair();
    sandbox.write("fake/git", "#!/bin/sh\ntouch started\n");
    for source in [
        "git = '--upload-pack=true'",
        "git = 'ext::true'",
        "git = 'helper://x'",
        "git = 'ssh://-v/x'",
        "git = 'me@-v:x'",
        "git = \"../pair\\n\"",
        "git = '../pair', tag = '--all'",
        "git = '../pair', tag = 'v1:refs/x'",
        "git = '../pair', branch = 'main~1'",
        "git = '../pair', rev = 'HEAD'",
    ] {
        sandbox.package("app", &format!("pair = {{ {source} }}"));
        assert_has(
            &sandbox.inside("app", &format!("{WITH_FAKE_GIT}; sparrow check")).failure(1),
            "error[bad-manifest]",
        );
    }
    assert_eq!(sandbox.names_in("app"), ["sparrow.toml", "src"]);

    sandbox.inside(".", "mv pair 'a $(touch b); c'").success();
    sandbox.package("app", "pair.git = '../a $(touch b); c'").inside("app", "sparrow check").success();
    assert_eq!(sandbox.names_in("app"), [".sparrow", "sparrow.lock", "sparrow.toml", "src"]);
}

#[test]
fn a_fetch_runs_no_hook_or_filter_and_spares_the_users_repository() {
    let (sandbox, _) = app_with_pair();
    sandbox.write("pair/.gitattributes", "* filter=mark\n").release("pair", "v1");
    let mark = format!("touch {}", sandbox.path("marked").display());
    for hook in ["post-checkout", "post-index-change", "reference-transaction"] {
        sandbox.write(&format!("hooks/{hook}"), format!("#!/bin/sh\n{mark}\n"));
    }
    let hooks = sandbox.path("hooks").display().to_string();
    sandbox.write("gitconfig", format!("[core]\nhooksPath = {hooks}\n[filter \"mark\"]\nsmudge = {mark}\n"));
    sandbox.inside("app", "chmod +x ../hooks/*; GIT_INDEX_FILE=$PWD/../marked sparrow check").success();
    assert!(!sandbox.path("marked").exists());
}

#[test]
fn a_dependencys_compile_time_code_cannot_start_a_process() {
    let (sandbox, _) = app_with_pair();
    let module = "[ct, native(\"system\")] fun run(command: @Char): Int\nusing ran = run(\"touch marked\".cStr)\n";
    sandbox.write("pair/src/pair.spr", module).release("pair", "v1");
    assert_has(&sandbox.printing("pair", "ran").inside("app", "sparrow build").failure(1), "error[ct-native]");
    assert!(!sandbox.path("app/marked").exists());
}

#[test]
fn an_interrupted_fetch_says_so_and_leaves_nothing_half_written() {
    let (sandbox, commit) = app_with_pair();
    let real = sandbox.shell("command -v git").success();
    // The signal comes once the files have been written, and before they are in their place.
    let interrupt = |kill: &str| {
        let script = format!("#!/bin/sh\n{} \"$@\" || exit\ncase \"$*\" in *read-tree*) {kill};; esac\n", real.trim());
        sandbox
            .write("fake/git", script)
            .inside("app", &format!("{WITH_FAKE_GIT}; sparrow check 2>&1 || true"))
            .success()
    };
    for kill in ["kill -TERM $PPID; exec sleep 60", "kill -KILL $$"] {
        assert_has(&interrupt(kill), "cannot fetch `pair`: the fetch was interrupted");
        assert_eq!(sandbox.names_in("app/.sparrow"), [".gitignore"]);
    }
    interrupt("kill -KILL $PPID");
    assert!(!sandbox.path("app/sparrow.lock").exists());
    sandbox.inside("app", "sparrow check & sparrow check; wait $!").success();
    assert_eq!(sandbox.names_in("app/.sparrow"), [".gitignore".to_owned(), format!("pair-{commit}")]);
}

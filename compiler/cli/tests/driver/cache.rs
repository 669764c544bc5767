//! Programs that are compiled in parts, and the cache of their objects, which never changes what a build makes.

use std::fs;
use std::path::PathBuf;

use crate::support::{Outcome, Sandbox};
use crate::{HELLO, assert_has};

const MODULES: usize = 8;

/// So many lines of arithmetic in each module have the program split: without optimisation, and with it.
const SOME_LINES: usize = 500;
const MANY_LINES: usize = 1_200;

const COMMON: &str = "\
var calls = 0
fun twice(x: Int) = 2 * x
fun greeting = \"hello\"
fun narrow(x: Int): Int = x % 100
[noInline] fun apply(f: FunctionPtr(Int, Int), x: Int): Int = f(x)
";

fn module(index: usize, lines: usize) -> String {
    let arithmetic = "    x = x * 3 + 1\n".repeat(lines);
    format!(
        "[private] import common, std.vector
datatype Item{index}
    value: Int
var own{index} = {index}
[noInline] fun stir{index}(seed: Int): Int
    var x = seed
{arithmetic}    return x
fun run{index}(at: Int): Int
    var items: Vector(Item{index})
    var item: Item{index}
    item.value = twice(++own{index})
    items += item
    ++calls
    cout << \"m{index} \" << greeting << ' ' << narrow(stir{index}(at)) << ' ' << apply(\\twice, calls) << endl
    return items(at).value
"
    )
}

impl Sandbox {
    /// Its modules share a global, a literal, the address of a function and instances that are equal. With an argument,
    /// it stops at a bad index.
    fn with_modules(lines: usize) -> Self {
        let imports: String = (0..MODULES).map(|index| format!("import m{index}\n")).collect();
        let calls: String = (0..MODULES).map(|index| format!("    total += run{index}(at)\n")).collect();
        let start = "fun sprMain\n    var total = 0\n    let at = Int(programArgs.size) - 1\n";
        let sandbox = Self::with_main(format!("{imports}{start}{calls}    cout << total << endl\n"));
        (0..MODULES).for_each(|index| _ = sandbox.write(&format!("m{index}.spr"), module(index, lines)));
        sandbox.write("common.spr", COMMON);
        sandbox
    }

    /// Runs a shell command, with the cache in `cache`.
    fn cached(&self, script: &str) -> Outcome {
        self.shell(&format!("export XDG_CACHE_HOME=$PWD/cache\n{script}"))
    }

    fn entries(&self) -> Vec<PathBuf> {
        let files = fs::read_dir(self.path("cache/sparrow")).into_iter().flatten().map(|file| file.unwrap().path());
        let mut entries: Vec<_> = files.filter(|path| !path.ends_with("ledger")).collect();
        entries.sort();
        entries
    }

    fn edit(&self, name: &str, old: &str, new: &str) {
        let text = String::from_utf8(self.read(name)).unwrap();
        assert_has(&text, old);
        self.write(name, text.replacen(old, new, 1));
    }

    /// Builds with the cache as it is, requires the bytes of a build without it, and gives the number of new entries.
    fn build_both_ways(&self, flags: &str) -> usize {
        let before = self.entries().len();
        let build = format!("sparrow build {flags} main.spr");
        self.cached(&format!("{build} -j3; {build} -j1 --no-cache -o plain; cmp main plain")).success();
        self.entries().len() - before
    }
}

#[test]
fn a_rebuild_compiles_only_what_an_edit_has_changed() {
    // When optimising, the function below the edit is inlined into `sprMain`.
    for (flags, lines, most_changed) in [("-O0", SOME_LINES, 1), ("-g", SOME_LINES, 1), ("-O3", MANY_LINES, 2)] {
        let sandbox = Sandbox::with_modules(lines);
        sandbox.cached(&format!("sparrow build {flags} main.spr")).success();
        assert!(sandbox.entries().len() > most_changed + 1, "{flags}");
        let output = sandbox.shell("./main").success();
        assert!(output.contains("m7 hello") && output.ends_with(" 16\n72\n"), "{output}");

        // The lines below move, and functions are reached in another order.
        sandbox.edit("m7.spr", "    var x = seed\n", "    var x = seed\n    x += twice(1)\n");
        assert!((1..=most_changed).contains(&sandbox.build_both_ways(flags)), "{flags}");
    }
}

#[test]
fn no_edit_leaves_a_stale_object_in_use() {
    for (flags, lines) in [("-O0", SOME_LINES), ("-g", SOME_LINES), ("-O3 --checks", MANY_LINES)] {
        let sandbox = Sandbox::with_modules(lines);
        sandbox.cached(&format!("sparrow build {flags} main.spr")).success();
        let edits: [&[_]; 3] = [
            &[("m0.spr", "datatype", "\ndatatype"), ("m7.spr", "\"m7 \"", "\"M7 \"")],
            // None of the files that use these changes.
            &[("common.spr", "2 * x", "3 * x"), ("common.spr", "hello", "jello")],
            &[("common.spr", "Int = x % 100", "Int64 = Int64(x % 100)")],
        ];
        for edits in edits {
            edits.iter().for_each(|(name, old, new)| sandbox.edit(name, old, new));
            sandbox.build_both_ways(flags);
        }
        assert_has(&sandbox.shell("./main").success(), "M7 jello");
        assert_has(&sandbox.shell("./main beyond").failure(134), &format!("m0.spr:{}: error", lines + 16));
    }
}

#[test]
fn a_call_stack_leads_through_several_objects() {
    let sandbox = Sandbox::with_modules(SOME_LINES);
    let report = sandbox.shell("sparrow build main.spr; ./main beyond").failure(134);
    assert_has(&report, &format!("in `run0` at m0.spr:{}\n    in `sprMain` at main.spr:12\n", SOME_LINES + 15));
}

#[test]
fn instances_for_types_that_are_laid_out_alike_share_their_code() {
    let sandbox = Sandbox::with_modules(1);
    let count = |flags| {
        let code = sandbox.shell(&format!("sparrow build {flags} --emit llvm main.spr")).success();
        code.lines().filter(|line| line.starts_with("define") && line.contains("spr.dtor.")).count()
    };
    // A debugger must show each instance's own types.
    assert!(count("-g") >= count("") + MODULES - 1);
}

#[test]
fn objects_are_reused_only_by_the_same_compiler_with_the_same_flags() {
    let sandbox = Sandbox::with_main("[native(\"f\")] fun f(x: Int): Int = x + 1\n");
    let builds = ["", "-O1", "-O3", "-Os", "-g", "--cpu native", "--sanitize", "--sanitize=thread"];
    for (count, flags) in (1..).zip(builds) {
        sandbox.cached(&format!("sparrow build -c {flags} main.spr; sparrow build -c {flags} -j7 main.spr")).success();
        assert_eq!(sandbox.entries().len(), count, "{flags}");
    }
    sandbox.cached("cp \"$(command -v sparrow)\" other; ./other build -c main.spr").success();
    assert_eq!(sandbox.entries().len(), builds.len() + 1);
}

#[test]
fn the_cache_is_in_the_users_folder_for_caches_unless_it_is_turned_off() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.write("main.out", "hello\n");
    sandbox
        .cached("sparrow run --no-cache main.spr; sparrow test --no-cache; SPARROW_NO_CACHE=1 sparrow main.spr")
        .success();
    sandbox.shell("env -u XDG_CACHE_HOME -u HOME sparrow main.spr").success();
    assert_eq!(sandbox.names_in(""), ["main", "main.out", "main.spr"]);
    // A relative path does not count.
    sandbox
        .shell("XDG_CACHE_HOME=cache HOME=$PWD sparrow main.spr; test -s .cache/sparrow/ledger; test ! -e cache")
        .success();
}

#[test]
fn builds_that_share_the_cache_at_once_agree() {
    let sandbox = Sandbox::with_modules(SOME_LINES);
    let script = "for n in 1 2 3; do sparrow build main.spr -o out$n & done; wait
        sparrow build main.spr --no-cache; for n in 1 2 3; do cmp main out$n; done";
    sandbox.cached(script).success();
}

#[test]
fn a_killed_build_leaves_a_cache_that_works() {
    let sandbox = Sandbox::with_modules(SOME_LINES);
    let script = "sparrow build -j1 main.spr &
        until test -s cache/sparrow/ledger; do kill -0 $!; sleep 0.005; done; kill -9 $! || true; wait
        echo half >cache/sparrow/.sparrow-half";
    sandbox.cached(script).success();
    sandbox.build_both_ways("");
}

#[test]
fn damaged_entries_are_compiled_again() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.cached("sparrow build main.spr -o first").success();
    let entry = sandbox.entries().remove(0);
    let whole = fs::read(&entry).unwrap();
    sandbox.cached("sparrow build -g main.spr").success();
    let other = fs::read(sandbox.entries().iter().find(|&other| *other != entry).unwrap()).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for damaged in [&[], &whole[..5], &whole[..whole.len() / 2], &flipped, &vec![0; whole.len()], &other] {
        fs::write(&entry, damaged).unwrap();
        sandbox.cached(": >cache/sparrow/ledger; sparrow build main.spr; cmp main first").success();
        assert!(fs::read(&entry).unwrap() == whole);
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_only_read() {
    let sandbox = Sandbox::with_main(HELLO);
    // Root must first give up its right to write anywhere.
    let script = "sparrow build main.spr -o first; chmod -R a-w cache
        test $(id -u) != 0 || restricted='setpriv --bounding-set=-dac_override --inh-caps=-dac_override'
        $restricted sparrow build main.spr; cmp main first; $restricted sparrow run -g main.spr; chmod -R u+w cache
        XDG_CACHE_HOME=$PWD/main.spr sparrow run main.spr";
    let outcome = sandbox.cached(script);
    assert_eq!((&*outcome.stdout, &*outcome.stderr, sandbox.entries().len()), ("hello\nhello\n", "", 1));
}

#[test]
fn a_write_that_runs_out_of_room_leaves_no_entry() {
    let sandbox = Sandbox::with_main(HELLO);
    // First the entry does not fit, and then nor does the ledger.
    for blocks in [1, 0] {
        let build = format!("(ulimit -f {blocks}; sparrow build -c main.spr -o -) | cat >main.o");
        let outcome = sandbox.cached(&format!("{build}; cc main.o -o main; ./main"));
        assert_eq!((&*outcome.stdout, &*outcome.stderr, sandbox.entries().len()), ("hello\n", "", 0));
    }
}

#[test]
fn a_full_cache_drops_what_was_used_longest_ago() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.cached("sparrow build main.spr; touch -d 2001-01-01 cache/sparrow/*").success();
    let used_again = sandbox.entries().remove(0);
    let [old, recent] = ["a", "b"].map(|digit| format!("cache/sparrow/{}", digit.repeat(32)));
    let (abandoned, foreign) = ("cache/sparrow/.sparrow-half", "cache/sparrow/notes");
    [&*old, &recent, abandoned, foreign].iter().for_each(|name| _ = sandbox.write(name, vec![0; 400_000]));
    let script = format!(
        "touch -d 2002-01-01 {old} {abandoned} {foreign}; touch -d 2003-01-01 {recent}; truncate -s +300 cache/sparrow/ledger
        export SPARROW_CACHE_SIZE=1; sparrow build main.spr; sparrow run -g main.spr; sparrow run -O1 --cache-size 0 main.spr"
    );
    assert_eq!(sandbox.cached(&script).success(), "hello\nhello\n");
    assert_eq!(
        [&*old, abandoned, &recent, foreign].map(|name| sandbox.path(name).exists()),
        [false, false, true, true]
    );
    assert!(used_again.exists());
    assert_eq!(sandbox.entries().len(), 4);
}

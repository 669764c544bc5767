//! What the compiler makes, as debuggers, C programs and build systems see it.

use std::fs;

use walkdir::WalkDir;

use crate::support::{Sandbox, repository};
use crate::{HELLO, LEVELS, assert_has};

#[test]
fn gdb_shows_the_stack_and_variables_by_their_source_names() {
    let sandbox = Sandbox::with_sources(&["debugged.spr"]);
    let session = [
        ("break debugged.spr:17", ""),
        ("run", "17\t        total += height"),
        ("backtrace", "area (shape=..., origin=..., factor=3) at debugged.spr:17"),
        ("", "in grow (this=..., by=2) at debugged.spr:23"),
        ("", "in sprMain () at debugged.spr:30"),
        ("info args", "origin = {x = 1, y = 2}"),
        ("info locals", "width = 5"),
        ("print height", "$1 = -1"),
        ("next", "18\t    return width * height * factor"),
        ("print height", "$2 = 4"),
        ("print total", "$3 = 6"),
        ("print shape.next->corner", "$4 = {x = 6, y = 6}"),
        ("up", ""),
        ("print this.scale", "$5 = 1.5"),
        ("print isLarge", "$6 = true"),
        ("whatis this.corner.x", "type = Int"),
    ];
    sandbox.write("commands", session.map(|(command, _)| command).join("\n"));
    let shown = sandbox.shell("sparrow build -g debugged.spr; gdb -batch -nx -x commands debugged").success();
    session.iter().for_each(|(_, expected)| assert_has(&shown.replace("./", ""), expected));
}

#[test]
fn gdb_shows_the_live_alternative_of_a_choice() {
    let sandbox = Sandbox::with_sources(&["choosing.spr"]);
    let session = [
        ("break choosing.spr:19", ""),
        ("run", ""),
        ("print first", "$1 = {alive = dot}"),
        ("print second", "$2 = {alive = box, box = {width = 2, height = 5}}"),
        ("print *third.next", "$3 = {alive = box, box = {width = 2, height = 5}}"),
        ("print light", "$4 = {_state = {alive = some, some = amber}}"),
        ("print size", "$5 = {width = 2, height = 5}"),
    ];
    sandbox.write("commands", session.map(|(command, _)| command).join("\n"));
    let shown = sandbox.shell("sparrow build -g choosing.spr; gdb -batch -nx -x commands choosing").success();
    session.iter().for_each(|(_, expected)| assert_has(&shown, expected));
}

#[test]
fn gdb_shows_what_the_librarys_datatypes_hold() {
    let sandbox = Sandbox::with_sources(&["holding.spr"]);
    let session = [
        ("break stop", ""),
        ("run", ""),
        ("up", ""),
        ("print numbers", "= Vector of 2 = {4, 5}"),
        ("print nested", "= Vector of 1 = {Vector of 2 = {4, 5}}"),
        ("print name", r#"= "wren""#),
        ("print view", r#"= "heron""#),
        ("print nothing", r#"= """#),
        ("print ages", r#"= Map of 2 = {["owl"] = 3, ["tit"] = 1}"#),
        ("print points", "= Map of 1 = {[true] = {x = 1.5, y = 2}}"),
        ("print many", "= Set of 3 = {0, 50, 99}"),
        ("print present", r#"= some = {"wren"}"#),
        ("print absent", "= none"),
        ("print boxed", "= Box = {7}"),
        ("print queue", "= Deque of 2 = {1, 2}"),
        ("print chain", "= List of 2 = {8, 9}"),
        ("print own", "= {length = 6}"),
        ("print/rx numbers", "_size = 0x2"),
    ];
    sandbox.write("commands", session.map(|(command, _)| command).join("\n"));
    for flag in ["-g", "--sanitize"] {
        let gdb = "gdb -batch -nx -iex 'add-auto-load-safe-path .' -x commands holding";
        let shown = sandbox.shell(&format!("sparrow build {flag} holding.spr; {gdb}")).success();
        session.iter().for_each(|(_, expected)| assert_has(&shown, expected));
    }
}

#[test]
fn objects_link_into_a_c_program_with_their_globals_built() {
    let sandbox = Sandbox::with_sources(&["counter.spr"]);
    // The same library code in two objects must not clash.
    sandbox.write("greeter.spr", "[native(\"greet\")] fun greet(n: Int)\n    cout << \"got \" << n << endl\n");
    sandbox.write("main.c", "int record(int); void greet(int);\nint main(void) { greet(record(5)); }\n");
    for level in LEVELS {
        let script = format!(
            "sparrow build -c {level} counter.spr; sparrow build -c {level} greeter.spr
            cc main.c counter.o greeter.o -o main; ./main"
        );
        assert_eq!(sandbox.shell(&script).success(), "got 105\ndestroyed with 2 entries\n");
    }
}

#[test]
fn ninja_rebuilds_exactly_what_a_change_reaches() {
    let (sandbox, sample) = (Sandbox::new(), repository("samples/ninja"));
    for entry in WalkDir::new(&sample).into_iter().filter_entry(|entry| entry.file_name() != "build") {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            sandbox.write(path.strip_prefix(&sample).unwrap().to_str().unwrap(), fs::read(&path).unwrap());
        }
    }
    // The pause puts the edit in a later tick of the file system's clock than the last build.
    let rebuilt = |edit: &str| {
        let log = sandbox.shell(&format!("sleep 0.05; {edit}; ninja -j 1")).success();
        let mut names: Vec<_> = log.lines().filter_map(|line| Some(line.split_once("build/")?.1)).collect();
        names.sort_unstable();
        names.join(" ")
    };
    assert_eq!(rebuilt("true"), "areas banner");
    for name in ["areas", "banner"] {
        assert_eq!(sandbox.shell(&format!("build/{name}")).stdout_bytes, sandbox.read(&format!("{name}.out")));
    }
    assert_eq!(rebuilt("true"), "");
    assert_eq!(rebuilt("touch lib/shapes.spr"), "areas");
    assert_eq!(rebuilt("sed -i s/cm/mm/ lib/unit.spr"), "areas banner");
    assert_has(&sandbox.shell("build/areas").success(), "mm");
    assert_eq!(rebuilt("echo 'fun sprMain {}' >areas.spr; rm lib/shapes.spr"), "areas");
    assert_eq!(rebuilt("touch lib/unit.spr"), "banner");
}

#[test]
fn make_reads_the_depfile_and_survives_a_deleted_import() {
    let sandbox = Sandbox::with_main(format!("import \"my $lib #1.spr\"\n{HELLO}"));
    sandbox.write("my $lib #1.spr", "using a = 1\n");
    sandbox.write("Makefile", "app: main.spr\n\tsparrow build main.spr -o app --depfile app.d\n-include app.d\n");
    sandbox.shell("make; make --question").success();
    sandbox.shell("sleep 0.05; touch my*; make --question").failure(1);
    assert_eq!(sandbox.write("main.spr", HELLO).shell("rm my*; make --silent; ./app").success(), "hello\n");
}

#[test]
fn the_folder_and_the_thread_count_do_not_change_the_output() {
    // Large enough to be split among threads.
    let functions: String =
        (0..600).map(|n| format!("fun f{n}(x: Int): Int = x / (x + {n}) + x % (x - {n})\n")).collect();
    let calls: String = (0..600).map(|n| format!("    cout << f{n}(programArgs.size)\n")).collect();
    let sandbox = Sandbox::new();
    for folder in ["a", "another/folder"] {
        sandbox.write(&format!("{folder}/large.spr"), format!("{functions}fun sprMain\n{calls}"));
        sandbox.write(&format!("{folder}/words.spr"), fs::read(repository("samples/wordfreq.spr")).unwrap());
    }
    for arguments in ["large.spr", "large.spr -g", "words.spr -O2 -g", "words.spr -c -g"] {
        let build = format!("sparrow build {arguments} -o out");
        sandbox.shell(&format!("(cd a; {build} -j 1); (cd another/folder; {build} -j 4)")).success();
        assert!(sandbox.read("a/out") == sandbox.read("another/folder/out"), "{arguments}");
    }
}

//! What an import finds in a project.

use crate::assert_has;
use crate::support::Sandbox;

/// `app` uses `wave` and `pair`, and `wave` uses `deep`. All have a `util`, and `pair` has a `math`.
fn packages() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.package("app", "wave = { path = \"../wave\" }\npair = { path = \"../pair\" }");
    sandbox.package("wave", "deep = { path = \"../deep\" }").package("pair", "").package("deep", "");
    for (name, number) in [("wave", 1), ("pair", 2), ("deep", 3)] {
        sandbox.write(&format!("{name}/src/util.spr"), format!("var count = {number}\nfun number = count\n"));
    }
    sandbox.write("deep/src/deep.spr", "[private] import util\nfun ofDeep = number\n");
    sandbox.write(
        "wave/src/wave.spr",
        "[private] import util, math, deep\nfun ofWave = number + ofDeep * Int(sqrt(100.0))\n",
    );
    sandbox.write("pair/src/pair.spr", "[private] import util, math\nfun ofPair = number + Int(sqrt(100.0))\n");
    sandbox.write("pair/src/math.spr", "fun sqrt(x: Float) = 500.0\n").write("pair/src/extra.spr", "fun extra = 7\n");
    sandbox
}

#[test]
fn no_package_replaces_a_module_of_another_or_of_the_library() {
    let sandbox = packages();
    let run = || sandbox.inside("app", "sparrow run").success();
    let imports = "wave, pair, math, extra, u = wave.util, m = pair.math";
    sandbox.printing(imports, "ofWave) << \" \" << ofPair << \" \" << sqrt(4.0) << extra << u.number << m.sqrt(4.0");
    assert_eq!(run(), "31 502 271500");
    sandbox.write("app/src/math.spr", "fun sqrt(x: Float) = 9.0\n").write("app/src/util.spr", "fun number = 8\n");
    assert_eq!(run(), "31 502 971500");
}

#[test]
fn a_module_that_two_dependencies_have_must_be_named_with_its_package() {
    let said = packages().printing("util", "number").inside("app", "sparrow check").failure(1);
    assert_has(&said, "the dependencies `wave` and `pair` each have the module `util.spr`");
    assert_has(&said, "import `pair.util`");
}

#[test]
fn neither_the_current_folder_nor_an_indirect_dependency_is_searched() {
    let sandbox = packages();
    sandbox.write("app/loose.spr", "fun loose = 1\n").printing("loose", "1");
    let said = sandbox.inside("app", "sparrow check").failure(1);
    assert_has(&said, "searched `src`, `../wave/src`, `../pair/src` and the library");
    let said = sandbox.printing("deep", "1").inside("app", "sparrow check").failure(1);
    assert_has(&said, "the package `deep` has it, but is not among this one's `[dependencies]`");
    sandbox.printing("pair", "1").write("pair/src/pair.spr", "import loose\n");
    assert_has(&sandbox.inside("app", "sparrow check -I .").failure(1), "cannot find the module `loose.spr`");
}

#[test]
fn a_file_finds_its_project_from_anywhere_and_a_lone_file_finds_none() {
    let sandbox = packages();
    sandbox.printing("extra", "extra").write("extra.spr", "fun extra = missing\n");
    sandbox.sparrow(&["check", "app/src/main.spr"]).success();
    sandbox.write("lone/main.spr", "import loose\n").write("app/loose.spr", "");
    sandbox.inside("app", "sparrow check ../lone/main.spr").success();
    sandbox.write("lone/main.spr", "import wave\n").inside("app", "sparrow check ../lone/main.spr").failure(1);
}

#[test]
fn tests_named_after_modules_do_not_hide_them() {
    let sandbox = packages();
    for name in ["wave", "math", "own"] {
        sandbox.write(
            &format!("app/tests/{name}.spr"),
            "import wave, math, own, helper\nfun f = Float(ofWave) + sqrt(mine + help)\n",
        );
    }
    sandbox.write("app/src/own.spr", "fun mine = 1.0\n").write("app/tests/helper.spr", "fun help = 2.0\n");
    sandbox.inside("app/tests", "sparrow check own.spr").success();
}

#[test]
fn the_tools_on_expressions_import_from_the_project() {
    let sandbox = packages();
    sandbox.write("pair/src/pair.spr", "using oper_precedence_<+> = 600\nfun <+>(a, b: Int) = a\n");
    sandbox.printing("pair", "1 * 2 <+> 3");
    let script = "sparrow parse --resolved --import pair -e 'a * b <+> c'; sparrow ops --import pair --only '<+>'
                  sparrow explain src/main.spr:4";
    let printed = sandbox.inside("app", script).success();
    ["(a * (b <+> c))", "Precedence 600", "(1 * (2 <+> 3))"].iter().for_each(|part| assert_has(&printed, part));
}

#[test]
fn a_cycle_is_named_and_a_diamond_is_one_package() {
    let sandbox = packages();
    sandbox.package("pair", "deep.path = \"../wave/../deep/\"");
    sandbox.write("pair/src/pair.spr", "import deep.util\nfun bump { count += 1 }\n");
    sandbox.write("app/src/main.spr", "import wave, pair\nfun sprMain { bump; cout << ofWave }\n");
    assert_eq!(sandbox.inside("app", "sparrow run").success(), "41");
    let said = sandbox.package("deep", "wave.path = \"../wave\"").inside("app", "sparrow check").failure(1);
    assert_has(&said, "in a cycle: `wave` → `deep` → `wave`");
    assert_has(&said, "../deep/sparrow.toml:5:1");
}

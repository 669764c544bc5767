//! Calls between Sparrow and a C file that the system's compiler builds.
//!
//! `SPARROW_TEST_TARGET` names another target for all of them.

use sparrow_ir::Target;

use crate::LEVELS;
use crate::support::{Sandbox, execute, other_targets};

/// A field's type in Sparrow and in C, its size, and a value that needs all its bytes.
type Field = (&'static str, &'static str, usize, &'static str);

const FIELDS: [Field; 6] = [
    ("Int8", "int8_t", 1, "-100"),
    ("Int16", "int16_t", 2, "-30000"),
    ("Int", "int32_t", 4, "-2000000000"),
    ("Float32", "float", 4, "100000.125f"),
    ("Int64", "int64_t", 8, "-9000000000000000000"),
    ("Float", "double", 8, "100000000000000.125"),
];

/// Each is a way to add 1 to every field of `s`. `#` stands for the struct's name.
const DIRECT_ROUTES: [&str; 4] = [
    "cStep#(s)",
    "cCrowded#(1L, 2L, 3L, 4L, 5L, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, s, 6L, 8.0)",
    "cCallsSparrow#(s)",
    "(\\cStep#)(s)",
];
const POINTER_ROUTES: [&str; 3] = ["cApply#(\\step#, s)", "cApply#(\\cStep#, s)", "cPointer#()(s)"];

/// `PARAMETER` is the type in which the struct is passed, and `VALUE(s)` reads such a parameter.
const C_FUNCTIONS: &str = "
# cStep#(PARAMETER(#) s) { # result = VALUE(s); increment#(&result); return result; }
# cCrowded#(long a, long b, long c, long d, long e, double f, double g, double h, double i, double j, double k,
            double l, PARAMETER(#) s, long m, double n) {
    return a + b + c + d + e + m == 21 && f + g + h + i + j + k + l + n == 36 ? cStep#(s) : VALUE(s);
}
# exportedStep#(PARAMETER(#));
# cCallsSparrow#(PARAMETER(#) s) { return exportedStep#(s); }
# cApply#(# (*step)(PARAMETER(#)), PARAMETER(#) s) { return step(s); }
# (*cPointer#(void))(PARAMETER(#)) { return cStep#; }
";

const SPARROW_FUNCTIONS: &str = "
fun fill#(s: !#)
fun isStepped#(s: # const): Bool
fun cStep#(s: #): #
fun cCrowded#(a, b, c, d, e: Int64, f, g, h, i, j, k, l: Float, s: #, m: Int64, n: Float): #
fun cCallsSparrow#(s: #): #
fun cApply#(step: FunctionPtr(#, #), s: #): #
fun cPointer#(): FunctionPtr(#, #)
[native(\"exportedStep#\")] fun exportedStep#(s: #): # = step#(s)
";

/// Runs of one type at every size up to 32 bytes, and mixtures of two, three and four fields.
fn shapes() -> Vec<Vec<Field>> {
    let runs = FIELDS.into_iter().flat_map(|field| (1..=32 / field.2).map(move |count| vec![field; count]));
    let pairs = FIELDS.into_iter().flat_map(|a| FIELDS.map(|b| (a, b))).filter(|(a, b)| a != b);
    let mixtures = pairs.flat_map(|(a, b)| [vec![a, b], vec![a, a, b], vec![a, b, b, a]]);
    runs.chain(mixtures).collect()
}

fn c_side(fields: &[Field]) -> String {
    let each = |line: &dyn Fn(usize, &Field) -> String| -> String {
        fields.iter().enumerate().map(|(index, field)| line(index, field)).collect()
    };
    format!(
        "typedef struct {{ {} }} #;\nvoid fill#(# *s) {{ {} }}\nstatic void increment#(# *s) {{ {} }}\n\
        _Bool isStepped#(const # *s) {{ return 1 {}; }}{C_FUNCTIONS}",
        each(&|index, (_, ty, ..)| format!("{ty} f{index}; ")),
        each(&|index, (.., value)| format!("s->f{index} = {value} + {index}; ")),
        each(&|index, _| format!("s->f{index} += 1; ")),
        each(&|index, (.., value)| format!("&& s->f{index} == {value} + {index} + 1 ")),
    )
}

fn sparrow_side(fields: &[Field], modifier: &str, routes: &[&str]) -> String {
    let numbered = || fields.iter().map(|field| field.0).enumerate();
    let declarations: String = numbered().map(|(index, ty)| format!("    f{index}: {ty}\n")).collect();
    let stepped: Vec<_> = numbered().map(|(index, ty)| format!("{ty}(s.f{index} + {ty}(1))")).collect();
    let verdicts: String = routes.iter().map(|route| format!("    cout << \" \" << isStepped#({route})\n")).collect();
    format!(
        "[initCtor{modifier}] datatype #\n{declarations}{SPARROW_FUNCTIONS}fun step#(s: #): # = #({})\n\
        [noInline] fun test#\n    var s: #\n    fill#(s)\n    cout << \"#\"\n{verdicts}    cout << endl\n",
        stepped.join(", ")
    )
}

fn check_structs(shapes: &[Vec<Field>], is_bitcopiable: bool, routes: &[&str]) {
    let (modifier, parameter, value) = if is_bitcopiable { (", bitcopiable", "T", "s") } else { ("", "T *", "*s") };
    let mut c = format!("#include <stdint.h>\n#define PARAMETER(T) {parameter}\n#define VALUE(s) ({value})\n");
    let (mut sparrow, mut main, mut expected) = (String::new(), "fun sprMain\n".to_owned(), Vec::new());
    for fields in shapes {
        let name: String = fields.iter().map(|field| format!("_{}", field.0)).collect();
        let name = format!("Struct{name}");
        c += &c_side(fields).replace('#', &name);
        sparrow += &sparrow_side(fields, modifier, routes).replace('#', &name);
        main += &format!("    test{name}()\n");
        expected.push(name + &" true".repeat(routes.len()));
    }
    let sandbox = Sandbox::with_main(sparrow + &main);
    for printed in outputs(sandbox.write("main.c", c), "main", "-O0") {
        assert_eq!(printed.lines().count(), expected.len());
        printed.lines().zip(&expected).for_each(|(line, expected)| assert_eq!(line, expected, "{routes:?}"));
    }
}

/// What `NAME.spr`, linked with `NAME.c`, prints at each level.
fn outputs(sandbox: &Sandbox, name: &str, c_level: &str) -> [String; 2] {
    let target = std::env::var("SPARROW_TEST_TARGET").map_or(Target::HOST, |triple| triple.parse().unwrap());
    outputs_on(target, sandbox, name, c_level)
}

fn outputs_on(target: Target, sandbox: &Sandbox, name: &str, c_level: &str) -> [String; 2] {
    let mut compiler = sparrow::toolchain::compiler(target).unwrap();
    execute(compiler.args(["-c", c_level, &format!("{name}.c")]).current_dir(sandbox.path(""))).success();
    sandbox.shell(&format!("ar rcs libpeer.a {name}.o")).success();
    let (file, target) = (format!("{name}.spr"), format!("--target={target}"));
    LEVELS.map(|level| sandbox.sparrow(&["run", &file, &target, level, "-L.", "-lpeer"]).success())
}

/// Their parameters are pointers, so fewer shapes tell them apart.
fn non_bitcopiable_shapes() -> Vec<Vec<Field>> {
    shapes().into_iter().step_by(5).collect()
}

#[test]
fn bitcopiable_structs_travel_by_value() {
    check_structs(&shapes(), true, &[&DIRECT_ROUTES[..], &POINTER_ROUTES].concat());
}

#[test]
fn other_structs_are_passed_by_address_and_returned_by_value() {
    check_structs(&non_bitcopiable_shapes(), false, &DIRECT_ROUTES);
}

#[test]
fn other_structs_are_returned_by_value_through_function_pointers() {
    check_structs(&non_bitcopiable_shapes(), false, &POINTER_ROUTES);
}

#[test]
fn unions_have_the_layout_and_the_registers_of_those_in_c() {
    let scalars = FIELDS.map(|(sparrow, c, ..)| (sparrow.to_owned(), format!("{c} @")));
    let arrays = [("Int8", "int8_t", 9), ("Int", "int32_t", 3), ("Float32", "float", 3), ("Float", "double", 2)];
    let arrays =
        arrays.map(|(sparrow, c, count)| (format!("StaticArray({sparrow}, {count})"), format!("{c} @[{count}]")));
    let members = [&scalars[2..], &arrays].concat();
    let (mut c, mut sparrow) =
        ("#include <stdint.h>\n#include <string.h>\n".to_owned(), "import std.union\n".to_owned());
    let (mut main, mut expected) = ("fun sprMain\n".to_owned(), String::new());
    let pairs = (0..members.len()).flat_map(|first| (0..=first).map(move |second| (first, second)));
    for (first, second) in pairs {
        let (name, (a, c_a), (b, c_b)) = (format!("U{first}{second}"), &members[first], &members[second]);
        let (c_a, c_b) = (c_a.replace('@', "a"), c_b.replace('@', "b"));
        let c_side = format!(
            "typedef union {{ {c_a}; {c_b}; }} #;\n\
            # make#(void) {{ # u; memcpy(&u, \"abcdefghijklmnop\", sizeof u); return u; }}\n\
            _Bool agrees#(# u, int size, int padded) {{ # v = make#();\n\
                return !memcmp(&u.a, &v.a, sizeof u.a) && !memcmp(&u.b, &v.b, sizeof u.b)\n\
                    && size == sizeof u && padded == sizeof(struct {{ char tag; # u; }}); }}\n\
            _Bool holds#(# *u) {{ # v = make#(); return !memcmp(&u->a, &v.a, sizeof v.a); }}\n"
        );
        let sparrow_side = format!(
            "using # = Union({a}, {b})\ndatatype Padded# {{ tag: Int8, u: # }}\nfun make#(): #\n\
            fun agrees#(u: #, size, padded: Int): Bool\nfun holds#(u: # const): Bool\n"
        );
        c += &c_side.replace('#', &name);
        sparrow += &sparrow_side.replace('#', &name);
        main += &"    cout << \"# \" << (holds#(make#()) && agrees#(make#(), sizeOf(#), sizeOf(Padded#))) << endl\n"
            .replace('#', &name);
        expected += &format!("{name} true\n");
    }
    assert_eq!(outputs(Sandbox::with_main(sparrow + &main).write("main.c", c), "main", "-O0"), [&*expected; 2]);
}

#[test]
fn small_integers_variadic_calls_and_callbacks() {
    let expected = "105427\n-1 254 -3 65532\ntrue false\n7 55.5\n7 0.25 text\n-506 300\n942\ngreen\n";
    for &target in [Target::HOST].iter().chain(other_targets()) {
        let sandbox = Sandbox::with_sources(&["scalars.spr", "scalars.c"]);
        assert_eq!(outputs_on(target, &sandbox, "scalars", "-O2"), [expected; 2], "on {target}");
    }
}

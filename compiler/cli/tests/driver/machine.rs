//! What programs may assume of the machine: its arithmetic, its stacks and its C library.

use crate::support::{Sandbox, execute};
use crate::{LEVELS, assert_has};

#[test]
fn a_checked_build_stops_where_an_operation_has_no_result() {
    let sandbox = Sandbox::with_sources(&["undefined.spr"]);
    for level in LEVELS {
        sandbox.sparrow(&["build", "undefined.spr", "--checks", level, "-o", "undefined"]).success();
        let run = |line: usize| execute(sandbox.program("undefined").arg(line.to_string()));
        assert_eq!(run(0).success(), "abc -2147483648 -2147483648 0 18446744073709549568 -1\n");
        for (number, word) in sandbox.remarks("undefined.spr") {
            let message = run(number).failure(134);
            assert_has(&message, &format!("undefined.spr:{number}: error: "));
            assert_has(&message, &word);
        }
    }
}

#[test]
fn an_unchecked_shift_or_conversion_has_one_value_whether_it_is_folded_or_not() {
    let mut program =
        "import bitOper\nvar hidden = asFloat(programArgs(0))\nfun sprMain\n    var seen = 0.0\n".to_owned();
    let mut expected = String::new();
    for (zero, bits) in ["seen", "hidden"].into_iter().flat_map(|zero| [8, 16, 32, 64].map(|bits| (zero, bits))) {
        for (ty, least) in [(format!("Int{bits}"), -1_i64 << (bits - 1)), (format!("UInt{bits}"), 0)] {
            let mut expect = |expression: String, value: i64| {
                program += &format!("    cout << Int64({expression}) << endl\n");
                expected += &format!("{value}\n");
            };
            expect(format!("{ty}(3) !<<! ({ty}({zero}) + {ty}({bits} + 1))"), 6);
            expect(format!("{ty}(3) !>>! ({ty}({zero}) - {ty}({bits} - 1))"), 1);
            for float in ["1e20", "-1e20", "0.0 / 0.0", &format!("{}.0", 1_u128 << bits)] {
                expect(format!("{ty}({zero} + {float})"), least);
                expect(format!("{ty}(Float32({zero} + {float}))"), least);
            }
        }
    }
    assert_eq!(Sandbox::with_main(program).sparrow(&["run", "main.spr", "-O3"]).success(), expected);
}

#[test]
fn maths_gives_the_same_bits_when_interpreted_folded_and_run() {
    let unary = "sin cos tan asin acos atan sinh cosh tanh exp exp2 log log2 log10 cbrt sqrt round rint floor";
    let calls = unary.split(' ').map(|name| format!("{name}(x)"));
    let calls = calls.chain(["atan2", "pow", "hypot"].map(|name| format!("{name}(x, x + x * x)")));
    let mut program = "import std.moreMath, std.ranges\nvar hidden = asFloat(programArgs(0))\n".to_owned();
    let mut main = "fun sprMain\n".to_owned();
    for (index, (call, ty)) in calls.flat_map(|call| [(call.clone(), "Float"), (call, "Float32")]).enumerate() {
        program += &format!(
            "[autoCt] fun f{index}(x: {ty}): {ty} = {call}\n\
            [noInline] fun check{index}(x, interpreted, folded: {ty})\n    \
                let run = f{index}(x + {ty}(hidden))\n    \
                if run != interpreted || run != folded {{ cout << \"{call} of {ty} \" << x << endl }}\n\
            fun test{index}\n    [ct] for step = 1..25\n        [ct] using x = {ty}(Float(step) / 25.3)\n        \
                var same = x\n        check{index}(x, f{index}(x), f{index}(same))\n"
        );
        main += &format!("    test{index}\n");
    }
    let sandbox = Sandbox::with_main(program + &main + "    cout << \"done\"\n");
    assert_eq!(sandbox.sparrow(&["run", "main.spr", "-O3"]).success(), "done");
}

#[test]
fn a_large_frame_cannot_step_over_the_guard_of_its_stack() {
    let sandbox = Sandbox::with_sources(&["large_frame.spr", "large_frame.c"]);
    sandbox.shell("cc -c large_frame.c; ar rcs libpeer.a large_frame.o").success();
    for level in LEVELS {
        let printed = sandbox.sparrow(&["run", "large_frame.spr", level, "-L.", "-lpeer"]).success();
        assert_eq!(printed, "stopped at the guard\n");
    }
}

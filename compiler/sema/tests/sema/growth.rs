//! Ten times the input may take twelve times the work.

use crate::support::check;

fn assert_linear(size: usize, source: impl Fn(usize) -> String) {
    let [small, large] = [size / 10, size].map(|size| {
        let checked = check(&source(size));
        assert_eq!(checked.error_codes(), [""; 0]);
        checked.work()
    });
    assert!(large <= 12 * small, "the work grows from {small} to {large}");
}

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn a_string_argument_is_not_compared_with_every_earlier_one() {
    let declarations = "import std.string\n[initCtor] datatype Key { name: String }\n\
                        datatype Tag(name: String ct)\ndatatype Keyed(key: Key ct)\n\
                        [ct] fun key(name: StringRef) = Key(String(name))\n";
    let uses = |index| format!("using t{index} = Tag(\"n{index}\")\nusing k{index} = Keyed(key(\"n{index}\"))\n");
    assert_linear(200, |count| declarations.to_owned() + &repeated(count, uses));
}

#[test]
fn joining_constants_does_not_copy_the_start_again_for_each() {
    let part = |index| format!(" + \"text{index}\"");
    assert_linear(3000, |count| format!("using text = \"\"{}", repeated(count, part)));
}

#[test]
fn a_call_does_not_try_the_overloads_for_other_datatypes() {
    // Trying one would check the type of its dependent parameter.
    let overload = |index| {
        format!(
            "datatype T{index}\nfun take(like: AnyType, same: typeOf(like), t: T{index}) = 1\n\
             fun call{index} = take(1, 2, T{index}())\n"
        )
    };
    assert_linear(300, |count| repeated(count, overload));
}

//! Whole files, with each sequence grouped by the declarations in its own scope.

use crate::support::check;

#[track_caller]
fn folded(source: &str) -> String {
    let checked = check(source);
    assert_eq!(checked.error_codes(), [""; 0]);
    format!("{source}\n{}", checked.folded_tree())
}

#[test]
fn the_standard_table() {
    insta::assert_snapshot!(folded(
        "fun unchecked a, b, c
    a + b * c - a % b
    a < b == c && a || b ^^ c
    a = b = c + 1
    a = b += c
    a << b == c << -a.size(b + c)
    a .. b - 1 filter c size
"
    ));
}

#[test]
fn each_scope_has_its_own_levels() {
    insta::assert_snapshot!(folded(
        "package Tight
    using oper_precedence_+ = 600
    fun checked = 2 * 3 + 4
    fun generic x = x * 3 + 4

fun outer = 2 * 3 + 4

fun block x
    x - 1 - 2
    if true
        x - 1 - 2
        using oper_assoc_- = -1
"
    ));
}

#[test]
fn the_extensions() {
    insta::assert_snapshot!(folded(
        "using oper_second_? = \":\"
using oper_precedence_? = 75
using oper_assoc_? = -1
using oper_chained_< = true
using oper_chained_<= = true
using oper_precedence_^ = 990.5

fun unchecked a, b, c
    a ? b ? 1 : 2 : c ? 3 : 4
    a < b + 1 <= c && a < c
    -a ^ b * c
"
    ));
}

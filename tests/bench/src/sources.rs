//! Large programs, generated.

const LINES_PER_FUNCTION: usize = 10;

/// The constants of the function at `index`, which keep the functions from being copies of one another.
fn constants(index: usize) -> (usize, usize, usize) {
    (index % 97 + 2, index % 13 + 3, index % 7 + 1)
}

/// Ten-line functions with arithmetic, a branch, a loop and a call of the one before.
pub fn functions_in_sparrow(lines: usize) -> String {
    let count = lines / LINES_PER_FUNCTION;
    let function = |index| {
        let ((a, b, c), callee) = (constants(index), index - 1);
        format!(
            "fun f{index}(x, y: Int): Int
    var sum = x * {a} + y
    if sum % {b} == 0
        sum = sum / 2 + {c}
    else
        sum -= y * {c}
    var i = 0
    while i < {b} ; i++
        sum += i * x - {a}
    return f{callee}(sum % 1000, i + {c}) + 1
"
        )
    };
    let functions: String = (1..=count).map(function).collect();
    format!("fun f0(x, y: Int): Int = x + y\n{functions}fun sprMain\n    cout << f{count}(1, 2) << endl\n")
}

/// The same program in C, in as many lines.
pub fn functions_in_c(lines: usize) -> String {
    let count = lines / LINES_PER_FUNCTION;
    let function = |index| {
        let ((a, b, c), callee) = (constants(index), index - 1);
        format!(
            "static int f{index}(int x, int y) {{
    int sum = x * {a} + y;
    if (sum % {b} == 0)
        sum = sum / 2 + {c};
    else
        sum -= y * {c};
    int i = 0;
    for (; i < {b}; i++)
        sum += i * x - {a};
    return f{callee}(sum % 1000, i + {c}) + 1; }}
"
        )
    };
    let functions: String = (1..=count).map(function).collect();
    format!(
        "int printf(const char *, ...);\nstatic int f0(int x, int y) {{ return x + y; }}\n{functions}\
         int main(void) {{ printf(\"%d\\n\", f{count}(1, 2)); }}\n"
    )
}

/// A program with `count` instances, half of a generic datatype and half of a generic function.
pub fn instances(count: usize) -> String {
    const PER_FUNCTION: usize = 10;
    let functions = count / 2 / PER_FUNCTION;
    let function = |index: usize| {
        let call = |offset| format!("    total += weigh(Box({})(total))\n", index * PER_FUNCTION + offset);
        format!("fun f{index}(total: !Int)\n{}", (0..PER_FUNCTION).map(call).collect::<String>())
    };
    let calls: String = (0..functions).map(|index| format!("    f{index}(total)\n")).collect();
    format!(
        "[initCtor]\ndatatype Box(n: Int ct)\n    using weight = n\n    value: Int\n\
         fun weigh(this: Box) = value % 7 + weight\n{}\
         fun sprMain\n    var total = 0\n{calls}    cout << total << endl\n",
        (0..functions).map(function).collect::<String>()
    )
}

/// One expression with `count` operators.
pub fn long_sequence(count: usize) -> String {
    sequence(count, None)
}

/// The same, with an operand of the wrong type in the middle.
pub fn long_wrong_sequence(count: usize) -> String {
    sequence(count, Some(count / 2))
}

fn sequence(count: usize, wrong: Option<usize>) -> String {
    let term = |index: usize| match wrong {
        Some(wrong) if wrong == index => " + true",
        _ => [" + a", " * b", " - 3", " + b"][index % 4],
    };
    format!(
        "fun sprMain\n    var a = 2\n    var b = 3\n    cout << a{} << endl\n",
        (0..count).map(term).collect::<String>()
    )
}

/// A pipeline of `count` stages, which filter and map in turn.
pub fn stages(count: usize) -> String {
    let stage = |index: usize| match index % 2 {
        0 => format!(" filter (fun x = x % {} != 1)", index + 7),
        _ => format!(" map (fun x = x + {index})"),
    };
    sum_of_range(&format!("(0..(1000 * n)){}", joined(count, "", stage)))
}

/// `count` ranges, joined by `++`.
pub fn joined_ranges(count: usize) -> String {
    sum_of_range(&joined(count, " ++ ", |index| format!("({index}..(n + {}))", index + 2)))
}

fn sum_of_range(range: &str) -> String {
    format!(
        "import std.ranges\nfun sprMain\n    let n = Int(programArgs.size)\n    var total = 0\n    for x = {range}\n        \
         total += x\n    cout << total << endl\n"
    )
}

/// A condition that compares a string with `count` temporary ones.
pub fn alternatives(count: usize) -> String {
    let condition = joined(count, " || ", |index| format!("s == String(\"a{index}\")"));
    format!(
        "import std.string\nfun sprMain\n    let s = toString(\"a\", programArgs.size)\n    cout << ({condition}) << endl\n"
    )
}

/// One chain of `count` comparisons.
pub fn chained_comparisons(count: usize) -> String {
    let chain = joined(count + 1, " < ", |index| format!("n + {index}"));
    format!(
        "using oper_chained_< = true\nfun sprMain\n    let n = Int(programArgs.size)\n    cout << ({chain}) << endl\n"
    )
}

/// `count` modules, each of which imports the one before, and so passes on all the earlier ones.
pub fn chained_modules(count: usize) -> Vec<(String, String)> {
    let text = |index: usize| match index.checked_sub(1) {
        None => "fun f0(x: Int): Int = x\n".to_owned(),
        Some(before) => format!("import m{before}\nfun f{index}(x: Int): Int = f{before}(x) + {index}\n"),
    };
    (0..count).map(|index| (format!("m{index}.spr"), text(index))).collect()
}

pub fn use_of_chained_modules(count: usize) -> String {
    format!("import m{0}\nfun sprMain\n    cout << f{0}(1) << endl\n", count - 1)
}

/// A generic datatype and a generic function, each given `count` different strings at compile time.
pub fn ct_strings(count: usize) -> String {
    let declarations = "import std.string\ndatatype Tag(name: String ct)\n    value: Int\n\
                        fun weigh(name: String ct, x: Int): Int = x + Int(name.size)\n";
    with_terms(declarations, count, |index| format!("weigh(\"name{index}\", Tag(\"name{index}\")().value)"))
}

/// `count` datatypes, each with a `+` of its own, which is called once.
pub fn operator_overloads(count: usize) -> String {
    let overload = |index| format!("fun +(a, b: T{index}): Int = a.value + b.value\n");
    with_terms(&with_datatypes(count, overload), count, |index| format!("T{index}(1) + T{index}(2)"))
}

/// A datatype with `count` constructors, each of which is called once.
pub fn constructors(count: usize) -> String {
    let constructor = |index| format!("fun ctor(this: !Sum, part: T{index})\n    this.value ctor part.value\n");
    let declarations = format!("datatype Sum\n    value: Int\n{}", with_datatypes(count, constructor));
    with_terms(&declarations, count, |index| format!("Sum(T{index}(1)).value"))
}

/// A function with an overload for each of `count` concepts, each of which is called once.
pub fn concept_overloads(count: usize) -> String {
    let overload = |index| {
        format!("concept C{index}(x) if typeOf(x) == T{index}\nfun weigh(x: C{index}): Int = x.value + {index}\n")
    };
    with_terms(&with_datatypes(count, overload), count, |index| format!("weigh(T{index}(1))"))
}

/// `count` string literals, joined by `+`.
pub fn joined_literals(count: usize) -> String {
    format!("fun sprMain\n    cout << ({}) << endl\n", joined(count, " + ", |index| format!("\"text{index}\"")))
}

/// The datatypes `T0`, `T1` and so on, each with what `follows` it.
fn with_datatypes(count: usize, follows: impl Fn(usize) -> String) -> String {
    joined(count, "", |index| format!("[initCtor]\ndatatype T{index}\n    value: Int\n{}", follows(index)))
}

/// A program that adds up `count` terms, a statement for each.
fn with_terms(declarations: &str, count: usize, term: impl Fn(usize) -> String) -> String {
    let statements = joined(count, "", |index| format!("    total += {}\n", term(index)));
    format!("{declarations}fun sprMain\n    var total = 0\n{statements}    cout << total << endl\n")
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

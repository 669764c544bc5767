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

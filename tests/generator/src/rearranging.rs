//! The second oracle: changes to a program that must change nothing that it prints.

use fastrand::Rng;

use crate::modules::Module;

/// Those with operators of their own are named, which loads them but brings nothing into scope.
const UNUSED_IMPORTS: [&str; 12] = [
    "import math",
    "import std.set",
    "import std.heap",
    "import std.format",
    "import std.function",
    "import std.staticArray",
    "import std.vector",
    "import ops.power",
    "import ops.sets",
    "import unused = ops.checked",
    "import unused = ops.qdl",
    "import unused = ops.flare",
];

/// Each `§` stands for a name that nothing else has.
const UNUSED_DECLARATIONS: [&str; 9] = [
    "fun §(a, b: Int) = a * b - a + b",
    "fun §(a: AnyType) = a.missing",
    "using § = Vector(String)",
    "using § = isValid(1 + 2 * Int8(3))",
    "[ct] var § = String(\"un\") + \"used\"",
    "var §: Optional(Cell)",
    "concept §(x) if isValid(x + x)",
    "datatype §\n    next: SharedPtr(§)",
    "package §\n    [override] fun +(a, b: Int) = a",
];

/// Shuffles the declarations and imports of each module, after perhaps adding unused ones.
pub fn rearrange(modules: &mut [Module], seed: u64) {
    let mut random = Rng::with_seed(seed);
    for Module { name, declarations } in modules {
        let import = random.choice(UNUSED_IMPORTS).filter(|_| random.u8(..3) == 0);
        declarations.extend(import.map(|import| format!("[private] {import}\n")));
        if let Some(declaration) = random.choice(UNUSED_DECLARATIONS).filter(|_| random.bool()) {
            declarations.push(declaration.replace('§', &format!("unused_{name}")) + "\n");
            if name != "preamble" {
                declarations.push("[private] import preamble\n".to_owned());
            }
        }
        random.shuffle(declarations);
    }
}

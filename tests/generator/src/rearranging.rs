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

/// Shuffles the declarations and imports, after perhaps adding unused ones. The choices depend on `seed` and on the
/// module's name, so a module is rearranged alike in whatever program it is.
pub fn rearrange(module: &mut Module, seed: u64) {
    let mut random = Rng::with_seed(module.name.bytes().map(u64::from).fold(seed, crate::values::mix));
    let import = UNUSED_IMPORTS[random.usize(..UNUSED_IMPORTS.len())];
    module.declarations.extend(random.bool().then(|| format!("[private] {import}\n")));
    // The declarations need the names that the preamble imports.
    if !module.name.ends_with("_override") && random.bool() {
        let declaration = UNUSED_DECLARATIONS[random.usize(..UNUSED_DECLARATIONS.len())];
        module.declarations.push(declaration.replace('§', &format!("unused_{}", module.name)) + "\n");
    }
    random.shuffle(&mut module.declarations);
}

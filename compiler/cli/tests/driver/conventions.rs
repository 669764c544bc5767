//! For random signatures on AArch64, our calls and definitions pass each value as clang's do.

use fastrand::Rng;

use crate::support::Sandbox;

const SIGNATURES: usize = 300;
const STRUCTS: usize = 60;

/// Each in Sparrow and in C. Those from `PROMOTED` on can be variable arguments.
const SCALARS: [(&str, &str); 12] = [
    ("Bool", "_Bool"),
    ("Char", "char"),
    ("Int8", "signed char"),
    ("UInt8", "unsigned char"),
    ("Int16", "short"),
    ("UInt16", "unsigned short"),
    ("Float32", "float"),
    ("Float", "double"),
    ("Int", "int"),
    ("UInt32", "unsigned"),
    ("Int64", "long"),
    ("UntypedPtr", "void *"),
];
const PROMOTED: usize = 7;

/// Functions of the C library with one, two and three `int`s before their `...`.
const VARIADIC: [&str; 3] = ["syscall", "fcntl", "semctl"];

/// One program in both languages. Type `N` is called `TN`, and the global `gN` has it.
#[derive(Default)]
struct Twins {
    sparrow: String,
    c: String,
    /// What each `callN` calls.
    callees: Vec<String>,
}

impl Twins {
    fn new(random: &mut Rng) -> Self {
        let mut twins = Self::default();
        for (index, (sparrow, c)) in SCALARS.iter().enumerate() {
            twins.sparrow += &format!("using T{index} = {sparrow}\n");
            twins.c += &format!("typedef {c} T{index};\n");
        }
        (SCALARS.len()..SCALARS.len() + STRUCTS).for_each(|index| twins.add_struct(index, random));
        for index in 0..SCALARS.len() + STRUCTS {
            twins.sparrow += &format!("var g{index}: T{index}\n");
            twins.c += &format!("T{index} g{index};\n");
        }
        for (fixed, name) in (1..).zip(VARIADIC) {
            twins.c += &format!("int {name}({}...);\n", "int, ".repeat(fixed));
        }
        (0..SIGNATURES).for_each(|index| twins.add_signature(index, random));
        twins
    }

    /// Half have floats of one type, which the conventions treat apart.
    fn add_struct(&mut self, index: usize, random: &mut Rng) {
        let float = random.bool().then(|| random.usize(PROMOTED - 1..=PROMOTED));
        self.sparrow += &format!("[bitcopiable] datatype T{index}\n");
        self.c += "typedef struct { ";
        for field in 0..random.usize(1..=5) {
            let ty = float.unwrap_or_else(|| random.usize(..SCALARS.len()));
            self.sparrow += &format!("    f{field}: T{ty}\n");
            self.c += &format!("T{ty} f{field}; ");
        }
        self.c += &format!("}} T{index};\n");
    }

    fn add_signature(&mut self, index: usize, random: &mut Rng) {
        let int = SCALARS.iter().position(|it| it.0 == "Int").unwrap();
        let fixed = index.is_multiple_of(3).then(|| random.usize(1..=VARIADIC.len()));
        let (count, first) = (random.usize(..14), if fixed.is_some() { PROMOTED } else { 0 });
        let mut any =
            || if random.bool() { random.usize(first..SCALARS.len()) } else { SCALARS.len() + random.usize(..STRUCTS) };
        let result = if fixed.is_some() { int } else { any() };
        let types: Vec<_> = std::iter::repeat_n(int, fixed.unwrap_or(0)).chain((0..count).map(|_| any())).collect();
        let list = |item: fn(usize, usize) -> String| {
            types.iter().enumerate().map(|(position, &ty)| item(position, ty)).collect::<Vec<_>>().join(", ")
        };
        let (sparrow, c) = (list(|at, ty| format!("p{at}: T{ty}")), list(|at, ty| format!("T{ty} p{at}")));
        let arguments = list(|_, ty| format!("g{ty}"));
        let callee = fixed.map_or(format!("foreign{index}"), |fixed| VARIADIC[fixed - 1].to_owned());
        self.sparrow += &format!(
            "[native(\"{callee}\")] fun foreign{index}({sparrow}): T{result}\n\
            [native(\"call{index}\")] fun call{index} {{ g{result} = foreign{index}({arguments}) }}\n\
            [native(\"own{index}\")] fun own{index}({sparrow}): T{result} = g{result}\n"
        );
        self.c += &format!(
            "T{result} foreign{index}({c});\nvoid call{index}(void) {{ g{result} = {callee}({arguments}); }}\n\
            T{result} own{index}({c}) {{ return g{result}; }}\n"
        );
        self.callees.push(callee);
    }
}

/// LLVM assembly for a target.
struct Module {
    text: String,
    is_apple: bool,
}

impl Module {
    /// How the values travel in the first line that names `name`, from the definition of `function` on.
    fn passing(&self, function: &str, name: &str) -> Vec<String> {
        let names = |line: &str, name| line.contains(&format!(" @{name}("));
        let mut lines = self.text.lines().skip_while(|line| !(line.starts_with("define") && names(line, function)));
        let line = lines.find(|line| names(line, name)).unwrap_or_else(|| panic!("{function} lacks {name}"));
        let (head, rest) = line.split_once(&format!(" @{name}(")).unwrap();
        let head = head.split_once("call ").map_or(head, |parts| parts.1);
        let (result, fixed) = head.split_once(" (").map_or((head, None), |(result, fixed)| (result, Some(fixed)));
        let values = rest.rsplit_once(')').unwrap().0.split(", ").filter(|value| !value.is_empty());
        let shape = format!("fixed: {:?}", fixed.map(|fixed| fixed.matches(',').count()));
        [self.result(result), shape].into_iter().chain(values.map(|value| self.argument(value))).collect()
    }

    fn argument(&self, text: &str) -> String {
        let (ty, marks) = (type_in(text), marks_in(text));
        // Linux gives a small integer a whole register or slot, whose upper bits we fill and never read.
        let is_widened = !self.is_apple && ["i1", "i8", "i16"].contains(&&*ty);
        format!("{} {marks}", if is_widened { "i32" } else { &ty })
    }

    /// A result is in the same registers whether it is a struct or an array, and however wide its integer is.
    fn result(&self, text: &str) -> String {
        if let Some(name) = text.split(' ').find(|word| word.starts_with("%struct.")) {
            let fields = self.text.lines().find_map(|line| line.strip_prefix(&format!("{name} = type "))).unwrap();
            return format!("[{} x {}]", fields.split(',').count(), type_in(&fields.replace(',', "")));
        }
        match (type_in(text), marks_in(text)) {
            // We return these two as an `int`, which is their extended form.
            (ty, marks) if marks == "zeroext" && ty != "i1" => "integer".to_owned(),
            (ty, marks) if ty.starts_with('i') && marks.is_empty() => "integer".to_owned(),
            (ty, marks) => format!("{ty} {marks}").trim_end().to_owned(),
        }
    }
}

/// A pointer travels as an integer does.
fn type_in(text: &str) -> String {
    let is_integer = |word: &str| word.strip_prefix('i').is_some_and(|bits| bits.parse::<u8>().is_ok());
    let scalar = text.split(' ').find(|&word| is_integer(word) || ["void", "ptr", "float", "double"].contains(&word));
    let array = || text.find('[').zip(text.find(']')).map(|(start, end)| &text[start..=end]);
    scalar.or_else(array).unwrap_or_else(|| panic!("no type in `{text}`")).replace("ptr", "i64")
}

/// The attributes that bear on where a value goes.
fn marks_in(text: &str) -> String {
    ["signext", "zeroext", "alignstack(8)", "sret", "byval"].into_iter().filter(|mark| text.contains(mark)).collect()
}

fn compare_with_clang(target: &str, seed: u64) {
    let Twins { sparrow, c, callees } = Twins::new(&mut Rng::with_seed(seed));
    let sandbox = Sandbox::with_main(sparrow);
    sandbox.write("main.c", c);
    let module = |text| Module { text, is_apple: target.contains("apple") };
    let ours = module(sandbox.sparrow(&["build", "main.spr", "--emit=llvm", "--target", target]).success());
    let clang = format!("clang-22 --target={target} -ffreestanding -S -emit-llvm -o - main.c");
    let theirs = module(sandbox.shell(&clang).success());
    for (index, callee) in callees.iter().enumerate() {
        let (call, own) = (format!("call{index}"), format!("own{index}"));
        assert_eq!(ours.passing(&call, callee), theirs.passing(&call, callee), "in {call}");
        assert_eq!(ours.passing(&own, &own), theirs.passing(&own, &own), "in {own}");
    }
}

#[test]
fn signatures_agree_with_clang_on_macos() {
    compare_with_clang("arm64-apple-macos", 1);
}

#[test]
fn signatures_agree_with_clang_on_aarch64_linux() {
    compare_with_clang("aarch64-linux-gnu", 2);
}

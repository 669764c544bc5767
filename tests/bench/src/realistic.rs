//! A program of many modules, with datatypes, generics, containers, lambdas and pipelines, and its twin in C++.
//!
//! The modules form a binary tree of imports, and each has four entities: a record, its table and their functions. The
//! twin has a plain loop for the pipeline, as `std::views` would take most of its compile time.

/// These make 20,000 lines.
pub const MODULES: usize = 100;

const IMPORTS: &str = "common, std.vector, std.string, std.map, std.optional, std.function, std.ranges, std.algorithms";

const COMMON_IN_SPARROW: &str = include_str!("../programs/realistic/common.spr");
const COMMON_IN_CPP: &str = include_str!("../programs/realistic/common.h");
const ENTITY_IN_SPARROW: &str = include_str!("../programs/realistic/entity.spr.in");
const ENTITY_IN_CPP: &str = include_str!("../programs/realistic/entity.cpp.in");

/// The same lines in both languages.
struct Twins {
    sparrow: &'static [&'static str],
    cpp: &'static [&'static str],
}

/// What else each entity of a module does: a sort, a callback, a map of records, and nothing.
const EXTRAS: [Twins; 4] = [
    Twins {
        sparrow: &[
            "sort(table.store.items.all, (fun a, b = a.score < b.score))",
            "sum = mix(sum, Int64(table.store.items(3).score))",
        ],
        cpp: &[
            "std::sort(table.store.items.begin(), table.store.items.end(), [](auto& a, auto& b) { return a.score < b.score; });",
            "sum = mix(sum, table.store.items[3].score);",
        ],
    },
    Twins {
        sparrow: &[
            "let step: Function(Int64, Int64) = (fun.{seed} (x: Int64): Int64 = mix(x, seed))",
            "sum = step(sum)",
        ],
        cpp: &["std::function<long(long)> step = [seed](long x) { return mix(x, seed); };", "sum = step(sum);"],
    },
    Twins {
        sparrow: &[
            "var byId: Map(Int, Record$ID)",
            "for record = table.store.items.all",
            "    byId(record.score) = record",
            "sum = mix(sum, Int64(byId.size))",
        ],
        cpp: &[
            "std::unordered_map<int, Record$ID> byId;",
            "for (auto& record : table.store.items) byId[record.score] = record;",
            "sum = mix(sum, byId.size());",
        ],
    },
    Twins { sparrow: &[], cpp: &[] },
];

/// The name and the text of each file. The program starts in `main.spr`, and its root module is `m0.spr`.
pub fn in_sparrow(modules: usize) -> Vec<(String, String)> {
    let main = "import m0\n\nfun sprMain\n    cout << run0(Int64(programArgs.size)) << endl\n";
    let others = [("common.spr", COMMON_IN_SPARROW), ("main.spr", main)].map(|(name, text)| (name.into(), text.into()));
    (0..modules).map(|index| module_in_sparrow(index, modules)).chain(others).collect()
}

/// The name of a module halfway through the program, and its text with one more line, which moves most of the others.
pub fn edited_module(modules: usize) -> (String, String) {
    let (name, text) = module_in_sparrow(modules / 2, modules);
    (name, text.replacen("    return table\n", "    table.insert(count, 1)\n    return table\n", 1))
}

fn module_in_sparrow(index: usize, modules: usize) -> (String, String) {
    let imports: String = children(index, modules).map(|child| format!(", m{child}")).collect();
    let entities = entities(index, ENTITY_IN_SPARROW, |twins| twins.sparrow);
    let calls: String = callees(index, modules).map(|callee| format!("    seed = {callee}(seed)\n")).collect();
    let run = format!("fun run{index}(seed: Int64): Int64\n{calls}    return seed\n");
    (format!("m{index}.spr"), format!("[private] import {IMPORTS}{imports}\n{entities}\n{run}"))
}

/// The twin, as one unit.
pub fn in_cpp(modules: usize) -> String {
    let module = |index| {
        let imports: String = children(index, modules).map(|child| format!("long run{child}(long);\n")).collect();
        let entities = entities(index, ENTITY_IN_CPP, |twins| twins.cpp);
        let calls: String = callees(index, modules).map(|callee| format!("    seed = {callee}(seed);\n")).collect();
        format!("{imports}{entities}long run{index}(long seed) {{\n{calls}    return seed;\n}}\n")
    };
    let main = "#include <cstdio>\nint main(int n, char**) { printf(\"%ld\\n\", run0(n)); }\n";
    format!("{COMMON_IN_CPP}{}{main}", (0..modules).map(module).collect::<String>())
}

fn entities(module: usize, template: &str, language: fn(&Twins) -> &[&str]) -> String {
    let entity = |(index, extra): (usize, _)| {
        let extra: String = language(extra).iter().map(|line| format!("    {line}\n")).collect();
        let (id, key) = (format!("{module}x{index}"), 3 + (module * 7 + index) % 17);
        template.replace("$EXTRA", &extra).replace("$ID", &id).replace("$KEY", &key.to_string())
    };
    EXTRAS.iter().enumerate().map(entity).collect()
}

fn children(module: usize, modules: usize) -> impl Iterator<Item = usize> {
    [2 * module + 1, 2 * module + 2].into_iter().filter(move |&child| child < modules)
}

fn callees(module: usize, modules: usize) -> impl Iterator<Item = String> {
    let reports = (0..EXTRAS.len()).map(move |index| format!("report{module}x{index}"));
    reports.chain(children(module, modules).map(|child| format!("run{child}")))
}

//! Lists the pages in `codes/` for `src/codes.rs` to embed.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=codes");
    let mut codes = Vec::new();
    for entry in fs::read_dir("codes")? {
        codes.extend(entry?.file_name().to_string_lossy().strip_suffix(".md").map(str::to_owned));
    }
    codes.sort();
    let entry = |code| {
        format!(
            "Code {{ name: {code:?}, page: include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/codes/{code}.md\")) }},\n"
        )
    };
    let out_dir = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&out_dir).join("codes.rs"), format!("&[\n{}]", String::from_iter(codes.iter().map(entry))))
}

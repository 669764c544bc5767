//! Lists the library's modules for `lib.rs` to embed.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=.");
    let mut paths = Vec::new();
    collect_modules(Path::new("."), "", &mut paths)?;
    paths.sort();
    let entries: String = paths
        .iter()
        .map(|path| format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n"))
        .collect();
    let out_dir = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&out_dir).join("modules.rs"), format!("&[\n{entries}]"))
}

fn collect_modules(folder: &Path, prefix: &str, paths: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect_modules(&entry.path(), &format!("{path}/"), paths)?;
        } else if path.ends_with(".spr") {
            paths.push(path);
        }
    }
    Ok(())
}

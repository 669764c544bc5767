//! The source text of the standard library, so that an installed compiler needs no files beside it.

/// Every module as its path under the library's root and its text, sorted by path.
pub static MODULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

/// A Python script that makes gdb show what the library's datatypes hold.
pub static GDB_SCRIPT: &str = include_str!("gdb.py");

/// The text of the module at `path`, such as `std/vector.spr`.
pub fn source(path: &str) -> Option<&'static str> {
    let index = MODULES.binary_search_by_key(&path, |&(path, _)| path).ok()?;
    Some(MODULES[index].1)
}

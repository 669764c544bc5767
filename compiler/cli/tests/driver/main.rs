//! `build`, `run`, `check` and `parse` from end to end, and what they make in the hands of other tools.

mod c_calls;
mod cache;
mod commands;
mod conventions;
mod failures;
mod interpreter;
mod leaks;
mod levels;
mod machine;
mod outputs;
mod parse;
mod progress;
mod samples;
mod sanitizers;
mod saved_files;
mod shipping;
#[path = "../support/mod.rs"]
mod support;
mod system;
#[cfg(all(target_arch = "x86_64", target_env = "gnu"))]
mod targets;

use std::fs;

use support::{Sandbox, assert_has, repository};

const HELLO: &str = "fun sprMain\n    cout << \"hello\" << endl\n";
const WRONG: &str = "fun sprMain\n    cout << missing << endl\n";
const LEVELS: [&str; 2] = ["-O0", "-O3"];

impl Sandbox {
    fn with_main(text: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write("main.spr", text);
        sandbox
    }

    /// Holds copies of these files of `sources`.
    fn with_sources(names: &[&str]) -> Self {
        let sandbox = Self::new();
        let folder = repository("compiler/cli/tests/driver/sources");
        names.iter().for_each(|name| _ = sandbox.write(name, fs::read(folder.join(name)).unwrap()));
        sandbox
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("cannot read {name}: {error}"))
    }

    /// The lines of a source that end with a comment: each one's number, and the comment.
    fn remarks(&self, name: &str) -> Vec<(usize, String)> {
        let source = String::from_utf8(self.read(name)).unwrap();
        let remark = |(number, line): (usize, &str)| Some((number, line.split_once("} // ")?.1.to_owned()));
        let remarks: Vec<_> = (1..).zip(source.lines()).filter_map(remark).collect();
        assert!(!remarks.is_empty(), "{name} has no remarks");
        remarks
    }
}

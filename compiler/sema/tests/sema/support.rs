//! Compiles a program that exists only in memory.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

use sparrow_sema::{Compilation, Loader, Options, ask};
use sparrow_syntax::{NodeId, print};

const MAIN: &str = "main.spr";

struct OneFile(String);

impl Loader for OneFile {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Ok(self.0.clone().into_bytes())
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        (path == Path::new(MAIN)).then(|| path.to_owned())
    }

    fn library(&self, path: &str) -> Option<Cow<'static, str>> {
        sparrow_stdlib::source(path).map(Cow::Borrowed)
    }

    fn library_modules(&self) -> Vec<String> {
        sparrow_stdlib::MODULES.iter().map(|module| module.0.to_owned()).collect()
    }

    fn print(&self, _: &[u8]) {}
}

pub struct Checked {
    compilation: Compilation,
    root: NodeId,
}

pub fn check(source: &str) -> Checked {
    let mut compilation =
        sparrow_advice::compilation(OneFile(source.to_owned()), Options { record: true, ..Options::default() });
    let root = compilation.check_file(Path::new(MAIN)).unwrap();
    ask::complete_record(&mut compilation.checker(), root);
    Checked { compilation, root }
}

impl Checked {
    pub fn folded_tree(&self) -> String {
        print::file(self.compilation.ast(), self.compilation.sources(), self.root, &|node| {
            self.compilation.record().folded(node)
        })
    }

    /// A count of what checking has made and run, which unlike its time is the same on every run.
    pub fn work(&self) -> u64 {
        self.compilation.program().exprs.len() as u64 + self.compilation.steps_taken()
    }

    pub fn error_codes(&self) -> Vec<&'static str> {
        self.compilation
            .diagnostics()
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .map(|error| error.code)
            .collect()
    }
}

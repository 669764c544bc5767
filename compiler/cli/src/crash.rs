//! What the user sees when the compiler itself is at fault.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::{self, PanicHookInfo};

use crate::{cleanup, output};

const INTERNAL_ERROR_STATUS: i32 = 101;

pub fn install_panic_hook() {
    panic::set_hook(Box::new(|panic| {
        output::print_to_stderr(describe(panic).as_bytes());
        cleanup::remove_temporaries_after_crash();
        crate::exit(INTERNAL_ERROR_STATUS)
    }));
}

/// Makes a panic unwind after its report, for a caller that catches it.
pub fn survive_panics() {
    panic::set_hook(Box::new(|panic| output::print_to_stderr(describe(panic).as_bytes())));
}

fn describe(panic: &PanicHookInfo) -> String {
    let mut text = format!("error: internal compiler error: {}\n", panic.payload_as_str().unwrap_or("unknown cause"));
    if let Some(place) = sparrow_syntax::crash_site::describe() {
        text += &format!("  --> {place}\n");
    }
    text += "  = note: this is a bug in sparrow, not in your program\n";
    if let Some(location) = panic.location() {
        text += &format!("  = note: sparrow {} stopped at {location}\n", env!("CARGO_PKG_VERSION"));
    }
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        text += &backtrace.to_string();
    }
    text
}

#[cfg(test)]
mod tests {
    use std::borrow::Cow;
    use std::path::{Path, PathBuf};
    use std::process::Command;
    use std::{env, fs, io};

    use sparrow_sema::{Loader, Options};

    use super::*;

    /// Stands for a bug that the last statement of its only file runs into.
    struct FaultyLoader;

    impl Loader for FaultyLoader {
        fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
            Ok("[ct] fun speak { cout << 1 << endl }\nfun sprMain\n    /* é */ speak()\n".into())
        }

        fn identity(&self, _: &Path) -> Option<PathBuf> {
            None
        }

        fn library(&self, path: &str) -> Option<Cow<'static, str>> {
            sparrow_stdlib::source(path).map(Cow::Borrowed)
        }

        fn library_modules(&self) -> Vec<String> {
            Vec::new()
        }

        fn print(&self, _: &[u8]) {
            panic!("a planted fault");
        }
    }

    /// The hook ends the process, so the test runs a second copy of itself.
    #[test]
    fn an_internal_error_names_its_place_and_leaves_no_files() {
        const IS_COPY: &str = "SPARROW_TEST_CRASH";
        if env::var_os(IS_COPY).is_some() {
            install_panic_hook();
            let _folder = cleanup::Temporary::folder().unwrap();
            sparrow_advice::compilation(FaultyLoader, Options::default()).check_file("main.spr".as_ref());
            return;
        }
        let folder = tempfile::tempdir().unwrap();
        let mut copy = Command::new(env::current_exe().unwrap());
        let outcome = copy.arg("crash::tests").env(IS_COPY, "1").env("TMPDIR", folder.path()).output().unwrap();
        let report = String::from_utf8_lossy(&outcome.stderr);
        assert!(
            report.starts_with("error: internal compiler error: a planted fault\n  --> main.spr:3:13\n"),
            "{report}"
        );
        assert_eq!(outcome.status.code(), Some(INTERNAL_ERROR_STATUS));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }
}

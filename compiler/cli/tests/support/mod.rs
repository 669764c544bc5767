//! Runs `sparrow`, and the programs that it builds.

#![allow(dead_code, reason = "each test binary uses a different part")]

pub mod markdown;

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use sparrow_ir::Target;
use tempfile::TempDir;
use wait_timeout::ChildExt;

/// Only a hang takes this long, however busy the machine is.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// A path in the checkout, such as `samples/hello.spr`.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the crate is in compiler/").join(path)
}

/// Those besides this machine's own that the suite runs programs for.
pub fn other_targets() -> &'static [Target] {
    if Target::HOST == Target::X86_64_LINUX { &[Target::AARCH64_LINUX, Target::X86_64_MUSL] } else { &[] }
}

/// The compiler, with none of the settings that the environment may hold for it.
pub fn sparrow() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sparrow"));
    command.env_remove("SPARROW_STDLIB").env_remove("NO_COLOR").env("SPARROW_VERIFY", "1");
    use_suites_cache(&mut command);
    command
}

/// Keeps the builds of `command` out of the user's cache.
pub fn use_suites_cache(command: &mut Command) -> &mut Command {
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR")).env("SPARROW_CACHE_SIZE", "256");
    command.env_remove("SPARROW_NO_CACHE")
}

#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended the process.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    /// Standard output exactly, even if it is not UTF-8.
    pub stdout_bytes: Vec<u8>,
}

impl Outcome {
    /// The standard output of a process that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// The standard error of a process that must have ended with `status`.
    #[track_caller]
    pub fn failure(self, status: i32) -> String {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self.stderr
    }
}

pub fn execute(command: &mut Command) -> Outcome {
    execute_with_input(command, &[])
}

/// The streams are files rather than pipes, so that the child never waits for the test to read.
pub fn execute_with_input(command: &mut Command, input: &[u8]) -> Outcome {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let Some(status) = child.wait_timeout(PATIENCE).unwrap() else {
        child.kill().and_then(|()| child.wait()).unwrap();
        panic!("{command:?} hangs");
    };
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let stdout_bytes = contents(stdout);
    Outcome { status: status.code(), stdout: text(&stdout_bytes), stderr: text(&contents(stderr)), stdout_bytes }
}

fn contents(mut file: File) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    bytes
}

/// An empty folder to write sources in and to run commands from.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Hidden ones included, in order.
    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, contents)).unwrap();
        self
    }

    pub fn sparrow(&self, arguments: &[&str]) -> Outcome {
        execute(sparrow().args(arguments).current_dir(&self.0))
    }

    /// Runs a shell command here. `sparrow` is the compiler under test, and its temporary files go here too.
    pub fn shell(&self, script: &str) -> Outcome {
        let compiler_folder = Path::new(env!("CARGO_BIN_EXE_sparrow")).parent().unwrap();
        let path = format!("{}:{}", compiler_folder.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).current_dir(self.path("")).env("PATH", path).env("TMPDIR", self.path(""));
        execute(use_suites_cache(&mut shell).env_remove("SPARROW_STDLIB").env_remove("NO_COLOR"))
    }

    /// The command that runs an executable in the sandbox.
    pub fn program(&self, name: &str) -> Command {
        let mut command = Command::new(self.path(name));
        command.current_dir(&self.0);
        command
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

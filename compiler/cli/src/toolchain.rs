//! The programs of this machine that link and run code for a target.

use std::env;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use sparrow_ir::{Architecture, System, Target};
use sparrow_syntax::{Diagnostic, Severity};

use crate::Result;

/// Tells qemu where the target's loader and shared libraries are.
const EMULATOR_ROOT_VARIABLE: &str = "QEMU_LD_PREFIX";

pub fn is_installed(tool: &str) -> bool {
    env::var_os("PATH").is_some_and(|path| env::split_paths(&path).any(|folder| folder.join(tool).is_file()))
}

/// The usual name of a C compiler for `target`, and the Debian packages that bring it.
fn usual_compiler(target: Target) -> Option<(&'static str, &'static str)> {
    Some(match target {
        _ if target == Target::HOST => ("cc", "`gcc` and `libc6-dev`"),
        Target::AARCH64_LINUX => ("aarch64-linux-gnu-gcc", "`gcc-aarch64-linux-gnu` and `libc6-dev-arm64-cross`"),
        Target::X86_64_LINUX => ("x86_64-linux-gnu-gcc", "`gcc-x86-64-linux-gnu` and `libc6-dev-amd64-cross`"),
        Target::X86_64_MUSL if target.architecture == Target::HOST.architecture => {
            ("musl-gcc", "`gcc` and `musl-tools`")
        }
        _ => return None,
    })
}

/// `$CC`, which may have arguments as in `ccache gcc`.
pub fn chosen_compiler() -> Option<Command> {
    let setting = env::var_os("CC")?;
    if Path::new(&setting).is_file() {
        return Some(Command::new(setting));
    }
    let mut words =
        setting.as_bytes().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).map(OsStr::from_bytes);
    let mut command = Command::new(words.next()?);
    command.args(words);
    Some(command)
}

/// The C compiler that links programs for `target`.
pub fn compiler(target: Target) -> Result<Command> {
    chosen_compiler().or_else(|| Some(Command::new(usual_compiler(target)?.0))).ok_or_else(|| {
        let message = format!("no C compiler is known to link a program for `{target}` on this machine");
        let error = Diagnostic::unplaced(Severity::Error, "no-linker", message);
        error.help("make an object with `sparrow build -c` and link it there, or name a C compiler in `CC`").into()
    })
}

/// What to do about a C compiler that is missing.
pub fn how_to_get_compiler(target: Target) -> String {
    match usual_compiler(target) {
        Some((_, packages)) => format!("install one (on Debian, the packages {packages}), or name one in `CC`"),
        None => format!("name one for `{target}` in `CC`"),
    }
}

/// How this machine starts the programs of a target.
#[derive(Clone, Copy, Default)]
pub enum Launcher {
    #[default]
    Direct,
    Emulated(Target),
}

impl Launcher {
    pub fn new(target: Target) -> Result<Self> {
        let refuse =
            |message, help| Err(Diagnostic::unplaced(Severity::Error, "cannot-run", message).help(help).into());
        let emulator = emulator(target.architecture);
        if (target.system == System::MacOs) != (Target::HOST.system == System::MacOs) {
            refuse(
                format!("this machine cannot run a program for `{target}`"),
                "make an object with `sparrow build -c`, and link and run it there",
            )
        } else if target.architecture == Target::HOST.architecture {
            Ok(Self::Direct)
        } else if is_installed(&emulator) {
            Ok(Self::Emulated(target))
        } else {
            refuse(
                format!("cannot find `{emulator}`, which runs a program for `{target}` on this machine"),
                "install it (on Debian, the package `qemu-user`), or use `sparrow build` and run the program there",
            )
        }
    }

    /// Runs `executable`, which is told that it is called `name`.
    pub fn command(self, executable: &Path, name: &OsStr) -> Command {
        let Self::Emulated(target) = self else {
            let mut command = Command::new(executable);
            command.arg0(name);
            return command;
        };
        let mut command = Command::new(emulator(target.architecture));
        if env::var_os(EMULATOR_ROOT_VARIABLE).is_none() {
            command.env(EMULATOR_ROOT_VARIABLE, format!("/usr/{target}"));
        }
        command.arg("-0").arg(name).arg(executable);
        command
    }
}

fn emulator(architecture: Architecture) -> String {
    format!("qemu-{}", architecture.name())
}

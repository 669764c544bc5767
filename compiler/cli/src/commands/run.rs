//! `sparrow run`

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use signal_hook::consts::{SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP};
use signal_hook::low_level::signal_name;
use sparrow_eval::{Limits, Trap};
use sparrow_ir::Program;
use sparrow_project::Root;
use sparrow_sema::Lowering;
use sparrow_syntax::{Diagnostic, Severity, SourceMap};

use crate::backend::{CodeArgs, Executable};
use crate::cleanup::Supervised;
use crate::frontend::{self, SourceArgs};
use crate::levels::LevelArgs;
use crate::report::Reporter;
use crate::timings::Timings;
use crate::toolchain::Launcher;
use crate::{Failure, Result, output, project};

/// Shells report a process that a signal killed as this plus the signal's number.
const SIGNAL_STATUS_BASE: i32 = 128;
const STDOUT_DESCRIPTOR: i32 = 1;

#[derive(Args)]
pub struct Run {
    /// The program's main file; the default is the project's
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,

    /// The program's arguments; put `--` before any that starts with `-`
    #[arg(value_name = "ARGS")]
    arguments: Vec<OsString>,

    /// Kept apart, since in a project the first of them is not the file.
    #[arg(last = true, hide = true)]
    after_dashes: Vec<OsString>,

    /// Run the program in the interpreter, which checks every memory access
    #[arg(long, conflicts_with = "sanitize")]
    interpret: bool,

    /// Print how long each phase of the build took
    #[arg(long)]
    timings: bool,

    #[command(flatten)]
    sources: SourceArgs,

    #[command(flatten)]
    levels: LevelArgs,

    #[command(flatten)]
    code: CodeArgs,
}

impl Run {
    /// Gives the program's own status.
    pub fn execute(mut self, reporter: &Reporter) -> Result<i32> {
        self.code.link.load_in_place = true;
        self.code.agree_with(&mut self.sources);
        let launcher = (!self.interpret).then(|| Launcher::new(self.sources.target)).transpose()?;
        if self.file.is_none() && !self.after_dashes.is_empty() && Root::around("".as_ref()).is_none() {
            self.file = Some(self.after_dashes.remove(0).into());
        }
        self.arguments.append(&mut self.after_dashes);
        let root = project::root_for(self.file.as_deref());
        self.sources.enter(root.as_ref(), reporter)?;
        self.levels.add_those_of(&self.sources.project);
        self.code.link.add_those_of(&self.sources.project);
        let file = self.file.clone().or_else(|| project::main_file(root.as_ref()?)).ok_or_else(|| {
            let error = Diagnostic::unplaced(Severity::Error, "no-main", "the project has no `src/main.spr` to run");
            error.help("`sparrow test` runs a library's tests, and `sparrow run FILE` any other program")
        })?;
        let timings = &mut Timings::default();
        let mut compilation = self.sources.check(&file, timings);
        let lowering = Lowering { interpreted: self.interpret, ..self.code.lowering() };
        let mut program = frontend::lower(&mut compilation, lowering, &self.levels, reporter, timings)?;
        let sources = compilation.sources();
        let executable =
            (!self.interpret).then(|| self.code.build_executable(&mut program, sources, reporter, timings));
        let executable = executable.transpose()?;
        if self.timings {
            timings.print();
        }
        match launcher.zip(executable) {
            Some((launcher, executable)) => self.run_natively(launcher, executable, reporter),
            None => self.run_interpreted(ManuallyDrop::into_inner(program), sources, reporter),
        }
    }

    fn run_natively(&self, launcher: Launcher, executable: Executable, reporter: &Reporter) -> Result<i32> {
        let cannot_run = |error| Failure::io("cannot-run", "cannot run the program", &error);
        let mut command = launcher.command(&executable.path, &self.program_name());
        command.args(&self.arguments);
        let (supervised, child) = Supervised::spawn(&mut command).map_err(cannot_run)?;
        // Without its file, nothing is left behind however we end. Only a sanitizer or an emulator still reads it.
        let is_read = self.code.sanitizer().is_some() || matches!(launcher, Launcher::Emulated(_));
        let _kept = is_read.then_some(executable);
        let status = supervised.wait_through_signals(child).map_err(cannot_run)?;
        reporter.report(&SourceMap::default(), status.signal().and_then(describe_crash).as_slice());
        Ok(status.code().unwrap_or_else(|| SIGNAL_STATUS_BASE + status.signal().unwrap_or_default()))
    }

    fn run_interpreted(&self, program: Program, sources: &SourceMap, reporter: &Reporter) -> Result<i32> {
        let arguments = [self.program_name()].into_iter().chain(self.arguments.iter().cloned());
        let arguments: Vec<_> = arguments.map(OsString::into_encoded_bytes).collect();
        // Unlike compile-time code, a program that the user asked to run may take as long as it likes.
        let limits = Limits { steps: u64::MAX, ..Limits::default().scaled(self.sources.ct_budget.unwrap_or(1.0)) };
        let mut write = |descriptor, bytes: &[u8]| {
            if descriptor != STDOUT_DESCRIPTOR {
                output::print_to_stderr(bytes);
            } else if let Err(failure) = output::print(bytes) {
                crate::exit_with_failure(failure, reporter);
            }
        };
        sparrow_eval::run(program, &arguments, limits, &mut std::io::stdin().lock(), &mut write)
            .map_err(|trap| reporter.fail(sources, &[describe_trap(&trap, sources)]))
    }

    fn program_name(&self) -> OsString {
        let of_project = || (&self.sources.project.packages[0].name).into();
        self.file.as_ref().map_or_else(of_project, |file| file.with_extension("").into())
    }
}

/// A shell would announce the crash of its own child, but it sees only the compiler, which exits normally.
fn describe_crash(signal: i32) -> Option<Diagnostic> {
    let cause = match signal {
        SIGSEGV | SIGBUS => "a bad memory access or a stack overflow",
        SIGFPE => "an arithmetic fault",
        SIGILL | SIGTRAP => "an illegal instruction",
        _ => return None,
    };
    let message = format!("the program was killed by {}, after {cause}", signal_name(signal)?);
    let error = Diagnostic::unplaced(Severity::Error, "crashed", message);
    Some(
        error.help(
            "to find the place, use `sparrow run --sanitize` or `--interpret`, or build with `-g` and run it in gdb",
        ),
    )
}

/// Points at the user's innermost line, and at the library's if the fault arose there.
fn describe_trap(Trap { fault, stack }: &Trap, sources: &SourceMap) -> Diagnostic {
    let mut frames: Vec<_> = stack.iter().find(|frame| !sources.is_library(frame.span)).into_iter().collect();
    frames.extend(stack.first().filter(|frame| sources.is_library(frame.span)));
    let error = Diagnostic::unplaced(Severity::Error, fault.code(), format!("the program stopped: {fault}"));
    frames.iter().fold(error, |error, frame| error.label(frame.span, format!("in `{}`", frame.function)))
}

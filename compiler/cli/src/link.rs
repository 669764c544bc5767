//! Links objects with the system's C compiler, and explains why that failed.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Output, Stdio};
use std::{fs, io};

use clap::{Args, ValueHint};
use sparrow_codegen::Options;
use sparrow_ir::{Function, Linkage, Program, System, Target};
use sparrow_project::Project;
use sparrow_syntax::{Diagnostic, Severity, SourceMap};

use crate::cleanup::Supervised;
use crate::frontend::folder_flag;
use crate::report::Reporter;
use crate::{Failure, Result, output, toolchain};

/// It reads the C library faster than the default linker, which shows in every small build.
const FAST_LINKER: &str = "ld.gold";
const FAST_LINKER_FLAGS: &[&str] = &["-fuse-ld=gold", "-fno-use-linker-plugin"];

#[derive(Args, Clone, Default)]
pub struct LinkArgs {
    /// Also look for native libraries in DIR
    #[arg(short = 'L', value_name = "DIR", value_hint = ValueHint::DirPath)]
    library_folders: Vec<PathBuf>,

    /// Link with the native library LIB
    #[arg(short = 'l', value_name = "LIB")]
    libraries: Vec<OsString>,

    /// Make the executable load shared libraries from the -L folders, for `sparrow run` and `sparrow test`
    #[arg(long, hide = true)]
    pub load_in_place: bool,
}

impl LinkArgs {
    pub fn add_those_of(&mut self, project: &Project) {
        self.library_folders.extend(project.native_folders.iter().cloned());
        self.libraries.extend(project.native_libraries.iter().map(OsString::from));
    }

    /// The flags that say the same to another `sparrow`, or to the C compiler.
    pub fn flags(&self) -> impl Iterator<Item = OsString> {
        let folders = self.library_folders.iter().flat_map(|folder| folder_flag("-L", folder));
        folders.chain(self.libraries.iter().flat_map(|library| ["-l".into(), library.clone()]))
    }

    fn loader_flags(&self, target: Target) -> impl Iterator<Item = OsString> {
        let folders = self.library_folders.iter().flat_map(|folder| folder_flag("-rpath", folder));
        // The older kind of path also serves the libraries that a library needs.
        let kind = (target.system != System::MacOs).then(|| "--disable-new-dtags".into());
        folders.chain(kind).flat_map(|flag| ["-Xlinker".into(), flag])
    }

    /// Links the objects of `program` inside the temporary `folder`, and gives the executable's path there.
    pub fn link(
        &self,
        objects: &[Vec<u8>],
        &Options { target, sanitizer, .. }: &Options,
        folder: &Path,
        program: &Program,
        sources: &SourceMap,
        reporter: &Reporter,
    ) -> Result<PathBuf> {
        let executable = folder.join("program");
        let mut arguments: Vec<OsString> = vec!["-o".into(), executable.clone().into()];
        for (index, object) in objects.iter().enumerate() {
            let path = folder.join(format!("{index}.o"));
            fs::write(&path, object).map_err(|error| output::cannot_write(&path, &error))?;
            arguments.push(path.into());
        }
        arguments.extend(sanitizer.map(|sanitizer| format!("-fsanitize={}", sanitizer.name()).into()));
        arguments.extend(self.flags());
        if target.system == System::LinuxMusl {
            arguments.push("-static".into());
        } else if self.load_in_place {
            arguments.extend(self.loader_flags(target));
        }
        arguments.extend(["-lm".into(), "-ldl".into()]);
        if imports(program).any(|import| import.name.starts_with("pthread_") || import.name.starts_with("sem_")) {
            arguments.push("-pthread".into());
        }

        // Whatever makes the fast linker fail, the default one has the last word.
        let has_fast_linker = target == Target::HOST && toolchain::is_installed(FAST_LINKER);
        if has_fast_linker && run_compiler(target, FAST_LINKER_FLAGS, &arguments, folder)?.status.success() {
            return Ok(executable);
        }
        let outcome = run_compiler(target, &[], &arguments, folder)?;
        if outcome.status.success() {
            Ok(executable)
        } else {
            Err(reporter.fail(sources, &explain(&outcome, program, target)))
        }
    }
}

fn imports(program: &Program) -> impl Iterator<Item = &Function> {
    program.functions.values().iter().filter(|function| function.linkage == Linkage::Imported)
}

fn run_compiler(target: Target, flags: &[&str], arguments: &[OsString], folder: &Path) -> Result<Output> {
    let mut command = toolchain::compiler(target)?;
    // Its messages must be in English to be understood, and its own temporary files must go when ours do.
    command.args(flags).args(arguments).env("LC_ALL", "C").env("TMPDIR", folder);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    Supervised::spawn(&mut command).and_then(|(_supervised, child)| child.wait_with_output()).map_err(|error| {
        let name = command.get_program().display();
        if error.kind() != io::ErrorKind::NotFound {
            return Failure::io("no-linker", &format!("cannot run `{name}` to link the program"), &error);
        }
        let message = format!("cannot find the C compiler `{name}`, which links the program");
        let error = Diagnostic::unplaced(Severity::Error, "no-linker", message);
        error.help(toolchain::how_to_get_compiler(target)).into()
    })
}

fn explain(outcome: &Output, program: &Program, target: Target) -> Vec<Diagnostic> {
    let messages = String::from_utf8_lossy(&outcome.stderr);
    let symbols: BTreeSet<_> = messages.lines().filter_map(undefined_symbol).collect();
    let mut errors: Vec<_> = symbols.into_iter().map(|symbol| undefined_symbol_error(symbol, program)).collect();
    errors.sort_by_key(Diagnostic::span);
    errors.extend(messages.lines().filter_map(missing_library).map(|library| {
        let message = format!("cannot find the native library `{library}`");
        Diagnostic::unplaced(Severity::Error, "missing-library", message).help(match library {
            "asan" | "tsan" => "`--sanitize` needs the C compiler's sanitizer libraries; Debian's `gcc` brings them",
            _ => "name its folder with `-L DIR`",
        })
    }));
    if errors.is_empty() {
        let error =
            Diagnostic::unplaced(Severity::Error, "link-failed", format!("linking failed ({})", outcome.status));
        errors.push(if messages.trim().is_empty() { error } else { error.note(messages.trim()) });
    }
    if let Some(compiler) = toolchain::chosen_compiler().filter(|_| target != Target::HOST) {
        let note =
            format!("`CC` names `{}`, which must be a compiler for `{target}`", compiler.get_program().display());
        errors[0] = errors[0].clone().note(note);
    }
    errors
}

fn undefined_symbol_error(symbol: &str, program: &Program) -> Diagnostic {
    let message = format!("the native symbol `{symbol}` is not defined in any linked library");
    let mut error = Diagnostic::unplaced(Severity::Error, "undefined-symbol", message);
    if let Some(import) = imports(program).find(|import| import.name == symbol) {
        error = error.label(import.span, "declared here, without a body");
    }
    error.help("define it, or link its library with `-l LIB` and `-L DIR`")
}

/// Reads a line as GNU ld, gold, lld or mold words it.
fn undefined_symbol(line: &str) -> Option<&str> {
    match line.split_once("undefined reference to ") {
        Some((_, quoted)) => quoted.strip_prefix(['`', '\''])?.strip_suffix('\''),
        None => Some(line.split_once("undefined symbol: ")?.1),
    }
}

fn missing_library(line: &str) -> Option<&str> {
    let (_, rest) = line.split_once("cannot find -l").or_else(|| line.split_once("unable to find library -l"))?;
    rest.split(": ").next()
}

//! `sparrow build`

use std::fs;
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use sparrow_codegen::Format;
use sparrow_sema::Lowering;

use crate::backend::CodeArgs;
use crate::frontend::{self, SourceArgs};
use crate::levels::LevelArgs;
use crate::output::{self, Access};
use crate::report::Reporter;
use crate::timings::Timings;
use crate::{Failure, Result, depfile, testing};

#[derive(Args)]
pub struct Build {
    /// The program's main file
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,

    /// Where to write the result; `-` is standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// Make one object file, which needs no `sprMain`
    #[arg(short = 'c', group = "product")]
    object: bool,

    /// Make an assembly file
    #[arg(short = 'S', group = "product")]
    assembly: bool,

    /// Stop at an earlier form; text goes to standard output unless -o is given
    #[arg(long, value_name = "FORM", group = "product")]
    emit: Option<Emit>,

    /// Write a Make rule that lists the source files that were read
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    depfile: Option<PathBuf>,

    /// Build the `[test]` functions in place of `sprMain`, and list them in FILE, for `sparrow test`
    #[arg(long, value_name = "FILE", hide = true)]
    test_list: Option<PathBuf>,

    /// Print how long each phase took
    #[arg(long)]
    timings: bool,

    #[command(flatten)]
    sources: SourceArgs,

    #[command(flatten)]
    levels: LevelArgs,

    #[command(flatten)]
    code: CodeArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Emit {
    /// The compiler's own intermediate form
    Ir,
    /// LLVM assembly, after optimisation
    Llvm,
    /// The machine's assembly
    Asm,
    /// An object file
    Obj,
}

impl Build {
    pub fn execute(mut self, reporter: &Reporter) -> Result<()> {
        self.sources.sanitizer = self.code.sanitizer();
        let timings = &mut Timings::default();
        let emit = self.emit.or(self.object.then_some(Emit::Obj)).or(self.assembly.then_some(Emit::Asm));
        let mut compilation = self.sources.check(&self.file, timings);
        if let Some(list) = &self.test_list {
            output::protect_sources(list, compilation.files_read())?;
            testing::write_list(&mut compilation, list)?;
        }
        let lowering = Lowering { needs_main: emit.is_none(), ..self.code.lowering() };
        let mut program = frontend::lower(&mut compilation, lowering, &self.levels, reporter, timings)?;
        let (sources, inputs) = (compilation.sources(), compilation.files_read());

        let path = self.output.clone().unwrap_or_else(|| self.default_output(emit));
        [&path].into_iter().chain(&self.depfile).try_for_each(|path| output::protect_sources(path, inputs))?;
        if self.depfile.as_ref().is_some_and(|depfile| output::is_same_place(depfile, &path)) {
            return Err(Failure::new(
                "cannot-write",
                format!("`{}` is both the output and the depfile", path.display()),
            ));
        }

        let mut generate = |format| self.code.generate(&mut program, sources, format, reporter, timings);
        let bytes = match emit {
            Some(Emit::Ir) => program.to_string().into_bytes(),
            Some(Emit::Llvm) => generate(Format::LlvmText)?.remove(0),
            Some(Emit::Asm) => generate(Format::Assembly)?.remove(0),
            Some(Emit::Obj) => generate(Format::SingleObject)?.remove(0),
            None => {
                let executable = self.code.build_executable(&mut program, sources, reporter, timings)?;
                fs::read(&executable.path)
                    .map_err(|error| Failure::io("link-failed", "cannot read what the linker made", &error))?
            }
        };
        // If only one of the two can be written, an old output is safer than an old list of its sources.
        if let Some(depfile) = &self.depfile {
            output::write(depfile, &depfile::rule(&path, inputs), Access::Data)?;
        }
        output::write(&path, &bytes, if emit.is_none() { Access::Executable } else { Access::Data })?;
        if self.timings {
            timings.print();
        }
        Ok(())
    }

    /// A file in the current folder that is named after the source, or standard output.
    fn default_output(&self, emit: Option<Emit>) -> PathBuf {
        let mut name = self.file.file_stem().unwrap_or_default().to_owned();
        match emit {
            None => {}
            Some(Emit::Obj) => name.push(".o"),
            Some(_) if self.assembly => name.push(".s"),
            Some(_) => name = output::STDOUT.into(),
        }
        name.into()
    }
}

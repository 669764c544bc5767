//! `sparrow build`

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use sparrow_codegen::Format;
use sparrow_sema::{Lowering, import_name};

use super::check::check_files;
use crate::backend::CodeArgs;
use crate::frontend::{self, SourceArgs};
use crate::levels::LevelArgs;
use crate::output::{self, Access};
use crate::project::{self, BUILD_FOLDER};
use crate::report::Reporter;
use crate::timings::Timings;
use crate::{Failure, Result, depfile, testing};

#[derive(Args)]
pub struct Build {
    /// The program's main file; the default is the project's
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,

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

    /// Read the main file's text from FILE, for the examples of `sparrow test`
    #[arg(long, value_name = "FILE", hide = true)]
    text_from: Option<PathBuf>,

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
        self.code.agree_with(&mut self.sources);
        self.sources.stand_in = self.file.clone().zip(self.text_from.take());
        let root = project::root_for(self.file.as_deref());
        self.sources.enter(root.as_ref(), reporter)?;
        self.levels.add_those_of(&self.sources.project);
        self.code.link.add_those_of(&self.sources.project);
        let timings = &mut Timings::default();
        let emit = self.emit.or(self.object.then_some(Emit::Obj)).or(self.assembly.then_some(Emit::Asm));
        let (file, stem) = match (&self.file, &root) {
            (None, Some(root)) => {
                let own = &self.sources.project.packages[0];
                let main = project::main_file(root);
                // A library's code is generated as part of the programs that use it.
                if main.is_none() && emit.is_none() && self.output.is_none() {
                    return check_files(&project::modules(root)?, &self.sources, &self.levels, reporter, timings);
                }
                let library = || own.sources.join(import_name(&own.name)).with_extension("spr");
                (main.unwrap_or_else(library), root.folder.join(BUILD_FOLDER).join(&own.name))
            }
            (file, _) => {
                let file = file.clone().unwrap_or_default();
                (file.clone(), file.file_stem().unwrap_or_default().into())
            }
        };
        let mut compilation = self.sources.check(&file, timings);
        if let Some(list) = &self.test_list {
            output::protect_sources(list, compilation.files_read())?;
            testing::write_list(&mut compilation, list)?;
        }
        let lowering = Lowering { needs_main: emit.is_none(), ..self.code.lowering() };
        let mut program = frontend::lower(&mut compilation, lowering, &self.levels, reporter, timings)?;
        let (sources, inputs) =
            (compilation.sources(), &[compilation.files_read(), &self.sources.project.files].concat());

        let path = self.output.clone().unwrap_or_else(|| self.default_output(&stem, emit));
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
        if let Some(folder) = path.parent().filter(|_| self.output.is_none()) {
            fs::create_dir_all(folder).map_err(|error| output::cannot_write(&path, &error))?;
        }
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

    /// `stem` with an extension, or standard output.
    fn default_output(&self, stem: &Path, emit: Option<Emit>) -> PathBuf {
        let mut name = stem.as_os_str().to_owned();
        match emit {
            None => {}
            Some(Emit::Obj) => name.push(".o"),
            Some(_) if self.assembly => name.push(".s"),
            Some(_) => name = output::STDOUT.into(),
        }
        name.into()
    }
}

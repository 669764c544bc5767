//! From IR to objects and executables, with the flags that steer the way.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::FalseyValueParser;
use clap::error::ErrorKind;
use clap::{Args, ValueEnum};
use sparrow_codegen::{Cache, Cpu, Format, Optimization, Options, Services};
use sparrow_ir::{Program, Sanitizer, System, Target};
use sparrow_sema::Lowering;
use sparrow_syntax::SourceMap;

use crate::cache::ObjectCache;
use crate::cleanup::Temporary;
use crate::frontend::SourceArgs;
use crate::link::LinkArgs;
use crate::report::Reporter;
use crate::timings::{Phase, Timings};
use crate::{Result, progress};

const DEFAULT_CACHE_MEGABYTES: u64 = 1024;

/// The flags of every command that generates code.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Code generation")]
pub struct CodeArgs {
    /// How much to optimise; the default is 0
    #[arg(short = 'O', value_name = "LEVEL", overrides_with = "release")]
    level: Option<Level>,

    /// The same as -O3
    #[arg(long, overrides_with = "level")]
    release: bool,

    /// Keep the checks for bad indices, null references and division by zero when optimising
    #[arg(long)]
    checks: bool,

    /// Add debug information
    #[arg(short = 'g')]
    debug_info: bool,

    /// Stop at bad uses of memory and report leaks, or with `=thread` report data races; implies -g
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true, default_missing_value = "address")]
    sanitize: Option<Watched>,

    /// Which processors the program must run on
    #[arg(long, value_enum, default_value_t)]
    cpu: Processor,

    /// Do at most N things at once; the output is the same for any N
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Neither read nor write the cache of objects
    #[arg(long, env = "SPARROW_NO_CACHE", value_parser = FalseyValueParser::new())]
    no_cache: bool,

    /// Keep the cache within this size; the default is 1024
    #[arg(long, value_name = "MEGABYTES", env = "SPARROW_CACHE_SIZE")]
    cache_size: Option<u64>,

    /// Its flag is among the [`SourceArgs`], since the library adapts to it.
    #[arg(skip)]
    target: Target,

    #[command(flatten)]
    pub link: LinkArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Level {
    #[value(name = "0")]
    None,
    #[value(name = "1")]
    Basic,
    #[value(name = "2")]
    Standard,
    #[value(name = "3")]
    Full,
    #[value(name = "s")]
    Size,
}

#[derive(Clone, Copy, ValueEnum)]
enum Watched {
    /// Memory that is out of bounds, freed, out of scope or leaked
    Address,
    /// Data races
    Thread,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Processor {
    /// Any of the target's architecture
    #[default]
    Generic,
    /// This machine's own
    Native,
}

/// A linked program, which is removed when this is dropped.
pub struct Executable {
    pub path: PathBuf,
    _folder: Temporary,
}

impl CodeArgs {
    /// Exchanges what both kinds of flag bear on. Exits with status 2 if they contradict each other.
    pub fn agree_with(&mut self, sources: &mut SourceArgs) {
        let target = sources.target;
        self.target = target;
        sources.sanitizer = self.sanitizer();
        let conflict = if matches!(self.cpu, Processor::Native) && target.architecture != Target::HOST.architecture {
            format!("`--cpu native` means this machine's processor, which cannot run code for `{target}`\n")
        } else if self.sanitize.is_some() && target.system == System::LinuxMusl {
            format!("`--sanitize` needs shared libraries, and a program for `{target}` is static\n")
        } else {
            return;
        };
        clap::Error::raw(ErrorKind::ArgumentConflict, conflict).exit()
    }

    /// The flags that say the same to another `sparrow`, which works on one thread.
    pub fn flags(&self) -> Vec<OsString> {
        let Self {
            level,
            release,
            checks,
            debug_info,
            sanitize: _,
            cpu,
            jobs: _,
            no_cache,
            cache_size,
            target: _,
            ref link,
        } = *self;
        let level = level.and_then(|level| level.to_possible_value()).map(|level| format!("-O{}", level.get_name()));
        let cpu = cpu.to_possible_value().map(|cpu| format!("--cpu={}", cpu.get_name()));
        let switches =
            [("--release", release), ("--checks", checks), ("-g", debug_info), ("-j1", true), ("--no-cache", no_cache)];
        let switches = switches.into_iter().filter(|switch| switch.1).map(|switch| switch.0.to_owned());
        let sanitizer = self.sanitizer().map(|sanitizer| format!("--sanitize={}", sanitizer.name()));
        let cache_size = cache_size.map(|size| format!("--cache-size={size}"));
        switches
            .chain([level, cpu, sanitizer, cache_size].into_iter().flatten())
            .map(OsString::from)
            .chain(link.flags())
            .collect()
    }

    pub fn jobs(&self) -> NonZeroUsize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
    }

    pub fn sanitizer(&self) -> Option<Sanitizer> {
        self.sanitize.map(|watched| match watched {
            Watched::Address => Sanitizer::Address,
            Watched::Thread => Sanitizer::Thread,
        })
    }

    /// A sanitizer's reports take their lines from it.
    fn has_debug_info(&self) -> bool {
        self.debug_info || self.sanitize.is_some()
    }

    /// How to lower a program for an executable.
    pub fn lowering(&self) -> Lowering {
        let checks = self.checks || self.optimization() == Optimization::None;
        Lowering { checks, debug_info: self.has_debug_info(), needs_main: true, interpreted: false }
    }

    pub fn generate(
        &self,
        program: &mut Program,
        sources: &SourceMap,
        format: Format,
        reporter: &Reporter,
        timings: &mut Timings,
    ) -> Result<Vec<Vec<u8>>> {
        let options = self.options(format);
        let cache_bytes = self.cache_size.unwrap_or(DEFAULT_CACHE_MEGABYTES).saturating_mul(1 << 20);
        let cache = if self.no_cache { None } else { ObjectCache::new(cache_bytes) };
        let services = Services { cache: cache.as_ref().map(|it| it as &dyn Cache), progress: Some(&progress::count) };
        let generated = timings.measure(Phase::CODEGEN, || {
            if options.optimization == Optimization::None && !options.debug_info {
                sparrow_codegen::streamline(program);
            }
            sparrow_codegen::generate_with(program, sources, &options, services)
        });
        generated.map_err(|error| reporter.fail(sources, &[*error]))
    }

    pub fn build_executable(
        &self,
        program: &mut Program,
        sources: &SourceMap,
        reporter: &Reporter,
        timings: &mut Timings,
    ) -> Result<Executable> {
        let objects = self.generate(program, sources, Format::Objects, reporter, timings)?;
        timings.measure(Phase::LINK, || {
            let folder = Temporary::folder()?;
            let path =
                self.link.link(&objects, &self.options(Format::Objects), folder.path(), program, sources, reporter)?;
            Ok(Executable { path, _folder: folder })
        })
    }

    fn options(&self, format: Format) -> Options {
        let cpu = match self.cpu {
            Processor::Generic => Cpu::Generic,
            Processor::Native => Cpu::Native,
        };
        Options {
            target: self.target,
            format,
            optimization: self.optimization(),
            cpu,
            debug_info: self.has_debug_info(),
            gdb_script: self.has_debug_info().then_some(sparrow_stdlib::GDB_SCRIPT),
            sanitizer: self.sanitizer(),
            jobs: self.jobs,
        }
    }

    fn optimization(&self) -> Optimization {
        match self.level.unwrap_or(if self.release { Level::Full } else { Level::None }) {
            Level::None => Optimization::None,
            Level::Basic => Optimization::Basic,
            Level::Standard => Optimization::Standard,
            Level::Full => Optimization::Full,
            Level::Size => Optimization::Size,
        }
    }
}

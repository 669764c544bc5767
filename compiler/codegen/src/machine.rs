//! The target machine: optimises a module and emits it.

use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::context::Context;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{CodeModel, FileType, InitializationConfig, RelocMode, Target, TargetMachine, TargetTriple};
use sparrow_ir::{Architecture, Sanitizer, System};

use crate::{Cpu, Format, Optimization, Options};

/// What the code may assume of the processor, in LLVM's words.
#[derive(Hash)]
pub struct Processor {
    name: String,
    features: String,
}

impl Processor {
    pub fn new(options: &Options) -> Self {
        let (name, features) = match (options.cpu, options.target.architecture) {
            (Cpu::Native, _) => {
                (TargetMachine::get_host_cpu_name().to_string(), TargetMachine::get_host_cpu_features().to_string())
            }
            (Cpu::Generic, Architecture::X86_64) => ("x86-64".to_owned(), String::new()),
            (Cpu::Generic, _) if options.target.system == System::MacOs => ("apple-m1".to_owned(), String::new()),
            (Cpu::Generic, Architecture::Aarch64) => ("generic".to_owned(), "+neon".to_owned()),
        };
        Self { name, features }
    }
}

pub struct Machine<'a> {
    target: TargetMachine,
    options: &'a Options,
}

impl<'a> Machine<'a> {
    pub fn new(options: &'a Options) -> Self {
        initialize(options.target.architecture);
        let Processor { name, features } = Processor::new(options);
        let level = match options.optimization {
            Optimization::None => OptimizationLevel::None,
            Optimization::Basic => OptimizationLevel::Less,
            Optimization::Standard | Optimization::Size => OptimizationLevel::Default,
            Optimization::Full => OptimizationLevel::Aggressive,
        };
        let triple = triple(options.target);
        let target = Target::from_triple(&triple)
            .expect("the target is initialised")
            .create_target_machine(&triple, &name, &features, level, RelocMode::PIC, CodeModel::Default)
            .expect("the target has a machine");
        Self { target, options }
    }

    pub fn create_module<'ctx>(&self, context: &'ctx Context) -> Module<'ctx> {
        // The name ends up in the object, so it must not depend on the folder.
        let module = context.create_module("sparrow");
        module.set_triple(&self.target.get_triple());
        module.set_data_layout(&self.target.get_target_data().get_data_layout());
        module
    }

    pub fn compile(&self, module: &Module) -> Vec<u8> {
        let verifies = cfg!(debug_assertions) || std::env::var_os("SPARROW_VERIFY").is_some();
        if verifies && let Err(faults) = module.verify() {
            panic!("LLVM refuses the generated code: {}", faults.to_string_lossy());
        }
        self.optimize(module);
        self.sanitize(module);
        let file_type = match self.options.format {
            Format::LlvmText => return module.print_to_string().to_bytes().to_vec(),
            Format::Assembly => FileType::Assembly,
            Format::Objects | Format::SingleObject => FileType::Object,
        };
        let buffer = self.target.write_to_memory_buffer(module, file_type).expect("the target emits code");
        buffer.as_slice().to_vec()
    }

    fn optimize(&self, module: &Module) {
        let pipeline = match self.options.optimization {
            Optimization::None => return,
            Optimization::Basic => "default<O1>",
            Optimization::Standard => "default<O2>",
            Optimization::Full => "default<O3>",
            Optimization::Size => "default<Os>",
        };
        let transforms_loops = self.options.optimization != Optimization::Basic;
        let tuning = PassBuilderOptions::create();
        tuning.set_loop_vectorization(transforms_loops);
        tuning.set_loop_slp_vectorization(transforms_loops);
        tuning.set_loop_interleaving(transforms_loops);
        tuning.set_loop_unrolling(transforms_loops);
        tuning.set_merge_functions(self.options.optimization == Optimization::Size);
        module.run_passes(pipeline, &self.target, tuning).expect("LLVM knows its default pipelines");
        crate::passes::run(module, &self.target, self.options.optimization);
    }

    fn sanitize(&self, module: &Module) {
        let pipeline = match self.options.sanitizer {
            None => return,
            Some(Sanitizer::Address) => "asan",
            Some(Sanitizer::Thread) => "tsan-module,function(tsan)",
        };
        module.run_passes(pipeline, &self.target, PassBuilderOptions::create()).expect("LLVM knows its sanitizers");
        // GCC 12's run-time library lacks these, and watches C's own functions.
        for name in ["memcpy", "memmove", "memset"] {
            if let Some(wrapper) = module.get_function(&format!("__tsan_{name}")) {
                let plain = module.get_function(name);
                wrapper.replace_all_uses_with(
                    plain.unwrap_or_else(|| module.add_function(name, wrapper.get_type(), None)),
                );
            }
        }
    }
}

fn triple(target: sparrow_ir::Target) -> TargetTriple {
    let architecture = target.architecture.name();
    TargetTriple::create(&match target.system {
        System::LinuxGnu => format!("{architecture}-unknown-linux-gnu"),
        System::LinuxMusl => format!("{architecture}-unknown-linux-musl"),
        // The first version that runs on ARM.
        System::MacOs => format!("{target}x11.0.0"),
    })
}

/// Naming no other architectures also keeps them out of the executable, which then starts sooner.
fn initialize(architecture: Architecture) {
    static X86_64: Once = Once::new();
    static AARCH64: Once = Once::new();
    static TUNING: Once = Once::new();
    let config = InitializationConfig { disassembler: false, ..InitializationConfig::default() };
    match architecture {
        Architecture::X86_64 => X86_64.call_once(|| Target::initialize_x86(&config)),
        Architecture::Aarch64 => AARCH64.call_once(|| Target::initialize_aarch64(&config)),
    }
    TUNING.call_once(tune_optimizer);
}

fn tune_optimizer() {
    let arguments = [
        c"sparrow".as_ptr(),
        // Chooses between branches and conditional moves by a loop's critical path, for floats too.
        c"-disable-select-optimize=false".as_ptr(),
        // What is left of a range takes a few more steps to count than C's loops do, and only counted loops unroll.
        c"-scev-cheap-expansion-budget=8".as_ptr(),
        // A short loop that crosses a cache line can take half as long again, and unrelated code would decide that.
        c"-x86-experimental-pref-innermost-loop-alignment=5".as_ptr(),
        // Each comparison is tested against all the facts that hold there, and only generated code has more.
        c"-constraint-elimination-max-rows=100".as_ptr(),
        c"-asan-use-after-scope".as_ptr(),
    ];
    #[allow(unsafe_code, reason = "the strings are static, and no other thread uses LLVM yet")]
    unsafe {
        LLVMParseCommandLineOptions(arguments.len() as i32, arguments.as_ptr(), c"".as_ptr());
    }
}

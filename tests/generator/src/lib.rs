//! Random programs to test the compiler with: right ones from [`generate`], and mostly wrong ones from [`mutate`].
//!
//! Each piece of a generated program is made together with a closure that does the same in Rust. Running those
//! predicts the output, without any of the compiler's code.

mod calls;
mod declarations;
mod expressions;
mod grouping;
mod model;
mod mutation;
mod statements;
mod values;

use std::ops::Range;

use fastrand::Rng;

use crate::calls::Function;
use crate::model::Machine;
pub use crate::mutation::mutate;
use crate::values::Type;

const MAX_LINES_SHOWN: usize = 12;

/// A well-typed program with no undefined behaviour.
pub struct Program {
    pub source: String,
    /// All that it prints but the last line, which is a hash of the order of its constructions and destructions.
    pub predicted: String,
}

/// Each seed's program becomes a package of one file, since linking takes longer than compiling one of them.
pub fn generate(seeds: Range<u64>) -> Program {
    let mut program = Program { source: include_str!("preamble.spr").to_owned(), predicted: String::new() };
    let mut calls = String::new();
    for seed in seeds {
        let Program { source, predicted } = generate_package(seed);
        program.source += &format!("\npackage seed{seed}\n{}", indented(&source));
        program.predicted += &predicted;
        calls += &format!("seed{seed}.run()\nreport()\ntrace = 0ul\n");
    }
    program.source += &format!("\nfun sprMain\n{}", indented(&(calls + "cout << history << endl")));
    program
}

fn generate_package(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    loop {
        let mut generator = Generator { random: random.fork(), ..Generator::default() };
        let source = generator.declarations();
        if !generator.machine.is_exhausted() {
            return Program { source, predicted: generator.machine.output };
        }
    }
}

fn indented(text: &str) -> String {
    text.lines().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") }).collect()
}

impl Program {
    /// The flags of `sparrow run` under which a program must behave alike.
    pub const MODES: [&str; 3] = ["--interpret", "-O0", "-O3"];

    /// Judges what the program printed in each of the [`Self::MODES`].
    pub fn judge(&self, outputs: &[String; 3]) -> Result<(), String> {
        for (mode, output) in Self::MODES.iter().zip(outputs) {
            if !output.starts_with(&self.predicted) {
                let same = output.lines().zip(self.predicted.lines()).take_while(|(got, wanted)| got == wanted).count();
                let got = output.lines().skip(same).take(MAX_LINES_SHOWN).collect::<Vec<_>>().join("\n");
                let wanted = self.predicted.lines().nth(same).unwrap_or_default();
                return Err(format!(
                    "with {mode}, line {} should be `{wanted}`, but from there it prints\n{got}",
                    same + 1
                ));
            }
            if *output != outputs[0] {
                return Err(format!("with {mode} it constructs and destroys in another order than the interpreter"));
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct Generator {
    random: Rng,
    /// A program keeps to a few types, so that its pieces fit one another.
    types: Vec<Type>,
    functions: Vec<Function>,
    constants: Vec<expressions::Expression>,
    scope: Scope,
    names_made: usize,
    machine: Machine,
}

/// What the code at one place may do.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    result: Option<Type>,
    is_in_loop: bool,
    /// Set where another operand may be held by address, so that changing a variable would change it too.
    is_frozen: bool,
}

#[derive(Clone)]
struct Variable {
    name: String,
    of: Type,
    access: Access,
}

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Mutable,
    Constant,
    Lazy,
}

impl Generator {
    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names_made += 1;
        format!("{prefix}{}", self.names_made)
    }

    fn any_type(&mut self) -> Type {
        self.type_where(|_| true)
    }

    /// There is always an integer type, a `Bool` and a datatype.
    fn type_where(&mut self, is_wanted: impl Fn(&Type) -> bool) -> Type {
        let types: Vec<_> = self.types.iter().filter(|&of| is_wanted(of)).cloned().collect();
        self.pick(&types)
    }

    /// Runs `work` in a copy of the scope.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = work(self);
        self.scope = outer;
        result
    }

    fn frozen<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.scope.is_frozen = true;
            work(this)
        })
    }

    fn declare(&mut self, of: &Type, access: Access) -> String {
        let name = self.name("v");
        self.scope.variables.push(Variable { name: name.clone(), of: of.clone(), access });
        name
    }
}

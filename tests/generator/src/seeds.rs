//! The program of one seed, and what the seeds of a family share.

use std::collections::HashSet;

use fastrand::Rng;

use crate::expressions::Expression;
use crate::generator::{Generator, Variable};
use crate::model::Machine;
use crate::modules::Module;
use crate::statements::Statement;
use crate::types::Type;
use crate::values::Value;

/// So many seeds in a row use the same types, and can be joined into one executable.
pub const FAMILY_SIZE: u64 = 100;

pub struct Family {
    pub module: Module,
    types: Vec<Type>,
    names_made: usize,
}

/// It depends on nothing but its number, whichever seeds it is run with.
pub struct Seed {
    pub number: u64,
    /// The first has the function `run`.
    pub modules: Vec<Module>,
    /// What `run` prints, and a `report` after it.
    pub predicted: String,
}

impl Family {
    pub fn of(seed: u64) -> Self {
        let modules = vec![Module::new("family", ["import preamble\n".to_owned()])];
        let mut generator =
            Generator { random: Rng::with_seed(!(seed / FAMILY_SIZE)), modules, ..Generator::default() };
        generator.family_types();
        Self { module: generator.modules.remove(0), types: generator.types, names_made: generator.names_made }
    }

    pub fn seed(&self, number: u64) -> Seed {
        let generator = self.generator(number);
        Seed { number, modules: generator.modules, predicted: generator.machine.output }
    }

    /// The generator that has just made the program of a seed.
    pub(crate) fn generator(&self, number: u64) -> Generator {
        let mut random = Rng::with_seed(number);
        loop {
            let (random, types) = (random.fork(), self.types.clone());
            let mut generator = Generator { random, types, names_made: self.names_made, ..Generator::default() };
            generator.program(&format!("seed{number}"));
            if !generator.machine.is_exhausted() {
                return generator;
            }
        }
    }
}

impl Generator {
    fn program(&mut self, name: &str) {
        self.start_modules(name);
        self.choose_types();
        let override_module = self.one_in(3).then(|| self.override_module());
        self.pipelines_left = self.pick(&[0, 1, 1, 1, 2]);
        let favourite = self.any_type();
        self.types.push(favourite.clone());
        if self.random.bool() {
            self.constant();
        }
        for _ in 0..self.pick(&[0, 1, 1, 2, 3]) {
            self.operator(&favourite);
        }
        if self.one_in(3) {
            self.procedure();
        }
        if !self.one_in(3) {
            self.function();
        }
        if self.random.bool() {
            self.constant();
        }
        self.run();
        self.modules.extend(override_module);
    }

    fn run(&mut self) {
        self.enter_module(0);
        self.scope.may_change_shared = true;
        let steps: [fn(&mut Self) -> Option<Statement>; _] = [
            Self::override_prologue,
            |this| Some(this.input(|of| of.holder().is_some() || of.has_recursion())),
            |this| Some(this.input(|_| true)),
            Self::last_function_call,
            Self::procedure_call,
            Self::change,
            |this| Some(this.statement(1)),
            |this| Some(this.checkpoint()),
            |this| Some(this.statement(2)),
            Self::inner_assignment,
            |this| this.one_in(6).then(|| this.changing_constant())?,
            |this| Some(this.summary()),
            |this| Some(this.checkpoint()),
        ];
        let mut source = "[noInline] fun run\n".to_owned();
        // Each statement is run as soon as it is made, so that the next can be fitted to the values.
        for step in steps {
            let Statement { text, meaning } = Statement::block(Vec::from_iter(step(self)));
            meaning(&mut self.machine);
            source += &text;
        }
        report(&mut self.machine, 0);
        self.emit(source);
    }

    fn last_function_call(&mut self) -> Option<Statement> {
        let call = self.call_of(self.functions.last()?.clone(), 2);
        Some(self.initialised_variable(call))
    }

    /// Notes all that the program has computed.
    fn summary(&mut self) -> Statement {
        let of = self.constants.last().and_then(|table| table.of.element()).cloned();
        let element = of.and_then(|of| self.table_lookup(&of, 0));
        let variables = self.constants.iter().chain(&self.scope.variables).map(Variable::read);
        Statement::sequence(variables.chain(element).map(Statement::noting).collect())
    }

    pub fn input(&mut self, is_wanted: fn(&Type) -> bool) -> Statement {
        let of = self.find_type(is_wanted).unwrap_or_else(|| self.any_type());
        let mut value = self.literal(&of, 2);
        if of.is_number() {
            // The optimiser cannot know this 1, and so cannot fold the whole program away.
            let one = Expression::constant(&Type::INT, "programArgs.size".into(), Value::Integer(1));
            value = self.calculate(value, "*", one.converted(&of));
        }
        self.initialised_variable(value)
    }

    /// Between the statements of `run`, only its variables are alive.
    fn checkpoint(&self) -> Statement {
        let variables = self.scope.variables.clone();
        Statement::line("report()".into(), move |machine| {
            let mut seen = HashSet::new();
            let alive = variables.iter().map(|it| it.of.counters(&machine.read(&it.name), &mut seen)).sum();
            report(machine, alive);
        })
    }
}

fn report(machine: &mut Machine, alive: usize) {
    machine.output += &format!("{} {alive} 0\n", machine.trace);
}

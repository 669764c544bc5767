//! The program of one seed, and what the seeds of a family share.

use std::collections::HashSet;

use fastrand::Rng;

use crate::expressions::Expression;
use crate::generator::Generator;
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
        let mut random = Rng::with_seed(number);
        loop {
            let (random, types) = (random.fork(), self.types.clone());
            let mut generator = Generator { random, types, names_made: self.names_made, ..Generator::default() };
            generator.program(&format!("seed{number}"));
            if !generator.machine.is_exhausted() {
                return Seed { number, modules: generator.modules, predicted: generator.machine.output };
            }
        }
    }
}

impl Generator {
    fn program(&mut self, name: &str) {
        self.start_modules(name);
        self.choose_types();
        let override_module = self.one_in(3).then(|| self.override_module());
        self.pipelines_left = self.pick(&[1, 1, 2]);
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
        let mut statements = Vec::from_iter(self.local_override());
        let main_type = self.find_type(|of| !of.is_scalar()).expect("one was chosen");
        for of in [main_type, self.any_type()] {
            let input = self.input(&of);
            statements.push(self.initialised_variable(input));
        }
        if let Some(function) = self.functions.last().cloned() {
            let call = self.call_of(function, 2);
            statements.push(self.initialised_variable(call));
        }
        statements.extend(self.procedure_call());
        statements.extend([self.statement(1), self.checkpoint(), self.statement(2)]);
        statements.extend(self.inner_assignment());
        statements.extend(self.one_in(6).then(|| self.changing_constant()).flatten());
        statements.extend(
            self.constants.last().iter().copied().chain(&self.scope.variables).map(|it| Statement::noting(it.read())),
        );
        statements.push(self.checkpoint());
        let Statement { text, meaning } = Statement::block(statements);
        meaning(&mut self.machine);
        report(&mut self.machine, 0);
        self.emit(format!("[noInline] fun run\n{text}"));
    }

    fn input(&mut self, of: &Type) -> Expression {
        let depth = if of.has_recursion() { 2 } else { self.random.u32(1..=2) };
        let literal = self.literal(of, depth);
        if !of.is_number() {
            return literal;
        }
        // The optimiser cannot know this 1, and so cannot fold the whole program away.
        let one = Expression::constant(&Type::INT, "programArgs.size".into(), Value::Integer(1));
        self.calculate(literal, "*", one.converted(of))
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

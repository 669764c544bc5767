//! Everything that keeps a reference for longer than one statement.
//!
//! While a reference is only read, the variable that it looks into is not changed. While one may be written, that
//! variable is not named at all. So no reference dangles, and the model can work on a copy, which it writes back.

use crate::expressions::{Expression, list};
use crate::generator::{Access, Generator};
use crate::grouping::Code;
use crate::model::{Flow, Machine};
use crate::pipelines::{Effects, Pipeline};
use crate::places::{Place, guard};
use crate::statements::Statement;
use crate::types::Type;
use crate::values::{Step, Value};

impl Generator {
    fn lock(&mut self, name: &str) {
        self.scope.may_change_shared = false;
        for variable in self.scope.variables.iter_mut().filter(|variable| variable.name == name) {
            variable.access = Access::Constant;
        }
    }

    pub fn hide(&mut self, name: &str) {
        self.scope.variables.retain(|variable| variable.name != name);
    }

    pub fn borrow(&mut self, depth: u32) -> Option<Statement> {
        self.scoped(|this| match this.random.u32(..3) {
            0 => this.view_variable(depth),
            1 => this.element_loop(depth),
            _ => this.reference_variable(depth),
        })
    }

    fn view_variable(&mut self, depth: u32) -> Option<Statement> {
        let place = self.place(|place| place.of == Type::String && place.is_lasting())?;
        self.lock(&place.root.name);
        let (view, name) = (self.narrowed(place.read().viewed()), self.declare(&Type::View, Access::Constant));
        let last_use = Statement::noting(self.scope.variables.last()?.read());
        let declaration = Statement::binding(format!("let {name} = {}", view.text()), name, view);
        Some(own_block(vec![declaration, self.statement(depth), last_use], &[place]))
    }

    fn reference_variable(&mut self, depth: u32) -> Option<Statement> {
        let place = self.place(|place| place.is_exclusive() && !place.path.is_empty())?;
        self.hide(&place.root.name);
        let (of, is_pointer) = (&place.of, self.one_in(3));
        let (name, alias) = self.declare_alias(of, if is_pointer { ".get()" } else { "" });
        let text = match is_pointer {
            true => format!("let {name} = Ptr({of})({})", place.text),
            false => format!("var {name}: @{of} = {}", place.text),
        };
        let (body, target) = (self.alias_statements(depth), place.clone());
        let text = format!("{text}\n{}", body.text);
        Some(own_block(
            vec![Statement::new(text, move |machine| run_aliased(&body, &alias, &target, machine))],
            &[place],
        ))
    }

    /// Walks a sequence, and may change its elements.
    fn element_loop(&mut self, depth: u32) -> Option<Statement> {
        let place = self.place(|place| place.is_exclusive() && place.of.is_sequence())?;
        self.hide(&place.root.name);
        self.scope.is_in_loop = true;
        let (_, alias) = self.declare_alias(place.of.element()?, "");
        let (body, sequence) = (Statement::block(vec![self.alias_statements(depth)]), place.clone());
        let statement = Statement::new(format!("for {alias} = {}.all\n{}", place.text, body.text), move |machine| {
            let size = sequence.read().evaluate(machine).size();
            let pass = |index| run_aliased(&body, &alias, &sequence.part(Step::Index(index)), machine).after_pass();
            (0..size).find_map(pass).unwrap_or(Flow::Next)
        });
        Some(statement.guarded(&[place]))
    }

    /// Statements of which the first changes the alias that was just declared.
    pub fn alias_statements(&mut self, depth: u32) -> Statement {
        let alias = Place::whole(self.scope.variables.last().expect("there is an alias"));
        let mut statements = vec![self.assignment_to(alias)];
        if self.random.bool() {
            statements.extend(self.statements(depth));
        }
        Statement::sequence(statements)
    }

    pub fn pipeline_loop(&mut self, depth: u32) -> Option<Statement> {
        let Pipeline { text, element, meaning, borrowed, has_temporary, .. } = self.pipeline(Effects::Counted, None)?;
        let kept = (!has_temporary && self.random.bool()).then(|| self.name("r"));
        let (name, body) = self.scoped(|this| {
            borrowed.iter().for_each(|name| this.lock(name));
            this.scope.may_change_shared = false;
            this.scope.is_in_loop = true;
            let name = this.declare(&element, Access::Constant);
            let mut statements = Vec::from_iter(this.scope.variables.last().map(|it| Statement::noting(it.read())));
            statements.extend(this.statements(depth));
            (name, Statement::block(statements))
        });
        // The loop walks a copy of the variable, which must stand where the variable stood.
        let header = match &kept {
            Some(range) => {
                format!("var {range} = {text}\nif !{range}.isEmpty\n    observe({range}++)\nfor {name} = {range}")
            }
            None => format!("for {name} = {text}"),
        };
        let is_kept = kept.is_some();
        let statement = Statement::new(format!("{header}\n{}", body.text), move |machine| {
            let (mut range, mut ending) = (meaning(machine), None);
            if is_kept && !range.is_empty(machine) {
                let first = range.front(machine);
                range.pop_front();
                machine.note(&first);
            }
            range.walk(machine, |machine, element| {
                machine.bind(&name, element);
                ending = (body.meaning)(machine).after_pass();
                ending.is_none()
            });
            ending.unwrap_or(Flow::Next)
        });
        Some(if is_kept { own_block(vec![statement], &[]) } else { statement })
    }

    /// Lends a place to a procedure, whose model gives the changed value as its result.
    pub fn procedure_call(&mut self) -> Option<Statement> {
        let procedure = self.random.choice(&self.procedures)?.clone();
        let place = self.place(|place| place.is_exclusive() && place.of == procedure.result)?;
        let mut arguments = vec![place.read()];
        self.frozen(|this| {
            this.hide(&place.root.name);
            arguments.extend(procedure.parameters[1..].iter().map(|parameter| this.expression(&parameter.of, 1)));
        });
        let code = Code::operand(format!("{}({})", procedure.operator.name, list(&arguments)));
        let (call, target) = (procedure.apply(code, arguments), place.clone());
        let statement = Statement::line(call.text().to_owned(), move |machine| {
            let changed = call.evaluate(machine);
            target.write(machine, changed);
        });
        Some(statement.guarded(&[place]))
    }
}

/// Runs `body`, in which `alias` stands for `place`.
pub fn run_aliased(body: &Statement, alias: &str, place: &Place, machine: &mut Machine) -> Flow {
    let object = place.read().evaluate(machine);
    machine.bind(alias, object);
    let flow = (body.meaning)(machine);
    let changed = machine.read(alias);
    place.write(machine, changed);
    flow
}

/// A block that runs if the places exist, so that a reference declared there ends with it.
pub fn own_block(statements: Vec<Statement>, places: &[Place]) -> Statement {
    let always = || Expression::constant(&Type::Bool, "true".to_owned(), Value::Bool(true));
    Statement::sequence(statements).only_if(guard(places).unwrap_or_else(always))
}

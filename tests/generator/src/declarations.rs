//! Datatypes, functions, operators, compile-time constants and `run`, which uses them.

use std::rc::Rc;

use crate::calls::Function;
use crate::expressions::Expression;
use crate::grouping::{Operator, PREFIX_PRECEDENCE};
use crate::model::Machine;
use crate::statements::Statement;
use crate::values::{Datatype, Type, Value};
use crate::{Access, Generator, Scope};

const SYMBOLS: [&str; 10] = ["<+>", "<*>", "%%", "^", "**", "|>", "&", "+++", "⊕", "∘"];
/// Most are shared with one of the prelude's operators, since ties are where grouping is hardest.
const PRECEDENCES: [u32; 12] = [20, 50, 100, 240, 300, 500, 500, 520, 550, 550, 670, PREFIX_PRECEDENCE + 10];

impl Generator {
    /// Gives the source, and leaves what it prints in the machine.
    pub(crate) fn declarations(&mut self) -> String {
        self.types = vec![Type::Bool, self.integer_type(), self.integer_type()];
        for bits in [32, 64] {
            self.types.extend(self.random.bool().then_some(Type::Float { bits }));
        }
        let mut parts = Vec::new();
        for _ in 0..self.random.u32(1..=2) {
            parts.push(self.datatype());
        }
        let favourite = self.any_type();
        self.types.extend([favourite.clone(), favourite.clone()]);
        for _ in 0..self.random.u32(1..=3) {
            parts.push(self.operator(&favourite));
        }
        for _ in 0..self.random.u32(1..=2) {
            parts.push(self.function());
            parts.extend(self.constant());
        }
        parts.push(self.run());
        parts.join("\n")
    }

    fn integer_type(&mut self) -> Type {
        Type::Integer { bits: self.pick(&[8, 16, 32, 64]), is_signed: self.random.bool() }
    }

    fn datatype(&mut self) -> String {
        let (name, is_bitcopiable) = (self.name("T"), self.random.bool());
        let is_counted = !self.one_in(if is_bitcopiable { 2 } else { 6 });
        let mut fields = vec![self.type_where(Type::is_number)];
        for _ in 0..self.random.u32(..4) {
            fields.push(self.type_where(|field| field.is_bitcopiable() || !is_bitcopiable));
        }
        let each_field = |separator: &str, text: &dyn Fn(usize, &Type) -> String| {
            fields.iter().enumerate().map(|(index, of)| text(index, of)).collect::<Vec<_>>().join(separator)
        };

        let (is_generic, writes_ctor) = (self.one_in(3), self.one_in(3));
        let modifiers = [(is_bitcopiable, "bitcopiable"), (!writes_ctor, "initCtor"), (true, "public")];
        let modifiers: Vec<_> = modifiers.iter().filter_map(|&(applies, name)| applies.then_some(name)).collect();
        let head = if is_generic { format!("Generic{name}(first: Type)") } else { name.clone() };
        let mut text = format!("[{}] datatype {head}\n", modifiers.join(", "));
        text += &each_field("", &|index, of| match index {
            0 if is_generic => "    f0: first\n".to_owned(),
            _ => format!("    f{index}: {of}\n"),
        });
        if is_counted {
            text += if is_bitcopiable { "    count: Loose = 0\n" } else { "    count: Pinned = 0\n" };
        }
        if is_generic {
            text += &format!("using {name} = Generic{name}({})\n", fields[0]);
        }
        if writes_ctor {
            let parameters = each_field(", ", &|index, of| format!("p{index}: {of}"));
            let body = each_field("", &|index, _| format!("    f{index} {} p{index}\n", ["ctor", "="][index % 2]));
            text += &format!("fun ctor(this: !{name}, {parameters})\n{body}");
        }
        let digest =
            (0..fields.len()).fold("0ul".into(), |hash: String, index| format!("mix({hash}, digest(f{index}))"));
        text += &format!("fun fingerprint(this: {name}): UInt64 = {digest}\nfun <(a, b: {name}) = a.f0 < b.f0\n");
        self.types.push(Type::Datatype(Rc::new(Datatype { name, fields, is_bitcopiable, is_counted })));
        text
    }

    /// All of a program's operators give one type, so that they meet in its expressions.
    fn operator(&mut self, of: &Type) -> String {
        let symbol = self.pick(&SYMBOLS);
        let is_taken = self.functions.iter().any(|function| function.operator.name == symbol);
        let name = if is_taken || self.one_in(4) { self.name("op") } else { symbol.to_owned() };
        let (mut operator, mut text) = (Operator::standard(&name), String::new());
        if !self.one_in(5) {
            operator.precedence = self.pick(&PRECEDENCES);
            text += &format!("using oper_precedence_{name} = {}\n", operator.precedence);
        }
        if self.random.bool() {
            operator.is_right_associative = true;
            text += &format!("using oper_assoc_{name} = -1\n");
        }
        text + &self.define(operator, &[of.clone(), of.clone()], of, |this| {
            // The trace then tells any two groupings apart.
            let operands = this.scope.variables.iter().map(|operand| Statement::noting(operand.read()));
            operands.collect()
        })
    }

    fn function(&mut self) -> String {
        let parameters: Vec<_> = (0..self.random.u32(1..=4)).map(|_| self.any_type()).collect();
        let (name, result) = (self.name("f_"), self.any_type());
        self.define(Operator::standard(&name), &parameters, &result, |this| {
            (0..this.random.u32(1..=2)).map(|_| this.statement(2)).collect()
        })
    }

    fn define(
        &mut self,
        operator: Operator,
        parameters: &[Type],
        result: &Type,
        statements: impl FnOnce(&mut Self) -> Vec<Statement>,
    ) -> String {
        self.scope = Scope { result: Some(result.clone()), ..Scope::default() };
        let signature = parameters.iter().map(|of| self.parameter(of)).collect::<Vec<_>>().join(", ");
        let parameters = self.scope.variables.clone();
        let mut statements = statements(self);
        statements.push(Statement::returning(self.expression(result, 1)));
        let Statement { text: body, meaning } = Statement::block(statements);
        let modifier = if self.one_in(4) { "[noInline] " } else { "" };
        let text = format!("{modifier}fun {}({signature}): {result}\n{body}", operator.name);
        self.functions.push(Function { operator, parameters, result: result.clone(), body: meaning });
        text
    }

    fn parameter(&mut self, of: &Type) -> String {
        let (written, access) = match self.random.u32(..8) {
            0 => (format!("Lazy({of})"), Access::Lazy),
            1 => (if of.is_number() { "Number" } else { "AnyType" }.to_owned(), Access::Constant),
            2 => (format!("{of} const"), Access::Constant),
            _ => (of.to_string(), if of.is_bitcopiable() { Access::Mutable } else { Access::Constant }),
        };
        format!("{}: {written}", self.declare(of, access))
    }

    /// Calls a function at compile time, which has a trace of its own.
    fn constant(&mut self) -> Option<String> {
        self.scope = Scope::default();
        let function = self.function_where(|function| function.result.counters() == 0)?;
        let (name, call) = (self.name("k"), self.call_of(function, 1));
        let value = call.evaluate(&mut self.machine);
        self.machine.trace = 0;
        self.constants.insert(0, Expression::constant(&call.of, name.clone(), value));
        Some(format!("[ct] var {name} = {}\n", call.text()))
    }

    fn run(&mut self) -> String {
        self.scope = Scope::default();
        let mut statements = Vec::new();
        for _ in 0..3 {
            let of = self.any_type();
            let mut input = self.literal(&of);
            if of.is_number() {
                // The optimiser cannot know this 1, and so cannot fold the whole program away.
                let one = Expression::constant(&Type::INT, "programArgs.size".into(), Value::Integer(1));
                input = input.calculate("*", one.converted(&of));
            }
            statements.push(self.initialised_variable(input));
        }
        for function in self.functions.clone().into_iter().rev().take(3) {
            let call = self.call_of(function, 2);
            statements.extend([self.initialised_variable(call), self.checkpoint()]);
        }
        statements.extend([self.statement(2), self.checkpoint()]);
        statements.extend(self.constants.iter().cloned().map(Statement::noting));
        for variable in &self.scope.variables {
            statements.push(Statement::noting(variable.read()));
        }
        let Statement { text, meaning } = Statement::block(statements);
        meaning(&mut self.machine);
        report(&mut self.machine, 0);
        format!("[noInline] fun run\n{text}")
    }

    /// Between the statements of `run`, only its variables are alive.
    fn checkpoint(&self) -> Statement {
        let alive = self.scope.variables.iter().map(|variable| variable.of.counters()).sum();
        Statement::line("report()".into(), move |machine| report(machine, alive))
    }
}

fn report(machine: &mut Machine, alive: usize) {
    machine.output += &format!("{} {alive} 0\n", machine.trace);
}

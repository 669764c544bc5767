//! A program's own operators, functions and procedures.

use crate::calls::Function;
use crate::generator::{Access, Generator};
use crate::grouping::{Operator, PREFIX_PRECEDENCE};
use crate::model::Flow;
use crate::places::Place;
use crate::statements::{EXPRESSION_DEPTH, Statement};
use crate::types::Type;

/// No library that a program imports declares these.
const SYMBOLS: [&str; 10] = ["<+>", "<*>", "%%", "^", "***", "<|", "&", "+++", "⊕", "⊗"];
/// Most are shared with one of the library's operators, since ties are where grouping is hardest.
const PRECEDENCES: [u32; 14] = [20, 50, 75, 100, 240, 300, 450, 500, 500, 520, 550, 550, 670, PREFIX_PRECEDENCE + 10];

impl Generator {
    /// All of a program's operators give one type, so that they meet in its expressions.
    pub fn operator(&mut self, of: &Type) {
        self.enter_any_module();
        let symbol = self.pick(&SYMBOLS);
        let is_taken = self.functions.iter().any(|function| function.operator.name == symbol);
        let name = if is_taken || self.one_in(4) { self.name("op") } else { symbol.to_owned() };
        let operator = self.fixity(&name);
        self.define(operator, &[of.clone(), of.clone()], of, |this| {
            // The trace then tells any two groupings apart.
            this.scope.variables[..2].iter().map(|operand| Statement::noting(operand.read())).collect()
        });
    }

    pub fn function(&mut self) {
        self.enter_any_module();
        let parameters: Vec<_> = (0..self.random.u32(1..=4)).map(|_| self.any_type()).collect();
        let (name, result) = (self.name("f_"), self.any_type());
        let operator = if parameters.len() == 3 { self.fixity(&name) } else { Operator::standard(&name) };
        let function = match self.one_in(4) {
            true => self.define_by_expression(operator, &parameters, &result),
            false => self.define(operator, &parameters, &result, |this| vec![this.statement(1)]),
        };
        if parameters.len() == 3 {
            self.emit(format!("using oper_second_{name} = \"{}\"\n", function.second_name()));
        }
    }

    /// Its twin in the model returns what the first argument has become.
    pub fn procedure(&mut self) {
        self.enter_any_module();
        let (name, of, other) = (self.name("p_"), self.any_type(), self.any_type());
        let (changed, other) = (self.declare(&of, Access::Mutable), self.parameter(&other));
        let parameters = self.scope.variables.clone();
        let first = self.change().unwrap_or_else(|| self.assignment_to(Place::whole(&parameters[0])));
        let (second, result) = (self.statement(1), parameters[0].read());
        let end = Statement::new(String::new(), move |machine| Flow::Return(result.evaluate(machine)));
        let Statement { text, meaning } = Statement::block(vec![first, second, end]);
        self.emit(format!("fun {name}({changed}: !{of}, {other})\n{text}"));
        self.procedures.push(Function { operator: Operator::standard(&name), parameters, result: of, body: meaning });
    }

    fn fixity(&mut self, name: &str) -> Operator {
        let mut operator = Operator::standard(name);
        if !self.one_in(5) {
            operator.precedence = self.pick(&PRECEDENCES);
            self.emit(format!("using oper_precedence_{name} = {}\n", operator.precedence));
        }
        if self.random.bool() {
            operator.is_right_associative = true;
            self.emit(format!("using oper_assoc_{name} = -1\n"));
        }
        operator
    }

    fn define(
        &mut self,
        operator: Operator,
        parameters: &[Type],
        result: &Type,
        make_statements: impl FnOnce(&mut Self) -> Vec<Statement>,
    ) -> Function {
        self.scope.result = Some(result.clone());
        let signature = parameters.iter().map(|of| self.parameter(of)).collect::<Vec<_>>().join(", ");
        let parameters = self.scope.variables.clone();
        let mut statements = Vec::from_iter(self.override_prologue());
        statements.extend(make_statements(self));
        statements.push(Statement::returning(self.expression(result, 1)));
        let Statement { text: body, meaning } = Statement::block(statements);
        // A function that is inlined is optimised again at each call, so most are not.
        let modifier = if self.one_in(3) { "" } else { "[noInline] " };
        self.emit(format!("{modifier}fun {}({signature}): {result}\n{body}", operator.name));
        let function = Function { operator, parameters, result: result.clone(), body: meaning };
        self.functions.push(function.clone());
        function
    }

    /// Its callers need its body for the result type, so the order of checking follows the calls.
    fn define_by_expression(&mut self, operator: Operator, parameters: &[Type], result: &Type) -> Function {
        let signature: Vec<_> = parameters.iter().map(|of| self.parameter(of)).collect();
        let (name, parameters) = (&operator.name, self.scope.variables.clone());
        let body = self.expression(result, EXPRESSION_DEPTH);
        let written_result = if body.is_reference { format!(": {result}") } else { String::new() };
        self.emit(format!("fun {name}({}){written_result} = {}\n", signature.join(", "), body.text()));
        if !signature.iter().any(|parameter| parameter.ends_with("AnyType") || parameter.ends_with("Number")) {
            // An overload that always loses.
            let names: Vec<_> = parameters.iter().map(|parameter| &*parameter.name).collect();
            self.emit(format!("fun {name}({}: AnyType) = \"not chosen\"\n", names.join(", ")));
        }
        let function =
            Function { operator, parameters, result: result.clone(), body: Statement::returning(body).meaning };
        self.functions.push(function.clone());
        function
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
}

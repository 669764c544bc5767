//! Calls of the program's own functions and operators, of generics, and of lambdas.

use crate::expressions::{Expression, list};
use crate::grouping::{Code, Operator};
use crate::model::{Binding, Flow, Meaning};
use crate::values::Type;
use crate::{Access, Generator, Scope, Variable};

#[derive(Clone)]
pub struct Function {
    /// The function's name, and its fixity if it has two parameters.
    pub operator: Operator,
    pub parameters: Vec<Variable>,
    pub result: Type,
    pub body: Meaning<Flow>,
}

impl Function {
    pub fn is_symbol(&self) -> bool {
        !self.operator.name.starts_with(char::is_alphabetic)
    }

    pub fn apply(self, code: Code, arguments: Vec<Expression>) -> Expression {
        Expression::new(&self.result.clone(), code, move |machine| {
            let bindings = self.parameters.iter().zip(&arguments).map(|(parameter, argument)| {
                let binding = match parameter.access {
                    Access::Lazy => machine.delay(&argument.meaning),
                    _ => Binding::Value(argument.evaluate(machine)),
                };
                (parameter.name.clone(), binding)
            });
            let bindings = bindings.collect();
            machine.call(bindings, &self.body).unwrap_or_else(|| self.result.zero())
        })
    }
}

impl Generator {
    pub(crate) fn function_where(&mut self, is_wanted: impl Fn(&Function) -> bool) -> Option<Function> {
        let functions: Vec<_> = self.functions.iter().filter(|function| is_wanted(function)).collect();
        self.random.choice(functions).cloned()
    }

    pub(crate) fn call(&mut self, of: &Type, depth: u32) -> Option<Expression> {
        let function = self.function_where(|function| function.result == *of)?;
        Some(self.call_of(function, depth))
    }

    pub(crate) fn call_of(&mut self, function: Function, depth: u32) -> Expression {
        let arguments: Vec<_> = self.scoped(|this| {
            this.scope.is_frozen |= function.parameters.iter().any(|parameter| parameter.access == Access::Constant);
            function.parameters.iter().map(|parameter| this.expression(&parameter.of, depth)).collect()
        });
        let name = &function.operator.name;
        let code = match (&arguments[..], self.random.u32(..4)) {
            ([left, right], style) if style > 0 || function.is_symbol() => {
                Code::infix(&left.code, &function.operator, &right.code)
            }
            ([operand], 0) => Code::prefix(&format!("`{name}`"), &operand.code),
            ([operand], 1) => Code::postfix(&operand.code, name),
            _ => Code::operand(format!("{name}({})", list(&arguments))),
        };
        function.apply(code, arguments)
    }

    /// Passes a value through one of the generics that every program starts with.
    pub(crate) fn generic_call(&mut self, of: &Type, depth: u32) -> Expression {
        let argument = self.expression(of, depth);
        if self.one_in(3) {
            return argument.map(of, &format!("Box({of})(§).content"), |value| value);
        }
        Expression::new(of, Code::operand(format!("note({})", argument.text())), move |machine| {
            let value = argument.evaluate(machine);
            machine.note(&value);
            value
        })
    }

    pub(crate) fn lambda_call(&mut self, of: &Type, depth: u32) -> Expression {
        let taken = self.any_type();
        let argument = self.frozen(|this| this.expression(&taken, depth));
        let mut captures = self.scope.variables.clone();
        captures.retain(|variable| variable.access != Access::Lazy && self.one_in(3));
        captures.iter_mut().for_each(|capture| capture.access = Access::Constant);
        let names = captures.iter().map(|capture| &*capture.name).collect::<Vec<_>>().join(", ");
        let (parameter, body) = self.scoped(|this| {
            this.scope = Scope { variables: captures, ..Scope::default() };
            (this.declare(&taken, Access::Constant), this.expression(of, depth))
        });
        let signature = if self.random.bool() { format!("({parameter}: {taken}): {of}") } else { parameter.clone() };
        let lambda = format!("(fun.{{{names}}} {signature} = {})", body.text());
        let text = match self.random.bool() {
            true => format!("{lambda}({})", argument.text()),
            false => format!("invoke({lambda}, {})", argument.text()),
        };
        // Nothing changes a variable between its capture and the call, so the model needs no copies.
        Expression::new(of, Code::operand(text), move |machine| {
            let value = argument.evaluate(machine);
            machine.bind(&parameter, value);
            body.evaluate(machine)
        })
    }
}

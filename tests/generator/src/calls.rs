//! Calls of the program's own functions and operators, and of generics.

use crate::expressions::{Expression, list};
use crate::generator::{Access, Generator, Variable};
use crate::grouping::{Code, Operator};
use crate::model::{Binding, Flow, Meaning};
use crate::types::Type;

#[derive(Clone)]
pub struct Function {
    /// The function's name, and its fixity if it has two parameters or three.
    pub operator: Operator,
    pub parameters: Vec<Variable>,
    pub result: Type,
    pub body: Meaning<Flow>,
}

impl Function {
    pub fn is_symbol(&self) -> bool {
        !self.operator.name.starts_with(char::is_alphabetic)
    }

    /// What stands between the second operand and the third.
    pub fn second_name(&self) -> String {
        format!("{}_and", self.operator.name)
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
            machine.call(bindings, &*self.body).unwrap_or_else(|| self.result.zero())
        })
    }
}

impl Generator {
    pub fn function_where(&mut self, is_wanted: impl Fn(&Function) -> bool) -> Option<Function> {
        let functions: Vec<_> = self.functions.iter().filter(|function| is_wanted(function)).collect();
        self.random.choice(functions).cloned()
    }

    pub fn call(&mut self, of: &Type, depth: u32) -> Option<Expression> {
        let function = self.function_where(|function| function.result == *of)?;
        Some(self.call_of(function, depth))
    }

    pub fn call_of(&mut self, function: Function, depth: u32) -> Expression {
        let arguments: Vec<_> = self.scoped(|this| {
            this.scope.is_frozen |= function.parameters.iter().any(|parameter| parameter.access == Access::Constant);
            function.parameters.iter().map(|parameter| this.expression(&parameter.of, depth)).collect()
        });
        let name = &function.operator.name;
        let code = match (&arguments[..], self.random.u32(..4)) {
            ([left, right], style) if style > 0 || function.is_symbol() => {
                Code::infix(&left.code, &function.operator, &right.code)
            }
            ([first, second, third], 1..) => {
                Code::ternary(&function.operator, &function.second_name(), [&first.code, &second.code, &third.code])
            }
            ([operand], 0) => Code::prefix(&format!("`{name}`"), &operand.code),
            ([operand], 1) => Code::postfix(&operand.code, name),
            _ => Code::operand(format!("{name}({})", list(&arguments))),
        };
        function.apply(code, arguments)
    }

    /// Passes a value through one of the generics that every program starts with.
    pub fn generic_call(&mut self, of: &Type, depth: u32) -> Expression {
        let argument = self.expression(of, depth);
        if self.scope.is_pure || self.one_in(3) {
            return argument.map(of, &format!("Box({of})(§).content"), |value| value);
        }
        argument.noted()
    }
}

impl Expression {
    /// The same value, which is added to the trace.
    pub fn noted(self) -> Self {
        Self::new(&self.of.clone(), Code::operand(format!("note({})", self.text())), move |machine| {
            let value = self.evaluate(machine);
            machine.note(&value);
            value
        })
    }
}

//! Lambdas, and the ways to call one.

use crate::expressions::Expression;
use crate::generator::{Access, Generator, Scope, Variable};
use crate::grouping::{Code, Operator};
use crate::model::{Binding, Flow, Frame, Machine};
use crate::types::Type;
use crate::values::Value;

#[derive(Clone)]
pub struct Lambda {
    pub text: String,
    captures: Vec<String>,
    parameters: Vec<String>,
    body: Expression,
}

/// A lambda with copies of what it captures.
pub struct Closure {
    lambda: Lambda,
    captured: Frame,
}

impl Lambda {
    pub fn evaluate(&self, machine: &mut Machine) -> Closure {
        let captured = self.captures.iter().map(|name| (name.clone(), Binding::Value(machine.read(name)))).collect();
        Closure { lambda: self.clone(), captured }
    }
}

impl Closure {
    pub fn call(&self, machine: &mut Machine, arguments: &[&Value]) -> Value {
        let (Lambda { parameters, body, .. }, mut frame) = (&self.lambda, self.captured.clone());
        frame.extend(parameters.iter().cloned().zip(arguments.iter().map(|&value| Binding::Value(value.clone()))));
        machine.call(frame, &|machine| Flow::Return(body.evaluate(machine))).unwrap_or_else(|| body.of.zero())
    }

    pub fn holds(&self, machine: &mut Machine, argument: &Value) -> bool {
        self.call(machine, &[argument]).is_true()
    }
}

impl Generator {
    /// `make_body` is given the parameters.
    pub fn lambda(
        &mut self,
        taken: &[&Type],
        make_body: impl FnOnce(&mut Self, Vec<Expression>) -> Expression,
    ) -> Lambda {
        self.lambda_that_lasts(true, taken, make_body)
    }

    /// One that does not last is called before anything changes, so it may refer to a variable as well as copy it.
    fn lambda_that_lasts(
        &mut self,
        lasts: bool,
        taken: &[&Type],
        make_body: impl FnOnce(&mut Self, Vec<Expression>) -> Expression,
    ) -> Lambda {
        let mut captures = self.scope.variables.clone();
        captures.retain(|variable| variable.access != Access::Lazy && !variable.is_alias && self.one_in(4));
        let entry = |capture: &Variable| match self.random.u32(..3) {
            _ if capture.access == Access::Static => Some(capture.name.clone()),
            0 if !lasts || capture.of.is_number() => None,
            1 if !lasts => Some(format!("@{}", capture.name)),
            _ => Some(capture.name.clone()),
        };
        let listed: Vec<_> = captures.iter().filter_map(entry).collect();
        captures.iter_mut().for_each(|capture| capture.access = Access::Constant);
        let names: Vec<_> = captures.iter().map(|capture| capture.name.clone()).collect();
        let (parameters, body) = self.scoped(|this| {
            let Scope { is_pure, is_module_overridden, .. } = this.scope;
            let is_overridden = is_module_overridden;
            this.scope =
                Scope { variables: captures, is_pure, is_overridden, is_module_overridden, ..Scope::default() };
            let parameters: Vec<_> = taken.iter().map(|of| this.declare(of, Access::Constant)).collect();
            let reads = this.scope.variables[names.len()..].iter().map(|parameter| parameter.read()).collect();
            (parameters, make_body(this, reads))
        });
        // A result whose type is not written stays a reference, and would outlive the body's temporaries.
        let signature = if body.is_reference || self.random.bool() {
            let typed: Vec<_> = parameters.iter().zip(taken).map(|(name, of)| format!("{name}: {of}")).collect();
            format!("({}): {}", typed.join(", "), body.of)
        } else {
            parameters.join(", ")
        };
        let text = format!("(fun.{{{}}} {signature} = {})", listed.join(", "), body.text());
        Lambda { text, captures: names, parameters, body }
    }

    pub fn lambda_call(&mut self, of: &Type, depth: u32) -> Expression {
        // Frozen, so it does not matter whether the argument comes before the captures or after.
        let taken = self.any_type();
        let argument = self.frozen(|this| this.expression(&taken, depth));
        let lambda = self.lambda_that_lasts(false, &[&taken], |this, _| this.expression(of, depth));
        let code = match self.random.u32(..3) {
            0 => Code::operand(format!("{}({})", lambda.text, argument.text())),
            1 => Code::operand(format!("invoke({}, {})", lambda.text, argument.text())),
            _ => Code::infix(&argument.code, &Operator::standard("|>"), &Code::operand(lambda.text.clone())),
        };
        Expression::new(of, code, move |machine| {
            let argument = argument.evaluate(machine);
            lambda.evaluate(machine).call(machine, &[&argument])
        })
    }
}

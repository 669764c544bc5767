//! Literals, variables and the prelude's operators.

use std::rc::Rc;

use crate::grouping::{Code, Operator};
use crate::model::{Machine, Meaning};
use crate::values::{Type, Value};
use crate::{Access, Generator, Variable};

const ARITHMETIC: [&str; 10] = ["+", "-", "*", "/", "%", "!&!", "!|!", "!^!", "!<<!", "!>>!"];
const FLOAT_OPERATORS: usize = 5;

#[derive(Clone)]
pub struct Expression {
    pub of: Type,
    pub code: Code,
    pub meaning: Meaning<Value>,
}

impl Expression {
    pub fn new(of: &Type, code: Code, meaning: impl Fn(&mut Machine) -> Value + 'static) -> Self {
        Self { of: of.clone(), code, meaning: Rc::new(meaning) }
    }

    pub fn constant(of: &Type, text: String, value: Value) -> Self {
        Self::new(of, Code::operand(text), move |_| value.clone())
    }

    pub fn text(&self) -> &str {
        &self.code.text
    }

    pub fn evaluate(&self, machine: &mut Machine) -> Value {
        (self.meaning)(machine)
    }

    /// Puts the text in place of the `§` in `pattern`, which has the effect of `change`.
    pub fn map(self, of: &Type, pattern: &str, change: impl Fn(Value) -> Value + 'static) -> Self {
        Self::new(of, Code::operand(pattern.replace('§', self.text())), move |machine| change(self.evaluate(machine)))
    }

    pub fn converted(self, to: &Type) -> Self {
        let target = to.clone();
        self.map(to, &format!("{to}(§)"), move |number| target.convert(number))
    }

    pub fn calculate(self, operator: &'static str, right: Self) -> Self {
        let code = Code::infix(&self.code, &Operator::standard(operator), &right.code);
        Self::new(&self.of.clone(), code, move |machine| {
            self.of.calculate(self.evaluate(machine), operator, right.evaluate(machine))
        })
    }
}

/// A variable, or a field in one.
#[derive(Clone)]
pub struct Place {
    pub variable: String,
    pub path: Vec<usize>,
}

impl Place {
    pub fn read(&self, of: &Type) -> Expression {
        let Self { variable, path } = self.clone();
        let text = path.iter().fold(variable.clone(), |base, field| format!("{base}.f{field}"));
        Expression::new(of, Code::operand(text), move |machine| machine.read(&variable).part(&path).clone())
    }
}

impl Variable {
    pub(crate) fn read(&self) -> Expression {
        Place { variable: self.name.clone(), path: Vec::new() }.read(&self.of)
    }
}

impl Generator {
    pub(crate) fn expression(&mut self, of: &Type, depth: u32) -> Expression {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(of) };
        let chosen = match self.random.u32(..24) {
            0..=6 => self.call(of, depth),
            7 => Some(self.choice(of, depth)),
            8 => Some(self.generic_call(of, depth)),
            9 => Some(self.lambda_call(of, depth)),
            10..=11 => self.field(of, depth),
            12 => Some(self.leaf(of)),
            _ => None,
        };
        chosen.unwrap_or_else(|| match of {
            Type::Bool => self.truth(depth),
            Type::Datatype(_) => self.construction(of, depth),
            _ => self.number(of, depth),
        })
    }

    fn leaf(&mut self, of: &Type) -> Expression {
        let constant = self.constants.iter().find(|constant| constant.of == *of).cloned();
        let chosen = match self.random.u32(..10) {
            0 => constant,
            1 if of.is_integer() && !self.scope.is_frozen => self.increment(of),
            1..=2 => None,
            _ => self.place(of, |_| true).map(|place| place.read(of)),
        };
        chosen.unwrap_or_else(|| self.literal(of))
    }

    pub(crate) fn place(&mut self, of: &Type, is_allowed: impl Fn(Access) -> bool) -> Option<Place> {
        let variables = self.scope.variables.iter().filter(|variable| is_allowed(variable.access));
        let mut pending: Vec<_> = variables.map(|variable| (&variable.name, Vec::new(), &variable.of)).collect();
        let mut places = Vec::new();
        while let Some((variable, path, held)) = pending.pop() {
            let fields = held.fields().iter().enumerate();
            pending.extend(fields.map(|(index, field)| (variable, [&path[..], &[index]].concat(), field)));
            places.extend((held == of).then(|| Place { variable: variable.clone(), path }));
        }
        self.random.choice(places)
    }

    fn increment(&mut self, of: &Type) -> Option<Expression> {
        // A field is left alone, as its whole object may be held by address.
        let place = self.place(of, |access| access == Access::Mutable).filter(|place| place.path.is_empty())?;
        let (old, operator, is_prefix) = (place.read(of), self.pick(&["+", "-"]), self.random.bool());
        let name = operator.repeat(2);
        let code = if is_prefix { Code::prefix(&name, &old.code) } else { Code::postfix(&old.code, &name) };
        Some(Expression::new(of, code, move |machine| {
            let before = old.evaluate(machine);
            let after = old.of.calculate(before.clone(), operator, Value::Integer(1));
            machine.bind(&place.variable, after.clone());
            if is_prefix { after } else { before }
        }))
    }

    pub(crate) fn literal(&mut self, of: &Type) -> Expression {
        match *of {
            Type::Bool => {
                let truth = self.random.bool();
                Expression::constant(of, truth.to_string(), Value::Bool(truth))
            }
            Type::Integer { bits, .. } => {
                let small = self.random.i128(-2..10);
                let any = self.random.i128(..);
                integer(of, self.pick(&[small, small, any, (1 << (bits - 1)) + small % 2]))
            }
            Type::Float { bits } => {
                let scale = self.pick(&[0.0, 1.0, 1.0, 0.1, 0.125, 1e-30, 1e9, 1e30]);
                let value = of.convert(Value::Float(f64::from(self.random.u8(1..)) * scale));
                Expression::constant(of, format!("{:?}{}", value.float(), if bits == 32 { "f" } else { "" }), value)
            }
            Type::Datatype(_) => self.construction(of, 0),
        }
    }

    fn number(&mut self, of: &Type, depth: u32) -> Expression {
        match self.random.u32(..8) {
            0 => self.conversion(of, depth),
            1 => self.negation(of, depth),
            _ => {
                let left = self.expression(of, depth);
                let (operator, right) = self.operation(of, depth);
                left.calculate(operator, right)
            }
        }
    }

    /// An operator on numbers, and a right operand for which it is defined.
    pub(crate) fn operation(&mut self, of: &Type, depth: u32) -> (&'static str, Expression) {
        let right = self.expression(of, depth);
        let &Type::Integer { bits, .. } = of else { return (self.pick(&ARITHMETIC[..FLOAT_OPERATORS]), right) };
        let operator = self.pick(&ARITHMETIC);
        let right = match operator {
            "/" | "%" => right.map(of, "divisor(§)", |divisor| match divisor {
                Value::Integer(-1 | 0) => Value::Integer(3),
                other => other,
            }),
            "!<<!" | "!>>!" => right.calculate("!&!", integer(of, i128::from(bits) - 1)),
            _ => right,
        };
        (operator, right)
    }

    fn negation(&mut self, of: &Type, depth: u32) -> Expression {
        let operand = self.expression(of, depth);
        let is_complement = matches!(*of, Type::Integer { is_signed, .. } if !is_signed || self.random.bool());
        let (name, minuend) = if is_complement { ("!~!", Value::Integer(-1)) } else { ("-", of.zero()) };
        Expression::new(of, Code::prefix(name, &operand.code), move |machine| {
            operand.of.calculate(minuend.clone(), "-", operand.evaluate(machine))
        })
    }

    fn conversion(&mut self, to: &Type, depth: u32) -> Expression {
        let from = self.type_where(Type::is_number);
        let source = self.expression(&from, depth);
        let (Type::Float { .. }, &Type::Integer { bits, is_signed }) = (&from, to) else { return source.converted(to) };
        let high = 2f64.powi((bits - u32::from(is_signed)) as i32);
        let low = if is_signed { -high } else { -1.0 };
        let fit =
            move |float: Value| if low < float.float() && float.float() < high { float } else { Value::Float(1.5) };
        source.map(&from, &format!("between(§, {low:?}, {high:?})"), fit).converted(to)
    }

    fn truth(&mut self, depth: u32) -> Expression {
        let operator = self.pick(&["!", "&&", "&&", "||", "||", "^^", "==", "!=", "<", ">", "<=", ">="]);
        let of = match operator {
            "!" | "&&" | "||" | "^^" => Type::Bool,
            "==" | "!=" => self.any_type(),
            _ => self.type_where(|of| *of != Type::Bool),
        };
        let left = self.expression(&of, depth);
        if operator == "!" {
            let code = Code::prefix(operator, &left.code);
            return Expression::new(&of, code, move |machine| Value::Bool(!left.evaluate(machine).is_true()));
        }
        let right = self.expression(&of, depth);
        let code = Code::infix(&left.code, &Operator::standard(operator), &right.code);
        Expression::new(&Type::Bool, code, move |machine| {
            let left = left.evaluate(machine);
            Value::Bool(match operator {
                "&&" => left.is_true() && right.evaluate(machine).is_true(),
                "||" => left.is_true() || right.evaluate(machine).is_true(),
                "^^" => left != right.evaluate(machine),
                _ => left.compare(operator, &right.evaluate(machine)),
            })
        })
    }

    fn choice(&mut self, of: &Type, depth: u32) -> Expression {
        let [condition, then, otherwise] = [&Type::Bool, of, of].map(|of| self.expression(of, depth));
        let code = Code::operand(format!("ife({}, {}, {})", condition.text(), then.text(), otherwise.text()));
        Expression::new(of, code, move |machine| {
            if condition.evaluate(machine).is_true() { &then } else { &otherwise }.evaluate(machine)
        })
    }

    fn construction(&mut self, of: &Type, depth: u32) -> Expression {
        let fields: Vec<_> = of.fields().iter().map(|field| self.expression(field, depth.saturating_sub(1))).collect();
        Expression::new(of, Code::operand(format!("{of}({})", list(&fields))), move |machine| {
            Value::Fields(fields.iter().map(|field| field.evaluate(machine)).collect())
        })
    }

    fn field(&mut self, of: &Type, depth: u32) -> Option<Expression> {
        let owners: Vec<_> = self.types.iter().filter(|owner| owner.fields().contains(of)).cloned().collect();
        let owner = self.random.choice(owners)?;
        let index = owner.fields().iter().rposition(|field| field == of)?;
        let base = self.expression(&owner, depth);
        let code = Code::member(&base.code, &format!("f{index}"));
        Some(Expression::new(of, code, move |machine| base.evaluate(machine).part(&[index]).clone()))
    }
}

pub fn list(expressions: &[Expression]) -> String {
    expressions.iter().map(Expression::text).collect::<Vec<_>>().join(", ")
}

/// A literal for `number`, wrapped to the type.
fn integer(of: &Type, number: i128) -> Expression {
    let value = of.convert(Value::Integer(number));
    let suffix = match of {
        Type::Integer { bits: 32, is_signed: true } => "",
        Type::Integer { bits: 32, .. } => "u",
        Type::Integer { bits: 64, is_signed: true } => "l",
        Type::Integer { bits: 64, .. } => "ul",
        _ => return Expression::constant(of, format!("{of}({})", number as i16), value),
    };
    let bits = if suffix.ends_with('l') { number as u64 } else { u64::from(number as u32) };
    let text = if bits < 10 { format!("{bits}{suffix}") } else { format!("{bits:#x}{suffix}") };
    Expression::constant(of, text, value)
}

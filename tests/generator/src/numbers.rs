//! Expressions that give numbers, and the override that changes one of their operators.

use crate::expressions::Expression;
use crate::generator::{Access, Generator};
use crate::grouping::{Code, Operator};
use crate::types::Type;
use crate::values::Value;

const ARITHMETIC: [&str; 10] = ["+", "-", "*", "/", "%", "!&!", "!|!", "!^!", "!<<!", "!>>!"];
const FLOAT_OPERATORS: usize = 5;
/// The others must keep their meaning, as they keep divisors and shift counts in range.
const OVERRIDABLE_OPERATORS: usize = 3;

/// Where it is imported, `a op b` on this type means `a op b op b`.
#[derive(Clone, PartialEq)]
pub struct Override {
    of: Type,
    operator: &'static str,
}

impl Generator {
    /// The declarations of its module, which has it directly or takes it from a package.
    pub fn declare_override(&mut self) -> Vec<String> {
        let (of, operator) = (self.type_where(Type::is_number), self.pick(&ARITHMETIC[..OVERRIDABLE_OPERATORS]));
        let modifiers = self.pick(&["override", "override, autoCt"]);
        self.the_override = Some(Override { of: of.clone(), operator });
        let function =
            |of: &str| format!("[{modifiers}] fun {operator}(a, b: {of}): {of} = a {operator} b {operator} b\n");
        if self.random.bool() {
            return vec![function(&of.to_string())];
        }
        let package = format!("package _Twisted(t: Type)\n    {}", function("t"));
        vec![package, format!("using _twisted = _Twisted({of})\n"), "using _twisted.*\n".to_owned()]
    }

    /// A call of the operator that the override would change.
    pub fn overridable(&mut self) -> Option<Expression> {
        let Override { of, operator } = self.the_override.clone()?;
        // Even a variable's name is a lookup, which may load the override in time.
        let names_nothing = self.random.bool();
        let [left, right] = [(); 2].map(|()| if names_nothing { self.number_literal(&of) } else { self.leaf(&of) });
        Some(self.calculate(left, operator, right))
    }

    pub fn calculate(&self, left: Expression, operator: &'static str, right: Expression) -> Expression {
        let of = left.of.clone();
        let is_overridden =
            self.scope.is_overridden && self.the_override == Some(Override { of: of.clone(), operator });
        let code = Code::infix(&left.code, &Operator::standard(operator), &right.code);
        Expression::new(&of.clone(), code, move |machine| {
            let (left, right) = (left.evaluate(machine), right.evaluate(machine));
            let result = of.calculate(left, operator, right.clone());
            if is_overridden { of.calculate(result, operator, right) } else { result }
        })
    }

    pub fn number(&mut self, of: &Type, depth: u32) -> Expression {
        let chosen = match self.random.u32(..12) {
            0 => Some(self.conversion(of, depth)),
            1 => Some(self.negation(of, depth)),
            2 => self.size(depth).map(|size| size.converted(of)),
            3 if self.one_in(3) => Some(self.guarded_quotient(depth).converted(of)),
            4 if self.one_in(3) => self.count().map(|count| count.converted(of)),
            5..=6 => Some(self.respelt_operation(of, depth)),
            7 => Some(self.levelled_operation(of, depth)),
            _ => None,
        };
        chosen.unwrap_or_else(|| {
            let left = self.expression(of, depth);
            let (operator, right) = self.operation(of, depth);
            self.calculate(left, operator, right)
        })
    }

    /// An operator on numbers, and a right operand for which it is defined.
    pub fn operation(&mut self, of: &Type, depth: u32) -> (&'static str, Expression) {
        let right = self.expression(of, depth);
        let &Type::Integer { bits, .. } = of else { return (self.pick(&ARITHMETIC[..FLOAT_OPERATORS]), right) };
        let choices = self.pick(&[ARITHMETIC.len(), ARITHMETIC.len(), OVERRIDABLE_OPERATORS]);
        let operator = self.pick(&ARITHMETIC[..choices]);
        let right = match operator {
            "/" | "%" => right.map(of, "divisor(§)", |divisor| match divisor {
                Value::Integer(-1 | 0) => Value::Integer(3),
                other => other,
            }),
            "!<<!" | "!>>!" => self.calculate(right, "!&!", integer(of, i128::from(bits) - 1)),
            _ => right,
        };
        (operator, right)
    }

    pub fn increment(&mut self, of: &Type) -> Option<Expression> {
        // A field is left alone, as its whole object may be held by address.
        let place = self.place(|it| it.of == *of && it.root.access == Access::Mutable && it.path.is_empty())?;
        let (old, operator, is_prefix) = (place.read(), self.pick(&["+", "-"]), self.random.bool());
        let name = operator.repeat(2);
        let code = if is_prefix { Code::prefix(&name, &old.code) } else { Code::postfix(&old.code, &name) };
        Some(Expression::new(of, code, move |machine| {
            let before = old.evaluate(machine);
            let after = old.of.calculate(before.clone(), operator, Value::Integer(1));
            place.write(machine, after.clone());
            if is_prefix { after } else { before }
        }))
    }

    pub fn number_literal(&mut self, of: &Type) -> Expression {
        if let Type::Integer { bits, .. } = of {
            let (small, any) = (self.random.i128(-2..10), self.random.i128(..));
            return integer(of, self.pick(&[small, small, any, (1 << (bits - 1)) + small % 2]));
        }
        let scale = self.pick(&[0.0, 1.0, 1.0, 0.1, 0.125, 1e-30, 1e9, 1e30]);
        let value = of.convert(Value::Float(f64::from(self.random.u8(1..)) * scale));
        let suffix = if *of == (Type::Float { bits: 32 }) { "f" } else { "" };
        Expression::constant(of, format!("{:?}{suffix}", value.float()), value)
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
        source.map(&from, &format!("within(§, {low:?}, {high:?})"), fit).converted(to)
    }
}

/// A literal for `number`, wrapped to the type.
pub fn integer(of: &Type, number: i128) -> Expression {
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

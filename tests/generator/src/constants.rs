//! Compile-time objects and tables, globals, and constants in branches that must not be evaluated.

use std::mem;

use crate::expressions::Expression;
use crate::generator::{Access, Generator, Variable};
use crate::numbers::integer;
use crate::statements::Statement;
use crate::types::{Holder, Origin, Type};
use crate::values::Value;

impl Generator {
    pub fn constant(&mut self) {
        self.enter_any_module();
        let name = self.name("k");
        let composite = self.find_type(|of| of.is_plain_data() && !of.is_scalar()).filter(|_| !self.one_in(5));
        let table = self.find_type(|of| of.is_plain_data() && of.is_sequence()).filter(|_| self.random.bool());
        let of = table.or(composite).unwrap_or_else(|| self.type_where(Type::is_plain_data));
        let is_global = self.one_in(5);
        // A global names nothing else, so that the order in which globals are built does not matter.
        let computed = (!is_global && self.random.bool()).then(|| self.call(&of, 1)).flatten();
        let initialiser = computed.unwrap_or_else(|| self.literal(&of, 2));
        let text = initialiser.text();
        if is_global {
            self.emit(format!("let {name}: {of} = {text}\n"));
        } else if self.random.bool() {
            self.emit(format!("[ct] var {name} = {text}\n"));
        } else {
            self.emit(format!("[ct] fun make_{name}: {of} = {text}\n"));
            self.emit(format!("using {name} = make_{name}()\n"));
        }
        // Compile-time code has a trace of its own.
        let trace = mem::take(&mut self.machine.trace);
        let value = initialiser.evaluate(&mut self.machine);
        self.machine.trace = trace;
        self.machine.bind(&name, value);
        self.constants.push(Variable { name, of, access: Access::Static, is_alias: false });
    }

    /// An element of a constant table, at an index that is computed at run time. The table is a static object, so a
    /// function may return the reference.
    pub fn table_lookup(&mut self, of: &Type, depth: u32) -> Option<Expression> {
        let is_table = |it: &Type| it.is_sequence() && it.holder() != Some(Holder::List) && it.element() == Some(of);
        let table = self.place(|it| it.root.access == Access::Static && it.is_certain() && is_table(&it.of))?;
        let items = table.find(&mut self.machine).filter(|items| items.size() > 0)?.parts();
        let pattern = format!("{}(wrapped(§, {}))", table.text, items.len());
        let element = move |index: Value| items[index.integer().rem_euclid(items.len() as i128) as usize].clone();
        Some(self.expression(&Type::INT, depth).map(of, &pattern, element))
    }

    /// A division of constants that is reached only if the divisor is not 0.
    pub fn guarded_quotient(&mut self, depth: u32) -> Expression {
        let ((is_zero, quotient), otherwise) = (self.constant_division("=="), self.expression(&Type::INT, depth));
        self.choose(is_zero, otherwise, quotient)
    }

    pub fn guarded_test(&mut self, depth: u32) -> Expression {
        let (comparison, connective) = self.pick(&[("==", "||"), ("!=", "&&")]);
        let (guard, quotient) = self.constant_division(comparison);
        guard.test(connective, self.expression(&Type::INT, depth).test("<", quotient))
    }

    /// A comparison of a constant with 0, and a division by that constant.
    fn constant_division(&mut self, comparison: &'static str) -> (Expression, Expression) {
        let [divisor, zero, dividend] = [self.pick(&[0, 0, 7]), 0, 100].map(|number| integer(&Type::INT, number));
        (divisor.clone().test(comparison, zero), self.calculate(dividend, "/", divisor))
    }

    /// A compile-time object that is copied to run time before a change and after it. The change happens once, where
    /// it is compiled, so these statements must not be in a branch or a loop.
    pub fn changing_constant(&mut self) -> Option<Statement> {
        let is_growing = |of: &Type| of.is_sequence() && of.holder() != Some(Holder::Array) && of.is_plain_data();
        let of = self.find_type(|of| *of == Type::String || of.origin() == Some(Origin::Cell) || is_growing(of))?;
        let (name, initialiser) = (self.name("k"), self.literal(&of, 1));
        let before = initialiser.evaluate(&mut self.machine);
        let (change, after) = match of.element() {
            Some(element) => {
                let item = self.literal(element, 1);
                let items = [before.parts(), vec![item.evaluate(&mut self.machine)]].concat();
                (format!("[ct] var {name}_item = {}\n{name}.pushBack({name}_item)", item.text()), Value::Items(items))
            }
            None if of == Type::String => (format!("{name}.append(\"!\")"), Value::Text(format!("{}!", before.text()))),
            None => (format!("{name}.set(42)"), Value::Fields(vec![Value::Integer(42)])),
        };
        Some(Statement::sequence(vec![
            Statement::line(format!("[ct] var {name} = {}", initialiser.text()), |_| ()),
            Statement::noting(Expression::constant(&of, name.clone(), before)),
            Statement::line(change, |_| ()),
            Statement::noting(Expression::constant(&of, name, after)),
        ]))
    }
}

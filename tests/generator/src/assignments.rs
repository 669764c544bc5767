//! Assignments, moves and swaps, above all between the parts of one object.

use std::mem;

use crate::expressions::Expression;
use crate::generator::Generator;
use crate::grouping::{Code, Operator};
use crate::places::Place;
use crate::statements::{EXPRESSION_DEPTH, Statement};
use crate::types::{Origin, Type};

/// What is put into a place, and the places that must exist for that.
pub struct Operand {
    pub value: Expression,
    pub needs: Vec<Place>,
}

impl Generator {
    /// A value for `target`, or for an element of it. It is often a part of the same variable.
    pub fn operand(&mut self, of: &Type, target: &Place) -> Operand {
        if let Some(part) = self.random.bool().then(|| self.relative(of, target)).flatten() {
            return Operand { value: part.read(), needs: vec![target.clone(), part] };
        }
        let value = self.frozen(|this| this.expression(of, EXPRESSION_DEPTH));
        // Not every operation can put an object inside itself, so what may be around the target is copied first.
        let value = if target.owners.contains(of) { value.converted(of) } else { value };
        Operand { value, needs: vec![target.clone()] }
    }

    /// A part of the variable of `target` that is not around `target`.
    pub fn relative(&mut self, of: &Type, target: &Place) -> Option<Place> {
        let may_be_around = |place: &Place| target.owners.get(place.path.len()) == Some(of);
        let is_wanted = |place: &Place| place.of == *of && place.root.name == target.root.name && !may_be_around(place);
        // A second try makes `x = x` rarer.
        self.place(is_wanted).filter(|place| place.path != target.path).or_else(|| self.place(is_wanted))
    }

    pub fn assignment(&mut self, of: &Type) -> Option<Statement> {
        let target = self.target(|place| place.of == *of)?;
        Some(self.assignment_to(target))
    }

    pub fn assignment_to(&mut self, target: Place) -> Statement {
        if let Some((operator, right, result)) = self.frozen(|this| this.update(target.read())) {
            return assign(&target, &format!("{operator}="), &right, result).guarded(&[target]);
        }
        let Operand { value, needs } = self.operand(&target.of, &target);
        assign(&target, "=", &value.code.clone(), value).guarded(&needs)
    }

    /// Gives an owner its own part, a part beside it, or its whole; directly or through a choice.
    pub fn inner_assignment(&mut self) -> Option<Statement> {
        let part = self.target(|place| !place.path.is_empty() && !place.of.is_bitcopiable())?;
        let target =
            self.target(|it| it.of == part.of && it.root.name == part.root.name && it.path.len() <= part.path.len())?;
        let source = self.place(|it| it.of == target.of && it.is_inside(&target)).unwrap_or(part);
        // Only a datatype's generated `=` promises that a part can be given the whole.
        let can_reverse =
            source.is_inside(&target) && source.is_exclusive() && target.of.origin() == Some(Origin::Generated);
        let (target, source) = if can_reverse && self.one_in(3) { (source, target) } else { (target, source) };
        let mut value = source.read();
        if self.one_in(3) {
            let condition = self.frozen(|this| this.expression(&Type::Bool, 1));
            value = self.choose(condition, value, target.read());
        }
        Some(assign(&target, "=", &value.code.clone(), value).guarded(&[target, source]))
    }

    /// The `op` and `right` of `target op= right`, and the value that this assigns.
    fn update(&mut self, target: Expression) -> Option<(String, Code, Expression)> {
        let of = &target.of.clone();
        let own = self.function_where(|it| it.is_symbol() && it.result == *of && it.parameters[0].of == *of);
        if let Some(function) = own.filter(|_| self.one_in(3)) {
            let right = self.expression(&function.parameters[1].of, EXPRESSION_DEPTH);
            let (name, code) = (function.operator.name.clone(), right.code.clone());
            return Some((name, code.clone(), function.apply(code, vec![target, right])));
        }
        (of.is_number() && self.random.bool()).then(|| {
            let (operator, right) = self.operation(of, EXPRESSION_DEPTH);
            (operator.to_owned(), right.code.clone(), self.calculate(target, operator, right))
        })
    }

    /// Swaps two objects, or moves one that the library leaves empty.
    pub fn transfer(&mut self) -> Option<Statement> {
        let target = self.place(|place| place.is_exclusive() && !place.of.is_scalar())?;
        let is_move = (target.of.is_sequence() || target.of == Type::String) && self.random.bool();
        let source = self.place(|place| {
            let is_apart = place.root.name != target.root.name;
            place.of == target.of && place.is_exclusive() && (is_apart || is_move && place.is_inside(&target))
        })?;
        let needs = [target.clone(), source.clone()];
        let text = match is_move {
            true => format!("{} = move({})", target.text, source.text),
            false => format!("swap({}, {})", target.text, source.text),
        };
        let statement = Statement::line(text, move |machine| {
            let left_behind = if is_move { target.of.zero() } else { target.read().evaluate(machine) };
            let taken = source.change(machine, |source| mem::replace(source, left_behind));
            target.write(machine, taken);
        });
        Some(statement.guarded(&needs))
    }
}

fn assign(target: &Place, operator: &str, right: &Code, result: Expression) -> Statement {
    let (code, target) = (Code::infix(&target.read().code, &Operator::standard(operator), right), target.clone());
    Statement::line(code.text, move |machine| {
        let value = result.evaluate(machine);
        target.write(machine, value);
    })
}

//! The operations that change a container, a string, an optional or a pointer. An argument may be a part of it.

use std::cmp::Ordering;

use crate::assignments::Operand;
use crate::expressions::Expression;
use crate::generator::Generator;
use crate::grouping::{Code, Operator};
use crate::places::Place;
use crate::statements::Statement;
use crate::types::Holder::{Array, Deque, List, Map, Optional, SharedPtr, Vector};
use crate::types::{Holder, Type};
use crate::values::{Step, Value};

/// How an operation is written, with `@` for the object and `§` for the argument.
type Pattern = &'static str;

impl Generator {
    pub fn change(&mut self) -> Option<Statement> {
        let target = self.target(|place| place.of == Type::String || place.of.holder().is_some())?;
        let Type::Holder(holder, element) = target.of.clone() else { return Some(self.string_change(&target)) };
        Some(match holder {
            Map => self.map_change(&target, &element),
            Optional | SharedPtr => self.nullable_change(&target, holder, &element),
            _ => loop {
                if let Some(statement) = self.sequence_change(&target, holder, &element) {
                    break statement;
                }
            },
        })
    }

    /// `None` if the sequence lacks the operation that was drawn.
    fn sequence_change(&mut self, target: &Place, holder: Holder, element: &Type) -> Option<Statement> {
        let (append, prepend) =
            (|it: &mut Value, new| it.items().push(new), |it: &mut Value, new| it.items().insert(0, new));
        let first = target.part(Step::Front);
        Some(match (self.random.u32(..16), holder) {
            (0..=1, Vector | List | Deque) => with("@.pushBack(§)", target, self.operand(element, target), append),
            (2, Vector | List | Deque) => with("+=", target, self.operand(element, target), append),
            (3..=4, List | Deque) => with("@.pushFront(§)", target, self.operand(element, target), prepend),
            (3..=4, Vector) => with("@.insertBefore(§, @.all)", target, self.operand(element, target), prepend),
            (5, Vector | List | Deque) => plain("@.popBack", target, |it| drop(it.items().pop())).guarded(&[first]),
            (6, Vector) => plain("@.remove(0)", target, |it| drop(it.items().remove(0))).guarded(&[first]),
            (6, List | Deque) => plain("@.popFront", target, |it| drop(it.items().remove(0))).guarded(&[first]),
            (7..=8, Vector | List) => {
                with("@.assign(§)", target, self.range_in(target)?, |it, new| *it.items() = new.parts())
            }
            (9..=10, Vector | List) => with("@.insertBefore(§, @.all)", target, self.range_in(target)?, |it, new| {
                it.items().splice(..0, new.parts());
            }),
            (11, Vector | List) => {
                let zero = element.zero();
                alone("@.resize(3)", target, move |it| it.items().resize(3, zero.clone()))
            }
            (12, List) => alone(self.pick(&["reverse(@)", "@.reverse"]), target, |it| it.items().reverse()),
            (12..=13, _) => alone("reverse(@.all)", target, |it| it.items().reverse()),
            (14, List) if is_sortable(element) => alone("@.sort", target, sort),
            (14, Vector | Deque | Array) if is_sortable(element) => {
                // Equal numbers and strings cannot be told apart.
                alone(if element.fields().is_empty() { "sort(@.all)" } else { "stableSort(@.all)" }, target, sort)
            }
            (15, Vector | List | Deque) if self.one_in(3) => alone("@.clear", target, |it| it.items().clear()),
            _ => return None,
        })
    }

    /// A range of the sequence `target`, or of another in its variable.
    fn range_in(&mut self, target: &Place) -> Option<Operand> {
        let source = self.relative(&target.of, target)?;
        let (pattern, change): (_, fn(&mut Vec<Value>)) = match self.random.u32(..3) {
            0 => ("(§.all retro)", |items| items.reverse()),
            1 => ("(§.all skip 1)", |items| drop(items.drain(..items.len().min(1)))),
            _ => ("§.all", |_| ()),
        };
        let value = source.read().map(&target.of, pattern, move |mut range| {
            change(range.items());
            range
        });
        Some(Operand { value, needs: vec![target.clone(), source] })
    }

    fn map_change(&mut self, target: &Place, element: &Type) -> Statement {
        let key = self.key();
        if self.one_in(4) {
            return alone(&format!("@.remove({key})"), target, move |it| drop(it.entries().remove(&key)));
        }
        let operand = self.operand(element, target);
        if self.random.bool() {
            return with(&format!("@.insert({key}, §)"), target, operand, move |it, new| {
                it.entries().entry(key).or_insert(new);
            });
        }
        // The key is there by the time that the right side is evaluated.
        let (Operand { value, needs }, map, zero) = (operand, target.clone(), element.zero());
        let entry = Code::operand(format!("{}({key})", target.text));
        let statement =
            Statement::line(Code::infix(&entry, &Operator::standard("="), &value.code).text, move |machine| {
                map.change(machine, |it| it.entries().entry(key).or_insert_with(|| zero.clone()).size());
                let new = value.evaluate(machine);
                map.change(machine, |it| it.entries().insert(key, new));
            });
        statement.guarded(&needs)
    }

    fn nullable_change(&mut self, target: &Place, holder: Holder, element: &Type) -> Statement {
        if self.one_in(4) {
            let empty = target.of.zero();
            return alone("@.reset", target, move |it| *it = empty.clone());
        }
        let operand = self.operand(element, target);
        match holder {
            Optional => with(self.pick(&["=", "@.reset(§)"]), target, operand, |it, new| *it.items() = vec![new]),
            _ => with(&format!("@ = mkShared({element}, §)"), target, operand, |it, new| *it = new.shared()),
        }
    }

    fn string_change(&mut self, target: &Place) -> Statement {
        let operand = match self.relative(&Type::String, target).filter(|_| self.random.bool()) {
            Some(part) => Operand { value: self.narrowed(part.read().viewed()), needs: vec![target.clone(), part] },
            None => Operand { value: self.frozen(|this| this.view(2)), needs: vec![target.clone()] },
        };
        let (pattern, combine): (Pattern, fn(&str, &str) -> String) = match self.random.u32(..3) {
            0 => (self.pick(&["=", "@.assign(§)"]), |_, new| new.to_owned()),
            1 => (self.pick(&["+=", "@.append(§)"]), |old, new| [old, new].concat()),
            _ => ("@.insertBefore(§, @.all)", |old, new| [new, old].concat()),
        };
        with(pattern, target, operand, move |it, new| *it = Value::Text(combine(it.text(), new.text())))
    }
}

/// An operation with no argument, which its caller guards.
fn plain(pattern: &str, target: &Place, change: impl Fn(&mut Value) + 'static) -> Statement {
    let target = target.clone();
    Statement::line(pattern.replace('@', &target.text), move |machine| target.change(machine, &change))
}

fn alone(pattern: &str, target: &Place, change: impl Fn(&mut Value) + 'static) -> Statement {
    plain(pattern, target, change).guarded(std::slice::from_ref(target))
}

/// An operation with an argument. A pattern that has no `§` is an infix operator.
fn with(pattern: &str, target: &Place, operand: Operand, change: impl Fn(&mut Value, Value) + 'static) -> Statement {
    let (Operand { value, needs }, target) = (operand, target.clone());
    let text = written(pattern, &target, &value);
    let statement = Statement::line(text, move |machine| {
        let argument = value.evaluate(machine);
        target.change(machine, |object| change(object, argument));
    });
    statement.guarded(&needs)
}

fn written(pattern: &str, target: &Place, argument: &Expression) -> String {
    match pattern.contains('§') {
        true => pattern.replace('@', &target.text).replace('§', argument.text()),
        false => Code::infix(&target.read().code, &Operator::standard(pattern), &argument.code).text,
    }
}

/// With a NaN, `<` would be no order.
fn is_sortable(element: &Type) -> bool {
    element.is_ordered() && !matches!(element.fields().first().unwrap_or(element), Type::Float { .. })
}

fn sort(sequence: &mut Value) {
    sequence.items().sort_by(|left, right| match (left.compare("<", right), right.compare("<", left)) {
        (true, _) => Ordering::Less,
        (_, true) => Ordering::Greater,
        _ => Ordering::Equal,
    });
}

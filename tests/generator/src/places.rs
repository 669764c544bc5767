//! Variables and their parts. A part that may be missing comes with the condition under which it exists.

use crate::expressions::Expression;
use crate::generator::{Access, Generator, Variable};
use crate::grouping::{Code, Operator};
use crate::model::Machine;
use crate::types::{Holder, Origin, Type};
use crate::values::{Step, Value};

const MAX_PATH: usize = 5;
/// The keys of every map are below this.
const KEYS: i128 = 3;

#[derive(Clone)]
pub struct Place {
    pub root: Variable,
    pub path: Vec<Step>,
    /// The type from which each step is taken.
    pub owners: Vec<Type>,
    pub of: Type,
    pub text: String,
    conditions: Vec<Code>,
}

impl Place {
    pub fn whole(root: &Variable) -> Self {
        let (of, text) = (root.of.clone(), root.name.clone());
        Self { root: root.clone(), path: Vec::new(), owners: Vec::new(), of, text, conditions: Vec::new() }
    }

    pub fn part(&self, step: Step) -> Self {
        let (text, mut part) = (&self.text, self.clone());
        let is_filled = || Code::prefix("!", &Code::operand(format!("{text}.isEmpty")));
        let (suffix, condition) = match step {
            Step::Field(index) => (format!(".{}", self.of.field_name(index)), None),
            Step::Index(index) => {
                let [index, size] = [index.to_string(), format!("{text}.size")].map(Code::operand);
                (format!("({})", index.text), Some(Code::infix(&index, &Operator::standard("<"), &size)))
            }
            Step::Front => (".front()".to_owned(), Some(is_filled())),
            Step::Back => (".back()".to_owned(), Some(is_filled())),
            Step::Key(key) => (format!(".at({key})"), Some(Code::operand(format!("{text}.contains({key})")))),
            Step::Get => (".get()".to_owned(), Some(Code::operand(format!("{text}.isSet")))),
        };
        part.of = match step {
            Step::Field(index) => self.of.fields().swap_remove(index),
            _ => self.of.element().expect("only a holder has elements").clone(),
        };
        part.text += &suffix;
        part.path.push(step);
        part.owners.push(self.of.clone());
        part.conditions.extend(condition);
        part
    }

    pub fn is_certain(&self) -> bool {
        self.conditions.is_empty()
    }

    pub fn passes(&self, holder: Holder) -> bool {
        self.owners.iter().any(|owner| owner.holder() == Some(holder))
    }

    /// Whether it can be changed, and nothing but its variable reaches it.
    pub fn is_exclusive(&self) -> bool {
        self.root.access == Access::Mutable && !self.passes(Holder::SharedPtr)
    }

    /// Whether it lasts while its variable is left alone. A constant `Optional` gives only a copy of its value.
    pub fn is_lasting(&self) -> bool {
        self.root.access == Access::Mutable || self.root.access == Access::Constant && !self.passes(Holder::Optional)
    }

    pub fn is_inside(&self, whole: &Self) -> bool {
        self.root.name == whole.root.name && self.path.len() > whole.path.len() && self.path.starts_with(&whole.path)
    }

    pub fn find(&self, machine: &mut Machine) -> Option<Value> {
        machine.read(&self.root.name).visit(&self.path, |part| part.clone())
    }

    pub fn change<T>(&self, machine: &mut Machine, change: impl FnOnce(&mut Value) -> T) -> T {
        let mut whole = machine.read(&self.root.name);
        let result = whole.visit(&self.path, change).expect("a place is used only under its guard");
        machine.bind(&self.root.name, whole);
        result
    }

    pub fn write(&self, machine: &mut Machine, value: Value) {
        self.change(machine, |part| *part = value);
    }

    /// Valid only where the [`guard`] holds.
    pub fn read(&self) -> Expression {
        let place = self.clone();
        let meaning = move |machine: &mut Machine| place.find(machine).expect("a place is used only under its guard");
        Expression::new(&self.of, Code::operand(self.text.clone()), meaning).part_of(self.owners.last())
    }
}

/// Tests that all the places exist, unless that is certain.
pub fn guard(places: &[Place]) -> Option<Expression> {
    let mut conditions: Vec<&Code> = Vec::new();
    for condition in places.iter().flat_map(|place| &place.conditions) {
        if conditions.iter().all(|earlier| earlier.text != condition.text) {
            conditions.push(condition);
        }
    }
    let and = Operator::standard("&&");
    let code = conditions.into_iter().cloned().reduce(|left, right| Code::infix(&left, &and, &right))?;
    let places: Vec<_> = places.iter().filter(|place| !place.is_certain()).cloned().collect();
    Some(Expression::new(&Type::Bool, code, move |machine| {
        Value::Bool(places.iter().all(|place| place.find(machine).is_some()))
    }))
}

impl Variable {
    pub fn read(&self) -> Expression {
        Place::whole(self).read()
    }
}

impl Expression {
    /// Marks an element, or the field of a `Cell`, as the reference that it is.
    pub fn part_of(self, owner: Option<&Type>) -> Self {
        let is_reference = owner.is_some_and(|owner| owner.holder().is_some() || owner.origin() == Some(Origin::Cell));
        Self { is_reference, ..self }
    }
}

impl Generator {
    /// The fewer conditions a place has, the likelier it is, since it exists more often.
    pub fn place(&mut self, is_wanted: impl Fn(&Place) -> bool) -> Option<Place> {
        let mut pending: Vec<_> = self.scope.variables.iter().chain(&self.constants).map(Place::whole).collect();
        let mut places = Vec::new();
        while let Some(place) = pending.pop() {
            if place.path.len() < MAX_PATH {
                pending.extend((0..place.of.fields().len()).map(|index| place.part(Step::Field(index))));
                // A guard would evaluate a lazy argument once more.
                let holder = place.of.holder().filter(|_| place.root.access != Access::Lazy);
                pending.extend(holder.and_then(|holder| self.element_of(&place, holder)));
            }
            places.extend(is_wanted(&place).then_some(place));
        }
        let [first, second] = [self.random.choice(&places)?, self.random.choice(&places)?];
        Some(if first.conditions.len() <= second.conditions.len() { first } else { second }.clone())
    }

    /// A place that may be assigned. Changing a shared object of a recursive type could close a cycle, which leaks.
    pub fn target(&mut self, is_wanted: impl Fn(&Place) -> bool) -> Option<Place> {
        let may_change_shared = self.scope.may_change_shared;
        let is_open =
            |owner: &Type| owner.holder() != Some(Holder::SharedPtr) || may_change_shared && !owner.has_recursion();
        self.place(|place| place.root.access == Access::Mutable && place.owners.iter().all(is_open) && is_wanted(place))
    }

    /// Where the present value is known, an element that is missing from it is seldom chosen.
    fn element_of(&mut self, place: &Place, holder: Holder) -> Option<Place> {
        let accepts_any = !self.machine.knows(&place.root.name) || self.one_in(8);
        let candidates = [(); 2].map(|()| place.part(self.step_into(holder)));
        candidates.into_iter().find(|element| accepts_any || element.find(&mut self.machine).is_some())
    }

    fn step_into(&mut self, holder: Holder) -> Step {
        match holder {
            Holder::Vector | Holder::Deque => self.pick(&[Step::Index(0), Step::Index(1), Step::Front, Step::Back]),
            Holder::Array => self.pick(&[Step::Index(0), Step::Index(0), Step::Index(1)]),
            Holder::List => self.pick(&[Step::Front, Step::Back]),
            Holder::Map => Step::Key(self.key()),
            Holder::Optional | Holder::SharedPtr => Step::Get,
        }
    }

    /// Mostly 0, so that lookups find something.
    pub fn key(&mut self) -> i128 {
        self.random.i128(-KEYS..KEYS).max(0)
    }
}

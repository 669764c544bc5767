//! Ranges: a source and the adaptors after it.

use std::iter;
use std::rc::Rc;

use crate::cursors::Cursor;
use crate::expressions::Expression;
use crate::generator::Generator;
use crate::lambdas::Lambda;
use crate::model::{Machine, Meaning};
use crate::numbers::integer;
use crate::types::{Holder, Type};
use crate::values::Value;

pub struct Pipeline {
    /// Operators of the default precedence, which group from the left.
    pub text: String,
    pub element: Type,
    pub meaning: Meaning<Cursor>,
    /// The variables that it looks into, which must not change while it is walked.
    pub borrowed: Vec<String>,
    /// Whether it looks into a temporary, and so must be used up within its statement.
    pub has_temporary: bool,
    is_bidirectional: bool,
}

/// Whether the last adaptors of a pipeline add to the trace. Only a consumer that walks once can predict that.
#[derive(Clone, Copy, PartialEq)]
pub enum Effects {
    None,
    Counted,
}

impl Pipeline {
    fn over(text: String, element: &Type, items: Expression) -> Self {
        let meaning = Rc::new(move |machine: &mut Machine| Cursor::Listed(items.evaluate(machine).parts().into()));
        Self {
            text,
            element: element.clone(),
            meaning,
            borrowed: Vec::new(),
            has_temporary: false,
            is_bidirectional: true,
        }
    }

    fn then(self, stage: &str, element: &Type, adapt: impl Fn(&mut Machine, Cursor) -> Cursor + 'static) -> Self {
        let source = self.meaning.clone();
        let meaning = Rc::new(move |machine: &mut Machine| {
            let source = source(machine);
            adapt(machine, source)
        });
        Self {
            text: format!("{} {stage}", self.text),
            element: element.clone(),
            meaning,
            is_bidirectional: false,
            ..self
        }
    }

    fn also_reading(mut self, other: &Self) -> Self {
        self.borrowed.extend_from_slice(&other.borrowed);
        self.has_temporary |= other.has_temporary;
        self
    }

    /// Adds an adaptor that is modelled on all of the elements at once.
    fn rearranged(self, stage: &str, change: impl Fn(&mut Machine, Vec<Value>) -> Vec<Value> + 'static) -> Self {
        let element = self.element.clone();
        self.then(stage, &element, move |machine, source| {
            let items = source.collect(machine);
            Cursor::Listed(change(machine, items).into())
        })
    }
}

impl Generator {
    /// `None` once the program has had its share.
    pub fn pipeline(&mut self, effects: Effects, element: Option<&Type>) -> Option<Pipeline> {
        self.pipelines_left = self.pipelines_left.checked_sub(1)?;
        Some(self.frozen(|this| {
            let effects = if this.scope.is_pure { Effects::None } else { effects };
            let mut pipeline = this.source();
            let stages = this.random.u32(1..=3);
            let pure_stages = if effects == Effects::Counted { this.random.u32(..=stages) } else { stages };
            for stage in 0..stages {
                this.scope.is_pure = stage < pure_stages;
                pipeline = if this.scope.is_pure { this.any_adaptor(pipeline) } else { this.timed_adaptor(pipeline) };
            }
            match element {
                Some(element) if *element != pipeline.element => this.mapped(pipeline, element),
                _ => pipeline,
            }
        }))
    }

    fn source(&mut self) -> Pipeline {
        let chosen = match self.random.u32(..12) {
            0 => None,
            1..=2 => self.words(),
            3 => Some(self.iteration()),
            _ => self.find_type(Type::is_sequence).map(|of| self.elements(&of)),
        };
        chosen.unwrap_or_else(|| {
            let (first, end) = (self.random.i128(0..3), self.leaf(&Type::INT));
            let end = self.calculate(end, "!|!", integer(&Type::INT, 2));
            let end = self.calculate(end, "!&!", integer(&Type::INT, 7));
            let numbers = end.map(&Holder::Vector.of(&Type::INT), &format!("({first} ... (§))"), move |last| {
                Value::Items((first..=last.integer()).map(Value::Integer).collect())
            });
            Pipeline::over(numbers.text().to_owned(), &Type::INT, numbers)
        })
    }

    /// The elements of a variable, or of a temporary copy.
    fn elements(&mut self, of: &Type) -> Pipeline {
        let place = self.place(|place| place.of == *of && place.is_certain() && place.is_lasting());
        let container = place.as_ref().map_or_else(|| self.expression(of, 1).converted(of), |place| place.read());
        let is_own_range = of.holder() == Some(Holder::List) && self.one_in(3);
        let text = format!("{}{}", container.text(), if is_own_range { "" } else { ".all" });
        let all = Pipeline::over(text, of.element().expect("it is a sequence"), container);
        let (has_temporary, borrowed) = (place.is_none(), Vec::from_iter(place.map(|place| place.root.name)));
        Pipeline { borrowed, has_temporary, is_bidirectional: !is_own_range, ..all }
    }

    /// The start of an endless range.
    fn iteration(&mut self) -> Pipeline {
        let (of, count) = (self.any_type(), self.random.usize(1..=4));
        let first = self.leaf(&of);
        let next = self.scoped(|this| {
            this.scope.is_pure = true;
            this.stage_function(&[&of], &of)
        });
        let text = format!("generate1({}, {}) take {count}", first.text(), next.text);
        let items = Expression::new(&Holder::Vector.of(&of), first.code.clone(), move |machine| {
            let (first, next) = (first.evaluate(machine), next.evaluate(machine));
            Value::Items(iter::successors(Some(first), |last| Some(next.call(machine, &[last]))).take(count).collect())
        });
        Pipeline { is_bidirectional: false, ..Pipeline::over(text, &of, items) }
    }

    fn words(&mut self) -> Option<Pipeline> {
        let of = self.find_type(|of| *of == Type::String)?;
        let words = self.leaf(&of).map(&Holder::Vector.of(&of), "splitWords(String(§).all)", |text| {
            Value::Items(text.text().split_whitespace().map(|word| Value::Text(word.to_owned())).collect())
        });
        let views = Pipeline { has_temporary: true, ..Pipeline::over(words.text().to_owned(), &of, words) };
        Some(views.then("map (fun word = String(word))", &of, |_, it| it))
    }

    /// One of the adaptors for which the library says when their functions run.
    fn timed_adaptor(&mut self, source: Pipeline) -> Pipeline {
        let (element, count) = (source.element.clone(), self.pick(&[0, 1, 1, 2, 2, 3]));
        match self.random.u32(..8) {
            // The adaptor must keep each string alive while it is viewed.
            _ if element == Type::String && self.one_in(3) => {
                source.then("map (fun text = text.all)", &Type::View, |_, source| source)
            }
            0..=2 => {
                let to = self.any_type();
                self.mapped(source, &to)
            }
            3..=4 => {
                let predicate = self.predicate(&element);
                source.then(&format!("filter {}", predicate.text), &element, move |machine, source| {
                    source.filtered(predicate.evaluate(machine), machine)
                })
            }
            5..=6 => source.then(&format!("take {count}"), &element, move |_, source| source.taken(count)),
            _ => source.then(&format!("skip {count}"), &element, move |machine, source| source.skipped(count, machine)),
        }
    }

    fn any_adaptor(&mut self, source: Pipeline) -> Pipeline {
        match self.random.u32(..18) {
            0..=1 if source.is_bidirectional => {
                let text = format!("({} retro)", source.text);
                Pipeline { text, ..source.rearranged("", |_, items| items.into_iter().rev().collect()) }
            }
            2 => source.rearranged("stride 2", |_, items| items.into_iter().step_by(2).collect()),
            3 => source.rearranged("cycle 2", |_, items| [&items[..], &items[..]].concat()),
            4..=5 => self.cut(source),
            6 => self.joined(source),
            7 => self.zipped(source),
            8 => self.scanned(source),
            9..=11 => self.flattened(source),
            _ => self.timed_adaptor(source),
        }
    }

    fn mapped(&mut self, source: Pipeline, to: &Type) -> Pipeline {
        let function = self.stage_function(&[&source.element], to);
        source.then(&format!("map {}", function.text), to, move |machine, it| it.mapped(function.evaluate(machine)))
    }

    /// Where `map` makes the sequences, the adaptor must keep each alive while it views it.
    fn flattened(&mut self, source: Pipeline) -> Pipeline {
        let sequences = match self.find_type(Type::is_sequence) {
            _ if source.element.is_sequence() => source,
            Some(of) => self.mapped(source, &of),
            None => return self.timed_adaptor(source),
        };
        let element = sequences.element.element().expect("it is a sequence").clone();
        let flatten = |_: &mut Machine, parts: Vec<Value>| parts.iter().flat_map(Value::parts).collect();
        Pipeline { element, ..sequences.rearranged("flatMap (fun part = part.all)", flatten) }
    }

    /// Ends or starts the range where a predicate first decides so.
    fn cut(&mut self, source: Pipeline) -> Pipeline {
        let (name, predicate) = (self.pick(&["takeWhile", "takeUntil", "skipWhile"]), self.predicate(&source.element));
        source.rearranged(&format!("{name} {}", predicate.text), move |machine, mut items| {
            let (predicate, is_until) = (predicate.evaluate(machine), name == "takeUntil");
            let found = items.iter().position(|item| predicate.holds(machine, item) == is_until);
            let rest = items.split_off(found.map_or(items.len(), |index| index + usize::from(is_until)));
            if name == "skipWhile" { rest } else { items }
        })
    }

    fn joined(&mut self, source: Pipeline) -> Pipeline {
        let Some(of) = self.find_type(|of| of.is_sequence() && of.element() == Some(&source.element)) else {
            return source;
        };
        let tail = self.elements(&of);
        source.also_reading(&tail).rearranged(&format!("++ {}", tail.text), move |machine, head| {
            [head, (tail.meaning)(machine).collect(machine)].concat()
        })
    }

    fn zipped(&mut self, source: Pipeline) -> Pipeline {
        let (other, to) = (self.source(), self.any_type());
        let function = self.stage_function(&[&source.element, &other.element], &to);
        let text = format!("zip({}, {}, {})", source.text, other.text, function.text);
        let pairs = source.also_reading(&other).rearranged("", move |machine, left| {
            let (right, function) = ((other.meaning)(machine).collect(machine), function.evaluate(machine));
            left.iter().zip(&right).map(|(left, right)| function.call(machine, &[left, right])).collect()
        });
        Pipeline { text, element: to, ..pairs }
    }

    fn scanned(&mut self, source: Pipeline) -> Pipeline {
        let to = self.any_type();
        let (seed, function) = (self.literal(&to, 0), self.stage_function(&[&to, &source.element], &to));
        let text = format!("scanLeft({}, {}, {})", seed.text(), source.text, function.text);
        let totals = source.rearranged("", move |machine, items| {
            let (mut total, function) = (seed.evaluate(machine), function.evaluate(machine));
            let step = |item| {
                total = function.call(machine, &[&total, item]);
                total.clone()
            };
            items.iter().map(step).collect()
        });
        Pipeline { text, element: to, ..totals }
    }

    /// Its result depends on its last parameter, which it notes where effects are allowed.
    pub fn stage_function(&mut self, taken: &[&Type], to: &Type) -> Lambda {
        self.lambda(taken, |this, mut parameters| {
            let condition = this.test_of(parameters.pop().expect("it takes an element"));
            if *to == Type::Bool {
                return condition;
            }
            let (then, otherwise) = (this.expression(to, 1), this.leaf(to));
            this.choose(condition, then, otherwise)
        })
    }

    pub fn predicate(&mut self, element: &Type) -> Lambda {
        self.stage_function(&[element], &Type::Bool)
    }

    /// Holds for about two values in three.
    fn test_of(&mut self, element: Expression) -> Expression {
        let (element, salt) = (if self.scope.is_pure { element } else { element.noted() }, self.random.u64(..3));
        element.map(&Type::Bool, &format!("isChosen(§, {salt}ul)"), move |it| Value::Bool(it.digest() % 3 != salt))
    }
}

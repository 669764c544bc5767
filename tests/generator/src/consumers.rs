//! Expressions that walk a pipeline.

use crate::expressions::Expression;
use crate::generator::Generator;
use crate::grouping::Code;
use crate::pipelines::{Effects, Pipeline};
use crate::types::Type;
use crate::values::Value;

impl Generator {
    pub fn fold(&mut self, of: &Type) -> Option<Expression> {
        let Pipeline { text, element, meaning, .. } = self.pipeline(Effects::Counted, None)?;
        let (function, seed) = (self.stage_function(&[of, &element], of), self.frozen(|this| this.leaf(of)));
        let code = Code::operand(format!("foldLeft({text}, {}, {})", function.text, seed.text()));
        Some(Expression::new(of, code, move |machine| {
            let (mut range, function, mut total) =
                (meaning(machine), function.evaluate(machine), seed.evaluate(machine));
            range.walk(machine, |machine, element| {
                total = function.call(machine, &[&total, &element]);
                true
            });
            total
        }))
    }

    pub fn quantifier(&mut self) -> Option<Expression> {
        let Pipeline { text, element, meaning, .. } = self.pipeline(Effects::Counted, None)?;
        let (name, predicate) = (self.pick(&["anyOf", "allOf", "noneOf"]), self.predicate(&element));
        Some(Expression::new(
            &Type::Bool,
            Code::operand(format!("({text} {name} {})", predicate.text)),
            move |machine| {
                let (mut range, predicate) = (meaning(machine), predicate.evaluate(machine));
                let has_ended = range.walk(machine, |machine, it| predicate.holds(machine, &it) == (name == "allOf"));
                Value::Bool(has_ended != (name == "anyOf"))
            },
        ))
    }

    pub fn count(&mut self) -> Option<Expression> {
        let Pipeline { text, meaning, .. } = self.pipeline(Effects::None, None)?;
        Some(Expression::new(&Type::INT, Code::operand(format!("({text} rangeSize)")), move |machine| {
            Value::count(meaning(machine).collect(machine).len())
        }))
    }

    pub fn collection(&mut self, of: &Type) -> Option<Expression> {
        let Pipeline { text, meaning, .. } = self.pipeline(Effects::None, of.element())?;
        Some(Expression::new(of, Code::operand(format!("{of}({text})")), move |machine| {
            Value::Items(meaning(machine).collect(machine))
        }))
    }
}

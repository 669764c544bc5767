//! The phrases and the JSON fields that several tools share.

use crate::query::{Associativity, Form, Location, LookupStep, OperatorFixity};
use serde_json::{Value, json};

use crate::PlaceJson;

pub fn form(form: Form) -> &'static str {
    match form {
        Form::Prefix => "prefix",
        Form::Infix => "infix",
        Form::Postfix => "postfix",
        Form::Ternary => "ternary",
        Form::Brackets => "brackets",
        Form::Index => "index",
    }
}

pub fn associativity(associativity: Associativity) -> &'static str {
    match associativity {
        Associativity::Left => "left",
        Associativity::Right => "right",
        Associativity::None => "non-associative",
        Associativity::Chained => "chained",
    }
}

/// The associativity of an operator between operands, and the form of any other.
pub fn side(fixity: &OperatorFixity) -> &'static str {
    fixity.associativity.map_or(form(fixity.form), associativity)
}

/// What else bears on how an operator groups.
pub fn peculiarities(fixity: &OperatorFixity) -> Vec<String> {
    let second = fixity.second.iter().map(|second| format!("takes three operands with `{second}`"));
    let family = fixity.family.iter().map(|family| format!("of the family \"{family}\""));
    let typed = fixity.is_typed.then(|| "an overload's own precedence counts".to_owned());
    let inherited = fixity.inherited_from.iter().map(|inner| format!("groups like `{inner}`"));
    inherited.chain(second).chain(family).chain(typed).collect()
}

/// How far an operator reaches that has no level.
pub fn reach(form: Form) -> &'static str {
    match form {
        Form::Brackets => "encloses its operands",
        Form::Index => "binds like a call",
        _ => "applies to everything before it",
    }
}

pub fn location(step: &LookupStep) -> String {
    match &step.location {
        Location::Overrides => "among the overrides".to_owned(),
        Location::Inside(datatype) => format!("inside {datatype}"),
        Location::Beside(datatype) => format!("beside {datatype}"),
        Location::Scope => "in scope".to_owned(),
    }
}

/// `a`, `a or b`, `a, b or c`.
pub fn alternatives(items: &[String]) -> String {
    sparrow_advice::listed(items, "or")
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A whole number is written without a fraction.
pub fn precedence_json(precedence: Option<f64>) -> Value {
    match precedence {
        Some(level) if level == f64::from(level as i32) => json!(level as i32),
        level => json!(level),
    }
}

pub fn fixity_json(fixity: &OperatorFixity, place: PlaceJson<'_>) -> Value {
    json!({
        "name": fixity.name,
        "form": if fixity.is_pattern { "pattern" } else { form(fixity.form) },
        "precedence": precedence_json(fixity.precedence),
        "precedence_is_default": fixity.is_default,
        "precedence_place": fixity.precedence_span.map(place),
        "associativity": fixity.associativity.map(associativity),
        "associativity_place": fixity.associativity_span.map(place),
        "family": fixity.family,
        "second": fixity.second,
        "typed": fixity.is_typed,
        "inherited_from": fixity.inherited_from,
        "own_level": fixity.has_own_level,
        "disputed_place": fixity.rival_span.map(place),
    })
}

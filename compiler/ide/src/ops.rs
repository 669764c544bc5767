//! `sparrow ops`: the operators in scope, level by level.

use crate::query::{Form, Operator, OperatorFixity, OperatorTable, Overload, TypeChoices};
use serde_json::{Value, json};
use sparrow_syntax::SourceMap;

use crate::page::{FAINT, OPERATOR, PLAIN, Page, STRONG, TYPE, Text};
use crate::{JSON_VERSION, PlaceJson, wording};

/// With `is_whole`, the default level is shown even if no listed operator has it.
pub fn text(table: &OperatorTable, sources: &SourceMap, is_whole: bool, is_colored: bool) -> String {
    let is_same_level = |a: &Operator, b: &Operator| heading(&a.fixity) == heading(&b.fixity);
    let mut levels: Vec<(&OperatorFixity, &[Operator])> =
        table.operators.chunk_by(is_same_level).map(|level| (&level[0].fixity, level)).collect();
    let default = &table.default;
    let is_default = |level: &OperatorFixity| level.form == Form::Infix && level.precedence == default.precedence;
    if is_whole && !levels.iter().any(|level| is_default(level.0)) {
        levels.insert(levels.partition_point(|level| level.0.precedence >= default.precedence), (default, &[]));
    }
    let mut page = Page::new(is_colored);
    for (level, operators) in levels {
        let (title, remark) = match heading(level) {
            (title, _) if is_default(level) => {
                (title, "the default, which any other function has when it is written infix")
            }
            heading => heading,
        };
        page.gap();
        page.table(0, &[vec![Text::new(STRONG, title), Text::new(FAINT, remark)]]);
        page.table(2, &operators.iter().flat_map(|operator| rows(operator, sources)).collect::<Vec<_>>());
    }
    page.finish()
}

/// The title of the level that holds an operator, and a remark.
fn heading(fixity: &OperatorFixity) -> (String, &'static str) {
    let (kind, remark) = match fixity.form {
        _ if fixity.is_pattern => ("Derived", "`_` stands for any operator, whose precedence the result has"),
        Form::Brackets | Form::Index => ("Brackets", "around operands, or as an index after one"),
        Form::Prefix => ("", "prefix; a function without `pre_` can also be postfix"),
        Form::Postfix if fixity.has_own_level => ("", "postfix; it may stand in the middle of a sequence"),
        Form::Postfix => ("Postfix", wording::reach(Form::Postfix)),
        Form::Infix | Form::Ternary => ("", ""),
    };
    (fixity.precedence.map_or(kind.to_owned(), |level| format!("Precedence {level}")), remark)
}

fn rows(operator: &Operator, sources: &SourceMap) -> Vec<Vec<Text>> {
    let Operator { fixity, overloads, note, documentation } = operator;
    let comment =
        |text: &str| text.lines().map(|line| vec![Text::new(FAINT, format!("  /// {line}"))]).collect::<Vec<_>>();
    let mut lines = Vec::new();
    for overload in overloads {
        let place = Text::new(FAINT, sources.place(overload.span));
        lines.push(vec![Text::new(PLAIN, &overload.signature).and(TYPE, choices_text(&overload.choices)), place]);
        lines.extend(comment(&overload.documentation));
    }
    let remarks = note.iter().cloned().chain(wording::peculiarities(fixity));
    lines.extend(remarks.map(|remark| vec![Text::new(PLAIN, remark)]));
    if overloads.is_empty() && note.is_none() {
        lines.push(vec![Text::new(FAINT, "no function in scope")]);
    }
    // Where the prelude sets a level, that is as everyone expects.
    let is_notable = |span| !sources.file(span).name.starts_with("<stdlib>/prelude/");
    if let Some(span) = fixity.precedence_span.filter(|span| is_notable(span.file) && !fixity.is_default) {
        lines.push(vec![Text::new(FAINT, "precedence declared at"), Text::new(FAINT, sources.place(span))]);
        lines.extend(comment(documentation));
    }
    let side = match fixity.form {
        Form::Brackets | Form::Index => wording::form(fixity.form),
        _ => fixity.associativity.map_or("", wording::associativity),
    };
    let mut head = vec![Text::new(OPERATOR, &fixity.name), Text::new(PLAIN, side)];
    lines.into_iter().map(|line| [std::mem::replace(&mut head, vec![Text::default(); 2]), line].concat()).collect()
}

fn choices_text(choices: &[TypeChoices]) -> String {
    let choice = |it: &TypeChoices| format!("  {} = {}", it.parameter, wording::alternatives(&it.summary));
    choices.iter().map(choice).collect()
}

pub fn json(table: &OperatorTable, place: PlaceJson<'_>) -> Value {
    let overload = |overload: &Overload| {
        let choices = overload.choices.iter().map(|it| (it.parameter.clone(), json!(it.types)));
        json!({
            "signature": overload.signature,
            "types": Value::Object(choices.collect()),
            "place": place(overload.span),
            "found": if overload.is_beside_type { "beside" } else { "scope" },
            "documentation": overload.documentation,
        })
    };
    let operator = |operator: &Operator| {
        let mut object = wording::fixity_json(&operator.fixity, place);
        object["documentation"] = json!(operator.documentation);
        object["note"] = json!(operator.note);
        object["overloads"] = operator.overloads.iter().map(overload).collect();
        object
    };
    json!({
        "version": JSON_VERSION,
        "default_precedence": wording::precedence_json(table.default.precedence),
        "operators": Value::from_iter(table.operators.iter().map(operator)),
    })
}

//! A diagnostic as JSON. `docs/command-line.md` lists the fields.

use serde_json::{Value, json};
use sparrow_syntax::{Diagnostic, Edit, Fix, Label, Position, Severity, SourceMap, Span};

pub fn render(sources: &SourceMap, diagnostic: &Diagnostic) -> Value {
    let label = |Label { span, message }: &Label| with_place(sources, Some(*span), json!({ "message": message }));
    let edit =
        |Edit { span, replacement }: &Edit| with_place(sources, Some(*span), json!({ "replacement": replacement }));
    let fix = |Fix { title, edits }: &Fix| json!({ "title": title, "edits": Value::from_iter(edits.iter().map(edit)) });
    let severity = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    };
    let head = json!({ "code": diagnostic.code, "severity": severity, "message": diagnostic.message });
    let mut object = with_place(sources, diagnostic.span(), head);
    object["labels"] = diagnostic.labels.iter().map(label).collect();
    object["notes"] = json!(diagnostic.notes);
    object["help"] = json!(diagnostic.help);
    object["fixes"] = diagnostic.fixes.iter().map(fix).collect();
    object
}

/// Adds the fields `file`, `start` and `end` to `object`. Without a span they are null.
pub fn with_place(sources: &SourceMap, span: Option<Span>, mut object: Value) -> Value {
    let position = |span: Span, offset| {
        let Position { line, column } = sources.file(span.file).position(offset);
        json!({ "line": line, "column": column })
    };
    object["file"] = json!(span.map(|span| &sources.file(span.file).name));
    object["start"] = json!(span.map(|span| position(span, span.start)));
    object["end"] = json!(span.map(|span| position(span, span.end)));
    object
}

//! An explanation for a program to read. `docs/explain.md` lists the fields.

use crate::query::{
    Checking, Conclusion, Considered, Explanation, GenericInstance, Location, LookupStep, Resolution, Transfer, Tree,
    TreeKind, Verdict,
};
use serde_json::{Value, json};
use sparrow_syntax::SourceMap;

use crate::{JSON_VERSION, PlaceJson, wording};

pub fn json(explanation: &Explanation, sources: &SourceMap, place: PlaceJson<'_>) -> Value {
    let (checked, instances, shown) = match &explanation.checking {
        Checking::Plain => ("yes", &[][..], None),
        Checking::Generic { instances, shown } => ("instance", &instances[..], Some(shown)),
        Checking::NoInstance(_) => ("no-instance", &[][..], None),
        Checking::Skipped => ("no", &[][..], None),
    };
    let instance = |it: &GenericInstance| json!({ "name": it.name, "needed_at": place(it.needed_at) });
    json!({
        "version": JSON_VERSION,
        "place": place(explanation.span),
        "text": sources.text(explanation.span),
        "flat": explanation.flat,
        "grouped": explanation.grouped,
        "checked": checked,
        "instances": Value::from_iter(instances.iter().map(instance)),
        "instance": shown,
        "tree": tree(&explanation.tree, place),
        "operators": Value::from_iter(explanation.operators.iter().map(|it| wording::fixity_json(it, place))),
        "calls": Value::from_iter(explanation.calls.iter().map(|it| call(it, place))),
        "copies": Value::from_iter(explanation.transfers.iter().map(|it| transfer(it, place))),
    })
}

fn transfer(it: &Transfer, place: PlaceJson<'_>) -> Value {
    json!({ "place": place(it.operand), "how": it.how, "reason": it.reason, "next_use": it.next_use.map(place) })
}

fn tree(node: &Tree, place: PlaceJson<'_>) -> Value {
    let kind = match node.kind {
        TreeKind::Operand => "operand",
        TreeKind::Operator(form) => wording::form(form),
        TreeKind::Section => "section",
        TreeKind::Chain => "chain",
        TreeKind::Call => "call",
        TreeKind::MemberCall => "member-call",
        TreeKind::Member => "member",
    };
    let mut object =
        json!({ "kind": kind, "label": node.label, "type": node.ty, "place": place(node.span), "calls": node.calls });
    // `json!` would copy the operands at every level.
    object["operands"] = node.operands.iter().map(|operand| tree(operand, place)).collect();
    object
}

fn call(call: &Resolution, place: PlaceJson<'_>) -> Value {
    let outcome = match call.conclusion {
        Conclusion::Resolved => "resolved",
        Conclusion::BuiltIn => "built-in",
        Conclusion::Ambiguous => "ambiguous",
        Conclusion::Failed => "failed",
    };
    json!({
        "name": call.name,
        "form": call.form.map_or("call", wording::form),
        "place": place(call.span),
        "operand_types": call.operand_types,
        "type": call.result,
        "outcome": outcome,
        "chosen": call.decision().map(|(_, chosen)| candidate(chosen, place)),
        "own_precedence": wording::precedence_json(call.own_precedence),
        "deciding_step": call.deciding_step,
        "steps": Value::from_iter(call.steps.iter().map(|it| step(it, place))),
    })
}

fn step(step: &LookupStep, place: PlaceJson<'_>) -> Value {
    let searched = match step.location {
        Location::Overrides => "overrides",
        Location::Inside(_) => "inside",
        Location::Beside(_) => "beside",
        Location::Scope => "scope",
    };
    json!({
        "name": step.name,
        "searched": searched,
        "datatype": step.datatype(),
        "stage": step.stage,
        "attempt": 1 + u8::from(step.is_second_attempt),
        "fallback": step.fallback,
        "only_reflective": step.only_reflective,
        "argument_types": step.argument_types,
        "candidates": Value::from_iter(step.candidates.iter().map(|it| candidate(it, place))),
    })
}

fn candidate(candidate: &Considered, place: PlaceJson<'_>) -> Value {
    let verdict = match candidate.verdict {
        Verdict::Chosen => "chosen",
        Verdict::Tied => "tied",
        Verdict::Beaten => "beaten",
        Verdict::Rejected => "rejected",
    };
    json!({
        "signature": candidate.declaration.signature,
        "place": place(candidate.declaration.span),
        "generated": candidate.declaration.is_generated,
        "instance": candidate.instance,
        "verdict": verdict,
        "reason": candidate.reason,
    })
}

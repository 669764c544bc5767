//! An explanation for a person to read.

use crate::query::{Checking, Explanation, Form, OperatorFixity, Resolution, Transfer, Tree, TreeKind};
use sparrow_syntax::{SourceMap, Span};

use super::steps::write_steps;
use crate::page::{BAD, FAINT, OPERATOR, PLAIN, Page, STRONG, TYPE, Text};
use crate::walk::on_one_line;
use crate::wording;

const SHOWN_INSTANCES: usize = 8;

pub fn text(explanation: &Explanation, sources: &SourceMap, is_colored: bool) -> String {
    let mut page = Page::new(is_colored);
    let Explanation { span, flat, grouped, tree, operators, calls, checking, transfers } = explanation;
    let is_whole_source = sources.text(*span) == sources.file(span.file).text.trim();
    let place = if is_whole_source { String::new() } else { format!("  at {}", sources.place(*span)) };
    page.line(0, Text::new(STRONG, on_one_line(sources, *span)).and(FAINT, place));
    write_checking(&mut page, checking, sources);

    page.gap();
    let reading = |title, text: &String| vec![Text::new(FAINT, title), Text::new(PLAIN, text)];
    page.table(2, &[reading("flat", flat), reading("grouped", grouped)]);
    if tree.ty.is_none() && operators.iter().any(|fixity| fixity.is_typed) {
        page.line(
            2,
            Text::new(PLAIN, "types decide how this groups; for want of them, this is by the scope's precedences"),
        );
    }
    page.gap();
    page.table(2, &tree_rows(tree, calls, matches!(checking, Checking::Plain | Checking::Generic { .. })));

    if !operators.is_empty() {
        page.gap();
        page.line(0, Text::new(STRONG, "Precedence"));
        page.table(2, &operators.iter().flat_map(|fixity| fixity_rows(fixity, sources)).collect::<Vec<_>>());
    }
    if !calls.is_empty() {
        page.gap();
        page.line(0, Text::new(STRONG, "Lookup"));
    }
    for (index, call) in calls.iter().enumerate() {
        if index > 0 {
            page.gap();
        }
        page.line(2, heading(call, sources));
        match calls[..index].iter().find(|earlier| is_repeat(earlier, call)) {
            Some(earlier) => page.line(4, Text::new(FAINT, format!("as for {}", excerpt(sources, earlier.span)))),
            None => write_steps(&mut page, call, sources),
        }
    }
    if !transfers.is_empty() {
        page.gap();
        page.line(0, Text::new(STRONG, "Copies"));
        page.table(2, &transfers.iter().map(|it| transfer_row(it, sources)).collect::<Vec<_>>());
    }
    page.finish()
}

fn transfer_row(transfer: &Transfer, sources: &SourceMap) -> Vec<Text> {
    let place = transfer.next_use.map(|span| format!(" at {}", sources.place(span))).unwrap_or_default();
    let reason = Text::new(PLAIN, &transfer.reason).and(FAINT, place);
    vec![Text::new(STRONG, excerpt(sources, transfer.operand)), Text::new(TYPE, transfer.how), reason]
}

fn write_checking(page: &mut Page, checking: &Checking, sources: &SourceMap) {
    let remark = match checking {
        Checking::Plain => return,
        Checking::NoInstance(name) => format!("in the generic {name}, which has no instance, so there are no types"),
        Checking::Skipped => "in code that was not checked, so there are no types".to_owned(),
        Checking::Generic { instances, shown } => {
            let instance = &instances[*shown];
            format!("in the instance {}, needed at {}", instance.name, sources.place(instance.needed_at))
        }
    };
    page.line(0, Text::new(PLAIN, remark));
    if let Checking::Generic { instances, shown } = checking {
        let others = instances.iter().enumerate().filter(|(index, _)| index != shown);
        for (index, other) in others.clone().take(SHOWN_INSTANCES) {
            page.line(2, Text::new(FAINT, format!("--instance {} shows {}", index + 1, other.name)));
        }
        if others.count() > SHOWN_INSTANCES {
            page.line(2, Text::new(FAINT, format!("… and so on, up to {}", instances.len())));
        }
    }
}

fn tree_rows(root: &Tree, calls: &[Resolution], is_checked: bool) -> Vec<Vec<Text>> {
    let mut rows = Vec::new();
    // Each node with the lines to its left, and those to the left of its operands.
    let mut pending = vec![(root, String::new(), String::new())];
    while let Some((tree, branch, trunk)) = pending.pop() {
        let lines = Text::new(FAINT, branch);
        let label = match tree.kind {
            TreeKind::Operand => lines.and(PLAIN, &tree.label),
            TreeKind::Operator(Form::Infix | Form::Ternary) => lines.and(OPERATOR, &tree.label),
            TreeKind::Operator(form) => {
                lines.and(OPERATOR, &tree.label).and(FAINT, format!(" {}", wording::form(form)))
            }
            TreeKind::Section => lines.and(STRONG, "section"),
            TreeKind::Chain => lines.and(OPERATOR, &tree.label).and(FAINT, " chain"),
            TreeKind::Call if tree.operands.is_empty() => lines.and(STRONG, format!("{}()", tree.label)),
            TreeKind::Call => lines.and(STRONG, format!("{}(…)", tree.label)),
            TreeKind::MemberCall => lines.and(STRONG, format!(".{}(…)", tree.label)),
            TreeKind::Member => lines.and(STRONG, format!(".{}", tree.label)),
        };
        rows.push(match &tree.ty {
            Some(ty) => vec![label, Text::new(TYPE, ty)],
            None if tree.calls.iter().any(|&call| calls[call].result.is_none()) => vec![label, Text::new(BAD, "fails")],
            None if is_checked && tree.operands.is_empty() => vec![label, Text::new(FAINT, "unknown")],
            None => vec![label, Text::default()],
        });
        for (index, operand) in tree.operands.iter().rev().enumerate() {
            let (branch, below) = if index == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            pending.push((operand, format!("{trunk}{branch}"), format!("{trunk}{below}")));
        }
    }
    rows
}

fn fixity_rows(fixity: &OperatorFixity, sources: &SourceMap) -> Vec<Vec<Text>> {
    let place = fixity.precedence_span.map_or("nothing declares one".to_owned(), |span| sources.place(span));
    let origin = match fixity.form {
        _ if fixity.has_own_level => Text::new(FAINT, place),
        Form::Postfix | Form::Brackets | Form::Index => Text::new(PLAIN, wording::reach(fixity.form)),
        _ if fixity.is_default => Text::new(PLAIN, "the default, ").and(FAINT, place),
        Form::Prefix => Text::new(PLAIN, "as every prefix operator, ").and(FAINT, place),
        Form::Infix | Form::Ternary => Text::new(FAINT, place),
    };
    let level = fixity.precedence.map_or("none".to_owned(), |level| level.to_string());
    let side = wording::side(fixity);
    let first = vec![Text::new(OPERATOR, &fixity.name), Text::new(PLAIN, level), Text::new(PLAIN, side), origin];
    let at = |words: String| move |span| Text::new(PLAIN, words).and(FAINT, sources.place(span));
    let remarks = (fixity.associativity_span.map(at(format!("{side} by "))).into_iter())
        .chain(fixity.rival_span.map(at("a later import disagrees at ".to_owned())))
        .chain(wording::peculiarities(fixity).into_iter().map(|remark| Text::new(PLAIN, remark)));
    let continued = |remark| vec![Text::default(), Text::default(), Text::default(), remark];
    [first].into_iter().chain(remarks.map(continued)).collect()
}

fn heading(call: &Resolution, sources: &SourceMap) -> Text {
    let text = Text::new(STRONG, excerpt(sources, call.span));
    let text = text.and(TYPE, format!("  ({})", call.operand_types.join(", "))).and(FAINT, " → ");
    match &call.result {
        Some(result) => text.and(TYPE, result),
        None => text.and(BAD, "fails"),
    }
}

/// Of a long call the end is kept, since in a run of operators that is where the calls differ.
fn excerpt(sources: &SourceMap, span: Span) -> String {
    const LONGEST: usize = 60;
    let text = on_one_line(sources, span);
    match text.char_indices().nth_back(LONGEST) {
        Some((cut, _)) => format!("…{}", &text[cut..]),
        None => text,
    }
}

fn is_repeat(earlier: &Resolution, call: &Resolution) -> bool {
    (&earlier.name, earlier.form, &earlier.steps) == (&call.name, call.form, &call.steps) && !call.steps.is_empty()
}

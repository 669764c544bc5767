//! The steps of one lookup, told briefly: what found nothing shares a line, and far candidates are only counted.

use crate::query::{Conclusion, Considered, LookupStep, Resolution, Verdict};
use sparrow_syntax::SourceMap;

use crate::page::{BAD, FAINT, GOOD, PLAIN, Page, Text};
use crate::wording::{self, alternatives, counted};

/// How many of a step's losers are shown.
const SHOWN_LOSERS: usize = 3;
const INDENT: usize = 4;

pub fn write_steps(page: &mut Page, call: &Resolution, sources: &SourceMap) {
    if call.conclusion == Conclusion::BuiltIn {
        return page.line(INDENT, Text::new(PLAIN, "built in: the compiler handles it without a lookup"));
    }
    let mut writer = Writer { page, call, sources, told: Vec::new() };
    // Derived operators come after both attempts, and have two of their own.
    let derived = call.steps.iter().position(|step| step.is_derived).unwrap_or(call.steps.len());
    writer.attempts(&call.steps[..derived]);
    writer.attempts(&call.steps[derived..]);
    if call.conclusion == Conclusion::Resolved && call.result.is_none() {
        writer.page.line(INDENT, Text::new(BAD, "the lookup succeeds, but what it finds has an error"));
    }
    if let Some(level) = call.own_precedence {
        writer.page.line(INDENT, Text::new(PLAIN, format!("this overload has a precedence of its own, {level}")));
    }
}

struct Writer<'a> {
    page: &'a mut Page,
    call: &'a Resolution,
    sources: &'a SourceMap,
    /// A rejected candidate is met again in other stages and fallbacks, and shown once.
    told: Vec<&'a Considered>,
}

impl<'a> Writer<'a> {
    fn attempts(&mut self, steps: &'a [LookupStep]) {
        let (first, second) = steps.split_at(steps.partition_point(|step| !step.is_second_attempt));
        self.attempt(INDENT, first);
        let is_still_ambiguous = self.call.conclusion == Conclusion::Ambiguous && first.iter().any(is_fruitful);
        if second.iter().any(is_fruitful) && !is_still_ambiguous {
            let liberties = "takes addresses, reads Int literals as floats and builds datatypes from their fields";
            self.page.line(INDENT, Text::new(PLAIN, "second attempt").and(FAINT, format!(", which {liberties}:")));
            self.attempt(INDENT + 2, second);
        } else if !second.is_empty() {
            self.page.line(INDENT, Text::new(FAINT, "the second attempt does no better"));
        }
    }

    fn attempt(&mut self, indent: usize, steps: &'a [LookupStep]) {
        let mut dead_ends: Vec<String> = Vec::new();
        for group in steps.chunk_by(|a, b| a.fallback == b.fallback) {
            let Some(fallback) = &group[0].fallback else {
                self.dead_ends(indent, &mut dead_ends);
                self.stages(indent, group);
                continue;
            };
            if !group.iter().any(|step| is_fruitful(step) || self.untold(step).next().is_some()) {
                dead_ends.extend(Some(format!("`{fallback}`")).filter(|text| !dead_ends.contains(text)));
                continue;
            }
            self.dead_ends(indent, &mut dead_ends);
            let among = if group[0].only_reflective { ", among reflective functions" } else { "" };
            self.page.line(indent, Text::new(PLAIN, format!("as `{fallback}`{among}:")));
            self.stages(indent + 2, group);
        }
        self.dead_ends(indent, &mut dead_ends);
    }

    fn dead_ends(&mut self, indent: usize, fallbacks: &mut Vec<String>) {
        if !fallbacks.is_empty() {
            let line = format!("nothing fits as {}", alternatives(&std::mem::take(fallbacks)));
            self.page.line(indent, Text::new(FAINT, line));
        }
    }

    fn stages(&mut self, indent: usize, steps: &'a [LookupStep]) {
        let is_same_search = |a: &LookupStep, b: &LookupStep| operator_of(a) == operator_of(b);
        for run in steps.chunk_by(|a, b| a.candidates.is_empty() && b.candidates.is_empty() && is_same_search(a, b)) {
            match run {
                [step] if !step.candidates.is_empty() => self.stage(indent, step),
                _ => self.empty_stages(indent, run),
            }
        }
    }

    /// "no `pre_-` or `-` inside Int; no `pre_-` beside Int".
    fn empty_stages(&mut self, indent: usize, steps: &[LookupStep]) {
        let by_place = steps.chunk_by(|a, b| a.location == b.location).map(|steps| {
            let mut names: Vec<String> = steps.iter().map(|step| format!("`{}`", step.name)).collect();
            names.dedup();
            (alternatives(&names), self.place(&steps[0]))
        });
        let by_place: Vec<(String, String)> = by_place.collect();
        let clauses = by_place.chunk_by(|a, b| a.0 == b.0).map(|same| {
            let places: Vec<String> = same.iter().map(|(_, place)| place.clone()).collect();
            format!("no {} {}", same[0].0, alternatives(&places))
        });
        self.page.line(indent, Text::new(FAINT, clauses.collect::<Vec<_>>().join("; ")));
    }

    fn stage(&mut self, indent: usize, step: &'a LookupStep) {
        let count = step.candidates.len();
        let outcome = match step.candidates[0].verdict {
            Verdict::Tied => ", and no single best",
            Verdict::Rejected if count == 1 => ", which does not fit",
            Verdict::Rejected => ", none fits",
            Verdict::Chosen | Verdict::Beaten => "",
        };
        let line = format!("`{}` {}: {}{outcome}", step.name, self.place(step), counted(count, "candidate"));
        self.page.line(indent, Text::new(PLAIN, line));
        let mut shown: Vec<&Considered> = self.untold(step).collect();
        let most = SHOWN_LOSERS + usize::from(step.chosen().is_some());
        let hidden = shown.len().saturating_sub(most);
        self.told.extend(&shown);
        shown.truncate(most);
        shown.into_iter().for_each(|candidate| self.candidate(indent + 2, candidate));
        if hidden > 0 {
            self.page.line(indent + 2, Text::new(FAINT, format!("… and {hidden} more as near")));
        }
    }

    fn candidate(&mut self, indent: usize, candidate: &Considered) {
        let Considered { declaration, verdict, reason, instance, .. } = candidate;
        let text = match verdict {
            Verdict::Chosen => Text::new(GOOD, format!("✓ {}", declaration.signature)),
            Verdict::Tied => Text::new(BAD, "? ").and(PLAIN, &declaration.signature),
            Verdict::Beaten | Verdict::Rejected => Text::new(BAD, "✗ ").and(PLAIN, &declaration.signature),
        };
        let generated = if declaration.is_generated { "generated, " } else { "" };
        self.page.line(indent, text.and(FAINT, format!("  {generated}{}", self.sources.place(declaration.span))));
        let instance = instance.iter().map(|instance| format!("as {instance}"));
        for remark in reason.iter().flat_map(|reason| reason.lines().map(str::to_owned)).chain(instance) {
            self.page.line(indent + 4, Text::new(PLAIN, remark));
        }
    }

    /// The candidates of `step` that are worth a line.
    fn untold(&self, step: &'a LookupStep) -> impl Iterator<Item = &'a Considered> {
        // Nearly every fallback meets some function of the library that takes one of the operands.
        let first_fallback = self.call.steps.iter().find_map(|step| step.fallback.as_ref());
        let is_main_hope = |fallback| self.call.deciding_step.is_none() && Some(fallback) == first_fallback;
        let library_matters = step.chosen().is_none() && step.fallback.as_ref().is_none_or(is_main_hope);
        let is_alone = step.candidates.len() == 1 && step.fallback.is_none();
        step.candidates.iter().filter(move |candidate| {
            let is_of_interest = match self.sources.is_library(candidate.declaration.span) {
                true => candidate.is_near && library_matters,
                false => candidate.is_near || is_alone,
            };
            let is_told = self.told.iter().any(|told| told.declaration == candidate.declaration);
            candidate.verdict != Verdict::Rejected || is_of_interest && !is_told
        })
    }

    fn place(&self, step: &LookupStep) -> String {
        let is_right_side = self.call.form.is_some() && step.stage.is_none() && step.datatype().is_some();
        format!("{}{}", wording::location(step), if is_right_side { " (right operand)" } else { "" })
    }
}

fn is_fruitful(step: &LookupStep) -> bool {
    step.candidates.first().is_some_and(|best| best.verdict != Verdict::Rejected)
}

fn operator_of(step: &LookupStep) -> &str {
    ["pre_", "post_"].iter().find_map(|prefix| step.name.strip_prefix(prefix)).unwrap_or(&step.name)
}

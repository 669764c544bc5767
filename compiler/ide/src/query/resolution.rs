//! How one call was resolved: its trace, as plain data.

use sparrow_advice as advice;
use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{
    self, Candidate, Form, Match, Only, OperatorCall, Outcome, Rank, RecordedCall, Rewrite, Searched, TraceStep, Tried,
};
use sparrow_syntax::{Span, Symbol, is_bracket_pair, sym};

use super::declarations::{Declaration, candidate_declaration, chosen_instance, known_type};

#[derive(Clone, Debug, PartialEq)]
pub struct Resolution {
    pub name: String,
    /// `None` for a call that is not written as an operator.
    pub form: Option<Form>,
    /// The whole call.
    pub span: Span,
    pub operand_types: Vec<String>,
    /// `None` if it failed.
    pub result: Option<String>,
    pub conclusion: Conclusion,
    pub steps: Vec<LookupStep>,
    /// The step that found the function which does the work. Later ones find the `!` or `=` of a fallback.
    pub deciding_step: Option<usize>,
    /// The chosen overload's `[precedence(n)]`.
    pub own_precedence: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    Resolved,
    /// The compiler handles it, and looks nothing up.
    BuiltIn,
    Ambiguous,
    Failed,
}

/// One place searched for one name.
#[derive(Clone, Debug, PartialEq)]
pub struct LookupStep {
    pub name: String,
    pub location: Location,
    /// From 1 to 6, if it is one of the stages of selection.
    pub stage: Option<u8>,
    pub is_second_attempt: bool,
    /// Whether it looks among the functions of a pattern.
    pub is_derived: bool,
    /// What the call has become, if this is part of a fallback: `!(b < a)`.
    pub fallback: Option<String>,
    pub only_reflective: bool,
    pub argument_types: Vec<String>,
    /// The chosen one first, then the others from the nearest to the farthest.
    pub candidates: Vec<Considered>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Location {
    Overrides,
    /// The body of this datatype.
    Inside(String),
    /// The package or module that declares this datatype.
    Beside(String),
    Scope,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Considered {
    pub declaration: Declaration,
    pub verdict: Verdict,
    /// Why it was not chosen.
    pub reason: Option<String>,
    /// Whether the author may have meant it.
    pub is_near: bool,
    /// For a chosen generic, what it became.
    pub instance: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Chosen,
    /// As good as another, so neither is chosen.
    Tied,
    /// It fits, but another fits better.
    Beaten,
    Rejected,
}

impl LookupStep {
    /// The datatype inside or beside which it looked.
    pub fn datatype(&self) -> Option<&str> {
        match &self.location {
            Location::Inside(datatype) | Location::Beside(datatype) => Some(datatype),
            Location::Overrides | Location::Scope => None,
        }
    }

    pub fn chosen(&self) -> Option<&Considered> {
        self.candidates.first().filter(|first| first.verdict == Verdict::Chosen)
    }
}

impl Resolution {
    /// The step that decided, and what it chose.
    pub fn decision(&self) -> Option<(&LookupStep, &Considered)> {
        let step = &self.steps[self.deciding_step?];
        Some((step, step.chosen()?))
    }
}

/// `None` if an operand has no type, so that nothing was looked up.
pub(super) fn operator_resolution(cx: &mut Checker, call: &OperatorCall, result: ExprId) -> Option<Resolution> {
    if cx.any_error(&call.operands) {
        return None;
    }
    let mut trace = ask::traced(cx, |cx| _ = ask::resolve_operator(cx, call));
    // Applying a dot operator may copy its operand, which is no part of this search.
    trace.retain(|step| step.rewrites.is_empty() || !matches!(step.name, sym::CTOR | sym::DTOR));
    let mut resolution = resolution_of(cx, call.name, Some(call.form), &call.operands, &trace, call.site.whole);
    resolution.result = known_type(cx, cx.ty(result));
    if trace.is_empty() || resolution.deciding_step.is_none() && resolution.result.is_some() {
        (resolution.conclusion, resolution.steps) = (Conclusion::BuiltIn, Vec::new());
    }
    // Those of an operator value, and the elements of a pack, are written nowhere.
    let written = |index: usize| call.operand_spans.get(index).filter(|span| !span.contains(call.site.focus));
    let named = ('a'..='z').cycle().take(call.operands.len()).enumerate();
    let operands: Vec<String> =
        named.map(|(at, name)| written(at).map_or(name.into(), |&it| as_operand(cx, it))).collect();
    let mut leading: &[Rewrite] = &[];
    for (step, traced) in resolution.steps.iter_mut().zip(&trace) {
        // The steps that finish a fallback belong to the one that began it.
        if !leading.starts_with(&traced.rewrites) || traced.rewrites.is_empty() {
            leading = &traced.rewrites;
        }
        step.fallback = (!leading.is_empty()).then(|| spell(leading, call.name, operands.clone()));
        if step.chosen().is_none() && leading == traced.rewrites {
            leading = &[];
        }
    }
    Some(resolution)
}

pub(super) fn call_resolution(cx: &mut Checker, call: &RecordedCall, focus: Span, whole: Span) -> Resolution {
    let trace = ask::traced(cx, |cx| _ = ask::try_choose(cx, call.request(focus)));
    resolution_of(cx, call.name, None, &call.arguments, &trace, whole)
}

fn resolution_of(
    cx: &mut Checker,
    name: Symbol,
    form: Option<Form>,
    operands: &[ExprId],
    trace: &[TraceStep],
    span: Span,
) -> Resolution {
    let deciding_step = deciding_step(trace);
    let conclusion = match deciding_step {
        Some(_) => Conclusion::Resolved,
        None if trace.iter().any(|step| step.outcome == Outcome::Ambiguous) => Conclusion::Ambiguous,
        None => Conclusion::Failed,
    };
    let function = deciding_step.and_then(|index| trace[index].outcome.choice()?.function());
    let own_precedence = match function.map(|function| cx.functions[function].source) {
        Some(FunctionSource::Written(template)) => ask::own_precedence(cx, template),
        _ => None,
    };
    Resolution {
        name: name.to_string(),
        form,
        span,
        operand_types: types_of(cx, operands),
        result: None,
        conclusion,
        steps: trace.iter().map(|step| lookup_step(cx, step, form.filter(|_| !is_derived(step)))).collect(),
        deciding_step,
        own_precedence,
    }
}

fn types_of(hir: &Program, values: &[ExprId]) -> Vec<String> {
    values.iter().map(|&value| hir.describe(hir.ty(value).plain())).collect()
}

/// The text at `span`, fit to stand beside another operator.
fn as_operand(hir: &Program, span: Span) -> String {
    let text = hir.quote(span);
    let mut depth = 0;
    let is_loose = text.chars().any(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && (character == ' ' || character != '.' && sparrow_syntax::is_operator_char(character))
    });
    if is_loose && !text.starts_with(['"', '\'']) { format!("({text})") } else { text }
}

fn is_derived(step: &TraceStep) -> bool {
    matches!(step.rewrites.last(), Some(Rewrite::Derived { .. }))
}

/// With a `form`, the step is one of an operator's stages.
fn lookup_step(cx: &mut Checker, step: &TraceStep, form: Option<Form>) -> LookupStep {
    let has_sides = form.is_some_and(|form| !matches!(form, Form::Brackets | Form::Index));
    let first = step.arguments.first().map(|&first| cx.ty(first).datatype());
    let (location, plain_stage) = match step.searched {
        Searched::Overrides => (Location::Overrides, None),
        Searched::Body(it) => (Location::Inside(cx.describe(Type::of(it))), (first == Some(it)).then_some(2)),
        Searched::Beside(it) => (Location::Beside(cx.describe(Type::of(it))), (first == Some(it)).then_some(4)),
        Searched::Around => (Location::Scope, Some(6)),
        Searched::ByName | Searched::Internally => (Location::Scope, None),
    };
    let is_prefixed = ["pre_", "post_"].iter().any(|prefix| step.name.as_str().starts_with(prefix));
    let mut candidates: Vec<_> =
        (0..step.tried.len()).map(|index| consider_candidate(cx, step, index, has_sides)).collect();
    candidates.sort_by_key(|(nearness, considered)| (considered.verdict, -nearness));
    LookupStep {
        name: step.name.to_string(),
        location,
        stage: plain_stage.filter(|_| form.is_some()).map(|stage| stage - u8::from(is_prefixed)),
        is_second_attempt: step.rules.attempt.is_second(),
        is_derived: is_derived(step),
        fallback: None,
        only_reflective: step.rules.only == Only::Reflective,
        argument_types: types_of(cx, &step.arguments),
        candidates: candidates.into_iter().map(|(_, considered)| considered).collect(),
    }
}

/// A candidate, with its nearness.
fn consider_candidate(cx: &mut Checker, step: &TraceStep, index: usize, is_operator: bool) -> (i32, Considered) {
    let tried = &step.tried[index];
    let (verdict, reason) = match (&tried.verdict, step.outcome) {
        (Ok(viable), Outcome::Chosen(choice)) if viable.choice == choice => (Verdict::Chosen, None),
        (Ok(_), Outcome::Ambiguous) if step.finalists.contains(&index) => {
            (Verdict::Tied, Some("it fits, but is no more specialised than the others".to_owned()))
        }
        (Ok(viable), _) => (Verdict::Beaten, Some(why_beaten(step, index, viable).to_owned())),
        (&Err(rejection), _) => {
            let words: &[&str] = match step.arguments.len() {
                1 if is_operator => &["the operand"],
                2 if is_operator => &["the left operand", "the right operand"],
                _ => &[],
            };
            let hidden = usize::from(tried.builds.is_some());
            (Verdict::Rejected, Some(advice::explain_rejection(cx, rejection, &step.arguments, hidden, words)))
        }
    };
    let nearness = advice::nearness(cx, step, tried);
    let instance = step.outcome.choice().filter(|_| verdict == Verdict::Chosen);
    let considered = Considered {
        declaration: candidate_declaration(cx, tried.candidate),
        verdict,
        reason,
        is_near: verdict != Verdict::Rejected || nearness > 0,
        instance: instance.and_then(|choice| chosen_instance(cx, choice)),
    };
    (nearness, considered)
}

/// A resolution that succeeds ends in a choice. In a fallback, the first choice is the one that matters.
fn deciding_step(trace: &[TraceStep]) -> Option<usize> {
    let last = trace.last().filter(|last| last.outcome.choice().is_some())?;
    if last.rewrites.is_empty() {
        return Some(trace.len() - 1);
    }
    let is_part =
        |step: &TraceStep| step.rewrites.starts_with(&last.rewrites) && step.rules.attempt == last.rules.attempt;
    let parts = trace.iter().enumerate().rev().take_while(|(_, step)| is_part(step));
    parts.filter(|(_, step)| step.outcome.choice().is_some()).map(|(index, _)| index).last()
}

fn why_beaten(step: &TraceStep, index: usize, viable: &Match) -> &'static str {
    let is_generated = |tried: &Tried| matches!(tried.candidate, Candidate::Generated(_));
    let declared_won = step.finalists.iter().any(|&finalist| !is_generated(&step.tried[finalist]));
    match viable.rank {
        _ if step.finalists.contains(&index) => "it fits, but is less specialised",
        _ if declared_won && is_generated(&step.tried[index]) => "it fits, but a declared function comes first",
        Rank::Direct | Rank::Implicit => "it fits, but only after an implicit conversion",
        Rank::Concept => "it fits, but only through a concept",
        Rank::ConceptWithImplicit => "it fits, but only through a concept and an implicit conversion",
        Rank::Custom => "it fits, but only through a `[convert]` constructor",
        Rank::LiteralAsFloat => "it fits, but only with a literal taken for a `Float`",
    }
}

/// The call of `name` on `operands` as `rewrites` leave it.
fn spell(rewrites: &[Rewrite], name: Symbol, mut operands: Vec<String>) -> String {
    let Some((&rewrite, rest)) = rewrites.split_first() else {
        if is_bracket_pair(name.as_str()) {
            return format!("{name}({})", operands.join(", "));
        }
        return format!("{} {name} {}", operands[0], operands[1..].join(", ")).trim_end().to_owned();
    };
    match rewrite {
        Rewrite::Call { name, swapped, negated } => {
            if swapped {
                operands.reverse();
            }
            let call = spell(rest, name, operands);
            if negated { format!("!({call})") } else { call }
        }
        Rewrite::Assignment(name) => format!("{} = {}", operands[0].clone(), spell(rest, name, operands)),
        Rewrite::AgainstZero(test) => format!("({}) {test} 0", spell(rest, sym::COMPARE, operands)),
        Rewrite::Derived { function, inner } => format!("{function}(({inner}), {})", operands.join(", ")),
        Rewrite::Dot => {
            operands[0] = format!("({} .)", operands[0]);
            spell(rest, name, operands)
        }
    }
}

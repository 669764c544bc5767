//! Why each candidate of a call does not fit.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Attempt, Candidate, Rejection, Rewrite, TraceStep, Tried};
use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use crate::calls::operand_types;
use crate::requirements::{why_clause_fails, why_unsatisfied};
use crate::signatures::describe_candidate;

const SHOWN_CANDIDATES: usize = 4;

/// The error in the words of a `[refusal("…")]` candidate whose clause failed. The first line is the message and
/// the others are help.
pub(crate) fn written_refusal(
    cx: &mut Checker,
    code: &'static str,
    span: Span,
    steps: &[TraceStep],
) -> Option<Diagnostic> {
    let mut tried = steps.iter().flat_map(|step| step.tried.iter().map(move |tried| (step, tried)));
    tried.find_map(|(step, tried)| {
        let (Candidate::Template(template), Err(Rejection::Clause { .. })) = (tried.candidate, &tried.verdict) else {
            return None;
        };
        let (text, parameters) = (cx.templates[template].modifiers.refusal?, ask::parameters_of(cx, template)?);
        let types = tried.builds.into_iter().chain(step.arguments.iter().map(|&argument| cx.ty(argument)));
        let arguments: Vec<(Symbol, Type)> = parameters.list.iter().map(|it| it.name).zip(types).collect();
        let mut lines = text.as_str().lines().filter_map(|line| filled_in(cx, line, &arguments, span));
        let error = Diagnostic::error(code, span, lines.next()?);
        Some(lines.fold(error, Diagnostic::help))
    })
}

/// `{x}` stands for the datatype of the argument for `x`, and `{x.Name}` for a type that it declares, if it does.
fn filled_in(cx: &mut Checker, line: &str, arguments: &[(Symbol, Type)], span: Span) -> Option<String> {
    let mut line = line.to_owned();
    for &(name, ty) in arguments {
        while let Some((_, rest)) = line.split_once(&format!("{{{name}."))
            && let Some((member, _)) = rest.split_once('}')
        {
            let decls = ask::lookup_inside(cx, cx.datatypes[ty.datatype()].body, Symbol::new(member));
            let decls = ask::without_aliases(cx, decls, span);
            let (decl, _) = *cx.entries(decls).first()?;
            let declared = cx.try_out(|cx| ask::named_type(cx, cx.decls[decl].kind, span))?;
            line = line.replace(&format!("{{{name}.{member}}}"), &cx.describe(declared.base()));
        }
        line = line.replace(&format!("{{{name}}}"), &cx.describe(ty.base()));
    }
    Some(line)
}

pub(crate) fn ambiguity(cx: &mut Checker, step: &TraceStep, span: Span) -> Diagnostic {
    let message = format!(
        "several `{}` take {}, and none is the most specialised",
        step.name,
        operand_types(cx, &step.arguments)
    );
    let finalists =
        step.finalists.iter().take(SHOWN_CANDIDATES).map(|&index| describe_candidate(cx, step.tried[index].candidate));
    finalists.fold(Diagnostic::error("ambiguous-call", span, message), |diagnostic, it| {
        diagnostic.note(format!("one is {it}"))
    })
}

/// Adds why the nearest candidates do not fit. `words` names an operator's operands.
pub(crate) fn with_rejections(
    cx: &mut Checker,
    mut diagnostic: Diagnostic,
    steps: &[TraceStep],
    words: &[&str],
) -> Diagnostic {
    if steps.first().is_some_and(|step| step.arguments.iter().any(|&argument| cx.ty(argument).is_void())) {
        return diagnostic;
    }
    // The last attempt is the most lenient, so its reasons are the real ones.
    let mut attempts = steps.iter().rev().map(|step| step.rules.attempt);
    let attempt = attempts.find(|&attempt| attempt != Attempt::ForLibrary).unwrap_or(Attempt::First);
    let mut rejected: Vec<(i32, &TraceStep, &Tried)> = Vec::new();
    for step in steps.iter().filter(|step| step.rules.attempt == attempt) {
        for tried in step.tried.iter().filter(|tried| tried.verdict.is_err()) {
            if rejected.len() < 1000 && rejected.iter().all(|other| other.2.candidate != tried.candidate) {
                rejected.push((nearness(cx, step, tried), step, tried));
            }
        }
    }
    let total = rejected.len();
    rejected.sort_by_key(|entry| std::cmp::Reverse(entry.0));
    // Whoever calls by name means one of the few functions that have it, but a symbol is everybody's.
    let is_word = steps.last().is_some_and(|step| step.name.as_str().starts_with(char::is_alphabetic));
    rejected.retain(|entry| entry.0 > 0 || total <= 2 && (words.is_empty() || is_word));
    // The library's other comparisons would only repeat what its direct ones say.
    if rejected.iter().any(|entry| entry.1.rewrites.is_empty()) {
        rejected.retain(|entry| entry.1.rewrites.is_empty() || is_own(cx, entry.2.candidate));
    }
    for &(_, step, tried) in rejected.iter().take(SHOWN_CANDIDATES) {
        let Err(rejection) = tried.verdict else { continue };
        let words = if step.rewrites.is_empty() { words } else { &[] };
        // Nobody counts `f` among the arguments of `f(x)`.
        let callable = usize::from(step.name == sym::CALL && step.rules.is_member);
        let hidden = callable + usize::from(tried.builds.is_some());
        let reason = explain_rejection(cx, rejection, &step.arguments[callable..], hidden, words);
        let via =
            step.rewrites.last().map_or(String::new(), |&rewrite| format!(" (tried {})", describe_rewrite(rewrite)));
        diagnostic = diagnostic.note(format!("{}{via}:\n{reason}", describe_candidate(cx, tried.candidate)));
    }
    match rejected.len().saturating_sub(SHOWN_CANDIDATES) {
        0 => diagnostic,
        more => diagnostic.note(format!("… and {more} more")),
    }
}

fn is_own(hir: &Program, candidate: Candidate) -> bool {
    matches!(candidate, Candidate::Template(it) if !hir.is_library_scope(hir.templates[it].scope))
}

/// How likely it is that this candidate was meant. Those at 0 or below are not worth showing.
pub fn nearness(cx: &Checker, step: &TraceStep, tried: &Tried) -> i32 {
    let types: Vec<Option<Type>> = match tried.candidate {
        Candidate::Template(template) if let Some(parameters) = ask::known_parameters(cx, template) => parameters
            .list
            .iter()
            .map(|parameter| if let ParameterType::Known(ty) = parameter.ty { Some(ty) } else { None })
            .collect(),
        Candidate::Generated(function) => {
            cx.functions[function].parameters.iter().map(|parameter| Some(parameter.ty)).collect()
        }
        _ => return 1,
    };
    let given = tried.builds.into_iter().chain(step.arguments.iter().map(|&argument| cx.ty(argument)));
    let fits = |(ty, given): &(Option<Type>, Type)| match ty.map(|ty| (ty, ty.concept())) {
        Some((_, Some(concept))) => match cx.concepts[concept].definition {
            ConceptDefinition::InstanceOf(template) => {
                cx.datatypes[given.datatype()].instance_of.as_ref().is_some_and(|it| it.0 == template)
            }
            _ => ask::is_known_to_satisfy(cx, given.datatype(), concept),
        },
        Some((ty, None)) => ty.base() == given.base(),
        None => false,
    };
    let pairs: Vec<_> = types.into_iter().zip(given).collect();
    let is_for_another_datatype =
        (step.name == sym::CTOR || tried.builds.is_some()) && !pairs.first().is_some_and(fits);
    let is_own = is_own(cx, tried.candidate);
    let is_late = match tried.verdict {
        Err(Rejection::NotConstant { argument }) => pairs.get(argument).is_some_and(fits),
        ref verdict => matches!(verdict, Err(Rejection::Clause { .. })),
    };
    let is_miscounted = matches!(tried.verdict, Err(Rejection::Count { .. }));
    let score =
        2 * pairs.iter().filter(|pair| fits(pair)).count() as i32 + 2 * i32::from(is_own) + 3 * i32::from(is_late);
    if is_for_another_datatype {
        0
    } else {
        score - i32::from(is_miscounted) * if is_own { 1 } else { 2 } - i32::from(step.rewrites.len() > 1)
    }
}

/// `hidden` is the number of leading parameters that the call does not write.
pub fn explain_rejection(
    cx: &mut Checker,
    rejection: Rejection,
    arguments: &[ExprId],
    hidden: usize,
    words: &[&str],
) -> String {
    let argument = |index: usize| {
        let position = index.saturating_sub(hidden);
        let word = words.get(position).map_or(format!("argument {}", position + 1), |&word| word.to_owned());
        (word, arguments.get(position).copied().filter(|_| index >= hidden))
    };
    match rejection {
        Rejection::Broken => "its declaration has an error".to_owned(),
        Rejection::GivesWay => "its library refuses this call, and another accepts it".to_owned(),
        Rejection::Count { least, most } => {
            let (least, most) = (least.saturating_sub(hidden), most.map(|most| most.saturating_sub(hidden)));
            let count = match most {
                Some(most) if most == least => least.to_string(),
                Some(most) => format!("{least} to {most}"),
                None => format!("at least {least}"),
            };
            format!("it takes {count} argument{}, not {}", if count == "1" { "" } else { "s" }, arguments.len())
        }
        Rejection::Conversion { argument: index, to } => match argument(index) {
            (word, Some(given)) => format!("{word} {}", why_not_converted(cx, given, to.eager())),
            (_, None) => format!("it is for `{}`", cx.describe(to)),
        },
        Rejection::NotConstant { argument: index } => {
            format!("{} must be known at compile time", argument(index).0)
        }
        Rejection::Concept { argument: index, concept } => match argument(index) {
            (word, Some(given)) => {
                format!("for {word}, {}", why_unsatisfied(cx, cx.ty(given).datatype(), concept))
            }
            (_, None) => format!("it is for `{}`", cx.concepts[concept].name),
        },
        Rejection::Dependent { ty, scope } => {
            let error = ask::first_error(cx, scope, |cx| _ = ask::type_expression(cx, ty));
            format!(
                "`{}` is no type here{}",
                cx.quote(cx.span(ty)),
                error.map_or(String::new(), |error| format!(": {error}"))
            )
        }
        Rejection::Clause { clause, scope } => {
            format!("its clause fails: {}", why_clause_fails(cx, clause, scope))
        }
    }
}

/// The rest of a sentence about `given`: "is const, so it cannot be `!Int`".
pub(crate) fn why_not_converted(cx: &Checker, given: ExprId, to: Type) -> String {
    let Expr { ty, is_constant, .. } = *cx.expr(given);
    let is_transferred = is_constant && !cx.in_ct();
    let problem = match ty.category() {
        _ if ty.base() != to.base() => {
            let wanted = if to.category() == Category::Const { to.plain() } else { to };
            return format!("is `{}`, not `{}`", cx.describe(ty.plain()), cx.describe(wanted));
        }
        _ if is_transferred && cx.is_ct_only(ty) => return "exists only at compile time".to_owned(),
        _ if is_transferred => "is a compile-time value",
        _ if ty.is_reference() => {
            return format!("is `{}`, not `{}`", cx.describe(ty.plain()), cx.describe(to));
        }
        Category::Const => "is const",
        Category::Plain => "is a value with no address",
        _ if to.category() == Category::Temporary => "is not a temporary",
        _ => "is not a reference",
    };
    format!("{problem}, so it cannot be `{}`", cx.describe(to))
}

fn describe_rewrite(rewrite: Rewrite) -> String {
    let call = |name: Symbol, swapped| if swapped { format!("b {name} a") } else { format!("a {name} b") };
    match rewrite {
        Rewrite::Call { name, swapped, negated: true } => format!("as `!({})`", call(name, swapped)),
        Rewrite::Call { name, swapped, .. } => format!("as `{}`", call(name, swapped)),
        Rewrite::Assignment(name) => format!("as `a = a {name} b`"),
        Rewrite::AgainstZero(name) => format!("as `(a <=> b) {name} 0`"),
        Rewrite::Derived { function, inner } => format!("as `{function}(({inner}), …)`"),
        Rewrite::Dot => "through the dot operator".to_owned(),
    }
}

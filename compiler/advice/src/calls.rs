//! Why a call, an operator or a conversion failed.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{
    self, Callees, Form, OperatorCall, OperatorNames, Outcome, Rejection, Request, Searched, Site, Terms, TraceStep,
    Tried,
};
use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use crate::Advice;
use crate::candidates::{ambiguity, why_not_converted, with_rejections, written_refusal};
use crate::constness::{const_argument, with_reason_for_const};
use crate::declaring::{with_choices, with_declaration};
use crate::foreign::{with_advice_for_numbers, with_own_spellings};
use crate::grouping::with_grouping;
use crate::hiding::with_hidden_function;
use crate::imports::{modules_with, with_imports};
use crate::names::suggest_name;
use crate::numbers::{with_conversion_of, with_operand_conversion};
use crate::regrouping::{misread_postfix, with_regrouping, with_wider_prefix};
use crate::signatures::describe_template_at;
use crate::spelling::{bare_function, with_continued_line, with_split_symbols};
use crate::surroundings::{deserves_advice, enclosing_nodes, how_to_write, insertion, parentheses};
use crate::wording::listed;

pub(crate) fn failed_call(cx: &mut Checker, advice: &Advice, request: Request<'_>) -> Option<Diagnostic> {
    let steps = steps_unless_echo(cx, |cx| _ = ask::try_choose(cx, request))?;
    Some(call_error(cx, advice, request, &steps))
}

pub(crate) fn failed_operator(cx: &mut Checker, advice: &Advice, call: &OperatorCall) -> Option<Diagnostic> {
    // In the function of `(+)`, the operands are written nowhere.
    let is_implied = call.operand_spans.first().is_some_and(|first| first.contains(call.site.focus));
    let call = &OperatorCall {
        operand_spans: if is_implied { Default::default() } else { call.operand_spans.clone() },
        ..call.clone()
    };
    if deserves_advice(cx, call.site.focus)
        && let Some(error) = misread_postfix(cx, call)
    {
        return Some(error);
    }
    let steps = steps_unless_echo(cx, |cx| _ = ask::try_operator(cx, call))?;
    let error = operator_error(cx, advice, call, &steps);
    Some(with_advice_for_numbers(cx, error, call))
}

/// The trace of `resolve`, unless the function that was meant may be one whose own error has been reported.
fn steps_unless_echo(cx: &mut Checker, resolve: impl FnOnce(&mut Checker)) -> Option<Vec<TraceStep>> {
    let steps = ask::traced(cx, resolve);
    let is_echo =
        steps.iter().flat_map(|step| &step.tried).any(|tried| matches!(tried.verdict, Err(Rejection::Broken)))
            || cx.has_broken_import(cx.scope());
    (!is_echo || !cx.has_errors()).then_some(steps)
}

pub(crate) fn operand_types(hir: &Program, operands: &[ExprId]) -> String {
    let types: Vec<String> =
        operands.iter().map(|&operand| format!("`{}`", hir.describe(hir.ty(operand).plain()))).collect();
    if types.is_empty() { "no arguments".to_owned() } else { listed(&types, "and") }
}

fn call_error(cx: &mut Checker, advice: &Advice, request: Request<'_>, steps: &[TraceStep]) -> Diagnostic {
    let Request { name, arguments, span, .. } = request;
    if let Some(step) = steps.iter().find(|step| step.outcome == Outcome::Ambiguous) {
        return ambiguity(cx, step, span);
    }
    let resolves =
        |cx: &mut Checker, arguments: &[ExprId]| ask::try_choose(cx, Request { arguments, ..request }).is_some();
    if let Some(error) = const_argument(cx, "no-overload", span, arguments, resolves) {
        return error;
    }
    let diagnostic = written_refusal(cx, "no-overload", span, steps).unwrap_or_else(|| no_overload(cx, request, steps));
    let places: Vec<Span> = arguments.iter().map(|&argument| cx.expr(argument).span).collect();
    let diagnostic = with_other_view(cx, diagnostic, arguments, &places, resolves);
    if !deserves_advice(cx, span) || request.searched != Searched::ByName || request.rules.is_member {
        return diagnostic;
    }
    let diagnostic = with_hidden_function(cx, diagnostic, name, arguments, span, |_, path| (span, path));
    let diagnostic = with_own_spellings(cx, diagnostic, name, span);
    match arguments {
        [] => bare_function(cx, diagnostic, name, span),
        _ => with_imports(cx, advice, diagnostic, &[name], span, false),
    }
}

fn no_overload(cx: &mut Checker, request: Request<'_>, steps: &[TraceStep]) -> Diagnostic {
    let Request { name, arguments, span, .. } = request;
    let mut tried = steps.iter().flat_map(|step| &step.tried);
    let built = match (request.callees, tried.clone().next()) {
        (Callees::Type(ty), _) if ty.concept().is_none() => Some((ty, arguments)),
        (_, Some(first)) if tried.all(|other| other.builds == first.builds) && first.builds.is_some() => {
            first.builds.map(|ty| (ty, arguments))
        }
        _ if name == sym::CTOR => arguments.split_first().map(|(&object, rest)| (cx.ty(object).base(), rest)),
        _ => None,
    };
    let message = match (built, arguments) {
        (Some((ty, [])), _) => format!("`{}` has no default constructor", cx.describe(ty)),
        (Some((ty, rest)), _) => {
            format!("`{}` cannot be built from {}", cx.describe(ty), operand_types(cx, rest))
        }
        (_, [callable, rest @ ..]) if name == sym::CALL && request.rules.is_member => {
            format!("{} cannot be called with {}", cx.describe_value(*callable), operand_types(cx, rest))
        }
        (_, []) => format!("`{name}` needs arguments"),
        _ => format!("no `{name}` takes {}", operand_types(cx, arguments)),
    };
    let diagnostic = with_rejections(cx, Diagnostic::error("no-overload", span, message), steps, &[]);
    match steps.last().map(|step| &step.tried[..]) {
        Some(&[Tried { verdict: Err(Rejection::Conversion { argument, to }), builds: None, .. }])
            if let Some(&given) = arguments.get(argument) =>
        {
            with_conversion_of(cx, diagnostic, given, to)
        }
        _ => diagnostic,
    }
}

fn operator_error(cx: &mut Checker, advice: &Advice, call: &OperatorCall, steps: &[TraceStep]) -> Diagnostic {
    let OperatorCall { ref operands, site, .. } = *call;
    let resolves = |cx: &mut Checker, operands: &[ExprId]| {
        ask::try_operator(cx, &OperatorCall { operands: operands.into(), ..call.clone() }).is_some()
    };
    let mut diagnostic = match steps.iter().find(|step| step.outcome == Outcome::Ambiguous) {
        Some(step) => {
            let error = ambiguity(cx, step, site.focus);
            if deserves_advice(cx, site.focus) { with_choices(cx, error, step, site.focus) } else { error }
        }
        None if let Some(error) = const_argument(cx, "no-operator", site.focus, operands, resolves) => {
            return with_other_grouping(cx, error, call).0;
        }
        None => written_refusal(cx, "no-operator", site.focus, steps).unwrap_or_else(|| no_operator(cx, call, steps)),
    };
    for (&operand, &span) in operands.iter().zip(&call.operand_spans) {
        let ty = cx.ty(operand).plain();
        diagnostic = diagnostic.label(span, if ty.is_void() { "this has no value".into() } else { cx.describe(ty) });
    }
    let (diagnostic, is_explained) = with_other_grouping(cx, diagnostic, call);
    let diagnostic = match is_explained {
        true => diagnostic,
        false => with_other_view(cx, diagnostic, operands, &call.operand_spans, resolves),
    };
    // The compiler's own calls, such as those of a `for`, have no text to correct.
    let is_implied = call.operand_spans.is_empty() && !operands.is_empty();
    match is_explained || !deserves_advice(cx, site.focus) || is_implied {
        true => diagnostic,
        false => with_operator_fixes(cx, advice, diagnostic, call, steps),
    }
}

/// Says how the call's sequence was grouped, and whether another grouping has a type.
fn with_other_grouping(cx: &mut Checker, mut diagnostic: Diagnostic, call: &OperatorCall) -> (Diagnostic, bool) {
    let Some(terms) = call.sequence.and_then(|sequence| Terms::of(&cx.ast, sequence)) else {
        return (diagnostic, false);
    };
    let terms = ask::read_postfixes(cx, terms);
    let earlier_fixes = diagnostic.fixes.len();
    if deserves_advice(cx, call.site.focus) {
        diagnostic = with_regrouping(cx, diagnostic, terms);
    }
    let is_misgrouped = diagnostic.fixes.len() > earlier_fixes;
    if is_misgrouped {
        // These operands were never meant for this operator, so why they do not fit it is beside the point.
        diagnostic.notes.clear();
        diagnostic.help.clear();
    }
    (with_grouping(cx, diagnostic, call, terms, is_misgrouped), is_misgrouped)
}

fn no_operator(cx: &mut Checker, call: &OperatorCall, steps: &[TraceStep]) -> Diagnostic {
    let (kind, words): (&str, &[&str]) = match call.form {
        Form::Prefix => ("prefix ", &["the operand"]),
        Form::Postfix => ("postfix ", &["the operand"]),
        Form::Infix => ("", &["the left operand", "the right operand"]),
        Form::Ternary => ("", &["the first operand", "the middle operand", "the last operand"]),
        Form::Brackets => ("", &[]),
        Form::Index => ("postfix ", &["what is indexed"]),
    };
    let Site { whole, focus } = call.site;
    let is_index = call.form == Form::Index && call.name == sym::SQUARE_BRACKETS;
    let mut error = match is_index && steps.iter().all(|step| step.tried.is_empty()) {
        true => {
            let message = format!("square brackets do not index {} here", operand_types(cx, &call.operands[..1]));
            Diagnostic::error("bracket-indexing", focus, message)
                .note("`v[i]` calls `post_[]` or `[]`, and neither is found")
        }
        false => {
            let message = format!("no {kind}`{}` takes {}", call.name, operand_types(cx, &call.operands));
            with_rejections(cx, Diagnostic::error("no-operator", focus, message), steps, words)
        }
    };
    if is_index && !call.operand_spans.is_empty() {
        let changes = [(focus, "(".to_owned()), (Span { start: whole.end - 1, ..whole }, ")".to_owned())];
        error = error.guess(format!("to call it instead, {}", how_to_write(cx, whole, &changes)), changes);
    }
    error
}

fn with_operator_fixes(
    cx: &mut Checker,
    advice: &Advice,
    mut diagnostic: Diagnostic,
    call: &OperatorCall,
    steps: &[TraceStep],
) -> Diagnostic {
    let OperatorCall { name, form, ref operands, site: Site { focus, .. }, .. } = *call;
    if let Some(ascii) = name.as_str().chars().find_map(sparrow_syntax::look_alike) {
        return diagnostic.fix(format!("`{name}` only looks like `{ascii}`; write that"), [(focus, ascii.to_owned())]);
    }
    let OperatorNames { prefix, postfix, assigned } = ask::operator_names(cx, name);
    let names: Vec<Symbol> = match form {
        Form::Prefix | Form::Brackets => vec![prefix, name],
        Form::Postfix | Form::Index => vec![postfix, name],
        Form::Infix | Form::Ternary => [name].into_iter().chain(assigned).collect(),
    };
    let is_unknown = steps.iter().all(|step| step.tried.is_empty());
    diagnostic = with_continued_line(cx, diagnostic, call);
    diagnostic = with_wider_prefix(cx, diagnostic, call);
    let as_call = |cx: &Checker, path| {
        let arguments: Vec<&str> = call.operand_spans.iter().map(|&span| cx.sources.text(span)).collect();
        (call.site.whole, format!("{path}({})", arguments.join(", ")))
    };
    for &name in &names {
        diagnostic = with_hidden_function(cx, diagnostic, name, operands, focus, as_call);
    }
    diagnostic = with_operand_conversion(cx, diagnostic, call);
    if !diagnostic.fixes.is_empty() {
        return diagnostic;
    }
    // The spelling for `|` is none for `|=`, of which it would drop the assignment.
    for &name in names.iter().filter(|&&it| form != Form::Infix || it == name) {
        diagnostic = with_own_spellings(cx, diagnostic, name, focus);
    }
    if name == sym::LESS && operands.iter().all(|&operand| cx.ty(operand).base() == cx.known.ty) {
        return diagnostic.help("a generic takes its arguments in parentheses, as in `Vector(Int)`");
    }
    // Libraries that make trees of any operands would fit every misuse of an operator that the program knows.
    let is_foreign = is_unknown && ask::fixity_of(cx, name, focus).precedence_from.is_none();
    let is_bracket = matches!(form, Form::Brackets | Form::Index);
    if is_foreign || is_bracket || operands.iter().all(|&operand| cx.ty(operand).base() == cx.known.ty) {
        // A library that has `?` has no `?=` to speak of, unless the call then compiles.
        let is_certain = is_foreign && form == Form::Infix && !modules_with(cx, advice, &[name]).is_empty();
        diagnostic = with_imports(cx, advice, diagnostic, &names, focus, is_certain);
    }
    if is_unknown && !is_bracket {
        let home = cx.datatypes[cx.ty(operands[0]).datatype()].home;
        let scopes: Vec<ScopeId> = cx.scope_chain(cx.scope()).chain([home]).collect();
        diagnostic = with_split_symbols(cx, diagnostic, call);
        diagnostic = suggest_name(cx, diagnostic, name, focus, &scopes);
    }
    match diagnostic.fixes.is_empty() && diagnostic.help.is_empty() {
        true => with_declaration(cx, diagnostic, call),
        false => diagnostic,
    }
}

/// Proposes `container.all` where a range is needed, and `"a".char` where a character is.
fn with_other_view(
    cx: &mut Checker,
    diagnostic: Diagnostic,
    arguments: &[ExprId],
    places: &[Span],
    resolves: impl Fn(&mut Checker, &[ExprId]) -> bool,
) -> Diagnostic {
    for (index, (&argument, &place)) in arguments.iter().zip(places).enumerate() {
        let (member, why) = match cx.expr(argument).kind {
            _ if !deserves_advice(cx, place) => continue,
            ExprKind::Text(text) if cx.ast.text(text).len() == 1 => ("char", "a character has no literal"),
            _ => ("all", "a container is not a range"),
        };
        let retry = |cx: &mut Checker| {
            let mut changed = arguments.to_vec();
            changed[index] = ask::postfix(cx, Symbol::new(member), argument, place);
            resolves(cx, &changed).then_some(())
        };
        if let Some(&node) = enclosing_nodes(cx, place).first().filter(|&&node| cx.span(node) == place)
            && cx.try_out(retry).is_some()
        {
            let mut changes = if Terms::of(&cx.ast, node).is_some() { parentheses(place).to_vec() } else { Vec::new() };
            changes.push(insertion(place.file, place.end, format!(".{member}")));
            return diagnostic.guess(format!("{why}; {}", how_to_write(cx, place, &changes)), changes);
        }
    }
    diagnostic
}

pub(crate) fn lost_assignment(hir: &Program, function: FunctionId, target: ExprId, operator: Span) -> Diagnostic {
    let Function { span, ref parameters, .. } = hir.functions[function];
    let (from, to) = (hir.describe(hir.ty(target).base()), hir.describe(parameters[0].ty.base()));
    let message = format!("this changes a converted copy of `{}`", hir.quote(hir.expr(target).span));
    Diagnostic::warning("lost-assignment", operator, message)
        .label(span, format!("chosen because `{from}` converts to `{to}`"))
        .help(format!("move it and `{to}` to a package of their own, so that only a `{to}` finds it"))
}

pub(crate) fn loses_to_generated(hir: &Program, function: FunctionId, datatype: DatatypeId) -> Diagnostic {
    let (Function { name, span, .. }, datatype) = (&hir.functions[function], hir.describe(Type::of(datatype)));
    Diagnostic::warning("loses-to-generated", *span, format!("the generated `{name}` is chosen over this one"))
        .note(format!("an object converts to `@{datatype}` only when nothing else fits"))
        .help(format!("write `!{datatype}` for the first parameter"))
}

pub(crate) fn several_overloads(cx: &Checker, templates: &[TemplateId], span: Span) -> Diagnostic {
    let name = cx.templates[templates[0]].name;
    let diagnostic = Diagnostic::error("ambiguous-name", span, format!("`{name}` has several overloads"))
        .help(format!("write `\\{name}(arguments)` to name the one that such a call would choose"));
    templates.iter().take(5).fold(diagnostic, |diagnostic, &it| diagnostic.note(describe_template_at(cx, it)))
}

pub(crate) fn mismatch(cx: &mut Checker, expr: ExprId, to: Type) -> Diagnostic {
    let diagnostic =
        Diagnostic::error("type-mismatch", cx.expr(expr).span, format!("this {}", why_not_converted(cx, expr, to)));
    let diagnostic = with_reason_for_const(cx, diagnostic, expr, to);
    with_conversion_of(cx, diagnostic, expr, to)
}

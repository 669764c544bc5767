//! Overload resolution: the best of the viable candidates.

use std::hash::{Hash, Hasher};

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Span, Symbol, sym};

use super::dying::with_moves;
use super::index::plausible_entries;
use super::matching::{Match, Rejection, match_call, match_generated};
use super::refusals::{catch_all_refusal, may_replace_refusal};
use super::trace::{Searched, Tried, untraced};
use super::{Attempt, Callees, Choice, Only, Outcome, Request, Rules};
use crate::conversions::Rank;
use crate::memo::Key;
use crate::scopes::Visibility;
use crate::{Checker, choices, conversions, declarations, expressions, functions, objects, operators, scopes};

/// Everything that a resolution depends on, unless it reads the values of constants.
#[derive(Clone, PartialEq, Eq)]
pub struct Question {
    name: Symbol,
    callees: Callees,
    rules: Rules,
    in_ct: bool,
    /// A datatype's private constructors are candidates in its own file.
    module: ModuleId,
    arguments: SmallVec<[u64; 3]>,
}

/// The name and the rules seldom tell two questions apart.
impl Hash for Question {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.callees, self.module, self.rules.attempt).hash(state);
        self.arguments.iter().for_each(|&argument| state.write_u64(argument));
    }
}

impl Key for Question {}

/// Which candidates are given a verdict.
#[derive(Clone, Copy, PartialEq)]
enum Coverage {
    /// For a trace, which says why each was rejected.
    All,
    Plausible,
}

type Finalists = SmallVec<[usize; 4]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Candidate {
    Template(TemplateId),
    Generated(FunctionId),
    Concept(ConceptId),
    /// A type that is built without a constructor.
    Type(Type),
}

#[inline]
pub fn resolve(cx: &mut Checker, request: Request) -> Outcome {
    if cx.tracing.is_on() && request.searched != Searched::Internally {
        let (tried, finalists, outcome) = resolve_afresh(cx, request, Coverage::All);
        cx.tracing.add(request, tried, finalists.into_vec(), outcome);
        return outcome;
    }
    let Request { name, callees, rules, .. } = request;
    let (mut arguments, mut may_move) = (SmallVec::new(), false);
    for &argument in request.arguments {
        let Expr { ty, is_constant, is_literal, kind, .. } = *cx.expr(argument);
        // These two convert in ways that other values of their types do not.
        let is_special = is_literal
            || matches!(kind, ExprKind::Placeholder { is_result } if is_result || !ty.is_place() && ty != cx.known.int);
        may_move |= matches!(kind, ExprKind::Temporary(_)) || ty.category() == Category::Temporary;
        arguments.push(ty.bits() | u64::from(is_constant) << 62 | u64::from(is_special) << 63);
        if is_literal && rules.attempt == Attempt::Literals {
            arguments.push(conversions::types_holding(cx, argument));
        }
    }
    let (in_ct, module) = (cx.in_ct, cx.scopes[cx.scope].module);
    let question = Question { name, callees, rules, in_ct, module, arguments };
    match cx.cached(|it| &mut it.calls.resolutions, question, |cx| resolve_afresh(cx, request, Coverage::Plausible).2) {
        Outcome::Chosen(choice) if may_move && !cx.is_unevaluated => {
            Outcome::Chosen(with_moves(cx, request, choice).unwrap_or(choice))
        }
        outcome => outcome,
    }
}

/// Each candidate with its verdict, the indices of the finalists, and the outcome.
fn resolve_afresh(cx: &mut Checker, request: Request, coverage: Coverage) -> (Vec<Tried>, Finalists, Outcome) {
    untraced(cx, |cx| {
        let mut tried = Vec::new();
        add_candidates(cx, request, coverage, &mut tried);
        let (mut outcome, mut finalists) = best_of(cx, &tried, request.span);
        while !is_lifetime_name(request.name) && reconsider(cx, request, &mut tried, &finalists) {
            (outcome, finalists) = best_of(cx, &tried, request.span);
        }
        // The error of a broken candidate may lie in an argument's value.
        if tried.iter().any(|tried| matches!(tried.verdict, Err(Rejection::Broken))) {
            cx.depend_on_values();
        }
        (tried, finalists, outcome)
    })
}

/// A function's result can show that it is ct, or that it only refuses. Asking every candidate would make cycles,
/// so only the finalists are asked. Gives whether that has changed any verdict.
fn reconsider(cx: &mut Checker, request: Request, tried: &mut [Tried], finalists: &[usize]) -> bool {
    let is_viable = |tried: &Tried| tried.verdict.is_ok();
    for &index in finalists {
        let (Candidate::Template(template), Ok(Match { choice: choice @ Choice::Function { function, at_ct }, .. })) =
            (tried[index].candidate, tried[index].verdict.clone())
        else {
            continue;
        };
        if !functions::awaits_result(cx, function) {
            functions::result_type(cx, function, request.span);
        }
        if cx.functions[function].is_ct && !at_ct && cx.templates[template].only_instance == Some(function) {
            tried[index].verdict = match_call(cx, template, request.arguments, request.rules, request.span);
            return true;
        }
        let Some(file) = catch_all_refusal(cx, choice) else { continue };
        let is_rival = |tried: &Tried| tried.verdict.as_ref().is_ok_and(|it| may_replace_refusal(cx, it.choice, file));
        if tried.iter().any(is_rival) {
            for other in tried.iter_mut().filter(|other| is_viable(other) && !is_rival(other)) {
                other.verdict = Err(Rejection::GivesWay);
            }
            return true;
        }
    }
    false
}

/// The candidates of `request` that could be viable, each with its verdict.
pub fn try_candidates(cx: &mut Checker, request: Request) -> Vec<Tried> {
    let mut tried = Vec::new();
    add_candidates(cx, request, Coverage::Plausible, &mut tried);
    tried
}

fn add_candidates(cx: &mut Checker, request: Request, coverage: Coverage, tried: &mut Vec<Tried>) {
    let Request { name, arguments, rules, .. } = request;
    let first = tried.len();
    match request.callees {
        Callees::Type(ty) => try_type(cx, ty, request, coverage, tried),
        Callees::Named(decls) => {
            let entries = match coverage {
                Coverage::Plausible if rules.attempt != Attempt::Literals => plausible_entries(cx, decls, arguments),
                _ => cx.entries(decls),
            };
            for &(decl, route) in &entries {
                // A concept takes any argument, so it would win over a nearer datatype's generated constructors.
                let is_nearer_datatype = |&(other, own): &(DeclId, Route)| {
                    own < route && matches!(cx.decls[other].kind, DeclKind::Datatype(_))
                };
                if !matches!(cx.decls[decl].kind, DeclKind::Concept(_)) || !entries.iter().any(is_nearer_datatype) {
                    try_declaration(cx, decl, request, coverage, tried);
                }
            }
        }
    }
    if rules.with_generated
        && rules.only == Only::Any
        && let [subject, rest @ ..] = arguments
    {
        let datatype = cx.ty(*subject).datatype();
        for function in objects::generated_candidates(cx, datatype, name, rest, rules.attempt) {
            let verdict = match_generated(cx, function, arguments, rules);
            tried.push(Tried { candidate: Candidate::Generated(function), verdict, builds: None });
        }
        for (decl, _) in private_replacements(cx, datatype, request, &tried[first..]) {
            try_declaration(cx, decl, request, coverage, tried);
        }
        if tried[first..].iter().all(|tried| tried.verdict.is_err()) {
            let supplied = choices::supplied_for(cx, name, arguments);
            cx.entries(supplied).into_iter().for_each(|(decl, _)| try_declaration(cx, decl, request, coverage, tried));
        }
    }
}

/// A written function takes the place of a generated one for every caller, even where its name is private.
fn private_replacements(cx: &mut Checker, datatype: DatatypeId, request: Request, tried: &[Tried]) -> Entries {
    let Datatype { home, modifiers, .. } = cx.datatypes[datatype];
    let mut viable = tried.iter().filter(|tried| tried.verdict.is_ok()).map(|tried| tried.candidate).peekable();
    let stands_in_for_nothing =
        modifiers.has(Flag::NoDefault) && is_lifetime_name(request.name) && request.arguments.len() == 1;
    if cx.scopes[home].module == cx.scopes[cx.scope].module
        || viable.peek().is_none() && !stands_in_for_nothing
        || viable.any(|candidate| !matches!(candidate, Candidate::Generated(_)))
    {
        return Entries::new();
    }
    let [own, seen] =
        [Visibility::SameFile, Visibility::Inside].map(|reach| scopes::lookup_in(cx, home, request.name, reach));
    if own == seen {
        return Entries::new();
    }
    let seen = cx.entries(seen);
    cx.entries(own).into_iter().filter(|own| seen.iter().all(|seen| seen.0 != own.0)).collect()
}

fn try_declaration(cx: &mut Checker, decl: DeclId, request: Request, coverage: Coverage, tried: &mut Vec<Tried>) {
    let Request { arguments, rules, span, .. } = request;
    let kind = cx.decls[decl].kind;
    match kind {
        DeclKind::Function(template) if !takes_part(cx, template, rules.only) => {}
        DeclKind::Function(template) => {
            let verdict = match_call(cx, template, arguments, rules, span);
            tried.push(Tried { candidate: Candidate::Template(template), verdict, builds: None });
        }
        _ if rules.only != Only::Any => {}
        // Only a function builds or destroys. Trying a type of such a name would look for its constructors again.
        _ if is_lifetime_name(request.name) => {}
        DeclKind::GenericDatatype(template) | DeclKind::GenericPackage(template) => {
            let verdict = match_call(cx, template, arguments, rules, span);
            tried.push(Tried { candidate: Candidate::Template(template), verdict, builds: None });
        }
        DeclKind::OwnInstance(datatype) => {
            try_type(cx, Type::of(datatype), request, coverage, tried);
            let Datatype { name, home, .. } = cx.datatypes[datatype];
            let generics = scopes::lookup_from(cx, home, name);
            for (decl, _) in cx.entries(generics) {
                try_declaration(cx, decl, request, coverage, tried);
            }
        }
        kind => {
            if let Some(ty) = named_type(cx, kind, span) {
                try_type(cx, ty, request, coverage, tried);
            }
        }
    }
}

/// The type that a declaration stands for, if it is a datatype, a concept, or a constant that is a type.
pub fn named_type(cx: &mut Checker, kind: DeclKind, span: Span) -> Option<Type> {
    let value = match kind {
        DeclKind::Datatype(datatype) | DeclKind::OwnInstance(datatype) => return Some(Type::of(datatype)),
        DeclKind::Concept(concept) => return Some(Type::of_concept(concept)),
        DeclKind::Constant(value) => value,
        DeclKind::Using(using) => match declarations::using_meaning(cx, using, span) {
            Meaning::Value(value) => value,
            Meaning::Decls(_) => return None,
        },
        _ => return None,
    };
    (cx.ty(value) == cx.known.ty && cx.expr(value).is_constant).then(|| expressions::as_type(cx, value))
}

fn takes_part(cx: &mut Checker, template: TemplateId, only: Only) -> bool {
    let modifiers = cx.templates[template].modifiers;
    match only {
        // These take their arguments unchecked, and are not called through overload resolution.
        _ if modifiers.intrinsic.is_some_and(|intrinsic| intrinsic.special().is_some()) => false,
        Only::Any | Only::Written => true,
        Only::Converting => modifiers.has(Flag::Convert),
        Only::Overriding => modifiers.has(Flag::Override),
        Only::Reflective => operators::is_reflective(cx, template),
    }
}

fn try_type(cx: &mut Checker, ty: Type, request: Request, coverage: Coverage, tried: &mut Vec<Tried>) {
    let Request { arguments, rules, span, .. } = request;
    let mut accept = |candidate, verdict| tried.push(Tried { candidate, verdict, builds: None });
    let only = |choice, rank| Ok(Match { choice, rank, declared: SmallVec::new(), has_pack: false });
    if let Some(concept) = ty.concept() {
        return match cx.concepts[concept].definition {
            ConceptDefinition::InstanceOf(template) => {
                accept(Candidate::Template(template), match_call(cx, template, arguments, rules, span));
            }
            _ if arguments.len() == 1 => {
                accept(Candidate::Concept(concept), only(Choice::Concept(concept), Rank::Custom))
            }
            _ => accept(Candidate::Concept(concept), Err(Rejection::Count { least: 1, most: Some(1) })),
        };
    }
    let built =
        Choice::Construct { ty: if ty.is_reference() { ty.plain().modeless() } else { ty.base() }, function: None };
    if ty.is_error() || ty.is_void() {
        return accept(Candidate::Type(ty), Err(Rejection::Broken));
    }
    if ty.is_reference() {
        let verdict = match *arguments {
            [] => only(built, Rank::Direct),
            [target] => match conversions::rank_of(cx, target, ty.plain().modeless(), rules, cx.in_ct) {
                Some(rank) => only(built, rank),
                None => Err(Rejection::Conversion { argument: 0, to: ty }),
            },
            _ => Err(Rejection::Count { least: 0, most: Some(1) }),
        };
        return accept(Candidate::Type(ty), verdict);
    }
    if arguments.is_empty() && has_no_ctor(cx, ty.datatype()) {
        return accept(Candidate::Type(ty), only(built, Rank::Direct));
    }

    let ty = ty.base();
    let mut with_subject: SmallVec<[ExprId; 4]> = SmallVec::from_slice(arguments);
    with_subject.insert(0, objects::destination(cx, ty, span));
    let callees = associated_with(cx, ty.datatype(), sym::CTOR, span);
    let rules = Rules { with_generated: true, is_member: false, ..rules };
    let first = tried.len();
    let request = Request { name: sym::CTOR, callees, arguments: &with_subject, rules, ..request };
    add_candidates(cx, request, coverage, tried);
    for ctor in &mut tried[first..] {
        if let Ok(viable) = &mut ctor.verdict {
            viable.choice = Choice::Construct { ty, function: viable.choice.function() };
        }
        ctor.builds = Some(ty);
    }
}

pub fn has_no_ctor(cx: &mut Checker, datatype: DatatypeId) -> bool {
    let modifiers = cx.datatypes[datatype].modifiers;
    modifiers.has(Flag::NoDefault)
        && !modifiers.has(Flag::InitCtor)
        && !cx.in_scope(cx.datatypes[datatype].home, |cx| objects::has_written_ctor(cx, datatype))
}

/// The declarations of `name` beside `datatype`.
#[inline]
pub fn associated_with(cx: &mut Checker, datatype: DatatypeId, name: Symbol, span: Span) -> Callees {
    let decls = scopes::lookup_inside(cx, cx.datatypes[datatype].home, name);
    Callees::Named(scopes::without_aliases(cx, decls, span))
}

/// The outcome, and the indices of the candidates that were left for the last step.
pub fn best_of(cx: &mut Checker, tried: &[Tried], span: Span) -> (Outcome, Finalists) {
    let standing =
        |tried: &Tried| Some((matches!(tried.candidate, Candidate::Generated(_)), tried.verdict.as_ref().ok()?.rank));
    let Some(best) = tried.iter().filter_map(standing).min() else {
        return (Outcome::NoneViable, Finalists::new());
    };
    let finalists: Finalists = (0..tried.len()).filter(|&index| standing(&tried[index]) == Some(best)).collect();
    let rivals = finalists.iter().filter_map(|&index| Some((tried[index].verdict.as_ref().ok()?, tried[index].builds)));
    let mut prevails = |a: (&Match, _), b: (&Match, _)| a.0.choice == b.0.choice || beats(cx, a, b, span);
    // No two beat each other, so one that beats all the rest is the last left standing.
    let survivor = rivals.clone().reduce(|a, b| if prevails(a, b) { a } else { b });
    let winner = survivor.filter(|&a| rivals.clone().all(|b| prevails(a, b)));
    (winner.map_or(Outcome::Ambiguous, |winner| Outcome::Chosen(winner.0.choice)), finalists)
}

/// Whether `a` is more specialised than `b`. Each comes with the type that it builds, if it is a constructor.
fn beats(cx: &mut Checker, a: (&Match, Option<Type>), b: (&Match, Option<Type>), span: Span) -> bool {
    // Against a function, a constructor's first parameter does not count.
    let skipped = |own: Option<Type>, other: Option<Type>| usize::from(own.is_some() && other.is_none());
    let (ours, theirs) = (&a.0.declared[skipped(a.1, b.1)..], &b.0.declared[skipped(b.1, a.1)..]);
    let prefers_fixed = !a.0.has_pack && b.0.has_pack;
    if ours.len() != theirs.len() {
        return prefers_fixed;
    }
    let mut is_narrower = false;
    for (&own, &other) in ours.iter().zip(theirs) {
        let (Some(own), Some(other)) = (own, other) else { continue };
        if own == other {
            continue;
        }
        if conversions::type_converts(cx, other, own, span) {
            return false;
        }
        is_narrower |= conversions::type_converts(cx, own, other, span);
    }
    is_narrower || prefers_fixed
}

/// A request for the functions called `name` beside the first argument's datatype.
pub fn request_beside<'a>(cx: &mut Checker, name: Symbol, arguments: &'a [ExprId], span: Span) -> Request<'a> {
    let datatype = cx.ty(arguments[0]).datatype();
    let callees = associated_with(cx, datatype, name, span);
    let rules = Rules { with_generated: true, ..Rules::new(Attempt::First) };
    Request { name, callees, arguments, rules, searched: Searched::Beside(datatype), span }
}

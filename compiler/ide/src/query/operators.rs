//! The operators that can be used at some place.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Form};
use sparrow_syntax::{Span, Symbol, is_bracket_pair, is_operator_char, sym};

use super::declarations::{documentation_of, written_signature};
use super::explanation::instance_arguments;
use super::fixities::{OperatorFixity, operator_fixity};
use super::names::all_names_in;
use super::places::scope_at;

pub(super) const SETTINGS: [&str; 9] =
    ["precedence", "prefix", "postfix", "assoc", "nonassoc", "chained", "family", "second", "typed"];

#[derive(Clone, Debug)]
pub struct OperatorTable {
    /// The tightest first. An operator that has several forms is there once for each.
    pub operators: Vec<Operator>,
    /// How any other name groups.
    pub default: OperatorFixity,
}

#[derive(Clone, Debug)]
pub struct Operator {
    pub fixity: OperatorFixity,
    pub overloads: Vec<Overload>,
    /// What gives it a meaning, apart from its overloads.
    pub note: Option<String>,
    /// That of its `oper_precedence_` declaration.
    pub documentation: String,
}

/// One written function, which in a generic package stands for an overload in each instance.
#[derive(Clone, Debug)]
pub struct Overload {
    pub signature: String,
    pub span: Span,
    pub documentation: String,
    /// Whether it is found only beside an operand's datatype, and not in the scope.
    pub is_beside_type: bool,
    pub choices: Vec<TypeChoices>,
}

/// The types that a parameter of a generic package stands for.
#[derive(Clone, Debug)]
pub struct TypeChoices {
    pub parameter: String,
    pub types: Vec<String>,
    /// The same in few words, such as `any number`.
    pub summary: Vec<String>,
}

/// The places in which operators are looked for.
struct Places {
    /// The bodies and the homes of the datatypes in scope.
    beside: Vec<ScopeId>,
    /// Names for sets of those datatypes, the largest set first.
    classes: [(&'static str, Vec<String>); 2],
}

/// The names in scope at `place` that are made of symbols, have a fixity or are used infix in its file; or if
/// `only` has any, those.
pub fn operator_table(cx: &mut Checker, place: Span, only: &[String]) -> Option<OperatorTable> {
    let scope = scope_at(cx, place)?;
    Some(operator_table_in(cx, scope, place, only))
}

/// Like [`operator_table`], for a scope that is known without a record.
pub(crate) fn operator_table_in(cx: &mut Checker, scope: ScopeId, place: Span, only: &[String]) -> OperatorTable {
    ask::ask_in(cx, scope, |cx| {
        let around: Vec<ScopeId> = cx.scope_chain(scope).collect();
        let visible = all_names_in(cx, &around);
        let places = operator_places(cx, &visible, place);
        let mut names: Vec<&str> = only.iter().map(String::as_str).collect();
        if only.is_empty() {
            let beside = all_names_in(cx, &places.beside).into_iter().filter(|it| !it.as_str().starts_with("oper_"));
            names.extend(visible.into_iter().chain(beside).filter_map(|name| operator_named_by(name.as_str())));
            let used = cx.record().operators.firsts().map(|(call, _)| call);
            let infix = used.filter(|call| call.form == Form::Infix && call.site.focus.file == place.file);
            names.extend(infix.map(|call| call.name.as_str()));
        }
        names.sort_unstable();
        names.dedup();
        let mut operators: Vec<Operator> =
            names.into_iter().flat_map(|name| forms_of(cx, Symbol::new(name), &places, place)).collect();
        operators.extend(patterns(cx, only, &places, place));
        let level = |operator: &Operator| operator.fixity.precedence.unwrap_or(-1.0);
        let section = |it: &Operator| (it.fixity.is_pattern, matches!(it.fixity.form, Form::Brackets | Form::Index));
        operators.sort_by(|a, b| level(b).total_cmp(&level(a)).then(section(a).cmp(&section(b))));
        OperatorTable { operators, default: operator_fixity(cx, sym::DEFAULT_LEVEL, Form::Infix, place) }
    })
}

fn operator_places(cx: &mut Checker, visible: &[Symbol], place: Span) -> Places {
    let (mut beside, mut numbers, mut integers) = (Vec::new(), Vec::new(), Vec::new());
    for &name in visible {
        let decls = ask::lookup(cx, name);
        for (decl, _) in cx.entries(decls) {
            let kind = cx.decls[decl].kind;
            if let DeclKind::GenericDatatype(template) = kind {
                beside.push(cx.templates[template].scope);
            }
            let Some(ty) = ask::named_type(cx, kind, place).filter(|ty| ty.concept().is_none()) else { continue };
            let Datatype { body, home, .. } = cx.datatypes[ty.datatype()];
            beside.extend([body, home]);
            if let Some(scalar) = cx.number_scalar(ty.base()) {
                numbers.push(cx.describe(ty.base()));
                integers.extend((!scalar.is_float()).then(|| cx.describe(ty.base())));
            }
        }
    }
    beside.sort_by_key(|scope| scope.index());
    beside.dedup();
    Places { beside, classes: [("any number", numbers), ("any integer", integers)] }
}

/// The operator `name` in each form that something gives a meaning or a precedence.
fn forms_of(cx: &mut Checker, name: Symbol, places: &Places, place: Span) -> Vec<Operator> {
    let names = ask::operator_names(cx, name);
    let [mut prefix, mut postfix] = [names.prefix, names.postfix].map(|name| overloads_named(cx, name, places, place));
    let (mut infix, mut plain, is_pair) = (Vec::new(), Vec::new(), is_bracket_pair(name.as_str()));
    for found in overloads_named(cx, name, places, place) {
        let Some(parameters) = ask::parameters_of(cx, found.0) else { continue };
        if parameters.list.len() > 1 || parameters.list.iter().any(|parameter| parameter.is_pack) {
            infix.push(found);
        }
        if is_pair || parameters.required <= 1 && !parameters.list.is_empty() {
            plain.push(found);
        }
    }
    prefix.extend(&plain);
    if is_pair {
        postfix.extend(&plain);
    } else if ask::unary_level(cx, name, Form::Postfix, place).is_some() {
        // A function that serves both unary forms is listed under the one that has been given a level.
        postfix.extend(&plain);
        prefix.retain(|found| !plain.contains(found) || ask::unary_level(cx, name, Form::Prefix, place).is_some());
    }
    let forms = match is_pair {
        true => vec![(Form::Brackets, prefix), (Form::Index, postfix)],
        false => vec![(Form::Prefix, prefix), (Form::Infix, infix), (Form::Postfix, postfix)],
    };
    let mut operators = Vec::new();
    for (form, found) in forms {
        let fixity = operator_fixity(cx, name, form, place);
        let own_level =
            fixity.precedence_span.filter(|_| form == Form::Infix && !fixity.is_default || fixity.has_own_level);
        if found.is_empty() && own_level.is_none() {
            continue;
        }
        let note = match (name, names.assigned) {
            _ if form != Form::Infix => None,
            (sym::SAME | sym::NOT_SAME, _) => Some("built in: compares addresses".to_owned()),
            (sym::REBIND, _) => Some("built in: points a reference elsewhere".to_owned()),
            (sym::ASSIGN | sym::EQUAL, _) => Some("generated for datatypes that declare none".to_owned()),
            _ if let Some((derivers, inner)) = ask::fitting_patterns(cx, name).first() => {
                Some(format!("derived from `{inner}` by the pattern `{}`", derivers.pattern))
            }
            (_, Some(base)) => Some(format!("falls back to `a = a {base} b`")),
            _ => None,
        };
        let documentation = own_level.map_or(String::new(), |span| documentation_of(cx, span));
        operators.push(Operator { fixity, overloads: collapsed(cx, &found, places), note, documentation });
    }
    operators
}

/// The patterns of derived operators, each listed like an operator that has no level.
fn patterns(cx: &mut Checker, only: &[String], places: &Places, place: Span) -> Vec<Operator> {
    let mut operators = Vec::new();
    for derivers in ask::derivers_in_scope(cx).iter() {
        if !only.is_empty() && !only.iter().any(|name| name == derivers.pattern.as_str()) {
            continue;
        }
        let template = |&(decl, _): &(DeclId, Route)| match cx.decls[decl].kind {
            DeclKind::Function(template) => Some((template, false)),
            _ => None,
        };
        let found: Vec<_> = cx.entries(derivers.decls).iter().filter_map(template).collect();
        let fixity =
            OperatorFixity { is_pattern: true, ..operator_fixity(cx, derivers.pattern, Form::Brackets, place) };
        let (overloads, documentation) = (collapsed(cx, &found, places), String::new());
        operators.push(Operator {
            fixity: OperatorFixity { form: Form::Infix, ..fixity },
            overloads,
            note: None,
            documentation,
        });
    }
    operators
}

/// Each with whether it is found only beside a datatype.
fn overloads_named(cx: &mut Checker, name: Symbol, places: &Places, place: Span) -> Vec<(TemplateId, bool)> {
    let mut sets = vec![(ask::lookup(cx, name), false)];
    sets.extend(places.beside.iter().map(|&scope| (ask::lookup_inside(cx, scope, name), true)));
    let mut found: Vec<(TemplateId, bool)> = Vec::new();
    for (decls, is_beside) in sets {
        let decls = ask::without_aliases(cx, decls, place);
        for (decl, _) in cx.entries(decls) {
            if let DeclKind::Function(template) = cx.decls[decl].kind
                && found.iter().all(|known| known.0 != template)
            {
                found.push((template, is_beside));
            }
        }
    }
    found
}

/// One overload for each written function, the user's first.
fn collapsed(cx: &Checker, found: &[(TemplateId, bool)], places: &Places) -> Vec<Overload> {
    let mut overloads: Vec<Overload> = Vec::new();
    for &(template, is_beside_type) in found {
        let Template { span, scope, .. } = cx.templates[template];
        let index = overloads.iter().position(|known| known.span == span).unwrap_or_else(|| {
            let (signature, documentation) = (written_signature(cx, template), documentation_of(cx, span));
            overloads.push(Overload { signature, span, documentation, is_beside_type, choices: Vec::new() });
            overloads.len() - 1
        });
        let choices = &mut overloads[index].choices;
        for (decl, ty) in instance_arguments(cx, scope) {
            if !matches!(cx.decls[decl].kind, DeclKind::Constant(value) if cx.ty(value) == cx.known.ty) {
                continue;
            }
            let parameter = cx.decls[decl].name.to_string();
            match choices.iter_mut().find(|known| known.parameter == parameter) {
                Some(known) if known.types.contains(&ty) => {}
                Some(known) => known.types.push(ty),
                None => choices.push(TypeChoices { parameter, types: vec![ty], summary: Vec::new() }),
            }
        }
    }
    for choices in overloads.iter_mut().flat_map(|overload| &mut overload.choices) {
        choices.summary = summary(&choices.types, places);
    }
    overloads.sort_by_key(|it| (cx.sources.is_library(it.span), &cx.sources.file(it.span.file).name, it.span));
    overloads
}

fn summary(types: &[String], places: &Places) -> Vec<String> {
    let is_covered = |members: &[String]| !members.is_empty() && members.iter().all(|member| types.contains(member));
    let Some((class, members)) = places.classes.iter().find(|class| is_covered(&class.1)) else {
        return types.to_vec();
    };
    [class.to_string()].into_iter().chain(types.iter().filter(|ty| !members.contains(ty)).cloned()).collect()
}

/// The operator that a declaration of `name` gives a meaning or a fixity, if it is plainly meant as one.
pub(crate) fn operator_named_by(name: &str) -> Option<&str> {
    let configured = || {
        let rest = name.strip_prefix("oper_")?;
        SETTINGS.iter().find_map(|setting| rest.strip_prefix(setting)?.strip_prefix('_'))
    };
    let operator = (name.strip_prefix("pre_").or_else(|| name.strip_prefix("post_")).or_else(configured))
        .or_else(|| name.starts_with(|first| is_operator_char(first) || first == '.').then_some(name))
        .or_else(|| is_bracket_pair(name).then_some(name))?;
    (!matches!(operator, "" | "." | "default" | "__pre__" | "__dot__" | "__fapp__")).then_some(operator)
}

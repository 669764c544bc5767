//! What a name means as an expression.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use super::call::call_declarations;
use super::captures::unless_outside;
use super::check::as_type;
use super::members::{field_of, member_of_body};
use super::packs::{is_expansion, pack_element};
use crate::calls::Callees;
use crate::errors::Finding;
use crate::{Checker, calls, choices, conversions, datatypes, declarations, record, scopes};

/// `has_arguments` says whether the name is followed by `(`.
pub fn resolve_name(cx: &mut Checker, name: Symbol, span: Span, has_arguments: bool) -> Meaning {
    let mut found = scopes::lookup(cx, name);
    if let Decls::One(decl) = found {
        match cx.decls[decl].kind {
            DeclKind::Variable(variable) => {
                record::note_name(cx, span, found);
                return Meaning::Value(use_variable(cx, variable, span));
            }
            DeclKind::Capture(Capture { gives_way: true, .. }) => found = unless_outside(cx, decl, span, has_arguments),
            _ => {}
        }
    }
    let mut decls = scopes::without_aliases(cx, found, span);
    if !hides_fields(cx, decls, has_arguments)
        && let Some(member) = member_of_this(cx, name, span)
    {
        return member;
    }
    // The module's own name is often that of something else, as in `printRange.spr`.
    if !cx.any_decl(decls, |kind| !matches!(kind, DeclKind::ModuleName(_))) {
        let convenient = scopes::lookup_convenience(cx, name);
        if convenient != Decls::None {
            decls = scopes::without_aliases(cx, convenient, span);
        }
    }
    if decls == Decls::None {
        return Meaning::Value(cx.fail_as(span, Finding::UnknownName { name, span }));
    }
    check_hidden_field(cx, name, decls, span, has_arguments);
    record::note_name(cx, span, decls);
    Meaning::Decls(decls)
}

/// Whether `decls` give a name a meaning, so that no field of `this` and no unlisted local is looked for.
pub fn hides_fields(hir: &Program, decls: Decls, has_arguments: bool) -> bool {
    hir.any_decl(decls, |kind| match kind {
        DeclKind::ModuleName(_) => false,
        DeclKind::Function(template) if !has_arguments => needs_no_arguments(hir, template),
        _ => true,
    })
}

/// Judged by the syntax alone, since the signature may be what is being checked.
fn needs_no_arguments(hir: &Program, template: TemplateId) -> bool {
    use sparrow_syntax::Node;
    let Some(Node::Parameters(bindings)) = hir.template_header(template).0.map(|node| hir.ast.node(node)) else {
        return true;
    };
    hir.ast.list(bindings).iter().all(|&binding| match hir.ast.node(binding) {
        Node::Binding { ty, value, .. } => value.is_some() || ty.is_some_and(|ty| is_expansion(hir, ty)),
        _ => true,
    })
}

/// `this`, in the body or the result type of a function that has it.
pub fn this_value(cx: &mut Checker, span: Span) -> Option<ExprId> {
    cx.function?;
    let decls = scopes::lookup(cx, sym::THIS);
    let is_value =
        cx.any_decl(decls, |kind| matches!(kind, DeclKind::Variable(_) | DeclKind::Constant(_) | DeclKind::Capture(_)));
    is_value.then(|| value_of(cx, Meaning::Decls(decls), span))
}

fn member_of_this(cx: &mut Checker, name: Symbol, span: Span) -> Option<Meaning> {
    let object = this_value(cx, span)?;
    if cx.is_error(object) {
        return Some(Meaning::Value(object));
    }
    let decls = scopes::lookup_inside(cx, cx.datatypes[cx.ty(object).datatype()].body, name);
    (decls != Decls::None).then(|| member_of_body(cx, object, decls, span, span))
}

#[inline]
pub fn use_variable(cx: &mut Checker, variable: ExprId, span: Span) -> ExprId {
    match *cx.expr(variable) {
        Expr { kind: ExprKind::Local(local), ty, .. } if ty.is_lazy() => {
            calls::call_result(cx, ExprKind::Force(local), ty.eager(), false, span.into())
        }
        _ => cx.hir.respan(variable, span),
    }
}

/// The value of a name that stands alone: its one declaration that is not a function, or else a call.
pub fn value_of(cx: &mut Checker, meaning: Meaning, span: Span) -> ExprId {
    let decls = match meaning {
        Meaning::Value(value) => return value,
        Meaning::Decls(decls) => decls,
    };
    match only_non_function(cx, decls, span) {
        Ok(Some(decl)) => value_of_declaration(cx, decl, span),
        Ok(None) => {
            let Some(&(first, _)) = cx.entries(decls).first() else { return cx.hir.error(span) };
            let name = cx.decls[first].name;
            let call = call_declarations(cx, name, decls, &[], span.into());
            value_of(cx, call, span)
        }
        Err(error) => error,
    }
}

#[inline]
pub fn only_non_function(cx: &mut Checker, decls: Decls, span: Span) -> Result<Option<DeclId>, ExprId> {
    match decls {
        _ if cx.are_functions(decls) => Ok(None),
        Decls::One(decl) => Ok(Some(decl)),
        _ => nearest_non_function(cx, decls, span),
    }
}

fn nearest_non_function(cx: &mut Checker, decls: Decls, span: Span) -> Result<Option<DeclId>, ExprId> {
    let mut entries = cx.entries(decls);
    entries.retain(|&mut (decl, _)| !matches!(cx.decls[decl].kind, DeclKind::Function(_)));
    let Some(nearest) = entries.iter().map(|entry| entry.1).min() else { return Ok(None) };
    entries.retain(|entry| entry.1 == nearest);
    let is_generic = |&(decl, _): &(DeclId, Route)| matches!(cx.decls[decl].kind, DeclKind::GenericDatatype(_));
    if entries.iter().filter(|entry| !is_generic(entry)).count() == 1 {
        entries.retain(|entry| !is_generic(entry));
    }
    if let [(only, _)] = entries[..] {
        return Ok(Some(only));
    }
    Err(cx.fail_with(span, |cx| {
        let name = cx.decls[entries[0].0].name;
        let mut diagnostic =
            Diagnostic::error("ambiguous-name", span, format!("`{name}` has several declarations here"));
        for &(decl, _) in entries.iter().take(4) {
            diagnostic = diagnostic.note(format!("one is at {}", cx.sources.place(cx.decls[decl].span)));
        }
        diagnostic
    }))
}

pub fn value_of_declaration(cx: &mut Checker, decl: DeclId, span: Span) -> ExprId {
    let Decl { name, kind, .. } = cx.decls[decl];
    match kind {
        DeclKind::Variable(variable) => use_variable(cx, variable, span),
        DeclKind::Constant(value) => cx.hir.respan(value, span),
        DeclKind::Global(global) => declarations::global_value(cx, global, span),
        DeclKind::Datatype(datatype) | DeclKind::OwnInstance(datatype) => {
            cx.hir.type_constant(Type::of(datatype), span)
        }
        DeclKind::Concept(concept) => cx.hir.type_constant(Type::of_concept(concept), span),
        DeclKind::GenericDatatype(template) => {
            let concept = datatypes::instance_concept(cx.hir, template);
            cx.hir.type_constant(Type::of_concept(concept), span)
        }
        DeclKind::Using(using) => match declarations::using_meaning(cx, using, span) {
            Meaning::Value(value) => cx.hir.respan(value, span),
            named => value_of(cx, named, span),
        },
        DeclKind::Capture(Capture { field, is_shared, .. }) => {
            let closure = resolve_name(cx, sym::CLOSURE, span, false);
            let closure = value_of(cx, closure, span);
            let field = field_of(cx, closure, field, span);
            if is_shared && !cx.is_error(field) { conversions::follow(cx, field) } else { field }
        }
        DeclKind::Pack(pack) => match pack_element(cx, pack, name, span) {
            Some(element) => value_of_declaration(cx, element, span),
            None => cx.hir.error(span),
        },
        DeclKind::Field(choice, index) if cx.is_choice(choice) => choices::bare_alternative(cx, choice, index, span),
        DeclKind::Field(datatype, index) if cx.is_unevaluated => {
            let ty = datatypes::field_type(cx, datatype, index, span);
            cx.hir.placeholder(if ty.is_place() { ty } else { ty.mutable() }, span)
        }
        DeclKind::Field(..) => cx.fail("not-a-value", span, |_| format!("the field `{name}` needs an object")),
        DeclKind::Function(_) => value_of(cx, Meaning::Decls(Decls::One(decl)), span),
        DeclKind::Package(_) | DeclKind::ImportAlias(_) | DeclKind::GenericPackage(_) => {
            cx.fail("not-a-value", span, |_| format!("`{name}` is a package, not a value"))
        }
        DeclKind::ModuleName(_) => cx.fail_as(span, Finding::UnknownName { name, span }),
    }
}

/// The scopes that `P.name` searches, where `P` has this meaning; otherwise the value of `P`.
pub fn as_qualifier(cx: &mut Checker, meaning: Meaning, span: Span) -> Result<SmallVec<[ScopeId; 1]>, ExprId> {
    let value = match meaning {
        Meaning::Value(value) => value,
        Meaning::Decls(decls) => {
            let mut entries = cx.entries(decls);
            entries.retain(|&mut (decl, _)| !matches!(cx.decls[decl].kind, DeclKind::Function(_)));
            let package = |&(decl, _): &(DeclId, Route)| match cx.decls[decl].kind {
                DeclKind::Package(scope) | DeclKind::ImportAlias(scope) | DeclKind::ModuleName(scope) => Some(scope),
                _ => None,
            };
            match entries.iter().min_by_key(|entry| (entry.1, package(entry).is_none())) {
                Some(nearest) if package(nearest).is_some() => {
                    return Ok(entries.iter().filter_map(package).collect());
                }
                Some(_) => value_of(cx, meaning, span),
                None => return Err(function_before_dot(cx, span)),
            }
        }
    };
    if cx.ty(value).base() != cx.known.ty || !cx.expr(value).is_constant {
        return Err(value);
    }
    match as_type(cx, value) {
        ty if ty.is_error() => Err(cx.hir.error(span)),
        ty if ty.concept().is_some() => Err(value),
        ty => Ok([cx.datatypes[ty.datatype()].body].into()),
    }
}

fn function_before_dot(cx: &mut Checker, span: Span) -> ExprId {
    cx.fail_with(span, |cx| {
        let written = cx.sources.text(span);
        Diagnostic::error("not-a-value", span, format!("`{written}` is a function, which has no members")).fix(
            format!("to use its result, write `{written}()`"),
            [(Span { start: span.end, ..span }, "()".to_owned())],
        )
    })
}

/// Whether `callees` holds anything that overload resolution could choose.
pub fn has_candidates(cx: &mut Checker, callees: Callees, span: Span) -> bool {
    let Callees::Named(decls) = callees else { return true };
    let takes_arguments = |kind| match kind {
        DeclKind::Function(_) => cx.special_of(kind).is_none(),
        _ => matches!(kind, DeclKind::GenericDatatype(_) | DeclKind::GenericPackage(_) | DeclKind::Datatype(_)),
    };
    cx.any_decl(decls, takes_arguments)
        || !cx.are_functions(decls)
            && cx.entries(decls).into_iter().any(|(decl, _)| calls::named_type(cx, cx.decls[decl].kind, span).is_some())
}

/// Warns if `decls`, which a bare `name` means, are global and `this` has a field of that name.
#[inline]
fn check_hidden_field(cx: &mut Checker, name: Symbol, decls: Decls, span: Span, has_arguments: bool) {
    let is_value = |kind| match kind {
        DeclKind::Global(_) | DeclKind::Using(_) => true,
        DeclKind::Function(_) => !has_arguments,
        _ => false,
    };
    if cx.function.is_some()
        && !(has_arguments && cx.are_functions(decls))
        && cx.any_decl(decls, is_value)
        && !cx.is_probe
        && !cx.sources.is_library(span)
        && let Decls::One(object) = scopes::lookup(cx, sym::THIS)
        && let DeclKind::Variable(object) = cx.decls[object].kind
        && let Some(&field) = cx.scopes[cx.datatypes[cx.ty(object).datatype()].body].names.get(name).first()
        && matches!(cx.decls[field].kind, DeclKind::Field(..))
    {
        cx.tell(Finding::HiddenField { decl: cx.entries(decls)[0].0, field, span });
    }
}

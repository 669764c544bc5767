//! `a.name`, where `a` is a value, a package or a type.

use sparrow_hir::*;
use sparrow_syntax::{NodeId, Span, Symbol, sym};

use super::check::meaning_of;
use super::names::{as_qualifier, has_candidates, only_non_function, value_of_declaration};
use super::packs::pack_element;
use crate::calls::{Attempt, Callees, Request, Rules, Searched, Site};
use crate::errors::Finding;
use crate::scopes::Visibility;
use crate::{Checker, calls, choices, compile_time, conversions, datatypes, objects, operators, record, scopes};

/// What `a.name` is, before it is known whether arguments follow.
#[derive(Clone, Copy)]
pub enum Member {
    Plain(Meaning),
    /// Functions that take `receiver` first.
    Method(Method),
}

#[derive(Clone, Copy)]
pub struct Method {
    pub receiver: ExprId,
    pub name: Symbol,
    pub callees: Callees,
    pub searched: Searched,
}

impl Method {
    pub fn request<'a>(self, arguments: &'a [ExprId], span: Span) -> Request<'a> {
        let with_generated = matches!(self.searched, Searched::Beside(_));
        let rules = Rules { is_member: true, with_generated, ..Rules::new(Attempt::First) };
        Request { name: self.name, callees: self.callees, arguments, rules, searched: self.searched, span }
    }
}

pub fn member_meaning(cx: &mut Checker, base: NodeId, name: NodeId, span: Span) -> Meaning {
    match check_member(cx, base, name, span) {
        Member::Plain(meaning) => meaning,
        Member::Method(method) => {
            Meaning::Value(call_method(cx, method, &[], Site { whole: span, focus: cx.span(name) }))
        }
    }
}

pub fn check_member(cx: &mut Checker, base: NodeId, name: NodeId, span: Span) -> Member {
    let (base_span, name_span) = (cx.span(base), cx.span(name));
    let owner = meaning_of(cx, base);
    let Some(name) = cx.ast.symbol(name) else { return Member::Plain(Meaning::Value(cx.hir.error(span))) };
    let site = Site { whole: span, focus: name_span };
    let scopes = match as_qualifier(cx, owner, base_span) {
        Ok(scopes) => scopes,
        Err(value) => return member_of_value(cx, value, name, site),
    };
    let mut decls = Decls::None;
    for &scope in &scopes {
        let found = scopes::lookup_inside(cx, scope, name);
        decls = cx.hir.merge_decls(decls, found);
    }
    if decls != Decls::None {
        let decls = scopes::without_aliases(cx, decls, name_span);
        record::note_name(cx, name_span, decls);
        return Member::Plain(Meaning::Decls(decls));
    }
    if let (sym::ALL, &[scope]) = (name, &scopes[..])
        && let ScopeKind::Datatype(datatype) = cx.scopes[scope].kind
        && cx.is_enumeration(datatype)
    {
        let (receiver, callees) = (cx.hir.type_constant(Type::of(datatype), base_span), choices::supplied(cx, name));
        let (callees, searched) = (Callees::Named(callees), Searched::Body(datatype));
        return Member::Method(Method { receiver, name, callees, searched });
    }
    if scopes.iter().any(|&scope| cx.scopes[scope].imports.iter().any(|&i| cx.imports[i].is_broken)) {
        return Member::Plain(Meaning::Value(cx.hir.error(span)));
    }
    let finding = Finding::MissingMember { scopes: &scopes, name, span: name_span, owner: base_span };
    Member::Plain(Meaning::Value(cx.fail_as(span, finding)))
}

fn member_of_value(cx: &mut Checker, value: ExprId, name: Symbol, site: Site) -> Member {
    if cx.is_error(value) {
        return Member::Plain(Meaning::Value(value));
    }
    search_member(cx, value, name, site, &mut Vec::new()).unwrap_or_else(|| {
        Member::Plain(Meaning::Value(cx.fail_as(site.whole, Finding::NoMember { value, name, site })))
    })
}

fn search_member(
    cx: &mut Checker,
    value: ExprId,
    name: Symbol,
    site: Site,
    visited: &mut Vec<DatatypeId>,
) -> Option<Member> {
    if let Some(member) = own_member(cx, value, name, site) {
        return Some(member);
    }
    operators::through_dot_operators(cx, value, true, None, site, visited, &mut |cx, target, visited| {
        search_member(cx, target, name, site, visited)
    })
}

/// The first of the four places that has the name decides.
fn own_member(cx: &mut Checker, receiver: ExprId, name: Symbol, site: Site) -> Option<Member> {
    let datatype = cx.ty(receiver).datatype();
    let Datatype { body, home, .. } = cx.datatypes[datatype];
    let names = [operators::operator_names(cx, name).postfix, name];
    for name in names {
        let decls = scopes::lookup_inside(cx, body, name);
        if decls == Decls::None {
            continue;
        }
        return Some(match member_of_body(cx, receiver, decls, site.whole, site.focus) {
            Meaning::Decls(decls) if cx.any_decl(decls, |kind| matches!(kind, DeclKind::Function(_))) => {
                Member::Method(Method {
                    receiver,
                    name,
                    callees: Callees::Named(decls),
                    searched: Searched::Body(datatype),
                })
            }
            meaning => Member::Plain(meaning),
        });
    }
    for name in names {
        let found = scopes::lookup_inside(cx, home, name);
        let decls = scopes::without_aliases(cx, found, site.focus);
        let callees = Callees::Named(decls);
        let has_own_dtor = name == sym::DTOR && scopes::lookup_in(cx, home, name, Visibility::SameFile) != found;
        if objects::has_generated(cx, datatype, name) || has_own_dtor || has_candidates(cx, callees, site.focus) {
            return Some(Member::Method(Method { receiver, name, callees, searched: Searched::Beside(datatype) }));
        }
        if cx.any_decl(decls, |kind| matches!(kind, DeclKind::Using(_))) {
            return Some(Member::Plain(Meaning::Decls(decls)));
        }
    }
    None
}

/// `object.name`, where `decls` is what the body of its datatype has under that name.
pub fn member_of_body(cx: &mut Checker, object: ExprId, decls: Decls, span: Span, name_span: Span) -> Meaning {
    let decls = scopes::without_aliases(cx, decls, name_span);
    record::note_name(cx, name_span, decls);
    if !cx.any_decl(decls, |kind| matches!(kind, DeclKind::Field(..) | DeclKind::Pack(_))) {
        return Meaning::Decls(decls);
    }
    let mut decl = match only_non_function(cx, decls, name_span) {
        Ok(Some(decl)) => decl,
        Ok(None) => return Meaning::Decls(decls),
        Err(error) => return Meaning::Value(error),
    };
    if let Decl { kind: DeclKind::Pack(pack), name, .. } = cx.decls[decl] {
        let Some(element) = pack_element(cx, pack, name, name_span) else {
            return Meaning::Value(cx.hir.error(span));
        };
        decl = element;
    }
    Meaning::Value(match cx.decls[decl].kind {
        DeclKind::Field(owner, index) if owner == cx.ty(object).datatype() => match cx.is_choice(owner) {
            true => choices::alternative_of(cx, object, index, span),
            false => field_of(cx, object, index, span),
        },
        _ => value_of_declaration(cx, decl, span),
    })
}

/// A field of `object`, or of the object that it refers to.
pub fn field_of(cx: &mut Checker, object: ExprId, index: u32, span: Span) -> ExprId {
    if cx.is_error(object) {
        return object;
    }
    let declared = datatypes::field_type(cx, cx.ty(object).datatype(), index, span);
    let mut base = conversions::follow_all(cx, object);
    if !cx.ty(base).is_place() {
        base = conversions::spill(cx, base, Category::Const);
    }
    let subject = cx.function.and_then(|function| cx.lifetime_subject(function));
    let category = match declared.category() {
        Category::Const if subject.is_some_and(|subject| cx.is_object(base, subject)) => Category::Mutable,
        Category::Const | Category::Mutable => declared.category(),
        _ => cx.ty(base).category(),
    };
    cx.hir.derived(ExprKind::Field { base, index }, declared.with_category(category), span, &[base])
}

pub fn call_method(cx: &mut Checker, method: Method, rest: &[ExprId], site: Site) -> ExprId {
    let mut arguments = smallvec::SmallVec::<[ExprId; 4]>::from_slice(rest);
    arguments.insert(0, method.receiver);
    if cx.any_error(rest) {
        return cx.hir.error(site.whole);
    }
    match calls::choose(cx, method.request(&arguments, site.focus)) {
        Some(choice) => {
            compile_time::note_member_call(cx, choice, site);
            calls::apply(cx, choice, &arguments, site)
        }
        None => cx.hir.error(site.whole),
    }
}

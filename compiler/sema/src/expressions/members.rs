//! `a.name`, where `a` is a value, a package or a type.

use sparrow_syntax::{NodeId, Span, Symbol, sym};

use crate::Compilation;
use crate::calls::{Attempt, Callees, Request, Rules, Site};
use crate::model::*;
use crate::report::Searched;
use crate::scopes::Reach;

/// What `a.name` is, before it is known whether arguments follow.
#[derive(Clone, Copy)]
pub(super) enum Member {
    Plain(Meaning),
    /// Functions that take `receiver` first.
    Method(Method),
}

#[derive(Clone, Copy)]
pub(super) struct Method {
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

impl Compilation {
    pub(super) fn member_meaning(&mut self, base: NodeId, name: NodeId, span: Span) -> Meaning {
        match self.member(base, name, span) {
            Member::Plain(meaning) => meaning,
            Member::Method(method) => {
                Meaning::Value(self.call_method(method, &[], Site { whole: span, focus: self.span(name) }))
            }
        }
    }

    pub(super) fn member(&mut self, base: NodeId, name: NodeId, span: Span) -> Member {
        let (base_span, name_span) = (self.span(base), self.span(name));
        let owner = self.meaning(base);
        let Some(name) = self.ast.symbol(name) else { return Member::Plain(Meaning::Value(self.error_expr(span))) };
        let site = Site { whole: span, focus: name_span };
        let scopes = match self.qualifier(owner, base_span) {
            Ok(scopes) => scopes,
            Err(value) => return self.member_of_value(value, name, site),
        };
        let mut decls = Decls::None;
        for &scope in &scopes {
            let found = self.lookup_inside(scope, name);
            decls = self.merge_decls(decls, found);
        }
        if decls != Decls::None {
            let decls = self.without_aliases(decls, name_span);
            self.record_name(name_span, decls);
            return Member::Plain(Meaning::Decls(decls));
        }
        if scopes
            .iter()
            .any(|&scope| self.scopes[scope].imports().iter().any(|&i| self.imports[i].resolved == Query::Done(None)))
        {
            return Member::Plain(Meaning::Value(self.error_expr(span)));
        }
        Member::Plain(Meaning::Value(
            self.fail_with(span, |this| this.missing_member(&scopes, name, name_span, base_span)),
        ))
    }

    pub(super) fn member_of_value(&mut self, value: ExprId, name: Symbol, site: Site) -> Member {
        if self.is_error(value) {
            return Member::Plain(Meaning::Value(value));
        }
        self.search_member(value, name, site, &mut Vec::new()).unwrap_or_else(|| {
            Member::Plain(Meaning::Value(self.fail_with(site.whole, |this| this.no_member(value, name, site))))
        })
    }

    fn search_member(
        &mut self,
        value: ExprId,
        name: Symbol,
        site: Site,
        visited: &mut Vec<DatatypeId>,
    ) -> Option<Member> {
        if let Some(member) = self.own_member(value, name, site) {
            return Some(member);
        }
        self.through_dot_operators(value, true, None, site, visited, &mut |this, target, visited| {
            this.search_member(target, name, site, visited)
        })
    }

    /// The first of the four places that has the name decides.
    fn own_member(&mut self, receiver: ExprId, name: Symbol, site: Site) -> Option<Member> {
        let datatype = self.ty(receiver).datatype();
        let Datatype { body, home, .. } = self.datatypes[datatype];
        let names = [self.operator_names(name).postfix, name];
        for name in names {
            let decls = self.lookup_inside(body, name);
            if decls == Decls::None {
                continue;
            }
            return Some(match self.member_of_body(receiver, decls, site.whole, site.focus) {
                Meaning::Decls(decls) if self.any_decl(decls, |kind| matches!(kind, DeclKind::Function(_))) => {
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
            let found = self.lookup_inside(home, name);
            let decls = self.without_aliases(found, site.focus);
            let callees = Callees::Named(decls);
            let has_own_dtor = name == sym::DTOR && self.lookup_in(home, name, Reach::SameFile) != found;
            if self.has_generated(datatype, name) || has_own_dtor || self.has_candidates(callees, site.focus) {
                return Some(Member::Method(Method { receiver, name, callees, searched: Searched::Beside(datatype) }));
            }
            if self.any_decl(decls, |kind| matches!(kind, DeclKind::Using(_))) {
                return Some(Member::Plain(Meaning::Decls(decls)));
            }
        }
        None
    }

    /// `object.name`, where `decls` is what the body of its datatype has under that name.
    pub(super) fn member_of_body(&mut self, object: ExprId, decls: Decls, span: Span, name_span: Span) -> Meaning {
        let decls = self.without_aliases(decls, name_span);
        self.record_name(name_span, decls);
        if !self.any_decl(decls, |kind| matches!(kind, DeclKind::Field(..) | DeclKind::Pack(_))) {
            return Meaning::Decls(decls);
        }
        let mut decl = match self.only_non_function(decls, name_span) {
            Ok(Some(decl)) => decl,
            Ok(None) => return Meaning::Decls(decls),
            Err(error) => return Meaning::Value(error),
        };
        if let Decl { kind: DeclKind::Pack(pack), name, .. } = self.decls[decl] {
            let Some(element) = self.pack_element(pack, name, name_span) else {
                return Meaning::Value(self.error_expr(span));
            };
            decl = element;
        }
        Meaning::Value(match self.decls[decl].kind {
            DeclKind::Field(owner, index) if owner == self.ty(object).datatype() => self.field_of(object, index, span),
            _ => self.value_of_declaration(decl, span),
        })
    }

    /// A field of `object`, or of the object that it refers to.
    pub(crate) fn field_of(&mut self, object: ExprId, index: u32, span: Span) -> ExprId {
        if self.is_error(object) {
            return object;
        }
        let declared = self.field_type(self.ty(object).datatype(), index, span);
        let mut base = self.follow_all(object);
        if !self.ty(base).is_place() {
            base = self.spill(base, Category::Const);
        }
        let subject = self.context.function.and_then(|function| self.lifetime_subject(function));
        let category = match declared.category() {
            Category::Const if subject.is_some_and(|subject| self.is_object(base, subject)) => Category::Mutable,
            Category::Const | Category::Mutable => declared.category(),
            _ => self.ty(base).category(),
        };
        self.derived(ExprKind::Field { base, index }, declared.with_category(category), span, &[base])
    }

    pub(super) fn call_method(&mut self, method: Method, rest: &[ExprId], site: Site) -> ExprId {
        let mut arguments = smallvec::SmallVec::<[ExprId; 4]>::from_slice(rest);
        arguments.insert(0, method.receiver);
        if self.any_error(rest) {
            return self.error_expr(site.whole);
        }
        match self.choose(method.request(&arguments, site.focus)) {
            Some(choice) => self.apply(choice, &arguments, site),
            None => self.error_expr(site.whole),
        }
    }
}

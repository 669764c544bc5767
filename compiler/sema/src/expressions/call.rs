//! `callee(arguments)`.

use sparrow_syntax::{Diagnostic, Node, NodeId, NodeList, Span, Symbol, sym};

use super::members::{Member, Method};
use crate::Compilation;
use crate::calls::{Attempt, Callees, Request, Rules, Site};
use crate::declarations::Flag;
use crate::intrinsics::Special;
use crate::model::*;
use crate::report::Searched;

impl Compilation {
    pub(super) fn call(&mut self, callee: NodeId, arguments: NodeList, span: Span) -> Meaning {
        let (member, name, focus) = self.callee(callee);
        let site = Site { whole: span, focus };
        let nodes = self.nodes(arguments);
        match member {
            Member::Plain(Meaning::Decls(decls)) => self.call_declarations(name, decls, &nodes, site),
            Member::Plain(Meaning::Value(value)) => {
                let arguments = self.arguments(&nodes);
                Meaning::Value(self.call_value(value, &arguments, site))
            }
            Member::Method(method) => {
                if let (Callees::Named(decls), Node::Member { base, .. }) = (method.callees, self.ast.node(callee))
                    && self.has_macro(decls)
                {
                    return self.call_macro(name, decls, &[&[base], &nodes[..]].concat(), site);
                }
                let arguments = self.arguments(&nodes);
                Meaning::Value(self.call_method(method, &arguments, site))
            }
        }
    }

    /// What stands before `(`, with the name that it ends in and that name's place.
    pub(super) fn callee(&mut self, callee: NodeId) -> (Member, Symbol, Span) {
        let span = self.span(callee);
        let is_unbound = self.macros.bound_scope(callee).is_none();
        match self.ast.node(callee) {
            Node::Identifier(name) if is_unbound => (Member::Plain(self.name(name, span, true)), name, span),
            Node::Member { base, name } if is_unbound => {
                let member = crate::compilation::with_stack(|| self.member(base, name, span));
                (member, self.ast.symbol(name).unwrap_or(sym::CALL), self.span(name))
            }
            _ => match self.meaning(callee) {
                Meaning::Decls(decls) if let Some(&(first, _)) = self.entries(decls).first() => {
                    (Member::Plain(Meaning::Decls(decls)), self.decls[first].name, span)
                }
                meaning => (Member::Plain(meaning), sym::CALL, span),
            },
        }
    }

    pub(crate) fn has_macro(&self, decls: Decls) -> bool {
        self.any_decl(
            decls,
            |kind| matches!(kind, DeclKind::Function(it) if self.templates[it].modifiers.has(Flag::Macro)),
        )
    }

    /// The intrinsic among `decls` that takes its arguments unchecked, if there is one.
    pub(crate) fn special_among(&self, decls: Decls) -> Option<Special> {
        let mut special = None;
        self.any_decl(decls, |kind| {
            if let DeclKind::Function(template) = kind {
                special = self.templates[template].modifiers.intrinsic.and_then(|intrinsic| intrinsic.special());
            }
            special.is_some()
        });
        special
    }

    pub(crate) fn plain_request<'a>(
        name: Symbol,
        callees: Callees,
        arguments: &'a [ExprId],
        span: Span,
    ) -> Request<'a> {
        let with_generated = matches!(name, sym::CTOR | sym::DTOR | sym::ASSIGN | sym::EQUAL);
        let rules = Rules { with_generated, ..Rules::new(Attempt::First) };
        Request { name, callees, arguments, rules, searched: Searched::ByName, span }
    }

    pub(crate) fn call_declarations(&mut self, name: Symbol, decls: Decls, nodes: &[NodeId], site: Site) -> Meaning {
        if self.has_macro(decls) {
            return self.call_macro(name, decls, nodes, site);
        }
        let callees = Callees::Named(decls);
        let has_candidates = self.has_candidates(callees, site.focus);
        if let Some(special) = self.special_among(decls) {
            // A program's own function of that name comes first.
            let own = has_candidates
                .then(|| self.probe_expr(|this| this.call_functions(name, callees, nodes, site)))
                .flatten();
            return own.map_or_else(|| self.special(special, nodes, site), Meaning::Value);
        }
        let is_concept = matches!(decls, Decls::One(decl) if matches!(self.decls[decl].kind, DeclKind::Concept(_)));
        let arguments = if is_concept { self.unevaluated(|this| this.arguments(nodes)) } else { self.arguments(nodes) };
        if self.any_error(&arguments) {
            return Meaning::Value(self.error_expr(site.whole));
        }
        let request = Self::plain_request(name, callees, &arguments, site.focus);
        if has_candidates && let Some(choice) = self.try_choose(request) {
            return self.apply_as_meaning(choice, &arguments, site);
        }
        let values = self.filter_decls(decls, |_, kind| {
            matches!(kind, DeclKind::Global(_) | DeclKind::Variable(_) | DeclKind::Capture(_) | DeclKind::Pack(_))
        });
        if has_candidates && values == Decls::None {
            self.report_failed_call(request);
            return Meaning::Value(self.error_expr(site.whole));
        }
        let value = self.value_of(Meaning::Decls(if has_candidates { values } else { decls }), site.focus);
        Meaning::Value(self.call_value(value, &arguments, site))
    }

    fn call_functions(&mut self, name: Symbol, callees: Callees, nodes: &[NodeId], site: Site) -> ExprId {
        let arguments = self.arguments(nodes);
        self.call_checked(name, callees, &arguments, site)
    }

    /// Calls the best of `callees` with arguments that are already checked.
    pub(crate) fn call_checked(&mut self, name: Symbol, callees: Callees, arguments: &[ExprId], site: Site) -> ExprId {
        if self.any_error(arguments) {
            return self.error_expr(site.whole);
        }
        match self.choose(Self::plain_request(name, callees, arguments, site.focus)) {
            Some(choice) => self.apply(choice, arguments, site),
            None => self.error_expr(site.whole),
        }
    }

    fn call_value(&mut self, value: ExprId, arguments: &[ExprId], site: Site) -> ExprId {
        let ty = self.ty(value);
        if ty.is_error() {
            return value;
        }
        if ty.base() == self.known.ty {
            return match self.as_type(value) {
                ty if ty.is_error() => self.error_expr(site.whole),
                ty => self.call_checked(sym::CALL, Callees::Type(ty), arguments, site),
            };
        }
        let Some(method) = self.call_operator(value, site.focus) else {
            return self.fail_with(site.whole, |this| {
                Diagnostic::error(
                    "not-callable",
                    site.focus,
                    format!("{} cannot be called", this.describe_value(value)),
                )
                .note(format!("there is no `()` beside `{}`", this.describe(ty.base())))
            });
        };
        self.call_method(method, arguments, site)
    }

    /// The `()` functions beside the datatype of `receiver`, if there are any.
    pub(super) fn call_operator(&mut self, receiver: ExprId, span: Span) -> Option<Method> {
        let datatype = self.ty(receiver).datatype();
        let callees = self.associated(datatype, sym::CALL, span);
        let method = Method { receiver, name: sym::CALL, callees, searched: Searched::Beside(datatype) };
        (callees != Callees::Named(Decls::None)).then_some(method)
    }
}

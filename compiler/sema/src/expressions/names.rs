//! What a name means as an expression.

use smallvec::SmallVec;
use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use crate::Compilation;
use crate::calls::Callees;
use crate::model::*;

impl Compilation {
    /// `has_arguments` says whether the name is followed by `(`.
    pub(crate) fn name(&mut self, name: Symbol, span: Span, has_arguments: bool) -> Meaning {
        let found = self.lookup(name);
        if let Decls::One(decl) = found
            && let DeclKind::Variable(variable) = self.decls[decl].kind
        {
            self.record_name(span, found);
            return Meaning::Value(self.use_variable(variable, span));
        }
        let mut decls = self.without_aliases(found, span);
        if !self.hides_fields(decls, has_arguments)
            && let Some(member) = self.member_of_this(name, span)
        {
            return member;
        }
        // The module's own name is often that of something else, as in `printRange.spr`.
        if !self.any_decl(decls, |kind| !matches!(kind, DeclKind::ModuleName(_))) {
            let convenient = self.lookup_convenience(name);
            if convenient != Decls::None {
                decls = self.without_aliases(convenient, span);
            }
        }
        if decls == Decls::None {
            return Meaning::Value(self.unknown_name(name, span));
        }
        self.check_hidden_field(name, decls, span, has_arguments);
        self.record_name(span, decls);
        Meaning::Decls(decls)
    }

    fn hides_fields(&mut self, decls: Decls, has_arguments: bool) -> bool {
        self.entries(decls).into_iter().any(|(decl, _)| match self.decls[decl].kind {
            DeclKind::ModuleName(_) => false,
            DeclKind::Function(template) if !has_arguments => self.needs_no_arguments(template),
            _ => true,
        })
    }

    /// Judged by the syntax alone, since the signature may be what is being checked.
    fn needs_no_arguments(&self, template: TemplateId) -> bool {
        use sparrow_syntax::Node;
        let Some(Node::Parameters(bindings)) = self.template_header(template).0.map(|node| self.ast.node(node)) else {
            return true;
        };
        self.ast.list(bindings).iter().all(|&binding| match self.ast.node(binding) {
            Node::Binding { ty, value, .. } => value.is_some() || ty.is_some_and(|ty| self.is_expansion(ty)),
            _ => true,
        })
    }

    /// `this`, in the body or the result type of a function that has it.
    pub(crate) fn this_value(&mut self, span: Span) -> Option<ExprId> {
        self.context.function?;
        let decls = self.lookup(sym::THIS);
        let is_value = self.any_decl(decls, |kind| {
            matches!(kind, DeclKind::Variable(_) | DeclKind::Constant(_) | DeclKind::Capture(_))
        });
        is_value.then(|| self.value_of(Meaning::Decls(decls), span))
    }

    fn member_of_this(&mut self, name: Symbol, span: Span) -> Option<Meaning> {
        let this = self.this_value(span)?;
        if self.is_error(this) {
            return Some(Meaning::Value(this));
        }
        let decls = self.lookup_inside(self.datatypes[self.ty(this).datatype()].body, name);
        (decls != Decls::None).then(|| self.member_of_body(this, decls, span, span))
    }

    #[inline]
    pub(crate) fn use_variable(&mut self, variable: ExprId, span: Span) -> ExprId {
        match *self.expr(variable) {
            Expr { kind: ExprKind::Local(local), ty, .. } if ty.is_lazy() => {
                self.call_result(ExprKind::Force(local), ty.eager(), false, span.into())
            }
            _ => self.respan(variable, span),
        }
    }

    /// The value of a name that stands alone: its one declaration that is not a function, or else a call.
    pub(crate) fn value_of(&mut self, meaning: Meaning, span: Span) -> ExprId {
        let decls = match meaning {
            Meaning::Value(value) => return value,
            Meaning::Decls(decls) => decls,
        };
        match self.only_non_function(decls, span) {
            Ok(Some(decl)) => self.value_of_declaration(decl, span),
            Ok(None) => {
                let Some(&(first, _)) = self.entries(decls).first() else { return self.error_expr(span) };
                let name = self.decls[first].name;
                let call = self.call_declarations(name, decls, &[], span.into());
                self.value_of(call, span)
            }
            Err(error) => error,
        }
    }

    pub(crate) fn only_non_function(&mut self, decls: Decls, span: Span) -> Result<Option<DeclId>, ExprId> {
        let mut entries = self.entries(decls);
        entries.retain(|&mut (decl, _)| !matches!(self.decls[decl].kind, DeclKind::Function(_)));
        let Some(nearest) = entries.iter().map(|entry| entry.1).min() else { return Ok(None) };
        entries.retain(|entry| entry.1 == nearest);
        let is_generic = |&(decl, _): &(DeclId, Route)| matches!(self.decls[decl].kind, DeclKind::GenericDatatype(_));
        if entries.iter().filter(|entry| !is_generic(entry)).count() == 1 {
            entries.retain(|entry| !is_generic(entry));
        }
        if let [(only, _)] = entries[..] {
            return Ok(Some(only));
        }
        Err(self.fail_with(span, |this| {
            let name = this.decls[entries[0].0].name;
            let mut diagnostic =
                Diagnostic::error("ambiguous-name", span, format!("`{name}` has several declarations here"));
            for &(decl, _) in entries.iter().take(4) {
                diagnostic = diagnostic.note(format!("one is at {}", this.sources.place(this.decls[decl].span)));
            }
            diagnostic
        }))
    }

    pub(crate) fn value_of_declaration(&mut self, decl: DeclId, span: Span) -> ExprId {
        let Decl { name, kind, .. } = self.decls[decl];
        match kind {
            DeclKind::Variable(variable) => self.use_variable(variable, span),
            DeclKind::Constant(value) => self.respan(value, span),
            DeclKind::Global(global) => self.global_value(global, span),
            DeclKind::Datatype(datatype) | DeclKind::OwnInstance(datatype) => {
                self.type_constant(Type::of(datatype), span)
            }
            DeclKind::Concept(concept) => self.type_constant(Type::of_concept(concept), span),
            DeclKind::GenericDatatype(template) => {
                let concept = self.instance_concept(template);
                self.type_constant(Type::of_concept(concept), span)
            }
            DeclKind::Using(using) => match self.using_meaning(using, span) {
                Meaning::Value(value) => self.respan(value, span),
                named => self.value_of(named, span),
            },
            DeclKind::Capture(index) => {
                let closure = self.name(sym::CLOSURE, span, false);
                let closure = self.value_of(closure, span);
                self.field_of(closure, index, span)
            }
            DeclKind::Pack(pack) => match self.pack_element(pack, name, span) {
                Some(element) => self.value_of_declaration(element, span),
                None => self.error_expr(span),
            },
            DeclKind::Field(datatype, index) if self.context.is_unevaluated => {
                let ty = self.field_type(datatype, index, span);
                self.placeholder(if ty.is_place() { ty } else { ty.mutable() }, span)
            }
            DeclKind::Field(..) => self.fail("not-a-value", span, |_| format!("the field `{name}` needs an object")),
            DeclKind::Function(_) => self.value_of(Meaning::Decls(Decls::One(decl)), span),
            DeclKind::Package(_) | DeclKind::ImportAlias(_) | DeclKind::GenericPackage(_) => {
                self.fail("not-a-value", span, |_| format!("`{name}` is a package, not a value"))
            }
            DeclKind::ModuleName(_) => self.unknown_name(name, span),
        }
    }

    /// The scopes that `P.name` searches, where `P` has this meaning; otherwise the value of `P`.
    pub(crate) fn qualifier(&mut self, meaning: Meaning, span: Span) -> Result<SmallVec<[ScopeId; 1]>, ExprId> {
        let value = match meaning {
            Meaning::Value(value) => value,
            Meaning::Decls(decls) => {
                let mut entries = self.entries(decls);
                entries.retain(|&mut (decl, _)| !matches!(self.decls[decl].kind, DeclKind::Function(_)));
                let package = |&(decl, _): &(DeclId, Route)| match self.decls[decl].kind {
                    DeclKind::Package(scope) | DeclKind::ImportAlias(scope) | DeclKind::ModuleName(scope) => {
                        Some(scope)
                    }
                    _ => None,
                };
                match entries.iter().min_by_key(|entry| (entry.1, package(entry).is_none())) {
                    Some(nearest) if package(nearest).is_some() => {
                        return Ok(entries.iter().filter_map(package).collect());
                    }
                    Some(_) => self.value_of(meaning, span),
                    None => return Err(self.function_before_dot(span)),
                }
            }
        };
        if self.ty(value).base() != self.known.ty || !self.expr(value).is_constant {
            return Err(value);
        }
        match self.as_type(value) {
            ty if ty.is_error() => Err(self.error_expr(span)),
            ty if ty.concept().is_some() => Err(value),
            ty => Ok([self.datatypes[ty.datatype()].body].into()),
        }
    }

    pub(super) fn function_before_dot(&mut self, span: Span) -> ExprId {
        self.fail_with(span, |this| {
            let written = this.sources.text(span);
            Diagnostic::error("not-a-value", span, format!("`{written}` is a function, which has no members")).fix(
                format!("to use its result, write `{written}()`"),
                [(Span { start: span.end, ..span }, "()".to_owned())],
            )
        })
    }

    /// Whether `callees` holds anything that overload resolution could choose.
    pub(crate) fn has_candidates(&mut self, callees: Callees, span: Span) -> bool {
        let Callees::Named(decls) = callees else { return true };
        self.entries(decls).into_iter().any(|(decl, _)| match self.decls[decl].kind {
            DeclKind::Function(template) => {
                self.templates[template].modifiers.intrinsic.is_none_or(|it| it.special().is_none())
            }
            DeclKind::GenericDatatype(_) | DeclKind::GenericPackage(_) => true,
            kind => self.named_type(kind, span).is_some(),
        })
    }
}

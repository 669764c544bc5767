//! What a written name or operator stands for, and which names could be written at some place.

use sparrow_syntax::{FileId, NodeId, Span, Symbol, sym};

use super::{Declaration, DeclarationKind, Form, GenericInstance, OperatorFixity, Resolution};
use crate::Compilation;
use crate::model::*;
use crate::scopes::Reach;

/// One occurrence of a name. In a generic it is described as in the first instance.
#[derive(Clone, Debug, Default)]
pub struct NameUse {
    /// The one that was chosen, or where none was, all that the name stands for.
    pub declarations: Vec<Declaration>,
    pub ty: Option<String>,
    pub resolution: Option<Resolution>,
    pub fixity: Option<OperatorFixity>,
    pub within: Option<GenericInstance>,
}

impl Compilation {
    /// About the identifier or literal `node`, which is used as an operator if it has a `form`.
    pub fn name_use(&mut self, node: NodeId, form: Option<Form>) -> NameUse {
        let span = self.span(node);
        let mut answer = NameUse::default();
        let named = self.record.names.get(&span).map_or_else(Default::default, |&decls| self.entries(decls));
        let mut standpoint = None;
        if let Some((at, (call, result))) = self.record.operators.first(span).cloned() {
            answer.resolution = self.ask_at(at, |this| this.operator_resolution(&call, result));
            answer.ty = self.known_type(self.ty(result));
            standpoint = Some(at);
        } else if let Some((at, call)) = self.record.calls.first(span).cloned()
            && self.is_written_call(call.name, span)
        {
            answer.resolution = Some(self.ask_at(at, |this| this.call_resolution(&call, span, span)));
            standpoint = Some(at);
        } else if let Some(&(at, meaning)) = self.record.meanings.first(span) {
            answer.ty = self.type_of_meaning(at, meaning, span);
            standpoint = Some(at);
        }
        answer.within = standpoint.and_then(|at| self.generic_instance(at));
        let Some(scope) = standpoint.map(|at| at.scope).or_else(|| self.scope_at(span)) else { return answer };
        self.ask_in(scope, |this| {
            answer.fixity = form.zip(this.ast.symbol(node)).map(|(form, name)| this.operator_fixity(name, form, span));
            answer.declarations = match answer.resolution.as_ref().and_then(Resolution::decision) {
                // Whoever asks about `T` in `T(…)` means the datatype.
                Some((_, chosen)) if chosen.declaration.name != sym::CTOR.as_str() || named.is_empty() => {
                    vec![chosen.declaration.clone()]
                }
                _ => named.iter().map(|&(decl, _)| this.declaration_of(decl)).collect(),
            };
        });
        answer
    }

    /// The compiler also calls functions of its own accord, such as constructors, at the place of their argument.
    fn is_written_call(&self, called: Symbol, span: Span) -> bool {
        let written = self.sources.text(span);
        let is_function = |&decls| self.any_decl(decls, |kind| matches!(kind, DeclKind::Function(_)));
        called.as_str().strip_prefix("post_").unwrap_or(called.as_str()) == written
            || self.record.names.get(&span).is_some_and(is_function)
    }

    /// A quicker question than [`Self::name_use`], to be asked of every name in a file.
    pub fn kind_of_name(&self, span: Span) -> Option<DeclarationKind> {
        match self.record.names.get(&span) {
            Some(&decls) => self.entries(decls).first().map(|&(decl, _)| self.declaration_kind(decl)),
            None => self.record.calls.first(span).and_then(|fact| fact.1.choice).map(|_| DeclarationKind::Function),
        }
    }

    /// The file that the import whose path covers `place` names.
    pub fn imported_file(&self, place: Span) -> Option<FileId> {
        self.imports.values().iter().find_map(|import| match (import.source, &import.resolved) {
            (ImportSource::Module(path), Query::Done(Some(sources))) if self.span(path).contains(place) => {
                Some(self.modules.all[self.scopes[*sources.first()?].module].file(&self.ast))
            }
            _ => None,
        })
    }

    /// The offset of the import in `importer` through which `imported` is reached.
    pub fn import_leading_to(&self, importer: FileId, imported: FileId) -> Option<u32> {
        let imported = self.module_of(imported)?;
        let imports = self.modules.all[self.module_of(importer)?].imports.iter();
        imports.filter(|import| self.in_start_order(&[import.1]).contains(&imported)).map(|import| import.0).min()
    }

    /// A declaration of each name that could be written at `place`.
    pub fn names_at(&mut self, place: Span) -> Vec<Declaration> {
        let Some(scope) = self.scope_at(place) else { return Vec::new() };
        let is_declared_later = |this: &Self, decl: DeclId| {
            let Decl { kind, span, .. } = this.decls[decl];
            matches!(kind, DeclKind::Variable(_)) && span.file == place.file && span.start >= place.start
        };
        self.ask_in(scope, |this| {
            let mut scopes: Vec<ScopeId> = this.scope_chain(scope).collect();
            scopes.extend(this.this_value(place).map(|value| this.datatypes[this.ty(value).datatype()].body));
            scopes.extend(this.convenience_scope());
            this.completions(&scopes, |this, decl| !is_declared_later(this, decl))
        })
    }

    /// A declaration of each name that could follow `base` and a dot.
    pub fn members_of(&mut self, base: NodeId) -> Vec<Declaration> {
        let span = self.span(base);
        let Some(&(at, meaning)) = self.record.meanings.first(span) else { return Vec::new() };
        self.ask_at(at, |this| match this.qualifier(meaning, span) {
            Ok(scopes) => this.completions(&scopes, |_, _| true),
            Err(value) => {
                let mut members = Vec::new();
                this.add_members(value, &mut members, &mut Vec::new());
                members
            }
        })
    }

    fn add_members(&mut self, value: ExprId, members: &mut Vec<Declaration>, visited: &mut Vec<DatatypeId>) {
        let Expr { ty, span, .. } = *self.expr(value);
        if ty.is_error() {
            return;
        }
        let Datatype { body, home, .. } = self.datatypes[ty.datatype()];
        let found = self.completions(&[body, home], |this, decl| match this.decls[decl] {
            Decl { kind: DeclKind::Function(template), .. } => this.takes_first(template, ty.datatype()),
            Decl { kind, scope, .. } => scope == body && !matches!(kind, DeclKind::OwnInstance(_)),
        });
        for member in found {
            if members.iter().all(|known| known.name != member.name) {
                members.push(member);
            }
        }
        self.through_dot_operators(value, true, None, span.into(), visited, &mut |this, target, visited| {
            this.add_members(target, members, visited);
            None::<()>
        });
    }

    /// Whether the function is meant for `datatype`. Those from afar that take anything would swamp the others.
    fn takes_first(&mut self, template: TemplateId, datatype: DatatypeId) -> bool {
        let first = self.parameters(template).and_then(|parameters| parameters.list.first().copied());
        let Some(ParameterType::Known(ty)) = first.map(|first| first.ty) else { return false };
        match ty.concept() {
            _ if ty.base() == self.known.any_type => {
                self.templates[template].span.file == self.datatypes[datatype].span.file
            }
            Some(concept) => self.satisfies(datatype, concept),
            None => ty.datatype() == datatype,
        }
    }

    /// For each identifier that `scopes` have, its first declaration that `suits`.
    fn completions(&mut self, scopes: &[ScopeId], suits: impl Fn(&mut Self, DeclId) -> bool) -> Vec<Declaration> {
        let is_offered = |name: &Symbol| {
            let is_special = ["pre_", "post_", "oper_"].iter().any(|prefix| name.as_str().starts_with(prefix));
            !is_special && name.as_str().starts_with(|first: char| first.is_alphabetic() || first == '_')
        };
        let names: Vec<Symbol> = self.all_names_in(scopes).into_iter().filter(is_offered).collect();
        let mut offered = Vec::new();
        for name in names {
            let found = scopes.iter().find_map(|&scope| {
                let decls = self.lookup_inside(scope, name);
                self.entries(decls).into_iter().map(|entry| entry.0).find(|&decl| suits(self, decl))
            });
            offered.extend(found.map(|decl| self.declaration_of(decl)));
        }
        offered
    }

    /// The names of `scopes`, each once and in alphabetical order.
    pub(super) fn all_names_in(&mut self, scopes: &[ScopeId]) -> Vec<Symbol> {
        // Any lookup loads a scope's imports and expands its macros.
        for &scope in scopes {
            self.lookup_in(scope, sym::CLOSURE, Reach::SameFile);
        }
        let mut names = self.names_in(scopes);
        names.sort_by_cached_key(|name| name.as_str());
        names.dedup();
        names
    }
}

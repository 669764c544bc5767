//! Declarations as a reader wants them: a signature, a place and the documentation.

use sparrow_syntax::{Node, NodeId, Span, Symbol};

use crate::Compilation;
use crate::calls::{Candidate, Choice};
use crate::model::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub name: String,
    pub kind: DeclarationKind,
    /// On one line, without its keyword: `+(a, b: Vec2): Vec2`.
    pub signature: String,
    /// Where its name is written; for a generated function, that of its datatype.
    pub span: Span,
    pub is_generated: bool,
    /// The `///` lines above it, without their slashes.
    pub documentation: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Function,
    Datatype,
    Concept,
    Package,
    Variable,
    Parameter,
    Field,
    Using,
}

impl Compilation {
    pub(super) fn declaration_kind(&self, decl: DeclId) -> DeclarationKind {
        let Decl { kind, scope, .. } = self.decls[decl];
        match kind {
            DeclKind::Function(_) => DeclarationKind::Function,
            DeclKind::Datatype(_) | DeclKind::OwnInstance(_) | DeclKind::GenericDatatype(_) => {
                DeclarationKind::Datatype
            }
            DeclKind::Concept(_) => DeclarationKind::Concept,
            DeclKind::Package(_) | DeclKind::GenericPackage(_) | DeclKind::ImportAlias(_) | DeclKind::ModuleName(_) => {
                DeclarationKind::Package
            }
            DeclKind::Field(..) => DeclarationKind::Field,
            DeclKind::Using(_) => DeclarationKind::Using,
            _ if self.scopes[scope].kind == ScopeKind::Parameters => DeclarationKind::Parameter,
            _ => DeclarationKind::Variable,
        }
    }

    pub(super) fn declaration_of(&mut self, decl: DeclId) -> Declaration {
        let Decl { name, span, kind, .. } = self.decls[decl];
        let typed = |this: &Self, ty: Type| match this.known_type(ty) {
            Some(ty) => format!("{name}: {ty}"),
            None => name.to_string(),
        };
        let signature = match kind {
            DeclKind::Function(it) | DeclKind::GenericDatatype(it) | DeclKind::GenericPackage(it) => self.signature(it),
            DeclKind::Concept(concept) => self.concept_signature(concept),
            DeclKind::Constant(value) if let Some(ty) = self.type_value(value) => format!("{name} = {ty}"),
            DeclKind::Variable(value) | DeclKind::Constant(value) => typed(self, self.ty(value)),
            DeclKind::Global(global) if let Query::Done(shape) = self.globals[global].shape => typed(self, shape.ty),
            DeclKind::Field(owner, index) => {
                let ty = self.field_type(owner, index, span);
                typed(self, ty)
            }
            DeclKind::Using(using) => format!("{name} = {}", self.quote(self.span(self.usings[using].value))),
            _ => name.to_string(),
        };
        self.documented(name, self.declaration_kind(decl), signature, span)
    }

    pub(super) fn candidate_declaration(&mut self, candidate: Candidate) -> Declaration {
        match candidate {
            Candidate::Template(template) => {
                let Template { name, span, node, .. } = self.templates[template];
                let kind = match self.ast.node(node) {
                    Node::Datatype { .. } => DeclarationKind::Datatype,
                    Node::Package { .. } => DeclarationKind::Package,
                    _ => DeclarationKind::Function,
                };
                let signature = self.signature(template);
                self.documented(name, kind, signature, span)
            }
            Candidate::Generated(function) => Declaration {
                name: self.functions[function].name.to_string(),
                kind: DeclarationKind::Function,
                signature: self.instance_signature(function),
                span: self.functions[function].span,
                is_generated: true,
                documentation: String::new(),
            },
            Candidate::Concept(concept) => {
                let Concept { name, span, .. } = self.concepts[concept];
                self.documented(name, DeclarationKind::Concept, self.concept_signature(concept), span)
            }
            Candidate::Type(ty) => {
                let Datatype { name, span, .. } = self.datatypes[ty.datatype()];
                self.documented(name, DeclarationKind::Datatype, self.describe(ty), span)
            }
        }
    }

    /// What a generic became in `choice`.
    pub(super) fn chosen_instance(&mut self, choice: Choice) -> Option<String> {
        if let Choice::Datatype(datatype) = choice {
            return Some(self.describe(Type::of(datatype)));
        }
        let function = choice.function()?;
        let FunctionSource::Written(template) = self.functions[function].source else { return None };
        self.parameters(template)?.is_generic.then(|| self.instance_signature(function))
    }

    /// As it is written, but in an instance of a package with that package's arguments filled in.
    fn signature(&mut self, template: TemplateId) -> String {
        let Template { scope, span, .. } = self.templates[template];
        if self.scopes[scope].instantiation.is_some()
            && self.is_function(template)
            && let Some(parameters) = self.parameters(template).filter(|parameters| !parameters.is_generic)
        {
            let function = self.only_instance(template, &parameters);
            let result = self.result_type(function, span);
            return self.describe_template(template) + &self.result_suffix(result);
        }
        self.written_signature(template)
    }

    /// With a result that is not written, if that is known and the same for every instance.
    pub(super) fn written_signature(&self, template: TemplateId) -> String {
        let Template { name, node, scope, only_instance, .. } = self.templates[template];
        let (parameters, clause) = self.template_header(template);
        let parameters = parameters.map_or(String::new(), |node| match self.on_one_line(node) {
            text if text.starts_with('(') => text,
            text => format!("({text})"),
        });
        let inferred = only_instance.filter(|_| self.scopes[scope].instantiation.is_none());
        let result = match (self.ast.node(node), inferred.map(|function| self.functions[function].result)) {
            (Node::Function { result: None, .. }, Some(Query::Done(result))) => self.result_suffix(result),
            (Node::Function { result, .. }, _) => self.introduced(": ", result),
            _ => String::new(),
        };
        format!("{name}{parameters}{result}{}", self.introduced(" if ", clause))
    }

    fn concept_signature(&self, concept: ConceptId) -> String {
        let Concept { name, definition, .. } = self.concepts[concept];
        let ConceptDefinition::Written { node, .. } = definition else { return name.to_string() };
        let Node::Concept { parameter, base, clause, .. } = self.ast.node(node) else { return name.to_string() };
        let parameter = self.on_one_line(parameter);
        format!("{name}({parameter}{}){}", self.introduced(": ", base), self.introduced(" if ", clause))
    }

    fn instance_signature(&mut self, function: FunctionId) -> String {
        let result = self.result_type(function, self.functions[function].span);
        self.describe_function(function) + &self.result_suffix(result)
    }

    fn result_suffix(&self, result: Type) -> String {
        if result.is_void() || result.is_error() { String::new() } else { format!(": {}", self.describe(result)) }
    }

    fn introduced(&self, introduction: &str, node: Option<NodeId>) -> String {
        node.map_or(String::new(), |node| format!("{introduction}{}", self.quote(self.span(node))))
    }

    fn on_one_line(&self, node: NodeId) -> String {
        self.sources.text(self.span(node)).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// `ty` without its category, unless it stands for an error.
    pub(super) fn known_type(&self, ty: Type) -> Option<String> {
        (!ty.is_error()).then(|| self.describe(ty.plain()))
    }

    pub(super) fn type_value(&self, value: ExprId) -> Option<String> {
        self.evaluated_type(value).map(|ty| self.describe(ty))
    }

    fn documented(&self, name: Symbol, kind: DeclarationKind, signature: String, span: Span) -> Declaration {
        // The comment above a parameter's line is that of its function.
        let documentation = if kind == DeclarationKind::Parameter { String::new() } else { self.documentation(span) };
        Declaration { name: name.to_string(), kind, signature, span, is_generated: false, documentation }
    }

    /// The `///` lines above the line of `name`. Lines of modifiers may stand between.
    pub(super) fn documentation(&self, name: Span) -> String {
        let text = &self.sources.file(name.file).text;
        let mut lines = text.get(..name.start as usize).unwrap_or_default().rsplit('\n');
        let indentation = |line: &str| line.len() - line.trim_start().len();
        let own = lines.next().map_or(0, indentation);
        let is_modifiers =
            |line: &&str| indentation(line) == own && line.trim().starts_with('[') && line.trim().ends_with(']');
        let comments = lines.skip_while(is_modifiers).map_while(|line| line.trim().strip_prefix("///"));
        let mut comments: Vec<&str> = comments.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        comments.reverse();
        comments.join("\n")
    }
}

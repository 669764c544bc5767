//! Declarations as a reader wants them: a signature, a place and the documentation.

use sparrow_advice as advice;
use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Candidate, Choice};
use sparrow_syntax::{Node, NodeId, Span, Symbol};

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

pub(super) fn declaration_kind(hir: &Program, decl: DeclId) -> DeclarationKind {
    let Decl { kind, scope, .. } = hir.decls[decl];
    match kind {
        DeclKind::Function(_) => DeclarationKind::Function,
        DeclKind::Datatype(_) | DeclKind::OwnInstance(_) | DeclKind::GenericDatatype(_) => DeclarationKind::Datatype,
        DeclKind::Concept(_) => DeclarationKind::Concept,
        DeclKind::Package(_) | DeclKind::GenericPackage(_) | DeclKind::ImportAlias(_) | DeclKind::ModuleName(_) => {
            DeclarationKind::Package
        }
        DeclKind::Field(..) => DeclarationKind::Field,
        DeclKind::Using(_) => DeclarationKind::Using,
        _ if hir.scopes[scope].kind == ScopeKind::Parameters => DeclarationKind::Parameter,
        _ => DeclarationKind::Variable,
    }
}

pub(super) fn declaration_of(cx: &mut Checker, decl: DeclId) -> Declaration {
    let Decl { name, span, kind, .. } = cx.decls[decl];
    let typed = |cx: &Checker, ty: Type| match known_type(cx, ty) {
        Some(ty) => format!("{name}: {ty}"),
        None => name.to_string(),
    };
    let signature = match kind {
        DeclKind::Function(it) | DeclKind::GenericDatatype(it) | DeclKind::GenericPackage(it) => signature_of(cx, it),
        DeclKind::Concept(concept) => concept_signature(cx, concept),
        DeclKind::Constant(value) if let Some(ty) = type_value(cx, value) => format!("{name} = {ty}"),
        DeclKind::Variable(value) | DeclKind::Constant(value) => typed(cx, cx.ty(value)),
        DeclKind::Global(global) if let Some(shape) = ask::known_shape(cx, global) => typed(cx, shape.ty),
        DeclKind::Field(owner, index) if cx.is_choice(owner) && !cx.holds_value(owner, index) => {
            format!("{}.{name}", cx.describe(Type::of(owner)))
        }
        DeclKind::Field(owner, index) => {
            let ty = ask::field_type(cx, owner, index, span);
            typed(cx, ty)
        }
        DeclKind::Using(using) => format!("{name} = {}", cx.quote(cx.span(cx.usings[using].value))),
        _ => name.to_string(),
    };
    documented(cx, name, declaration_kind(cx, decl), signature, span)
}

pub(super) fn candidate_declaration(cx: &mut Checker, candidate: Candidate) -> Declaration {
    match candidate {
        Candidate::Template(template) => {
            let Template { name, span, node, .. } = cx.templates[template];
            let kind = match cx.ast.node(node) {
                Node::Datatype { .. } => DeclarationKind::Datatype,
                Node::Package { .. } => DeclarationKind::Package,
                _ => DeclarationKind::Function,
            };
            let signature = signature_of(cx, template);
            documented(cx, name, kind, signature, span)
        }
        Candidate::Generated(function) => Declaration {
            name: cx.functions[function].name.to_string(),
            kind: DeclarationKind::Function,
            signature: instance_signature(cx, function),
            span: cx.functions[function].span,
            is_generated: true,
            documentation: String::new(),
        },
        Candidate::Concept(concept) => {
            let Concept { name, span, .. } = cx.concepts[concept];
            documented(cx, name, DeclarationKind::Concept, concept_signature(cx, concept), span)
        }
        Candidate::Type(ty) => {
            let Datatype { name, span, .. } = cx.datatypes[ty.datatype()];
            documented(cx, name, DeclarationKind::Datatype, cx.describe(ty), span)
        }
    }
}

/// What a generic became in `choice`.
pub(super) fn chosen_instance(cx: &mut Checker, choice: Choice) -> Option<String> {
    if let Choice::Datatype(datatype) = choice {
        return Some(cx.describe(Type::of(datatype)));
    }
    let function = choice.function()?;
    let FunctionSource::Written(template) = cx.functions[function].source else { return None };
    ask::parameters_of(cx, template)?.is_generic.then(|| instance_signature(cx, function))
}

/// As it is written, but in an instance of a package with that package's arguments filled in.
fn signature_of(cx: &mut Checker, template: TemplateId) -> String {
    let Template { scope, span, .. } = cx.templates[template];
    if cx.scopes[scope].instantiation.is_some()
        && cx.is_function(template)
        && let Some(parameters) = ask::parameters_of(cx, template).filter(|parameters| !parameters.is_generic)
    {
        let function = ask::only_instance(cx, template, &parameters);
        let result = ask::result_type(cx, function, span);
        return advice::describe_template(cx, template) + &result_suffix(cx, result);
    }
    written_signature(cx, template)
}

/// With a result that is not written, if that is known and the same for every instance.
pub(super) fn written_signature(cx: &Checker, template: TemplateId) -> String {
    let Template { name, node, scope, only_instance, .. } = cx.templates[template];
    let (parameters, clause) = cx.template_header(template);
    let parameters = parameters.map_or(String::new(), |node| match on_one_line(cx, node) {
        text if text.starts_with('(') => text,
        text => format!("({text})"),
    });
    let inferred = only_instance.filter(|_| cx.scopes[scope].instantiation.is_none());
    let result = match (cx.ast.node(node), inferred.and_then(|function| ask::known_result(cx, function))) {
        (Node::Function { result: None, .. }, Some(result)) => result_suffix(cx, result),
        (Node::Function { result, .. }, _) => introduced(cx, ": ", result),
        _ => String::new(),
    };
    format!("{name}{parameters}{result}{}", introduced(cx, " if ", clause))
}

fn concept_signature(hir: &Program, concept: ConceptId) -> String {
    let Concept { name, definition, .. } = hir.concepts[concept];
    let ConceptDefinition::Written { node, .. } = definition else { return name.to_string() };
    let Node::Concept { parameter, base, clause, .. } = hir.ast.node(node) else { return name.to_string() };
    let parameter = on_one_line(hir, parameter);
    format!("{name}({parameter}{}){}", introduced(hir, ": ", base), introduced(hir, " if ", clause))
}

fn instance_signature(cx: &mut Checker, function: FunctionId) -> String {
    let result = ask::result_type(cx, function, cx.functions[function].span);
    cx.describe_function(function) + &result_suffix(cx, result)
}

fn result_suffix(hir: &Program, result: Type) -> String {
    if result.is_void() || result.is_error() { String::new() } else { format!(": {}", hir.describe(result)) }
}

fn introduced(hir: &Program, introduction: &str, node: Option<NodeId>) -> String {
    node.map_or(String::new(), |node| format!("{introduction}{}", hir.quote(hir.span(node))))
}

fn on_one_line(hir: &Program, node: NodeId) -> String {
    hir.sources.text(hir.span(node)).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// `ty` without its category, unless it stands for an error.
pub(super) fn known_type(hir: &Program, ty: Type) -> Option<String> {
    (!ty.is_error()).then(|| hir.describe(ty.plain()))
}

pub(super) fn type_value(hir: &Program, value: ExprId) -> Option<String> {
    hir.evaluated_type(value).map(|ty| hir.describe(ty))
}

fn documented(hir: &Program, name: Symbol, kind: DeclarationKind, signature: String, span: Span) -> Declaration {
    // The comment above a parameter's line is that of its function.
    let documentation = if kind == DeclarationKind::Parameter { String::new() } else { documentation_of(hir, span) };
    Declaration { name: name.to_string(), kind, signature, span, is_generated: false, documentation }
}

/// The `///` lines above the line of `name`. Lines of modifiers may stand between.
pub(crate) fn documentation_of(hir: &Program, name: Span) -> String {
    let text = &hir.sources.file(name.file).text;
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

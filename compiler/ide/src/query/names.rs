//! What a written name or operator stands for, and which names could be written at some place.

use sparrow_advice as advice;
use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::Compilation;
use sparrow_sema::ask::{self, Form, Visibility};
use sparrow_syntax::{FileId, Node, NodeId, Span, Symbol, sym};

use super::declarations::{Declaration, DeclarationKind, declaration_kind, declaration_of, known_type};
use super::explanation::{GenericInstance, generic_instance, type_of_meaning};
use super::fixities::{OperatorFixity, operator_fixity};
use super::places::scope_at;
use super::resolution::{Resolution, call_resolution, operator_resolution};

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

/// About the identifier or literal `node`, which is used as an operator if it has a `form`.
pub fn name_use(cx: &mut Checker, node: NodeId, form: Option<Form>) -> NameUse {
    let span = cx.span(node);
    let mut answer = NameUse::default();
    let named = cx.record().names.get(&span).map_or_else(Default::default, |&decls| cx.entries(decls));
    let mut context = None;
    if let Some((at, (call, result))) = cx.record().operators.first(span).cloned() {
        answer.resolution = ask::ask_at(cx, at, |cx| operator_resolution(cx, &call, result));
        answer.ty = known_type(cx, cx.ty(result));
        context = Some(at);
    } else if let Some((at, call)) = cx.record().calls.first(span).cloned()
        && is_written_call(cx, call.name, span)
    {
        answer.resolution = Some(ask::ask_at(cx, at, |cx| call_resolution(cx, &call, span, span)));
        context = Some(at);
    } else if let Some(&(at, meaning)) = cx.record().meanings.first(span) {
        answer.ty = type_of_meaning(cx, at, meaning, span);
        context = Some(at);
    }
    answer.within = context.and_then(|at| generic_instance(cx, at));
    let Some(scope) = context.map(|at| at.scope).or_else(|| scope_at(cx, span)) else { return answer };
    ask::ask_in(cx, scope, |cx| {
        answer.fixity = form.zip(cx.ast.symbol(node)).map(|(form, name)| operator_fixity(cx, name, form, span));
        answer.declarations = match answer.resolution.as_ref().and_then(Resolution::decision) {
            // Whoever asks about `T` in `T(…)` means the datatype.
            Some((_, chosen)) if chosen.declaration.name != sym::CTOR.as_str() || named.is_empty() => {
                vec![chosen.declaration.clone()]
            }
            _ => named.iter().map(|&(decl, _)| declaration_of(cx, decl)).collect(),
        };
    });
    answer
}

/// The compiler also calls functions of its own accord, such as constructors, at the place of their argument.
fn is_written_call(cx: &Checker, called: Symbol, span: Span) -> bool {
    let written = cx.sources.text(span);
    let is_function = |&decls| cx.any_decl(decls, |kind| matches!(kind, DeclKind::Function(_)));
    called.as_str().strip_prefix("post_").unwrap_or(called.as_str()) == written
        || cx.record().names.get(&span).is_some_and(is_function)
}

/// A quicker question than [`name_use`], to be asked of every name in a file.
pub fn kind_of_name(compilation: &Compilation, span: Span) -> Option<DeclarationKind> {
    let (hir, record) = (compilation.program(), compilation.record());
    match record.names.get(&span) {
        Some(&decls) => hir.entries(decls).first().map(|&(decl, _)| declaration_kind(hir, decl)),
        None => record.calls.first(span).and_then(|fact| fact.1.choice).map(|_| DeclarationKind::Function),
    }
}

/// The file that the import whose path covers `place` names.
pub fn imported_file(hir: &Program, place: Span) -> Option<FileId> {
    hir.imports.values().iter().find_map(|import| match import.source {
        ImportSource::Module(path) if hir.span(path).contains(place) => {
            Some(hir.modules[hir.scopes[*import.sources.first()?].module].file(&hir.ast))
        }
        _ => None,
    })
}

/// The offset of the import in `importer` through which `imported` is reached.
pub fn import_leading_to(hir: &Program, importer: FileId, imported: FileId) -> Option<u32> {
    let imported = hir.module_of(imported)?;
    let imports = hir.modules[hir.module_of(importer)?].imports.iter();
    imports.filter(|import| hir.in_start_order(&[import.1]).contains(&imported)).map(|import| import.0).min()
}

/// A declaration of each name that could be written at `place`.
pub fn names_at(cx: &mut Checker, place: Span) -> Vec<Declaration> {
    let Some(scope) = scope_at(cx, place) else { return Vec::new() };
    let is_declared_later = |cx: &Checker, decl: DeclId| {
        let Decl { kind, span, .. } = cx.decls[decl];
        matches!(kind, DeclKind::Variable(_)) && span.file == place.file && span.start >= place.start
    };
    ask::ask_in(cx, scope, |cx| {
        let mut scopes: Vec<ScopeId> = cx.scope_chain(scope).collect();
        scopes.extend(ask::this_value(cx, place).map(|value| cx.datatypes[cx.ty(value).datatype()].body));
        scopes.extend(ask::convenience_scope(cx));
        offered_names(cx, &scopes, |cx, decl| !is_declared_later(cx, decl))
    })
}

/// A declaration of each name that could follow `base` and a dot.
pub fn members_of(cx: &mut Checker, base: NodeId) -> Vec<Declaration> {
    let span = cx.span(base);
    let Some(&(at, meaning)) = cx.record().meanings.first(span) else { return Vec::new() };
    ask::ask_at(cx, at, |cx| match ask::as_qualifier(cx, meaning, span) {
        Ok(scopes) => offered_names(cx, &scopes, |_, _| true),
        Err(value) => {
            let mut members = Vec::new();
            add_members(cx, value, &mut members, &mut Vec::new());
            members
        }
    })
}

fn add_members(cx: &mut Checker, value: ExprId, members: &mut Vec<Declaration>, visited: &mut Vec<DatatypeId>) {
    let Expr { ty, span, .. } = *cx.expr(value);
    if ty.is_error() {
        return;
    }
    let Datatype { body, home, .. } = cx.datatypes[ty.datatype()];
    let found = offered_names(cx, &[body, home], |cx, decl| match cx.decls[decl] {
        Decl { kind: DeclKind::Function(template), .. } => takes_first(cx, template, ty.datatype()),
        Decl { kind, scope, .. } => scope == body && !matches!(kind, DeclKind::OwnInstance(_)),
    });
    for member in found {
        if members.iter().all(|known| known.name != member.name) {
            members.push(member);
        }
    }
    ask::through_dot_operators(cx, value, true, None, span.into(), visited, &mut |cx, target, visited| {
        add_members(cx, target, members, visited);
        None::<()>
    });
}

/// Whether the function is meant for `datatype`. Those from afar that take anything would swamp the others.
pub(super) fn takes_first(cx: &mut Checker, template: TemplateId, datatype: DatatypeId) -> bool {
    let first = ask::parameters_of(cx, template).and_then(|parameters| parameters.list.first().copied());
    let Some(ParameterType::Known(ty)) = first.map(|first| first.ty) else { return false };
    match ty.concept() {
        _ if ty.base() == cx.known.any_type => cx.templates[template].span.file == cx.datatypes[datatype].span.file,
        Some(concept) => ask::satisfies(cx, datatype, concept),
        None => ty.datatype() == datatype,
    }
}

/// What a pattern could name, where `subject` is being matched.
pub fn alternatives_of(cx: &mut Checker, subject: NodeId) -> Vec<Declaration> {
    let span = cx.span(subject);
    let Some(&(at, meaning)) = cx.record().meanings.first(span) else { return Vec::new() };
    ask::ask_at(cx, at, |cx| {
        let value = ask::value_of(cx, meaning, span);
        let Some(choice) = ask::choice_in(cx, value, span, &mut Vec::new()) else { return Vec::new() };
        let body = cx.datatypes[cx.ty(choice).datatype()].body;
        offered_names(cx, &[body], |cx, decl| matches!(cx.decls[decl].kind, DeclKind::Field(..)))
    })
}

/// For each identifier that `scopes` have, its first declaration that `suits`.
fn offered_names(
    cx: &mut Checker,
    scopes: &[ScopeId],
    suits: impl Fn(&mut Checker, DeclId) -> bool,
) -> Vec<Declaration> {
    let is_offered = |name: &Symbol| {
        let is_special = ["pre_", "post_", "oper_"].iter().any(|prefix| name.as_str().starts_with(prefix));
        !is_special && name.as_str().starts_with(|first: char| first.is_alphabetic() || first == '_')
    };
    let names: Vec<Symbol> = all_names_in(cx, scopes).into_iter().filter(is_offered).collect();
    let mut offered = Vec::new();
    for name in names {
        let found = scopes.iter().find_map(|&scope| {
            let decls = ask::lookup_inside(cx, scope, name);
            cx.entries(decls).into_iter().map(|entry| entry.0).find(|&decl| suits(cx, decl))
        });
        offered.extend(found);
    }
    infer_types(cx, &offered);
    offered.into_iter().map(|decl| declaration_of(cx, decl)).collect()
}

/// Finds the types that signatures leave unwritten, which a partial check may not have needed. Each costs a body, so
/// only so many are found, starting with those of the present file.
fn infer_types(cx: &mut Checker, decls: &[DeclId]) {
    const MOST_INFERRED: usize = 200;
    let is_unwritten = |&decl: &DeclId| match cx.decls[decl] {
        Decl { kind: DeclKind::Function(template), span, .. } if !cx.sources.is_library(span) => {
            matches!(
                cx.ast.node(cx.templates[template].node),
                Node::Function { result: None, expression_body: true, .. }
            )
        }
        Decl { kind, .. } => matches!(kind, DeclKind::Global(_)),
    };
    let mut unwritten: Vec<DeclId> = decls.iter().copied().filter(is_unwritten).collect();
    unwritten.sort_by_key(|&decl| Some(cx.scopes[cx.decls[decl].scope].module) != cx.main_module);
    for decl in unwritten.into_iter().take(MOST_INFERRED) {
        let Decl { kind, span, .. } = cx.decls[decl];
        let DeclKind::Function(template) = kind else {
            ask::value_of_declaration(cx, decl, span);
            continue;
        };
        if let Some(parameters) = ask::parameters_of(cx, template).filter(|parameters| !parameters.is_generic) {
            let function = ask::only_instance(cx, template, &parameters);
            ask::result_type(cx, function, span);
        }
    }
}

/// The names of `scopes`, each once and in alphabetical order.
pub(super) fn all_names_in(cx: &mut Checker, scopes: &[ScopeId]) -> Vec<Symbol> {
    // Any lookup loads a scope's imports and expands its macros.
    for &scope in scopes {
        ask::lookup_in(cx, scope, sym::CLOSURE, Visibility::SameFile);
    }
    let mut names = advice::names_in(cx, scopes);
    names.sort_by_cached_key(|name| name.as_str());
    names.dedup();
    names
}

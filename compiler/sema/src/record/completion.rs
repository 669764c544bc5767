//! Completing the record with what checking never met, such as unused generics and lone expressions.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, Origin, Span};

use super::recording::{note_name, note_scope};
use super::replay::ask_in;
use crate::operators::Terms;
use crate::reach::Job;
use crate::{Checker, errors, expressions, functions, operators, program, reach, scopes, statements};

/// The parameters of each function whose body was checked, by its declaration.
type CheckedFunctions = FxHashMap<NodeId, ScopeId>;

/// Groups the sequences and looks up the names in the file `root` that checking never met, such as those of
/// unused generics.
pub fn complete_record(cx: &mut Checker, root: NodeId) {
    let Some(module) = cx.module_of(cx.span(root).file) else { return };
    let mut checked = CheckedFunctions::default();
    for (id, function) in cx.functions.iter() {
        if let (FunctionSource::Written(template), Body::Checked(_) | Body::Absent) =
            (function.source, functions::known_body(cx, id))
        {
            checked.entry(cx.templates[template].node).or_insert(function.scope);
        }
    }
    cx.within(cx.modules[module].scope, |cx| complete(cx, root, &checked));
    program::finish_work(cx);
}

/// Checks a module of the library whole, as if it were the user's. Gives its tree.
pub fn check_library_module(cx: &mut Checker, path: &str) -> Option<NodeId> {
    let module = scopes::load_library_module(cx, path)?;
    let Module { scope, root, .. } = cx.modules[module];
    cx.parts.record.library_file = Some(cx.span(root).file);
    reach::queue(cx, Job::Scope(scope));
    program::finish_work(cx);
    Some(root)
}

/// Checks a module that holds nothing but `imports`. Gives its tree.
pub fn check_imports_alone(cx: &mut Checker, imports: &[String]) -> NodeId {
    let module = load_imports(cx, imports);
    program::finish_work(cx);
    cx.modules[module].root
}

/// Parses and groups `text`, in a module that imports `imports`. Its operands need not exist.
pub fn group_expression(cx: &mut Checker, text: &str, imports: &[String]) -> NodeId {
    lone_expression(cx, text, imports, |_, _| {})
}

/// Like [`group_expression`], and also resolves each call whose operands do exist.
pub fn resolve_expression(cx: &mut Checker, text: &str, imports: &[String]) -> NodeId {
    let root = lone_expression(cx, text, imports, |cx, root| _ = expressions::check_value(cx, root));
    let file = cx.span(root).file;
    errors::revise(cx, |_, diagnostics| {
        diagnostics.retain(|it| it.code != "unknown-name" || it.span().is_none_or(|span| span.file != file));
        false
    });
    root
}

fn load_imports(cx: &mut Checker, imports: &[String]) -> ModuleId {
    scopes::load_text(cx, "<imports>", imports.iter().map(|import| format!("import {import}\n")).collect())
}

fn lone_expression(cx: &mut Checker, text: &str, imports: &[String], check: fn(&mut Checker, NodeId)) -> NodeId {
    cx.parts.record.is_on = true;
    let module = load_imports(cx, imports);
    program::finish_work(cx);
    let file = cx.hir.sources.add("<expression>", text.to_owned(), Origin::User);
    let parsed = sparrow_syntax::parse_expression(&mut cx.hir.ast, file, text);
    let root = parsed.root;
    cx.report_syntax(parsed.diagnostics);
    cx.within(cx.modules[module].scope, |cx| {
        check(cx, root);
        complete(cx, root, &CheckedFunctions::default());
    });
    program::finish_work(cx);
    root
}

fn complete(cx: &mut Checker, node: NodeId, checked: &CheckedFunctions) {
    let span = cx.span(node);
    let mut scope = cx.scope;
    match cx.ast.node(node) {
        _ if !program::is_in_focus(cx, span) => return,
        Node::Identifier(_) => return complete_name(cx, node),
        Node::Sequence(_) if cx.record().folded(node).is_none() => {
            _ = Terms::of(&cx.ast, node).map(|terms| operators::folded_tree(cx, terms));
        }
        Node::Block(_) | Node::For { .. } | Node::Arm { .. }
            if let Some(&own) = cx.parts.record.facts.scopes.get(&span) =>
        {
            scope = own
        }
        Node::Block(statements) => {
            scope = unchecked_scope(cx, ScopeKind::Block, span);
            for statement in cx.nodes(statements) {
                cx.in_scope(scope, |cx| cx.probe(|cx| statements::hoist(cx, statement, Modifiers::default())));
            }
        }
        Node::For { name, .. } => {
            scope = unchecked_scope(cx, ScopeKind::Block, span);
            declare_untyped(cx, scope, name);
        }
        Node::Arm { .. } => scope = unchecked_scope(cx, ScopeKind::Block, span),
        Node::If { condition, .. } | Node::While { condition, .. }
            if let Node::Let { pattern, .. } = cx.ast.node(condition)
                && unchecked_variable(cx, pattern).is_some() =>
        {
            scope = unchecked_scope(cx, ScopeKind::Block, span);
        }
        // Only the subject's type tells what the alternative is.
        Node::Pattern { .. } => {
            return unchecked_variable(cx, node).into_iter().for_each(|name| declare_untyped(cx, scope, name));
        }
        Node::Function { .. } if let Some(&own) = checked.get(&node) => {
            scope = own;
            note_scope(cx, span, own);
        }
        Node::Function { name, parameters, .. } => scope = open_parameters(cx, name, parameters, None, span),
        Node::Package { name, parameters: parameters @ Some(_), body, .. } => {
            scope = open_parameters(cx, name, parameters, Some(body), span);
        }
        Node::Datatype { name, parameters: parameters @ Some(_), members, .. } => {
            scope = open_parameters(cx, name, parameters, members, span);
        }
        Node::Concept { parameter, .. } => {
            scope = unchecked_scope(cx, ScopeKind::Parameters, span);
            declare_untyped(cx, scope, parameter);
        }
        _ => {}
    }
    let mut children = Vec::new();
    let is_member = matches!(cx.ast.node(node), Node::Member { .. });
    let is_path = matches!(cx.ast.node(node), Node::ImportItem { .. });
    cx.ast.for_each_named_child(node, |field, child| match field {
        "name" if is_member => {}
        "path" if is_path => {}
        "modifiers" if cx.ast.symbol(child).is_some() => {}
        _ => children.push(child),
    });
    cx.in_scope(scope, |cx| children.into_iter().for_each(|child| with_stack(|| complete(cx, child, checked))));
    if let Node::Binding { names, .. } = cx.ast.node(node)
        && cx.scopes[scope].kind == ScopeKind::Block
    {
        for name in cx.nodes(names) {
            let is_declared = |cx: &Checker, decls| declared_at(cx, decls, cx.span(name)).is_some();
            if !cx.parts.record.facts.names.get(&cx.span(name)).is_some_and(|&decls| is_declared(cx, decls)) {
                declare_untyped(cx, scope, name);
            }
        }
    }
}

/// The name that `pattern` declares, unless checking has met it.
fn unchecked_variable(cx: &Checker, pattern: NodeId) -> Option<NodeId> {
    let Node::Pattern { variable, .. } = cx.ast.node(pattern) else { return None };
    variable.filter(|&name| !cx.parts.record.facts.names.contains_key(&cx.span(name)))
}

fn complete_name(cx: &mut Checker, node: NodeId) {
    let span = cx.span(node);
    let Some(name) = cx.ast.symbol(node).filter(|_| !cx.parts.record.facts.names.contains_key(&span)) else { return };
    let scopes: Vec<ScopeId> = cx.scope_chain(cx.scope).collect();
    // A declaration's name may be hidden from here, as by a parameter that is called the same.
    let own = scopes.into_iter().flat_map(|scope| cx.scopes[scope].names.get(name));
    let decls = match { own }.find(|&decl| cx.decls[decl].span == span) {
        Some(decl) => Decls::One(decl),
        None => ask_in(cx, cx.scope, |cx| scopes::lookup(cx, name)),
    };
    if decls != Decls::None {
        note_name(cx, span, decls);
    }
}

fn declared_at(hir: &Program, decls: Decls, span: Span) -> Option<DeclId> {
    hir.entries(decls).into_iter().map(|entry| entry.0).find(|&decl| hir.decls[decl].span == span)
}

fn unchecked_scope(cx: &mut Checker, kind: ScopeKind, span: Span) -> ScopeId {
    let scope = cx.hir.new_scope(kind, cx.scope);
    note_scope(cx, span, scope);
    scope
}

/// The parameters of a declaration that spans `whole`. It has an instance if its `body` has a scope.
fn open_parameters(
    cx: &mut Checker,
    name: NodeId,
    parameters: Option<NodeId>,
    body: Option<NodeId>,
    whole: Span,
) -> ScopeId {
    let scope = unchecked_scope(cx, ScopeKind::Parameters, whole);
    let Some(Node::Parameters(bindings)) = parameters.map(|node| cx.ast.node(node)) else { return scope };
    if body.is_none_or(|body| !cx.parts.record.facts.scopes.contains_key(&cx.span(body))) {
        let generic = cx.ast.symbol(name).map(|name| (name, whole));
        cx.parts.record.facts.unused_generics.extend(generic);
    }
    for binding in cx.nodes(bindings) {
        if let Node::Binding { names, .. } = cx.ast.node(binding) {
            cx.nodes(names).into_iter().for_each(|name| declare_untyped(cx, scope, name));
        }
    }
    scope
}

/// Declares a variable whose type nothing has worked out.
fn declare_untyped(cx: &mut Checker, scope: ScopeId, name: NodeId) {
    let span = cx.span(name);
    let Some(name) = cx.ast.symbol(name) else { return };
    let decl = cx.in_scope(scope, |cx| scopes::declare_unusable(cx, name, span));
    cx.parts.record.facts.names.insert(span, Decls::One(decl));
}

//! Entering a module's or a package's declarations in its scope. Nothing is evaluated here but `[ct] if` and macros.

use sparrow_hir::*;
use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, sym};

use super::globals::new_global;
use super::modifiers::{fit_modifiers, read_modifiers};
use crate::scopes::Pending;
use crate::{Checker, datatypes, expressions, operators, record, scopes};

/// Enters `node`, a statement of a module or a package, in the present scope.
pub fn declare(cx: &mut Checker, node: NodeId, modifiers: Modifiers) {
    let scope = cx.scope;
    match cx.ast.node(node) {
        Node::Error => {}
        Node::Block(nodes) | Node::Group { nodes, .. } => {
            for node in cx.nodes(nodes) {
                with_stack(|| declare(cx, node, modifiers));
            }
        }
        Node::Modified { modifiers: list, target } => {
            with_modifiers(cx, list, modifiers, |cx, modifiers| declare(cx, target, modifiers));
        }
        Node::If { .. } if !modifiers.has(Flag::Ct) => refuse_statement(cx, node),
        Node::While { .. } | Node::For { .. } | Node::Match { .. } | Node::Break | Node::Continue | Node::Return(_) => {
            refuse_statement(cx, node);
        }
        Node::Import(_)
        | Node::Using { .. }
        | Node::UsingPath { .. }
        | Node::Package { .. }
        | Node::Datatype { .. }
        | Node::Concept { .. }
        | Node::Variable { .. }
        | Node::Function { .. } => {
            let mut modifiers = fit_modifiers(cx, modifiers, node);
            let is_using = matches!(cx.ast.node(node), Node::Using { .. });
            if cx.scopes[scope].declares_ct && !modifiers.has(Flag::Rt) && !is_using {
                modifiers = modifiers.with(Flag::Ct);
            }
            enter(cx, node, modifiers);
        }
        _ if scopes::is_being_prepared(cx, scope) => expand_macro(cx, node, modifiers),
        _ => {
            scopes::postpone(cx, scope, Pending::Expansion(node, modifiers));
            operators::note_grouping_change(cx.hir, scope);
        }
    }
}

/// Runs `apply` with `outer` and the modifiers of `list`.
pub fn with_modifiers<T>(
    cx: &mut Checker,
    list: sparrow_syntax::NodeList,
    outer: Modifiers,
    apply: impl FnOnce(&mut Checker, Modifiers) -> T,
) -> T {
    let modifiers = read_modifiers(cx, list, outer);
    let written = cx.ast.list(list).iter().map(|&node| cx.span(node)).reduce(Span::to);
    cx.with(|it| &mut it.declaring.modifier_list, written, |cx| with_stack(|| apply(cx, modifiers)))
}

/// Replaces a `[ct] if` or a macro call by what it declares.
pub fn expand_macro(cx: &mut Checker, node: NodeId, modifiers: Modifiers) {
    if let Node::If { condition, then, otherwise } = cx.ast.node(node) {
        if let Some(holds) = expressions::constant_condition(cx, condition)
            && let Some(branch) = if holds { Some(then) } else { otherwise }
        {
            with_stack(|| declare(cx, branch, modifiers.without(Flag::Ct)));
        }
        return;
    }
    let call = Some((modifiers, cx.declaring.source_order(cx.span(node))));
    let expanded = cx.with(|it| &mut it.declaring.macro_call, call, |cx| expressions::check_value(cx, node));
    if !matches!(cx.expr(expanded).kind, ExprKind::Nothing | ExprKind::Error) {
        refuse_statement(cx, node);
    }
}

pub fn refuse_statement(cx: &mut Checker, node: NodeId) {
    let span = match cx.ast.node(node) {
        Node::If { condition: head, .. }
        | Node::While { condition: head, .. }
        | Node::For { range: head, .. }
        | Node::Match { subject: head, .. } => {
            Span { end: cx.span(head).end.max(cx.span(node).start), ..cx.span(node) }
        }
        _ => cx.span(node),
    };
    cx.report(|_| {
        Diagnostic::error("misplaced-statement", span, "a statement must be inside a function")
            .note("a module or a package holds declarations, `[ct] if` and macro calls")
            .help("a program starts in `fun sprMain`; put the statement there, or in another function")
    });
}

/// Enters one declaration whose modifiers fit it.
pub fn enter(cx: &mut Checker, node: NodeId, modifiers: Modifiers) {
    let scope = cx.scope;
    match cx.ast.node(node) {
        Node::Import(items) => cx.nodes(items).into_iter().for_each(|item| scopes::declare_import(cx, item, modifiers)),
        Node::UsingPath { path, all } => scopes::declare_using_path(cx, path, all, modifiers),
        Node::Using { name, value } => enter_named(cx, name, modifiers, |cx, name, span| {
            let is_marked_ct = modifiers.has(Flag::Ct);
            DeclKind::Using(cx.hir.usings.push(Using { name, span, scope, value, is_marked_ct }))
        }),
        Node::Function { name, .. } => enter_named(cx, name, modifiers, |cx, name, span| {
            DeclKind::Function(new_template(cx, name, span, node, modifiers))
        }),
        Node::Datatype { name, parameters, clause, .. } => enter_named(cx, name, modifiers, |cx, name, span| {
            if has_parameters(cx, parameters) {
                return DeclKind::GenericDatatype(new_template(cx, name, span, node, modifiers));
            }
            refuse_clause(cx, clause);
            DeclKind::Datatype(datatypes::written_datatype(cx, name, span, node, scope, modifiers))
        }),
        Node::Package { name, parameters, clause, body } => enter_named(cx, name, modifiers, |cx, name, span| {
            if has_parameters(cx, parameters) {
                return DeclKind::GenericPackage(new_template(cx, name, span, node, modifiers));
            }
            refuse_clause(cx, clause);
            DeclKind::Package(package_scope(cx, scope, body, modifiers.has(Flag::Ct)))
        }),
        Node::Concept { name, .. } => enter_named(cx, name, modifiers, |cx, name, span| {
            let definition = ConceptDefinition::Written { node, scope };
            DeclKind::Concept(cx.hir.concepts.push(Concept { name, span, definition }))
        }),
        Node::Variable { keyword, binding } => {
            let Node::Binding { names, ty, value } = cx.ast.node(binding) else { return };
            let is_let = keyword == VariableKeyword::Let;
            let written = WrittenVariable { is_let, is_marked_ct: modifiers.has(Flag::Ct), ty, value };
            for name in cx.nodes(names) {
                enter_named(cx, name, modifiers, |cx, name, span| {
                    DeclKind::Global(new_global(cx, name, span, written))
                });
            }
        }
        _ => {}
    }
}

fn enter_named(
    cx: &mut Checker,
    name: NodeId,
    modifiers: Modifiers,
    make: impl FnOnce(&mut Checker, Symbol, Span) -> DeclKind,
) {
    let (scope, span) = (cx.scope, cx.span(name));
    let Some(name) = cx.ast.symbol(name) else { return };
    let kind = make(cx, name, span);
    let decl = scopes::add_decl(cx, scope, name, span, kind);
    let text = name.as_str();
    cx.hir.decls[decl].access = modifiers.access.unwrap_or(match name {
        sym::CTOR | sym::DTOR | sym::ASSIGN | sym::EQUAL => Access::Protected,
        _ if text.starts_with('_') => Access::Private,
        _ => Access::Public,
    });
    let derives = modifiers.has(Flag::Derives);
    if derives {
        cx.hir.scopes[scope].names.add(sym::DERIVERS, decl);
    }
    if derives || text.starts_with("oper_") {
        operators::note_grouping_change(cx.hir, scope);
    }
}

pub fn new_template(cx: &mut Checker, name: Symbol, span: Span, node: NodeId, modifiers: Modifiers) -> TemplateId {
    let scope = cx.scope;
    cx.hir.templates.push(Template { name, span, node, scope, modifiers, only_instance: None, generic: None })
}

pub fn package_scope(cx: &mut Checker, parent: ScopeId, body: NodeId, is_ct: bool) -> ScopeId {
    let scope = cx.hir.new_scope(ScopeKind::Package, parent);
    cx.hir.scopes[scope].declares_ct = is_ct;
    record::note_scope(cx, cx.span(body), scope);
    cx.within(scope, |cx| declare(cx, body, Modifiers::default()));
    scope
}

fn has_parameters(hir: &Program, parameters: Option<NodeId>) -> bool {
    matches!(parameters.map(|node| hir.ast.node(node)), Some(Node::Parameters(list)) if !list.is_empty())
}

pub fn refuse_clause(cx: &mut Checker, clause: Option<NodeId>) {
    if let Some(span) = clause.map(|clause| cx.span(clause)) {
        cx.report(|_| {
            Diagnostic::error("misplaced-clause", span, "only a generic can have an if-clause")
                .note("a declaration is generic if it has a concept, dependent or compile-time parameter")
        });
    }
}

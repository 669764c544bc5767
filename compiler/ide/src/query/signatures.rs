//! What a call that is being written could take.

use sparrow_hir::*;
use sparrow_sema::{Checker, ask};
use sparrow_syntax::{Node, NodeId, sym};

use super::declarations::documentation_of;
use super::mentions::named_by;
use super::names::takes_first;
use super::places::scope_at;

#[derive(PartialEq)]
pub struct Signature {
    pub name: String,
    /// Each with its own type, even where several are declared together.
    pub parameters: Vec<String>,
    /// How many of them are not written in the parentheses, as the `v` of `v.f(…)`.
    pub given: usize,
    pub result: Option<String>,
    pub documentation: String,
}

pub fn signatures(cx: &mut Checker, callee: NodeId) -> Vec<Signature> {
    let span = cx.span(callee);
    let Some(scope) = scope_at(cx, span) else { return Vec::new() };
    ask::ask_in(cx, scope, |cx| {
        let (name, has_receiver) = match cx.ast.node(callee) {
            Node::Member { base, name } => {
                let meaning = cx.record().meanings.first(cx.span(base)).map(|fact| fact.1);
                (name, meaning.and_then(|meaning| ask::as_qualifier(cx, meaning, span).err()))
            }
            _ => (callee, None),
        };
        let mut found = Vec::new();
        for decl in named_by(cx, name, callee) {
            let decls = ask::without_aliases(cx, Decls::One(decl), span);
            for (decl, _) in cx.entries(decls) {
                match (cx.decls[decl].kind, has_receiver.map(|value| cx.ty(value))) {
                    (DeclKind::Function(it), Some(ty)) if ty.is_error() || !takes_first(cx, it, ty.datatype()) => {}
                    (DeclKind::Function(it) | DeclKind::GenericDatatype(it) | DeclKind::GenericPackage(it), ty) => {
                        found.push(written(cx, it, usize::from(ty.is_some())))
                    }
                    (DeclKind::Datatype(it) | DeclKind::OwnInstance(it), _) => found.extend(constructors(cx, it)),
                    _ => {}
                }
            }
        }
        found.dedup();
        found
    })
}

fn constructors(cx: &mut Checker, datatype: DatatypeId) -> Vec<Signature> {
    let Datatype { name, span, home, modifiers, .. } = cx.datatypes[datatype];
    let mut found = Vec::new();
    if modifiers.has(Flag::InitCtor) {
        let fields = cx.datatypes[datatype].fields.iter();
        let parameters = fields.map(|it| format!("{}: {}", it.name, cx.describe(it.ty))).collect();
        let documentation = documentation_of(cx, span);
        found.push(Signature { name: name.to_string(), parameters, given: 0, result: None, documentation });
    }
    let decls = ask::lookup_inside(cx, home, sym::CTOR);
    for (decl, _) in cx.entries(decls) {
        if let DeclKind::Function(template) = cx.decls[decl].kind
            && takes_first(cx, template, datatype)
        {
            found.push(written(cx, template, 1));
        }
    }
    found
}

fn written(hir: &Program, template: TemplateId, given: usize) -> Signature {
    let Template { name, span, node, .. } = hir.templates[template];
    let text = |before: &str, node: Option<NodeId>| node.map(|it| format!("{before}{}", hir.quote(hir.span(it))));
    let mut parameters = Vec::new();
    if let Some(Node::Parameters(bindings)) = hir.template_header(template).0.map(|it| hir.ast.node(it)) {
        for &binding in hir.ast.list(bindings) {
            let Node::Binding { names, ty, value } = hir.ast.node(binding) else { continue };
            let whole = |&name| [text("", Some(name)), text(": ", ty), text(" = ", value)].into_iter().flatten();
            parameters.extend(hir.ast.list(names).iter().map(|name| whole(name).collect::<String>()));
        }
    }
    let result = if let Node::Function { result, .. } = hir.ast.node(node) { text("", result) } else { None };
    Signature { name: name.to_string(), parameters, given, result, documentation: documentation_of(hir, span) }
}

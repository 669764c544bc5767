//! From a name to the place where its declaration is shown, and the headers of declarations with such links.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_sema::{Checker, ask};
use sparrow_syntax::{Node, NodeId, Span, Symbol};

use super::html::{classed, escaped, link, url_part, with_parts};
use super::items::Item;
use super::outline::ModuleOutline;
use crate::walk::walk;

/// The others concern only how a declaration is compiled.
const SHOWN_MODIFIERS: [&str; 13] = [
    "autoCt",
    "bitcopiable",
    "convert",
    "ct",
    "ctGeneric",
    "initCtor",
    "macro",
    "noDefault",
    "override",
    "precedence",
    "protected",
    "reflective",
    "rt",
];

/// Every URL here starts from the top of the site.
pub struct Links {
    /// By the place of the declaration's name.
    declarations: FxHashMap<Span, String>,
    modules: FxHashMap<String, String>,
}

/// Where a text stands.
#[derive(Clone, Copy)]
pub struct Standpoint<'a> {
    pub module: &'a ModuleOutline,
    pub item: Option<&'a Item>,
    /// The way from its page to the top of the site.
    pub top: &'a str,
}

pub fn page_path(module: &ModuleOutline) -> String {
    format!("modules/{}.html", module.path)
}

pub fn url(module: &ModuleOutline, anchor: Option<&str>) -> String {
    url_part(&page_path(module)) + &anchor.map_or(String::new(), |anchor| format!("#{}", url_part(anchor)))
}

impl Links {
    pub fn new(modules: &[ModuleOutline]) -> Self {
        let items = modules.iter().flat_map(|module| module.items.iter().map(move |item| (module, item)));
        Self {
            declarations: items.map(|(module, item)| (item.span, url(module, Some(&item.anchor)))).collect(),
            modules: modules.iter().map(|module| (module.name(), url(module, None))).collect(),
        }
    }

    /// For a name in a comment, which may be qualified, or be a module's.
    pub fn find(&self, cx: &mut Checker, name: &str, at: Standpoint) -> Option<String> {
        let parts: Vec<&str> = if name.split('.').any(str::is_empty) { vec![name] } else { name.split('.').collect() };
        let is_parameter = at.item.is_some_and(|item| item.around.parameters.iter().any(|it| it == parts[0]));
        if is_parameter || at.item.is_some_and(|item| item.name == name) || name.contains(char::is_whitespace) {
            return None;
        }
        let url = self.declared(cx, &parts, at).or_else(|| self.modules.get(name).cloned())?;
        Some(format!("{}{url}", at.top))
    }

    fn declared(&self, cx: &mut Checker, path: &[&str], at: Standpoint) -> Option<String> {
        let scope = at.item.map_or(at.module.scope, |item| item.around.scope);
        let found = ask::ask_in(cx, scope, |cx| {
            let mut decls = ask::lookup(cx, Symbol::new(path[0]));
            for part in &path[1..] {
                let inside = match cx.decls[cx.entries(decls).first()?.0].kind {
                    DeclKind::Package(scope) | DeclKind::ImportAlias(scope) => scope,
                    DeclKind::Datatype(datatype) => cx.datatypes[datatype].body,
                    _ => return None,
                };
                decls = ask::lookup_inside(cx, inside, Symbol::new(part));
            }
            Some(cx.entries(decls))
        })?;
        let spans: Vec<Span> = found.iter().map(|&(decl, _)| cx.decls[decl].span).collect();
        // Of overloads, one on the same page is the likeliest to be meant.
        let near = at.module.items.iter().find(|item| spans.contains(&item.span));
        let far = || spans.iter().find_map(|span| self.declarations.get(span).cloned());
        near.map(|item| url(at.module, Some(&item.anchor))).or_else(far)
    }

    /// A declaration without its body.
    pub fn header(&self, cx: &mut Checker, item: &Item, at: Standpoint) -> String {
        let parts = match cx.ast.node(item.node) {
            Node::Function { parameters, result: None, .. } if let Some(ty) = inferred_result(cx, item) => {
                let shown = self.find(cx, &ty, at).map_or_else(|| escaped(&ty), |url| link(&url, &escaped(&ty)));
                return format!("{}{}: {shown}", start(cx, item), self.part(cx, "", parameters, at));
            }
            Node::Function { parameters, result, clause, .. } => {
                vec![("", parameters), (": ", result), (" if ", clause)]
            }
            Node::Datatype { parameters, wrapped, clause, .. } => {
                vec![("", parameters), (" = ", wrapped), (" if ", clause)]
            }
            Node::Package { parameters, clause, .. } => vec![("", parameters), (" if ", clause)],
            Node::Concept { parameter, base, clause, .. } => {
                let header = self.expression(cx, parameter, at) + &self.part(cx, ": ", base, at);
                return format!("{}({header}){}", start(cx, item), self.part(cx, " if ", clause, at));
            }
            Node::Using { value, .. } => vec![(" = ", Some(value))],
            Node::Binding { ty, value, .. } => vec![(": ", ty), (" = ", value)],
            _ => Vec::new(),
        };
        parts.into_iter().fold(start(cx, item), |html, (lead, node)| html + &self.part(cx, lead, node, at))
    }

    fn part(&self, cx: &mut Checker, lead: &str, node: Option<NodeId>, at: Standpoint) -> String {
        let Some(node) = node else { return String::new() };
        let html = self.expression(cx, node, at);
        match lead {
            "" if !html.starts_with('(') => format!("({html})"),
            " if " => format!(" {} {html}", classed("keyword", "if")),
            _ => escaped(lead) + &html,
        }
    }

    fn expression(&self, cx: &mut Checker, node: NodeId, at: Standpoint) -> String {
        let (whole, mut parts) = (cx.span(node), Vec::new());
        for visit in walk(&cx.ast, node, &|_| None) {
            let (span, path) = match (cx.ast.node(visit.node), visit.field) {
                (Node::Identifier(_), "name") => (cx.span(visit.node), cx.span(visit.parent)),
                (Node::Identifier(_), field) if field != "names" => (cx.span(visit.node), cx.span(visit.node)),
                _ => continue,
            };
            let [name, path] = [span, path].map(|span| cx.sources.text(span).to_owned());
            if name.starts_with(char::is_alphabetic)
                && let Some(url) = self.find(cx, &path, at)
            {
                let offset = |place: u32| place.saturating_sub(whole.start) as usize;
                parts.push((offset(span.start), offset(span.end), link(&url, &escaped(&name))));
            }
        }
        with_parts(cx.sources.text(whole), parts)
    }
}

/// Up to the end of its name, which links to the entry itself.
fn start(hir: &Program, item: &Item) -> String {
    let written = item.around.modifiers.iter().map(|&it| hir.sources.text(hir.span(it)));
    let shown: Vec<&str> = written.filter(|it| SHOWN_MODIFIERS.contains(&it.split('(').next().unwrap_or(it))).collect();
    let modifiers = (!shown.is_empty()).then(|| classed("remark", &format!("[{}]", shown.join(", "))));
    let keyword = (!item.keyword.is_empty()).then(|| classed("keyword", item.keyword));
    let name = format!("<a class=\"name\" href=\"#{}\">{}</a>", url_part(&item.anchor), escaped(&item.name));
    Vec::from_iter(modifiers.into_iter().chain(keyword).chain([name])).join(" ")
}

/// The type of the `e` in `fun f = e`, if that is the same for every call.
fn inferred_result(cx: &mut Checker, item: &Item) -> Option<String> {
    let Node::Function { expression_body: true, clause: None, .. } = cx.ast.node(item.node) else { return None };
    let scope = Some(item.around.scope).filter(|&scope| cx.scopes[scope].instantiation.is_none())?;
    let decl =
        cx.scopes[scope].names.get(Symbol::new(&item.name)).into_iter().find(|&it| cx.decls[it].span == item.span)?;
    let DeclKind::Function(template) = cx.decls[decl].kind else { return None };
    ask::ask_in(cx, scope, |cx| {
        let parameters = ask::parameters_of(cx, template).filter(|parameters| !parameters.is_generic)?;
        let function = ask::only_instance(cx, template, &parameters);
        let result = ask::result_type(cx, function, item.span);
        (!result.is_void() && !result.is_error()).then(|| cx.describe(result))
    })
}

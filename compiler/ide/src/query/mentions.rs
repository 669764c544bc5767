//! Where a name is written, and which declarations it stands for there.
//!
//! A name is taken with all its forms: `~`, `pre_~` and `oper_precedence_~` have the one *stem*, `~`.

use std::ops::Range;

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Form};
use sparrow_syntax::{Node, NodeId, Span, Symbol, is_symbols};

use super::names::imported_file;
use super::operators::{SETTINGS, operator_named_by};
use super::places::scope_at;
use super::resolution::operator_resolution;
use crate::walk::Visit;

pub fn stem_of(name: &str) -> &str {
    operator_named_by(name).unwrap_or(name)
}

pub struct Mention {
    /// The bytes of the written name that spell the stem.
    pub part: Range<usize>,
    /// In every instance, with the overloads and the settings that belong to them.
    pub declarations: Vec<Span>,
    pub is_declaration: bool,
}

/// The declarations of one stem, by their places.
pub struct Stem<'a> {
    text: &'a str,
    declared: FxHashMap<Span, DeclId>,
}

impl<'a> Stem<'a> {
    pub fn new(hir: &Program, text: &'a str) -> Self {
        let is_written = |kind| match kind {
            DeclKind::Capture(_) | DeclKind::ModuleName(_) => false,
            // A lambda has a field for each capture, at the place of its use.
            DeclKind::Field(datatype, _) => hir.datatypes[datatype].node.is_some(),
            _ => true,
        };
        let is_own = |it: &Decl| stem_of(it.name.as_str()) == text && is_written(it.kind);
        Self { text, declared: hir.decls.iter().filter(|it| is_own(it.1)).map(|(id, it)| (it.span, id)).collect() }
    }

    /// What the identifier of `visit` says of this stem. It is used as an operator if it has a `form`.
    pub fn mention(&self, cx: &mut Checker, visit: Visit, form: Option<Form>) -> Option<Mention> {
        let (name, span) = (cx.ast.symbol(visit.node)?, cx.span(visit.node));
        let start = name.as_str().rfind(self.text)?;
        let is_whole = stem_of(name.as_str()) == self.text;
        if !is_whole && form.is_none() || imported_file(cx, span).is_some() {
            return None;
        }
        let scope = scope_at(cx, span)?;
        let is_declaration = self.declared.contains_key(&span);
        let decls = ask::ask_in(cx, scope, |cx| {
            let mut decls = match self.declared.get(&span) {
                Some(&decl) => vec![decl],
                None if is_whole || self.is_inside(cx, name) => self.meant(cx, visit, form),
                None => return Vec::new(),
            };
            if form.is_some() && !decls.is_empty() {
                let settings = SETTINGS.map(|setting| Symbol::new(&format!("oper_{setting}_{}", self.text)));
                let found: Vec<DeclId> = settings.into_iter().flat_map(|it| in_scope(cx, it)).collect();
                decls.extend(found.into_iter().filter(|&it| !cx.sources.is_library(cx.decls[it].span)));
            }
            decls
        });
        let mut declarations: Vec<Span> = decls.into_iter().flat_map(|decl| self.family(cx, decl)).collect();
        declarations.sort_unstable();
        declarations.dedup();
        let part = start..start + self.text.len();
        (!declarations.is_empty()).then_some(Mention { part, declarations, is_declaration })
    }

    /// Whether the operator `name` is made from the stem, as `+=` and `+.` are from `+`.
    fn is_inside(&self, cx: &mut Checker, name: Symbol) -> bool {
        if !is_symbols(name.as_str()) || matches!(name.as_str(), "<=" | ">=" | "!=" | "==") {
            return name.as_str() == self.text;
        }
        let mut inner: Vec<Symbol> = ask::fitting_patterns(cx, name).into_iter().map(|it| it.1).collect();
        inner.extend(ask::operator_names(cx, name).assigned);
        name.as_str() == self.text || inner.into_iter().any(|inner| self.is_inside(cx, inner))
    }

    fn meant(&self, cx: &mut Checker, visit: Visit, form: Option<Form>) -> Vec<DeclId> {
        let span = cx.span(visit.node);
        let (mut chosen, mut is_derived) = (Vec::new(), false);
        for (at, (call, result)) in cx.record().operators.all(span).to_vec() {
            let resolution = ask::ask_at(cx, at, |cx| operator_resolution(cx, &call, result));
            if let Some((step, it)) = resolution.as_ref().and_then(|it| it.decision()) {
                is_derived |= step.is_derived;
                chosen.push(it.declaration.span);
            }
        }
        let is_resolved = !chosen.is_empty() && !is_derived;
        let called = cx.record().calls.all(span).iter().filter_map(|fact| fact.1.choice?.function());
        chosen.extend(called.map(|function| cx.functions[function].span));
        let mut decls: Vec<DeclId> = chosen.iter().filter_map(|span| self.declared.get(span).copied()).collect();
        if decls.is_empty() && form.is_some() {
            let spellings = ["", "pre_", "post_"].map(|prefix| Symbol::new(&format!("{prefix}{}", self.text)));
            decls = spellings.into_iter().flat_map(|it| in_scope(cx, it)).collect();
            decls.retain(|&it| !is_resolved || !matches!(cx.decls[it].kind, DeclKind::Function(_)));
        } else if decls.is_empty() {
            decls = named_by(cx, visit.node, visit.parent);
        }
        decls.into_iter().map(|decl| captured(cx, decl)).collect()
    }

    /// `decl`, and the functions and settings of this stem that its scope declares with it.
    fn family(&self, hir: &Program, decl: DeclId) -> Vec<Span> {
        let is_member = |it: &Decl| {
            stem_of(it.name.as_str()) == self.text
                && (matches!(it.kind, DeclKind::Function(_)) || it.name.as_str() != self.text)
        };
        let own = &hir.decls[decl];
        match own.kind {
            DeclKind::ModuleName(_) => Vec::new(),
            _ if !is_member(own) => vec![own.span],
            _ => {
                let beside = hir.scopes[own.scope].names.entries().iter().map(|it| &hir.decls[it.1]);
                beside.filter(|it| is_member(it)).chain([own]).map(|it| it.span).collect()
            }
        }
    }
}

fn listed(hir: &Program, decls: Decls) -> Vec<DeclId> {
    hir.entries(decls).into_iter().map(|entry| entry.0).collect()
}

fn in_scope(cx: &mut Checker, name: Symbol) -> Vec<DeclId> {
    let decls = ask::lookup(cx, name);
    listed(cx, decls)
}

/// What the identifier `node` names before any overload is chosen. An alias stands for itself.
pub(super) fn named_by(cx: &mut Checker, node: NodeId, parent: NodeId) -> Vec<DeclId> {
    let (Some(name), span) = (cx.ast.symbol(node), cx.span(node)) else { return Vec::new() };
    let inside = |cx: &mut Checker, scope| {
        let decls = ask::lookup_inside(cx, scope, name);
        listed(cx, decls)
    };
    let selects = |it: &&Import| matches!(&it.selection, Selection::Only(names) if names.contains(&(name, span)));
    if let Some(sources) = cx.imports.values().iter().find(selects).map(|import| import.sources.clone()) {
        return sources.into_iter().flat_map(|scope| inside(cx, scope)).collect();
    }
    let mut decls = cx.record().names.get(&span).map_or(Vec::new(), |&decls| listed(cx, decls));
    decls.retain(|&decl| cx.decls[decl].name == name);
    match cx.ast.node(parent) {
        Node::Member { base, name } if name == node => {
            let base = cx.span(base);
            for (at, meaning) in cx.record().meanings.all(base).to_vec() {
                decls.extend(ask::ask_at(cx, at, |cx| match ask::as_qualifier(cx, meaning, base) {
                    Ok(scopes) => scopes.into_iter().flat_map(|scope| inside(cx, scope)).collect(),
                    Err(value) if cx.ty(value).is_error() => Vec::new(),
                    Err(value) => {
                        let Datatype { body, home, .. } = cx.datatypes[cx.ty(value).datatype()];
                        [body, home].into_iter().map(|it| inside(cx, it)).find(|it| !it.is_empty()).unwrap_or_default()
                    }
                }));
            }
            decls
        }
        _ if decls.is_empty() => in_scope(cx, name),
        _ => decls,
    }
}

/// The variable that `decl` is a lambda's copy of, or else `decl`.
fn captured(cx: &Checker, decl: DeclId) -> DeclId {
    let Decl { kind: DeclKind::Capture(_), name, span, scope, .. } = cx.decls[decl] else { return decl };
    let is_original =
        |&it: &DeclId| !matches!(cx.decls[it].kind, DeclKind::Capture(_)) && cx.decls[it].span.start <= span.start;
    let around = scope_at(cx, span).into_iter().chain([scope]).flat_map(|scope| cx.scope_chain(scope));
    around.flat_map(|scope| cx.scopes[scope].names.get(name)).find(is_original).unwrap_or(decl)
}

//! What a lambda or a section takes from the function around it.
//!
//! Its body never sees that function's scopes, only two that are made here: the captures, inside what needs none.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, NodeId, Span, Symbol, sym};

use super::call::call_operator;
use super::check::{check_value, require_object_type};
use super::free_names::{FreeName, Usage};
use super::names::{hides_fields, only_non_function, this_value, value_of_declaration};
use crate::errors::Finding;
use crate::scopes::Visibility;
use crate::{Checker, compile_time, conversions, datatypes, operators, scopes};

/// What one field of the closure is built from.
#[derive(Clone, Copy)]
pub struct Captured {
    pub name: Symbol,
    pub value: ExprId,
}

pub struct Captures {
    pub fields: Vec<Captured>,
    /// Holds the captured names.
    pub scope: ScopeId,
    /// The scope around that.
    pub around: ScopeId,
    /// The function's own scopes, innermost first.
    locals: Vec<ScopeId>,
    names: FxHashSet<Symbol>,
    /// Whether an unlisted name keeps a meaning that it has outside the function.
    gives_way: bool,
    has_error: bool,
}

impl Captures {
    /// For a lambda, which sees the ct parameters of its function, and the scopes around that.
    pub fn for_lambda(cx: &mut Checker) -> Self {
        let locals = local_scopes(cx);
        let around = scope_with_constants(cx, &locals);
        Self::new(cx, locals, around, true)
    }

    /// For a section or an operator value, which also sees the imports and the settings of the blocks around it.
    pub fn for_section(cx: &mut Checker) -> Self {
        let locals = local_scopes(cx);
        let outer = scope_with_constants(cx, &locals);
        let around = locals.iter().rev().fold(outer, |outer, &local| with_operators_of(cx, local, outer));
        Self::new(cx, locals, around, false)
    }

    fn new(cx: &mut Checker, locals: Vec<ScopeId>, around: ScopeId, gives_way: bool) -> Self {
        let scope = cx.hir.new_scope(ScopeKind::Captures, around);
        Self { fields: Vec::new(), scope, around, locals, names: FxHashSet::default(), gives_way, has_error: false }
    }

    pub fn has_error(&self) -> bool {
        self.has_error
    }

    /// `a`, which is copied, or `@a`.
    pub fn add_listed(&mut self, cx: &mut Checker, capture: NodeId) {
        let (node, is_shared) = match cx.ast.node(capture) {
            Node::Prefix { operand, .. } => (operand, true),
            _ => (capture, false),
        };
        let (value, span) = (check_value(cx, node), cx.span(node));
        let Some(name) = cx.ast.symbol(node) else { return self.has_error = true };
        if is_shared && !is_variable(cx, value) && !cx.is_error(value) {
            self.has_error = true;
            return cx.report(|cx| {
                let message = format!("`@{name}` refers to a variable, and `{name}` is only a value at run time");
                let at = Span { end: span.start, ..cx.span(capture) };
                Diagnostic::error("no-address", span, message).fix("to copy it, remove the `@`", [(at, String::new())])
            });
        }
        let kind = self.add_field(cx, name, value, is_shared, false);
        self.names.insert(name);
        scopes::add_decl(cx, self.scope, name, span, kind);
    }

    /// Captures what `free` needs. `lambda` is absent for a section, which has no list to mend.
    pub fn add_unlisted(&mut self, cx: &mut Checker, free: &[FreeName], lambda: Option<NodeId>) {
        if self.locals.is_empty() {
            return;
        }
        let has_listed_this = self.names.contains(&sym::THIS);
        for &used in free {
            if used.usage == Usage::Operator {
                self.add_operator(cx, used);
            } else if !self.names.contains(&used.name) {
                let local = self.local_named(cx, used.name);
                if local == Decls::None {
                    self.add_this_for(cx, used);
                    continue;
                }
                let field = has_listed_this.then(|| member_of_this(cx, used)).flatten();
                match (lambda, self.gives_way.then(|| meaning_outside(cx, self.around, used).or(field)).flatten()) {
                    (Some(lambda), Some(outer)) => warn_of_hidden_local(cx, lambda, local, outer, used),
                    _ => self.add_local(cx, used, local),
                }
            }
        }
    }

    fn local_named(&self, cx: &mut Checker, name: Symbol) -> Decls {
        let mut found = self.locals.iter().map(|&scope| scopes::lookup_in(cx, scope, name, Visibility::SameFile));
        found.find(|&decls| decls != Decls::None).unwrap_or(Decls::None)
    }

    /// In a section, a word may be an operator by a local `using`.
    fn add_operator(&mut self, cx: &mut Checker, used: FreeName) {
        if self.gives_way {
            return;
        }
        let names = operators::operator_names(cx, used.name);
        for name in [used.name, names.prefix, names.postfix] {
            let local = self.local_named(cx, name);
            if cx.any_decl(local, |kind| matches!(kind, DeclKind::Using(_))) && !self.names.contains(&name) {
                self.add_local(cx, FreeName { name, ..used }, local);
            }
        }
    }

    /// A bare field stands for `this.field`, so it is `this` that is captured.
    fn add_this_for(&mut self, cx: &mut Checker, used: FreeName) {
        let this = if self.names.contains(&sym::THIS) { Decls::None } else { self.local_named(cx, sym::THIS) };
        if this == Decls::None || member_of_this(cx, used).is_none() {
            return;
        }
        let outside = scopes::lookup_from(cx, self.around, used.name);
        let outside = scopes::without_aliases(cx, outside, used.span);
        let is_hidden = hides_fields(cx, outside, used.usage == Usage::Callee)
            || self.gives_way && meaning_outside(cx, self.around, used).is_some();
        if !is_hidden {
            self.add_local(cx, FreeName { name: sym::THIS, ..used }, this);
        }
    }

    fn add_local(&mut self, cx: &mut Checker, used: FreeName, local: Decls) {
        let FreeName { name, span, .. } = used;
        self.names.insert(name);
        let named = scopes::without_aliases(cx, local, span);
        if !cx.any_decl(named, |kind| belongs_to_function(cx, kind)) {
            let entries = cx.entries(local);
            return entries.into_iter().for_each(|(decl, _)| cx.hir.scopes[self.scope].names.add(name, decl));
        }
        let Ok(Some(decl)) = only_non_function(cx, named, span) else { return self.has_error = true };
        let kind = match cx.decls[decl].kind {
            DeclKind::Pack(pack) => {
                let mut elements = cx.packs[pack].clone();
                for element in &mut elements {
                    let kind = self.as_parameter(cx, name, *element, span);
                    *element = scopes::new_decl(cx, self.scope, name, cx.decls[decl].span, kind);
                }
                DeclKind::Pack(cx.hir.packs.push(elements))
            }
            _ => self.as_parameter(cx, name, decl, span),
        };
        scopes::add_decl(cx, self.scope, name, cx.decls[decl].span, kind);
    }

    /// Captures `decl` as a parameter would be passed.
    fn as_parameter(&mut self, cx: &mut Checker, name: Symbol, decl: DeclId, span: Span) -> DeclKind {
        let value = value_of_declaration(cx, decl, span);
        let Expr { ty, is_constant, .. } = *cx.expr(value);
        if is_constant && !ty.is_error() {
            return DeclKind::Constant(compile_time::snapshot(cx, value));
        }
        let is_shared = is_variable(cx, value) && !datatypes::is_bitwise(cx, ty);
        self.add_field(cx, name, value, is_shared, self.gives_way)
    }

    fn add_field(
        &mut self,
        cx: &mut Checker,
        name: Symbol,
        value: ExprId,
        is_shared: bool,
        gives_way: bool,
    ) -> DeclKind {
        let value = match value {
            _ if cx.is_error(value) => value,
            _ if is_shared => conversions::address_of(cx, value),
            _ if cx.is_ct_only(cx.ty(value)) => value,
            _ => compile_time::at_run_time(cx, value),
        };
        self.has_error |= require_object_type(cx, cx.ty(value), cx.expr(value).span).is_error();
        self.fields.push(Captured { name, value });
        DeclKind::Capture(Capture { field: self.fields.len() as u32 - 1, is_shared, gives_way })
    }
}

/// Whether `value` is a variable or a part of one, and so outlasts the present statement.
fn is_variable(cx: &Checker, value: ExprId) -> bool {
    let Expr { ty, is_constant, .. } = *cx.expr(value);
    ty.is_place() && cx.is_pure(value) && (!is_constant || cx.in_ct)
}

/// Whether a declaration may need the function's variables. Any other can be used from anywhere.
fn belongs_to_function(hir: &Program, kind: DeclKind) -> bool {
    match kind {
        DeclKind::Variable(_) | DeclKind::Capture(_) | DeclKind::Pack(_) => true,
        DeclKind::Using(using) => hir.scopes[hir.usings[using].scope].is_local(),
        _ => false,
    }
}

fn member_of_this(cx: &mut Checker, used: FreeName) -> Option<DeclId> {
    let object = this_value(cx, used.span)?;
    let decls = scopes::lookup_inside(cx, cx.datatypes[cx.ty(object).datatype()].body, used.name);
    cx.entries(decls).first().map(|entry| entry.0)
}

/// What a name means to a lambda that does not capture it. A function that would need arguments does not count.
fn meaning_outside(cx: &mut Checker, around: ScopeId, used: FreeName) -> Option<DeclId> {
    let mut decls = scopes::lookup_from(cx, around, used.name);
    if !cx.any_decl(decls, |kind| !matches!(kind, DeclKind::ModuleName(_))) {
        decls = scopes::lookup_convenience(cx, used.name);
    }
    let named = scopes::without_aliases(cx, decls, used.span);
    hides_fields(cx, named, used.usage == Usage::Callee).then(|| cx.entries(decls)[0].0)
}

/// What a use of the unlisted `capture` finds. One use may have needed the capture, while another has a meaning
/// without it: a function that it calls, or a field of the lambda's own parameter `this`.
pub fn unless_outside(cx: &mut Checker, capture: DeclId, span: Span, has_arguments: bool) -> Decls {
    let Decl { name, scope, .. } = cx.decls[capture];
    let Some(around) = cx.scopes[scope].parent else { return Decls::One(capture) };
    let used = FreeName { name, span, usage: if has_arguments { Usage::Callee } else { Usage::Operand } };
    let this = scopes::lookup(cx, sym::THIS);
    let has_own_this = cx.any_decl(this, |kind| matches!(kind, DeclKind::Variable(_)));
    let is_outside = has_arguments && meaning_outside(cx, around, used).is_some()
        || has_own_this && member_of_this(cx, used).is_some();
    if is_outside { scopes::lookup_from(cx, around, name) } else { Decls::One(capture) }
}

fn warn_of_hidden_local(cx: &mut Checker, lambda: NodeId, local: Decls, outer: DeclId, used: FreeName) {
    let entries = cx.entries(local);
    let (local, span) = (entries[0].0, used.span);
    // Such as a ct parameter, or a function that a block imports as the module does.
    let is_same = entries.iter().any(|entry| entry.0 == outer);
    if is_same || cx.is_probe || cx.sources.is_library(span) || !belongs_to_function(cx, cx.decls[local].kind) {
        return;
    }
    let may_be_meant = |cx: &mut Checker| {
        let value = value_of_declaration(cx, local, span);
        let is_callable = cx.ty(value).base() == cx.known.ty || call_operator(cx, value, span).is_some();
        (used.usage == Usage::Operand || is_callable).then_some(())
    };
    // The value of a `using` is checked in its turn.
    let is_using = matches!(cx.decls[local].kind, DeclKind::Using(_));
    if is_using || cx.try_out(may_be_meant).is_some() {
        cx.tell(Finding::UncapturedLocal { lambda, local, outer, span });
    }
}

fn local_scopes(cx: &Checker) -> Vec<ScopeId> {
    let parameters = cx.function.map(|function| cx.functions[function].scope);
    let is_local = |&scope: &ScopeId| {
        matches!(cx.scopes[scope].kind, ScopeKind::Block | ScopeKind::Captures) || Some(scope) == parameters
    };
    cx.scope_chain(cx.scope).take_while(is_local).collect()
}

/// A scope for the function's ct parameters, inside the scopes around the function.
fn scope_with_constants(cx: &mut Checker, locals: &[ScopeId]) -> ScopeId {
    let outer = cx.scope_chain(cx.scope).nth(locals.len()).unwrap_or(cx.scope);
    let around = cx.hir.new_scope(ScopeKind::Parameters, outer);
    let Scope { function, instantiation, .. } = cx.scopes[cx.scope];
    (cx.hir.scopes[around].function, cx.hir.scopes[around].instantiation) = (function, instantiation);
    let is_constant = |decl: DeclId| matches!(cx.decls[decl].kind, DeclKind::Constant(_));
    let parameters = cx.function.map(|function| cx.functions[function].scope);
    let mut constants = parameters.map_or(Vec::new(), |scope| cx.scopes[scope].names.entries().to_vec());
    constants.retain(|&(_, decl)| match cx.decls[decl].kind {
        DeclKind::Pack(pack) => cx.packs[pack].iter().all(|&element| is_constant(element)),
        _ => is_constant(decl),
    });
    for (name, decl) in constants {
        cx.hir.scopes[around].names.add(name, decl);
    }
    around
}

/// A scope inside `outer` with the imports and the `oper_` settings of `local`, or `outer` if that has none.
fn with_operators_of(cx: &mut Checker, local: ScopeId, outer: ScopeId) -> ScopeId {
    if cx.scopes[local].grouping_changes == 0 {
        return outer;
    }
    scopes::prepare(cx, local);
    // `using x` may stand for a variable.
    let mut imports = cx.scopes[local].imports.clone();
    imports.retain(|&import| !matches!(cx.imports[import].source, ImportSource::Outer));
    let mut settings = cx.scopes[local].names.entries().to_vec();
    settings.retain(|&(name, decl)| {
        let is_variable = matches!(cx.decls[decl].kind, DeclKind::Variable(it) if !cx.expr(it).is_constant);
        name.as_str().starts_with("oper_") && !is_variable
    });
    let scope = cx.hir.new_scope(ScopeKind::Block, outer);
    let copy = &mut cx.hir.scopes[scope];
    (copy.imports, copy.may_name_functions, copy.grouping_changes) = (imports, true, 1);
    settings.into_iter().for_each(|(name, decl)| copy.names.add(name, decl));
    scope
}

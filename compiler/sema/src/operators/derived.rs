//! Operators that a library makes out of others: with `[derives("_.")] fun each`, `a +. b` is `each((+), a, b)`.

use std::rc::Rc;

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Node, Span, Symbol, is_operator_char, is_symbols, sym};

use super::fixity::fixity_key;
use super::resolve::{Search, call_choice};
use super::stages::try_stage;
use super::{Form, Resolved};
use crate::calls::{Arguments, Choice, Rewrite, Searched};
use crate::scopes::Visibility;
use crate::{Checker, calls, expressions, scopes};

/// Patterns nest, and each level makes a function. In bytes.
const LONGEST_DERIVED: usize = 64;

/// The functions of one pattern, from the innermost scope that has any.
#[derive(Clone, Copy)]
pub struct Derivers {
    pub pattern: Symbol,
    pub decls: Decls,
    before: &'static str,
    after: &'static str,
}

impl Derivers {
    /// The operator that `_` stands for in `name`.
    fn inner(&self, name: &str) -> Option<Symbol> {
        let inner = name.strip_prefix(self.before)?.strip_suffix(self.after)?;
        (name.len() <= LONGEST_DERIVED && is_symbols(inner)).then(|| Symbol::new(inner))
    }
}

/// `pattern`, unless it is reported as wrong.
pub fn valid_pattern(cx: &mut Checker, pattern: Symbol, span: Span) -> Option<Symbol> {
    let text = pattern.as_str();
    let is_valid = text.len() > 1 && text.matches('_').count() == 1 && is_symbols(&text.replace('_', "+"));
    if !is_valid {
        cx.report(|_| {
            let error = Diagnostic::error("bad-modifier", span, format!("no operator can fit the pattern `{text}`"));
            if text.starts_with('.') && text.matches('.').count() == 1 && text.contains(is_operator_char)
                || text == "._"
            {
                return error.help("an operator that starts with a dot needs a second one, as in `\"._.\"`");
            }
            error.help("write symbols with one `_` for the inner operator, as in `\"_.\"` or `\"<_>\"`")
        });
    }
    is_valid.then_some(pattern)
}

/// Every pattern that the present scope sees, the innermost first.
pub fn derivers_in_scope(cx: &mut Checker) -> Rc<[Derivers]> {
    let (nearest, changes, _) = fixity_key(cx, cx.scope, sym::DERIVERS);
    cx.cached(|it| &mut it.operators.derivers, (nearest, changes), |cx| find_derivers(cx, nearest).into())
}

fn find_derivers(cx: &mut Checker, innermost: ScopeId) -> Vec<Derivers> {
    let mut found: Vec<Derivers> = Vec::new();
    for scope in cx.scope_chain(innermost).collect::<Vec<_>>() {
        let all = scopes::lookup_in(cx, scope, sym::DERIVERS, Visibility::SameFile);
        for (decl, _) in cx.entries(all) {
            if let Some(pattern) = pattern_of(cx, cx.decls[decl].kind)
                && let Some((before, after)) = pattern.as_str().split_once('_')
                && found.iter().all(|known| known.pattern != pattern)
            {
                let decls = cx.hir.filter_decls(all, |hir, kind| pattern_of(hir, kind) == Some(pattern));
                found.push(Derivers { pattern, decls, before, after });
            }
        }
    }
    found
}

fn pattern_of(hir: &Program, kind: DeclKind) -> Option<Symbol> {
    if let DeclKind::Function(template) = kind { hir.templates[template].modifiers.derives } else { None }
}

/// The patterns in scope that `name` fits, each with the operator that its `_` stands for.
pub fn fitting_patterns(cx: &mut Checker, name: Symbol) -> SmallVec<[(Derivers, Symbol); 1]> {
    let text = name.as_str();
    if text.len() < 2 || !is_symbols(text) {
        return SmallVec::new();
    }
    derivers_in_scope(cx).iter().filter_map(|&derivers| Some((derivers, derivers.inner(text)?))).collect()
}

/// The operator whose settings an infix `name` has, if it has none of its own.
pub fn inner_infix(cx: &mut Checker, name: Symbol) -> Option<Symbol> {
    let fitting = fitting_patterns(cx, name);
    fitting.into_iter().find(|(it, _)| cx.any_decl(it.decls, |kind| takes_two_operands(cx, kind))).map(|it| it.1)
}

/// Judged by the syntax alone, since the signature may be what is being grouped.
fn takes_two_operands(hir: &Program, kind: DeclKind) -> bool {
    let DeclKind::Function(template) = kind else { return false };
    let Some(Node::Parameters(bindings)) = hir.template_header(template).0.map(|node| hir.ast.node(node)) else {
        return false;
    };
    let count = |&binding| match hir.ast.node(binding) {
        Node::Binding { ty: Some(ty), .. } if expressions::is_expansion(hir, ty) => 2,
        Node::Binding { names, .. } => names.len(),
        _ => 0,
    };
    hir.ast.list(bindings).iter().map(count).sum::<usize>() >= 3
}

/// The call of the one pattern that has a function for these operands.
pub fn derived(cx: &mut Checker, search: Search) -> Option<Resolved> {
    if !matches!(search.form, Form::Prefix | Form::Infix | Form::Postfix) {
        return None;
    }
    let mut resolving: Vec<(Symbol, Choice, Arguments)> = Vec::new();
    for (Derivers { pattern, decls, .. }, inner) in fitting_patterns(cx, search.name) {
        let function = cx.decls[cx.entries(decls)[0].0].name;
        resolving.extend(calls::rewriting(cx, Rewrite::Derived { function, inner }, |cx| {
            let value = calls::untraced(cx, |cx| expressions::inner_operator_value(cx, inner, search.site.focus));
            let operands: Arguments = [value].iter().chain(search.operands).copied().collect();
            let choice = try_stage(cx, Search { operands: &operands, ..search }, function, decls, Searched::Around)?;
            Some((pattern, choice, operands))
        }));
    }
    // The settings of a derived operator are the inner one's, so its function's author has had no say in them.
    Some(match &resolving[..] {
        [] => return None,
        [(_, choice, operands)] => call_choice(cx, *choice, Search { operands, ..search }, false).value.into(),
        [first, second, ..] => several_patterns(cx, search, [(first.0, first.1), (second.0, second.1)]).into(),
    })
}

fn several_patterns(cx: &mut Checker, search: Search, rivals: [(Symbol, Choice); 2]) -> ExprId {
    cx.fail_with(search.site.whole, |cx| {
        let message = format!("`{}` fits both `{}` and `{}`", search.name, rivals[0].0, rivals[1].0);
        let mut error = Diagnostic::error("ambiguous-call", search.site.focus, message);
        for (pattern, function) in rivals.into_iter().filter_map(|it| Some((it.0, it.1.function()?))) {
            let Function { name, span, .. } = cx.functions[function];
            error = error.note(format!("`{pattern}` would call `{name}` at {}", cx.sources.place(span)));
        }
        error.help("call one of these functions by its name, with the inner operator first, in parentheses")
    })
}

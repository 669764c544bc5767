//! All that is known about one expression: its tree, its operators and its calls.

use sparrow_hir::*;
use sparrow_sema::Checker;
use sparrow_sema::ask::{self, Context, Form};
use sparrow_syntax::{Node, NodeId, Span, print, sym};

use super::copies::{Transfer, transfers};
use super::declarations::{known_type, type_value};
use super::fixities::{OperatorFixity, operator_fixity};
use super::places::scope_at;
use super::resolution::{Resolution, call_resolution, operator_resolution};

/// A tree is drawn with a line for each node and a column for each level.
pub const MAX_EXPLAINED_NODES: usize = 1000;

#[derive(Clone, Debug)]
pub struct Explanation {
    pub span: Span,
    /// As `sparrow parse` prints it, without and with `--resolved`.
    pub flat: String,
    pub grouped: String,
    pub checking: Checking,
    pub tree: Tree,
    /// Each once, the tightest first.
    pub operators: Vec<OperatorFixity>,
    /// In the order of evaluation.
    pub calls: Vec<Resolution>,
    pub transfers: Vec<Transfer>,
}

/// Whether, and as what, an expression was checked.
#[derive(Clone, Debug, PartialEq)]
pub enum Checking {
    Plain,
    Generic {
        instances: Vec<GenericInstance>,
        shown: usize,
    },
    /// It is in the generic of this name, which nothing uses.
    NoInstance(String),
    /// As in a branch that `[ct] if` leaves out.
    Skipped,
}

#[derive(Clone, Debug, PartialEq)]
pub struct GenericInstance {
    pub name: String,
    pub needed_at: Span,
}

#[derive(Clone, Debug)]
pub struct Tree {
    pub kind: TreeKind,
    /// The operator, the called name, the member, or all of an operand.
    pub label: String,
    pub span: Span,
    pub ty: Option<String>,
    /// An index into [`Explanation::calls`]. A chain has one for each link.
    pub calls: Vec<usize>,
    pub operands: Vec<Tree>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeKind {
    Operand,
    Operator(Form),
    /// With its body as its operand.
    Section,
    Chain,
    Call,
    /// `a.f(…)`, with `a` as its first operand.
    MemberCall,
    Member,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    TooLarge,
    /// There are only this many.
    NoSuchInstance(usize),
}

struct Explainer<'a, 'b> {
    cx: &'a mut Checker<'b>,
    instance: Option<InstantiationId>,
    scope: Option<ScopeId>,
    operators: Vec<OperatorFixity>,
    calls: Vec<Resolution>,
}

/// In a generic, `instance` chooses among the instances. By default it is the first that fails, or else the first.
pub fn explain(cx: &mut Checker, node: NodeId, instance: Option<usize>) -> Result<Explanation, Refusal> {
    if has_more_nodes(cx, node, MAX_EXPLAINED_NODES) {
        return Err(Refusal::TooLarge);
    }
    let span = cx.span(node);
    let (checking, context) = checking_at(cx, span, instance)?;
    let instance = context.and_then(|at| at.instance);
    let scope = context.map(|at| at.scope).or_else(|| folded_in(cx, node, None).map(|fold| fold.0.scope));
    let scope = scope.or_else(|| scope_at(cx, span));
    let mut explainer = Explainer { cx, instance, scope, operators: Vec::new(), calls: Vec::new() };
    let tree = explainer.tree(node);
    let Explainer { mut operators, calls, .. } = explainer;
    operators.sort_by(|a, b| b.precedence.unwrap_or(-1.0).total_cmp(&a.precedence.unwrap_or(-1.0)));
    let folds = |sequence| folded_in(cx, sequence, instance).map(|fold| fold.1);
    let flat = print::expression(&cx.ast, &cx.sources, node, &|_| None);
    let grouped = print::expression(&cx.ast, &cx.sources, node, &folds);
    let transfers = context.map(|at| transfers(cx, at.scope, span)).unwrap_or_default();
    Ok(Explanation { span, flat, grouped, checking, tree, operators, calls, transfers })
}

fn has_more_nodes(hir: &Program, root: NodeId, most: usize) -> bool {
    let mut pending = vec![root];
    let nodes = std::iter::from_fn(|| pending.pop().map(|node| hir.ast.for_each_child(node, |it| pending.push(it))));
    { nodes }.nth(most).is_some()
}

fn folded_in(cx: &Checker, sequence: NodeId, instance: Option<InstantiationId>) -> Option<(Context, NodeId)> {
    cx.record().folds.of(sequence, instance).or_else(|| cx.record().folds.first(sequence)).copied()
}

fn checking_at(cx: &Checker, span: Span, wanted: Option<usize>) -> Result<(Checking, Option<Context>), Refusal> {
    let facts = cx.record().meanings.all(span);
    let instances: Vec<_> = facts.iter().filter_map(|(at, _)| generic_instance(cx, *at)).collect();
    if wanted.is_some_and(|wanted| wanted >= instances.len()) {
        return Err(Refusal::NoSuchInstance(instances.len()));
    }
    if facts.is_empty() {
        let generic = cx.record().unused_generics.iter().find(|generic| generic.1.contains(span));
        return Ok((generic.map_or(Checking::Skipped, |it| Checking::NoInstance(it.0.to_string())), None));
    }
    if instances.len() < facts.len() {
        return Ok((Checking::Plain, Some(facts[0].0)));
    }
    let fails = |&(at, meaning): &(Context, Meaning)| {
        !at.is_probe && matches!(meaning, Meaning::Value(value) if cx.is_error(value))
    };
    let shown = wanted.or_else(|| facts.iter().position(fails)).unwrap_or(0);
    Ok((Checking::Generic { instances, shown }, Some(facts[shown].0)))
}

pub(super) fn generic_instance(hir: &Program, at: Context) -> Option<GenericInstance> {
    let Instantiation { instance, name, span, .. } = hir.instantiations[at.instance?];
    let name = match instance {
        Some(Instance::Function(function)) => hir.describe_function(function),
        Some(Instance::Datatype(datatype)) => hir.describe(Type::of(datatype)),
        // A package, or a candidate whose clause failed.
        _ => {
            let arguments: Vec<String> = instance_arguments(hir, at.scope).into_iter().map(|it| it.1).collect();
            format!("{name}({})", arguments.join(", "))
        }
    };
    Some(GenericInstance { name, needed_at: span })
}

/// For each parameter of the instance around `scope`: the type that it is, or else the type that it has.
pub(crate) fn instance_arguments(hir: &Program, scope: ScopeId) -> Vec<(DeclId, String)> {
    let Some(instance) = hir.scopes[scope].instantiation else { return Vec::new() };
    let own = hir.scope_chain(scope).take_while(|&it| hir.scopes[it].instantiation == Some(instance)).last();
    let argument = |&(_, decl): &(_, DeclId)| match hir.decls[decl].kind {
        DeclKind::Constant(value) | DeclKind::Variable(value) => {
            Some((decl, type_value(hir, value).or_else(|| known_type(hir, hir.ty(value)))?))
        }
        _ => None,
    };
    hir.scopes[own.unwrap_or(scope)].names.entries().iter().filter_map(argument).collect()
}

/// The type of what had `meaning` at `span`.
pub(super) fn type_of_meaning(cx: &mut Checker, at: Context, meaning: Meaning, span: Span) -> Option<String> {
    let value = match meaning {
        Meaning::Value(value) => value,
        named => ask::ask_at(cx, at, |cx| ask::value_of(cx, named, span)),
    };
    known_type(cx, cx.ty(value))
}

impl Explainer<'_, '_> {
    fn tree(&mut self, node: NodeId) -> Tree {
        with_stack(|| self.branch(node))
    }

    fn branch(&mut self, node: NodeId) -> Tree {
        let span = self.cx.span(node);
        match self.cx.ast.node(node) {
            Node::Parenthesised(inner) => self.tree(inner),
            Node::Sequence(_) if let Some((_, folded)) = folded_in(self.cx, node, self.instance) => self.tree(folded),
            Node::Prefix { operator, operand } => self.operator(Form::Prefix, &[operator], &[operand], span),
            Node::Postfix { operator, operand } => self.operator(Form::Postfix, &[operator], &[operand], span),
            Node::Infix { operator, left, right } => self.operator(Form::Infix, &[operator], &[left, right], span),
            Node::Ternary { left, operator, middle, second, right } => {
                let mut tree = self.operator(Form::Ternary, &[operator], &[left, middle, right], span);
                tree.label = format!("{} {}", tree.label, self.text(second));
                tree
            }
            Node::Brackets { base, operator, arguments } => {
                let operands: Vec<NodeId> = base.into_iter().chain(self.cx.nodes(arguments)).collect();
                let form = if base.is_some() { Form::Index } else { Form::Brackets };
                let label = self.cx.ast.symbol(operator).map_or(String::new(), |pair| pair.to_string());
                Tree { label, ..self.operator(form, &[operator], &operands, span) }
            }
            Node::Section(body) => self.section(body, span),
            Node::Chain(terms) => {
                let terms = self.cx.nodes(terms);
                let [operands, operators] =
                    [0, 1].map(|first| terms.iter().copied().skip(first).step_by(2).collect::<Vec<_>>());
                Tree { kind: TreeKind::Chain, ..self.operator(Form::Infix, &operators, &operands, span) }
            }
            Node::Call { callee, arguments } => {
                let mut operands = self.cx.nodes(arguments).to_vec();
                match self.cx.ast.node(callee) {
                    Node::Identifier(_) => self.call(TreeKind::Call, callee, &operands, span),
                    Node::Member { base, .. } if self.is_qualifier(base) => {
                        self.call(TreeKind::Call, callee, &operands, span)
                    }
                    Node::Member { base, name } => {
                        operands.insert(0, base);
                        self.call(TreeKind::MemberCall, name, &operands, span)
                    }
                    _ => {
                        operands.insert(0, callee);
                        Tree { label: String::new(), ..self.call(TreeKind::Call, callee, &operands, span) }
                    }
                }
            }
            Node::Member { base, name } if !self.is_qualifier(base) => self.call(TreeKind::Member, name, &[base], span),
            _ => {
                let (label, ty) = (self.text(node), self.type_at(span));
                Tree { kind: TreeKind::Operand, label, span, ty, calls: Vec::new(), operands: Vec::new() }
            }
        }
    }

    fn operator(&mut self, form: Form, operators: &[NodeId], operands: &[NodeId], span: Span) -> Tree {
        let operands = operands.iter().map(|&operand| self.tree(operand)).collect();
        let (mut calls, mut link_types) = (Vec::new(), Vec::new());
        for &operator in operators {
            let focus = self.cx.span(operator);
            if let (Some(name), Some(scope)) = (self.cx.ast.symbol(operator), self.scope)
                && (name != sym::BACKSLASH || form != Form::Prefix)
            {
                let fixity = ask::ask_in(self.cx, scope, |cx| operator_fixity(cx, name, form, focus));
                if !self.operators.contains(&fixity) {
                    self.operators.push(fixity);
                }
            }
            let fact = self.cx.record().operators.of(focus, self.instance).cloned();
            let resolution = fact
                .and_then(|(at, (call, result))| ask::ask_at(self.cx, at, |cx| operator_resolution(cx, &call, result)));
            link_types.push(resolution.as_ref().and_then(|resolution| resolution.result.clone()));
            calls.extend(resolution.map(|resolution| self.add(resolution)));
        }
        let ty = link_types.into_iter().collect::<Option<Vec<_>>>().and_then(|mut types| types.pop());
        let label = operators.iter().map(|&operator| self.text(operator)).collect::<Vec<_>>().join(" ");
        Tree { kind: TreeKind::Operator(form), label, span, ty: ty.or_else(|| self.type_at(span)), calls, operands }
    }

    /// The body is shown as in its first instance, which belongs to whoever called the section.
    fn section(&mut self, body: NodeId, span: Span) -> Tree {
        let (label, ty, outer) = (self.cx.quote(span), self.type_at(span), self.instance);
        let facts = self.cx.record().meanings.all(self.cx.span(body));
        let is_inside = |at: &Context| self.cx.instantiation_chain(at.instance).any(|link| Some(link) == outer);
        let mut contexts = facts.iter().map(|fact| fact.0);
        self.instance = contexts.clone().find(is_inside).or(contexts.next()).map_or(outer, |at| at.instance);
        let operands = vec![self.tree(body)];
        self.instance = outer;
        Tree { kind: TreeKind::Section, label, span, ty, calls: Vec::new(), operands }
    }

    fn call(&mut self, kind: TreeKind, callee: NodeId, operands: &[NodeId], span: Span) -> Tree {
        let operands = operands.iter().map(|&operand| self.tree(operand)).collect();
        let focus = match self.cx.ast.node(callee) {
            Node::Member { name, .. } => self.cx.span(name),
            _ => self.cx.span(callee),
        };
        let ty = self.type_at(span);
        let fact = self.cx.record().calls.of(focus, self.instance).cloned();
        let resolution = fact.map(|(at, call)| ask::ask_at(self.cx, at, |cx| call_resolution(cx, &call, focus, span)));
        let calls = resolution.map(|it| self.add(Resolution { result: ty.clone(), ..it })).into_iter().collect();
        Tree { kind, label: self.text(callee), span, ty, calls, operands }
    }

    fn add(&mut self, resolution: Resolution) -> usize {
        self.calls.push(resolution);
        self.calls.len() - 1
    }

    /// Whether `base` is a package or a type, which is part of a name and no operand.
    fn is_qualifier(&mut self, base: NodeId) -> bool {
        let span = self.cx.span(base);
        let Some(&(at, meaning)) = self.cx.record().meanings.of(span, self.instance) else { return false };
        ask::ask_at(self.cx, at, |cx| ask::as_qualifier(cx, meaning, span).is_ok())
    }

    fn type_at(&mut self, span: Span) -> Option<String> {
        let &(at, meaning) = self.cx.record().meanings.of(span, self.instance)?;
        type_of_meaning(self.cx, at, meaning, span)
    }

    fn text(&self, node: NodeId) -> String {
        self.cx.quote(self.cx.span(node))
    }
}

//! `match` and `if let`.

use sparrow_hir::*;
use sparrow_ir::Primitive;
use sparrow_syntax::{Diagnostic, Node, NodeId, NodeList, Span};

use super::alternatives::{is_alive, live_tag, named_alternative};
use super::{alias, binding};
use crate::errors::Finding;
use crate::{Checker, compile_time, conversions, datatypes, expressions, operators, record, scopes, statements};

/// A switch with fewer cases is compiled to comparisons anyway.
const FEWEST_TESTS_FOR_TABLE: usize = 3;

/// What is being matched.
#[derive(Clone, Copy)]
struct Subject {
    choice: DatatypeId,
    /// Names for the choice and for its tag, and what they are bound to.
    object: ExprId,
    tag: ExprId,
    bounds: [Bound; 2],
}

struct Arm {
    /// Empty for `else`.
    alternatives: Vec<u32>,
    guard: Option<ExprId>,
    body: ExprId,
    head: Span,
}

pub fn check_match(cx: &mut Checker, node: NodeId, subject: NodeId, arms: NodeList) -> ExprId {
    let (span, subject) = (cx.span(node), check_subject(cx, subject));
    let mut left: Vec<u32> = subject.map_or(Vec::new(), |subject| cx.alternatives(subject.choice).collect());
    let (mut reached, mut is_sound) = (Vec::new(), subject.is_some());
    for written in cx.nodes(arms) {
        let Node::Arm { patterns, guard, body } = cx.ast.node(written) else {
            is_sound = false;
            continue;
        };
        let patterns = cx.nodes(patterns);
        let arm = check_arm(cx, subject, &patterns, guard, body, cx.span(written));
        is_sound &= arm.alternatives.len() == patterns.len();
        if !is_sound || !warn_if_unreached(cx, &arm, &patterns, &left) {
            continue;
        }
        if arm.guard.is_none() {
            left.retain(|index| !patterns.is_empty() && !arm.alternatives.contains(index));
        }
        reached.push(arm);
    }
    match subject.filter(|_| is_sound) {
        Some(subject) if left.is_empty() => dispatch(cx, subject, reached, span),
        Some(Subject { choice, .. }) => {
            let is_guarded = reached.iter().flat_map(|arm| &arm.alternatives).any(|index| left.contains(index));
            cx.fail_as(span, Finding::MissingAlternatives { node, choice, missing: &left, is_guarded })
        }
        None => cx.hir.error(span),
    }
}

/// `if let pattern = subject`, which runs `then`, or else what `otherwise` gives.
pub fn check_if_let(
    cx: &mut Checker,
    (pattern, subject): (NodeId, NodeId),
    then: NodeId,
    otherwise: impl FnOnce(&mut Checker) -> ExprId,
    span: Span,
) -> ExprId {
    let subject = check_subject(cx, subject);
    let arm = check_arm(cx, subject, &[pattern], None, then, cx.span(pattern).to(cx.span(then)));
    let rest = Arm { alternatives: Vec::new(), guard: None, body: otherwise(cx), head: span };
    match subject.filter(|_| !arm.alternatives.is_empty()) {
        Some(subject) => dispatch(cx, subject, vec![arm, rest], span),
        None => cx.hir.error(span),
    }
}

/// `None` after an error.
fn check_subject(cx: &mut Checker, node: NodeId) -> Option<Subject> {
    let (value, span) = (expressions::check_value(cx, node), cx.span(node));
    let mut object = compile_time::viewed_at_run_time(cx, value);
    if cx.is_error(object) {
        return None;
    }
    // Each use of a name would otherwise empty it. The last use is moved all the same.
    if matches!(cx.expr(object).kind, ExprKind::Temporary(_)) {
        object = cx.hir.retype(object, cx.ty(object).mutable());
    }
    let Some(mut object) = choice_in(cx, object, span, &mut Vec::new()) else {
        cx.report(|cx| {
            let message = format!("only a choice has alternatives, and this is {}", cx.describe_value(value));
            Diagnostic::error("not-a-choice", span, message)
                .note("a `[choice]` datatype can be matched, and so can an `Optional`, a `Result` or a pointer to one")
        });
        return None;
    };
    let choice = cx.ty(object).datatype();
    if !cx.ty(object).is_place() && !cx.is_enumeration(choice) {
        object = conversions::spill(cx, object, Category::Const);
    }
    datatypes::field_indices(cx, choice);
    let (bound, object) = alias(cx.hir, None, object, span);
    let tag = live_tag(cx, object, span);
    let (bound_tag, tag) = alias(cx.hir, None, tag, span);
    Some(Subject { choice, object, tag, bounds: [bound, bound_tag] })
}

/// The choice that `value` is, has as its only field, or gives by its dot operator.
pub fn choice_in(cx: &mut Checker, value: ExprId, span: Span, wrappers: &mut Vec<DatatypeId>) -> Option<ExprId> {
    let datatype = cx.ty(value).datatype();
    if cx.is_choice(datatype) {
        return Some(conversions::follow_all(cx, value));
    }
    if datatypes::field_indices(cx, datatype).len() == 1 {
        let field = datatypes::field_type(cx, datatype, 0, span);
        if !field.is_reference() && cx.is_choice(field.datatype()) {
            return Some(expressions::field_of(cx, value, 0, span));
        }
    }
    operators::through_dot_operators(cx, value, true, None, span.into(), wrappers, &mut |cx, target, wrappers| {
        choice_in(cx, target, span, wrappers)
    })
}

/// A pattern that is wrong adds no alternative.
fn check_arm(
    cx: &mut Checker,
    subject: Option<Subject>,
    patterns: &[NodeId],
    guard: Option<NodeId>,
    body: NodeId,
    span: Span,
) -> Arm {
    let head = patterns.iter().map(|&it| cx.span(it)).reduce(Span::to);
    let head = head.unwrap_or(Span { end: span.end.min(span.start + "else".len() as u32), ..span });
    let (mut alternatives, mut condition) = (Vec::new(), None);
    let check = |cx: &mut Checker| {
        let mut bound = None;
        for &pattern in patterns {
            let Node::Pattern { name, variable } = cx.ast.node(pattern) else { continue };
            let found = subject.and_then(|subject| Some((subject, find_alternative(cx, subject.choice, name)?)));
            alternatives.extend(found.map(|(_, index)| index));
            bound = variable.and_then(|name| declare_name(cx, name, found, patterns.len() > 1)).or(bound);
        }
        let with_name = |hir: &mut Program, code| bound.map_or(code, |it| binding(hir, it, code, head));
        let guard = guard.map(|guard| statements::checked_condition(cx, guard));
        condition = guard.map(|guard| with_name(cx.hir, guard));
        let body = statements::scoped_statement(cx, body);
        [with_name(cx.hir, body)]
    };
    let body = statements::perhaps(cx, |cx| statements::in_new_block(cx, span, check));
    Arm { alternatives, guard: condition, body, head }
}

fn find_alternative(cx: &mut Checker, choice: DatatypeId, name: NodeId) -> Option<u32> {
    let (span, name) = (cx.span(name), cx.ast.symbol(name)?);
    let decls = scopes::lookup_inside(cx, cx.datatypes[choice].body, name);
    let decls = cx.hir.filter_decls(decls, |_, kind| matches!(kind, DeclKind::Field(..)));
    record::note_name(cx, span, decls);
    if decls == Decls::None {
        cx.report_as(Finding::UnknownAlternative { choice, name, span });
    }
    named_alternative(cx, decls).map(|(_, index)| index)
}

/// Declares `name` as the field of the alternative that was `found`.
fn declare_name(cx: &mut Checker, name: NodeId, found: Option<(Subject, u32)>, is_shared: bool) -> Option<Bound> {
    let (span, name) = (cx.span(name), cx.ast.symbol(name)?);
    let field = match found {
        Some((Subject { choice, .. }, index)) if !cx.holds_value(choice, index) => cx.fail_with(span, |cx| {
            let Field { name: alternative, span: declared, .. } = *cx.field(choice, index);
            Diagnostic::error("bad-pattern", span, format!("`{alternative}` holds no value for `{name}` to name"))
                .label(declared, "declared here, with no type")
                .help(format!("write `.{alternative}` alone"))
        }),
        Some(_) if is_shared => cx.fail_with(span, |_| {
            Diagnostic::error("bad-pattern", span, "an arm that lists several alternatives cannot name a value")
                .help("give this alternative an arm of its own")
        }),
        Some((subject, index)) => expressions::field_of(cx, subject.object, index, span),
        None => cx.hir.error(span),
    };
    let (bound, variable) = alias(cx.hir, Some(name), field, span);
    let decl = scopes::add_decl(cx, cx.scope, name, span, DeclKind::Variable(variable));
    record::note_name(cx, span, Decls::One(decl));
    Some(bound)
}

/// Warns of what in `arm` the arms before it leave nothing for. Gives whether any of it can be reached.
fn warn_if_unreached(cx: &mut Checker, arm: &Arm, patterns: &[NodeId], left: &[u32]) -> bool {
    let is_reached = left.iter().any(|index| patterns.is_empty() || arm.alternatives.contains(index));
    if !is_reached {
        cx.warn(|_| {
            Diagnostic::warning("unreachable-arm", arm.head, "this arm is never reached")
                .note("the first arm that fits runs, and those above take all that this one could")
        });
        return false;
    }
    for (position, (index, &pattern)) in arm.alternatives.iter().zip(patterns).enumerate() {
        if !left.contains(index) || arm.alternatives[..position].contains(index) {
            cx.warn(|cx| {
                let message = format!("`{}` has already been taken", cx.quote(cx.span(pattern)));
                Diagnostic::warning("unreachable-arm", cx.span(pattern), message)
            });
        }
    }
    true
}

/// The last of `arms` takes all that the others leave, and so needs no test.
fn dispatch(cx: &mut Checker, subject: Subject, mut arms: Vec<Arm>, span: Span) -> ExprId {
    let Some(last) = arms.pop() else { return cx.hir.error(span) };
    let mut chain = if arms.len() < FEWEST_TESTS_FOR_TABLE { last.body } else { as_only_other(cx, subject, &last) };
    let no = cx.hir.bool_constant(false, span);
    for Arm { alternatives, guard, body, head } in arms.into_iter().rev() {
        let fits = is_among(cx, subject, &alternatives, head);
        let condition = guard.map_or(fits, |guard| conversions::build_choice(cx, fits, guard, no, head));
        chain = cx.hir.void(ExprKind::If { condition, then: body, otherwise: Some(chain) }, span);
    }
    subject.bounds.into_iter().rev().fold(chain, |body, bound| binding(cx.hir, bound, body, span))
}

/// The body of the last `arm`, with the promise that no other tag exists. That spares a jump table its test of the range.
fn as_only_other(cx: &mut Checker, subject: Subject, arm: &Arm) -> ExprId {
    let fits = is_among(cx, subject, &arm.alternatives, arm.head);
    let (condition, no) = (cx.hir.negation(fits, arm.head), cx.hir.bool_constant(false, arm.head));
    let arguments = cx.hir.add_list(&[no]);
    let then = cx.hir.void(ExprKind::Primitive { op: Primitive::Assume, arguments }, arm.head);
    let promise = cx.hir.void(ExprKind::If { condition, then, otherwise: None }, arm.head);
    cx.hir.group(&[promise, arm.body], arm.head)
}

/// Whether one of `alternatives` is alive. With none, as for `else`, it is true.
fn is_among(cx: &mut Checker, subject: Subject, alternatives: &[u32], span: Span) -> ExprId {
    let tests: Vec<ExprId> = alternatives.iter().map(|&it| is_alive(cx.hir, subject.tag, it, span)).collect();
    let yes = cx.hir.bool_constant(true, span);
    tests.into_iter().rev().reduce(|rest, test| conversions::build_choice(cx, test, yes, rest, span)).unwrap_or(yes)
}

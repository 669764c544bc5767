//! Checking a sequence: its operands from left to right, and each operator once it has them.

use smallvec::{SmallVec, smallvec};
use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, Span, Symbol, sym};

use super::by_type::typed_sequence;
use super::fixity::DeclaredFixity;
use super::fold::Step;
use super::grouping::{group_terms, tree_of_steps};
use super::intent::{Resolution, check_intent};
use super::overrides::visible_from;
use super::resolve::{infix, resolve_operator};
use super::stages::{lookup_operator_name, searched_names};
use super::terms::Terms;
use super::unary::read_postfixes;
use super::{Form, OperatorCall, Resolved};
use crate::calls::Site;
use crate::errors::Finding;
use crate::{Checker, compile_time, conversions, datatypes, expressions, macros, record};

/// A checked operand, and where it is written.
pub type Operand = (ExprId, Span);

pub fn check_sequence(cx: &mut Checker, written: Terms) -> ExprId {
    let terms = read_postfixes(cx, written);
    if has_macro_operator(cx, terms) {
        let (steps, declared) = group_terms(cx, terms);
        return check_as_tree(cx, terms, &steps, &declared);
    }
    let sequence = Some(terms.node);
    if let [left, operator, right] = *terms.nodes(&cx.ast)
        && !cx.parts.record.is_on()
        && !terms.has_prefix(&cx.ast, 0)
        && !terms.has_postfix(&cx.ast, 0)
        && !terms.has_postfix(&cx.ast, 1)
    {
        // Half of all sequences are of this kind, and leave nothing to group.
        let first = expressions::check_value(cx, left);
        let second = compile_time::following(cx, first, |cx| expressions::check_value(cx, right));
        let operands = [(first, cx.span(left)), (second, cx.span(right))];
        return written_operator(cx, operator, Form::Infix, &operands, sequence).0.value;
    }
    let (mut steps, declared) = group_terms(cx, terms);
    if steps.iter().any(|step| is_unary_macro(cx, step)) {
        return check_as_tree(cx, terms, &steps, &declared);
    }
    let mut resolution = Resolution::default();
    let operand = if declared.iter().any(|declared| declared.is_typed) {
        typed_sequence(cx, terms, &mut steps, &declared, &mut resolution)
    } else {
        record::note_fold(cx, terms, &steps);
        let operand = |cx: &mut Checker, index| expressions::check_value(cx, terms.operand(&cx.ast, index));
        run_steps(cx, terms, &steps, &mut resolution, operand)
    };
    check_intent(cx, terms, &declared, &steps, Some(&resolution));
    let Some(operator) = terms.postfix(&cx.ast) else { return operand.0 };
    let (Resolved { value, function }, _) = written_operator(cx, operator, Form::Postfix, &[operand], sequence);
    if matches!(cx.ast.symbol(operator), Some(sym::PLUS | sym::MINUS))
        && function.is_some_and(|it| cx.functions[it].modifiers.intrinsic.is_some())
    {
        cx.tell(Finding::PostfixSign { operator, sequence: terms.node });
    }
    value
}

/// A macro takes the trees of its operands.
fn check_as_tree(cx: &mut Checker, terms: Terms, steps: &[Step], declared: &[DeclaredFixity]) -> ExprId {
    check_intent(cx, terms, declared, steps, None);
    record::note_fold(cx, terms, steps);
    let tree = tree_of_steps(cx, terms, steps);
    expressions::check_value(cx, tree)
}

/// The steps are in postfix order, so a loop and a stack walk them, however deep their tree is.
pub fn run_steps(
    cx: &mut Checker,
    terms: Terms,
    steps: &[Step],
    resolution: &mut Resolution,
    mut operand: impl FnMut(&mut Checker, usize) -> ExprId,
) -> Operand {
    let sequence = Some(terms.node);
    let mut stack: SmallVec<[Operand; 8]> = SmallVec::new();
    let waiting_before = cx.order.mark();
    for step in steps {
        let first = stack.len() - step.operand_count();
        let operands = &stack[first..];
        operands.iter().rev().for_each(|operand| cx.order.stop_waiting_for(operand.0));
        let result = match *step {
            Step::Operand(index) => {
                let value = operand(cx, index);
                resolution.operands.push((index as u32, value));
                (value, cx.span(terms.operand(&cx.ast, index)))
            }
            Step::Bare(index) => {
                let (bare, ..) = terms.split(&cx.ast, index);
                (expressions::check_value(cx, bare), cx.span(bare))
            }
            Step::Prefix(operator) => reduce(cx, operator, Form::Prefix, operands, sequence),
            Step::Postfix(operator) => reduce(cx, operator, Form::Postfix, operands, sequence),
            Step::Infix(index) | Step::Ternary(index, _) => {
                let form = if operands.len() == 2 { Form::Infix } else { Form::Ternary };
                let (resolved, span) = written_operator(cx, terms.operator(&cx.ast, index), form, operands, sequence);
                resolution.functions.push((index as u32, resolved.function));
                (resolved.value, span)
            }
            Step::Chain(ref links) => {
                let operators: Vec<NodeId> = links.iter().map(|&link| terms.operator(&cx.ast, link)).collect();
                let (result, functions) = check_chain(cx, &operators, operands, sequence);
                resolution.functions.extend(links.iter().map(|&link| link as u32).zip(functions));
                result
            }
        };
        stack.truncate(first);
        compile_time::await_evaluation(cx, result.0);
        stack.push(result);
    }
    cx.order.stop_waiting_since(waiting_before);
    stack[0]
}

#[inline]
fn reduce(cx: &mut Checker, operator: NodeId, form: Form, operands: &[Operand], sequence: Option<NodeId>) -> Operand {
    let (resolved, span) = written_operator(cx, operator, form, operands, sequence);
    (resolved.value, span)
}

/// Resolves the call that `operator` makes, and gives it with the place of the whole call.
pub fn written_operator(
    cx: &mut Checker,
    operator: NodeId,
    form: Form,
    operands: &[Operand],
    sequence: Option<NodeId>,
) -> (Resolved, Span) {
    let focus = cx.span(operator);
    let whole = focus.to(operands[0].1).to(operands[operands.len() - 1].1);
    let Some(name) = cx.ast.symbol(operator) else { return (cx.hir.error(whole).into(), whole) };
    let (operands, operand_spans) = match *operands {
        [(left, left_span), (right, right_span)] => {
            (SmallVec::from_slice(&[left, right]), SmallVec::from_slice(&[left_span, right_span]))
        }
        _ => operands.iter().copied().unzip(),
    };
    let call = OperatorCall { name, form, operands, operand_spans, site: Site { whole, focus }, sequence };
    let result = resolve_operator(cx, &call);
    record::note_operator(cx, &call, result.value);
    (result, whole)
}

/// `a < b <= c` as `a < b && b <= c`, with each operand evaluated at most once. Also gives each link's function.
fn check_chain(
    cx: &mut Checker,
    operators: &[NodeId],
    operands: &[Operand],
    sequence: Option<NodeId>,
) -> (Operand, Vec<Option<FunctionId>>) {
    let span = operands[0].1.to(operands[operands.len() - 1].1);
    let mut operands = operands.to_vec();
    let last = operands.len() - 1;
    let mut bound: Vec<_> = (0..last)
        .map(|index| {
            if is_read_before(cx, operators[index], operands[index], operands[index + 1]) {
                let object = conversions::follow_all(cx, operands[index].0);
                operands[index].0 = conversions::load(cx, object);
                return Some(cx.hir.bind(&mut operands[index].0));
            }
            conversions::share(cx, &mut operands[index].0)
        })
        .collect();
    bound.push(None);
    let (links, functions): (Vec<ExprId>, _) = operators
        .iter()
        .zip(operands.windows(2))
        .map(|(&operator, pair)| written_operator(cx, operator, Form::Infix, pair, sequence).0)
        .map(|link| (link.value, link.function))
        .unzip();
    let mut rest = links[last - 1];
    for index in (0..last - 1).rev() {
        let both = infix(cx, sym::AND, links[index], rest, span);
        rest = conversions::with_bound(cx, bound[index + 1], both);
    }
    ((conversions::with_bound(cx, bound[0], rest), span), functions)
}

/// Whether a link takes `left` by value, and so must read it before `right` runs, which may change it.
fn is_read_before(cx: &mut Checker, operator: NodeId, left: Operand, right: Operand) -> bool {
    let Expr { ty, is_constant, .. } = *cx.expr(left.0);
    if is_constant
        || !ty.is_place() && !ty.is_reference()
        || cx.is_pure(right.0)
        || !datatypes::is_bitwise(cx, ty.base())
    {
        return false;
    }
    if !ty.is_reference() && cx.scalar_of(ty).is_some() {
        return true;
    }
    let called = cx.try_out(|cx| written_operator(cx, operator, Form::Infix, &[left, right], None).0.function);
    let is_by_address = |it: &Parameter| it.ty.base() == ty.base() && (it.ty.is_place() || it.ty.is_reference());
    called.is_some_and(|called| {
        let parameters = &cx.functions[called].parameters;
        parameters.iter().any(|it| it.ty == ty.base()) && !parameters.iter().any(is_by_address)
    })
}

/// Checks an operator call whose operands are already grouped.
pub fn grouped_operator(cx: &mut Checker, node: NodeId) -> ExprId {
    let (operator, form, nodes): (_, _, SmallVec<[NodeId; 3]>) = match cx.ast.node(node) {
        Node::Prefix { operator, operand } if cx.ast.symbol(operator) == Some(sym::BACKSLASH) => {
            return expressions::function_pointer(cx, operand, cx.span(node));
        }
        Node::Prefix { operator, operand } => (operator, Form::Prefix, smallvec![operand]),
        Node::Postfix { operator, operand } => (operator, Form::Postfix, smallvec![operand]),
        Node::Infix { operator, left, right } => (operator, Form::Infix, smallvec![left, right]),
        Node::Ternary { left, operator, middle, right, .. } => {
            (operator, Form::Ternary, smallvec![left, middle, right])
        }
        Node::Chain(terms) => {
            let terms = cx.nodes(terms);
            let operands: Vec<Operand> =
                terms.iter().step_by(2).map(|&term| (expressions::check_value(cx, term), cx.span(term))).collect();
            let operators: Vec<NodeId> = terms.into_iter().skip(1).step_by(2).collect();
            let ((value, _), _) = check_chain(cx, &operators, &operands, None);
            return value;
        }
        _ => return cx.hir.error(cx.span(node)),
    };
    if let Some((name, decls)) = macro_operator(cx, operator, form) {
        let site = Site { whole: cx.span(node), focus: cx.span(operator) };
        let meaning = macros::call_macro(cx, name, decls, &nodes, site);
        return expressions::value_of(cx, meaning, site.whole);
    }
    let operands: SmallVec<[Operand; 3]> =
        nodes.into_iter().map(|node| (with_stack(|| expressions::check_value(cx, node)), cx.span(node))).collect();
    reduce(cx, operator, form, &operands, None).0
}

fn has_macro_operator(cx: &mut Checker, terms: Terms) -> bool {
    (0..terms.nodes(&cx.ast).len() / 2).any(|index| {
        let operator = terms.operator(&cx.ast, index);
        let form = if index < terms.infix_count() { Form::Infix } else { Form::Postfix };
        macro_operator(cx, operator, form).is_some()
    })
}

#[inline]
fn is_unary_macro(cx: &mut Checker, step: &Step) -> bool {
    match *step {
        Step::Prefix(operator) => macro_operator(cx, operator, Form::Prefix).is_some(),
        Step::Postfix(operator) => macro_operator(cx, operator, Form::Postfix).is_some(),
        _ => false,
    }
}

/// The name under which `operator` is a macro in the present scope, and its declarations.
pub fn macro_operator(cx: &mut Checker, operator: NodeId, form: Form) -> Option<(Symbol, Decls)> {
    let name = cx.ast.symbol(operator).filter(|&name| visible_from(cx, name, form, cx.span(operator)).has_macro)?;
    searched_names(cx, name, form).find_map(|name| {
        let decls = lookup_operator_name(cx, name, cx.span(operator));
        cx.has_macro(decls).then_some((name, decls))
    })
}

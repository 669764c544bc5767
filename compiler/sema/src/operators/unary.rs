//! The levels of prefix and postfix operators, and the postfix operators that stand in the middle of a sequence.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId, Span, Symbol, is_symbols, sym};

use super::Form;
use super::fixity::{find_level, fixity_key, fixity_of};
use super::fold::Unary;
use super::terms::Terms;
use crate::Checker;

#[derive(Clone, Copy)]
pub struct UnaryLevel {
    pub level: f64,
    pub declared_by: DeclId,
}

/// What `oper_prefix_<name>` or `oper_postfix_<name>` says in the present scope.
pub fn unary_level(cx: &mut Checker, name: Symbol, form: Form, used: Span) -> Option<UnaryLevel> {
    let (key, is_prefix) = (fixity_key(cx, cx.scope, name), form == Form::Prefix);
    let read = |cx: &mut Checker| {
        let setting = format!("oper_{}_{name}", if is_prefix { "prefix" } else { "postfix" });
        find_level(cx, &setting, used).map(|(level, declared_by)| UnaryLevel { level, declared_by })
    };
    cx.cached(
        |it| if is_prefix { &mut it.operators.prefix_levels } else { &mut it.operators.postfix_levels },
        key,
        |cx| cx.within(key.0, read),
    )
}

fn level_of(cx: &mut Checker, operator: NodeId, form: Form) -> Option<f64> {
    let name = cx.ast.symbol(operator)?;
    Some(unary_level(cx, name, form, cx.span(operator))?.level)
}

/// `terms`, with each postfix operator that has a level made part of the operand before it: `[3 km (+ 40) m]` gives
/// `[(3 km) + (40 m)]`. Like that of a prefix operator, its reach is left to the fold.
#[inline]
pub fn read_postfixes(cx: &mut Checker, terms: Terms) -> Terms {
    let is_in_middle = |cx: &mut Checker, index| {
        infix_after_postfix(cx, terms.operator(&cx.ast, index), terms.operand(&cx.ast, index + 1)).is_some()
    };
    // After a lone operand, there is nothing that a level could decide.
    let last = terms.postfix(&cx.ast).filter(|_| terms.infix_count() > 0 || terms.has_prefix(&cx.ast, 0));
    let has_any = last.is_some_and(|operator| level_of(cx, operator, Form::Postfix).is_some())
        || (0..terms.infix_count()).any(|index| is_in_middle(cx, index));
    if has_any { with_postfixes_attached(cx, terms) } else { terms }
}

/// If `operator` is postfix before `operand`: the symbols that are then infix, and what is left of the operand.
#[inline]
fn infix_after_postfix(cx: &mut Checker, operator: NodeId, operand: NodeId) -> Option<(NodeId, NodeId)> {
    let Node::Prefix { operator: symbols, operand: rest } = cx.ast.node(operand) else { return None };
    level_of(cx, operator, Form::Postfix)?;
    let name = cx.ast.symbol(symbols)?;
    (name != sym::BACKSLASH && is_symbols(name.as_str())).then_some((symbols, rest))
}

fn with_postfixes_attached(cx: &mut Checker, terms: Terms) -> Terms {
    let attach = |cx: &mut Checker, operand, operator| {
        let span = cx.span(operand).to(cx.span(operator));
        cx.hir.ast.add(Node::Postfix { operator, operand }, span)
    };
    let (mut nodes, mut left) = (Vec::new(), terms.operand(&cx.ast, 0));
    for index in 0..terms.infix_count() {
        let (mut operator, mut right) = (terms.operator(&cx.ast, index), terms.operand(&cx.ast, index + 1));
        while let Some(rest) = infix_after_postfix(cx, operator, right) {
            left = attach(cx, left, operator);
            (operator, right) = rest;
        }
        nodes.extend([left, operator]);
        left = right;
    }
    match terms.postfix(&cx.ast) {
        Some(operator) if level_of(cx, operator, Form::Postfix).is_some() => nodes.push(attach(cx, left, operator)),
        last => nodes.extend([left].into_iter().chain(last)),
    }
    terms.reread(&mut cx.hir.ast, &nodes)
}

/// The unary operators whose reach depends on their levels, in source order.
pub fn unary_operators(cx: &mut Checker, terms: Terms) -> SmallVec<[Unary; 4]> {
    let mut unary = SmallVec::new();
    // Nothing can take the last operand from its prefix operators, unless it has a postfix one.
    let last = terms.infix_count();
    for operand in 0..last + usize::from(terms.has_postfix(&cx.ast, last)) {
        if !terms.has_prefix(&cx.ast, operand) && !terms.has_postfix(&cx.ast, operand) {
            continue;
        }
        let (_, prefixes, postfixes) = terms.split(&cx.ast, operand);
        for operator in prefixes {
            let level = level_of(cx, operator, Form::Prefix)
                .unwrap_or_else(|| fixity_of(cx, sym::PREFIX_LEVEL, cx.span(operator)).fixity.precedence);
            unary.push(Unary { operator, operand, is_prefix: true, level });
        }
        for operator in postfixes {
            let level = level_of(cx, operator, Form::Postfix).unwrap_or(0.0);
            unary.push(Unary { operator, operand, is_prefix: false, level });
        }
    }
    unary
}

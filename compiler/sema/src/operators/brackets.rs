//! `⌊x⌋` and `v[i]`: operators that enclose their operands.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{NodeId, NodeList, Span};

use super::resolve::resolve_operator;
use super::sequence::macro_operator;
use super::{Form, OperatorCall};
use crate::calls::Site;
use crate::{Checker, expressions, macros, record};

pub fn check_brackets(cx: &mut Checker, base: Option<NodeId>, operator: NodeId, list: NodeList, whole: Span) -> ExprId {
    let Some(name) = cx.ast.symbol(operator) else { return cx.hir.error(whole) };
    let form = if base.is_some() { Form::Index } else { Form::Brackets };
    let site = Site { whole, focus: cx.span(operator) };
    let nodes: SmallVec<[NodeId; 4]> = base.into_iter().chain(cx.nodes(list)).collect();
    if let Some((name, decls)) = macro_operator(cx, operator, form) {
        let meaning = macros::call_macro(cx, name, decls, &nodes, site);
        return expressions::value_of(cx, meaning, whole);
    }
    let operands = SmallVec::from_slice(&expressions::check_arguments(cx, &nodes));
    // The elements of a pack have no places of their own.
    let operand_spans = nodes.iter().filter(|_| nodes.len() == operands.len()).map(|&node| cx.span(node)).collect();
    let call = OperatorCall { name, form, operands, operand_spans, site, sequence: None };
    let value = resolve_operator(cx, &call).value;
    record::note_operator(cx, &call, value);
    value
}

//! How an operator groups in some scope, and which declarations say so.

use sparrow_sema::Checker;
use sparrow_sema::ask::{self, DeclaredFixity, Form, UnaryLevel};
use sparrow_syntax::{Span, Symbol, sym};

#[derive(Clone, Debug, PartialEq)]
pub struct OperatorFixity {
    pub name: String,
    pub form: Form,
    /// Brackets have none, nor has a postfix operator that declares no level.
    pub precedence: Option<f64>,
    /// Whether the precedence is that of `oper_precedence_default`.
    pub is_default: bool,
    pub precedence_span: Option<Span>,
    /// Only an operator between operands has one.
    pub associativity: Option<Associativity>,
    /// `None` where nothing is declared, which means left.
    pub associativity_span: Option<Span>,
    pub family: Option<String>,
    /// The operator that closes its middle operand.
    pub second: Option<String>,
    /// Whether an overload's own precedence counts.
    pub is_typed: bool,
    /// For a derived operator, the one whose settings it has.
    pub inherited_from: Option<String>,
    /// Whether `oper_prefix_` or `oper_postfix_` declares its precedence.
    pub has_own_level: bool,
    /// Whether `name` is a pattern such as `_.`, which stands for the operators that are derived by it.
    pub is_pattern: bool,
    /// The declaration of a later import, which disagrees and is passed over.
    pub rival_span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
    Chained,
}

/// In the present scope.
pub(super) fn operator_fixity(cx: &mut Checker, name: Symbol, form: Form, used: Span) -> OperatorFixity {
    let mut answer = OperatorFixity {
        name: name.to_string(),
        form,
        precedence: None,
        is_default: false,
        precedence_span: None,
        associativity: None,
        associativity_span: None,
        family: None,
        second: None,
        is_typed: false,
        inherited_from: None,
        has_own_level: false,
        is_pattern: false,
        rival_span: None,
    };
    if matches!(form, Form::Prefix | Form::Postfix)
        && let Some(UnaryLevel { level, declared_by }) = ask::unary_level(cx, name, form, used)
    {
        let precedence_span = Some(cx.decls[declared_by].span);
        return OperatorFixity { precedence: Some(level), precedence_span, has_own_level: true, ..answer };
    }
    if matches!(form, Form::Postfix | Form::Brackets | Form::Index) {
        return answer;
    }
    let DeclaredFixity { fixity, is_typed, precedence_from, associativity_from, inherited_from, rival, .. } =
        ask::fixity_of(cx, if form == Form::Prefix { sym::PREFIX_LEVEL } else { name }, used);
    answer.precedence = Some(fixity.precedence);
    answer.is_default = precedence_from.is_none();
    let level = precedence_from.or_else(|| ask::fixity_of(cx, sym::DEFAULT_LEVEL, used).precedence_from);
    answer.precedence_span = level.map(|decl| cx.decls[decl].span);
    answer.rival_span = rival.map(|(_, _, decl)| cx.decls[decl].span);
    if form == Form::Prefix {
        return answer;
    }
    let owner = inherited_from.unwrap_or(name);
    let side = associativity_from.map(|decl| cx.decls[decl].span);
    let (associativity, associativity_span) = match fixity {
        _ if fixity.is_chained => (Associativity::Chained, switch_span(cx, "chained", owner)),
        _ if fixity.is_non_associative => (Associativity::None, switch_span(cx, "nonassoc", owner)),
        _ if fixity.is_right_associative => (Associativity::Right, side),
        _ => (Associativity::Left, side),
    };
    OperatorFixity {
        associativity: Some(associativity),
        associativity_span,
        family: fixity.family.map(|family| family.to_string()),
        second: fixity.second.map(|second| second.to_string()),
        is_typed,
        inherited_from: inherited_from.map(|inner| inner.to_string()),
        ..answer
    }
}

fn switch_span(cx: &mut Checker, switch: &str, operator: Symbol) -> Option<Span> {
    let decls = ask::lookup(cx, Symbol::new(&format!("oper_{switch}_{operator}")));
    cx.entries(decls).into_iter().min_by_key(|entry| entry.1).map(|(decl, _)| cx.decls[decl].span)
}

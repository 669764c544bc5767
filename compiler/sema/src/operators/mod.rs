//! Operators: grouping a flat sequence, and resolving each call in it.

mod direct;
mod dot;
mod fallbacks;
mod fixity;
pub mod fold;
mod selection;
mod sequence;
mod typed;
mod visible;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use sparrow_syntax::{NodeId, Span, Symbol, sym};

pub(crate) use self::fixity::Declared;
pub(crate) use self::sequence::Terms;
pub(crate) use self::typed::Reading;
use crate::Compilation;
use crate::calls::Site;
use crate::model::*;

#[derive(Default)]
pub(crate) struct OperatorCaches {
    /// By symbol index.
    names: Vec<Option<OperatorNames>>,
    fixities: FxHashMap<(ScopeId, Symbol), Declared>,
    visible: FxHashMap<(ScopeId, Symbol, Form), visible::Visible>,
    own_precedences: FxHashMap<TemplateId, Option<f64>>,
    /// How many transparent operands the present call has seen through.
    unwrapped: usize,
    /// The function that the last operator call resolved to.
    pub last_called: Option<FunctionId>,
}

impl OperatorCaches {
    pub fn forget_fixities(&mut self) {
        self.fixities.clear();
        self.visible.clear();
    }
}

#[derive(Clone, Copy)]
pub(crate) struct OperatorNames {
    pub prefix: Symbol,
    pub postfix: Symbol,
    /// For `op=`, the `op`.
    pub assigned: Option<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Prefix,
    Infix,
    Postfix,
    Ternary,
}

#[derive(Clone)]
pub(crate) struct OperatorCall {
    pub name: Symbol,
    pub form: Form,
    pub operands: SmallVec<[ExprId; 3]>,
    /// Where each operand is written, parentheses included.
    pub operand_spans: SmallVec<[Span; 3]>,
    pub site: Site,
    /// The sequence that it is part of.
    pub sequence: Option<NodeId>,
}

impl Compilation {
    #[inline]
    pub(crate) fn operator_names(&mut self, name: Symbol) -> OperatorNames {
        if let Some(&Some(names)) = self.operators.names.get(name.index()) {
            return names;
        }
        let text = name.as_str();
        let is_compound =
            !matches!(name, sym::ASSIGN | sym::EQUAL | sym::NOT_EQUAL | sym::LESS_EQUAL | sym::GREATER_EQUAL);
        let names = OperatorNames {
            prefix: Symbol::new(&format!("pre_{text}")),
            postfix: Symbol::new(&format!("post_{text}")),
            assigned: text.strip_suffix('=').filter(|_| is_compound).map(Symbol::new),
        };
        if self.operators.names.len() <= name.index() {
            self.operators.names.resize(name.index() + 1, None);
        }
        self.operators.names[name.index()] = Some(names);
        names
    }

    /// Resolves an operator call, or reports why it cannot be.
    pub(crate) fn operator(&mut self, call: &OperatorCall) -> ExprId {
        self.operators.last_called = None;
        if self.any_error(&call.operands) {
            return self.error_expr(call.site.whole);
        }
        if let Some(direct) = self.handled_directly(call) {
            return direct;
        }
        let Some(result) = self.try_operator(call).or_else(|| self.special_as_operator(call)) else {
            self.report_failed_operator(call);
            return self.error_expr(call.site.whole);
        };
        // A sign does not stop a literal from being one.
        if call.form == Form::Prefix
            && matches!(call.name, sym::PLUS | sym::MINUS)
            && self.expr(call.operands[0]).is_int_literal
            && self.expr(result).is_constant
            && self.ty(result) == self.known.int
            && let Some(kind) = self.evaluate(result)
        {
            return self.hir.exprs.push(Expr { kind, is_int_literal: true, ..*self.expr(result) });
        }
        result
    }

    #[inline]
    pub(crate) fn try_operator(&mut self, call: &OperatorCall) -> Option<ExprId> {
        self.attempts_on(&call.operands, |this, attempt| {
            this.resolve_operator(call.name, call.form, &call.operands, attempt, call.site, &mut Vec::new())
        })
    }

    /// `x typeOf` and the like, whose operands are checked by now.
    fn special_as_operator(&mut self, call: &OperatorCall) -> Option<ExprId> {
        let decls = self.lookup(call.name);
        let special = self.special_among(decls)?;
        let nodes: Vec<NodeId> =
            call.operands.iter().map(|&operand| self.embed(Meaning::Value(operand), self.expr(operand).span)).collect();
        let meaning = self.special(special, &nodes, call.site);
        Some(self.value_of(meaning, call.site.whole))
    }

    /// An operator call that the compiler itself makes.
    fn implied_operator(&mut self, name: Symbol, form: Form, operands: SmallVec<[ExprId; 3]>, span: Span) -> ExprId {
        let operand_spans = SmallVec::new();
        self.operator(&OperatorCall { name, form, operands, operand_spans, site: span.into(), sequence: None })
    }

    pub(crate) fn infix(&mut self, name: Symbol, left: ExprId, right: ExprId, span: Span) -> ExprId {
        self.implied_operator(name, Form::Infix, smallvec![left, right], span)
    }

    pub(crate) fn postfix(&mut self, name: Symbol, operand: ExprId, span: Span) -> ExprId {
        self.implied_operator(name, Form::Postfix, smallvec![operand], span)
    }
}

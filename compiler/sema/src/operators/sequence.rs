//! Checking a sequence: its operands from left to right, and each operator once it has them.

use smallvec::{SmallVec, smallvec};
use sparrow_syntax::{Node, NodeId, NodeList, Span, Symbol, sym};

use super::fold::{self, Fixity, Step, Steps};
use super::{Declared, Form, OperatorCall};
use crate::Compilation;
use crate::calls::Site;
use crate::compilation::with_stack;
use crate::model::*;

/// A checked operand, and where it is written.
pub(super) type Operand = (ExprId, Span);

/// The terms of a sequence.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub node: NodeId,
    list: NodeList,
}

impl Terms {
    /// The number of infix operators.
    pub fn infix_count(self) -> usize {
        (self.list.len() - 1) / 2
    }
}

impl Compilation {
    pub(crate) fn terms(&self, node: NodeId) -> Option<Terms> {
        match self.ast.node(node) {
            Node::Sequence(list) => Some(Terms { node, list }),
            _ => None,
        }
    }

    pub(crate) fn operand_node(&self, terms: Terms, index: usize) -> NodeId {
        self.ast.list(terms.list)[2 * index]
    }

    pub(crate) fn operator_node(&self, terms: Terms, index: usize) -> NodeId {
        self.ast.list(terms.list)[2 * index + 1]
    }

    fn postfix_node(&self, terms: Terms) -> Option<NodeId> {
        self.ast.list(terms.list).last().copied().filter(|_| terms.list.len().is_multiple_of(2))
    }

    fn has_prefix(&self, terms: Terms, index: usize) -> bool {
        matches!(self.ast.node(self.operand_node(terms, index)), Node::Prefix { .. })
    }

    pub(crate) fn sequence(&mut self, node: NodeId, list: NodeList) -> ExprId {
        let terms = Terms { node, list };
        if self.has_macro_operator(terms) {
            // A macro takes the trees of its operands.
            let tree = self.folded_tree(terms);
            return self.expression(tree);
        }
        if let [left, operator, right] = *self.ast.list(list)
            && !self.options.record
            && !self.has_prefix(terms, 0)
        {
            // Half of all sequences are of this kind, and leave nothing to group.
            let first = self.expression(left);
            let second = self.following(first, |this| this.expression(right));
            let operands = [(first, self.span(left)), (second, self.span(right))];
            return self.written_operator(operator, Form::Infix, &operands, Some(node)).0;
        }
        let (steps, declared) = self.group_terms(terms);
        let (value, span) = if declared.iter().any(|declared| declared.is_typed) {
            self.typed_sequence(terms, &steps, &declared)
        } else {
            self.record_fold(terms, &steps);
            self.run_steps(terms, &steps, |this, index| this.expression(this.operand_node(terms, index)))
        };
        match self.postfix_node(terms) {
            Some(operator) => {
                let (result, _) = self.written_operator(operator, Form::Postfix, &[(value, span)], Some(node));
                self.check_trailing_sign(operator, node);
                result
            }
            None => value,
        }
    }

    fn has_macro_operator(&mut self, terms: Terms) -> bool {
        (0..terms.list.len() / 2).any(|index| {
            let operator = self.operator_node(terms, index);
            let form = if index < terms.infix_count() { Form::Infix } else { Form::Postfix };
            self.macro_operator(operator, form).is_some()
        })
    }

    /// The name under which `operator` is a macro in the present scope, and its declarations.
    fn macro_operator(&mut self, operator: NodeId, form: Form) -> Option<(Symbol, Decls)> {
        let name = self.ast.symbol(operator).filter(|&name| self.visible(name, form, self.span(operator)).has_macro)?;
        self.searched_names(name, form).find_map(|name| {
            let decls = self.lookup_operator_name(name, self.span(operator));
            self.has_macro(decls).then_some((name, decls))
        })
    }

    /// Groups the infix operators by the declarations in scope, which it also gives unless it needed none.
    pub(crate) fn group_terms(&mut self, terms: Terms) -> (Steps, SmallVec<[Declared; 4]>) {
        // A lone operator competes with nothing, so `using oper_precedence_+ = oper_precedence_* + 1` is no cycle.
        match terms.infix_count() {
            0 => return (smallvec![Step::Operand(0)], SmallVec::new()),
            1 if !self.has_prefix(terms, 0) => {
                return (smallvec![Step::Operand(0), Step::Operand(1), Step::Infix(0)], SmallVec::new());
            }
            _ => {}
        }
        let declared = self.declared_fixities(terms);
        let fixities: SmallVec<[Fixity; 4]> = declared.iter().map(|declared| declared.fixity).collect();
        let (steps, errors) = self.fold_terms(terms, &fixities);
        if let Some(&error) = errors.first() {
            self.report(|this| this.fold_error(terms, &steps, &declared, error));
        }
        if let Some(disputed) = declared.iter().find(|declared| declared.rival.is_some()) {
            let rivals: Vec<Fixity> = declared.iter().map(|it| it.rival.map_or(it.fixity, |rival| rival.0)).collect();
            let (other, _) = self.fold_terms(terms, &rivals);
            if other != steps {
                self.warn(|this| this.disputed_grouping(terms, &steps, &other, disputed));
            }
        }
        (steps, declared)
    }

    pub(crate) fn declared_fixities(&mut self, terms: Terms) -> SmallVec<[Declared; 4]> {
        let fixity = |index| {
            let operator = self.operator_node(terms, index);
            self.fixity(self.ast.symbol(operator).unwrap_or(sym::DEFAULT_LEVEL), self.span(operator))
        };
        (0..terms.infix_count()).map(fixity).collect()
    }

    pub(crate) fn fold_terms(&mut self, terms: Terms, fixities: &[Fixity]) -> (Steps, Vec<fold::FoldError>) {
        let prefixed = (0..fixities.len()).find(|&index| self.has_prefix(terms, index));
        let prefix_level = prefixed.map_or(0.0, |index| {
            self.fixity(sym::PREFIX_LEVEL, self.span(self.operand_node(terms, index))).fixity.precedence
        });
        fold::fold(fixities, |index| self.has_prefix(terms, index), prefix_level)
    }

    /// An operand without its prefix operators, and those operators, outermost first.
    fn split_prefixes(&self, mut node: NodeId) -> (NodeId, SmallVec<[NodeId; 2]>) {
        let mut operators = SmallVec::new();
        while let Node::Prefix { operator, operand } = self.ast.node(node)
            && self.ast.symbol(operator) != Some(sym::BACKSLASH)
        {
            operators.push(operator);
            node = operand;
        }
        (node, operators)
    }

    pub(super) fn run_steps(
        &mut self,
        terms: Terms,
        steps: &[Step],
        mut operand: impl FnMut(&mut Self, usize) -> ExprId,
    ) -> Operand {
        let sequence = Some(terms.node);
        let mut stack: SmallVec<[Operand; 8]> = SmallVec::new();
        let waiting_before = self.context.waiting.len();
        for step in steps {
            let first = stack.len() - step.operand_count();
            let operands = &stack[first..];
            for operand in operands.iter().rev() {
                self.context.waiting.pop_if(|waiting| *waiting == operand.0);
            }
            let result = match *step {
                Step::Operand(index) => (operand(self, index), self.span(self.operand_node(terms, index))),
                Step::Bare(index) => {
                    let (bare, _) = self.split_prefixes(self.operand_node(terms, index));
                    (self.expression(bare), self.span(bare))
                }
                Step::Prefixes(index) => {
                    let (_, operators) = self.split_prefixes(self.operand_node(terms, index));
                    let apply =
                        |operand, &operator| self.written_operator(operator, Form::Prefix, &[operand], sequence);
                    operators.iter().rev().fold(operands[0], apply)
                }
                Step::Infix(index) => {
                    self.written_operator(self.operator_node(terms, index), Form::Infix, operands, sequence)
                }
                Step::Ternary(index, _) => {
                    self.written_operator(self.operator_node(terms, index), Form::Ternary, operands, sequence)
                }
                Step::Chain(ref links) => {
                    let operators: Vec<NodeId> = links.iter().map(|&link| self.operator_node(terms, link)).collect();
                    self.chain(&operators, operands, sequence)
                }
            };
            stack.truncate(first);
            self.await_evaluation(result.0);
            stack.push(result);
        }
        self.context.waiting.truncate(waiting_before);
        stack[0]
    }

    pub(super) fn written_operator(
        &mut self,
        operator: NodeId,
        form: Form,
        operands: &[Operand],
        sequence: Option<NodeId>,
    ) -> Operand {
        let focus = self.span(operator);
        let whole = focus.to(operands[0].1).to(operands[operands.len() - 1].1);
        let Some(name) = self.ast.symbol(operator) else { return (self.error_expr(whole), whole) };
        let (operands, operand_spans) = match *operands {
            [(left, left_span), (right, right_span)] => {
                (SmallVec::from_slice(&[left, right]), SmallVec::from_slice(&[left_span, right_span]))
            }
            _ => operands.iter().copied().unzip(),
        };
        let call = OperatorCall { name, form, operands, operand_spans, site: Site { whole, focus }, sequence };
        let result = self.operator(&call);
        self.check_precedence_is_imported(&call);
        self.record_operator(&call, result);
        (result, whole)
    }

    /// `a < b <= c` as `a < b && b <= c`, with each operand evaluated at most once.
    fn chain(&mut self, operators: &[NodeId], operands: &[Operand], sequence: Option<NodeId>) -> Operand {
        let span = operands[0].1.to(operands[operands.len() - 1].1);
        let mut operands = operands.to_vec();
        let last = operands.len() - 1;
        let mut bound: Vec<_> = (0..last)
            .map(|index| {
                if self.is_read_before(operators[index], operands[index], operands[index + 1]) {
                    let object = self.follow_all(operands[index].0);
                    operands[index].0 = self.load(object);
                    return Some(self.bind(&mut operands[index].0));
                }
                self.share(&mut operands[index].0)
            })
            .collect();
        bound.push(None);
        let links: Vec<ExprId> = operators
            .iter()
            .zip(operands.windows(2))
            .map(|(&operator, pair)| self.written_operator(operator, Form::Infix, pair, sequence).0)
            .collect();
        let mut rest = links[last - 1];
        for index in (0..last - 1).rev() {
            let both = self.infix(sym::AND, links[index], rest, span);
            rest = self.with_bound(bound[index + 1], both);
        }
        (self.with_bound(bound[0], rest), span)
    }

    /// Whether a link takes `left` by value, and so must read it before `right` runs, which may change it.
    fn is_read_before(&mut self, operator: NodeId, left: Operand, right: Operand) -> bool {
        let Expr { ty, is_constant, .. } = *self.expr(left.0);
        if is_constant || !ty.is_place() && !ty.is_reference() || self.is_pure(right.0) || !self.is_bitwise(ty.base()) {
            return false;
        }
        if !ty.is_reference() && self.scalar_of(ty).is_some() {
            return true;
        }
        let called = self.attempt(|this| {
            this.written_operator(operator, Form::Infix, &[left, right], None);
            this.operators.last_called
        });
        let is_by_address = |it: &Parameter| it.ty.base() == ty.base() && (it.ty.is_place() || it.ty.is_reference());
        called.is_some_and(|called| {
            let parameters = &self.functions[called].parameters;
            parameters.iter().any(|it| it.ty == ty.base()) && !parameters.iter().any(is_by_address)
        })
    }

    /// Checks an operator call whose operands are already grouped.
    pub(crate) fn grouped_operator(&mut self, node: NodeId) -> ExprId {
        let (operator, form, nodes): (_, _, SmallVec<[NodeId; 3]>) = match self.ast.node(node) {
            Node::Prefix { operator, operand } if self.ast.symbol(operator) == Some(sym::BACKSLASH) => {
                return self.function_pointer(operand, self.span(node));
            }
            Node::Prefix { operator, operand } => (operator, Form::Prefix, smallvec![operand]),
            Node::Postfix { operator, operand } => (operator, Form::Postfix, smallvec![operand]),
            Node::Infix { operator, left, right } => (operator, Form::Infix, smallvec![left, right]),
            Node::Ternary { left, operator, middle, right, .. } => {
                (operator, Form::Ternary, smallvec![left, middle, right])
            }
            Node::Chain(terms) => {
                let terms = self.nodes(terms);
                let operands: Vec<Operand> =
                    terms.iter().step_by(2).map(|&term| (self.expression(term), self.span(term))).collect();
                let operators: Vec<NodeId> = terms.into_iter().skip(1).step_by(2).collect();
                return self.chain(&operators, &operands, None).0;
            }
            _ => return self.error_expr(self.span(node)),
        };
        if let Some((name, decls)) = self.macro_operator(operator, form) {
            let site = Site { whole: self.span(node), focus: self.span(operator) };
            let meaning = self.call_macro(name, decls, &nodes, site);
            return self.value_of(meaning, site.whole);
        }
        let operands: SmallVec<[Operand; 3]> =
            nodes.into_iter().map(|node| (with_stack(|| self.expression(node)), self.span(node))).collect();
        self.written_operator(operator, form, &operands, None).0
    }

    /// The sequence as a tree of operator nodes, grouped by the declarations in the present scope.
    pub(crate) fn folded_tree(&mut self, terms: Terms) -> NodeId {
        let (steps, _) = self.group_terms(terms);
        self.record_fold(terms, &steps);
        self.tree_of_steps(terms, &steps)
    }

    pub(crate) fn tree_of_steps(&mut self, terms: Terms, steps: &[Step]) -> NodeId {
        let mut stack: Vec<NodeId> = Vec::new();
        for step in steps {
            let operands = stack.split_off(stack.len() - step.operand_count());
            let tree = match *step {
                Step::Operand(index) => self.operand_node(terms, index),
                Step::Bare(index) => self.split_prefixes(self.operand_node(terms, index)).0,
                Step::Prefixes(index) => {
                    let (_, operators) = self.split_prefixes(self.operand_node(terms, index));
                    let wrap =
                        |operand, &operator| self.spanning(Node::Prefix { operator, operand }, operator, operand);
                    operators.iter().rev().fold(operands[0], wrap)
                }
                Step::Infix(index) => {
                    let operator = self.operator_node(terms, index);
                    self.spanning(
                        Node::Infix { operator, left: operands[0], right: operands[1] },
                        operands[0],
                        operands[1],
                    )
                }
                Step::Ternary(first, second) => {
                    let (operator, second) = (self.operator_node(terms, first), self.operator_node(terms, second));
                    let (left, middle, right) = (operands[0], operands[1], operands[2]);
                    self.spanning(Node::Ternary { left, operator, middle, second, right }, left, right)
                }
                Step::Chain(ref links) => {
                    let pairs = links
                        .iter()
                        .zip(&operands[1..])
                        .flat_map(|(&link, &right)| [self.operator_node(terms, link), right]);
                    let nodes: Vec<NodeId> = [operands[0]].into_iter().chain(pairs).collect();
                    let list = self.ast.add_list(&nodes);
                    self.spanning(Node::Chain(list), operands[0], operands[links.len()])
                }
            };
            stack.push(tree);
        }
        match self.postfix_node(terms) {
            Some(operator) => self.spanning(Node::Postfix { operator, operand: stack[0] }, stack[0], operator),
            None => stack[0],
        }
    }

    fn spanning(&mut self, node: Node, first: NodeId, last: NodeId) -> NodeId {
        self.ast.add(node, self.span(first).to(self.span(last)))
    }
}

//! Other groupings of a sequence, for when the user expected one of them.

use sparrow_syntax::{Diagnostic, Node, NodeId, Span, sym};

use super::surroundings::{Change, parentheses};
use crate::Compilation;
use crate::model::*;
use crate::operators::fold::{Fixity, Step};
use crate::operators::{Declared, Form, OperatorCall, Terms};

/// The number of bracketings grows with the square of this.
const MOST_TERMS_TRIED: usize = 24;
const MOST_BRACKETINGS: usize = 2;

impl Compilation {
    fn term_nodes(&self, terms: Terms) -> Vec<NodeId> {
        let Node::Sequence(list) = self.ast.node(terms.node) else { return Vec::new() };
        self.ast.list(list).to_vec()
    }

    fn new_sequence(&mut self, nodes: &[NodeId]) -> NodeId {
        let span = self.span(nodes[0]).to(self.span(nodes[nodes.len() - 1]));
        let list = self.ast.add_list(nodes);
        self.ast.add(Node::Sequence(list), span)
    }

    /// Proposes the parentheses with which a failed sequence has a type, and a precedence that makes them needless.
    pub(super) fn with_regrouping(&mut self, mut diagnostic: Diagnostic, written: Terms) -> Diagnostic {
        let Some(terms) = self.with_checked_operands(written) else { return diagnostic };
        let whole = self.span(terms.node);
        let mut bracketings = self.single_bracketings(terms);
        let raised = self.raised_precedence(terms);
        if bracketings.is_empty() {
            bracketings.extend(raised.as_ref().map(|(_, changes)| changes.clone()));
        }
        for changes in bracketings {
            diagnostic = self.with_rewrite(diagnostic, whole, changes);
        }
        match raised.and_then(|(using, _)| Some((self.line_at_top(whole.file, &using)?, using))) {
            Some((change, using)) => diagnostic.guess(format!("or make that the default with `{using}`"), [change]),
            None => diagnostic,
        }
    }

    /// A copy of `terms` whose operands need no checking again, if all are valid.
    fn with_checked_operands(&mut self, terms: Terms) -> Option<Terms> {
        let mut nodes = Some(self.term_nodes(terms)).filter(|nodes| (4..=MOST_TERMS_TRIED).contains(&nodes.len()))?;
        for operand in nodes.iter_mut().step_by(2) {
            let value = self.attempt_expression(*operand)?;
            *operand = self.embed(Meaning::Value(value), self.span(*operand));
        }
        let sequence = self.new_sequence(&nodes);
        self.terms(sequence)
    }

    /// The shortest pairs of parentheses that each give the sequence a type.
    fn single_bracketings(&mut self, terms: Terms) -> Vec<Vec<Change>> {
        let nodes = self.term_nodes(terms);
        let mut found = Vec::new();
        for length in 2..nodes.len() {
            for start in (0..=nodes.len() - length).step_by(2) {
                // An even length ends in an operator, which must have been postfix already.
                if length.is_multiple_of(2) && start + length < nodes.len() {
                    continue;
                }
                let inner = self.new_sequence(&nodes[start..start + length]);
                let outer = self.new_sequence(&[&nodes[..start], &[inner], &nodes[start + length..]].concat());
                if found.len() < MOST_BRACKETINGS && self.attempt_expression(outer).is_some() {
                    found.push(parentheses(self.span(inner)).into());
                }
            }
            if !found.is_empty() {
                break;
            }
        }
        found
    }

    /// A `using` that lifts one operator just above another and so gives the sequence a type, with the parentheses
    /// that do the same. Arithmetic keeps its levels: only operators at the default level or below it are lifted.
    fn raised_precedence(&mut self, terms: Terms) -> Option<(String, Vec<Change>)> {
        let declared = self.declared_fixities(terms);
        let default = self.fixity(sym::DEFAULT_LEVEL, self.span(terms.node)).fixity.precedence;
        let mut distinct = declared.to_vec();
        distinct.sort_by(|a, b| a.fixity.precedence.total_cmp(&b.fixity.precedence));
        distinct.dedup_by_key(|it| it.fixity.name);
        let is_loose = |it: &&Declared| it.precedence_from.is_none() || it.fixity.precedence < default;
        for lifted in distinct.iter().rev().filter(is_loose).map(|it| it.fixity) {
            for rival in distinct.iter().filter(|it| it.fixity.name != lifted.name) {
                let precedence = rival.fixity.precedence + 1.0;
                if precedence > lifted.precedence
                    && let Some((steps, other)) = self.groupings(terms, Fixity { precedence, ..lifted })
                    && let tree = self.tree_of_steps(terms, &other)
                    && self.attempt_expression(tree).is_some()
                {
                    let above = if rival.precedence_from.is_some() { rival.fixity.name } else { sym::DEFAULT_LEVEL };
                    let using = format!("using oper_precedence_{} = oper_precedence_{above} + 1", lifted.name);
                    return Some((using, self.parentheses_between(terms, &steps, &other)));
                }
            }
        }
        None
    }

    /// How `terms` groups, and how it would with `changed` for that operator, if the two differ.
    fn groupings(&mut self, terms: Terms, changed: Fixity) -> Option<(Vec<Step>, Vec<Step>)> {
        let present: Vec<Fixity> = self.declared_fixities(terms).iter().map(|it| it.fixity).collect();
        let other: Vec<Fixity> = present.iter().map(|&it| if it.name == changed.name { changed } else { it }).collect();
        let [present, other] = [present, other].map(|fixities| self.fold_terms(terms, &fixities).0.into_vec());
        (present != other).then_some((present, other))
    }

    /// The parentheses that turn the grouping `from` into `to`.
    fn parentheses_between(&mut self, terms: Terms, from: &[Step], to: &[Step]) -> Vec<Change> {
        let [from, to] = [from, to].map(|steps| {
            let (mut pending, mut calls) = (vec![self.tree_of_steps(terms, steps)], Vec::new());
            while let Some(node) = pending.pop() {
                if let Node::Infix { .. } | Node::Postfix { .. } | Node::Ternary { .. } | Node::Chain(_) =
                    self.ast.node(node)
                {
                    calls.push(self.span(node));
                    self.ast.for_each_child(node, |child| pending.push(child));
                }
            }
            calls
        });
        to.into_iter().filter(|call| !from.contains(call)).flat_map(parentheses).collect()
    }

    /// Warns if the operator just resolved has a precedence beside its function that would group its sequence
    /// differently, and none here.
    #[inline]
    pub(crate) fn check_precedence_is_imported(&mut self, call: &OperatorCall) {
        if let (Some(terms), Some(function)) = (call.sequence.and_then(|it| self.terms(it)), self.operators.last_called)
            && (2..MOST_TERMS_TRIED).contains(&terms.infix_count())
            && let Function { name, scope, modifiers, .. } = self.functions[function]
            && modifiers.intrinsic.is_none()
            && name == call.name
            && call.form == Form::Infix
            && self.scopes[scope].module != self.scopes[self.context.scope].module
            && !self.context.is_probe
            && !self.sources.is_library(call.site.focus)
            && self.fixity(name, call.site.focus).precedence_from.is_none()
        {
            self.warn_of_unimported_precedence(call, terms, scope);
        }
    }

    #[cold]
    fn warn_of_unimported_precedence(&mut self, call: &OperatorCall, terms: Terms, home: ScopeId) {
        let (name, span) = (call.name, call.site.focus);
        let at_home = self.in_scope(home, |this| this.fixity(name, span));
        let Some(precedence) = at_home.precedence_from else { return };
        let Some((steps, other)) = self.groupings(terms, at_home.fixity) else { return };
        if !self.lessons.judged.insert((terms.node, name)) {
            return;
        }
        self.warn(|this| {
            let (whole, declared) = (this.span(terms.node), this.decls[precedence].span);
            let (used, meant) = (this.show_steps(terms, &steps), this.show_steps(terms, &other));
            let message = format!("`{name}` is found beside its operand's type, but its precedence is not imported");
            let mut warning = Diagnostic::warning("unimported-precedence", span, message)
                .note(format!("this groups as `{used}`, since `{name}` has the default precedence here"))
                .note(format!("by the precedence at {}, it would be `{meant}`", this.sources.place(declared)));
            let settings = [Some(precedence), at_home.associativity_from].into_iter().flatten();
            let names: Vec<&str> = settings.map(|decl| this.decls[decl].name.as_str()).collect();
            if let Some(line) =
                this.import_path_of(precedence).map(|path| format!("import {path}({})", names.join(", ")))
                && let Some(change) = this.line_at_top(span.file, &line)
            {
                warning = warning.fix(format!("add `{line}`"), [change]);
            }
            let changes = this.parentheses_between(terms, &other, &steps);
            warning.fix(format!("to keep this grouping, {}", this.advice(whole, &changes)), changes)
        });
    }

    /// The error for a failed call that comes of a postfix operator read as infix, as in `a++ * b`, if the sequence has
    /// a type when read as meant. Each failed call in the sequence gives the same error, which is then shown once.
    pub(super) fn misread_postfix(&mut self, call: &OperatorCall) -> Option<Diagnostic> {
        let start = match (call.form, &call.operand_spans[..]) {
            (Form::Prefix, _) => call.site.focus,
            (Form::Infix, &[_, right]) => Span { end: right.start + 1, ..right },
            _ => return None,
        };
        let &[_, prefixed, sequence, ..] = &self.enclosing(start)[..] else { return None };
        let written = Some(self.term_nodes(self.terms(sequence)?)).filter(|nodes| nodes.len() <= MOST_TERMS_TRIED)?;
        let before = written.iter().position(|&node| node == prefixed)?.checked_sub(1)?;
        let suspect = self.ast.symbol(written[before]);
        let (mut meant, mut changes, mut first) = (vec![written[0]], Vec::new(), None);
        for pair in written.windows(2) {
            match self.ast.node(pair[1]) {
                Node::Prefix { operator, operand }
                    if self.ast.symbol(pair[0]) == suspect || self.attempt_expression(pair[1]).is_none() =>
                {
                    changes.extend(self.close_postfix(&mut meant)?);
                    meant.extend([operator, operand]);
                    first.get_or_insert((self.span(pair[0]), self.span(pair[1])));
                }
                _ => meant.push(pair[1]),
            }
        }
        let (operator, operand) = first?;
        let has_type = |this: &mut Self, nodes: &[NodeId]| {
            let sequence = this.new_sequence(nodes);
            this.attempt_expression(sequence).is_some()
        };
        // A postfix operator at the end may have been meant for its own operand too.
        if !has_type(self, &meant) && meant.len().is_multiple_of(2) {
            changes.extend(self.close_postfix(&mut meant)?);
        }
        has_type(self, &meant).then(|| {
            let message = format!("a postfix operator comes last, so this `{}` is read as infix", self.quote(operator));
            let error =
                Diagnostic::error("no-operator", operator, message).label(operand, "and this as its right operand");
            self.with_rewrite(error, self.span(sequence), changes)
        })
    }

    /// Makes one operand of the operator that ends `nodes` and of as little before it as gives that call a type.
    fn close_postfix(&mut self, nodes: &mut Vec<NodeId>) -> Option<[Change; 2]> {
        let (start, call) = (0..nodes.len()).step_by(2).rev().find_map(|start| {
            let call = self.new_sequence(&nodes[start..]);
            self.attempt_expression(call).map(|_| (start, call))
        })?;
        nodes.splice(start.., [call]);
        Some(parentheses(self.span(call)))
    }

    /// For `!a == b`, where the prefix operator was meant for more than `a`.
    pub(super) fn with_wider_prefix(&self, diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
        let path = self.enclosing(call.site.whole);
        let (Form::Prefix, Some(terms)) = (call.form, path.get(1).and_then(|&parent| self.terms(parent))) else {
            return diagnostic;
        };
        let Some(index) = (0..terms.infix_count()).find(|&index| self.operand_node(terms, index) == path[0]) else {
            return diagnostic;
        };
        let changes = parentheses(call.operand_spans[0].to(self.span(self.operand_node(terms, index + 1))));
        let advice = self.advice(self.span(terms.node), &changes);
        diagnostic.guess(format!("a prefix operator takes only the operand next to it; {advice}"), changes)
    }
}

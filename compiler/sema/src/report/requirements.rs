//! Saying which requirement of a concept or a clause failed.

use sparrow_syntax::{Diagnostic, Node, NodeId, sym};

use crate::Compilation;
use crate::model::*;

/// An explanation may need one of its own, but not without end.
const MAX_EXPLANATION_DEPTH: u32 = 2;

impl Compilation {
    /// "`Disc` is not a `Shape`: `typeOf(x.area) == Int` is false".
    pub(crate) fn why_unsatisfied(&mut self, datatype: DatatypeId, concept: ConceptId) -> String {
        let summary =
            format!("`{}` does not satisfy `{}`", self.describe(Type::of(datatype)), self.concepts[concept].name);
        let mut failed = concept;
        while let Some(base) = self.concept_base(failed).filter(|&base| !self.satisfies(datatype, base)) {
            failed = base;
        }
        let ConceptDefinition::Written { node, .. } = self.concepts[failed].definition else {
            return format!(
                "`{}` is not an instance of `{}`",
                self.describe(Type::of(datatype)),
                self.concepts[failed].name
            );
        };
        // The definitions of the basic concepts say no more than their names.
        let is_basic = self.concepts[failed].span.file == self.datatypes[self.known.int.datatype()].span.file;
        match self.ast.node(node) {
            Node::Concept { clause: Some(clause), .. } if datatype != DatatypeId::VOID && !is_basic => {
                let scope = self.concept_scope(failed, datatype);
                format!("{summary}: {}", self.why_clause_fails(clause, scope))
            }
            _ => summary,
        }
    }

    pub(crate) fn why_clause_fails(&mut self, clause: NodeId, scope: ScopeId) -> String {
        let mut requirements = Vec::new();
        self.within(scope, |this| this.probe(|this| this.split_conjunction(clause, &mut requirements)));
        let failed =
            requirements.into_iter().find(|&requirement| !self.clause_holds(requirement, scope)).unwrap_or(clause);
        let text = self.quote(self.span(failed));
        let probed = match self.ast.node(failed) {
            Node::Call { callee, arguments }
                if self.ast.symbol(callee).is_some_and(|name| name.as_str() == "isValid") =>
            {
                self.ast.list(arguments).first().copied()
            }
            _ => None,
        };
        let first_error = self.first_error(scope, |this| match probed {
            Some(probed) => _ = this.unevaluated(|this| this.expression(probed)),
            None => _ = this.constant_condition(failed),
        });
        match (first_error, probed) {
            (Some(error), Some(probed)) => format!("`{}` must be valid, but {error}", self.quote(self.span(probed))),
            (Some(error), None) => format!("`{text}` does not compile: {error}"),
            (None, _) => format!("`{text}` is false"),
        }
    }

    fn split_conjunction(&mut self, clause: NodeId, requirements: &mut Vec<NodeId>) {
        let mut pending = vec![clause];
        while let Some(node) = pending.pop() {
            match self.ast.node(node) {
                Node::Parenthesised(inner) => pending.push(inner),
                Node::Sequence(_) => pending.extend(self.terms(node).map(|terms| self.folded_tree(terms))),
                Node::Infix { operator, left, right } if self.ast.symbol(operator) == Some(sym::AND) => {
                    pending.extend([right, left])
                }
                _ => requirements.push(node),
            }
        }
    }

    /// The message of the first error that `check` meets in `scope`. Nothing is reported.
    pub(crate) fn first_error(&mut self, scope: ScopeId, check: impl FnOnce(&mut Self)) -> Option<String> {
        if self.record.explanation_depth >= MAX_EXPLANATION_DEPTH {
            return None;
        }
        self.record.explanation_depth += 1;
        let reported = std::mem::take(&mut self.diagnostics);
        self.within(scope, |this| {
            let first_use = this.work.uses.len();
            this.context.function = None;
            this.strictly(check);
            this.work.uses.truncate(first_use);
        });
        self.record.explanation_depth -= 1;
        std::mem::replace(&mut self.diagnostics, reported)
            .into_iter()
            .find(Diagnostic::is_error)
            .map(|error| error.message)
    }

    pub(crate) fn not_a_range(&mut self, value: ExprId, range: ConceptId, node: NodeId) -> Diagnostic {
        let span = self.span(node);
        let diagnostic =
            Diagnostic::error("not-a-range", span, format!("`for` needs a range, not {}", self.describe_value(value)));
        let all = self
            .probe_expr(|this| this.unevaluated(|this| this.postfix(sparrow_syntax::Symbol::new("all"), value, span)));
        if all.is_some_and(|all| self.satisfies(self.ty(all).datatype(), range)) {
            let written = self.sources.text(span);
            let fixed = if self.terms(node).is_some() { format!("({written}).all") } else { format!("{written}.all") };
            return diagnostic.fix(format!("a container is not a range; write `{fixed}`"), [(span, fixed)]);
        }
        diagnostic.note(self.why_unsatisfied(self.ty(value).datatype(), range))
    }
}

//! Which datatypes satisfy a concept, and whether a clause holds.

use sparrow_syntax::{Node, NodeId};

use crate::Compilation;
use crate::model::*;

impl Compilation {
    /// The concept that the name of a generic datatype is.
    pub(crate) fn instance_concept(&mut self, template: TemplateId) -> ConceptId {
        let Template { name, span, ref mut generic, .. } = self.templates[template];
        *generic.get_or_insert_default().concept.get_or_insert_with(|| {
            let definition = ConceptDefinition::InstanceOf(template);
            self.concepts.push(Concept { name, span, definition, base: Query::Done(None) })
        })
    }

    pub(crate) fn concept_base(&mut self, concept: ConceptId) -> Option<ConceptId> {
        let Concept { name, span, definition, base } = self.concepts[concept];
        match base {
            Query::Done(base) => return base,
            Query::Running => {
                self.report_cycle("the concept", name, span, span);
                return None;
            }
            Query::Fresh => self.concepts[concept].base = Query::Running,
        }
        let base = match definition {
            ConceptDefinition::Written { node, scope } => self.within(scope, |this| {
                let Node::Concept { base: Some(written), .. } = this.ast.node(node) else { return None };
                let ty = this.type_expression(written);
                let Some(base) = ty.concept() else {
                    if !ty.is_error() {
                        this.fail("bad-type", this.span(written), |this| {
                            format!("a concept refines another concept, and `{}` is not one", this.describe(ty))
                        });
                    }
                    return None;
                };
                this.concept_base(base);
                (!this.context.failed).then_some(base)
            }),
            ConceptDefinition::InstanceOf(_) => None,
        };
        self.concepts[concept].base = Query::Done(base);
        base
    }

    /// Whether `concept` is `other` or has it among its bases.
    pub(crate) fn refines(&mut self, concept: ConceptId, other: ConceptId) -> bool {
        let mut next = Some(concept);
        while let Some(link) = next.filter(|&link| link != other) {
            next = self.concept_base(link);
        }
        next.is_some() || Type::of_concept(other) == self.known.any_type
    }

    pub(crate) fn satisfies(&mut self, datatype: DatatypeId, concept: ConceptId) -> bool {
        if datatype == DatatypeId::VOID {
            return false;
        }
        let node = match self.concepts[concept].definition {
            ConceptDefinition::InstanceOf(template) => {
                return self.datatypes[datatype].instance_of.as_ref().is_some_and(|instance| instance.0 == template);
            }
            ConceptDefinition::Written { node, .. } => node,
        };
        match self.calls.satisfied.get(&(datatype, concept)) {
            Some(&Query::Done(answer)) => return answer,
            // A datatype does not satisfy a concept on the strength of satisfying it.
            Some(Query::Running) => {
                self.assume_open_question_fails();
                return false;
            }
            _ => self.calls.satisfied.insert((datatype, concept), Query::Running),
        };
        let (before, assumed_before) = (self.provisional, self.calls.assumptions);
        self.calls.open_concepts += 1;
        let answer = self.concept_base(concept).is_none_or(|base| self.satisfies(datatype, base))
            && match self.ast.node(node) {
                Node::Concept { clause: Some(clause), .. } => {
                    let scope = self.concept_scope(concept, datatype);
                    self.clause_holds(clause, scope)
                }
                _ => true,
            };
        self.calls.open_concepts -= 1;
        // What the outermost question assumed about itself stands. Anything else that was unfinished may yet change.
        let settled = if self.calls.open_concepts == 0 { self.calls.assumptions - assumed_before } else { 0 };
        let is_final = self.provisional <= before + settled;
        self.calls.satisfied.insert((datatype, concept), if is_final { Query::Done(answer) } else { Query::Fresh });
        answer
    }

    /// Notes that a concept or a clause that is being decided has been taken not to hold.
    pub(crate) fn assume_open_question_fails(&mut self) {
        self.provisional += 1;
        self.calls.assumptions += 1;
    }

    /// A scope in which the parameter of the written `concept` is a variable of `datatype`.
    pub(crate) fn concept_scope(&mut self, concept: ConceptId, datatype: DatatypeId) -> ScopeId {
        let Concept { name, span, definition: ConceptDefinition::Written { node, scope }, .. } = self.concepts[concept]
        else {
            return self.context.scope;
        };
        let scope = self.instance_scope(name, scope, span);
        self.scopes[scope].in_ct = self.datatypes[datatype].is_ct_only;
        if let Node::Concept { parameter, .. } = self.ast.node(node)
            && let Some(name) = self.ast.symbol(parameter)
        {
            let variable = self.placeholder(Type::of(datatype).mutable(), self.span(parameter));
            self.add_decl(scope, name, self.span(parameter), DeclKind::Variable(variable));
        }
        scope
    }

    /// Whether `clause` compiles in `scope` and is a true ct `Bool`. It never reports an error.
    pub(crate) fn clause_holds(&mut self, clause: NodeId, scope: ScopeId) -> bool {
        self.within(scope, |this| {
            this.context.function = None;
            let holds = this.probe(|this| {
                let holds = this.strictly(|this| this.constant_condition(clause));
                this.context.failed |= holds.is_none();
                holds
            });
            holds == Some(Some(true))
        })
    }
}

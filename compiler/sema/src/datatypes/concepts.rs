//! Which datatypes satisfy a concept, and whether a clause holds.

use sparrow_hir::*;
use sparrow_syntax::{Node, NodeId};

use crate::{Checker, calls, expressions, scopes};

/// The concept that the name of a generic datatype is.
pub fn instance_concept(hir: &mut Program, template: TemplateId) -> ConceptId {
    let Template { name, span, ref mut generic, .. } = hir.templates[template];
    let concept = Concept { name, span, definition: ConceptDefinition::InstanceOf(template) };
    *generic.get_or_insert_default().concept.get_or_insert_with(|| hir.concepts.push(concept))
}

pub fn concept_base(cx: &mut Checker, concept: ConceptId) -> Option<ConceptId> {
    let Concept { name, span, .. } = cx.concepts[concept];
    let base = cx.query(|it| &mut it.datatypes.concept_bases, concept, |cx| find_base(cx, concept));
    base.or_else(|| cx.report_cycle("the concept", name, span, span))?
}

fn find_base(cx: &mut Checker, concept: ConceptId) -> Option<ConceptId> {
    match cx.concepts[concept].definition {
        ConceptDefinition::Written { node, scope } => cx.within(scope, |cx| {
            let Node::Concept { base: Some(written), .. } = cx.ast.node(node) else { return None };
            let ty = expressions::type_expression(cx, written);
            let Some(base) = ty.concept() else {
                if !ty.is_error() {
                    cx.fail("bad-type", cx.span(written), |cx| {
                        format!("a concept refines another concept, and `{}` is not one", cx.describe(ty))
                    });
                }
                return None;
            };
            concept_base(cx, base);
            (!cx.failed).then_some(base)
        }),
        ConceptDefinition::InstanceOf(_) => None,
    }
}

/// Whether `concept` is `other` or has it among its bases.
pub fn refines(cx: &mut Checker, concept: ConceptId, other: ConceptId) -> bool {
    if concept == other || Type::of_concept(other) == cx.known.any_type {
        return true;
    }
    // The overloads for a long line of refinements are compared with one another at every call.
    concept_base(cx, concept).is_some_and(|base| {
        cx.cached(|it| &mut it.datatypes.refinements, (base, other), |cx| with_stack(|| refines(cx, base, other)))
    })
}

pub fn satisfies(cx: &mut Checker, datatype: DatatypeId, concept: ConceptId) -> bool {
    if datatype == DatatypeId::VOID {
        return false;
    }
    let node = match cx.concepts[concept].definition {
        ConceptDefinition::InstanceOf(template) => {
            return cx.datatypes[datatype].instance_of.as_ref().is_some_and(|instance| instance.0 == template);
        }
        ConceptDefinition::Written { .. } if Type::of_concept(concept) == cx.known.any_type => return true,
        ConceptDefinition::Written { node, .. } => node,
    };
    let holds = |cx: &mut Checker| {
        concept_base(cx, concept).is_none_or(|base| satisfies(cx, datatype, base))
            && match cx.ast.node(node) {
                Node::Concept { clause: Some(clause), .. } => {
                    let scope = concept_scope(cx, concept, datatype);
                    clause_holds(cx, clause, scope)
                }
                _ => true,
            }
    };
    // A datatype does not satisfy a concept on the strength of satisfying it.
    cx.query(|it| &mut it.datatypes.satisfied, (datatype, concept), holds).unwrap_or(false)
}

/// A scope in which the parameter of the written `concept` is a variable of `datatype`.
pub fn concept_scope(cx: &mut Checker, concept: ConceptId, datatype: DatatypeId) -> ScopeId {
    let Concept { name, span, definition: ConceptDefinition::Written { node, scope }, .. } = cx.concepts[concept]
    else {
        return cx.scope;
    };
    let scope = calls::instance_scope(cx, name, scope, span);
    cx.hir.scopes[scope].in_ct = cx.datatypes[datatype].is_ct_only;
    if let Node::Concept { parameter, .. } = cx.ast.node(node)
        && let Some(name) = cx.ast.symbol(parameter)
    {
        let variable = cx.hir.placeholder(Type::of(datatype).mutable(), cx.span(parameter));
        scopes::add_decl(cx, scope, name, cx.span(parameter), DeclKind::Variable(variable));
    }
    scope
}

/// Whether `clause` compiles in `scope` and is a true ct `Bool`. It never reports an error.
pub fn clause_holds(cx: &mut Checker, clause: NodeId, scope: ScopeId) -> bool {
    cx.within(scope, |cx| {
        cx.function = None;
        let holds = cx.probe(|cx| {
            let holds = cx.strictly(|cx| expressions::constant_condition(cx, clause));
            cx.failed |= holds.is_none();
            holds
        });
        holds == Some(Some(true))
    })
}

/// Whether [`satisfies`] has already found that it does.
pub fn is_known_to_satisfy(cx: &Checker, datatype: DatatypeId, concept: ConceptId) -> bool {
    Type::of_concept(concept) == cx.known.any_type && datatype != DatatypeId::VOID
        || cx.parts.datatypes.satisfied.known(&(datatype, concept)) == Some(&true)
}

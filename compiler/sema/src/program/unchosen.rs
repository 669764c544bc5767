//! Operators, constructors and destructors that nothing can choose.
//!
//! They are judged once the program is checked, so that asking sets off no cycle, and so that one which the program
//! does reach, by a conversion or by its full name, is left in peace.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{Node, Span, Symbol, is_operator_char, sym};

use crate::errors::Finding;
use crate::operators::Loss;
use crate::scopes::Visibility;
use crate::{Checker, functions, objects, operators, scopes};

/// Of a generic datatype, this many instances are tried.
const MOST_INSTANCES: usize = 8;

/// Notes a function that is called without being named, if `decl` is one.
pub fn note_unnamed_callee(cx: &mut Checker, decl: DeclId) {
    let Decl { name, span, scope, .. } = cx.decls[decl];
    if (matches!(name, sym::CTOR | sym::DTOR | sym::CALL) || name.as_str().ends_with(is_operator_char))
        && cx.scopes[scope].instantiation.is_none()
        && !cx.sources.is_library(span)
    {
        cx.parts.program.unnamed_callees.push(decl);
    }
}

pub fn report_unchosen(cx: &mut Checker) {
    let mut used = None;
    for decl in std::mem::take(&mut cx.parts.program.unnamed_callees) {
        let Decl { scope, kind: DeclKind::Function(template), .. } = cx.decls[decl] else { continue };
        cx.within(scope, |cx| {
            if let Some(loss) = cx.try_out(|cx| loss_of(cx, decl, template))
                && !used.get_or_insert_with(|| used_templates(cx)).contains(&template)
            {
                cx.tell(Finding::NeverChosen { template, loss });
            }
        });
    }
}

fn loss_of(cx: &mut Checker, decl: DeclId, template: TemplateId) -> Option<Loss> {
    let Template { name, span, modifiers, .. } = cx.templates[template];
    let parameters = functions::parameters_of(cx, template).filter(|it| !it.is_ct)?;
    let ParameterType::Known(first) = parameters.list.first()?.ty else { return None };
    let declaration = declaration_of(cx, first);
    let is_replacement = first.concept().is_some()
        && first.is_reference()
        && replaces_generated(cx, name, first, &parameters.list[1..])
        && declaration.map_or(name == sym::DTOR, |(.., modifiers)| !modifiers.has(Flag::NoDefault));
    if is_replacement {
        return Some(Loss::ByReference);
    }
    if !matches!(name, sym::CTOR | sym::DTOR | sym::CALL) {
        let mut losses = Vec::new();
        for datatype in datatypes_of(cx, first) {
            let operands = parameters.list.iter().map(|it| operand_for(cx, it.ty, first, datatype));
            let operands: Vec<Type> = operands.collect::<Option<_>>()?;
            losses.push(operators::loss_of_operator(cx, decl, &operands)?);
        }
        return losses.first().copied();
    }
    if let Some((home, declared, _)) = declaration
        && !modifiers.has(Flag::Override)
        && !is_offered_by(cx, home, decl)
    {
        return Some(Loss::Away(declared));
    }
    if name != sym::DTOR || first.concept().is_some() {
        return None;
    }
    let chosen = objects::destructor_of(cx, first.base(), span).map(|it| match cx.functions[it].source {
        FunctionSource::Generated(Generated::DtorCalling(written), _) => cx.functions[written].source,
        source => source,
    });
    (chosen != Some(FunctionSource::Written(template))).then_some(Loss::Unfit)
}

/// Whether a generic function on `object`, with these further parameters, does the job of a generated one.
fn replaces_generated(hir: &Program, name: Symbol, object: Type, rest: &[WrittenParameter]) -> bool {
    let is_own_type = |parameter: &WrittenParameter| match parameter.ty {
        ParameterType::Known(ty) => ty.base() == object.base(),
        // `typeOf(this)`, rather than `this.Item`.
        ParameterType::Dependent(node) => matches!(hir.ast.node(node), Node::Call { .. } | Node::Prefix { .. }),
        ParameterType::Pattern(_) => false,
    };
    match (name, rest) {
        (sym::CTOR | sym::DTOR, []) => true,
        (sym::CTOR | sym::ASSIGN, [other]) => is_own_type(other),
        _ => false,
    }
}

/// The generic datatype that `ty` names, if it names one.
fn generic_of(hir: &Program, ty: Type) -> Option<TemplateId> {
    match hir.concepts[ty.concept()?].definition {
        ConceptDefinition::InstanceOf(template) => Some(template),
        ConceptDefinition::Written { .. } => None,
    }
}

/// The scope, the place and the modifiers of the datatype or the generic one that `ty` names.
fn declaration_of(hir: &Program, ty: Type) -> Option<(ScopeId, Span, Modifiers)> {
    if ty.concept().is_none() {
        let Datatype { home, span, modifiers, .. } = hir.datatypes[ty.datatype()];
        return Some((home, span, modifiers));
    }
    let Template { scope, span, modifiers, .. } = hir.templates[generic_of(hir, ty)?];
    Some((scope, span, modifiers))
}

/// The datatype that `ty` is, or the program's instances of the generic that it names.
fn datatypes_of(hir: &Program, ty: Type) -> Vec<DatatypeId> {
    if ty.concept().is_none() {
        return vec![ty.datatype()];
    }
    let Some(generic) = generic_of(hir, ty) else { return Vec::new() };
    let instances = hir.datatypes.iter().filter(|(_, it)| {
        it.instance_of.as_ref().is_some_and(|of| of.0 == generic) && it.layout.is_some() && !it.is_ct_only
    });
    instances.map(|(id, _)| id).take(MOST_INSTANCES).collect()
}

/// The operand that asks least of other overloads, among those that a parameter takes when the `first` is a `datatype`.
fn operand_for(hir: &Program, written: ParameterType, first: Type, datatype: DatatypeId) -> Option<Type> {
    let ty = match written {
        ParameterType::Known(ty) if ty.base() == first.base() => ty.with_base(Type::of(datatype)),
        ParameterType::Known(ty) => Some(ty).filter(|ty| ty.concept().is_none())?,
        ParameterType::Dependent(_) => Type::of(datatype),
        ParameterType::Pattern(_) => return None,
    };
    let ty = Some(ty.eager()).filter(|&ty| !hir.is_ct_type(ty) && !ty.is_void())?;
    Some(if ty.is_place() || ty.is_reference() { ty } else { ty.constant() })
}

fn is_offered_by(cx: &mut Checker, scope: ScopeId, decl: DeclId) -> bool {
    let Decl { name, span, .. } = cx.decls[decl];
    let offered = scopes::lookup_in(cx, scope, name, Visibility::SameFile);
    let offered = scopes::without_aliases(cx, offered, span);
    cx.entries(offered).iter().any(|entry| entry.0 == decl)
}

/// The written functions that some expression calls or points at, or that destroy the instances of a generic.
fn used_templates(hir: &Program) -> FxHashSet<TemplateId> {
    let named = hir.exprs.values().iter().filter_map(|expr| match expr.kind {
        ExprKind::Call { function, .. } | ExprKind::FunctionAddress(function) => Some(&hir.functions[function]),
        _ => None,
    });
    let instances =
        hir.functions.values().iter().filter(|it| it.is_reached && hir.scopes[it.scope].instantiation.is_some());
    let written = |function: &Function| match function.source {
        FunctionSource::Written(template) => Some(template),
        FunctionSource::Generated(..) => None,
    };
    named.chain(instances).filter_map(written).collect()
}

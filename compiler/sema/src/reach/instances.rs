//! An instance of a datatype or a package is part of the program once real code names it.

use sparrow_hir::*;

use super::Held;
use super::held::{holder_of, release};
use crate::Checker;

/// Notes that the code being checked needs the instance whose body is `scope`.
pub fn need_instance(cx: &mut Checker, scope: ScopeId) {
    if is_needed(cx, scope) {
        return;
    }
    if cx.is_probe {
        return cx.needs.tentative.extend((!cx.is_unevaluated).then_some(scope));
    }
    match holder_of(cx) {
        Some(held) => held.instances.push(scope),
        None => release(cx, Held { instances: vec![scope], ..Held::default() }),
    }
}

/// Notes that the code being checked rests on a declaration of `scope`, whose errors must then be heard.
pub fn need_instances_around(cx: &mut Checker, scope: ScopeId) {
    unneeded_around(cx, scope).into_iter().for_each(|instance| need_instance(cx, instance));
}

pub fn is_needed(cx: &Checker, instance: ScopeId) -> bool {
    cx.parts.reach.needed.contains(&instance)
}

pub fn unneeded_around(cx: &Checker, scope: ScopeId) -> Vec<ScopeId> {
    let in_instances = cx.scope_chain(scope).take_while(|&scope| cx.scopes[scope].instantiation.is_some());
    in_instances.filter_map(|scope| instance_around(cx, scope)).filter(|&it| !is_needed(cx, it)).collect()
}

pub fn instance_around(hir: &Program, scope: ScopeId) -> Option<ScopeId> {
    match hir.instantiations[hir.scopes.get(scope)?.instantiation?].instance? {
        Instance::Datatype(datatype) => Some(hir.datatypes[datatype].body),
        Instance::Package(decl) if let DeclKind::Package(body) = hir.decls[decl].kind => Some(body),
        _ => None,
    }
}
